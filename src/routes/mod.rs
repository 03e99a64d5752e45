//! The one interface of the routes. A route has addresses of its own, and turns an interval of them into tasks.

pub mod keyed;
mod sample;
pub mod units;

// The routes. None uses another.
pub mod families;
pub mod phi;
pub mod squares;
pub mod tree;
pub mod window;

pub use sample::{Depth, Sample, Sampled, Strata, fraction};

use crate::base::checkpoints::{Address, Interval};
use crate::base::{error::Result, narrow::narrow, narrow::saturating_u64};
use crate::prefix::{Strategy, Visit, Visitor, Walk, leaves::Leaves};
use crate::space::Criteria;

// Timings set these constants.
/// The nodes that a sample may look at: a quick one, and one of a whole search.
const MOST_QUICK_NODES: u32 = 1_000_000;
const FEWEST_NODES: u64 = 2000;
const MOST_NODES: u64 = 600_000;
/// A sample of a whole search takes one node for so much of its limit, which keeps it to about a tenth of that.
const COST_PER_SAMPLED_NODE: f64 = 2000.0;
/// Past this cost, a sample that goes depth first misses much of a pruned tree.
const GREATEST_BY_DEPTH: f64 = 2e9;

/// A way through a space.
#[derive(Debug)]
pub struct Route {
    pub name: &'static str,
    pub applies: fn(&Criteria) -> bool,
    /// The tasks that make up an interval, in the order of their addresses.
    pub tasks: fn(Walk, &Interval) -> Result<Tasks>,
    /// Whether that is also the tree order of the numbers.
    pub is_in_tree_order: bool,
    /// Whether it looks primes up in a table, and counts ranges of them by π.
    pub uses_table: bool,
    /// Whether its costs are hard to foresee even where nothing is pruned.
    pub is_uneven: bool,
    /// Whether it finds only totals, and no number.
    pub gives_only_totals: bool,
    /// The memory of its own tables.
    pub bytes: fn(&Criteria, &Strategy) -> u64,
    /// Whether it ends sooner than the tree wherever it applies and the primes have no bound, however low a sample of that is.
    pub outdoes_tree: bool,
}

/// The work between two addresses.
pub trait Task: Send + Sync {
    /// Where it begins.
    fn address(&self, walk: Walk) -> Address;

    /// Adds its cost to the sample.
    fn sample(&self, walk: Walk, sample: &mut Sample) -> Result<()>;

    /// Whether it is taken to cost more than a unit, whatever a small sample would say.
    fn must_be_split(&self, _walk: Walk, _unit_cost: f64) -> bool {
        false
    }

    /// Its parts, in order. One that cannot be split is its own part, with a cost.
    fn split(self: Box<Self>, walk: Walk, unit_cost: f64) -> Result<Vec<Part>>;

    fn run(self: Box<Self>, walk: Walk, visit: &mut Visit) -> Result<()>;
}

/// A task, with its cost if that is settled.
pub type Part = (Box<dyn Task>, Option<f64>);

pub type Tasks = Vec<Box<dyn Task>>;

impl dyn Task {
    /// Its cost by a quick sample, if that is at most `most`.
    pub fn cost_within(&self, walk: Walk, most: f64) -> Result<Option<f64>> {
        let mut sample = Sample::new(Depth::Quick, most, MOST_QUICK_NODES);
        self.sample(walk, &mut sample)?;
        let Sampled { cost, complete, .. } = sample.finish();
        Ok((complete && cost <= most).then_some(cost))
    }

    /// The same for a task that is to go into a unit whole.
    pub fn cost_in_unit(&self, walk: Walk, unit_cost: f64) -> Result<Option<f64>> {
        if self.must_be_split(walk, unit_cost) { Ok(None) } else { self.cost_within(walk, unit_cost) }
    }
}

impl Route {
    /// What it adds to the name of a stream, so that no other route reads its addresses.
    pub fn ending(&self) -> String {
        if self.is_in_tree_order { String::new() } else { format!("-{}", self.name) }
    }

    /// The tasks of an interval. A space that is known to be empty has none.
    pub fn tasks_of(&self, walk: Walk, interval: &Interval) -> Result<Tasks> {
        if walk.strategy.finds_nothing { Ok(Vec::new()) } else { (self.tasks)(walk, interval) }
    }

    /// Samples a whole search, and stops as soon as the cost passes `limit`.
    pub fn sample(&self, walk: Walk, limit: f64) -> Result<Sampled> {
        let nodes: u32 = narrow(saturating_u64(limit / COST_PER_SAMPLED_NODE).clamp(FEWEST_NODES, MOST_NODES));
        let take = |depth: Depth, nodes: u32| -> Result<Sampled> {
            let mut sample = Sample::new(depth, limit, nodes);
            self.tasks_of(walk, &Interval::whole())?.iter().try_for_each(|task| task.sample(walk, &mut sample))?;
            Ok(sample.finish())
        };
        walk.with_stack(|| {
            let first = take(Depth::Thorough, nodes / 3)?;
            let is_sure = first.complete && (first.cost < GREATEST_BY_DEPTH || !walk.is_pruned());
            if is_sure || first.cost > limit {
                return Ok(first);
            }
            let second = take(Depth::ByStrata, nodes)?;
            let largest_bound = first.largest_bound.max(second.largest_bound);
            Ok(Sampled {
                cost: first.cost.max(second.cost),
                complete: first.complete || second.complete,
                largest_bound,
            })
        })
    }

    /// Whether a quick sample puts a whole search at no more than `most`.
    pub fn costs_at_most(&self, walk: Walk, most: f64) -> Result<bool> {
        let fits = |fits: bool, task: &(dyn Task + 'static)| Ok(fits && task.cost_within(walk, most)?.is_some());
        walk.with_stack(|| self.tasks_of(walk, &Interval::whole())?.iter().map(Box::as_ref).try_fold(true, fits))
    }

    /// Runs a whole search on one thread.
    pub fn run(&self, walk: Walk, visitor: &mut (dyn Visitor + Send)) -> Result<()> {
        walk.with_stack(|| {
            let mut leaves = Leaves::default();
            let mut visit = Visit::new(visitor, &mut leaves, Address::START, None);
            self.tasks_of(walk, &Interval::whole())?.into_iter().try_for_each(|task| task.run(walk, &mut visit))
        })
    }
}
