//! The pruned search against the unpruned one, abundances, ranges, and the least numbers.

use crate::{drawn, plain, run, run_in, values};
use proptest::{prelude::*, sample::select};
use weirdnum::Class;

fn abundance(n: u64) -> i64 {
    plain::sigma(n) as i64 - 2 * n as i64
}

/// Deficient starts: of all sorts, odd ones near perfection, and those whose deficiency is so small that holes persist.
fn starts() -> Vec<u64> {
    let is_start = |&m: &u64| match -abundance(m) {
        ..=0 => false,
        deficiency => m < 150 || deficiency <= 24 || (m % 2 == 1 && deficiency < m as i64 / 12),
    };
    (2..40_000).filter(is_start).chain([391_612, 4 * 13 * 17 * 449, 8 * 17 * 137 * 9337]).collect()
}

#[test]
fn pruning_loses_no_weird_number() {
    let (mut found, limits) = (0, select(vec![0u64, 5, 300, 100_000]));
    for (start, bits, limit, added) in drawn(
        150,
        (prop_oneof![2 => select(starts()), 1 => (1u32..9).prop_map(|k| 1u64 << k)], 14u32..27, limits, 0usize..4),
    ) {
        let shape = match added {
            2 if start < 3000 => format!("--factors {}", plain::factors(start).len() + 2),
            3 => format!(
                "--below {} --distinct {}",
                start << bits,
                plain::factors(start).chunk_by(|a, b| a == b).count() + 3
            ),
            _ => format!("--below {}", start << bits),
        };
        let line = format!("list pwn --start {start} {shape} --format factors");
        let expected = run(&format!("{line} --unpruned")).ok();
        assert_eq!(run(&format!("{line} --progression-limit {limit}")).ok(), expected, "{line} {limit}");
        found += expected.lines().count();
    }
    assert!(found > 200, "{found}");
}

#[test]
fn the_congruence_finds_what_a_filter_finds() {
    for (space, ranges) in [
        ("--below 2e9", ["2", "4..8", "12", "56..64", "1000..1100"]),
        ("--odd --below 3e11", ["2..6", "6", "1..40", "90", "300..400"]),
    ] {
        for range in ranges {
            let line = format!("list pan {space} --abundance {range} --sort -f factors");
            let expected = run(&format!("{line} --unpruned")).ok();
            assert!(expected.lines().count() >= 3, "{line}");
            for limit in [0, 300, 1_000_000] {
                assert_eq!(run(&format!("{line} --progression-limit {limit}")).ok(), expected, "{line}");
            }
        }
    }
    assert_eq!(values("list pan --odd --below 1e18 --abundance 6 --sort"), [8925, 32445, 442365]);
    // OEIS A088833 has these and 56.
    assert_eq!(values("count pan --below 1e12 --abundance 8"), [26]);
}

#[test]
fn abundance_and_above_equal_brute_force() {
    for (kind, low, width, above, odd) in drawn(
        60,
        (select(vec!["pan", "pwn", "weird"]), 0i64..40, select(vec![0, 3, 100, 5000]), 0..plain::LIMIT / 8, 0..5),
    ) {
        let keeps = |facts: &&plain::Facts| {
            let of_kind = facts.class == Class::Weird || (kind == "pan" && facts.class == Class::Semiperfect);
            of_kind
                && (facts.primitive || kind == "weird")
                && facts.n > above
                && (odd > 0 || facts.n % 2 == 1)
                && (low..=low + width).contains(&abundance(facts.n))
        };
        let expected: Vec<u64> = plain::facts().iter().filter(keeps).map(|facts| facts.n).collect();
        let space = format!(
            "{kind} --above {above} --below {} --abundance {low}..{} {}",
            plain::LIMIT + 1,
            low + width,
            if odd == 0 { "--odd" } else { "" }
        );
        assert_eq!(values(&format!("list {space} --sort")), expected, "{space}");
        assert_eq!(values(&format!("count {space}")), [expected.len() as u64], "{space}");
    }
    // 7192 is weird, and its last prime may be squared for a small abundance.
    assert!(values("list weird --below 3e5 --abundance 946").contains(&222_952));
    let count = |space: &str| values(&format!("count pan --factors 6 {space}"))[0];
    assert_eq!(count("--below 1e9") + count("--above 999999999"), count(""));
}

#[test]
fn the_least_numbers_need_no_bound() {
    assert_eq!(values("list weird --limit 25"), values("list weird --below 1e5 --sort")[..25]);
    assert_eq!(values("list pwn --limit 200"), values("list pwn --below 1e10 --sort")[..200]);
    assert_eq!(values("list pwn --factors 12 --sort --limit 1"), [16_995_175_424]);
    assert_eq!(values("list pwn --below 2^64 --sort --limit 3"), [70, 836, 4030]);
    assert_eq!(values("list pwn --above 4030 --limit 2"), [5830, 7192]);
    assert_eq!(values("list pan --factors 3 --sort --limit 9"), [20, 70]);
}

