import OddWeird.Foundations.Divisors

/-!
# The bound on the next prime

A deficient prefix needs a cofactor `u` with a large enough `σ u / u` to become abundant. If `u` has
few primes, they cannot all be large. This is Lemma 2 of `docs/mathematics/tree.md`, and it is why
a search with a bound on the number of primes has only finitely many choices for the next one.
-/

namespace OddWeird

variable {a b j k low p u v : Nat}

/-- `u` has at most `k` distinct primes. -/
def AtMostPrimes (k u : Nat) : Prop :=
  ∀ primes : List Nat, primes.Nodup → (∀ p ∈ primes, Prime p ∧ p ∣ u) → primes.length ≤ k

/-- The bound on the number of primes may be raised. -/
theorem AtMostPrimes.mono (h : AtMostPrimes k u) (le : k ≤ j) : AtMostPrimes j u :=
  fun primes nodup dvd => Nat.le_trans (h primes nodup dvd) le

/-- A prime that divides a product of primes is one of them. -/
theorem Prime.mem_of_dvd_prod {factors : List Nat} (hp : Prime p) (prime : ∀ q ∈ factors, Prime q)
    (dvd : p ∣ factors.prod) : p ∈ factors := by
  induction factors with
  | nil => exact absurd dvd hp.not_dvd_one
  | cons q rest ih =>
    rw [List.forall_mem_cons] at prime
    obtain dvd_first | dvd_rest := hp.dvd_mul dvd
    · exact List.mem_cons.2 (.inl (hp.eq_of_dvd_pow (e := 1) prime.1 (by simpa using dvd_first)))
    · exact List.mem_cons_of_mem q (ih prime.2 dvd_rest)

/-- A product of `k` primes has at most `k` distinct primes. -/
theorem AtMostPrimes.of_prod {factors : List Nat} (prime : ∀ p ∈ factors, Prime p) :
    AtMostPrimes factors.length factors.prod :=
  fun _ nodup dvd =>
    nodup.length_le_of_subset fun p member =>
      (dvd p member).1.mem_of_dvd_prod prime (dvd p member).2

/-- The first prime power of a cofactor uses up one of its distinct primes. -/
theorem AtMostPrimes.of_pow_mul {e : Nat} (h : AtMostPrimes k (p ^ (e + 1) * v)) (hp : Prime p)
    (hv : Rough (p + 1) v) : 0 < k ∧ AtMostPrimes (k - 1) v := by
  have with_first : ∀ primes : List Nat, primes.Nodup → (∀ q ∈ primes, Prime q ∧ q ∣ v) →
      primes.length < k := by
    intro primes nodup dvd
    have new : p ∉ primes := fun member => hv.not_dvd hp (dvd p member).2
    refine h (p :: primes) (List.nodup_cons.2 ⟨new, nodup⟩) (List.forall_mem_cons.2 ⟨?_, ?_⟩)
    · exact ⟨hp, p ^ e * v, by grind⟩
    · exact fun q member => ⟨(dvd q member).1, Nat.dvd_mul_left_of_dvd (dvd q member).2 _⟩
  exact ⟨with_first [] (by simp) (by simp),
    fun primes nodup dvd => Nat.le_sub_one_of_lt (with_first primes nodup dvd)⟩

/-- If `u` has at most `k` distinct primes, all from `low` on, then `σ u / u` is at most
`low / (low - k)`. The reason is that the product of the `k` fractions `low / (low - 1)`,
`(low - 1) / (low - 2)` and so on telescopes. -/
theorem Rough.σ_mul_sub_le (h : Rough low u) (few : AtMostPrimes k u) :
    σ u * (low - k) ≤ u * low := by
  induction k generalizing low u with
  | zero =>
    obtain rfl | ⟨p, e, v, hp, -, hv, rfl⟩ := h.cases
    · simp
    · exact absurd (few.of_pow_mul hp hv).1 (Nat.lt_irrefl 0)
  | succ k ih =>
    obtain rfl | ⟨p, e, v, hp, le, hv, rfl⟩ := h.cases
    · simp
    have rest : σ v * (low - 1 - k) ≤ v * (low - 1) :=
      ih (hv.mono (by omega)) (few.of_pow_mul hp hv).2
    calc σ (p ^ (e + 1) * v) * (low - (k + 1))
      _ = σ (p ^ (e + 1)) * (σ v * (low - 1 - k)) := by
        rw [σ_pow_mul hp hv, Nat.mul_assoc, Nat.sub_sub, Nat.add_comm 1 k]
      _ ≤ σ (p ^ (e + 1)) * (v * (low - 1)) := Nat.mul_le_mul_left _ rest
      _ = σ (p ^ (e + 1)) * (low - 1) * v := by ac_rfl
      _ ≤ p ^ (e + 1) * low * v := Nat.mul_le_mul_right _ (σ_pow_le hp le _)
      _ = p ^ (e + 1) * v * low := by ac_rfl

/-- **The bound on the next prime.** Let `u` have at most `k` distinct primes, all from `p` on, and
let `σ u / u` be above `b / a`. Then `p * (b - a) < k * b`.

For an abundant `m * u`, take `a = σ m` and `b = 2 * m`. Then `b - a` is the deficiency `d` of `m`,
and the bound reads `p < k * (σ m / d + 1)`. Here `a ≤ b` says that `m` is not abundant. -/
theorem Rough.mul_deficiency_lt (h : Rough p u) (few : AtMostPrimes k u) (le : a ≤ b)
    (abundant : b * u < a * σ u) : p * (b - a) < k * b := by
  have a_pos : 0 < a := Nat.pos_of_mul_pos_right (Nat.zero_lt_of_lt abundant)
  obtain small | large := Nat.lt_or_ge k p
  · have bound : b * (p - k) * u < a * p * u :=
      calc b * (p - k) * u
        _ = b * u * (p - k) := by ac_rfl
        _ < a * σ u * (p - k) := Nat.mul_lt_mul_of_pos_right abundant (by omega)
        _ = a * (σ u * (p - k)) := Nat.mul_assoc ..
        _ ≤ a * (u * p) := Nat.mul_le_mul_left a (h.σ_mul_sub_le few)
        _ = a * p * u := by ac_rfl
    have cancelled : b * (p - k) < a * p := Nat.lt_of_mul_lt_mul_right bound
    obtain ⟨d, rfl⟩ := Nat.exists_eq_add_of_le le
    obtain ⟨r, rfl⟩ := Nat.exists_eq_add_of_le (Nat.le_of_lt small)
    rw [Nat.add_sub_cancel_left] at cancelled ⊢
    grind
  · have k_pos : 0 < k := by
      obtain rfl | ⟨q, e, v, hq, -, hv, rfl⟩ := h.cases
      · rw [σ_one] at abundant
        omega
      · exact (few.of_pow_mul hq hv).1
    exact Nat.mul_lt_mul_of_le_of_lt large (by omega) k_pos

end OddWeird
