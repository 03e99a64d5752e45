//! A result says what it rests on, and no more.

use crate::{run, run_in};

const CLAUSES: [&str; 3] = ["primes past 2^64 are probable", "which the amplitude counts", "no prime gap"];

fn named_in(text: &str) -> [bool; 3] {
    CLAUSES.map(|clause| text.contains(clause))
}

#[test]
fn the_closing_line_and_the_header_name_the_assumptions() {
    for (space, expected) in [
        ("pwn --start 4 --squarefree --distinct 8 --amplitude 2", [true, true, true]),
        ("pan --start 4 --squarefree --distinct 8 --amplitude 2", [true, true, false]),
        ("pwn --start 4 --squarefree --distinct 5 --amplitude 2", [false; 3]),
        ("pwn --factors 6 --amplitude 1e15", [false; 3]),
        ("pwn --below 1e9 --amplitude 3", [false; 3]),
        ("pan --start 2^60*(2^89-1) --factors 62", [true, false, false]),
        ("pwn --below 1e6", [false; 3]),
    ] {
        let listed = run(&format!("list {space} -f bfile --header"));
        assert_eq!([named_in(&listed.err), named_in(&listed.out)], [expected; 2], "{space}");
        assert_eq!(named_in(&run(&format!("count {space}")).err), expected, "{space}");
    }
}

#[test]
fn an_empty_list_can_rest_on_them_too() {
    let ran = run("list pwn --start 2^70 --squarefree --distinct 2 --amplitude 1 --unpruned");
    assert_eq!((named_in(&ran.err), &*ran.out), ([false, true, true], ""));
}

#[test]
fn a_merge_names_them_too() {
    let folder = tempfile::tempdir().unwrap();
    let line = "count pwn --start 4 --squarefree --distinct 8 --amplitude 2 --job j --shard";
    (1..=2).for_each(|shard| drop(run_in(folder.path(), &format!("{line} {shard}/2")).ok()));
    assert_eq!(named_in(&run_in(folder.path(), "job merge j").err), [true; 3]);
}

/// Each of these counts leaves out numbers by a factor past 2^64, which must be proved first.
#[test]
fn a_window_counts_by_the_number_of_factors_past_a_word() {
    let window = "count any --abundance ..1e40 --above 1e30 --below 1e30+61";
    let count = |factors: &str| run(&format!("{window} --factors {factors}")).ok().trim().parse::<u32>().unwrap();
    // The least prime above 1e30 is 1e30 + 57 (OEIS A033873).
    assert_eq!((count("1"), count("2..4") + count("5..")), (1, 59));
}
