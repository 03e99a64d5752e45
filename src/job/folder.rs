//! The two files that say what a job is: `job.json` for its meaning, and `tuning.json` for what its units depend on.

use super::files::{AtomicFile, UNFINISHED};
use crate::base::control::Control;
use crate::base::error::{Error, Result, bail, io_error};
use crate::search::construct::Construction;
use crate::search::{Search, count, list};
use crate::tree::Tree;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use std::io::Read;
use std::path::{Path, PathBuf};

const FORMAT: &str = "weirdnum-job";
const VERSION: u64 = 1;
const MEANING: &str = "job.json";
const TUNING: &str = "tuning.json";
const LARGEST_FILE: u64 = 64 << 20;

/// What a job computes.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Work {
    Count(Search),
    List(Search),
    Construct(Construction),
}

impl Work {
    /// Refuses bad or hopeless work, before a folder is made for it.
    pub fn check(&self, control: &Control) -> Result<()> {
        match self {
            Work::Count(search) => {
                count::first_tuning(search, &Tree::new(search.kind, &search.space)?, control).map(drop)
            }
            Work::List(search) => {
                list::first_tuning(search, &Tree::new(search.kind, &search.space)?, control).map(drop)
            }
            Work::Construct(construction) => construction.check(control),
        }
    }
}

#[derive(Serialize, Deserialize)]
struct Meaning {
    work: Work,
    shards: u32,
    /// The `--format` of the first run, which `job merge` takes unless told otherwise.
    output_format: String,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Tuned {
    pub tuning: Value,
    /// The estimated cost of all units.
    pub cost: u64,
}

pub struct Folder {
    pub path: PathBuf,
    pub work: Work,
    pub shards: u32,
    pub output_format: String,
    /// The stored work, as it was written.
    identity: Value,
}

pub fn digest(content: &Value) -> String {
    Sha256::digest(content.to_string()).iter().map(|byte| format!("{byte:02x}")).collect()
}

fn seal(path: &Path, content: Value) -> Result<()> {
    let sealed = json!({"format": FORMAT, "version": VERSION, "sha256": digest(&content), "content": content});
    AtomicFile::put(path, format!("{sealed:#}\n").as_bytes(), false)
}

fn unseal<T: serde::de::DeserializeOwned>(path: &Path) -> Result<(T, Value)> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(LARGEST_FILE).read_to_end(&mut bytes))
        .map_err(io_error("read", path))?;
    let damaged =
        || Error::Failed(format!("{} is damaged or is not a job's: restore it, or start a new folder", path.display()));
    let mut sealed: Value =
        serde_json::from_slice(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&bytes)).map_err(|_| damaged())?;
    if let Some(version) = sealed["version"].as_u64().filter(|&version| version > VERSION) {
        bail!(
            Failed,
            "{} has job format {version}, and this release reads up to {VERSION}: upgrade weirdnum",
            path.display()
        );
    }
    if sealed["format"] != FORMAT || sealed["version"] != VERSION || sealed["sha256"] != digest(&sealed["content"]) {
        return Err(damaged());
    }
    let content = sealed["content"].take();
    Ok((T::deserialize(&content).map_err(|_| damaged())?, content))
}

impl Folder {
    pub fn open(path: &Path) -> Result<Folder> {
        if !path.join(MEANING).exists() {
            bail!(Input, "{} is not a job folder: it has no {MEANING}. Make one with --job", path.display());
        }
        let (Meaning { work, shards, output_format }, mut content) = unseal(&path.join(MEANING))?;
        if !(1..=crate::search::ledger::Shard::MOST).contains(&shards) {
            bail!(Failed, "{} gives an impossible number of shards: start a new folder", path.join(MEANING).display());
        }
        Ok(Folder { path: path.into(), work, shards, output_format, identity: content["work"].take() })
    }

    /// Opens the folder for this work, and makes it if it is missing or empty. Any other folder is left untouched.
    pub fn open_for(path: &Path, work: &Work, shards: u32, output_format: &str, control: &Control) -> Result<Folder> {
        if !path.join(MEANING).exists() {
            work.check(control)?;
            std::fs::create_dir_all(path).map_err(io_error("create", path))?;
            let mut entries = std::fs::read_dir(path).map_err(io_error("read", path))?.flatten();
            // Another shard may be making the same folder at this moment.
            if entries.any(|entry| !entry.file_name().to_string_lossy().starts_with(UNFINISHED))
                && !path.join(MEANING).exists()
            {
                bail!(Input, "{} holds other files and no job: give --job a new or empty folder", path.display());
            }
            let meaning = Meaning { work: work.clone(), shards, output_format: output_format.into() };
            seal(&path.join(MEANING), json!(meaning))?;
        }
        let folder = Folder::open(path)?;
        if json!(folder.work) != json!(work) {
            bail!(
                Input,
                "{} holds another job ({}): repeat that command, or give --job a new folder",
                path.display(),
                folder.describe()
            );
        }
        if folder.shards != shards {
            let way = if folder.shards == 1 {
                "drop --shard and --slurm".into()
            } else {
                format!("use --shard I/{0}, --slurm {0} or `job merge`", folder.shards)
            };
            bail!(
                Input,
                "{} holds this job in {} shard(s), not {shards}: {way}, or give --job a new folder",
                path.display(),
                folder.shards
            );
        }
        Ok(folder)
    }

    pub fn tuned(&self) -> Result<Option<Tuned>> {
        let path = self.path.join(TUNING);
        path.exists().then(|| unseal(&path).map(|(tuned, _)| tuned)).transpose()
    }

    /// Stores a tuning unless one is there, and returns the one in force.
    pub fn tune(&self, tuned: Tuned) -> Result<Tuned> {
        let path = self.path.join(TUNING);
        if !path.exists() {
            seal(&path, json!(tuned))?;
        }
        Ok(unseal(&path)?.0)
    }

    /// Stands for everything that the numbering and the results of units depend on.
    pub fn fingerprint(&self, tuned: &Tuned) -> String {
        digest(&json!([self.identity, self.shards, tuned.tuning]))[..32].into()
    }

    /// The work, as the words of its command.
    pub fn describe(&self) -> String {
        fn words(name: &str, value: &Value, out: &mut String) {
            let plain = |value: &Value| value.as_str().map_or_else(|| value.to_string(), String::from);
            match value {
                Value::Object(fields) => fields.iter().for_each(|(name, value)| words(name, value, out)),
                Value::Null | Value::Bool(false) => {}
                _ if name == "kind" => out.insert_str(0, &format!(" {}", plain(value))),
                _ if *value == "" || *value == json!([]) || (name == "odd_powers" && *value == 0) => {}
                Value::Bool(true) => *out += &format!(" --{}", name.replace('_', "-")),
                Value::Array(items) => {
                    *out += &format!(" --{name} {}", items.iter().map(plain).collect::<Vec<_>>().join(","))
                }
                _ => *out += &format!(" --{} {}", name.replace('_', "-"), plain(value)),
            }
        }
        let mut options = String::new();
        words("", &self.identity, &mut options);
        self.identity
            .as_object()
            .into_iter()
            .flat_map(|work| work.keys())
            .map(|command| format!("{command}{options}"))
            .collect()
    }
}
