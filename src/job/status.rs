//! How far a job has come.

use super::folder::{Folder, Work};
use super::journal::{Contents, Place};
use crate::base::error::Result;
use crate::search::ledger::Shard;
use std::collections::BTreeSet;

#[derive(Debug, serde::Serialize)]
pub struct Status {
    pub job: String,
    pub shards: u32,
    pub units_done: u64,
    /// Known once a shard has reached the end.
    pub units: Option<u64>,
    /// The estimated share of the work that is done.
    pub share_done: f64,
    /// Summed over all runs and shards.
    pub seconds_spent: f64,
    pub seconds_left: Option<f64>,
    /// The shards with work still to do.
    pub missing: Vec<u32>,
    pub damaged: usize,
}

/// Where the work ends. Shards of a list with `--limit` stop at different units, and the first stop is enough.
pub(super) fn end(journals: &[Contents]) -> Option<u64> {
    journals.iter().filter_map(|journal| journal.end).min()
}

/// A unit's record: in its own shard's journal as a rule, but the shards of a construction help each other.
pub(super) fn find(journals: &[Contents], unit: u64) -> Option<Place> {
    let owner = &journals[Shard::owner(unit, journals.len() as u32) as usize - 1];
    std::iter::once(owner).chain(journals).find_map(|journal| journal.units.get(&unit).copied())
}

pub(super) fn of(folder: &Folder, cost: Option<u64>, journals: &[Contents]) -> Status {
    let units = end(journals);
    let missing: BTreeSet<u32> = match units {
        Some(end) => (0..end)
            .filter(|&unit| find(journals, unit).is_none())
            .map(|unit| Shard::owner(unit, folder.shards))
            .collect(),
        None => (1..=folder.shards).collect(),
    };
    let units_done = journals.iter().map(|journal| journal.units.len() as u64).sum();
    let seconds_spent = journals.iter().map(|journal| journal.milliseconds).sum::<u64>() as f64 / 1000.0;
    let done = journals.iter().map(|journal| journal.cost).sum::<f64>() / cost.unwrap_or(u64::MAX).max(1) as f64;
    let share_done = if missing.is_empty() { 1.0 } else { done.min(0.99) };
    Status {
        job: folder.describe(),
        shards: folder.shards,
        units_done,
        // A construction's search has no fixed number of units.
        units: units.filter(|_| !matches!(folder.work, Work::Construct(_))).map(|units| units.max(units_done)),
        share_done,
        seconds_spent,
        seconds_left: (share_done > 0.0).then(|| seconds_spent * (1.0 - share_done) / share_done),
        missing: missing.into_iter().collect(),
        damaged: journals.iter().map(|journal| journal.damaged.len()).sum(),
    }
}

/// Reads a folder's state. It takes no lock, so it is safe while shards run.
pub fn read(folder: &Folder) -> Result<Status> {
    let mut journals: Vec<_> = (0..folder.shards).map(|_| Contents::default()).collect();
    let tuned = folder.tuned()?;
    if let Some(fingerprint) = tuned.as_ref().map(|tuned| folder.fingerprint(tuned)) {
        for (journal, number) in journals.iter_mut().zip(1..) {
            journal.read_on(&folder.path, Shard { number, of: folder.shards }, &fingerprint)?;
        }
    }
    Ok(of(folder, tuned.map(|tuned| tuned.cost), &journals))
}

/// Ascending numbers as Slurm writes them: `1-3,7`.
pub fn ranges(numbers: &[u32]) -> String {
    let run =
        |run: &[u32]| if run.len() == 1 { run[0].to_string() } else { format!("{}-{}", run[0], run[run.len() - 1]) };
    numbers.chunk_by(|a, b| a + 1 == *b).map(run).collect::<Vec<_>>().join(",")
}

pub(super) fn name_shards(missing: &[u32], of: u32) -> String {
    match missing {
        [one] => format!("shard {one}/{of} is"),
        few if few.len() <= 8 => {
            format!("shards {} are", few.iter().map(|i| format!("{i}/{of}")).collect::<Vec<_>>().join(", "))
        }
        many => format!("shards {} of {of} are", ranges(many)),
    }
}
