import Search.Size.Congruence
import Search.Size.Reach

/-!
# Which children may lead to a hole

We call the child `p` of a prefix `m` a *suspect* if `p` is the least prime of a cofactor `u` that
puts the abundance of `m * u` in a hole. If the congruence leaves few candidates for `u`, it is
cheaper to find the least prime of each than to go through all the children.

A candidate with three or more prime factors has one below its cube root, and trial division finds
that. For any other candidate, the congruence gives `s = σ(u) - u`, and `s` gives the primes.
-/

namespace OddWeird.Size

/-- The first possible prime from `low` to `limit - 1` that divides `u`, or else `limit`. -/
def firstFactor (primes : PrimeTable) (u low limit : Nat) : Nat :=
  let q := primes.lowerBound low
  if limit ≤ q then limit
  else if u % q = 0 then q
  else firstFactor primes u (q + 1) limit
termination_by limit - low
decreasing_by grind [PrimeTable.lowerBound]

/-- The lesser root of `X * (sum - X) = product`, if that is an integer. This is Newton's method
from an `x` below the root. Unlike the formula with a square root, it needs no number that is much
larger than `product`. -/
def lesserRoot (sum product x : Nat) : Nat :=
  let reached := x * (sum - x)
  if product ≤ reached ∨ sum ≤ 2 * x then x
  else lesserRoot sum product (x + max 1 ((product - reached) / (sum - 2 * x)))
termination_by sum - x
decreasing_by omega

/-- The least prime of `u`, if `u` has one or two prime factors and `s = σ(u) - u`. A prime has
`s = 1`, `p * p` has `s = 1 + p`, and `p * q` has `s = 1 + p + q`. -/
def leastOfTwoPrimes (u s : Nat) : Nat :=
  let sum := s - 1
  if sum = 0 then u
  else if u / sum = sum then sum
  else lesserRoot sum u 0

/-- Whether the least prime of the candidate `u` passes `test`. Trial division looks for it below
`limit`. If it is not there, `u` is taken to have at most two prime factors. -/
@[inline] def leastPrimePasses (primes : PrimeTable) (sigma d limit : Nat) (test : Nat → Bool)
    (u abundance : Nat) : Bool :=
  let factor := firstFactor primes u 2 limit
  if factor < limit then test factor
  else
    let p := leastOfTwoPrimes u ((d * u + abundance) / sigma)
    u % p != 0 || test p

/-- How far to divide a candidate that can have only two prime factors. That is not needed, but it
rejects most candidates more cheaply than `leastOfTwoPrimes` does. A guess. -/
def shortTrial : Nat := 200

/-- How far to divide the candidates `u ≤ R`, when only a least prime from `low` to `stop - 1`
matters: up to `stop` or to the cube root of `R`, whichever comes first. -/
def trialLimit (low stop R : Nat) : Nat :=
  let isPastCubeRoot := fun x => R / x / x < x
  if isPastCubeRoot low then min low shortTrial
  else firstPassing isPastCubeRoot reachSteps low stop

/-- Whether `count` candidates, each divided up to `limit`, are likely to cost less than the
children in an interval of the given `width`. The two constants are guesses from counts of
divisions, and they affect only the speed. -/
def candidatesAreCheaper (count limit width : Nat) : Bool :=
  count * (500 + limit) ≤ 600 * width

/-- Whether `test` holds for each suspect from `low` to `stop - 1`, with cofactors up to `R`. It
tests either the least primes of the candidates, or all primes. -/
def allSuspects (primes : PrimeTable) (holes : List (Nat × Nat)) (sigma d R low stop : Nat)
    (test : Nat → Bool) : Bool :=
  if stop ≤ low then true
  else
    let C := Congruence.solve sigma d
    let count := C.classCount holes * (R / C.modulus + 1)
    let limit := trialLimit low stop R
    if candidatesAreCheaper count limit (stop - low) && C.isValid sigma d then
      C.allCandidates holes R <|
        leastPrimePasses primes sigma d limit fun p => p < low || stop ≤ p || test p
    else primes.all test low stop

end OddWeird.Size
