//! From costs to seconds: some small parts of a search are drawn, and really worked on.
//!
//! A *probe* goes down from the whole search to one part, and at each level draws a part by its cost. Its time, divided by the
//! chance of those draws, is a fair estimate of the whole, however wrong the costs are. Their spread gives the range.

use super::Seconds;
use crate::base::checkpoints::Interval;
use crate::base::error::{Error, Halt, Result};
use crate::base::{control::Control, digest::scramble, machine::cpu_seconds, parallel};
use crate::plan::{HOPELESS, Plan};
use crate::prefix::{Strategy, Visit, Visitor, Walk, leaves::Leaves};
use crate::primes::PrimeTable;
use crate::routes::units::{self, Share};
use crate::routes::{Route, fraction};
use std::sync::Mutex;
use std::time::Duration;

// Timings set these constants.
/// All probes start from so many shares, which are found within so many steps, by samples of so many paths.
const SHARES: usize = 256;
const STEPS_FOR_SHARES: u64 = 200_000_000;
const PATHS: f64 = 64.0;
/// A part of this cost is run. After so long, the rest of it is drawn from again.
const PROBE_COST: f64 = 1e7;
const PROBE_TIME: Duration = Duration::from_millis(40);
/// This share of the draws is even, for the parts whose costs are far too low.
const EVEN_SHARE: f64 = 0.15;
const MOST_THREADS: usize = 4;
const FEWEST_PROBES: usize = 6;
/// The range reaches this factor either way. Past this relative standard error, it reaches so much for each unit of that.
const USUAL_FACTOR: f64 = 2.8;
const GREATEST_USUAL_ERROR: f64 = 0.5;
const FACTOR_PER_ERROR: f64 = 8.0;
/// Rare heavy parts are more often missed than met.
const SHIFT_OF_RANGE: f64 = 1.25;
/// Stepping by this share of the whole spreads any number of steps evenly.
const GOLDEN_SHARE: f64 = 0.618_033_988_749_895;

/// Some work that needs a visitor.
pub type RunWith<'a> = &'a mut dyn FnMut(&mut dyn Visitor) -> Result<()>;
/// Does such work with a visitor like that of the true run.
type WithVisitor<'a> = &'a (dyn Fn(Walk, RunWith) -> Result<()> + Sync);

/// The share at this place in [0, 1), and the chance to draw it.
fn draw(shares: &[Share], place: f64) -> (Share, f64) {
    let total: f64 = shares.iter().map(|(_, cost)| cost + 1.0).sum();
    let chance = |(_, cost): &Share| (1.0 - EVEN_SHARE) * (cost + 1.0) / total + EVEN_SHARE / shares.len() as f64;
    let mut before = 0.0;
    let is_reached = |share: &&Share| {
        before += chance(share);
        before > place
    };
    let share = shares.iter().find(is_reached).unwrap_or(&shares[shares.len() - 1]);
    (share.clone(), chance(share))
}

/// The seconds of the whole search by one probe.
fn probe(walk: Walk, route: &dyn Route, shares: &[Share], number: u64, with_visitor: WithVisitor) -> Result<f64> {
    let (mut share, mut chance) = draw(shares, (number as f64 * GOLDEN_SHARE).fract());
    let mut leaves = Leaves::default();
    let mut seconds = 0.0;
    let mut was_too_long = false;
    for level in 0.. {
        if share.1 > PROBE_COST || std::mem::take(&mut was_too_long) {
            let parts = units::parts(walk, route, &share)?;
            let (part, its_chance) = draw(&parts, fraction(scramble(scramble(number) + level)));
            // The last of very many parts is given a cost that never falls.
            share = (part.0, part.1.min(0.75 * share.1));
            chance *= its_chance;
            continue;
        }
        let mut tasks = route.tasks_of(walk, &share.0)?;
        let started = cpu_seconds(false);
        with_visitor(walk, &mut |visitor| {
            let mut visit = Visit::new(visitor, &mut leaves, share.0.from.clone(), Some(PROBE_TIME)).ending_at_save();
            match tasks.drain(..).try_for_each(|task| task.run(walk, &mut visit)) {
                Err(Error::Halted(Halt::ProbeOver)) => was_too_long = true,
                ended => return ended.and_then(|()| visit.save(share.0.to.clone(), 0.0)),
            }
            share.0.from = visit.into_saved();
            Ok(())
        })?;
        seconds += (cpu_seconds(false) - started) / chance;
        if !was_too_long {
            break;
        }
    }
    Ok(seconds)
}

/// The time of a plan's walk, by probes that end within `budget`, or sooner if they have taken as long as the walk would.
pub fn seconds(
    plan: &Plan,
    table: &PrimeTable,
    with_visitor: WithVisitor,
    budget: Duration,
    control: &Control,
) -> Result<Seconds> {
    let cost = plan.sampled.cost;
    if cost > HOPELESS {
        return Ok(Seconds::untimed(cost));
    }
    let strategy = Strategy { most_paths: PATHS, ..plan.question.strategy };
    let probes = Mutex::new(Vec::new());
    let started = cpu_seconds(true);
    let timed = control.for_at_most(budget, |control| {
        let walk = Walk { strategy: &strategy, ..plan.walk(table, control) };
        let whole = vec![(Interval::whole(), cost)];
        let shares =
            walk.with_stack(|| units::divide(walk, &*plan.route, whole, SHARES, PROBE_COST, STEPS_FOR_SHARES))?;
        let threads = control.threads().min(MOST_THREADS) as u64;
        parallel::for_each(control, 0..threads, |first, control| {
            // The time of a thread holds all that a probe does only if that has no other thread.
            let walk = Walk { control: &control.with_steps(u64::MAX), ..walk };
            for number in (first..).step_by(crate::base::narrow::narrow(threads)) {
                let seconds = walk.with_stack(|| probe(walk, &*plan.route, &shares, number, with_visitor))?;
                let mut probes = probes.lock().unwrap();
                probes.push(seconds);
                if probes.len() >= FEWEST_PROBES && cpu_seconds(true) - started > mean(&probes) {
                    break;
                }
            }
            Ok(())
        })
    });
    let probes = probes.into_inner().unwrap();
    match timed {
        // The run would meet this limit too, and say so.
        Err(Error::Limit(_)) | Ok(_) if probes.len() < FEWEST_PROBES => {
            Ok(Seconds::untimed(cost.max(1e9 * mean(&probes))))
        }
        Err(Error::Limit(_)) | Ok(_) => {
            let likely = mean(&probes);
            let squares: Vec<f64> = probes.iter().map(|seconds| (seconds / likely.max(1e-9) - 1.0).powi(2)).collect();
            let error = (mean(&squares) / probes.len() as f64).sqrt();
            let factor = if error < GREATEST_USUAL_ERROR { USUAL_FACTOR } else { FACTOR_PER_ERROR * error };
            let range = Seconds::within(likely * SHIFT_OF_RANGE, factor);
            Ok(Seconds { likely, ..range })
        }
        Err(error) => Err(error),
    }
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len().max(1) as f64
}
