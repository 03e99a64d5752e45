//! A factored number, and what can be asked of it.

use crate::call::{call, python_error};
use pyo3::prelude::*;
use weirdnum::{Certificate, Number};

#[pyclass(frozen)]
pub struct Factored {
    number: Number,
}

impl Factored {
    pub fn new(number: Number) -> Factored {
        Factored { number }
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

    /// The same number, whose lines refer to a ratio.
    fn with_ratio(&self, numerator: u64, denominator: u64) -> PyResult<Factored> {
        self.number.clone().with_ratio(numerator, denominator).map(Factored::new).map_err(python_error)
    }

    fn is_proved(&self) -> bool {
        self.number.is_proved()
    }

    fn classify(&self, py: Python, threads: Option<&str>) -> PyResult<String> {
        call(py, threads, self.is_small(), |control| self.number.class(control)).map(|class| class.to_string())
    }

    fn line(&self, py: Python, format: &str, threads: Option<&str>) -> PyResult<String> {
        call(py, threads, self.is_small(), |control| self.number.format(format.parse()?, control))
    }

    fn indices(&self, py: Python) -> PyResult<Option<Vec<i64>>> {
        call(py, None, self.is_small(), |control| self.number.indices(control))
    }

    /// The witness as JSON.
    fn witness(&self, py: Python, threads: Option<&str>) -> PyResult<String> {
        call(py, threads, self.is_small(), |control| self.number.witness(control))
            .map(|witness| serde_json::to_string(&witness).expect("plain data"))
    }

    /// The text, the picture and the line of JSON.
    fn explain(&self, py: Python, threads: Option<&str>) -> PyResult<(String, String, String)> {
        call(py, threads, false, |control| {
            let explanation = self.number.explain(control)?;
            Ok((explanation.to_string(), explanation.svg(), explanation.json(control)?))
        })
    }

    fn prove(&self, py: Python, threads: Option<&str>) -> PyResult<String> {
        call(py, threads, false, |control| Certificate::prove(&self.number, control))
            .map(|certificate| certificate.to_json())
    }
}
