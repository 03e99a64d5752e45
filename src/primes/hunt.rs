//! The hunt for the candidates that pass Fermat's test in one window of a progression, in order.
//!
//! With a notebook, each group of tests goes on record under its places. Shards that share a hunt test their own groups
//! first, read what the others have noted, and then test what is still missing. None ever waits for another.

use super::progression::Progression;
use super::{Cpu, fermat::Method, primality};
use crate::base::notebook::{Notebook, Tested};
use crate::base::{control::Control, error::Result, nat::Nat, parallel};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Mutex;

/// From this size on, a test outlasts the start of a thread.
pub const THREADED_BITS: u32 = 800;

pub struct Hunt<'a> {
    progression: Progression,
    length: u64,
    /// How many primes are expected of it, which decides how deep its sieve is.
    wanted: u64,
    control: &'a Control,
    notebook: Option<(&'a dyn Notebook, String)>,
    /// The places without a small factor, once they are needed.
    survivors: Option<Vec<u64>>,
    known: Mutex<Known>,
    /// All before this place has been given out.
    next: u64,
    /// The price of one place, if its tests count as progress.
    price: Option<f64>,
}

#[derive(Default)]
struct Known {
    /// Tested ranges by their starts. They neither overlap nor touch.
    ranges: BTreeMap<u64, u64>,
    passed: BTreeSet<u64>,
}

impl Known {
    /// The first place from `place` on that is not tested.
    fn end_from(&self, place: u64) -> u64 {
        self.ranges.range(..=place).next_back().map_or(place, |(_, &end)| end.max(place))
    }

    fn add(&mut self, (range, passed): Tested) {
        let before = self.ranges.range(..=range.start).next_back().filter(|(_, end)| **end >= range.start);
        let (start, end) = (before.map_or(range.start, |(&start, _)| start), self.end_from(range.end));
        self.ranges.retain(|&other, _| other < start || other > end);
        self.ranges.insert(start, end);
        self.passed.extend(passed);
    }
}

impl<'a> Hunt<'a> {
    /// A hunt among the first `length` places. It keeps notes if its numbers have `noted_bits` or more.
    pub fn new(
        progression: Progression,
        length: u64,
        wanted: u64,
        noted_bits: u32,
        control: &'a Control,
    ) -> Result<Hunt<'a>> {
        let notebook = control.notebook.as_deref().filter(|_| progression.first.significant_bits() >= noted_bits);
        let notebook = notebook.map(|notebook| (notebook, progression.name()));
        let hunt = Hunt {
            progression,
            length,
            wanted,
            control,
            notebook,
            survivors: None,
            known: Mutex::default(),
            next: 0,
            price: None,
        };
        hunt.recall().map(|()| hunt)
    }

    /// Makes its tests count as the control's progress.
    pub fn with_progress(self) -> Hunt<'a> {
        let price = super::range::cost_of_prime(&self.progression.first.clone().into())
            / self.progression.steps_per_prime() as f64;
        Hunt { price: Some(price), ..self }
    }

    fn recall(&self) -> Result<()> {
        let Some((notebook, name)) = &self.notebook else { return Ok(()) };
        let (recalled, mut known) = (notebook.recall(name)?, self.known.lock().unwrap());
        recalled.into_iter().for_each(|tested| known.add(tested));
        Ok(())
    }

    /// The next probable prime.
    pub fn next(&mut self) -> Result<Option<Nat>> {
        while self.next < self.length {
            let known = self.known.get_mut().unwrap();
            let end = known.end_from(self.next).min(self.length);
            match known.passed.range(self.next..end).next() {
                Some(&place) => {
                    self.next = place + 1;
                    let candidate = Nat::from(self.progression.at(place));
                    if primality::test(&candidate, self.control)? {
                        return Ok(Some(candidate));
                    }
                }
                None if end > self.next => self.next = end,
                None => self.test_until_one_passes()?,
            }
        }
        Ok(None)
    }

    /// Groups are handed out in order and all are finished, so no candidate is passed over on any number of threads.
    fn test_until_one_passes(&mut self) -> Result<()> {
        let bits = self.progression.first.significant_bits();
        let lanes = Method::best(Cpu::best(), bits).lanes(Cpu::best());
        if self.survivors.is_none() {
            self.survivors = Some(self.progression.survivors(self.length, self.wanted, lanes, self.control)?);
        }
        let survivors = self.survivors.as_deref().expect("they were just sieved");
        let first = survivors.partition_point(|&place| place < self.next) / lanes;
        let groups = survivors.len().div_ceil(lanes).max(1);
        // A group stands for all places up to the next one's first, since the sieve has ruled the others out.
        let start_of =
            |group: usize| if group == 0 { 0 } else { survivors.get(group * lanes).copied().unwrap_or(self.length) };
        let is_open = |&group: &usize| {
            self.known.lock().unwrap().passed.range(self.next..start_of(group).max(self.next)).next().is_none()
        };
        let owns = |group: usize| self.notebook.as_ref().and_then(|(notebook, _)| notebook.owns(group as u64));
        let test = |group: usize, control: &Control| {
            if owns(group).is_some() {
                self.recall()?;
            }
            let range = start_of(group)..start_of(group + 1);
            if is_open(&group) && self.known.lock().unwrap().end_from(range.start) < range.end {
                let places = &survivors[group * lanes..survivors.len().min((group + 1) * lanes)];
                let tested = (range, self.progression.passing(places, control)?);
                self.notebook.iter().try_for_each(|(notebook, name)| notebook.note(name, &tested))?;
                self.price.iter().for_each(|price| control.advance(price * (tested.0.end - tested.0.start) as f64));
                self.known.lock().unwrap().add(tested);
            }
            Ok(())
        };
        let open = || (first.min(groups - 1)..groups).take_while(is_open);
        if bits < THREADED_BITS {
            return open().try_for_each(|group| test(group, self.control));
        } else if owns(first).is_some() {
            parallel::for_each(self.control, open().filter(|&group| owns(group) == Some(true)), test)?;
        }
        parallel::for_each(self.control, open(), test)
    }
}
