import OddWeird.Foundations.NextPrime
import OddWeird.Foundations.Solid
import OddWeird.Size.Congruence
import OddWeird.Size.Primitive
import Search.Size.Exceptions

/-!
# Where `noException` holds, all primes inherit

`Search.Size.Exceptions` gives the argument in words. Throughout, `L` is one less than the length of
the run of `m`, so that `L + 2 * S.start = aliquot m`.
-/

namespace OddWeird.Size

open List

variable {S : Solid} {M : Prefix} {L R d e j low m p q u v w : Nat}

/-- The proper divisors of `m * v` include `v` times those of `m`. -/
theorem mul_aliquot_le (m : Nat) (pos : 0 < v) : v * aliquot m ≤ aliquot (m * v) := by
  have included : (properDivisors m).map (v * ·) ⊆ properDivisors (v * m) := fun _ member => by
    obtain ⟨d, divisor, rfl⟩ := mem_map.1 member
    exact (mul_mem_properDivisors pos).2 divisor
  rw [Nat.mul_comm m v]
  exact (((SubsetSum.total _).map_mul v).subset (nodup_map_properDivisors m pos)
    (nodup_properDivisors _) included).le_sum

/-- A prime that does not inherit from `m * v` is large. -/
theorem mul_lt_of_not_inherits (length : L + 2 * S.start = aliquot m) (pos : 0 < v)
    (fails : ¬ S.Inherits (m * v) q) : v * L < q * S.gap := by
  have grown := mul_aliquot_le m pos
  have : 2 * S.start ≤ v * (2 * S.start) := Nat.le_mul_of_pos_left _ pos
  rw [← length, Nat.mul_add] at grown
  unfold Solid.Inherits at fails
  omega

/-- Either all primes of a cofactor inherit in turn, or it splits as `v * w` before a prime `q` that
does not. -/
theorem isSolid_or_exists_failing (h : IsSolid S m) (hm : Smooth low m) (hu : Rough low u) :
    IsSolid S (m * u) ∨ ∃ v q w, u = v * w ∧ Smooth q (m * v) ∧ Rough q w ∧ w ≠ 1 ∧
      ¬ S.Inherits (m * v) q := by
  revert m
  refine hu.induction (motive := fun low u => ∀ {m}, IsSolid S m → Smooth low m →
    IsSolid S (m * u) ∨ ∃ v q w, u = v * w ∧ Smooth q (m * v) ∧ Rough q w ∧ w ≠ 1 ∧
      ¬ S.Inherits (m * v) q) (fun _ _ h _ => .inl (by simpa using h)) ?_
  intro low p e rest hp above rough ih m h hm
  by_cases inherits : S.Inherits m p
  · obtain solid | ⟨v, q, w, rfl, failing⟩ :=
      ih (h.inherit hm hp above inherits (e + 1)) (hm.mul_pow hp above _)
    · exact .inl (Nat.mul_assoc .. ▸ solid)
    · exact .inr ⟨p ^ (e + 1) * v, q, w, (Nat.mul_assoc ..).symm, Nat.mul_assoc m .. ▸ failing⟩
  · have not_one : p ^ (e + 1) * rest ≠ 1 := fun one =>
      hp.not_dvd_one ⟨p ^ e * rest, by grind⟩
    exact .inr ⟨1, p, _, by simp, by simpa using hm.mono above, rough.pow_mul hp _, not_one,
      by simpa using inherits⟩

