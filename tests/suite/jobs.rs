//! Jobs: crashes, shards, damage, and the stored format.

use crate::{Ran, feed, program, run, run_in};
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;
use tempfile::tempdir;

const COUNT: &str = "count pan --factors 7 --by-prefix 2 --table-limit 1e4";
const JOURNAL: &str = "j/shard-1-of-1.log";

/// Runs with files limited to a few kilobytes, which fails writes as a full disk does.
pub fn with_small_disk(folder: &Path, line: &str) -> Ran {
    let mut command = Command::new("sh");
    command
        .current_dir(folder)
        .args(["-c", "ulimit -f 8; exec \"$@\"", "sh", env!("CARGO_BIN_EXE_weirdnum")])
        .args(line.split(' '));
    feed(command, b"")
}

/// Starts a job, and returns once its journal has grown by `bytes` or it has ended.
fn start(folder: &Path, line: &str, bytes: u64) -> std::process::Child {
    let size = || fs::metadata(folder.join(JOURNAL)).map_or(0, |file| file.len());
    let (before, mut child) =
        (size(), program(folder, line).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap());
    while size() < before + bytes && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_micros(300));
    }
    child
}

#[test]
fn killed_jobs_resume_with_nothing_lost_or_doubled() {
    for (line, step) in [
        ("count pan --below 5e12 --by-prefix 1", 15_000),
        ("list pan --below 1e10 -f index", 1_500_000),
        ("construct --distinct 17 -f factors", 60),
    ] {
        let (folder, mut kills) = (tempdir().unwrap(), 0);
        for round in 1..7 {
            let mut child = start(
                folder.path(),
                &format!("{line} --job j --output out --threads {}", 1 + round % 3),
                step + step * round / 7,
            );
            child.kill().unwrap();
            kills += u32::from(child.wait().unwrap().code().is_none());
        }
        run_in(folder.path(), &format!("{line} --job j --output out")).ok();
        assert!(kills > 0, "{line}");
        assert_eq!(fs::read_to_string(folder.path().join("out")).unwrap(), run(line).ok(), "{line}");
    }
}

#[test]
fn merged_shards_give_the_same_bytes() {
    let lines = [
        COUNT,
        "count weird --below 1e8 --extremes",
        "list pan --factors 6 -f sage --limit 50000",
        "list pwn --below 1e9 -f bfile",
        "construct --distinct 16 --provable",
    ];
    for line in lines {
        let folder = tempdir().unwrap();
        for shard in [3, 1, 2] {
            if shard == 2 && !line.starts_with("construct") {
                run_in(folder.path(), "job merge j").fails(1, "shard 2/3");
                assert!(run_in(folder.path(), "job status j").ok().contains("shards missing: 2 of 3"));
            }
            run_in(folder.path(), &format!("{line} --job j --shard {shard}/3 --threads {shard}")).ok();
        }
        assert_eq!(run_in(folder.path(), "job merge j").ok(), run(line).ok(), "{line}");
        assert!(run_in(folder.path(), "job status j").ok().contains("shards missing: none"));
    }
}

#[test]
fn torn_and_damaged_records_are_done_again() {
    let (folder, line) = (tempdir().unwrap(), format!("{COUNT} --job j"));
    let (expected, path) = (run_in(folder.path(), &line).ok(), folder.path().join(JOURNAL));
    let journal = fs::read_to_string(&path).unwrap();
    fs::write(&path, &journal[..journal.len() - 50]).unwrap();
    let resumed = run_in(folder.path(), &line);
    assert!(resumed.err.contains("torn") && resumed.out == expected);
    fs::write(&path, journal.replacen("\"count\":", "\"count\":1", 1)).unwrap();
    run_in(folder.path(), "job merge j").fails(1, "damaged");
    let resumed = run_in(folder.path(), &line);
    assert!(resumed.err.contains("damaged") && resumed.out == expected);
    assert_eq!(run_in(folder.path(), "job merge j").ok(), expected);
}

#[test]
fn other_folders_are_refused_and_untouched() {
    let (folder, line) = (tempdir().unwrap(), format!("{COUNT} --job j"));
    run_in(folder.path(), &line).ok();
    run_in(folder.path(), "count pan --factors 6 --job other").ok();
    let journal = fs::read(folder.path().join(JOURNAL)).unwrap();
    run_in(folder.path(), &format!("{line} --odd")).fails(2, "another job");
    run_in(folder.path(), &format!("{line} --shard 1/2")).fails(2, "shard");
    run_in(folder.path(), &format!("{COUNT} --job .")).fails(2, "other files");
    fs::write(folder.path().join("other/shard-1-of-1.log"), &journal).unwrap();
    run_in(folder.path(), "job merge other").fails(1, "another job");
    let meaning = fs::read_to_string(folder.path().join("j/job.json")).unwrap();
    for (from, to, message) in
        [("\"version\": 1", "\"version\": 2", "upgrade"), ("\"factors\": 7", "\"factors\": 6", "damaged")]
    {
        fs::write(folder.path().join("j/job.json"), meaning.replace(from, to)).unwrap();
        run_in(folder.path(), &line).fails(1, message);
    }
    assert_eq!(fs::read(folder.path().join(JOURNAL)).unwrap(), journal);
}

#[test]
fn a_running_shard_is_locked_and_a_signal_saves_it() {
    let (folder, line) = (tempdir().unwrap(), "count pan --below 1e15 --threads 1 --job j");
    for signal in ["-TERM", "-KILL", "-INT"] {
        let mut child = start(folder.path(), line, 60);
        run_in(folder.path(), line).fails(1, "another process");
        Command::new("sh").args(["-c", &format!("kill {signal} {}", child.id())]).status().unwrap();
        assert_eq!(child.wait().unwrap().code(), (signal != "-KILL").then_some(130));
    }
    assert!(!run_in(folder.path(), "job status j").ok().contains("units done: 0"));
}

#[test]
fn a_full_disk_leaves_a_job_that_resumes() {
    let (folder, line) = (tempdir().unwrap(), format!("{COUNT} --job j"));
    with_small_disk(folder.path(), &line).fails(1, "cannot write");
    assert_eq!(run_in(folder.path(), &line).ok(), run(COUNT).ok());
}

/// Each folder has every other unit recorded, so the units of today must still be the units of then.
#[test]
fn folders_of_format_1_resume() {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/job-format-1");
    for name in fs::read_dir(&fixtures).unwrap().map(|entry| entry.unwrap().file_name()) {
        let folder = tempdir().unwrap();
        assert!(
            Command::new("cp")
                .arg("-R")
                .arg(fixtures.join(&name))
                .arg(folder.path().join("j"))
                .status()
                .unwrap()
                .success()
        );
        let read = |file: &str| fs::read_to_string(folder.path().join("j").join(file)).unwrap();
        let resumed = run_in(folder.path(), &format!("{} --job j", read("command.txt")));
        assert!(!resumed.err.contains("again"), "{}", resumed.err);
        assert_eq!(resumed.ok(), read("expected.txt"), "{name:?}");
    }
}
