//! Slow twins, written from the definitions.

use std::sync::OnceLock;
use weirdnum::{Class, Integer};

pub const LIMIT: u64 = 1_000_000;

pub fn factors(mut n: u64) -> Vec<u64> {
    let (mut primes, mut p) = (Vec::new(), 2);
    while p * p <= n {
        if n.is_multiple_of(p) {
            primes.push(p);
            n /= p;
        } else {
            p += 1;
        }
    }
    primes.extend((n > 1).then_some(n));
    primes
}

pub fn is_prime(n: u64) -> bool {
    n > 1 && (2..=n.isqrt()).all(|d| !n.is_multiple_of(d))
}

pub fn divisors_of(primes: &[u64]) -> Vec<u64> {
    let mut all = vec![1];
    for p in primes {
        all.extend(all.clone().iter().map(|d| d * p));
        all.sort_unstable();
        all.dedup();
    }
    all
}

pub fn sigma(n: u64) -> u64 {
    divisors_of(&factors(n)).iter().sum()
}

/// Whether some of the ascending `parts` sum to `target`.
pub fn is_sum(parts: &[u64], target: u64) -> bool {
    let Some((&largest, rest)) = parts.split_last() else { return target == 0 };
    target == 0
        || (parts.iter().sum::<u64>() >= target
            && ((largest <= target && is_sum(rest, target - largest)) || is_sum(rest, target)))
}

pub struct Facts {
    pub n: u64,
    pub primes: Vec<u64>,
    pub class: Class,
    pub primitive: bool,
}

/// Every number up to the limit.
pub fn facts() -> &'static [Facts] {
    static FACTS: OnceLock<Vec<Facts>> = OnceLock::new();
    FACTS.get_or_init(|| {
        let mut all: Vec<Facts> = Vec::new();
        for n in 1..=LIMIT {
            let primes = factors(n);
            let mut proper = divisors_of(&primes);
            proper.pop();
            let below = || proper.iter().map(|&d| all[d as usize - 1].class);
            let by_bitmap =
                || proper.iter().fold(Integer::from(1), |bits, &d| bits.clone() << d as u32 | bits).get_bit(n as u32);
            let class = match proper.iter().sum::<u64>().cmp(&n) {
                std::cmp::Ordering::Less => Class::Deficient,
                std::cmp::Ordering::Equal => Class::Perfect,
                _ if below().any(|class| matches!(class, Class::Perfect | Class::Semiperfect)) || by_bitmap() => {
                    Class::Semiperfect
                }
                _ => Class::Weird,
            };
            let primitive = class != Class::Deficient && below().all(|class| class == Class::Deficient);
            all.push(Facts { n, primes, class, primitive });
        }
        all
    })
}

/// The index of `p` after the prefix `m`, if m has a center and the index is at most `most` in size.
pub fn index_size(m: u64, p: u64, most: u64) -> Option<u64> {
    let sigma = sigma(m);
    let d = (2 * m).checked_sub(sigma).filter(|&d| d > 0)?;
    let between = if p * d > sigma { sigma / d + 1..=p } else { p..=(sigma - 1) / d };
    Some(between.filter(|&q| is_prime(q)).take(most as usize + 1).count() as u64).filter(|&size| size <= most)
}

/// The paper's Algorithm 2, which stops at the first barren child. It lists the primitive abundant numbers with `k` more
/// factors, and tells whether it met any number that is not deficient.
pub fn algorithm_two(primes: &mut Vec<u64>, k: u32, found: &mut Vec<u64>) -> bool {
    let excess =
        |primes: &[u64]| divisors_of(primes).iter().sum::<u64>() as i64 - 2 * primes.iter().product::<u64>() as i64;
    let (last, mut any) = (primes.last().copied().unwrap_or(1), false);
    for p in (last..).filter(|&p| is_prime(p)) {
        primes.push(p);
        let fertile = match (k, excess(primes)) {
            (1, 1..) => {
                let without = |i: usize| [&primes[..i], &primes[i + 1..]].concat();
                found
                    .extend((0..primes.len()).all(|i| excess(&without(i)) < 0).then(|| primes.iter().product::<u64>()));
                Some(true)
            }
            (1, excess) => Some(excess == 0),
            (_, 0..) => None,
            _ => Some(algorithm_two(primes, k - 1, found)),
        };
        primes.pop();
        any |= fertile != Some(false);
        if fertile == Some(false) && p > last {
            break;
        }
    }
    any
}
