import OddWeird.Foundations.Divisors
import OddWeird.Size.Primes
import Search.Size.Reach

/-!
# No child beyond `reachLimit` leads to an abundant number
-/

namespace OddWeird.Size

variable {primes : PrimeTable} {test : Nat → Bool} {R a d e low m p q u v : Nat}

/-- What follows the first prime power of a cofactor is at most `R / q`, if that prime is at least
`q` and the cofactor is at most `R`. -/
theorem le_div_of_pow_mul_le (pos : 0 < q) (le : q ≤ p) (small : p ^ (e + 1) * v ≤ R) :
    v ≤ R / q := by
  have : q ≤ p ^ (e + 1) := Nat.le_trans le (Nat.le_self_pow (by omega) p)
  rw [Nat.le_div_iff_mul_le pos, Nat.mul_comm]
  exact Nat.le_trans (Nat.mul_le_mul_right v this) small

/-- One step of `gainBound` allows for a whole power of a prime from `q` on. -/
theorem mul_σ_pow_le (hp : Prime p) (two_le : 2 ≤ q) (le : q ≤ p) (a e : Nat) :
    a * σ (p ^ e) ≤ (a + a / (q - 1) + 1) * p ^ e := by
  have ratio := σ_pow_le hp le e
  obtain ⟨r, rfl⟩ : ∃ r, q = r + 1 := ⟨q - 1, by omega⟩
  rw [Nat.add_sub_cancel] at ratio ⊢
  have rounded_up : a * (r + 1) ≤ (a + a / r + 1) * r := by
    have := Nat.lt_mul_div_succ a (b := r) (by omega)
    grind
  refine Nat.le_of_mul_le_mul_right (c := r) ?_ (by omega)
  calc a * σ (p ^ e) * r
    _ = a * (σ (p ^ e) * r) := Nat.mul_assoc ..
    _ ≤ a * (p ^ e * (r + 1)) := Nat.mul_le_mul_left a ratio
    _ = a * (r + 1) * p ^ e := by ac_rfl
    _ ≤ (a + a / r + 1) * r * p ^ e := Nat.mul_le_mul_right _ rounded_up
    _ = (a + a / r + 1) * p ^ e * r := Nat.mul_right_comm ..

/-- `gainBound` allows for the cofactor 1. -/
theorem le_gainBound : a ≤ gainBound primes a low R := by
  fun_induction gainBound primes a low R with
  | case1 => exact Nat.le_refl _
  | case2 a _ _ _ _ ih => exact Nat.le_trans (Nat.le_succ_of_le (Nat.le_add_right a _)) ih

/-- **Reach.** `gainBound` is an upper bound on `a * σ u / u`. -/
theorem gainBound_sound (table : primes.Sound) (hu : Rough low u) (small : u ≤ R) :
    a * σ u ≤ gainBound primes a low R * u := by
  induction R using Nat.strongRecOn generalizing a low u with | ind R ih =>
  obtain rfl | ⟨p, e, v, hp, above, hv, rfl⟩ := hu.cases
  · simpa using le_gainBound
  rw [gainBound]
  generalize q_eq : max 2 (primes.lowerBound low) = q
  have two_le : 2 ≤ q := by omega
  have le : q ≤ p := q_eq ▸ Nat.max_le.2 ⟨hp.two_le, table.lowerBound_le hp above⟩
  have rest_small : v ≤ R / q := le_div_of_pow_mul_le (by omega) le small
  have fits : q ≤ R := (Nat.div_pos_iff.1 (Nat.lt_of_lt_of_le hv.pos rest_small)).2
  have rest := ih (R / q) (Nat.div_lt_self (by omega) two_le) (a := a + a / (q - 1) + 1)
    (hv.mono (Nat.succ_le_succ le)) rest_small
  rw [if_neg (by omega), σ_pow_mul hp hv]
  calc a * (σ (p ^ (e + 1)) * σ v)
    _ = a * σ (p ^ (e + 1)) * σ v := (Nat.mul_assoc ..).symm
    _ ≤ (a + a / (q - 1) + 1) * p ^ (e + 1) * σ v :=
      Nat.mul_le_mul_right _ (mul_σ_pow_le hp two_le le ..)
    _ = p ^ (e + 1) * ((a + a / (q - 1) + 1) * σ v) := by ac_rfl
    _ ≤ _ := Nat.le_trans (Nat.mul_le_mul_left _ rest) (Nat.le_of_eq (Nat.mul_left_comm ..))

/-- `bisect` returns the number that it was given as passing, or one that passes. -/
theorem bisect_spec (steps failing passing : Nat) :
    bisect test steps failing passing = passing ∨ test (bisect test steps failing passing) := by
  fun_induction bisect test steps failing passing <;> grind

/-- `firstPassing` returns its limit, or a number that passes. -/
theorem firstPassing_spec (test : Nat → Bool) (steps low limit : Nat) :
    firstPassing test steps low limit = limit ∨ test (firstPassing test steps low limit) := by
  unfold firstPassing
  split
  next passes => exact .inr passes
  next fails =>
    clear fails
    fun_induction doubleAndBisect test steps limit low with
    | case1 => exact bisect_spec ..
    | case2 failing next _ passes =>
      obtain same | better := bisect_spec (test := test) steps failing next
      · exact .inr (by rwa [same])
      · exact .inr better
    | case3 _ _ _ _ ih => exact ih

/-- If a cofactor `u ≤ R` with no prime below `p` makes the deficient `m` abundant, then `p` is
below `reachLimit`. -/
theorem lt_reachLimit (table : primes.Sound) (hm : Smooth p m) (hu : Rough p u) (small : u ≤ R)
    (deficiency : σ m + d = 2 * m) (abundant : 2 * (m * u) < σ (m * u)) (low : Nat) :
    p < reachLimit primes (σ m) d low R := by
  have not_one : u ≠ 1 := by
    rintro rfl
    rw [Nat.mul_one] at abundant
    omega
  have := hu.le_self not_one
  simp only [reachLimit]
  have scale_pos : 0 < scaledSize / σ m + 1 := Nat.succ_pos _
  generalize scaledSize / σ m + 1 = scale at scale_pos
  obtain at_limit | passes := firstPassing_spec
    (fun x => gainBound primes (σ m * scale) x R ≤ (σ m + d) * scale) reachSteps low (R + 1)
  · omega
  refine Nat.lt_of_not_le fun beyond => ?_
  have upper : σ m * scale * σ u ≤ (σ m + d) * scale * u :=
    Nat.le_trans (gainBound_sound table (hu.mono beyond) small)
      (Nat.mul_le_mul_right u (of_decide_eq_true passes))
  have lower := Nat.mul_lt_mul_of_pos_right abundant scale_pos
  rw [σ_mul hm hu] at lower
  rw [deficiency] at upper
  grind

end OddWeird.Size
