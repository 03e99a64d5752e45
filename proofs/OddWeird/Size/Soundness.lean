import OddWeird.Size.Tree
import Search.Size.Shards

/-!
# The search on size is sound, for every bound

The subtrees cover all sought numbers, and each subtree belongs to a shard. So if every shard
answers `true`, there is no weird number below the bound.
-/

namespace OddWeird.Size

variable {primes : PrimeTable} {M : Prefix} {N count leastPrime low m n u : Nat}

/-- `n` lies in the subtree: it is the prefix of the subtree, times a cofactor with primes from the
threshold of the subtree on. -/
def InSubtree (subtree : Prefix × Nat) (n : Nat) : Prop :=
  ∃ m u, subtree.1.Represents m ∧ Smooth subtree.2 m ∧ Rough subtree.2 u ∧ n = m * u

/-- Cutting a subtree into smaller ones loses no sought number. -/
theorem exists_mem_subtrees (table : primes.Sound) (sought : Sought N n) (depth : Nat)
    (inside : InSubtree (M, low) n) :
    ∃ subtree ∈ subtrees primes N depth M low, InSubtree subtree n := by
  induction depth generalizing M low with
  | zero => exact ⟨_, List.mem_singleton_self _, inside⟩
  | succ depth ih =>
    rw [subtrees]
    split
    case isFalse => exact ⟨_, List.mem_singleton_self _, inside⟩
    case isTrue cut =>
      obtain ⟨m, u, hM, hm, hu, rfl⟩ := inside
      dsimp only at hM hm hu
      rw [hM.deficiency_eq, hM.sigma_eq, hM.value_eq] at *
      obtain ⟨p, e, v, hp, above, below, hv, rfl⟩ := sought.exists_child table hm hu cut.1
      have unmarked : primes.sieve.isComposite p = false :=
        Bool.eq_false_iff.2 fun marked => table.sieve.not_prime marked hp
      obtain ⟨child, is_power, represents⟩ :=
        (Nat.mul_assoc m .. ▸ sought).exists_mem_powers hM hp (hm.not_dvd hp above)
      obtain ⟨subtree, member, inside⟩ := ih (M := child) (low := p + 1)
        ⟨_, v, represents, hm.mul_pow hp above _, hv, (Nat.mul_assoc ..).symm⟩
      refine ⟨subtree, ?_, inside⟩
      simp only [List.mem_flatMap, List.mem_filter, List.mem_range'_1]
      exact ⟨p, ⟨⟨above, by omega⟩, by simp [unmarked]⟩, child, is_power, member⟩

/-- **Soundness.** If all shards succeed, then every weird number that has no prime below
`leastPrime` is at least `N`. -/
theorem searchShard_sound (pos : 0 < count)
    (h : ∀ index, index < count → searchShard leastPrime N count index = true)
    (rough : Rough leastPrime n) (weird : Weird n) : N ≤ n := by
  refine Nat.le_of_not_lt fun below => ?_
  obtain ⟨k, dvd, k_weird, primitive⟩ := exists_primitive_dvd weird
  have sought : Sought N k :=
    ⟨k_weird, primitive, Nat.lt_of_le_of_lt (Nat.le_of_dvd weird.pos dvd) below⟩
  have table := PrimeTable.build_sound (tableSize N)
  obtain ⟨subtree, member, m, u, hM, hm, hu, rfl⟩ := exists_mem_subtrees table sought maxFactors
    ⟨1, k, Prefix.one_represents, Smooth.one leastPrime, rough.of_dvd dvd, (Nat.one_mul k).symm⟩
  obtain ⟨position, entry⟩ := List.mem_iff_getElem?.1 member
  have visited := List.all_eq_true.1 (h (position % count) (Nat.mod_lt _ pos))
    (subtree, position) (List.mem_zipIdx_iff_getElem?.2 entry)
  simp only [bne_self_eq_false, Bool.false_or] at visited
  exact visit_sound table visited hM nofun hm hu sought

/-- If all shards of the search from the prime 3 succeed, no odd weird number is below `N`. -/
theorem oddWeirdAtLeast_of_shards (pos : 0 < count)
    (h : ∀ index, index < count → searchShard 3 N count index = true) : OddWeirdAtLeast N :=
  fun _ odd weird => searchShard_sound pos h (.of_odd odd) weird

/-- If the search from the prime 3 succeeds, no odd weird number is below `N`. -/
theorem oddWeirdAtLeast_of_search (h : search 3 N = true) : OddWeirdAtLeast N :=
  oddWeirdAtLeast_of_shards Nat.one_pos fun _ first => Nat.lt_one_iff.1 first ▸ h

end OddWeird.Size
