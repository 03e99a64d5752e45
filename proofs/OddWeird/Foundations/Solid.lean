import OddWeird.Foundations.Prefix
import Search.Common.Solid

/-!
# Solid numbers, and inheritance

`Search.Common.Solid` introduces the words *run*, *solid* and *hole*. This file has the two facts
that let a search dismiss a number without listing its divisors.

* `IsSolid.inHole_of_weird`: a solid number is weird only if its abundance lies in a hole.
* `IsSolid.inherit`: if `m` is solid and the new prime `p` is small enough, then `m * p ^ e` is
  solid with the same holes. We say that `p` *inherits* from `m`.
-/

namespace OddWeird

open List

/-- `x` lies in one of the holes of `S`. -/
def Solid.InHole (S : Solid) (x : Nat) : Prop :=
  ∃ hole ∈ S.holes, hole.1 ≤ x ∧ x < hole.2

/-- `n` is solid with the shape `S`. -/
structure IsSolid (S : Solid) (n : Nat) : Prop where
  two_le : 2 ≤ n
  gap_pos : 0 < S.gap
  start_le : S.start ≤ n
  /-- The run is not empty. -/
  fits : 2 * S.start ≤ aliquot n
  /-- The holes lie below the run. -/
  hole_lt : ∀ x, S.InHole x → x < S.start
  /-- Below the run, each integer is less than `S.gap` above a sum. -/
  low_steps : ∀ x, x < S.start → ∃ y, DivisorSum n y ∧ y ≤ x ∧ x < y + S.gap
  /-- Up to the end of the run, each integer outside the holes is a sum. -/
  sums : ∀ x, x + S.start ≤ aliquot n → ¬ S.InHole x → DivisorSum n x

/-- `p` times the widest step between the sums of `m` is at most the length of its run. -/
def Solid.Inherits (S : Solid) (m p : Nat) : Prop :=
  p * S.gap + 2 * S.start ≤ aliquot m + 1

variable {S : Solid} {M : Prefix} {low m n p x : Nat}

/-- No integer from the start of the run on lies in a hole. -/
theorem IsSolid.not_inHole (h : IsSolid S n) (above : S.start ≤ x) : ¬ S.InHole x :=
  fun hole => Nat.not_le_of_lt (h.hole_lt x hole) above

/-- Each integer of the run is a sum of distinct proper divisors. -/
theorem IsSolid.run (h : IsSolid S n) (above : S.start ≤ x) (below : x + S.start ≤ aliquot n) :
    DivisorSum n x :=
  h.sums x below (h.not_inHole above)

/-- Each integer up to the greatest sum is less than `S.gap` above a sum. Past the run, that
follows from the symmetry of the sums. -/
theorem IsSolid.steps (h : IsSolid S n) (le : x ≤ aliquot n) :
    ∃ y, DivisorSum n y ∧ y ≤ x ∧ x < y + S.gap := by
  have := h.fits
  have := h.gap_pos
  by_cases before_run : x < S.start
  · exact h.low_steps x before_run
  by_cases in_run : x + S.start ≤ aliquot n
  · exact ⟨x, h.run (by omega) in_run, by omega, by omega⟩
  by_cases near_run : x + S.start < aliquot n + S.gap
  · exact ⟨aliquot n - S.start, h.run (by omega) (by omega), by omega, by omega⟩
  · obtain ⟨y, mirrored, _, _⟩ := h.low_steps (aliquot n - x + S.gap - 1) (by omega)
    exact ⟨aliquot n - y, mirrored.complement, by omega, by omega⟩

/-- A solid number that is not deficient is pseudoperfect, unless its abundance is in a hole. -/
theorem IsSolid.pseudoperfect (h : IsSolid S n) (not_deficient : 2 * n ≤ σ n)
    (outside : ¬ S.InHole (σ n - 2 * n)) : Pseudoperfect n := by
  have := h.two_le
  have := h.start_le
  have below_end : σ n - 2 * n + S.start ≤ aliquot n := by
    unfold σ at *
    omega
  exact pseudoperfect_of_abundance (by omega) not_deficient (h.sums _ below_end outside)

/-- The abundance of a solid weird number lies in a hole. -/
theorem IsSolid.inHole_of_weird (h : IsSolid S n) (weird : Weird n) : S.InHole (σ n - 2 * n) :=
  Classical.byContradiction fun outside =>
    weird.2 (h.pseudoperfect (Nat.le_of_lt weird.two_mul_lt) outside)

/-! ## Inheritance -/

/-- Each number up to `Solid.largestHeir` meets the condition for inheriting. -/
theorem IsSolid.inherits_of_le (h : IsSolid S m) (hM : M.Represents m)
    (le : p ≤ S.largestHeir M) : S.Inherits m p := by
  rw [Solid.largestHeir, Nat.le_div_iff_mul_le h.gap_pos, hM.sigma_eq, hM.value_eq, σ] at le
  have := h.fits
  unfold Solid.Inherits
  omega

/-- The sums of divisors of `m` are among those of its positive multiples. -/
theorem DivisorSum.mul_right {k : Nat} (h : DivisorSum m x) (pos : 0 < k) :
    DivisorSum (m * k) x := by
  refine h.subset (nodup_properDivisors _) (nodup_properDivisors _) fun d divisor => ?_
  rw [mem_properDivisors] at divisor ⊢
  exact ⟨Nat.lt_of_lt_of_le divisor.1 (Nat.le_mul_of_pos_right m pos),
    Nat.dvd_mul_right_of_dvd divisor.2 k⟩

