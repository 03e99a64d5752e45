//! A count from start to end: set it up, then add up the records and the open units of the batch and of the walk.

use super::census::Census;
use super::counter::{self, Counter};
use super::deal::{self, Shares};
use super::ledger::{Keeper, Ledger, Segment, Setup, Track, unreadable};
use super::method::Rules;
use super::rows::{Rows, Tally};
use super::schedule::{self, Order, Portion};
use super::survey::{Slots, survey};
use super::totals::Totals;
use super::tuning::{self, Tuning, too_little_memory};
use super::{Search, Summary};
use crate::base::error::{Result, bail};
use crate::base::{control::Control, parallel};
use crate::primes::batch::{Batch, Part};
use crate::primes::{Cpu, PrimeTable};
use crate::tree::address::{Interval, Place};
use crate::tree::estimate::{Estimate, Prices};
use crate::tree::{Tree, Walk};
use std::sync::Arc;

const COARSEST_GRAIN: f64 = 5e8;
/// What one row takes while it is held, and the price of the node that makes it.
const BYTES_PER_ROW: u64 = 1000;
const COST_PER_ROW: f64 = 50.0;
const SHARDS_PER_TABLE: f64 = 12.0;
/// The survey and the sieve need no longer a table than this.
const SHORT_TABLE: u64 = 1 << 22;
/// A set-up's tracks are the tree, and then these if any bound is past the table.
pub const PARTS: [Part; 2] = [Part::Sieve, Part::Terms];

/// The bounds above the table, ready to be counted.
pub struct Bounds {
    pub batch: Batch,
    slots: Slots,
    pub tuning: Tuning,
    pub tracks: Vec<Track>,
    table: Arc<PrimeTable>,
}

pub struct Count<'a> {
    search: &'a Search,
    pub tree: Tree,
    rules: Rules,
    prices: Prices,
    memory: u64,
    control: &'a Control,
}

