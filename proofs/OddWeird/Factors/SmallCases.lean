import OddWeird.Examples
import OddWeird.Factors.Soundness

/-!
# Small cases of the search by prime factors

These cases show that the search notices a weird number when there is one. If the prime 2 is
allowed, the search fails at `70 = 2 * 5 * 7`, and with three factors it fails nowhere else. The
search has no fuel that could run out.
-/

namespace OddWeird.Factors

/-- Started from the prime 2 with three or more factors, the search fails, because 70 is weird. -/
theorem search_fails_from_two {count : Nat} (three_le : 3 ≤ count) : search 2 count = false := by
  refine Bool.eq_false_iff.2 fun success => ?_
  have small_prime (p : Nat) (two_le : 2 ≤ p) (h : ∀ d ≤ p, d ∣ p → d = 1 ∨ d = p) : Prime p :=
    ⟨two_le, fun d dvd => h d (Nat.le_of_dvd (by omega) dvd) dvd⟩
  have prime : ∀ p ∈ [2, 5, 7], Prime p := by
    simp only [List.forall_mem_cons]
    exact ⟨small_prime 2 (by decide) (by decide), small_prime 5 (by decide) (by decide),
      small_prime 7 (by decide) (by decide), by simp⟩
  have three_factors : AtMostFactors count 70 := ⟨[2, 5, 7], prime, rfl, three_le⟩
  exact search_sound success 70 (Rough.of_pos (by decide)) three_factors weird_70

/-- The part of the search under the product of the prime `powers`, which are pairs of a prime and
its exponent, with at most `toCome` more primes from `low` on. -/
def searchUnder (powers : List (Nat × Nat)) (low toCome : Nat) : Bool :=
  let m := powers.foldl (fun m (p, e) => withPower m p e) Prefix.one
  visit (Sieve.segment 0 0) m none low toCome

-- The odd search succeeds with each smaller number of factors too.
#guard (List.range 9).all (search 3)

-- From the prime 2, the search succeeds with two factors and fails with three.
#guard search 2 2
#guard !search 2 3

-- It fails under 2·5 if the last prime may be 7, and only then.
#guard !searchUnder [(2, 1), (5, 1)] 7 1
#guard searchUnder [(2, 1), (5, 1)] 8 1

-- The other even branches succeed: 2·3, 2·3², 2·5², 2 with primes from 7 on, 2² and 2³.
#guard searchUnder [(2, 1), (3, 1)] 4 1
#guard searchUnder [(2, 1), (3, 2)] 4 0
#guard searchUnder [(2, 1), (5, 2)] 6 0
#guard searchUnder [(2, 1)] 7 2
#guard searchUnder [(2, 2)] 3 1
#guard searchUnder [(2, 3)] 3 0

-- The next weird number, 836 = 2²·11·19, stops the search in the same way.
#guard !searchUnder [(2, 2), (11, 1)] 19 1
#guard searchUnder [(2, 2), (11, 1)] 20 1

end OddWeird.Factors
