/-!
# Subset sums

`SubsetSum l x` says that some of the entries of the list `l` add up to `x`. This file has the ways
to make new subset sums from old ones.
-/

namespace OddWeird

open List

/-- `x` is the sum of some entries of `l`, each taken at most once. -/
def SubsetSum (l : List Nat) (x : Nat) : Prop :=
  ∃ s : List Nat, s.Sublist l ∧ s.sum = x

variable {l l' : List Nat} {x y : Nat}

/-- Multiplying each entry by `p` multiplies the sum by `p`. -/
theorem sum_map_mul (p : Nat) (l : List Nat) : (l.map (p * ·)).sum = p * l.sum := by
  induction l <;> simp [*, Nat.mul_add]

namespace SubsetSum

/-- The empty sum is 0. -/
theorem zero (l : List Nat) : SubsetSum l 0 := ⟨[], nil_sublist l, rfl⟩

/-- The sum of all entries is a subset sum. -/
theorem total (l : List Nat) : SubsetSum l l.sum := ⟨l, Sublist.refl l, rfl⟩

/-- Each entry is a subset sum. -/
theorem of_mem (h : x ∈ l) : SubsetSum l x := ⟨[x], singleton_sublist.2 h, by simp⟩

/-- A subset sum remains when entries are inserted. -/
theorem sublist (h : SubsetSum l x) (sub : l <+ l') : SubsetSum l' x := by
  obtain ⟨s, chosen, sum_eq⟩ := h
  exact ⟨s, chosen.trans sub, sum_eq⟩

/-- The order of the entries does not matter. -/
theorem perm (h : SubsetSum l x) (same : l ~ l') : SubsetSum l' x := by
  obtain ⟨s, chosen, rfl⟩ := h
  obtain ⟨s', reordered, chosen'⟩ := exists_perm_sublist chosen same
  exact ⟨s', chosen', reordered.sum_nat⟩

/-- Subset sums of two lists add up to a subset sum of both together. -/
theorem append (h : SubsetSum l x) (h' : SubsetSum l' y) : SubsetSum (l ++ l') (x + y) := by
  obtain ⟨s, chosen, rfl⟩ := h
  obtain ⟨s', chosen', rfl⟩ := h'
  exact ⟨s ++ s', chosen.append chosen', by simp⟩

/-- Multiplying each entry by `p` multiplies each subset sum by `p`. -/
theorem map_mul (h : SubsetSum l x) (p : Nat) : SubsetSum (l.map (p * ·)) (p * x) := by
  obtain ⟨s, chosen, rfl⟩ := h
  exact ⟨s.map (p * ·), chosen.map _, sum_map_mul p s⟩

/-- A new entry may be taken. -/
theorem cons (h : SubsetSum l x) (d : Nat) : SubsetSum (d :: l) (d + x) := by
  simpa using (total [d]).append h

/-- A new entry may be left out. -/
theorem skip (h : SubsetSum l x) (d : Nat) : SubsetSum (d :: l) x :=
  h.sublist (sublist_cons_self d l)

/-- The entries that a subset sum leaves out make up the rest of the total. -/
theorem exists_complement (h : SubsetSum l x) : ∃ y, SubsetSum l y ∧ x + y = l.sum := by
  obtain ⟨s, chosen, rfl⟩ := h
  induction chosen with
  | slnil => exact ⟨0, zero [], rfl⟩
  | cons d _ ih =>
    obtain ⟨y, rest, _⟩ := ih
    exact ⟨d + y, rest.cons d, by grind⟩
  | cons_cons d _ ih =>
    obtain ⟨y, rest, _⟩ := ih
    exact ⟨y, rest.skip d, by grind⟩

/-- No subset sum is above the total. -/
theorem le_sum (h : SubsetSum l x) : x ≤ l.sum := by
  obtain ⟨y, -, _⟩ := h.exists_complement
  omega

/-- The subset sums are symmetric: with `x`, the total less `x` is one too. -/
theorem complement (h : SubsetSum l x) : SubsetSum l (l.sum - x) := by
  obtain ⟨y, rest, _⟩ := h.exists_complement
  rwa [show l.sum - x = y by omega]

/-- Among lists without repetitions, a subset sum remains in any list with more members. -/
theorem subset (h : SubsetSum l x) (nodup : l.Nodup) (nodup' : l'.Nodup) (sub : l ⊆ l') :
    SubsetSum l' x := by
  have same : l ~ l'.filter (· ∈ l) :=
    (perm_ext_iff_of_nodup nodup (nodup'.sublist filter_sublist)).2 (by grind)
  exact (h.perm same).sublist filter_sublist

end SubsetSum

end OddWeird
