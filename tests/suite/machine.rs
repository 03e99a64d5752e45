//! What the code may not assume about the machine: its stacks, its locks, its pipes and its speed.

use crate::{program, run, run_in};
use std::io::{BufRead, BufReader};
use std::os::{fd::OwnedFd, unix::net::UnixStream};
use std::process::Stdio;
use weirdnum::{Control, Kind, Search, Space};

#[test]
fn a_deep_search_fits_in_a_small_stack() {
    let search = || Search::new(Kind::Pan, Space::new().factors(2000)).count(&Control::new());
    let refusal = std::thread::Builder::new().stack_size(256 << 10).spawn(search).unwrap().join().unwrap().unwrap_err();
    assert!(refusal.to_string().contains("out of reach") && !refusal.to_string().contains("--"));
}

#[test]
fn a_restart_waits_for_the_lock_of_a_dying_run() {
    let folder = tempfile::tempdir().unwrap();
    let line = "count pan --factors 5 --job j";
    run_in(folder.path(), line).ok();
    let held = std::fs::File::open(folder.path().join("j/shard-1-of-1.lock")).unwrap();
    held.lock().unwrap();
    let mut restart = program(folder.path(), line).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    std::thread::sleep(std::time::Duration::from_millis(400));
    assert!(restart.try_wait().unwrap().is_none());
    drop(held);
    assert_eq!(restart.wait_with_output().unwrap().stdout, b"906\n");
}

#[test]
fn long_work_gives_an_estimate_for_people() {
    let folder = tempfile::tempdir().unwrap();
    for line in [
        "count pwn --odd --distinct 7",
        "count pwn --factors 8",
        "count pwn --factors 8 --table-limit 1e7 --job eight --shard 3/4096",
        "count pwn --factors 9 --force",
        "count pwn --odd --factors 10 --force",
        "list pan --odd --abundance 2 --below 1e30",
        "check 2^262145+1",
        "check [1^2,2,1,2,1,1,1,1,1,2,1,3,3,1,2,-1]",
    ] {
        let mut command = program(folder.path(), &format!("{line} --progress"));
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        let mut reports = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap).take(60);
        let estimate = reports.find(|report| report.starts_with("progress: ") && !report.contains("unknown"));
        child.kill().and_then(|()| child.wait()).unwrap();
        let estimate = estimate.expect(line);
        assert!(estimate.split(|c: char| !c.is_ascii_digit()).all(|digits| digits.len() <= 4), "{estimate}");
    }
    run("count pwn --factors 9").fails(3, "--force");
}

/// A closed socket shows on Linux as a closed pipe does on macOS.
#[test]
fn a_silent_search_ends_when_its_reader_has_gone() {
    let pipe = std::io::pipe().map(|(_, writer)| OwnedFd::from(writer));
    let socket = UnixStream::pair().map(|(_, writer)| OwnedFd::from(writer));
    for output in [pipe, socket] {
        let mut child = program(".".as_ref(), "list pwn --odd --below 1e35").stdout(output.unwrap()).spawn().unwrap();
        let ended = (0..600).find_map(|_| {
            std::thread::sleep(std::time::Duration::from_millis(100));
            child.try_wait().unwrap()
        });
        child.kill().and_then(|()| child.wait()).unwrap();
        assert!(ended.is_some_and(|status| status.success()), "{ended:?}");
    }
}
