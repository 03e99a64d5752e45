import OddWeird.Foundations.Prefix
import Search.Distinct.Family

/-!
# The members of a family

`Search/Distinct/Family.lean` introduces families. This file says when a number is a member of one,
and proves that the least member divides it, that the limit bounds its σ(m)/m, and that splitting a
family loses no member.
-/

namespace OddWeird.Distinct

open List

variable {M : Prefix} {family : Family} {power : OpenPower} {powers powers' : List OpenPower}
variable {e exact m p q : Nat}

/-! ## Powers -/

/-- The fields of an open power are what their names say. -/
structure OpenPower.Valid (power : OpenPower) : Prop where
  prime : Prime power.prime
  exponent_pos : 0 < power.exponent
  value_eq : power.value = power.prime ^ power.exponent
  sigma_eq : power.sigma = σ (power.prime ^ power.exponent)

/-- The first power of a prime is valid. -/
theorem OpenPower.first_valid (hp : Prime p) : (OpenPower.first p).Valid :=
  ⟨hp, Nat.one_pos, by simp [first], by simp [first, σ_prime hp, Nat.add_comm]⟩

/-- The power after a valid one is valid. -/
theorem OpenPower.Valid.next (h : power.Valid) : power.next.Valid where
  prime := h.prime
  exponent_pos := Nat.succ_pos _
  value_eq := by simp [OpenPower.next, h.value_eq, Nat.pow_succ]
  sigma_eq := by simp [OpenPower.next, h.sigma_eq, σ_pow_succ h.prime]

/-- `mulPrimeRepeatedly` computes the value, σ and the divisors of m·p^e. -/
theorem mulPrimeRepeatedly_represents (hM : M.Represents m) (hp : Prime p) (new : ¬ p ∣ m)
    (e : Nat) : (mulPrimeRepeatedly M p e).Represents (m * p ^ e) := by
  induction e with
  | zero => simpa [mulPrimeRepeatedly] using hM
  | succ e ih => exact hM.step ih hp new

/-- `mulPower` computes the value, σ and the divisors of m times the power. -/
theorem mulPower_represents (hM : M.Represents m) (valid : power.Valid) (new : ¬ power.prime ∣ m) :
    (mulPower M power).Represents (m * power.prime ^ power.exponent) := by
  have stepwise := mulPrimeRepeatedly_represents hM valid.prime new power.exponent
  exact {
    value_eq := by simp [mulPower, hM.value_eq, valid.value_eq]
    sigma_eq := by simp [mulPower, hM.sigma_eq, valid.sigma_eq, σ_mul_pow valid.prime new]
    divisors_perm := stepwise.divisors_perm
    pos := stepwise.pos }

/-- `insertPower` adds the power to the list. That it keeps the list in order matters only for
speed. -/
theorem insertPower_perm (power : OpenPower) (powers : List OpenPower) :
    insertPower power powers ~ power :: powers := by
  fun_induction insertPower power powers with
  | case1 => rfl
  | case2 => rfl
  | case3 other rest _ ih => exact (ih.cons other).trans (.swap ..)

/-! ## Members -/

/-- `Extends exact powers m` says that m is `exact` times a power of each prime in the list, that no
exponent is below the one in the list, and that each of those primes is new. -/
inductive Extends : Nat → List OpenPower → Nat → Prop
  | nil {m : Nat} : Extends m [] m
  | cons {exact e m : Nat} {power : OpenPower} {rest : List OpenPower} (valid : power.Valid)
      (new : ¬ power.prime ∣ exact) (le : power.exponent ≤ e)
      (others : Extends (exact * power.prime ^ e) rest m) : Extends exact (power :: rest) m

/-- The order of the open powers does not matter. -/
theorem Extends.perm (h : Extends exact powers m) (same : powers ~ powers') :
    Extends exact powers' m := by
  induction same generalizing exact with
  | nil => exact h
  | trans _ _ first second => exact second (first h)
  | cons _ _ ih =>
    obtain _ | ⟨valid, new, le, others⟩ := h
    exact .cons valid new le (ih others)
  | swap second first rest =>
    obtain _ | @⟨_, e, _, _, _, valid, new, le, h⟩ := h
    obtain _ | ⟨valid', new', le', others⟩ := h
    have still_new : ∀ f, ¬ first.prime ∣ exact * second.prime ^ f := by
      intro f dvd
      have same_prime : first.prime = second.prime :=
        valid.prime.eq_of_dvd_pow valid'.prime ((valid.prime.dvd_mul dvd).resolve_left new)
      have dvd_power : first.prime ^ 1 ∣ first.prime ^ e :=
        Nat.pow_dvd_pow _ (Nat.le_trans valid.exponent_pos le)
      exact new' (Nat.dvd_mul_left_of_dvd (by simpa [← same_prime] using dvd_power) exact)
    rw [Nat.mul_right_comm] at others
    exact .cons valid' (fun dvd => new' (Nat.dvd_mul_right_of_dvd dvd _)) le'
      (.cons valid (still_new _) le others)

/-- σ of the exact part divides σ of the member. -/
theorem Extends.σ_dvd (h : Extends exact powers m) : σ exact ∣ σ m := by
  induction h with
  | nil => exact Nat.dvd_refl _
  | cons valid new _ _ ih =>
    rw [σ_mul_pow valid.prime new] at ih
    exact Nat.dvd_trans (Nat.dvd_mul_right ..) ih

/-- A power of a new prime may be added to the open powers. -/
theorem Extends.mul_pow (h : Extends exact powers m) (hp : Prime p) (new : ¬ p ∣ m) (e : Nat) :
    Extends exact (powers ++ [OpenPower.first p]) (m * p ^ (e + 1)) := by
  induction h with
  | nil => exact .cons (e := e + 1) (OpenPower.first_valid hp) new (Nat.succ_pos e) .nil
  | cons valid new' le _ ih => exact .cons valid new' le (ih new)

/-- m is a member of the family, and the data of the family are right. -/
structure Family.Has (family : Family) (m : Nat) : Prop where
  exact_represents : family.exact.Represents family.exact.value
  extends_exact : Extends family.exact.value family.openPowers m

/-- 1 is a member of `Family.one`. -/
theorem Family.one_has : Family.one.Has 1 := ⟨Prefix.one_represents, .nil⟩

/-- A member times a power of a new prime p is a member of the family with p¹⁺. -/
theorem Family.Has.withPrime (h : family.Has m) (hp : Prime p) (new : ¬ p ∣ m) (e : Nat) :
    (family.withPrime p).Has (m * p ^ (e + 1)) :=
  ⟨h.exact_represents, (h.extends_exact.mul_pow hp new e).perm <|
    (perm_append_singleton ..).trans (insertPower_perm ..).symm⟩

/-- Splitting loses no member: its exponent is either the present one, or at least the next. -/
theorem Family.Has.split (h : Family.Has ⟨M, power :: powers⟩ m) :
    Family.Has ⟨mulPower M power, powers⟩ m ∨ Family.Has ⟨M, insertPower power.next powers⟩ m := by
  obtain ⟨hM, _ | ⟨valid, new, le, others⟩⟩ := h
  obtain rfl | higher := Nat.eq_or_lt_of_le le
  · have product := mulPower_represents hM valid new
    exact .inl ⟨product.value_eq ▸ product, product.value_eq ▸ others⟩
  · exact .inr ⟨hM, (Extends.cons valid.next new higher others).perm (insertPower_perm ..).symm⟩

/-! ## The least member -/

/-- `Family.least` computes the value, σ and the divisors of a number that divides each member. -/
theorem Family.Has.least (h : family.Has m) :
    family.least.Represents family.least.value ∧ family.least.value ∣ m := by
  suffices general : ∀ {exact powers}, Extends exact powers m →
      ∀ M : Prefix, M.Represents M.value → M.value ∣ exact →
        (powers.foldl mulPower M).Represents (powers.foldl mulPower M).value ∧
          (powers.foldl mulPower M).value ∣ m from
    general h.extends_exact _ h.exact_represents (Nat.dvd_refl _)
  clear h
  intro exact powers extension
  induction extension with
  | nil => exact fun M hM dvd => ⟨hM, dvd⟩
  | cons valid new le _ ih =>
    intro M hM dvd
    have product := mulPower_represents hM valid fun old => new (Nat.dvd_trans old dvd)
    apply ih <;> rw [product.value_eq]
    · exact product
    · exact Nat.mul_dvd_mul dvd (Nat.pow_dvd_pow _ le)

/-- The least member is the exact part times the open powers. -/
theorem Family.least_value (M : Prefix) (powers : List OpenPower) :
    (Family.least ⟨M, powers⟩).value = M.value * (powers.map (·.value)).prod := by
  induction powers generalizing M with
  | nil => exact (Nat.mul_one _).symm
  | cons power rest ih => exact (ih (mulPower M power)).trans (Nat.mul_assoc ..)

/-- A new open power multiplies the least member by its value. -/
theorem Family.least_insertPower (M : Prefix) (power : OpenPower) (powers : List OpenPower) :
    (Family.least ⟨M, insertPower power powers⟩).value =
      (Family.least ⟨M, powers⟩).value * power.value := by
  rw [least_value, least_value, ((insertPower_perm power powers).map _).prod_nat, map_cons,
    prod_cons]
  ac_rfl

/-- Raising an open exponent multiplies the least member by the prime. -/
theorem Family.least_next (M : Prefix) (power : OpenPower) (powers : List OpenPower) :
    (Family.least ⟨M, insertPower power.next powers⟩).value =
      (Family.least ⟨M, power :: powers⟩).value * power.prime := by
  rw [least_insertPower, least_value, least_value, map_cons, prod_cons]
  dsimp only [OpenPower.next]
  ac_rfl

/-! ## The limit -/

/-- The fraction has a positive denominator, and is at least σ(m)/m. -/
structure Fraction.Bounds (fraction : Fraction) (m : Nat) : Prop where
  pos : 0 < fraction.denominator
  le : σ m * fraction.denominator ≤ m * fraction.numerator

/-- No power of a new prime p raises σ(m)/m by more than the factor p/(p − 1). -/
theorem Fraction.Bounds.mulLimit {fraction : Fraction} (h : fraction.Bounds m)
    (hp : Prime power.prime) (new : ¬ power.prime ∣ m) (e : Nat) :
    (fraction.mulLimit power).Bounds (m * power.prime ^ e) := by
  have product := Nat.mul_le_mul h.le (σ_pow_le hp (Nat.le_refl _) e)
  refine ⟨Nat.mul_pos h.pos (Nat.sub_pos_of_lt hp.two_le), ?_⟩
  rw [σ_mul_pow hp new, Fraction.mulLimit]
  rwa [Nat.mul_mul_mul_comm, Nat.mul_mul_mul_comm m]

/-- The limit of a family is at least σ(m)/m for each member m. -/
theorem Family.Has.limit (h : family.Has m) : family.limit.Bounds m := by
  suffices general : ∀ {exact powers}, Extends exact powers m → ∀ fraction : Fraction,
      fraction.Bounds exact → (powers.foldl Fraction.mulLimit fraction).Bounds m from
    general h.extends_exact _
      ⟨h.exact_represents.pos, by simp [h.exact_represents.sigma_eq, Nat.mul_comm]⟩
  clear h
  intro exact powers extension
  induction extension with
  | nil => exact fun _ bounds => bounds
  | cons valid new _ _ ih => exact fun _ bounds => ih _ (bounds.mulLimit valid.prime new _)

end OddWeird.Distinct
