//! The numbers at the leaves, one by one: every one for `pan`, and the weird ones otherwise.
//!
//! The abundance of m·p is σ − d·p. If σ − (d + b)·p is a sum of divisors of m, and b is one too, m·p is semiperfect.
//! That is linear in p, so one run of sums rules out a whole range of p, before any of them is tested for primality.

use crate::base::{error::Result, nat::Nat};
use crate::number::{Factor, Number};
use crate::primes::{is_prime, range::cost_of_prime};
use crate::subset_sum::cover::Cover;
use crate::subset_sum::decide::{Class, classify};
use crate::tree::{Examined, Node, Path, Span, Tree, WIDEST_LISTED_AMPLITUDE, Walk};

/// Values of b tried beyond 0 and 1.
const FURTHER_SHIFTS: u64 = 4;
/// Near a giant center, ruling primes out may take this share of the time that finding them would.
const SHARE_FOR_RULING_OUT: f64 = 0.25;
/// No part of that goes on record, so it ends after about this many nanoseconds.
const LONGEST_RULING_OUT: f64 = 2e10;
const COST_PER_SKIP: f64 = 1000.0;

/// Takes a number, and whether it is undecided.
pub type Take<'a> = &'a mut dyn FnMut(&Number, bool) -> Result<()>;

#[derive(Default)]
pub struct Census {
    cover: Cover,
    number: Number,
    /// The b that ruled out the last range.
    shift: Nat,
    pub examined: Examined,
}

/// Rough nanoseconds to go through a span, not counting what is done with the numbers found.
pub fn price(tree: &Tree, node: &Node, span: &Span) -> f64 {
    let (count, per_prime) = (span.rough_count(), cost_of_prime(&span.high));
    if tree.sought.keeps_all(node, span) || span.amplitude.is_some() {
        count * (per_prime + 100.0)
    } else if node.is_deficient() {
        // Runs of sums skip nearly all of a long span.
        150.0 + 80.0 * count.min(100.0) + count * if span.high.word().is_some() { 0.3 } else { per_prime / 2000.0 }
    } else {
        count * (per_prime + 3000.0)
    }
}

/// Exact for a word. A longer number only has no factor up to 23.
fn may_be_prime(n: &Nat) -> bool {
    match n {
        Nat::Word(_) => is_prime(n),
        Nat::Big(n) => rug::Integer::from(n.gcd_u_ref(223_092_870)) == 1,
    }
}

impl Census {
    pub fn repeated_prime(&mut self, walk: Walk, path: &Path, take: Take) -> Result<()> {
        self.move_to(walk, path);
        self.number.factors.last_mut().expect("a prime to repeat").exponent += 1;
        if walk.tree.sought.is_weird() { self.decide(walk, take) } else { take(&self.number, false) }
    }

    /// Goes through the last primes in descending order.
    pub fn last_primes(&mut self, walk: Walk, path: &Path, span: &Span, take: Take) -> Result<()> {
        let node = path.top();
        let sure = walk.tree.sought.keeps_all(node, span);
        let filtered = !sure && node.is_deficient();
        self.move_to(walk, path);
        if filtered {
            self.cover.move_to(&self.number.factors);
            self.shift = Nat::ZERO;
        }
        self.number.factors.push(Factor::new(Nat::ONE, 1));
        match span.amplitude.filter(|&amplitude| amplitude <= WIDEST_LISTED_AMPLITUDE) {
            _ if !filtered => {}
            None => return self.by_skipping(walk, node, &walk.resolve(node, span)?, take),
            Some(amplitude) if span.high.word().is_none() && self.is_barren(walk, node, span, amplitude)? => {
                return Ok(());
            }
            Some(_) => {}
        }
        let mut primes = walk.descending(node, span)?;
        while let Some(factor) = primes.next()? {
            walk.control.check()?;
            if !filtered || self.skip(node, &factor.prime).is_none() {
                self.set_last(factor);
                if sure { take(&self.number, false)? } else { self.decide(walk, take)? }
            }
        }
        Ok(())
    }

    fn move_to(&mut self, walk: Walk, path: &Path) {
        path.write_to(&mut self.number);
        self.number.class = walk.tree.sought.is_weird().then_some(Class::Weird);
    }

