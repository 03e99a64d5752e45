//! Where the results of work are kept. Checkpoints, resumes, shards and merges all go through this.
//!
//! Work lies on *tracks*: the tree, and for a large count the sieve and its terms. A record holds the result for one
//! interval of one track, and a track is done when some of its records tile it.

use super::tuning::Tuning;
use crate::base::error::{Error, Result, bail};
use crate::base::nat::Nat;
use crate::primes::progression::Progression;
use crate::tree::address::{Interval, Place, Step};
use crate::tree::{Path, Walk};
use std::time::{Duration, Instant};

/// Work that is still running goes on record after this long.
const SAVE_EVERY: Duration = Duration::from_secs(10);
/// Under a center up to this, a child takes so little time that the clock is read once in this many.
const SLOW_CENTER: u64 = 1 << 16;
const NODES_PER_LOOK: u32 = 64;

/// One of N shares of the work, numbered from 1.
///
/// ```
/// assert_eq!("3/8".parse::<weirdnum::Shard>()?, weirdnum::Shard::new(3, 8)?);
/// # Ok::<(), weirdnum::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub(crate) number: u32,
    pub(crate) of: u32,
}

impl Shard {
    pub(crate) const WHOLE: Shard = Shard { number: 1, of: 1 };
    pub(crate) const MOST: u32 = 100_000;

    /// Share `number` of `of`.
    ///
    /// ```
    /// assert!(weirdnum::Shard::new(3, 2).is_err());
    /// ```
    pub fn new(number: u32, of: u32) -> Result<Shard> {
        if !(1..=of).contains(&number) || of > Shard::MOST {
            bail!(Input, "write I/N with 1 <= I <= N <= {}, as in 3/8", Shard::MOST);
        }
        Ok(Shard { number, of })
    }
}

impl std::str::FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Shard> {
        let numbers = text.split_once('/').and_then(|(i, n)| i.trim().parse().ok().zip(n.trim().parse().ok()));
        numbers.map_or_else(|| Shard::new(0, 0), |(number, of)| Shard::new(number, of))
    }
}

impl std::fmt::Display for Shard {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}/{}", self.number, self.of)
    }
}

/// A track, and how it is dealt out.
#[derive(Clone, Debug)]
pub struct Track {
    /// It holds all that the results on it depend on, so records of one name can always be combined.
    pub name: String,
    /// Where each share begins, with its shard. Without shards there is none.
    pub shares: Vec<(Place, u32)>,
}

impl Track {
    pub fn new(name: impl Into<String>) -> Track {
        Track { name: name.into(), shares: Vec::new() }
    }

    /// The intervals of a shard, in order.
    pub fn share(&self, shard: Shard) -> Vec<Interval> {
        if shard.of == 1 || self.shares.is_empty() {
            return vec![Interval::whole()];
        }
        let mut own: Vec<Interval> = Vec::new();
        for (i, (from, _)) in self.shares.iter().enumerate().filter(|(_, (_, owner))| *owner == shard.number) {
            let to = self.shares.get(i + 1).map_or_else(Place::end, |(next, _)| next.clone());
            match own.last_mut().filter(|last| last.to == *from) {
                Some(last) => last.to = to,
                None => own.push(Interval { from: from.clone(), to }),
            }
        }
        own
    }
}

/// What all runs and shards of one job must agree on.
#[derive(Clone, Debug)]
pub struct Setup {
    pub tuning: Tuning,
    pub tracks: Vec<Track>,
    /// The estimated cost of the walk, and of each shard's share of all tracks.
    pub walk_cost: f64,
    pub shard_costs: Vec<f64>,
}

impl Setup {
    /// For work with one track that is not dealt out.
    pub fn single(name: &str, cost: f64) -> Setup {
        Setup { tuning: Tuning::default(), tracks: vec![Track::new(name)], walk_cost: cost, shard_costs: vec![cost] }
    }

    pub fn cost_of(&self, shard: Shard) -> f64 {
        self.shard_costs.get(shard.number as usize - 1).copied().unwrap_or(self.walk_cost)
    }
}

