import OddWeird.Foundations.Sieve
import OddWeird.Foundations.Solid
import Search.Common.LastPrimes

/-!
# `lastPrimes` is sound

`Search.Common.LastPrimes` explains the *center* and the *last primes* of a deficient prefix.
-/

namespace OddWeird

variable {sieve : Sieve} {M : Prefix} {solid : Option Solid} {high low m q : Nat}

/-- For a new prime `q`, the abundance of `m * q` is `σ m - d * q`, where `d` is the deficiency of
`m`. Both sides are moved so that nothing is negative. -/
theorem σ_mul_prime_add_deficiency (hq : Prime q) (new : ¬ q ∣ m) (deficient : σ m < 2 * m) :
    σ (m * q) + (2 * m - σ m) * q = 2 * (m * q) + σ m := by
  have : σ m * q ≤ 2 * m * q := Nat.mul_le_mul_right q (Nat.le_of_lt deficient)
  rw [σ_mul_prime hq new, Nat.sub_mul]
  grind

/-- If `coversLastPrimes` holds at `high`, each new prime up to `high` inherits and gives an
abundance above the holes. -/
theorem coversLastPrimes_sound (hM : M.Represents m) (hm : Smooth low m)
    (shape : ∀ S, solid = some S → IsSolid S m) (deficient : σ m < 2 * m)
    (covers : coversLastPrimes M solid high = true) (hq : Prime q) (above : low ≤ q)
    (below : q ≤ high) : Pseudoperfect (m * q) := by
  obtain _ | S := solid
  · contradiction
  simp only [coversLastPrimes, hM.deficiency_eq, hM.sigma_eq, Bool.and_eq_true,
    decide_eq_true_eq] at covers
  have parent := shape S rfl
  have child : IsSolid S (m * q) := by
    simpa using parent.inherit hm hq above (parent.inherits_of_le hM (by omega)) 1
  have abundance := σ_mul_prime_add_deficiency hq (hm.not_dvd hq above) deficient
  have := Nat.mul_le_mul_left (2 * m - σ m) below
  exact child.pseudoperfect (by omega) (child.not_inHole (by omega))

/-- `lastPrimesDown` deals with every prime from `low` to `high`. -/
theorem lastPrimesDown_sound (hs : sieve.Sound) (hM : M.Represents m) (hm : Smooth low m)
    (shape : ∀ S, solid = some S → IsSolid S m) (deficient : σ m < 2 * m)
    (h : lastPrimesDown sieve M solid low high = true) (hq : Prime q) (above : low ≤ q)
    (below : q ≤ high) : Pseudoperfect (m * q) := by
  induction high with
  | zero => exact absurd hq.pos (by omega)
  | succ high ih =>
    by_cases covers : coversLastPrimes M solid (high + 1) = true
    · exact coversLastPrimes_sound hM hm shape deficient covers hq above below
    have in_range : ¬ high + 1 < low := by omega
    simp only [lastPrimesDown, covers, in_range, decide_false, Bool.or_self, Bool.false_eq_true,
      if_false, Bool.and_eq_true, Bool.or_eq_true] at h
    obtain ⟨this_one, others⟩ := h
    obtain smaller | rfl := Nat.lt_or_eq_of_le below
    · exact ih others (by omega)
    obtain composite | shown := this_one
    · exact absurd hq (hs.not_prime composite)
    · exact (hM.mul_prime hq (hm.not_dvd hq above)).pseudoperfect shown

/-- **Last primes.** If `lastPrimes` succeeds, then `m * q` is pseudoperfect for every prime `q`
from `low` to `high` that is not above the center of `m`. -/
theorem lastPrimes_sound (hs : sieve.Sound) (hM : M.Represents m) (hm : Smooth low m)
    (shape : ∀ S, solid = some S → IsSolid S m) (deficient : σ m < 2 * m)
    (h : lastPrimes sieve M solid low high = true) (hq : Prime q) (above : low ≤ q)
    (below : q ≤ high) (last : q ≤ σ m / (2 * m - σ m)) : Pseudoperfect (m * q) := by
  rw [lastPrimes, hM.deficiency_eq, hM.sigma_eq] at h
  exact lastPrimesDown_sound hs hM hm shape deficient h hq above (Nat.le_min.2 ⟨below, last⟩)

end OddWeird
