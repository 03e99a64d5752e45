import Search.Size.Shards

/-- Shard 7 of the 16 that together search the odd numbers below `10 ^ 30`. -/
theorem OddWeird.Size.shard07 : searchShard 3 (10 ^ 30) 16 7 = true := by
  decide +native
