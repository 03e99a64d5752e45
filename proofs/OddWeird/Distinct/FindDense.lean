import OddWeird.Distinct.Dense
import OddWeird.Foundations.Prefix

/-!
# Finding that a number is dense

`Density.find` works from a list of the divisors. This file proves that what it finds is true.
-/

namespace OddWeird.Distinct

open List

variable {D : Density} {M : Prefix} {l : List Nat} {m start x y : Nat}

/-- Each bit of `sumBits l` stands for a subset sum of l. -/
theorem subsetSum_of_testBit (h : (sumBits l).testBit x) : SubsetSum l x := by
  induction l generalizing x with
  | nil =>
    rw [sumBits, Nat.testBit_one_eq_true_iff_self_eq_zero] at h
    exact h ▸ SubsetSum.zero []
  | cons d rest ih =>
    simp only [sumBits, Nat.testBit_or, Nat.testBit_shiftLeft, Bool.or_eq_true, Bool.and_eq_true,
      decide_eq_true_eq] at h
    obtain without_d | ⟨le, with_d⟩ := h
    · exact (ih without_d).skip d
    · exact Nat.add_sub_cancel' le ▸ (ih with_d).cons d

/-- `sumUpTo` never falls as its bound grows. -/
theorem sumUpTo_mono (l : List Nat) (le : x ≤ y) : sumUpTo l x ≤ sumUpTo l y := by
  unfold sumUpTo
  induction l <;> grind

/-- `staysAhead` has checked every y that it jumps over. -/
theorem staysAhead_sound {fuel : Nat} (h : staysAhead l m start fuel x) (above : x ≤ y)
    (below : 2 * y < m) : y + 2 * start < sumUpTo l y := by
  induction fuel generalizing x with
  | zero => simp [staysAhead] at h
  | succ fuel ih =>
    simp only [staysAhead, Bool.or_eq_true, Bool.and_eq_true, decide_eq_true_eq] at h
    obtain finished | ⟨-, later⟩ := h
    · omega
    by_cases jumped_over : y < sumUpTo l x - 2 * start
    · have := sumUpTo_mono l above
      omega
    · exact ih later (by omega)

/-- The listed divisors of m up to a y below m are all of its divisors up to y. -/
theorem filter_divisors_perm (hM : M.Represents m) (below : y < m) :
    M.divisors.get.filter (· ≤ y) ~ divisorsUpTo m y := by
  apply (hM.divisors_perm.filter _).trans
  apply (perm_ext_iff_of_nodup ((nodup_properDivisors m).sublist filter_sublist)
    (nodup_divisorsUpTo m y)).2
  grind [mem_properDivisors, mem_divisorsUpTo]

/-- Subset sums are symmetric, so a run that reaches the middle goes on to the other end. -/
theorem hasRun_of_lower_half (h : ∀ x, start ≤ x → x ≤ l.sum / 2 → SubsetSum l x) :
    HasRun l start := by
  intro x above below
  by_cases lower : x ≤ l.sum / 2
  · exact h x above lower
  · have mirrored := (h (l.sum - x) (by omega) (by omega)).complement
    rwa [show l.sum - (l.sum - x) = x by omega] at mirrored

/-- `Density.withThreshold` is sound. -/
theorem Density.withThreshold_sound {threshold : Nat} (hM : M.Represents m)
    (found : Density.withThreshold M threshold = some D) : IsDense D m := by
  unfold Density.withThreshold at found
  extract_lets divisors small bits holes start at found
  rw [Option.ite_some_none_eq_some, hM.value_eq] at found
  obtain ⟨⟨threshold_lt, start_le, checked⟩, rfl⟩ := found
  have sums : ∀ x, x ≤ small.sum / 2 → x ∉ holes → SubsetSum small x := fun x lower no_hole =>
    subsetSum_of_testBit (by simpa [holes, Nat.lt_succ_of_le lower] using no_hole)
  have hole_lt : ∀ x ∈ holes, x < start := fun x member =>
    Nat.lt_succ_of_le (le_max?_getD_of_mem member)
  have small_ahead : threshold + 2 * start < small.sum :=
    staysAhead_sound checked (Nat.le_refl _) threshold_lt
  refine ⟨threshold_lt, start_le, ?low_sums, ?small_run, ?ahead⟩
  case low_sums =>
    intro x (low : x < start) no_hole
    exact ((sums x (by omega) no_hole).sublist filter_sublist).perm hM.divisors_perm
  case small_run =>
    have run : HasRun small start := hasRun_of_lower_half fun x above lower =>
      sums x lower fun member => Nat.not_le_of_lt (hole_lt x member) above
    exact run.perm (filter_divisors_perm hM (by omega))
  case ahead =>
    intro y above below
    rw [← (filter_divisors_perm hM (by omega)).sum_nat]
    exact staysAhead_sound checked above below

/-- `Density.find` is sound. -/
theorem Density.find_sound (hM : M.Represents m) : KnownDense (Density.find M) m := by
  intro D found
  obtain ⟨threshold, -, found⟩ := exists_of_findSome?_eq_some found
  exact Density.withThreshold_sound hM found

end OddWeird.Distinct
