//! A list from start to end: set it up, run its units, and deliver their lines in tree order or by value.

use super::census::{self, Census};
use super::deal;
use super::least::LEAST;
use super::ledger::{Keeper, Ledger, Segment, Setup, Track};
use super::lister::{Lines, Lister, Render};
use super::schedule::{self, Order, Portion};
use super::sort::Sorter;
use super::tuning::{self, SMALLEST_TABLE};
use super::{Search, Summary};
use crate::base::{control::Control, error::Result};
use crate::number::Stored;
use crate::primes::PrimeTable;
use crate::tree::address::Place;
use crate::tree::estimate::{Estimate, Prices};
use crate::tree::{Node, Span, Tree, Walk};

const COST_PER_LINE: f64 = 300.0;
/// Short units keep the threads close together, so that few lines wait for their turn.
const COARSEST_GRAIN: f64 = 5e6;
const LARGEST_TABLE: u64 = 1 << 28;
/// The table of a list that may end after a few lines.
const BRIEF_TABLE: u64 = 1 << 22;

fn price(tree: &Tree, node: &Node, span: &Span) -> f64 {
    let lines = if tree.sought.keeps_all(node, span) { span.rough_count() } else { 0.0 };
    census::price(tree, node, span) + lines * COST_PER_LINE
}

pub struct List<'a, R> {
    pub search: &'a Search,
    pub ledger: &'a dyn Ledger,
    pub control: &'a Control,
    pub render: R,
}

/// The lines on their way to the caller.
pub struct Delivery<F> {
    sink: F,
    limit: u64,
    pub numbers: u64,
    pub is_wanted: bool,
    probable: bool,
    undecided: Vec<Stored>,
}

impl<F: FnMut(&str) -> Result<bool>> Delivery<F> {
    pub fn is_open(&self) -> bool {
        self.is_wanted && self.numbers < self.limit
    }

    pub fn is_decided(&self) -> bool {
        self.undecided.is_empty()
    }

    fn line(&mut self, line: &str) -> Result<bool> {
        if self.is_open() {
            (self.numbers, self.is_wanted) = (self.numbers + 1, (self.sink)(line)?);
        }
        Ok(self.is_open())
    }
}

impl Search {
    pub(super) fn list_prices(&self) -> Prices {
        self.planner.prices.unwrap_or(price)
    }

    /// The cost of a list. One in tree order may be endless in practice, but one to be sorted may not.
    pub(crate) fn list_estimate(&self, tree: &Tree, control: &Control) -> Result<Estimate> {
        let estimate = tuning::estimate(tree, self.list_prices(), control)?;
        if self.sort { self.refuse_out_of_reach(estimate.cost).map(|()| estimate) } else { Ok(estimate) }
    }
}

