//! The tree's units in format 1. Frozen: a change to any number here misreads stored jobs.

use super::prices::{self, Prices};
use crate::base::{error::Result, nat::Nat};
use crate::tree::address::{Interval, Place};
use crate::tree::{Node, Path, Piece, Span, Task, Walk};

enum Pending {
    Task(Task),
    Cutting(Path, Span, Nat),
    Priced(Task, f64),
}

struct Cuts<'a> {
    walk: Walk<'a>,
    prices: Prices,
    grain: f64,
    pending: Vec<Pending>,
}

/// The addresses of the first `wanted` units, or of all if they are fewer. After them comes the rest, as one.
pub fn units(walk: Walk, prices: Prices, grain: f64, wanted: usize) -> Result<Vec<Interval>> {
    let (mut cuts, mut starts) =
        (Cuts { walk, prices, grain, pending: vec![Pending::Task(walk.whole())] }, vec![Place::START]);
    cuts.next_unit()?;
    while starts.len() <= wanted
        && let Some(start) = cuts.next_unit()?
    {
        starts.push(start);
    }
    let ends = starts.iter().skip(1).cloned().chain([Place::end()]);
    Ok(starts.iter().cloned().zip(ends).map(|(from, to)| Interval { from, to }).collect())
}

impl Cuts<'_> {
    /// Where the next unit begins.
    fn next_unit(&mut self) -> Result<Option<Place>> {
        let (mut start, mut tasks, mut cost) = (None, 0, 0.0);
        while cost < self.grain / 2.0 && tasks < 256 {
            self.walk.control.check()?;
            match self.pending.pop() {
                None => break,
                Some(Pending::Priced(task, price)) => {
                    start.get_or_insert_with(|| self.walk.place(&task.path, task.piece.step()));
                    (tasks, cost) = (tasks + 1, cost + price);
                }
                Some(Pending::Task(task)) => match prices::of_task(self.walk, &task, self.prices, self.grain)? {
                    Some(price) => self.pending.push(Pending::Priced(task, price)),
                    None => self.split(task)?,
                },
                Some(Pending::Cutting(path, span, width)) => self.cut_children(path, span, width)?,
            }
        }
        Ok(start)
    }

    fn push(&mut self, path: &Path, piece: Piece) {
        self.pending.push(Pending::Task(Task { path: path.clone(), piece }));
    }

    fn push_node(&mut self, path: &Path, child: Option<Node>) {
        child.into_iter().for_each(|child| self.push(&path.with(child), Piece::Whole));
    }

    fn split(&mut self, Task { path, piece }: Task) -> Result<()> {
        let (walk, first) = (self.walk, self.pending.len());
        match piece {
            Piece::Whole => {
                let branches = walk.tree.branches(path.top());
                branches.last.into_iter().flatten().for_each(|span| self.push(&path, Piece::Last(span)));
                branches.repeat_ends.then(|| self.push(&path, Piece::RepeatEnd));
                self.push_node(&path, if branches.repeat_grows { walk.repeat_child(&path)? } else { None });
                [branches.abundant_children, branches.children]
                    .into_iter()
                    .flatten()
                    .for_each(|span| self.push(&path, Piece::Children(span)));
            }
            Piece::Children(span) if span.amplitude.is_some_and(|amplitude| amplitude <= 256) => {
                let mut primes = walk.ascending(path.top(), &span)?;
                while let Some(factor) = primes.next()? {
                    self.push_node(&path, walk.child(&path, factor)?);
                }
            }
            Piece::Children(span) => {
                self.pending.push(Pending::Cutting(path.clone(), walk.resolve(path.top(), &span)?, Nat::ONE))
            }
            Piece::Last(span) => return self.cut_last(path, span),
            piece => self.pending.push(Pending::Priced(Task { path, piece }, self.grain)),
        }
        self.pending[first..].reverse();
        Ok(())
    }

    fn cut_children(&mut self, path: Path, span: Span, width: Nat) -> Result<()> {
        let (walk, least) = (self.walk, Nat::from(2 * span.low.rough_ln() as u64));
        let width = width.max(least.clone());
        let Some(head) = span.part(&span.low, &(&span.low + &width)) else { return Ok(()) };
        let task = Task { path: path.clone(), piece: Piece::Children(head.clone()) };
        let stays_whole = width == least && walk.tree.whole_fan(path.top()).is_some();
        let rest = |from: &Nat, width: Nat| {
            span.part(from, &span.high).map(|rest| Pending::Cutting(path.clone(), rest, width))
        };
        match prices::of_task(walk, &task, self.prices, self.grain)?.or(stays_whole.then_some(self.grain)) {
            Some(cost) => {
                self.pending.extend(rest(
                    &head.high,
                    width * (self.grain * 12.0 / cost.max(1.0)).clamp(16.0, 64.0) as u64 / 16,
                ));
                self.pending.push(Pending::Priced(task, cost));
            }
            None if width > least => self.pending.extend(rest(&span.low, width / 3)),
            None => {
                let Some(factor) = walk.ascending(path.top(), &span)?.next()? else { return Ok(()) };
                self.pending.extend(rest(&factor.prime, least));
                self.push_node(&path, walk.child(&path, factor)?);
            }
        }
        Ok(())
    }

    fn cut_last(&mut self, path: Path, mut span: Span) -> Result<()> {
        let price = |span: &Span| (self.prices)(self.walk.tree, path.top(), span);
        let mut rest = None;
        if span.amplitude.is_none_or(|amplitude| amplitude > 256) {
            span = Span { cut: true, ..self.walk.resolve(path.top(), &span)? };
            let (mut width, least) = (&span.high - &span.low, Nat::from(16 * span.high.rough_ln() as u64));
            while width > least && price(&Span { low: &span.high - &width, ..span.clone() }) > self.grain {
                width = if width.bits() > 70 { u64::MAX.into() } else { width / 2 };
            }
            rest = span.part(&span.low, &(&span.high - &width));
            span.low = &span.high - width;
        }
        let cost = price(&span);
        rest.into_iter().for_each(|rest| self.push(&path, Piece::Last(rest)));
        self.pending.push(Pending::Priced(Task { path, piece: Piece::Last(span) }, cost));
        Ok(())
    }
}
