import OddWeird.Statements

/-!
# Primes, prefixes and cofactors

Each search builds a number from its prime powers, in ascending order of the primes. So it splits
a number as `m * u` at some threshold `low`. The *prefix* `m` has only primes below `low`, and the
*cofactor* `u` has only primes from `low` on. `Smooth` and `Rough` say these two things.

The main result is `Rough.cases`: a cofactor other than 1 begins with a prime power, and what
follows that power is a cofactor again.
-/

namespace OddWeird

variable {a b low m n p u v : Nat}

/-- A prime is at least 2. -/
theorem Prime.two_le (hp : Prime p) : 2 ≤ p := hp.1

/-- A prime is positive. -/
theorem Prime.pos (hp : Prime p) : 0 < p := Nat.lt_of_lt_of_le Nat.two_pos hp.two_le

/-- A prime does not divide 1. -/
theorem Prime.not_dvd_one (hp : Prime p) : ¬ p ∣ 1 := by
  have := hp.two_le
  rw [Nat.dvd_one]
  omega

/-- A prime is coprime to each number that it does not divide. -/
theorem Prime.coprime (hp : Prime p) (h : ¬ p ∣ n) : Nat.Coprime p n := by
  obtain gcd_one | gcd_self := hp.2 _ (Nat.gcd_dvd_left p n)
  · exact gcd_one
  · exact absurd (gcd_self ▸ Nat.gcd_dvd_right p n) h

/-- Euclid's lemma: a prime that divides a product divides one of the factors. -/
theorem Prime.dvd_mul (hp : Prime p) (h : p ∣ a * b) : p ∣ a ∨ p ∣ b := by
  by_cases dvd_left : p ∣ a
  · exact .inl dvd_left
  · exact .inr ((hp.coprime dvd_left).dvd_of_dvd_mul_left h)

/-- A prime that divides a power divides its base. -/
theorem Prime.dvd_of_dvd_pow {e : Nat} (hp : Prime p) (h : p ∣ a ^ e) : p ∣ a := by
  induction e with
  | zero => exact absurd h hp.not_dvd_one
  | succ e ih => exact (hp.dvd_mul h).elim ih id

/-- The only prime that divides a power of the prime `p` is `p`. -/
theorem Prime.eq_of_dvd_pow {q e : Nat} (hq : Prime q) (hp : Prime p) (h : q ∣ p ^ e) : q = p := by
  have := hq.two_le
  have := hp.2 q (hq.dvd_of_dvd_pow h)
  omega

/-- A number with a divisor strictly between 1 and itself is not prime. -/
theorem not_prime_of_dvd (dvd : a ∣ n) (above : 1 < a) (below : a < n) : ¬ Prime n := by
  intro hn
  have := hn.2 a dvd
  omega

/-- Every number from 2 on has a prime divisor. -/
theorem exists_prime_dvd (h : 2 ≤ n) : ∃ p, Prime p ∧ p ∣ n := by
  induction n using Nat.strongRecOn with | ind n ih =>
  by_cases composite : ∃ d, d ∣ n ∧ d ≠ 1 ∧ d ≠ n
  · obtain ⟨d, dvd, _, _⟩ := composite
    have : d ≤ n := Nat.le_of_dvd (by omega) dvd
    have : 0 < d := Nat.pos_of_dvd_of_pos dvd (by omega)
    obtain ⟨p, hp, p_dvd⟩ := ih d (by omega) (by omega)
    exact ⟨p, hp, Nat.dvd_trans p_dvd dvd⟩
  · exact ⟨n, ⟨h, by grind⟩, Nat.dvd_refl n⟩

/-- `m` is positive, and all its primes are below `low`. -/
structure Smooth (low m : Nat) : Prop where
  pos : 0 < m
  lt : ∀ p, Prime p → p ∣ m → p < low

/-- `u` is positive, and none of its primes is below `low`. -/
structure Rough (low u : Nat) : Prop where
  pos : 0 < u
  le : ∀ p, Prime p → p ∣ u → low ≤ p

/-- 1 is a prefix at every threshold. -/
theorem Smooth.one (low : Nat) : Smooth low 1 :=
  ⟨Nat.one_pos, fun _ hp dvd => absurd dvd hp.not_dvd_one⟩

/-- A prefix stays one when the threshold rises. -/
theorem Smooth.mono (h : Smooth a m) (le : a ≤ b) : Smooth b m :=
  ⟨h.pos, fun p hp dvd => Nat.lt_of_lt_of_le (h.lt p hp dvd) le⟩

/-- No prime from the threshold on divides the prefix. -/
theorem Smooth.not_dvd (h : Smooth low m) (hp : Prime p) (le : low ≤ p) : ¬ p ∣ m :=
  fun dvd => Nat.not_le_of_lt (h.lt p hp dvd) le

/-- A prefix times a power of a new prime `p` is a prefix at the threshold `p + 1`. -/
theorem Smooth.mul_pow (h : Smooth low m) (hp : Prime p) (le : low ≤ p) (e : Nat) :
    Smooth (p + 1) (m * p ^ e) := by
  refine ⟨Nat.mul_pos h.pos (Nat.pow_pos hp.pos), fun q hq dvd => ?_⟩
  obtain dvd_prefix | dvd_power := hq.dvd_mul dvd
  · have := h.lt q hq dvd_prefix
    omega
  · have := hq.eq_of_dvd_pow hp dvd_power
    omega

/-- 1 is a cofactor at every threshold. -/
theorem Rough.one (low : Nat) : Rough low 1 :=
  ⟨Nat.one_pos, fun _ hp dvd => absurd dvd hp.not_dvd_one⟩

