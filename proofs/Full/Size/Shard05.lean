import Search.Size.Shards

/-- Shard 5 of the 16 that together search the odd numbers below `10 ^ 30`. -/
theorem OddWeird.Size.shard05 : searchShard 3 (10 ^ 30) 16 5 = true := by
  decide +native
