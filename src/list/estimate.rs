//! What a list will cost.

use super::lister::{Lines, Lister};
use super::pass::{GOAL, LARGEST_TABLE};
use super::{List, sort::Sorter};
use crate::base::error::{Error, Result};
use crate::base::{checkpoints::Shard, control::Scope, machine::cpu_seconds, narrow::saturating_u64};
use crate::plan::tuning;
use crate::plan::{Estimate, Plan, Seconds, timing};
use crate::primes::PrimeTable;
use crate::space::Search;
use std::time::Duration;

// Timings set these constants.
/// How far off a list may be whose first lines were timed.
const FACTOR_IF_EXTENDED: f64 = 3.0;
/// The lines that wait take about so many bytes for each second of the list, up to a limit.
const BYTES_PER_SECOND: f64 = 1e8;
const MOST_SORTED_BYTES: u64 = 250_000_000;
const MOST_STREAMED_BYTES: u64 = 30_000_000;
/// Where a limit in tree order costs more than this, the least numbers get so much time to show that they are quick.
const COST_TO_OFFER_SORT: f64 = 1e10;
const STEPS_TO_FIRST_LINE: f64 = 2e8;
const TIME_TO_CHOOSE: Duration = Duration::from_secs(1);
const TIME_FOR_SORT: Duration = Duration::from_millis(500);

