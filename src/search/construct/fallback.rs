//! Small searches under a start whose neighbours have no wide hole. Each is run only if its price is low, so what they find
//! is the same on every machine.

use crate::base::error::{Error, Result};
use crate::base::{control::Control, nat::Nat};
use crate::number::{Number, value_of};
use crate::search::Search;
use crate::tree::{Kind, Space};

/// Rough nanoseconds for the dearest search.
const BUDGET: f64 = 4e8;
const MOST_EXAMPLES: u64 = 40;

/// The numbers that have the start's exponents exactly.
pub fn under(start: &Number) -> Space {
    let last = start.factors.last().map_or(Nat::ONE, |factor| factor.prime.clone());
    Space::new().start(start.clone()).min_prime((last + 1).integer())
}

/// The first few PWN of a space, or `None` if it is too large.
pub fn first(space: Space, limit: u64, control: &Control) -> Result<Option<Vec<Number>>> {
    let (search, mut found) = (Search::new(Kind::Pwn, space).limit(limit), Vec::new());
    let listed = search.tree().and_then(|tree| search.costs_at_most(&tree, BUDGET, control)).and_then(|is_cheap| {
        let take = |number| {
            found.push(number);
            true
        };
        is_cheap.then(|| search.list(&control.apart(), take)).transpose()
    });
    match listed {
        Err(Error::Limit(_) | Error::Input(_)) => Ok(None),
        listed => Ok(listed?.map(|_| found)),
    }
}

/// The same for the largest of some growing spaces that is not too large, or the first that has enough.
fn first_of(spaces: impl Iterator<Item = Space>, limit: u64, control: &Control) -> Result<Vec<Number>> {
    let mut best = Vec::new();
    for space in spaces {
        match first(space, limit, control)? {
            Some(found) if found.len() as u64 == limit => return Ok(found),
            Some(found) => best = found,
            None => break,
        }
    }
    Ok(best)
}

/// Some small PWN of a space.
pub fn small(space: &Space, control: &Control) -> Result<Vec<Number>> {
    let start = value_of(&space.start.0.factors);
    let bound = |round: u32| (&start * Nat::from(2).pow(start.bits() / 2 + 4 * round)).integer();
    first_of((2..32).map(|round| space.clone().below(bound(round))), MOST_EXAMPLES, control)
}

/// A PWN of a space with a fixed number of primes, whose primes lie near their centers.
pub fn near_centers(space: &Space, control: &Control) -> Result<Vec<Number>> {
    first_of((0..14).map(|round| space.clone().amplitude(&[1 << round])), 1, control)
}
