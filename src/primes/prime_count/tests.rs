use super::*;
use crate::testing::{PLAIN_LIMIT, plain_pi, seeded};
use proptest::prelude::*;

fn totals(requests: Requests, table_limit: u64, sieve_limit: u64, cpu: Cpu) -> Vec<i128> {
    let control = Control::with_threads(1);
    let table = Arc::new(PrimeTable::new(table_limit, &control).unwrap());
    let mut totals = vec![0; requests.slots];
    let batch = PiBatch::new(requests, table, table_limit, sieve_limit, cpu, &control).unwrap();
    for part in [BatchPart::Sieve, BatchPart::Terms] {
        for (range, _) in batch.units(part, 0..batch.length(part)) {
            batch.run(part, range, &control).unwrap().by_slot().for_each(|(slot, sum)| totals[slot] += sum);
        }
    }
    totals
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn points_match_a_plain_sieve(
        table_limit in 30u64..20_000,
        sieve_bits in 8u32..25,
        centre in 20_000u64..19_000_000,
        spread_bits in 4u32..20,
        offsets in prop::collection::vec(any::<u64>(), 1..200),
    ) {
        let bounds: Vec<u64> = offsets.iter().map(|offset| centre + offset % (1 << spread_bits)).collect();
        let mut requests = Requests::default();
        bounds.iter().enumerate().for_each(|(slot, &x)| requests.add_point(x.into(), slot));
        let expected: Vec<i128> = bounds.iter().map(|&x| plain_pi(x).into()).collect();
        for cpu in Cpu::all() {
            prop_assert_eq!(&totals(requests.clone(), table_limit, offsets[0] % (1 << sieve_bits), cpu), &expected);
        }
    }

    #[test]
    fn curves_match_a_plain_sieve(table_limit in 30u64..6000, sieve_limit in 0u64..300_000, d in 1u64..1000, c in 50u64..4000) {
        let sigma = c * d + d / 3;
        let curve = BoundCurve::new([sigma, sigma - 1, d, sigma], c + 1, 2 * c).unwrap();
        let control = Control::with_threads(1);
        let table = PrimeTable::new(table_limit, &control).unwrap();
        let mut requests = Requests::default();
        requests.add_curve(curve.on(0, curve.crossing(table_limit)), 0);
        let primes = (c + 2..=2 * c).filter(|&p| plain_pi(p) > plain_pi(p - 1));
        let expected: u64 = primes.map(|p| plain_pi((sigma * p + sigma - 1) / (d * p - sigma))).sum();
        let near = curve.sum_in_table(table_limit, &table, &control).unwrap() as i128;
        prop_assert_eq!(near + totals(requests, table_limit, sieve_limit, Cpu::best())[0], i128::from(expected));
    }

    #[test]
    fn terms_divide_exactly_past_a_word(quotient in 1u64..1 << 47, prime in 23u32..1 << 30, edge in 0u32..3) {
        let w = u128::from(quotient) * u128::from(prime) + u128::from([0, 1, prime - 1][edge as usize]);
        let term = Term::new(w, u32::MAX, 0);
        prop_assert_eq!(term.value(), w);
        prop_assert_eq!(term.over(terms::Divisor::new(prime)), quotient);
        prop_assert_eq!(BoundCurve::quotients(w, 0, 1).small_values()(prime.into()), quotient);
    }
}

/// π(10^12) is from OEIS A006880. Each step is run again by itself, as a resumed job might.
#[test]
fn the_steps_of_a_stretch_are_stretches_of_their_own() {
    let control = Control::with_threads(1);
    let mut requests = Requests::default();
    requests.add_point(10_u128.pow(12), 0);
    let table = Arc::new(PrimeTable::new(1_000_000, &control).unwrap());
    let batch = PiBatch::new(requests, table, 1_000_000, 200_000_000, Cpu::best(), &control).unwrap();
    let total = |sums: Sums| sums.by_slot().map(|(_, sum)| sum).sum::<i128>();
    let mut steps = Vec::new();
    for part in [BatchPart::Sieve, BatchPart::Terms] {
        let mut take = |range: Range<u64>, sums| {
            steps.push(total(sums));
            assert_eq!(Some(&total(batch.run(part, range, &control)?)), steps.last());
            Ok(())
        };
        batch.run_in_steps(part, 0..batch.length(part), Duration::ZERO, &control, &mut take).unwrap();
    }
    assert!(steps.len() > 10 && steps.iter().sum::<i128>() == 37_607_912_018);
}

/// The values are those of OEIS A006880 and A007053.
#[test]
fn published_values_on_every_path() {
    let known = [(1 << 32, 203_280_221), (10u128.pow(12), 37_607_912_018), (10u128.pow(13), 346_065_536_839)];
    let mut requests = Requests::default();
    known.iter().enumerate().for_each(|(slot, &(x, _))| requests.add_point(x, slot));
    for (cpu, table_limit) in Cpu::all().into_iter().zip([100_000, 5_000_000, 40_000_000]) {
        assert_eq!(totals(requests.clone(), table_limit, 300_000_000, cpu), known.map(|(_, pi)| pi));
    }
}

/// How many of 1 to `w` have none of these primes as a factor, by inclusion and exclusion.
fn plain_coprime(w: u128, primes: &[u128]) -> i128 {
    match primes.split_last() {
        Some((&p, rest)) if w > 0 => plain_coprime(w, rest) - plain_coprime(w / p, rest),
        _ => w as i128,
    }
}

/// A whole π(x) past a word takes hours. With a low cap a term that large still goes through every step: its expansion,
/// the constants, and the hard and easy leaves.
#[test]
fn terms_past_a_word_match_inclusion_and_exclusion() {
    let control = Control::new();
    let primes = (2..72).filter(|&p| plain_pi(p) > plain_pi(p - 1)).map(u128::from).collect::<Vec<_>>();
    for (w, cpu) in
        [(1 << 64) - 1, 1 << 64, (1 << 70) + 12_345, LARGEST_BOUND].into_iter().zip(Cpu::all().into_iter().cycle())
    {
        let table = Arc::new(PrimeTable::new(100_000, &control).unwrap());
        let mut batch = PiBatch::new(Requests::default(), table, 100_000, 3_000_000, cpu, &control).unwrap();
        batch.terms = vec![Term::new(w, 72, 0)];
        batch.slots = 1;
        terms::expand(&mut batch.terms, batch.sieve_limit);
        batch.divisors = primes.iter().map(|&p| p as u32).collect();
        let sum = |part: BatchPart| {
            batch.run(part, 0..batch.length(part), &control).unwrap().by_slot().map(|(_, sum)| sum).sum::<i128>()
        };
        assert_eq!(
            sum(BatchPart::Sieve) + sum(BatchPart::Terms),
            plain_coprime(w, &primes) - 1 + primes.len() as i128,
            "{w}"
        );
    }
}

#[test]
fn quotients_of_numbers_past_a_word_match_a_plain_sieve() {
    for (w, low) in [((1u128 << 64) + 99, 1u64 << 40), (LARGEST_BOUND, 1 << 53)] {
        let mut requests = Requests::default();
        let range = low + 1..=low + 3000;
        requests.add_curve(BoundCurve::quotients(w, low, *range.end()), 0);
        let expected: u64 =
            range.filter(|&p| machine_prime::is_prime(p)).map(|p| plain_pi((w / u128::from(p)) as u64)).sum();
        assert_eq!(totals(requests, 1000, PLAIN_LIMIT, Cpu::best()), [i128::from(expected)]);
    }
}
