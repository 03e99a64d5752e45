//! φ against a plain count.

use super::rough::{Rough, Sizes};
use crate::testing::factored;

#[test]
fn phi_and_its_squarefree_part_agree_with_a_plain_count() {
    const LIMIT: u64 = 400_000;
    let control = crate::Control::with_threads(1);
    let rough = Rough::new(Sizes::of(LIMIT * LIMIT / 25, Some(0)), &control).unwrap();
    // For each integer from 2 on: the place of its least prime, and whether it is squarefree.
    let facts: Vec<(usize, bool)> = (2..=LIMIT)
        .map(|n| {
            let factors = factored(n).factors;
            let least = factors[0].prime.saturating_u64();
            (crate::testing::plain_pi(least) as usize, factors.iter().all(|factor| factor.exponent == 1))
        })
        .collect();
    for seed in 0..600 {
        let random = |i: u64, bound: u64| crate::base::digest::scramble(10 * seed + i) % bound;
        let x = 2 + (random(0, LIMIT - 1) >> (random(1, 6).pow(2) / 2));
        let b = rough.pi(x.min(2 + random(2, 3000) / (1 + random(3, 30))));
        let a = random(4, b as u64 + 1) as usize;
        let facts = &facts[..x as usize - 1];
        let between = || facts.iter().filter(|(place, _)| a < *place && *place <= b);
        assert_eq!(rough.phi(x, b), 1 + facts.iter().filter(|(place, _)| *place > b).count() as u64, "{x} {b}");
        assert_eq!(rough.with_least_prime(x, a, b), between().count() as u64, "{x} {a} {b}");
        assert_eq!(
            rough.squarefree_with_least_prime(x, a, b),
            between().filter(|fact| fact.1).count() as u64,
            "{x} {a} {b}"
        );
    }
}
