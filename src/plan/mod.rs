//! The one place that chooses a route, and says what it will cost. A job keeps the route in the name of its stream.
//!
//! The choice counts steps and never looks at a clock, so shards in separate folders choose alike.

pub mod assign_shards;
mod estimate;
#[cfg(test)]
mod tests;
pub mod timing;
pub mod tuning;

pub use estimate::{Estimate, Seconds};

use crate::base::checkpoints::Stream;
use crate::base::error::{Error, Halt, bail};
use crate::base::narrow::saturating_u64;
use crate::base::{control::Control, error::Result};
use crate::number::Number;
use crate::prefix::Visitor;
use crate::prefix::{RangeCost, Strategy, Walk};
use crate::primes::PrimeTable;
use crate::routes::{Route, Sampled};
use crate::routes::{families, phi, squares, tree, window};
use crate::space::{Assumption, Criteria, Search, TallyKey};

/// The quicker a route is to sample, the later it stands. They are sampled from the last to the first.
static ROUTES: [&Route; 5] = [&tree::ROUTE, &families::ROUTE, &phi::ROUTE, &squares::ROUTE, &window::ROUTE];

/// Ten years on one core, in nanoseconds. Work past this is refused unless it is forced.
pub const OUT_OF_REACH: f64 = 3.2e17;
/// Work that is sampled past this is so far out of reach that nothing of it is timed.
pub const HOPELESS: f64 = 1e3 * OUT_OF_REACH;
pub const SMALLEST_TABLE: u64 = 1 << 10;
/// The usual [`Strategy::progression_limit`]: in a search for weird numbers, and in one by abundance alone.
const PROGRESSION_LIMIT: u64 = 300;
const PROGRESSION_LIMIT_BY_ABUNDANCE: u64 = 1000;
const MOST_PATHS: f64 = 2000.0;
/// A route that costs less is taken without a look at the others.
const CHEAP: f64 = 2e6;
/// A count that is not in tree order holds all its rows to the end. So their prefixes add at most this many primes to the start.
const LONGEST_HELD_PREFIX: u32 = 4;
/// Lines that are not in tree order must be sorted, and none comes before the end. That has to gain this factor.
const GAIN_FOR_SORTING: f64 = 2.0;
/// The tree is tried for its first lines where another route costs more than this: with a limit, and without one.
const WORTH_A_TRIAL: [f64; 2] = [2e8, 6e11];
const MOST_TRIAL_STEPS: f64 = 2e9;
const MOST_TRIAL_LINES: u64 = 1000;
const TRIAL_TABLE: u64 = 1 << 20;

/// What is done with the numbers.
#[derive(Clone, Copy)]
pub struct Goal {
    pub is_list: bool,
    pub range_cost: RangeCost,
}

/// A space, with the way through it.
#[derive(Clone)]
pub struct Plan {
    pub criteria: Criteria,
    pub strategy: Strategy,
    pub route: &'static Route,
    /// Its cost, once it was chosen for that.
    pub sampled: Sampled,
}

/// The route whose addresses a stream has.
pub fn route_of(stream: &Stream) -> &'static Route {
    ROUTES[1..].iter().find(|route| stream.name.ends_with(route.name)).unwrap_or(&ROUTES[0])
}

/// Whether the route of this name costs as much under a bound as without one.
pub fn ignores_sizes(name: &str) -> bool {
    name == families::ROUTE.name
}

