import Search.Size.Shards

/-- Shard 9 of the 16 that together search the odd numbers below `10 ^ 30`. -/
theorem OddWeird.Size.shard09 : searchShard 3 (10 ^ 30) 16 9 = true := by
  decide +native
