//! A list from start to end. Workers find and write the numbers, and the caller gets the lines in order.

use super::Search;
use super::census::{self, Census};
use super::ledger::{Ledger, unreadable};
use super::sort::{self, Sorter};
use super::tuning::{self, Tuning};
use crate::base::error::Result;
use crate::base::{control::Control, parallel};
use crate::number::{Number, Stored, value_of};
use crate::primes::PrimeTable;
use crate::tree::estimate::Prices;
use crate::tree::plan::{Plan, Unit};
use crate::tree::{Node, Path, Span, Tree, Visitor, Walk};
use std::time::{Duration, Instant};

const PRICES: Prices = Prices { last_primes: price, fans: false };
const COST_PER_LINE: f64 = 300.0;
const COARSEST_GRAIN: f64 = 5e6;
const LARGEST_TABLE: u64 = 1 << 28;
/// Lines go to the caller when they fill this, or have waited this long.
const BATCH_BYTES: usize = 1 << 18;
const BATCH_WAIT: Duration = Duration::from_millis(100);
/// In a job's record, this marks an undecided number.
const UNDECIDED: char = '?';

fn price(tree: &Tree, node: &Node, span: &Span) -> f64 {
    let lines = if tree.needs_no_decision(node, span) { span.rough_count() } else { 0.0 };
    census::price(tree, node, span) + lines * COST_PER_LINE
}

/// Writes a number as one line, without its end. Each thread has its own state `S`.
pub trait Render<S>: Fn(&mut S, &Number, &mut String, &Control) -> Result<()> + Sync {}
impl<S, F: Fn(&mut S, &Number, &mut String, &Control) -> Result<()> + Sync> Render<S> for F {}

#[derive(Default)]
pub struct Listed {
    pub numbers: u64,
    /// Whether some prime among them is only probable.
    pub probable: bool,
    pub undecided: Vec<Stored>,
}

/// Some lines of one unit. For a sorted list, each begins with its key.
#[derive(Default)]
struct Lines {
    unit: u64,
    text: String,
    probable: bool,
    undecided: Vec<Stored>,
}

struct Lister<'a> {
    walk: Walk<'a>,
    census: &'a mut Census,
    take: census::Take<'a>,
}

impl Visitor for Lister<'_> {
    fn last_primes(&mut self, path: &Path, span: &Span) -> Result<()> {
        self.census.last_primes(self.walk, path, span, self.take)
    }

    fn repeated_prime(&mut self, path: &Path) -> Result<()> {
        self.census.repeated_prime(self.walk, path, self.take)
    }
}

/// The tuning for a fresh list. One in tree order may be endless in practice, but one to be sorted may not.
pub fn first_tuning(search: &Search, tree: &Tree, control: &Control) -> Result<Tuning> {
    let estimate = tuning::estimate(tree, PRICES, control)?;
    if search.sort {
        tuning::refuse_out_of_reach(estimate.cost)?;
    }
    let tuning = Tuning::for_walk(tree, &estimate, COARSEST_GRAIN, search.memory_budget());
    let streams_briefly = !search.sort && (search.limit.is_some() || !estimate.complete);
    Ok(Tuning { table_limit: tuning.table_limit.min(if streams_briefly { 1 << 22 } else { LARGEST_TABLE }), ..tuning })
}

