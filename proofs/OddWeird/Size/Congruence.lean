import OddWeird.Foundations.Divisors
import Search.Size.Congruence

/-!
# The congruence loses no solution

`Search.Size.Congruence` introduces the equation `σ * s = d * u + Δ`. This file derives it, and
proves the two uses of it sound.
-/

namespace OddWeird.Size

variable {C : Congruence} {A R d low m s sigma u Δ : Nat}

/-- **The congruence**, with the terms arranged so that none is negative. It says that the
abundance of `m * u` is `σ m * aliquot u - d * u`. -/
theorem congruence (hm : Smooth low m) (hu : Rough low u) (deficiency : σ m + d = 2 * m) :
    σ (m * u) + d * u = 2 * (m * u) + σ m * aliquot u := by
  rw [σ_mul hm hu, σ.eq_1 u, ← Nat.mul_assoc, ← deficiency]
  grind

/-! ## Euclid's algorithm -/

/-- Each solution is a combination of two neighbouring convergents, with integer coefficients `a`
and `b`. For `0 < u < v₁` these cannot both be positive, so the two parts of `Δ` do not cancel. -/
theorem le_natAbs_of_lt {r₀ r₁ v₀ v₁ : Nat} {a b : Int} (pos : 0 < u) (small : u < v₁)
    (combination : u = a * v₀ + b * v₁) : r₀ ≤ (a * r₀ - b * r₁).natAbs := by
  have nonneg (x : Nat) : (0 : Int) ≤ x := Int.natCast_nonneg x
  by_cases b_pos : 1 ≤ b
  · have : 1 * v₁ ≤ b * v₁ := Int.mul_le_mul_of_nonneg_right b_pos (nonneg _)
    have : 1 * r₁ ≤ b * r₁ := Int.mul_le_mul_of_nonneg_right b_pos (nonneg _)
    have : 0 ≤ a → 0 ≤ a * v₀ := fun h => Int.mul_nonneg h (nonneg _)
    have : a * r₀ ≤ -1 * r₀ := Int.mul_le_mul_of_nonneg_right (by omega) (nonneg _)
    omega
  · have : b * v₁ ≤ 0 := Int.mul_nonpos_of_nonpos_of_nonneg (by omega) (nonneg _)
    have : b * r₁ ≤ 0 := Int.mul_nonpos_of_nonpos_of_nonneg (by omega) (nonneg _)
    have : a ≤ 0 → a * v₀ ≤ 0 := fun h => Int.mul_nonpos_of_nonpos_of_nonneg h (nonneg _)
    have : 1 * r₀ ≤ a * r₀ := Int.mul_le_mul_of_nonneg_right (by omega) (nonneg _)
    omega

/-- A step of Euclid's algorithm only changes the basis in which a solution is written. -/
theorem convergentsExclude_sound {r₀ r₁ v₀ v₁ : Nat} {a b : Int}
    (h : convergentsExclude A R r₀ r₁ v₀ v₁ = true) (pos : 0 < u) (small : u ≤ R) (nonzero : 0 < Δ)
    (u_eq : u = a * v₀ + b * v₁) (Δ_eq : Δ = (a * r₀ - b * r₁).natAbs) : A ≤ Δ := by
  fun_induction convergentsExclude A R r₀ r₁ v₀ v₁ generalizing a b with
  | case1 => contradiction
  | case2 r₀ r₁ v₀ v₁ _ done =>
    obtain past | rfl := done
    · have := le_natAbs_of_lt (r₀ := r₀) (r₁ := r₁) pos (by omega) u_eq
      omega
    · have multiple : r₀ ∣ Δ := ⟨a.natAbs, by simp [Δ_eq, Int.natAbs_mul, Nat.mul_comm]⟩
      have := Nat.le_of_dvd nonzero multiple
      omega
  | case3 r₀ r₁ v₀ v₁ _ _ ih =>
    have division := Nat.div_add_mod r₀ r₁
    generalize r₀ / r₁ = quotient at *
    generalize r₀ % r₁ = remainder at *
    subst division
    refine ih (a := b - a * quotient) (b := a) h (by grind) ?_
    rw [Δ_eq, ← Int.natAbs_neg]
    congr 1
    grind

/-- If `noSolution` succeeds, then `d * u` is at least `A` away from each multiple of `sigma` that
it does not hit. -/
theorem noSolution_sound (h : noSolution sigma d A R = true) (pos : 0 < u) (small : u ≤ R)
    (nonzero : 0 < Δ) (solution : sigma * s = d * u + Δ ∨ sigma * s + Δ = d * u) : A ≤ Δ := by
  refine convergentsExclude_sound (a := s) (b := u) h pos small nonzero (by simp) ?_
  rw [← Int.natCast_mul, ← Int.natCast_mul, Nat.mul_comm s, Nat.mul_comm u]
  omega