/-- A cofactor stays one when the threshold falls. -/
theorem Rough.mono (h : Rough b u) (le : a ≤ b) : Rough a u :=
  ⟨h.pos, fun p hp dvd => Nat.le_trans le (h.le p hp dvd)⟩

/-- A positive number has no prime below 2. -/
theorem Rough.of_pos (h : 0 < n) : Rough 2 n :=
  ⟨h, fun _ hp _ => hp.two_le⟩

/-- The threshold of a cofactor may pass a number that is none of its primes. -/
theorem Rough.succ (h : Rough low u) (skip : ¬ (Prime low ∧ low ∣ u)) : Rough (low + 1) u := by
  refine ⟨h.pos, fun p hp dvd => Nat.lt_of_le_of_ne (h.le p hp dvd) ?_⟩
  rintro rfl
  exact skip ⟨hp, dvd⟩

/-- An odd number has no prime below 3. -/
theorem Rough.of_odd (h : Odd n) : Rough 3 n := by
  unfold Odd at h
  exact (Rough.of_pos (by omega)).succ (by omega)

/-- A divisor of a cofactor is a cofactor. -/
theorem Rough.of_dvd (h : Rough low u) (dvd : v ∣ u) : Rough low v :=
  ⟨Nat.pos_of_dvd_of_pos dvd h.pos, fun p hp p_dvd => h.le p hp (Nat.dvd_trans p_dvd dvd)⟩

/-- The prime `p` does not divide a cofactor at the threshold `p + 1`. -/
theorem Rough.not_dvd (h : Rough (p + 1) u) (hp : Prime p) : ¬ p ∣ u :=
  fun dvd => Nat.not_succ_le_self p (h.le p hp dvd)

/-- A cofactor other than 1 is at least its threshold. -/
theorem Rough.le_self (h : Rough low u) (ne : u ≠ 1) : low ≤ u := by
  have := h.pos
  obtain ⟨p, hp, dvd⟩ := exists_prime_dvd (n := u) (by omega)
  exact Nat.le_trans (h.le p hp dvd) (Nat.le_of_dvd h.pos dvd)

/-- A power of the prime `p` times larger primes has no prime below `p`. -/
theorem Rough.pow_mul (h : Rough (p + 1) v) (hp : Prime p) (e : Nat) : Rough p (p ^ e * v) := by
  refine ⟨Nat.mul_pos (Nat.pow_pos hp.pos) h.pos, fun q hq dvd => ?_⟩
  obtain dvd_power | dvd_rest := hq.dvd_mul dvd
  · exact Nat.le_of_eq (hq.eq_of_dvd_pow hp dvd_power).symm
  · exact Nat.le_of_succ_le (h.le q hq dvd_rest)

/-- Every number from 2 on has a least prime. -/
theorem exists_least_prime (h : 2 ≤ u) : ∃ p, Prime p ∧ p ∣ u ∧ Rough p u := by
  obtain ⟨p, hp, dvd⟩ := exists_prime_dvd h
  induction p using Nat.strongRecOn with | ind p ih =>
  by_cases smaller : ∃ q, q < p ∧ Prime q ∧ q ∣ u
  · obtain ⟨q, lt, hq, q_dvd⟩ := smaller
    exact ih q lt hq q_dvd
  · exact ⟨p, hp, dvd, by omega, by grind⟩

/-- Dividing out the whole power of `p` raises the threshold of a cofactor past `p`. -/
theorem Rough.exists_pow_mul (h : Rough p u) (hp : Prime p) :
    ∃ e v, Rough (p + 1) v ∧ u = p ^ e * v := by
  induction u using Nat.strongRecOn with | ind u ih =>
  by_cases dvd : p ∣ u
  · obtain ⟨w, rfl⟩ := dvd
    have rough : Rough p w := h.of_dvd (Nat.dvd_mul_left w p)
    obtain ⟨e, v, hv, rfl⟩ := ih w ((Nat.lt_mul_iff_one_lt_left rough.pos).2 hp.two_le) rough
    exact ⟨e + 1, v, hv, by grind⟩
  · exact ⟨0, u, h.succ (fun both => dvd both.2), by simp⟩

/-- A cofactor is 1, or it is a power of its least prime times a cofactor of larger primes. -/
theorem Rough.cases (h : Rough low u) :
    u = 1 ∨ ∃ p e v, Prime p ∧ low ≤ p ∧ Rough (p + 1) v ∧ u = p ^ (e + 1) * v := by
  by_cases one : u = 1
  · exact .inl one
  have := h.pos
  obtain ⟨p, hp, dvd, least⟩ := exists_least_prime (u := u) (by omega)
  obtain ⟨e, v, hv, rfl⟩ := least.exists_pow_mul hp
  cases e with
  | zero => exact absurd (by simpa using dvd) (hv.not_dvd hp)
  | succ e => exact .inr ⟨p, e, v, hp, h.le p hp dvd, hv, rfl⟩

/-- Induction over the prime powers of a cofactor, from the least prime on. -/
theorem Rough.induction {motive : Nat → Nat → Prop} (one : ∀ low, motive low 1)
    (step : ∀ low p e v, Prime p → low ≤ p → Rough (p + 1) v → motive (p + 1) v →
      motive low (p ^ (e + 1) * v))
    (h : Rough low u) : motive low u := by
  induction u using Nat.strongRecOn generalizing low with | ind u ih =>
  obtain rfl | ⟨p, e, v, hp, le, hv, rfl⟩ := h.cases
  · exact one low
  · have smaller : v < p ^ (e + 1) * v :=
      (Nat.lt_mul_iff_one_lt_left hv.pos).2 (Nat.one_lt_pow (by omega) hp.two_le)
    exact step low p e v hp le hv (ih v smaller hv)

end OddWeird
