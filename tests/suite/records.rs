//! `job status` as the record that a paper cites.

use crate::run_in;
use serde_json::{Value, json};
use std::path::Path;

fn status(folder: &Path, job: &str) -> Value {
    serde_json::from_str(&run_in(folder, &format!("job status {job} --format jsonl")).ok()).unwrap()
}

/// The status of a command that has run to its end as a job.
fn record(line: &str) -> Value {
    let folder = tempfile::tempdir().unwrap();
    run_in(folder.path(), &format!("{line} --job j")).ok();
    status(folder.path(), "j")
}

#[test]
fn the_claim_says_in_words_what_the_options_say() {
    for (line, result, claim) in [
        (
            "count pwn --odd --distinct ..4",
            "0",
            "There is no odd primitive weird number with at most 4 distinct primes.",
        ),
        (
            "count pan --below 1e6 --by digits --cumulative",
            "1734",
            "There are exactly 1734 primitive abundant numbers below 10^6.",
        ),
        (
            "count pan --below 2000000 --above 1999990",
            "0",
            "There is no primitive abundant number above 1999990 and below 2*10^6.",
        ),
        ("list weird --below 100", "1", "There is exactly 1 weird number below 100."),
        ("list pwn --below 1e6 --format bfile", "24", "There are exactly 24 primitive weird numbers below 10^6."),
        ("list pwn --limit 3", "3", "The list has the 3 least primitive weird numbers."),
        ("list pwn --below 1000 --sort --limit 3", "2", "There are exactly 2 primitive weird numbers below 1000."),
        (
            "list pan --factors 5 --limit 2",
            "2",
            "There are at least 2 primitive abundant numbers with exactly 5 prime factors counted with multiplicity. \
             The list stops there, and need not have the least.",
        ),
        (
            "count any --ratio 3 --abundance 0 --below 1000",
            "2",
            "There are exactly 2 positive integers below 1000 with sigma(n) - 3*n equal to 0.",
        ),
        (
            "count pwn --start 4 --squarefree --distinct 4 --amplitude 2",
            "3",
            "There are exactly 3 primitive weird numbers with exactly 4 distinct primes, a factorization that begins \
             with 2^2, no repeated prime after that, and the later indices within the amplitude 2.",
        ),
        ("construct --distinct 3", "1", "There is a primitive weird number with 3 distinct primes and 2 digits."),
    ] {
        let record = record(line);
        assert_eq!(
            [&record["result"], &record["claim"], &record["assumptions"]],
            [&json!(result), &json!(claim), &json!([])]
        );
    }
}

#[test]
fn a_job_has_its_result_and_its_end_only_once_every_shard_is_done() {
    let folder = tempfile::tempdir().unwrap();
    let before = std::time::SystemTime::now() - std::time::Duration::from_secs(1);
    let date = |value: &Value| humantime::parse_rfc3339(value.as_str().unwrap()).unwrap();
    run_in(folder.path(), "count pan --factors 6 --job j --shard 1/2").ok();
    let half = status(folder.path(), "j");
    assert!(half["result"].is_null() && half["claim"].is_null() && half["ended"].is_null());
    assert!(run_in(folder.path(), "job status j").ok().contains("result: none yet"));
    run_in(folder.path(), "count pan --factors 6 --job j --shard 2/2").ok();
    let whole = status(folder.path(), "j");
    assert_eq!((&whole["result"], &whole["started"]), (&json!("265602"), &half["started"]));
    assert!([before, date(&whole["started"]), date(&whole["ended"]), std::time::SystemTime::now()].is_sorted());
}

#[test]
fn the_record_names_what_the_closing_line_assumes() {
    for verb in ["count", "list"] {
        let folder = tempfile::tempdir().unwrap();
        let closing = run_in(folder.path(), &format!("{verb} pwn --squarefree --distinct 9 --amplitude 1 --job j")).err;
        let assumptions = status(folder.path(), "j")["assumptions"].take();
        assert!(assumptions.to_string().contains("prime gap"));
        assert!(assumptions.as_array().unwrap().iter().all(|clause| closing.contains(clause.as_str().unwrap())));
    }
}

#[test]
fn each_route_reports_its_own_work() {
    for (line, work) in [
        ("count pwn --odd --distinct 5 --route families", "families of prefixes"),
        ("list pwn --odd --distinct 5 --route families", "families of prefixes"),
        ("count pwn --odd --below 1e15 --route tree", "subtrees dismissed one by one"),
        ("list pan --factors 5 --route tree", "ranges of last primes"),
        ("count any --abundance 1 --below 1e30 --route squares", "prefixes walked"),
        ("count any --abundance 1.. --below 1e9 --route phi", "counted by phi"),
        ("list pwn --above 1e15 --below 1e15+1001 --route window", "1000 integers sieved"),
    ] {
        let examined = record(line)["examined"].as_str().unwrap().to_string();
        assert!(
            examined.contains(work) && !examined.starts_with('0') && !examined.contains(", 0"),
            "{line}: {examined}"
        );
    }
}

/// A fixture is only read here, so it needs no copy.
#[test]
fn an_old_folder_gives_its_result_and_says_what_it_lacks() {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    for old in ["job-format-1/count-finished", "job-format-3/window-finished"] {
        let record = status(&fixtures, old);
        let closing = run_in(&fixtures, &format!("job merge {old}")).err;
        assert!(closing.lines().last().unwrap().starts_with(&format!("{} ", record["result"].as_str().unwrap())));
        let text = run_in(&fixtures, &format!("job status {old}")).ok();
        for fact in ["started", "ended", "commit", "examined"] {
            assert!(record[fact].is_null() && text.contains(&format!("{fact}: not recorded")), "{old}: {fact}");
        }
    }
}

#[test]
fn an_old_search_that_trusted_probable_primes_says_so() {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    let old = status(&fixtures, "job-format-4/squares-past-2e128-finished");
    assert!(old["result"] == "0" && old["assumptions"][0].as_str().unwrap().contains("an earlier release"));
    assert_eq!(record(old["job"].as_str().unwrap())["assumptions"], json!([]));
}

#[test]
fn a_stored_record_keeps_its_dates_its_commit_and_its_work() {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    let record = status(&fixtures, "job-format-5/dated-finished");
    assert_eq!([&record["started"], &record["ended"]], ["2026-12-31T09:08:31Z"; 2]);
    assert_eq!([&record["result"], &record["commit"]], ["7", "8686d9b07c47d7287cc267a674248551d6832d44"]);
    assert!(record["examined"].as_str().unwrap().starts_with("63 prefixes walked"));
}
