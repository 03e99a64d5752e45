import Search.Size.Shards

/-- Shard 15 of the 16 that together search the odd numbers below `10 ^ 30`. -/
theorem OddWeird.Size.shard15 : searchShard 3 (10 ^ 30) 16 15 = true := by
  decide +native
