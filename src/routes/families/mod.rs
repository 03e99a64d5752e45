//! The search by families, for a space that has a number of distinct primes and no other bound.
//!
//! The tree of prefixes gives each prime its exponent before it takes the next prime, and must first find out where that exponent
//! stops. This tree takes the primes alone. Each node holds the families of prefixes that have its primes, and a family
//! is split only where its interval of centers leaves something open. The lemmas are in `docs/mathematics/families.md`.

mod family;
mod holes;
mod last_prime;
mod last_two;
mod primes;
#[cfg(test)]
mod tests;

use crate::base::checkpoints::{Address, Interval, Step};
use crate::base::error::{Result, bail};
use crate::base::{narrow::narrow, nat::Nat};
use crate::prefix::{PrimeRange, Visit, Walk};
use crate::primes::PrimeScan;
use crate::routes::{
    Depth, Part, Route, Sample, Strata, Task, Tasks, keyed::Keyed, keyed::gather_by_keys, keyed::gather_each,
};
use crate::space::Criteria;
use last_two::CHILDREN_PER_GROUP;
use primes::Primes;
use std::sync::Arc;

// Timings set these constants. No proof depends on them.
const COST_PER_NODE: f64 = 20_000.0;
/// In a sample, a node counts as so many. Its children are all taken in a range of this width, and in bands after that.
const SAMPLES_PER_NODE: u32 = 41;
const WIDEST_UNSAMPLED: u64 = 300;
const BANDS_PER_DOUBLING: u64 = 6;
/// Each part of the last two primes splits the families again, which outweighs the children in a shorter range.
const SHORTEST_LAST_TWO: u64 = 1 << 13;
/// A range of other children is split into single ones from this width down.
const WIDEST_LISTED: u64 = 64;

/// The keys of the two parts of a node that is cut by its exponents.
const HALVES: std::ops::RangeInclusive<u64> = 1..=2;

pub fn applies(criteria: &Criteria) -> bool {
    criteria.shortcuts().has_open_exponents && counts_of_primes(criteria).is_some()
}

pub struct Families;

impl Route for Families {
    fn tasks(&self, walk: Walk, interval: &Interval) -> Result<Tasks> {
        tasks(walk, interval)
    }
}

/// All under the families of a node whose next prime is in a range.
#[derive(Clone)]
struct Children {
    node: Arc<Primes>,
    range: PrimeRange,
}

/// The numbers of distinct primes, if each is two or more past the start. No PAN has fewer than two.
fn counts_of_primes(criteria: &Criteria) -> Option<std::ops::RangeInclusive<u32>> {
    let counts = criteria.distinct().least.max(2)..=criteria.distinct().most?;
    (!counts.is_empty() && *counts.start() >= narrow::<u32, _>(criteria.start().factors.len()) + 2).then_some(counts)
}

fn tasks(walk: Walk, Interval { from, to }: &Interval) -> Result<Tasks> {
    let mut tasks = Vec::new();
    let counts = counts_of_primes(walk.criteria).expect("the route applies");
    let start = |distinct: u64| Primes::of_start(walk, narrow(distinct)).map(Children::all_of);
    if walk.criteria.distinct().only().is_none() {
        gather_each(walk, u64::from(*counts.start())..=u64::from(*counts.end()), start, [&from.0, &to.0], &mut tasks)?;
    } else if let Some(all) = start((*counts.end()).into())? {
        all.gather(walk, &from.0, &to.0, &mut tasks)?;
    }
    Ok(tasks)
}

impl Children {
    fn all_of(node: Primes) -> Option<Children> {
        Some(Children { range: node.children()?, node: Arc::new(node) })
    }

    /// Whether it is cut by its exponents.
    fn is_halved(&self) -> bool {
        !self.range.cut && self.node.has_many_splits()
    }

    fn half(&self, walk: Walk, key: u64) -> Result<Option<Children>> {
        Ok(self.node.half(walk, key)?.and_then(Children::all_of))
    }

