import OddWeird.Foundations.LastPrimes
import OddWeird.Size.Primitive
import OddWeird.Size.Suspects
import Search.Size.Holes

/-!
# The inner search is sound

If `missesHoles` succeeds at a prefix `m`, then no `m * u` within its bounds is primitive and
abundant with its abundance in a hole. The proof follows the prime powers of `u` down the tree.
-/

namespace OddWeird.Size

variable {primes : PrimeTable} {S : Solid} {R d e low m n p u v : Nat}

/-- `n` is what the inner search looks for: a primitive abundant number whose abundance lies in a
hole of `S`, and so below its run. -/
structure HitsHole (S : Solid) (n : Nat) : Prop where
  primitive : Primitive n
  abundant : 2 * n < σ n
  in_hole : S.InHole (σ n - 2 * n)
  lt_start : σ n - 2 * n < S.start

/-- An abundant number is positive. -/
theorem HitsHole.pos (h : HitsHole S n) : 0 < n := by
  apply Nat.pos_of_ne_zero
  rintro rfl
  exact absurd h.abundant (by decide)

/-- The congruence, for an abundant number. -/
theorem HitsHole.congruence (h : HitsHole S (m * u)) (hm : Smooth low m) (hu : Rough low u)
    (deficiency : σ m + d = 2 * m) : σ m * aliquot u = d * u + (σ (m * u) - 2 * (m * u)) := by
  have := Size.congruence hm hu deficiency
  have := h.abundant
  omega

/-- `search` answers `true` at a deficient prefix only if no number under it hits a hole. -/
def InnerSound (S : Solid) (search : (sigma d R low : Nat) → Bool) : Prop :=
  ∀ ⦃m d R low u⦄, search (σ m) d R low = true → Smooth low m → σ m + d = 2 * m → Rough low u →
    u ≤ R → ¬ HitsHole S (m * u)

/-- The congruence for all higher powers of `p` at once. Let `x` have the deficiency `d`, and let
`sigma` divide both `σ x` and σ of `x * p * w`. Then it divides `p * d * w + Δ`, even though `p`
and `w` need not be prime to `x`. -/
theorem not_hitsHole_of_noSolution {sigma w x : Nat}
    (h : noSolution sigma (p * d % sigma) S.start R = true) (deficiency : σ x + d = 2 * x)
    (dvd_prefix : sigma ∣ σ x) (dvd_whole : sigma ∣ σ (x * (p * w))) (small : w ≤ R) :
    ¬ HitsHole S (x * (p * w)) := by
  intro hit
  obtain ⟨Δ, abundance⟩ := Nat.exists_eq_add_of_le (Nat.le_of_lt hit.abundant)
  have whole : sigma ∣ p * d * w + Δ := by
    have split : σ (x * (p * w)) = σ x * (p * w) + (p * d * w + Δ) := by
      rw [abundance, ← Nat.mul_assoc, ← deficiency]
      grind
    exact (Nat.dvd_add_right (Nat.dvd_mul_right_of_dvd dvd_prefix _)).1 (split ▸ dvd_whole)
  obtain ⟨s, solution⟩ : sigma ∣ p * d % sigma * w + Δ := by
    rw [Nat.dvd_iff_mod_eq_zero] at whole ⊢
    rwa [Nat.add_mod, Nat.mod_mul_mod, ← Nat.add_mod]
  have w_pos : 0 < w := Nat.pos_of_mul_pos_left (Nat.pos_of_mul_pos_left hit.pos)
  have := hit.abundant
  have := hit.lt_start
  have := noSolution_sound h w_pos small (by omega) (.inl solution.symm)
  omega

