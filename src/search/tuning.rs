//! The choices that a run's units depend on. They come from the space, and from the machine only if memory is short.

use super::ledger::{Ledger, unreadable};
use crate::base::error::{Result, bail};
use crate::base::{control::Control, nat::Nat};
use crate::primes::batch::{LARGEST_SIEVE_LIMIT, Requests};
use crate::primes::{PrimeTable, table};
use crate::tree::estimate::{Estimate, Prices};
use crate::tree::{Kind, Tree, Walk};
use serde::{Deserialize, Serialize};

/// Ten years on one core, in nanoseconds. Work past this is refused.
pub const OUT_OF_REACH: f64 = 3.2e17;
const SMALLEST_TABLE: u64 = 1 << 10;
/// A larger table than this saves less than it costs.
const LARGEST_USEFUL_TABLE: u64 = 1 << 32;
/// An amplitude search looks at few primes, far apart.
const AMPLITUDE_TABLE: u64 = 1 << 24;
const UNITS_WANTED: f64 = 2048.0;
const FINEST_GRAIN: f64 = 5e5;

/// What the user asked for, if anything.
#[derive(Clone, Debug, Default)]
pub struct Wishes {
    pub memory: Option<u64>,
    pub table_limit: Option<u64>,
    pub sieve_limit: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tuning {
    /// T.
    pub table_limit: u64,
    /// Z, or 0 where no bound is past the table.
    pub sieve_limit: u64,
    /// The cost of one unit of the walk, and of them all.
    pub grain: u64,
    pub walk_cost: u64,
}

impl Tuning {
    pub fn stored(ledger: &dyn Ledger) -> Result<Option<Tuning>> {
        ledger.tuning().map(serde_json::from_value).transpose().map_err(|_| unreadable("a tuning"))
    }

    /// The tuning in force: this one, unless another shard got there first.
    pub fn fix(self, ledger: &dyn Ledger, cost: f64) -> Result<Tuning> {
        let value = serde_json::to_value(self).expect("plain numbers");
        serde_json::from_value(ledger.fix_tuning(value, cost)?).map_err(|_| unreadable("a tuning"))
    }

    /// Sizes the table so that it costs a fraction of the walk, and reaches no further than needed.
    pub fn for_walk(tree: &Tree, estimate: &Estimate, coarsest_grain: f64, memory: u64) -> Tuning {
        let largest = proven_bound(tree).unwrap_or_else(|| &estimate.largest_bound * 2).clamped();
        let wanted = match tree.kind {
            _ if tree.has_amplitude() => (estimate.cost as u64 / 16).min(AMPLITUDE_TABLE),
            Kind::Pwn => estimate.cost as u64 / 16,
            _ => (estimate.cost as u64).max(largest.min(1 << 60).isqrt() * 4),
        };
        let table_limit = wanted.min(largest).min(LARGEST_USEFUL_TABLE).min(memory / 3 * 8).max(SMALLEST_TABLE);
        let grain = (estimate.cost / UNITS_WANTED).clamp(FINEST_GRAIN, coarsest_grain);
        Tuning { table_limit, sieve_limit: 0, grain: grain as u64, walk_cost: estimate.cost as u64 }
    }
}

/// No prime of the space is above this. A last prime is at most the center, which is below 2m, and at most N/m.
pub fn proven_bound(tree: &Tree) -> Option<Nat> {
    let largest = tree.largest.as_ref()?;
    Some(if tree.kind == Kind::Weird { largest / 2 } else { (largest * 2).root(2) })
}

pub fn estimate(tree: &Tree, prices: Prices, control: &Control) -> Result<Estimate> {
    let walk = Walk { tree, table: &PrimeTable::new(SMALLEST_TABLE, control)?, control };
    walk.estimate_whole(prices, OUT_OF_REACH)
}

pub fn refuse_out_of_reach(cost: f64) -> Result<()> {
    if cost > OUT_OF_REACH {
        bail!(
            Limit,
            "this is out of reach: it would take more than ten years of one core. \
             Narrow it with --start, --below, --amplitude, --odd or --min-prime, or take fewer prime factors"
        );
    }
    Ok(())
}

pub fn too_little_memory(memory: u64) -> crate::base::error::Error {
    crate::base::error::Error::Limit(format!(
        "this would not fit in {} MB of memory: raise --memory, or narrow it with --start, --odd or a shorter --by-prefix",
        memory.div_ceil(1_000_000)
    ))
}

impl Wishes {
    /// T as wished, once checked.
    pub fn table_limit(&self, memory: u64) -> Result<Option<u64>> {
        match self.table_limit {
            Some(limit) if limit > table::LARGEST_LIMIT => bail!(Input, "--table-limit is at most 1e11: lower it"),
            Some(limit) if limit / 8 > memory => Err(too_little_memory(memory)),
            limit => Ok(limit.map(|limit| limit.max(30))),
        }
    }

    /// The Z that is quickest within `memory`, or the one wished for.
    pub fn sieve_limit(&self, requests: &Requests, table_limit: u64, memory: u64) -> Result<u64> {
        if self.sieve_limit.is_some_and(|limit| limit > LARGEST_SIEVE_LIMIT) {
            bail!(Input, "--sieve-limit is at most 2^47: lower it");
        }
        let forecasts = requests.forecasts(table_limit.max(self.sieve_limit.unwrap_or(0)));
        let allowed = forecasts.take(if self.sieve_limit.is_some() { 1 } else { usize::MAX });
        let fitting = allowed.filter(|forecast| forecast.bytes + table_limit / 8 <= memory);
        let best =
            fitting.min_by(|a, b| a.nanoseconds.total_cmp(&b.nanoseconds)).ok_or_else(|| too_little_memory(memory))?;
        refuse_out_of_reach(best.nanoseconds)?;
        Ok(best.sieve_limit)
    }
}
