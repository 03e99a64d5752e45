import OddWeird.Factors.Heirs
import OddWeird.Foundations.Prefix
import Search.Factors.Children

/-!
# The children that the search leaves out

This file connects the tests of `Search/Factors/Children.lean` with the two rules of
`OddWeird/Factors/Heirs.lean`. The result is `allChildren_sound`: each child in the given range is
either entered, or leads to no weird number.
-/

namespace OddWeird.Factors

variable {S : Solid} {M : Prefix} {bound first g later low m p stop x : Nat}

/-- If `allBetween` succeeds, the test holds for each integer of the range. -/
theorem allBetween_sound {test : Nat → Bool} (h : allBetween first stop test = true)
    (above : first ≤ x) (below : x < stop) : test x = true := by
  fun_induction allBetween first stop test <;> grind

/-- `heirBound` is a bound up to which all new primes inherit. -/
theorem heirs_heirBound (solid : IsSolid S m) (hM : M.Represents m) :
    Heirs S m (heirBound S M) := by
  refine ⟨solid, aliquot m - 2 * S.start, Nat.le_of_eq (Nat.sub_add_cancel solid.fits), ?_⟩
  simp only [heirBound, hM.sigma_eq, hM.value_eq, σ, Nat.add_sub_cancel]
  split
  next m_glues =>
    exact .inr ⟨Nat.min_le_left .., (Nat.le_div_iff_mul_le solid.gap_pos).1 (Nat.min_le_right ..),
      m_glues⟩
  next => exact .inl (Nat.div_mul_le_self ..)

/-- If `missesMultiples` holds, no multiple of `g` is in the interval. -/
theorem missesMultiples_sound {hole : Nat × Nat} (h : missesMultiples g hole = true)
    (dvd : g ∣ x) : ¬ (hole.1 ≤ x ∧ x < hole.2) := by
  intro ⟨_, _⟩
  have last_multiple : (hole.2 - 1) / g * g < hole.1 := of_decide_eq_true h
  have : x / g * g ≤ (hole.2 - 1) / g * g :=
    Nat.mul_le_mul_right g (Nat.div_le_div_right (by omega))
  have : x / g * g = x := Nat.div_mul_cancel dvd
  omega

/-- `p` is a *safe* child of `m`, with at most `later` factors after it: `p` inherits, and `m * p`
has a deficiency that suffices for those factors and is no less than the deficiency of `m`. -/
structure SafeChild (m bound later p : Nat) : Prop where
  heir : p ≤ bound
  past_center : 2 * m ≤ (2 * m - σ m) * p
  next : Suffices ((2 * m - σ m) * p - σ m) m bound later

/-- The children from `firstSafeChild` up to the bound are safe. -/
theorem safeChild_of_le (hM : M.Represents m) (deficient : σ m < 2 * m) (pos : 0 < p)
    (above : firstSafeChild M bound later ≤ p) (heir : p ≤ bound) : SafeChild m bound later p := by
  simp only [firstSafeChild, Prefix.deficiency, hM.sigma_eq, hM.value_eq] at above
  have large := (Nat.div_lt_iff_lt_mul (by omega)).1 above
  rw [Nat.mul_comm p] at large
  have threshold : Suffices (later * (2 * m) / bound + 1) m bound later :=
    Nat.le_of_lt (Nat.lt_mul_div_succ _ (by omega))
  generalize later * (2 * m) / bound = quotient at large threshold
  exact ⟨heir, by omega, threshold.mono (by omega) (Nat.le_refl _)⟩

/-- If `m` has the deficiency `d`, and `p` is a safe child, `m * p` has the deficiency
`d * p - σ m`. -/
theorem SafeChild.deficiency (safe : SafeChild m bound later p) (deficient : σ m < 2 * m)
    (hp : Prime p) (new : ¬ p ∣ m) : σ (m * p) + ((2 * m - σ m) * p - σ m) = 2 * (m * p) := by
  have past_center := safe.past_center
  rw [Nat.sub_mul, Nat.mul_assoc] at past_center ⊢
  rw [σ_mul_prime hp new, Nat.mul_succ]
  omega

/-- No power of a safe child makes `m` abundant. This is Lemma 3 of `docs/mathematics/tree.md`. -/
theorem SafeChild.not_abundant (safe : SafeChild m bound later p) (hp : Prime p) (new : ¬ p ∣ m)
    (e : Nat) : σ (m * p ^ e) ≤ 2 * (m * p ^ e) := by
  have two_le := hp.two_le
  have limit : σ m * p ≤ 2 * m * (p - 1) := by
    have past_center := safe.past_center
    have := Nat.pos_of_ne_zero (n := m) fun zero => new (zero ▸ Nat.dvd_zero p)
    rw [Nat.sub_mul] at past_center
    rw [Nat.mul_sub_one]
    omega
  refine Nat.le_of_mul_le_mul_right (c := p - 1) ?_ (by omega)
  calc σ (m * p ^ e) * (p - 1)
    _ = σ m * (σ (p ^ e) * (p - 1)) := by rw [σ_mul_pow hp new, Nat.mul_assoc]
    _ ≤ σ m * (p ^ e * p) := Nat.mul_le_mul_left _ (σ_pow_le hp (Nat.le_refl p) e)
    _ = σ m * p * p ^ e := by ac_rfl
    _ ≤ 2 * m * (p - 1) * p ^ e := Nat.mul_le_mul_right _ limit
    _ = 2 * (m * p ^ e) * (p - 1) := by ac_rfl

