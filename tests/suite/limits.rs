//! A list with `--limit` ends, answers or refuses. A dense list stays within its memory. Huge values get short answers.

use crate::{program, run, run_in, values};
use std::io::{BufRead, BufReader};
use std::process::Stdio;

#[test]
fn a_finite_space_ends_short_of_its_limit() {
    assert_eq!(values("list weird --squarefree --max-prime 13 --limit 10"), [70]);
    assert_eq!(values("count weird --squarefree --max-prime 13"), [1]);
    assert_eq!(values("list any --abundance 1.. --squarefree --max-prime 7 --limit 10"), [30, 42, 70, 210]);
    assert_eq!(values("count any --abundance 1.. --squarefree --max-prime 7"), [4]);
    assert_eq!(values("count any --abundance ..0 --squarefree --max-prime 7"), [12]);
    assert!(values("list weird --odd --distinct 3 --limit 1").is_empty());
    assert!(values("list weird --odd --distinct ..4 --limit 1").is_empty());
    assert_eq!(values("list weird --max-prime 19 --limit 99"), values("list weird --max-prime 19 --below 1e15 --sort"));
    assert_eq!(values("list weird --start 10 --distinct 3 --limit 5"), [70]);
    run("count weird --squarefree --max-prime 1e9").fails(3, "this space is finite");
}

#[test]
fn a_job_keeps_the_end_of_a_finite_space() {
    let folder = tempfile::tempdir().unwrap();
    for line in ["list weird --max-prime 13 --limit 9 -f value --job j"; 2].into_iter().chain(["job merge j"]) {
        assert_eq!(run_in(folder.path(), line).ok(), "70\n");
    }
}

#[test]
fn the_first_rounds_are_small_enough_to_answer() {
    assert_eq!(values("list pwn --amplitude 12 --limit 1"), [70]);
    for above in ["1e26", "1e27", "1e33"] {
        let window = run(&format!("list any --abundance 1.. --above {above} --below {above}+40 --sort -f value")).ok();
        let least = run(&format!("list any --abundance 1.. --above {above} --limit 3 -f value")).ok();
        assert!(least.lines().eq(window.lines().take(3)), "{above}");
    }
}

/// The cost of these jumps at one bound, towards which the rounds used to creep without telling any time.
#[test]
fn a_round_that_is_long_tells_its_time() {
    for line in ["list pan --min-prime 23 --limit 1 --progress", "list pan --ratio 10 --limit 1 --progress"] {
        let mut child = program(".".as_ref(), line).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        let mut reports = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap).take(200);
        let is_told = reports.any(|report| ["hours", "days", "years"].iter().any(|unit| report.contains(unit)));
        child.kill().and_then(|()| child.wait()).unwrap();
        assert!(is_told, "{line}");
    }
}

#[test]
fn the_closing_line_says_when_the_first_numbers_are_not_the_least() {
    let says_so = |options: &str| run(&format!("list pwn {options}")).err.contains("not the least: --sort");
    assert!(says_so("--below 1e6 --limit 3"));
    assert!(!says_so("--below 1e6 --limit 3 --sort") && !says_so("--below 1e6 --limit 99") && !says_so("--limit 3"));
}

#[test]
fn huge_values_get_a_short_answer() {
    for line in [
        "count pan --max-prime 2^9000000 --factors 2000",
        "count pan --min-prime 2^9000000 --factors 2000",
        "count weird --max-prime 2^9000000 --factors 2000",
        "count any --abundance 1.. --min-prime 2^9000000 --distinct 2000",
        "count any --abundance -2^9000000..0 --factors 12",
        "count pan --start 2*(2^4423-1) --max-prime 2^4400",
        "count pan --below 99 --abundance 1e300000-2e300000",
        "count any --abundance 1.. --above 2^300000*3 --below 2^300000*3+7",
    ] {
        let ran = run(line);
        assert!((ran.code == 0 && ran.out == "0\n") || [2, 3].contains(&ran.code), "{line}: {}", ran.code);
        assert!(ran.err.len() < 500, "{line}");
    }
}
