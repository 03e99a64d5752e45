import Search.Common.Sieve
import Search.Common.Solid

/-!
# Last primes

Let `m` be deficient, with `σ = σ(m)` and the deficiency `d = 2m - σ`. For a new prime `q`, the
number `m * q` has the abundance `σ - d * q`. So it is deficient exactly if `q` is above `σ / d`,
which we call the *center* of `m`.

A prime up to the center is a *last prime*: a search has to show that `m * q` is pseudoperfect, and
need not go on from there. The abundance grows as `q` falls. So if `m` is solid, all but the first
few primes below the center give an abundance above every hole, and need no work.
-/

namespace OddWeird

/-- Whether the shape of `m` shows that `m * q` is pseudoperfect for every new prime `q` up to
`high`: they all inherit, and their abundances lie above the holes. -/
def coversLastPrimes (m : Prefix) (solid : Option Solid) (high : Nat) : Bool :=
  match solid with
  | none => false
  | some S => S.start + m.deficiency * high ≤ m.sigma && high ≤ S.largestHeir m

/-- Shows that `m * q` is pseudoperfect for each prime `q` from `low` to `high`, going down. -/
def lastPrimesDown (sieve : Sieve) (m : Prefix) (solid : Option Solid) (low high : Nat) : Bool :=
  match high with
  | 0 => true
  | below + 1 =>
    let q := below + 1
    if q < low || coversLastPrimes m solid q then true
    else (sieve.isComposite q || (m.step m q).showsPseudoperfect) &&
      lastPrimesDown sieve m solid low below

/-- Shows that `m * q` is pseudoperfect for each prime `q` from `low` to `high` that is not above
the center of `m`. -/
def lastPrimes (sieve : Sieve) (m : Prefix) (solid : Option Solid) (low high : Nat) : Bool :=
  lastPrimesDown sieve m solid low (min high (m.sigma / m.deficiency))

end OddWeird
