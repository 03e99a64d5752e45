//! Readers for the values of options.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use weirdnum::internal::{FORMAT_NAMES, Format, Shard, parse};
use weirdnum::{Integer, Kind};

pub fn integer(text: &str) -> Result<Integer, String> {
    parse::integer(text).map(|n| n.integer()).map_err(|error| error.to_string())
}

pub fn whole<T: TryFrom<u64>>(text: &str) -> Result<T, String> {
    let too_large = || format!("it is too large: give a number below 2^{}", 8 * size_of::<T>());
    integer(text)?.to_u64().and_then(|n| n.try_into().ok()).ok_or_else(too_large)
}

fn from_one_to(most: u32, text: &str) -> Result<u32, String> {
    integer(text)?.to_u32().filter(|n| (1..=most).contains(n)).ok_or_else(|| format!("give a number from 1 to {most}"))
}

pub fn threads(text: &str) -> Result<usize, String> {
    from_one_to(4096, text).map(|threads| threads as usize)
}

pub fn shards(text: &str) -> Result<u32, String> {
    from_one_to(Shard::MOST, text)
}

/// Bytes, with K, M, G or T for powers of 1000, and Ki to Ti for powers of 1024.
pub fn size(text: &str) -> Result<u64, String> {
    let lower = text.trim().to_lowercase();
    let rest = lower.trim_end_matches('b');
    let (rest, base) = rest.strip_suffix('i').map_or((rest, 1000u64), |rest| (rest, 1024));
    let unit =
        ['k', 'm', 'g', 't'].into_iter().zip(1..).find_map(|(unit, power)| Some((rest.strip_suffix(unit)?, power)));
    let bytes = match unit {
        Some((amount, power)) => {
            amount.trim().parse::<f64>().ok().map(|amount| (amount * base.pow(power) as f64) as u64)
        }
        None => whole(rest).ok(),
    };
    bytes.filter(|&bytes| bytes >= 1_000_000).ok_or_else(|| "give at least a megabyte, as in 500M or 4G".into())
}

pub fn format() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(FORMAT_NAMES).try_map(|name| name.parse::<Format>())
}

pub fn reading() -> impl TypedValueParser<Value = parse::Reading> {
    PossibleValuesParser::new(["index", "factors", "values"]).try_map(|name| name.parse::<parse::Reading>())
}

pub fn kind() -> impl TypedValueParser<Value = Kind> {
    let (pan, pwn) = (PossibleValue::new("pan"), PossibleValue::new("pwn"));
    let names = [pan.aliases(["primitive-abundant", "PAN"]), pwn.aliases(["primitive-weird", "PWN"]), "weird".into()];
    PossibleValuesParser::new(names).try_map(|name| name.parse::<Kind>())
}