    fn primes<'a>(&self, walk: Walk<'a>, low: &Nat) -> PrimeScan<'a> {
        PrimeScan::up(low.clone(), self.range.high.clone(), walk.table, walk.control)
    }

    /// Takes the children in groups, where only two primes are to come.
    fn run_last_two(&self, walk: Walk, visit: &mut Visit) -> Result<()> {
        let mut primes = self.primes(walk, &self.range.low);

        while let Some(first) = primes.next()? {
            visit.reached(true, || self.node.address(first.clone()))?;
            let mut group = vec![first];
            while group.len() < CHILDREN_PER_GROUP
                && let Some(prime) = primes.next()?
            {
                group.push(prime);
            }
            let parents = self.node.parents().iter().map(|parent| (&parent.family, &parent.children));
            last_two::search(walk, parents, &group, visit)?;
        }
        Ok(())
    }

    /// Each family has a center of its own, so the bands are short. The node stands for `weight` nodes.
    fn add_to(&self, walk: Walk, weight: f64, sample: &mut Sample, strata: &mut Strata<Children>) -> Result<()> {
        let Children { node, range } = self;
        if node.has_two_to_come() {
            sample.add(weight * node.cost_of_last_two(walk, range));
            sample.note_bound(&range.high.pow(2));
            return Ok(());
        }
        sample.add(weight * range.rough_count() * COST_PER_NODE);
        let mut low = range.low.clone();
        while sample.goes_on()
            && let Some(prime) = self.primes(walk, &low).next()?
        {
            let width = (&prime - &range.low).saturating_sub(&WIDEST_UNSAMPLED.into()) / BANDS_PER_DOUBLING;
            low = (&prime + width).min(range.high.clone());
            let count = 1.0 + (&low - &prime).to_f64() / low.rough_ln();
            sample.count_nodes(SAMPLES_PER_NODE);
            let Some(child) = self.under(walk, &prime)? else { continue };
            if sample.depth() == Depth::ByStrata {
                strata.add(child.node.stratum(&child.range), weight * count, || child.clone());
            } else {
                child.add_to(walk, weight * count, sample, strata)?;
            }
        }
        Ok(())
    }
}

impl Keyed for Children {
    fn keys(&self) -> &PrimeRange {
        &self.range
    }

    fn with_keys(&self, range: PrimeRange) -> Children {
        Children { node: self.node.clone(), range }
    }

    fn under(&self, walk: Walk, prime: &Nat) -> Result<Option<Children>> {
        self.node.child(walk, prime).map(Children::all_of)
    }

    fn gather(&self, walk: Walk, from: &[Step], to: &[Step], tasks: &mut Tasks) -> Result<()> {
        let is_in_half =
            |steps: &[Step]| self.node.has_two_to_come() && matches!(steps, [Step::Child(Nat::Word(1 | 2), _), ..]);
        if from.is_empty() && to == [Step::End] {
            tasks.push(Box::new(self.clone()));
            Ok(())
        } else if !is_in_half(from) && !is_in_half(to) {
            gather_by_keys(self, walk, from, to, tasks)
        } else if is_in_half(to) || to == [Step::End] {
            gather_each(walk, HALVES, |key| self.half(walk, key), [from, to], tasks)
        } else {
            bail!(Failed, "two releases have cut one part of this job in different ways: start a new job folder")
        }
    }
}

impl Task for Children {
    fn address(&self, _: Walk) -> Address {
        self.node.address(if self.is_halved() { Nat::ONE } else { &self.range.low + 1 })
    }

    fn sample(&self, walk: Walk, sample: &mut Sample) -> Result<()> {
        let mut strata = Strata::new();
        self.add_to(walk, 1.0, sample, &mut strata)?;
        while let Some((children, weight)) = strata.next() {
            children.add_to(walk, weight, sample, &mut strata)?;
        }
        Ok(())
    }

    fn split(self: Box<Self>, walk: Walk, unit_cost: f64) -> Result<Vec<Part>> {
        let PrimeRange { low, high, .. } = &self.range;
        let is_last = self.node.has_two_to_come();
        if self.is_halved() {
            let halves = HALVES.map(|key| self.half(walk, key)).filter_map(Result::transpose);
            return halves.map(|half| Ok((Box::new(half?) as _, None))).collect();
        } else if high - low > Nat::Word(if is_last { SHORTEST_LAST_TWO } else { WIDEST_LISTED }) {
            let middle = (low + high) / 2;
            return Ok([self.part(low, &middle), self.part(&middle, high)]
                .into_iter()
                .flatten()
                .map(|half| (half, None))
                .collect());
        } else if is_last {
            return Ok(vec![(self, Some(unit_cost))]);
        }
        let mut parts: Vec<Part> = Vec::new();
        let mut primes = self.primes(walk, low);
        while let Some(prime) = primes.next()? {
            parts.extend(self.under(walk, &prime)?.map(|child| (Box::new(child) as _, None)));
        }
        Ok(parts)
    }

    fn run(self: Box<Self>, walk: Walk, visit: &mut Visit) -> Result<()> {
        if self.is_halved() {
            return HALVES.into_iter().try_for_each(|key| {
                visit.reached(true, || self.node.address(key.into()))?;
                self.half(walk, key)?.map_or(Ok(()), |half| Box::new(half).run(walk, visit))
            });
        } else if self.node.has_two_to_come() {
            return self.run_last_two(self.node.walk(walk), visit);
        }
        let mut primes = self.primes(walk, &self.range.low);
        while let Some(prime) = primes.next()? {
            visit.reached(true, || self.node.address(prime.clone()))?;
            self.under(walk, &prime)?.map_or(Ok(()), |child| Box::new(child).run(walk, visit))?;
        }
        Ok(())
    }
}
