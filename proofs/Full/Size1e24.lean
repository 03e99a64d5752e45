import OddWeird.Size.Soundness

/-!
# No odd weird number is below 10^24

This is the same search as for `10 ^ 30`, in one piece, for a reader who has a minute to spare.
-/

namespace OddWeird

/-- No odd weird number is below `10 ^ 24`. -/
theorem odd_weird_at_least_1e24 : OddWeirdAtLeast (10 ^ 24) :=
  Size.oddWeirdAtLeast_of_search (by decide +native)

end OddWeird
