//! An open job: the ledger of one shard at work, or of all shards being merged.

use super::files::sync_folder;
use super::folder::{Folder, Tuned, Work};
use super::journal::{self, Contents, Place};
use super::status::{self, Status};
use crate::base::control::Control;
use crate::base::error::{Error, Result, bail, io_error};
use crate::search::ledger::{Ledger, Shard};
use std::fs::{File, TryLockError};
use std::io::Write;
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

/// A record reaches the system at once, which is all that a killed process needs. The disk gets it this much later.
const SYNC_EVERY: Duration = Duration::from_secs(2);

pub struct Job {
    folder: Folder,
    /// `None` for a merge, which reads every shard and writes nothing.
    shard: Option<Shard>,
    control: Control,
    tuned: OnceLock<(Tuned, String)>,
    state: Mutex<State>,
}

struct State {
    /// The shard's own journal. The lock on it ends with the process, however that ends.
    file: Option<File>,
    /// By shard. Those of other shards are read only where they are needed.
    journals: Vec<Contents>,
    /// Set by a failed write, after which the file's end is unknown.
    broken: bool,
    accounted: Instant,
    synced: Instant,
}

impl Job {
    /// Opens a shard for work.
    pub fn open(folder: Folder, shard: Shard, control: &Control) -> Result<Job> {
        let path = journal::file_of(&folder.path, shard);
        let file = File::options().create(true).append(true).open(&path).map_err(io_error("write", &path))?;
        match file.try_lock() {
            Ok(()) => sync_folder(&folder.path),
            Err(TryLockError::WouldBlock) => {
                bail!(
                    Failed,
                    "another process is running shard {}/{} of {}: wait for it, or stop it",
                    shard.number,
                    shard.of,
                    folder.path.display()
                )
            }
            Err(TryLockError::Error(fault)) => return Err(io_error("lock", &path)(fault)),
        }
        Job::new(folder, Some(shard), Some(file), control)
    }

    /// Opens all shards for their final answer, or says which are missing.
    pub fn merge(folder: Folder, control: &Control) -> Result<Job> {
        let job = Job::new(folder, None, None, control)?;
        let Status { missing, damaged, .. } = status::of(&job.folder, None, &job.state.lock().unwrap().journals);
        if !missing.is_empty() {
            let (shards, path) = (status::name_shards(&missing, job.folder.shards), job.folder.path.display());
            let damage = if damaged > 0 { format!(", and {damaged} record(s) are damaged") } else { String::new() };
            bail!(
                Failed,
                "{path} cannot be merged: {shards} missing or unfinished{damage}. Run the same command again for what is missing"
            );
        }
        Ok(job)
    }

    fn new(folder: Folder, shard: Option<Shard>, file: Option<File>, control: &Control) -> Result<Job> {
        let journals = (0..folder.shards).map(|_| Contents::default()).collect();
        let state =
            Mutex::new(State { file, journals, broken: false, accounted: Instant::now(), synced: Instant::now() });
        let job = Job { folder, shard, control: control.clone(), tuned: OnceLock::new(), state };
        if let Some(tuned) = job.folder.tuned()? {
            job.load(tuned)?;
        }
        Ok(job)
    }

    pub fn work(&self) -> &Work {
        &self.folder.work
    }

    fn fingerprint(&self) -> &str {
        &self.tuned.get().expect("the tuning is fixed before any unit").1
    }

    fn load(&self, tuned: Tuned) -> Result<()> {
        let fingerprint = self.folder.fingerprint(&tuned);
        let fingerprint = &self.tuned.get_or_init(|| (tuned, fingerprint)).1;
        let Some(shard) = self.shard else { return self.refresh() };
        let (mut state, path) = (self.state.lock().unwrap(), journal::file_of(&self.folder.path, shard));
        let State { file: Some(file), journals, .. } = &mut *state else { unreachable!("a shard has its file") };
        let own = &mut journals[shard.number as usize - 1];
        own.read_on(&self.folder.path, shard, fingerprint)?;
        for line in &own.damaged {
            self.control.note(format!(
                "{} line {line}: a damaged record is left out, and its unit is done again",
                path.display()
            ));
        }
        if file.metadata().map_err(io_error("read", &path))?.len() > own.length {
            self.control.note(format!("{}: the last record is torn, and its unit is done again", path.display()));
            file.set_len(own.length).map_err(io_error("write", &path))?;
        }
        if own.length == 0 { self.append(&mut state, &format!("job {fingerprint}"), None) } else { Ok(()) }
    }

