import Search.Common.LastPrimes
import Search.Distinct.Dense
import Search.Distinct.Family

/-!
# The search for a weird number with few distinct primes

`visit` is given a family, a number k and a bound `low` above the primes of the family. It tries to
show that no number m·u is weird, where m is a member and the *cofactor* u has at most k distinct
primes, none of them below `low`. Let m₀ be the least member. The *center* of a deficient number m
is σ(m)/(2m − σ(m)), and m·q is deficient exactly when the new prime q is above it. Likewise, a
limit H below 2 has the center H/(2 − H).

1. If m₀ is not deficient, show that it is pseudoperfect. So is every multiple, and we are done.
2. If k > 0, show that m₀·q is pseudoperfect for every prime q from `low` up to the center of m₀.
   None of those primes can divide u, so raise `low` past that center.
3. If k = 0 and the limit of the family is at most 2, then no member is abundant, and we are done.
4. If k > 0 and the limit is below 2, the least prime of u is bounded. If k = 1, a common divisor of
   all the abundances may show that none is a hole, and we are done. Otherwise visit the family
   times p¹⁺ for each candidate p, unless k = 1 and there are many candidates.
5. In all other cases *split* the family: visit the members in which one open exponent has its
   present value, and then those in which it is higher. That brings the least member and the limit
   closer together, so it leaves fewer candidates.

Nothing here needs to be proved to end, because the recursion gives up when its fuel is spent.
`OddWeird/Distinct/Soundness.lean` proves that a search that meets no obstacle has missed nothing.
-/

namespace OddWeird.Distinct

/-- Why a search gave up. -/
inductive Obstacle where
  /-- This number is not deficient, and was not shown to be pseudoperfect. -/
  | number (n : Nat)
  /-- For some prime q from `low` to `high`, m·q was not shown to be pseudoperfect. -/
  | lastPrime (m low high : Nat)
  /-- The recursion went too deep, or a family with no open exponent was to be split. -/
  | stuck
  deriving DecidableEq, Repr

/-- Step 1: checks that a number that is not deficient is pseudoperfect. -/
def checkNumber (n : Prefix) (known : Option Density) : Option Obstacle :=
  if known.any (·.start ≤ n.sigma - 2 * n.value) || n.showsPseudoperfect then
    none
  else
    some (.number n.value)

/-- Whether every prime q up to the center of the dense number m inherits, and gives m·q an
abundance past the holes. With d the deficiency of m, that abundance is σ(m) − d·q. So the greatest
q decides both questions. -/
def Density.coversLastPrimes (density : Density) (m : Prefix) (center : Nat) : Bool :=
  density.inherits m.value center && density.start ≤ m.sigma % m.deficiency

/-- Step 2: checks that m·q is pseudoperfect for each prime q from `low` to the center of m. In the
rare case that density does not show it, this falls back on the method of the other searches. -/
def checkLastPrimes (sieve : Sieve) (m : Prefix) (known : Option Density) (low center : Nat) :
    Option Obstacle :=
  if center < low || known.any (·.coversLastPrimes m center)
      || lastPrimes sieve m (Solid.find m) low center then
    none
  else
    some (.lastPrime m.value low center)

/-- Whether all factors up to `high` inherit from the least member, and no hole is a multiple of
the greatest common divisor of σ(exact part) and twice the least member. Every member times a
cofactor has an abundance that is such a multiple. -/
def Density.missesHoles (density : Density) (family : Family) (least : Prefix) (high : Nat) :
    Bool :=
  density.inherits least.value high &&
    let common := Nat.gcd family.exact.sigma (2 * least.value)
    density.holes.all (· % common ≠ 0)

/-- The greatest p with p < k·(C + 1), where C is the center of a limit below 2. No cofactor with k
primes that are all above p can make a member abundant. -/
def greatestCandidate (limit : Fraction) (k : Nat) : Nat :=
  let twice := 2 * limit.denominator
  (k * twice - 1) / (twice - limit.numerator)

/-- With one prime to come, a family is split until at most so many integers are candidates. It must
be at least 1, because the first integer from the center of the limit on stays a candidate however
often the family is split. The values 1, 2, 4, 8 and 16 were timed on the shard 5 of 64 with six
primes, and did not differ by more than the noise. -/
def mostLastCandidates : Nat := 2

