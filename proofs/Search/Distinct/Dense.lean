import Search.Common.Prefix

/-!
# Dense numbers

The search must show that many large numbers are pseudoperfect without listing their divisors. The
solid prefixes of the other searches do not serve, because they pass only to multiples by *new*
primes, and raising an open exponent multiplies by an old one.

Call m *dense* if, for every y from a *threshold* to below m/2, the divisors of m up to y add up
to more than y + 2A. Here A, the *start*, comes from the divisors up to the threshold: their sums
must include every integer from A to their total less A. The integers below A that are no such sum
are the *holes*. For example, the sums of 1, 3, 5, 9, 15 and 17 are all the integers from 0 to 50
but 2, 7 and 11 and their mirror images 48, 43 and 39. So A = 12, and the holes are 2, 7 and 11.

Two facts make this useful. A dense number can be weird only if its abundance σ(m) − 2m is a hole.
And m·r is dense again for *any* r that is small beside m. Both are proved in
`OddWeird/Distinct/Dense.lean`. This file has the function that finds the threshold and the start.
-/

namespace OddWeird.Distinct

/-- The data with which a number is dense. -/
structure Density where
  threshold : Nat
  start : Nat
  holes : List Nat

/-- Whether r is so small beside the dense number m that m·r is dense too. As for solid numbers, we
then say that r *inherits*. -/
def Density.inherits (density : Density) (m r : Nat) : Bool :=
  2 * density.threshold * r ≤ m

/-- What is known about m·r, given what is known about m. -/
def inheritedDensity (known : Option Density) (m r : Nat) : Option Density :=
  known.filter (·.inherits m r)

/-- The set of the subset sums of a list, with one bit for each integer. -/
def sumBits : List Nat → Nat
  | [] => 1
  | d :: rest =>
    let bits := sumBits rest
    bits ||| (bits <<< d)

/-- The sum of the members of a list that are at most y. -/
def sumUpTo (divisors : List Nat) (y : Nat) : Nat :=
  (divisors.filter (· ≤ y)).sum

/-- Checks that `y + 2 * start < sumUpTo divisors y` for every y from the given one to below m/2.
The sum never falls as y grows, so the check jumps to the first y where it might be too small. -/
def staysAhead (divisors : List Nat) (m start : Nat) : (fuel y : Nat) → Bool
  | 0, _ => false
  | fuel + 1, y =>
    let next := sumUpTo divisors y - 2 * start
    m ≤ 2 * y || (y < next && staysAhead divisors m start fuel next)

/-- The most jumps of `staysAhead`. It is a guess. If it is too small, then a dense number goes
unnoticed, which makes the search slower. -/
def mostJumps : Nat := 1000

/-- Tries to show that m is dense with the given threshold. -/
def Density.withThreshold (m : Prefix) (threshold : Nat) : Option Density :=
  let divisors := m.divisors.get
  let small := divisors.filter (· ≤ threshold)
  let bits := sumBits small
  -- The sums are symmetric, so it is enough to look at their lower half.
  let holes := (List.range (small.sum / 2 + 1)).filter (!bits.testBit ·)
  let start := holes.max?.getD 0 + 1
  if 2 * threshold < m.value ∧ start ≤ m.value
      ∧ staysAhead divisors m.value start mostJumps threshold then
    some { threshold, start, holes }
  else
    none

/-- The thresholds that are tried. A small one lets more factors inherit, and a large one passes
over the wide gaps among the first divisors. They are a guess. -/
def thresholds : List Nat := [16, 24, 32, 48, 64, 128, 256]

/-- Tries to show that m is dense, from its divisors. -/
def Density.find (m : Prefix) : Option Density :=
  thresholds.findSome? (Density.withThreshold m)

end OddWeird.Distinct
