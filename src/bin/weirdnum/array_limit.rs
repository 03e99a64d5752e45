//! How many tasks a Slurm array may have, on the clusters that sbatch will choose among.

use std::ffi::OsString;
use std::process::{Command, Stdio};

/// Slurm's `MaxArraySize` unless a site sets it. An index must be below it.
const DEFAULT_ARRAY_SIZE: u32 = 1001;
/// sbatch takes either of these for `--clusters`. scontrol knows only the second.
const CLUSTER_VARIABLES: [&str; 2] = ["SBATCH_CLUSTERS", "SLURM_CLUSTERS"];

/// The largest index that an array may have, as far as `scontrol` tells, if sbatch is given these options.
///
/// sbatch picks one of several clusters only as it submits, so the least of their limits counts.
pub fn largest_index(options: &[OsString]) -> u32 {
    let limits = clusters(options).into_iter().map(|cluster| largest_index_on(Some(&cluster)));
    limits.min().unwrap_or_else(|| largest_index_on(None))
}

/// The clusters that the options name, or else the environment. There are none if the job goes to the local one.
fn clusters(options: &[OsString]) -> Vec<String> {
    let from_environment = || CLUSTER_VARIABLES.map(|name| std::env::var(name).unwrap_or_default()).join(",");
    let mut names = cluster_option(options).unwrap_or_else(from_environment);
    if names.split(',').any(|name| name.trim().eq_ignore_ascii_case("all")) {
        names = ask(Command::new("sacctmgr").args(["--noheader", "--parsable2", "list", "clusters", "format=cluster"]));
    }
    names.split([',', '\n']).map(str::trim).filter(|name| !name.is_empty()).map(String::from).collect()
}

/// The value of the last `--clusters`, `--cluster` or `-M`, whether it is joined to the option or is the next word.
fn cluster_option(options: &[OsString]) -> Option<String> {
    let mut words = options.iter().map(|word| word.to_string_lossy());
    let mut found = None;
    while let Some(word) = words.next() {
        if matches!(&*word, "--clusters" | "--cluster" | "-M") {
            found = words.next().map(String::from);
        } else if let Some(value) =
            ["--clusters=", "--cluster=", "-M"].iter().find_map(|start| word.strip_prefix(start))
        {
            found = Some(value.into());
        }
    }
    found
}

/// scontrol takes only one cluster at a time. It would fail on a list in `SLURM_CLUSTERS`, so that is taken away.
fn largest_index_on(cluster: Option<&str>) -> u32 {
    let mut scontrol = Command::new("scontrol");
    scontrol.env_remove("SLURM_CLUSTERS").args(cluster.map(|name| format!("--clusters={name}")));
    let configuration = ask(scontrol.args(["show", "config"]));
    let setting = |name: &str| {
        let value = configuration.split_once(name)?.1.trim_start_matches([' ', '=']);
        value[..value.find(|c: char| !c.is_ascii_digit()).unwrap_or(value.len())].parse::<u32>().ok()
    };
    let by_size = setting("MaxArraySize").unwrap_or(DEFAULT_ARRAY_SIZE).saturating_sub(1);
    by_size.min(setting("max_array_tasks").unwrap_or(u32::MAX)).max(1)
}

/// What a command prints, or nothing if it cannot be run.
fn ask(command: &mut Command) -> String {
    let output = command.stdin(Stdio::null()).output();
    output.map(|output| String::from_utf8_lossy(&output.stdout).into_owned()).unwrap_or_default()
}
