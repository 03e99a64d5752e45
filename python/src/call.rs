//! Running the library from Python: without the GIL, and with an ear for Ctrl-C.

use pyo3::prelude::*;
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::Duration;
use weirdnum::internal::parse;
use weirdnum::{Control, Error, Result};

pyo3::import_exception!(weirdnum._errors, InputError);
pyo3::import_exception!(weirdnum._errors, LimitError);
pyo3::import_exception!(weirdnum._errors, FailedError);
pyo3::import_exception!(weirdnum._errors, FileError);

const LISTEN_EVERY: Duration = Duration::from_millis(50);
/// The estimate of a tree's cost recurses once per prime factor.
pub const STACK_BYTES: usize = 16 << 20;

pub fn python_error(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::Input(_) => InputError::new_err(message),
        Error::Limit(_) => LimitError::new_err(message),
        Error::Io(..) => FileError::new_err(message),
        Error::Interrupted => pyo3::exceptions::PyKeyboardInterrupt::new_err(()),
        _ => FailedError::new_err(message),
    }
}

pub fn control(threads: Option<&str>) -> PyResult<Control> {
    match threads
        .map(parse::integer)
        .transpose()
        .map_err(|error| python_error(error.at("threads")))?
        .map(|n| n.clamped())
    {
        None => Ok(Control::new()),
        Some(threads @ 1..=4096) => Ok(Control::with_threads(threads as usize)),
        Some(_) => Err(InputError::new_err("threads: give a number from 1 to 4096")),
    }
}

/// The next message, or `None` once the sender is gone. A signal's exception ends the wait.
pub fn wait<T: Send>(py: Python, receiver: &Mutex<Receiver<T>>, control: &Control) -> PyResult<Option<T>> {
    loop {
        let message = py.detach(|| receiver.lock().unwrap().recv_timeout(LISTEN_EVERY));
        for note in control.take_notes() {
            py.import("warnings")?.call_method1("warn", (note,))?;
        }
        match message {
            Err(RecvTimeoutError::Timeout) => py.check_signals()?,
            message => return Ok(message.ok()),
        }
    }
}

pub fn long_call<T: Send>(
    py: Python,
    threads: Option<&str>,
    work: impl FnOnce(&Control) -> Result<T> + Send,
) -> PyResult<T> {
    let (control, (sender, receiver)) = (&control(threads)?, sync_channel(1));
    std::thread::scope(|scope| {
        let worker = std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn_scoped(scope, move || sender.send(work(control)).is_ok())?;
        let result = wait(py, &Mutex::new(receiver), control);
        control.cancel();
        py.detach(|| worker.join()).unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        result?.expect("a worker that did not panic has sent its result").map_err(python_error)
    })
}

/// Work that is surely `quick` takes less time than starting a thread for it.
pub fn call<T: Send>(
    py: Python,
    threads: Option<&str>,
    quick: bool,
    work: impl FnOnce(&Control) -> Result<T> + Send,
) -> PyResult<T> {
    if quick && threads.is_none() {
        work(&Control::with_threads(1)).map_err(python_error)
    } else {
        long_call(py, threads, work)
    }
}
