//! Counts and lists against brute force and against each other, over random options.

use crate::plain::{self, Facts};
use crate::{feed, program, run, seeded, values};
use proptest::prelude::*;
use proptest::{option::weighted, sample::select};
use weirdnum::Class;

#[derive(Clone, Debug)]
struct Options {
    kind: &'static str,
    start: u64,
    factors: Option<usize>,
    distinct: Option<usize>,
    below: Option<u64>,
    min_prime: Option<u64>,
    amplitude: Vec<u64>,
    odd_powers: usize,
    /// --squarefree, --odd and --with-perfect.
    flags: [bool; 3],
}

const STARTS: [u64; 16] = [2, 3, 4, 8, 9, 10, 14, 15, 32, 44, 45, 50, 105, 110, 136, 884];

fn options(added: std::ops::Range<usize>, below: impl Strategy<Value = Option<u64>>) -> impl Strategy<Value = Options> {
    let amplitude = prop_oneof![6 => Just(vec![]), 2 => select(vec![0, 1, 2, 5, 20, 300]).prop_map(|a| vec![a]), 1 => prop::collection::vec(1u64..9, 5)];
    let shape = (weighted(0.4, added.clone()), weighted(0.3, added), below);
    let narrowing =
        (weighted(0.4, select(&STARTS[..])), weighted(0.15, 0u64..30), amplitude, weighted(0.15, 1usize..3));
    let flags = [0.2, 0.1, 0.2].map(prop::bool::weighted);
    (select(vec!["pan", "pan", "pwn", "weird"]), shape, narrowing, flags).prop_map(
        |(kind, (factors, distinct, below), narrowing, flags)| {
            let (start, min_prime, mut amplitude, odd_powers) = narrowing;
            let mut primes = plain::factors(start.unwrap_or(1));
            if amplitude.len() > 1 {
                amplitude.truncate(distinct.or(factors).unwrap_or(1));
            }
            let factors = factors.map(|k| k.max(distinct.unwrap_or(0)) + primes.len());
            primes.dedup();
            let (distinct, flags) =
                (distinct.map(|k| k + primes.len()), [flags[0], flags[1], flags[2] && kind == "pan"]);
            Options {
                kind,
                start: start.unwrap_or(1),
                factors,
                distinct,
                below,
                min_prime,
                amplitude,
                odd_powers: odd_powers.unwrap_or(0),
                flags,
            }
        },
    )
}

impl Options {
    fn words(&self) -> String {
        let mut words = format!("{} --start {} --odd-powers {}", self.kind, self.start, self.odd_powers);
        let numbers = [self.factors.map(|k| k as u64), self.distinct.map(|k| k as u64), self.below, self.min_prime];
        let named = ["factors", "distinct", "below", "min-prime"].into_iter().zip(numbers);
        words.extend(named.filter_map(|(name, value)| Some(format!(" --{name} {}", value?))));
        words.extend(
            self.amplitude
                .iter()
                .enumerate()
                .map(|(i, a)| format!("{}{a}", if i == 0 { " --amplitude " } else { "," })),
        );
        words.extend(
            [" --squarefree", " --odd", " --with-perfect"]
                .into_iter()
                .zip(self.flags)
                .filter_map(|(flag, on)| on.then_some(flag)),
        );
        words
    }

