//! Where the results of numbered units are kept. Threads, checkpoints and shards all go through this.

use crate::base::error::{Error, Result, bail};

/// One of N shares of the units, numbered from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub number: u32,
    pub of: u32,
}

impl Shard {
    pub const WHOLE: Shard = Shard { number: 1, of: 1 };
    pub const MOST: u32 = 100_000;

    /// The shard that a unit belongs to. Units are dealt back and forth, which evens out costs that fall along the list.
    pub fn owner(unit: u64, of: u32) -> u32 {
        let place = (unit % (2 * u64::from(of))) as u32;
        if place < of { place + 1 } else { 2 * of - place }
    }

    pub fn owns(self, unit: u64) -> bool {
        Shard::owner(unit, self.of) == self.number
    }

    /// Numbers the units and keeps this shard's. `seen` counts them all.
    pub fn share<U>(
        self,
        units: impl Iterator<Item = Result<U>>,
        seen: &mut u64,
    ) -> impl Iterator<Item = Result<(u64, U)>> {
        units.filter_map(move |unit| {
            *seen += 1;
            (unit.is_err() || self.owns(*seen - 1)).then(|| Ok((*seen - 1, unit?)))
        })
    }
}

impl std::str::FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Shard> {
        let numbers = text.split_once('/').and_then(|(i, n)| i.trim().parse().ok().zip(n.trim().parse().ok()));
        match numbers {
            Some((number, of)) if 1 <= number && number <= of && of <= Shard::MOST => Ok(Shard { number, of }),
            _ => bail!(Input, "write I/N with 1 <= I <= N <= {}, as in 3/8", Shard::MOST),
        }
    }
}

/// The defaults keep nothing, which is a run without a job.
pub trait Ledger: Sync {
    fn shard(&self) -> Shard;

    /// Whether `record` keeps anything.
    fn keeps(&self) -> bool {
        false
    }

    /// The tuning that an earlier run or another shard has fixed.
    fn tuning(&self) -> Option<serde_json::Value> {
        None
    }

    /// Fixes the tuning, with the estimated cost of all units, unless one is fixed already. Returns the one in force.
    fn fix_tuning(&self, tuning: serde_json::Value, _cost: f64) -> Result<serde_json::Value> {
        Ok(tuning)
    }

    fn recall(&self, _unit: u64) -> Result<Option<String>> {
        Ok(None)
    }

    /// Keeps a unit's result, which is one line of text.
    fn record(&self, _unit: u64, _cost: f64, _result: &str) -> Result<()> {
        Ok(())
    }

    /// Looks for what other shards have recorded since the last look.
    fn refresh(&self) -> Result<()> {
        Ok(())
    }

    /// Notes that the work ends before this unit.
    fn finish(&self, _units: u64) -> Result<()> {
        Ok(())
    }

    /// Where the work ends, if this shard's units up to there are all recorded.
    fn finished(&self) -> Option<u64> {
        None
    }
}

impl Ledger for Shard {
    fn shard(&self) -> Shard {
        *self
    }
}

/// The error for a record that passed its checksum and still makes no sense.
pub fn unreadable(what: impl std::fmt::Display) -> Error {
    Error::Failed(format!("the job holds {what} that this release cannot read: start a new job folder"))
}