/-- A number with primes from `q` on that is below `q ^ (j + 1)` has at most `j` of them. -/
theorem atMostPrimes_of_lt_pow (hw : Rough q w) (small : w < q ^ (j + 1)) : AtMostPrimes j w := by
  have power_le : ∀ (primes : List Nat) w, Rough q w → primes.Nodup →
      (∀ p ∈ primes, Prime p ∧ p ∣ w) → q ^ primes.length ≤ w := by
    intro primes
    induction primes with
    | nil => exact fun _ hw _ _ => hw.pos
    | cons p others ih =>
      intro w hw nodup divide
      obtain ⟨⟨hp, z, rfl⟩, divide⟩ := forall_mem_cons.1 divide
      obtain ⟨fresh, nodup⟩ := nodup_cons.1 nodup
      have rest := ih z (hw.of_dvd (Nat.dvd_mul_left z p)) nodup fun r member => by
        obtain ⟨hr, dvd⟩ := divide r member
        refine ⟨hr, (hr.dvd_mul dvd).resolve_left fun dvd => fresh ?_⟩
        exact hr.eq_of_dvd_pow hp (e := 1) (by simpa using dvd) ▸ member
      rw [length_cons, Nat.pow_succ']
      exact Nat.mul_le_mul (hw.le p hp (Nat.dvd_mul_right p z)) rest
  intro primes nodup divide
  have q_pos : 0 < q := Nat.pos_of_ne_zero fun zero => by simp [zero] at small
  refine Nat.le_of_not_lt fun many => Nat.not_le_of_lt small ?_
  exact Nat.le_trans (Nat.pow_le_pow_right q_pos many) (power_le primes w hw nodup divide)

/-- The first consequence of a failing prime: the part `v` before it is small. -/
theorem le_sqrt_of_failing {G : Nat} (pos : 0 < L) (large : v * L < q * G) (small : v * q ≤ R) :
    v ≤ (R * G / L).sqrt := by
  have square : v * v ≤ R * G / L := by
    rw [Nat.le_div_iff_mul_le pos]
    calc v * v * L
      _ = v * (v * L) := Nat.mul_assoc ..
      _ ≤ v * (q * G) := Nat.mul_le_mul_left v (Nat.le_of_lt large)
      _ = v * q * G := (Nat.mul_assoc ..).symm
      _ ≤ R * G := Nat.mul_le_mul_right G small
  exact Nat.le_of_lt_succ
    (Nat.mul_self_lt_mul_self_iff.1 (Nat.lt_of_le_of_lt square (Nat.lt_succ_sqrt _)))

/-- The second consequence: the deficiency `d` before the failing prime is small, since at most `j`
primes from `q` on make up for it. -/
theorem le_div_of_failing {G : Nat} (pos : 0 < L) (large : v * L < q * G)
    (made_up : q * d < j * (2 * (m * v))) : d ≤ j * (2 * m) * G / L := by
  rw [Nat.le_div_iff_mul_le pos]
  refine Nat.le_of_mul_le_mul_left (c := v) ?_ (Nat.pos_of_ne_zero fun zero => by simp_all)
  calc v * (d * L)
    _ = v * L * d := by ac_rfl
    _ ≤ q * G * d := Nat.mul_le_mul_right d (Nat.le_of_lt large)
    _ = q * d * G := Nat.mul_right_comm ..
    _ ≤ j * (2 * (m * v)) * G := Nat.mul_le_mul_right G (Nat.le_of_lt made_up)
    _ = v * (j * (2 * m) * G) := by grind

/-- If `noException` holds, no primitive abundant `m * v * w` has a prime `q` that fails to inherit
after `m * v`, with `v > 1`. -/
theorem noException_sound (h : noException M S R low = true) (hM : M.Represents m)
    (solid : IsSolid S m) (hm : Smooth low m) (deficient : σ m < 2 * m) (hv : Rough low v)
    (v_ne : v ≠ 1) (smooth : Smooth q (m * v)) (hw : Rough q w) (w_ne : w ≠ 1) (small : v * w ≤ R)
    (primitive : Primitive (m * v * w)) (abundant : 2 * (m * v * w) < σ (m * v * w)) :
    S.Inherits (m * v) q := by
  refine Classical.byContradiction fun fails => ?_
  simp only [noException, hM.deficiency_eq, hM.sigma_eq, hM.value_eq, Bool.and_eq_true,
    decide_eq_true_eq] at h
  have length : σ m - m - 2 * S.start + 2 * S.start = aliquot m := by grind [σ, solid.fits]
  generalize σ m - m - 2 * S.start = L at h length
  generalize (R / low).log2 / _ = j at h
  obtain ⟨⟨L_pos, few_fit⟩, no_solution⟩ := h
  have large : v * L < q * S.gap := mul_lt_of_not_inherits length hv.pos fails
  have low_le : low ≤ v := hv.le_self v_ne
  have low_pos : 0 < low := by
    obtain ⟨p, hp, dvd⟩ := exists_prime_dvd solid.two_le
    exact Nat.zero_lt_of_lt (hm.lt p hp dvd)
  -- At most `j` primes follow `m * v`.
  have q_large : low * L / S.gap ≤ q := by
    have := Nat.mul_le_mul_right L low_le
    exact Nat.div_le_of_le_mul (by grind)
  have w_small : w ≤ R / low := by
    have := Nat.mul_le_mul_right w low_le
    exact (Nat.le_div_iff_mul_le low_pos).2 (by grind)
  have few : AtMostPrimes j w :=
    atMostPrimes_of_lt_pow hw (by have := Nat.pow_le_pow_left q_large (j + 1); omega)
  -- So `v` and the deficiency of `m * v` are small, which the congruence has excluded.
  have still_deficient : σ (m * v) < 2 * (m * v) :=
    primitive.deficient smooth.pos (by have := hw.pos; omega)
  have made_up : q * (2 * (m * v) - σ (m * v)) < j * (2 * (m * v)) :=
    hw.mul_deficiency_lt few (Nat.le_of_lt still_deficient)
      (by rwa [← σ_mul smooth hw, Nat.mul_assoc 2])
  have nearly_perfect := le_div_of_failing L_pos large made_up
  have v_small := le_sqrt_of_failing L_pos large
    (Nat.le_trans (Nat.mul_le_mul_left v (hw.le_self w_ne)) small)
  have equation := congruence (d := 2 * m - σ m) hm hv (by omega)
  have excluded := noSolution_sound (s := aliquot v) (Δ := 2 * (m * v) - σ (m * v)) no_solution
    hv.pos v_small (by omega) (.inr (by omega))
  omega

/-- **No exception.** If `noException` holds and the least prime `p` of a cofactor inherits, then a
primitive abundant number with that cofactor is solid with the shape of `m`. -/
theorem isSolid_of_noException (h : noException M S R low = true) (hM : M.Represents m)
    (solid : IsSolid S m) (hm : Smooth low m) (deficient : σ m < 2 * m) (hp : Prime p)
    (above : low ≤ p) (inherits : S.Inherits m p) (hu : Rough (p + 1) u)
    (small : p ^ (e + 1) * u ≤ R) (primitive : Primitive (m * (p ^ (e + 1) * u)))
    (abundant : 2 * (m * (p ^ (e + 1) * u)) < σ (m * (p ^ (e + 1) * u))) :
    IsSolid S (m * (p ^ (e + 1) * u)) := by
  obtain all_inherit | ⟨v, q, w, rfl, smooth, hw, w_ne, fails⟩ := isSolid_or_exists_failing
    (solid.inherit hm hp above inherits (e + 1)) (hm.mul_pow hp above _) hu
  · rwa [← Nat.mul_assoc]
  rw [Nat.mul_assoc] at smooth fails
  rw [← Nat.mul_assoc _ v w] at small
  rw [← Nat.mul_assoc _ v w, ← Nat.mul_assoc m] at primitive abundant
  have hv : Rough low (p ^ (e + 1) * v) :=
    ((hu.of_dvd (Nat.dvd_mul_right v w)).pow_mul hp _).mono above
  have v_ne : p ^ (e + 1) * v ≠ 1 := fun one => hp.not_dvd_one ⟨p ^ e * v, by grind⟩
  exact absurd (noException_sound h hM solid hm deficient hv v_ne smooth hw w_ne small primitive
    abundant) fails

end OddWeird.Size
