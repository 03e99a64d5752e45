//! Readers for the values of options.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use weirdnum::internal::{Shard, parse};
use weirdnum::{Format, Kind, Reading};

fn from_one_to(most: u32, text: &str) -> Result<u32, String> {
    let n = parse::integer(text).map_err(|error| error.to_string())?.clamped();
    u32::try_from(n).ok().filter(|n| (1..=most).contains(n)).ok_or_else(|| format!("give a number from 1 to {most}"))
}

pub fn threads(text: &str) -> Result<usize, String> {
    from_one_to(4096, text).map(|threads| threads as usize)
}

pub fn shards(text: &str) -> Result<u32, String> {
    from_one_to(Shard::MOST, text)
}

pub fn format() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(Format::NAMES).try_map(|name| name.parse::<Format>())
}

pub fn reading() -> impl TypedValueParser<Value = Reading> {
    PossibleValuesParser::new(["index", "factors", "values", "grouped"]).try_map(|name| name.parse::<Reading>())
}

pub fn kind() -> impl TypedValueParser<Value = Kind> {
    let (pan, pwn) = (PossibleValue::new("pan"), PossibleValue::new("pwn"));
    let names = [pan.aliases(["primitive-abundant", "PAN"]), pwn.aliases(["primitive-weird", "PWN"]), "weird".into()];
    PossibleValuesParser::new(names).try_map(|name| name.parse::<Kind>())
}
