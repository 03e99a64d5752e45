//! `--slurm N`: turns this command line into those of the shards and of the merge.

use crate::Context;
use crate::arguments::JobOptions;
use std::ffi::{OsStr, OsString};
use std::path::Path;
use weirdnum::internal::slurm::{self, Submission};
use weirdnum::internal::{Folder, io_error};
use weirdnum::{AtomicFile, Result};

/// The options with a value that the shards do not get: they are for the submission or for the merge.
const NOT_FOR_SHARDS: [&str; 10] = [
    "--job",
    "--slurm",
    "--partition",
    "--account",
    "--time",
    "--time-limit",
    "--sbatch",
    "--output",
    "-o",
    "--certificate",
];

fn option(name: &str, value: impl AsRef<OsStr>) -> OsString {
    [OsStr::new(name), OsStr::new("="), value.as_ref()].into_iter().collect()
}

fn shard_arguments(mut given: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let mut kept = Vec::new();
    while let Some(argument) = given.next() {
        let text = argument.to_string_lossy();
        if NOT_FOR_SHARDS.contains(&&*text) || text == "-qo" {
            given.next();
        } else if !text.starts_with("-o")
            && !text.split_once('=').is_some_and(|(name, _)| NOT_FOR_SHARDS.contains(&name))
        {
            kept.push(argument);
        }
    }
    kept
}

pub fn submit(folder: &Folder, options: &JobOptions, certificate: Option<&Path>, context: &Context) -> Result<()> {
    let absolute = |path: &Path| std::path::absolute(path).map_err(io_error("find", path));
    let program = std::env::current_exe().map_err(io_error("find", Path::new("this program")))?.into_os_string();
    let result = absolute(&context.common.output.clone().unwrap_or_else(|| folder.path.join("result.txt")))?;
    // A bad path should fail now, and not after the queue.
    drop(AtomicFile::create(&result)?);
    let mut merge = vec![
        program.clone(),
        "job".into(),
        "merge".into(),
        absolute(&folder.path)?.into(),
        option("--output", &result),
    ];
    merge.extend(context.common.format.map(|format| option("--format", format.to_string())));
    merge.extend(certificate.map(absolute).transpose()?.map(|path| option("--certificate", path)));
    let threads = context.common.threads.map(|threads| OsString::from(threads.to_string()));
    let named = [
        ("--partition", &options.partition),
        ("--account", &options.account),
        ("--time", &options.time),
        ("--cpus-per-task", &threads),
    ];
    let named = named.into_iter().filter_map(|(name, value)| Some(option(name, value.as_ref()?)));
    let shard = [vec![program], shard_arguments(std::env::args_os().skip(1))].concat();
    let submitted = slurm::submit(
        folder,
        &Submission { options: named.chain(options.sbatch.iter().cloned()).collect(), shard, merge },
    )?;
    context.console.inform(match submitted.array {
        Some((id, shards)) => format!("Slurm job {id} runs shards {shards} of {}", folder.shards),
        None => "every shard is done already".into(),
    });
    context.console.inform(format_args!("Slurm job {} merges them into {}", submitted.merge, result.display()));
    Ok(())
}
