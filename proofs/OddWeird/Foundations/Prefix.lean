import OddWeird.Foundations.Divisors
import Search.Common.Prefix

/-!
# A `Prefix` holds the right values

`Prefix.Represents` ties the record that a search computes to the number that it stands for.
-/

namespace OddWeird

open List

/-- The record `x` holds the positive number `n`, its σ and its proper divisors. -/
structure Prefix.Represents (x : Prefix) (n : Nat) : Prop where
  value_eq : x.value = n
  sigma_eq : x.sigma = σ n
  divisors_perm : x.divisors.get ~ properDivisors n
  pos : 0 < n

variable {M X : Prefix} {e m n p : Nat}

/-- `Prefix.one` stands for 1. -/
theorem Prefix.one_represents : Prefix.one.Represents 1 :=
  ⟨rfl, σ_one.symm, Perm.refl [], Nat.one_pos⟩

/-- The deficiency of the record is that of the number. -/
theorem Prefix.Represents.deficiency_eq (hM : M.Represents m) : M.deficiency = 2 * m - σ m := by
  rw [Prefix.deficiency, hM.value_eq, hM.sigma_eq]

/-- `Prefix.step` raises the exponent of a new prime by one. -/
theorem Prefix.Represents.step (hM : M.Represents m) (hX : X.Represents (m * p ^ e))
    (hp : Prime p) (new : ¬ p ∣ m) : (M.step X p).Represents (m * p ^ (e + 1)) where
  value_eq := by
    simp only [Prefix.step, hX.value_eq]
    grind
  sigma_eq := by simp only [Prefix.step, hM.sigma_eq, hX.sigma_eq, σ_step hp new]
  divisors_perm := by
    have old : M.divisors.get ++ [M.value] ~ m :: properDivisors m := by
      rw [hM.value_eq]
      exact (perm_append_singleton ..).trans (hM.divisors_perm.cons _)
    exact ((merge_perm_append _).trans (old.append (hX.divisors_perm.map _))).trans
      (properDivisors_step hp new e)
  pos := Nat.mul_pos hM.pos (Nat.pow_pos hp.pos)

/-- One step from `m` itself gives `m * p`. -/
theorem Prefix.Represents.mul_prime (hM : M.Represents m) (hp : Prime p) (new : ¬ p ∣ m) :
    (M.step M p).Represents (m * p) := by
  simpa using hM.step (e := 0) (by simpa using hM) hp new

/-- A subset sum that the backtracking finds is one, whatever it is told about the total. -/
theorem findsSubsetSum_sound {terms : List Nat} {total target : Nat}
    (h : findsSubsetSum terms total target = true) : SubsetSum terms target := by
  fun_induction findsSubsetSum terms total target with
  | case1 total target => exact (beq_iff_eq.1 h) ▸ .zero _
  | case2 => exact .zero _
  | case3 => contradiction
  | case4 total target d rest _ _ taken ih =>
    simp only [Bool.and_eq_true, decide_eq_true_eq] at taken
    exact Nat.add_sub_cancel' taken.1 ▸ (ih taken.2).cons d
  | case5 total target d rest _ _ _ _ ih => exact (ih h).skip d

/-- `Prefix.showsPseudoperfect` is sound. -/
theorem Prefix.Represents.pseudoperfect (hX : X.Represents n) (h : X.showsPseudoperfect = true) :
    Pseudoperfect n := by
  simp only [Prefix.showsPseudoperfect, hX.value_eq, hX.sigma_eq, Bool.and_eq_true,
    decide_eq_true_eq] at h
  obtain ⟨not_deficient, found⟩ := h
  have of_small := (findsSubsetSum_sound found).perm (reverse_perm _)
  have of_all := (of_small.sublist (takeWhile_sublist _)).perm hX.divisors_perm
  exact pseudoperfect_of_abundance hX.pos not_deficient of_all

end OddWeird
