//! A factored number, and what can be asked of it.

use crate::call::{call, long_call};
use pyo3::prelude::*;
use weirdnum::internal::{Explanation, Format, Indexer, Known, svg};
use weirdnum::{Certificate, Class, Number};

#[pyclass(frozen)]
pub struct Factored {
    number: Number,
    known: Known,
}

impl Factored {
    pub fn new(number: Number) -> Factored {
        Factored { number, known: Known::default() }
    }

    pub fn weird(number: Number, proved: bool) -> Factored {
        Factored { number, known: Known { class: Some(Class::Weird), proved } }
    }

    fn is_small(&self) -> bool {
        self.number.value().significant_bits() <= 40
    }
}

#[pymethods]
impl Factored {
    fn value(&self) -> String {
        self.number.value().to_string_radix(16)
    }

    fn abundance(&self) -> String {
        self.number.abundance().to_string_radix(16)
    }

    fn factors(&self) -> Vec<(String, u32)> {
        self.number.factors().into_iter().map(|(prime, exponent)| (prime.to_string_radix(16), exponent)).collect()
    }

    fn classify(&self, py: Python, threads: Option<&str>) -> PyResult<String> {
        call(py, threads, self.is_small(), |control| self.known.class.map_or_else(|| self.number.class(control), Ok))
            .map(|class| class.to_string())
    }

    fn line(&self, py: Python, format: &str, threads: Option<&str>) -> PyResult<String> {
        call(py, threads, self.is_small(), |control| {
            let mut line = String::new();
            format
                .parse::<Format>()?
                .write(&self.number, self.known, true, &mut Indexer::default(), &mut line, control)
                .map(|()| line)
        })
    }

    /// The text and the picture.
    fn explain(&self, py: Python, threads: Option<&str>) -> PyResult<(String, String)> {
        long_call(py, threads, |control| {
            let explanation = Explanation::new(&self.number, control)?;
            Ok((explanation.lines(self.known.proved, control)?.join("\n"), svg::draw(&explanation)))
        })
    }

    fn prove(&self, py: Python, threads: Option<&str>) -> PyResult<String> {
        long_call(py, threads, |control| Certificate::prove(&self.number, control))
            .map(|certificate| certificate.to_json())
    }
}
