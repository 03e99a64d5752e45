//! Job folders of format 1, whose records name a unit by its number in a plan.
//!
//! `cuts` keeps that plan frozen. This module's only job is to turn the numbers into addresses, each time a folder is
//! opened. The old files are never changed: later work goes to journals of format 2 beside them.
//!
//! ```text
//! CHECKSUM unit NUMBER COST MILLISECONDS RESULT
//! CHECKSUM end UNITS
//! ```

mod batch;
mod cuts;
mod prices;
mod searches;

pub use searches::Searches;

use super::Work;
use super::folder::{Folder, damaged, unseal};
use super::journal::Journal;
use super::records::{Records, Source, first_file};
use crate::base::{control::Control, digest, error::Result, parallel};
use crate::number::Number;
use crate::primes::PrimeTable;
use crate::search::construct::RESULT;
use crate::search::count::Count;
use crate::search::ledger::{Setup, Track};
use crate::search::tuning::Tuning;
use crate::tree::Walk;
use crate::tree::address::{Interval, Place, Step};
use serde_json::{Value, json};
use std::collections::BTreeMap;

/// A unit's track, by its place among them, and its interval.
type Address = (usize, Interval);

/// The words of a `unit` record before its result.
const WORDS: usize = 4;
/// Shards that are not done keep their old units this far, so that they agree even if they share no folder.
const MOST_DEALT: u64 = 1 << 16;

/// The work as `job.json` stored it.
pub fn work(stored: &Value, control: &Control) -> Option<Work> {
    let (command, fields) = stored.as_object()?.iter().next()?;
    let plain = |value: &Value| value.as_str().map_or_else(|| value.to_string(), String::from);
    let text = |value: &Value| match value {
        Value::Null | Value::Bool(false) | Value::Object(_) => None,
        Value::Bool(true) => Some(String::new()),
        Value::Array(items) => {
            Some(items.iter().map(plain).collect::<Vec<_>>().join(",")).filter(|text| !text.is_empty())
        }
        _ => Some(plain(value)),
    };
    let all = fields.as_object()?.iter().chain(fields["space"].as_object().into_iter().flatten());
    let options: Vec<_> =
        all.filter(|(name, _)| *name != "start").filter_map(|(name, value)| Some((name, text(value)?))).collect();
    let mut work =
        Work::from_options(command, options.iter().map(|(name, text)| (name.as_str(), text.as_str())), control).ok()?;
    let start = Number::from_record(fields["start"].as_str().or(fields["space"]["start"].as_str())?)?;
    match &mut work {
        Work::Count(search) | Work::List(search) => search.space.start.0 = start,
        Work::Construct(construction) => construction.start.0 = start,
    }
    Some(work)
}

/// The shard that a unit belongs to. Units were dealt back and forth.
fn owner(unit: u64, shards: u32) -> u32 {
    let place = (unit % (2 * u64::from(shards))) as u32;
    if place < shards { place + 1 } else { 2 * shards - place }
}

/// The old journals, before their units have addresses.
#[derive(Default)]
struct Numbered {
    records: Records,
    units: BTreeMap<u64, (f64, Source)>,
    /// Where the work ends. Shards of a list with a limit stop at different units, and the first stop is enough.
    end: Option<u64>,
}

impl Numbered {
    fn read(folder: &Folder, fingerprint: &str) -> Result<Numbered> {
        let mut all = Numbered::default();
        for shard in 1..=folder.shards {
            let (mut journal, place) =
                (Journal::new(first_file(folder, shard), shard, fingerprint), shard as usize - 1);
            journal.read_on(|body, bytes| all.take(body, shard, Source { journal: place, bytes, words: WORDS }))?;
            all.records.journals.push(journal);
        }
        all.records.old_journals = all.records.journals.len();
        Ok(all)
    }

    fn take(&mut self, body: &str, shard: u32, source: Source) -> Option<()> {
        match body.splitn(WORDS + 1, ' ').collect::<Vec<_>>()[..] {
            ["end", units] => self.end = Some(units.parse::<u64>().ok()?.min(self.end.unwrap_or(u64::MAX))),
            ["unit", number, cost, milliseconds, _] => {
                let (cost, clock) = (cost.parse::<f64>().ok()?, self.records.clocks.entry(shard).or_default());
                clock.seconds += milliseconds.parse::<f64>().ok()? / 1000.0;
                if self.units.insert(number.parse().ok()?, (cost, source)).is_none() {
                    (clock.units, clock.cost) = (clock.units + 1, clock.cost + cost);
                }
            }
            _ => return None,
        }
        Some(())
    }

