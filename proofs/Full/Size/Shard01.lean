import Search.Size.Shards

/-- Shard 1 of the 16 that together search the odd numbers below `10 ^ 30`. -/
theorem OddWeird.Size.shard01 : searchShard 3 (10 ^ 30) 16 1 = true := by
  decide +native