    fn keeps(&self, facts: &Facts) -> bool {
        let of_kind = match facts.class {
            Class::Deficient => false,
            Class::Perfect => self.flags[2],
            class => (self.kind == "weird" || facts.primitive) && (self.kind == "pan" || class == Class::Weird),
        };
        let Some(added) = of_kind.then(|| facts.primes.strip_prefix(&plain::factors(self.start)[..])).flatten() else {
            return false;
        };
        let powers: Vec<_> = facts.primes.chunk_by(|a, b| a == b).collect();
        let new: Vec<_> = (facts.primes.len() - added.len()..facts.primes.len())
            .filter(|&i| i == 0 || facts.primes[i - 1] != facts.primes[i])
            .collect();
        let within = |(k, &i): (usize, &usize)| {
            let most = self.amplitude.get(k).or(self.amplitude.last());
            most.is_none_or(|&most| {
                plain::index_size(facts.primes[..i].iter().product(), facts.primes[i], most).is_some()
            })
        };
        self.below.is_none_or(|below| facts.n < below)
            && self.factors.is_none_or(|k| k == facts.primes.len())
            && self.distinct.is_none_or(|k| k == powers.len())
            && (!self.flags[0] || new.len() == added.len())
            && (!self.flags[1] || facts.n % 2 == 1)
            && added.iter().all(|&p| p >= self.min_prime.unwrap_or(0))
            && powers.iter().filter(|power| power[0] > 2 && power.len() > 1).count() >= self.odd_powers
            && new.iter().enumerate().all(within)
    }
}

