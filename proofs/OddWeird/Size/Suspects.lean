import OddWeird.Size.Congruence
import OddWeird.Size.Reach
import Search.Size.Suspects

/-!
# `allSuspects` misses no suspect

The work is to show that the least prime of a candidate is found: by trial division if it is small,
and from `σ(u) - u` if the candidate has at most two prime factors.
-/

namespace OddWeird.Size

variable {primes : PrimeTable} {R d limit low p q sigma stop u Δ : Nat}

/-- `p` is the least prime that divides `u`. -/
structure IsLeastPrime (p u : Nat) : Prop where
  prime : Prime p
  dvd : p ∣ u
  rough : Rough p u

/-- The first prime power of a cofactor shows its least prime. -/
theorem isLeastPrime_pow_mul {v : Nat} (hp : Prime p) (hv : Rough (p + 1) v) (e : Nat) :
    IsLeastPrime p (p ^ (e + 1) * v) :=
  ⟨hp, Nat.dvd_mul_right_of_dvd (Nat.dvd_mul_left p (p ^ e)) v, hv.pow_mul hp _⟩

/-- Trial division returns the least prime, or the limit if that comes first. -/
theorem firstFactor_eq (table : primes.Sound) (least : IsLeastPrime p u) (two_le : 2 ≤ low)
    (above : low ≤ p) : firstFactor primes u low limit = min p limit := by
  fun_induction firstFactor primes u low limit with
  | case1 low q _ =>
    have : q ≤ p := table.lowerBound_le least.prime above
    omega
  | case2 low q _ divides =>
    have : low ≤ q := PrimeTable.le_lowerBound
    have : q ≤ p := table.lowerBound_le least.prime above
    have : p ≤ q := (least.rough.of_dvd (Nat.dvd_of_mod_eq_zero divides)).le_self (by omega)
    omega
  | case3 low q _ no_factor ih =>
    have : low ≤ q := PrimeTable.le_lowerBound
    have : q ≤ p := table.lowerBound_le least.prime above
    have : q ≠ p := fun same => no_factor (same ▸ Nat.mod_eq_zero_of_dvd least.dvd)
    exact ih (by omega) (by omega)

/-- Newton's method never passes the lesser root `p`, and does not stop before it. -/
theorem lesserRoot_eq {x : Nat} (le : p ≤ q) (below : x ≤ p) :
    lesserRoot (p + q) (p * q) x = p := by
  obtain ⟨a, rfl⟩ := Nat.exists_eq_add_of_le below
  obtain ⟨b, rfl⟩ := Nat.exists_eq_add_of_le (Nat.le_trans below le)
  induction a using Nat.strongRecOn generalizing x b with | ind a ih =>
  have shortfall : (x + a) * (x + b) = x * (x + a + (x + b) - x) + a * b := by
    rw [show x + a + (x + b) - x = a + x + b by omega]
    grind
  rw [lesserRoot]
  by_cases at_root : a = 0
  · exact (if_pos (.inl (by grind))).trans (by omega)
  have : 0 < a * b := Nat.mul_pos (by omega) (by omega)
  rw [if_neg (by omega)]
  have short_step : ((x + a) * (x + b) - x * (x + a + (x + b) - x)) / (x + a + (x + b) - 2 * x)
      ≤ a := by
    rw [shortfall, Nat.add_sub_cancel_left, Nat.mul_comm a b]
    exact Nat.div_le_of_le_mul (Nat.mul_le_mul_right a (by omega))
  generalize (_ - _ : Nat) / _ = step at short_step
  have rest := ih (a - max 1 step) (by omega) (x := x + max 1 step) (b := b - max 1 step)
    (by omega) (by omega)
  rwa [show x + max 1 step + (a - max 1 step) = x + a by omega,
    show x + max 1 step + (b - max 1 step) = x + b by omega] at rest

/-- A number below the cube of its least prime `p` is `p` or a product of two primes. -/
theorem IsLeastPrime.cases_of_lt_cube (least : IsLeastPrime p u) (small : u < p * p * p) :
    u = p ∨ ∃ q, Prime q ∧ p ≤ q ∧ u = p * q := by
  obtain ⟨w, rfl⟩ := least.dvd
  have hw : Rough p w := least.rough.of_dvd (Nat.dvd_mul_left w p)
  by_cases one : w = 1
  · exact .inl (by simp [one])
  have := hw.pos
  obtain ⟨q, hq, z, rfl⟩ := exists_prime_dvd (n := w) (by omega)
  have le : p ≤ q := hw.le q hq (Nat.dvd_mul_right q z)
  by_cases one : z = 1
  · exact .inr ⟨q, hq, le, by simp [one]⟩
  have third : p ≤ z := (hw.of_dvd (Nat.dvd_mul_left z q)).le_self one
  have := Nat.mul_le_mul_left p (Nat.mul_le_mul le third)
  grind

