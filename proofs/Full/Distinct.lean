import Full.Distinct.Shard0
import Full.Distinct.Shard1
import Full.Distinct.Shard2
import Full.Distinct.Shard3
import OddWeird.Distinct.Soundness

/-!
# An odd weird number has at least 7 distinct primes

Each shard runs a quarter of the search with six primes as compiled code. That step trusts Lean's
compiler and GMP. The kernel checks all the rest, including that the four shards leave nothing out.
-/

namespace OddWeird

/-- **An odd weird number has at least 7 distinct primes.** -/
theorem odd_weird_has_seven_distinct_primes : OddWeirdHasDistinctPrimes 7 :=
  Distinct.hasDistinctPrimes_of_shards (count := 4) (by decide) fun
    | 0, _ => Distinct.shard_0
    | 1, _ => Distinct.shard_1
    | 2, _ => Distinct.shard_2
    | 3, _ => Distinct.shard_3

end OddWeird
