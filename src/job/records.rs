//! The records of a folder's journals, by stream.
//!
//! ```text
//! CHECKSUM job FINGERPRINT
//! CHECKSUM run JSON
//! CHECKSUM more JSON
//! CHECKSUM unit STREAM FROM TO COST MILLISECONDS LEFT RESULT
//! CHECKSUM stop PLACE
//! ```

use super::folder::Folder;
use super::tiling::{is_whole, tile};
use super::{journal::Journal, runs::Run};
use crate::base::checkpoints::{Address, Interval};
use crate::base::checkpoints::{Record, Section, Setup, Shard, Stream};
use crate::base::error::{Result, io_error};
use crate::base::narrow::saturating_u64;
use crate::plan::StreamName;
use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::path::PathBuf;

/// The words of a `unit` record before its result.
const WORDS: usize = 7;

/// Where a result lies.
#[derive(Clone, Debug)]
pub struct RecordLocation {
    pub journal: usize,
    pub bytes: Range<u64>,
    /// The words of its record before it.
    pub words: usize,
}

/// What the records of one shard say about its time.
#[derive(Clone, Copy, Debug, Default)]
pub struct ShardTimes {
    pub units: u64,
    pub cost: f64,
    pub seconds: f64,
    /// What its last run expected still to need.
    pub seconds_left: Option<f64>,
}

#[derive(Debug, Default)]
pub struct Records {
    pub journals: Vec<Journal>,
    /// How many of the first journals are in format 1. Those have been read whole.
    pub old_journals: usize,
    locations: Vec<RecordLocation>,
    streams: HashMap<String, Vec<Record>>,
    /// The first place at which a shard has reached the limit of a list.
    stop: Option<Address>,
    pub shard_times: HashMap<u32, ShardTimes>,
    /// The runs of each journal.
    pub runs: BTreeMap<usize, Vec<Run>>,
    /// Whether some work was done by a release that recorded no run.
    pub has_unrecorded_runs: bool,
}

/// A shard's first journal. In a folder of format 2, its runs write to it.
pub fn first_file(folder: &Folder, shard: u32) -> PathBuf {
    folder.path.join(format!("shard-{shard}-of-{}.log", folder.shards))
}

pub fn unit_body(
    stream: &str,
    Interval { from, to }: &Interval,
    cost: f64,
    (spent, left): (u128, Option<u128>),
    result: &str,
) -> String {
    format!(
        "unit {stream} {from} {to} {} {spent} {} {result}",
        saturating_u64(cost),
        left.map_or("-".into(), |left| left.to_string())
    )
}

impl Records {
    pub fn add(&mut self, stream: &str, interval: Interval, cost: f64, location: RecordLocation) {
        let record = Record { interval, cost, handle: self.locations.len() };
        self.has_unrecorded_runs |= !self.runs.contains_key(&location.journal);
        self.locations.push(location);
        self.streams.entry(stream.into()).or_default().push(record);
    }

    pub fn stop(&mut self, place: Address) {
        self.stop = Some(self.stop_address().min(place));
    }

    /// Reads what is new in the journals of one shard, or of all.
    pub fn refresh(&mut self, folder: &Folder, only: Option<u32>) -> Result<()> {
        let suffix = format!("-of-{}.", folder.shards);
        let fingerprint = folder.fingerprint();
        let mut names: Vec<_> = std::fs::read_dir(&folder.path)
            .map_err(io_error("read", &folder.path))?
            .flatten()
            .map(|entry| entry.file_name())
            .collect();
        names.sort();
        let known: std::collections::HashSet<_> = self.journals.iter().map(|journal| journal.path.clone()).collect();
        for name in names.iter().filter_map(|name| name.to_str()).filter(|name| name.ends_with(".log")) {
            let shard = name.strip_prefix("shard-").and_then(|rest| rest.split_once(&suffix)?.0.parse().ok());
            let path = folder.path.join(name);
            let is_wanted = |shard: &u32| only.map_or((1..=folder.shards).contains(shard), |only| only == *shard);
            let is_old = |shard: u32| folder.first_format.is_some() && path == first_file(folder, shard);
            if let Some(shard) = shard.filter(is_wanted).filter(|&shard| !known.contains(&path) && !is_old(shard)) {
                self.journals.push(Journal::new(path, shard, &fingerprint));
            }
        }
        let mut journals = std::mem::take(&mut self.journals);
        let read = journals.iter_mut().enumerate().skip(self.old_journals).try_for_each(|(place, journal)| {
            let shard = journal.shard;
            journal
                .read_on(|body, bytes| self.take(body, shard, RecordLocation { journal: place, bytes, words: WORDS }))
        });
        self.journals = journals;
        read
    }

