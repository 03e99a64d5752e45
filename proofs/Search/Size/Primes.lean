import Search.Common.Sieve

/-!
# Going through the primes

The search on size steps from one prime to the next billions of times. So it keeps a table of the
distance from each small number to the next prime.
-/

namespace OddWeird.Size

/-- A sieve, and the distances to the next prime that were read from it. -/
structure PrimeTable where
  /-- The sieve. Past its end it still skips the numbers with a small factor. -/
  sieve : Sieve
  /-- No prime lies from `x` up to, but not including, `x + distances[x]`. -/
  distances : ByteArray

/-- The table for the numbers below `size`. -/
def PrimeTable.build (size : Nat) : PrimeTable :=
  let sieve := Sieve.segment 0 size
  ⟨sieve, ⟨Array.ofFn fun x : Fin size => (sieve.next x - x).toUInt8⟩⟩

/-- A lower bound on the primes from `x` on. Past the table it is just `x`, which costs nothing. -/
@[inline] def PrimeTable.lowerBound (primes : PrimeTable) (x : Nat) : Nat :=
  x + if inside : x < primes.distances.size then primes.distances[x].toNat else 0

/-- The first number from `x` on that may be prime. -/
@[inline] def PrimeTable.next (primes : PrimeTable) (x : Nat) : Nat :=
  x + if inside : x < primes.distances.size then primes.distances[x].toNat
    else primes.sieve.next x - x

/-- Whether `test` holds for each possible prime from `low` to `stop - 1`. -/
@[specialize] def PrimeTable.all (primes : PrimeTable) (test : Nat → Bool) (low stop : Nat) :
    Bool :=
  let p := primes.next low
  if stop ≤ p then true else test p && primes.all test (p + 1) stop
termination_by stop - low
decreasing_by grind [PrimeTable.next]

end OddWeird.Size
