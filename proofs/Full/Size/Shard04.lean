import Search.Size.Shards

/-- Shard 4 of the 16 that together search the odd numbers below `10 ^ 30`. -/
theorem OddWeird.Size.shard04 : searchShard 3 (10 ^ 30) 16 4 = true := by
  decide +native
