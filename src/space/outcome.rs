//! What a run of a search ends with: its total, what that rests on, and the numbers that stayed undecided.

use crate::base::error::{Result, bail};
use crate::number::Number;
use rug::Integer;
use std::collections::BTreeSet;

/// Something unproved that a result rests on. It displays as a clause, which the program prints in its closing line.
///
/// ```
/// use weirdnum::{Assumption, Control, Job, Kind, Search, Space, Work};
/// let space = Space::new().squarefree().distinct(9).amplitude(&[1]);
/// let summary = Job::new(Work::Count(Search::new(Kind::Pwn, space))).run(&Control::new(), |_| Ok(true))?;
/// assert!(summary.assumptions.contains(&Assumption::PrimeGaps));
/// # Ok::<(), weirdnum::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Assumption {
    /// A prime of the result, or of its start, has only passed the Baillie–PSW test.
    ProbablePrimes,
    /// An amplitude counted probable primes from a center. A composite among them would take the place of a true prime,
    /// so that a number would be missing.
    ProbableIndices,
    /// A search for weird numbers passed over a center without finding its nearest primes, by a bound on their distance.
    /// A longer gap could hide a number, and never add one.
    PrimeGaps,
    /// A release up to 0.4 did some of a job's work, and took probable primes past 2^64 for the factors of its candidates.
    /// A composite among them could hide a number. Later releases prove those primes.
    ProbableFactors,
}

impl std::fmt::Display for Assumption {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Assumption::ProbablePrimes => "primes past 2^64 are probable",
            Assumption::ProbableIndices => {
                "completeness assumes that the probable primes which the amplitude counts past 2^64 are prime"
            }
            Assumption::ProbableFactors => {
                "completeness assumes that the probable primes past 2^64 which an earlier release met are prime"
            }
            Assumption::PrimeGaps => "completeness assumes that no prime gap after p is longer than (log2 p)^2",
        })
    }
}

/// What a run found, in all.
///
/// ```
/// use weirdnum::{Control, Job, Kind, Search, Space, Work};
/// let job = Job::new(Work::List(Search::new(Kind::Pwn, Space::new().below(1000))));
/// assert_eq!(job.run(&Control::new(), |_| Ok(true))?.count, 2);
/// # Ok::<(), weirdnum::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Summary {
    /// How many numbers were counted, listed or built.
    pub count: Integer,
    /// Whether that rests on probable primes.
    pub probable: bool,
    /// All that the numbers or their completeness rest on. It is empty if nothing is assumed.
    pub assumptions: BTreeSet<Assumption>,
    /// For one shard of a list, a digest of how the work was divided. Shards belong together if their digests are equal.
    pub division: Option<String>,
    /// Whether a list stopped at its limit in tree order, so that its numbers need not be the least.
    pub stopped_in_tree_order: bool,
}

impl Summary {
    /// Adds some assumptions.
    pub(crate) fn assume(&mut self, assumptions: impl IntoIterator<Item = Assumption>) {
        self.assumptions.extend(assumptions);
        self.probable = !self.assumptions.is_empty();
    }
}

/// How a run ended, for a caller that wants to keep a result which is not whole.
///
/// ```
/// # use weirdnum::{Control, Job, Kind, Search, Space, Work};
/// let job = Job::new(Work::List(Search::new(Kind::Pwn, Space::new().below(1000))));
/// let outcome = job.write_outcome(&Control::new(), |_| Ok(()))?;
/// assert!(outcome.undecided.is_empty() && outcome.decided()?.count == 2);
/// # Ok::<(), weirdnum::Error>(())
/// ```
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Outcome {
    /// It leaves out the undecided numbers.
    pub summary: Summary,
    /// The numbers that the decider could not settle.
    pub undecided: Vec<Number>,
    /// Whether these are only the numbers that an unfinished job has on record.
    pub is_incomplete: bool,
}

impl Outcome {
    /// The summary of a result that is whole.
    ///
    /// # Errors
    /// [`Error::Limit`](crate::Error::Limit) if it is incomplete, or if there are undecided numbers. The message names them.
    pub fn decided(self) -> Result<Summary> {
        let count = &self.summary.count;
        let lines: String = self.undecided.iter().map(|number| format!("\nundecided: {number}")).collect();
        if self.is_incomplete {
            bail!(Limit, "the list is incomplete: its job is unfinished, and has {count} number(s) on record{lines}");
        } else if !self.undecided.is_empty() {
            let more = self.undecided.len();
            bail!(Limit, "{count} numbers are weird, and the decider's budget ran out on {more} more{lines}");
        }
        Ok(self.summary)
    }
}
