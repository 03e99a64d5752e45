import OddWeird.Distinct.Family
import OddWeird.Distinct.FindDense
import OddWeird.Foundations.LastPrimes
import OddWeird.Foundations.NextPrime
import Search.Distinct.Search

/-!
# What each step of the search says about a weird number

Suppose that m·u is weird, where m is a member of the family that the search visits and u is one of
its cofactors. Each lemma here draws one conclusion from a test of `Search/Distinct/Search.lean`.
`OddWeird/Distinct/Soundness.lean` puts them together.
-/

namespace OddWeird.Distinct

variable {D : Density} {M : Prefix} {family : Family} {known : Option Density} {sieve : Sieve}
variable {k low m q u : Nat}

/-! ## Steps 1 and 2: pseudoperfect divisors -/

/-- A number that passes `checkNumber` is pseudoperfect. -/
theorem checkNumber_sound (hM : M.Represents m) (dense : KnownDense known m)
    (not_deficient : 2 * m ≤ σ m) (h : checkNumber M known = none) : Pseudoperfect m := by
  unfold checkNumber at h
  split at h
  case isFalse => contradiction
  case isTrue passed =>
    simp only [Bool.or_eq_true, Option.any_eq_true, decide_eq_true_eq, hM.value_eq,
      hM.sigma_eq] at passed
    obtain ⟨D, eq, past_holes⟩ | explicit := passed
    · exact (dense D eq).pseudoperfect (by omega)
    · exact hM.pseudoperfect explicit

/-- If a density covers the last primes of m, then m·q is pseudoperfect for each of them. -/
theorem Density.coversLastPrimes_sound (hM : M.Represents m) (dense : IsDense D m)
    (deficient : σ m < 2 * m) (h : D.coversLastPrimes M (M.sigma / M.deficiency))
    (hq : Prime q) (new : ¬ q ∣ m) (last : q ≤ M.sigma / M.deficiency) : Pseudoperfect (m * q) := by
  simp only [Density.coversLastPrimes, Bool.and_eq_true, decide_eq_true_eq] at h
  rw [hM.deficiency_eq, hM.sigma_eq] at h last
  obtain ⟨inherits, past_holes⟩ := h
  apply (dense.mul hq.pos (D.inherits_mono inherits (Nat.le_of_eq hM.value_eq) last)).pseudoperfect
  have abundance : σ (m * q) + (2 * m - σ m) * q = 2 * (m * q) + σ m := by
    have := σ_mul_prime_add_deficiency hq new (by omega)
    omega
  have division := Nat.div_add_mod (σ m) (2 * m - σ m)
  have below_center := Nat.mul_le_mul_left (2 * m - σ m) last
  omega

/-- If m passes `checkLastPrimes`, then m·q is pseudoperfect for each prime q from `low` to the
center of m. -/
theorem checkLastPrimes_sound (hs : sieve.Sound) (hM : M.Represents m) (smooth : Smooth low m)
    (dense : KnownDense known m) (deficient : σ m < 2 * m)
    (h : checkLastPrimes sieve M known low (M.sigma / M.deficiency) = none)
    (hq : Prime q) (above : low ≤ q) (last : q ≤ M.sigma / M.deficiency) :
    Pseudoperfect (m * q) := by
  unfold checkLastPrimes at h
  split at h
  case isFalse => contradiction
  case isTrue passed =>
    simp only [Bool.or_eq_true, Option.any_eq_true, decide_eq_true_eq] at passed
    obtain (no_prime | ⟨D, eq, covered⟩) | fallback := passed
    · omega
    · exact D.coversLastPrimes_sound hM (dense D eq) deficient covered hq (smooth.not_dvd hq above)
        last
    · exact lastPrimes_sound hs hM smooth (fun _ => Solid.find_sound hM) deficient fallback hq above
        last (by rwa [hM.deficiency_eq, hM.sigma_eq] at last)

/-! ## A weird number under a family -/

/-- m·u is a weird number that a visit of the family with these k and `low` must not pass over. -/
structure WeirdUnder (family : Family) (k low m u : Nat) : Prop where
  member : family.Has m
  smooth : Smooth low m
  rough : Rough low u
  few : AtMostPrimes k u
  weird : Weird (m * u)

