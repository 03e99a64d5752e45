//! A range of children judged all at once, by the solutions of the node's own congruence, and when that pays.

use super::{Examined, Sifter, cofactor, lattice};
use crate::base::{control::Control, error::Result};
use crate::primes::PrimeTable;
use crate::tree::Span;
use std::ops::ControlFlow;

/// Nanoseconds, as measured: for a candidate of the progression, for one trial division over all candidates, and for the
/// test of a child with one more prime to come and with several.
const COST_PER_CANDIDATE: f64 = 6.0;
const COST_PER_TRIAL: f64 = 0.4;
const COST_PER_LAST_CHILD: f64 = 20.0;
const COST_PER_DEEP_CHILD: f64 = 200.0;

impl Sifter {
    /// Nanoseconds to judge the children of a span one by one.
    pub fn cost_by_children(&self, span: &Span) -> f64 {
        let deep = span.part(&span.low, &self.deep.into()).filter(|_| self.targets(span.high.clamped()).is_some());
        span.rough_count() * COST_PER_LAST_CHILD + deep.map_or(0.0, |deep| deep.rough_count() * COST_PER_DEEP_CHILD)
    }

    /// The last children of a span, if one progression judges them faster than they are judged one by one, and its cost.
    pub fn progression(&self, span: &Span, table_limit: u64) -> Option<(Span, f64)> {
        let (targets, room) =
            self.targets(span.high.clamped()).zip(self.room).filter(|_| self.progression_limit > 0.0)?;
        let candidates = room as f64 / self.sigma as f64 * (targets.high - targets.low + self.unit) as f64;
        let is_deep = candidates <= self.progression_limit && self.deep.min(span.high.clamped()) <= table_limit;
        let part = span.part(&if is_deep { 2 } else { self.deep.max(2) }.into(), &span.high)?;
        let trials = part.part(&part.low, &self.deep.into()).map_or(0.0, |deep| deep.rough_count());
        let cost = COST_PER_DEEP_CHILD + candidates * (COST_PER_CANDIDATE + trials * COST_PER_TRIAL);
        (cost < self.cost_by_children(&part) && self.targets(part.low.clamped() + 1).is_some()).then_some((part, cost))
    }

    /// The children of such a span that a solution of the congruence begins with, in ascending order.
    pub fn solve(
        &self,
        span: &Span,
        table: &PrimeTable,
        examined: &mut Examined,
        control: &Control,
    ) -> Result<Vec<u64>> {
        let (low, high) = (span.low.clamped(), span.high.clamped());
        let (targets, room) = self.targets(high).zip(self.room).expect("it has a progression");
        let (mut primes, deep) = (Vec::new(), self.deep.min(high));
        let least = (u128::from(low) + 1).pow(2) as i128;
        let _ = lattice::solutions(
            (self.sigma.into(), self.deficiency.into()),
            least..=room as i128,
            targets.low.into()..=targets.high.into(),
            |point| {
                examined.candidates += 1;
                if point.t % 2 == 1 && self.is_target(targets, point.abundance as u64) {
                    primes.extend(
                        cofactor::least_prime(point.t as u128, point.s as u128, low, deep, table)
                            .filter(|&p| p <= high),
                    );
                }
                if examined.candidates.is_multiple_of(1 << 16) && control.check().is_err() {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            },
        );
        examined.progressions += 1;
        primes.sort_unstable();
        primes.dedup();
        examined.visited += primes.len() as u64;
        control.check().map(|()| primes)
    }
}
