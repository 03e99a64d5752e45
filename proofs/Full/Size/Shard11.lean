import Search.Size.Shards

/-- Shard 11 of the 16 that together search the odd numbers below `10 ^ 30`. -/
theorem OddWeird.Size.shard11 : searchShard 3 (10 ^ 30) 16 11 = true := by
  decide +native
