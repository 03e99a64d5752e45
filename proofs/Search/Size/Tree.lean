import Search.Common.LastPrimes
import Search.Size.Exceptions
import Search.Size.Holes

/-!
# The outer search: the tree of deficient prefixes

`visit` shows that no primitive weird number below `N` begins with a given prefix `m`. The next
prime `p` of such a number would be one of these:

* a last prime, up to the center of `m`. Then `m * p` is shown to be pseudoperfect.
* a prime that inherits, where there is no exception. Then the abundance would lie in a hole of
  `m`, and the inner search of `Search.Size.Holes` shows that it does not.
* any other prime within reach. Then `visit` *enters* that child: it goes on with each `m * p ^ e`.

To enter a child is always sound, so that is also what happens where the inner search fails.
-/

namespace OddWeird.Size

/-- The numbers `x * p`, `x * p ^ 2`, … below `N`, up to the first that is not deficient. Here `x`
is `m` times a power of the new prime `p`. -/
def powers (N : Nat) (m : Prefix) (p : Nat) (x : Prefix) : List Prefix :=
  let next := m.step x p
  if x.sigma < 2 * x.value ∧ x.value < next.value ∧ next.value < N then next :: powers N m p next
  else []
termination_by N - x.value
decreasing_by grind

/-- Whether each `m * p ^ e` is solid with the shape `S` of `m`. Either `p` inherits, or it meets
the three conditions of `IsSolid.glue`, which reach about twice as far. -/
def keepsShape (m : Prefix) (p : Nat) (S : Solid) : Bool :=
  p ≤ S.largestHeir m ||
    let L := m.sigma - m.value - 2 * S.start
    p ≤ L && m.value ≤ L + p && p * S.gap ≤ L + m.value

/-- Whether to work out the holes of a prefix afresh, though it has inherited `S`. Its last prime
`p` may have filled some, if it is below the run. That pays if the holes are wide, or if the prefix
is so small that much lies under it. The constants are guesses, and affect only the speed. -/
def deservesFreshLook (N : Nat) (S : Solid) (value p : Nat) : Bool :=
  p < S.start && (64 < S.gap || 10000 * value * value < N)

/-- The shape to use for the prefix `m`, whose last prime is `p`. -/
def bestShape (N : Nat) (m : Prefix) (p : Nat) (inherited : Option Solid) : Option Solid :=
  match inherited with
  | none => Solid.find m
  | some S => if deservesFreshLook N S m.value p then (Solid.find m).or inherited else inherited

/-- Deals with the children of the deficient `m` from `first` to `stop - 1`, and with cofactors up
to `R`. It calls `enter` for each child that the inner search does not dismiss. -/
def visitChildren (primes : PrimeTable) (N : Nat) (enter : Nat → Bool) (m : Prefix)
    (solid : Option Solid) (R first stop : Nat) : Bool :=
  match solid.filter (noException m · R first) with
  | none => primes.all enter first stop
  | some S =>
    let d := m.deficiency
    let heirsEnd := min stop (S.largestHeir m + 1)
    let dismiss := fun p =>
      !deservesFreshLook N S (m.value * p) p && childMissesHoles primes S m.sigma d R p
    allSuspects primes S.holes m.sigma d R first heirsEnd (fun p => dismiss p || enter p) &&
      primes.all enter (max first heirsEnd) stop

/-- Tries to show that no primitive weird number below `N` is `m` times a cofactor with primes from
`low` on. `inherited` is a shape of `m`, if one is known. -/
def visit (primes : PrimeTable) (N fuel : Nat) (m : Prefix) (inherited : Option Solid) (low : Nat) :
    Bool :=
  match fuel with
  | 0 => false
  | fuel + 1 =>
    if 2 * m.value ≤ m.sigma then m.showsPseudoperfect
    else
      let R := (N - 1) / m.value
      let stop := reachLimit primes m.sigma m.deficiency low R
      if stop ≤ low then true
      else
        let solid := bestShape N m (low - 1) inherited
        let enter := fun p => (powers N m p m).all fun child =>
          visit primes N fuel child (solid.filter (keepsShape m p)) (p + 1)
        let center := m.sigma / m.deficiency
        lastPrimes primes.sieve m solid low R &&
          visitChildren primes N enter m solid R (max low (center + 1)) stop

end OddWeird.Size
