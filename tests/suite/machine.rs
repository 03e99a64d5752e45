//! What the code may not assume about the machine: locks, memory and stacks.

use crate::{Ran, feed, program, run, run_in};
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use weirdnum::{Control, Kind, Search, Space};

/// Runs a shell line, in which `$0` is the program.
fn shell(line: &str) -> Ran {
    let mut command = Command::new("sh");
    command.args(["-c", line, env!("CARGO_BIN_EXE_weirdnum")]);
    feed(command, b"")
}

#[test]
fn a_job_goes_on_safely_where_there_are_no_locks() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(
        folder.path().join("no.c"),
        "#include <errno.h>\nint flock(int file, int how) { errno = FAULT; return -1; }\n",
    )
    .unwrap();
    for fault in ["ENOSYS", "ENOLCK"] {
        let built = Command::new("cc")
            .current_dir(&folder)
            .args(["-shared", "-fPIC", &format!("-DFAULT={fault}"), "no.c", "-o", "no.so"])
            .status();
        assert!(built.unwrap().success());
        let unlocked = || {
            let mut command = program(folder.path(), &format!("count pan --below 1e12 --job {fault}"));
            command.env("LD_PRELOAD", folder.path().join("no.so"));
            feed(command, b"")
        };
        // Two runs of the one shard at the same time.
        for ran in
            std::thread::scope(|scope| [scope.spawn(unlocked), scope.spawn(unlocked)].map(|run| run.join().unwrap()))
        {
            ran.fails(0, "cannot be locked");
            assert_eq!(ran.out, "28964238\n");
        }
        assert_eq!(run_in(folder.path(), &format!("job merge {fault}")).ok(), "28964238\n");
    }
}

#[test]
fn the_budget_follows_ulimit_and_slurm() {
    let count = "\"$0\" count pan --factors 7 --threads 2 --table-limit 4e9";
    for limit in [
        "ulimit -v 1000000;",
        "ulimit -d 1000000;",
        "SLURM_MEM_PER_NODE=500",
        "SLURM_MEM_PER_CPU=100 SLURM_CPUS_ON_NODE=2",
    ] {
        shell(&format!("{limit} {count}")).fails(3, "would not fit");
    }
}

#[test]
fn rows_that_do_not_fit_in_memory_are_streamed() {
    let ran = shell(
        "ulimit -d 300000; \"$0\" count pan --factors 7 --by-prefix 7 --memory 50M --threads 2 | sed -n '1p;1500000{p;q}'",
    );
    assert!(ran.out.starts_with("[2, 2, 2, 2, 2, 2, 67] 1 4288 4288\n[2, 2, "), "{}{}", ran.out, ran.err);
}

#[test]
fn a_deep_search_fits_in_a_small_stack() {
    let search = || Search::new(Kind::Pan, Space::new().factors(2000)).count(&Control::new());
    let refusal = std::thread::Builder::new().stack_size(256 << 10).spawn(search).unwrap().join().unwrap().unwrap_err();
    assert!(refusal.to_string().contains("out of reach") && !refusal.to_string().contains("--"));
}

#[test]
fn long_work_tells_its_progress_and_can_be_forced() {
    for line in ["count pan --odd --distinct 6", "count pwn --factors 9 --force"] {
        let mut child = program(".".as_ref(), &format!("{line} --progress")).stderr(Stdio::piped()).spawn().unwrap();
        let first = BufReader::new(child.stderr.take().unwrap()).lines().next();
        child.kill().and_then(|()| child.wait()).unwrap();
        assert!(first.unwrap().unwrap().starts_with("progress: "), "{line}");
    }
    run("count pwn --factors 9").fails(3, "--force");
}
