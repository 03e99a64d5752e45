//! The pruning: which children of a node can have a number under them that is sought.
//!
//! It only ever chooses among children, so order, options, jobs and shards are as they would be without it. A child is
//! dismissed when the abundance of every such number would have to be small, and the congruence shows that none is.
//! `docs/mathematics.md` has the proofs. Floats only choose between two ways that give the same answer.

mod child;
mod cofactor;
mod examined;
mod lattice;
mod long;
mod progression;
mod reach;
#[cfg(test)]
mod tests;

use super::{Node, Path, Span, Tree};
use crate::base::nat::Nat;
use crate::subset_sum::solid::Solid;
use std::sync::Arc;

pub use examined::Examined;

/// Below these, no arithmetic here or in `lattice` overflows.
const LARGEST_SIGMA: u64 = 1 << 62;
const LONGEST_BOUND_BITS: u32 = 120;
const LARGEST_TARGET: u64 = 1 << 40;
/// A leaf with fewer integers than this among its last primes is not worth working out its holes.
const NARROWEST_LEAF: u64 = 20_000;
/// Finding holes may take this many runs of sums, one more for each integer among the children, and one for so many
/// among the last primes.
const RUNS_PER_NODE: u64 = 200;
const LAST_PRIMES_PER_RUN: u64 = 500;

/// The abundances that a number under some children may have, if it is sought. All are multiples of the node's unit.
#[derive(Clone, Copy, Debug)]
struct Targets {
    low: u64,
    high: u64,
    /// Whether they must also lie in the node's holes.
    in_holes: bool,
}

/// A deficient node m in machine words, with all that its children are judged by.
#[derive(Debug)]
pub struct Sifter {
    value: u64,
    sigma: u64,
    deficiency: u64,
    center: u64,
    /// m without its twos.
    odd: u64,
    /// gcd(σ, 2m), which divides the abundance of every number under the children.
    unit: u64,
    /// The most that m may be multiplied by.
    room: Option<u128>,
    /// A child above this takes just one more prime.
    deep: u64,
    solid: Option<Arc<Solid>>,
    /// The children in `(low, high]` inherit the holes, and so does all under them.
    tame: (u64, u64),
    /// The targets under those children, and under the others. `None` under those means that there are none.
    tame_targets: Option<Targets>,
    asked: Option<Targets>,
    /// The most candidates for which a progression with trial divisions is taken.
    progression_limit: f64,
}

fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

impl Node {
    /// Whether its σ is short enough for the pruning's arithmetic in words.
    #[inline]
    pub fn is_short(&self) -> bool {
        self.sigma < Nat::Word(LARGEST_SIGMA)
    }
}

impl Tree {
    /// Whether the pruning applies to the node.
    #[inline]
    pub(super) fn is_pruned(&self, node: &Node) -> bool {
        self.sought.progression_limit.is_some()
            && !self.has_amplitude()
            && node.is_deficient()
            && node.omega > 0
            && node.deficiency < node.sigma
            // A number that goes on after an abundant prefix, under a child of m, has an abundance of σ at least.
            && (self.sought.is_primitive() || self.sought.abundance.as_ref().is_some_and(|asked| asked.high < node.sigma))
    }

    /// Whether its children are judged, which is done in words.
    #[inline]
    pub(super) fn is_sifted(&self, node: &Node) -> bool {
        self.is_pruned(node) && node.is_short()
    }

    /// The node's holes: those that it inherits, less what its own prime fills. They are worth more with more `children`.
    fn solid(&self, path: &Path, children: u64) -> Option<Arc<Solid>> {
        let (node, most_runs) = (path.top(), (RUNS_PER_NODE + children.min(1 << 20)) as usize);
        match &node.inherited {
            _ if !self.sought.is_weird() => None,
            Some(solid) if Nat::Word(solid.start) <= node.prime => Some(solid.clone()),
            Some(solid) => Some(solid.narrowed(&path.number().factors, most_runs).map_or(solid.clone(), Arc::new)),
            None => Solid::of(&path.number().factors, most_runs).map(Arc::new),
        }
    }

