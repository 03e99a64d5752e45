//! A task: some of the work of a route, which can be sampled, split or run.

use super::{Depth, Sample, Sampled};
use crate::base::{checkpoints::Address, error::Result};
use crate::prefix::{Visit, Walk};

/// The nodes that a quick sample may look at, which is about a tenth of a second. With fewer, a deep task would be split
/// although it fits in a unit. It is a guess.
const MOST_QUICK_NODES: u32 = 1_000_000;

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
