import Search.Common.Prefix

/-!
# Looking for the run of a solid number

The sums of distinct proper divisors of `m` lie symmetrically between 0 and their greatest, `t`.
A *run* is a set of consecutive integers. We call `m` *solid* if its sums hold the whole run from
some `A` to `t - A`. Its *holes* are the intervals below `A` that the sums may lack.

For example, 315 has the proper divisors 1, 3, 5, 7, 9, 15, …, 105, with `t = 309`. Every number
from 3 to 306 is a sum of them. So `A = 3`, and the only hole is the number 2.

`OddWeird.Foundations.Solid` says what this is good for, and `OddWeird.Foundations.FindSolid`
proves `Solid.find` sound.
-/

namespace OddWeird

/-- The shape of the sums of distinct proper divisors of a solid number. -/
structure Solid where
  /-- `A`, where the long run starts. -/
  start : Nat
  /-- `G`, a bound on the difference between neighbouring sums. -/
  gap : Nat
  /-- The holes. A pair `(a, b)` stands for the integers from `a` to `b - 1`. -/
  holes : List (Nat × Nat)

/-- The largest `p` for which `p * G` is at most the length of the run of `m`. A new prime up to
this one *inherits*: `m * p ^ e` is solid with the same shape. -/
def Solid.largestHeir (S : Solid) (m : Prefix) : Nat :=
  (m.sigma - m.value + 1 - 2 * S.start) / S.gap

/-- Puts the run from `a` to `b - 1` before the ascending `runs`, joined with those it touches. -/
def joinRuns (a b : Nat) (runs : List (Nat × Nat)) : List (Nat × Nat) :=
  match runs with
  | [] => [(a, b)]
  | next :: rest =>
    if next.1 ≤ b then joinRuns a (max b next.2) rest
    else (a, b) :: joinRuns next.1 next.2 rest

/-- From the runs of the subset sums of a list to those of the list with one more entry `d`. -/
def addTerm (runs : List (Nat × Nat)) (d : Nat) : List (Nat × Nat) :=
  let shifted := runs.map fun run => (run.1 + d, run.2 + d)
  joinRuns 0 1 (runs.merge shifted (·.1 ≤ ·.1))

/-- The intervals from `position` to `start - 1` that the ascending `runs` leave out. -/
def holesBetween (position start : Nat) (runs : List (Nat × Nat)) : List (Nat × Nat) :=
  if start ≤ position then []
  else match runs with
    | [] => [(position, start)]
    | run :: rest =>
      if run.1 ≤ position then holesBetween run.2 start rest
      else (position, min run.1 start) :: holesBetween run.2 start rest

/-- The number of integers in the widest of the holes. -/
def widestHole : List (Nat × Nat) → Nat
  | [] => 0
  | hole :: rest => max (hole.2 - hole.1) (widestHole rest)

/-- The shape of sums that hold the ascending `runs`, and whose long run begins at `start`. -/
def Solid.ofRuns (start : Nat) (runs : List (Nat × Nat)) : Solid :=
  let holes := holesBetween 1 start runs
  { start, gap := widestHole holes + 1, holes }

/-- Whether each of the `terms` in turn is at most the length that a run has by then. If so, each
*glues* on: the run and its copy shifted by the term make one longer run. -/
def allGlue (length : Nat) (terms : List Nat) : Bool :=
  match terms with
  | [] => true
  | d :: rest => d ≤ length && allGlue (length + d) rest

/-- With more runs than this in its sums, a number is treated as not solid. That can only make a
search slower. The value is a guess, large enough for prefixes with wide holes such as
`3 * 5 * 7 * 11 * 1171`. -/
def maxRuns : Nat := 2000

/-- Adds the `divisors` one by one to those before, which have the sum `total` and whose subset
sums make up `runs`. It stops once the remaining divisors glue on to the middle run, and are too
large to fill a hole. -/
def Solid.scan (divisors : List Nat) (runs : List (Nat × Nat)) (total : Nat) : Option Solid :=
  match divisors with
  | [] => none
  | d :: rest =>
    let runs := addTerm runs d
    let total := total + d
    match runs[runs.length / 2]? with
    | none => none
    | some (start, stop) =>
      if start + stop = total + 1 ∧ start ≤ rest.headD start ∧ allGlue (stop - start) rest then
        some (.ofRuns start runs)
      else if maxRuns < runs.length then none
      else scan rest runs total

/-- Tries to show that the deficient number `m` is solid. The answer `none` claims nothing. -/
def Solid.find (m : Prefix) : Option Solid :=
  if m.sigma < 2 * m.value then scan m.divisors.get [(0, 1)] 0 else none

end OddWeird
