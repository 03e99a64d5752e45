//! What is sought in the tree. The rules of growth ask this one value, and nothing else tests the kind.

use super::{Kind, Node, Span};
use crate::base::nat::Nat;

#[derive(Clone, Debug)]
pub struct Sought {
    kind: Kind,
    /// Whether perfect numbers count too.
    pub with_perfect: bool,
    /// Whether the children that lie on one curve are taken together, by formula.
    pub fans: bool,
    /// Whether that formula is summed, which takes time for each child, or only noted.
    pub sums_fans: bool,
    /// Only last primes above this matter, as for the survey of a count.
    pub primes_above: Option<u64>,
}

impl Sought {
    pub fn new(kind: Kind, with_perfect: bool) -> Sought {
        Sought { kind, with_perfect, fans: false, sums_fans: true, primes_above: None }
    }

    /// Whether only weird numbers are kept.
    #[inline]
    pub fn is_weird(&self) -> bool {
        self.kind != Kind::Pan
    }

    /// Whether only primitive numbers are kept, so that every node is deficient.
    #[inline]
    pub fn is_primitive(&self) -> bool {
        self.kind != Kind::Weird
    }

    /// Whether few of the numbers at the leaves are kept, so that none can be counted in bulk.
    pub fn is_sparse(&self) -> bool {
        self.kind == Kind::Pwn
    }

    /// Whether every prime of a span of last primes gives a number that is kept.
    #[inline]
    pub fn keeps_all(&self, node: &Node, span: &Span) -> bool {
        !self.is_weird() || (&span.low + 1) * &node.margin > node.sigma
    }

    /// No prime of a number up to `largest` is above this. A primitive one's is at most the center, which is below 2m.
    pub fn largest_prime(&self, largest: &Nat) -> Nat {
        if self.is_primitive() { (largest * 2).root(2) } else { largest / 2 }
    }
}
