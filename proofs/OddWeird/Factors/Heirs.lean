import OddWeird.Factors.Counting
import OddWeird.Factors.Glue

/-!
# Subtrees in which every prime inherits

If every prime of a cofactor `u` inherits in turn, then `m * u` is solid with the holes of `m`. It
can then be weird only if its abundance is in one of those holes. This file has the two ways in
which the search rules that out: `Heirs.noWeird_of_gcd` and `Heirs.noWeird_of_remainder`.

Both rest on a comparison of two bounds that grow in proportion to the prefix. The primes up to
`bound` inherit, and with `j` factors to come the next prime is below `j * 2m / d`. So the next
prime inherits whenever the deficiency `d` is at least `j * 2m / bound`, a threshold that is the
same for the whole subtree. This is Lemma 15 of `docs/mathematics/inheritance.md`.
-/

namespace OddWeird.Factors

variable {S : Solid} {bound d g j low m p : Nat}

/-- `m` is solid, and its run is so long that each new prime up to `bound` inherits, either by
`IsSolid.inherit` or by `IsSolid.glue`. The inequalities are linear in `m`, `bound` and `L`
together, which is why a child can take them over. -/
structure Heirs (S : Solid) (m bound : Nat) : Prop where
  solid : IsSolid S m
  long_run : ∃ L, L + 2 * S.start ≤ aliquot m ∧
    (bound * S.gap ≤ L ∨ bound ≤ L ∧ bound * S.gap ≤ L + m ∧ m * S.gap ≤ L * (S.gap + 1))

/-- Each new prime up to the bound does inherit, with every exponent. -/
theorem Heirs.isSolid_mul_pow (h : Heirs S m bound) (smooth : Smooth low m) (hp : Prime p)
    (le : low ≤ p) (heir : p ≤ bound) (e : Nat) : IsSolid S (m * p ^ e) := by
  obtain ⟨L, length, cases⟩ := h.long_run
  have : p * S.gap ≤ bound * S.gap := Nat.mul_le_mul_right _ heir
  by_cases ordinary : p * S.gap ≤ L
  · exact h.solid.inherit smooth hp le (by unfold Solid.Inherits; omega) e
  obtain _ | ⟨_, _, _⟩ := cases
  · omega
  have m_glues : m * S.gap ≤ (L + p) * S.gap := by grind
  exact h.solid.glue smooth hp le length (by omega)
    (Nat.le_of_mul_le_mul_right m_glues h.solid.gap_pos) (by omega) e

/-- The sum of the proper divisors grows at least in proportion to the number. -/
theorem aliquot_mul_pow_le (hp : Prime p) (new : ¬ p ∣ m) (e : Nat) :
    aliquot m * p ^ e ≤ aliquot (m * p ^ e) := by
  induction e with
  | zero => simp
  | succ e ih =>
    have := Nat.mul_le_mul_left p ih
    rw [aliquot_step hp new]
    grind

/-- When a prime power inherits, the bound on the heirs grows by that power. -/
theorem Heirs.mul_pow (h : Heirs S m bound) (smooth : Smooth low m) (hp : Prime p) (le : low ≤ p)
    (heir : p ≤ bound) (e : Nat) : Heirs S (m * p ^ e) (bound * p ^ e) := by
  obtain ⟨L, length, cases⟩ := h.long_run
  have scale {a b : Nat} (le : a ≤ b) : a * p ^ e ≤ b * p ^ e := Nat.mul_le_mul_right _ le
  refine ⟨h.isSolid_mul_pow smooth hp le heir e, L * p ^ e, ?_, ?_⟩
  · calc L * p ^ e + 2 * S.start
      _ ≤ L * p ^ e + 2 * S.start * p ^ e :=
        Nat.add_le_add_left (Nat.le_mul_of_pos_right _ (Nat.pow_pos hp.pos)) _
      _ = (L + 2 * S.start) * p ^ e := (Nat.add_mul ..).symm
      _ ≤ aliquot m * p ^ e := scale length
      _ ≤ aliquot (m * p ^ e) := aliquot_mul_pow_le hp (smooth.not_dvd hp le) e
  · simp only [Nat.mul_right_comm _ (p ^ e), ← Nat.add_mul]
    obtain ordinary | ⟨p_glues, rest_glues, m_glues⟩ := cases
    · exact .inl (scale ordinary)
    · exact .inr ⟨scale p_glues, scale rest_glues, scale m_glues⟩

/-- The deficiency `d` is so large that, with `j` factors to come, each prime that can come next
after `m` is below `bound`. -/
def Suffices (d m bound j : Nat) : Prop :=
  j * (2 * m) ≤ bound * d

/-- A deficiency that suffices still does when it is larger, or when fewer factors are to come. -/
theorem Suffices.mono {d' j' : Nat} (h : Suffices d m bound j) (larger : d ≤ d') (fewer : j' ≤ j) :
    Suffices d' m bound j' :=
  calc j' * (2 * m)
    _ ≤ j * (2 * m) := Nat.mul_le_mul_right _ fewer
    _ ≤ bound * d := h
    _ ≤ bound * d' := Nat.mul_le_mul_left _ larger

