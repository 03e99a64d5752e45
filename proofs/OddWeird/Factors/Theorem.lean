import OddWeird.Factors.Soundness

/-!
# An odd weird number has at least 10 prime factors

The search for nine factors takes a few seconds, so it needs no shards and is part of every build.
`decide +native` runs it as compiled code. That step trusts Lean's compiler and GMP, while all the
rest is checked by the kernel.
-/

namespace OddWeird

/-- Started from the prime 3, the search with nine prime factors succeeds. -/
theorem Factors.search_nine : Factors.search 3 9 = true := by
  decide +native

/-- **An odd weird number has at least 10 prime factors**, counted with multiplicity. -/
theorem odd_weird_has_ten_prime_factors : OddWeirdHasPrimeFactors 10 :=
  Factors.oddWeirdHasPrimeFactors_of_search Factors.search_nine

end OddWeird