/-- A positive multiple has at least as large a sum of proper divisors. -/
theorem aliquot_le_aliquot_mul {k : Nat} (m : Nat) (pos : 0 < k) : aliquot m ≤ aliquot (m * k) :=
  (DivisorSum.mul_right (.total _) pos).le_sum

/-- A prefix `m` has a proper divisor that is at least `m / p`, for `p` above its primes. -/
theorem Smooth.le_mul_aliquot (hm : Smooth low m) (two_le : 2 ≤ m) (le : low ≤ p) :
    m ≤ p * aliquot m := by
  obtain ⟨q, hq, dvd⟩ := exists_prime_dvd two_le
  have := hm.lt q hq dvd
  obtain ⟨w, rfl⟩ := dvd
  have smaller : w < q * w :=
    (Nat.lt_mul_iff_one_lt_left (Nat.pos_of_mul_pos_left hm.pos)).2 hq.two_le
  have divisor : w ∈ properDivisors (q * w) := mem_properDivisors.2 ⟨smaller, Nat.dvd_mul_left w q⟩
  exact Nat.mul_le_mul (by omega) (SubsetSum.of_mem divisor).le_sum

/-- The heart of inheritance. Shift the run of `m` by `p` times each sum of `n`. Neighbouring
copies touch, because `p` inherits, so together they cover one long run. -/
theorem IsSolid.exists_add_mul (hm : IsSolid S m) (hn : IsSolid S n) (pos : 0 < p)
    (inherits : S.Inherits m p) (below : x + S.start ≤ aliquot m + p * aliquot n)
    (outside : ¬ S.InHole x) : ∃ a b, DivisorSum m a ∧ DivisorSum n b ∧ x = a + p * b := by
  unfold Solid.Inherits at inherits
  have := hm.fits
  by_cases first_copy : x + S.start ≤ aliquot m
  · exact ⟨x, 0, hm.sums x first_copy outside, .zero _, rfl⟩
  by_cases last_copy : S.start + p * aliquot n ≤ x
  · exact ⟨x - p * aliquot n, aliquot n, hm.run (by omega) (by omega), .total _, by omega⟩
  obtain ⟨b, sum, lower, upper⟩ :=
    hn.steps (x := (x - S.start) / p) (Nat.div_le_of_le_mul (by omega))
  rw [Nat.le_div_iff_mul_le pos, Nat.mul_comm] at lower
  rw [Nat.div_lt_iff_lt_mul pos, Nat.mul_comm, Nat.mul_add] at upper
  exact ⟨x - p * b, b, hm.run (by omega) (by omega), sum, by omega⟩

/-- Inheritance for one more factor `p`. The sums are `a + p * b`, with or without `m`. -/
theorem IsSolid.inherit_step {e : Nat} (h : IsSolid S m) (hm : Smooth low m) (hp : Prime p)
    (le : low ≤ p) (inherits : S.Inherits m p) (previous : IsSolid S (m * p ^ e)) :
    IsSolid S (m * p ^ (e + 1)) := by
  have new := hm.not_dvd hp le
  have power_pos : 0 < p ^ (e + 1) := Nat.pow_pos hp.pos
  have grows : m ≤ m * p ^ (e + 1) := Nat.le_mul_of_pos_right m power_pos
  have total : aliquot (m * p ^ (e + 1)) = aliquot m + m + p * aliquot (m * p ^ e) :=
    aliquot_step hp new e
  have m_glues : m ≤ p * aliquot (m * p ^ e) :=
    Nat.le_trans (hm.le_mul_aliquot h.two_le le)
      (Nat.mul_le_mul_left p (aliquot_le_aliquot_mul m (Nat.pow_pos hp.pos)))
  have := h.fits
  refine ⟨Nat.le_trans h.two_le grows, h.gap_pos, Nat.le_trans h.start_le grows, by omega,
    h.hole_lt, fun x before_run => ?low_steps, fun x below outside => ?sums⟩
  case low_steps =>
    obtain ⟨y, sum, near⟩ := h.low_steps x before_run
    exact ⟨y, sum.mul_right power_pos, near⟩
  apply SubsetSum.perm _ (properDivisors_step hp new e)
  by_cases without_m : x + S.start ≤ aliquot m + p * aliquot (m * p ^ e)
  · obtain ⟨a, b, ha, hb, rfl⟩ := h.exists_add_mul previous hp.pos inherits without_m outside
    exact (ha.skip m).append (hb.map_mul p)
  · obtain ⟨a, b, ha, hb, _⟩ :=
      h.exists_add_mul (x := x - m) previous hp.pos inherits (by omega) (h.not_inHole (by omega))
    rw [show x = m + a + p * b by omega]
    exact (ha.cons m).append (hb.map_mul p)

/-- **Inheritance.** If the new prime `p` inherits from the solid number `m`, then each
`m * p ^ e` is solid with the same shape. -/
theorem IsSolid.inherit (h : IsSolid S m) (hm : Smooth low m) (hp : Prime p) (le : low ≤ p)
    (inherits : S.Inherits m p) (e : Nat) : IsSolid S (m * p ^ e) := by
  induction e with
  | zero => simpa using h
  | succ e ih => exact h.inherit_step hm hp le inherits ih

end OddWeird
