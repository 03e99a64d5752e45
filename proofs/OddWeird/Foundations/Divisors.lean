import OddWeird.Foundations.Primes
import OddWeird.Foundations.Sums

/-!
# Divisors, σ, and pseudoperfect numbers

Everything about the divisors of a product follows from one recursion, `properDivisors_step`. If
the prime `p` does not divide `m`, then the divisors of `m * p ^ (e + 1)` are those of `m`, and `p`
times those of `m * p ^ e`.

The *abundance* of `n` is `σ n - 2 * n`. A number that is not deficient is pseudoperfect as soon as
its abundance is a sum of distinct proper divisors, and then so is each of its multiples.
-/

namespace OddWeird

open List

variable {d k low m n p q u v : Nat}

/-- The sum of the proper divisors of `n`. -/
def aliquot (n : Nat) : Nat := (properDivisors n).sum

/-- The sum of all divisors of `n`. -/
def σ (n : Nat) : Nat := aliquot n + n

/-- `x` is a sum of distinct proper divisors of `n`. -/
abbrev DivisorSum (n x : Nat) : Prop := SubsetSum (properDivisors n) x

/-- The list `properDivisors n` holds what its name says. -/
@[simp] theorem mem_properDivisors : d ∈ properDivisors n ↔ d < n ∧ d ∣ n := by
  simp [properDivisors]

/-- No proper divisor is listed twice. -/
theorem nodup_properDivisors (n : Nat) : (properDivisors n).Nodup :=
  nodup_range.sublist filter_sublist

/-- The only divisor of 1 is 1. -/
@[simp] theorem σ_one : σ 1 = 1 := by decide

/-- A number is among its own divisors. -/
theorem le_σ (n : Nat) : n ≤ σ n := Nat.le_add_left n (aliquot n)

/-- A positive number and its proper divisors are all of its divisors. -/
theorem mem_cons_properDivisors (pos : 0 < n) : d ∈ n :: properDivisors n ↔ d ∣ n := by
  have : d ∣ n → d ≤ n := Nat.le_of_dvd pos
  have : n ∣ n := Nat.dvd_refl n
  rw [mem_cons, mem_properDivisors]
  grind

/-- The proper divisors of `n` stay distinct when they are multiplied by a positive number. -/
theorem nodup_map_properDivisors (n : Nat) (pos : 0 < k) :
    ((properDivisors n).map (k * ·)).Nodup :=
  Pairwise.map _ (fun _ _ ne eq => ne (Nat.eq_of_mul_eq_mul_left pos eq)) (nodup_properDivisors n)

/-- `k` times a proper divisor of `n` is a proper divisor of `k * n`, and conversely. -/
theorem mul_mem_properDivisors (pos : 0 < k) :
    k * d ∈ properDivisors (k * n) ↔ d ∈ properDivisors n := by
  simp [Nat.mul_lt_mul_left pos, Nat.mul_dvd_mul_iff_left pos]

/-! ## One more prime factor -/

