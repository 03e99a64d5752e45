//! Runs the items of a search on all threads, and hands their results over in order.

mod forecast;

use crate::base::checkpoints::{Address, Record, Section};
use crate::base::{control::Control, error::Result, parallel};
use crate::plan::Order;
use crate::primes::prime_count::BatchPart;
use crate::routes::units::{Unit, Units};
use crate::{prefix::Walk, routes::Route};
use forecast::Forecast;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Mutex;
use std::time::{Duration, Instant};

/// A scattered plan is made and run in *waves*. A wave ends with this many tasks, which bounds its memory however wrong
/// the estimate was. With fewer, the longest searches would take several waves, and their time left would be less sure.
const MOST_TASKS_PER_WAVE: u64 = 1 << 17;
/// With little memory a wave has fewer tasks, at about so many bytes each, and takes this share of the memory.
const BYTES_PER_TASK: u64 = 2300;
const MEMORY_PER_WAVE: u64 = 4;
const FEWEST_TASKS_PER_WAVE: u64 = 256;
/// A wave also ends after this long, so that a job soon has something to save.
const LONGEST_PLANNING: Duration = Duration::from_secs(5);
/// Where a reader waits for the first results, the first wave ends after this long. It is a guess at "at once".
const LONGEST_FIRST_PLANNING: Duration = Duration::from_millis(30);
/// Stepping by this share of the whole spreads any number of steps evenly.
const GOLDEN_SHARE: f64 = 0.618_033_988_749_895;

/// What one thread takes at a time.
pub enum WorkItem {
    /// A result that is on record.
    Recalled(Record),
    Unit(Unit),
    /// Some of the batched π.
    Batch {
        part: BatchPart,
        range: Range<u64>,
        cost: f64,
    },
}

/// The order in which some items are run, the estimated cost of them all, and the memory of the whole run.
#[derive(Clone, Copy)]
pub struct Pace {
    pub order: Order,
    pub cost: f64,
    pub memory: u64,
}

/// An item of a scattered plan.
struct Turn {
    /// Its place in the plan.
    place: usize,
    /// Whether it is a draw from those that are left, and not just the first of them.
    is_drawn: bool,
    item: WorkItem,
}

impl WorkItem {
    pub fn cost(&self) -> f64 {
        match self {
            WorkItem::Recalled(Record { cost, .. })
            | WorkItem::Unit(Unit { cost, .. })
            | WorkItem::Batch { cost, .. } => *cost,
        }
    }

    /// Where it ends on its stream, unless it is some of the batch.
    pub fn end(&self) -> Option<Address> {
        match self {
            WorkItem::Recalled(Record { interval, .. }) | WorkItem::Unit(Unit { interval, .. }) => {
                Some(interval.to.clone())
            }
            WorkItem::Batch { .. } => None,
        }
    }

    fn is_recalled(&self) -> bool {
        matches!(self, WorkItem::Recalled(_))
    }

    fn tasks(&self) -> usize {
        if let WorkItem::Unit(unit) = self { unit.tasks.len().max(1) } else { 1 }
    }
}

/// The items of a share of a route, planned as they are asked for.
pub fn route_items<'a>(
    walk: Walk<'a>,
    route: &'a dyn Route,
    sections: Vec<Section>,
    unit_cost: f64,
) -> impl Iterator<Item = Result<WorkItem>> + Send + 'a {
    sections.into_iter().flat_map(move |section| {
        let (recalled, plan) = match section {
            Section::Done(record) => (Some(Ok(WorkItem::Recalled(record))), None),
            Section::Open(interval) => (None, Some(Units::new(walk, route, interval, unit_cost))),
        };
        recalled.into_iter().chain(plan.into_iter().flatten().map(|unit| unit.map(WorkItem::Unit)))
    })
}

/// Runs `work` on each item, and gives `sink` the results in the order of the items.
///
/// Each thread keeps one `S` between its items. `control` must be a `Control::part`, since the end cancels it.
/// In a scattered order any number of results may wait for their turn, so each must be small.
pub fn run<S: Default, R: Send>(
    pace: Pace,
    control: &Control,
    items: impl Iterator<Item = Result<WorkItem>> + Send,
    work: impl Fn(&mut S, WorkItem) -> Result<R> + Sync,
    mut sink: impl FnMut(R) -> Result<bool>,
) -> Result<()> {
    let with_place =
        |state: &mut S, place, item, emit: &mut dyn FnMut((usize, R)) -> Result<()>| emit((place, work(state, item)?));
    let mut held = BTreeMap::new();
    let mut next_place = 0;
    run_in_batches(pace, control, items, with_place, |(place, result)| {
        held.insert(place, result);
        while let Some(result) = held.remove(&next_place) {
            next_place += 1;
            if !sink(result)? {
                return Ok(false);
            }
        }
        Ok(true)
    })
}

