//! Spans: ranges of primes, which an amplitude may narrow to those next to the center.

use super::{Fan, Node, Walk};
use crate::base::{error::Result, nat::Nat};
use crate::number::Factor;
use crate::primes::Scan;

/// Primes within an amplitude up to this are found one by one from the center. A wider one becomes a plain range.
pub const WIDEST_LISTED_AMPLITUDE: u64 = 256;

/// The primes in `(low, high]`.
#[derive(Clone, Debug)]
pub struct Span {
    pub low: Nat,
    pub high: Nat,
    /// Keeps only those among this many primes nearest to the center, on their side of it.
    pub amplitude: Option<u64>,
    /// Whether this is only a part of what the node has.
    pub cut: bool,
}

impl Span {
    #[inline]
    pub fn new(low: Nat, high: Nat, amplitude: Option<u64>) -> Option<Span> {
        (low < high).then_some(Span { low, high, amplitude, cut: false })
    }

    pub fn of(fan: &Fan) -> Span {
        Span { low: fan.low.into(), high: fan.high.into(), amplitude: None, cut: true }
    }

    pub fn has(&self, prime: &Nat) -> bool {
        self.low < *prime && *prime <= self.high
    }

    /// The part in `(low, high]`.
    pub fn part(&self, low: &Nat, high: &Nat) -> Option<Span> {
        let part = Span::new(low.max(&self.low).clone(), high.min(&self.high).clone(), self.amplitude)?;
        Some(Span { cut: true, ..part })
    }

    /// About how many primes it holds.
    pub fn rough_count(&self) -> f64 {
        let count = (&self.high - &self.low).float() / self.high.rough_ln();
        self.amplitude.map_or(count, |amplitude| count.min(amplitude as f64))
    }
}

impl Walk<'_> {
    /// The primes of a span of children, in ascending order.
    pub fn ascending(&self, node: &Node, span: &Span) -> Result<SpanPrimes<'_>> {
        let scan = |low: &Nat, high: &Nat| Scan::up(low.clone(), high.clone(), self.table, self.control);
        Ok(match span.amplitude {
            Some(amplitude @ ..=WIDEST_LISTED_AMPLITUDE) if span.low >= node.center => {
                let scan = scan(&node.center, &span.high).expecting(amplitude);
                SpanPrimes { scan, indexed: Some(Indexed { last: 0, step: 1, left: amplitude, span: span.clone() }) }
            }
            _ => {
                let plain = self.resolve(node, span)?;
                SpanPrimes { scan: scan(&plain.low, &plain.high), indexed: None }
            }
        })
    }

    /// The primes of a span of last primes, in descending order.
    pub fn descending(&self, node: &Node, span: &Span) -> Result<SpanPrimes<'_>> {
        let scan = |low: Nat, high: Nat| Scan::down(low, high, self.table, self.control);
        let Some(amplitude @ ..=WIDEST_LISTED_AMPLITUDE) = span.amplitude else {
            let plain = self.resolve(node, span)?;
            return Ok(SpanPrimes { scan: scan(plain.low, plain.high), indexed: None });
        };
        // A center that is itself a prime has index 0.
        let exact = node.below_center() != node.center && crate::primes::is_prime(&node.center);
        let indexed = Indexed { last: exact.into(), step: -1, left: amplitude + u64::from(exact), span: span.clone() };
        Ok(SpanPrimes {
            scan: scan(span.low.clone(), node.center.clone()).expecting(amplitude),
            indexed: Some(indexed),
        })
    }

    /// The same primes as a plain range, with the amplitude worked into its ends.
    pub fn resolve(&self, node: &Node, span: &Span) -> Result<Span> {
        let mut plain = Span { amplitude: None, ..span.clone() };
        let nth = |from: &Nat, n: i64, end: &Nat| crate::primes::range::nth(self.table, from, n, end, self.control);
        match span.amplitude.map(|amplitude| amplitude as i64) {
            None => {}
            Some(n) if span.high.minus(&node.center).max(node.center.minus(&span.low)) <= Nat::from(n as u64) => {}
            Some(0) if span.low >= node.center => plain.high = plain.low.clone(),
            Some(0) => plain.low = node.below_center().max(plain.low),
            Some(n) if span.low >= node.center => plain.high = nth(&node.center, n, &span.high)?.unwrap_or(plain.high),
            Some(n) => plain.low = nth(&node.below_center(), -n, &span.low)?.map_or(plain.low, |prime| prime - 1),
        }
        plain.high = plain.high.max(plain.low.clone());
        Ok(plain)
    }
}

/// The primes of a span, each with its index where an amplitude made the walk count them.
pub struct SpanPrimes<'a> {
    scan: Scan<'a>,
    indexed: Option<Indexed>,
}

struct Indexed {
    last: i64,
    step: i64,
    left: u64,
    span: Span,
}

impl SpanPrimes<'_> {
    #[inline]
    pub fn next(&mut self) -> Result<Option<Factor>> {
        let Some(indexed) = &mut self.indexed else { return Ok(self.scan.next()?.map(|prime| Factor::new(prime, 1))) };
        while indexed.left > 0
            && let Some(prime) = self.scan.next()?
        {
            (indexed.last, indexed.left) = (indexed.last + indexed.step, indexed.left - 1);
            if indexed.span.has(&prime) {
                return Ok(Some(Factor { prime, exponent: 1, index: Some(indexed.last) }));
            }
        }
        Ok(None)
    }
}
