//! A short search in words that shows most small numbers m·p to be semiperfect, and proves nothing where it fails.
//!
//! With m = 2^k·o, a sum of distinct divisors is one with a digit from 0 to σ(2^k) on each odd divisor.

use crate::number::Factor;

const MOST_DIVISORS: usize = 64;
const FUEL: u32 = 100;

#[derive(Default)]
pub struct Quick {
    /// Some odd divisors of m, in ascending order. There are none until they are needed.
    own: Vec<u64>,
    /// Some of m·p, each with the greatest sum that it and those before it give.
    merged: Vec<(u64, u64)>,
    digit: u64,
}

impl Quick {
    pub fn forget(&mut self) {
        self.own.clear();
    }

    /// Whether it finds `target` as a sum of distinct divisors of m·p. m has these factors, as on each call since `forget`.
    pub fn finds(&mut self, factors: &[Factor], p: u64, target: u64) -> bool {
        if self.own.is_empty() {
            self.move_to(factors);
        }
        self.merged.clear();
        let (mut plain, mut moved, mut total) = (0, 0, 0u64);
        while moved < self.own.len() {
            let multiple = self.own[moved].saturating_mul(p);
            let next = self.own.get(plain).map_or(multiple, |&own| own.min(multiple));
            if next > target || next == u64::MAX {
                break;
            }
            *if next < multiple { &mut plain } else { &mut moved } += 1;
            total = total.saturating_add(next.saturating_mul(self.digit));
            self.merged.push((next, total));
        }
        self.search(&self.merged, target, &mut { FUEL })
    }

    fn move_to(&mut self, factors: &[Factor]) {
        let twos = factors.first().filter(|factor| factor.prime.clamped() == 2).map_or(0, |factor| factor.exponent);
        self.digit = u64::MAX >> (63 - twos.min(63));
        self.own.push(1);
        for factor in &factors[usize::from(twos > 0)..] {
            let count = self.own.len();
            for i in 0..(count * factor.exponent as usize).min(MOST_DIVISORS - count) {
                self.own.push(self.own[i].saturating_mul(factor.prime.clamped()));
            }
        }
        self.own.sort_unstable();
    }

    fn search(&self, divisors: &[(u64, u64)], target: u64, fuel: &mut u32) -> bool {
        let usable = divisors
            .iter()
            .rposition(|&(divisor, _)| divisor <= target)
            .filter(|&last| last > 0 && target > self.digit);
        let Some(last) = usable else { return target <= self.digit };
        for digit in (0..=self.digit.min(target / divisors[last].0)).rev() {
            let rest = target - digit * divisors[last].0;
            if rest > divisors[last - 1].1 || *fuel == 0 {
                break;
            }
            *fuel -= 1;
            if self.search(&divisors[..last], rest, fuel) {
                return true;
            }
        }
        false
    }
}

#[cfg(test)]
#[test]
fn what_it_finds_is_a_sum() {
    let (control, mut found) = (crate::Control::with_threads(1), 0);
    for (m, p) in (2..400u64).flat_map(|m| [401, 1009].map(|p| (m, p))) {
        let factors = crate::number::factoring::factor(&[(m.into(), 1)], &control).unwrap().factors;
        let divisors = (1..=m).filter(|d| m % d == 0).flat_map(|d| [d, d * p]);
        let (sums, mut quick) =
            (divisors.fold(rug::Integer::from(1), |bits, d| bits.clone() << d as u32 | bits), Quick::default());
        for target in (0..m * p).step_by(97).filter(|&target| quick.finds(&factors, p, target)) {
            assert!(sums.get_bit(target as u32), "{m} {p} {target}");
            found += 1;
        }
    }
    assert!(found > 100_000);
}
