//! Finds the primes of a construction. Long searches go through the ledger, a few candidates to a unit.
//!
//! Each prime depends on the one before, so shards cannot split the chain. They share each search instead: a shard
//! tests its own blocks, reads what the others have recorded, and tests what is still missing below the first hit.
//! No shard ever waits, so the result is the same whether they run together, in turn or alone.

use crate::base::{control::Control, error::Result, nat::Nat, parallel};
use crate::primes::progression::Progression;
use crate::primes::{PrimeTable, Scan, is_prime, range::cost_of_prime};
use crate::search::ledger::{Ledger, unreadable};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Shorter primes are found again faster than they are recorded.
const RECORDED_BITS: u32 = 2000;
/// Candidates in a block. The sieve's depth follows from this too, so that blocks are the same on every CPU.
const BLOCK: usize = 8;
/// Blocks that a search tests on average.
const BLOCKS_PER_PRIME_BIT: f64 = 0.0022;
/// Each search has this many unit numbers: one for its result, and the rest for its blocks.
const UNITS_PER_SEARCH: u64 = 1 << 24;
const NO_PRIME: &str = "-";

/// A provable prime is 1 modulo 2 to this power, which is at least its cube root.
pub fn stride(near: &Nat, provable: bool) -> u32 {
    if provable && near.word().is_none() { near.bits().div_ceil(3) } else { 1 }
}

pub struct Finder<'a> {
    pub provable: bool,
    pub control: &'a Control,
    pub table: &'a PrimeTable,
    pub ledger: &'a dyn Ledger,
    /// The searches so far that went through the ledger.
    pub searches: AtomicU64,
}

impl Finder<'_> {
    /// The least prime above `low`, unless it would have to be provable.
    pub fn least(&self, low: &Nat) -> Result<Option<Nat>> {
        let prime = Scan::up(low.clone(), low * 2 + 2, self.table, self.control).next()?;
        Ok(prime.filter(|prime| stride(prime, self.provable) == 1))
    }

    /// The greatest prime of the wanted form in `(low, high]`.
    pub fn greatest(&self, low: &Nat, high: &Nat) -> Result<Option<Nat>> {
        let shift = stride(high, self.provable);
        if shift == 1 && high.bits() < RECORDED_BITS {
            return Scan::down(low.clone(), high.clone(), self.table, self.control).next();
        }
        let (low, step) = (low.clone().max(u64::MAX.into()), Nat::from(2).pow(shift));
        let mut first = (high - 1) / &step * &step + 1;
        while first > low {
            let progression = Progression { first: first.integer(), shift, descending: true };
            let length = ((&first - &low - 1) / &step + 1).clamped().min(10 * progression.steps_per_prime());
            if let Some(place) = self.first_prime(&progression, length)? {
                return Ok(Some(progression.at(place).into()));
            }
            first = first.minus(&(&step * length));
        }
        Ok(None)
    }

    fn first_prime(&self, progression: &Progression, length: u64) -> Result<Option<u64>> {
        let size = Nat::from(progression.first.clone());
        let recorded = size.bits() >= RECORDED_BITS;
        let ledger: &dyn Ledger = if recorded { self.ledger } else { &crate::search::ledger::Shard::WHOLE };
        let base = (self.searches.fetch_add(recorded.into(), Relaxed) + 1) * UNITS_PER_SEARCH;
        let recall = |unit: u64| -> Result<Option<Option<u64>>> {
            let read = |text: String| {
                (text != NO_PRIME).then(|| text.parse().map_err(|_| unreadable("a prime's place"))).transpose()
            };
            ledger.recall(base + unit)?.map(read).transpose()
        };
        let record = |unit: u64, cost: f64, place: Option<u64>| {
            ledger.record(base + unit, cost, &place.map_or(NO_PRIME.into(), |place| place.to_string()))
        };
        ledger.refresh()?;
        if let Some(place) = recall(0)? {
            self.control.skip(cost_of_prime(&size));
            return Ok(place);
        }
        let survivors = progression.survivors(length, 1, BLOCK, self.control)?;
        let cost = cost_of_prime(&size) / (f64::from(size.bits()) * BLOCKS_PER_PRIME_BIT).max(1.0);
        let hit = AtomicU64::new(u64::MAX);
        let open = || (1..).zip(survivors.chunks(BLOCK)).take_while(|(_, block)| block[0] < hit.load(Relaxed));
        let test = |(unit, block): (u64, &[u64]), control: &Control| {
            if ledger.shard().of > 1 {
                ledger.refresh()?;
                for (unit, _) in open() {
                    hit.fetch_min(recall(unit)?.flatten().unwrap_or(u64::MAX), Relaxed);
                }
            }
            let place = match recall(unit)? {
                Some(place) => place,
                None if block[0] > hit.load(Relaxed) => None,
                None => {
                    let is_hit = |&place: &u64| is_prime(&progression.at(place).into());
                    let place = progression.passing(block, control)?.into_iter().find(is_hit);
                    record(unit, cost, place)?;
                    control.advance(cost);
                    place
                }
            };
            hit.fetch_min(place.unwrap_or(u64::MAX), Relaxed);
            Ok(())
        };
        let shard = ledger.shard();
        parallel::for_each(self.control, open().filter(|(unit, _)| shard.owns(base + unit)), test)?;
        if shard.of > 1 {
            parallel::for_each(self.control, open().filter(|(unit, _)| !shard.owns(base + unit)), test)?;
        }
        let place = Some(hit.into_inner()).filter(|&place| place != u64::MAX);
        record(0, 0.0, place)?;
        Ok(place)
    }
}
