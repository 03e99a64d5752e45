//! The line of `text` for the numbers of a list. Neighbours there share all but their last prime, so that part is kept.

use super::formats::{index_text, short_factors};
use crate::base::{control::Control, error::Result, nat::Nat};
use crate::number::index::{Center, Indexer, Prefix};
use crate::number::{Factor, Number};
use std::cell::RefCell;

/// A number with its last prime taken off.
struct Stem {
    factors: Vec<Factor>,
    value: u64,
    sigma: u64,
    center: Center,
    /// Its part of the product, and of the index sequence.
    product: String,
    index: String,
}

impl Stem {
    fn of(factors: &[Factor], control: &Control) -> Result<Option<Stem>> {
        let (number, prefix) = (Number::of_sorted(factors.to_vec()), Prefix::of(factors));
        let (Some(value), Some(sigma), Some(center)) = (prefix.value.word(), prefix.sigma.word(), prefix.center())
        else {
            return Ok(None);
        };
        let Some(indices) = number.indices(control)? else { return Ok(None) };
        let (product, index) = (
            format!(" = {} * ", short_factors(&number)),
            format!("  index {}", index_text(&number, &indices).replace(']', ", ")),
        );
        Ok(Some(Stem { factors: number.factors, value, sigma, center, product, index }))
    }
}

/// Appends the line, if the number is a word times a new prime of a word's size. Otherwise it leaves `out` as it is.
pub fn write(number: &Number, out: &mut String, control: &Control) -> Result<bool> {
    thread_local!(static LAST: RefCell<(Option<Stem>, Indexer)> = Default::default());
    let Some((last @ Factor { prime: Nat::Word(prime), exponent: 1, .. }, head @ [_, ..])) =
        number.factors.split_last()
    else {
        return Ok(false);
    };
    LAST.with_borrow_mut(|(stem, indexer)| {
        if stem.as_ref().is_none_or(|stem| stem.factors != head) {
            *stem = Stem::of(head, control)?;
        }
        let Some(stem) = stem else { return Ok(false) };
        let (value, sigma) =
            (u128::from(stem.value) * u128::from(*prime), u128::from(stem.sigma) * (u128::from(*prime) + 1));
        let Some(abundance) = sigma.checked_sub(value).and_then(|proper| proper.checked_sub(value)) else {
            return Ok(false);
        };
        let Some(index) = indexer.last_index(&stem.center, last, control)? else { return Ok(false) };
        let mut digits = itoa::Buffer::new();
        *out += digits.format(value);
        *out += &stem.product;
        *out += digits.format(*prime);
        *out += "  abundance ";
        *out += digits.format(abundance);
        *out += &stem.index;
        *out += digits.format(index);
        out.push(']');
        Ok(true)
    })
}
