//! Listing and counting the primes of one range, by the cheapest means: table, sieve, tests or recurrence.

use super::{Cpu, PrimeTable, Scan, sieve, stages};
use crate::base::error::{Result, bail};
use crate::base::{control::Control, nat::Nat};

/// Past this, the sieving primes alone would take hundreds of megabytes.
const LARGEST_SIEVED: u64 = 1 << 52;

fn is_worth_sieving(width: u64, high: u64) -> bool {
    high < LARGEST_SIEVED && width > high.isqrt() / 8 + 2000
}

/// Appends the primes in `(low, high]`.
#[inline]
pub fn append(table: &PrimeTable, low: u64, high: u64, out: &mut Vec<u64>) {
    if high <= low.max(table.limit()) {
        Cpu::best().run(
            #[inline(always)]
            || table.append(low, high, out),
        );
    } else if is_worth_sieving(high - low, high) {
        sieve::append_primes(low, high, out);
    } else {
        out.extend((low + 1..=high).filter(|&n| (n % 2 == 1 || n == 2) && machine_prime::is_prime(n)));
    }
}

/// π(x), for x up to 2^50.
#[inline]
pub fn pi(table: &PrimeTable, x: u64, control: &Control) -> Result<u64> {
    if x <= table.limit() { Ok(table.pi(x)) } else { stages::pi(x, control) }
}

/// Rough nanoseconds to find one prime near `n`, the same on every machine.
pub fn cost_of_prime(n: &Nat) -> f64 {
    let square = f64::from(n.bits()) * f64::from(n.bits());
    match n.bits() {
        0..=32 => 10.0,
        33..=64 => 600.0,
        _ => 2e4 + square + square * square / 1.6e6,
    }
}

/// Rough nanoseconds to count the primes in `(low, high]` one by one, and by the recurrence.
fn costs(low: &Nat, high: &Nat) -> (f64, f64) {
    let (width, word) = (high.minus(low), high.clamped());
    let one_by_one = match is_worth_sieving(width.clamped(), word) {
        true => width.float() * 0.5 + (word as f64).sqrt(),
        false => width.float() / high.rough_ln() * cost_of_prime(high).max(300.0),
    };
    let root = (word as f64).sqrt();
    (one_by_one, if word <= stages::LARGEST_POINT { 0.2 * root * root.sqrt() + 10.0 * root } else { f64::INFINITY })
}

/// Rough nanoseconds that [`count`] takes with no table to help, the same on every machine.
pub fn cost_of_count(low: &Nat, high: &Nat) -> f64 {
    let (one_by_one, recurrence) = costs(low, high);
    one_by_one.min(recurrence)
}

/// The number of primes in `(low, high]`.
pub fn count(table: &PrimeTable, low: &Nat, high: &Nat, control: &Control) -> Result<u64> {
    if high <= low {
        return Ok(0);
    }
    let (one_by_one, recurrence) = costs(low, high);
    if high.clamped() <= table.limit() || recurrence < one_by_one {
        return Ok(pi(table, high.clamped(), control)? - pi(table, low.clamped(), control)?);
    }
    if one_by_one > 1e17 {
        bail!(Limit, "counting the primes between two numbers of {} bits is out of reach", high.bits());
    }
    let expected = ((high - low).float() / high.rough_ln()) as u64 + 1;
    let mut scan = Scan::up(low.clone(), high.clone(), table, control).expecting(expected);
    let mut count = 0;
    while scan.next()?.is_some() {
        count += 1;
    }
    Ok(count)
}

/// The `n`-th prime above `from`, or the `n`-th at or below it if `n` is negative. The search ends at `end`.
pub fn nth(table: &PrimeTable, from: &Nat, n: i64, end: &Nat, control: &Control) -> Result<Option<Nat>> {
    let (mut from, mut left) = (from.clone(), n.unsigned_abs());
    // Leaps that are likely to fall short are counted in bulk. One that overshoots is tried again, shorter.
    let mut leap = left;
    while from.word().is_some() && leap > 256 && from != *end {
        let width = Nat::from(leap) * u64::from(from.bits().max(8)) * 5 / 8;
        let to = if n > 0 { (&from + &width).min(end.clone()) } else { from.minus(&width).max(end.clone()) };
        match count(table, (&from).min(&to), (&from).max(&to), control)? {
            passed if passed < left => (from, left, leap) = (to, left - passed, left - passed),
            _ => leap /= 2,
        }
    }
    let scan =
        if n > 0 { Scan::up(from, end.clone(), table, control) } else { Scan::down(end.clone(), from, table, control) };
    let mut scan = scan.expecting(left);
    for _ in 1..left {
        if scan.next()?.is_none() {
            return Ok(None);
        }
    }
    scan.next()
}
