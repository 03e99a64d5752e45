//! Cuts the tree into units of about equal cost, in tree order, one at a time.
//!
//! The cuts depend on the space, the prices and the grain alone. Stored jobs number their units by them, so a change
//! here or in `estimate` needs a new job format that keeps the old cuts for old folders.

use super::estimate::Prices;
use super::walk::WIDEST_LISTED_AMPLITUDE;
use super::{Path, Piece, Span, Task, Walk};
use crate::base::{error::Result, nat::Nat};

const MOST_TASKS_PER_UNIT: usize = 256;

/// Some consecutive tasks.
#[derive(Default)]
pub struct Unit {
    pub tasks: Vec<Task>,
    pub cost: f64,
}

enum Pending {
    Task(Task),
    /// Children that are being cut, and the width to try next.
    Cutting(Path, Span, Nat),
    Priced(Task, f64),
}

pub struct Plan<'a> {
    walk: Walk<'a>,
    prices: Prices,
    grain: f64,
    /// The next one last.
    pending: Vec<Pending>,
}

impl<'a> Plan<'a> {
    /// Units cost `grain` at most, but for single leaves that cannot be cut.
    pub fn new(walk: Walk<'a>, prices: Prices, grain: f64) -> Plan<'a> {
        Plan { walk, prices, grain, pending: vec![Pending::Task(walk.whole())] }
    }

    fn next_unit(&mut self) -> Result<Option<Unit>> {
        let mut unit = Unit::default();
        // A unit that is half full goes at once, so that no result waits for the planning of what follows it.
        while unit.cost < self.grain / 2.0 && unit.tasks.len() < MOST_TASKS_PER_UNIT {
            self.walk.control.check()?;
            match self.pending.pop() {
                None => break,
                Some(Pending::Priced(task, cost)) => {
                    unit.cost += cost;
                    unit.tasks.push(task);
                }
                Some(Pending::Task(task)) => match self.price(&task)? {
                    Some(cost) => self.pending.push(Pending::Priced(task, cost)),
                    None => self.split(task)?,
                },
                Some(Pending::Cutting(path, span, width)) => self.cut_children(path, span, width)?,
            }
        }
        Ok(Some(unit).filter(|unit| !unit.tasks.is_empty()))
    }

    /// The task's cost, if that is within the grain.
    fn price(&self, task: &Task) -> Result<Option<f64>> {
        let estimate = self.walk.estimate(task, self.prices, self.grain)?;
        Ok((estimate.complete && estimate.cost <= self.grain).then_some(estimate.cost))
    }

    fn push(&mut self, path: &Path, piece: Piece) {
        self.pending.push(Pending::Task(Task { path: path.clone(), piece }));
    }

    fn split(&mut self, Task { path, piece }: Task) -> Result<()> {
        let walk = self.walk;
        match piece {
            Piece::Whole(power_limit) => {
                let branches = walk.tree.branches(path.top());
                for span in [branches.children, branches.abundant_children].into_iter().flatten() {
                    self.push(&path, Piece::Children(span));
                }
                if branches.repeat_grows
                    && let Some((child, power_limit)) = walk.repeat_child(&path, power_limit)?
                {
                    self.push(&path.with(child), Piece::Whole(power_limit));
                }
                if branches.repeat_ends {
                    self.push(&path, Piece::RepeatEnd);
                }
                branches.last.into_iter().flatten().rev().for_each(|span| self.push(&path, Piece::Last(span)));
            }
            Piece::Children(span) if span.amplitude.is_some_and(|amplitude| amplitude <= WIDEST_LISTED_AMPLITUDE) => {
                let (mut primes, first) = (walk.ascending(path.top(), &span)?, self.pending.len());
                while let Some(factor) = primes.next()? {
                    self.push_child(&path, factor)?;
                }
                self.pending[first..].reverse();
            }
            Piece::Children(span) => {
                let span = walk.resolve(path.top(), &span)?;
                self.pending.push(Pending::Cutting(path, span, Nat::ONE));
            }
            Piece::Last(span) => self.cut_last(path, span)?,
            Piece::RepeatEnd => self.pending.push(Pending::Priced(Task { path, piece }, self.grain)),
        }
        Ok(())
    }

    fn push_child(&mut self, path: &Path, factor: crate::number::Factor) -> Result<()> {
        if let Some(child) = self.walk.admit(path, path.top().with(factor))? {
            self.push(&path.with(child), Piece::Whole(None));
        }
        Ok(())
    }

    /// Takes the first children off a span: as many as fit the grain, or else the first one alone, to be split in turn.
    fn cut_children(&mut self, path: Path, span: Span, width: Nat) -> Result<()> {
        let least = Nat::from(2 * span.low.rough_ln() as u64);
        let width = width.max(least.clone());
        let Some(head) = span.part(&span.low, &(&span.low + &width)) else { return Ok(()) };
        let task = Task { path: path.clone(), piece: Piece::Children(head.clone()) };
        // A fan's children must stay children, since their bounds are gathered as a fan.
        let is_fan = self.prices.fans && self.walk.tree.fan(path.top()).is_some();
        let price = self.price(&task)?.or((is_fan && width == least).then_some(self.grain));
        let rest = |from: &Nat, width: Nat| {
            span.part(from, &span.high).map(|rest| Pending::Cutting(path.clone(), rest, width))
        };
        if let Some(cost) = price {
            let growth = (self.grain * 12.0 / cost.max(1.0)).clamp(16.0, 64.0) as u64;
            self.pending.extend(rest(&head.high, width * growth / 16));
            self.pending.push(Pending::Priced(task, cost));
        } else if width > least {
            self.pending.extend(rest(&span.low, width / 3));
        } else {
            let walk = self.walk;
            if let Some(factor) = walk.ascending(path.top(), &span)?.next()? {
                self.pending.extend(rest(&factor.prime, least));
                self.push_child(&path, factor)?;
            }
        }
        Ok(())
    }

    /// Takes the greatest last primes off a span.
    fn cut_last(&mut self, path: Path, mut span: Span) -> Result<()> {
        let price = |span: &Span| (self.prices.last_primes)(self.walk.tree, path.top(), span);
        if span.amplitude.is_none_or(|amplitude| amplitude > WIDEST_LISTED_AMPLITUDE) {
            span = Span { cut: true, ..self.walk.resolve(path.top(), &span)? };
            let (mut width, least) = (&span.high - &span.low, Nat::from(16 * span.high.rough_ln() as u64));
            let top = |width: &Nat| Span { low: &span.high - width, ..span.clone() };
            while width > least && price(&top(&width)) > self.grain {
                // A span can be astronomically wide.
                width = if width.bits() > 70 { u64::MAX.into() } else { width / 2 };
            }
            let top = top(&width);
            let rest = span.part(&span.low, &top.low);
            self.pending.extend(rest.map(|rest| Pending::Task(Task { path: path.clone(), piece: Piece::Last(rest) })));
            span = top;
        }
        let cost = price(&span);
        self.pending.push(Pending::Priced(Task { path, piece: Piece::Last(span) }, cost));
        Ok(())
    }
}

impl Iterator for Plan<'_> {
    type Item = Result<Unit>;

    fn next(&mut self) -> Option<Result<Unit>> {
        self.next_unit().transpose()
    }
}
