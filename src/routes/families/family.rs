//! A family: the prefixes with the same primes, where each exponent is either given, or open as "f or more".
//!
//! h = σ(m)/m grows with each exponent. So every member lies between the least one and the limit of all, and so does its center.

use crate::base::nat::Nat;
use crate::number::{Factor, sigma_of, value_of};
use crate::subset_sum::profile::HoleProfile;
use std::sync::Arc;

/// A value of h as σ/m. For a limit, these are only a numerator and a denominator.
#[derive(Clone, Debug)]
pub struct Ratio {
    pub sigma: Nat,
    pub value: Nat,
}

impl Ratio {
    /// 2m − σ, if that is positive.
    pub fn deficiency(&self) -> Option<Nat> {
        Some((&self.value * 2).saturating_sub(&self.sigma)).filter(|deficiency| *deficiency > Nat::ZERO)
    }

    /// The center, rounded down. `None` if h is 2 or more.
    pub fn center(&self) -> Option<Nat> {
        Some(&self.sigma / self.deficiency()?)
    }

    fn times(&self, numerator: &Nat, denominator: &Nat) -> Ratio {
        Ratio { sigma: &self.sigma * numerator, value: &self.value * denominator }
    }

    /// Both divisions are exact.
    fn over(&self, numerator: &Nat, denominator: &Nat) -> Ratio {
        Ratio { sigma: &self.sigma / numerator, value: &self.value / denominator }
    }
}

/// One prime power r^f of the least member.
#[derive(Clone, Debug)]
pub struct Power {
    pub factor: Factor,
    /// σ(r^f).
    pub sigma: Nat,
    /// Whether the family has every higher power too.
    pub is_open: bool,
}

impl Power {
    pub fn new(factor: Factor, is_open: bool) -> Power {
        Power { sigma: factor.sigma(), factor, is_open }
    }

    /// One more r raises h as a new prime of this size would (Lemma 1).
    fn size(&self) -> Nat {
        &self.factor.prime * &self.sigma
    }
}

#[derive(Clone, Debug)]
pub struct Family {
    pub powers: Vec<Power>,
    /// h of the least member, and its limit as all open exponents grow.
    pub least: Ratio,
    pub limit: Ratio,
    /// If every member is known to be solid: no member has a hole that is not among these.
    pub holes: Option<Arc<HoleProfile>>,
}

/// The two parts of a family, by one open exponent f.
pub struct Split {
    /// The members with that exponent. Their least is that of the whole.
    pub exact: Family,
    /// Those with f + 1 or more. Their limit is that of the whole.
    pub raised: Family,
    /// The power r^(f+1).
    pub new_divisor: Nat,
}

impl Family {
    /// The family with one member.
    pub fn of(factors: &[Factor]) -> Family {
        let least = Ratio { sigma: sigma_of(factors), value: value_of(factors) };
        let powers = factors.iter().map(|factor| Power::new(factor.clone(), false)).collect();
        Family { powers, limit: least.clone(), least, holes: None }
    }

    /// The members times the power of a new, larger prime. Nothing is known of their holes.
    pub fn with(&self, power: Power) -> Family {
        let prime = &power.factor.prime;
        let value = power.factor.power();
        let limit =
            if power.is_open { self.limit.times(prime, &(prime - 1)) } else { self.limit.times(&power.sigma, &value) };
        let least = self.least.times(&power.sigma, &value);
        Family { powers: self.powers.iter().cloned().chain([power]).collect(), least, limit, holes: None }
    }

    /// The factors of the least member.
    pub fn factors(&self) -> Vec<Factor> {
        self.powers.iter().map(|power| power.factor.clone()).collect()
    }

    /// Y, the largest σ(r^f) of the least member.
    pub fn largest_power_sigma(&self) -> Nat {
        self.powers.iter().map(|power| &power.sigma).max().map_or(Nat::ONE, Nat::clone)
    }

    /// The place and the size of the open power that leaves the widest interval of h.
    pub fn widest(&self) -> Option<(usize, Nat)> {
        let open = self.powers.iter().enumerate().filter(|(_, power)| power.is_open);
        open.map(|(place, power)| (place, power.size())).min_by(|a, b| a.1.cmp(&b.1))
    }

    /// Splits it by its widest open power. `None` if it has one member.
    pub fn split(&self) -> Option<Split> {
        self.widest().map(|(place, _)| self.split_at(place))
    }

    /// Splits it by the open power at this place.
    pub fn split_at(&self, place: usize) -> Split {
        let power = &self.powers[place];
        let prime = &power.factor.prime;
        let value = power.factor.power();

        let mut exact = self.clone();
        exact.powers[place].is_open = false;
        exact.limit = self.limit.over(prime, &(prime - 1)).times(&power.sigma, &value);

        let mut raised = self.clone();
        raised.powers[place].factor.exponent += 1;
        raised.powers[place].sigma = power.size() + 1;
        raised.least = self.least.over(&power.sigma, &Nat::ONE).times(&raised.powers[place].sigma, prime);
        Split { exact, raised, new_divisor: value * prime }
    }
}
