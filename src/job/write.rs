//! The result of a job as the text that the program prints.

use super::{Found, Job, Work};
use crate::base::control::Control;
use crate::base::error::{Result, bail};
use crate::list::List;
use crate::number::Number;
use crate::space::{Outcome, Search, Summary};
use crate::text::{formats::Format, printer::Printer, totals};
use rug::Integer;

/// The comments that begin a b-file, whose last term is `last` if it stopped at its limit.
fn header(search: &Search, outcome: &Outcome, last: Option<Integer>) -> String {
    let above = search.space.above.as_ref().map_or(String::new(), |above| format!(" above {above} and"));
    let complete = match last.map(|last| last + 1).or(search.space.below.as_ref().map(|below| below.integer())) {
        _ if outcome.is_incomplete => {
            "The list is incomplete, so the counter is not a term's place in the sequence.".into()
        }
        Some(bound) => format!("The list is complete{above} below {bound}."),
        None => format!("The list is complete{}.", above.trim_end_matches(" and")),
    };
    let summary = &outcome.summary;
    let assumptions: String = summary.assumptions.iter().map(|clause| format!("# Unproved: {clause}.\n")).collect();
    format!(
        "# weirdnum {}\n# Release {}\n# {complete}\n{assumptions}",
        Work::List(search.clone()),
        env!("CARGO_PKG_VERSION")
    )
}

impl Job {
    /// Gives `put` the text of the result, piece by piece, as the program prints it. The lines are made on all threads.
    ///
    /// ```
    /// # use weirdnum::{Control, Format, Job, Kind, Search, Space, Work};
    /// let (job, mut text) = (Job::new(Work::List(Search::new(Kind::Pwn, Space::new().below(1000)))), String::new());
    /// job.format(Format::Bfile).write(&Control::new(), |piece| Ok(text += piece))?;
    /// assert_eq!(text, "1 70\n2 836\n");
    /// # Ok::<(), weirdnum::Error>(())
    /// ```
    ///
    /// # Errors
    /// Those of [`Job::run`].
    pub fn write(&self, control: &Control, put: impl FnMut(&str) -> Result<()>) -> Result<Summary> {
        self.write_outcome(control, put)?.decided()
    }

    /// The same, but undecided numbers and an incomplete list are told by the [`Outcome`], and are no error. The text has the numbers that were decided.
    ///
    /// # Errors
    /// The others of [`Job::run`].
    pub fn write_outcome(&self, control: &Control, mut put: impl FnMut(&str) -> Result<()>) -> Result<Outcome> {
        let format = self.style.format;
        let search = match &self.work {
            Work::List(search) if format.is_sorted() && !search.sort && search.limit.is_some() => bail!(
                Input,
                "this job stopped at its `limit` in tree order, so it makes no b-file and no data: merge it in another format"
            ),
            Work::List(search) if format.is_sorted() => &search.clone().sorted(),
            Work::List(search) => search,
            _ => return self.write_found(control, put),
        };
        let mut printer = self.printer();
        if search.space.ratio.is_some() {
            printer = printer.field("ratio");
        }
        if !self.style.header || format != Format::Bfile || !self.is_whole() {
            let outcome = self.lines(search, control, |line| put(printer.line(line, control)))?;
            return put(printer.end()).map(|()| outcome);
        }
        // The header says how far the list is complete, which only its end shows.
        let (mut text, mut last) = (String::new(), String::new());
        let listed = self.lines(search, control, |line| {
            text += printer.line(line, control);
            line.clone_into(&mut last);
            Ok(())
        });
        if let Ok(outcome) = &listed
            && outcome.undecided.is_empty()
        {
            let is_cut = search.limit.is_some_and(|limit| outcome.summary.count == limit);
            put(&header(search, outcome, is_cut.then(|| last.parse().unwrap_or_default())))?;
        }
        if !text.is_empty() {
            put(&text)?;
        }
        listed
    }

    fn is_whole(&self) -> bool {
        self.shard.is_none_or(|shard| shard.of == 1)
    }

    fn printer(&self) -> Printer {
        self.style.offset.into_iter().fold(Printer::new(self.style.format), Printer::offset)
    }

    fn lines(&self, search: &Search, control: &Control, mut take: impl FnMut(&str) -> Result<()>) -> Result<Outcome> {
        let render =
            |number: &Number, out: &mut String, control: &Control| self.style.format.write(number, out, control);
        self.with_checkpoints(control, |checkpoints, control| {
            List { search, checkpoints, control, render: &render, is_trial: false }
                .run(|line| take(line).map(|()| true))
        })
    }

    /// The rows of a count, or the number of a construction.
    fn write_found(&self, control: &Control, mut put: impl FnMut(&str) -> Result<()>) -> Result<Outcome> {
        let format = self.style.format;
        let mut text = match &self.work {
            Work::Count(search) if self.is_whole() => totals::header(search, format),
            _ => String::new(),
        };
        let outcome = self.outcome(control, |found| {
            match (found, &self.work) {
                (Found::Tally(tally), Work::Count(search)) => {
                    totals::write(search, &tally, format, &mut text, control)?
                }
                (Found::Number(number), _) => {
                    let mut printer = self.printer();
                    text += printer.line(&number.format(format, control)?, control);
                    text += printer.end();
                }
                _ => return Ok(true),
            }
            put(&std::mem::take(&mut text)).map(|()| true)
        })?;
        if outcome.undecided.is_empty() {
            put(&text)?;
        }
        Ok(outcome)
    }
}
