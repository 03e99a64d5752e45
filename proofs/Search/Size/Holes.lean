import Search.Common.Solid
import Search.Size.Suspects

/-!
# The inner search: no abundance in a hole

Under a solid prefix from which all further primes inherit, a weird number has its abundance in one
of a few known holes. This search shows that no number there has such an abundance. It is where
nearly all the time goes, so it works with three integers and never looks at a divisor: `σ`, the
deficiency `d`, and the bound `R` on the cofactor.

It looks only for *primitive* abundant numbers, whose proper divisors are all deficient. So it
stops at a prefix that is not deficient.
-/

namespace OddWeird.Size

/-- The fuel of each recursion that adds a prime factor in each step. A number below `2 ^ 200` has
fewer factors than this. A search that runs out of fuel answers `false`. -/
def maxFactors : Nat := 200

/-- Whether `x` lies in a hole of `S`. -/
def isInHole (S : Solid) (x : Nat) : Bool :=
  S.holes.any fun hole => hole.1 ≤ x && x < hole.2

/-- Goes through the powers of the new prime `p` after a prefix `m` with `σ(m) = sigma`. The last
three arguments describe `m * p ^ e`, and the call deals with all exponents above `e`.

`deeper` searches under each deficient power. The exponents that remain after it are mostly
dismissed all at once, by the congruence modulo `σ(m)`. -/
def powersMissHoles (S : Solid) (deeper : (sigma d R low : Nat) → Bool) (sigma p : Nat)
    (fuel lastSigma lastDeficiency lastR : Nat) : Bool :=
  match fuel with
  | 0 => false
  | fuel + 1 =>
    let R := lastR / p
    let scaled := p * lastDeficiency
    if R = 0 then true
    else if scaled ≤ sigma then !isInHole S (sigma - scaled)
    else
      let nextSigma := sigma + p * lastSigma
      let d := scaled - sigma
      deeper nextSigma d R (p + 1) &&
        (noSolution sigma (p * d % sigma) S.start (R / p) ||
          powersMissHoles S deeper sigma p fuel nextSigma d R)

/-- Tries to show that no cofactor `u ≤ R` with primes from `low` on makes a primitive abundant
number with its abundance in a hole. The prefix has the given σ and the deficiency `d > 0`. -/
def missesHoles (primes : PrimeTable) (S : Solid) (fuel sigma d R low : Nat) : Bool :=
  match fuel with
  | 0 => false
  | fuel + 1 =>
    noSolution sigma d S.start R ||
      -- A smaller prime gives an abundance above the holes at once.
      let first := max low ((sigma - S.start) / d)
      allSuspects primes S.holes sigma d R first (reachLimit primes sigma d first R) fun p =>
        powersMissHoles S (missesHoles primes S fuel) sigma p maxFactors sigma d R

/-- The same as `missesHoles`, for the cofactors whose least prime is `p`. -/
def childMissesHoles (primes : PrimeTable) (S : Solid) (sigma d R p : Nat) : Bool :=
  powersMissHoles S (missesHoles primes S maxFactors) sigma p maxFactors sigma d R

end OddWeird.Size
