//! Hands a job's shards to Slurm as an array, with a merge that follows them.
//!
//! The batch scripts are fixed text. Paths and arguments travel as the scripts' own arguments, so no shell ever reads them.

use super::folder::Folder;
use super::status;
use crate::base::error::{Error, Result, bail, io_error};
use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::process::{Command, Stdio};

const SHARD_SCRIPT: &str = r#"#!/bin/sh
exec >/dev/null 2>>"slurm-$SLURM_ARRAY_JOB_ID-$SLURM_ARRAY_TASK_ID.out"
folder=$1 shards=$2
cd "$3" && shift 3 && exec "$@" --job "$folder" --shard "$SLURM_ARRAY_TASK_ID/$shards"
"#;
const MERGE_SCRIPT: &str = r#"#!/bin/sh
exec 2>>"slurm-merge-$SLURM_JOB_ID.out"
exec "$@"
"#;

/// What to submit. Both commands begin with the program's absolute path.
pub struct Submission {
    /// The user's own options for `sbatch`.
    pub options: Vec<OsString>,
    /// Runs one shard, once `--job` and `--shard` are added.
    pub shard: Vec<OsString>,
    pub merge: Vec<OsString>,
}

pub struct Submitted {
    /// The array's job number and its shards, unless none was missing.
    pub array: Option<(String, String)>,
    pub merge: String,
}

fn sbatch(folder: &Path, options: &[OsString], name: &str, script: &str, arguments: &[OsString]) -> Result<String> {
    let path = folder.join(name);
    super::AtomicFile::put(&path, script.as_bytes(), true)?;
    let mut command = Command::new("sbatch");
    command.current_dir(folder).arg("--parsable").args(options).arg(name).args(arguments).stdin(Stdio::null());
    let output = command.output().map_err(|fault| match fault.kind() {
        std::io::ErrorKind::NotFound => {
            Error::Failed("`sbatch` was not found: run this on a Slurm login node, or use --shard I/N".into())
        }
        _ => Error::Io("cannot run sbatch".into(), fault),
    })?;
    let text = String::from_utf8_lossy(&output.stdout);
    match text.lines().last().and_then(|line| line.trim().split(';').next()).filter(|id| id.parse::<u64>().is_ok()) {
        Some(id) if output.status.success() => Ok(id.into()),
        _ => bail!(Failed, "sbatch refused the job: {}", String::from_utf8_lossy(&output.stderr).trim()),
    }
}

/// Submits the shards that are not finished, and the merge.
pub fn submit(folder: &Folder, submission: &Submission) -> Result<Submitted> {
    let path = std::fs::canonicalize(&folder.path).map_err(io_error("read", &folder.path))?;
    let here = std::env::current_dir().map_err(io_error("read", Path::new(".")))?;
    // Slurm expands % and \ anywhere in the path of a log. In such a folder only the scripts write to theirs.
    let is_plain = !path.to_string_lossy().contains(['%', '\\']);
    let with = |name: &str, log: &str| {
        let log = if is_plain { log } else { "/dev/null" };
        let own = [format!("--job-name={name}"), format!("--output={log}"), "--open-mode=append".into()];
        own.into_iter().map(OsString::from).chain(submission.options.iter().cloned()).collect::<Vec<_>>()
    };
    let missing = status::ranges(&status::read(folder)?.missing);
    let mut merge_options = with("weirdnum-merge", "slurm-merge-%j.out");
    let mut array = None;
    if !missing.is_empty() {
        let options = [with("weirdnum", "slurm-%A-%a.out"), vec![format!("--array={missing}").into()]].concat();
        let shards = folder.shards.to_string();
        let head = [path.as_os_str(), OsStr::new(&shards), here.as_os_str()].map(OsString::from);
        let id = sbatch(&path, &options, "shard.sh", SHARD_SCRIPT, &[&head[..], &submission.shard].concat())?;
        // The merge runs even after a failure, to say which shards are missing and not to sit in the queue.
        merge_options.push(format!("--dependency=afterany:{id}").into());
        array = Some((id, missing));
    }
    Ok(Submitted { array, merge: sbatch(&path, &merge_options, "merge.sh", MERGE_SCRIPT, &submission.merge)? })
}