    fn take(&mut self, body: &str, shard: u32, location: RecordLocation) -> Option<()> {
        if let Some((word @ ("run" | "more"), json)) = body.split_once(' ') {
            let run = serde_json::from_str(json).ok()?;
            let runs = self.runs.entry(location.journal).or_default();
            runs.pop_if(|_| word == "more");
            runs.push(run);
            return Some(());
        }
        match body.splitn(WORDS + 1, ' ').collect::<Vec<_>>()[..] {
            ["stop", place] => self.stop(place.parse().ok()?),
            ["unit", stream, from, to, cost, spent, left, _] => {
                let interval = Interval { from: from.parse().ok()?, to: to.parse().ok()? };
                let cost = cost.parse().ok()?;
                let spent = spent.parse::<f64>().ok()?;
                self.add(stream, Some(interval).filter(|interval| interval.from < interval.to)?, cost, location);
                let clock = self.shard_times.entry(shard).or_default();
                let seconds_left = left.parse::<f64>().ok().map(|left| left / 1000.0).or(clock.seconds_left);
                *clock = ShardTimes {
                    units: clock.units + 1,
                    cost: clock.cost + cost,
                    seconds: clock.seconds + spent / 1000.0,
                    seconds_left,
                };
            }
            _ => return None,
        }
        Some(())
    }

    /// A way to read a record's result, which needs no lock on these.
    pub fn reader(&self, record: &Record) -> impl FnOnce() -> Result<String> + use<> {
        let location = &self.locations[record.handle];
        self.journals[location.journal].reader(location.bytes.clone(), location.words)
    }

    pub fn streams(&self) -> impl Iterator<Item = &str> {
        self.streams.keys().map(String::as_str)
    }

    /// The streams of the rounds of a list of the least numbers.
    pub fn rounds(&self) -> impl Iterator<Item = StreamName> {
        self.streams().filter_map(StreamName::parse).filter(|name| matches!(name, StreamName::Round { .. }))
    }

    pub fn on(&self, stream: &str) -> &[Record] {
        self.streams.get(stream).map_or(&[], Vec::as_slice)
    }

    /// Where the work ends.
    pub fn stop_address(&self) -> Address {
        self.stop.clone().unwrap_or_else(Address::end)
    }

    /// The sections of a shard's share of a stream. A stream that is not shared out is every shard's.
    pub fn sections(&self, stream: &Stream, shard: Shard) -> Vec<Section> {
        let is_own = |owner: u32| shard.of == 1 || stream.shares.is_empty() || owner == shard.number;
        let own = self
            .on(&stream.name)
            .iter()
            .filter(|record| is_own(self.journals[self.locations[record.handle].journal].shard));
        let mut own: Vec<Record> = own.cloned().collect();
        own.sort_by(|a, b| a.interval.from.cmp(&b.interval.from));
        let stop_address = self.stop_address();
        stream.share(shard).iter().flat_map(|interval| tile(interval, &own, &stop_address)).collect()
    }

    /// The shards with work still to do. There are none if the records tile every stream, whoever made them.
    pub fn missing(&self, setup: Option<&Setup>, shards: u32) -> Vec<u32> {
        // The rounds of a list of the least numbers have streams that the set-up does not name.
        let rounds: Vec<_> = self.rounds().map(|name| name.stream()).collect();
        let is_done = |shard: Shard| {
            let is_tiled = |stream: &Stream| is_whole(&self.sections(stream, shard));
            setup.is_some_and(|setup| setup.streams.iter().chain(&rounds).all(is_tiled))
        };
        let is_missing = |&number: &u32| !is_done(Shard { number, of: shards });
        if is_done(Shard::WHOLE) { Vec::new() } else { (1..=shards).filter(is_missing).collect() }
    }

    pub fn damaged(&self) -> usize {
        self.journals.iter().map(|journal| journal.damaged.len()).sum()
    }
}