/// The rows of `count --by-prefix`, worked out from the factors of a list.
fn rows_from_list(words: &str, depth: usize) -> String {
    let mut rows = std::collections::BTreeMap::<Vec<weirdnum::Integer>, Vec<weirdnum::Integer>>::new();
    for line in run(&format!("list {words} --format factors")).ok().lines() {
        let powers = line.split('*').map(|power| power.split_once('^').unwrap_or((power, "1")));
        let primes: Vec<weirdnum::Integer> =
            powers.flat_map(|(p, e)| vec![p.parse().unwrap(); e.parse().unwrap()]).collect();
        rows.entry(primes[..depth.min(primes.len())].to_vec()).or_default().push(primes.iter().product());
    }
    let row = |(prefix, all): (Vec<_>, Vec<weirdnum::Integer>)| {
        format!("{prefix:?} {} {} {}\n", all.len(), all.iter().min().unwrap(), all.iter().max().unwrap())
    };
    rows.into_iter().map(row).collect()
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn every_mix_with_below_equals_brute_force(options in options(1..6, prop_oneof![Just(plain::LIMIT), 0..plain::LIMIT, 0u64..900].prop_map(Some))) {
        let expected: Vec<u64> = plain::facts().iter().filter(|facts| options.keeps(facts)).map(|facts| facts.n).collect();
        let counted = run(&format!("count {} --table-limit 30", options.words()));
        if counted.code == 2 {
            prop_assert!(expected.is_empty(), "{}", counted.err);
        } else {
            prop_assert_eq!(counted.ok(), format!("{}\n", expected.len()));
            prop_assert_eq!(values(&format!("list {} --sort", options.words())), expected);
        }
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn counts_equal_lists_whatever_the_tuning(
        mut options in options(1..4, weighted(0.2, 0u64..100_000_000)),
        (table, sieve, threads, depth) in (30u64..3000, 0u64..200_000, 1..4, 0usize..8),
        cpu in select(vec!["plain", "avx2", "avx512"]),
    ) {
        options.kind = if options.kind == "weird" && options.below.is_none() { "pan" } else { options.kind };
        let words = options.words();
        let counted = run(&format!("count {words}"));
        prop_assume!(counted.code != 2 && counted.out.len() < 7);
        let mut command = program(".".as_ref(), &format!("count {words} --by-prefix {depth} -f value --table-limit {table} --sieve-limit {sieve} -t {threads}"));
        command.env("WEIRDNUM_CPU", cpu);
        prop_assert_eq!(feed(command, b"").ok(), rows_from_list(&words, depth));
        let listed = run(&format!("list {words} -f value")).ok();
        prop_assert_eq!(counted.ok(), format!("{}\n", listed.lines().count()));
        // What brute force reaches of the space must be in the list too.
        let mut small: Vec<u64> = listed.lines().filter_map(|line| line.parse().ok()).filter(|&n| n <= plain::LIMIT).collect();
        small.sort_unstable();
        prop_assert_eq!(small, plain::facts().iter().filter(|facts| options.keeps(facts)).map(|facts| facts.n).collect::<Vec<_>>());
    }
}

#[test]
fn the_tree_finds_what_the_papers_rule_finds() {
    for (start, added) in [(1, 3), (1, 4), (1, 5), (16, 3), (315, 2), (3 * 3 * 3 * 3 * 5, 3)] {
        let (mut primes, mut expected) = (plain::factors(start), Vec::new());
        plain::algorithm_two(&mut primes, added, &mut expected);
        expected.sort_unstable();
        assert!(!expected.is_empty());
        assert_eq!(
            values(&format!("list pan --start {start} --factors {} --sort", primes.len() as u32 + added)),
            expected
        );
    }
}

#[test]
fn the_weird_search_keeps_what_the_plain_search_keeps() {
    for space in [
        "--factors 5",
        "--start 884 --factors 6",
        "--start 128 --factors 9",
        "--start 1024 --factors 12",
        "--below 3e7",
    ] {
        let is_weird = |&n: &u64| {
            let divisors = plain::divisors_of(&plain::factors(n));
            !plain::is_sum(&divisors, divisors.iter().sum::<u64>() - 2 * n)
        };
        let expected: Vec<_> = values(&format!("list pan {space}")).into_iter().filter(is_weird).collect();
        assert_eq!(values(&format!("list pwn {space}")), expected, "{space}");
    }
}

#[test]
fn ruling_out_giant_last_primes_loses_no_weird_number() {
    let space = "--start 884 --squarefree --distinct 9 --amplitude 3 --format jsonl";
    let all = run(&format!("list pan {space}")).ok();
    let weird: String = all.split_inclusive('\n').filter(|line| line.contains("\"weird\"")).collect();
    assert!(weird.contains("probable"));
    assert_eq!(run(&format!("list pwn {space}")).ok(), weird);
}

#[test]
fn the_rule_on_exponents_loses_nothing() {
    for space in [
        "--odd --distinct 4",
        "--start 10 --distinct 4",
        "--start 4 --min-prime 3 --distinct 3",
        "--odd --distinct 4 --with-perfect",
    ] {
        let by_size = run(&format!("list pan {space} --below 1e29 -f factors")).ok();
        assert_eq!(run(&format!("list pan {space} -f factors")).ok(), by_size, "{space}");
    }
}

#[test]
fn order_and_sorting_do_not_depend_on_threads_or_memory() {
    let mut tree_order = values("list pan --factors 6 --threads 1");
    assert_eq!(values("list pan --factors 6 --threads 5"), tree_order);
    assert_eq!(values("list pan --factors 6 --limit 70000"), tree_order[..70000]);
    tree_order.sort_unstable();
    assert_eq!(values("list pan --factors 6 --sort --memory 1M"), tree_order);
    assert_eq!(values("list pan --factors 6 --sort --memory 1M --limit 9"), tree_order[..9]);
    assert!(values("list pan --below 3e10 --sort --memory 1M").is_sorted());
}

#[test]
fn wide_amplitudes_agree_with_the_indices() {
    let all = run("list pan --start 2*5*11*59 --factors 6 --squarefree -f index").ok();
    let within = |line: &&str| {
        line.trim_matches(['[', ']', '\n']).split(", ").all(|index| index.parse::<i64>().unwrap().abs() <= 700)
    };
    let expected: String = all.split_inclusive('\n').filter(within).collect();
    let space = "pan --start 2*5*11*59 --factors 6 --squarefree --amplitude 700";
    assert_eq!(run(&format!("list {space} -f index")).ok(), expected);
    assert_eq!(values(&format!("count {space}")), [expected.lines().count() as u64]);
}

#[test]
fn a_bound_past_a_word_narrows_a_count() {
    let space = "pan --start 2^3*17*137*9319 --factors 8 --squarefree --amplitude 9";
    let all: Vec<u128> =
        run(&format!("list {space} --sort -f value")).ok().lines().map(|line| line.parse().unwrap()).collect();
    assert!(all[40] > 1 << 64);
    assert_eq!(values(&format!("count {space} --below {}", all[40])), [40]);
}
