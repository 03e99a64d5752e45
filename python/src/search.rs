//! Counts, lists and constructions.

use crate::call::{self, LISTEN_EVERY, long_call, python_error};
use crate::number::Factored;
use pyo3::prelude::*;
use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Mutex;
use weirdnum::{Certificate, Control, Found, Job, Numbers, Result, Work};

/// A command, its options as the text that the command line would have, and how to run it.
#[derive(FromPyObject)]
pub struct Request {
    command: String,
    options: HashMap<String, String>,
    job: Option<PathBuf>,
    threads: Option<String>,
    memory: Option<String>,
}

impl Request {
    fn control(&self) -> PyResult<Control> {
        call::control(self.threads.as_deref(), self.memory.as_deref())
    }

    fn job(&self, control: &Control) -> Result<Job> {
        let options = self.options.iter().map(|(name, text)| (name.as_str(), text.as_str()));
        Ok(self.job.iter().fold(Job::new(Work::from_options(&self.command, options, control)?), Job::folder))
    }

    fn results(&self, control: &Control) -> Result<Vec<Found>> {
        let mut all = Vec::new();
        self.job(control)?.run(control, |found| {
            all.push(found);
            Ok(true)
        })?;
        Ok(all)
    }
}

/// The names of a command's options, each with whether it is a flag.
#[pyfunction]
pub fn settings(command: &str) -> Vec<(&'static str, bool)> {
    Work::settings(command).into_iter().map(|setting| (setting.name, setting.value.is_none())).collect()
}

/// A prefix's primes, its count and its squarefree count in hexadecimal, and its least and greatest numbers.
type Row = (Vec<String>, String, String, Option<Factored>, Option<Factored>);

#[pyfunction]
pub fn count(py: Python, request: Request) -> PyResult<Vec<Row>> {
    let row = |found| {
        let Found::Tally(tally) = found else { return None };
        let primes = tally.prefix.iter().map(|prime| prime.to_string_radix(16)).collect();
        let [count, squarefree] = [tally.count, tally.squarefree].map(|count| count.to_string_radix(16));
        Some((primes, count, squarefree, tally.least.map(Factored::new), tally.greatest.map(Factored::new)))
    };
    long_call(py, &request.control()?, |control| Ok(request.results(control)?.into_iter().filter_map(row).collect()))
}

/// The number, with its certificate if it was proved.
#[pyfunction]
pub fn construct(py: Python, request: Request) -> PyResult<(Factored, Option<String>)> {
    long_call(py, &request.control()?, |control| {
        let Some(Found::Number(number)) = request.results(control)?.pop() else {
            unreachable!("a construction has its number")
        };
        let proof =
            request.options.contains_key("provable").then(|| Certificate::prove(&number, control)).transpose()?;
        let number = proof.as_ref().map_or(Ok(number), |proof| proof.verify(control))?;
        Ok((Factored::new(number), proof.map(|proof| proof.to_json())))
    })
}

/// An iterator over a search that runs a little ahead of it, and stops when it is dropped.
#[pyclass(frozen)]
pub struct Listing {
    numbers: Mutex<Numbers>,
    control: Control,
}

#[pymethods]
impl Listing {
    #[new]
    fn new(py: Python, request: Request) -> PyResult<Listing> {
        // Bad options are raised here, and not at the first number.
        let job = long_call(py, &request.control()?, |control| {
            request.job(control).and_then(|job| job.prepare(control).map(|()| job))
        })?;
        let control = request.control()?;
        Ok(Listing { numbers: Mutex::new(job.numbers(&control)), control })
    }

    fn __iter__(this: PyRef<Self>) -> PyRef<Self> {
        this
    }

    fn __next__(&self, py: Python) -> PyResult<Option<Factored>> {
        let next_within = |time| {
            let mut numbers = self.numbers.lock().unwrap();
            numbers.wait(time).then(|| numbers.next())
        };
        let ready = self
            .numbers
            .try_lock()
            .ok()
            .and_then(|mut numbers| numbers.wait(Default::default()).then(|| numbers.next()));
        let next = ready.map_or_else(|| call::wait(py, &self.control, || next_within(LISTEN_EVERY)), Ok)?;
        next.transpose().map(|number| number.map(Factored::new)).map_err(python_error)
    }
}
