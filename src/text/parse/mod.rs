//! The one parser: every way of writing a number, from text to factorizations. `docs/input.md` lists the forms.

mod brackets;
mod options;
mod syntax;
mod tokens;

use crate::base::error::{Error, Result, bail};
use crate::base::{control::Control, nat::Nat};
use crate::number::{Number, factoring, value_of};
use crate::primes::is_prime;
use syntax::{Item, Product, Value, refuse_negative};
use tokens::fault;

pub use options::{integer, size, whole};
pub use tokens::SUPERSCRIPTS;

pub const MOST_DIGITS: u64 = 4_000_000;
const MOST_BITS: u64 = MOST_DIGITS * 10 / 3;

/// How to read brackets and bare rows of numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Reading {
    #[default]
    Guess,
    Index,
    Factors,
    Values,
}

impl std::str::FromStr for Reading {
    type Err = Error;

    fn from_str(name: &str) -> Result<Reading> {
        match name {
            "index" => Ok(Reading::Index),
            "factors" => Ok(Reading::Factors),
            "values" => Ok(Reading::Values),
            _ => bail!(Input, "unknown reading '{name}': use index, factors or values"),
        }
    }
}

/// A number as it was written, not yet factored.
enum Written {
    Product(usize, Product),
    Index(Vec<(i64, u32)>),
    Known(Number),
}

impl Written {
    fn number(self, control: &Control) -> Result<Number> {
        match self {
            Written::Product(column, product) => {
                refuse_negative(&product, column)?;
                if product.powers.iter().any(|(base, _)| *base == Nat::ZERO) {
                    return Err(fault(column, "this is not positive: give a number from 1 on"));
                }
                factoring::factor(&product.powers, control)
            }
            Written::Index(entries) => crate::number::index::expand(&entries, MOST_BITS, control),
            Written::Known(number) => Ok(number),
        }
    }
}

fn items_of(text: &str, trust_floats: bool) -> Result<Vec<Item>> {
    syntax::items(tokens::tokens(text, trust_floats)?, text.chars().count())
}

/// The digits of a number grouped in threes by `mark`, unless it might as well be a list and that is not `certain`.
pub(super) fn ungrouped(text: &str, mark: char, certain: bool) -> Result<Option<String>> {
    let groups: Vec<&str> = text.trim().split(mark).collect();
    let digits = groups.iter().all(|group| group.bytes().all(|byte| byte.is_ascii_digit()));
    if groups.len() < 2
        || !digits
        || !(1..=3).contains(&groups[0].len())
        || groups[1..].iter().any(|group| group.len() != 3)
    {
        return Ok(None);
    }
    if certain || groups[1..].iter().any(|group| group.starts_with('0')) {
        return Ok(Some(groups.concat()));
    }
    let (one, list) = (super::formats::excerpt(&groups.concat()), super::formats::excerpt(&groups.join(", ")));
    bail!(Input, "this is either the one number {one} or the list {list}: write it one of those ways")
}

/// The numbers of one line. Each has its own result, so that one bad entry of a list does not lose the others.
pub fn numbers(line: &str, reading: Reading, control: &Control) -> Vec<Result<Number>> {
    let all = || -> Result<Vec<Result<Number>>> {
        let mut line = std::borrow::Cow::from(line);
        for mark in [',', ' '].into_iter().filter(|_| reading == Reading::Guess) {
            line = ungrouped(&line, mark, false)?.map_or(line, Into::into);
        }
        let mut items = items_of(&line, false)?;
        // coreutils writes "836: 2 2 11 19".
        let colon = items.get(1).is_some_and(|item| item.after == ':');
        let mut sides = Vec::new();
        while let Some(start) = (1..items.len()).rfind(|&i| items[i].after == '=' || (colon && i == 1)) {
            let mut side = items.split_off(start);
            side[0].after = ' ';
            let spaced = side.len() > 1
                && side[1..].iter().all(|item| item.after == ' ' && matches!(item.value, Value::Product(_)));
            sides.push(side_of(side, if spaced { Reading::Factors } else { reading })?);
        }
        let first = side_of(items, if sides.is_empty() { reading } else { Reading::Guess })?;
        if sides.is_empty() {
            return Ok(first.into_iter().map(|written| written.number(control)).collect());
        }
        sides.push(first);
        Ok(vec![equation(sides, control)])
    };
    all().unwrap_or_else(|error| vec![Err(error)])
}

