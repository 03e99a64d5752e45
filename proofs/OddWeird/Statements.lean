/-!
# What is proved about odd weird numbers

This file holds every definition that the three theorems mention, and it imports nothing. To know
what the theorems say, it is the only file that you need to read.

`Abundant`, `Pseudoperfect` and `Weird` mirror `Nat.Abundant`, `Nat.Pseudoperfect` and `Nat.Weird`
of Mathlib (`Mathlib/NumberTheory/FactorisationProperties.lean`). Where Mathlib has a finite set of
divisors and a subset of it, we have a list without repetitions and a sublist of it.
-/

namespace OddWeird

/-- The divisors of `n` that are less than `n`, in ascending order. For 6 they are 1, 2 and 3. -/
def properDivisors (n : Nat) : List Nat :=
  (List.range n).filter (· ∣ n)

/-- A number is *abundant* if it is less than the sum of its proper divisors. -/
def Abundant (n : Nat) : Prop :=
  n < (properDivisors n).sum

/-- A positive number is *pseudoperfect*, or *semiperfect*, if it is the sum of some of its proper
divisors, each taken at most once. -/
def Pseudoperfect (n : Nat) : Prop :=
  0 < n ∧ ∃ s : List Nat, s.Sublist (properDivisors n) ∧ s.sum = n

/-- A number is *weird* if it is abundant and not pseudoperfect. The least is 70. -/
def Weird (n : Nat) : Prop :=
  Abundant n ∧ ¬ Pseudoperfect n

/-- A number is *odd* if division by 2 leaves the remainder 1. -/
def Odd (n : Nat) : Prop :=
  n % 2 = 1

/-- A number is *prime* if it is at least 2 and its only divisors are 1 and itself. -/
def Prime (p : Nat) : Prop :=
  2 ≤ p ∧ ∀ d, d ∣ p → d = 1 ∨ d = p

/-!
## The three statements

Nobody knows whether an odd weird number exists. Each statement says that one would have to be
large in some sense, and takes the bound as a parameter.
-/

/-- No odd weird number is below `N`. -/
def OddWeirdAtLeast (N : Nat) : Prop :=
  ∀ n, Odd n → Weird n → N ≤ n

/-- Every odd weird number is divisible by at least `k` distinct primes. -/
def OddWeirdHasDistinctPrimes (k : Nat) : Prop :=
  ∀ n, Odd n → Weird n →
    ∃ primes : List Nat, primes.Nodup ∧ (∀ p ∈ primes, Prime p ∧ p ∣ n) ∧ k ≤ primes.length

/-- Every odd weird number is a product of at least `k` primes, which need not be distinct. -/
def OddWeirdHasPrimeFactors (k : Nat) : Prop :=
  ∀ n, Odd n → Weird n →
    ∃ primes : List Nat, (∀ p ∈ primes, Prime p) ∧ primes.prod = n ∧ k ≤ primes.length

end OddWeird