impl Plan {
    /// The plan on the first route that applies.
    pub fn plain(search: &Search, Goal { is_list, range_cost }: Goal) -> Result<Plan> {
        let criteria = Criteria::new(search.kind, &search.space)?;
        let usual = if criteria.is_weird() { PROGRESSION_LIMIT } else { PROGRESSION_LIMIT_BY_ABUNDANCE };
        let is_pruned = criteria.shortcuts().may_prune && !search.unpruned;
        let is_by_digits = search.by.contains(&TallyKey::Digits);
        let strategy = Strategy {
            sieve_limit: search.sieve_limit,
            is_by_digits,
            needs_only_totals: !is_list
                && !search.extremes
                && search.by_prefix.is_none()
                && search.by.len() == usize::from(is_by_digits),
            progression_limit: is_pruned.then_some(search.progression_limit.unwrap_or(usual)),
            most_listed: search.progression_limit,
            // A curve takes the last two primes together, so they must not be part of a row's prefix.
            uses_curves: !is_list
                && !is_by_digits
                && criteria.factors().most.is_some_and(|k| search.by_prefix.unwrap_or(0).saturating_add(2) <= k),
            most_paths: MOST_PATHS,
            steps_per_run: 0,
            finds_nothing: criteria.is_empty() && !search.unpruned,
            only_primes_above: None,
            range_cost: if search.overrides.costs_by_width {
                |_, _, range| 30.0 * range.rough_count()
            } else {
                range_cost
            },
        };
        let route =
            ROUTES.into_iter().find(|route| (route.applies)(&criteria)).expect("a space that is too deep has a window");
        Ok(Plan { criteria, strategy, route, sampled: Sampled::default() })
    }

