//! How a count takes each span of last primes: which go to the batched π, and which the walk counts itself.
//!
//! The records of the walk and of the batch add up only if both were made by the same rule. So these thresholds are part
//! of the job format, and use no price that may be tuned.

use crate::base::nat::Nat;
use crate::primes::batch::LARGEST_BOUND;
use crate::tree::{Node, Path, Span, Tree};

/// What a count reports, which also decides how each leaf is counted.
#[derive(Clone, Copy)]
pub struct Rules {
    /// The length of the prefixes that are tallied apart.
    pub depth: u32,
    pub extremes: bool,
}

pub enum Method {
    /// Number by number, since they need a decision.
    OneByOne,
    /// Each number is a row of its own, and the span is kept as it is until they are printed.
    AsRows,
    /// By counting the primes of the span on the spot.
    Directly,
    /// As π(high) − π(low).
    ByPi,
}

/// Whether the span surely holds all the primes that the amplitude allows: π(2n) − π(n) > n/(3·ln 2n) (Finsler).
pub fn fills_amplitude(node: &Node, span: &Span) -> Option<u64> {
    let wide = span.high == node.center && node.below_center() == node.center && &span.low * 2 <= span.high;
    span.amplitude.filter(|&amplitude| wide && Nat::from(amplitude) * (5 * u64::from(span.high.bits())) <= span.high)
}

/// The measure of one prime near `n` for the thresholds.
pub fn weight_of_prime(n: &Nat) -> f64 {
    let square = f64::from(n.bits()) * f64::from(n.bits());
    match n.bits() {
        0..=32 => 10.0,
        33..=64 => 600.0,
        _ => 2e4 + square + square * square / 1.6e6,
    }
}

/// The same for counting the primes in `(low, high]` on the spot.
pub fn weight_of_count(low: &Nat, high: &Nat) -> f64 {
    let (width, word) = (high.minus(low), high.clamped());
    let root = (word as f64).sqrt();
    let one_by_one = match word < 1 << 52 && width.clamped() > word.isqrt() / 8 + 2000 {
        true => width.float() * 0.5 + root,
        false => width.float() / high.rough_ln() * weight_of_prime(high).max(300.0),
    };
    one_by_one.min(if word <= 1 << 50 { 0.2 * root * root.sqrt() + 10.0 * root } else { f64::INFINITY })
}

/// Whether a node's whole span is too narrow or too high for the batch.
#[inline]
pub fn is_counted_directly(span: &Span) -> bool {
    let weight = || weight_of_count(&span.low, &span.high);
    span.amplitude.is_some()
        || match &span.high {
            Nat::Word(high) => *high > 1 << 32 && weight() <= (*high as f64).sqrt(),
            Nat::Big(high) => **high > LARGEST_BOUND || weight() * 50.0 <= (1u64 << (span.high.bits() * 2 / 3)) as f64,
        }
}

impl Rules {
    /// A part of a span is taken as the whole span is, so that any cuts give the same sum.
    #[inline]
    pub fn method(self, tree: &Tree, node: &Node, span: &Span) -> Method {
        let whole = span
            .cut
            .then(|| tree.branches(node).last.into_iter().flatten().find(|whole| whole.has(&span.high)))
            .flatten();
        let whole = whole.as_ref().unwrap_or(span);
        match () {
            _ if !tree.sought.keeps_all(node, whole) => Method::OneByOne,
            _ if self.depth > node.big_omega => Method::AsRows,
            _ if is_counted_directly(whole) || tree.sought.is_sparse() => Method::Directly,
            _ => Method::ByPi,
        }
    }

    pub fn prefix(self, path: &Path) -> impl Iterator<Item = &Nat> {
        path.primes().take(self.depth as usize)
    }
}
