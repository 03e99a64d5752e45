import Search.Size.Shards

/-- Shard 12 of the 16 that together search the odd numbers below `10 ^ 30`. -/
theorem OddWeird.Size.shard12 : searchShard 3 (10 ^ 30) 16 12 = true := by
  decide +native
