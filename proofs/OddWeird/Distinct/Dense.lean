import OddWeird.Foundations.FindSolid
import Search.Distinct.Dense

/-!
# Dense numbers are weird only with an abundance in a hole

`Search/Distinct/Dense.lean` introduces dense numbers. This file proves the two facts about them.

* `IsDense.mem_holes_of_weird`: a dense weird number has its abundance in a hole. The sums of the
  small divisors hold a *run*, which is a set of consecutive integers. Each further divisor is at
  most the length that the run has by then, so adding it leaves a longer run and no gap.
* `IsDense.mul`: a dense m stays dense when it is multiplied by a small r, whether r is prime to m
  or not. The divisors of m·r up to y include r times the divisors of m up to y/r.

The second fact takes the place of Lemma 33 of `docs/mathematics/families.md`.
-/

namespace OddWeird.Distinct

open List

variable {D : Density} {l l' : List Nat} {A d m n r v y : Nat}

/-! ## Lists with more members -/

/-- A list without repetitions consists of any such part of it, and the other members. -/
theorem perm_filter_append (nodup : l.Nodup) (nodup' : l'.Nodup) (sub : l ⊆ l') :
    l'.filter (· ∉ l) ++ l ~ l' := by
  have distinct : (l'.filter (· ∉ l) ++ l).Nodup :=
    nodup_append.2 ⟨nodup'.sublist filter_sublist, nodup, by grind⟩
  exact (perm_ext_iff_of_nodup distinct nodup').2 (by grind)

/-- Among lists without repetitions, more members give a larger sum. -/
theorem sum_le_of_subset (nodup : l.Nodup) (nodup' : l'.Nodup) (sub : l ⊆ l') : l.sum ≤ l'.sum :=
  ((SubsetSum.total l).subset nodup nodup' sub).le_sum

/-- A run survives any number of new members, if none of them is above its length. -/
theorem hasRun_of_subset (run : HasRun l A) (nodup : l.Nodup) (nodup' : l'.Nodup) (sub : l ⊆ l')
    (small : ∀ d ∈ l', d + 2 * A ≤ l.sum + 1) : HasRun l' A := by
  have with_more : ∀ more : List Nat, more ⊆ l' → HasRun (more ++ l) A := by
    intro more among
    induction more with
    | nil => exact run
    | cons d more ih =>
      rw [cons_subset] at among
      have := small d among.1
      exact (ih among.2).cons (by rw [sum_append]; omega)
  exact (with_more _ filter_sublist.subset).perm (perm_filter_append nodup nodup' sub)

/-! ## The divisors up to a bound -/

/-- The divisors of n that are at most y. -/
def divisorsUpTo (n y : Nat) : List Nat := (range (y + 1)).filter (· ∣ n)

/-- The list `divisorsUpTo n y` holds what its name says. -/
@[simp] theorem mem_divisorsUpTo : d ∈ divisorsUpTo n y ↔ d ≤ y ∧ d ∣ n := by
  simp [divisorsUpTo, Nat.lt_succ_iff]

/-- No divisor is listed twice. -/
theorem nodup_divisorsUpTo (n y : Nat) : (divisorsUpTo n y).Nodup :=
  nodup_range.sublist filter_sublist

/-- The divisors of m are among those of a multiple. -/
theorem divisorsUpTo_subset_mul (m r y : Nat) : divisorsUpTo m y ⊆ divisorsUpTo (m * r) y := by
  intro d member
  rw [mem_divisorsUpTo] at member ⊢
  exact ⟨member.1, Nat.dvd_mul_right_of_dvd member.2 r⟩

/-- The divisors of m·r up to y include r times the divisors of m up to y/r. -/
theorem mul_sum_divisorsUpTo_le (pos : 0 < r) :
    r * (divisorsUpTo m (y / r)).sum ≤ (divisorsUpTo (m * r) y).sum := by
  have distinct : ((divisorsUpTo m (y / r)).map (r * ·)).Nodup :=
    Pairwise.map _ (fun _ _ ne eq => ne (Nat.eq_of_mul_eq_mul_left pos eq)) (nodup_divisorsUpTo ..)
  rw [← sum_map_mul]
  apply sum_le_of_subset distinct (nodup_divisorsUpTo ..)
  intro _ member
  obtain ⟨d, divisor, rfl⟩ := mem_map.1 member
  rw [mem_divisorsUpTo, Nat.le_div_iff_mul_le pos] at divisor
  rw [mem_divisorsUpTo, Nat.mul_comm r d]
  exact ⟨divisor.1, Nat.mul_dvd_mul_right divisor.2 r⟩

/-- The proper divisors of n are its divisors up to n/2. -/
theorem divisorsUpTo_half (pos : 0 < n) : divisorsUpTo n (n / 2) ~ properDivisors n := by
  refine (perm_ext_iff_of_nodup (nodup_divisorsUpTo ..) (nodup_properDivisors n)).2 fun d => ?_
  rw [mem_divisorsUpTo, mem_properDivisors]
  refine and_congr_left fun ⟨c, product⟩ => ⟨by omega, fun proper => ?_⟩
  have two_le : 2 ≤ c := Nat.lt_of_mul_lt_mul_left (a := d) (by omega)
  have : d * 2 ≤ d * c := Nat.mul_le_mul_left d two_le
  omega

/-! ## Dense numbers -/

/-- n is dense, with the threshold, the start and the holes that `D` gives. -/
structure IsDense (D : Density) (n : Nat) : Prop where
  threshold_lt : 2 * D.threshold < n
  start_le : D.start ≤ n
  /-- Each integer below the start is a hole or a sum of distinct proper divisors. -/
  low_sums : ∀ x, x < D.start → x ∉ D.holes → DivisorSum n x
  /-- The sums of the divisors up to the threshold hold a run from the start on. -/
  small_run : HasRun (divisorsUpTo n D.threshold) D.start
  /-- From the threshold to n/2, the sum of the divisors so far stays well ahead. -/
  ahead : ∀ y, D.threshold ≤ y → 2 * y < n → y + 2 * D.start < (divisorsUpTo n y).sum

/-- The run of a dense number extends to the sums of all its proper divisors. -/
theorem IsDense.run (h : IsDense D n) : HasRun (properDivisors n) D.start := by
  have up_to : ∀ y, D.threshold ≤ y → 2 * y ≤ n → HasRun (divisorsUpTo n y) D.start := by
    intro y above below
    induction above with
    | refl => exact h.small_run
    | @step y above ih =>
      have ahead := h.ahead y above (by omega)
      apply hasRun_of_subset (ih (by omega)) (nodup_divisorsUpTo ..) (nodup_divisorsUpTo ..)
      · grind [mem_divisorsUpTo]
      · grind [mem_divisorsUpTo]
  have := h.threshold_lt
  exact (up_to (n / 2) (by omega) (by omega)).perm (divisorsUpTo_half (by omega))

/-- A dense number that is not deficient is pseudoperfect, if its abundance is past the holes. -/
theorem IsDense.pseudoperfect (h : IsDense D n) (past : 2 * n + D.start ≤ σ n) :
    Pseudoperfect n := by
  have := h.threshold_lt
  have := h.start_le
  have sum_eq : σ n = (properDivisors n).sum + n := rfl
  exact pseudoperfect_of_abundance (by omega) (by omega) (h.run _ (by omega) (by omega))

/-- A dense weird number has its abundance in a hole. -/
theorem IsDense.mem_holes_of_weird (h : IsDense D n) (weird : Weird n) :
    σ n - 2 * n ∈ D.holes := by
  have abundant := weird.two_mul_lt
  refine Decidable.byContradiction fun no_hole => weird.2 ?_
  by_cases low : σ n - 2 * n < D.start
  · exact pseudoperfect_of_abundance weird.pos (by omega) (h.low_sums _ low no_hole)
  · exact h.pseudoperfect (by omega)

/-! ## Multiples -/

/-- If r inherits from m, then each factor up to r inherits from each number from m on. -/
theorem Density.inherits_mono (h : D.inherits m r) (larger : m ≤ n) (smaller : v ≤ r) :
    D.inherits n v := by
  have : 2 * D.threshold * v ≤ 2 * D.threshold * r := Nat.mul_le_mul_left _ smaller
  simp only [Density.inherits, decide_eq_true_eq] at h ⊢
  omega

/-- The sum of the divisors of m·r stays ahead. For y below m/2 the divisors of m show it, and for
larger y their multiples by r do. -/
theorem IsDense.ahead_mul (h : IsDense D m) (pos : 0 < r) (inherits : D.inherits m r)
    (above : D.threshold ≤ y) (below : 2 * y < m * r) :
    y + 2 * D.start < (divisorsUpTo (m * r) y).sum := by
  by_cases small : 2 * y < m
  · apply Nat.lt_of_lt_of_le (h.ahead y above small)
    apply sum_le_of_subset (nodup_divisorsUpTo ..) (nodup_divisorsUpTo ..)
    exact divisorsUpTo_subset_mul m r y
  have room : 2 * D.threshold * r ≤ m := of_decide_eq_true inherits
  have quotient_above : D.threshold ≤ y / r := (Nat.le_div_iff_mul_le pos).2 (by grind)
  have quotient_below : 2 * (y / r) < m := by
    have := Nat.div_mul_le_self y r
    exact Nat.lt_of_mul_lt_mul_right (a := r) (by grind)
  have ahead : y / r + 1 + 2 * D.start ≤ (divisorsUpTo m (y / r)).sum := by
    have := h.ahead _ quotient_above quotient_below
    omega
  calc y + 2 * D.start
    _ < r * (y / r + 1) + r * (2 * D.start) :=
      Nat.add_lt_add_of_lt_of_le (Nat.lt_mul_div_succ y pos) (Nat.le_mul_of_pos_left _ pos)
    _ = r * (y / r + 1 + 2 * D.start) := (Nat.mul_add ..).symm
    _ ≤ r * (divisorsUpTo m (y / r)).sum := Nat.mul_le_mul_left r ahead
    _ ≤ (divisorsUpTo (m * r) y).sum := mul_sum_divisorsUpTo_le pos

/-- A dense number times a factor that inherits is dense, with the same data. -/
theorem IsDense.mul (h : IsDense D m) (pos : 0 < r) (inherits : D.inherits m r) :
    IsDense D (m * r) := by
  have larger : m ≤ m * r := Nat.le_mul_of_pos_right m pos
  refine ⟨Nat.lt_of_lt_of_le h.threshold_lt larger, Nat.le_trans h.start_le larger,
    ?low_sums, ?small_run, fun _ => h.ahead_mul pos inherits⟩
  case low_sums =>
    intro x low no_hole
    apply (h.low_sums x low no_hole).subset (nodup_properDivisors _) (nodup_properDivisors _)
    intro d member
    rw [mem_properDivisors] at member ⊢
    exact ⟨by omega, Nat.dvd_mul_right_of_dvd member.2 r⟩
  case small_run =>
    have ahead := h.ahead D.threshold (Nat.le_refl _) h.threshold_lt
    apply hasRun_of_subset h.small_run (nodup_divisorsUpTo ..) (nodup_divisorsUpTo ..)
    · exact divisorsUpTo_subset_mul m r _
    · grind [mem_divisorsUpTo]

/-- If r inherits from a dense m, then m·v is dense for every v with no prime above r. -/
theorem IsDense.mul_smooth (h : IsDense D m) (inherits : D.inherits m r)
    (smooth : Smooth (r + 1) v) : IsDense D (m * v) := by
  induction v using Nat.strongRecOn with | ind v ih =>
  by_cases one : v = 1
  · simpa [one] using h
  have v_pos := smooth.pos
  obtain ⟨p, hp, w, rfl⟩ := exists_prime_dvd (n := v) (by omega)
  have w_pos : 0 < w := Nat.pos_of_mul_pos_left v_pos
  have p_le : p ≤ r := Nat.le_of_lt_succ (smooth.lt p hp (Nat.dvd_mul_right p w))
  have without_p : IsDense D (m * w) :=
    ih w ((Nat.lt_mul_iff_one_lt_left w_pos).2 hp.two_le)
      ⟨w_pos, fun q hq dvd => smooth.lt q hq (Nat.dvd_mul_left_of_dvd dvd p)⟩
  rw [Nat.mul_comm p w, ← Nat.mul_assoc]
  exact without_p.mul hp.pos (D.inherits_mono inherits (Nat.le_mul_of_pos_right m w_pos) p_le)

/-- If `known` holds any data, then n is dense with them. -/
def KnownDense (known : Option Density) (n : Nat) : Prop :=
  ∀ D, known = some D → IsDense D n

/-- `inheritedDensity` is sound. -/
theorem KnownDense.mul {known : Option Density} (h : KnownDense known m) (pos : 0 < r) :
    KnownDense (inheritedDensity known m r) (m * r) := by
  intro D kept
  obtain ⟨eq, inherits⟩ := Option.filter_eq_some_iff.1 kept
  exact (h D eq).mul pos inherits

end OddWeird.Distinct