/-- `powersMissHoles`, called for `m * p ^ i`, deals with each higher exponent `i + 1 + e`. -/
theorem powersMissHoles_sound {deeper : (sigma d R low : Nat) → Bool} {fuel i : Nat}
    (sound : InnerSound S deeper) (hm : Smooth p m) (hp : Prime p) (hv : Rough (p + 1) v)
    (h : powersMissHoles S deeper (σ m) p fuel (σ (m * p ^ i)) d R = true)
    (deficiency : σ (m * p ^ i) + d = 2 * (m * p ^ i)) (small : p ^ (e + 1) * v ≤ R) :
    ¬ HitsHole S (m * p ^ (i + 1) * (p ^ e * v)) := by
  induction fuel generalizing i e d R with
  | zero => contradiction
  | succ fuel ih =>
    intro hit
    have new : ¬ p ∣ m := hm.not_dvd hp (Nat.le_refl p)
    have next_deficiency : σ (m * p ^ (i + 1)) + p * d = 2 * (m * p ^ (i + 1)) + σ m := by
      rw [σ_step hp new]
      grind
    have rest_small : p ^ e * v ≤ R / p := (Nat.le_div_iff_mul_le hp.pos).2 (by grind)
    have rest_pos : 0 < p ^ e * v := Nat.pos_of_mul_pos_left hit.pos
    simp only [powersMissHoles, ← σ_step hp new] at h
    rw [if_neg (by omega)] at h
    split at h
    next not_deficient =>
      -- The number ends here, and its abundance was looked up in the holes.
      rw [hit.primitive.eq_one hit.pos (by omega), Nat.mul_one] at hit
      have in_hole : S.InHole (σ m - p * d) := by
        rw [show σ m - p * d = σ (m * p ^ (i + 1)) - 2 * (m * p ^ (i + 1)) by omega]
        exact hit.in_hole
      have listed : isInHole S (σ m - p * d) = true := by
        simpa [isInHole, Solid.InHole] using in_hole
      simp [listed] at h
    next deficient =>
      replace next_deficiency : σ (m * p ^ (i + 1)) + (p * d - σ m) = 2 * (m * p ^ (i + 1)) := by
        omega
      rw [Bool.and_eq_true, Bool.or_eq_true] at h
      obtain ⟨this_power, higher_powers⟩ := h
      cases e with
      | zero =>
        rw [Nat.pow_zero, Nat.one_mul] at hit rest_small
        exact sound this_power (hm.mul_pow hp (Nat.le_refl p) _) next_deficiency hv rest_small hit
      | succ e =>
        obtain at_once | one_by_one := higher_powers
        · rw [show p ^ (e + 1) * v = p * (p ^ e * v) by grind] at hit rest_small
          refine not_hitsHole_of_noSolution at_once next_deficiency ⟨_, σ_mul_pow hp new _⟩ ?_
            ((Nat.le_div_iff_mul_le hp.pos).2 (Nat.mul_comm .. ▸ rest_small)) hit
          rw [show m * p ^ (i + 1) * (p * (p ^ e * v)) = m * (p ^ (i + 2 + e) * v) by grind]
          exact ⟨_, σ_mul hm (hv.pow_mul hp _)⟩
        · rw [show m * p ^ (i + 1) * (p ^ (e + 1) * v) = m * p ^ (i + 1 + 1) * (p ^ e * v) by grind]
            at hit
          exact ih one_by_one next_deficiency rest_small hit

/-- `powersMissHoles`, called for `m` itself, deals with each cofactor whose least prime is `p`. -/
theorem powersMissHoles_sound_of_start {deeper : (sigma d R low : Nat) → Bool} {fuel : Nat}
    (sound : InnerSound S deeper) (hm : Smooth p m) (hp : Prime p) (hv : Rough (p + 1) v)
    (h : powersMissHoles S deeper (σ m) p fuel (σ m) d R = true) (deficiency : σ m + d = 2 * m)
    (small : p ^ (e + 1) * v ≤ R) : ¬ HitsHole S (m * (p ^ (e + 1) * v)) := by
  rw [show m * (p ^ (e + 1) * v) = m * p ^ (0 + 1) * (p ^ e * v) by grind]
  exact powersMissHoles_sound sound hm hp hv (by simpa using h) (by simpa using deficiency) small

/-- The least prime of a cofactor that hits a hole is not far below the center. A smaller one would
end the number, with an abundance above the holes. -/
theorem HitsHole.div_le (hit : HitsHole S (m * u)) (hm : Smooth p m) (least : IsLeastPrime p u)
    (deficiency : σ m + d = 2 * m) : (σ m - S.start) / d ≤ p := by
  obtain ⟨w, rfl⟩ := least.dvd
  have abundance : σ (m * p) + d * p = 2 * (m * p) + σ m := by
    rw [σ_mul_prime least.prime (hm.not_dvd least.prime (Nat.le_refl p)), ← Nat.mul_assoc,
      ← deficiency]
    grind
  refine Nat.div_le_of_le_mul (Nat.le_of_not_lt fun far => ?_)
  rw [← Nat.mul_assoc] at hit
  rw [hit.primitive.eq_one hit.pos (by omega), Nat.mul_one] at hit
  have := hit.lt_start
  omega

/-- **The inner search is sound.** -/
theorem missesHoles_sound (table : primes.Sound) (S : Solid) (fuel : Nat) :
    InnerSound S (missesHoles primes S fuel) := by
  induction fuel with
  | zero => exact fun _ _ _ _ _ h => nomatch h
  | succ fuel ih =>
    intro m d R low u h hm deficiency hu small hit
    have solution := hit.congruence hm hu deficiency
    have abundant := hit.abundant
    rw [missesHoles, Bool.or_eq_true] at h
    obtain no_solution | suspects := h
    · have := noSolution_sound no_solution hu.pos small (by omega) (.inl solution)
      exact Nat.not_le_of_lt hit.lt_start this
    obtain rfl | ⟨p, e, v, hp, above, hv, rfl⟩ := hu.cases
    · rw [Nat.mul_one] at abundant
      omega
    have least := isLeastPrime_pow_mul hp hv e
    replace hm := hm.mono above
    have searched := allSuspects_sound table suspects least
      (Nat.max_le.2 ⟨above, hit.div_le hm least deficiency⟩)
      (lt_reachLimit table hm least.rough small deficiency abundant _) small
      (Nat.lt_of_lt_of_le hm.pos (le_σ m)) solution hit.in_hole
    exact powersMissHoles_sound_of_start ih hm hp hv searched deficiency small hit

end OddWeird.Size