impl<R: Render> List<'_, R> {
    /// Gives `sink` the lines of the ledger's shard, until it returns `false`.
    pub fn run(&self, sink: impl FnMut(&str) -> Result<bool>) -> Result<Summary> {
        let limit = self.search.limit.unwrap_or(u64::MAX);
        let mut delivery =
            Delivery { sink, limit, numbers: 0, is_wanted: true, probable: false, undecided: Vec::new() };
        let stored = self.ledger.setup();
        stored.iter().try_for_each(|setup| self.search.refuse_other_tuning(setup.tuning))?;
        // Shards of a finite space list all of it, since none knows what the others have found.
        let is_dealt = self.ledger.shard().of > 1 && self.search.space.endlessness(self.search.kind).is_none();
        if stored.as_ref().map_or(self.search.wants_least() && !is_dealt, |setup| setup.tracks[0].name == LEAST) {
            self.least(&mut delivery)?;
        } else {
            let tree = self.search.tree()?;
            let estimate = stored.is_none().then(|| self.search.list_estimate(&tree, self.control)).transpose()?;
            let first = || self.ledger.fix(self.first_setup(&tree, estimate.as_ref().expect("it was just made"))?);
            self.pass(&tree, &stored.map_or_else(first, Ok)?.tracks[0], estimate, &mut delivery)?;
        }
        super::refuse_undecided(&delivery.undecided, delivery.numbers.into())?;
        Ok(Summary { count: delivery.numbers.into(), probable: delivery.probable })
    }

    /// The cost of the part of a tree that will be run. Of a list that keeps every leaf, a limit needs only the start.
    fn cost(&self, tree: &Tree, estimate: &Estimate) -> f64 {
        let lines = self.search.limit.filter(|_| !self.search.sort && !tree.sought.is_sparse());
        lines.map_or(estimate.cost, |lines| {
            estimate.cost.min(lines as f64 * 1.5 * COST_PER_LINE * f64::from(self.ledger.shard().of))
        })
    }

    fn first_setup(&self, tree: &Tree, estimate: &Estimate) -> Result<Setup> {
        let (mut setup, shards) = (Setup::single("tree", self.cost(tree, estimate)), self.ledger.shard().of);
        setup.tuning = self.search.tuning();
        if shards > 1 {
            let walk = Walk { tree, table: &*PrimeTable::shared(SMALLEST_TABLE, self.control)?, control: self.control };
            let shares = deal::tree_shares(walk, self.search.list_prices(), setup.walk_cost, shards)?;
            (setup.tracks, setup.shard_costs) = deal::deal(vec![("tree".into(), shares)], shards);
        }
        Ok(setup)
    }

    /// Lists this shard's share of one tree.
    pub(super) fn pass(
        &self,
        tree: &Tree,
        track: &Track,
        estimate: Option<Estimate>,
        delivery: &mut Delivery<impl FnMut(&str) -> Result<bool>>,
    ) -> Result<()> {
        let List { search, ledger, control, .. } = *self;
        if !delivery.is_open() {
            return ledger.stop(&Place::START);
        }
        let (segments, memory) = (ledger.segments(track)?, search.memory_budget(control));
        let is_open = segments.iter().any(|segment| matches!(segment, Segment::Open(_)));
        let estimate = match estimate {
            None if is_open => tuning::estimate(tree, search.list_prices(), control)?,
            known => known.unwrap_or_default(),
        };
        let may_be_brief = !search.sort && (search.limit.is_some() || !estimate.complete);
        let table_limit =
            tuning::table_for(tree, &estimate, memory).min(if may_be_brief { BRIEF_TABLE } else { LARGEST_TABLE });
        let (table, part) = (PrimeTable::shared(table_limit, control)?, control.part());
        let walk = Walk { tree, table: &table, control: &part };
        let wanted = match (search.sort, search.limit) {
            (true, _) => Order::Scattered,
            (false, None) => Order::Mixed,
            (false, Some(_)) => Order::Streamed,
        };
        let shards = f64::from(ledger.shard().of);
        let (order, grain) = search.pace(tree, estimate.cost / shards, wanted, COARSEST_GRAIN);

        let work = |census: &mut Census, portion: Portion, emit: &mut dyn FnMut(Lines) -> Result<()>| {
            let mut lister = Lister::new(walk, census, (&self.render, search.sort), emit);
            match portion {
                Portion::Tree(unit) => {
                    let keeper =
                        Keeper::new(ledger, &track.name, unit.interval.from.clone(), search.planner.save_every);
                    lister.run(unit, keeper)
                }
                Portion::Recalled(record) => lister.recall(&ledger.read(&record)?, record.interval.to),
                Portion::Batch(..) => unreachable!("a list has no batch"),
            }
        };
        let mut sorter = search.sort.then(|| Sorter::new(memory / 2, delivery.limit - delivery.numbers));
        let portions = schedule::tree_portions(walk, segments, search.list_prices(), grain);
        schedule::run((order, self.cost(tree, &estimate) / shards), &part, portions, work, |lines: Lines| {
            delivery.probable |= lines.probable;
            delivery.undecided.extend(lines.undecided);
            for line in lines.text.split_terminator('\n') {
                match &mut sorter {
                    Some(sorter) => sorter.add(line)?,
                    None if delivery.line(line)? => {}
                    None if delivery.numbers == delivery.limit => {
                        return lines.end.map_or(Ok(()), |end| ledger.stop(&end)).map(|()| false);
                    }
                    None => return Ok(false),
                }
            }
            Ok(true)
        })?;
        sorter.map_or(Ok(()), |sorter| sorter.drain(control, |line| delivery.line(line)))
    }
}
