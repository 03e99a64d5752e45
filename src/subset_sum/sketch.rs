//! The sums of distinct divisors at the resolution of a picture, for numbers of any size.

use super::runs::Runs;
use crate::base::nat::Nat;
use crate::number::Factor;
use crate::number::index::Prefix;

/// The most steps that a sketch may take through the divisors.
const MOST_STEPS: usize = 400_000;
const MOST_PRIMES: usize = 200;

struct Sketcher<'a> {
    factors: &'a [Factor],
    /// Entry k is the first k prime powers.
    prefixes: Vec<Prefix>,
    bound: &'a Nat,
    /// Divisors up to this only add up. The others are listed.
    grain: Nat,
    small_total: Nat,
    large: Vec<Nat>,
    steps: usize,
}

impl Sketcher<'_> {
    /// Takes the divisors that are `base` times one of the first `count` prime powers' divisors.
    fn take(&mut self, count: usize, mut base: Nat) -> Option<()> {
        self.steps = self.steps.checked_sub(1 + base.bits() as usize / 2048)?;
        if &base * &self.prefixes[count].value <= self.grain {
            self.small_total = &self.small_total + base * &self.prefixes[count].sigma;
        } else if let Some(factor) = count.checked_sub(1).map(|last| &self.factors[last]) {
            for _ in 0..=factor.exponent {
                if base > *self.bound {
                    break;
                }
                self.take(count - 1, base.clone())?;
                base = base * &factor.prime;
            }
        } else {
            self.large.push(base);
        }
        Some(())
    }
}

/// The runs of sums up to `bound`, with gaps narrower than `bound / pixels` closed. `None` if the divisors are too many.
pub fn sketch(factors: &[Factor], bound: &Nat, pixels: u64) -> Option<Runs> {
    let mut prefixes = vec![Prefix::ONE];
    if factors.len() > MOST_PRIMES {
        return None;
    }
    factors.iter().enumerate().for_each(|(k, factor)| prefixes.push(prefixes[k].times(factor)));
    let grain = bound / pixels;
    let mut sketcher =
        Sketcher { factors, prefixes, bound, grain, small_total: Nat::ZERO, large: Vec::new(), steps: MOST_STEPS };
    sketcher.take(factors.len(), Nat::ONE)?;
    sketcher.large.sort();
    // The small divisors' sums reach their total in steps no longer than the grain.
    let small = Runs(vec![(Nat::ZERO, sketcher.small_total)]);
    Some(sketcher.large.iter().fold(small, |runs, divisor| runs.with(divisor, bound, &sketcher.grain)))
}
