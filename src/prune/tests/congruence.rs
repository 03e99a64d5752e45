//! The congruence, and the cofactors that solve it.

use super::*;
use crate::base::stats::SearchStats;

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn lemma_17_the_lattice_lists_every_solution_once(
        (bits, seed) in (prop::sample::select(vec![4u32, 12, 30, 62, 63, 64, 65, 80]), any::<[u64; 4]>()),
        (low, width, common) in (0i64..1 << 39, 0i64..40, 1u128..7),
    ) {
        let random = |i: usize, bits: u32| (u128::from(seed[i]) << 64 | u128::from(seed[3 - i])) >> (128 - bits);
        let sigma = (random(0, bits) + 2) * common;
        let deficiency = (random(1, 1 + seed[2] as u32 % bits) % (sigma / common - 1) + 1) * common;
        // A solution is planted, since a random box of a large lattice holds none.
        let most = (sigma * 3 / (1 + u128::from(seed[3] % 40))).min((1 << 121) / sigma) + 1;
        let planted = (sigma - deficiency * (random(2, 100) % most) % sigma) % sigma;
        let least = if planted < 1 << 39 { planted as i64 - width } else { low };
        let targets = Targets { least, most: least + 2 * width, in_holes: false };
        let cofactors = most / 5..=most;
        let mut found = Vec::new();
        let _ = lattice::solutions(Balance { sigma, deficiency }, &SearchBox::new(cofactors.clone(), targets), |point| {
            found.push((point.abundance, point.u, point.s));
            ControlFlow::Continue(())
        });
        found.sort_unstable();
        let gcd = Integer::from(sigma).gcd(&deficiency.into());
        let modulus = Integer::from(sigma) / &gcd;
        let inverse = (Integer::from(deficiency) / &gcd).invert(&modulus).unwrap();
        let mut expected = Vec::new();
        for abundance in (targets.least..=targets.most).map(i128::from).filter(|&a| Integer::from(a).is_divisible(&gcd)) {
            let first = (Integer::from(-abundance) / &gcd * &inverse).modulo(&modulus).to_u128().unwrap();
            let all = std::iter::successors(Some(first), |u| Some(u + modulus.to_u128().unwrap())).take_while(|&u| u <= most);
            let within = all.filter(|u| cofactors.contains(u)).map(|u| u as i128);
            expected.extend(within.map(|u| (abundance, u, (deficiency as i128 * u + abundance) / sigma as i128)));
        }
        prop_assert_eq!(found, expected);
    }

    #[test]
    fn lemma_19_a_true_cofactor_gives_its_least_prime(sizes in prop::collection::vec((2u32..59, any::<u64>(), 1u32..3), 1..5)) {
        let prime = |&(bits, seed, _): &(u32, u64, u32)| Nat::from((Integer::from(seed >> (64 - bits)) + 2u32).next_prime());
        let u = Number::from_factors(sizes.iter().map(|size| Factor::new(prime(size), size.2)).collect());
        let least = u.factors[0].prime.saturating_u64();
        let table = PrimeTable::shared(1 << 16, &Control::new()).unwrap();
        if u.value().significant_bits() < 120 && (u.big_omega() == 2 || (u.big_omega() > 2 && least < 1 << 16)) {
            let value = u.value().to_u128().unwrap();
            let cofactor = Cofactor { u: value, s: sigma_of(&u.factors).to_u128().unwrap() - value };
            let floor = (least - 1).saturating_sub(sizes[0].1 % 50).max(2);
            let last_trial = if u.big_omega() == 2 { 0 } else { least };
            prop_assert_eq!(cofactor::least_prime(cofactor, floor, last_trial, &table), Some(least));
        }
    }

    /// One power of one child is given a bound just below its least cofactor, and then one that takes it in.
    #[test]
    fn lemma_21_finds_the_least_cofactor(
        (bits, exponent) in (8u32..56, 1u32..5),
        seeds in any::<[u64; 2]>(),
        (least, width) in (-40i64..40, 0i64..9),
    ) {
        let bits = (bits / exponent).max(8);
        let sigma = (seeds[0] >> (64 - bits) | 1 << (bits - 1)) & !1;
        let deficiency = ((sigma >> (2 + seeds[1] % u64::from(bits / 2))) + (seeds[1] >> 61)).next_multiple_of(2);
        let prefix = WordPrefix { value: sigma.midpoint(deficiency), sigma, deficiency, center: sigma / deficiency };
        let primes: Vec<u64> = (prefix.center + 1..).filter(|&p| is_prime(p)).take(BATCH).collect();
        let place = seeds[1] as usize % BATCH;
        let p = primes[place];
        let power = Integer::from(Nat::from(p).pow(exponent).to_u128().unwrap());
        let child_sigma = (power.clone() * p - 1u32) / (p - 1) * sigma;
        let child_deficiency = power.clone() * (2 * prefix.value) - &child_sigma;
        let widest = least.abs().max((least + width).abs());
        let gcd = child_sigma.clone().gcd(&child_deficiency);
        let modulus = child_sigma / &gcd;
        let inverse = (child_deficiency / &gcd).invert(&modulus).unwrap();
        let residues = (-widest..=widest).map(Integer::from).filter(|abundance| abundance.is_divisible(&gcd));
        let cofactor = residues.map(|abundance| (abundance / &gcd * &inverse - 1u32).modulo(&modulus) + 1u32).min().unwrap();
        let product = (cofactor * &power).to_u128().unwrap_or(u128::MAX);
        if product.checked_mul(sigma.into()).is_none() {
            return Ok(());
        }
        for (cpu, most) in crate::primes::Cpu::all().into_iter().flat_map(|cpu| [(cpu, product), (cpu, product - 1 - product / 1000)]) {
            let settings = PrunerSettings { max_cofactor: Some(most), max_branching_prime: u64::MAX, factors_left: None, profile: None, progression_limit: 1 };
            let mut pruner = Pruner::new(prefix, settings);
            pruner.asked_targets = Some(Targets { least, most: least + width, in_holes: false });
            let is_applied = p > prefix.center + 2;
            let has_cofactor = most == product && power.clone() * p < most;
            prop_assert_eq!(pruner.open_exponents(&primes, cpu)[place] >> exponent & 1 == 1, has_cofactor || !is_applied);
        }
    }

    #[test]
    fn targets_keep_just_their_multiples(least in -60i64..60, width in 0i64..30, divisor in 1i64..40) {
        let multiples: Vec<i64> = (least..=least + width).filter(|x| x % divisor == 0).collect();
        let moved = Targets { least, most: least + width, in_holes: false }.multiples_of(divisor as u64);
        prop_assert_eq!(moved.map(|targets| (targets.least, targets.most)), multiples.first().copied().zip(multiples.last().copied()));
    }
}

