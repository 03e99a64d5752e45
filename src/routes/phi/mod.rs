//! The count of all abundant numbers up to a bound, by Legendre's φ.
//!
//! Under a prefix that is abundant, every cofactor will do. So only the deficient prefixes are walked, in words.
//! The lemma is in `docs/mathematics/abundant.md`.

mod node;
mod rough;
mod sample;
#[cfg(test)]
mod tests;

use crate::base::checkpoints::{Address, Interval, Step};
use crate::base::{error::Result, narrow::narrow, nat::Nat};
use crate::number::digits_of;
use crate::prefix::{PrimeRange, Shape, Visit, Walk};
use crate::routes::keyed::{Keyed, gather_each};
use crate::routes::{Part, Route, Sample, Task, Tasks};
use crate::space::Criteria;
use node::{CofactorCount, CofactorCounter, DeficientPrefix};
use rough::{Rough, Sizes};
use std::sync::Arc;

/// B·N is below this, so that no product passes a word.
const PRODUCT_LIMIT: u64 = 1 << 63;
/// A task that runs takes its children one by one while they have this much room, so that it can save.
const ROOM_TO_SAVE: u64 = 1 << 38;

pub fn applies(criteria: &Criteria) -> bool {
    criteria.shortcuts().has_free_cofactors && product(criteria).is_some()
}

pub struct Phi {
    sizes: Sizes,
}

impl Phi {
    /// `sieve_limit` is the end of the sieve that the values of φ share, if the user has set that.
    pub fn new(criteria: &Criteria, sieve_limit: Option<u64>) -> Phi {
        Phi { sizes: Sizes::of(product(criteria).expect("the route applies"), sieve_limit) }
    }
}

impl Route for Phi {
    fn tasks(&self, walk: Walk, interval: &Interval) -> Result<Tasks> {
        tasks(walk, self.sizes, interval)
    }

    fn bytes(&self) -> u64 {
        self.sizes.bytes()
    }
}

/// B·N, if it is short enough.
fn product(criteria: &Criteria) -> Option<u64> {
    (criteria.largest().as_ref()? * criteria.ratio().numerator).word().filter(|&product| product < PRODUCT_LIMIT)
}

/// The numbers up to one bound add to the row that ends there, and are taken from the row that begins there.
#[derive(Clone, Copy)]
struct Rows {
    /// The digits of each, if there is one.
    added: Option<u32>,
    taken: Option<u32>,
}

/// All under a node whose next prime factor is in a range.
#[derive(Clone)]
struct Children {
    node: DeficientPrefix,
    range: PrimeRange,
    /// The place of the bound, and then the primes after the start.
    keys: Arc<[u64]>,
    rows: Rows,
    /// Those of the tables that it is run with.
    sizes: Sizes,
}

fn tasks(walk: Walk, sizes: Sizes, Interval { from, to }: &Interval) -> Result<Tasks> {
    let criteria = walk.criteria;
    let largest = criteria.largest().as_ref().expect("the route applies").saturating_u64();
    let above = criteria.above().as_ref().map_or(0, Nat::saturating_u64).min(largest);
    let nines = (1..19)
        .map(|digits| 10_u64.pow(digits) - 1)
        .filter(|&end| walk.strategy.is_by_digits && above < end && end < largest);
    let bounds: Vec<u64> = [above].into_iter().chain(nines).chain([largest]).collect();
    let digits = |place: usize| bounds.get(place).filter(|_| place > 0).map(|&bound| narrow(digits_of(&bound.into())));
    let start = |key: u64| {
        let place: usize = narrow(key - 1);
        let rows = Rows { added: digits(place), taken: digits(place + 1) };
        Ok(DeficientPrefix::of_start(walk, bounds[place])
            .and_then(|node| Children::all_of(node, [key].into(), rows, sizes)))
    };
    let mut tasks = Vec::new();
    gather_each(walk, 1..=bounds.len() as u64, start, [&from.0, &to.0], &mut tasks)?;
    Ok(tasks)
}

