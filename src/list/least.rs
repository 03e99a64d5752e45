//! The least numbers of a space, with no bound given: it is listed in rounds, each up to a higher bound than the last.

use super::{GOAL, List, delivery::Delivery};
use crate::base::checkpoints::{Interval, Section, Setup, Stream};
use crate::base::control::{Control, Scope};
use crate::base::error::{Error, Result, bail};
use crate::base::{narrow::saturating_u64, nat::Nat};
use crate::number::value_of;
use crate::plan::tuning;
use crate::plan::{self, Plan};
use crate::space::{Criteria, Search};
use std::time::{Duration, Instant};

/// The stream that holds one record once all rounds are done. Each round has a stream of its own, named for its bounds.
pub const LEAST: &str = "least";
pub const ROUND: &str = "tree-from-";
/// A round costs this many times the one before, which keeps both their sum and the last one's excess small.
const GROWTH: f64 = 2.7;
/// An estimate names the route of a first round that is this wide.
const FIRST_WIDTH: u64 = 1_000_000_000;
const CHEAPEST_ROUND: f64 = 3e5;
/// A round that is likely to be the last may cost this many times more, and a forecast needs this many numbers.
const LAST_ROUND: f64 = 6.0;
const FEWEST_TO_FORECAST: u64 = 16;
/// Where the least step of the bound costs this many times too much, a finer one is taken.
const TOO_DEAR: f64 = 8.0;
/// A finer step still covers this share of all that the rounds have covered. Otherwise the rounds would creep, in ever
/// smaller steps, towards a bound at which the cost jumps.
const COVERED_PER_STEP: u64 = 4;
/// No round more than squares the bound, or multiplies it by more than 2 to this power if that is greater. So a sample that
/// is far too low cannot make the first round long. With less, every search would pay for more rounds that find nothing.
const BITS_OF_FIRST_ROUND: u32 = 20;
const REMARK_AFTER: Duration = Duration::from_secs(1);

impl Search {
    /// Whether the list is its least few numbers.
    pub(crate) fn wants_least(&self) -> bool {
        self.limit.is_some() && (self.sort || self.space.lacks_bound(self.kind).is_some())
    }

    /// Whether its options bound it, or imply a bound.
    pub(super) fn has_bound(&self) -> bool {
        self.space.lacks_bound(self.kind).is_none() || Criteria::new(self.kind, &self.space).is_ok()
    }

    /// Shards of a search with a bound list all of it, since none knows what the others have found.
    /// So does a route that is asked for, if each round would cost it as much as the whole.
    pub(super) fn is_in_rounds(&self, shards: u32) -> bool {
        let ignores_sizes = self.route.as_deref().is_some_and(plan::ignores_sizes);
        let is_whole = self.space.lacks_bound(self.kind).is_none() && (shards > 1 || ignores_sizes);
        self.wants_least() && !is_whole
    }

    /// Where the first round begins.
    fn least_possible(&self) -> Nat {
        value_of(&self.space.start.0.factors).max(self.space.above.as_ref().map_or(Nat::ONE, |above| above + 1))
    }

    /// The plan of a round like the first.
    pub(super) fn first_round(&self, control: &Control) -> Result<Plan> {
        let from = self.least_possible();
        Plan::choose(&self.round(&from, Some(&(&from + FIRST_WIDTH))), GOAL, control)
    }

    /// The same search, sorted, for the numbers from `from` up to `below`, or up to its own end.
    pub(crate) fn round(&self, from: &Nat, below: Option<&Nat>) -> Search {
        let mut round = self.clone().sorted();
        round.space.above = Some(from.saturating_sub(&Nat::ONE)).max(self.space.above.clone());
        round.space.below = below.or(self.space.below.as_ref()).cloned();
        round
    }
}

