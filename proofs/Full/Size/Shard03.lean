import Search.Size.Shards

/-- Shard 3 of the 16 that together search the odd numbers below `10 ^ 30`. -/
theorem OddWeird.Size.shard03 : searchShard 3 (10 ^ 30) 16 3 = true := by
  decide +native
