//! A first, quick walk that gathers the bounds above the table. Fans are taken as curves, so it stops two levels early.

use super::ledger::Segment;
use super::method::{Method, Rules};
use super::schedule::{self, Order, Portion};
use super::totals::Totals;
use super::tuning::{self, too_little_memory};
use crate::base::error::{Result, bail};
use crate::base::nat::Nat;
use crate::primes::batch::{LARGEST_BOUND, Requests, Sums};
use crate::tree::address::Interval;
use crate::tree::{Examined, Fan, Node, Path, Span, Task, Tree, Visitor, Walk};
use std::collections::HashMap;

/// How many of the largest bounds get a slot of their own, and how large they must be to be worth a report.
const PROBES: usize = 4;
const LEAST_PROBE: u128 = 1 << 40;
const BYTES_PER_SLOT: u64 = 1000;
/// The cost of a unit. A survey that is priced below it is one unit.
const GRAIN: f64 = 5e7;

/// Where a sum of π goes.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Slot {
    prefix: Vec<Nat>,
    squarefree: bool,
    sign: i8,
    /// The one bound that it holds, if it is a probe.
    probe: Option<u128>,
}

#[derive(Default)]
pub struct Slots(Vec<Slot>);

impl Slots {
    pub fn totals(&self, sums: &Sums) -> Totals {
        let mut totals = Totals::default();
        for (slot, sum) in sums.by_slot() {
            let Slot { prefix, squarefree, sign, probe } = &self.0[slot];
            totals.tallies.entry(prefix.clone()).or_default().add(sum * i128::from(*sign), *squarefree);
            totals.probes.extend(probe.map(|x| (rug::Integer::from(x).into(), sum)));
        }
        totals
    }
}

/// The bounds of some of the tree, with the slots numbered as they were first met.
#[derive(Default)]
struct Found {
    requests: Requests,
    slots: HashMap<Slot, usize>,
    /// A tree that is surveyed is never pruned, so this stays empty.
    examined: Examined,
}

impl Found {
    fn slot(&mut self, slot: Slot) -> usize {
        let next = self.slots.len();
        *self.slots.entry(slot).or_insert(next)
    }

    fn slots_in_order(slots: HashMap<Slot, usize>) -> Vec<Slot> {
        let mut slots: Vec<_> = slots.into_iter().collect();
        slots.sort_by_key(|&(_, place)| place);
        slots.into_iter().map(|(slot, _)| slot).collect()
    }

    fn fits(&self, memory: u64) -> Result<()> {
        if self.requests.bytes() + self.slots.len() as u64 * BYTES_PER_SLOT > memory {
            Err(too_little_memory(memory))
        } else {
            Ok(())
        }
    }
}

struct Survey<'a> {
    tree: &'a Tree,
    rules: Rules,
    table_limit: u64,
    memory: u64,
    found: Found,
}

/// A span costs the survey nothing beside its node, so none is ever cut.
fn price(_: &Tree, _: &Node, _: &Span) -> f64 {
    0.0
}

/// The bounds above `table_limit`. The walk's own table only has to serve the upper levels.
pub fn survey(walk: Walk, rules: Rules, table_limit: u64, memory: u64) -> Result<(Requests, Slots)> {
    let (mut tree, mut all) = (walk.tree.clone(), Found::default());
    (tree.sought.primes_above, tree.sought.sums_fans) = (Some(table_limit), false);
    let within_table = tree.largest_prime().is_some_and(|bound| bound <= Nat::from(table_limit));
    if !within_table && !tree.sought.is_sparse() && (!tree.sought.is_primitive() || !tree.has_amplitude()) {
        let (tree, part) = (&tree, walk.control.part());
        let (walk, cost) = (Walk { tree, control: &part, ..walk }, tuning::estimate(tree, price, &part)?.cost);
        let find = |tasks: Vec<Task>| {
            let mut survey = Survey { tree, rules, table_limit, memory, found: Found::default() };
            walk.run(tasks, &mut survey).map(|()| survey.found)
        };
        let work = |_: &mut (), portion: Portion, emit: &mut dyn FnMut(Found) -> Result<()>| match portion {
            Portion::Tree(unit) => emit(find(unit.tasks)?),
            _ => unreachable!("nothing of a survey is on record"),
        };
        part.enter("gathering the bounds");
        if cost <= GRAIN {
            all = tree.with_stack(|| find(vec![walk.whole()]))?;
        } else {
            let portions = schedule::tree_portions(walk, vec![Segment::Open(Interval::whole())], price, GRAIN);
            schedule::run((Order::Streamed, cost), &part, portions, work, |Found { requests, slots, .. }| {
                let slots: Vec<_> = Found::slots_in_order(slots).into_iter().map(|slot| all.slot(slot)).collect();
                all.requests.append(requests, &slots);
                all.fits(memory).map(|()| true)
            })?;
            part.begin(0.0);
        }
        part.enter("");
    }
    let (mut requests, mut slots) = (all.requests, Found::slots_in_order(all.slots));
    requests.single_out_largest(PROBES, LEAST_PROBE, |x, slot| {
        slots.push(Slot { probe: Some(x), ..slots[slot].clone() });
        slots.len() - 1
    });
    Ok((requests, Slots(slots)))
}

impl Survey<'_> {
    fn slot(&mut self, path: &Path, sign: i8) -> Result<usize> {
        self.found.fits(self.memory)?;
        let (prefix, squarefree) = (self.rules.prefix(path).cloned().collect(), self.tree.is_squarefree(path.top()));
        Ok(self.found.slot(Slot { prefix, squarefree, sign, probe: None }))
    }
}

impl Visitor for Survey<'_> {
    fn last_primes(&mut self, path: &Path, span: &Span) -> Result<()> {
        if matches!(self.rules.method(self.tree, path.top(), span), Method::ByPi) {
            for (bound, sign) in [(&span.high, 1), (&span.low, -1)] {
                if bound.clamped() > self.table_limit {
                    let slot = self.slot(path, sign)?;
                    self.found
                        .requests
                        .add_point(bound.big().to_u128().expect("larger ones are counted directly"), slot);
                }
            }
        }
        Ok(())
    }

    fn examined(&mut self) -> &mut Examined {
        &mut self.found.examined
    }

    fn repeated_prime(&mut self, _: &Path) -> Result<()> {
        Ok(())
    }

    fn fan(&mut self, path: &Path, fan: Fan) -> Result<()> {
        if fan.at(fan.low + 1) > LARGEST_BOUND {
            bail!(Limit, "this is out of reach: it needs a count of the primes past 1e23, the limit");
        }
        let above = fan.on(0, fan.crossing(self.table_limit));
        if !above.is_empty() {
            let slot = self.slot(path, 1)?;
            self.found.requests.add_curve(above, slot);
        }
        Ok(())
    }
}
