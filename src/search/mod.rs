//! Things to do with the tree: count it, list it, and build record numbers along one branch.

mod census;
pub mod construct;
pub mod count;
mod counter;
pub mod ledger;
pub mod list;
mod sort;
mod survey;
pub mod tally;
pub mod tuning;

use crate::base::error::{Result, bail};
use crate::base::{control::Control, memory};
use crate::number::Number;
use crate::tree::{Kind, Space};
use ledger::{Ledger, Shard};
use rug::Integer;
use serde::{Deserialize, Serialize};

/// A kind of number in a space, ready to be counted or listed.
///
/// ```
/// use weirdnum::{Control, Kind, Search, Space};
/// let search = Search::new(Kind::Pan, Space::new().factors(6));
/// assert_eq!(search.count(&Control::new())?, 265602);
/// # Ok::<(), weirdnum::Error>(())
/// ```
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Search {
    pub(crate) kind: Kind,
    pub(crate) space: Space,
    pub(crate) sort: bool,
    pub(crate) limit: Option<u64>,
    pub(crate) extremes: bool,
    pub(crate) by_prefix: Option<u32>,
    /// How to run it, which never changes the result.
    #[serde(skip)]
    pub(crate) wishes: tuning::Wishes,
}

impl Search {
    /// A search for `kind` in `space`.
    ///
    /// ```
    /// # use weirdnum::{Control, Kind, Search, Space};
    /// let infinite = Search::new(Kind::Pwn, Space::new());
    /// assert!(infinite.count(&Control::new()).is_err());
    /// ```
    pub fn new(kind: Kind, space: Space) -> Search {
        Search { kind, space, sort: false, limit: None, extremes: false, by_prefix: None, wishes: Default::default() }
    }

    /// Lists by value, not in tree order. Long lists spill to the system's temporary folder.
    ///
    /// ```
    /// # use weirdnum::{Control, Kind, Search, Space};
    /// let search = Search::new(Kind::Pwn, Space::new().below(1000)).sorted();
    /// let mut values = Vec::new();
    /// search.list(&Control::new(), |number| { values.push(number.value()); true })?;
    /// assert_eq!(values, [70, 836]);
    /// # Ok::<(), weirdnum::Error>(())
    /// ```
    #[must_use]
    pub fn sorted(self) -> Search {
        Search { sort: true, ..self }
    }

    /// Ends a list after this many numbers.
    ///
    /// ```
    /// # use weirdnum::{Control, Kind, Search, Space};
    /// let search = Search::new(Kind::Pan, Space::new().factors(9)).limit(3);
    /// assert_eq!(search.list(&Control::new(), |_| true)?, 3);
    /// # Ok::<(), weirdnum::Error>(())
    /// ```
    #[must_use]
    pub fn limit(self, numbers: u64) -> Search {
        Search { limit: Some(numbers), ..self }
    }

    /// Keeps tables and sorting within about this many bytes. Less memory is slower, never wrong.
    ///
    /// ```
    /// # use weirdnum::{Control, Kind, Search, Space};
    /// let search = Search::new(Kind::Pan, Space::new().factors(7)).memory(20_000_000);
    /// assert_eq!(search.count(&Control::new())?, 13232731828u64);
    /// # Ok::<(), weirdnum::Error>(())
    /// ```
    #[must_use]
    pub fn memory(mut self, bytes: u64) -> Search {
        self.wishes.memory = Some(bytes);
        self
    }

    /// How many numbers there are. If some are undecided, the error names them and the count of the rest.
    ///
    /// ```
    /// # use weirdnum::{Control, Kind, Search, Space};
    /// assert_eq!(Search::new(Kind::Pwn, Space::new().factors(5)).count(&Control::new())?, 13);
    /// # Ok::<(), weirdnum::Error>(())
    /// ```
    pub fn count(&self, control: &Control) -> Result<Integer> {
        let totals = count::count(self, &Shard::WHOLE, control)?;
        refuse_undecided(&totals.undecided, totals.count() as u128)?;
        Ok(totals.count().into())
    }

    /// Shows `take` each number as it is found, until it returns `false`. Returns how many it showed.
    /// If some are undecided, the error at the end names them.
    ///
    /// ```
    /// # use weirdnum::{Control, Kind, Search, Space};
    /// let mut lines = Vec::new();
    /// Search::new(Kind::Pan, Space::new().factors(3)).list(&Control::new(), |number| {
    ///     lines.push(number.to_string());
    ///     true
    /// })?;
    /// assert_eq!(lines, ["2^2*5", "2*5*7"]);
    /// # Ok::<(), weirdnum::Error>(())
    /// ```
    pub fn list(&self, control: &Control, take: impl FnMut(Number) -> bool) -> Result<u64> {
        list_numbers(self, &Shard::WHOLE, control, take)
    }

    fn memory_budget(&self) -> u64 {
        self.wishes.memory.unwrap_or_else(memory::default_budget)
    }
}

/// [`Search::list`] through a ledger.
pub fn list_numbers(
    search: &Search,
    ledger: &dyn Ledger,
    control: &Control,
    mut take: impl FnMut(Number) -> bool,
) -> Result<u64> {
    let write = |_: &mut (), number: &Number, out: &mut String, _: &Control| {
        number.write_record(out);
        Ok(())
    };
    let read = |record: &str| Ok(take(Number::from_record(record).expect("it was just written")));
    let listed = list::list(search, ledger, control, write, read)?;
    refuse_undecided(&listed.undecided, listed.numbers.into())?;
    Ok(listed.numbers)
}

/// The parts of a [`Search`] that only the program and the Python package set and read.
#[derive(Default)]
pub struct Extras {
    pub sort: bool,
    pub limit: Option<u64>,
    pub extremes: bool,
    pub by_prefix: Option<u32>,
    pub wishes: tuning::Wishes,
}

impl Extras {
    pub fn add_to(self, search: Search) -> Search {
        let Extras { sort, limit, extremes, by_prefix, wishes } = self;
        Search { sort, limit, extremes, by_prefix, wishes, ..search }
    }

    /// Sorts what a job has already listed. With a limit, that would not be the least numbers of the space.
    pub fn sorted_afterwards(search: Search) -> Result<Search> {
        if search.limit.is_some() && !search.sort {
            bail!(
                Input,
                "this job stopped at its --limit in tree order, so it makes no b-file: merge it in another format"
            );
        }
        Ok(search.sorted())
    }

    pub fn kind_of(search: &Search) -> Kind {
        search.kind
    }
}

/// The error that ends a search which met numbers that it could not decide.
pub fn refuse_undecided(undecided: &[crate::number::Stored], decided: u128) -> Result<()> {
    if !undecided.is_empty() {
        let lines: String = undecided.iter().map(|number| format!("\nundecided: {}", number.0)).collect();
        bail!(
            Limit,
            "{decided} numbers are weird, and the decider's budget ran out on {} more{lines}",
            undecided.len()
        );
    }
    Ok(())
}
