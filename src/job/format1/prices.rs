//! The prices and the sampling that format 1 cut the tree by. Frozen: a change to any number here misreads stored jobs.

use crate::base::{error::Result, nat::Nat};
use crate::number::Factor;
use crate::primes::Scan;
use crate::search::method::{fills_amplitude, is_counted_directly, weight_of_count, weight_of_prime};
use crate::tree::{Node, Path, Piece, Span, Task, Tree, Walk};

pub type Prices = fn(&Tree, &Node, &Span) -> f64;

fn rough_count(span: &Span) -> f64 {
    let count = (&span.high - &span.low).float() / span.high.rough_ln();
    span.amplitude.map_or(count, |amplitude| count.min(amplitude as f64))
}

fn of_census(tree: &Tree, node: &Node, span: &Span) -> f64 {
    let (count, per_prime) = (rough_count(span), weight_of_prime(&span.high));
    match () {
        _ if tree.sought.keeps_all(node, span) || span.amplitude.is_some() => count * (per_prime + 100.0),
        _ if !node.is_deficient() => count * (per_prime + 3000.0),
        _ => {
            150.0 + 80.0 * count.min(100.0) + count * if span.high.word().is_some() { 0.3 } else { per_prime / 2000.0 }
        }
    }
}

pub fn of_list(tree: &Tree, node: &Node, span: &Span) -> f64 {
    of_census(tree, node, span) + if tree.sought.keeps_all(node, span) { rough_count(span) } else { 0.0 } * 300.0
}

pub fn of_count(tree: &Tree, node: &Node, span: &Span) -> f64 {
    match () {
        _ if !tree.sought.keeps_all(node, span) => of_census(tree, node, span),
        _ if !(span.cut || is_counted_directly(span)) || fills_amplitude(node, span).is_some() => 20.0,
        _ if span.amplitude.is_some() => of_census(tree, node, span).min(weight_of_count(&span.low, &node.center)),
        _ => weight_of_count(&span.low, &span.high),
    }
}

/// A task's cost, if that is at most `limit` and the sample was complete.
pub fn of_task(walk: Walk, task: &Task, prices: Prices, limit: f64) -> Result<Option<f64>> {
    let (mut sampler, mut path) =
        (Sampler { walk, prices, limit, samples: 0, cost: 0.0, complete: true }, task.path.clone());
    match &task.piece {
        Piece::Whole => sampler.node(&mut path, 1.0)?,
        Piece::Last(span) => sampler.cost = prices(walk.tree, path.top(), span),
        Piece::Children(span) => sampler.children(&mut path, span, 1.0)?,
        _ => sampler.cost = 80.0,
    }
    Ok((sampler.complete && sampler.cost <= limit).then_some(sampler.cost))
}

struct Sampler<'a> {
    walk: Walk<'a>,
    prices: Prices,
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
        let (tree, node) = (self.walk.tree, path.top());
        let words = node.sigma.bits() / 64;
        self.samples += 1 + words;
        self.cost += if node.sigma.bits() > 1 << 21 { f64::INFINITY } else { weight * 80.0 * f64::from(1 + 8 * words) };
        if !self.goes_on() {
            return Ok(());
        }
        let branches = tree.branches(node);
        branches.last.iter().flatten().for_each(|span| self.cost += weight * (self.prices)(tree, node, span));
        let bits = u64::from(node.center.bits() + 1) << tree.left(node).1.unwrap_or(0).min(20);
        if branches.repeat_grows
            && (!tree.bounds_exponents(node) || u64::from(node.power_sigma.bits()) <= bits.min(4096))
        {
            self.child(path, path.top().repeated(), weight)?;
        }
        [&branches.abundant_children, &branches.children]
            .into_iter()
            .flatten()
            .try_for_each(|span| self.children(path, span, weight))
    }

    fn child(&mut self, path: &mut Path, mut child: Node, mut weight: f64) -> Result<()> {
        if !child.is_deficient() {
            self.cost += weight * 80.0;
            if !path.top().is_deficient() {
                child.margin = &path.top().margin * &child.prime;
            } else if child.value > Nat::Word(100_000) {
                self.cost += weight * 80.0 * 20.0;
                weight *= 0.02;
            } else {
                let Some(weird) = self.walk.admit(path, child)? else { return Ok(()) };
                child = weird;
            }
        }
        path.under(child, |path| self.node(path, weight))
    }

    fn children(&mut self, path: &mut Path, span: &Span, weight: f64) -> Result<()> {
        let Some(fan) = self.walk.tree.whole_fan(path.top()) else { return self.bands(path, span, weight) };
        let (low, high) = (Nat::from(fan.low), Nat::from(fan.high));
        self.cost += span.part(&low, &high).map_or(0.0, |part| weight * rough_count(&part) * 3.0);
        [span.part(&span.low, &low), span.part(&high, &span.high)]
            .iter()
            .flatten()
            .try_for_each(|part| self.bands(path, part, weight))
    }

    fn bands(&mut self, path: &mut Path, span: &Span, weight: f64) -> Result<()> {
        let (center, spacing) = (path.top().center.clone(), span.low.rough_ln() as u64);
        let (mut low, mut high) = (span.low.clone(), span.high.clone());
        match span.amplitude.map(|amplitude| Nat::from(amplitude) * (spacing + 1)) {
            Some(reach) if low >= center => high = high.min(&center + reach),
            Some(reach) => low = low.max(center.minus(&reach)),
            None => {}
        }
        let mut exact = span.amplitude.is_none_or(|amplitude| amplitude > 16) && high.word().is_some();
        let mut true_children: u32 = if exact { 3 } else { 0 };
        while low < high && self.goes_on() {
            exact |= (true_children > 0 && low.clamped() < 100)
                || (low < center && &path.top().value * &low <= Nat::Word(100_000));
            true_children = true_children.saturating_sub(1);
            let (prime, end, share) = if std::mem::take(&mut exact) {
                let Some(prime) = Scan::up(low.clone(), high.clone(), self.walk.table, self.walk.control).next()?
                else {
                    break;
                };
                (prime.clone(), prime, weight)
            } else {
                let from_center = if low >= center { &low - &center } else { low.clone() };
                let is_narrow = span.amplitude.is_some_and(|amplitude| amplitude <= 16);
                let width = if is_narrow {
                    &high - &low
                } else {
                    (from_center * 3).max((spacing * 2).into()).min(&high - &low)
                };
                let end = &low + &width;
                (&low + &width / 3 + 1, end.clone(), weight * width.float() / end.rough_ln())
            };
            self.cost += share * weight_of_prime(&prime);
            self.child(path, path.top().with(Factor::new(prime, 1)), share)?;
            low = end;
        }
        Ok(())
    }
}