#[test]
fn the_least_weird_numbers_of_a_shape_come_and_the_list_ends() {
    for (space, expected) in [
        ("--factors 3 --limit 1", &[70][..]),
        ("--factors 3 --limit 2", &[70]),
        ("--factors 4 --start 4 --limit 5", &[836]),
        ("--distinct 3 --squarefree --limit 5", &[70]),
        ("--factors 2 --limit 1", &[]),
        ("--factors 5 --odd --limit 1", &[]),
        ("--factors 4 --abundance 4 --limit 9", &[4030, 5830]),
        ("--factors 4 --above 1e5 --limit 2", &[70 * 1429, 70 * 1433]),
    ] {
        assert_eq!(values(&format!("list weird {space}")), expected, "{space}");
    }
}

#[test]
fn no_message_calls_a_space_infinite_where_that_is_an_open_problem() {
    for space in ["weird --odd", "pwn --odd", "pwn", "pwn --distinct 3", "weird --factors 4", "pan --abundance 1"] {
        let ran = run(&format!("count {space}"));
        ran.fails(2, "has no bound");
        assert!(!ran.err.contains("infinite"), "{}", ran.err);
    }
}

#[test]
fn jobs_and_shards_give_the_pruned_list() {
    let (folder, line) = (tempfile::tempdir().unwrap(), "list pwn --below 2e11 --format bfile");
    let (run, expected) = (|line: &str| run_in(folder.path(), line).ok(), run(line).ok());
    (1..=3).for_each(|shard| drop(run(&format!("{line} --job shared --shard {shard}/3"))));
    assert_eq!(run("job merge shared"), expected);
    let least = [(); 2].map(|()| run("list pwn --limit 300 --format bfile --job least"));
    assert!(least[0] == least[1] && expected.starts_with(&least[0]) && least[0].lines().count() == 300);
}

#[test]
fn nodes_past_a_word_lose_nothing_either() {
    for (start, last_prime) in [("2^20*4273079*5067583", 21_987_059u32), ("2^20*4405199*6132089", 11_526_547)] {
        let above = crate::number(start).value() * (last_prime - 300);
        let below = crate::number(start).value() * (last_prime + 300);
        let line = format!("list pwn --start {start} --above {above} --below {below} --format factors");
        let expected = run(&format!("{line} --unpruned")).ok();
        assert!(!expected.is_empty() && run(&line).ok() == expected, "{line}");
    }
    // Under this prefix of 65 bits, the abundance alone finds each number again.
    let start = "2^2*13*17*443*97919*563915543";
    let all = run(&format!("list pan --start {start} --factors 8 --amplitude 3 -f csv")).ok();
    for row in all.lines().skip(1).map(|line| line.split(',').collect::<Vec<_>>()) {
        let line = format!("list pan --start {start} --factors 8 --below 1e36 --abundance {} -f value", row[2]);
        assert_eq!(run(&line).ok().trim(), row[0]);
    }
    assert_eq!(all.lines().count(), 4);
}

/// Under m = 2^32·p the holes are far apart, so that the walk passes over most of a span.
#[test]
fn a_wide_span_under_a_long_node_loses_nothing() {
    let (cell, p) = (1u128 << 33, (1u128 << 33) + 17);
    let (m, sigma) = (p << 32, (cell - 1) * (p + 1));
    let deficiency = 2 * m - sigma;
    let in_holes = (0..400).flat_map(|i| i * p + cell..(i + 1) * p);
    let last = in_holes.filter(|abundance| (sigma - abundance) % deficiency == 0).map(|a| (sigma - a) / deficiency);
    let primes = last.filter(|&q| rug::Integer::from(q).is_probably_prime(30) != rug::integer::IsPrime::No);
    let expected: Vec<_> = primes.map(|q| (m * q).to_string()).collect();
    let space = format!("pwn --start 2^32*{p} --factors 34 --above {}", m * ((sigma - 400 * p) / deficiency));
    assert!(expected.len() > 5);
    assert_eq!(run(&format!("list {space} -f value")).ok().lines().collect::<Vec<_>>(), expected);
    assert_eq!(run(&format!("count {space}")).ok().trim(), expected.len().to_string());
}

/// This prefix has holes at even distances, and 7.8e13 integers for its last prime. One by one they would take years.
#[test]
fn holes_at_even_distances_do_not_stall_the_filter() {
    let ran = run("count pwn --start 2^2*13^2*19^2*44711^2*5820671 --factors 10 --progress");
    let decided = ran.err.split(" numbers decided").next().and_then(|head| head.rsplit(' ').next());
    assert!(decided.unwrap().parse::<u32>().unwrap() < 100, "{}", ran.err);
}
