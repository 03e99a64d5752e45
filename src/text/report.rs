//! All that `check` says of a number.

use super::formats::index_text;
use crate::base::{control::Control, error::Result};
use crate::number::index::Indexer;
use crate::number::{Number, digits_of, value_of};
use crate::subset_sum::decide::Class;

/// The fields of `jsonl` and `csv`, in their order.
#[derive(Clone, Debug, serde::Serialize)]
pub struct Report {
    pub n: String,
    pub factors: String,
    pub abundance: String,
    pub digits: usize,
    pub omega: usize,
    pub big_omega: u64,
    pub class: &'static str,
    pub primitive: bool,
    pub primality: &'static str,
    pub index: Option<String>,
}

pub const FIELDS: &str = "n,factors,abundance,digits,omega,big_omega,class,primitive,primality,index";

/// What is known of a number before it is looked at.
#[derive(Clone, Copy, Default)]
pub struct Known {
    pub class: Option<Class>,
    /// Whether a certificate has proved its primes.
    pub proved: bool,
}

pub fn primality(number: &Number, known: Known) -> &'static str {
    if known.proved || number.has_word_primes() { "proved" } else { "probable" }
}

impl Report {
    pub fn new(number: &Number, known: Known, indexer: &mut Indexer, control: &Control) -> Result<Report> {
        let value = value_of(&number.factors);
        Ok(Report {
            digits: digits_of(&value),
            n: value.to_string(),
            factors: number.to_string(),
            abundance: number.abundance().to_string(),
            omega: number.factors.len(),
            big_omega: number.big_omega(),
            class: known.class.map_or_else(|| number.class(control), Ok)?.name(),
            primitive: number.is_primitive(),
            primality: primality(number, known),
            index: indexer.indices(number, control)?.map(|indices| index_text(number, &indices)),
        })
    }
}