    /// Adds a record. `line` is its line, if that is made already.
    fn append(&self, state: &mut State, body: &str, line: Option<String>) -> Result<()> {
        let (Some(shard), Some(file)) = (self.shard, &mut state.file) else { return Ok(()) };
        let path = journal::file_of(&self.folder.path, shard);
        if state.broken {
            return Err(Error::Io(
                format!("cannot write {}", path.display()),
                std::io::Error::other("the disk is full or failing"),
            ));
        }
        let line = line.unwrap_or_else(|| journal::line(self.fingerprint(), body));
        state.broken = true;
        file.write_all(line.as_bytes()).map_err(io_error("write", &path))?;
        if state.synced.elapsed() > SYNC_EVERY || body.starts_with("end") {
            file.sync_data().map_err(io_error("write", &path))?;
            state.synced = Instant::now();
        }
        state.broken = false;
        let own = &mut state.journals[shard.number as usize - 1];
        own.take(body, Place { shard, offset: own.length, length: line.len() as u64 });
        own.length += line.len() as u64;
        Ok(())
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        // A failure here has nobody to go to, and costs only the units that it loses.
        let _ = self.state.get_mut().ok().and_then(|state| state.file.as_ref()).map(File::sync_data);
    }
}

impl Ledger for Job {
    fn shard(&self) -> Shard {
        self.shard.unwrap_or(Shard::WHOLE)
    }

    fn keeps(&self) -> bool {
        true
    }

    fn tuning(&self) -> Option<serde_json::Value> {
        self.tuned.get().map(|(tuned, _)| tuned.tuning.clone())
    }

    fn fix_tuning(&self, tuning: serde_json::Value, cost: f64) -> Result<serde_json::Value> {
        if self.tuned.get().is_none() {
            self.load(self.folder.tune(Tuned { tuning, cost: cost as u64 })?)?;
        }
        Ok(self.tuning().expect("it was just loaded"))
    }

    fn recall(&self, unit: u64) -> Result<Option<String>> {
        let place = status::find(&self.state.lock().unwrap().journals, unit);
        place.map(|place| place.read(&self.folder.path, self.fingerprint())).transpose()
    }

    fn record(&self, unit: u64, cost: f64, result: &str) -> Result<()> {
        let milliseconds = {
            let accounted = &mut self.state.lock().unwrap().accounted;
            let milliseconds = accounted.elapsed().as_millis() as u64;
            *accounted += Duration::from_millis(milliseconds);
            milliseconds
        };
        let body = format!("unit {unit} {} {milliseconds} {result}", cost as u64);
        let line = journal::line(self.fingerprint(), &body);
        self.append(&mut self.state.lock().unwrap(), &body, Some(line))
    }

    fn refresh(&self) -> Result<()> {
        let mut state = self.state.lock().unwrap();
        let shards = (1..).map(|number| Shard { number, of: self.folder.shards });
        let others = state.journals.iter_mut().zip(shards).filter(|(_, shard)| Some(*shard) != self.shard);
        others
            .into_iter()
            .try_for_each(|(contents, shard)| contents.read_on(&self.folder.path, shard, self.fingerprint()))
    }

    fn finish(&self, units: u64) -> Result<()> {
        let mut state = self.state.lock().unwrap();
        let known = state.journals[self.shard().number as usize - 1].end == Some(units);
        if known { Ok(()) } else { self.append(&mut state, &format!("end {units}"), None) }
    }

    fn finished(&self) -> Option<u64> {
        let journals = &self.state.lock().unwrap().journals;
        let end = status::end(journals)?;
        (0..end).all(|unit| !self.shard().owns(unit) || status::find(journals, unit).is_some()).then_some(end)
    }
}
