import Search.Distinct.Search

/-! One quarter of the search with six distinct primes. `Full/Distinct.lean` joins the four. -/

namespace OddWeird.Distinct

/-- The shard whose last prime but one is 7 modulo 8 meets no obstacle. -/
theorem shard_3 : search 6 3 ⟨3, 4⟩ = none := by
  decide +native

end OddWeird.Distinct
