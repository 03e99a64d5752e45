import Search.Size.Shards

/-- Shard 6 of the 16 that together search the odd numbers below `10 ^ 30`. -/
theorem OddWeird.Size.shard06 : searchShard 3 (10 ^ 30) 16 6 = true := by
  decide +native
