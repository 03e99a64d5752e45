import OddWeird.Factors.Glue
import OddWeird.Size.Exceptions
import OddWeird.Size.Holes
import Search.Size.Tree

/-!
# The outer search is sound

Suppose that a primitive weird number below `N` begins with the prefix `m`. We follow its prime
powers down the tree, and show at each step that `visit` either goes on along the number or has
shown something that is false of it.
-/

namespace OddWeird.Size

variable {primes : PrimeTable} {solid : Option Solid} {S : Solid} {M : Prefix}
variable {N R e low m n p u v : Nat}

/-- `n` is what the outer search looks for: a primitive weird number below `N`. -/
structure Sought (N n : Nat) : Prop where
  weird : Weird n
  primitive : Primitive n
  lt : n < N

/-- The cofactor of a sought number is at most `R = (N - 1) / m`. -/
theorem Sought.cofactor_le (h : Sought N (m * u)) : u ≤ (N - 1) / m := by
  have := h.lt
  rw [Nat.le_div_iff_mul_le (Nat.pos_of_mul_pos_right h.weird.pos), Nat.mul_comm]
  omega

/-- After a deficient prefix, a sought number goes on with a power of a prime within reach. -/
theorem Sought.exists_child (h : Sought N (m * u)) (table : primes.Sound) (hm : Smooth low m)
    (hu : Rough low u) (deficient : σ m < 2 * m) :
    ∃ p e v, Prime p ∧ low ≤ p ∧ p < reachLimit primes (σ m) (2 * m - σ m) low ((N - 1) / m) ∧
      Rough (p + 1) v ∧ u = p ^ (e + 1) * v := by
  have abundant := h.weird.two_mul_lt
  obtain rfl | ⟨p, e, v, hp, above, hv, rfl⟩ := hu.cases
  · rw [Nat.mul_one] at abundant
    omega
  have below := lt_reachLimit (d := 2 * m - σ m) table (hm.mono above) (hv.pow_mul hp _)
    h.cofactor_le (by omega) abundant low
  exact ⟨p, e, v, hp, above, below, hv, rfl⟩

/-- `powers`, called for `m * p ^ i`, lists each higher power that begins a sought number. -/
theorem exists_mem_powers {X : Prefix} {i : Nat} (hM : M.Represents m) (hp : Prime p)
    (new : ¬ p ∣ m) (hX : X.Represents (m * p ^ i)) (h : Sought N (m * p ^ (i + 1 + e) * v)) :
    ∃ child ∈ powers N M p X, child.Represents (m * p ^ (i + 1 + e)) := by
  have step : ∀ {X i} w, X.Represents (m * p ^ i) → Sought N (m * p ^ (i + 1) * w) →
      powers N M p X = M.step X p :: powers N M p (M.step X p) := by
    intro X i w hX h
    have w_pos : 0 < w := Nat.pos_of_mul_pos_left h.weird.pos
    have below : m * p ^ (i + 1) < N := Nat.lt_of_le_of_lt (Nat.le_mul_of_pos_right _ w_pos) h.lt
    have grows : m * p ^ i < m * p ^ (i + 1) :=
      Nat.mul_lt_mul_of_pos_left (Nat.pow_lt_pow_succ hp.two_le) hM.pos
    have deficient : σ (m * p ^ i) < 2 * (m * p ^ i) :=
      h.primitive _ ⟨p * w, by grind⟩
        (Nat.lt_of_lt_of_le grows (Nat.le_mul_of_pos_right _ w_pos))
    rw [powers, if_pos]
    rw [(hM.step hX hp new).value_eq, hX.value_eq, hX.sigma_eq]
    exact ⟨deficient, grows, below⟩
  induction e generalizing X i with
  | zero => exact ⟨_, by simp [step v hX h], hM.step hX hp new⟩
  | succ e ih =>
    rw [step (p ^ (e + 1) * v) hX (by rwa [Nat.pow_add _ (i + 1), ← Nat.mul_assoc m,
      Nat.mul_assoc _ _ v] at h)]
    rw [show i + 1 + (e + 1) = i + 1 + 1 + e by omega] at h ⊢
    obtain ⟨child, member, represents⟩ := ih (hM.step hX hp new) h
    exact ⟨child, List.mem_cons_of_mem _ member, represents⟩

/-- `powers` lists the next prefix of each sought number whose next prime is `p`. -/
theorem Sought.exists_mem_powers (h : Sought N (m * p ^ (e + 1) * v)) (hM : M.Represents m)
    (hp : Prime p) (new : ¬ p ∣ m) :
    ∃ child ∈ powers N M p M, child.Represents (m * p ^ (e + 1)) := by
  rw [show e + 1 = 0 + 1 + e by omega] at h ⊢
  exact Size.exists_mem_powers hM hp new (by simpa using hM) h

/-- `keepsShape` is sound. -/
theorem keepsShape_sound (h : keepsShape M p S = true) (hM : M.Represents m) (solid : IsSolid S m)
    (hm : Smooth low m) (hp : Prime p) (above : low ≤ p) (e : Nat) : IsSolid S (m * p ^ e) := by
  simp only [keepsShape, hM.sigma_eq, hM.value_eq, Bool.or_eq_true, Bool.and_eq_true,
    decide_eq_true_eq] at h
  obtain heir | ⟨⟨p_glues, m_glues⟩, rest_glues⟩ := h
  · exact solid.inherit hm hp above (solid.inherits_of_le hM heir) e
  · exact solid.glue hm hp above (by grind [σ, solid.fits]) p_glues m_glues rest_glues e