/-- One of `count` shares of a search. The shares differ only in their choices for the last prime
but one, under which nearly all the work lies. -/
structure Shard where
  index : Nat
  count : Nat

/-- Whether the shard takes p as the last prime but one. The halving drops the bit that all odd
primes share, so that a `count` that is a power of 2 gives even shares. -/
def Shard.takes (shard : Shard) (p : Nat) : Bool :=
  p / 2 % shard.count = shard.index

/-- The type of `visit` with its sieve, shard and fuel given. The arguments are the family, what is
known about its least member, the number of primes to come, and a lower bound on those primes. -/
abbrev Visitor := Family → Option Density → (k low : Nat) → Option Obstacle

/-- Step 5: visits the two parts into which the first open exponent splits the family. -/
@[specialize]
def visitParts (visit : Visitor) (family : Family) (least : Prefix) (known : Option Density)
    (k low : Nat) : Option Obstacle :=
  match family.openPowers with
  | [] => some .stuck
  | power :: rest =>
    visit ⟨mulPower family.exact power, rest⟩ known k low <|>
      visit ⟨family.exact, insertPower power.next rest⟩
        (inheritedDensity known least.value power.prime) k low

/-- The first obstacle that `check` finds among `count` integers from `low` on. There can be tens of
millions of them, so they are not put in a list. -/
@[specialize]
def firstObstacle (check : Nat → Option Obstacle) (low : Nat) : (count : Nat) → Option Obstacle
  | 0 => none
  | count + 1 => check low <|> firstObstacle check (low + 1) count

/-- Step 4: visits the family times p¹⁺ for each prime p from `low` to `high`. -/
@[specialize]
def visitChildren (sieve : Sieve) (shard : Shard) (visit : Visitor) (family : Family)
    (least : Prefix) (known : Option Density) (k low high : Nat) : Option Obstacle :=
  firstObstacle (low := low) (count := high + 1 - low) fun p =>
    if sieve.isComposite p ∨ (k = 2 ∧ ¬ shard.takes p) then
      none
    else
      visit (family.withPrime p) (inheritedDensity known least.value p) (k - 1) (p + 1)

/-- Steps 3 to 5, which depend on the limit of the family. -/
@[specialize]
def visitByLimit (sieve : Sieve) (shard : Shard) (visit : Visitor) (family : Family)
    (least : Prefix) (known : Option Density) (k low : Nat) : Option Obstacle :=
  let limit := family.limit
  if k = 0 ∧ limit.numerator ≤ 2 * limit.denominator then
    none
  else if 2 * limit.denominator ≤ limit.numerator then
    visitParts visit family least known k low
  else
    let high := greatestCandidate limit k
    if k = 1 ∧ known.any (·.missesHoles family least high) then
      none
    else if 1 < k ∨ high < low + mostLastCandidates then
      visitChildren sieve shard visit family least known k low high
    else
      visitParts visit family least known k low

/-- Tries to show that no member of the family is weird after it is multiplied by a cofactor with at
most k distinct primes, all from `low` on. The answer `none` means that it has succeeded. -/
def visit (sieve : Sieve) (shard : Shard) : (fuel : Nat) → Visitor
  | 0, _, _, _, _ => some .stuck
  | fuel + 1, family, inherited, k, low =>
    let least := family.least
    let known := inherited <|> Density.find least
    if 2 * least.value ≤ least.sigma then
      checkNumber least known
    else if k = 0 then
      visitByLimit sieve shard (visit sieve shard fuel) family least known k low
    else
      let center := least.sigma / least.deficiency
      checkLastPrimes sieve least known low center <|>
        visitByLimit sieve shard (visit sieve shard fuel) family least known k
          (max low (center + 1))

/-- The greatest depth of the recursion. It is a guess, and a search that needs more answers
`stuck`. -/
def mostDepth : Nat := 1000

/-- The numbers below this are sieved, and larger ones are only tried for small factors. It is a
guess. With six primes, all but nine ranges of the last prime but one end below it. -/
def sieveLength : Nat := 2 ^ 20

/-- Tries to show that no weird number has at most k distinct primes, all from `low` on. The answer
`none` means that the shard has met no obstacle. By default there is only one shard. -/
def search (k low : Nat) (shard : Shard := ⟨0, 1⟩) : Option Obstacle :=
  visit (Sieve.segment 0 sieveLength) shard mostDepth Family.one none k low

end OddWeird.Distinct
