//! The native part of the Python package. `python/weirdnum` turns arguments into text, and results into Python's types.
//!
//! Integers come in as decimal text, which the one parser reads. They go out as hexadecimal, which Python reads at any length.

mod call;
mod number;
#[path = "../../src/bin/weirdnum/program.rs"]
mod program;
mod search;

use call::python_error;
use number::Factored;
use pyo3::prelude::*;
use std::{ffi::OsString, path::PathBuf};
use weirdnum::{Certificate, Control, Format, Input, Integer, Job, Number};

/// Runs the program, and returns its exit code. `launcher` starts it again.
#[pyfunction]
fn run_program(py: Python, arguments: Vec<OsString>, launcher: Vec<OsString>) -> u8 {
    py.detach(|| program::main(arguments, launcher))
}

/// The decimal digits of a hexadecimal integer.
#[pyfunction]
fn decimal(hexadecimal: &str) -> PyResult<String> {
    let integer = Integer::from_str_radix(hexadecimal, 16);
    integer.map(|n| n.to_string()).map_err(|fault| pyo3::exceptions::PyValueError::new_err(fault.to_string()))
}

#[pyfunction]
fn read(py: Python, text: &str, reading: Option<&str>, threads: Option<&str>) -> PyResult<Factored> {
    let reading = reading.map_or(Ok(Default::default()), str::parse).map_err(python_error)?;
    let quick = text.parse::<u64>().is_ok();
    call::call(py, threads, quick, |control| Input::text(text).reading(reading).one(control)).map(Factored::new)
}

#[pyfunction]
fn read_ratio(py: Python, text: &str) -> PyResult<(u64, u64)> {
    call::call(py, None, true, |control| weirdnum::read_ratio(text, control))
}

/// The class of a number, which is factored only as far as that needs.
#[pyfunction]
fn classify(py: Python, text: &str, reading: Option<&str>, threads: Option<&str>) -> PyResult<String> {
    let reading = reading.map_or(Ok(Default::default()), str::parse).map_err(python_error)?;
    let quick = text.parse::<u64>().is_ok_and(|n| n < 1 << 40);
    call::call(py, threads, quick, |control| Input::text(text).reading(reading).class(control))
        .map(|class| class.to_string())
}

fn file(path: PathBuf, reading: Option<&str>) -> PyResult<Input> {
    Ok(Input::file(path).reading(reading.map_or(Ok(Default::default()), str::parse).map_err(python_error)?))
}

/// As for any other file, one that cannot be opened is an `OSError`.
fn readable(path: PathBuf, reading: Option<&str>) -> PyResult<Input> {
    std::fs::File::open(&path)
        .map_err(|fault| python_error(weirdnum::Error::Io(format!("cannot read {}", path.display()), fault)))?;
    file(path, reading)
}

#[pyfunction]
fn read_file(py: Python, path: PathBuf, reading: Option<&str>, threads: Option<&str>) -> PyResult<Factored> {
    let input = readable(path, reading)?;
    call::call(py, threads, false, |control| input.one(control)).map(Factored::new)
}

#[pyfunction]
fn classify_file(py: Python, path: PathBuf, reading: Option<&str>, threads: Option<&str>) -> PyResult<String> {
    let input = readable(path, reading)?;
    call::call(py, threads, false, |control| input.class(control)).map(|class| class.to_string())
}

/// Each number with its line of JSON. Both refer to the ratio B/A, if its B and A are given.
#[pyfunction]
fn check_file(
    py: Python,
    path: PathBuf,
    reading: Option<&str>,
    column: Option<&str>,
    ratio: Option<(u64, u64)>,
    threads: Option<&str>,
) -> PyResult<Vec<(Factored, String)>> {
    let input = column.into_iter().fold(file(path, reading)?, Input::column);
    let mut rows = Vec::new();
    let describe = |number: Number, control: &Control| {
        let mut number = number.decided(control)?;
        if let Some((numerator, denominator)) = ratio {
            number = number.with_ratio(numerator, denominator)?;
        }
        number.format(Format::Jsonl, control).map(|line| (Factored::new(number), line))
    };
    call::call(py, threads, false, |control| {
        input.map(control, describe, |row| row.map(|row| rows.push(row)).map(|()| true))
    })?;
    Ok(rows)
}

#[pyfunction]
fn job_status(py: Python, folder: PathBuf) -> PyResult<String> {
    call::call(py, None, false, |control| Job::status(&folder, control))
        .map(|status| serde_json::to_string(&status).expect("plain data"))
}

#[pyfunction]
fn verify(py: Python, json: &str, threads: Option<&str>) -> PyResult<Factored> {
    call::call(py, threads, false, |control| Certificate::from_json(json)?.verify(control)).map(Factored::new)
}

#[pyfunction]
fn read_certificate(path: PathBuf) -> PyResult<String> {
    Certificate::read(&path).map(|certificate| certificate.to_json()).map_err(python_error)
}

#[pyfunction]
fn gp_script(json: &str) -> PyResult<String> {
    Certificate::from_json(json).map(|certificate| certificate.to_gp()).map_err(python_error)
}

#[pyfunction]
fn save(py: Python, path: PathBuf, text: &str) -> PyResult<()> {
    let mut file = weirdnum::AtomicFile::create(&path).map_err(python_error)?;
    let fault = |fault| python_error(weirdnum::Error::Io(format!("cannot write {}", path.display()), fault));
    std::io::Write::write_all(&mut file, text.as_bytes()).map_err(fault)?;
    if let Some(warning) = file.sync().map_err(python_error)? {
        py.import("warnings")?.call_method1("warn", (warning,))?;
    }
    file.finish().map_err(python_error)
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::number::Factored;
    #[pymodule_export]
    use super::search::{Listing, construct, count, estimate, sequence, settings};
    #[pymodule_export]
    use super::{
        check_file, classify, classify_file, decimal, gp_script, job_status, read, read_certificate, read_file,
        read_ratio, run_program, save, verify,
    };
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