    /// The routes that apply.
    fn routes(&self) -> Vec<&'static Route> {
        let serves = |route: &&Route| self.strategy.needs_only_totals || !route.gives_only_totals;
        ROUTES.into_iter().filter(serves).filter(|route| (route.applies)(&self.criteria)).collect()
    }

    pub fn route_names(&self) -> Vec<&'static str> {
        self.routes().iter().map(|route| route.name).collect()
    }

    /// The routes to choose among. `unpruned` asks for the first.
    fn candidates(&self, search: &Search) -> Result<Vec<&'static Route>> {
        let mut routes = self.routes();
        if let Some(name) = &search.route {
            routes.retain(|route| route.name == name);
            if routes.is_empty() {
                bail!(Input, "`route {name}` does not apply to this search: use {}", self.route_names().join(" or "));
            }
        }
        let has_long_rows = search.by_prefix > Some(self.criteria.start_factors() + LONGEST_HELD_PREFIX);
        if search.unpruned || (has_long_rows && routes.iter().all(|route| route.uses_table)) {
            routes.truncate(1);
        }
        Ok(routes)
    }

    /// The plan that is likely to cost least. Each sample stops at the cost of the best so far.
    pub fn choose(search: &Search, goal: Goal, control: &Control) -> Result<Plan> {
        let plain = Plan::plain(search, goal)?;
        let routes = plain.candidates(search)?;
        let is_streamed = goal.is_list && !search.sort;
        let mut best: Option<Plan> = None;
        for &route in routes.iter().rev() {
            let so_far = best.as_ref().map(|best| best.sampled.cost);
            if so_far.is_some_and(|cost| cost < CHEAP) {
                break;
            }
            let has_early_lines = is_streamed && route.is_in_tree_order;
            let is_outdone = route.is_in_tree_order
                && plain.criteria.max_prime().is_none()
                && routes.iter().any(|other| other.outdoes_tree);
            if is_outdone && !has_early_lines {
                break;
            }
            let limit = so_far
                .map_or(HOPELESS, |cost| HOPELESS.min(cost * if has_early_lines { GAIN_FOR_SORTING } else { 1.0 }));
            let mut plan = plain.along(route);
            plan.sampled = match plan.sample(limit, control) {
                // Another route may well stay within the limits.
                Err(Error::Limit(_)) if routes.len() > 1 => Sampled { cost: f64::INFINITY, ..Sampled::default() },
                sampled => sampled?,
            };
            let is_better = match so_far {
                None => true,
                Some(cost) if cost > OUT_OF_REACH => has_early_lines || plan.sampled.cost <= cost,
                Some(_) if plan.sampled.complete && plan.sampled.cost <= limit && !is_outdone => true,
                Some(cost) => has_early_lines && plan.has_lines_soon(search.limit, cost, control)?,
            };
            if is_better {
                if !plan.sampled.complete && limit < HOPELESS {
                    plan.sampled = plan.sample(HOPELESS, control)?;
                }
                best = Some(plan);
            }
        }
        Ok(best.expect("some route applies"))
    }

    /// The plan of a list in shards. They are there to do the whole work, so they take the route that is fastest for the
    /// whole, whether or not their lines are to be sorted. Only a list that is out of reach takes the tree for its first lines.
    pub fn choose_for_shards(search: &Search, goal: Goal, control: &Control) -> Result<Plan> {
        let fastest = Plan::choose(&Search { sort: true, ..search.clone() }, goal, control)?;
        if fastest.sampled.cost <= OUT_OF_REACH || search.force {
            return Ok(fastest);
        }
        Plan::choose(&Search { sort: false, ..search.clone() }, goal, control)
    }

    /// Whether a quick sample puts some route at no more than `most`.
    pub fn any_costs_at_most(search: &Search, goal: Goal, most: f64, control: &Control) -> Result<bool> {
        let plain = Plan::plain(search, goal)?;
        let fits = |route| plain.along(route).costs_at_most(most, control);
        plain.candidates(search)?.into_iter().map(fits).find(|fits| !matches!(fits, Ok(false))).unwrap_or(Ok(false))
    }

    /// Whether a trial shows that it reaches the limit sooner than a route of the `other` cost. With no limit, one line will do.
    fn has_lines_soon(&self, limit: Option<u64>, other: f64, control: &Control) -> Result<bool> {
        if other < WORTH_A_TRIAL[usize::from(limit.is_none())] {
            return Ok(false);
        }
        // The first line then waits only for Lemma 5, which costs no more than a count.
        if other > WORTH_A_TRIAL[1] && self.criteria.shortcuts().keeps_every_pan {
            return Ok(true);
        }
        let lines = limit.unwrap_or(1).max(1);
        let wanted = lines.min(MOST_TRIAL_LINES);
        self.has_lines_within(
            wanted,
            (other / 10.0).min(other * wanted as f64 / lines as f64).min(MOST_TRIAL_STEPS),
            control,
        )
    }

    /// Whether it finds so many numbers, or ends, within so many steps.
    pub fn has_lines_within(&self, lines: u64, steps: f64, control: &Control) -> Result<bool> {
        let mut wanted = LinesWanted(lines);
        let table = PrimeTable::new(TRIAL_TABLE, control)?;
        let ended = self.route.run(self.walk(&table, &control.with_steps(saturating_u64(steps))), &mut wanted).is_ok();
        control.check().map(|()| ended || wanted.0 == 0)
    }

    /// What any result of this search rests on, whichever numbers it has.
    pub fn assumptions(&self, control: &Control) -> Result<Vec<Assumption>> {
        let mut assumptions = Vec::new();
        if !self.criteria.start().has_word_primes() {
            assumptions.push(Assumption::ProbablePrimes);
        }
        if self.criteria.has_amplitude()
            && tree::may_count_long_primes(self.walk(&PrimeTable::new(SMALLEST_TABLE, control)?, control))?
        {
            assumptions.push(Assumption::ProbableIndices);
            if self.criteria.is_weird() {
                assumptions.push(Assumption::PrimeGaps);
            }
        }
        Ok(assumptions)
    }

    /// The memory of the route's own tables.
    pub fn bytes(&self) -> u64 {
        (self.route.bytes)(&self.criteria, &self.strategy)
    }

    /// The same on another route.
    pub fn along(&self, route: &'static Route) -> Plan {
        Plan { route, ..self.clone() }
    }

    pub fn walk<'a>(&'a self, table: &'a PrimeTable, control: &'a Control) -> Walk<'a> {
        Walk { criteria: &self.criteria, strategy: &self.strategy, table, control }
    }

    /// Its cost, or a part of that which is above `limit`.
    pub fn sample(&self, limit: f64, control: &Control) -> Result<Sampled> {
        self.route.sample(self.walk(&PrimeTable::new(SMALLEST_TABLE, control)?, control), limit)
    }

    /// Whether a quick sample puts it at no more than `most`.
    pub fn costs_at_most(&self, most: f64, control: &Control) -> Result<bool> {
        self.route.costs_at_most(self.walk(&PrimeTable::new(SMALLEST_TABLE, control)?, control), most)
    }
}

/// Interrupts a walk once it has shown so many numbers.
struct LinesWanted(u64);

impl Visitor for LinesWanted {
    fn number(&mut self, _: &Number, _: bool) -> Result<()> {
        self.0 -= 1;
        if self.0 == 0 { Err(Error::Halted(Halt::Enough)) } else { Ok(()) }
    }
}
