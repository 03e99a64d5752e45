//! What is sought in the tree. The rules of growth ask this one value, and nothing else tests the kind.

use super::{Kind, Node, Span};
use crate::base::nat::Nat;

/// Up to this many candidates, the pruning solves a progression and does not go through the children.
pub const PROGRESSION_LIMIT: u64 = 300;

/// A range of abundances, with both ends.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Abundances {
    pub low: Nat,
    pub high: Nat,
}

#[derive(Clone, Debug)]
pub struct Sought {
    kind: Kind,
    /// Whether perfect numbers count too.
    pub with_perfect: bool,
    pub abundance: Option<Abundances>,
    /// Where the pruning turns from a progression to the children. `None` prunes nothing.
    pub progression_limit: Option<u64>,
    /// Whether the children that lie on one curve are taken together, by formula.
    pub fans: bool,
    /// Whether that formula is summed, which takes time for each child, or only noted.
    pub sums_fans: bool,
    /// Only last primes above this matter, as for the survey of a count.
    pub primes_above: Option<u64>,
}

impl Sought {
    pub fn new(kind: Kind, with_perfect: bool, abundance: Option<Abundances>) -> Sought {
        let progression_limit = (kind == Kind::Pwn || abundance.is_some()).then_some(PROGRESSION_LIMIT);
        Sought { kind, with_perfect, abundance, progression_limit, fans: false, sums_fans: true, primes_above: None }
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

    /// Whether few of the numbers at the leaves are kept, so that the batched π has no part in a count.
    pub fn is_sparse(&self) -> bool {
        self.kind == Kind::Pwn || self.abundance.is_some()
    }

    /// Whether every prime of a span of last primes gives a number that is kept.
    #[inline]
    pub fn keeps_all(&self, node: &Node, span: &Span) -> bool {
        !self.is_weird() || (&span.low + 1) * &node.margin > node.sigma
    }

    /// The last primes p in `(low, high]` for which m·p has an abundance that is asked for.
    #[inline]
    pub fn with_abundance(&self, node: &Node, (low, high): (Nat, Nat)) -> (Nat, Nat) {
        let Some(asked) = &self.abundance else { return (low, high) };
        let (sigma, past) = (&node.sigma, &asked.high + 1);
        if node.is_deficient() {
            // The abundance is σ − d·p.
            (low.max(sigma.minus(&past) / &node.deficiency), high.min(sigma.minus(&asked.low) / &node.deficiency))
        } else {
            // It is σ + Δ·p, for the abundance Δ of a weird m.
            let own = sigma - &node.value * 2;
            (low.max(asked.low.minus(&(sigma + 1)) / &own), high.min(asked.high.minus(sigma) / own))
        }
    }

    /// Whether the abundance of a node is one that is asked for, and whether that of a multiple may be.
    pub fn allows(&self, node: &Node) -> (bool, bool) {
        let (Some(asked), own) = (&self.abundance, node.sigma.minus(&(&node.value * 2))) else { return (true, true) };
        (asked.low <= own && own <= asked.high, own < asked.high || node.is_deficient())
    }

    /// No prime of a number up to `largest` is above this. A primitive one's is at most the center, which is below 2m.
    pub fn largest_prime(&self, largest: &Nat) -> Nat {
        if self.is_primitive() { (largest * 2).root(2) } else { largest / 2 }
    }
}
