import Full.Size.Shard00
import Full.Size.Shard01
import Full.Size.Shard02
import Full.Size.Shard03
import Full.Size.Shard04
import Full.Size.Shard05
import Full.Size.Shard06
import Full.Size.Shard07
import Full.Size.Shard08
import Full.Size.Shard09
import Full.Size.Shard10
import Full.Size.Shard11
import Full.Size.Shard12
import Full.Size.Shard13
import Full.Size.Shard14
import Full.Size.Shard15
import OddWeird.Size.Soundness

/-!
# No odd weird number is below 10^30

Each shard is a file of its own, so that Lake runs them side by side and keeps those that are done.
-/

namespace OddWeird

/-- All 16 shards succeed. -/
theorem Size.all_shards : ∀ index, index < 16 → searchShard 3 (10 ^ 30) 16 index = true
  | 0, _ => shard00
  | 1, _ => shard01
  | 2, _ => shard02
  | 3, _ => shard03
  | 4, _ => shard04
  | 5, _ => shard05
  | 6, _ => shard06
  | 7, _ => shard07
  | 8, _ => shard08
  | 9, _ => shard09
  | 10, _ => shard10
  | 11, _ => shard11
  | 12, _ => shard12
  | 13, _ => shard13
  | 14, _ => shard14
  | 15, _ => shard15
  | _ + 16, impossible => by omega

/-- **No odd weird number is below `10 ^ 30`.** -/
theorem odd_weird_at_least_1e30 : OddWeirdAtLeast (10 ^ 30) :=
  Size.oddWeirdAtLeast_of_shards (by decide) Size.all_shards

end OddWeird
