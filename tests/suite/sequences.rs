//! Counts as sequences: running totals, b-files and data.

use crate::{drawn, merged, number, run, run_in, values};
use proptest::prelude::*;

/// The pairs of a b-file, which must keep the OEIS's rules: printable ASCII, a line feed after every line, comments that
/// begin with `#`, two integers with one space between them and no leading zero, and a counter that rises by 1.
fn pairs(bfile: &str) -> Vec<(u64, u64)> {
    assert!(bfile.bytes().all(|byte| byte == b'\n' || (b' '..=b'~').contains(&byte)), "{bfile}");
    assert!(bfile.is_empty() || bfile.ends_with('\n'));
    let pair = |line: &str| {
        let (n, term) = line.split_once(' ').unwrap();
        let pair: (u64, u64) = (n.parse().unwrap(), term.parse().unwrap());
        assert_eq!(line, format!("{} {}", pair.0, pair.1));
        pair
    };
    let pairs: Vec<_> = bfile.lines().skip_while(|line| line.starts_with('#')).map(pair).collect();
    assert!(pairs.windows(2).all(|two| two[0].0 + 1 == two[1].0), "{bfile}");
    pairs
}

#[test]
fn the_published_sequences_come_out_as_they_are() {
    let a306986 = [0, 3, 14, 98, 441, 1734, 8667, 41653, 213087, 1123424];
    let bfile = run("count pan --below 1e10 --by digits --cumulative --format bfile --header").ok();
    assert!(pairs(&bfile).into_iter().eq((1..).zip(a306986)));
    let a298157 = [0, 0, 2, 25, 906, 265602];
    assert!(pairs(&run("count pan --factors ..6 --by factors --format bfile").ok()).into_iter().eq((1..).zip(a298157)));
}

#[test]
fn the_terms_begin_and_end_where_the_options_say() {
    for (options, expected) in [
        ("pan --factors 0..4 --by factors", "0 0|1 0|2 0|3 2|4 25"),
        ("pan --factors 4..6 --below 200 --by factors", "4 2|5 0|6 0"),
        ("pan --factors 4 --by factors --offset 1", "1 25"),
        ("pan --below 200 --by factors", "1 0|2 0|3 2|4 2"),
        ("pan --below 200 --by twos --cumulative", "0 0|1 1|2 2|3 4"),
        ("pan --factors 3 --by digits", "1 0|2 2"),
        ("pwn --odd --below 1e3 --by digits", "1 0|2 0|3 0"),
        ("pwn --odd --below 1e3 --by twos", ""),
        ("pan --below 9 --by digits", ""),
        ("pan --below 9999 --by digits", "1 0|2 3|3 11"),
        ("pan --above 99 --below 10001 --by digits", "3 11|4 84"),
        ("pan --above 100 --below 1e4 --by digits", "4 84"),
        ("any --abundance -1 --below 10 --by factors --cumulative", "1 2|2 3|3 4"),
    ] {
        let bfile = run(&format!("count {options} --format bfile")).ok();
        assert_eq!(bfile.lines().collect::<Vec<_>>().join("|"), expected, "{options}");
    }
}

/// The plain twin takes the key of each listed number.
#[test]
fn each_term_is_a_count_of_the_listed_numbers() {
    let kinds = prop::sample::select(vec!["pan", "pwn", "weird", "any --abundance -4..12", "pan --ratio 5/2"]);
    let keys = prop::sample::select(vec!["digits", "twos", "factors", "distinct"]);
    let bounds = (1..6_u32, -1..=1_i64, 1..3_i64).prop_map(|(digits, step, head)| head * 10_i64.pow(digits) + step);
    for (kind, key, below, is_cumulative) in drawn(40, (kinds, keys, bounds, any::<bool>())) {
        let key_of = |n: &u64| match key {
            "digits" => u64::from(n.ilog10() + 1),
            "twos" => n.trailing_zeros().into(),
            "factors" => number(&n.to_string()).factors().iter().map(|factor| u64::from(factor.1)).sum(),
            _ => number(&n.to_string()).factors().len() as u64,
        };
        let found: Vec<u64> = values(&format!("list {kind} --below {below}")).iter().map(key_of).collect();
        let last = if key == "digits" { Some(below.ilog10().into()) } else { found.iter().copied().max() };
        let term = |n| found.iter().filter(|&&value| value == n || (is_cumulative && value < n)).count() as u64;
        let expected: Vec<_> =
            last.into_iter().flat_map(|last| u64::from(key != "twos")..=last).map(|n| (n, term(n))).collect();
        let line =
            format!("count {kind} --below {below} --by {key} {}", if is_cumulative { "--cumulative" } else { "" });
        assert_eq!(pairs(&run(&format!("{line} --format bfile --header")).ok()), expected, "{line}");
    }
}

#[test]
fn running_totals_have_the_extremes_and_no_partial_decade() {
    let table = run("count pwn --below 5000 --by digits --cumulative --extremes --format csv").ok();
    assert_eq!(table, "digits,count,squarefree,least,greatest\n2,1,1,70,70\n3,2,1,70,836\n");
    assert_eq!(run("count pan --factors ..5 --below 100 --by factors --cumulative").ok(), "3 2\n4 3\n5 3\n");
}

#[test]
fn the_header_says_what_a_term_counts_and_what_it_assumes() {
    let shifted = run("count pan --factors 3..4 --by factors --format bfile --offset 1 --header").ok();
    assert!(shifted.contains("# a(n) is how many of these have exactly (n+2) prime factors"));
    let cut = run("count pan --above 1e3 --below 5e5 --by digits --cumulative --format bfile --header");
    assert!(cut.out.contains("# Counted: the primitive abundant numbers above 1000 and below 500000.\n"));
    assert!(["4", "6"].iter().all(|digits| cut.err.contains(&format!("{digits} digits have no term"))));
    let assumed = run("count pwn --squarefree --distinct 9 --amplitude 1 --by distinct --format bfile --header").ok();
    assert!(assumed.contains("# Unproved: completeness assumes") && pairs(&assumed).len() == 1);
}

#[test]
fn a_job_gives_every_view_of_its_count() {
    let line = "count pan --factors ..6 --by factors --cumulative --format bfile --header";
    assert_eq!(merged(line), run(line).ok());
    let folder = tempfile::tempdir().unwrap();
    run_in(folder.path(), "count pan --factors 0..6 --by factors --job j").ok();
    assert_eq!(run_in(folder.path(), &format!("{line} --job j")).ok(), run(line).ok());
    assert_eq!(run_in(folder.path(), "job merge j --format data").ok(), "0, 0, 0, 2, 25, 906, 265602\n");
}

#[test]
fn what_is_no_sequence_is_refused_before_any_work() {
    let folder = tempfile::tempdir().unwrap();
    for (options, message) in [
        ("--cumulative", "exactly one key"),
        ("--by twos,digits --cumulative", "exactly one key"),
        ("--by twos,digits --format data", "exactly one key"),
        ("--by-prefix 2 --format bfile", "has no effect"),
        ("--by digits --extremes --format bfile", "has no effect"),
        ("--by digits --header", "--format bfile"),
        ("--by digits --format data --offset 2", "--format bfile"),
        ("--factors ..2000000 --by factors --format data", "terms"),
    ] {
        run_in(folder.path(), &format!("count pan --below 1000 {options} --job j --shard 1/2")).fails(2, message);
    }
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
}
