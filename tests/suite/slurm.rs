//! What `--slurm` asks of `sbatch`, against a stand-in. `scripts/slurm-test` tries it on a real Slurm.

use crate::{Ran, feed, program};
use std::os::unix::fs::PermissionsExt;

/// It answers as cluster `two` of several does, and refuses a merge if `REFUSE` is set.
const SBATCH: &str = r#"#!/bin/sh
case "$*$REFUSE" in *merge.sh*refuse) echo "too many jobs" >&2; exit 1;; esac
echo "wait=$SBATCH_WAIT $*" >>"$LOG"
[ -z "$SHOW" ] || env | grep ^SLURM_ >&2
[ -z "$WARNING" ] || echo "$WARNING" >&2
echo "$(grep -c "" "$LOG");two"
"#;

/// The cluster `small` takes shorter arrays than the others, and `large` takes longer ones.
const SCONTROL: &str = r#"#!/bin/sh
case "$1$SLURM_CLUSTERS" in *,*) exit 1;; --clusters=small) size=3;; --clusters=large) size=100;; *) size=5;; esac
echo "MaxArraySize            = $size"
"#;
const SACCTMGR: &str = "#!/bin/sh\necho large\necho small\n";

/// The run, and the arguments of each call.
fn submit(options: &str, variables: &[(&str, &str)]) -> (Ran, Vec<String>) {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [("sbatch", SBATCH), ("scontrol", SCONTROL), ("sacctmgr", SACCTMGR)] {
        std::fs::write(folder.path().join(name), text).unwrap();
        std::fs::set_permissions(folder.path().join(name), std::fs::Permissions::from_mode(0o755)).unwrap();
    }
    let mut command = program(folder.path(), &format!("count pan --factors 1e1-4 --job j {options}"));
    command.env("PATH", format!("{}:{}", folder.path().display(), std::env::var("PATH").unwrap()));
    command.env("LOG", folder.path().join("log")).envs(variables.iter().copied());
    let ran = feed(command, b"");
    (ran, std::fs::read_to_string(folder.path().join("log")).unwrap_or_default().lines().map(String::from).collect())
}

#[test]
fn shards_get_the_parsed_options_and_the_merge_follows_them() {
    let (ran, calls) =
        submit("--slurm 3 -qoFILE --sbatch=--quiet --sbatch=--clusters=one,two", &[("SBATCH_WAIT", "1")]);
    ran.ok();
    let [shards, merge] = &calls[..] else { panic!("{calls:?}") };
    assert!(shards.starts_with("wait= ") && shards.contains("--array=1-3 shard.sh") && !shards.contains("--wait"));
    assert!(shards.ends_with("count pan --factors=6 --quiet --format=value") && !shards.contains("FILE"));
    assert!(merge.contains("--dependency=afterany:1 --wait --clusters=two merge.sh") && merge.ends_with("/FILE"));
    assert!(!merge.contains("--quiet"));
}

#[test]
fn many_shards_make_several_arrays_and_a_cap_holds_over_all() {
    for cap in ["--max-running 2", "--sbatch=--array=1-10%2"] {
        let (ran, calls) = submit(&format!("--slurm 10 {cap}"), &[]);
        ran.fails(0, "runs shards 9-10 of 10");
        assert!(calls[1].contains("--array=1-4%2 --dependency=afterany:1 ") && calls[1].contains("/j 4 10 "));
        assert!(calls[3].contains("--dependency=afterany:1:2:3 ") && !calls[3].contains("--array"));
    }
    submit("--slurm 10 --sbatch=--array=1-3", &[]).0.fails(2, "--max-running");
}

#[test]
fn a_refused_merge_names_the_array_that_runs() {
    submit("--slurm 3", &[("REFUSE", "refuse")]).0.fails(1, "Slurm job 1 is submitted already");
}

#[test]
fn a_submission_that_fails_leaves_no_job() {
    let folder = tempfile::tempdir().unwrap();
    for options in ["--slurm 3", "--slurm 3 --output missing/file"] {
        let mut command = program(folder.path(), &format!("count pan --factors 5 --job j {options}"));
        command.env("PATH", folder.path());
        assert_eq!(feed(command, b"").code, 1);
        assert!(!folder.path().join("j").exists());
    }
    assert_eq!(crate::run_in(folder.path(), "count pan --factors 5 --job j").ok(), "906\n");
}

#[test]
fn the_resources_of_the_calling_job_are_not_passed_on() {
    let source = include_str!("../../src/base/machine.rs");
    let read = source.split('"').filter(|text| text.starts_with("SLURM_"));
    let variables: Vec<_> = read.map(|name| (name, "7")).chain([("SLURM_CONF", "kept"), ("SHOW", "1")]).collect();
    assert!(variables.contains(&("SLURM_MEM_PER_NODE", "7")));
    let (ran, _) = submit("--slurm 3", &variables);
    ran.fails(0, "SLURM_CONF=kept");
    assert!(!ran.err.contains("=7"), "{}", ran.err);
}

#[test]
fn a_warning_of_sbatch_is_shown_once() {
    let (ran, calls) = submit("--slurm 10 --quiet", &[("WARNING", "sbatch: the time limit is cut")]);
    assert_eq!((ran.code, calls.len(), ran.err.as_str()), (0, 4, "weirdnum: sbatch: the time limit is cut\n"));
}

#[test]
fn arrays_fit_the_cluster_that_they_go_to() {
    for (options, variable, last) in [
        ("--sbatch=-M --sbatch=small", None, 2),
        ("--sbatch=-Mlarge", None, 6),
        ("--sbatch=--clusters --sbatch=large", None, 6),
        ("--sbatch=--cluster=large,small", None, 2),
        ("--sbatch=--clusters=all", None, 2),
        ("--sbatch=--cluster-constraint=small", None, 4),
        ("", Some(("SBATCH_CLUSTERS", "small")), 2),
        ("", Some(("SLURM_CLUSTERS", "large,small")), 2),
        ("--sbatch=-Mlarge", Some(("SBATCH_CLUSTERS", "small")), 6),
    ] {
        let (ran, calls) = submit(&format!("--slurm 6 {options}"), variable.as_slice());
        ran.ok();
        assert!(calls[0].contains(&format!("--array=1-{last} ")), "{options} {variable:?}: {}", calls[0]);
    }
}
