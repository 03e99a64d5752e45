use super::progression::Progression;
use super::*;
use crate::base::{control::Control, nat::Nat};
use crate::testing::{PLAIN_LIMIT, plain_pi, seeded};
use proptest::prelude::*;
use rug::{Integer, integer::IsPrime};

fn plain_primes(low: &Nat, high: &Nat) -> Vec<Nat> {
    let all = (1..=high.minus(low).clamped()).map(|step| low + step);
    all.filter(|n| n.big().is_probably_prime(30) != IsPrime::No).collect()
}

#[test]
fn the_table_matches_a_plain_sieve() {
    let table = PrimeTable::new(PLAIN_LIMIT, &Control::with_threads(3)).unwrap();
    assert!((0..=PLAIN_LIMIT).all(|x| table.pi(x) == plain_pi(x)));
}

#[test]
fn stage_counts_match_crossing_off() {
    for n in (0..700).chain([9999, 10_000, 14_640, 14_641, 130_321, 200_003]) {
        let mut alive: Vec<u64> = (2..=n).collect();
        let mut expected = vec![alive.len() as u64];
        for p in (2..=n.isqrt()).filter(|&p| plain_pi(p) > plain_pi(p - 1)) {
            alive.retain(|&k| k == p || k % p != 0);
            expected.push(alive.len() as u64);
        }
        assert_eq!(stages::stage_counts(n, &Control::new()).unwrap(), expected, "{n}");
    }
    assert_eq!(stages::pi(100_000_000_000, &Control::new()).unwrap(), 4_118_054_813);
}

/// Strong pseudoprimes to the first 1, 4, 9, 12 and 13 prime bases (OEIS A014233).
#[test]
fn published_pseudoprimes_are_composite() {
    for n in ["2047", "3215031751", "3825123056546413051", "318665857834031151167461", "3317044064679887385961981"] {
        assert!(!is_prime(&n.parse().unwrap()), "{n}");
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn scans_and_counts_match_gmp(
        bits in prop::sample::select(vec![1u32, 6, 12, 20, 32, 40, 63, 64, 65, 128, 412, 416, 830]),
        before in 0u64..3000,
        width in 0u64..6000,
        threads in 1usize..4,
    ) {
        let control = Control::with_threads(threads);
        let table = PrimeTable::new(4096, &control).unwrap();
        let low = Nat::from(2).pow(bits).minus(&before.into());
        let high = &low + width;
        let expected = plain_primes(&low, &high);
        let all = |mut scan: Scan| std::iter::from_fn(|| scan.next().unwrap()).collect::<Vec<_>>();
        prop_assert_eq!(&all(Scan::up(low.clone(), high.clone(), &table, &control)), &expected);
        let mut down = all(Scan::down(low.clone(), high.clone(), &table, &control).expecting(before));
        down.reverse();
        prop_assert_eq!(&down, &expected);
        prop_assert_eq!(range::count(&table, &low, &high, &control).unwrap(), expected.len() as u64);
        let n = (before as usize % (expected.len() + 2)).max(1);
        prop_assert_eq!(range::nth(&table, &low, n as i64, &high, &control).unwrap(), expected.get(n - 1).cloned());
        prop_assert_eq!(range::nth(&table, &high, -(n as i64), &low, &control).unwrap(), expected.iter().rev().nth(n - 1).cloned());
    }

    #[test]
    fn fermat_lanes_match_gmp(bits in 65u32..1800, seed in any::<u64>(), shift in 1u32..1000, lanes in 2u64..12) {
        let first = (Integer::from(1) << bits) - (Integer::from(seed) << shift.min(bits - 65).max(1)) / 4 * 2 + 1;
        let prime = Integer::from(&first).next_prime();
        let numbers: Vec<Integer> = (0..lanes).map(|i| if i % 3 == 1 { prime.clone() } else { Integer::from(&first + 2 * i) }).collect();
        let expected: Vec<_> = numbers.iter().map(|n| Integer::from(2).pow_mod(&Integer::from(n - 1), n).unwrap() == 1).collect();
        for cpu in Cpu::all() {
            prop_assert_eq!(&primality::pass_fermat(cpu, &numbers, &Control::new()).unwrap(), &expected);
        }
    }
}

#[test]
fn progressions_with_long_steps_lose_no_prime() {
    for (shift, descending) in [(5, false), (900, false), (1300, true)] {
        let progression = Progression { first: (Integer::from(12345) << (shift + 100)) + 1, shift, descending };
        let control = Control::new();
        let found = progression.passing(&progression.survivors(2500, 1, 1, &control).unwrap(), &control).unwrap();
        let expected: Vec<_> = (0..2500).filter(|&i| progression.at(i).is_probably_prime(30) != IsPrime::No).collect();
        assert!(!expected.is_empty());
        assert_eq!(found, expected);
    }
}
