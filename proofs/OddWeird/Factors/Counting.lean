import OddWeird.Foundations.NextPrime

/-!
# Counting prime factors

`AtMostFactors j u` says that `u` is a product of at most `j` primes. `NoWeird m low j` is what the
search shows at each prefix `m`: that no such cofactor, with primes from `low` on, makes `m` weird.

The main result is `NoWeird.of_children`. It reduces that claim for a deficient prefix to the same
claim for finitely many longer prefixes, each with fewer factors to come.
-/

namespace OddWeird.Factors

variable {d e j k low m n p u v : Nat}

/-- `u` is a product of at most `j` primes, which need not be distinct. -/
def AtMostFactors (j u : Nat) : Prop :=
  ∃ primes : List Nat, (∀ p ∈ primes, Prime p) ∧ primes.prod = u ∧ primes.length ≤ j

/-- Every positive number is a product of primes. -/
theorem exists_factorization (pos : 0 < n) :
    ∃ primes : List Nat, (∀ p ∈ primes, Prime p) ∧ primes.prod = n := by
  induction n using Nat.strongRecOn with | ind n ih =>
  by_cases one : n = 1
  · exact ⟨[], by simp, one.symm⟩
  obtain ⟨p, hp, rest, rfl⟩ := exists_prime_dvd (n := n) (by omega)
  have rest_pos : 0 < rest := Nat.pos_of_mul_pos_left pos
  obtain ⟨primes, prime, rfl⟩ :=
    ih rest ((Nat.lt_mul_iff_one_lt_left rest_pos).2 hp.two_le) rest_pos
  exact ⟨p :: primes, List.forall_mem_cons.2 ⟨hp, prime⟩, List.prod_cons⟩

/-- The only product of no primes is 1. -/
theorem AtMostFactors.eq_one (h : AtMostFactors 0 u) : u = 1 := by
  obtain ⟨primes, -, rfl, short⟩ := h
  rw [List.length_eq_zero_iff.1 (Nat.le_zero.1 short), List.prod_nil]

/-- Dividing by a prime uses up one factor. -/
theorem AtMostFactors.of_prime_mul (h : AtMostFactors j (p * v)) (hp : Prime p) :
    ∃ rest, rest + 1 = j ∧ AtMostFactors rest v := by
  obtain ⟨primes, prime, prod_eq, short⟩ := h
  have member : p ∈ primes := hp.mem_of_dvd_prod prime ⟨v, prod_eq⟩
  have moved : primes.Perm (p :: primes.erase p) := List.perm_cons_erase member
  rw [moved.length_eq, List.length_cons] at short
  rw [moved.prod_nat, List.prod_cons] at prod_eq
  refine ⟨j - 1, by omega, primes.erase p, ?_, Nat.eq_of_mul_eq_mul_left hp.pos prod_eq, by omega⟩
  exact fun q kept => prime q (List.mem_of_mem_erase kept)

/-- Dividing by the prime power `p ^ e` uses up `e` factors. -/
theorem AtMostFactors.of_pow_mul (h : AtMostFactors j (p ^ e * v)) (hp : Prime p) :
    ∃ rest, e + rest = j ∧ AtMostFactors rest v := by
  induction e generalizing j with
  | zero => exact ⟨j, Nat.zero_add j, by simpa using h⟩
  | succ e ih =>
    rw [Nat.pow_succ', Nat.mul_assoc] at h
    obtain ⟨fewer, _, shorter⟩ := h.of_prime_mul hp
    obtain ⟨rest, _, few⟩ := ih shorter
    exact ⟨rest, by omega, few⟩

/-- A product of at most `j` primes has at most `j` distinct primes. -/
theorem AtMostFactors.atMostPrimes (h : AtMostFactors j u) : AtMostPrimes j u := by
  obtain ⟨primes, prime, rfl, short⟩ := h
  exact (AtMostPrimes.of_prod prime).mono short

/-- No `m * u` is weird, where `u` is a product of at most `j` primes from `low` on. -/
def NoWeird (m low j : Nat) : Prop :=
  ∀ u, Rough low u → AtMostFactors j u → ¬ Weird (m * u)

/-- No weird number goes on from `m` with the prime `p`, and then at most `later` more prime
factors. Of those, `e` are `p` again and `rest` are larger. -/
def NoWeirdChild (m p later : Nat) : Prop :=
  ∀ e rest, e + rest = later → NoWeird (m * p ^ (e + 1)) (p + 1) rest

/-- Nothing weird extends a pseudoperfect prefix. -/
theorem NoWeird.of_pseudoperfect (h : Pseudoperfect m) : NoWeird m low j :=
  fun u _ _ => h.not_weird_mul u

/-- If `m * p` is pseudoperfect, the child `p` leads to no weird number. -/
theorem NoWeirdChild.of_pseudoperfect (h : Pseudoperfect (m * p)) : NoWeirdChild m p k := by
  intro e _ _ u _ _
  rw [show m * p ^ (e + 1) * u = m * p * (p ^ e * u) by grind]
  exact h.not_weird_mul _

/-- With no factor to come, it is enough that the prefix is not abundant. -/
theorem NoWeird.of_not_abundant (h : σ m ≤ 2 * m) : NoWeird m low 0 := by
  intro u _ few weird
  rw [few.eq_one, Nat.mul_one] at weird
  exact Nat.not_le_of_lt weird.two_mul_lt h

/-- Let `m` have the deficiency `d`, with at most `k + 1` factors to come. Then only the children
`p` with `p * d < (k + 1) * 2m` matter, because larger primes cannot make `m` abundant. -/
theorem NoWeird.of_children (smooth : Smooth low m) (deficiency : σ m + d = 2 * m)
    (children : ∀ p, Prime p → low ≤ p → p * d < (k + 1) * (2 * m) → NoWeirdChild m p k) :
    NoWeird m low (k + 1) := by
  intro u rough few weird
  have abundant : 2 * m * u < σ m * σ u := by
    rw [← σ_mul smooth rough, Nat.mul_assoc]
    exact weird.two_mul_lt
  obtain rfl | ⟨p, e, v, hp, le, hv, rfl⟩ := rough.cases
  · rw [σ_one] at abundant
    omega
  have small : p * (2 * m - σ m) < (k + 1) * (2 * m) :=
    (hv.pow_mul hp _).mul_deficiency_lt few.atMostPrimes (by omega) abundant
  rw [show 2 * m - σ m = d by omega] at small
  obtain ⟨rest, _, rest_few⟩ := few.of_pow_mul hp
  rw [← Nat.mul_assoc] at weird
  exact children p hp le small e rest (by omega) v hv rest_few weird

/-- If no weird number is a product of at most `k` odd primes, an odd one has at least `k + 1`. -/
theorem NoWeird.oddWeirdHasPrimeFactors (h : NoWeird 1 3 k) : OddWeirdHasPrimeFactors (k + 1) := by
  intro n odd weird
  obtain ⟨primes, prime, prod_eq⟩ := exists_factorization weird.pos
  refine ⟨primes, prime, prod_eq, Nat.lt_of_not_le fun short => ?_⟩
  exact h n (Rough.of_odd odd) ⟨primes, prime, prod_eq, short⟩ (by rwa [Nat.one_mul])

end OddWeird.Factors