/-- `leastOfTwoPrimes` is right for a number below the cube of its least prime. -/
theorem leastOfTwoPrimes_eq (least : IsLeastPrime p u) (small : u < p * p * p) :
    leastOfTwoPrimes u (aliquot u) = p := by
  have hp := least.prime
  have := hp.pos
  obtain rfl | ⟨q, hq, le, rfl⟩ := least.cases_of_lt_cube small
  · have sum : aliquot u = 1 := by grind [σ_prime hp, σ]
    simp [leastOfTwoPrimes, sum]
  by_cases same : q = p
  · have square := σ_pow_succ hp 1
    rw [Nat.pow_two, Nat.pow_one, σ_prime hp] at square
    have sum : aliquot (p * p) = p + 1 := by grind [σ]
    simp [leastOfTwoPrimes, same, sum, Nat.ne_of_gt hp.pos, Nat.mul_div_cancel p hp.pos]
  · have new : ¬ q ∣ p := fun dvd => same (Nat.le_antisymm (Nat.le_of_dvd hp.pos dvd) le)
    have product := σ_mul_prime hq new
    rw [σ_prime hp] at product
    have sum : aliquot (p * q) = p + q + 1 := by grind [σ]
    have : p * q / (p + q) ≤ q := Nat.div_le_of_le_mul (Nat.mul_le_mul_right q (by omega))
    simp only [leastOfTwoPrimes, sum, Nat.add_sub_cancel]
    rw [if_neg (by omega), if_neg (by omega), lesserRoot_eq le (Nat.zero_le p)]

/-- A prime from `low` to `stop - 1` that trial division does not reach has a cube above `R`. -/
theorem lt_cube_of_trialLimit_le (above : low ≤ p) (below : p < stop)
    (beyond : trialLimit low stop R ≤ p) : R < p * p * p := by
  have past : ∀ x, x ≤ p → R / x / x < x → R < p * p * p := fun x le h => by
    have x_pos : 0 < x := Nat.zero_lt_of_lt h
    rw [Nat.div_lt_iff_lt_mul x_pos, Nat.div_lt_iff_lt_mul x_pos] at h
    exact Nat.lt_of_lt_of_le h (Nat.mul_le_mul (Nat.mul_le_mul le le) le)
  simp only [trialLimit] at beyond
  split at beyond
  next already => exact past low above already
  next =>
    obtain at_stop | passes := firstPassing_spec (fun x => R / x / x < x) reachSteps low stop
    · omega
    · exact past _ beyond (of_decide_eq_true passes)

/-- `leastPrimePasses` applies its test to the least prime of a true solution. -/
theorem leastPrimePasses_sound {test : Nat → Bool} (table : primes.Sound)
    (h : leastPrimePasses primes sigma d limit test u Δ = true) (least : IsLeastPrime p u)
    (pos : 0 < sigma) (solution : sigma * aliquot u = d * u + Δ)
    (few_factors : limit ≤ p → u < p * p * p) : test p = true := by
  simp only [leastPrimePasses, firstFactor_eq table least (Nat.le_refl 2) least.prime.two_le] at h
  by_cases found : p < limit
  · rwa [if_pos (by omega), Nat.min_eq_left (by omega)] at h
  · rw [if_neg (by omega), ← solution, Nat.mul_div_cancel_left _ pos,
      leastOfTwoPrimes_eq least (few_factors (by omega))] at h
    simpa [Nat.mod_eq_zero_of_dvd least.dvd] using h

/-- `allSuspects` applies its test to the least prime `p` of each cofactor `u ≤ R` that gives an
abundance in a hole, if `p` is from `low` to `stop - 1`. -/
theorem allSuspects_sound {holes : List (Nat × Nat)} {test : Nat → Bool} (table : primes.Sound)
    (h : allSuspects primes holes sigma d R low stop test = true) (least : IsLeastPrime p u)
    (above : low ≤ p) (below : p < stop) (small : u ≤ R) (pos : 0 < sigma)
    (solution : sigma * aliquot u = d * u + Δ) (in_hole : ∃ hole ∈ holes, hole.1 ≤ Δ ∧ Δ < hole.2) :
    test p = true := by
  rw [allSuspects, if_neg (by omega)] at h
  dsimp only at h
  split at h
  next use_candidates =>
    have valid := (Bool.and_eq_true_iff.1 use_candidates).2
    have candidate := Congruence.allCandidates_sound valid h solution small in_hole
    have tested := leastPrimePasses_sound table candidate least pos solution fun beyond =>
      Nat.lt_of_le_of_lt small (lt_cube_of_trialLimit_le above below beyond)
    simpa [Nat.not_lt_of_le above, Nat.not_le_of_lt below] using tested
  next => exact table.all h least.prime above below

end OddWeird.Size
