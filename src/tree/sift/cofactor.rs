//! Whether a candidate t can have the divisor sum that the congruence gives it. Nearly none can.

use crate::primes::PrimeTable;

const SMALL_PRIMES: [u32; 8] = [3, 5, 7, 11, 13, 17, 19, 23];
const THEIR_PRODUCT: u64 = 111_546_435;
/// Bit r is set if r is a square modulo 64.
const SQUARES_MOD_64: u64 = 0x0202_0212_0203_0213;

#[inline]
fn exact_root(n: u128) -> Option<u128> {
    if SQUARES_MOD_64 >> (n % 64) & 1 == 0 {
        return None;
    }
    // Below 2^63 a float's root of a square is off by far less than 1/2.
    Some(i64::try_from(n).map_or_else(|_| n.isqrt(), |n| ((n as f64).sqrt() + 0.5) as i64 as u128))
        .filter(|root| root * root == n)
}

#[inline]
fn remainder(t: u128, modulus: u64) -> u64 {
    u64::try_from(t).map_or_else(|_| (t % u128::from(modulus)) as u64, |t| t % modulus)
}

/// The lesser of two integers with this product and this sum.
#[inline]
fn lesser_of_two(product: u128, sum: u128) -> Option<u128> {
    if sum < 1 << 63 {
        return exact_root((sum * sum).checked_sub(4 * product)?).map(|gap| (sum - gap) / 2);
    }
    // The product is below 2^120, so p ↦ product/(sum − p) rises to the root, and gains six bits or more with each step.
    let near = (0..12).fold(0, |p, _| product / (sum - p));
    (near..=near + 1).find(|p| p * (sum - p) == product)
}

/// If t has no prime up to `low`, two prime factors or more, and the sum `s` of proper divisors: its least prime, provided
/// that this is at most `deep`, or t has only two. Anything else may give a number too, which costs a visit and no more.
///
/// `low` is at least 2, and the table reaches `deep`.
#[inline]
pub fn least_prime(t: u128, s: u128, low: u64, deep: u64, table: &PrimeTable) -> Option<u64> {
    // Only a square has an odd divisor sum among the odd numbers.
    if t.is_multiple_of(2) || s < 2 || (s.is_multiple_of(2) && exact_root(t).is_none()) {
        return None;
    }
    let residue = remainder(t, THEIR_PRODUCT) as u32;
    if SMALL_PRIMES.into_iter().fold(false, |any, p| any | (residue.is_multiple_of(p) & (u64::from(p) <= low))) {
        return None;
    }
    // For two primes s = 1 + p + q, and for a square s = 1 + p.
    let of_two = lesser_of_two(t, s - 1).or((s < 1 << 63 && (s - 1) * (s - 1) == t).then_some(s - 1));
    let mut tried = low;
    while let Some(p) = table.first_in(tried, deep) {
        if remainder(t, p) == 0 {
            let (mut rest, mut sigma) = (t, 1);
            while remainder(rest, p) == 0 {
                (rest, sigma) = (rest / u128::from(p), sigma * u128::from(p) + 1);
            }
            return (t + s).is_multiple_of(sigma).then_some(p);
        }
        tried = p;
    }
    of_two.and_then(|p| u64::try_from(p).ok()).filter(|&p| p > low && machine_prime::is_prime(p))
}