/// A result on record, which the ledger can read by its `handle`.
#[derive(Clone, Debug)]
pub struct Record {
    pub interval: Interval,
    pub cost: f64,
    pub handle: usize,
}

#[derive(Clone, Debug)]
pub enum Segment {
    Done(Record),
    Open(Interval),
}

/// The defaults keep nothing, which is a run without a job.
pub trait Ledger: Sync {
    fn shard(&self) -> Shard;

    /// Whether `record` keeps anything.
    fn keeps(&self) -> bool {
        false
    }

    /// The set-up that an earlier run or another shard has fixed.
    fn setup(&self) -> Option<Setup> {
        None
    }

    /// Fixes the set-up unless one is fixed already, and returns the one in force.
    fn fix(&self, setup: Setup) -> Result<Setup> {
        Ok(setup)
    }

    /// This shard's share of a track, in order: what is on record, and what is open.
    fn segments(&self, track: &Track) -> Result<Vec<Segment>> {
        Ok(track.share(self.shard()).into_iter().map(Segment::Open).collect())
    }

    /// The name of a track that has records and begins so.
    fn track_beginning(&self, _prefix: &str) -> Option<String> {
        None
    }

    fn read(&self, _record: &Record) -> Result<String> {
        Err(unreadable("a record"))
    }

    /// Keeps a result, which is one line of text.
    fn record(&self, _track: &str, _interval: &Interval, _cost: f64, _result: &str) -> Result<()> {
        Ok(())
    }

    /// Notes that nothing from this place on is needed, since a list has reached its limit.
    fn stop(&self, _place: &Place) -> Result<()> {
        Ok(())
    }

    /// Tells of a construction's next long search for a prime, among the first `length` places.
    fn announce(&self, _progression: &Progression, _length: u64) -> Result<()> {
        Ok(())
    }
}

impl Ledger for Shard {
    fn shard(&self) -> Shard {
        *self
    }
}

/// Records one unit of the tree, in several parts if it runs long.
pub struct Keeper<'a> {
    ledger: &'a dyn Ledger,
    track: &'a str,
    /// All before this is on record.
    from: Place,
    /// When that was. `None` if nothing is kept.
    since: Option<Instant>,
    nodes: u32,
    save_every: Duration,
}

impl<'a> Keeper<'a> {
    pub fn new(ledger: &'a dyn Ledger, track: &'a str, from: Place, save_every: Option<Duration>) -> Keeper<'a> {
        let since = ledger.keeps().then(Instant::now);
        Keeper { ledger, track, from, since, nodes: 0, save_every: save_every.unwrap_or(SAVE_EVERY) }
    }

    pub fn keeps(&self) -> bool {
        self.since.is_some()
    }

    /// The place that the walk has reached, if it is time to save all before it.
    #[inline]
    pub fn due(&mut self, walk: Walk, path: &Path, step: impl FnOnce() -> Step) -> Option<Place> {
        let since = self.since?;
        self.nodes = self.nodes.wrapping_add(1);
        let may_be_slow = path.top().center > Nat::Word(SLOW_CENTER) || self.nodes.is_multiple_of(NODES_PER_LOOK);
        (may_be_slow && since.elapsed() >= self.save_every)
            .then(|| walk.place(path, Some(step())))
            .filter(|place| self.from < *place)
    }

    /// Records the result of all from the last record up to `to`.
    pub fn save(&mut self, to: Place, cost: f64, result: impl FnOnce() -> String) -> Result<()> {
        let Some(since) = &mut self.since else { return Ok(()) };
        *since = Instant::now();
        let interval = Interval { from: std::mem::replace(&mut self.from, to.clone()), to };
        self.ledger.record(self.track, &interval, cost, &result())
    }
}

/// The error for a record that passed its checksum and still makes no sense.
pub fn unreadable(what: impl std::fmt::Display) -> Error {
    Error::Failed(format!("the job holds {what} that this release cannot read: start a new job folder"))
}