impl<'a> Count<'a> {
    pub fn new(search: &'a Search, control: &'a Control) -> Result<Count<'a>> {
        let rules =
            Rules { depth: search.by_prefix.unwrap_or(0), extremes: search.extremes || search.by_prefix.is_some() };
        let mut tree = search.tree()?;
        tree.sought.fans = tree.factors.is_some_and(|k| rules.depth.saturating_add(2) <= k);
        let prices = search.planner.prices.unwrap_or(counter::price);
        Ok(Count { search, tree, rules, prices, memory: search.memory_budget(control), control })
    }

    /// The cost of the walk, and T. It refuses a count that is plainly out of reach.
    pub fn first_look(&self, shards: u32) -> Result<(Estimate, u64)> {
        let estimate = tuning::estimate(&self.tree, self.prices, self.control)?;
        self.search.refuse_out_of_reach(estimate.cost)?;
        // Every shard makes the table again, so it is sized for the work of a few.
        let share =
            Estimate { cost: estimate.cost * (SHARDS_PER_TABLE / f64::from(shards)).min(1.0), ..estimate.clone() };
        let table_limit = self
            .search
            .wished_table(self.memory)?
            .unwrap_or_else(|| tuning::table_for(&self.tree, &share, self.memory));
        Ok((estimate, table_limit))
    }

    /// Surveys the tree. Without `whole_table`, only the sieve can be run.
    pub fn bounds(&self, table_limit: u64, sieve_limit: Option<u64>, whole_table: bool, shards: u32) -> Result<Bounds> {
        let (Count { search, tree, memory, control, .. }, short_limit) = (self, table_limit.min(SHORT_TABLE));
        let short = PrimeTable::new(short_limit, control)?;
        let (requests, slots) = survey(Walk { tree, table: &short, control }, self.rules, table_limit, *memory)?;
        let (sieve_limit, is_needed) =
            (search.best_sieve(&requests, table_limit, sieve_limit, (*memory, shards))?, requests.largest() > 0);
        // The walk's records depend on which bounds it leaves to the batch, and the batch's on Z as well.
        let basis = format!("{table_limit}-{:016x}", requests.checksum());
        let names =
            [format!("tree-{basis}"), format!("sieve-{basis}-{sieve_limit}"), format!("terms-{basis}-{sieve_limit}")];
        let tracks = if is_needed { names.map(Track::new).into() } else { vec![Track::new("tree")] };
        let table = Arc::new(if whole_table && table_limit > short_limit {
            PrimeTable::new(table_limit, control)?
        } else {
            short
        });
        let batch = Batch::new(requests, table.clone(), (table_limit, sieve_limit), Cpu::best(), control)?;
        Ok(Bounds {
            batch,
            slots,
            tuning: Tuning { table_limit, sieve_limit: if is_needed { sieve_limit } else { 0 }, ..search.tuning() },
            tracks,
            table,
        })
    }

    fn first_setup(&self, shards: u32) -> Result<(Setup, Bounds)> {
        let (estimate, table_limit) = self.first_look(shards)?;
        let bounds = self.bounds(table_limit, self.search.sieve_limit, true, shards)?;
        let shares_of = |part: Part| -> Shares {
            let length = bounds.batch.length(part);
            bounds
                .batch
                .units(part, 0..length)
                .into_iter()
                .map(|(range, cost)| (Place::at(range.start, length), cost))
                .collect()
        };
        let mut setup = Setup {
            tuning: bounds.tuning,
            tracks: bounds.tracks.clone(),
            walk_cost: estimate.cost,
            shard_costs: Vec::new(),
        };
        if shards > 1 {
            let walk = Walk { tree: &self.tree, table: &bounds.table, control: self.control };
            let shares =
                [deal::tree_shares(walk, self.prices, estimate.cost, shards)?].into_iter().chain(PARTS.map(shares_of));
            (setup.tracks, setup.shard_costs) =
                deal::deal(setup.tracks.into_iter().map(|track| track.name).zip(shares).collect(), shards);
        }
        Ok((setup, bounds))
    }

    /// The set-up in force, with the bounds if they were made for it.
    fn setup(&self, ledger: &dyn Ledger) -> Result<(Setup, Option<Bounds>)> {
        let (setup, bounds) = match ledger.setup() {
            Some(setup) => (setup, None),
            None => {
                let (setup, bounds) = self.first_setup(ledger.shard().of)?;
                (ledger.fix(setup)?, Some(bounds))
            }
        };
        let bounds = bounds.filter(|bounds| bounds.tuning == setup.tuning);
        if bounds.is_none() {
            self.search.refuse_other_tuning(setup.tuning)?;
        }
        Ok((setup, bounds))
    }

    /// The table, and the bounds, as far as the open tracks need them.
    fn tools(
        &self,
        setup: &Setup,
        mut bounds: Option<Bounds>,
        is_open: &[bool],
    ) -> Result<(Arc<PrimeTable>, Option<Bounds>)> {
        let Tuning { table_limit, sieve_limit, .. } = setup.tuning;
        let whole_table = is_open[0] || is_open.get(2) == Some(&true);
        if whole_table && table_limit / 8 > self.memory {
            return Err(too_little_memory(self.memory));
        } else if bounds.is_none() && is_open[1..].contains(&true) {
            let made = bounds.insert(self.bounds(table_limit, Some(sieve_limit), whole_table, 1)?);
            if !made.tracks.iter().map(|track| &track.name).eq(setup.tracks.iter().map(|track| &track.name)) {
                bail!(
                    Failed,
                    "this release finds other bounds than the one that began the job: finish it with that one"
                );
            }
        }
        let own = || PrimeTable::new(if whole_table { table_limit } else { 30 }, self.control).map(Arc::new);
        Ok((bounds.as_ref().map_or_else(own, |bounds| Ok(bounds.table.clone()))?, bounds))
    }

    /// Gives `take` the rows, until it returns `false`. A shard has none, since its sum means nothing by itself.
    pub fn run(&self, ledger: &dyn Ledger, mut take: impl FnMut(Tally) -> Result<bool>) -> Result<Summary> {
        let (Count { search, tree, rules, control, .. }, shard) = (self, ledger.shard());
        let (setup, bounds) = self.setup(ledger)?;
        let mut segments = setup.tracks.iter().map(|track| ledger.segments(track)).collect::<Result<Vec<_>>>()?;
        let is_open: Vec<_> =
            segments.iter().map(|track| track.iter().any(|segment| matches!(segment, Segment::Open(_)))).collect();
        let (table, bounds) = self.tools(&setup, bounds, &is_open)?;
        let batch = batch_portions(segments.split_off(1), bounds.as_ref());
        let cost = if shard.of > 1 {
            setup.cost_of(shard)
        } else {
            setup.walk_cost + batch.iter().map(Portion::cost).sum::<f64>()
        };

        let part = control.part();
        let walk = Walk { tree, table: &table, control: &part };
        let held_rows = self.memory / BYTES_PER_ROW / (parallel::UNITS_AHEAD * control.threads()) as u64;
        let coarsest =
            if rules.depth > 0 { COARSEST_GRAIN.min(COST_PER_ROW * held_rows.max(100) as f64) } else { COARSEST_GRAIN };
        let (order, grain) = search.pace(tree, setup.walk_cost / f64::from(shard.of), Order::Scattered, coarsest);
        let (mut batch_left, tree_portions) =
            (batch.len(), schedule::tree_portions(walk, segments.remove(0), self.prices, grain));
        let work = |census: &mut Census,
                    portion: Portion,
                    emit: &mut dyn FnMut((Totals, Option<Place>)) -> Result<()>| {
            let end = portion.end();
            let totals = match portion {
                Portion::Recalled(record) => {
                    serde_json::from_str(&ledger.read(&record)?).map_err(|_| unreadable("a subtotal"))?
                }
                Portion::Tree(unit) => {
                    let keeper =
                        Keeper::new(ledger, &setup.tracks[0].name, unit.interval.from, search.planner.save_every);
                    let mut counter = Counter::new(walk, *rules, census, keeper);
                    walk.run(unit.tasks, &mut counter)?;
                    counter.finish(unit.interval.to, unit.cost)?
                }
                Portion::Batch(which, range, cost) => {
                    let Bounds { batch, slots, .. } = bounds.as_ref().expect("an open batch has its bounds");
                    let (interval, totals) = (
                        Interval::of(range.clone(), batch.length(which)),
                        slots.totals(&batch.run(which, range, &part)?),
                    );
                    let track = &setup.tracks[1 + which as usize].name;
                    Keeper::new(ledger, track, interval.from, None).save(interval.to, cost, || totals.to_record())?;
                    totals
                }
            };
            emit((totals, end))
        };

        let (mut rows, mut summary, mut is_wanted) = (Rows::default(), Summary::default(), true);
        let mut give = |tally: Tally| {
            summary.count += &tally.count;
            take(tally)
        };
        schedule::run((order, cost), &part, batch.into_iter().map(Ok).chain(tree_portions), work, |(totals, end)| {
            if shard.of == 1 {
                rows.add(totals);
            }
            match end.filter(|_| batch_left == 0 && search.by_prefix.is_some() && rows.totals.undecided.is_empty()) {
                Some(end) => is_wanted = rows.give((tree, rules.depth), &end, control, &mut give)?,
                None => batch_left = batch_left.saturating_sub(1),
            }
            Ok(is_wanted)
        })?;
        let Totals { undecided, probes, probable, examined, .. } = &rows.totals;
        super::refuse_undecided(undecided, rows.totals.overall().count as u128)?;
        let probable = *probable;
        probes.iter().rev().for_each(|(x, pi)| control.remark(format!("on the way: pi({x}) = {pi}")));
        if !examined.is_empty() {
            control.remark(format!("examined: {examined}"));
        }
        if search.by_prefix.is_none() && shard.of == 1 {
            give(Tally::new(&[], rows.totals.overall()))?;
        } else if is_wanted {
            rows.give((tree, rules.depth), &Place::end(), control, &mut give)?;
        }
        Ok(Summary { probable, ..summary })
    }
}

/// The portions of the sieve and of the terms, the long ones first.
fn batch_portions(tracks: Vec<Vec<Segment>>, bounds: Option<&Bounds>) -> Vec<Portion> {
    let mut portions = Vec::new();
    for (part, segment) in
        PARTS.into_iter().zip(tracks).flat_map(|(part, track)| track.into_iter().map(move |segment| (part, segment)))
    {
        match (segment, bounds) {
            (Segment::Done(record), _) => portions.push(Portion::Recalled(record)),
            (Segment::Open(interval), bounds) => {
                let batch = &bounds.expect("an open batch has its bounds").batch;
                let units = batch.units(part, interval.range(batch.length(part)));
                portions.extend(units.into_iter().map(|(range, cost)| Portion::Batch(part, range, cost)));
            }
        }
    }
    portions.sort_by(|a, b| b.cost().total_cmp(&a.cost()));
    portions
}
