//! The values of options, to and from text, for the program, the Python package and a stored job alike.

use super::parse::{integer, numeral, signed_integer, size};
use super::words::{excerpt, index_text, shortened};
use crate::base::error::{Error, Result, bail};
use crate::base::{control::Control, nat::Nat};
use crate::number::{Number, Ratio, StoredNumber};
use crate::space::{Abundances, Counts, TallyKey, option_table::OptionValue};
use rug::Integer;

/// Reads a whole number as options take it: `1e12`, `10^12`, `2**40` and `1_000_000` are all evaluated exactly.
///
/// ```
/// assert_eq!(weirdnum::read_integer("2**10 - 24")?, 1000);
/// # Ok::<(), weirdnum::Error>(())
/// ```
///
/// # Errors
/// [`Error::Input`] unless the text is one integer from 0 on.
pub fn read_integer(text: &str) -> Result<Integer> {
    integer(text).map(|n| n.integer())
}

/// Reads an amount of memory as bytes, with K, M, G or T for powers of 1000, and Ki to Ti for powers of 1024.
///
/// ```
/// assert_eq!(weirdnum::read_size("1.5G")?, 1_500_000_000);
/// # Ok::<(), weirdnum::Error>(())
/// ```
///
/// # Errors
/// [`Error::Input`] unless the text is an amount of a megabyte or more.
pub fn read_size(text: &str) -> Result<u64> {
    size(text)
}

/// Refuses two integers that are joined by a minus, where people may mean a range by that.
pub fn refuse_range_with_minus(text: &str) -> Result<()> {
    const MINUS: [char; 5] = ['-', '−', '–', '‐', '—'];
    let is_numeral = |side: &str, marks: &str| {
        side.trim()
            .trim_start_matches(MINUS)
            .trim_start_matches('+')
            .chars()
            .all(|c| c.is_ascii_digit() || marks.contains(c))
    };
    for (place, minus) in text.match_indices(MINUS) {
        let sides = [&text[..place], &text[place + minus.len()..]];
        let [Ok(first), Ok(second)] = sides.map(signed_integer) else { continue };
        // With an exponent, as in 1e6-1, only rising numbers look like a range.
        let marks = if first < second { "_,' .eE" } else { "_,' " };
        if sides.iter().all(|side| is_numeral(side, marks)) {
            let difference = first.clone() - &second;
            let [first, second, difference] = [first, second, difference].map(|n| shortened(&n));
            let text = excerpt(text);
            bail!(
                Input,
                "'{text}' is ambiguous: it may be the range {first}..{second}, or the difference {difference}"
            );
        }
    }
    Ok(())
}

impl OptionValue for Nat {
    /// An option that is too long to be a number is a bad option, and not a hard question.
    fn read(text: &str, _: &Control) -> Result<Nat> {
        integer(text).map_err(|error| Error::Input(error.to_string()))
    }

    fn text(&self) -> Option<String> {
        Some(self.to_string())
    }
}

fn whole<T: TryFrom<u64>>(text: &str, control: &Control) -> Result<T> {
    let too_large = || Error::Input(format!("it is too large: give a number below 2^{}", 8 * size_of::<T>()));
    Nat::read(text, control)?.word().and_then(|n| n.try_into().ok()).ok_or_else(too_large)
}

macro_rules! optional {
    ($($Type:ty: $read:expr),*) => {$(
        impl OptionValue for Option<$Type> {
            fn read(text: &str, control: &Control) -> Result<Self> {
                $read(text, control).map(Some)
            }

            fn text(&self) -> Option<String> {
                self.as_ref().map(ToString::to_string)
            }
        }
    )*};
}

optional!(u32: whole, u64: whole, Nat: Nat::read, String: |text: &str, _| Ok(text.into()), Counts: counts, Ratio: ratio);

/// The ends of `A`, `A..B` or `A..=B`. Those that are left out are `None`.
fn ends<T: Clone>(text: &str, end: impl Fn(&str) -> Result<T>) -> Result<[Option<T>; 2]> {
    let Some((low, high)) = text.split_once("..") else {
        return end(text).map(|only| [Some(only.clone()), Some(only)]);
    };
    let optional = |text: &str| (!text.trim().is_empty()).then(|| end(text)).transpose();
    Ok([optional(low)?, high.strip_prefix('=').map_or_else(|| optional(high), |high| end(high).map(Some))?])
}