impl List<'_> {
    /// The CPU seconds after which a search gave 1, 2, 4, … lines within `time`, and whether it ended.
    fn first_lines(&self, search: &Search, time: Duration) -> Result<(Vec<f64>, bool)> {
        let started = cpu_seconds(true);
        let mut times = Vec::new();
        let mut lines = 0_u64;
        let ended = self.control.for_at_most(time, |control| {
            List { search, checkpoints: &Shard::WHOLE, control, is_trial: true, ..*self }.run(|_| {
                lines += 1;
                times.extend(lines.is_power_of_two().then(|| cpu_seconds(true) - started));
                Ok(true)
            })
        });
        match ended {
            Err(Error::Limit(_)) => Ok((times, false)),
            ended => Ok((times, ended?.is_some())),
        }
    }

    pub(super) fn wants_first_lines(&self) -> bool {
        self.search.limit.is_some() && !self.search.sort && !self.is_trial && self.checkpoints.shard().of == 1
    }

    /// The plan of a list with a limit in tree order. If its lines may come late, the time of the whole search is told.
    pub(super) fn plan_for_first_lines(&self) -> Result<Plan> {
        let List { search, control, .. } = *self;
        // A choice that takes long is waiting for a first line of the tree, and the advice should not wait with it.
        let quick = control.for_at_most(TIME_TO_CHOOSE, |control| Plan::choose(search, GOAL, control))?;
        let is_quick = quick.is_some();
        let plan = quick.map_or_else(|| self.offer_sort().and_then(|()| self.chosen_plan()), Ok)?;
        let is_streamed = plan.route.is_in_tree_order;
        if plan.sampled.cost < COST_TO_OFFER_SORT
            || (is_streamed && plan.has_lines_within(1, STEPS_TO_FIRST_LINE, control)?)
        {
            return Ok(plan);
        }
        if is_quick {
            self.offer_sort()?;
        }
        control.foresee(plan.sampled.cost / 1e9);
        control.set_scope(if is_streamed { Scope::WholeList } else { Scope::Call });
        Ok(plan)
    }

    /// Names `sort`, if the least numbers come at once.
    fn offer_sort(&self) -> Result<()> {
        if self.first_lines(&self.search.clone().sorted(), TIME_FOR_SORT)?.1 {
            self.control.note(
                "the first numbers in tree order take long to find: add `sort` to get the least ones within a second"
                    .into(),
            );
        }
        Ok(())
    }

    /// The estimate of the whole space on this plan.
    pub(super) fn estimate_whole(&self, plan: &Plan, time: Duration) -> Result<Estimate> {
        let memory = self.search.memory_budget(self.control);
        let table_limit = tuning::table_for(plan, &plan.sampled, memory).min(LARGEST_TABLE);
        let started = cpu_seconds(true);
        let table = PrimeTable::shared(table_limit, &self.control.apart())?;
        let set_up = Seconds::timed(cpu_seconds(true) - started);
        let key = self.search.key(plan);
        let unsaved = List { checkpoints: &Shard::WHOLE, ..*self };
        let with_lister: timing::WithVisitor = &|walk, run| {
            let mut sorter = Sorter::new(memory, u64::MAX);
            let mut sort = |lines: Lines| {
                key.map_or(Ok(()), |_| lines.text.split_terminator('\n').try_for_each(|line| sorter.add(line)))
            };
            run(&mut Lister::new(&unsaved, walk.control, "", key, &mut sort))?;
            sorter.drain(walk.control, |_| Ok(true))
        };
        let work = timing::seconds(plan, &table, with_lister, time, self.control)?;
        let most_waiting = if key.is_some() { MOST_SORTED_BYTES } else { MOST_STREAMED_BYTES };
        let bytes = table_limit / 8
            + tuning::bytes_of_units(self.search, plan)
            + saturating_u64(work.likely * BYTES_PER_SECOND).min(most_waiting);
        Ok(Estimate::new(plan.route.name, plan.route_names(), set_up, work, bytes))
    }

    /// It takes about so much time. A list with a limit is begun, and the pace of its first lines gives the rest.
    pub fn estimate(&self, time: Duration) -> Result<Estimate> {
        let List { search, control, .. } = *self;
        let whole = if search.limit.is_none() || search.has_bound() {
            Some(Plan::choose(search, GOAL, control)?)
        } else {
            None
        };
        let limit = match (search.limit, &whole) {
            (Some(limit), whole)
                if search.is_in_rounds(1) || whole.as_ref().is_some_and(|plan| search.key(plan).is_none()) =>
            {
                limit
            }
            _ => return self.estimate_whole(whole.as_ref().expect("it has a bound"), time),
        };
        let started = cpu_seconds(true);
        let (times, has_ended) = self.first_lines(search, time / 2)?;
        let spent = cpu_seconds(true) - started;
        let plan = match &whole {
            Some(plan) if !search.is_in_rounds(1) => plan.clone(),
            _ => search.first_round(control)?,
        };
        let lines_bytes = saturating_u64(spent * BYTES_PER_SECOND).min(MOST_SORTED_BYTES);
        let unshared =
            |seconds| Estimate::new(plan.route.name, plan.route_names(), seconds, Seconds::default(), lines_bytes);
        if has_ended {
            return Ok(unshared(Seconds::timed(spent)));
        }
        // The time grows as a power of the lines, which their last three doublings show.
        let extended = match times[..] {
            [.., earlier, _, _, last] => {
                let power = if search.wants_least() { ((last / earlier).log2() / 3.0).clamp(1.0, 3.0) } else { 1.0 };
                let lines = f64::from(2).powi(crate::base::narrow::narrow(times.len() - 1));
                Some((last * (limit as f64 / lines).powf(power)).max(2.0 * spent))
            }
            _ => None,
        };
        let all = whole.map(|plan| self.estimate_whole(&plan, time / 2)).transpose()?;
        Ok(match (extended, all) {
            (Some(seconds), all) if all.as_ref().is_none_or(|all| seconds < all.cpu_seconds) => {
                unshared(Seconds::within(seconds, FACTOR_IF_EXTENDED))
            }
            (Some(_), Some(all)) => all,
            (_, Some(all)) => Estimate { cpu_seconds_low: spent.min(all.cpu_seconds_low), ..all },
            (_, None) => unshared(Seconds { likely: FACTOR_IF_EXTENDED * spent, low: spent, high: f64::INFINITY }),
        })
    }
}