    fn set_last(&mut self, factor: Factor) {
        *self.number.factors.last_mut().expect("a place was made for it") = factor;
    }

    fn decide(&mut self, walk: Walk, take: Take) -> Result<()> {
        self.examined.decided += 1;
        match classify(&self.number.factors, walk.control)? {
            class @ (Class::Weird | Class::Undecided) => take(&self.number, class == Class::Undecided),
            _ => Ok(()),
        }
    }

    fn by_skipping(&mut self, walk: Walk, node: &Node, span: &Span, take: Take) -> Result<()> {
        let mut high = span.high.clone();
        while let Some(candidate) = self.candidate(walk, node, &span.low, high)? {
            high = &candidate - 1;
            if candidate.word().is_some() || is_prime(&candidate) {
                self.set_last(Factor::new(candidate, 1));
                self.decide(walk, take)?;
            }
        }
        Ok(())
    }

    /// Whether none of the first primes below a giant center can be weird, told without finding them.
    ///
    /// They lie within `amplitude` gaps of the center. A gap is taken to be at most 2·ln²p: about twice Cramér's bound,
    /// and more than twice any gap known. Like a probable prime, this is used only past 2^64.
    fn is_barren(&mut self, walk: Walk, node: &Node, span: &Span, amplitude: u64) -> Result<bool> {
        let horizon = Nat::from(u64::from(node.center.bits()).pow(2)) * amplitude;
        let (low, mut high) = (node.center.minus(&horizon).max(span.low.clone()), span.high.clone());
        let mut budget =
            (cost_of_prime(&high) * amplitude as f64 * SHARE_FOR_RULING_OUT).min(LONGEST_RULING_OUT) / COST_PER_SKIP;
        while high > low && budget > 0.0 {
            walk.control.check()?;
            if let Some(next) = self.skip(node, &high) {
                (high, budget) = (next, budget - 1.0);
                continue;
            }
            if may_be_prime(&high) {
                self.set_last(Factor::new(high.clone(), 1));
                if classify(&self.number.factors, walk.control)? != Class::Semiperfect {
                    return Ok(false);
                }
                budget -= 20.0;
            }
            (high, budget) = (high - 1, budget - 5.0);
        }
        Ok(high <= low)
    }

    /// The greatest p in `(low, high]` that the filter lets through. It is prime if it is a word, and may be otherwise.
    fn candidate(&mut self, walk: Walk, node: &Node, low: &Nat, mut high: Nat) -> Result<Option<Nat>> {
        while high > *low {
            walk.control.check()?;
            let in_table = high.clamped() <= walk.table.limit();
            if in_table {
                let Some(prime) = walk.table.last_in(low.clamped(), high.clamped()) else { break };
                high = prime.into();
            }
            match self.skip(node, &high) {
                Some(next) => high = next,
                None if in_table || may_be_prime(&high) => return Ok(Some(high)),
                None => {
                    while high > *low && !may_be_prime(&high) {
                        high = high - 1;
                    }
                }
            }
        }
        Ok(None)
    }

    /// If m·p would be semiperfect, the greatest integer below p for which that is not shown along with it.
    fn skip(&mut self, node: &Node, p: &Nat) -> Option<Nat> {
        let abundance = &node.sigma - &node.deficiency * p;
        let most = &abundance / p;
        let further = (1..=FURTHER_SHIFTS).map(|k| (&most * k / (FURTHER_SHIFTS + 1)).max((k + 1).into()));
        // A hole is as a rule wider than one run, so the b that got past it last time goes first.
        let last = std::mem::replace(&mut self.shift, Nat::ZERO);
        let shifts = [Nat::ZERO, Nat::ONE].into_iter().chain(further).filter(|shift| *shift != last);
        for shift in std::iter::once(last.clone()).chain(shifts).filter(|shift| *shift <= most) {
            if (shift <= Nat::ONE || self.cover.run_from(&shift).is_some())
                && let Some(end) = self.cover.run_from(&(&abundance - &shift * p))
            {
                let next = node.sigma.minus(&(end + 1)) / (&shift + &node.deficiency);
                self.shift = shift;
                return Some(next);
            }
        }
        None
    }
}
