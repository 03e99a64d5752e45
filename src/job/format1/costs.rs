//! The costs and the sampling that format 1 cut the tree by. Frozen: a change to any number here misreads stored jobs.

use super::rules;
use crate::base::narrow::saturating_u64;
use crate::base::{error::Result, nat::Nat};
use crate::count::method::{fills_amplitude, is_counted_directly, weight_of_count, weight_of_prime};
use crate::number::Factor;
use crate::prefix::{Node, Path, PrimeRange, Walk};
use crate::primes::PrimeScan;
use crate::routes::tree::{Piece, grow};

pub struct Task {
    pub path: Path,
    pub piece: Piece,
}

fn rough_count(range: &PrimeRange) -> f64 {
    let count = (&range.high - &range.low).to_f64() / range.high.rough_ln();
    range.amplitude.map_or(count, |amplitude| count.min(amplitude as f64))
}

fn of_census(walk: Walk, node: &Node, range: &PrimeRange) -> f64 {
    let count = rough_count(range);
    let per_prime = weight_of_prime(&range.high);
    match () {
        _ if node.keeps_all(walk.criteria, range) || range.amplitude.is_some() => count * (per_prime + 100.0),
        _ if !node.is_deficient() => count * (per_prime + 3000.0),
        _ => {
            150.0 + 80.0 * count.min(100.0) + count * if range.high.word().is_some() { 0.3 } else { per_prime / 2000.0 }
        }
    }
}

pub fn of_list(walk: Walk, node: &Node, range: &PrimeRange) -> f64 {
    of_census(walk, node, range) + if node.keeps_all(walk.criteria, range) { rough_count(range) } else { 0.0 } * 300.0
}

pub fn of_count(walk: Walk, node: &Node, range: &PrimeRange) -> f64 {
    match () {
        _ if !node.keeps_all(walk.criteria, range) => of_census(walk, node, range),
        _ if !(range.cut || is_counted_directly(range)) || fills_amplitude(node, range).is_some() => 20.0,
        _ if range.amplitude.is_some() => of_census(walk, node, range).min(weight_of_count(&range.low, node.center())),
        _ => weight_of_count(&range.low, &range.high),
    }
}

/// A task's cost, if that is at most `limit` and the sample was complete.
pub fn of_task(walk: Walk, task: &Task, limit: f64) -> Result<Option<f64>> {
    let mut sampler = Sampler { walk, limit, samples: 0, cost: 0.0, complete: true };
    let mut path = task.path.clone();
    match &task.piece {
        Piece::Whole => sampler.node(&mut path, 1.0)?,
        Piece::Last(range) => sampler.cost = walk.range_cost(path.top(), range),
        Piece::Children(range) => sampler.children(&mut path, range, 1.0)?,
        _ => sampler.cost = 80.0,
    }
    Ok((sampler.complete && sampler.cost <= limit).then_some(sampler.cost))
}

struct Sampler<'a> {
    walk: Walk<'a>,
    limit: f64,
    samples: u32,
    cost: f64,
    complete: bool,
}

impl Sampler<'_> {
    fn goes_on(&mut self) -> bool {
        let goes_on = self.cost <= self.limit && self.samples < 1_000_000;
        self.complete &= goes_on;
        goes_on
    }

    fn node(&mut self, path: &mut Path, weight: f64) -> Result<()> {
        self.walk.control.check()?;
        let walk = self.walk;
        let node = path.top();
        let words = node.sigma().bits() / 64;
        self.samples += 1 + words;
        self.cost +=
            if node.sigma().bits() > 1 << 21 { f64::INFINITY } else { weight * 80.0 * f64::from(1 + 8 * words) };
        if !self.goes_on() {
            return Ok(());
        }
        let branches = rules::branches(walk.criteria, node);
        branches.last.iter().flatten().for_each(|range| self.cost += weight * walk.range_cost(node, range));
        let bits = u64::from(node.center().bits() + 1) << node.distinct_left(walk.criteria).unwrap_or(0).min(20);
        if branches.repeat_grows
            && (!rules::bounds_exponents(walk.criteria, node) || u64::from(node.power_sigma().bits()) <= bits.min(4096))
        {
            self.child(path, path.top().repeated(), weight)?;
        }
        [&branches.abundant_children, &branches.children]
            .into_iter()
            .flatten()
            .try_for_each(|range| self.children(path, range, weight))
    }

    fn child(&mut self, path: &mut Path, mut child: Node, mut weight: f64) -> Result<()> {
        if !child.is_deficient() {
            self.cost += weight * 80.0;
            if !path.top().is_deficient() {
                child.findings_mut().margin = &path.top().findings().margin * child.prime();
            } else if *child.value() > Nat::Word(100_000) {
                self.cost += weight * 80.0 * 20.0;
                weight *= 0.02;
            } else {
                let Some(weird) = grow::admit(self.walk, path, child)? else { return Ok(()) };
                child = weird;
            }
        }
        path.under(child, |path| self.node(path, weight))
    }

    fn children(&mut self, path: &mut Path, range: &PrimeRange, weight: f64) -> Result<()> {
        let Some(curve) = rules::curve(self.walk, path.top()) else { return self.bands(path, range, weight) };
        let low = Nat::from(curve.low);
        let high = Nat::from(curve.high);
        self.cost += range.part(&low, &high).map_or(0.0, |part| weight * rough_count(&part) * 3.0);
        [range.part(&range.low, &low), range.part(&high, &range.high)]
            .iter()
            .flatten()
            .try_for_each(|part| self.bands(path, part, weight))
    }

    fn bands(&mut self, path: &mut Path, range: &PrimeRange, weight: f64) -> Result<()> {
        let center = path.top().center().clone();
        let spacing = saturating_u64(range.low.rough_ln());
        let mut low = range.low.clone();
        let mut high = range.high.clone();
        match range.amplitude.map(|amplitude| Nat::from(amplitude) * (spacing + 1)) {
            Some(reach) if low >= center => high = high.min(&center + reach),
            Some(reach) => low = low.max(center.saturating_sub(&reach)),
            None => {}
        }
        let mut exact = range.amplitude.is_none_or(|amplitude| amplitude > 16) && high.word().is_some();
        let mut true_children: u32 = if exact { 3 } else { 0 };
        while low < high && self.goes_on() {
            exact |= (true_children > 0 && low.saturating_u64() < 100)
                || (low < center && path.top().value() * &low <= Nat::Word(100_000));
            true_children = true_children.saturating_sub(1);
            let (prime, end, share) = if std::mem::take(&mut exact) {
                let Some(prime) =
                    PrimeScan::up(low.clone(), high.clone(), self.walk.table, self.walk.control).next()?
                else {
                    break;
                };
                (prime.clone(), prime, weight)
            } else {
                let from_center = if low >= center { &low - &center } else { low.clone() };
                let is_narrow = range.amplitude.is_some_and(|amplitude| amplitude <= 16);
                let width = if is_narrow {
                    &high - &low
                } else {
                    (from_center * 3).max((spacing * 2).into()).min(&high - &low)
                };
                let end = &low + &width;
                (&low + &width / 3 + 1, end.clone(), weight * width.to_f64() / end.rough_ln())
            };
            self.cost += share * weight_of_prime(&prime);
            self.child(path, path.top().with(Factor::new(prime, 1)), share)?;
            low = end;
        }
        Ok(())
    }
}
