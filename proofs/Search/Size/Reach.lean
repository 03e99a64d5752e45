import Search.Size.Primes

/-!
# How far a cofactor can raise σ(n)/n

A deficient prefix `m` becomes abundant only with a cofactor `u` whose ratio `σ(u) / u` is large
enough. That ratio is less than the product of `q / (q - 1)` over the primes `q` of `u`. If `u` is
at most `R` and has no prime below `low`, the product is greatest for the first primes from `low`
on, as many as fit below `R`. So from some `low` on, abundance is out of *reach*.

The product is computed in integers and rounded up, which keeps it within a machine word.
-/

namespace OddWeird.Size

/-- An upper bound on `a * σ(u) / u`, for all `u ≤ R` that have no prime below `low`. -/
def gainBound (primes : PrimeTable) (a low R : Nat) : Nat :=
  let q := max 2 (primes.lowerBound low)
  if R < q then a else gainBound primes (a + a / (q - 1) + 1) (q + 1) (R / q)
termination_by R
decreasing_by exact Nat.div_lt_self (by omega) (by omega)

/-- The size to which a small σ is scaled before `gainBound` rounds it. It leaves room for the gain
below `2 ^ 63`, where Lean's numbers become slow. Inlined, it would be parsed at each use. -/
@[noinline] def scaledSize : Nat := 2 ^ 56

/-- Halves the interval from `failing` to `passing` at most `steps` times, and returns the least
number that was seen to pass `test`. -/
@[specialize] def bisect (test : Nat → Bool) (steps failing passing : Nat) : Nat :=
  match steps with
  | 0 => passing
  | steps + 1 =>
    let middle := (failing + passing) / 2
    if middle ≤ failing then passing
    else if test middle then bisect test steps failing middle
    else bisect test steps middle passing

/-- Doubles `failing` until it passes `test`, and then bisects. It gives up at `limit`. -/
@[specialize] def doubleAndBisect (test : Nat → Bool) (steps limit failing : Nat) : Nat :=
  let next := 2 * failing + 1
  if limit ≤ next then bisect test steps failing limit
  else if test next then bisect test steps failing next
  else doubleAndBisect test steps limit next
termination_by limit - failing

/-- A number that passes `test`, or else `limit`. If all numbers from some point on pass, then it
is near the first such number from `low` on: each of the `steps` halves the error. -/
@[inline] def firstPassing (test : Nat → Bool) (steps low limit : Nat) : Nat :=
  if test low then low else doubleAndBisect test steps limit low

/-- The steps of bisection for `reachLimit`. Five leave about 2% too many children, each of which
is soon dismissed. A guess. -/
def reachSteps : Nat := 5

/-- A bound on the least prime of each cofactor `u ≤ R` that makes a prefix abundant. The prefix is
given by its σ and its deficiency `d`. `low` says where to start looking for the bound. -/
def reachLimit (primes : PrimeTable) (sigma d low R : Nat) : Nat :=
  let scale := scaledSize / sigma + 1
  let present := sigma * scale
  let needed := (sigma + d) * scale
  firstPassing (fun x => gainBound primes present x R ≤ needed) reachSteps low (R + 1)

end OddWeird.Size
