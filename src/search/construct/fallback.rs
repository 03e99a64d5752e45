//! Small searches under a start whose neighbours have no wide hole. Each is run only if its price is low, so what they find
//! is the same on every machine, unless one is so slow that it gives up.

use super::{Construction, finder::Finder, seeds};
use crate::base::error::{Error, Result, bail};
use crate::base::{control::Control, nat::Nat};
use crate::number::{Number, value_of};
use crate::search::Search;
use crate::tree::{Kind, Space};

/// Rough nanoseconds for the dearest search.
const BUDGET: f64 = 4e8;
const PATIENCE: std::time::Duration = std::time::Duration::from_secs(4);
const MOST_EXAMPLES: u64 = 40;

/// The numbers that have the start's exponents exactly.
fn with_exact_start(start: &Number) -> Space {
    let last = start.factors.last().map_or(Nat::ONE, |factor| factor.prime.clone());
    Space::new().start(start.clone()).min_prime((last + 1).integer())
}

/// Runs a search on the side, and ends it with `Error::Limit` if its price was far too low.
fn within_patience<T>(control: &Control, work: impl FnOnce(&Control) -> Result<T>) -> Result<T> {
    let (side, (done, wait)) = (&control.apart().part(), std::sync::mpsc::channel::<()>());
    let result = std::thread::scope(|scope| {
        scope.spawn(move || (wait.recv_timeout(PATIENCE), side.cancel()));
        (work(side), drop(done)).0
    });
    control.check()?;
    result.map_err(|error| if matches!(error, Error::Interrupted) { Error::Limit(String::new()) } else { error })
}

/// The first few PWN of a space, or `None` if it is too large.
fn first(space: Space, limit: u64, control: &Control) -> Result<Option<Vec<Number>>> {
    let (search, mut found) = (Search::new(Kind::Pwn, space).limit(limit), Vec::new());
    let listed = search.tree().and_then(|tree| search.costs_at_most(&tree, BUDGET, control)).and_then(|is_cheap| {
        let take = |number| {
            found.push(number);
            true
        };
        is_cheap.then(|| within_patience(control, |control| search.list(control, take))).transpose()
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
fn small(space: &Space, control: &Control) -> Result<Vec<Number>> {
    let start = value_of(&space.start.0.factors);
    let bound = |round: u32| (&start * Nat::from(2).pow(start.bits() / 2 + 4 * round)).integer();
    first_of((2..32).map(|round| space.clone().below(bound(round))), MOST_EXAMPLES, control)
}

/// A PWN of a space with a fixed number of primes, whose primes lie near their centers.
fn near_centers(space: &Space, control: &Control) -> Result<Vec<Number>> {
    first_of((0..14).map(|round| space.clone().amplitude(&[1 << round])), 1, control)
}

impl Construction {
    /// Searches for the shape itself, and then for any PWN under the start, whose prefix may have a hole to carry on.
    pub(super) fn by_search(&self, finder: &Finder) -> Result<Option<Number>> {
        let (under, control) = (with_exact_start(&self.start.0), finder.control);
        let shaped = match (self.distinct, self.least()) {
            (Some(k), _) => under.clone().distinct(k),
            (_, Some(least)) => under.clone().above((&least - 1).integer()).below((least * 10).integer()),
            _ => under.clone().odd_powers(self.odd_squares().unwrap_or(0)),
        };
        let fits =
            |number: &Number| self.odd_squares().is_none_or(|n| seeds::odd_powers(&number.factors) == n as usize);
        match self.distinct.or(self.digits).map_or(Ok(None), |_| first(shaped.clone(), 1, control))? {
            Some(mut all) if !all.is_empty() => return Ok(all.pop()),
            Some(_) => bail!(
                Limit,
                "no PWN of this shape begins with this start, by a search of them all: try another start, or none"
            ),
            None => {}
        }
        let mut examples = small(&under, control)?;
        examples.retain(|number| self.distinct.is_none_or(|k| number.factors.len() <= k as usize));
        if let Some(number) = examples.iter().find(|number| self.distinct == Some(number.factors.len() as u32)) {
            return Ok(Some(number.clone()));
        }
        let mut prefixes: Vec<_> = examples.iter().map(|number| &number.factors[..number.factors.len() - 1]).collect();
        prefixes.dedup();
        for prefix in prefixes {
            if let Some(number) = self.follow(&self.recipes(prefix, &[&[4]], finder)?, finder)? {
                return Ok(Some(number));
            }
        }
        let near = if self.distinct.is_some() { near_centers(&shaped, control)? } else { Vec::new() };
        if !near.is_empty() || self.digits.is_some() {
            return Ok(near.into_iter().next());
        }
        Ok(small(&shaped, control)?.into_iter().find(fits))
    }
}
