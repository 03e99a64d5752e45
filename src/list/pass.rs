//! One pass over a space: its units are planned and run, and their lines delivered.

use super::delivery::Delivery;
use super::keys::Key;
use super::lister::{Lines, Lister};
use super::{List, queue::Queue, sort::Sorter};
use crate::base::checkpoints::{Address, Section, Setup, Stream};
use crate::base::{digest, error::Result};
use crate::number::Class;
use crate::plan::assign_shards::{self, Unassigned};
use crate::plan::tuning;
use crate::plan::{self, Goal, HOPELESS, Plan};
use crate::prefix::leaves::{self, Leaves};
use crate::prefix::{Node, PrimeRange, Walk};
use crate::primes::PrimeTable;
use crate::run::{self, Order, Pace, WorkItem};
use crate::space::Search;
use std::time::Duration;

const COST_PER_LINE: f64 = 300.0;
/// Short units keep the threads close together, so that few lines wait for their turn.
const GREATEST_UNIT_COST: f64 = 5e6;
pub const LARGEST_TABLE: u64 = 1 << 28;
/// The table of a list that may end after a few lines.
const BRIEF_TABLE: u64 = 1 << 22;
/// Of a list that costs more, only the first lines are likely to be read.
const ENDLESS: f64 = 1e13;
/// Lines that came before their turn may take this share of the memory, and so many bytes. Every PWN below 1e20 fits in that,
/// and a dense list fills it in about a second.
const MEMORY_PER_HELD: u64 = 8;
const MOST_HELD_BYTES: u64 = 64 << 20;
/// The hexadecimal digits that name a division.
const DIGEST_LENGTH: usize = 8;

pub const GOAL: Goal = Goal { is_list: true, range_cost };

/// The cost to list the numbers of a range of last primes.
fn range_cost(walk: Walk, node: &Node, range: &PrimeRange) -> f64 {
    let lines = if node.keeps_all(walk.criteria, range) { range.rough_count() } else { 0.0 };
    leaves::cost(walk, node, range) + lines * COST_PER_LINE
}

impl Search {
    /// A short name for the space, the route and the shard of each share.
    fn digest_of_division(&self, stream: &Stream, shards: u32) -> String {
        let mut space = self.space.clone();
        // The digest must not depend on how the start was spelled.
        space.start.0.factors.iter_mut().for_each(|factor| factor.index = None);
        let division = serde_json::to_string(&(self.kind, space, &stream.name, &stream.shares, shards));
        digest::full(division.expect("plain data"))[..DIGEST_LENGTH].into()
    }

    /// What the lines are sorted by, unless they come in the right order.
    pub(super) fn key(&self, plan: &Plan) -> Option<Key> {
        let tree_order = Key::TreeOrder { start_factors: plan.criteria.start_factors() as usize };
        self.sort.then_some(Key::Value).or((!plan.route.is_in_tree_order).then_some(tree_order))
    }
}

impl List<'_> {
    /// Lists the whole space in one pass. `stored` is the set-up of a job that was begun before.
    pub(super) fn whole(&self, stored: Option<Setup>, delivery: &mut Delivery) -> Result<()> {
        let (plan, setup) = match stored {
            Some(setup) => (Plan::plain(self.search, GOAL)?, setup),
            None => {
                let plan = if self.wants_first_lines() { self.plan_for_first_lines()? } else { self.chosen_plan()? };
                self.admit(&plan)?;
                let setup = self.checkpoints.fix(self.first_setup(&plan)?)?;
                (plan, setup)
            }
        };
        let stream = &setup.streams[0];
        let plan = plan.along(plan::route_of(stream));
        tuning::tell_route(&plan, self.control);
        self.pass(plan, stream, delivery)?;
        if self.checkpoints.shard().of > 1 {
            delivery.summary.division = Some(self.search.digest_of_division(stream, self.checkpoints.shard().of));
        }
        delivery.summary.stopped_in_tree_order = !self.search.sort && delivery.room() == 0 && delivery.count > 0;
        Ok(())
    }

    pub(super) fn chosen_plan(&self) -> Result<Plan> {
        if self.checkpoints.shard().of > 1 {
            return Plan::choose_for_shards(self.search, GOAL, self.control);
        }
        Plan::choose(self.search, GOAL, self.control)
    }

    /// Refuses a list that is out of reach. One in tree order may be endless in practice, but one to be sorted may not.
    pub(super) fn admit(&self, plan: &Plan) -> Result<()> {
        let List { search, checkpoints, control, .. } = *self;
        if search.key(plan).is_none() || self.is_trial {
            return Ok(());
        }
        search.admit(plan, checkpoints.shard().of, control, |time| self.estimate_whole(plan, time))
    }

    /// The cost of the part of a tree that will be run. Of a list that keeps every leaf, a limit needs only the start.
    fn cost(&self, plan: &Plan) -> f64 {
        let estimate = &plan.sampled;
        let ends_early = self.search.key(plan).is_none() && !plan.criteria.is_sparse();
        let lines = if ends_early { self.search.limit } else { None };
        let shards = f64::from(self.checkpoints.shard().of);
        lines.map_or(estimate.cost, |lines| estimate.cost.min(lines as f64 * 1.5 * COST_PER_LINE * shards))
    }

    fn first_setup(&self, plan: &Plan) -> Result<Setup> {
        let mut setup = Setup { tuning: self.search.tuning(), ..Setup::single(plan.route.name, self.cost(plan)) };
        let shards = self.checkpoints.shard().of;
        if shards > 1 {
            let shares = assign_shards::shares(plan, shards, self.control)?;
            (setup.streams, setup.shard_costs) =
                assign_shards::assign(vec![Unassigned { name: plan.route.name.into(), shares }], shards);
        }
        Ok(setup)
    }

    /// Lists this shard's share of one tree.
    pub(super) fn pass(&self, mut plan: Plan, stream: &Stream, delivery: &mut Delivery) -> Result<()> {
        let List { search, checkpoints, control, .. } = *self;
        if !delivery.is_open() {
            return checkpoints.stop(&Address::START);
        }
        if !self.is_trial {
            delivery.summary.assume(plan.assumptions(control)?);
        }
        let sections = checkpoints.sections(stream)?;
        if plan.sampled.cost == 0.0 && sections.iter().any(Section::is_open) {
            plan.sampled = plan.sample(HOPELESS, control)?;
        }
        let (plan, estimate, key) = (&plan, &plan.sampled, search.key(&plan));
        let memory = search.memory_budget(control);
        let may_be_brief = key.is_none() && (search.limit.is_some() || estimate.cost > ENDLESS);
        let table_limit =
            tuning::table_for(plan, estimate, memory).min(if may_be_brief { BRIEF_TABLE } else { LARGEST_TABLE });
        let table = PrimeTable::shared(table_limit, control)?;
        let pass = Pass { list: self, plan, stream, table: &table, key, memory };
        let cost = estimate.cost / f64::from(checkpoints.shard().of);
        if key.is_none() {
            return pass.in_tree_order(sections, cost, delivery);
        }
        let mut sorter = Sorter::new(memory / 2, delivery.room());
        pass.run(sections, search.order(plan, cost, Order::Scattered), cost, |mut lines| {
            delivery.note(&mut lines);
            lines.text.split_terminator('\n').try_for_each(|line| sorter.add(line)).map(|()| true)
        })?;
        sorter.drain(control, |line| delivery.line(line))
    }
}

