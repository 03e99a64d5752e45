//! The one walk. Counting, listing and the weird search differ only in what they do at its leaves.

use super::{Node, Path, Span, Tree};
use crate::base::error::{Result, bail};
use crate::base::{control::Control, nat::Nat};
use crate::number::Factor;
use crate::primes::{PrimeTable, Scan};
use crate::subset_sum::decide::{self, Class};

/// Primes within an amplitude up to this are found one by one from the center. A wider one becomes a plain range.
pub const WIDEST_LISTED_AMPLITUDE: u64 = 256;

/// What to do at the leaves. Each method gets the path to the node m.
pub trait Visitor {
    /// Takes the numbers m·p for the primes p of `span`.
    fn last_primes(&mut self, path: &Path, span: &Span) -> Result<()>;

    /// Takes the number m·P.
    fn repeated_prime(&mut self, path: &Path) -> Result<()>;

    /// May take over some of the children in `span`, and returns the range that the walk should then leave out.
    fn take_children(&mut self, _path: &Path, _span: &Span) -> Result<Option<(Nat, Nat)>> {
        Ok(None)
    }
}

/// Some of what grows from one node.
#[derive(Clone, Debug)]
pub enum Piece {
    /// All of it. A repeated node carries the limit on its last prime's power.
    Whole(Option<Nat>),
    Last(Span),
    RepeatEnd,
    Children(Span),
}

#[derive(Clone, Debug)]
pub struct Task {
    pub path: Path,
    pub piece: Piece,
}

#[derive(Clone, Copy)]
pub struct Walk<'a> {
    pub tree: &'a Tree,
    pub table: &'a PrimeTable,
    pub control: &'a Control,
}

impl Walk<'_> {
    pub fn whole(&self) -> Task {
        Task { path: self.tree.root.clone(), piece: Piece::Whole(None) }
    }

    pub fn run(&self, task: Task, visitor: &mut impl Visitor) -> Result<()> {
        let Task { mut path, piece } = task;
        match piece {
            Piece::Whole(power_limit) => self.node(&mut path, power_limit, visitor),
            Piece::Last(span) => visitor.last_primes(&path, &span),
            Piece::RepeatEnd => visitor.repeated_prime(&path),
            Piece::Children(span) => self.children(&mut path, &span, visitor),
        }
    }

    fn node(&self, path: &mut Path, power_limit: Option<Nat>, visitor: &mut impl Visitor) -> Result<()> {
        self.control.check()?;
        let branches = self.tree.branches(path.top());
        for span in branches.last.iter().flatten() {
            visitor.last_primes(path, span)?;
        }
        if branches.repeat_ends {
            visitor.repeated_prime(path)?;
        }
        if branches.repeat_grows
            && let Some((child, power_limit)) = self.repeat_child(path, power_limit)?
        {
            path.0.push(child);
            self.node(path, power_limit, visitor)?;
            path.0.pop();
        }
        for span in [&branches.abundant_children, &branches.children].into_iter().flatten() {
            self.children(path, span, visitor)?;
        }
        Ok(())
    }

    fn children(&self, path: &mut Path, span: &Span, visitor: &mut impl Visitor) -> Result<()> {
        let Some((from, to)) = visitor.take_children(path, span)? else { return self.descend(path, span, visitor) };
        for part in [span.part(&span.low, &from), span.part(&to, &span.high)].into_iter().flatten() {
            self.descend(path, &part, visitor)?;
        }
        Ok(())
    }

    fn descend(&self, path: &mut Path, span: &Span, visitor: &mut impl Visitor) -> Result<()> {
        let mut primes = self.ascending(path.top(), span)?;
        while let Some(factor) = primes.next()? {
            if let Some(child) = self.admit(path, path.top().with(factor))? {
                path.0.push(child);
                self.node(path, None, visitor)?;
                path.0.pop();
            }
        }
        Ok(())
    }

    /// The child m·P with the limit on P's power, unless that is passed or the child is semiperfect.
    pub(super) fn repeat_child(
        &self,
        path: &Path,
        mut power_limit: Option<Nat>,
    ) -> Result<Option<(Node, Option<Nat>)>> {
        let node = path.top();
        if self.tree.bounds_exponents(node) {
            let limit = power_limit.map_or_else(|| self.tree.power_limit(node, self.table, self.control), Ok)?;
            if node.prime.pow(node.exponent + 1) > limit {
                return Ok(None);
            }
            power_limit = Some(limit);
        }
        Ok(self.admit(path, node.repeated())?.map(|child| (child, power_limit)))
    }

    /// Lets a child in if it is deficient or weird.
    #[inline]
    pub(super) fn admit(&self, path: &Path, child: Node) -> Result<Option<Node>> {
        if child.is_deficient() { Ok(Some(child)) } else { self.admit_abundant(path, child) }
    }

    fn admit_abundant(&self, path: &Path, mut child: Node) -> Result<Option<Node>> {
        let (parent, factor) = (path.top(), Factor::new(child.prime.clone(), 1));
        if let Some(margin) =
            decide::margin_after(&parent.margin, &parent.sigma, &factor).filter(|_| child.exponent == 1)
        {
            child.margin = margin;
            return Ok(Some(child));
        }
        let mut number = path.number();
        number.factors.truncate(child.omega as usize - 1);
        number.factors.push(Factor { exponent: child.exponent, ..factor });
        match decide::classify(&number.factors, self.control)? {
            Class::Weird => {}
            Class::Undecided => bail!(Limit, "{number} is undecided, and so are its multiples: lower --below"),
            _ => return Ok(None),
        }
        let abundance = &child.sigma - &child.value * 2;
        child.margin = decide::margin_of(&number.factors, &abundance, self.control)?.unwrap_or(Nat::ZERO);
        Ok(Some(child))
    }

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
            if indexed.span.low < prime && prime <= indexed.span.high {
                return Ok(Some(Factor { prime, exponent: 1, index: Some(indexed.last) }));
            }
        }
        Ok(None)
    }
}
