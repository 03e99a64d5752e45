//! Factoring: a library for words, the centers for numbers of the paper's kind, and elliptic curves for the rest.

use super::index::Prefix;
use super::{Factor, Number, curves, digits_of};
use crate::base::error::{Result, bail};
use crate::base::{control::Control, nat::Nat};
use crate::primes::is_prime;
use rug::{Complete, Integer};
use std::sync::OnceLock;

const TRIAL_LIMIT: u32 = 1 << 16;
/// A longer number is not tested for primality: about 79,000 digits, and an hour.
pub const LONGEST_PRIME_BITS: u32 = 1 << 18;
/// The search around a center passes about this many primes, or more where it is cheap.
const PRIMES_FROM_CENTER: u64 = 60;

/// The product of these powers, whose bases are positive and need not be prime.
pub fn factor(powers: &[(Nat, u32)], control: &Control) -> Result<Number> {
    let (mut factors, mut rests) = (Vec::new(), Vec::new());
    for (base, exponent) in powers.iter().filter(|(_, exponent)| *exponent > 0) {
        control.check()?;
        let rest = match base {
            Nat::Word(_) => base.clone(),
            Nat::Big(base) => remove_small_primes(base, *exponent, &mut factors),
        };
        rests.push((rest, *exponent));
    }
    loop {
        add_words(&mut rests, &mut factors);
        // The least comes first, so that the primes known make a prefix whose center points to the next.
        rests.sort_by(|a, b| b.cmp(a));
        let Some((rest, exponent)) = rests.pop() else { break };
        control.check()?;
        if factors.iter().any(|factor| factor.prime == rest) {
            factors.push(Factor::new(rest, exponent));
            continue;
        }
        match split(&rest, &factors, control)? {
            None => factors.push(Factor::new(rest, exponent)),
            Some(parts) => rests.extend(parts.into_iter().map(|(part, power)| (part, power * exponent))),
        }
    }
    Ok(Number::from_factors(factors))
}

/// Factors the words among `rests`, and takes them out.
fn add_words(rests: &mut Vec<(Nat, u32)>, factors: &mut Vec<Factor>) {
    rests.retain(|(rest, exponent)| {
        if let Nat::Word(word @ 2..) = *rest {
            let found = machine_factor::factorize(word);
            let powers = found.factors.into_iter().zip(found.powers).take(found.len);
            factors.extend(powers.map(|(prime, power)| Factor::new(prime.into(), u32::from(power) * exponent)));
        }
        rest.word().is_none()
    });
}

/// Moves the primes below the trial limit into `factors`, and returns what is left.
pub fn remove_small_primes(n: &Integer, exponent: u32, factors: &mut Vec<Factor>) -> Nat {
    static SMALL: OnceLock<(Integer, Vec<u64>)> = OnceLock::new();
    let (primorial, primes) = SMALL.get_or_init(|| {
        let mut primes = Vec::new();
        crate::primes::sieve::append_primes(0, TRIAL_LIMIT.into(), &mut primes);
        (Integer::primorial(TRIAL_LIMIT).complete(), primes)
    });
    let (mut common, mut rest) = (n.gcd_ref(primorial).complete(), n.clone());
    for &prime in primes {
        if common == 1 {
            break;
        }
        if common.is_divisible_u(prime as u32) {
            common /= prime;
            factors.push(Factor::new(prime.into(), rest.remove_factor_mut(&prime.into()) * exponent));
        }
    }
    rest.into()
}

/// `None` for a prime. Otherwise powers whose product is `n`, which is past a word and has no small factor.
fn split(n: &Nat, known: &[Factor], control: &Control) -> Result<Option<Vec<(Nat, u32)>>> {
    let big = n.big();
    if big.is_perfect_power() {
        let root = |k: u32| Some((n.root(k), k)).filter(|(root, _)| root.pow(k) == *n);
        return Ok((2..).filter(|&k| is_prime(&u64::from(k).into())).find_map(root).map(|power| vec![power]));
    }
    let prefix = Prefix::of(&Number::from_factors(known.to_vec()).factors);
    let mut divisor = None;
    if n.bits() <= 2 * LONGEST_PRIME_BITS && prefix.center().is_some_and(|center| center.floor.bits() + 15 < n.bits()) {
        divisor = near_center(&big, &prefix, control)?;
    }
    if divisor.is_none() && n.bits() <= LONGEST_PRIME_BITS {
        if crate::primes::primality::test(n, control)? {
            return Ok(None);
        }
        divisor =
            last_two_primes(&big, &prefix).map_or_else(|| curves::find_divisor(&big, control), |p| Ok(Some(p)))?;
    }
    let Some(divisor) = divisor.map(Nat::from) else {
        bail!(
            Limit,
            "a factor of {} digits could not be factored in reasonable time: give the factorization, as in 2^2*11*19",
            digits_of(n)
        );
    };
    let (rest, times) = n.integer().remove_factor(&divisor.big());
    Ok(Some(vec![(rest.into(), 1), (divisor, times)]))
}

/// A proper divisor of `n` just above the prefix's center.
fn near_center(n: &Integer, prefix: &Prefix, control: &Control) -> Result<Option<Integer>> {
    let center = prefix.center().expect("the prefix is deficient").floor;
    if center < Nat::from(u64::from(TRIAL_LIMIT / 2)) {
        return Ok(None);
    }
    let steps = (PRIMES_FROM_CENTER * u64::from(center.bits()) / 3).max(2_000_000 / u64::from(n.significant_bits()));
    let mut candidate: Integer = center.integer() | 1;
    for step in 0..steps {
        if step % 256 == 0 {
            control.check()?;
        }
        if Integer::from(candidate.gcd_u_ref(3_234_846_615)) == 1 && n.is_divisible(&candidate) {
            return Ok(Some(candidate));
        }
        candidate += 2;
    }
    Ok(None)
}

/// If n = p·q and m·n is barely abundant, then σ·(n + p + q + 1) − 2mn is small, which all but gives p + q.
fn last_two_primes(n: &Integer, prefix: &Prefix) -> Option<Integer> {
    let least_sum = prefix.deficiency()?.integer() * n / prefix.sigma.integer() - 1;
    let quadruple = Integer::from(n * 4);
    (0..20_000).find_map(|step| {
        let sum = Integer::from(&least_sum + step);
        let square: Integer = sum.square_ref().complete() - &quadruple;
        square.is_perfect_square().then(|| (sum - square.sqrt()) / 2).filter(|p: &Integer| *p > 1)
    })
}
