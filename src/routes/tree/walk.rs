//! The walk through the tree, depth first.

use super::{grow, intervals, piece::Piece, split};
use crate::base::checkpoints::{Address, KnownIndex, Step};
use crate::base::{error::Result, nat::Nat};
use crate::number::Factor;
use crate::prefix::{Path, PrimeRange, Visit, Walk, amplitude};
use crate::primes::{PrimeScan, stages};
use crate::prune::{BATCH, Pruner};
use std::cmp::Reverse;

/// Among children that are judged one by one, the walk looks up once in so many, to save or to stop.
const CHILDREN_PER_LOOK: u64 = 1 << 12;
/// For work that counts its steps, each about a nanosecond.
const STEPS_PER_CHILD: u64 = 50;
/// Under a center above this, one child may take long.
const SLOW_CENTER: u64 = 1 << 16;
/// The rough nanoseconds of the dearest range of last primes that is taken at once. It is half the time between two saves.
/// Ranges that the recurrence for π can count are exempt: it ends within a minute, and each part would cost as much.
const DEAREST_RANGE: f64 = 5e9;

/// Tells the visit that all before a step from m is done.
#[inline]
fn reached(walk: Walk, path: &Path, step: impl FnOnce() -> Step, visit: &mut Visit) -> Result<()> {
    visit.reached(*path.top().center() > Nat::Word(SLOW_CENTER), || intervals::address(walk, path, Some(step())))
}

fn node(walk: Walk, path: &mut Path, visit: &mut Visit) -> Result<()> {
    visit.examined().prefixes += 1;
    grow::grow(
        walk,
        path,
        #[inline(always)]
        |path, piece| run(walk, path, piece, visit),
    )
}

#[inline(always)]
pub fn run(walk: Walk, path: &mut Path, piece: Piece, visit: &mut Visit) -> Result<()> {
    match piece {
        Piece::Whole => node(walk, path, visit),
        Piece::Start => visit.visitor.number(&path.number(), false),
        Piece::Last(range) => last_primes(walk, path, range, visit),
        Piece::RepeatEnd => visit.repeated_prime(walk, path),
        Piece::Repeat => repeat(walk, path, visit),
        Piece::Children(range) => children(walk, path, &range, visit),
        Piece::Curve(curve) => visit.visitor.curve(path, curve),
    }
}

/// The last primes of a range, from the top down.
#[inline(always)]
fn last_primes(walk: Walk, path: &Path, range: PrimeRange, visit: &mut Visit) -> Result<()> {
    visit.examined().last_ranges += 1;
    if range.high > Nat::Word(stages::LARGEST_POINT) && range.amplitude.is_none() {
        return last_primes_in_parts(walk, path, range, visit);
    }
    visit.last_primes_with_saves(walk, path, range, |high| before_last_primes(walk, path, high))
}

/// A count that takes a range at once cannot save within it. So a range that would take long is handed over in parts.
fn last_primes_in_parts(walk: Walk, path: &Path, mut range: PrimeRange, visit: &mut Visit) -> Result<()> {
    let address = |high: &Nat| before_last_primes(walk, path, high);
    while path.top().keeps_all(walk.criteria, &range) && walk.range_cost(path.top(), &range) > DEAREST_RANGE {
        let top = split::top_of_range(walk, path, &range, DEAREST_RANGE);
        let Some(rest) = range.up_to(&top.low) else { break };
        visit.last_primes_with_saves(walk, path, top, address)?;
        visit.reached(true, || address(&rest.high))?;
        range = rest;
    }
    visit.last_primes_with_saves(walk, path, range, address)
}

/// The place just before the numbers m·q with q up to `high`.
fn before_last_primes(walk: Walk, path: &Path, high: &Nat) -> Address {
    intervals::address(walk, path, Some(Step::Last(Reverse(high.clone()))))
}

fn repeat(walk: Walk, path: &mut Path, visit: &mut Visit) -> Result<()> {
    if walk.criteria.is_primitive() && !grow::bounds_exponents(walk, path.top()) {
        // The rules of the tree have let it in, and it is deficient.
        return path.under_repeat(|path| node(walk, path, visit));
    }
    grow::repeat_child(walk, path)?.map_or(Ok(()), |child| path.under(child, |path| node(walk, path, visit)))
}

fn children(walk: Walk, path: &mut Path, range: &PrimeRange, visit: &mut Visit) -> Result<()> {
    if let Some(pruner) = path.top().pruner_for(range) {
        return pruned_children(walk, path, range, &pruner, visit);
    }
    let mut primes = amplitude::ascending(walk, path.top(), range)?;
    while let Some(factor) = primes.next()? {
        enter(walk, path, factor, visit)?;
    }
    Ok(())
}

/// Judges the first children one by one, and the others by a progression if that pays.
fn pruned_children(walk: Walk, path: &mut Path, range: &PrimeRange, pruner: &Pruner, visit: &mut Visit) -> Result<()> {
    let progression = pruner.progression(range.saturating_words(), walk.table.limit());
    let last_single = progression.as_ref().map_or(range.high.clone(), |progression| progression.children.low.into());
    let mut primes = PrimeScan::up(range.low.clone(), last_single, walk.table, walk.control);
    let mut batch = [0; BATCH];
    let mut since_look = 0;
    while let count @ 1.. = primes.fill(&mut batch)? {
        since_look += count as u64;
        if since_look >= CHILDREN_PER_LOOK {
            since_look = 0;
            walk.control.spend(|| CHILDREN_PER_LOOK * STEPS_PER_CHILD)?;
            reached(walk, path, || Step::child(batch[0].into()), visit)?;
        }
        let are_kept = pruner.keeps(&batch[..count], walk.table, visit.examined());
        for (&prime, _) in batch.iter().zip(are_kept).filter(|(_, is_kept)| *is_kept) {
            enter(walk, path, Factor::new(prime.into(), 1), visit)?;
        }
    }
    let Some(progression) = progression else { return Ok(()) };
    let primes = pruner.solve(&progression, walk.table, visit.examined(), walk.control)?;
    primes.into_iter().try_for_each(|prime| enter(walk, path, Factor::new(prime.into(), 1), visit))
}

#[inline(always)]
fn enter(walk: Walk, path: &mut Path, factor: Factor, visit: &mut Visit) -> Result<()> {
    reached(walk, path, || Step::Child(factor.prime.clone(), KnownIndex(factor.index)), visit)?;
    if path.top().has_plain_child(&factor.prime) {
        return path.under_new(factor, |path| node(walk, path, visit));
    }
    grow::child(walk, path, factor)?.map_or(Ok(()), |child| path.under(child, |path| node(walk, path, visit)))
}
