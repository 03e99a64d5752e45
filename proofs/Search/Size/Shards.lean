import Search.Size.Tree

/-!
# The whole search, in shards

The top of the tree is cut into many subtrees, which are dealt out in turn to the *shards*. Each
shard is a computation of its own, so shards can run side by side, and an interruption loses only
those that are running.
-/

namespace OddWeird.Size

/-- Whether a prefix is small enough to be cut into its children. For `N = 10 ^ 30` this leaves
about 150,000 subtrees, which each shard lists in about a second. -/
def isNearRoot (N : Nat) (m : Prefix) : Bool := (1000 * m.value) ^ 4 < N

/-- Cuts the tree under `m` into subtrees. Each is given by its prefix, and by the threshold from
which its primes go on. -/
def subtrees (primes : PrimeTable) (N depth : Nat) (m : Prefix) (low : Nat) : List (Prefix × Nat) :=
  match depth with
  | 0 => [(m, low)]
  | depth + 1 =>
    if m.sigma < 2 * m.value ∧ isNearRoot N m then
      let stop := reachLimit primes m.sigma m.deficiency low ((N - 1) / m.value)
      let children := (List.range' low (stop - low)).filter (!primes.sieve.isComposite ·)
      children.flatMap fun p =>
        (powers N m p m).flatMap fun child => subtrees primes N depth child (p + 1)
    else [(m, low)]

/-- The length of the table of primes. Few children lie above the fourth root of `N`. The cap is a
guess, which keeps the time to build the table near a second. -/
def tableSize (N : Nat) : Nat := min 10_000_000 N.sqrt.sqrt

/-- Runs shard `index` of `count`. Together, the shards show that no weird number below `N` has
all its primes from `leastPrime` on. For odd numbers, `leastPrime` is 3. -/
def searchShard (leastPrime N count index : Nat) : Bool :=
  let primes := PrimeTable.build (tableSize N)
  (subtrees primes N maxFactors .one leastPrime).zipIdx.all fun ((m, low), position) =>
    position % count != index || visit primes N maxFactors m none low

/-- The whole search, as one shard. -/
def search (leastPrime N : Nat) : Bool := searchShard leastPrime N 1 0

end OddWeird.Size
