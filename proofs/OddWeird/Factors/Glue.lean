import OddWeird.Foundations.FindSolid

/-!
# Inheritance by larger primes

Let `m` be solid, with a run of length above `L` and no step above `G`. By `IsSolid.inherit`, a new
prime `p` with `p * G ≤ L` keeps it solid. That is too weak here. For example, `3·5·7·11` has
descendants with children up to `m`, while `L / G` is only about `m / 2`.

`IsSolid.glue` reaches `p * G ≤ L + m`. It first glues the two divisors `p` and `m` to the run,
which makes the run about twice as long, and only then adds the other multiples of `p`.
-/

namespace OddWeird

open List

variable {S : Solid} {L b low m n p x y : Nat}

/-- A sum of distinct proper divisors either uses the divisor 1 or does not. So it is at most 1
above a sum of the other proper divisors. -/
theorem DivisorSum.without_one (h : DivisorSum x b) (two_le : 2 ≤ x) :
    ∃ c, SubsetSum ((properDivisors x).erase 1) c ∧ c ≤ b ∧ b ≤ c + 1 := by
  have one_mem : 1 ∈ properDivisors x := mem_properDivisors.2 ⟨two_le, Nat.one_dvd x⟩
  obtain ⟨chosen, sublist, rfl⟩ := SubsetSum.perm h (perm_cons_erase one_mem)
  obtain unused | ⟨others, rfl, used⟩ := sublist_cons_iff.1 sublist
  · exact ⟨chosen.sum, ⟨chosen, unused, rfl⟩, by omega, by omega⟩
  · exact ⟨others.sum, ⟨others, used, rfl⟩, by simp, by simp [Nat.add_comm]⟩

/-- Let `x` be solid, and let `width ≥ p * G`. Then `p` times the proper divisors of `x` other than
1 have a sum that is at most `width + p` below any given `y`, up to `y = p * aliquot x + width`. -/
theorem IsSolid.exists_multiple_below {width : Nat} (h : IsSolid S x) (pos : 0 < p)
    (wide : p * S.gap ≤ width) (le : y ≤ p * aliquot x + width) :
    ∃ c, SubsetSum ((properDivisors x).erase 1) c ∧ p * c ≤ y ∧ y ≤ p * c + p + width := by
  have near : ∃ b, DivisorSum x b ∧ p * b ≤ y ∧ y ≤ p * b + width := by
    by_cases top : p * aliquot x ≤ y
    · exact ⟨aliquot x, SubsetSum.total _, top, le⟩
    obtain ⟨b, sum, below, close⟩ := h.steps (x := y / p) (Nat.div_le_of_le_mul (by omega))
    rw [Nat.le_div_iff_mul_le pos] at below
    rw [Nat.div_lt_iff_lt_mul pos] at close
    exact ⟨b, sum, by grind, by grind⟩
  obtain ⟨b, sum, _, _⟩ := near
  obtain ⟨c, others, below, close⟩ := sum.without_one h.two_le
  have : p * c ≤ p * b := Nat.mul_le_mul_left p below
  have : p * b ≤ p * c + p := Nat.mul_le_mul_left p close
  exact ⟨c, others, by omega, by omega⟩

/-- One step of `IsSolid.glue`. Let `m` and `x` be solid, and let the proper divisors of `n` be the
divisors of `m` and `p` times the proper divisors of `x`. Then the run of `m` extends to `n`. -/
theorem IsSolid.glue_run (hm : IsSolid S m) (hx : IsSolid S x) (pos : 0 < p)
    (divisors : (m :: properDivisors m) ++ (properDivisors x).map (p * ·) ~ properDivisors n)
    (length : L + 2 * S.start ≤ aliquot m) (p_glues : p ≤ L) (m_glues : m ≤ L + p)
    (rest_glues : p * S.gap ≤ L + m) : HasRun (properDivisors n) S.start := by
  have sum_eq : (properDivisors m).sum = aliquot m := rfl
  have run : HasRun (properDivisors m) S.start := fun _ above below => hm.run above below
  have long_run : HasRun (m :: p :: properDivisors m) S.start :=
    (run.cons (by omega)).cons (by rw [sum_cons]; omega)
  have one_mem : 1 ∈ properDivisors x := mem_properDivisors.2 ⟨hx.two_le, Nat.one_dvd x⟩
  have regrouped : (m :: p :: properDivisors m) ++ ((properDivisors x).erase 1).map (p * ·) ~
      properDivisors n := by
    refine .trans (.cons m ?_) divisors
    refine .trans ?_ (((perm_cons_erase one_mem).map _).symm.append_left _)
    simpa using perm_middle.symm
  have total : (properDivisors n).sum = m + aliquot m + p * aliquot x := by
    rw [← divisors.sum_nat, sum_append, sum_cons, sum_map_mul, sum_eq, aliquot.eq_1 x]
  intro y above below
  obtain ⟨c, others, _, _⟩ := hx.exists_multiple_below (y := y - S.start)
    (width := aliquot m - 2 * S.start + m) pos (by omega) (by omega)
  have in_run := long_run (y - p * c) (by omega) (by simp only [sum_cons]; omega)
  have whole := (in_run.append (others.map_mul p)).perm regrouped
  rwa [Nat.sub_add_cancel (by omega)] at whole

/-- *Glue once more.* Let `m` be solid, with a run of length above `L`. Let `p` be a new prime with
`p ≤ L`, `m ≤ L + p` and `p * G ≤ L + m`. Then each `m * p ^ e` is solid, with no new hole. -/
theorem IsSolid.glue (h : IsSolid S m) (smooth : Smooth low m) (hp : Prime p) (le : low ≤ p)
    (length : L + 2 * S.start ≤ aliquot m) (p_glues : p ≤ L) (m_glues : m ≤ L + p)
    (rest_glues : p * S.gap ≤ L + m) (e : Nat) : IsSolid S (m * p ^ e) := by
  induction e with
  | zero => simpa using h
  | succ e ih =>
    have divisors := properDivisors_step hp (smooth.not_dvd hp le) e
    have run := h.glue_run ih hp.pos divisors length p_glues m_glues rest_glues
    have power_pos : 0 < p ^ (e + 1) := Nat.pow_pos hp.pos
    have larger : m ≤ m * p ^ (e + 1) := Nat.le_mul_of_pos_right m power_pos
    exact {
      two_le := Nat.le_trans h.two_le larger
      gap_pos := h.gap_pos
      start_le := Nat.le_trans h.start_le larger
      fits := Nat.le_trans h.fits (aliquot_le_aliquot_mul m power_pos)
      hole_lt := h.hole_lt
      low_steps := fun y below => by
        obtain ⟨z, sum, near⟩ := h.low_steps y below
        exact ⟨z, sum.mul_right power_pos, near⟩
      sums := fun y below no_hole => by
        by_cases above : S.start ≤ y
        · exact run y above below
        · exact (h.sums y (by omega) no_hole).mul_right power_pos }

end OddWeird