/// Runs `work` on each item with its place, and gives `sink` the batches that it emits. Few batches wait at any time.
/// So only with [`Order::Streamed`] do they come in the order of the items.
pub fn run_in_batches<S: Default, B: Send>(
    pace: Pace,
    control: &Control,
    items: impl Iterator<Item = Result<WorkItem>> + Send,
    work: impl Fn(&mut S, usize, WorkItem, &mut dyn FnMut(B) -> Result<()>) -> Result<()> + Sync,
    sink: impl FnMut(B) -> Result<bool>,
) -> Result<()> {
    control.begin(pace.cost);
    if pace.order != Order::Streamed {
        return run_scattered(pace, control, items, work, sink);
    }
    let turns = items.enumerate().map(|(place, item)| Ok(Turn { place, is_drawn: false, item: item? }));
    let work_and_advance = |state: &mut S, Turn { place, item, .. }, emit: &mut dyn FnMut(B) -> Result<()>| {
        let is_recalled = item.is_recalled();
        let cost = item.cost();
        work(state, place, item, emit)?;
        if is_recalled {
            control.skip(cost)
        } else {
            control.advance(cost)
        }
        Ok(())
    };
    parallel::in_order(control, turns, work_and_advance, sink)
}

fn run_scattered<S: Default, B: Send>(
    pace: Pace,
    control: &Control,
    items: impl Iterator<Item = Result<WorkItem>> + Send,
    work: impl Fn(&mut S, usize, WorkItem, &mut dyn FnMut(B) -> Result<()>) -> Result<()> + Sync,
    sink: impl FnMut(B) -> Result<bool>,
) -> Result<()> {
    let forecast = Mutex::new(Forecast::new());
    let mut items = items.fuse();
    let first_planning = if pace.order == Order::Mixed { LONGEST_FIRST_PLANNING } else { LONGEST_PLANNING };
    let mut wave = parallel::on_deep_stack(|| plan_wave(&mut items, pace, first_planning, &forecast))?.into_iter();
    let turns = std::iter::from_fn(|| {
        if wave.len() == 0 {
            match plan_wave(&mut items, pace, LONGEST_PLANNING, &forecast) {
                Ok(next) => wave = next.into_iter(),
                Err(error) => return Some(Err(error)),
            }
        }
        wave.next().map(Ok)
    });
    let work_and_time = |state: &mut S, turn: Turn, emit: &mut dyn FnMut(B) -> Result<()>| {
        let start = Instant::now();
        work(state, turn.place, turn.item, emit)?;
        forecast.lock().unwrap().finish(turn.place, turn.is_drawn, start.elapsed().as_secs_f64(), control);
        Ok(())
    };
    // The time that the plan took says nothing of the pace of its units.
    control.begin(pace.cost);
    parallel::as_they_come(control, turns, work_and_time, sink)
}

/// Plans the next wave for at most so long, and puts it in the order that it is run in.
fn plan_wave(
    items: &mut impl Iterator<Item = Result<WorkItem>>,
    pace: Pace,
    longest: Duration,
    forecast: &Mutex<Forecast>,
) -> Result<Vec<Turn>> {
    let most_tasks = (pace.memory / MEMORY_PER_WAVE / BYTES_PER_TASK).clamp(FEWEST_TASKS_PER_WAVE, MOST_TASKS_PER_WAVE);
    let mut wave = Vec::new();
    let mut tasks = 0;
    let started = Instant::now();
    let mut is_full = false;
    while !is_full && let Some(item) = items.next().transpose()? {
        tasks += item.tasks() as u64;
        wave.push(item);
        is_full = tasks >= most_tasks || started.elapsed() > longest;
    }
    let mut forecast = forecast.lock().unwrap();
    let turn = |item: WorkItem| Turn { place: forecast.add(item.cost(), item.is_recalled()), is_drawn: false, item };
    let wave = wave.into_iter().map(turn).collect();
    forecast.end_wave(is_full.then_some(pace.cost));
    Ok(scatter(wave, pace.order))
}

fn scatter(wave: Vec<Turn>, order: Order) -> Vec<Turn> {
    let position = |&index: &usize| (index as f64 * GOLDEN_SHARE).fract();
    let mut draws: Vec<usize> = (0..wave.len()).collect();
    draws.sort_by(|a, b| position(a).total_cmp(&position(b)));
    let mut waiting: Vec<Option<Turn>> = wave.into_iter().map(Some).collect();
    let mut scattered = Vec::with_capacity(waiting.len());
    let mut first_waiting = 0;
    for draw in draws {
        if order == Order::Mixed && waiting[draw].is_some() {
            while waiting[first_waiting].is_none() {
                first_waiting += 1;
            }
            scattered.extend(waiting[first_waiting].take());
        }
        scattered.extend(waiting[draw].take().map(|turn| Turn { is_drawn: true, ..turn }));
    }
    scattered
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_plan_with_no_end_is_run_in_waves_and_handed_over_in_order() {
        for order in [Order::Scattered, Order::Mixed] {
            let part = Control::with_threads(2).part();
            let wanted = MOST_TASKS_PER_WAVE + 100;
            let endless = (0..).map(|i| Ok(WorkItem::Batch { part: BatchPart::Sieve, range: i..i + 1, cost: 1.0 }));
            let work = |(): &mut (), item| match item {
                WorkItem::Batch { range, .. } => Ok(range.start),
                _ => unreachable!(),
            };
            let mut seen = Vec::new();
            let take = |place| {
                seen.push(place);
                Ok(place + 1 < wanted)
            };
            run(Pace { order, cost: 10.0, memory: u64::MAX }, &part, endless, work, take).unwrap();
            assert!(seen.into_iter().eq(0..wanted));
            assert!(part.progress().0 < 0.9, "what is not planned yet counts as left");
        }
    }
}