    /// Judges a node whose last primes and children would be these, and narrows both.
    /// The children come back in parts, each of which is judged by one rule.
    pub(super) fn sift(
        &self,
        path: &Path,
        last: &mut Option<Span>,
        children: Option<Span>,
    ) -> (Option<Sifter>, [Option<Span>; 3]) {
        let node = path.top();
        let (value, sigma, deficiency) = (node.value.clamped(), node.sigma.clamped(), node.deficiency.clamped());
        let room = self
            .largest
            .as_ref()
            .filter(|largest| largest.bits() <= LONGEST_BOUND_BITS)
            .map(|largest| largest.wide() / u128::from(value));
        let gain = reach::shortfall(sigma, deficiency);
        let children = match children {
            Some(span) if span.high > Nat::Word(LARGEST_SIGMA) => return (None, [Some(span), None, None]),
            span => span.and_then(|span| {
                let high = room.map_or(span.high.clamped(), |room| {
                    reach::last_prime(room, gain, span.low.clamped(), span.high.clamped())
                });
                span.part(&span.low, &high.into())
            }),
        };
        *last = last.take().and_then(|span| match &path.0[..] {
            [.., Node { sifter: Some(parent), .. }, _] if node.exponent == 1 => parent.narrowed_under(node, span),
            _ => Some(span),
        });
        let is_wide = |span: &Span| &span.high - &span.low > Nat::Word(NARROWEST_LEAF);
        if children.is_none()
            && !last.as_ref().is_some_and(|span| is_wide(span) || (node.inherited.is_some() && node.exponent > 1))
        {
            return (None, Default::default());
        }
        let width = |span: &Option<Span>| span.as_ref().map_or(0, |span| (&span.high - &span.low).clamped());
        let by_size = room.map_or(u64::MAX, |room| Nat::from_wide(room).root(3).clamped());
        let mut sifter = Sifter {
            value,
            sigma,
            deficiency,
            center: node.center.clamped(),
            odd: value >> value.trailing_zeros(),
            unit: gcd(sigma, deficiency),
            room,
            deep: if self.left(node).0 == Some(2) { 0 } else { by_size },
            solid: self.solid(path, width(&children).saturating_add(width(last) / LAST_PRIMES_PER_RUN)),
            tame: (0, 0),
            tame_targets: None,
            asked: None,
            progression_limit: self.sought.progression_limit.unwrap_or(0) as f64,
        };
        *last = last.take().and_then(|span| sifter.narrowed_last(span));
        let Some(span) = children else { return (None, Default::default()) };
        let (low, high) = (span.low.clamped(), span.high.clamped());
        let asked = self.sought.abundance.as_ref().map(|asked| (asked.low.clamped(), asked.high.clamped()));
        if let Some((least, most)) = asked.filter(|&(_, most)| most < LARGEST_TARGET) {
            let least = least.max(u64::from(!self.sought.with_perfect));
            let targets = Targets {
                low: least.next_multiple_of(sifter.unit),
                high: most / sifter.unit * sifter.unit,
                in_holes: false,
            };
            if targets.low > targets.high {
                return (None, Default::default());
            }
            sifter.asked = Some(targets);
        }
        let Some(solid) = sifter.solid.clone().filter(|solid| solid.start < LARGEST_TARGET) else {
            return (Some(sifter), [Some(span), None, None]);
        };
        sifter.tame = sifter.tame_children(&solid, gain, (low, high));
        let in_holes = solid.multiples_in_holes(sifter.unit, asked.unwrap_or((1, u64::MAX)));
        sifter.tame_targets = in_holes.map(|(low, high)| Targets { low, high, in_holes: true });
        let [first, end] = [sifter.tame.0, sifter.tame.1].map(Nat::from);
        let parts = [
            span.part(&span.low, &first),
            span.part(&first, &end).filter(|_| in_holes.is_some()),
            span.part(&end, &span.high),
        ];
        (Some(sifter), parts)
    }
}

impl Sifter {
    /// The greatest member of T(m).
    fn total(&self) -> u64 {
        self.odd - self.deficiency
    }

    /// L, the length of the run through the middle of T(m).
    fn run_length(&self, solid: &Solid) -> u64 {
        self.total() + 1 - 2 * solid.start
    }

    /// The holes that the child m·p inherits, if p·G ≤ L.
    pub fn inheritance(&self, prime: &Nat) -> Option<Arc<Solid>> {
        self.solid.clone().filter(|solid| prime.clamped() <= self.run_length(solid) / solid.step)
    }

    /// The children that inherit, and under which no prefix can fail to pass the holes on.
    ///
    /// A prefix m·t′ that fails has a next prime above t′·L/G. That bounds t′ by the room, and it leaves the primes after
    /// t′ so little to gain that t′ must gain nearly all that m needs.
    fn tame_children(&self, solid: &Solid, gain: u128, (low, high): (u64, u64)) -> (u64, u64) {
        let (length, step) = (u128::from(self.run_length(solid) - 1), u128::from(solid.step));
        let (last, least_failing) =
            ((self.run_length(solid) / solid.step).clamp(low, high), length * (u128::from(low) + 1) / step);
        let Some(room) = self.room.filter(|_| last > low && least_failing > 1) else { return (high, high) };
        let left_to_gain = (reach::ONE * u128::from(reach::most_factors(room, least_failing))).div_ceil(least_failing);
        let largest_prefix = (room / length + 1).saturating_mul(step).isqrt();
        (reach::last_prime(largest_prefix, gain.saturating_sub(left_to_gain), low, last), last)
    }

    /// The targets under the child p, where the abundance is known to be small.
    #[inline]
    fn targets(&self, p: u64) -> Option<Targets> {
        if self.tame.0 < p && p <= self.tame.1 { self.tame_targets } else { self.asked }
    }

    #[inline]
    fn is_target(&self, targets: Targets, abundance: u64) -> bool {
        !targets.in_holes || self.solid.as_ref().is_some_and(|solid| solid.floor(abundance) < abundance)
    }
}
