//! The tree's units in format 1. Frozen: a change to any number here misreads stored jobs.

use super::costs::{self, Task};
use super::rules;
use crate::base::checkpoints::{Address, Interval};
use crate::base::narrow::saturating_u64;
use crate::base::{error::Result, nat::Nat};
use crate::prefix::{Node, Path, PrimeRange, Walk, amplitude};
use crate::routes::tree::{Piece, grow, intervals};

enum Pending {
    Task(Task),
    Cutting(Path, PrimeRange, Nat),
    Costed(Task, f64),
}

struct Cuts<'a> {
    walk: Walk<'a>,
    unit_cost: f64,
    pending: Vec<Pending>,
}

/// The addresses of the first `wanted` units, or of all if they are fewer. After them comes the rest, as one.
pub fn units(walk: Walk, unit_cost: f64, wanted: usize) -> Result<Vec<Interval>> {
    let mut cuts =
        Cuts { walk, unit_cost, pending: vec![Pending::Task(Task { path: walk.root(), piece: Piece::Whole })] };
    let mut starts = vec![Address::START];
    cuts.next_unit()?;
    while starts.len() <= wanted
        && let Some(start) = cuts.next_unit()?
    {
        starts.push(start);
    }
    let ends = starts.iter().skip(1).cloned().chain([Address::end()]);
    Ok(starts.iter().cloned().zip(ends).map(|(from, to)| Interval { from, to }).collect())
}

impl Cuts<'_> {
    /// Where the next unit begins.
    fn next_unit(&mut self) -> Result<Option<Address>> {
        let mut start = None;
        let mut tasks = 0;
        let mut cost = 0.0;
        while cost < self.unit_cost / 2.0 && tasks < 256 {
            self.walk.control.check()?;
            match self.pending.pop() {
                None => break,
                Some(Pending::Costed(task, cost_of_task)) => {
                    start.get_or_insert_with(|| intervals::address(self.walk, &task.path, task.piece.step()));
                    tasks += 1;
                    cost += cost_of_task;
                }
                Some(Pending::Task(task)) => match costs::of_task(self.walk, &task, self.unit_cost)? {
                    Some(cost) => self.pending.push(Pending::Costed(task, cost)),
                    None => self.split(task)?,
                },
                Some(Pending::Cutting(path, range, width)) => self.cut_children(path, range, width)?,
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
        let walk = self.walk;
        let first = self.pending.len();
        match piece {
            Piece::Whole => {
                let branches = rules::branches(walk.criteria, path.top());
                branches.last.into_iter().flatten().for_each(|range| self.push(&path, Piece::Last(range)));
                branches.repeat_ends.then(|| self.push(&path, Piece::RepeatEnd));
                self.push_node(&path, if branches.repeat_grows { grow::repeat_child(walk, &path)? } else { None });
                [branches.abundant_children, branches.children]
                    .into_iter()
                    .flatten()
                    .for_each(|range| self.push(&path, Piece::Children(range)));
            }
            Piece::Children(range) if range.amplitude.is_some_and(|amplitude| amplitude <= 256) => {
                let mut primes = amplitude::ascending(walk, path.top(), &range)?;
                while let Some(factor) = primes.next()? {
                    self.push_node(&path, grow::child(walk, &path, factor)?);
                }
            }
            Piece::Children(range) => self.pending.push(Pending::Cutting(
                path.clone(),
                amplitude::resolve(walk, path.top(), &range)?,
                Nat::ONE,
            )),
            Piece::Last(range) => return self.cut_last(path, range),
            piece => self.pending.push(Pending::Costed(Task { path, piece }, self.unit_cost)),
        }
        self.pending[first..].reverse();
        Ok(())
    }

    fn cut_children(&mut self, path: Path, range: PrimeRange, width: Nat) -> Result<()> {
        let walk = self.walk;
        let least = Nat::from(2 * saturating_u64(range.low.rough_ln()));
        let width = width.max(least.clone());
        let Some(head) = range.part(&range.low, &(&range.low + &width)) else { return Ok(()) };
        let task = Task { path: path.clone(), piece: Piece::Children(head.clone()) };
        let stays_whole = width == least && rules::curve(walk, path.top()).is_some();
        let rest = |from: &Nat, width: Nat| {
            range.part(from, &range.high).map(|rest| Pending::Cutting(path.clone(), rest, width))
        };
        match costs::of_task(walk, &task, self.unit_cost)?.or(stays_whole.then_some(self.unit_cost)) {
            Some(cost) => {
                self.pending.extend(rest(
                    &head.high,
                    width * saturating_u64((self.unit_cost * 12.0 / cost.max(1.0)).clamp(16.0, 64.0)) / 16,
                ));
                self.pending.push(Pending::Costed(task, cost));
            }
            None if width > least => self.pending.extend(rest(&range.low, width / 3)),
            None => {
                let Some(factor) = amplitude::ascending(walk, path.top(), &range)?.next()? else { return Ok(()) };
                self.pending.extend(rest(&factor.prime, least));
                self.push_node(&path, grow::child(walk, &path, factor)?);
            }
        }
        Ok(())
    }

    fn cut_last(&mut self, path: Path, mut range: PrimeRange) -> Result<()> {
        let cost = |range: &PrimeRange| self.walk.range_cost(path.top(), range);
        let mut rest = None;
        if range.amplitude.is_none_or(|amplitude| amplitude > 256) {
            range = PrimeRange { cut: true, ..amplitude::resolve(self.walk, path.top(), &range)? };
            let mut width = &range.high - &range.low;
            let least = Nat::from(16 * saturating_u64(range.high.rough_ln()));
            while width > least && cost(&PrimeRange { low: &range.high - &width, ..range.clone() }) > self.unit_cost {
                width = if width.bits() > 70 { u64::MAX.into() } else { width / 2 };
            }
            rest = range.part(&range.low, &(&range.high - &width));
            range.low = &range.high - width;
        }
        let cost = cost(&range);
        rest.into_iter().for_each(|rest| self.push(&path, Piece::Last(rest)));
        self.pending.push(Pending::Costed(Task { path, piece: Piece::Last(range) }, cost));
        Ok(())
    }
}
