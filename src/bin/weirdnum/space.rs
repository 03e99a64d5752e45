//! From the options of `count` and `list` to the library's search.

use crate::Context;
use crate::arguments::SpaceOptions;
use weirdnum::{Kind, Number, Result, Search, Space};

pub fn start(text: Option<&str>, context: &Context) -> Result<Number> {
    text.map_or(Ok(Number::default()), |text| Number::parse(text, context.control()))
        .map_err(|error| error.at("--start"))
}

fn given<T>(space: Space, value: Option<T>, set: impl FnOnce(Space, T) -> Space) -> Space {
    if let Some(value) = value { set(space, value) } else { space }
}

pub fn search(options: &SpaceOptions, context: &Context) -> Result<Search> {
    let mut space = Space::new().start(start(options.start.as_deref(), context)?).amplitude(&options.amplitude);
    space = given(space, options.factors, Space::factors);
    space = given(space, options.distinct, Space::distinct);
    space = given(space, options.below.clone(), Space::below);
    space = given(space, options.min_prime.clone(), Space::min_prime);
    space = given(space, options.odd_powers, Space::odd_powers);
    let flags: [(_, fn(Space) -> Space); 3] = [
        (options.squarefree, Space::squarefree),
        (options.odd, Space::odd),
        (options.with_perfect, Space::with_perfect),
    ];
    Ok(Search::new(
        options.kind,
        flags.into_iter().fold(space, |space, (wanted, set)| if wanted { set(space) } else { space }),
    ))
}

pub fn plural(kind: Kind) -> &'static str {
    match kind {
        Kind::Pan => "PAN",
        Kind::Pwn => "PWN",
        _ => "weird numbers",
    }
}
