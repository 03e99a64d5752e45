//! A list from start to end: set it up, run its units, and deliver their lines in tree order or by value.

mod delivery;
mod estimate;
mod exhaustion;
mod keys;
mod least;
mod lister;
mod pass;
mod queue;
mod sort;

use crate::base::checkpoints::{Checkpoints, Shard};
use crate::base::{control::Control, error::Result};
use crate::number::{Class, Number};
use crate::space::{Kind, Outcome, Search};
use delivery::Delivery;
use lister::Render;

pub use least::{LEAST, ROUND};
pub use pass::GOAL;

#[derive(Clone, Copy)]
pub struct List<'a> {
    pub search: &'a Search,
    pub checkpoints: &'a dyn Checkpoints,
    pub control: &'a Control,
    pub render: Render<'a>,
    /// Whether it only runs to be timed, and so does no timing of its own.
    pub is_trial: bool,
}

fn as_record(number: &Number, out: &mut String, _: &Control) -> Result<()> {
    number.write_record(out);
    Ok(())
}

impl Search {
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
    ///
    /// # Errors
    /// Those of [`Search::count`].
    pub fn list(&self, control: &Control, mut take: impl FnMut(Number) -> bool) -> Result<u64> {
        Ok(self.list_in(&Shard::WHOLE, control, |number| Ok(take(number)))?.decided()?.count.to_u64_wrapping())
    }

    /// [`Search::list`] through checkpoints.
    pub(crate) fn list_in(
        &self,
        checkpoints: &dyn Checkpoints,
        control: &Control,
        mut take: impl FnMut(Number) -> Result<bool>,
    ) -> Result<Outcome> {
        let class = matches!(self.kind, Kind::Pwn | Kind::Weird).then_some(Class::Weird);
        let read = |record: &str| {
            take(Number { class, ratio: self.space.ratio, ..Number::from_record(record).expect("it was just written") })
        };
        List { search: self, checkpoints, control, render: &as_record, is_trial: false }.run(read)
    }

    /// Refuses a list that is badly put, or out of reach.
    pub(crate) fn check_list(&self, shards: u32, control: &Control) -> Result<()> {
        if self.is_in_rounds(shards) {
            return self.first_round(control).map(drop);
        }
        let checkpoints = &Shard { number: 1, of: shards };
        let list = List { search: self, checkpoints, control, render: &as_record, is_trial: false };
        list.admit(&list.chosen_plan()?)
    }
}

impl List<'_> {
    /// Gives `sink` the lines of the shard, until it returns `false`.
    pub fn run(&self, mut sink: impl FnMut(&str) -> Result<bool>) -> Result<Outcome> {
        let List { search, checkpoints, .. } = *self;
        let mut delivery = Delivery::new(&mut sink, search.limit);
        let stored = checkpoints.setup();
        stored.iter().try_for_each(|setup| search.refuse_other_tuning(setup))?;
        let is_in_rounds =
            stored.as_ref().map_or(search.is_in_rounds(checkpoints.shard().of), |setup| setup.streams[0].name == LEAST);
        if is_in_rounds {
            self.least(&mut delivery)?;
        } else {
            self.whole(stored, &mut delivery)?;
        }
        Ok(delivery.outcome())
    }
}
