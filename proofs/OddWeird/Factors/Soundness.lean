import OddWeird.Factors.Children
import OddWeird.Foundations.FindSolid
import OddWeird.Foundations.LastPrimes
import OddWeird.Foundations.Sieve
import Search.Factors.Search

/-!
# The search by prime factors is sound

If `search low count` answers `true`, no weird number is a product of at most `count` primes from
`low` on. This holds for every `low` and every `count`. The proof is an induction on the number of
factors to come, and follows `visit` line by line.
-/

namespace OddWeird.Factors

variable {M : Prefix} {solid : Option Solid} {sieve : Sieve} {count low m p toCome : Nat}

/-- `withPower` computes the prefix `m * p ^ e`. -/
theorem withPower_represents (hM : M.Represents m) (hp : Prime p) (new : ¬ p ∣ m) (e : Nat) :
    (withPower M p e).Represents (m * p ^ e) := by
  induction e with
  | zero => simpa [withPower] using hM
  | succ e ih => exact hM.step ih hp new

/-- What `handDown` gives to the child `p` is true of each `m * p ^ e`. -/
theorem handDown_sound (hM : M.Represents m) (smooth : Smooth low m)
    (known : ∀ S, solid = some S → IsSolid S m) (hp : Prime p) (le : low ≤ p) (e : Nat) (S : Solid)
    (h : handDown solid M p = some S) : IsSolid S (m * p ^ e) := by
  obtain ⟨of_parent, heir⟩ := Option.filter_eq_some_iff.1 h
  exact (heirs_heirBound (known S of_parent) hM).isSolid_mul_pow smooth hp le
    (of_decide_eq_true heir) e

/-- The shape that `visit` uses is true of `m`, whether it was inherited or found afresh. -/
theorem orElse_find_sound (hM : M.Represents m) (known : ∀ S, solid = some S → IsSolid S m)
    (S : Solid) (h : solid.orElse (fun _ => Solid.find M) = some S) : IsSolid S m := by
  cases solid with
  | none => exact Solid.find_sound hM h
  | some _ => exact known S h

/-- If `visit` succeeds, no weird number extends `m` by at most `toCome` primes from `low` on. -/
theorem visit_sound (sound : sieve.Sound) (hM : M.Represents m) (smooth : Smooth low m)
    (inherited : ∀ S, solid = some S → IsSolid S m) (h : visit sieve M solid low toCome = true) :
    NoWeird m low toCome := by
  induction toCome using Nat.strongRecOn generalizing M m low solid with | ind toCome ih =>
  unfold visit at h
  simp only [Prefix.deficiency, hM.value_eq, hM.sigma_eq] at h
  by_cases not_deficient : 2 * m ≤ σ m
  · rw [if_pos not_deficient] at h
    exact .of_pseudoperfect (hM.pseudoperfect h)
  rw [if_neg not_deficient] at h
  have deficient : σ m < 2 * m := by omega
  obtain _ | later := toCome
  · exact .of_not_abundant (by omega)
  refine .of_children (d := 2 * m - σ m) smooth (by omega) fun p hp le small => ?_
  have before_stop : p ≤ (later + 1) * (2 * m) / (2 * m - σ m) :=
    (Nat.le_div_iff_mul_le (by omega)).2 (Nat.le_of_lt small)
  dsimp only at h
  rw [if_neg (by omega), Bool.and_eq_true] at h
  obtain ⟨last_primes, children⟩ := h
  have known := orElse_find_sound hM inherited
  -- A prime up to the center makes the prefix pseudoperfect.
  by_cases ends : p ≤ σ m / (2 * m - σ m)
  · exact .of_pseudoperfect
      (lastPrimes_sound sound hM smooth known deficient last_primes hp le ends ends)
  -- A larger prime is dismissed by a rule, or each of its powers is visited.
  obtain entered | dismissed :=
    allChildren_sound hM smooth deficient known children hp le (by omega) (by omega)
  · obtain composite | powers := Bool.or_eq_true_iff.1 entered
    · exact absurd hp (sound.not_prime composite)
    intro e rest _
    obtain rfl : rest = later - e := by omega
    exact ih _ (by omega) (withPower_represents hM hp (smooth.not_dvd hp le) _)
      (smooth.mul_pow hp le _) (handDown_sound hM smooth known hp le _)
      (allBetween_sound (x := e) powers (by omega) (by omega))
  · exact dismissed

/-- If `search` succeeds, no weird number is a product of at most `count` primes from `low` on. -/
theorem search_sound (h : search low count = true) : NoWeird 1 low count :=
  visit_sound Sieve.segment_sound Prefix.one_represents (Smooth.one low) (by simp) h

/-- If the search from the prime 3 succeeds with `count` factors, then every odd weird number has
more prime factors than that. -/
theorem oddWeirdHasPrimeFactors_of_search (h : search 3 count = true) :
    OddWeirdHasPrimeFactors (count + 1) :=
  (search_sound h).oddWeirdHasPrimeFactors

end OddWeird.Factors
