//! A construction's records in format 1: its n-th long search for a prime had the units from n·2^24 on. The first of them
//! held the outcome, and each other one a block of eight candidates.

use crate::base::notebook::Tested;
use crate::base::{control::Control, error::Result};
use crate::job::records::{Records, Source};
use crate::primes::progression::Progression;
use crate::search::ledger::unreadable;
use std::collections::{BTreeMap, HashMap};

const UNITS_PER_SEARCH: u64 = 1 << 24;
const BLOCK: usize = 8;

#[derive(Default)]
pub struct Searches {
    /// For each unit, the place of the first prime in it.
    units: BTreeMap<u64, Option<u64>>,
    announced: u64,
    tested: HashMap<String, Vec<Tested>>,
}

impl Searches {
    pub(super) fn new(units: &BTreeMap<u64, (f64, Source)>, records: &Records) -> Result<Searches> {
        let read = |(&unit, (_, source)): (&u64, &(f64, Source))| {
            let text = records.journals[source.journal].reader(source.bytes.clone(), source.words)()?;
            Ok((unit, (text != "-").then(|| text.parse().map_err(|_| unreadable("a prime's place"))).transpose()?))
        };
        Ok(Searches { units: units.iter().map(read).collect::<Result<_>>()?, ..Searches::default() })
    }

    /// Turns the units of the next search into ranges of its progression.
    pub fn announce(&mut self, progression: &Progression, length: u64, control: &Control) -> Result<()> {
        self.announced += 1;
        let base = self.announced * UNITS_PER_SEARCH;
        let up_to =
            |from: u64, end: u64, hit: Option<u64>| (from..hit.map_or(end, |place| place + 1), Vec::from_iter(hit));
        let blocks = self.units.range(base + 1..base + UNITS_PER_SEARCH);
        let tested = match self.units.get(&base) {
            Some(&hit) => vec![up_to(0, length, hit)],
            None if blocks.clone().next().is_none() => Vec::new(),
            None => {
                let bits = u64::from(progression.first.significant_bits()).min(1 << 16);
                let survivors =
                    progression.survivors_to((bits.pow(3) / 2500 / 5).clamp(400, u32::MAX.into()), length, control)?;
                let start_of = |block: u64| {
                    if block == 0 { 0 } else { survivors.get(block as usize * BLOCK).copied().unwrap_or(length) }
                };
                blocks.map(|(unit, &hit)| up_to(start_of(unit - base - 1), start_of(unit - base), hit)).collect()
            }
        };
        self.tested.insert(progression.name(), tested);
        Ok(())
    }

    pub fn recall(&self, name: &str) -> Vec<Tested> {
        self.tested.get(name).cloned().unwrap_or_default()
    }
}
