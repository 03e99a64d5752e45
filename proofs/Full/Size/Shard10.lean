import Search.Size.Shards

/-- Shard 10 of the 16 that together search the odd numbers below `10 ^ 30`. -/
theorem OddWeird.Size.shard10 : searchShard 3 (10 ^ 30) 16 10 = true := by
  decide +native
