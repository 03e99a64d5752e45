import OddWeird.Size.Soundness

/-!
# Small cases of the search on size

A quick case of the theorem, and checks that the search does notice a number when there is one.
-/

namespace OddWeird

/-- No odd weird number is below `10 ^ 21`. This is the bound of Fang, arXiv:2207.12906. -/
theorem odd_weird_at_least_1e21 : OddWeirdAtLeast (10 ^ 21) :=
  Size.oddWeirdAtLeast_of_search (by decide +native)

namespace Size

/-- Started from the prime 2, the search succeeds for the numbers below 70, and fails once 70 is
among them. The fuel is the same in both. -/
theorem search_fails_at_70 : search 2 70 = true ∧ search 2 71 = false := by
  decide +native

/-- Under the prefix 4, the search first fails at the weird number `836 = 4 * 11 * 19`. -/
theorem visit_fails_at_836 :
    let four := Prefix.one.step (Prefix.one.step .one 2) 2
    visit (.build 100) 836 maxFactors four none 3 = true ∧
      visit (.build 100) 837 maxFactors four none 3 = false := by
  decide +native

/-- The inner search finds odd numbers too, if it is given a hole that one falls into. The least odd
number with the abundance 6 is 8925. -/
theorem missesHoles_fails_at_8925 :
    let holeAtSix : Solid := { start := 7, gap := 2, holes := [(6, 7)] }
    let upTo := fun R => missesHoles (.build 100) holeAtSix maxFactors 1 1 R 3
    upTo 8924 = true ∧ upTo 8925 = false := by
  decide +native

end Size

end OddWeird