/-- The proper divisors of `m * p ^ (e + 1)` are the divisors of `m`, and `p` times the proper
divisors of `m * p ^ e`. -/
theorem properDivisors_step (hp : Prime p) (new : ¬ p ∣ m) (e : Nat) :
    (m :: properDivisors m) ++ (properDivisors (m * p ^ e)).map (p * ·) ~
      properDivisors (m * p ^ (e + 1)) := by
  have pos : 0 < m := Nat.pos_of_ne_zero fun zero => new (zero ▸ Nat.dvd_zero p)
  have not_multiple : ∀ c, ¬ p * c ∣ m := fun c dvd => new (Nat.dvd_trans ⟨c, rfl⟩ dvd)
  refine (perm_ext_iff_of_nodup ?distinct (nodup_properDivisors _)).2 fun d => ?same_members
  case distinct =>
    refine nodup_append.2 ⟨by simp [nodup_properDivisors], nodup_map_properDivisors _ hp.pos, ?_⟩
    rintro d old _ multiple rfl
    obtain ⟨c, -, rfl⟩ := mem_map.1 multiple
    exact not_multiple c ((mem_cons_properDivisors pos).1 old)
  rw [mem_append, mem_cons_properDivisors pos, mem_map]
  by_cases multiple : p ∣ d
  · obtain ⟨c, rfl⟩ := multiple
    rw [show m * p ^ (e + 1) = p * (m * p ^ e) by grind, mul_mem_properDivisors hp.pos]
    simp [not_multiple c, Nat.mul_right_inj (Nat.ne_of_gt hp.pos)]
  · have larger : m < m * p ^ (e + 1) :=
      (Nat.lt_mul_iff_one_lt_right pos).2 (Nat.one_lt_pow (by omega) hp.two_le)
    rw [mem_properDivisors]
    constructor
    · rintro (dvd | ⟨c, -, rfl⟩)
      · exact ⟨Nat.lt_of_le_of_lt (Nat.le_of_dvd pos dvd) larger, Nat.dvd_mul_right_of_dvd dvd _⟩
      · exact absurd (Nat.dvd_mul_right p c) multiple
    · rintro ⟨-, dvd⟩
      exact .inl (((hp.coprime multiple).symm.pow_right _).dvd_of_dvd_mul_right dvd)

/-- The recursion of the divisors, for the sum of the proper ones. -/
theorem aliquot_step (hp : Prime p) (new : ¬ p ∣ m) (e : Nat) :
    aliquot (m * p ^ (e + 1)) = σ m + p * aliquot (m * p ^ e) := by
  simp only [σ, aliquot, ← (properDivisors_step hp new e).sum_nat, sum_append, sum_cons,
    sum_map_mul]
  omega

/-- The recursion of the divisors, for σ. -/
theorem σ_step (hp : Prime p) (new : ¬ p ∣ m) (e : Nat) :
    σ (m * p ^ (e + 1)) = σ m + p * σ (m * p ^ e) := by
  simp only [σ, aliquot_step hp new e]
  grind

/-- A new prime `p` multiplies σ by `p + 1`. -/
theorem σ_mul_prime (hp : Prime p) (new : ¬ p ∣ m) : σ (m * p) = σ m * (p + 1) := by
  have step := σ_step hp new 0
  simp only [Nat.zero_add, Nat.pow_one, Nat.pow_zero, Nat.mul_one] at step
  grind

/-- σ of a prime `p` is `p + 1`. -/
theorem σ_prime (hp : Prime p) : σ p = p + 1 := by
  simpa using σ_mul_prime hp hp.not_dvd_one

/-- σ of a prime power, by Horner's rule. -/
theorem σ_pow_succ (hp : Prime p) (e : Nat) : σ (p ^ (e + 1)) = 1 + p * σ (p ^ e) := by
  simpa using σ_step hp hp.not_dvd_one e

/-- σ of a prime power, as a geometric series. -/
theorem σ_pow_mul_pred (hp : Prime p) (e : Nat) : σ (p ^ e) * (p - 1) + 1 = p ^ (e + 1) := by
  obtain ⟨r, rfl⟩ : ∃ r, p = r + 1 := ⟨p - 1, by have := hp.pos; omega⟩
  rw [Nat.add_sub_cancel]
  induction e with
  | zero => simp
  | succ e ih =>
    rw [σ_pow_succ hp, Nat.pow_succ _ (e + 1), ← ih]
    grind

