//! The choices that a run is made with. None changes a result.

use crate::base::checkpoints::{Checkpoints, Setup, Tuning};
use crate::base::error::{Error, Result, bail};
use crate::base::{control::Control, narrow::saturating_u64};
use crate::plan::{self, Estimate, HOPELESS, OUT_OF_REACH, Plan, SMALLEST_TABLE};
use crate::primes::prime_count::{Forecast, LARGEST_SIEVE_LIMIT, Requests};
use crate::run::Order;
use crate::space::{Search, Space};
use crate::{number::Ratio, primes::table, routes::Sampled};
use std::time::Duration;

/// The time that `--estimate` takes for its probes.
pub const TIME_TO_ESTIMATE: Duration = Duration::from_secs(5);
/// A run that is sampled above this cost is estimated too before it starts, in so much time.
const COST_TO_ESTIMATE_FIRST: f64 = 3e11;
const TIME_BEFORE_A_RUN: Duration = Duration::from_secs(3);
/// Work that is still running goes on record after this long.
const SAVE_EVERY: Duration = Duration::from_secs(10);
/// A table that the user asks for reaches this at least.
pub const LEAST_TABLE_LIMIT: u64 = 30;
/// A larger table than this saves less than it costs.
const LARGEST_USEFUL_TABLE: u64 = 1 << 32;
/// An amplitude search looks at few primes, far apart.
const AMPLITUDE_TABLE: u64 = 1 << 24;
const COST_PER_WAITING_BYTE: f64 = 300.0;
const MOST_WAITING_BYTES: u64 = 300_000_000;
const UNITS_WANTED: f64 = 2048.0;
/// Below this, a unit costs more to plan and to hand over than to run.
pub const LEAST_UNIT_COST: f64 = 5e5;
/// Up to this cost, planning is a large share of a unit. Such units are made only so that a search has a few.
const PLANNING_UNIT_COST: f64 = 5e6;
const FEWEST_UNITS: f64 = 48.0;
const LEAST_PRUNED_UNIT_COST: f64 = 1e7;
/// A search that is estimated below this ends before anybody looks at its progress.
const SHORTEST_SCATTERED: f64 = 3e8;

/// A table that costs a fraction of the walk, and reaches no further than needed.
pub fn table_for(plan: &Plan, estimate: &Sampled, memory: u64) -> u64 {
    let by_sample = (&estimate.largest_bound * 2).saturating_u64();
    let largest = match plan.criteria.largest_prime().map(|largest| largest.saturating_u64()) {
        // The options may bound the primes far more loosely than Ω does.
        Some(largest) if plan.criteria.factors().most.is_some() => largest.min(by_sample),
        largest => largest.unwrap_or(by_sample),
    };
    let cost = saturating_u64(estimate.cost);
    // By timings, a longer table gains a sparse search almost nothing.
    let sparse = (cost / 16).min(500 * cost.isqrt());
    let wanted = if !plan.route.uses_table {
        0
    } else if plan.criteria.has_amplitude() {
        (cost / 16).min(AMPLITUDE_TABLE)
    } else if plan.criteria.is_sparse() && plan.criteria.may_have_perfect_prefix() {
        sparse.max(estimate.largest_bound.saturating_u64().min(1 << 60).isqrt() * 4)
    } else if plan.criteria.is_sparse() {
        sparse
    } else {
        cost.max(largest.min(1 << 60).isqrt() * 4)
    };
    wanted.min(largest).min(LARGEST_USEFUL_TABLE).min(memory / 3 * 8).max(SMALLEST_TABLE)
}

/// About the memory of the units that wait for their turn, if they are scattered.
pub fn bytes_of_units(search: &Search, plan: &Plan) -> u64 {
    let cost = plan.sampled.cost;
    let is_scattered = search.order(plan, cost, Order::Scattered) == Order::Scattered;
    if is_scattered { saturating_u64(cost / COST_PER_WAITING_BYTE).min(MOST_WAITING_BYTES) } else { 0 }
}

pub fn too_little_memory(memory: u64) -> Error {
    Error::Limit(format!(
        "this would not fit in {} MB of memory: raise `memory`, or narrow it with `start`, `odd` or a shorter `by_prefix`",
        memory.div_ceil(1_000_000)
    ))
}

impl Search {
    /// The tuning of a run that has no table of its own.
    pub(crate) fn tuning(&self) -> Tuning {
        Tuning { progression_limit: self.progression_limit, unpruned: self.unpruned, ..Tuning::default() }
    }

    pub(crate) fn memory_budget(&self, control: &Control) -> u64 {
        self.memory.unwrap_or_else(|| control.memory_budget())
    }

    /// The order in which a share of this cost is run. Only a search whose estimates are unsure is `wanted` scattered.
    pub(crate) fn order(&self, plan: &Plan, cost: f64, wanted: Order) -> Order {
        let is_unsure = plan.criteria.shortcuts().may_prune || plan.route.is_uneven;
        let is_long = (SHORTEST_SCATTERED..=OUT_OF_REACH).contains(&cost);
        if (is_unsure && is_long) || self.overrides.is_always_scattered { wanted } else { Order::Streamed }
    }

    /// The cost of one unit of such a share. One that is streamed costs `most_streamed` at most.
    pub(crate) fn unit_cost(&self, plan: &Plan, cost: f64, order: Order, most_streamed: f64) -> f64 {
        let least = if plan.strategy.progression_limit.is_some() || plan.route.is_uneven {
            LEAST_PRUNED_UNIT_COST
        } else {
            (cost / FEWEST_UNITS).clamp(LEAST_UNIT_COST, PLANNING_UNIT_COST)
        };
        let wanted = (cost / UNITS_WANTED).max(least);
        self.overrides.unit_cost.unwrap_or(if order == Order::Streamed { wanted.min(most_streamed) } else { wanted })
    }

