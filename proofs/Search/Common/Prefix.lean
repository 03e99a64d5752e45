/-!
# A number, as the searches hold it

A search builds a number from its prime powers, and carries σ and the divisors along. It needs the
divisors of few of its numbers, so they are listed only on demand.
-/

namespace OddWeird

/-- A number with its σ and its proper divisors. -/
structure Prefix where
  /-- The number. -/
  value : Nat
  /-- The sum of all its divisors. -/
  sigma : Nat
  /-- Its proper divisors in ascending order. No proof relies on the order. -/
  divisors : Thunk (List Nat)

/-- The number 1, which is the root of each search. -/
def Prefix.one : Prefix := ⟨1, 1, .pure []⟩

/-- From `m` and `x = m * p ^ e` to `m * p ^ (e + 1)`, for a prime `p` that does not divide `m`. -/
def Prefix.step (m x : Prefix) (p : Nat) : Prefix where
  value := p * x.value
  sigma := m.sigma + p * x.sigma
  divisors := .mk fun _ => (m.divisors.get ++ [m.value]).merge (x.divisors.get.map (p * ·))

/-- By how much σ falls short of twice the number. It is 0 unless the number is deficient. -/
def Prefix.deficiency (m : Prefix) : Nat := 2 * m.value - m.sigma

/-- Looks for entries of `terms` that add up to `target`, by backtracking. `total` is the sum of
`terms`. Each term is first taken and then left out, so descending terms give a greedy search. -/
def findsSubsetSum (terms : List Nat) (total target : Nat) : Bool :=
  match terms with
  | [] => target == 0
  | d :: rest =>
    if target = 0 then true
    else if total < target then false
    else if d ≤ target && findsSubsetSum rest (total - d) (target - d) then true
    else findsSubsetSum rest (total - d) target

/-- Whether `n` is not deficient, and some of its proper divisors add up to its abundance. -/
def Prefix.showsPseudoperfect (n : Prefix) : Bool :=
  2 * n.value ≤ n.sigma &&
    let abundance := n.sigma - 2 * n.value
    let terms := (n.divisors.get.takeWhile (· ≤ abundance)).reverse
    findsSubsetSum terms terms.sum abundance

end OddWeird
