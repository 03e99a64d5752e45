import OddWeird.Foundations.Solid

/-!
# `Solid.find` is sound

`Solid.find` lists the subset sums of the small divisors, as runs, until the other divisors *glue*
on to the middle run (`HasRun.cons`). The proof needs only that each listed run consists of sums.
That the runs are in order, and that they miss no sum, matters for speed alone.
-/

namespace OddWeird

open List

variable {l l' : List Nat} {runs : List (Nat × Nat)} {A a b d m x : Nat} {S : Solid} {M : Prefix}

/-! ## Glue -/

/-- Each integer from `A` to the total less `A` is a subset sum of `l`. -/
def HasRun (l : List Nat) (A : Nat) : Prop :=
  ∀ x, A ≤ x → x + A ≤ l.sum → SubsetSum l x

/-- The order of the entries does not matter for a run. -/
theorem HasRun.perm (h : HasRun l A) (same : l ~ l') : HasRun l' A :=
  fun x above below => (h x above (same.sum_nat ▸ below)).perm same

/-- **Glue.** A new entry that is at most the length of the run makes the run longer, because the
run touches its shifted copy. -/
theorem HasRun.cons (h : HasRun l A) (short : d + 2 * A ≤ l.sum + 1) : HasRun (d :: l) A := by
  intro x above below
  rw [sum_cons] at below
  by_cases old : x + A ≤ l.sum
  · exact (h x above old).skip d
  · rw [show x = d + (x - d) by omega]
    exact (h (x - d) (by omega) (by omega)).cons d

/-- Terms that pass the test `allGlue` glue on one after the other. -/
theorem HasRun.append {length : Nat} {terms : List Nat} (h : HasRun l A)
    (length_eq : length + 2 * A = l.sum + 1) (glue : allGlue length terms = true) :
    HasRun (terms ++ l) A := by
  induction terms generalizing l length with
  | nil => exact h
  | cons d rest ih =>
    simp only [allGlue, Bool.and_eq_true, decide_eq_true_eq] at glue
    exact (ih (h.cons (d := d) (by omega)) (by grind) glue.2).perm perm_middle

/-! ## Lists of runs -/

/-- There are integers from `run.1` to `run.2 - 1`, and all are subset sums of `l`. -/
structure IsRun (l : List Nat) (run : Nat × Nat) : Prop where
  nonempty : run.1 < run.2
  sums : ∀ x, run.1 ≤ x → x < run.2 → SubsetSum l x

/-- The number 0 alone is a run of every list. -/
theorem IsRun.zero (l : List Nat) : IsRun l (0, 1) :=
  ⟨Nat.one_pos, fun _ _ lt => Nat.lt_one_iff.1 lt ▸ .zero l⟩

/-- Joining runs that touch gives runs. -/
theorem joinRuns_sound (first : IsRun l (a, b)) (others : ∀ run ∈ runs, IsRun l run) :
    ∀ run ∈ joinRuns a b runs, IsRun l run := by
  fun_induction joinRuns a b runs with
  | case1 => simpa using first
  | case2 a b next rest touches ih =>
    obtain ⟨second, others⟩ := forall_mem_cons.1 others
    refine ih ⟨by grind [IsRun], fun x above below => ?_⟩ others
    by_cases in_first : x < b
    · exact first.sums x above in_first
    · exact second.sums x (by omega) (by grind)
  | case3 a b next rest _ ih =>
    obtain ⟨second, others⟩ := forall_mem_cons.1 others
    exact forall_mem_cons.2 ⟨first, ih second others⟩

/-- `addTerm` gives runs of the list with the new entry. -/
theorem addTerm_sound (h : ∀ run ∈ runs, IsRun l run) (d : Nat) :
    ∀ run ∈ addTerm runs d, IsRun (d :: l) run := by
  refine joinRuns_sound (.zero _) fun run member => ?_
  obtain old | shifted := mem_merge.1 member
  · exact ⟨(h run old).nonempty, fun x above below => ((h run old).sums x above below).skip d⟩
  · obtain ⟨run, old, rfl⟩ := mem_map.1 shifted
    refine ⟨Nat.add_lt_add_right (h run old).nonempty d, fun x above below => ?_⟩
    dsimp only at above below
    rw [show x = d + (x - d) by omega]
    exact ((h run old).sums (x - d) (by omega) (by omega)).cons d

/-! ## Holes -/

/-- Each hole ends by `A`, and begins just after a sum. -/
theorem holesBetween_bounds {position : Nat} (h : ∀ run ∈ runs, IsRun l run)
    (before : SubsetSum l (position - 1)) :
    ∀ hole ∈ holesBetween position A runs, hole.2 ≤ A ∧ SubsetSum l (hole.1 - 1) := by
  have last : ∀ run, IsRun l run → SubsetSum l (run.2 - 1) := fun run h => by
    have := h.nonempty
    exact h.sums _ (by omega) (by omega)
  fun_induction holesBetween position A runs <;> grind

/-- Each integer from `position` to `A - 1` is a sum or lies in a hole. -/
theorem holesBetween_covers {position : Nat} (h : ∀ run ∈ runs, IsRun l run)
    (above : position ≤ x) (below : x < A) (missing : ¬ SubsetSum l x) :
    ∃ hole ∈ holesBetween position A runs, hole.1 ≤ x ∧ x < hole.2 := by
  have outside : ∀ run ∈ runs, x < run.1 ∨ run.2 ≤ x := fun run member => by
    have := (h run member).sums x
    grind
  clear h
  fun_induction holesBetween position A runs <;> simp_all <;> grind

/-- No hole is wider than the widest. -/
theorem le_widestHole {holes : List (Nat × Nat)} {hole : Nat × Nat} (h : hole ∈ holes) :
    hole.2 - hole.1 ≤ widestHole holes := by
  induction holes <;> grind [widestHole]

/-- A deficient number with a long run is solid, with the holes that any of its runs leave. -/
theorem isSolid_ofRuns (two_le : 2 ≤ m) (deficient : σ m < 2 * m) (fits : 2 * A ≤ aliquot m)
    (long : HasRun (properDivisors m) A) (h : ∀ run ∈ runs, IsRun (properDivisors m) run) :
    IsSolid (.ofRuns A runs) m := by
  have bounds := holesBetween_bounds (position := 1) (A := A) h (.zero _)
  have covers : ∀ x, x < A → ¬ DivisorSum m x → (Solid.ofRuns A runs).InHole x :=
    fun x below missing =>
      holesBetween_covers h (Nat.pos_of_ne_zero fun zero => missing (zero ▸ .zero _)) below missing
  refine ⟨two_le, Nat.succ_pos _, ?start_le, fits, ?hole_lt, ?low_steps, ?sums⟩
  case start_le =>
    unfold σ at deficient
    show A ≤ m
    omega
  case hole_lt =>
    rintro x ⟨hole, member, -, below⟩
    exact Nat.lt_of_lt_of_le below (bounds hole member).1
  case low_steps =>
    intro x below
    by_cases sum : DivisorSum m x
    · exact ⟨x, sum, Nat.le_refl x, Nat.lt_add_of_pos_right (Nat.succ_pos _)⟩
    obtain ⟨hole, member, _, _⟩ := covers x below sum
    have narrow : hole.2 - hole.1 < (Solid.ofRuns A runs).gap :=
      Nat.lt_succ_of_le (le_widestHole member)
    exact ⟨hole.1 - 1, (bounds hole member).2, by omega, by omega⟩
  case sums =>
    intro x below outside
    by_cases before_run : x < A
    · exact Classical.byContradiction fun missing => outside (covers x before_run missing)
    · exact long x (by omega) below

/-! ## The scan -/

/-- `Solid.scan` is sound, when it has been through the divisors `l` and has `rest` to go. -/
theorem Solid.scan_sound {rest : List Nat} (two_le : 2 ≤ m) (deficient : σ m < 2 * m)
    (split : rest ++ l ~ properDivisors m) (h : ∀ run ∈ runs, IsRun l run)
    (found : Solid.scan rest runs l.sum = some S) : IsSolid S m := by
  induction rest generalizing l runs with
  | nil => contradiction
  | cons d rest ih =>
    replace h := addTerm_sound h d
    replace split : rest ++ d :: l ~ properDivisors m := perm_middle.trans split
    simp only [Solid.scan, show l.sum + d = (d :: l).sum by grind] at found
    generalize d :: l = l at h split found
    split at found
    next => contradiction
    next start stop middle =>
    split at found
    next stops =>
      obtain ⟨symmetric, -, glue⟩ := stops
      obtain ⟨nonempty, sums⟩ := h _ (mem_of_getElem? middle)
      dsimp only at nonempty sums
      have short : HasRun l start := fun x above below => sums x above (by omega)
      have total : rest.sum + l.sum = aliquot m := by simpa [aliquot] using split.sum_nat
      cases found
      refine isSolid_ofRuns two_le deficient (by omega) ((short.append (by omega) glue).perm split)
        fun run member => ⟨(h run member).nonempty, fun x above below => ?_⟩
      exact (((h run member).sums x above below).sublist (sublist_append_right ..)).perm split
    next =>
      split at found
      next => contradiction
      next => exact ih split h found

/-- A shape that `Solid.find` returns is right. -/
theorem Solid.find_sound (hM : M.Represents m) (found : Solid.find M = some S) : IsSolid S m := by
  rw [Solid.find, hM.sigma_eq, hM.value_eq, Option.ite_none_right_eq_some] at found
  obtain ⟨deficient, found⟩ := found
  have not_one : m ≠ 1 := by
    rintro rfl
    rw [hM.divisors_perm.eq_nil] at found
    contradiction
  exact scan_sound (l := []) (by omega) deficient (by simpa using hM.divisors_perm)
    (by simpa using IsRun.zero []) found

end OddWeird
