//! Deals the work out to shards. The deal depends on the space alone, and a job folder keeps it.

use super::ledger::Track;
use super::tuning::{FINEST_GRAIN, OUT_OF_REACH};
use crate::base::error::Result;
use crate::tree::address::{Interval, Place};
use crate::tree::estimate::Prices;
use crate::tree::{Walk, plan::Plan};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The tree is cut into about this many shares, or this many for each shard if that is more.
const SHARES: (u32, u32) = (1024, 16);
/// Shards that cost less than this keep to one track each, since each track has a set-up that every shard repeats.
const SHORT_SHARD: f64 = 2e9;
const FEWEST_SHORT_SHARDS: u32 = 12;

/// Where each share of a track begins, and its cost.
pub type Shares = Vec<(Place, f64)>;

/// Shares of the tree. One that costs more than was estimated, or has no end in practice, has a long last share.
pub fn tree_shares(walk: Walk, prices: Prices, cost: f64, shards: u32) -> Result<Shares> {
    let wanted = SHARES.0.max(SHARES.1 * shards);
    let plan =
        Plan::new(walk, Interval::whole(), prices, (cost.min(OUT_OF_REACH) / f64::from(wanted)).max(FINEST_GRAIN));
    let shares = plan.take(8 * wanted as usize).map(|unit| unit.map(|unit| (unit.interval.from, unit.cost)));
    walk.tree.with_stack(|| shares.collect())
}

/// The tracks with their shares dealt, and the cost of each shard. Each share goes to the shard with the least so far.
pub fn deal(tracks: Vec<(String, Shares)>, shards: u32) -> (Vec<Track>, Vec<f64>) {
    let totals: Vec<f64> = tracks.iter().map(|(_, shares)| shares.iter().map(|(_, cost)| cost + 1.0).sum()).collect();
    let total: f64 = totals.iter().sum();
    let keeps_to_one = shards >= FEWEST_SHORT_SHARDS && total / f64::from(shards) < SHORT_SHARD;
    let (mut costs, mut before) = (vec![0.0; shards as usize], 0.0);
    let mut deal_track = |((name, shares), own): ((String, Shares), &f64)| {
        let shard_at = |cost: f64| cost / total * f64::from(shards);
        let first = if keeps_to_one { (shard_at(before).round() as u32).min(shards - 1) } else { 0 };
        before += own;
        let end = if keeps_to_one { (shard_at(before).round() as u32).clamp(first + 1, shards) } else { shards };
        let mut loads: BinaryHeap<_> = (first..end).map(|i| Reverse((costs[i as usize] as u64, i))).collect();
        let mut order: Vec<usize> = (0..shares.len()).collect();
        // Only the few heavy shares go first. The others go round in order, which evens out the errors of their prices.
        let is_heavy = |i: usize| shares[i].1 > 4.0 * own / shares.len() as f64;
        order.sort_by_key(|&i| {
            Reverse(if is_heavy(i) || shares.len() < 8 * (end - first) as usize { shares[i].1 as u64 } else { 0 })
        });
        let mut dealt: Vec<_> = shares.iter().map(|(place, _)| (place.clone(), 1)).collect();
        for i in order {
            let Reverse((_, shard)) = loads.pop().expect("a track has a shard");
            (costs[shard as usize], dealt[i].1) = (costs[shard as usize] + shares[i].1 + 1.0, shard + 1);
            loads.push(Reverse((costs[shard as usize] as u64, shard)));
        }
        Track { name, shares: dealt }
    };
    let tracks = tracks.into_iter().zip(&totals).map(&mut deal_track).collect();
    (tracks, costs)
}
