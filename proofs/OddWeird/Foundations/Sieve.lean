import OddWeird.Foundations.Primes
import Search.Common.Sieve

/-!
# The sieve never skips a prime
-/

namespace OddWeird

/-- No prime is marked. -/
def Sieve.Sound (s : Sieve) : Prop :=
  ∀ i (inside : i < s.marks.size), s.marks[i] ≠ 0 → ¬ Prime (s.low + i)

variable {s : Sieve} {marks : ByteArray} {low p x : Nat}

/-- A number with a small proper factor is not prime. -/
theorem not_prime_of_hasSmallFactor (h : hasSmallFactor x = true) : ¬ Prime x := by
  obtain ⟨p, -, factor⟩ := List.any_eq_true.1 h
  simp only [Bool.and_eq_true, beq_iff_eq, decide_eq_true_eq] at factor
  exact not_prime_of_dvd (Nat.dvd_of_mod_eq_zero factor.1.1) factor.1.2 factor.2

/-- A composite number may be marked. -/
theorem Sieve.Sound.mark {index : Nat} (h : Sieve.Sound ⟨low, marks⟩)
    (composite : ¬ Prime (low + index)) : Sieve.Sound ⟨low, marks.set! index 1⟩ := by
  intro i inside marked
  by_cases same : index = i
  · exact same ▸ composite
  have inside' : i < marks.data.size := by
    simpa [ByteArray.set!, ← ByteArray.size_data] using inside
  have unchanged : (marks.set! index 1)[i] = marks[i] := Array.getElem_setIfInBounds_ne inside' same
  exact h i inside' (unchanged ▸ marked)

/-- The multiples of `p` above `p` may be marked. -/
theorem markEvery_sound {count index : Nat} (h : Sieve.Sound ⟨low, marks⟩) (above_one : 1 < p)
    (dvd : p ∣ low + index) (above : p < low + index) :
    Sieve.Sound ⟨low, markEvery p count index marks⟩ := by
  induction count generalizing index marks with
  | zero => exact h
  | succ count ih =>
    have next_dvd : p ∣ low + (index + p) := Nat.add_assoc .. ▸ Nat.dvd_add dvd (Nat.dvd_refl p)
    exact ih (h.mark (not_prime_of_dvd dvd above_one above)) next_dvd (by omega)

/-- `markMultiples` starts at a multiple of `p` that is above `p` and not before the segment. -/
theorem markMultiples_sound (h : Sieve.Sound ⟨low, marks⟩) (above_one : 1 < p) :
    Sieve.Sound ⟨low, markMultiples low p marks⟩ := by
  have inside : low ≤ p * max p ((low + p - 1) / p) := by
    have := Nat.lt_mul_div_succ (low + p - 1) (b := p) (by omega)
    have := Nat.mul_le_mul_left p (Nat.le_max_right p ((low + p - 1) / p))
    grind
  apply markEvery_sound h above_one <;> rw [Nat.add_sub_cancel' inside]
  · exact Nat.dvd_mul_right ..
  · exact (Nat.lt_mul_iff_one_lt_right (by omega)).2 (by omega)

/-- `markAll` marks no prime. -/
theorem markAll_sound {count : Nat} (h : Sieve.Sound ⟨low, marks⟩) :
    Sieve.Sound ⟨low, markAll low count marks⟩ := by
  induction count generalizing marks with
  | zero => exact h
  | succ count ih =>
    apply ih
    split
    · exact h
    · exact markMultiples_sound h (by omega)

/-- A sieved segment has no mark on a prime. -/
theorem Sieve.segment_sound {length : Nat} : (Sieve.segment low length).Sound :=
  markAll_sound fun _ inside marked => absurd (Array.getElem_replicate inside) marked

/-- A number that a sound sieve calls composite is not prime. -/
theorem Sieve.Sound.not_prime (h : s.Sound) (composite : s.isComposite x = true) : ¬ Prime x := by
  unfold Sieve.isComposite at composite
  split at composite
  next inside => exact Nat.add_sub_cancel' inside.1 ▸ h _ inside.2 (bne_iff_ne.1 composite)
  next => exact not_prime_of_hasSmallFactor composite

/-- The next possible prime from `x` on is at least `x`. -/
theorem Sieve.le_next : x ≤ s.next x := by
  unfold Sieve.next
  generalize 1000 = fuel
  fun_induction Sieve.skip s fuel x <;> omega

/-- `Sieve.next` passes no prime. -/
theorem Sieve.Sound.next_le (h : s.Sound) (hp : Prime p) (le : x ≤ p) : s.next x ≤ p := by
  unfold Sieve.next
  generalize 1000 = fuel
  fun_induction Sieve.skip s fuel x with
  | case1 | case3 => exact le
  | case2 x _ composite ih =>
    exact ih (Nat.lt_of_le_of_ne le fun same => h.not_prime composite (same ▸ hp))

end OddWeird