/-- The least member times a divisor of the cofactor is not pseudoperfect, because it divides the
weird number. -/
theorem WeirdUnder.not_pseudoperfect (h : WeirdUnder family k low m u) (dvd : q ∣ u) :
    ¬ Pseudoperfect (family.least.value * q) := by
  intro pseudoperfect
  obtain ⟨rest, product⟩ := Nat.mul_dvd_mul h.member.least.2 dvd
  exact pseudoperfect.not_weird_mul rest (product ▸ h.weird)

/-- After step 2, every prime of the cofactor is above the center of the least member. -/
theorem WeirdUnder.past_center (h : WeirdUnder family k low m u) (hs : sieve.Sound)
    (dense : KnownDense known family.least.value)
    (deficient : family.least.sigma < 2 * family.least.value)
    (checked : checkLastPrimes sieve family.least known low
      (family.least.sigma / family.least.deficiency) = none) :
    WeirdUnder family k (max low (family.least.sigma / family.least.deficiency + 1)) m u := by
  obtain ⟨represents, least_dvd⟩ := h.member.least
  have least_smooth : Smooth low family.least.value :=
    ⟨represents.pos, fun p hp dvd => h.smooth.lt p hp (Nat.dvd_trans dvd least_dvd)⟩
  refine { h with smooth := h.smooth.mono (Nat.le_max_left ..), rough := ⟨h.rough.pos, ?_⟩ }
  intro q hq dvd
  have above : low ≤ q := h.rough.le q hq dvd
  refine Nat.max_le.2 ⟨above, Nat.lt_of_not_le fun last => h.not_pseudoperfect dvd ?_⟩
  exact checkLastPrimes_sound hs represents least_smooth dense (represents.sigma_eq ▸ deficient)
    checked hq above last

/-! ## Steps 3 and 4: the limit -/

/-- The limit of the family times σ(u)/u is above 2, because m·u is abundant. -/
theorem WeirdUnder.limit_abundant (h : WeirdUnder family k low m u) :
    2 * family.limit.denominator * u < family.limit.numerator * σ u := by
  have bounds := h.member.limit
  have abundant : 2 * (m * u) < σ m * σ u := σ_mul h.smooth h.rough ▸ h.weird.two_mul_lt
  apply Nat.lt_of_mul_lt_mul_left (a := m)
  calc m * (2 * family.limit.denominator * u)
    _ = 2 * (m * u) * family.limit.denominator := by ac_rfl
    _ < σ m * σ u * family.limit.denominator := Nat.mul_lt_mul_of_pos_right abundant bounds.pos
    _ = σ m * family.limit.denominator * σ u := Nat.mul_right_comm ..
    _ ≤ m * family.limit.numerator * σ u := Nat.mul_le_mul_right _ bounds.le
    _ = m * (family.limit.numerator * σ u) := Nat.mul_assoc ..

/-- If the limit is at most 2, the cofactor is not 1. So it begins with a power of some prime p. -/
theorem WeirdUnder.first_power (h : WeirdUnder family k low m u)
    (limit_le : family.limit.numerator ≤ 2 * family.limit.denominator) :
    ∃ p e v, Prime p ∧ low ≤ p ∧ Rough (p + 1) v ∧ u = p ^ (e + 1) * v := by
  refine h.rough.cases.resolve_left ?_
  rintro rfl
  have abundant := h.limit_abundant
  rw [σ_one] at abundant
  omega

/-- If the limit is at most 2, at least one prime is still to come. -/
theorem WeirdUnder.primes_pos (h : WeirdUnder family k low m u)
    (limit_le : family.limit.numerator ≤ 2 * family.limit.denominator) : 0 < k := by
  obtain ⟨p, e, v, hp, -, hv, rfl⟩ := h.first_power limit_le
  exact (h.few.of_pow_mul hp hv).1

