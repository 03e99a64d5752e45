//! A count from start to end: tune, survey, then add up the units of the batch and of the walk.

use super::Search;
use super::census::Census;
use super::counter::{Counter, Rules};
use super::ledger::{Ledger, unreadable};
use super::survey::{Slots, survey};
use super::tally::Totals;
use super::tuning::{self, Tuning, too_little_memory};
use crate::base::error::{Result, bail};
use crate::base::{control::Control, parallel};
use crate::primes::batch::{self, Batch};
use crate::primes::{Cpu, PrimeTable};
use crate::tree::plan::Plan;
use crate::tree::{Kind, Task, Tree, Walk};
use std::sync::Arc;

/// The weird search's prices are the least certain, so its units are kept short.
const COARSEST_GRAIN: f64 = 5e8;
const COARSEST_WEIRD_GRAIN: f64 = 2e7;
const BYTES_PER_TALLY: u64 = 1000;

enum Unit {
    Batch(batch::Unit),
    Walk(Vec<Task>),
}

struct Prepared {
    tuning: Tuning,
    table: Arc<PrimeTable>,
    batch: Batch,
    slots: Slots,
}

fn rules(search: &Search) -> Rules {
    Rules { depth: search.by_prefix.unwrap_or(0), extremes: search.extremes || search.by_prefix.is_some() }
}

/// The tuning for a fresh count, short of Z. It refuses a count that is plainly out of reach.
pub fn first_tuning(search: &Search, tree: &Tree, control: &Control) -> Result<Tuning> {
    let (estimate, memory) = (tuning::estimate(tree, rules(search).prices(tree), control)?, search.memory_budget());
    tuning::refuse_out_of_reach(estimate.cost)?;
    let coarsest = if tree.kind == Kind::Pwn { COARSEST_WEIRD_GRAIN } else { COARSEST_GRAIN };
    let tuning = Tuning::for_walk(tree, &estimate, coarsest, memory);
    Ok(Tuning { table_limit: search.wishes.table_limit(memory)?.unwrap_or(tuning.table_limit), ..tuning })
}

fn prepare(search: &Search, tree: &Tree, stored: Option<Tuning>, control: &Control) -> Result<Prepared> {
    let mut tuning = stored.map_or_else(|| first_tuning(search, tree, control), Ok)?;
    let (memory, mut wishes) = (search.memory_budget(), search.wishes.clone());
    if stored.is_some() {
        if wishes.table_limit.is_some_and(|limit| limit.max(30) != tuning.table_limit)
            || wishes.sieve_limit.is_some_and(|limit| limit > tuning.sieve_limit && tuning.sieve_limit > 0)
        {
            bail!(
                Input,
                "this job's units depend on the tuning it began with: drop --table-limit and --sieve-limit, or use a new folder"
            );
        }
        wishes.sieve_limit = Some(tuning.sieve_limit);
    }
    let small = PrimeTable::new(tuning.table_limit.min(1 << 20), control)?;
    let (requests, slots) = survey(Walk { tree, table: &small, control }, rules(search), tuning.table_limit, memory)?;
    let sieve_limit = wishes.sieve_limit(&requests, tuning.table_limit, memory)?;
    if stored.is_none() && requests.largest() > 0 {
        tuning.sieve_limit = sieve_limit;
    }
    let table = Arc::new(if small.limit() == tuning.table_limit {
        small
    } else {
        PrimeTable::new(tuning.table_limit, control)?
    });
    let batch = Batch::new(requests, table.clone(), tuning.sieve_limit, Cpu::best(), control)?;
    Ok(Prepared { tuning, table, batch, slots })
}

/// The totals of the ledger's shard.
pub fn count(search: &Search, ledger: &dyn Ledger, control: &Control) -> Result<Totals> {
    let tree = Tree::new(search.kind, &search.space)?;
    let recall = |unit| -> Result<Option<Totals>> {
        ledger.recall(unit)?.map(|text| serde_json::from_str(&text).map_err(|_| unreadable("a subtotal"))).transpose()
    };
    let mut totals = Totals::default();
    if let Some(units) = ledger.finished() {
        for unit in (0..units).filter(|&unit| ledger.shard().owns(unit)) {
            totals.merge(recall(unit)?.ok_or_else(|| unreadable("a subtotal"))?);
        }
        return Ok(totals);
    }
    let mut stored = Tuning::stored(ledger)?;
    let (Prepared { tuning, table, batch, slots }, batch_units) = loop {
        let prepared = prepare(search, &tree, stored, control)?;
        let units = prepared.batch.units();
        let cost = units.iter().map(|(_, cost)| cost).sum::<f64>() + prepared.tuning.walk_cost as f64;
        stored = Some(prepared.tuning.fix(ledger, cost)?);
        if stored == Some(prepared.tuning) {
            control.begin(cost / f64::from(ledger.shard().of));
            break (prepared, units);
        }
    };

    let (part, rules) = (control.part(), rules(search));
    let walk = Walk { tree: &tree, table: &table, control: &part };
    let planned = Plan::new(walk, rules.prices(&tree), tuning.grain as f64)
        .map(|unit| unit.map(|unit| (Unit::Walk(unit.tasks), unit.cost)));
    let all = batch_units.into_iter().map(|(unit, cost)| Ok((Unit::Batch(unit), cost))).chain(planned);
    let mut end = 0;
    let work = |census: &mut Census, (number, (unit, cost)), emit: &mut dyn FnMut(Totals) -> Result<()>| {
        if let Some(subtotal) = recall(number)? {
            control.skip(cost);
            return emit(subtotal);
        }
        let subtotal = match unit {
            Unit::Batch(unit) => slots.totals(&batch.run(&unit, &part)?),
            Unit::Walk(tasks) => {
                let mut counter = Counter::new(walk, rules, census);
                tasks.into_iter().try_for_each(|task| walk.run(task, &mut counter))?;
                counter.finish()
            }
        };
        if ledger.keeps() {
            ledger.record(number, cost, &serde_json::to_string(&subtotal).expect("plain data"))?;
        }
        control.advance(cost);
        emit(subtotal)
    };
    let memory = search.memory_budget();
    parallel::in_order(&part, ledger.shard().share(all, &mut end), work, |subtotal| {
        totals.merge(subtotal);
        if totals.tallies.len() as u64 * BYTES_PER_TALLY > memory { Err(too_little_memory(memory)) } else { Ok(true) }
    })?;
    ledger.finish(end)?;
    Ok(totals)
}
