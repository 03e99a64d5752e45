/-!
# The congruence

Let the prefix `m` have `σ = σ(m)` and the deficiency `d`. If `m * u` has the abundance `Δ`, then

    σ * s = d * u + Δ,  where s = σ(u) - u.

So `σ` divides `d * u + Δ`, and each `Δ` leaves the cofactor `u` at most one residue class. Once `σ`
is about as large as the bound `R` on `u`, few cofactors or none give a small `Δ`.

* `noSolution` shows by Euclid's algorithm that there is none. Most prefixes end that way.
* `Congruence.allCandidates` lists the solutions `u`, which we call *candidates*.
-/

namespace OddWeird.Size

/-- Euclid's algorithm on `(σ, d)`, with the remainders `r₀, r₁` and the denominators `v₀, v₁` of
the convergents. No positive `u` below `v₁` brings `d * u` nearer than `r₀` to a multiple of `σ`. -/
def convergentsExclude (A R r₀ r₁ v₀ v₁ : Nat) : Bool :=
  if r₀ < A then false
  else if R < v₁ ∨ r₁ = 0 then true
  else convergentsExclude A R r₁ (r₀ % r₁) v₁ (v₀ + r₀ / r₁ * v₁)
termination_by r₁
decreasing_by exact Nat.mod_lt _ (by omega)

/-- Tries to show that `sigma` divides no `d * u + Δ` with `0 < u ≤ R` and `0 < |Δ| < A`. -/
@[inline] def noSolution (sigma d A R : Nat) : Bool := convergentsExclude A R sigma d 0 1

/-- The extended algorithm of Euclid. Modulo `sigma`, `d * v₀` is `-r₀` and `d * v₁` is `r₁`, or
the other way round if `flipped`. Nothing is proved of it, as `Congruence.isValid` checks it. -/
def extendedEuclid (sigma r₀ r₁ v₀ v₁ : Nat) (flipped : Bool) : Nat × Nat :=
  if r₁ = 0 then (r₀, if flipped then sigma - v₀ else v₀)
  else extendedEuclid sigma r₁ (r₀ % r₁) v₁ (v₀ + r₀ / r₁ * v₁) (!flipped)
termination_by r₁
decreasing_by exact Nat.mod_lt _ (by omega)

/-- The solved congruence: `Δ` is some `k * gcd`, and then `u` is `k * base` modulo `modulus`. -/
structure Congruence where
  /-- The greatest common divisor of `σ` and `d`. -/
  gcd : Nat
  /-- `σ / gcd`. -/
  modulus : Nat
  /-- A solution `u` for `Δ = gcd`. -/
  base : Nat

/-- Solves the congruence of a prefix. -/
def Congruence.solve (sigma d : Nat) : Congruence :=
  let (gcd, base) := extendedEuclid sigma sigma d 0 1 false
  { gcd, modulus := sigma / gcd, base := base % (sigma / gcd) }

/-- Whether `C` does solve the congruence of the prefix. -/
def Congruence.isValid (C : Congruence) (sigma d : Nat) : Bool :=
  0 < sigma && sigma == C.gcd * C.modulus && d % C.gcd == 0 && (d * C.base + C.gcd) % sigma == 0

/-- The least `k` for which `k * gcd` is at least `x`. -/
@[inline] def Congruence.firstMultiple (C : Congruence) (x : Nat) : Nat := (x + C.gcd - 1) / C.gcd

/-- The number of abundances in the holes that have a solution. -/
def Congruence.classCount (C : Congruence) (holes : List (Nat × Nat)) : Nat :=
  holes.foldl (fun count hole => count + (C.firstMultiple hole.2 - C.firstMultiple hole.1)) 0

/-- Whether `test` holds for `count` numbers, from `x` on in steps of `step`. -/
@[specialize] def allSteps (test : Nat → Bool) (step count x : Nat) : Bool :=
  match count with
  | 0 => true
  | count + 1 => test x && allSteps test step count (x + step)

/-- Whether `test u Δ` holds for each solution with `u ≤ R` and with `Δ` in a hole. -/
@[inline] def Congruence.allCandidates (C : Congruence) (holes : List (Nat × Nat)) (R : Nat)
    (test : Nat → Nat → Bool) : Bool :=
  holes.all fun hole =>
    let first := C.firstMultiple hole.1
    allSteps (step := 1) (count := C.firstMultiple hole.2 - first) (x := first) fun k =>
      let least := k * C.base % C.modulus
      R < least ||
        allSteps (fun u => test u (k * C.gcd)) C.modulus ((R - least) / C.modulus + 1) least

end OddWeird.Size
