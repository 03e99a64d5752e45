//! Lemma 38: a bound on the excess h(z²) − 1 of a cofactor z², from the least prime and the size of z.
//!
//! Lengths are logarithms to the base 2, in eighths. That of a prime is rounded down, and that of a bound up.

use super::powers::Powers;
use crate::base::narrow::narrow;

/// Each bound moves outward by this share, which is over 8 times what its roundings add up to.
pub const SLACK: f64 = 1.0 / (1_u64 << 40) as f64;
/// From here on the primes are so close that it matters little which of them are ruled out.
const LISTED_BELOW: u64 = 1 << 10;
/// The powers of a listed prime from this one on are taken to be possible.
const LAST_EXPONENT: u32 = 8;

/// At most the length of x ≥ 1, and less than 2 below it. The bits of a float are a chord of its logarithm.
#[inline]
pub fn length(x: f64) -> usize {
    narrow((x.to_bits() - 1_f64.to_bits()) >> 49)
}

/// The excess of a product.
#[inline]
pub fn combined(a: f64, b: f64) -> f64 {
    a + b + a * b
}

/// The bound for so many primes from `least` on.
#[inline]
pub fn by_count(primes: usize, least: f64) -> f64 {
    let primes = primes as f64;
    if least > primes { primes / (least - primes) } else { f64::INFINITY }
}

pub struct Excesses {
    /// For each integer below a limit, the row of the least prime from there on.
    row_of: Vec<usize>,
    /// For each length of z, the bound where z has no prime below that one.
    rows: Vec<Vec<f64>>,
}

impl Excesses {
    /// Solves the knapsack problem for each z up to `greatest`.
    pub fn new(powers: &Powers, greatest: f64) -> Excesses {
        let limit = LISTED_BELOW.min(2 << (length(greatest) / 16).min(32)).max(4);
        let past_limit = |room: usize| by_count(room / length(limit as f64), limit as f64);
        let mut rows: Vec<Vec<f64>> = vec![(0..=length(greatest) + 2).map(past_limit).collect()];
        let mut row_of = vec![0; narrow(limit)];
        for n in (1..limit).rev() {
            if n > 2 && machine_prime::is_prime(n) {
                let is_possible = |&e: &u32| !powers.rules_out(n, e);
                let exponent = (2..LAST_EXPONENT).step_by(2).find(is_possible).unwrap_or(LAST_EXPONENT);
                let own = length(n.pow(exponent / 2) as f64);
                let without = &rows[rows.len() - 1];
                let with = |room: usize| Some(combined(1.0 / (n - 1) as f64, without[room.checked_sub(own)?]));
                rows.push((0..without.len()).map(|room| without[room].max(with(room).unwrap_or(0.0))).collect());
            }
            row_of[narrow::<usize, _>(n)] = rows.len() - 1;
        }
        Excesses { row_of, rows }
    }

    /// The bound where z is at most `greatest`, and has no prime below `least` ≥ 2.
    #[inline]
    pub fn bound(&self, least: f64, greatest: f64) -> f64 {
        if least > greatest {
            return 0.0;
        }
        let room = length(greatest) + 2;
        match self.row_of.get(narrow::<usize, _>(crate::base::narrow::saturating_u64(least.min(1e9)))) {
            Some(&row) => self.rows[row][room],
            None => by_count(room / length(least), least),
        }
    }
}

/// The plain twin goes through every z whose powers are not ruled out.
#[cfg(test)]
#[test]
fn no_root_has_a_greater_excess_than_the_bound() {
    for square in [-2, 2, 1, 1638] {
        let powers = Powers::new(square.into(), 40);
        let excesses = Excesses::new(&powers, 1e6);
        let mut closest: f64 = 0.0;
        for z in (3..100_000).step_by(2) {
            let roots = crate::testing::factored(z).factors;
            let factors: Vec<_> =
                roots.iter().map(|root| crate::number::Factor::new(root.prime.clone(), 2 * root.exponent)).collect();
            if factors.iter().all(|factor| powers.work_out(factor).is_some()) {
                let excess = crate::number::sigma_of(&factors).to_f64() / (z * z) as f64 - 1.0;
                closest = closest.max(excess / excesses.bound(roots[0].prime.to_f64(), z as f64));
            }
        }
        assert!(0.99 < closest && closest <= 1.0 + 1e-6, "{square} {closest}");
    }
}