fn counts(text: &str, control: &Control) -> Result<Counts> {
    let [least, most] = ends(text, |end| whole(end, control))?;
    Ok(Counts::between(least, most))
}

/// B and A of a ratio such as `3` or `3/2`, as the option `ratio` takes it.
///
/// ```
/// assert_eq!(weirdnum::read_ratio("13/2", &weirdnum::Control::new())?, (13, 2));
/// # Ok::<(), weirdnum::Error>(())
/// ```
///
/// # Errors
/// [`Error::Input`](crate::Error::Input) for any other text, and for a ratio that is not above 1 or not in lowest terms.
pub fn read_ratio(text: &str, control: &Control) -> Result<(u64, u64)> {
    let ratio = ratio(text, control).map_err(|error| error.at("`ratio`"))?;
    ratio.check().map(|()| (ratio.numerator, ratio.denominator))
}

fn ratio(text: &str, control: &Control) -> Result<Ratio> {
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    // A sum or a product next to the bar would have two readings.
    let is_plain = |side: &str| side.replace("**", "^").chars().all(|c| c.is_ascii_digit() || " _^eE".contains(c));
    if !is_plain(numerator) || !is_plain(denominator) {
        bail!(Input, "give a whole number such as 3, or a fraction in lowest terms such as 3/2");
    }
    Ok(Ratio { numerator: whole(numerator, control)?, denominator: whole(denominator, control)? })
}

impl OptionValue for Vec<TallyKey> {
    fn read(text: &str, _: &Control) -> Result<Self> {
        text.split(',').map(|name| name.trim().parse()).collect()
    }

    fn text(&self) -> Option<String> {
        (!self.is_empty()).then(|| self.iter().map(|key| key.name()).collect::<Vec<_>>().join(","))
    }
}

impl OptionValue for u32 {
    fn read(text: &str, control: &Control) -> Result<u32> {
        whole(text, control)
    }

    fn text(&self) -> Option<String> {
        (*self > 0).then(|| self.to_string())
    }
}

impl OptionValue for bool {
    fn read(text: &str, _: &Control) -> Result<bool> {
        if !text.is_empty() {
            bail!(Input, "it takes no value");
        }
        Ok(true)
    }

    fn text(&self) -> Option<String> {
        self.then(String::new)
    }
}

impl OptionValue for Vec<u64> {
    fn read(text: &str, control: &Control) -> Result<Vec<u64>> {
        if text.split(',').skip(1).any(|entry| entry.len() == 3 && entry.starts_with('0') && numeral::is_bare(entry)) {
            bail!(Input, "commas part its entries here, and cannot group digits: write 1000 or 1_000");
        }
        text.split(',').map(|entry| whole(entry, control)).collect()
    }

    fn text(&self) -> Option<String> {
        (!self.is_empty()).then(|| self.iter().map(u64::to_string).collect::<Vec<_>>().join(","))
    }
}

impl OptionValue for Option<Abundances> {
    fn read(text: &str, _: &Control) -> Result<Self> {
        let [low, high] = ends(text, |end| signed_integer(end).map_err(|error| Error::Input(error.to_string())))?;
        Ok(Some(Abundances::new(low, high)))
    }

    fn text(&self) -> Option<String> {
        self.as_ref().map(ToString::to_string)
    }
}

impl OptionValue for StoredNumber {
    fn read(text: &str, control: &Control) -> Result<StoredNumber> {
        // An option has no other option that says how to read it.
        let with_own_advice = |error: Error| match error.to_string().rsplit_once(": ") {
            Some((cause, advice)) if advice.contains("`reading") => {
                Error::Input(format!("{cause}: write a product as 2^2*11"))
            }
            _ => error,
        };
        Number::parse(text, control).map(StoredNumber).map_err(with_own_advice)
    }

    /// Indices that are known stay known, since counting up to them again may be out of reach.
    fn text(&self) -> Option<String> {
        let StoredNumber(number) = self;
        let indices: Option<Vec<i64>> = number.factors.iter().map(|factor| factor.index).collect();
        let signed =
            |indices: Vec<i64>| index_text(number, &indices).replacen('[', if indices[0] > 1 { "[+" } else { "[" }, 1);
        (!number.factors.is_empty()).then(|| indices.map_or_else(|| number.to_string(), signed))
    }
}
