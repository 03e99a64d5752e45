//! What a count will cost: its table, the gathering of its large bounds, their batch, and its walk.

use super::pi_queries::{self, Gatherer};
use super::{Count, counter::Counter, setup::BATCH_PARTS};
use crate::base::error::{Error, Result};
use crate::base::{checkpoints::Shard, machine::cpu_seconds, narrow::saturating_u64};
use crate::plan::tuning;
use crate::plan::{Estimate, HOPELESS, SMALLEST_TABLE, Seconds, timing};
use crate::primes::prime_count::{PiBatch, Requests};
use crate::primes::{Cpu, PrimeTable};
use std::{sync::Arc, time::Duration};

// Timings set these constants.
/// How far off the forecast of a batch may be.
const FACTOR_OF_BATCH: f64 = 2.5;
/// A batch whose largest bound is x takes about so many nanoseconds and bytes for each x^(2/3).
const COST_OF_UNKNOWN_BATCH: f64 = 0.5;
const BYTES_OF_UNKNOWN_BATCH: f64 = 1e-3;

/// The pace of a batch depends much on the CPU. So one with this bound is timed, if the true one is forecast at more than this.
const SAMPLE_OF_BATCH: (u128, f64) = (20_000_000_000_000, 2e8);

impl Count<'_> {
    /// The true nanoseconds of a small batch for each one of its forecast.
    fn pace_of_batches(&self, table: &Arc<PrimeTable>) -> Result<f64> {
        let control = &self.control.with_steps(u64::MAX);
        let mut requests = Requests::default();
        requests.add_point(SAMPLE_OF_BATCH.0, 0);
        let table_limit = table.limit().min(1 << 26);
        let forecast = self.search.best_forecast(&requests, table_limit, None, u64::MAX, 1)?;
        let started = cpu_seconds(false);
        let batch = PiBatch::new(requests, table.clone(), table_limit, forecast.sieve_limit, Cpu::best(), control)?;
        BATCH_PARTS.into_iter().try_for_each(|part| batch.run(part, 0..batch.length(part), control).map(drop))?;
        Ok((cpu_seconds(false) - started) * 1e9 / forecast.nanoseconds)
    }

    /// The estimate of a count that has its plan. It takes about so much time.
    pub fn estimate(&self, time: Duration) -> Result<Estimate> {
        let Count { ref plan, breakdown, memory, control, .. } = *self;
        let table_limit = self.table_limit(1)?;
        let is_hopeless = plan.sampled.cost > HOPELESS;
        let started = cpu_seconds(true);
        let table =
            Arc::new(PrimeTable::new(if is_hopeless { SMALLEST_TABLE } else { table_limit }, &control.apart())?);
        let mut set_up = Seconds::timed(cpu_seconds(true) - started);

        let started = cpu_seconds(true);
        let gather = |control: &_| {
            pi_queries::gather(plan, plan.walk(&table, control), breakdown, table_limit, memory, &Shard::WHOLE)
        };
        let gathered = if is_hopeless { Ok(None) } else { control.for_at_most(time / 4, gather) };
        let (batch, bytes_of_batch) = match gathered {
            Ok(Some((requests, _))) => {
                set_up = set_up + Seconds::timed(cpu_seconds(true) - started);
                let forecast = self.search.best_forecast(&requests, table_limit, self.search.sieve_limit, memory, 1);
                let forecast =
                    forecast.or_else(|_| self.search.best_forecast(&requests, table_limit, None, u64::MAX, 1))?;
                let nanoseconds = if requests.largest() > 0 { forecast.nanoseconds } else { 0.0 };
                let pace = if nanoseconds > SAMPLE_OF_BATCH.1 { self.pace_of_batches(&table)? } else { 1.0 };
                (Seconds::within(pace * nanoseconds / 1e9, FACTOR_OF_BATCH), forecast.bytes)
            }
            Ok(None) | Err(Error::Limit(_)) => match pi_queries::plan_of(plan, table_limit, control)? {
                Some(gathering) => {
                    let with_gatherer: timing::WithVisitor =
                        &|walk, run| run(&mut Gatherer::new(walk, breakdown, memory));
                    set_up = set_up + timing::seconds(&gathering, &table, with_gatherer, time / 4, control)?;
                    let size = gathering.sampled.largest_bound.to_f64().powf(2.0 / 3.0);
                    (
                        Seconds::untimed(size * COST_OF_UNKNOWN_BATCH),
                        saturating_u64(size * BYTES_OF_UNKNOWN_BATCH).min(memory),
                    )
                }
                None => Default::default(),
            },
            Err(error) => return Err(error),
        };
        let with_counter: timing::WithVisitor = &|walk, run| run(&mut Counter::new(walk, breakdown, &Shard::WHOLE, ""));
        let walk = timing::seconds(plan, &table, with_counter, time.mul_f64(0.6), control)?;
        let bytes = table_limit / 8 + plan.bytes() + bytes_of_batch + tuning::bytes_of_units(self.search, plan);
        Ok(Estimate::new(plan.route.name, plan.route_names(), set_up, batch + walk, bytes))
    }
}