/// What the units of one pass share.
struct Pass<'a> {
    list: &'a List<'a>,
    plan: &'a Plan,
    stream: &'a Stream,
    table: &'a PrimeTable,
    key: Option<Key>,
    memory: u64,
}

impl Pass<'_> {
    /// Runs or recalls some sections, which are estimated at this cost, and gives `sink` their batches.
    fn run(
        &self,
        sections: Vec<Section>,
        order: Order,
        cost: f64,
        sink: impl FnMut(Lines) -> Result<bool>,
    ) -> Result<()> {
        let Pass { list, plan, key, memory, .. } = *self;
        let List { search, checkpoints, control, .. } = *list;
        let part = control.part();
        let walk = plan.walk(self.table, &part);
        let unit_cost = search.unit_cost(plan, cost, order, GREATEST_UNIT_COST);
        let items = run::route_items(walk, plan.route, sections, unit_cost);
        // Lines in tree order are handed over at saves, so they need the alarm even where nothing is kept.
        let save_every = search.save_every(checkpoints).or(key.is_none().then_some(Duration::MAX));
        let work = |leaves: &mut Leaves, _, item: WorkItem, emit: &mut dyn FnMut(Lines) -> Result<()>| {
            let mut lister = Lister::new(list, &part, &self.stream.name, key, emit);
            let class = plan.criteria.is_weird().then_some(Class::Weird);
            match item {
                WorkItem::Unit(unit) => unit.run(walk, leaves, &mut lister, save_every),
                WorkItem::Recalled(record) => lister.recall(&checkpoints.read(&record)?, class, record.interval),
                WorkItem::Batch { .. } => unreachable!("a list has no batch"),
            }
        };
        let cost = cost.min(list.cost(plan) / f64::from(checkpoints.shard().of));
        run::run_in_batches(Pace { order, cost, memory }, &part, items, work, sink)
    }

    /// Delivers the lines as the tree has them.
    ///
    /// Where the estimates are unsure, every other unit is drawn from far ahead, since the times of those units tell the time
    /// left. Their lines must wait in memory. If the list turns out too dense for that, the drawing stops, and all that is
    /// still missing runs in order, in constant memory.
    fn in_tree_order(&self, sections: Vec<Section>, mut cost: f64, delivery: &mut Delivery) -> Result<()> {
        let List { search, control, .. } = *self.list;
        let mut queue = Queue::new(sections.clone());
        let mut sections = sections;
        if search.limit.is_none() && search.order(self.plan, cost, Order::Mixed) == Order::Mixed {
            let most_held = (self.memory / MEMORY_PER_HELD).min(MOST_HELD_BYTES);
            self.run(sections, Order::Mixed, cost, |lines| {
                Ok(self.pass_on(lines, &mut queue, delivery)? && queue.bytes() <= most_held)
            })?;
            sections = queue.missing();
            if sections.is_empty() || !delivery.is_open() {
                return Ok(());
            }
            cost *= 1.0 - control.progress().0;
        }
        self.run(sections, Order::Streamed, cost, |lines| self.pass_on(lines, &mut queue, delivery))?;
        assert!(!delivery.is_open() || queue.missing().is_empty(), "the batches of a list leave a gap");
        Ok(())
    }

    /// Adds a batch to the queue, delivers those whose turn has come, and says whether more are wanted.
    fn pass_on(&self, lines: Lines, queue: &mut Queue, delivery: &mut Delivery) -> Result<bool> {
        queue.add(lines);
        while let Some(mut lines) = queue.next() {
            delivery.note(&mut lines);
            if !self.deliver(lines, delivery)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Delivers lines in tree order, and says whether more are wanted. A job notes where they reached the limit.
    fn deliver(&self, lines: Lines, delivery: &mut Delivery) -> Result<bool> {
        for line in lines.text.split_terminator('\n') {
            if !delivery.line(line)? {
                if let Some(interval) = lines.interval
                    && delivery.room() == 0
                {
                    self.list.checkpoints.stop(&interval.to)?;
                }
                return Ok(false);
            }
        }
        Ok(true)
    }
}
