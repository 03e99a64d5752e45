import Search.Common.Solid
import Search.Size.Congruence

/-!
# Exceptions: a prime that does not inherit

Let `m` be solid, with steps up to `G` and a run of `L + 1` integers. Let `m * u` be abundant, and
let the first prime of `u` inherit. We call `u` an *exception* if a later prime `q` does not, after
the prefix `m * v`. Then `q` is large, for the run of `m * v` is longer than `v * L`:

    v * L < q * G.

That has two consequences. Since `v * q ≤ R`, the number `v` is at most `√(R * G / L)`. And the few
large primes from `q` on can raise `σ(n) / n` only a little, so `m * v` must be nearly perfect. With
`j` such primes, its deficiency is at most `j * 2m * G / L`, which is about `4 * j` as a rule.

A small `v` with so small a deficiency is one more thing that the congruence can exclude.
-/

namespace OddWeird.Size

/-- Tries to show that no cofactor `u ≤ R` with primes from `low` on is an exception. -/
def noException (m : Prefix) (S : Solid) (R low : Nat) : Bool :=
  let L := m.sigma - m.value - 2 * S.start
  let leastFailing := low * L / S.gap
  -- At most `j` primes from `leastFailing` on fit into what `v` leaves of `R`.
  let j := (R / low).log2 / leastFailing.log2
  0 < L && R / low < leastFailing ^ (j + 1) &&
    noSolution m.sigma m.deficiency (j * (2 * m.value) * S.gap / L + 1) (R * S.gap / L).sqrt

end OddWeird.Size
