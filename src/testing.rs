//! Plain twins and settings that the unit tests share.

use crate::number::{Factor, Number, index::Prefix};
use crate::{base::nat::Nat, plan::Question};
use proptest::prelude::{Strategy, any};
use proptest::test_runner::{Config, RngSeed};
use std::sync::OnceLock;

include!("../tests/suite/seeded.rs");

pub const PLAIN_LIMIT: u64 = 20_000_000;

/// π(x) from the textbook sieve.
pub fn plain_pi(x: u64) -> u64 {
    static COUNTS: OnceLock<Vec<u32>> = OnceLock::new();
    let counts = COUNTS.get_or_init(|| {
        let mut counts = vec![1; PLAIN_LIMIT as usize + 1];
        counts[..2].fill(0);
        for n in 2..counts.len() {
            if counts[n] == 1 {
                counts.iter_mut().skip(n * n).step_by(n).for_each(|flag| *flag = 0);
            }
            counts[n] += counts[n - 1];
        }
        counts
    });
    counts[x as usize].into()
}

/// A word with its factors.
pub fn factored(n: u64) -> crate::Number {
    crate::number::factoring::factor(&[(n.into(), 1)], &crate::Control::with_threads(1)).unwrap()
}

/// The PWN that every pruning must leave.
pub fn known_pwn() -> impl Iterator<Item = crate::Number> {
    let lines = include_str!("../tests/data/known-pwn.txt").lines().filter(|line| !line.starts_with('#'));
    lines.map(|line| crate::Number::from_record(line).unwrap())
}

/// Every divisor of a word, in ascending order.
pub fn plain_divisors(n: u64) -> Vec<u64> {
    let mut divisors = vec![1];
    for prime in factored(n).primes() {
        divisors.extend(divisors.clone().iter().map(|divisor| divisor * prime.saturating_u64()));
        divisors.sort_unstable();
        divisors.dedup();
    }
    divisors
}

/// Bit x is set if x is a sum of some of these, for each x up to `last` at least.
pub fn plain_sums(parts: impl IntoIterator<Item = u64>, last: u64) -> rug::Integer {
    let add = |sums: rug::Integer, part: u64| (sums.clone() << part as u32 | sums).keep_bits(last as u32 + 1);
    parts.into_iter().filter(|&part| part <= last).fold(1.into(), add)
}

/// A PAN whose primes lie at random distances from their centers, often close, and some of them with exponents.
pub fn random_pan() -> impl Strategy<Value = Option<Number>> {
    let step = (any::<u32>(), 0u32..24, proptest::sample::select(vec![1, 1, 1, 1, 1, 2, 2, 3]));
    (0u32..22, proptest::collection::vec(step, 1..9), 0u32..3).prop_map(|(twos, steps, skipped)| {
        let mut factors = Number::from_factors(vec![Factor::new(2.into(), twos / (1 + twos % 4))]).factors;
        for (random, shift, exponent) in steps {
            let center = Prefix::of(&factors).center()?.floor;
            let floor = factors.last().map_or(Nat::Word(2), |last| last.prime.clone()).max(center);
            let distance = &floor * u64::from(random >> (shift * shift / 24)) / (1 << 31);
            factors.push(Factor::new((floor + distance).integer().next_prime().into(), exponent));
        }
        if let Some(center) = Prefix::of(&factors).center() {
            let last = (0..=skipped).fold(center.under.integer() + 1u32, |q, _| q.max(3.into()).prev_prime());
            factors.push(Factor::new(last.into(), 1));
        }
        let is_pan = |number: &Number| number.is_primitive() && number.abundance() > 0;
        Some(Number::from_factors(factors)).filter(is_pan)
    })
}

/// The question of a list of this space.
pub fn question(kind: crate::Kind, space: &crate::Space) -> Question {
    Question::new(&crate::Search::new(kind, space.clone()), crate::list::GOAL).unwrap()
}
