//! Divides the work among shards. The division depends on the space alone, and a job folder keeps it.

use super::tuning::LEAST_UNIT_COST;
use crate::base::checkpoints::{Address, Stream};
use crate::base::error::Result;
use crate::base::narrow::{narrow, saturating_u64};
use crate::plan::{OUT_OF_REACH, Plan};
use crate::routes::units;
use crate::{base::control::Control, prefix::Strategy, prefix::Walk, primes::PrimeTable};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

/// A route is cut into about this many shares, or so many for each shard if that is more.
const FEWEST_SHARES: u32 = 1024;
const SHARES_PER_SHARD: u32 = 32;
const MOST_SHARES: u32 = 1 << 14;
/// The end of the table of primes that the shares are sampled with.
const TABLE_LIMIT: u64 = 1 << 12;
/// The dividing ends after this many steps of about a nanosecond.
const MOST_STEPS: u64 = 3_000_000_000;
/// Many shards that cost less than this keep to one stream each, since each stream has a set-up that every shard repeats.
const SHORT_SHARD: f64 = 2e9;
const FEWEST_SHORT_SHARDS: u32 = 12;

/// A part of a stream. It ends where the next begins.
pub struct Share {
    pub from: Address,
    pub cost: f64,
}

/// A stream whose shares have no shards yet.
pub struct Unassigned {
    pub name: String,
    pub shares: Vec<Share>,
}

impl Unassigned {
    /// A share that costs nothing still counts as 1, so that such shares are spread too.
    fn cost(&self) -> f64 {
        self.shares.iter().map(|share| share.cost + 1.0).sum()
    }
}

/// The shares of a plan's route.
///
/// Sampled costs depend on the table of primes, and shards that share no folder must divide the work alike. So the table is
/// made here, with one fixed limit, and is never one that the caller or the process happens to have.
pub fn shares(plan: &Plan, shards: u32, control: &Control) -> Result<Vec<Share>> {
    let table = PrimeTable::new(TABLE_LIMIT, control)?;
    let (walk, route, cost) = (plan.walk(&table, control), plan.route, plan.sampled.cost);
    let wanted = (SHARES_PER_SHARD * shards).clamp(FEWEST_SHARES, MOST_SHARES.max(2 * shards));
    let paths = (walk.strategy.most_paths * f64::from(FEWEST_SHARES) / f64::from(wanted) / 4.0).max(16.0);
    let walk = Walk { strategy: &Strategy { most_paths: paths, steps_per_run: 2, ..*walk.strategy }, ..walk };
    let divide = || units::divide(walk, route, cost.min(OUT_OF_REACH), wanted as usize, LEAST_UNIT_COST, MOST_STEPS);
    // This can take long, so the cost of one shard is told meanwhile.
    let shares = walk.control.expecting(cost / f64::from(shards), "planning the shards", || walk.with_stack(divide))?;
    Ok(shares.into_iter().map(|(interval, cost)| Share { from: interval.from, cost }).collect())
}

/// The streams with a shard for each share, and the cost of each shard.
pub fn assign(streams: Vec<Unassigned>, shards: u32) -> (Vec<Stream>, Vec<f64>) {
    let total: f64 = streams.iter().map(Unassigned::cost).sum();
    let keeps_to_one_stream = shards >= FEWEST_SHORT_SHARDS && total / f64::from(shards) < SHORT_SHARD;
    let shard_at = |cost: f64| narrow::<u32, _>(saturating_u64((cost / total * f64::from(shards)).round()));
    let mut shard_costs = vec![0.0; shards as usize];
    let mut assigned = Vec::new();
    let mut cost_so_far = 0.0;
    for stream in streams {
        let first = shard_at(cost_so_far).min(shards - 1);
        cost_so_far += stream.cost();
        let own_shards =
            if keeps_to_one_stream { first..shard_at(cost_so_far).clamp(first + 1, shards) } else { 0..shards };
        assigned.push(assign_stream(stream, own_shards, &mut shard_costs));
    }
    (assigned, shard_costs)
}

/// Gives each share to the one of `shards`, numbered from 0, that has the least so far.
fn assign_stream(stream: Unassigned, shards: Range<u32>, shard_costs: &mut [f64]) -> Stream {
    let shares = &stream.shares;
    // Only the few heavy shares go first. The others go round in order, which evens out the errors of their estimates.
    let least_heavy = if shares.len() < 8 * shards.len() { 0.0 } else { 4.0 * stream.cost() / shares.len() as f64 };
    let mut order: Vec<usize> = (0..shares.len()).collect();
    order.sort_by_key(|&i| Reverse(if shares[i].cost > least_heavy { saturating_u64(shares[i].cost) } else { 0 }));
    let load = |shard: u32, shard_costs: &[f64]| Reverse((saturating_u64(shard_costs[shard as usize]), shard));
    let mut loads: BinaryHeap<_> = shards.map(|shard| load(shard, shard_costs)).collect();
    let mut owners = vec![0; shares.len()];
    for i in order {
        let Reverse((_, shard)) = loads.pop().expect("a stream has a shard");
        owners[i] = shard + 1;
        shard_costs[shard as usize] += shares[i].cost + 1.0;
        loads.push(load(shard, shard_costs));
    }
    Stream { name: stream.name, shares: stream.shares.into_iter().map(|share| share.from).zip(owners).collect() }
}