/-- If `gcdDismisses` holds, no safe child leads to a weird number. -/
theorem gcdDismisses_sound (heirs : Heirs S m bound) (hM : M.Represents m) (smooth : Smooth low m)
    (deficient : σ m < 2 * m) (h : gcdDismisses S M bound later = true) (hp : Prime p)
    (le : low ≤ p) (safe : SafeChild m bound later p) : NoWeirdChild m p later := by
  simp only [gcdDismisses, hM.sigma_eq, hM.value_eq, Bool.and_eq_true, decide_eq_true_eq,
    List.all_eq_true] at h
  obtain ⟨gcd_suffices, misses⟩ := h
  have avoids : AvoidsHoles S m (Nat.gcd (σ m) (2 * m)) :=
    ⟨Nat.gcd_dvd_left .., Nat.gcd_dvd_right ..,
      fun x dvd ⟨hole, member, inside⟩ => missesMultiples_sound (misses hole member) dvd inside⟩
  have new := smooth.not_dvd hp le
  intro e rest _
  have child_avoids := avoids.mul_pow hp new (e + 1)
  have child_later := Suffices.scale gcd_suffices (p ^ (e + 1))
  refine (heirs.mul_pow smooth hp le safe.heir _).noWeird_of_gcd (smooth.mul_pow hp le _)
    child_avoids (fun child_deficient => ?_) (child_later.mono (Nat.le_refl _) (by omega))
  by_cases first_power : e = 0
  · have := safe.deficiency deficient hp new
    rw [first_power, Nat.zero_add, Nat.pow_one]
    exact (safe.next.scale p).mono (by omega) (by omega)
  · -- A higher power has used up a second factor, so the deficiency `g` suffices.
    exact child_later.mono (child_avoids.le_deficiency child_deficient) (by omega)

/-- If `lastPrimeMisses` holds for a safe child, neither `m * p * q` nor `m * p ^ 2` is weird. -/
theorem lastPrimeMisses_sound (heirs : Heirs S m bound) (smooth : Smooth low m)
    (deficient : σ m < 2 * m) (h : lastPrimeMisses S.start (σ m) (2 * m - σ m) p = true)
    (hp : Prime p) (le : low ≤ p) (safe : SafeChild m bound 1 p) : NoWeirdChild m p 1 := by
  have new := smooth.not_dvd hp le
  intro e rest _
  obtain ⟨rfl, rfl⟩ | rfl : e = 0 ∧ rest = 1 ∨ rest = 0 := by omega
  · have child_heirs := heirs.mul_pow smooth hp le safe.heir 1
    have child_smooth := smooth.mul_pow hp le 1
    simp only [Nat.zero_add, Nat.pow_one] at child_heirs child_smooth ⊢
    apply child_heirs.noWeird_of_remainder child_smooth (safe.deficiency deficient hp new)
      (safe.next.scale p)
    rw [σ_mul_prime hp new]
    exact of_decide_eq_true h
  · exact .of_not_abundant (safe.not_abundant hp new _)

/-- If `allChildren` succeeds, each prime of its range either was entered with success or leads to
no weird number. -/
theorem allChildren_sound {solid : Option Solid} {enter : Nat → Bool} (hM : M.Represents m)
    (smooth : Smooth low m) (deficient : σ m < 2 * m) (known : ∀ S, solid = some S → IsSolid S m)
    (h : allChildren M solid later first stop enter = true) (hp : Prime p) (le : low ≤ p)
    (above : first ≤ p) (below : p < stop) : enter p = true ∨ NoWeirdChild m p later := by
  obtain _ | S := solid
  · exact .inl (allBetween_sound h above below)
  simp only [allChildren, Bool.and_eq_true] at h
  obtain ⟨⟨before_safe, after_safe⟩, within_safe⟩ := h
  by_cases early : p < firstSafeChild M (heirBound S M) later
  · exact .inl (allBetween_sound before_safe above (by omega))
  by_cases late : heirBound S M < p
  · exact .inl (allBetween_sound after_safe (by omega) below)
  have heirs := heirs_heirBound (known S rfl) hM
  have safe : SafeChild m (heirBound S M) later p :=
    safeChild_of_le hM deficient hp.pos (by omega) (by omega)
  split at within_safe
  next dismisses => exact .inr (gcdDismisses_sound heirs hM smooth deficient dismisses hp le safe)
  split at within_safe
  next one_later =>
    subst one_later
    have tested := allBetween_sound (x := p) within_safe (by omega) (by omega)
    rw [Bool.or_eq_true, Prefix.deficiency, hM.sigma_eq, hM.value_eq] at tested
    obtain misses | entered := tested
    · exact .inr (lastPrimeMisses_sound heirs smooth deficient misses hp le safe)
    · exact .inl entered
  next => exact .inl (allBetween_sound within_safe (by omega) (by omega))

end OddWeird.Factors
