//! How large the least prime of a cofactor may be, if the cofactor is to raise σ(n)/n by so much and stay so small.
//!
//! Logarithms are in fixed point, and are rounded so that a bound can only come out too generous.

use std::sync::LazyLock;

/// The fixed point.
pub const ONE: u128 = 1 << 62;
/// From here on, consecutive primes are so nearly equal that taking them as equal loses little.
const LISTED_UP_TO: u64 = 1 << 14;
/// No cofactor below 2^128 has more distinct primes.
const MOST_PRIMES: usize = 27;

/// Each small prime, with a bound above ln(p/(p − 1)) from the trapezoid rule.
static GAINS: LazyLock<Vec<(u64, u128)>> = LazyLock::new(|| {
    let mut primes = Vec::new();
    crate::primes::sieve::append_primes(0, LISTED_UP_TO, &mut primes);
    primes.into_iter().map(|p| (p, (ONE * u128::from(2 * p - 1)).div_ceil(u128::from(2 * p * (p - 1))))).collect()
});

/// A bound below ln(2m/σ) = ln(1 + d/σ), which is what a deficient m has to gain. σ is below 2^62.
pub fn shortfall(sigma: u64, deficiency: u64) -> u128 {
    2 * ONE * u128::from(deficiency) / (2 * u128::from(sigma) + u128::from(deficiency))
}

/// The greatest k with `base`^k ≤ `room`, for a base from 2 on.
#[inline]
pub fn most_factors(room: u128, base: u128) -> u32 {
    let (mut count, mut power) = (0, Some(base));
    while let Some(fitting) = power.filter(|&power| power <= room) {
        (count, power) = (count + 1, fitting.checked_mul(base));
    }
    count
}

/// No t up to `room` with ln(σ(t)/t) ≥ `gain` has its least prime in `(result, high]`. The result is at least `low`.
pub fn last_prime(room: u128, gain: u128, low: u64, high: u64) -> u64 {
    // With k primes from p on, the gain is below k/(p − 1).
    let count = u128::from(most_factors(room, u128::from(low) + 1));
    let high = (count * ONE).checked_div(gain).map_or(u128::MAX, |most| most + 1).min(room).min(high.into()) as u64;
    let listed = &GAINS[GAINS.partition_point(|&(p, _)| p <= low)..];
    let starts = listed.partition_point(|&(p, _)| p <= high);
    if count == 0 || high <= low || starts + MOST_PRIMES > listed.len() {
        return if count == 0 { low } else { high.max(low) };
    }
    // The best that t can do is to take consecutive primes, each to an endless power, for as long as their product fits.
    let is_enough = |first: usize| {
        let (mut product, mut sum) = (1u128, 0);
        listed[first..]
            .iter()
            .map_while(|&(p, own)| {
                (product, sum) = (product.checked_mul(p.into()).filter(|&next| next <= room)?, sum + own);
                Some(sum)
            })
            .any(|sum| sum >= gain)
    };
    let (mut enough, mut short) = (0, starts);
    while enough < short {
        let middle = (enough + short) / 2;
        if is_enough(middle) { enough = middle + 1 } else { short = middle }
    }
    if enough == 0 { low } else { listed[enough - 1].0 }
}
