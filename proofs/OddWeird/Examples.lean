import OddWeird.Statements

/-!
# The definitions are not empty

A theorem on odd weird numbers would be worthless if a slip in the definitions left no weird
number, or no odd abundant one. This file shows one of each, by computations in Lean's kernel.
-/

namespace OddWeird

/-- The sums of all sublists of a list. -/
def sublistSums : List Nat → List Nat
  | [] => [0]
  | d :: rest => sublistSums rest ++ (sublistSums rest).map (d + ·)

/-- `sublistSums` misses no sublist. -/
theorem sum_mem_sublistSums {s l : List Nat} (h : s.Sublist l) : s.sum ∈ sublistSums l := by
  induction h <;> simp_all [sublistSums]

/-- 70 is weird: its proper divisors add up to 74, and none of their 128 sublists adds up to 70. -/
theorem weird_70 : Weird 70 := by
  constructor
  · unfold Abundant
    decide +kernel
  · rintro ⟨-, s, sublist, sum_eq⟩
    have missing : 70 ∉ sublistSums (properDivisors 70) := by decide +kernel
    have listed := sum_mem_sublistSums sublist
    rw [sum_eq] at listed
    exact missing listed

/-- 945 is odd and abundant: its proper divisors add up to 975. -/
theorem odd_abundant_945 : Odd 945 ∧ Abundant 945 := by
  unfold Odd Abundant
  decide +kernel

/-- 945 is not weird, since it is the sum of its proper divisors other than 3 and 27. -/
theorem pseudoperfect_945 : Pseudoperfect 945 :=
  ⟨by decide, (properDivisors 945).filter (· ∉ [3, 27]), List.filter_sublist, by decide +kernel⟩

end OddWeird