impl List<'_> {
    /// The bound of the round that begins at `from` and should cost about `wanted`. `None` is all that is left.
    fn next_bound(&self, from: &Nat, wanted: f64, forecast: Option<Nat>) -> Result<Option<Nat>> {
        let search = self.search;
        let is_past_end = |bound: &Nat| search.space.below.as_ref().is_some_and(|below| bound >= below);
        let costs_at_most = |bound: Option<&Nat>, most: f64| {
            Plan::any_costs_at_most(&search.round(from, bound), GOAL, most, self.control)
        };
        if let Some(bound) = forecast.filter(|bound| !is_past_end(bound) && bound > from)
            && costs_at_most(Some(&bound), LAST_ROUND * wanted)?
        {
            return Ok(Some(bound));
        } else if search.has_bound() && costs_at_most(None, 2.0 * wanted)? {
            return Ok(None);
        }
        // The bound is from·2^(k/2), for the greatest k that is cheap enough, or for k = 1.
        let bound = |k: u32| from * Nat::from(2).pow(k / 2) * (2 + u64::from(k % 2)) / 2 + 1;
        let is_cheap = |k: u32| match costs_at_most(Some(&bound(k)), wanted) {
            _ if is_past_end(&bound(k)) => Ok(false),
            Err(Error::Limit(_)) => Ok(false),
            cheap => cheap,
        };
        if let Some(bound) = self.finer_bound(from, &bound(1), wanted)? {
            return Ok(Some(bound).filter(|bound| !is_past_end(bound)));
        }
        let mut cheap = 1;
        let mut dear = 2;
        // Where the cost has stopped growing, a round still does no more than square the bound.
        let steepest = 2 * from.bits().max(BITS_OF_FIRST_ROUND);
        while dear <= steepest && is_cheap(dear)? {
            cheap = dear;
            dear *= 2;
        }
        let dear = dear.min(steepest + 1);
        Ok(Some(bound(last_that_holds(cheap, dear, is_cheap)?)).filter(|bound| !is_past_end(bound)))
    }

    /// Many lines, or a window, can make the usual least step to `coarse` far too dear. This gives a bound from + 2^j in its place.
    fn finer_bound(&self, from: &Nat, coarse: &Nat, wanted: f64) -> Result<Option<Nat>> {
        let search = self.search;
        let round_to =
            |bound: &Nat| search.round(from, Some(search.space.below.as_ref().map_or(bound, |end| bound.min(end))));
        let fits = |bound: &Nat, most: f64| match Plan::any_costs_at_most(&round_to(bound), GOAL, most, self.control) {
            Err(Error::Limit(_)) => Ok(false),
            fits => fits,
        };
        let near = |j: u32| from + Nat::from(2).pow(j);
        let finest = ((from - search.least_possible()) / COVERED_PER_STEP).bits();
        let mut most = TOO_DEAR * wanted;
        if near(finest) >= *coarse || fits(coarse, most)? {
            return Ok(None);
        }
        if !fits(&near(finest), most)? {
            // No step is as cheap as was wanted, so the finest one sets the scale.
            most = TOO_DEAR * Plan::choose(&round_to(&near(finest)), GOAL, self.control)?.sampled.cost;
            if most > plan::OUT_OF_REACH {
                return Ok(Some(near(finest)));
            } else if fits(coarse, most)? {
                return Ok(None);
            }
        }
        last_that_holds(finest, from.bits(), |j| fits(&near(j), most)).map(|j| Some(near(j)))
    }

    /// Lists rounds until the limit is reached. A resume keeps the bounds of the rounds that are on record.
    pub(super) fn least(&self, delivery: &mut Delivery) -> Result<()> {
        let List { search, checkpoints, control, .. } = *self;
        if checkpoints.shard().of > 1 {
            bail!(Input, "shards cannot tell when the least numbers are all found: add `below N`, or drop the shards");
        }
        let mut from = search.least_possible();
        checkpoints.fix(Setup { tuning: search.tuning(), ..Setup::single(LEAST, 0.0) })?;
        let mut counts: Vec<(Nat, u64)> = Vec::new();
        let mut wanted = CHEAPEST_ROUND;
        let started = Instant::now();
        let mut last_route = "";
        control.set_scope(Scope::Round);
        while delivery.is_open() {
            let prefix = round_prefix(&from);
            let stored = checkpoints.stream_beginning(&prefix);
            let below = match &stored {
                Some(name) => name[prefix.len()..].split('-').next().and_then(|bound| bound.parse().ok()),
                None => self.next_bound(&from, wanted, forecast(&counts, search.limit.unwrap_or(0)))?,
            };
            // Only the record that the space has ended is a round without any bound.
            if below.is_none() && !search.has_bound() {
                break;
            }
            let round = search.round(&from, below.as_ref());
            let plan = match &stored {
                Some(name) => {
                    let plan = Plan::plain(&round, GOAL)?.along(plan::route_of(&Stream::new(name)));
                    Plan { sampled: plan.sample(plan::HOPELESS, control)?, ..plan }
                }
                None => Plan::choose(&round, GOAL, control)?,
            };
            let bound = below.as_ref().map_or("end".into(), Nat::to_string);
            let stream = Stream::new(stored.unwrap_or(prefix + &bound + &plan.route.ending()));
            search.refuse_out_of_reach(plan.sampled.cost).map_err(|refusal| match counts.last() {
                Some((bound, _)) => refusal.at(format_args!("{}, and no further", complete_below(bound))),
                None => refusal,
            })?;
            wanted = (GROWTH * plan.sampled.cost).max(CHEAPEST_ROUND);
            if !plan.strategy.finds_nothing && std::mem::replace(&mut last_route, plan.route.name) != plan.route.name {
                tuning::tell_route(&plan, control);
            }
            let count_before = delivery.count;
            List { search: &round, ..*self }.pass(plan, &stream, delivery)?;
            // An undecided number may be one of the least.
            let Some(below) = below else { break };
            if !delivery.is_open() || !delivery.is_decided() {
                break;
            }
            let progress = complete_below(&below);
            control.enter(&progress);
            if started.elapsed() > REMARK_AFTER {
                control.remark(progress);
            }
            let next_prefix = round_prefix(&below);
            if checkpoints.stream_beginning(&next_prefix).is_none()
                && search.is_exhausted_below(&below, wanted, delivery.count == count_before, control)?
            {
                // The proof had a budget, so a later run might not find it again. An empty last round stands for it.
                checkpoints.record(&(next_prefix + "end"), &Interval::whole(), 0.0, "")?;
                break;
            }
            counts.push((below.clone(), delivery.count));
            from = below;
        }
        control.enter("");
        control.set_scope(Scope::Call);
        let is_new = matches!(checkpoints.sections(&Stream::new(LEAST))?[..], [Section::Open(_)]);
        if is_new && delivery.is_wanted { checkpoints.record(LEAST, &Interval::whole(), 0.0, "") } else { Ok(()) }
    }
}

