//! A prefix of a factorization, with all that its children need.

use super::sift::Sifter;
use crate::base::nat::Nat;
use crate::number::{Factor, Number};
use crate::subset_sum::solid::Solid;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct Node {
    /// The largest prime P, which is 1 at the root.
    pub prime: Nat,
    pub exponent: u32,
    /// P's entry in the index sequence, if the walk had to count it.
    pub index: Option<i64>,
    pub value: Nat,
    pub sigma: Nat,
    /// 2m − σ, or 0 if m is not deficient.
    pub deficiency: Nat,
    /// The center σ/d, rounded down, or 0 if m is not deficient.
    pub center: Nat,
    /// σ(P^e).
    pub power_sigma: Nat,
    /// The largest σ(q^α) among the other primes.
    pub other_power_sigma: Nat,
    /// For a weird m, a distance above the abundance that holds no sum of divisors. Otherwise 0.
    pub margin: Nat,
    /// The greatest power of P that a number under m can have, once a repeat has called for that.
    pub power_limit: Option<Nat>,
    /// The holes that m inherits, and once it has grown, what its children are judged by.
    pub inherited: Option<Arc<Solid>>,
    pub sifter: Option<Arc<Sifter>>,
    pub omega: u32,
    pub big_omega: u32,
    pub odd_powers: u32,
}

impl Node {
    #[inline(always)]
    fn one() -> Node {
        let [prime, value, sigma, deficiency, center, power_sigma, other_power_sigma] = [Nat::ONE; 7];
        let (exponent, omega, big_omega, odd_powers, index, margin) = (0, 0, 0, 0, None, Nat::ZERO);
        Node {
            prime,
            exponent,
            index,
            value,
            sigma,
            deficiency,
            center,
            power_sigma,
            other_power_sigma,
            margin,
            power_limit: None,
            inherited: None,
            sifter: None,
            omega,
            big_omega,
            odd_powers,
        }
    }

    #[inline(always)]
    fn balance(value: &Nat, sigma: &Nat) -> (Nat, Nat) {
        let deficiency = (value * 2).minus(sigma);
        let center = if deficiency == Nat::ZERO { Nat::ZERO } else { sigma / &deficiency };
        (deficiency, center)
    }

    /// m·p^e for a new prime p.
    #[inline]
    pub fn with(&self, factor: Factor) -> Node {
        let mut child = Node::one();
        child.extend(self, factor);
        child
    }

    /// Turns the node 1 into `parent`·p^e.
    #[inline(always)]
    fn extend(&mut self, parent: &Node, factor: Factor) {
        if factor.exponent == 1 {
            (self.power_sigma, self.value) = (&factor.prime + 1, &parent.value * &factor.prime);
        } else {
            (self.power_sigma, self.value) = (factor.sigma(), &parent.value * factor.power());
        }
        self.sigma = &parent.sigma * &self.power_sigma;
        self.other_power_sigma = parent.largest_power_sigma().clone();
        self.odd_powers = parent.odd_powers + u32::from(factor.exponent > 1 && factor.prime != Nat::Word(2));
        (self.omega, self.big_omega) = (parent.omega + 1, parent.big_omega + factor.exponent);
        (self.prime, self.exponent, self.index) = (factor.prime, factor.exponent, factor.index);
        (self.deficiency, self.center) = Node::balance(&self.value, &self.sigma);
    }

    /// m·P.
    pub fn repeated(&self) -> Node {
        let power_sigma = &self.power_sigma * &self.prime + 1;
        let (value, sigma) = (&self.value * &self.prime, &self.sigma / &self.power_sigma * &power_sigma);
        let (deficiency, center) = Node::balance(&value, &sigma);
        let (exponent, big_omega) = (self.exponent + 1, self.big_omega + 1);
        let odd_powers = self.odd_powers + u32::from(self.repeat_adds_odd_power());
        Node {
            exponent,
            big_omega,
            odd_powers,
            value,
            sigma,
            deficiency,
            center,
            power_sigma,
            margin: Nat::ZERO,
            sifter: None,
            ..self.clone()
        }
    }

    /// Whether m·p is deficient and inherits no holes, so that [`Node::with`] says all about it.
    #[inline]
    pub fn has_plain_child(&self, prime: &Nat) -> bool {
        self.sifter.is_none() && self.is_deficient() && *prime > self.center
    }

    pub fn repeat_adds_odd_power(&self) -> bool {
        self.exponent == 1 && self.prime != Nat::Word(2)
    }

    #[inline]
    pub fn is_deficient(&self) -> bool {
        self.deficiency != Nat::ZERO
    }

    #[inline]
    pub fn largest_power_sigma(&self) -> &Nat {
        (&self.power_sigma).max(&self.other_power_sigma)
    }

    /// The greatest integer strictly below the center.
    #[inline]
    pub fn below_center(&self) -> Nat {
        if &self.center * &self.deficiency == self.sigma { &self.center - 1 } else { self.center.clone() }
    }

    /// The center of m/q rounded down, where `power_sigma` is σ(q^α). A last step at or below it spoils primitivity.
    #[inline]
    pub fn center_without(&self, power_sigma: &Nat) -> Nat {
        let share = &self.sigma / power_sigma;
        (&self.sigma - &share) / (&self.deficiency + &share)
    }
}

/// The nodes from 1 down to the current one.
#[derive(Clone, Debug)]
pub struct Path(pub Vec<Node>);

impl Path {
    pub fn from_factors(factors: &[Factor]) -> Path {
        let mut path = Path(vec![Node::one()]);
        factors.iter().for_each(|factor| path.0.push(path.top().with(factor.clone())));
        path
    }

    #[inline]
    pub fn top(&self) -> &Node {
        &self.0[self.0.len() - 1]
    }

    /// Runs `body` with `child` as the current node.
    #[inline(always)]
    pub fn under<T>(&mut self, child: Node, body: impl FnOnce(&mut Path) -> T) -> T {
        self.0.push(child);
        self.leave_after(body)
    }

    /// The same for the child m·p^e. It is made where it stays, since moving a node costs as much as making it.
    #[inline(always)]
    pub fn under_new<T>(&mut self, factor: Factor, body: impl FnOnce(&mut Path) -> T) -> T {
        self.0.extend(std::iter::once_with(Node::one));
        let [parent, child] = self.0.last_chunk_mut().expect("a path has a node");
        child.extend(parent, factor);
        self.leave_after(body)
    }

    #[inline(always)]
    fn leave_after<T>(&mut self, body: impl FnOnce(&mut Path) -> T) -> T {
        let result = body(self);
        self.0.truncate(self.0.len() - 1);
        result
    }

    pub fn with(&self, node: Node) -> Path {
        Path([&self.0[..], &[node]].concat())
    }

    /// Makes `number` the current node's number, reusing its memory.
    pub fn write_to(&self, number: &mut Number) {
        number.factors.clear();
        for node in &self.0[1..] {
            number.factors.truncate(node.omega as usize - 1);
            number.factors.push(Factor { prime: node.prime.clone(), exponent: node.exponent, index: node.index });
        }
    }

    pub fn number(&self) -> Number {
        let mut number = Number::default();
        self.write_to(&mut number);
        number
    }

    /// The primes in order, with multiplicity.
    pub fn primes(&self) -> impl Iterator<Item = &Nat> {
        self.0
            .windows(2)
            .flat_map(|pair| std::iter::repeat_n(&pair[1].prime, (pair[1].big_omega - pair[0].big_omega) as usize))
    }
}
