import Search.Common.Prefix

/-!
# Families

A bound on the number of distinct primes does not bound their exponents, so a search cannot go
through the prefixes of a factorization one by one. It takes infinitely many at once instead.

A *family* is a set of numbers with the same primes, in which each exponent is either exact or
*open*. An open exponent is only known to be at least its present value. We mark it with a plus, so
the family 3²·5¹⁺ has the members 45, 225, 1125 and so on.

Two values describe a family. Its *least member* divides every other member. Its *limit* is the
value that σ(m)/m approaches from below as all the open exponents grow. For 3²·5¹⁺ they are 45 and
(13/9)·(5/4).

This file has only the functions. Their meaning is proved in `OddWeird/Distinct/Family.lean`.
-/

namespace OddWeird.Distinct

/-- The least power that a prime with an open exponent may have. -/
structure OpenPower where
  prime : Nat
  exponent : Nat
  /-- `prime ^ exponent`. -/
  value : Nat
  /-- σ of `value`. -/
  sigma : Nat

/-- The open power p¹⁺. -/
def OpenPower.first (p : Nat) : OpenPower :=
  { prime := p, exponent := 1, value := p, sigma := 1 + p }

/-- The open power with the next exponent. -/
def OpenPower.next (power : OpenPower) : OpenPower :=
  { power with
    exponent := power.exponent + 1
    value := power.value * power.prime
    sigma := 1 + power.prime * power.sigma }

/-- The prefix m·p^e, for a prime p that does not divide m, by one step for each factor p. -/
def mulPrimeRepeatedly (m : Prefix) (p : Nat) : Nat → Prefix
  | 0 => m
  | e + 1 => m.step (mulPrimeRepeatedly m p e) p

/-- The prefix m times a power of a new prime. This takes two multiplications whatever the exponent
is, because the steps are only taken if the divisors are asked for. -/
def mulPower (m : Prefix) (power : OpenPower) : Prefix where
  value := m.value * power.value
  sigma := m.sigma * power.sigma
  divisors := Thunk.mk fun _ => (mulPrimeRepeatedly m power.prime power.exponent).divisors.get

/-- Puts a power into a list that ascends by p^(e+1). Raising the exponent e changes σ(m)/m by a
share of about 1/p^(e+1), so the head of the list is the power that matters most. -/
def insertPower (power : OpenPower) : List OpenPower → List OpenPower
  | [] => [power]
  | other :: rest =>
    if power.value * power.prime ≤ other.value * other.prime then
      power :: other :: rest
    else
      other :: insertPower power rest

/-- The numbers that are `exact` times a power of each prime in `openPowers`, where no power is
below the one in that list. -/
structure Family where
  /-- The product of the prime powers whose exponents are exact. -/
  exact : Prefix
  openPowers : List OpenPower

/-- The family whose only member is 1. -/
def Family.one : Family := { exact := Prefix.one, openPowers := [] }

/-- The members of the family times p¹⁺, for a new prime p. -/
def Family.withPrime (family : Family) (p : Nat) : Family :=
  { family with openPowers := insertPower (OpenPower.first p) family.openPowers }

/-- The least member. -/
def Family.least (family : Family) : Prefix :=
  family.openPowers.foldl mulPower family.exact

/-- A fraction, which need not be in lowest terms. -/
structure Fraction where
  numerator : Nat
  denominator : Nat

/-- Multiplies a fraction by p/(p − 1), which σ(p^e)/p^e approaches as e grows. -/
def Fraction.mulLimit (fraction : Fraction) (power : OpenPower) : Fraction where
  numerator := fraction.numerator * power.prime
  denominator := fraction.denominator * (power.prime - 1)

/-- The limit of σ(m)/m over the members m. -/
def Family.limit (family : Family) : Fraction :=
  family.openPowers.foldl Fraction.mulLimit ⟨family.exact.sigma, family.exact.value⟩

end OddWeird.Distinct
