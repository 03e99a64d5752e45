//! What a count needs before it runs: its limits T and Z, its streams, its table, and the batch of large values of π.

use super::Count;
use super::pi_queries::{self, Slots};
use crate::base::checkpoints::{Address, Checkpoints, Setup, Stream, Tuning};
use crate::base::error::{Result, bail};
use crate::plan::assign_shards::{self, Share, Unassigned};
use crate::plan::tuning::{self, LEAST_TABLE_LIMIT, too_little_memory};
use crate::primes::prime_count::{BatchPart, Forecast, PiBatch};
use crate::primes::{Cpu, PrimeTable};
use crate::routes::Sampled;
use std::sync::Arc;

/// Every shard makes the table again, so it is sized for the work of no more than this many.
const SHARDS_PER_TABLE: f64 = 12.0;
/// Gathering the values of π, and the sieve, need no longer a table than this.
const SHORT_TABLE: u64 = 1 << 22;
/// A count's streams are the tree, and then these if it needs π past the table.
pub const BATCH_PARTS: [BatchPart; 2] = [BatchPart::Sieve, BatchPart::Terms];

/// The values of π above the table, ready to be counted.
pub struct LargeBounds {
    pub batch: PiBatch,
    pub(super) slots: Slots,
    pub tuning: Tuning,
    pub streams: Vec<Stream>,
    table: Arc<PrimeTable>,
}

/// Which streams have work left.
pub struct OpenStreams {
    pub tree: bool,
    pub sieve: bool,
    pub terms: bool,
}

/// What the open streams need.
pub struct Tools {
    pub table: Arc<PrimeTable>,
    pub bounds: Option<LargeBounds>,
}

impl LargeBounds {
    fn shares(&self, part: BatchPart) -> Vec<Share> {
        let length = self.batch.length(part);
        let units = self.batch.units(part, 0..length).into_iter();
        units.map(|(range, cost)| Share { from: Address::at(range.start, length), cost }).collect()
    }
}

impl Count<'_> {
    /// T, as it was asked for or as suits the walk.
    pub(super) fn table_limit(&self, shards: u32) -> Result<u64> {
        let walk = &self.plan.sampled;
        let served = Sampled { cost: walk.cost * (SHARDS_PER_TABLE / f64::from(shards)).min(1.0), ..walk.clone() };
        let wished = self.search.wished_table(self.memory)?;
        Ok(wished.unwrap_or_else(|| tuning::table_for(&self.plan, &served, self.memory)))
    }

    /// Refuses a count that is out of reach, or whose table would not fit.
    pub fn check(&self, shards: u32) -> Result<()> {
        self.table_limit(shards)?;
        if self.plan.bytes() > self.memory {
            return Err(too_little_memory(self.memory));
        }
        self.search.admit(&self.plan, shards, self.control, |time| self.estimate(time))
    }

    /// Gathers the values of π above T. Without `whole_table`, only the sieve can be run.
    pub fn large_bounds(
        &self,
        table_limit: u64,
        sieve_limit: Option<u64>,
        whole_table: bool,
        checkpoints: &dyn Checkpoints,
    ) -> Result<LargeBounds> {
        let shards = checkpoints.shard().of;
        let control = self.control;
        let mut table = PrimeTable::new(table_limit.min(SHORT_TABLE), control)?;
        let walk = self.plan.walk(&table, control);
        let (requests, slots) =
            pi_queries::gather(&self.plan, walk, self.breakdown, table_limit, self.memory, checkpoints)?;
        let Forecast { sieve_limit, nanoseconds, .. } =
            self.search.best_forecast(&requests, table_limit, sieve_limit, self.memory, shards)?;
        self.search.refuse_out_of_reach(nanoseconds)?;
        let mut tuning = Tuning { table_limit, ..self.search.tuning() };
        let mut streams = vec![Stream::new(self.plan.route.name)];
        if requests.largest() > 0 {
            tuning.sieve_limit = sieve_limit;
            // The walk's records depend on which bounds it leaves to the batch, and the batch's on Z as well.
            let basis = format!("{table_limit}-{:016x}", requests.checksum());
            streams = vec![Stream::new(format!("tree-{basis}{}", self.plan.route.ending()))];
            streams.extend(["sieve", "terms"].map(|part| Stream::new(format!("{part}-{basis}-{sieve_limit}"))));
        }
        if whole_table && table_limit > table.limit() {
            table = PrimeTable::new(table_limit, control)?;
        }
        let table = Arc::new(table);
        let batch = PiBatch::new(requests, table.clone(), table_limit, sieve_limit, Cpu::best(), control)?;
        Ok(LargeBounds { batch, slots, tuning, streams, table })
    }

    fn first_setup(&self, checkpoints: &dyn Checkpoints) -> Result<(Setup, LargeBounds)> {
        let shards = checkpoints.shard().of;
        let estimate = &self.plan.sampled;
        self.check(shards)?;
        let bounds = self.large_bounds(self.table_limit(shards)?, self.search.sieve_limit, true, checkpoints)?;
        let streams = bounds.streams.clone();
        let mut setup = Setup { tuning: bounds.tuning, streams, walk_cost: estimate.cost, shard_costs: Vec::new() };
        if shards > 1 {
            let of_tree = assign_shards::shares(&self.plan, shards, self.control)?;
            let shares = std::iter::once(of_tree).chain(BATCH_PARTS.map(|part| bounds.shares(part)));
            let streams =
                setup.streams.into_iter().zip(shares).map(|(stream, shares)| Unassigned { name: stream.name, shares });
            (setup.streams, setup.shard_costs) = assign_shards::assign(streams.collect(), shards);
        }
        Ok((setup, bounds))
    }

    /// The set-up in force, with the bounds if they were just made for it.
    pub(super) fn setup(&self, checkpoints: &dyn Checkpoints) -> Result<(Setup, Option<LargeBounds>)> {
        let setup = match checkpoints.setup() {
            Some(stored) => stored,
            None => {
                let (own, bounds) = self.planned()?.first_setup(checkpoints)?;
                // Another shard may have fixed a different one meanwhile.
                let fixed = checkpoints.fix(own)?;
                if fixed.tuning == bounds.tuning && fixed.streams[0].name == bounds.streams[0].name {
                    return Ok((fixed, Some(bounds)));
                }
                fixed
            }
        };
        self.search.refuse_other_tuning(&setup)?;
        Ok((setup, None))
    }

    /// The table and the bounds, as far as the open streams need them.
    pub(super) fn tools(
        &self,
        checkpoints: &dyn Checkpoints,
        setup: &Setup,
        mut bounds: Option<LargeBounds>,
        open: &OpenStreams,
    ) -> Result<Tools> {
        let Tuning { table_limit, sieve_limit, .. } = setup.tuning;
        let whole_table = open.tree || open.terms;
        if whole_table && table_limit / 8 > self.memory {
            return Err(too_little_memory(self.memory));
        }
        if bounds.is_none() && (open.sieve || open.terms) {
            let made = bounds.insert(self.large_bounds(table_limit, Some(sieve_limit), whole_table, checkpoints)?);
            if !made.streams.iter().map(|stream| &stream.name).eq(setup.streams.iter().map(|stream| &stream.name)) {
                bail!(
                    Failed,
                    "this release finds other bounds than the one that began the job: finish it with that one"
                );
            }
        }
        let table = match &bounds {
            Some(bounds) => bounds.table.clone(),
            None => Arc::new(PrimeTable::new(if whole_table { table_limit } else { LEAST_TABLE_LIMIT }, self.control)?),
        };
        Ok(Tools { table, bounds })
    }
}
