import OddWeird.Foundations.Divisors

/-!
# Primitive weird numbers

A number is *primitive* here if all its proper divisors are deficient. Every weird number has a
primitive weird divisor, so a search for the least weird number may stop at each prefix that is not
deficient.
-/

namespace OddWeird.Size

variable {k m n : Nat}

/-- All proper divisors of `n` are deficient. -/
def Primitive (n : Nat) : Prop :=
  ∀ k, k ∣ n → k < n → σ k < 2 * k

/-- In a primitive number, a factor is deficient unless it is the whole. -/
theorem Primitive.deficient (h : Primitive (m * k)) (pos : 0 < m) (above_one : 1 < k) :
    σ m < 2 * m :=
  h m (Nat.dvd_mul_right m k) ((Nat.lt_mul_iff_one_lt_right pos).2 above_one)

/-- In a primitive number, nothing follows a factor that is not deficient. -/
theorem Primitive.eq_one (h : Primitive (m * k)) (pos : 0 < m * k) (not_deficient : 2 * m ≤ σ m) :
    k = 1 := by
  have : 0 < k := Nat.pos_of_mul_pos_left pos
  have : 1 < k → σ m < 2 * m := h.deficient (Nat.pos_of_mul_pos_right pos)
  omega

/-- A divisor of a weird number is deficient or weird. -/
theorem weird_of_dvd (weird : Weird n) (dvd : m ∣ n) (not_deficient : 2 * m ≤ σ m) : Weird m := by
  obtain ⟨k, rfl⟩ := dvd
  have not_pseudoperfect : ¬ Pseudoperfect m := fun h => h.not_weird_mul k weird
  have not_perfect : aliquot m ≠ m := fun perfect =>
    not_pseudoperfect ⟨Nat.pos_of_mul_pos_right weird.pos, _, List.Sublist.refl _, perfect⟩
  have abundant : m < aliquot m := by
    unfold σ at not_deficient
    omega
  exact ⟨abundant, not_pseudoperfect⟩

/-- Every weird number has a primitive weird divisor. -/
theorem exists_primitive_dvd (weird : Weird n) : ∃ m, m ∣ n ∧ Weird m ∧ Primitive m := by
  induction n using Nat.strongRecOn with | ind n ih =>
  by_cases smaller : ∃ k, k ∣ n ∧ k < n ∧ 2 * k ≤ σ k
  · obtain ⟨k, dvd, lt, not_deficient⟩ := smaller
    obtain ⟨m, m_dvd, found⟩ := ih k lt (weird_of_dvd weird dvd not_deficient)
    exact ⟨m, Nat.dvd_trans m_dvd dvd, found⟩
  · exact ⟨n, Nat.dvd_refl n, weird,
      fun k dvd lt => Nat.lt_of_not_le fun le => smaller ⟨k, dvd, lt, le⟩⟩

end OddWeird.Size