/-- `bestShape` returns the inherited shape or a fresh one, and both are right. -/
theorem bestShape_sound (hM : M.Represents m) (shape : ∀ S, solid = some S → IsSolid S m) :
    ∀ S, bestShape N M p solid = some S → IsSolid S m := by
  intro S chosen
  have either : solid = some S ∨ Solid.find M = some S := by
    unfold bestShape at chosen
    grind [Option.or_eq_some_iff]
  exact either.elim (shape S) (Solid.find_sound hM)

/-- `visitChildren` enters the next prime `p` of a sought number, if `p` is in its range. -/
theorem visitChildren_sound {enter : Nat → Bool} {first stop : Nat} (table : primes.Sound)
    (h : visitChildren primes N enter M solid R first stop = true) (hM : M.Represents m)
    (shape : ∀ S, solid = some S → IsSolid S m) (hm : Smooth first m) (deficient : σ m < 2 * m)
    (hp : Prime p) (above : first ≤ p) (below : p < stop) (hv : Rough (p + 1) v)
    (small : p ^ (e + 1) * v ≤ R) (sought : Sought N (m * (p ^ (e + 1) * v))) : enter p = true := by
  unfold visitChildren at h
  split at h
  next => exact table.all h hp above below
  next S chosen =>
    obtain ⟨chosen, no_exception⟩ := Option.filter_eq_some_iff.1 chosen
    simp only [hM.deficiency_eq, hM.sigma_eq, Bool.and_eq_true] at h
    obtain ⟨heirs, others⟩ := h
    by_cases heir : S.largestHeir M < p
    · exact table.all others hp (by omega) below
    -- All primes of the number inherit, so its abundance lies in a hole.
    have abundant := sought.weird.two_mul_lt
    have whole := isSolid_of_noException no_exception hM (shape S chosen) hm deficient hp above
      ((shape S chosen).inherits_of_le hM (by omega)) hv small sought.primitive abundant
    have in_hole := whole.inHole_of_weird sought.weird
    have hit : HitsHole S _ := ⟨sought.primitive, abundant, in_hole, whole.hole_lt _ in_hole⟩
    -- So `p` is a suspect, which the inner search cannot dismiss.
    have deficiency : σ m + (2 * m - σ m) = 2 * m := by omega
    have least := isLeastPrime_pow_mul hp hv e
    have tested := allSuspects_sound table heirs least above (by omega) small
      (Nat.lt_of_lt_of_le hm.pos (le_σ m)) (hit.congruence (hm.mono above) least.rough deficiency)
      in_hole
    rw [Bool.or_eq_true, Bool.and_eq_true] at tested
    refine tested.resolve_left fun dismissed => ?_
    exact powersMissHoles_sound_of_start (missesHoles_sound table S _) (hm.mono above) hp hv
      dismissed.2 deficiency small hit

/-- **The outer search is sound.** If `visit` succeeds at `m`, then no primitive weird number below
`N` is `m` times a cofactor with primes from `low` on. -/
theorem visit_sound {fuel : Nat} (table : primes.Sound) (h : visit primes N fuel M solid low = true)
    (hM : M.Represents m) (shape : ∀ S, solid = some S → IsSolid S m) (hm : Smooth low m)
    (hu : Rough low u) : ¬ Sought N (m * u) := by
  induction fuel generalizing M solid low m u with
  | zero => contradiction
  | succ fuel ih =>
    intro sought
    simp only [visit, hM.deficiency_eq, hM.sigma_eq, hM.value_eq] at h
    by_cases not_deficient : 2 * m ≤ σ m
    · rw [if_pos not_deficient] at h
      exact (hM.pseudoperfect h).not_weird_mul u sought.weird
    have deficient : σ m < 2 * m := by omega
    obtain ⟨p, e, v, hp, above, below, hv, rfl⟩ := sought.exists_child table hm hu deficient
    rw [if_neg not_deficient, if_neg (by omega), Bool.and_eq_true] at h
    obtain ⟨last_primes, children⟩ := h
    replace shape := bestShape_sound (N := N) (p := low - 1) hM shape
    have small := sought.cofactor_le
    by_cases last : p ≤ σ m / (2 * m - σ m)
    · have p_small := Nat.le_trans (Nat.le_of_dvd hu.pos (isLeastPrime_pow_mul hp hv e).dvd) small
      have ended := lastPrimes_sound table.sieve hM hm shape deficient last_primes hp above p_small
        last
      exact ended.not_weird_mul (p ^ e * v) (by have := sought.weird; grind)
    have entered := visitChildren_sound table children hM shape (hm.mono (Nat.le_max_left ..))
      deficient hp (by omega) below hv small sought
    rw [← Nat.mul_assoc] at sought
    obtain ⟨child, member, represents⟩ := sought.exists_mem_powers hM hp (hm.not_dvd hp above)
    refine ih (List.all_eq_true.1 entered child member) represents (fun S kept => ?_)
      (hm.mul_pow hp above _) hv sought
    obtain ⟨chosen, keeps⟩ := Option.filter_eq_some_iff.1 kept
    exact keepsShape_sound keeps hM (shape S chosen) hm hp above _

end OddWeird.Size