/-- If the limit is below 2, the first prime p of the cofactor is among the candidates, and the
weird number lies under the family times p¹⁺. -/
theorem WeirdUnder.child (h : WeirdUnder family k low m u)
    (limit_lt : family.limit.numerator < 2 * family.limit.denominator) :
    ∃ p m' v, Prime p ∧ low ≤ p ∧ p ≤ greatestCandidate family.limit k ∧ m' * v = m * u ∧
      WeirdUnder (family.withPrime p) (k - 1) (p + 1) m' v := by
  obtain ⟨p, e, v, hp, above, hv, rfl⟩ := h.first_power (Nat.le_of_lt limit_lt)
  have bound := (hv.pow_mul hp _).mul_deficiency_lt h.few (Nat.le_of_lt limit_lt) h.limit_abundant
  have candidate : p ≤ greatestCandidate family.limit k :=
    (Nat.le_div_iff_mul_le (by omega)).2 (Nat.le_sub_one_of_lt bound)
  exact ⟨p, m * p ^ (e + 1), v, hp, above, candidate, Nat.mul_assoc .., {
    member := h.member.withPrime hp (h.smooth.not_dvd hp above) e
    smooth := h.smooth.mul_pow hp above _
    rough := hv
    few := (h.few.of_pow_mul hp hv).2
    weird := (Nat.mul_assoc m (p ^ (e + 1)) v).symm ▸ h.weird }⟩

/-! ## Step 4: a common divisor of the abundances -/

/-- With one prime to come and a limit below 2, the weird number has no prime above the greatest
candidate. -/
theorem WeirdUnder.smooth_of_one_prime (h : WeirdUnder family 1 low m u)
    (limit_lt : family.limit.numerator < 2 * family.limit.denominator) :
    Smooth (greatestCandidate family.limit 1 + 1) (m * u) := by
  obtain ⟨p, m', v, -, -, candidate, same, child⟩ := h.child limit_lt
  obtain rfl | ⟨q, e, w, hq, -, hw, rfl⟩ := child.rough.cases
  · rw [← same, Nat.mul_one]
    exact child.smooth.mono (Nat.succ_le_succ candidate)
  · exact absurd (child.few.of_pow_mul hq hw).1 (by decide)

/-- A common divisor of σ(exact part) and twice the least member divides the abundance, because it
divides both σ(m·u) and 2·m·u. This is Lemma 32 of `docs/mathematics/families.md`. -/
theorem WeirdUnder.gcd_dvd_abundance (h : WeirdUnder family k low m u) :
    Nat.gcd family.exact.sigma (2 * family.least.value) ∣ σ (m * u) - 2 * (m * u) := by
  have dvd_sigma : family.exact.sigma ∣ σ (m * u) := by
    rw [σ_mul h.smooth h.rough, h.member.exact_represents.sigma_eq]
    exact Nat.dvd_mul_right_of_dvd h.member.extends_exact.σ_dvd _
  have dvd_twice : 2 * family.least.value ∣ 2 * (m * u) :=
    Nat.mul_dvd_mul_left 2 (Nat.dvd_mul_right_of_dvd h.member.least.2 u)
  exact Nat.dvd_sub (Nat.dvd_trans (Nat.gcd_dvd_left ..) dvd_sigma)
    (Nat.dvd_trans (Nat.gcd_dvd_right ..) dvd_twice)

/-- The test `missesHoles` fails above a weird number. For if every candidate inherits, then the
weird number is dense, so its abundance is a hole that the common divisor divides. -/
theorem WeirdUnder.not_missesHoles (h : WeirdUnder family 1 low m u)
    (dense : IsDense D family.least.value)
    (limit_lt : family.limit.numerator < 2 * family.limit.denominator) :
    ¬ D.missesHoles family family.least (greatestCandidate family.limit 1) := by
  simp only [Density.missesHoles, Bool.and_eq_true, List.all_eq_true, decide_eq_true_eq]
  intro ⟨inherits, misses⟩
  obtain ⟨v, product⟩ := Nat.dvd_mul_right_of_dvd h.member.least.2 u
  have smooth := product ▸ h.smooth_of_one_prime limit_lt
  have weird_dense : IsDense D (m * u) := product ▸ dense.mul_smooth inherits
    ⟨Nat.pos_of_mul_pos_left smooth.pos,
      fun p hp dvd => smooth.lt p hp (Nat.dvd_mul_left_of_dvd dvd _)⟩
  exact misses _ (weird_dense.mem_holes_of_weird h.weird)
    (Nat.mod_eq_zero_of_dvd h.gcd_dvd_abundance)

end OddWeird.Distinct
