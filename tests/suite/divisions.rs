//! The shards of a list that share no folder: their division depends on the search and their number, and on nothing else.

use crate::{feed, program, run};
use weirdnum::{Control, Found, Job, Shard, Work};

fn digest_in(closing_line: &str) -> &str {
    closing_line.split_once("division ").expect(closing_line).1.split_once(',').unwrap().0
}

/// The shards used to divide this list by the largest table of primes that the process had built.
#[test]
fn a_large_table_in_the_process_does_not_change_the_division() {
    let control = Control::with_threads(2);
    let job = |options: &[(&str, &str)]| Job::new(Work::from_options("list", options.to_vec(), &control).unwrap());
    let list = job(&[("kind", "any"), ("abundance", "2..10"), ("below", "1e17"), ("limit", "1000000")]);
    let numbers_of = |job: Job| {
        let mut numbers = Vec::new();
        let keep = |found| {
            let Found::Number(number) = found else { panic!("{found:?}") };
            numbers.push(number.value());
            Ok(true)
        };
        let division = job.run(&control, keep).unwrap().division;
        (numbers, division)
    };
    // A process of its own has no table yet.
    let fresh = run("list any --abundance 2..10 --below 1e17 --limit 1000000 -f value --shard 1/2");
    job(&[("kind", "pan"), ("below", "1e14")]).estimate(&control).unwrap();
    let (second, division) = numbers_of(list.clone().shard(Shard::new(2, 2).unwrap()));
    assert_eq!(division.as_deref(), Some(digest_in(&fresh.err)));

    let first: Vec<weirdnum::Integer> = fresh.out.lines().map(|line| line.parse().unwrap()).collect();
    assert!(first.len() > 5 && second.len() > 5);
    let (mut together, (mut whole, no_division)) = ([first, second].concat(), numbers_of(list));
    together.sort();
    whole.sort();
    assert_eq!((together, no_division), (whole, None));
}

#[test]
fn shards_belong_together_whatever_their_memory_threads_cpu_and_format() {
    let mut digests = std::collections::BTreeSet::new();
    for space in [
        "pwn --below 1e12",
        "pan --factors 6 --limit 1e9",
        "pan --start 9 --distinct 5 --abundance 1..100000",
        "any --abundance -1 --below 1e24",
        "any --abundance 1.. --above 1e12 --below 1e12+20000",
        "pan --start 4 --squarefree --distinct 7 --amplitude 3",
    ] {
        let mut numbers = Vec::new();
        let mut own_digests = Vec::new();
        for (shard, options, cpu) in [
            ("1/3", "-f value --threads 1", "plain"),
            ("2/3", "-f bfile --memory 20M", "avx2"),
            ("3/3", "-f data --threads 3 --memory 4G", ""),
        ] {
            let mut command = program(".".as_ref(), &format!("list {space} --shard {shard} {options}"));
            if !cpu.is_empty() {
                command.env("WEIRDNUM_CPU", cpu);
            }
            let ran = feed(command, b"");
            own_digests.push(digest_in(&ran.err).to_string());
            let terms = ran.out.split([',', '\n']).filter_map(|entry| entry.split_whitespace().last());
            numbers.extend(terms.map(String::from));
        }
        let whole = run(&format!("list {space} -f value"));
        assert!(!whole.err.contains("division"));
        let mut expected: Vec<_> = whole.out.lines().collect();
        expected.sort_unstable();
        numbers.sort_unstable();
        assert!(numbers == expected && !numbers.is_empty(), "{space}");
        assert!(own_digests.iter().all(|digest| *digest == own_digests[0]), "{space} {own_digests:?}");
        assert!(digests.insert(own_digests.remove(0)), "{space}");
    }
    assert!(!digests.contains(digest_in(&run("list pwn --below 1e12 --shard 1/2").err)));
}