#[test]
fn lemma_19_finds_the_lesser_of_two_primes_whose_sum_is_past_a_word() {
    let table = PrimeTable::new(100, &Control::new()).unwrap();
    let prime = |bits: u32| (Integer::from(3) << bits).next_prime().to_u128().unwrap();
    for (p, q) in [(54, 62), (52, 63), (40, 70), (3, 110)].map(|(p, q)| (prime(p), prime(q))) {
        assert_eq!(cofactor::least_prime(Cofactor { u: p * q, s: 1 + p + q }, 2, 0, &table), Some(p as u64));
    }
}

/// A prime just above the center gives m·p²·q² an abundance that is smaller than σ(m·p²).
#[test]
fn lemma_30_keeps_a_child_whose_square_has_a_square_cofactor() {
    let table = PrimeTable::new(1 << 16, &Control::new()).unwrap();
    let mut planted = 0;
    for (m, p) in [4, 8, 16, 32, 64, 128].into_iter().flat_map(|m| (2 * m + 2..4 * m).map(move |p| (m, p))) {
        let prefix = m * p * p;
        let q = sigma(prefix) / (2 * prefix).saturating_sub(sigma(prefix)).max(1) + 1;
        if is_prime(p) && is_prime(q) && q > p {
            let abundance = (sigma(prefix) * (q * q + q + 1)) as i64 - (2 * prefix * q * q) as i64;
            let mut pruner = pruner_of(m, Some((p * p * q * q).into())).unwrap();
            assert!(pruner.restrict_to(Targets { least: abundance, most: abundance, in_holes: false }));
            assert!(pruner.keeps(&[p], &table, &mut SearchStats::default())[0], "{m} {p} {q}");
            planted += 1;
        }
    }
    assert!(planted > 5, "{planted}");
}

#[test]
fn lemma_18_dismisses_no_child_for_a_prime_that_divides_the_abundance_0() {
    let table = PrimeTable::new(1 << 16, &Control::new()).unwrap();
    let keeps = |least| {
        let mut pruner = pruner_of(63, Some(1 << 60)).unwrap();
        assert!(pruner.restrict_to(Targets { least, most: 2, in_holes: false }));
        // σ(11) shares the prime 3 with 63. The progression of 63·11 is far too long to be solved.
        let targets = pruner.asked_targets.unwrap();
        pruner.power_may_have_cofactor(pruner.child(11), 1 << 60, targets, &table, &mut SearchStats::default())
    };
    assert_eq!([keeps(0), keeps(1)], [true, false]);
}

#[test]
fn lemma_30_keeps_every_prefix_of_a_square_or_twice_a_square() {
    let mut dismissed = 0;
    for n in (2..6000u64).flat_map(|root| [root * root, 2 * root * root]) {
        let abundance = sigma(n) as i64 - 2 * n as i64;
        let factors = factored(n).factors;
        for prefix in (1..factors.len()).map(|length| &factors[..length]) {
            let keeps = |abundance| {
                squares::may_have_square_cofactor(&crate::number::value_of(prefix), &sigma_of(prefix), abundance)
            };
            assert!(keeps(abundance), "{n}");
            dismissed += u32::from(!keeps(abundance + 2));
        }
    }
    assert!(dismissed > 10_000, "{dismissed}");
}

#[test]
fn lemma_21_at_any_length_finds_the_least_cofactor() {
    for (sigma, deficiency, widest) in
        (3..200u64).flat_map(|sigma| (1..sigma).map(move |d| (sigma, d, (sigma + d) % 5)))
    {
        let least = (1..).find(|u| (deficiency * u % sigma).min(sigma - deficiency * u % sigma) <= widest).unwrap();
        let lacks = |most: u64| long::lacks_cofactor(&sigma.into(), &deficiency.into(), &most.into(), widest);
        assert_eq!([lacks(least - 1), lacks(least)], [true, false], "{sigma} {deficiency}");
    }
}
