use super::progression::Progression;
use super::remainder::{Dividend, LARGEST_MODULUS};
use super::*;
use crate::base::{control::Control, nat::Nat};
use crate::testing::{PLAIN_LIMIT, plain_pi, seeded};
use proptest::prelude::*;
use rug::{Integer, integer::IsPrime};

fn plain_primes(low: &Nat, high: &Nat) -> Vec<Nat> {
    let all = (1..=high.saturating_sub(low).saturating_u64()).map(|step| low + step);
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
        let low = Nat::from(2).pow(bits).saturating_sub(&before.into());
        let high = &low + width;
        let expected = plain_primes(&low, &high);
        let all = |mut scan: PrimeScan| std::iter::from_fn(|| scan.next().unwrap()).collect::<Vec<_>>();
        prop_assert_eq!(&all(PrimeScan::up(low.clone(), high.clone(), &table, &control)), &expected);
        let mut down = all(PrimeScan::down(low.clone(), high.clone(), &table, &control).expecting(before));
        down.reverse();
        prop_assert_eq!(&down, &expected);
        prop_assert_eq!(counting::count(&table, &low, &high, &control).unwrap(), expected.len() as u64);
        let n = (before as usize % (expected.len() + 2)).max(1);
        prop_assert_eq!(counting::nth(&table, &low, n as i64, &high, &control).unwrap(), expected.get(n - 1).cloned());
        prop_assert_eq!(counting::nth(&table, &high, -(n as i64), &low, &control).unwrap(), expected.iter().rev().nth(n - 1).cloned());
    }

    #[test]
    fn fermat_lanes_match_gmp(bits in 65u32..1800, seed in any::<u64>(), shift in 1u32..1000, lanes in 2u64..12) {
        let first = (Integer::from(1) << bits) - (Integer::from(seed) << shift.min(bits - 65).max(1)) / 4 * 2 + 1;
        let prime = Integer::from(&first).next_prime();
        let numbers: Vec<Integer> = (0..lanes).map(|i| if i % 3 == 1 { prime.clone() } else { Integer::from(&first + 2 * i) }).collect();
        let expected: Vec<_> = numbers.iter().map(|n| Integer::from(2).pow_mod(&Integer::from(n - 1), n).unwrap() == 1).collect();
        for cpu in Cpu::all() {
            prop_assert_eq!(&fermat::pass(cpu, &numbers, &Control::new()).unwrap(), &expected);
        }
    }
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn remainders_are_those_of_gmp(
        words in proptest::collection::vec(prop_oneof![any::<u64>(), Just(u64::MAX), Just(0)], 0..40),
        modulus in prop_oneof![1..100u64, 1..=LARGEST_MODULUS, LARGEST_MODULUS - 1000..=LARGEST_MODULUS],
    ) {
        let n = Integer::from_digits(&words, rug::integer::Order::Lsf);
        prop_assert_eq!(Dividend::new(&n).modulo(modulus), n % modulus);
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

fn plain_residue(n: &Integer) -> Integer {
    Integer::from(2).pow_mod(&Integer::from(n - 1), n).unwrap()
}

/// Eight odd numbers of so many bits at most: some that look random, and the worst patterns for digits of this length.
fn awkward_numbers(bits: u32, digit: u32) -> Vec<Integer> {
    let top = Integer::from(1) << bits;
    let radix = (Integer::from(1) << (bits + 4)) + 2u32;
    let repeated =
        |period: u32, unit: u64| (top.clone() << period) / ((Integer::from(1) << period) - 1u32) * unit % &top;
    let random = |base: u32| rug::ops::Pow::pow(Integer::from(base), bits).keep_bits(bits) | top.clone() >> 1;
    let half = 1u64 << (digit - 1);
    let patterns = [repeated(digit, half), repeated(digit, half - 1), repeated(2 * digit, (half << digit) - half)];
    let all = [random(3), random(7), top.clone() - 99u32, (top.clone() >> 1) + 1u32, random(5) >> (bits / 3)];
    let prime_to_radix = |n: Integer| (0u32..).map(|i| (n.clone() | 1u32) + 2 * i).find(|n| n.clone().gcd(&radix) == 1);
    all.into_iter().chain(patterns).map(|n| prime_to_radix(n).unwrap()).collect()
}

fn compare_transforms(sizes: std::ops::Range<u32>) {
    for shape in fermat::fft::Shape::all().filter(|shape| sizes.contains(&shape.capacity())) {
        let method = fermat::Method::Fft(shape);
        let numbers = awkward_numbers(shape.capacity(), shape.bits);
        let expected: Vec<_> = numbers.iter().map(plain_residue).collect();
        for cpu in Cpu::all().into_iter().skip(1) {
            let groups = numbers.chunks(method.lanes(cpu));
            let found = groups.flat_map(|group| method.residues(cpu, group, &Control::new()).unwrap());
            for (place, (found, expected)) in found.zip(&expected).enumerate() {
                // A pattern may be doubtful, but never wrong.
                assert!(found.map_or(place >= 2, |(residue, _)| residue == *expected), "{shape:?} {place}");
            }
        }
    }
}

#[test]
#[cfg(target_arch = "aarch64")]
fn arm_has_two_lanes_for_large_numbers_only() {
    let neon = Cpu::all()[1];
    assert_eq!([6000, 20_000].map(|bits| fermat::Method::best(neon, bits).lanes(neon)), [1, 2]);
}

#[test]
fn the_short_transforms_give_gmps_residues_at_their_tops() {
    compare_transforms(0..12_000);
}

#[test]
#[ignore = "takes about half an hour"]
fn the_long_transforms_give_gmps_residues_at_their_tops() {
    compare_transforms(12_000..90_000);
}

#[test]
fn digits_that_are_too_long_are_noticed_and_hide_no_prime() {
    let control = Control::new();
    let shape = fermat::fft::Shape::holding(2000).unwrap();
    for (cpu, more) in Cpu::all().into_iter().skip(1).flat_map(|cpu| (1..6).map(move |more| (cpu, more))) {
        let shape = fermat::fft::Shape { bits: shape.bits + more, ..shape };
        let method = fermat::Method::Fft(shape);
        let random = awkward_numbers(shape.capacity(), 20).remove(0);
        let numbers = [random.clone().prev_prime(), random];
        assert_eq!(method.pass(cpu, &numbers, &control).unwrap(), [true, false]);
        assert!(more < 4 || method.residues(cpu, &numbers, &control).unwrap() == [None, None]);
    }
}

#[test]
fn known_large_primes_pass_every_test() {
    let power = |exponent: u32| Integer::from(1) << exponent;
    // Mersenne, factorial, Proth and Wagstaff primes.
    let primes = [
        power(9689) - 1u32,
        Integer::from(Integer::factorial(974)) - 1u32,
        power(3912) * 3u32 + 1u32,
        (power(5807) + 1u32) / 3u32,
        power(13165) * 5u32 + 1u32,
    ];
    for prime in primes {
        let numbers = [prime.clone(), prime.clone() + 2u32];
        for cpu in Cpu::all().into_iter().skip(1) {
            assert_eq!(fermat::pass(cpu, &numbers, &Control::new()).unwrap(), [true, false]);
        }
        assert!(primality::test(&prime.into(), &Control::new()).unwrap());
    }
    // 2^p − 1 is always a strong probable prime to base 2.
    assert!(!primality::test(&(power(5009) - 1u32).into(), &Control::new()).unwrap());
}

#[test]
fn each_half_of_the_full_test_has_just_its_known_pseudoprimes() {
    let exceptions = |half: fn(&Integer, &Control) -> crate::Result<bool>| -> Vec<u64> {
        let control = Control::with_threads(1);
        let odd = (7..20_000u64).step_by(2).filter(|n| n.isqrt().pow(2) != *n);
        odd.filter(|&n| half(&n.into(), &control).unwrap() != machine_prime::is_prime(n)).collect()
    };
    // OEIS A001262 and A217719.
    assert_eq!(exceptions(primality::is_strong_to_base_two), [2047, 3277, 4033, 4681, 8321, 15841]);
    assert_eq!(exceptions(primality::is_extra_strong_lucas), [989, 3239, 5777, 10877]);
}

#[test]
fn the_sieve_of_small_factors_matches_trial_division() {
    let limit = u64::from(small_factors::LIMIT);
    let primes: Vec<u32> = (2..=limit).filter(|&p| plain_pi(p) > plain_pi(p - 1)).map(|p| p as u32).collect();
    let mut sieve = small_factors::SmallFactors::default();
    for first in
        [Integer::from(1), Integer::from(65_521u64.pow(2) - 99), Integer::from(u64::MAX - 99), Integer::from(1) << 130]
    {
        sieve.sieve(&first.clone().into(), 200);
        for place in 0..200 {
            let n: Integer = first.clone() + place;
            let expected = primes.iter().filter(|&&p| n.is_divisible_u(p)).map(|&p| u64::from(p));
            assert!(sieve.primes_at(place).eq(expected), "{n}");
        }
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn trial_division_by_inverses_finds_the_least_divisor(
        (low, shift, width) in (2u64..200_000, 0u32..16, 0u64..3000),
        (place, rest, bits) in (0u64..3100, any::<u128>(), 20u32..128),
    ) {
        let table = PrimeTable::shared(1 << 18, &Control::new()).unwrap();
        let low = if shift == 15 { (1 << 17) - low % 3000 } else { (low >> shift).max(2) };
        let planted = Integer::from(low + place % (width + 50) - 1).next_prime().to_u128().unwrap();
        let n = planted * (rest >> bits).max(1);
        let primes = plain_primes(&low.into(), &(low + width).into());
        let expected = primes.iter().map(Nat::saturating_u64).find(|&p| n.is_multiple_of(p.into()));
        prop_assert_eq!(trial::least_divisor(n, low, low + width, &table), expected);
    }
}

/// Keeps the records of a sieve in memory.
#[derive(Debug, Default)]
struct SieveRecords(std::sync::Mutex<Vec<crate::base::checkpoints::Tested>>);

impl crate::base::checkpoints::Checkpoints for SieveRecords {
    fn shard(&self) -> crate::Shard {
        crate::Shard::WHOLE
    }

    fn tested(&self, _: &str) -> crate::Result<Vec<crate::base::checkpoints::Tested>> {
        Ok(self.0.lock().unwrap().clone())
    }

    fn record_tested(&self, _: &str, tested: &crate::base::checkpoints::Tested) -> crate::Result<()> {
        self.0.lock().unwrap().push(tested.clone());
        Ok(())
    }
}

#[test]
fn a_sieve_resumes_from_its_records() {
    let control = Control::with_threads(2);
    let first = (rug::Integer::from(1) << 200) + 1;
    let progression = progression::Progression { first, shift: 1, descending: false };
    let records = SieveRecords::default();
    let sieve = |checkpoints| progression.sieve(9_000_000, 20_000, checkpoints, &control).unwrap();
    let expected = sieve(None);
    assert_eq!(sieve(Some(&records)), expected);
    records.0.lock().unwrap().truncate(2);
    assert_eq!(sieve(Some(&records)), expected);
    assert_eq!(records.0.lock().unwrap().len(), 4, "only the two ranges that were lost are sieved again");
}
