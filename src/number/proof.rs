//! Proofs of primality, for the few places where a search would lose a number if a probable prime were composite.
//!
//! The method is the n − 1 test. Let F divide n − 1, and let each prime q of F have a *witness*: an integer a with
//! a^(n−1) ≡ 1 (mod n) and gcd(a^((n−1)/q) − 1, n) = 1. If F holds each such q to its full power in n − 1, then every prime
//! factor of n is 1 modulo F (Pocklington). So n is prime if F² ≥ n. If only F³ ≥ n, write n = c₂·F² + c₁·F + 1 with
//! c₁ < F. Then n is prime unless c₁² − 4·c₂ is a square (Brillhart, Lehmer and Selfridge; see `docs/references.md`).
//!
//! The cost is that of factoring a third of n − 1, which takes about a millisecond below 2^128. Certificates have a prover
//! and a verifier of their own, because their proofs are stored and can call on PARI/GP.

use super::factoring::PartlyFactored;
use super::{Factor, Number};
use crate::base::error::{Error, Result};
use crate::base::{control::Control, nat::Nat};
use rug::Integer;

/// Witnesses are sought below this. For a prime n, each integer fails for q with the chance 1/q, so the limit is only
/// ever reached by a composite. It is a guess, and a lower one could only leave a prime unproved.
const WITNESS_LIMIT: u32 = 2000;

/// Whether every prime of a factorization could be proved. `false` does not say that one is composite.
pub fn has_proved_primes(number: &Number, control: &Control) -> Result<bool> {
    for factor in &number.factors {
        if factor.prime.word().is_none() && !is_proved_prime(&factor.prime, control)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether `n` could be proved to be prime.
pub fn is_proved_prime(n: &Nat, control: &Control) -> Result<bool> {
    match n.word() {
        Some(word) => Ok(machine_prime::is_prime(word)),
        None => passes_n_minus_one_test(n, control),
    }
}

/// The test itself, for any n above 2.
fn passes_n_minus_one_test(n: &Nat, control: &Control) -> Result<bool> {
    let partly = PartlyFactored::new(&[(n - 1, 1)], control)?;
    let mut known = partly.known.clone();
    // The primes that cost nothing to find are often enough.
    if follows_from(&n.big(), &known, control)? {
        return Ok(true);
    }
    let keep_known = |so_far: &PartlyFactored| {
        known.clone_from(&so_far.known);
        Ok(())
    };
    match partly.finish(control, keep_known) {
        Ok(whole) => follows_from(&n.big(), &whole.factors, control),
        Err(Error::Limit(_)) => follows_from(&n.big(), &known, control),
        Err(error) => Err(error),
    }
}

/// Whether some primes of n − 1 suffice to prove n prime. Those past a word are only probable, and are proved in turn.
fn follows_from(n: &Integer, factors: &[Factor], control: &Control) -> Result<bool> {
    let order = Integer::from(n - 1);
    let mut cofactor = order.clone();
    let mut factored_part = Integer::from(1);
    // The least primes come first, since they need no proof of their own.
    for Factor { prime, .. } in Number::from_factors(factors.to_vec()).factors {
        if !is_proved_prime(&prime, control)? || !has_witness(n, &prime.big(), control)? {
            continue;
        }
        cofactor.remove_factor_mut(&prime.big());
        factored_part = Integer::from(&order / &cofactor);
        if factored_part.clone().square() * &factored_part >= *n {
            break;
        }
    }
    let square = factored_part.clone().square();
    if square >= *n {
        return Ok(true);
    } else if square * &factored_part < *n {
        return Ok(false);
    }
    let (high_digit, low_digit) = cofactor.div_rem(factored_part);
    let discriminant: Integer = low_digit.square() - high_digit * 4;
    Ok(!discriminant.is_perfect_square())
}

/// Whether the prime q of n − 1 has a witness.
fn has_witness(n: &Integer, q: &Integer, control: &Control) -> Result<bool> {
    let power = |base: Integer, exponent: &Integer| base.pow_mod(exponent, n).expect("the exponent is positive");
    let exponent = Integer::from(n - 1) / q;
    for base in 2..WITNESS_LIMIT {
        control.check()?;
        let root = power(base.into(), &exponent);
        if root != 1 {
            return Ok(power(root.clone(), q) == 1 && (root - 1_u32).gcd(n) == 1);
        }
    }
    Ok(false)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{factored, seeded};
    use proptest::prelude::*;

    /// The plain twin is trial division. Each test is given only some primes of n − 1, so that F takes every size.
    #[test]
    fn the_test_proves_the_small_primes_and_no_composite() {
        let control = Control::with_threads(1);
        // The last four are Carmichael numbers, which pass Fermat's test to every base that is prime to them.
        for n in (3_u64..20_000).chain([29_341, 46_657, 252_601, 3_215_031_751]) {
            let is_prime = (2..=n.isqrt()).all(|divisor| n % divisor != 0);
            let factors = factored(n - 1).factors;
            for count in 0..factors.len() {
                assert!(is_prime || !follows_from(&n.into(), &factors[..count], &control).unwrap(), "{n}");
            }
            assert_eq!(passes_n_minus_one_test(&n.into(), &control).unwrap(), is_prime, "{n}");
        }
    }

    /// n = (a·F + 1)·(b·F + 1), where F = 2^k. Some of these have a witness for 2, and only the size of F or the
    /// discriminant shows that they are composite.
    #[test]
    fn a_composite_with_witnesses_is_not_proved() {
        let control = Control::with_threads(1);
        let mut with_witness = 0;
        for (twos, a, b) in (1..9).flat_map(|k| (1..60).flat_map(move |a| (a..200).map(move |b| (k, a, b)))) {
            let n = Integer::from(((a << twos) + 1_u64) * ((b << twos) + 1_u64));
            with_witness += u32::from(has_witness(&n, &2.into(), &control).unwrap());
            assert!(!follows_from(&n, &[Factor::new(2.into(), 1)], &control).unwrap(), "{n}");
        }
        assert!(with_witness >= 8, "{with_witness}");
    }

    proptest! {
        #![proptest_config(seeded(60))]

        #[test]
        fn primes_past_a_word_are_proved(seed in any::<u128>(), shift in 0u32..64) {
            let control = Control::with_threads(1);
            let prime = Nat::from((Integer::from(seed >> shift) + (u64::MAX - 100)).next_prime());
            prop_assert!(is_proved_prime(&prime, &control).unwrap());
            prop_assert!(!is_proved_prime(&(prime * 1_000_003), &control).unwrap());
        }
    }
}
