//! Options, streams, files and exit codes.

use crate::{program, run, run_in};
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

#[test]
fn bad_options_name_the_cause_and_the_way_out() {
    let faults = [
        ("count pan", "--factors K"),
        ("count pan --distinct 4", "--odd"),
        ("count weird --factors 4", "--below"),
        ("count pan --factors 4 --start 6", "deficient"),
        ("count pan --factors 5 --odd --start 4", "contradicts"),
        ("count pan --factors 3 --distinct 4", "change one"),
        ("list pwn --factors 4 --with-perfect", "pan only"),
        ("count pan --factors 5 --squarefree --odd-powers 1", "forbids"),
        ("count pan --factors -3", "negative"),
        ("count pan --factors 1e30", "too large"),
        ("count pan --below 1.5", "not an integer"),
        ("count pan --below 2^10^10", "limit"),
        ("count pan --factors 5 --amplitude 1,2", "give one limit"),
        ("count pan --factors 5 --threads 0", "from 1"),
        ("count pan --factors 5 --shard 1/2", "--job"),
        ("list pan --factors 5 --shard 3/2", "I/N"),
        ("construct --distinct 2", "at least 3"),
    ];
    faults.into_iter().for_each(|(line, cause)| run(line).fails(2, cause));
}

#[test]
fn hopeless_work_is_refused() {
    for line in [
        "count pan --factors 9",
        "count pan --odd --factors 9",
        "count pwn --factors 9",
        "list pan --factors 8 --sort",
        "count pan --factors 300",
    ] {
        run(line).fails(3, "out of reach");
    }
    run("count weird --below 1e30").fails(3, "add --odd, or add --start, or lower --below");
    run("count pan --odd --factors 9 --route tree").fails(3, "drop --route, or add --start, or add --below");
    run("count pan --factors 8 --memory 1M").fails(3, "--memory");
}

#[test]
fn numeric_options_are_exact_and_empty_spaces_are_empty() {
    for below in ["1e6", "10^6", "1_000_000", "1000**2", "1,000,000"] {
        assert_eq!(run(&format!("count primitive-weird --below {below}")).ok(), "24\n");
    }
    assert_eq!(
        ["count pan --factors 2", "count weird --below 70", "list pwn --below 0"].map(|line| run(line).ok()),
        ["0\n", "0\n", ""]
    );
}

#[test]
fn every_format_of_one_number() {
    let lines = [
        ("text", "836 = 2^2 * 11 * 19  abundance 8  index [1^2, 1, -1]"),
        ("value", "836"),
        ("factors", "2^2*11*19"),
        ("index", "[1^2, 1, -1]"),
        ("bfile", "1 836"),
        ("gp", "[2,2;11,1;19,1]"),
        ("sage", "([2, 2, 11, 19], [1, None, 1, -1])"),
        (
            "csv",
            "n,factors,abundance,digits,omega,big_omega,class,primitive,primality,index\n836,2^2*11*19,8,3,3,4,weird,true,proved,\"[1^2, 1, -1]\"",
        ),
        (
            "jsonl",
            r#"{"n":"836","factors":"2^2*11*19","abundance":"8","digits":3,"omega":3,"big_omega":4,"class":"weird","primitive":true,"primality":"proved","index":"[1^2, 1, -1]"}"#,
        ),
    ];
    for (format, line) in lines {
        let ran = run(&format!("list pwn --factors 4 --limit 1 --quiet --format {format}"));
        assert_eq!((ran.err.as_str(), ran.out.trim_end()), ("", line));
    }
    assert_eq!(run("count pan --factors 4 -f jsonl").ok(), "{\"count\":\"25\",\"squarefree\":\"18\"}\n");
}

#[test]
fn a_failed_write_leaves_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("old"), "kept").unwrap();
    run_in(folder.path(), "list pan --factors 5 --output missing/file").fails(1, "cannot write");
    run_in(folder.path(), "count pan --output old").fails(2, "infinite");
    crate::jobs::with_small_disk(folder.path(), "list pan --factors 6 --output old").fails(1, "cannot write");
    assert_eq!(std::fs::read_to_string(folder.path().join("old")).unwrap(), "kept");
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn descriptors_and_links_are_written_through() {
    let folder = tempfile::tempdir().unwrap();
    let script = r#"
        { echo a; "$0" check 70 -qf value -o /dev/fd/1; echo b; } >all
        "$0" check 836 -qf value -o /dev/stderr 2>>all
        "$0" check 4030 -qf value -o /dev/fd/3 3>>all
        ln -s /dev/stdout out && "$0" check 5830 -qf value -o out >>all
        ln -s target link && "$0" check 7192 -qf value -o link && test -L link && cat all target"#;
    let mut command = Command::new("sh");
    command.current_dir(&folder).args(["-ec", script, &crate::program_path()]);
    assert_eq!(crate::feed(command, b"").ok(), "a\n70\nb\n836\n4030\n5830\n7192\n");
}

