import OddWeird.Foundations.Sieve
import Search.Size.Primes

/-!
# The table of primes skips no prime
-/

namespace OddWeird.Size

/-- The sieve marks no prime, and no distance leads past a prime. -/
structure PrimeTable.Sound (primes : PrimeTable) : Prop where
  sieve : primes.sieve.Sound
  distances : ∀ x p (inside : x < primes.distances.size), Prime p → x ≤ p →
    x + primes.distances[x].toNat ≤ p

variable {primes : PrimeTable} {low p stop x : Nat}

/-- The table is sound. A distance that does not fit into a byte only comes out too short. -/
theorem PrimeTable.build_sound (size : Nat) : (PrimeTable.build size).Sound := by
  refine ⟨Sieve.segment_sound, fun x p inside hp le => ?_⟩
  have entry : (build size).distances[x] = ((Sieve.segment 0 size).next x - x).toUInt8 :=
    Array.getElem_ofFn inside
  have := (Sieve.segment_sound (low := 0) (length := size)).next_le hp le
  rw [entry, Nat.toUInt8_eq, UInt8.toNat_ofNat']
  omega

/-- `lowerBound` does not go back. -/
theorem PrimeTable.le_lowerBound : x ≤ primes.lowerBound x := Nat.le_add_right ..

/-- `lowerBound` passes no prime. -/
theorem PrimeTable.Sound.lowerBound_le (h : primes.Sound) (hp : Prime p) (le : x ≤ p) :
    primes.lowerBound x ≤ p := by
  unfold lowerBound
  split
  next inside => exact h.distances x p inside hp le
  next => exact le

/-- `next` passes no prime. -/
theorem PrimeTable.Sound.next_le (h : primes.Sound) (hp : Prime p) (le : x ≤ p) :
    primes.next x ≤ p := by
  unfold next
  split
  next inside => exact h.distances x p inside hp le
  next =>
    have := h.sieve.next_le hp le
    omega

/-- `all` applies its test to every prime from `low` to `stop - 1`. -/
theorem PrimeTable.Sound.all {test : Nat → Bool} (h : primes.Sound)
    (passed : primes.all test low stop = true) (hp : Prime p) (above : low ≤ p)
    (below : p < stop) : test p = true := by
  fun_induction PrimeTable.all primes test low stop with
  | case1 low q done =>
    have : q ≤ p := h.next_le hp above
    omega
  | case2 low q _ ih =>
    rw [Bool.and_eq_true] at passed
    obtain later | same := Nat.lt_or_eq_of_le (h.next_le hp above)
    · exact ih passed.2 later
    · exact same ▸ passed.1

end OddWeird.Size
