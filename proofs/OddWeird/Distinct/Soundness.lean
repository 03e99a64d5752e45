import OddWeird.Distinct.Steps

/-!
# The search for few distinct primes misses no weird number

We follow one weird number down the search. Each step either meets an obstacle or leads to a family
under which the number still lies. The fuel is finite, so in the end there is an obstacle. The path
passes at most one choice of the last prime but one, and any shard that takes this prime follows the
same path.

The result is `hasDistinctPrimes_of_shards`, which holds for every number of primes.
-/

namespace OddWeird.Distinct

variable {family : Family} {known : Option Density} {sieve : Sieve} {visitor : Shard → Visitor}
variable {k low m n u : Nat}

/-- There is a p such that every shard that takes p meets an obstacle. With fewer than two primes to
come, the shards no longer differ, and all of them must meet one. -/
def Obstructed (k : Nat) (answer : Shard → Option Obstacle) : Prop :=
  ∃ p, ∀ shard : Shard, (2 ≤ k → shard.takes p) → answer shard ≠ none

/-- If a visit succeeds only when a part of it does, then an obstacle to the part is one to the
visit. -/
theorem Obstructed.of_part {part whole : Shard → Option Obstacle} (h : Obstructed k part)
    (needs : ∀ shard, whole shard = none → part shard = none) : Obstructed k whole := by
  obtain ⟨p, stops⟩ := h
  exact ⟨p, fun shard takes success => stops shard takes (needs shard success)⟩

/-- A visit that fails in every shard is obstructed. -/
theorem Obstructed.of_all {answer : Shard → Option Obstacle} (h : ∀ shard, answer shard ≠ none) :
    Obstructed k answer :=
  ⟨0, fun shard _ => h shard⟩

/-- The visitor meets an obstacle at every family under which a weird number lies. -/
def SoundVisitor (visitor : Shard → Visitor) : Prop :=
  ∀ {family known k low m u}, WeirdUnder family k low m u → KnownDense known family.least.value →
    Obstructed k fun shard => visitor shard family known k low

/-- After a split, the weird number lies under one of the two parts. -/
theorem visitParts_obstructed (sound : SoundVisitor visitor) (h : WeirdUnder family k low m u)
    (dense : KnownDense known family.least.value) :
    Obstructed k fun shard => visitParts (visitor shard) family family.least known k low := by
  obtain ⟨exact, _ | ⟨power, rest⟩⟩ := family
  · exact .of_all (by simp [visitParts])
  obtain same_exponent | higher_exponent := h.member.split
  · apply (sound { h with member := same_exponent } dense).of_part
    simp +contextual [visitParts]
  · obtain ⟨-, _ | ⟨valid, -, -, -⟩⟩ := h.member
    have still_dense := dense.mul valid.prime.pos
    rw [← Family.least_next] at still_dense
    apply (sound { h with member := higher_exponent } still_dense).of_part
    simp [visitParts]

/-- If `firstObstacle` finds nothing, then every integer of its range has passed the check. -/
theorem firstObstacle_sound {check : Nat → Option Obstacle} {count p : Nat}
    (success : firstObstacle check low count = none) (above : low ≤ p) (below : p < low + count) :
    check p = none := by
  induction count generalizing low with
  | zero => omega
  | succ count ih =>
    obtain ⟨first, others⟩ : check low = none ∧ firstObstacle check (low + 1) count = none := by
      simpa [firstObstacle] using success
    obtain rfl | later := Nat.eq_or_lt_of_le above
    · exact first
    · exact ih others later (by omega)

/-- If the limit is below 2, the weird number lies under one of the children. -/
theorem visitChildren_obstructed (hs : sieve.Sound) (sound : SoundVisitor visitor)
    (h : WeirdUnder family k low m u) (dense : KnownDense known family.least.value)
    (limit_lt : family.limit.numerator < 2 * family.limit.denominator) :
    Obstructed k fun shard => visitChildren sieve shard (visitor shard) family family.least known k
      low (greatestCandidate family.limit k) := by
  obtain ⟨p, m', v, hp, above, candidate, -, child⟩ := h.child limit_lt
  have child_least : (family.withPrime p).least.value = family.least.value * p :=
    Family.least_insertPower ..
  obtain ⟨later, stops⟩ := sound child (child_least ▸ dense.mul hp.pos)
  -- The last prime but one is p itself if k = 2, and a later prime if k is larger.
  refine ⟨if k = 2 then p else later, fun shard takes success => ?_⟩
  have entered : ¬ (sieve.isComposite p ∨ (k = 2 ∧ ¬ shard.takes p)) := by
    have not_marked : ¬ sieve.isComposite p := fun marked => hs.not_prime marked hp
    grind
  have child_success := firstObstacle_sound success above (by omega)
  rw [if_neg entered] at child_success
  exact stops shard (by grind) child_success