/// Factors the most factored side, and checks the others against it.
fn equation(sides: Vec<Vec<Written>>, control: &Control) -> Result<Number> {
    if sides.iter().any(|side| side.len() != 1) {
        bail!(Input, "each side of an equation must be one number");
    }
    let mut sides: Vec<Written> = sides.into_iter().flatten().collect();
    sides.sort_by_key(|side| if let Written::Product(_, product) = side { product.powers.len() } else { usize::MAX });
    let number = sides.pop().expect("two sides").number(control)?;
    for side in sides {
        let value = match side {
            Written::Product(column, product) => refuse_negative(&product, column).map(|()| product.value())?,
            other => value_of(&other.number(control)?.factors),
        };
        if value != value_of(&number.factors) {
            bail!(Input, "the two sides differ: correct one of them, or give just one");
        }
    }
    Ok(number)
}

/// What the items between two equals signs stand for.
fn side_of(items: Vec<Item>, reading: Reading) -> Result<Vec<Written>> {
    if let Some(item) = items.iter().skip(1).find(|item| item.after == ':') {
        return Err(fault(item.column, "':' belongs in braces, as in {2: 2, 11: 1}, or after the first number"));
    }
    if let Some(primes) = brackets::authors_pair(&items) {
        return brackets::read('[', primes, Reading::Factors);
    }
    let products: Option<Vec<&Product>> =
        items.iter().map(|item| if let Value::Product(p) = &item.value { Some(p) } else { None }).collect();
    let spaced = items.len() > 1 && items[1..].iter().all(|item| item.after == ' ');
    let is_product = |products: &Vec<&Product>| {
        let rising = products.is_sorted_by(|a, b| a.powers[0].0 <= b.powers[0].0);
        let primes = || {
            rising
                && products
                    .iter()
                    .all(|p| p.powers[0].0.bits() <= factoring::LONGEST_PRIME_BITS && is_prime(&p.powers[0].0))
        };
        spaced && !products.iter().any(|p| p.starred) && (products.iter().any(|p| p.raised) || primes())
    };
    match (reading, &products) {
        (Reading::Index | Reading::Factors, _) if items.iter().any(|item| !matches!(item.value, Value::Group(..))) => {
            brackets::read('[', &items, reading)
        }
        (Reading::Guess, Some(products)) if is_product(products) => brackets::read('[', &items, Reading::Factors),
        _ => brackets::list(&items, reading),
    }
}

impl Number {
    /// Reads one number in any form that `weirdnum check` takes, and factors it.
    ///
    /// ```
    /// use weirdnum::{Control, Number};
    /// let control = Control::new();
    /// for text in ["836", "2²·11·19", "[1^2, 1, -1]", "{2: 2, 11: 1, 19: 1}"] {
    ///     assert_eq!(Number::parse(text, &control)?.value(), 836);
    /// }
    /// # Ok::<(), weirdnum::Error>(())
    /// ```
    pub fn parse(text: &str, control: &Control) -> Result<Number> {
        one(text, Reading::Guess, control)
    }
}

/// The one number that `text` must hold.
pub fn one(text: &str, reading: Reading, control: &Control) -> Result<Number> {
    let mut numbers = super::rows::Entry::of_argument(text, reading)?.numbers(reading, control);
    match numbers.len() {
        1 => numbers.remove(0),
        count => bail!(Input, "one number is wanted here, and this holds {count}: write a product as 2^2*11*19"),
    }
}
