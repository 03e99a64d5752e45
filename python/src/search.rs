//! Counts and lists.

use crate::call::{self, long_call, python_error};
use crate::number::Factored;
use pyo3::prelude::*;
use std::collections::HashMap;
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, sync_channel};
use weirdnum::internal::{self, Extras, Folder, Job, Ledger, Shard, Stored, Wishes, Work, parse};
use weirdnum::{Control, Error, Number, Result, Search};

/// Numbers that a listing holds ready.
const READ_AHEAD: usize = 4096;

/// The options that were given, as the text that the command line would have. A flag has any text.
#[derive(FromPyObject)]
pub struct Options(HashMap<String, String>);

impl Options {
    pub fn text(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str)
    }

    pub fn flag(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    fn read<T>(&self, name: &str, read: impl FnOnce(&str) -> Result<T>) -> Result<Option<T>> {
        self.text(name).map(read).transpose().map_err(|error| Error::Input(format!("{name}: {error}")))
    }

    pub fn whole<T: TryFrom<u64>>(&self, name: &str) -> Result<Option<T>> {
        self.read(name, parse::whole)
    }

    pub fn start(&self, control: &Control) -> Result<Number> {
        self.text("start")
            .map_or(Ok(Number::default()), |text| Number::parse(text, control))
            .map_err(|error| error.at("start"))
    }

    pub fn ledger(&self, work: Work, control: &Control) -> Result<Box<dyn Ledger>> {
        let Some(path) = self.text("job") else { return Ok(Box::new(Shard::WHOLE)) };
        Ok(Box::new(Job::open(Folder::open_for(path.as_ref(), &work, 1, "text", control)?, Shard::WHOLE, control)?))
    }

    fn search(&self, control: &Control) -> Result<Search> {
        let amplitude =
            self.read("amplitude", |text| text.split(',').map(parse::whole).collect::<Result<Vec<u64>>>())?;
        let space = internal::SpaceOptions {
            factors: self.whole("factors")?,
            distinct: self.whole("distinct")?,
            below: self.read("below", parse::integer)?,
            start: self.start(control)?,
            squarefree: self.flag("squarefree"),
            odd: self.flag("odd"),
            min_prime: self.read("min_prime", parse::integer)?,
            amplitude: amplitude.unwrap_or_default(),
            odd_powers: self.whole("odd_powers")?.unwrap_or(0),
            with_perfect: self.flag("with_perfect"),
        };
        let wishes = Wishes {
            memory: self.read("memory", parse::size)?,
            table_limit: self.whole("table_limit")?,
            sieve_limit: self.whole("sieve_limit")?,
        };
        let (sort, limit, extremes, by_prefix) =
            (self.flag("sort"), self.whole("limit")?, self.flag("extremes"), self.whole("by_prefix")?);
        let search = Search::new(self.text("kind").unwrap_or("").parse()?, space.into_space());
        Ok(Extras { sort, limit, extremes, by_prefix, wishes }.add_to(search))
    }
}

/// A prefix's primes in hexadecimal, its count, its squarefree count, and its least and greatest numbers.
type Row = (Vec<String>, i128, i128, Option<Factored>, Option<Factored>);

#[pyfunction]
pub fn count(py: Python, options: Options) -> PyResult<Vec<Row>> {
    long_call(py, options.text("threads"), |control| {
        let search = options.search(control)?;
        let totals = internal::count(&search, &*options.ledger(Work::Count(search.clone()), control)?, control)?;
        internal::refuse_undecided(&totals.undecided, totals.count() as u128)?;
        let factored = |number: Option<Stored>| number.map(|Stored(number)| Factored::new(number));
        let rows = totals.tallies.into_iter().filter(|(_, tally)| tally.count != 0).map(|(prefix, tally)| {
            let primes = prefix.iter().map(|prime| prime.big().to_string_radix(16)).collect();
            (primes, tally.count, tally.squarefree, factored(tally.least), factored(tally.greatest))
        });
        Ok(rows.collect())
    })
}

/// An iterator over a search that runs a little ahead of it, and stops when it is dropped.
#[pyclass(frozen)]
pub struct Listing {
    receiver: Mutex<Receiver<Result<Number>>>,
    control: Control,
}

#[pymethods]
impl Listing {
    #[new]
    fn new(py: Python, options: Options) -> PyResult<Listing> {
        // Bad options are raised here, and not at the first number.
        let search = long_call(py, options.text("threads"), |control| {
            let search = options.search(control)?;
            Work::List(search.clone()).check(control).map(|()| search)
        })?;
        let (control, (sender, receiver)) = (call::control(options.text("threads"))?, sync_channel(READ_AHEAD));
        let steering = control.clone();
        let produce = move || {
            let listed = options.ledger(Work::List(search.clone()), &control).and_then(|ledger| {
                internal::list_numbers(&search, &*ledger, &control, |number| sender.send(Ok(number)).is_ok())
            });
            // Nobody is listening only if the iterator is gone.
            let _ = listed.map_err(|error| sender.send(Err(error)).is_ok());
        };
        std::thread::Builder::new().stack_size(call::STACK_BYTES).spawn(produce)?;
        Ok(Listing { receiver: Mutex::new(receiver), control: steering })
    }

    fn __iter__(this: PyRef<Self>) -> PyRef<Self> {
        this
    }

    fn __next__(&self, py: Python) -> PyResult<Option<Factored>> {
        let ready = self.receiver.try_lock().ok().and_then(|receiver| receiver.try_recv().ok());
        let next = if ready.is_some() { ready } else { call::wait(py, &self.receiver, &self.control)? };
        next.transpose().map(|number| number.map(Factored::new)).map_err(python_error)
    }
}

impl Drop for Listing {
    fn drop(&mut self) {
        self.control.cancel();
    }
}
