import Search.Size.Shards

/-- Shard 13 of the 16 that together search the odd numbers below `10 ^ 30`. -/
theorem OddWeird.Size.shard13 : searchShard 3 (10 ^ 30) 16 13 = true := by
  decide +native
