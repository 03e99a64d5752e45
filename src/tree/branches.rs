//! The rules of the tree: what grows from a node, known in advance and without finding any prime.
//!
//! `docs/mathematics.md` proves the bounds. Those on children may be generous, since a barren child yields nothing.
//! Those on last primes are exact.

use super::{Kind, Node, Path};
use crate::base::nat::Nat;
use crate::primes::batch::Curve;

/// The children this close to the center have the largest bounds, and are left out of a fan.
const FAN_HEAD: u64 = 64;
/// A count needs π at the ends of a fan, one value at a time.
const LARGEST_FAN_CENTER: u64 = 1 << 43;

/// A checked space.
pub struct Tree {
    pub kind: Kind,
    pub root: Path,
    pub factors: Option<u32>,
    pub(super) distinct: Option<u32>,
    /// The greatest number allowed.
    pub largest: Option<Nat>,
    pub(super) squarefree: bool,
    pub(super) least_prime: Nat,
    pub(super) amplitude: Vec<u64>,
    pub(super) odd_powers: u32,
    pub with_perfect: bool,
}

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
    fn new(low: Nat, high: Nat, amplitude: Option<u64>) -> Option<Span> {
        (low < high).then_some(Span { low, high, amplitude, cut: false })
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

/// What grows from a node m, in tree order.
#[derive(Default)]
pub struct Branches {
    /// The new primes p that make m·p a number of the space, if it is of the right kind.
    /// Under a weird m, those that the hole rule settles are a span of their own, and come first.
    pub last: [Option<Span>; 2],
    /// Whether m·P is such a number.
    pub repeat_ends: bool,
    /// Whether m·P is a child.
    pub repeat_grows: bool,
    /// For the kind `weird`: the new primes p for which m·p is abundant, and a child if it is weird.
    pub abundant_children: Option<Span>,
    /// The new primes p for which m·p is a deficient child.
    pub children: Option<Span>,
}

/// Children p that each have one range of last primes, from p up to the curve, and nothing else.
pub type Fan = Curve;

impl Tree {
    /// The prime factors and the distinct primes still to add.
    #[inline]
    pub(super) fn left(&self, node: &Node) -> (Option<u32>, Option<u32>) {
        (self.factors.map(|k| k - node.big_omega), self.distinct.map(|k| k - node.omega))
    }

    /// Whether no prime after the start has been repeated.
    pub fn is_squarefree(&self, node: &Node) -> bool {
        let root = self.root.top();
        node.big_omega - root.big_omega == node.omega - root.omega
    }

    #[inline]
    fn amplitude_at(&self, node: &Node) -> Option<u64> {
        let place = (node.omega - self.root.top().omega) as usize;
        self.amplitude.get(place).or(self.amplitude.last()).copied()
    }

    /// Whether every prime of a span of last primes gives a number of the right kind.
    #[inline]
    pub fn needs_no_decision(&self, node: &Node, span: &Span) -> bool {
        self.kind == Kind::Pan || (&span.low + 1) * &node.margin > node.sigma
    }

    pub fn has_amplitude(&self) -> bool {
        !self.amplitude.is_empty()
    }

    pub fn branches(&self, node: &Node) -> Branches {
        let mut branches = Branches::default();
        let (factors, distinct) = self.left(node);
        let powers = self.odd_powers.saturating_sub(node.odd_powers);
        let may_repeat = !self.squarefree && node.prime >= self.least_prime;
        let repeat_power = u32::from(may_repeat && node.repeat_adds_odd_power());
        let new_powers = powers.saturating_sub(repeat_power);
        let needed = u64::from(powers) + u64::from(new_powers.max(distinct.unwrap_or(0)));
        if factors.is_some_and(|k| u64::from(k) < needed.max(1)) || distinct.is_some_and(|k| k < new_powers) {
            return branches;
        }
        let room = self.largest.as_ref().map(|largest| largest / &node.value);
        let fits = |high: Nat| room.as_ref().map_or(high.clone(), |room| high.min(room.clone()));
        let floor = if node.prime >= self.least_prime { node.prime.clone() } else { &self.least_prime - 1 };
        let (amplitude, ends, grows) =
            (self.amplitude_at(node), factors.is_none_or(|k| k == 1), factors.is_none_or(|k| k > 1));
        // Past an abundant prefix there is no center, so a new prime has no index to limit.
        let takes_new = distinct != Some(0) && (node.is_deficient() || amplitude.is_none());
        let abundant_top = || match node.is_deficient() {
            true if self.with_perfect => fits(node.center.clone()),
            true => fits(node.below_center()),
            false => room.clone().expect("weird numbers have a bound"),
        };

        if ends && takes_new && distinct.is_none_or(|k| k == 1) && powers == 0 {
            let high = abundant_top();
            // Primitivity asks for nothing more once p reaches every σ(q^α).
            let low = match self.kind != Kind::Weird && floor < high && *node.largest_power_sigma() > &floor + 1 {
                true => node.center_without(node.largest_power_sigma()).max(floor.clone()),
                false => floor.clone(),
            };
            if node.margin == Nat::ZERO {
                branches.last[0] = Span::new(low, high, amplitude);
            } else {
                let unsure = (&node.sigma / &node.margin).min(high.clone()).max(low.clone());
                branches.last = [Span::new(unsure.clone(), high, None), Span::new(low, unsure, None)];
            }
        }
        let repeat_fits = may_repeat && room.as_ref().is_none_or(|room| node.prime <= *room);
        if repeat_fits {
            // One more P acts like a new prime of this size.
            let step = &node.prime * &node.power_sigma;
            let deficient = node.is_deficient() && step > node.center;
            let abundant = !deficient && (!node.is_deficient() || step <= node.below_center());
            let primitive =
                || self.kind == Kind::Weird || node.omega == 1 || step > node.center_without(&node.other_power_sigma);
            branches.repeat_ends = ends
                && distinct.is_none_or(|k| k == 0)
                && powers <= repeat_power
                && (abundant || (self.with_perfect && !deficient))
                && primitive();
            branches.repeat_grows = grows
                && factors.zip(distinct).is_none_or(|(factors, distinct)| factors > distinct)
                && (deficient || (abundant && self.kind == Kind::Weird))
                && self.last_child(node, &(&node.prime - 1), factors, distinct.map(|k| k + 1), room.as_ref())
                    >= node.prime;
        }
        if grows && takes_new {
            let low = (&floor).max(&node.center).clone();
            let mut high = self.last_child(node, &floor, factors, distinct, room.as_ref());
            if self.kind == Kind::Weird {
                branches.abundant_children = Span::new(floor, abundant_top().min(high.clone()), amplitude);
            } else if factors == Some(2) && (powers > 0 || distinct == Some(1)) {
                // The child's prime must end the number squared, which needs p²/(p + 1) ≤ c.
                high = high.min(&node.center + 1);
            }
            branches.children = Span::new(low, high, amplitude).filter(|_| node.is_deficient());
        }
        branches
    }

    /// No prime above this can be the next of two or more factors that lead to an abundant number.
    /// The answer matters only if it is above `floor`.
    fn last_child(
        &self,
        node: &Node,
        floor: &Nat,
        factors: Option<u32>,
        distinct: Option<u32>,
        room: Option<&Nat>,
    ) -> Nat {
        // With k factors or k distinct primes to come, the next is below k·(c + 1).
        let reach = |k: u32| (&node.center + 2) * u64::from(k.min(distinct.unwrap_or(k)));
        let Some(room) = room else { return reach(factors.or(distinct).expect("the space is finite")) };
        let mut best = Nat::ZERO;
        let least = factors.unwrap_or(distinct.unwrap_or(0).max(2));
        if least > room.bits() {
            return best;
        }
        let mut power = (floor + 1).pow(least);
        for k in least..=factors.unwrap_or(u32::MAX) {
            if power > *room {
                break;
            }
            let reach = reach(k);
            if node.is_deficient() && (reach <= *floor || reach.pow(k) <= *room) {
                best = reach;
            } else {
                return best.max(room.root(k));
            }
            power = power * (floor + 1);
        }
        best
    }

    /// The children of a node, two levels above the leaves, that a count can take by formula.
    pub fn fan(&self, node: &Node) -> Option<Fan> {
        let plain = matches!(self.left(node), (Some(2), None | Some(2)));
        if !plain || self.kind != Kind::Pan || self.has_amplitude() || node.odd_powers < self.odd_powers {
            return None;
        }
        // Past the head, p² is deficient. Past every σ(q^α), all is primitive. Up to 2c, the curve is at least p.
        let (sigma, center) = (node.sigma.word()?, node.center.word().filter(|&center| center <= LARGEST_FAN_CENTER)?);
        let low =
            [&(&node.center + FAN_HEAD), node.largest_power_sigma(), &self.least_prime].into_iter().max()?.word()?;
        let coefficients = [sigma, sigma - u64::from(!self.with_perfect), node.deficiency.word()?, sigma];
        let fan = Curve::new(coefficients, low, center.checked_mul(2)?).filter(|fan| !fan.is_empty())?;
        // The products fall along the fan, so the first one tells whether `--below` bites.
        let greatest = || &node.value * (low + 1) * (Nat::from(rug::Integer::from(fan.at(low + 1))) + 1);
        self.largest.as_ref().is_none_or(|largest| greatest() <= *largest).then_some(fan)
    }
}