/-- The same deficiency suffices when the prefix and the bound grow by the same factor. -/
theorem Suffices.scale (h : Suffices d m bound j) (v : Nat) : Suffices d (m * v) (bound * v) j := by
  have := Nat.mul_le_mul_right v h
  unfold Suffices
  grind

/-- If the deficiency suffices, each child that `NoWeird.of_children` asks about is an heir. -/
theorem Suffices.le_bound (h : Suffices d m bound j) (small : p * d < j * (2 * m)) : p ≤ bound :=
  Nat.le_of_lt (Nat.lt_of_mul_lt_mul_right (Nat.lt_of_lt_of_le small h))

/-- `g` divides both `σ m` and `2m`, and none of its multiples is in a hole. -/
structure AvoidsHoles (S : Solid) (m g : Nat) : Prop where
  dvd_sigma : g ∣ σ m
  dvd_double : g ∣ 2 * m
  no_hole : ∀ x, g ∣ x → ¬ S.InHole x

/-- A common divisor of `σ m` and `2m` remains one when a power of a new prime is added. -/
theorem AvoidsHoles.mul_pow (h : AvoidsHoles S m g) (hp : Prime p) (new : ¬ p ∣ m) (e : Nat) :
    AvoidsHoles S (m * p ^ e) g where
  dvd_sigma := σ_mul_pow hp new e ▸ Nat.dvd_mul_right_of_dvd h.dvd_sigma _
  dvd_double := Nat.mul_assoc .. ▸ Nat.dvd_mul_right_of_dvd h.dvd_double _
  no_hole := h.no_hole

/-- `g` divides the deficiency, so a deficient number has a deficiency of at least `g`. -/
theorem AvoidsHoles.le_deficiency (h : AvoidsHoles S m g) (deficient : σ m < 2 * m) :
    g ≤ 2 * m - σ m :=
  Nat.le_of_dvd (by omega) (Nat.dvd_sub h.dvd_double h.dvd_sigma)

/-- *The rule of the common divisor.* Let `g` divide `σ m` and `2m`, and let no multiple of `g` be
in a hole. If the deficiency of `m` suffices for `j` factors, and the deficiency `g` suffices for
`j - 1`, then no weird number extends `m` by at most `j` factors.

The next prime inherits. The longer prefix is pseudoperfect unless it is deficient, and then its
deficiency is at least `g`, so the same argument applies to it. -/
theorem Heirs.noWeird_of_gcd (h : Heirs S m bound) (smooth : Smooth low m)
    (avoids : AvoidsHoles S m g) (next : σ m < 2 * m → Suffices (2 * m - σ m) m bound j)
    (later : Suffices g m bound (j - 1)) : NoWeird m low j := by
  induction j using Nat.strongRecOn generalizing m low bound with | ind j ih =>
  by_cases not_deficient : 2 * m ≤ σ m
  · have no_hole := avoids.no_hole _ (Nat.dvd_sub avoids.dvd_sigma avoids.dvd_double)
    exact .of_pseudoperfect (h.solid.pseudoperfect not_deficient no_hole)
  obtain _ | k := j
  · exact .of_not_abundant (by omega)
  refine .of_children (d := 2 * m - σ m) smooth (by omega) fun p hp le small e rest _ => ?_
  have heir : p ≤ bound := (next (by omega)).le_bound small
  have child_avoids := avoids.mul_pow hp (smooth.not_dvd hp le) (e + 1)
  have child_later := later.scale (p ^ (e + 1))
  exact ih rest (by omega) (h.mul_pow smooth hp le heir _) (smooth.mul_pow hp le _) child_avoids
    (fun deficient => child_later.mono (child_avoids.le_deficiency deficient) (by omega))
    (child_later.mono (Nat.le_refl g) (by omega))

/-- *The rule of the remainder.* Let the deficiency `d` of `m` suffice for one factor. Then the
last prime `q` inherits, and the abundance of `m * q` is `σ m - d * q`, which is at least
`σ m % d`. If that remainder is past all holes, then no `m * q` is weird. -/
theorem Heirs.noWeird_of_remainder (h : Heirs S m bound) (smooth : Smooth low m)
    (deficiency : σ m + d = 2 * m) (next : Suffices d m bound 1) (past_holes : S.start ≤ σ m % d) :
    NoWeird m low 1 := by
  refine .of_children smooth deficiency fun q hq le small e rest _ => ?_
  obtain ⟨rfl, rfl⟩ : e = 0 ∧ rest = 0 := by omega
  have solid : IsSolid S (m * q) := by
    simpa using h.isSolid_mul_pow smooth hq le (next.le_bound small) 1
  have sigma_eq : σ (m * q) + d * q = σ m + 2 * (m * q) := by
    rw [σ_mul_prime hq (smooth.not_dvd hq le), ← Nat.mul_assoc 2, ← deficiency]
    grind
  rw [Nat.zero_add, Nat.pow_one]
  by_cases not_abundant : σ (m * q) ≤ 2 * (m * q)
  · exact .of_not_abundant not_abundant
  refine .of_pseudoperfect (solid.pseudoperfect (by omega) fun in_hole => ?_)
  have same_remainder : (σ m - d * q) % d = σ m % d := Nat.sub_mul_mod (by omega)
  have := Nat.mod_le (σ m - d * q) d
  have := solid.hole_lt _ in_hole
  omega

end OddWeird.Factors
