import Search.Common.LastPrimes
import Search.Common.Sieve
import Search.Factors.Children

/-!
# The search by the number of prime factors

`search low count` tries to show that no weird number is a product of at most `count` primes, all
from `low` on. It goes depth first through the prefixes of such a number, by whole prime powers.
The answer `true` is a proof, by `search_sound`. The answer `false` claims nothing.

Each step uses up at least one prime factor, so the search ends without fuel.
-/

namespace OddWeird.Factors

/-- The prefix `m * p ^ e`, for a prime `p` above those of `m`. -/
def withPower (m : Prefix) (p : Nat) : Nat → Prefix
  | 0 => m
  | e + 1 => m.step (withPower m p e) p

/-- The shape of the solid number `m`, if the child `p` is sure to inherit it. -/
def handDown (solid : Option Solid) (m : Prefix) (p : Nat) : Option Solid :=
  solid.filter fun solid => p ≤ heirBound solid m

/-- Tries to show that `m * u` is not weird for any product `u` of at most `toCome` primes, all from
`low` on. `inherited` is the shape of `m` as a solid number, if its parent handed one down. -/
def visit (sieve : Sieve) (m : Prefix) (inherited : Option Solid) (low toCome : Nat) : Bool :=
  if 2 * m.value ≤ m.sigma then
    m.showsPseudoperfect
  else
    match toCome with
    | 0 => true
    | later + 1 =>
      -- Primes from `stop` on are too large to make `m` abundant with so few factors.
      let stop := (later + 1) * (2 * m.value) / m.deficiency + 1
      if stop ≤ low then
        true
      else
        let solid := inherited.orElse fun _ => Solid.find m
        -- With a prime `q` up to the center, `m * q` is not deficient, and the branch ends.
        let center := m.sigma / m.deficiency
        lastPrimes sieve m solid low center &&
        allChildren m solid later (max low (center + 1)) stop fun p =>
          sieve.isComposite p ||
          allBetween 0 (later + 1) fun e =>
            visit sieve (withPower m p (e + 1)) (handDown solid m p) (p + 1) (later - e)
termination_by toCome

/-- The length of the sieve. Above it, a composite child with no small factor is entered as if it
were prime, which is sound and costs only time. The value is a guess. -/
def sieveLength : Nat := 2 ^ 20

/-- Tries to show that no weird number is a product of at most `count` primes from `low` on. -/
def search (low count : Nat) : Bool :=
  visit (Sieve.segment 0 sieveLength) Prefix.one none low count

end OddWeird.Factors
