//! What a part of the tree will cost, from a sample of it.
//!
//! Children are sampled in bands that widen away from the center. Costs are rough nanoseconds. They come from integers
//! and exactly rounded float operations alone, so that shards on machines that share no folder still deal the work alike.

use super::{Node, Path, Piece, Span, Task, Tree, Walk};
use crate::base::{digest::scramble, error::Result, nat::Nat};
use crate::number::Factor;
use crate::primes::{Scan, range::cost_of_prime};

const COST_PER_NODE: f64 = 80.0;
const COST_PER_SIFTED_NODE: f64 = 2500.0;
/// Of a pruned tree, an estimate follows one path for so much of its limit, and at least and at most so many.
const COST_PER_PATH: f64 = 1e6;
const PATHS: (f64, f64) = (16.0, 2000.0);
/// The children of a band that are judged, to tell which share of it is dismissed.
const JUDGED_PER_BAND: u32 = 4;
/// A prime this close to the center gives a child of unusually small deficiency.
const CLOSE: u64 = 2;
const SHARE_OF_REPEAT: f64 = 0.25;
const COST_PER_FAN_CHILD: f64 = 3.0;
/// An estimate looks at no more nodes than this.
const MOST_SAMPLES: u32 = 1_000_000;
/// The least children can outweigh each other in any order, so this many below this prime are all taken as they are.
const TRUE_CHILDREN: (u32, u64) = (3, 100);
/// Nodes this long are taken to cost more than any limit.
const LONGEST_NODE_BITS: u32 = 1 << 21;
/// Abundant children below this are decided. Of larger ones, a small share is taken to be weird.
const LARGEST_DECIDED: u64 = 100_000;
const SHARE_OF_WEIRD: f64 = 0.02;

/// What a visitor costs for a span of last primes.
pub type Prices = fn(&Tree, &Node, &Span) -> f64;

#[derive(Clone, Debug, Default)]
pub struct Estimate {
    pub cost: f64,
    /// False if the sampling ended early, so that the cost is only a part of the whole.
    pub complete: bool,
    /// The greatest end of a span of last primes that the sample met.
    pub largest_bound: Nat,
}

struct Sampler<'a> {
    walk: &'a Walk<'a>,
    prices: Prices,
    limit: f64,
    samples: u32,
    /// The samples after which the current subtree is left.
    allowance: u32,
    /// Whether each subtree must leave samples for those after it.
    shares: bool,
    /// The paths that the current subtree may take, where it is pruned.
    paths: f64,
    estimate: Estimate,
}

impl Walk<'_> {
    /// Estimates a task, and stops as soon as the cost passes `limit`.
    pub fn estimate(&self, task: &Task, prices: Prices, limit: f64) -> Result<Estimate> {
        self.sample(task, prices, limit, false, (limit / COST_PER_PATH).clamp(PATHS.0, PATHS.1))
    }

    /// Estimates the whole tree. If it is too large for a full sample, one spread over all its parts is taken.
    pub fn estimate_whole(&self, prices: Prices, limit: f64) -> Result<Estimate> {
        let first = self.sample(&self.whole(), prices, limit, false, PATHS.1)?;
        if first.complete || first.cost > limit {
            Ok(first)
        } else {
            self.sample(&self.whole(), prices, limit, true, PATHS.1)
        }
    }

    fn sample(&self, task: &Task, prices: Prices, limit: f64, shares: bool, paths: f64) -> Result<Estimate> {
        let estimate = Estimate { cost: 0.0, complete: true, largest_bound: Nat::ZERO };
        let mut sampler =
            Sampler { walk: self, prices, limit, samples: 0, allowance: MOST_SAMPLES, shares, paths, estimate };
        sampler.piece(&mut task.path.clone(), task.piece.clone(), 1.0)?;
        Ok(sampler.estimate)
    }
}