/// How the stream of a round is named, up to its upper bound.
fn round_prefix(from: &Nat) -> String {
    format!("{ROUND}{}-to-", crate::base::digest::short(from.to_string()))
}

fn complete_below(bound: &Nat) -> String {
    format!("the list is complete below {}", bound.abbreviated())
}

/// By bisection, the greatest integer from `holds` on and below `fails` that passes a test.
fn last_that_holds(mut holds: u32, mut fails: u32, test: impl Fn(u32) -> Result<bool>) -> Result<u32> {
    while fails - holds > 1 {
        let middle = holds.midpoint(fails);
        if test(middle)? { holds = middle } else { fails = middle }
    }
    Ok(holds)
}

/// A bound that likely has `limit` numbers below it, from the power law through the counts below earlier bounds.
fn forecast(counts: &[(Nat, u64)], limit: u64) -> Option<Nat> {
    let (bound, count) = counts.last().filter(|(_, count)| *count >= FEWEST_TO_FORECAST)?;
    let (earlier, fewer) = counts.iter().rfind(|(_, fewer)| *fewer > 0 && 2 * fewer <= *count)?;
    let doublings_per_doubling = (bound.log2() - earlier.log2()) / (*count as f64 / *fewer as f64).log2();
    let factor = (limit as f64 / *count as f64 * (1.02 + 1.0 / (*count as f64).sqrt())).powf(doublings_per_doubling);
    (factor < 1e12).then(|| bound * saturating_u64(factor * 1024.0) / 1024)
}
