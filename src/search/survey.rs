//! A first, quick walk that gathers the bounds above the table. Fans are taken as curves, so it stops two levels early.

use super::counter::{Method, Rules};
use super::tally::Totals;
use super::tuning::{OUT_OF_REACH, proven_bound, refuse_out_of_reach, too_little_memory};
use crate::base::{error::Result, nat::Nat};
use crate::primes::batch::{LARGEST_BOUND, Requests, Sums};
use crate::tree::{Kind, Path, Span, Visitor, Walk};
use std::collections::HashMap;

/// How many of the largest bounds get a slot of their own, and how large they must be to be worth a report.
const PROBES: usize = 4;
const LEAST_PROBE: u128 = 1 << 40;
const BYTES_PER_SLOT: u64 = 1000;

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

struct Survey<'a> {
    walk: Walk<'a>,
    rules: Rules,
    table_limit: u64,
    memory: u64,
    requests: Requests,
    slots: HashMap<Slot, usize>,
}

/// The bounds above `table_limit`. The walk's own table only has to serve the upper levels.
pub fn survey(walk: Walk, rules: Rules, table_limit: u64, memory: u64) -> Result<(Requests, Slots)> {
    let mut survey = Survey { walk, rules, table_limit, memory, requests: Requests::default(), slots: HashMap::new() };
    let within_table = proven_bound(walk.tree).is_some_and(|bound| bound <= Nat::from(table_limit));
    if !within_table && walk.tree.kind != Kind::Pwn && (walk.tree.kind == Kind::Weird || !walk.tree.has_amplitude()) {
        walk.run(walk.whole(), &mut survey)?;
    }
    let mut slots: Vec<_> = survey.slots.into_iter().collect();
    slots.sort_by_key(|&(_, place)| place);
    let mut slots: Vec<_> = slots.into_iter().map(|(slot, _)| slot).collect();
    survey.requests.single_out_largest(PROBES, LEAST_PROBE, |x, slot| {
        slots.push(Slot { probe: Some(x), ..slots[slot].clone() });
        slots.len() - 1
    });
    Ok((survey.requests, Slots(slots)))
}

impl Survey<'_> {
    fn slot(&mut self, path: &Path, sign: i8) -> Result<usize> {
        if self.requests.bytes() + self.slots.len() as u64 * BYTES_PER_SLOT > self.memory {
            return Err(too_little_memory(self.memory));
        }
        let (prefix, next) = (self.rules.prefix(path).cloned().collect(), self.slots.len());
        let slot = Slot { prefix, squarefree: self.walk.tree.is_squarefree(path.top()), sign, probe: None };
        Ok(*self.slots.entry(slot).or_insert(next))
    }
}

impl Visitor for Survey<'_> {
    fn last_primes(&mut self, path: &Path, span: &Span) -> Result<()> {
        if matches!(self.rules.method(self.walk.tree, path.top(), span), Method::ByPi) {
            for (bound, sign) in [(&span.high, 1), (&span.low, -1)] {
                if bound.clamped() > self.table_limit {
                    let slot = self.slot(path, sign)?;
                    self.requests.add_point(bound.big().to_u128().expect("larger ones are counted directly"), slot);
                }
            }
        }
        Ok(())
    }

    fn repeated_prime(&mut self, _: &Path) -> Result<()> {
        Ok(())
    }

    fn take_children(&mut self, path: &Path, span: &Span) -> Result<Option<(Nat, Nat)>> {
        let Some(fan) = self.rules.fan(self.walk.tree, path.top(), span) else {
            // Under m·p, no bound is above N/(m·p).
            let room = |largest: &Nat| largest / &path.top().value / (self.table_limit + 1);
            let useless = self.walk.tree.largest.as_ref().map(room).filter(|from| *from < span.high);
            return Ok(useless.map(|from| (from, span.high.clone())));
        };
        if fan.at(fan.low + 1) > LARGEST_BOUND {
            refuse_out_of_reach(2.0 * OUT_OF_REACH)?;
        }
        let above = fan.on(0, fan.crossing(self.table_limit));
        if !above.is_empty() {
            let slot = self.slot(path, 1)?;
            self.requests.add_curve(above, slot);
        }
        Ok(Some((fan.low.into(), fan.high.into())))
    }
}