/// Gives `sink` the lines of the ledger's shard, until it returns `false`.
pub fn list<S: Default>(
    search: &Search,
    ledger: &dyn Ledger,
    control: &Control,
    render: impl Render<S>,
    mut sink: impl FnMut(&str) -> Result<bool>,
) -> Result<Listed> {
    let (tree, part, finished) = (Tree::new(search.kind, &search.space)?, control.part(), ledger.finished());
    let tuning = Tuning::stored(ledger)?.map_or_else(|| first_tuning(search, &tree, control), Ok)?;
    let tuning = tuning.fix(ledger, tuning.walk_cost as f64)?;
    let table = PrimeTable::shared(if finished.is_some() { 0 } else { tuning.table_limit }, control)?;
    let walk = Walk { tree: &tree, table: &table, control: &part };
    let units: Box<dyn Iterator<Item = Result<Unit>> + Send> = match finished {
        Some(units) => Box::new((0..units).map(|_| Ok(Unit::default()))),
        None => Box::new(Plan::new(walk, PRICES, tuning.grain as f64)),
    };
    control.begin(tuning.walk_cost as f64 / f64::from(ledger.shard().of));

    let work = |(census, state): &mut (Census, S),
                (number, unit): (u64, Unit),
                emit: &mut dyn FnMut(Lines) -> Result<()>| {
        let recalled = ledger.recall(number)?;
        // A job's lines are held back until they are on record, so that all a reader has seen is saved.
        let mut record = (recalled.is_none() && ledger.keeps()).then(String::new);
        let (mut lines, mut since) = (Lines { unit: number, ..Lines::default() }, Instant::now());
        let mut take = |found: &Number, undecided: bool| {
            if let Some(record) = &mut record {
                record.extend(undecided.then_some(UNDECIDED));
                found.write_record(record);
                record.push(' ');
            }
            if undecided {
                lines.undecided.push(Stored(found.clone()));
                return Ok(());
            }
            if search.sort {
                sort::write_key(&value_of(&found.factors), &mut lines.text);
            }
            render(state, found, &mut lines.text, &part)?;
            lines.text.push('\n');
            lines.probable |= !found.has_word_primes();
            if record.is_none() && (lines.text.len() >= BATCH_BYTES || (lines.probable && since.elapsed() > BATCH_WAIT))
            {
                emit(std::mem::replace(&mut lines, Lines { unit: number, ..Lines::default() }))?;
                since = Instant::now();
            }
            Ok(())
        };
        if let Some(recalled) = &recalled {
            for text in recalled.split_whitespace() {
                let found =
                    Number::from_record(text.trim_start_matches(UNDECIDED)).ok_or_else(|| unreadable("a number"))?;
                take(&found, text.starts_with(UNDECIDED))?;
            }
            control.skip(unit.cost);
        } else {
            let mut lister = Lister { walk, census, take: &mut take };
            unit.tasks.into_iter().try_for_each(|task| walk.run(task, &mut lister))?;
            control.advance(unit.cost);
        }
        record.map_or(Ok(()), |record| ledger.record(number, unit.cost, record.trim_end()))?;
        emit(lines)
    };

    let (mut listed, limit) = (Listed::default(), search.limit.unwrap_or(u64::MAX));
    let mut sorter = search.sort.then(|| Sorter::new(search.memory_budget() / 2, limit));
    let (mut numbers, mut wanted) = (0, true);
    let mut deliver = |line: &str| {
        if numbers < limit {
            (numbers, wanted) = (numbers + 1, sink(line)?);
        }
        Ok(wanted && numbers < limit)
    };
    let (mut seen, mut stopped_in) = (0, None);
    parallel::in_order(
        &part,
        ledger.shard().share(units.take(if limit == 0 { 0 } else { usize::MAX }), &mut seen),
        work,
        |lines| {
            listed.probable |= lines.probable;
            listed.undecided.extend(lines.undecided);
            for line in lines.text.split_terminator('\n') {
                if let Some(sorter) = &mut sorter {
                    sorter.add(line)?;
                } else if !deliver(line)? {
                    stopped_in = Some(lines.unit);
                    return Ok(false);
                }
            }
            Ok(true)
        },
    )?;
    if let Some(sorter) = sorter {
        ledger.finish(seen)?;
        sorter.drain(control, deliver)?;
    } else if stopped_in.is_none() || numbers == limit {
        ledger.finish(stopped_in.map_or(seen, |unit| unit + 1))?;
    }
    Ok(Listed { numbers, ..listed })
}
