//! Cuts the tree into units of about equal cost, in tree order, one at a time.
//!
//! Each unit says what it covers, so the cuts may change from one run to the next.

use super::address::{Interval, Place};
use super::estimate::Prices;
use super::{Path, Piece, Span, Task, WIDEST_LISTED_AMPLITUDE, Walk};
use crate::base::{error::Result, nat::Nat};

const MOST_TASKS_PER_UNIT: usize = 256;

/// Some consecutive tasks.
pub struct Unit {
    pub interval: Interval,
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
    /// What no unit covers yet.
    left: Option<Interval>,
    /// Its tasks, the next one last. They are worked out when the first unit is asked for.
    pending: Option<Vec<Pending>>,
}

impl<'a> Plan<'a> {
    /// Units cost `grain` at most, but for single leaves that cannot be cut.
    pub fn new(walk: Walk<'a>, interval: Interval, prices: Prices, grain: f64) -> Plan<'a> {
        Plan { walk, prices, grain, left: Some(interval), pending: None }
    }

    fn pending(&mut self) -> &mut Vec<Pending> {
        self.pending.get_or_insert_default()
    }

    fn next_unit(&mut self, left: Interval) -> Result<Unit> {
        if self.pending.is_none() {
            self.pending = Some(self.walk.tasks(&left)?.into_iter().rev().map(Pending::Task).collect());
        }
        let (mut tasks, mut cost) = (Vec::new(), 0.0);
        // A unit that is half full goes at once, so that no result waits for the planning of what follows it.
        while cost < self.grain / 2.0 && tasks.len() < MOST_TASKS_PER_UNIT {
            self.walk.control.check()?;
            match self.pending().pop() {
                None => break,
                Some(Pending::Priced(task, price)) => {
                    cost += price;
                    tasks.push(task);
                }
                Some(Pending::Task(task)) => match self.price(&task)? {
                    Some(price) => self.pending().push(Pending::Priced(task, price)),
                    None => self.split(task)?,
                },
                Some(Pending::Cutting(path, span, width)) => self.cut_children(path, span, width)?,
            }
        }
        let Some(next) = self.next_place() else { return Ok(Unit { interval: left, tasks, cost }) };
        self.left = Some(Interval { from: next.clone(), to: left.to });
        Ok(Unit { interval: Interval { from: left.from, to: next }, tasks, cost })
    }

    fn next_place(&self) -> Option<Place> {
        Some(match self.pending.as_ref()?.last()? {
            Pending::Task(task) | Pending::Priced(task, _) => self.walk.place(&task.path, task.piece.step()),
            Pending::Cutting(path, span, _) => self.walk.place(path, Piece::Children(span.clone()).step()),
        })
    }

    /// The task's cost, if that is within the grain.
    fn price(&self, task: &Task) -> Result<Option<f64>> {
        let estimate = self.walk.estimate(task, self.prices, self.grain)?;
        Ok((estimate.complete && estimate.cost <= self.grain).then_some(estimate.cost))
    }

    fn push_node(&mut self, path: &Path, child: Option<super::Node>) {
        self.pending().extend(child.map(|child| Pending::Task(Task { path: path.with(child), piece: Piece::Whole })));
    }

    fn split(&mut self, Task { mut path, piece }: Task) -> Result<()> {
        let (walk, first) = (self.walk, self.pending().len());
        match piece {
            Piece::Whole => walk.grow(&mut path, |path, piece| {
                self.pending().push(Pending::Task(Task { path: path.clone(), piece }));
                Ok(())
            })?,
            Piece::Repeat => self.push_node(&path, walk.repeat_child(&path)?),
            Piece::Children(span) if span.amplitude.is_some_and(|amplitude| amplitude <= WIDEST_LISTED_AMPLITUDE) => {
                let mut primes = walk.ascending(path.top(), &span)?;
                while let Some(factor) = primes.next()? {
                    self.push_node(&path, walk.child(&path, factor)?);
                }
            }
            Piece::Children(span) => {
                let span = walk.resolve(path.top(), &span)?;
                self.pending().push(Pending::Cutting(path, span, Nat::ONE));
            }
            Piece::Fan(fan) if fan.high - fan.low > 1 => {
                let middle = fan.low.midpoint(fan.high);
                let half = |low, high| Pending::Task(Task { path: path.clone(), piece: Piece::Fan(fan.on(low, high)) });
                self.pending().extend([half(fan.low, middle), half(middle, fan.high)]);
            }
            Piece::Last(span) => return self.cut_last(path, span),
            piece => {
                let grain = self.grain;
                self.pending().push(Pending::Priced(Task { path, piece }, grain));
            }
        }
        self.pending()[first..].reverse();
        Ok(())
    }

    /// Takes the first children off a span: as many as fit the grain, or else the first one alone, to be split in turn.
    fn cut_children(&mut self, path: Path, span: Span, width: Nat) -> Result<()> {
        let least = Nat::from(2 * span.low.rough_ln() as u64);
        let width = width.max(least.clone());
        let Some(head) = span.part(&span.low, &(&span.low + &width)) else { return Ok(()) };
        let task = Task { path: path.clone(), piece: Piece::Children(head.clone()) };
        let rest = |from: &Nat, width: Nat| {
            span.part(from, &span.high).map(|rest| Pending::Cutting(path.clone(), rest, width))
        };
        let walk = self.walk;
        if let Some(cost) = self.price(&task)? {
            let growth = (self.grain * 12.0 / cost.max(1.0)).clamp(16.0, 64.0) as u64;
            self.pending().extend(rest(&head.high, width * growth / 16));
            self.pending().push(Pending::Priced(task, cost));
        } else if width > least {
            self.pending().extend(rest(&span.low, width / 3));
        } else if let Some(factor) = walk.ascending(path.top(), &span)?.next()? {
            self.pending().extend(rest(&factor.prime, least));
            self.push_node(&path, walk.child(&path, factor)?);
        }
        Ok(())
    }

    /// Takes the greatest last primes off a span.
    fn cut_last(&mut self, path: Path, mut span: Span) -> Result<()> {
        let (prices, tree) = (self.prices, self.walk.tree);
        let price = |span: &Span| prices(tree, path.top(), span);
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
            self.pending()
                .extend(rest.map(|rest| Pending::Task(Task { path: path.clone(), piece: Piece::Last(rest) })));
            span = top;
        }
        let cost = price(&span);
        self.pending().push(Pending::Priced(Task { path, piece: Piece::Last(span) }, cost));
        Ok(())
    }
}

impl Iterator for Plan<'_> {
    type Item = Result<Unit>;

    fn next(&mut self) -> Option<Result<Unit>> {
        self.left.take().map(|left| self.next_unit(left))
    }
}