impl Children {
    fn all_of(node: DeficientPrefix, keys: Arc<[u64]>, rows: Rows, sizes: Sizes) -> Option<Children> {
        let range =
            PrimeRange::new((node.floor - u64::from(node.may_repeat())).into(), node.last_child().into(), None)?;
        Some(Children { node, range, keys, rows, sizes })
    }

    fn address_of(&self, next: u64) -> Address {
        Address(self.keys.iter().chain([&next]).map(|&key| Step::child(key.into())).collect())
    }

    fn child(&self, walk: Walk, prime: u64) -> Option<Children> {
        let node = self.node.child(prime, !walk.criteria.squarefree())?;
        Children::all_of(node, self.keys.iter().copied().chain([prime]).collect(), self.rows, self.sizes)
    }

    /// Its least prime, if that has a part in a unit of its own.
    fn first_prime(&self) -> Option<u64> {
        let range = self.range.saturating_words();
        (range.low + 1..=range.high).find(|&n| machine_prime::is_prime(n))
    }

    fn search(&self, walk: Walk, counter: &CofactorCounter, visit: &mut Visit) -> Result<()> {
        let mut left = Some(self.clone());
        while let Some(part) = left {
            let range = part.range.saturating_words();
            let Some(prime) = part.first_prime() else { break };
            walk.control.check()?;
            visit.reached(true, || self.address_of(prime))?;
            let last = if self.node.room / prime < ROOM_TO_SAVE { range.high.min(2 * prime) } else { prime };
            match self.child(walk, prime).filter(|_| last == prime) {
                Some(child) => child.search(walk, counter, visit)?,
                None => self.give(counter.between(&self.node, range.low, last), visit),
            }
            left = part.range.above(&last.into()).map(|rest| self.with_keys(rest));
        }
        Ok(())
    }

    fn give(&self, CofactorCount { all, squarefree }: CofactorCount, visit: &mut Visit) {
        visit.examined().phi_ranges += 1;
        for (digits, sign) in [(self.rows.added, 1), (self.rows.taken, -1)] {
            let Some(digits) = digits else { continue };
            visit.visitor.count(
                Shape { digits, ..Shape::default() },
                sign * i128::from(all),
                sign * i128::from(squarefree),
            );
        }
    }
}

impl Keyed for Children {
    fn keys(&self) -> &PrimeRange {
        &self.range
    }

    fn with_keys(&self, range: PrimeRange) -> Children {
        Children { range, ..self.clone() }
    }

    fn under(&self, walk: Walk, prime: &Nat) -> Result<Option<Children>> {
        Ok(self.child(walk, prime.saturating_u64()))
    }
}

impl Task for Children {
    fn address(&self, _: Walk) -> Address {
        self.address_of(self.range.low.saturating_u64() + 1)
    }

    fn sample(&self, walk: Walk, sample: &mut Sample) -> Result<()> {
        sample::add(walk, &self.node, self.range.saturating_words(), sample)
    }

    fn split(self: Box<Self>, walk: Walk, unit_cost: f64) -> Result<Vec<Part>> {
        let PrimeRange { low, high, .. } = &self.range;
        let Some(prime) = self.first_prime() else { return Ok(Vec::new()) };
        if (prime + 1..=high.saturating_u64()).any(|n| machine_prime::is_prime(n)) {
            // The least children cost most.
            let middle = Nat::from(prime.midpoint(high.saturating_u64()).min(prime + prime / 4));
            return Ok([self.part(low, &middle), self.part(&middle, high)]
                .into_iter()
                .flatten()
                .map(|half| (half, None))
                .collect());
        }
        Ok(vec![self.child(walk, prime).map_or((self, Some(unit_cost)), |child| (Box::new(child), None))])
    }

    fn run(self: Box<Self>, walk: Walk, visit: &mut Visit) -> Result<()> {
        let rough = Rough::shared(self.sizes, walk.control)?;
        self.search(walk, &CofactorCounter::new(walk.criteria, &rough), visit)
    }
}