/-! ## Listing the candidates -/

/-- By a valid `Congruence`, each solution has `Δ = k * gcd` and `u ≡ k * base`, for some `k`. -/
theorem Congruence.exists_class (valid : C.isValid sigma d = true)
    (solution : sigma * s = d * u + Δ) :
    0 < C.gcd ∧ ∃ k, Δ = k * C.gcd ∧ u % C.modulus = k * C.base % C.modulus := by
  simp only [isValid, Bool.and_eq_true, decide_eq_true_eq, beq_iff_eq,
    ← Nat.dvd_iff_mod_eq_zero] at valid
  obtain ⟨⟨⟨pos, rfl⟩, c, rfl⟩, z, base_solves⟩ := valid
  have gcd_pos : 0 < C.gcd := Nat.pos_of_mul_pos_right pos
  obtain ⟨k, rfl⟩ : C.gcd ∣ Δ := by
    rw [Nat.mul_assoc, Nat.mul_assoc] at solution
    exact (Nat.dvd_add_right (Nat.dvd_mul_right ..)).1 (solution ▸ Nat.dvd_mul_right ..)
  have reduced : C.modulus * s = c * u + k := Nat.eq_of_mul_eq_mul_left gcd_pos (by grind)
  have inverse : c * C.base + 1 = C.modulus * z := Nat.eq_of_mul_eq_mul_left gcd_pos (by grind)
  have same_class : u + C.modulus * (s * C.base) = k * C.base + C.modulus * (z * u) := by grind
  refine ⟨gcd_pos, k, Nat.mul_comm .., ?_⟩
  simpa using congrArg (· % C.modulus) same_class

/-- `firstMultiple x` is the least `k` for which `k * gcd` is at least `x`. -/
theorem Congruence.firstMultiple_le_iff {k x : Nat} (pos : 0 < C.gcd) :
    C.firstMultiple x ≤ k ↔ x ≤ k * C.gcd := by
  rw [firstMultiple, Nat.div_le_iff_le_mul pos]
  omega

/-- `allSteps` applies its test to each of its numbers. -/
theorem allSteps_sound {test : Nat → Bool} {step count i x : Nat}
    (h : allSteps test step count x = true) (lt : i < count) : test (x + step * i) = true := by
  induction count generalizing i x with
  | zero => omega
  | succ count ih =>
    rw [allSteps, Bool.and_eq_true] at h
    cases i with
    | zero => exact h.1
    | succ i =>
      rw [show x + step * (i + 1) = x + step + step * i by grind]
      exact ih h.2 (by omega)

/-- `allCandidates` applies its test to each solution with `u ≤ R` and with `Δ` in a hole. -/
theorem Congruence.allCandidates_sound {holes : List (Nat × Nat)} {test : Nat → Nat → Bool}
    (valid : C.isValid sigma d = true) (h : C.allCandidates holes R test = true)
    (solution : sigma * s = d * u + Δ) (small : u ≤ R)
    (in_hole : ∃ hole ∈ holes, hole.1 ≤ Δ ∧ Δ < hole.2) : test u Δ = true := by
  obtain ⟨gcd_pos, k, rfl, same_class⟩ := exists_class valid solution
  obtain ⟨hole, member, above, below⟩ := in_hole
  have k_above : C.firstMultiple hole.1 ≤ k := (firstMultiple_le_iff gcd_pos).2 above
  have k_below : ¬ C.firstMultiple hole.2 ≤ k := by
    rw [firstMultiple_le_iff gcd_pos]
    omega
  have for_k := allSteps_sound (i := k - C.firstMultiple hole.1)
    (List.all_eq_true.1 h hole member) (by omega)
  simp only [Nat.one_mul, Nat.add_sub_cancel' k_above, ← same_class, Bool.or_eq_true,
    decide_eq_true_eq] at for_k
  have := Nat.mod_le u C.modulus
  have few_steps : u / C.modulus ≤ (R - u % C.modulus) / C.modulus := by
    rw [Nat.div_eq_sub_mod_div]
    exact Nat.div_le_div_right (by omega)
  have for_u := allSteps_sound (for_k.resolve_left (by omega)) (Nat.lt_succ_of_le few_steps)
  rwa [Nat.mod_add_div] at for_u

end OddWeird.Size