/-- Neither of the two tests on the limit ends a visit above a weird number. -/
theorem visitByLimit_obstructed (hs : sieve.Sound) (sound : SoundVisitor visitor)
    (h : WeirdUnder family k low m u) (dense : KnownDense known family.least.value) :
    Obstructed k fun shard =>
      visitByLimit sieve shard (visitor shard) family family.least known k low := by
  have may_be_abundant : ¬ (k = 0 ∧ family.limit.numerator ≤ 2 * family.limit.denominator) :=
    fun ⟨no_primes, limit_le⟩ => Nat.ne_of_gt (h.primes_pos limit_le) no_primes
  simp only [visitByLimit, if_neg may_be_abundant]
  by_cases limit_high : 2 * family.limit.denominator ≤ family.limit.numerator
  · simpa only [if_pos limit_high] using visitParts_obstructed sound h dense
  have limit_lt := Nat.lt_of_not_le limit_high
  have may_hit_hole : ¬ (k = 1 ∧
      known.any (·.missesHoles family family.least (greatestCandidate family.limit k))) := by
    rintro ⟨rfl, misses⟩
    obtain ⟨D, eq, misses⟩ := (Option.any_eq_true ..).1 misses
    exact h.not_missesHoles (dense D eq) limit_lt misses
  simp only [if_neg limit_high, if_neg may_hit_hole]
  by_cases enters : 1 < k ∨ greatestCandidate family.limit k < low + mostLastCandidates
  · simpa only [if_pos enters] using visitChildren_obstructed hs sound h dense limit_lt
  · simpa only [if_neg enters] using visitParts_obstructed sound h dense

/-- With any fuel, `visit` meets an obstacle at every family under which a weird number lies. -/
theorem visit_sound (hs : sieve.Sound) (fuel : Nat) :
    SoundVisitor fun shard => visit sieve shard fuel := by
  induction fuel with
  | zero => exact fun _ _ => .of_all (by simp [visit])
  | succ fuel ih =>
    intro family inherited k low m u h inherited_dense
    have represents := h.member.least.1
    have dense : KnownDense (inherited <|> Density.find family.least) family.least.value := by
      cases inherited with
      | none => exact Density.find_sound represents
      | some _ => exact inherited_dense
    simp only [visit]
    generalize (inherited <|> Density.find family.least) = known at dense
    by_cases not_deficient : 2 * family.least.value ≤ family.least.sigma
    · simp only [if_pos not_deficient]
      refine .of_all fun _ passed => h.not_pseudoperfect (Nat.one_dvd u) ?_
      rw [Nat.mul_one]
      exact checkNumber_sound represents dense (represents.sigma_eq ▸ not_deficient) passed
    simp only [if_neg not_deficient]
    by_cases no_primes : k = 0
    · simpa only [if_pos no_primes] using visitByLimit_obstructed hs ih h dense
    simp only [if_neg no_primes]
    cases checked : checkLastPrimes sieve family.least known low
        (family.least.sigma / family.least.deficiency) with
    | some obstacle => exact .of_all (by simp)
    | none =>
      have past := h.past_center hs dense (Nat.lt_of_not_le not_deficient) checked
      exact visitByLimit_obstructed hs ih past dense

/-- **Soundness.** If no shard of the search meets an obstacle, then no weird number has at most k
distinct primes, all from `low` on. -/
theorem search_sound {count : Nat} (pos : 0 < count)
    (success : ∀ index, index < count → search k low ⟨index, count⟩ = none)
    (rough : Rough low n) (few : AtMostPrimes k n) : ¬ Weird n := by
  intro weird
  have root : WeirdUnder Family.one k low 1 n :=
    ⟨Family.one_has, Smooth.one low, rough, few, by rwa [Nat.one_mul]⟩
  obtain ⟨p, stops⟩ :=
    visit_sound (Sieve.segment_sound (low := 0) (length := sieveLength)) mostDepth
      (known := none) root nofun
  exact stops ⟨p / 2 % count, count⟩ (by simp [Shard.takes]) (success _ (Nat.mod_lt _ pos))

/-- If no shard of the search for k odd primes meets an obstacle, then every odd weird number has at
least k + 1 distinct primes. -/
theorem hasDistinctPrimes_of_shards {count : Nat} (pos : 0 < count)
    (success : ∀ index, index < count → search k 3 ⟨index, count⟩ = none) :
    OddWeirdHasDistinctPrimes (k + 1) := by
  intro n odd weird
  refine Classical.byContradiction fun no_list => ?_
  have few : AtMostPrimes k n := fun primes nodup dvd =>
    Nat.le_of_not_lt fun many => no_list ⟨primes, nodup, dvd, many⟩
  exact search_sound pos success (Rough.of_odd odd) few weird

/-- The same for a search in one piece. -/
theorem hasDistinctPrimes_of_search (success : search k 3 = none) :
    OddWeirdHasDistinctPrimes (k + 1) :=
  hasDistinctPrimes_of_shards Nat.one_pos fun _ lt => Nat.lt_one_iff.1 lt ▸ success

end OddWeird.Distinct
