import Search.Common.Prefix
import Search.Common.Solid

/-!
# Which children the search by prime factors enters

Let `m` be a deficient prefix, with `σ = σ(m)` and the deficiency `d = 2m - σ`. A *child* of `m` is
a prime `p` that may come next. With nine prime factors, a single prefix can have millions of
children, and the rules of this file dismiss nearly all of them.

The rules need `m` to be solid. Call a child *safe* if it inherits, and if it is so far above the
center `σ / d` that each prime that can follow it directly inherits too. The safe children form a
range, from `firstSafeChild` to `heirBound`.

* If `gcdDismisses` holds, no safe child leads to a weird number, and the whole range is skipped.
* Otherwise, if only one prime can follow the child, `lastPrimeMisses` tests the child with one
  division.

`OddWeird/Factors/Children.lean` proves that these rules are sound.
-/

namespace OddWeird.Factors

/-- Whether `test` holds for each integer from `first` up to, but not including, `stop`. -/
@[specialize] def allBetween (first stop : Nat) (test : Nat → Bool) : Bool :=
  if first < stop then test first && allBetween (first + 1) stop test else true

/-- A bound up to which each new prime inherits from the solid prefix `m`.

Let `L` be one less than the length of the run of `m`, and `G` the widest step. Ordinary inheritance
reaches `L / G`. If `L` is not far below `m`, then `IsSolid.glue` reaches about twice as far. -/
def heirBound (solid : Solid) (m : Prefix) : Nat :=
  let length := m.sigma - m.value - 2 * solid.start
  if m.value * solid.gap ≤ length * (solid.gap + 1) then
    min length ((length + m.value) / solid.gap)
  else
    length / solid.gap

/-- The start of the safe children, when at most `later` prime factors follow the child and `bound`
is the `heirBound` of `m`. From here on, `m * p` has a deficiency above `d + later * 2m / bound`. -/
def firstSafeChild (m : Prefix) (bound later : Nat) : Nat :=
  (2 * m.value + later * (2 * m.value) / bound) / m.deficiency + 1

/-- Whether the half-open interval `hole` holds no multiple of `g`. -/
def missesMultiples (g : Nat) (hole : Nat × Nat) : Bool :=
  (hole.2 - 1) / g * g < hole.1

/-- Whether `g = gcd(σ, 2m)` dismisses all safe children. Each abundance and each deficiency under
`m` is a multiple of `g`. So no abundance is in a hole if no multiple of `g` is, and if `g` is large
enough then no deficiency is so small that a later prime could fail to inherit. -/
def gcdDismisses (solid : Solid) (m : Prefix) (bound later : Nat) : Bool :=
  let g := Nat.gcd m.sigma (2 * m.value)
  (later - 1) * (2 * m.value) ≤ bound * g && solid.holes.all (missesMultiples g)

/-- Whether no `m * p * q` has its abundance in a hole. That abundance is
`σ * (p + 1) - (d * p - σ) * q`, so the least value that it can take is a remainder, and each hole
is below the start of the run. -/
@[inline] def lastPrimeMisses (start sigma deficiency p : Nat) : Bool :=
  start ≤ sigma * (p + 1) % (deficiency * p - sigma)

/-- Calls `enter` on each child from `first` up to `stop` that no rule dismisses, and says whether
every call succeeded. At most `later` prime factors follow the child. -/
def allChildren (m : Prefix) (solid : Option Solid) (later first stop : Nat)
    (enter : Nat → Bool) : Bool :=
  match solid with
  | none => allBetween first stop enter
  | some solid =>
    let bound := heirBound solid m
    let safeFirst := max first (firstSafeChild m bound later)
    let safeStop := min stop (bound + 1)
    let deficiency := m.deficiency
    allBetween first (min safeFirst stop) enter &&
    allBetween (max safeFirst safeStop) stop enter &&
    if gcdDismisses solid m bound later then
      true
    else if later = 1 then
      allBetween safeFirst safeStop fun p =>
        lastPrimeMisses solid.start m.sigma deficiency p || enter p
    else
      allBetween safeFirst safeStop enter

end OddWeird.Factors
