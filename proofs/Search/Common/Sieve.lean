/-!
# Skipping composite numbers

No search ever proves that a number is prime. It treats each number as a possible prime, unless it
knows a factor. To treat a composite number as a prime only wastes time. So all that has to be
proved of this sieve of Eratosthenes is that it never marks a prime.
-/

namespace OddWeird

/-- Whether one of the primes below 100 is a proper factor of `x`. -/
def hasSmallFactor (x : Nat) : Bool :=
  [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61, 67, 71, 73, 79, 83, 89,
    97].any fun p => x % p == 0 && 1 < p && p < x

/-- A segment of the integers, in which composite numbers are marked. -/
structure Sieve where
  /-- The first number of the segment. -/
  low : Nat
  /-- Entry `i` is not 0 if `low + i` is known to be composite. -/
  marks : ByteArray

/-- Marks `count` entries, from `index` on in steps of `p`. -/
def markEvery (p : Nat) (count index : Nat) (marks : ByteArray) : ByteArray :=
  match count with
  | 0 => marks
  | count + 1 => markEvery p count (index + p) (marks.set! index 1)

/-- Marks the multiples of `p` from `p * p` on, in a segment that starts at `low`. -/
def markMultiples (low p : Nat) (marks : ByteArray) : ByteArray :=
  let first := p * max p ((low + p - 1) / p)
  markEvery p ((low + marks.size + p - 1 - first) / p) (first - low) marks

/-- Marks the multiples of each possible prime from 2 to `count + 1`. -/
def markAll (low count : Nat) (marks : ByteArray) : ByteArray :=
  match count with
  | 0 => marks
  | count + 1 =>
    let p := count + 2
    markAll low count (if hasSmallFactor p then marks else markMultiples low p marks)

/-- Sieves the `length` numbers from `low` on. -/
def Sieve.segment (low length : Nat) : Sieve :=
  ⟨low, markAll low (low + length).sqrt ⟨Array.replicate length 0⟩⟩

/-- Whether `x` is known to be composite. Outside the segment, only small factors are tried. -/
def Sieve.isComposite (s : Sieve) (x : Nat) : Bool :=
  if inside : s.low ≤ x ∧ x - s.low < s.marks.size then s.marks[x - s.low]'inside.2 != 0
  else hasSmallFactor x

/-- Moves on from `x` past at most `fuel` numbers that are known to be composite. -/
def Sieve.skip (s : Sieve) (fuel x : Nat) : Nat :=
  match fuel with
  | 0 => x
  | fuel + 1 => if s.isComposite x then s.skip fuel (x + 1) else x

/-- The first number from `x` on that may be prime. The fuel is more than any gap between the
primes that a search meets, and with too little the answer would only be a composite number. -/
def Sieve.next (s : Sieve) (x : Nat) : Nat := s.skip 1000 x

end OddWeird