    /// Gives each unit its address on one of the tracks, and deals the tracks out as the units were.
    fn place(&mut self, tracks: &mut [Track], addresses: Vec<(usize, Interval)>, shards: u32) {
        for (unit, (track, interval)) in (0..).zip(addresses) {
            if self.end == Some(unit) {
                self.records.stop(interval.from.clone());
            }
            tracks[track].shares.push((interval.from.clone(), owner(unit, shards)));
            if let Some((cost, source)) = self.units.remove(&unit) {
                self.records.add(&tracks[track].name, interval, cost, source);
            }
        }
        tracks.iter_mut().for_each(|track| track.shares.sort());
    }
}

/// The set-up and the records of a folder that was begun in format 1. Any other folder has none.
pub fn open(folder: &Folder, control: &Control) -> Result<(Option<Setup>, Records, Searches)> {
    let path = folder.path.join("tuning.json");
    let Some(stored) = folder.first_format.as_ref().filter(|_| path.exists()) else { return Ok(Default::default()) };
    let content = unseal(&path)?.1;
    let number = |name: &str| content["tuning"][name].as_u64().ok_or_else(|| damaged(&path));
    let mut old =
        Numbered::read(folder, &digest::short(json!([stored, folder.shards, content["tuning"]]).to_string()))?;
    let cost = content["cost"].as_f64().ok_or_else(|| damaged(&path))?;
    if let Work::Construct(_) = folder.work {
        old.units
            .remove(&0)
            .into_iter()
            .for_each(|(cost, source)| old.records.add(RESULT, Interval::whole(), cost, source));
        let searches = Searches::new(&old.units, &old.records)?;
        return Ok((Some(Setup::single(RESULT, cost)), old.records, searches));
    }
    let tuning =
        Tuning { table_limit: number("table_limit")?, sieve_limit: number("sieve_limit")?, ..Tuning::default() };
    let (mut tracks, addresses) = match old.end.filter(|&end| (0..end).all(|unit| old.units.contains_key(&unit))) {
        // All is done, so any addresses in the same order will do.
        Some(end) => {
            let place = |unit: u64| {
                if unit == 0 {
                    Place::START
                } else {
                    Place(vec![Step::Last(std::cmp::Reverse((end + 1 - unit).into()))])
                }
            };
            (
                vec![Track::new("tree")],
                (0..=end).map(|unit| (0, Interval { from: place(unit), to: place(unit + 1) })).collect(),
            )
        }
        None => {
            let recorded =
                old.units.keys().next_back().map_or(0, |last| last + 1).max(old.end.map_or(0, |end| end + 1));
            let wanted = if folder.shards > 1 { recorded.max(MOST_DEALT) } else { recorded };
            addresses(&folder.work, tuning, number("grain")? as f64, wanted as usize, control)?
        }
    };
    old.place(&mut tracks, addresses, folder.shards);
    let shard_costs = vec![cost / f64::from(folder.shards); folder.shards as usize];
    Ok((
        Some(Setup { tuning, tracks, walk_cost: number("walk_cost")? as f64, shard_costs }),
        old.records,
        Searches::default(),
    ))
}

/// The tracks of a search, and the addresses of its first `wanted` units at least. The batch's units came first.
fn addresses(
    work: &Work,
    tuning: Tuning,
    grain: f64,
    wanted: usize,
    control: &Control,
) -> Result<(Vec<Track>, Vec<Address>)> {
    let (tree, tracks, mut addresses, prices) = match work {
        Work::Count(search) => {
            let count = Count::new(search, control)?;
            let bounds = count.bounds(tuning.table_limit, Some(tuning.sieve_limit), false, 1)?;
            (count.tree, bounds.tracks, batch::units(&bounds.batch), prices::of_count as prices::Prices)
        }
        Work::List(search) => (search.tree()?, vec![Track::new("tree")], Vec::new(), prices::of_list as _),
        Work::Construct(_) => unreachable!("a construction has no plan"),
    };
    let walk = Walk { tree: &tree, table: &*PrimeTable::shared(1 << 20, control)?, control };
    let units = wanted.saturating_sub(addresses.len()).max(1);
    let cuts = parallel::on_deep_stack(|| cuts::units(walk, prices, grain, units))?;
    addresses.extend(cuts.into_iter().map(|interval| (0, interval)));
    Ok((tracks, addresses))
}