impl Sampler<'_> {
    fn goes_on(&mut self) -> bool {
        let goes_on = self.estimate.cost <= self.limit && self.samples < self.allowance;
        self.estimate.complete &= goes_on;
        goes_on
    }

    fn piece(&mut self, path: &mut Path, piece: Piece, weight: f64) -> Result<()> {
        match piece {
            Piece::Whole => return self.node(path, weight),
            Piece::Last(span) => {
                self.estimate.cost += weight * (self.prices)(self.walk.tree, path.top(), &span);
                self.estimate.largest_bound = (&self.estimate.largest_bound).max(&span.high).clone();
            }
            Piece::Repeat if self.walk.tree.is_pruned(path.top()) && self.is_plausible(path.top()) => {
                return self.sifted_repeat(path, weight);
            }
            Piece::Repeat if self.is_plausible(path.top()) => return self.child(path, path.top().repeated(), weight),
            Piece::RepeatEnd | Piece::Repeat => {}
            Piece::Children(span) if path.top().sifter.is_some() => return self.sifted(path, &span, weight),
            Piece::Children(span) => return self.bands(path, &span, weight),
            Piece::Fan(_) if !self.walk.tree.sought.sums_fans => {}
            Piece::Fan(fan) => self.estimate.cost += weight * Span::of(&fan).rough_count() * COST_PER_FAN_CHILD,
        }
        Ok(())
    }

    /// In place of the exact rule on exponents: each prime to come about squares the center.
    fn is_plausible(&self, node: &Node) -> bool {
        let bits = u64::from(node.center.bits() + 1) << self.walk.tree.left(node).1.unwrap_or(0).min(20);
        !self.walk.tree.bounds_exponents(node) || u64::from(node.power_sigma.bits()) <= bits.min(4096)
    }

    fn node(&mut self, path: &mut Path, weight: f64) -> Result<()> {
        let bits = path.top().sigma.bits();
        self.samples += 1 + bits / 64;
        let is_sifted = self.walk.tree.is_sifted(path.top());
        self.estimate.cost +=
            weight * if is_sifted { COST_PER_SIFTED_NODE } else { COST_PER_NODE * f64::from(1 + 8 * (bits / 64)) };
        if bits > LONGEST_NODE_BITS {
            self.estimate.cost = f64::INFINITY;
        }
        if self.goes_on() { self.walk.grow(path, |path, piece| self.piece(path, piece, weight)) } else { Ok(()) }
    }

    fn child(&mut self, path: &mut Path, mut child: Node, mut weight: f64) -> Result<()> {
        if !child.is_deficient() {
            self.estimate.cost += weight * COST_PER_NODE;
            if !path.top().is_deficient() {
                child.margin = &path.top().margin * &child.prime;
            } else if child.value > Nat::Word(LARGEST_DECIDED) {
                self.estimate.cost += weight * COST_PER_NODE * 20.0;
                weight *= SHARE_OF_WEIRD;
            } else {
                let Some(weird) = self.walk.admit(path, child)? else { return Ok(()) };
                child = weird;
            }
        }
        path.under(child, |path| self.subtree(path, weight))
    }

    fn subtree(&mut self, path: &mut Path, weight: f64) -> Result<()> {
        let allowance = self.allowance;
        self.allowance -= if self.shares { allowance.saturating_sub(self.samples) / 4 } else { 0 };
        self.node(path, weight)?;
        self.allowance = allowance;
        Ok(())
    }

    /// A repeat in a pruned tree gets a share of the paths, and where that is less than one, it is followed by chance.
    fn sifted_repeat(&mut self, path: &mut Path, weight: f64) -> Result<()> {
        let (node, paths) = (path.top(), self.paths);
        let share = if node.prime == Nat::Word(2) { paths } else { paths * SHARE_OF_REPEAT };
        if ((scramble(node.sigma.wide() as u64) >> 40) as f64) < share * (1 << 24) as f64 {
            self.paths = share.max(1.0);
            self.child(path, path.top().repeated(), weight / share.min(1.0))?;
            self.paths = paths;
        }
        Ok(())
    }

    /// The children of a pruned node. Such a tree is deep and uneven, so the bands share the paths that are left, and where
    /// those are too few, some bands stand for all. Which children are dismissed depends on their being true primes.
    fn sifted(&mut self, path: &mut Path, span: &Span, weight: f64) -> Result<()> {
        let (Walk { table, control, .. }, sifter) = (self.walk, path.top().sifter.clone().expect("the node is sifted"));
        let (solved, cost) =
            sifter.progression(span, u64::MAX).map_or((span.high.clone(), 0.0), |(solved, cost)| (solved.low, cost));
        let judged = span.part(&span.low, &solved);
        self.estimate.cost += weight * (cost + judged.as_ref().map_or(0.0, |span| sifter.cost_by_children(span)));
        self.estimate.largest_bound = (&self.estimate.largest_bound).max(&solved).clone();
        let Some(span) = judged else { return Ok(()) };
        let (center, least) = (path.top().center.clamped(), 2 * span.low.rough_ln() as u64);
        let widen = |&low: &u64| {
            (low < span.high.clamped())
                .then(|| (low + (2 * (low - center)).clamp(least, low / 2 + least)).min(span.high.clamped()))
        };
        let ends: Vec<u64> = std::iter::successors(Some(span.low.clamped()), widen).collect();
        let (paths, share) = (self.paths, self.paths / (ends.len() - 1) as f64);
        let mixed = scramble(path.top().value.clamped() ^ span.low.clamped());
        let mut due = (mixed >> 40) as f64 / (1 << 24) as f64;
        for band in ends.windows(2) {
            // The children next to the center can outweigh all others, so they are not left to chance where they are cheap to follow.
            let is_leaf = self.walk.tree.left(path.top()).0 == Some(2);
            let is_even = path.top().value.clamped().is_multiple_of(2);
            let is_close =
                || is_even && (center + 1..=center + CLOSE).any(|p| p > band[0] && machine_prime::is_prime(p));
            let share = if band[0] < center + 8 * least && (is_leaf || is_close()) {
                share.max(f64::from(JUDGED_PER_BAND))
            } else {
                share
            };
            due += share;
            if due < 1.0 || !self.goes_on() {
                continue;
            }
            due = due.fract();
            let (width, mut kept) = (band[1] - band[0], Vec::new());
            let from = if width <= 4 * least { band[0] } else { band[0] + (mixed >> 8) % (width - 3 * least) };
            let (mut primes, mut end) = (Scan::up(from.into(), band[1].into(), table, control), band[1]);
            for judged in 1..=JUDGED_PER_BAND {
                let Some(prime) = primes.next()? else { break };
                end = if judged == JUDGED_PER_BAND { prime.clamped() } else { end };
                kept.extend(Some(prime).filter(|prime| sifter.would_keep(prime.clamped())));
            }
            // A narrow band has few children, of which the first outweighs the others. So each is taken if paths allow.
            let taken = if share >= kept.len() as f64 && from == band[0] {
                &kept[..]
            } else {
                &kept[(mixed >> 20) as usize % kept.len().max(1)..][..kept.len().min(1)]
            };
            for prime in taken {
                let stands_for =
                    width as f64 / (end - from) as f64 * kept.len() as f64 / taken.len() as f64 / share.min(1.0);
                self.paths = (share / taken.len() as f64).max(1.0);
                let child = self
                    .walk
                    .child(path, Factor::new(prime.clone(), 1))?
                    .expect("a child above the center is deficient");
                self.child(path, child, weight * stands_for)?;
            }
        }
        self.paths = paths;
        Ok(())
    }

    fn bands(&mut self, path: &mut Path, span: &Span, weight: f64) -> Result<()> {
        let (center, spacing) = (path.top().center.clone(), span.low.rough_ln());
        let weight_of = |low: &Nat, high: &Nat| weight * (high - low).float() / high.rough_ln();
        let (mut low, mut high) = (span.low.clone(), span.high.clone());
        if let Some(amplitude) = span.amplitude {
            let reach = Nat::from(amplitude) * (spacing as u64 + 1);
            (low, high) =
                if low >= center { (low, high.min(&center + reach)) } else { (low.max(center.minus(&reach)), high) };
        }
        // The first child outweighs the others, so it is the true one where that is cheap. So are the least abundant ones.
        let mut exact = span.amplitude.is_none_or(|amplitude| amplitude > 16) && high.word().is_some();
        let mut true_children = if exact { TRUE_CHILDREN.0 } else { 0 };
        while low < high && self.goes_on() {
            exact |= true_children > 0 && low.clamped() < TRUE_CHILDREN.1;
            true_children = true_children.saturating_sub(1);
            exact |= low < center && &path.top().value * &low <= Nat::Word(LARGEST_DECIDED);
            let (prime, end, weight) = if std::mem::take(&mut exact) {
                let Some(prime) = Scan::up(low.clone(), high.clone(), self.walk.table, self.walk.control).next()?
                else {
                    break;
                };
                (prime.clone(), prime, weight)
            } else {
                let from_center = if low >= center { &low - &center } else { low.clone() };
                let width = match span.amplitude {
                    Some(..=16) => &high - &low,
                    _ => (from_center * 3).max((spacing as u64 * 2).into()).min(&high - &low),
                };
                let end = &low + &width;
                // A stand-in for a prime need only be odd, which the pruning relies on.
                let is_pruned = self.walk.tree.sought.progression_limit.is_some();
                let stand_in = &low + width / 3 + 1;
                (if is_pruned { stand_in / 2 * 2 + 1 } else { stand_in }, end.clone(), weight_of(&low, &end))
            };
            self.estimate.cost += weight * cost_of_prime(&prime);
            if path.top().has_plain_child(&prime) {
                path.under_new(Factor::new(prime, 1), |path| self.subtree(path, weight))?;
            } else {
                self.child(path, path.top().with(Factor::new(prime, 1)), weight)?;
            }
            low = end;
        }
        Ok(())
    }
}