#[test]
fn a_b_file_warns_of_a_term_that_the_oeis_refuses() {
    assert_eq!(run("check 10^999 -q -f bfile").err, "");
    run("check 10^1000 -q -f bfile").fails(0, "term 1 has 1001 digits");
}

#[test]
fn a_closed_pipe_is_quiet_and_a_signal_is_130() {
    for signal in [None, Some("-INT"), Some("-TERM")] {
        let mut child = program(".".as_ref(), "list pan --factors 9 -f value")
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut reader = BufReader::new(child.stdout.take().unwrap());
        assert!(reader.read_line(&mut String::new()).unwrap() > 0);
        // With a signal the reader stays, and reads no more: the program is stuck in a write.
        let _reader = signal.map(|signal| {
            (reader, Command::new("sh").args(["-c", &format!("kill {signal} {}", child.id())]).status().unwrap())
        });
        let output = child.wait_with_output().unwrap();
        let expected = match signal {
            None => (Some(0), None),
            Some("-INT") => (None, Some(2)),
            Some(_) => (Some(130), None),
        };
        assert_eq!((output.status.code(), std::os::unix::process::ExitStatusExt::signal(&output.status)), expected);
        assert!(signal.is_some() || output.stderr.is_empty());
    }
}

#[test]
fn the_manual_comes_from_the_flags() {
    assert!(run("man").ok().contains("odd\\-powers"));
    assert!(run("completions bash").ok().contains("--odd-powers"));
}

#[test]
fn a_b_file_takes_an_offset_and_reads_back() {
    let folder = tempfile::tempdir().unwrap();
    let run = |line: &str| run_in(folder.path(), line);
    let line = "list pwn --above 70 --below 5000 --format bfile";
    assert_eq!(run(&format!("{line} --offset 0")).ok(), "0 836\n1 4030\n");
    run(&format!("{line} --offset 2 --job j --output b.txt")).ok();
    assert_eq!(run("job merge j").ok(), "2 836\n3 4030\n");
    assert_eq!(run("job merge j --offset 7").ok(), "7 836\n8 4030\n");
    assert_eq!(run("check --file b.txt --format bfile --offset 1e3").ok(), "1000 836\n1001 4030\n");
    run("list pwn --below 100 --offset 2").fails(2, "--format bfile");
}

#[test]
fn only_a_job_and_progress_show_what_a_count_examined() {
    let folder = tempfile::tempdir().unwrap();
    let is_shown = |line: &str| run_in(folder.path(), line).err.contains("subtrees entered");
    let count = |options| is_shown(&format!("count pwn --below 1e9 {options}"));
    assert_eq!(["", "--progress", "--job j"].map(count), [false, true, true]);
    assert!(is_shown("job merge j"));
}

#[test]
fn a_minus_between_plain_integers_is_refused_where_a_range_may_be_meant() {
    for (line, range, difference) in [
        ("count any --below 100 --abundance 2-8", "2..8", "-6"),
        ("count any --below 100 --abundance -8--2", "-8..-2", "-6"),
        ("count any --below 100 --abundance 1e3–1e4", "1000..10000", "-9000"),
        ("count pan --factors 8-3", "8..3", "difference 5"),
        ("construct --distinct 3-8", "3..8", "-5"),
    ] {
        run(line).fails(2, range);
        run(line).fails(2, difference);
    }
    assert_eq!(run("count any --below 101-1 --abundance 2^3-4").ok(), "3\n");
}

#[test]
fn advice_works_when_it_is_followed() {
    for (line, advice) in [
        ("count pwn --start 2^7 --distinct 3", "--min-prime 3"),
        ("count pwn --start 2^7", "--min-prime 3 --distinct 3"),
        ("count pan --distinct 3 --odd-powers 1", "--odd"),
    ] {
        let refused = run(line);
        refused.fails(2, advice.split(" --").next().unwrap());
        assert!(!refused.err.contains("--squarefree") && refused.err.contains("--odd") == (advice == "--odd"));
        run(&format!("{line} {advice}")).ok();
    }
    assert!(!run("count pan --factors 4 --start 70,836").err.contains("--as"));
}

#[test]
fn an_option_with_no_effect_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    run_in(folder.path(), "count pan --factors 4 --job j").ok();
    for line in [
        "count pan --factors 4 --format bfile --offset 7",
        "count pan --factors 4 --offset 7",
        "count pan --factors 4 --format index",
        "count pan --factors 4 --job k --shard 1/2 --output out",
        "count pwn --factors 4 --unpruned --progression-limit 3",
        "construct --distinct 5 --job k --shard 1/2 --certificate out",
        "job merge j --certificate out",
        "job merge j --format bfile",
        "job status j --format csv",
        "prove 70 --format value",
        "check 70 --column 2",
        "check 70 --memory 1G",
        "man --progress",
    ] {
        run_in(folder.path(), line).fails(2, "has no effect");
    }
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    assert_eq!(run("count pan --factors 3 --extremes --format factors").ok(), "2\nleast 2^2*5\ngreatest 2*5*7\n");
}
