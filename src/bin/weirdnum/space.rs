//! From the options of `count` and `list` to the library's search.

use crate::Context;
use crate::arguments::SpaceOptions;
use weirdnum::{Kind, Number, Result, Search};

pub fn start(text: Option<&str>, context: &Context) -> Result<Number> {
    text.map_or(Ok(Number::default()), |text| Number::parse(text, context.control()))
        .map_err(|error| error.at("--start"))
}

pub fn search(options: &SpaceOptions, context: &Context) -> Result<Search> {
    let space = weirdnum::internal::SpaceOptions {
        factors: options.factors,
        distinct: options.distinct,
        below: options.below.clone(),
        start: start(options.start.as_deref(), context)?,
        squarefree: options.squarefree,
        odd: options.odd,
        min_prime: options.min_prime.clone(),
        amplitude: options.amplitude.clone(),
        odd_powers: options.odd_powers.unwrap_or(0),
        with_perfect: options.with_perfect,
    };
    Ok(Search::new(options.kind, space.into_space()))
}

pub fn summary(count: i128, search: &Search, probable: bool) -> String {
    let name = match weirdnum::internal::Extras::kind_of(search) {
        Kind::Pan => "PAN",
        Kind::Pwn => "PWN",
        _ => "weird numbers",
    };
    format!("{count} {name}{}", if probable { "; primes past 2^64 are probable" } else { "" })
}
