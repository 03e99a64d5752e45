import Search.Size.Shards

/-- Shard 14 of the 16 that together search the odd numbers below `10 ^ 30`. -/
theorem OddWeird.Size.shard14 : searchShard 3 (10 ^ 30) 16 14 = true := by
  decide +native
