import OddWeird.Distinct.Soundness
import OddWeird.Examples

/-!
# Small cases of the search for few distinct primes

The search with five primes takes under a second, and proves the bound that Liddy and Riedl
published. The other cases show that the search notices a weird number when there is one. Started
from the prime 2, it names 70 = 2·5·7 as its obstacle, and not a lack of fuel.
-/

namespace OddWeird.Distinct

/-- The search with five odd primes meets no obstacle. -/
theorem search_five : search 5 3 = none := by
  decide +native

/-- An odd weird number has at least 6 distinct primes. -/
theorem odd_weird_has_six_distinct_primes : OddWeirdHasDistinctPrimes 6 :=
  hasDistinctPrimes_of_search search_five

/-- Started from the prime 2 with three or more primes, the search fails, because 70 is weird. -/
theorem search_fails_from_two {k : Nat} (three_le : 3 ≤ k) : search k 2 ≠ none := by
  intro success
  have prime : ∀ p ∈ [2, 5, 7], Prime p := by
    have checked : ∀ p ∈ [2, 5, 7], 2 ≤ p ∧ ∀ d ≤ p, d ∣ p → d = 1 ∨ d = p := by decide
    intro p member
    obtain ⟨two_le, divisors⟩ := checked p member
    exact ⟨two_le, fun d dvd => divisors d (Nat.le_of_dvd (by omega) dvd) dvd⟩
  have three_primes : AtMostPrimes 3 70 := AtMostPrimes.of_prod prime
  exact search_sound Nat.one_pos (fun _ lt => Nat.lt_one_iff.1 lt ▸ success)
    (Rough.of_pos (by decide)) (three_primes.mono three_le) weird_70

/-- The product of some prime powers, which are given as pairs of a prime and its exponent. -/
def prefixOfPowers (powers : List (Nat × Nat)) : Prefix :=
  powers.foldl (fun m (p, e) => mulPrimeRepeatedly m p e) Prefix.one

/-- The part of the search under one exact prefix, with at most k more primes from `low` on. -/
def searchUnder (powers : List (Nat × Nat)) (k low : Nat) : Option Obstacle :=
  visit (Sieve.segment 0 0) ⟨0, 1⟩ mostDepth ⟨prefixOfPowers powers, []⟩ none k low

-- The odd search succeeds with each smaller number of primes too.
#guard (List.range 5).all (search · 3 = none)

-- From the prime 2, the obstacle is 10·q for a prime q from 6 to 9. That prime is 7.
#guard search 3 2 = some (.lastPrime 10 6 9)

-- Past 7 there is no obstacle under 10, and there is none under 2 if the next prime is past 5.
#guard searchUnder [(2, 1), (5, 1)] 1 8 = none
#guard searchUnder [(2, 1)] 2 6 = none

-- Under 4, the obstacle is 44·q for a prime q from 12 to 21. The weird number is 836 = 44·19.
#guard searchUnder [(2, 2)] 2 3 = some (.lastPrime 44 12 21)

-- Of four shards, the one that takes the prime 5 meets 70, and the others meet nothing.
#guard (List.range 4).map (fun index =>
    visit (Sieve.segment 0 0) ⟨index, 4⟩ mostDepth ⟨prefixOfPowers [(2, 1)], []⟩ none 2 3) =
  [none, none, some (.lastPrime 10 6 9), none]

-- 3²·5²·17·233 is dense, with the start and the holes that its divisors up to 17 give.
#guard (Density.find (prefixOfPowers [(3, 2), (5, 2), (17, 1), (233, 1)])).any fun density =>
  density.start = 12 ∧ density.holes = [2, 7, 11]

end OddWeird.Distinct
