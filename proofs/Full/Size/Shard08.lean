import Search.Size.Shards

/-- Shard 8 of the 16 that together search the odd numbers below `10 ^ 30`. -/
theorem OddWeird.Size.shard08 : searchShard 3 (10 ^ 30) 16 8 = true := by
  decide +native
