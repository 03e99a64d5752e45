import Search.Size.Shards

/-- Shard 0 of the 16 that together search the odd numbers below `10 ^ 30`. -/
theorem OddWeird.Size.shard00 : searchShard 3 (10 ^ 30) 16 0 = true := by
  decide +native
