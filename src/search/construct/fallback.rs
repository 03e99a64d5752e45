//! What is tried under a start whose neighbours have no wide hole: a search of all numbers of the shape, seeds by luck, and
//! a search of the small ones. A search is run only if its price is low, so what it finds is the same on every machine,
//! unless one is so slow that it gives up.

use super::{Construction, finder::Finder, luck::Luck, seeds};
use crate::base::error::{Error, Result, bail};
use crate::base::{control::Control, nat::Nat};
use crate::number::{Number, value_of};
use crate::search::Search;
use crate::tree::{Kind, Space};

/// Rough nanoseconds for the dearest search.
const BUDGET: f64 = 4e8;
const PATIENCE: std::time::Duration = std::time::Duration::from_secs(2);
const MOST_EXAMPLES: u64 = 40;

/// The numbers that have the start's exponents exactly.
fn with_exact_start(start: &Number) -> Space {
    let last = start.factors.last().map_or(Nat::ONE, |factor| factor.prime.clone());
    Space::new().start(start.clone()).min_prime((last + 1).integer())
}

/// Runs a search on the side, and gives it up if its price was far too low.
fn within_patience<T>(control: &Control, work: impl FnOnce(&Control) -> Result<Option<T>>) -> Result<Option<T>> {
    let (side, (done, wait)) = (&control.apart().part(), std::sync::mpsc::channel::<()>());
    let result = std::thread::scope(|scope| {
        scope.spawn(move || (wait.recv_timeout(PATIENCE), side.cancel()));
        (work(side), drop(done)).0
    });
    control.check()?;
    if matches!(result, Err(Error::Interrupted)) { Ok(None) } else { result }
}

/// The first few PWN of a space, or `None` if it is too large.
fn first(space: Space, limit: u64, control: &Control) -> Result<Option<Vec<Number>>> {
    let (search, mut found) = (Search::new(Kind::Pwn, space).limit(limit), Vec::new());
    let listed = search.tree().and_then(|tree| search.costs_at_most(&tree, BUDGET, control)).and_then(|is_cheap| {
        let take = |number| {
            found.push(number);
            true
        };
        is_cheap.then(|| search.list(control, take)).transpose()
    });
    match listed {
        Err(Error::Limit(_) | Error::Input(_)) => Ok(None),
        listed => Ok(listed?.map(|_| found)),
    }
}

/// A small PWN of a space that `fits`, from growing bounds.
fn small(space: &Space, fits: impl Fn(&Number) -> bool, control: &Control) -> Result<Option<Number>> {
    let start = value_of(&space.start.0.factors);
    for round in 2..32 {
        let bound = (&start * Nat::from(2).pow(start.bits() / 2 + 4 * round)).integer();
        let Some(found) = first(space.clone().below(bound), MOST_EXAMPLES, control)? else { break };
        if let Some(number) = found.into_iter().find(&fits) {
            return Ok(Some(number));
        }
    }
    Ok(None)
}

impl Construction {
    fn by_luck(&self, finder: &Finder) -> Result<Option<Number>> {
        let plain = Finder { provable: false, ..*finder };
        let mut luck = Luck::new(&self.start.0.factors, self.longest_seed(), &plain);
        while let Some(seeds) = luck.next()? {
            for finder in [finder, &plain].into_iter().take(1 + usize::from(finder.provable)) {
                if let Some(number) = self.follow(&self.recipes_from(seeds.clone(), finder)?, finder)? {
                    return Ok(Some(number));
                }
            }
        }
        Ok(None)
    }

    pub(super) fn by_search(&self, finder: &Finder) -> Result<Option<Number>> {
        let (under, control) = (with_exact_start(&self.start.0), finder.control);
        let shaped = match (self.distinct, self.least()) {
            (Some(k), _) => under.clone().distinct(k),
            (_, Some(least)) => under.clone().above((&least - 1).integer()).below((least * 10).integer()),
            _ => under.clone().odd_powers(self.odd_squares().unwrap_or(0)),
        };
        let fits =
            |number: &Number| self.odd_squares().is_none_or(|n| seeds::odd_powers(&number.factors) == n as usize);
        let whole = |_| within_patience(control, |control| first(shaped.clone(), 1, control));
        match self.distinct.or(self.digits).map_or(Ok(None), whole)? {
            Some(mut all) if !all.is_empty() => return Ok(all.pop()),
            Some(_) => bail!(
                Limit,
                "no PWN of this shape begins with this start, by a search of them all: try another start, or none"
            ),
            None => {}
        }
        match self.by_luck(finder)? {
            None if self.digits.is_none() => within_patience(control, |control| small(&shaped, fits, control)),
            found => Ok(found),
        }
    }
}