    /// Refuses work that is out of reach, and gives the progress of long work its first figure. Both come from `estimate`.
    pub(crate) fn admit(
        &self,
        plan: &Plan,
        shards: u32,
        control: &Control,
        estimate: impl FnOnce(Duration) -> Result<Estimate>,
    ) -> Result<()> {
        let cost = plan.sampled.cost;
        if cost / f64::from(shards) < COST_TO_ESTIMATE_FIRST || cost > HOPELESS {
            return self.refuse_out_of_reach(cost);
        }
        let seconds =
            control.expecting(cost / f64::from(shards), "estimating", || estimate(TIME_BEFORE_A_RUN))?.cpu_seconds;
        control.foresee(seconds / f64::from(shards));
        self.refuse_out_of_reach(seconds * 1e9)
    }

    pub(crate) fn refuse_out_of_reach(&self, cost: f64) -> Result<()> {
        if cost <= OUT_OF_REACH || self.force {
            return Ok(());
        }
        let Space { start, odd, below, min_prime, factors, distinct, .. } = &self.space;
        let has_start = !start.0.factors.is_empty();
        let ways = [
            (self.route.is_some(), "drop `route`"),
            (self.unpruned, "drop `unpruned`"),
            (!has_start && !odd, "add `odd`"),
            (true, if has_start { "lengthen `start`" } else { "add `start`" }),
            (true, if below.is_some() { "lower `below`" } else { "add `below`" }),
            (true, if min_prime.is_some() { "raise `min_prime`" } else { "add `min_prime`" }),
            (self.space.amplitude.is_empty() && self.space.ratio_or_two() == Ratio::TWO, "add `amplitude`"),
            (factors.or(*distinct).is_some(), "take fewer prime factors"),
        ];
        let ways: Vec<&str> = ways.into_iter().filter_map(|(applies, way)| applies.then_some(way)).collect();
        bail!(
            Limit,
            "this is out of reach: it is estimated at more than ten years of one core. To narrow it, {}. \
             `force` runs it anyway",
            ways.join(", or ")
        )
    }

    /// How often a unit that runs long is saved.
    pub(crate) fn save_every(&self, checkpoints: &dyn Checkpoints) -> Option<Duration> {
        checkpoints.keeps().then(|| self.overrides.save_every.unwrap_or(SAVE_EVERY))
    }

    /// T as it was asked for, once checked.
    pub(crate) fn wished_table(&self, memory: u64) -> Result<Option<u64>> {
        match self.table_limit {
            Some(limit) if limit > table::LARGEST_LIMIT => bail!(Input, "`table_limit` is at most 1e11: lower it"),
            Some(limit) if limit / 8 > memory => Err(too_little_memory(memory)),
            limit => Ok(limit.map(|limit| limit.max(LEAST_TABLE_LIMIT))),
        }
    }

    /// The forecast for the Z that is quickest within `memory`, or the one that is `fixed`.
    pub(crate) fn best_forecast(
        &self,
        requests: &Requests,
        table_limit: u64,
        fixed: Option<u64>,
        memory: u64,
        shards: u32,
    ) -> Result<Forecast> {
        if fixed.is_some_and(|limit| limit > LARGEST_SIEVE_LIMIT) {
            bail!(Input, "`sieve_limit` is at most 2^47: lower it");
        }
        let forecasts = requests.forecasts(table_limit.max(fixed.unwrap_or(0)));
        let allowed = forecasts.take(if fixed.is_some() { 1 } else { usize::MAX });
        let fitting = allowed.filter(|forecast| forecast.bytes + table_limit / 8 <= memory);
        // Every shard makes the terms again, so many shards want fewer of them.
        let cost = |forecast: &Forecast| forecast.nanoseconds + forecast.set_up * f64::from(shards - 1);
        fitting.min_by(|a, b| cost(a).total_cmp(&cost(b))).ok_or_else(|| too_little_memory(memory))
    }

    /// Another tuning is asked for as a check, which the records of the first cannot give.
    pub(crate) fn refuse_other_tuning(&self, setup: &Setup) -> Result<()> {
        let stored = setup.tuning;
        let least_sieve = stored.table_limit.max(crate::primes::prime_count::LEAST_SIEVE_LIMIT);
        let differs = |wished: Option<u64>, least: u64, stored: u64| {
            stored > 0 && wished.is_some_and(|wished| wished.max(least) != stored)
        };
        if differs(self.table_limit, LEAST_TABLE_LIMIT, stored.table_limit)
            || differs(self.sieve_limit, least_sieve, stored.sieve_limit)
            || self.progression_limit.is_some_and(|limit| Some(limit) != stored.progression_limit)
            || self
                .route
                .as_ref()
                .is_some_and(|name| name != plan::route_of(&setup.streams[0]).name && setup.walk_cost > 0.0)
            || (self.unpruned && !stored.unpruned)
        {
            bail!(
                Input,
                "this job was begun with another tuning, and its records are no check of a new one: \
                 drop the options that tune it, or use a new folder"
            );
        }
        Ok(())
    }
}

/// Says which route a run takes.
pub fn tell_route(plan: &Plan, control: &Control) {
    let shortcut = if plan.strategy.finds_nothing { ", which the options alone show to be empty" } else { "" };
    control.statistic(format!("route: {}{shortcut}", plan.route.name));
}