/-- For a power `x` of a prime from `q` on, `σ x / x` is at most `q / (q - 1)`. -/
theorem σ_pow_le (hp : Prime p) (le : q ≤ p) (e : Nat) :
    σ (p ^ e) * (q - 1) ≤ p ^ e * q := by
  have ratio : (q - 1) * p ≤ (p - 1) * q := by
    rw [Nat.sub_mul, Nat.sub_mul, Nat.mul_comm q p]
    omega
  have series : σ (p ^ e) * (p - 1) ≤ p ^ (e + 1) := Nat.le.intro (σ_pow_mul_pred hp e)
  refine Nat.le_of_mul_le_mul_right ?_ hp.pos
  calc σ (p ^ e) * (q - 1) * p
    _ = σ (p ^ e) * ((q - 1) * p) := Nat.mul_assoc ..
    _ ≤ σ (p ^ e) * ((p - 1) * q) := Nat.mul_le_mul_left _ ratio
    _ = σ (p ^ e) * (p - 1) * q := (Nat.mul_assoc ..).symm
    _ ≤ p ^ (e + 1) * q := Nat.mul_le_mul_right _ series
    _ = p ^ e * q * p := by rw [Nat.pow_succ, Nat.mul_right_comm]

/-! ## σ is multiplicative -/

/-- σ is multiplicative for a power of a new prime. -/
theorem σ_mul_pow (hp : Prime p) (new : ¬ p ∣ m) (e : Nat) : σ (m * p ^ e) = σ m * σ (p ^ e) := by
  induction e with
  | zero => simp
  | succ e ih =>
    rw [σ_step hp new, ih, σ_pow_succ hp]
    grind

/-- σ is multiplicative for the first prime power of a cofactor and the rest of it. -/
theorem σ_pow_mul (hp : Prime p) (hv : Rough (p + 1) v) (e : Nat) :
    σ (p ^ e * v) = σ (p ^ e) * σ v := by
  rw [Nat.mul_comm, σ_mul_pow hp (hv.not_dvd hp), Nat.mul_comm]

/-- σ is multiplicative for a prefix and its cofactor. -/
theorem σ_mul (hm : Smooth low m) (hu : Rough low u) : σ (m * u) = σ m * σ u := by
  refine hu.induction (motive := fun low u => ∀ m, Smooth low m → σ (m * u) = σ m * σ u)
    (by simp) ?_ m hm
  intro low p e v hp le hv ih m hm
  rw [← Nat.mul_assoc, ih _ (hm.mul_pow hp le _), σ_mul_pow hp (hm.not_dvd hp le),
    σ_pow_mul hp hv, Nat.mul_assoc]

/-! ## Pseudoperfect and weird numbers -/

/-- A positive multiple of a pseudoperfect number is pseudoperfect. -/
theorem Pseudoperfect.mul (h : Pseudoperfect n) (pos : 0 < k) : Pseudoperfect (n * k) := by
  rw [Nat.mul_comm]
  refine ⟨Nat.mul_pos pos h.1, ?_⟩
  apply (SubsetSum.map_mul h.2 k).subset (nodup_map_properDivisors n pos) (nodup_properDivisors _)
  intro _ member
  obtain ⟨d, divisor, rfl⟩ := mem_map.1 member
  exact (mul_mem_properDivisors pos).2 divisor

/-- If the abundance of `n` is a sum of distinct proper divisors, the others add up to `n`. -/
theorem pseudoperfect_of_abundance (pos : 0 < n) (not_deficient : 2 * n ≤ σ n)
    (h : DivisorSum n (σ n - 2 * n)) : Pseudoperfect n := by
  have others : DivisorSum n (aliquot n - (σ n - 2 * n)) := h.complement
  rw [show aliquot n - (σ n - 2 * n) = n by unfold σ at *; omega] at others
  exact ⟨pos, others⟩

/-- A weird number is abundant, in terms of σ. -/
theorem Weird.two_mul_lt (h : Weird n) : 2 * n < σ n := by
  have abundant : n < aliquot n := h.1
  unfold σ
  omega

/-- 0 is not weird. -/
theorem Weird.pos (h : Weird n) : 0 < n := by
  apply Nat.pos_of_ne_zero
  rintro rfl
  exact absurd h.two_mul_lt (by decide)

/-- No multiple of a pseudoperfect number is weird. -/
theorem Pseudoperfect.not_weird_mul (h : Pseudoperfect n) (k : Nat) : ¬ Weird (n * k) :=
  fun weird => weird.2 (h.mul (Nat.pos_of_mul_pos_left weird.pos))

end OddWeird
