import Search.Size.Shards

/-- Shard 2 of the 16 that together search the odd numbers below `10 ^ 30`. -/
theorem OddWeird.Size.shard02 : searchShard 3 (10 ^ 30) 16 2 = true := by
  decide +native
