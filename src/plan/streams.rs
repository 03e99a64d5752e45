//! The names of a search's streams, as job folders have them.
//!
//! A name holds all that the stream's records depend on, so records of one name can always be combined. Stored jobs have these
//! names, so none may change.

use super::Plan;
use crate::base::checkpoints::{Stream, unreadable};
use crate::base::{digest, error::Result, nat::Nat};
use crate::primes::prime_count::BatchPart;
use crate::routes::RouteName;
use std::fmt;

/// What the walk and the batch of a large count must agree on: which bounds the walk leaves to the batch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Basis {
    /// T.
    pub table_limit: u64,
    /// Of the bounds above T.
    pub checksum: u64,
}

#[derive(Clone, Debug, PartialEq)]
pub enum StreamName {
    /// The whole search along a route, as in `families`. In a count with a batch it is `tree-T-CHECKSUM-families`.
    Walk { route: RouteName, basis: Option<Basis> },
    /// The sieve or the terms of that batch, as in `sieve-T-CHECKSUM-Z`.
    Batch { part: BatchPart, basis: Basis, sieve_limit: u64 },
    /// The walk that gathers the bounds above T, as in `bounds-T-families`.
    Bounds { table_limit: u64, route: RouteName },
    /// One round of a list of the least numbers, as in `tree-from-DIGEST-to-BOUND-window`. The digest is that of its lower
    /// bound. The last round of a space that has a bound of its own goes to `end`.
    Round { from: String, below: Option<Nat>, route: RouteName },
    /// It has one record if the space was shown to have no number from a bound on: `none-from-DIGEST`.
    Exhausted { from: String },
    /// It has one record once all rounds are done: `least`.
    Least,
}

impl StreamName {
    /// The stream of a plan's walk.
    pub fn of_walk(plan: &Plan, basis: Option<Basis>) -> StreamName {
        StreamName::Walk { route: plan.name, basis }
    }

    pub fn of_bounds(plan: &Plan, table_limit: u64) -> StreamName {
        StreamName::Bounds { table_limit, route: plan.name }
    }

    /// How the lower bound of a round is named.
    pub fn digest_of(from: &Nat) -> String {
        digest::short(from.to_string())
    }

    pub fn stream(&self) -> Stream {
        Stream::new(self.to_string())
    }

    /// The route whose addresses it has.
    pub fn route(&self) -> Option<RouteName> {
        match *self {
            StreamName::Walk { route, .. } | StreamName::Bounds { route, .. } | StreamName::Round { route, .. } => {
                Some(route)
            }
            StreamName::Batch { .. } | StreamName::Exhausted { .. } | StreamName::Least => None,
        }
    }

    /// The name of a stream that a job's set-up holds.
    pub fn of(stream: &Stream) -> Result<StreamName> {
        StreamName::parse(&stream.name).ok_or_else(|| unreadable("a kind of work"))
    }

    /// `None` for any name that a search does not print.
    pub fn parse(name: &str) -> Option<StreamName> {
        let basis = |table_limit: &str, checksum: &str| {
            Some(Basis { table_limit: table_limit.parse().ok()?, checksum: u64::from_str_radix(checksum, 16).ok()? })
        };
        let route = |ending: &[&str]| match ending {
            [] => Some(RouteName::Tree),
            [route] => RouteName::parse(route),
            _ => None,
        };
        let parsed = match name.split('-').collect::<Vec<_>>()[..] {
            ["least"] => StreamName::Least,
            [route] => StreamName::Walk { route: RouteName::parse(route)?, basis: None },
            ["none", "from", from] => StreamName::Exhausted { from: from.into() },
            ["tree", "from", from, "to", below, ref ending @ ..] => {
                let below = if below == "end" { None } else { Some(below.parse().ok()?) };
                StreamName::Round { from: from.into(), below, route: route(ending)? }
            }
            ["tree", table_limit, checksum, ref ending @ ..] => {
                StreamName::Walk { route: route(ending)?, basis: Some(basis(table_limit, checksum)?) }
            }
            ["bounds", table_limit, ref ending @ ..] => {
                StreamName::Bounds { table_limit: table_limit.parse().ok()?, route: route(ending)? }
            }
            [part @ ("sieve" | "terms"), table_limit, checksum, sieve_limit] => StreamName::Batch {
                part: if part == "sieve" { BatchPart::Sieve } else { BatchPart::Terms },
                basis: basis(table_limit, checksum)?,
                sieve_limit: sieve_limit.parse().ok()?,
            },
            _ => return None,
        };
        // Records are found by their names, so each stream has just one spelling.
        (parsed.to_string() == name).then_some(parsed)
    }
}

impl fmt::Display for Basis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{:016x}", self.table_limit, self.checksum)
    }
}

impl fmt::Display for StreamName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // The names are from a time when the tree was the only route. Any other is added at the end.
        let ending = match self.route() {
            None | Some(RouteName::Tree) => String::new(),
            Some(route) => format!("-{route}"),
        };
        match self {
            StreamName::Walk { route, basis: None } => write!(f, "{route}"),
            StreamName::Walk { basis: Some(basis), .. } => write!(f, "tree-{basis}{ending}"),
            StreamName::Batch { part: BatchPart::Sieve, basis, sieve_limit } => {
                write!(f, "sieve-{basis}-{sieve_limit}")
            }
            StreamName::Batch { part: BatchPart::Terms, basis, sieve_limit } => {
                write!(f, "terms-{basis}-{sieve_limit}")
            }
            StreamName::Bounds { table_limit, .. } => write!(f, "bounds-{table_limit}{ending}"),
            StreamName::Round { from, below: Some(below), .. } => write!(f, "tree-from-{from}-to-{below}{ending}"),
            StreamName::Round { from, below: None, .. } => write!(f, "tree-from-{from}-to-end{ending}"),
            StreamName::Exhausted { from } => write!(f, "none-from-{from}"),
            StreamName::Least => f.write_str("least"),
        }
    }
}

#[cfg(test)]
#[test]
fn every_stored_name_is_read_and_no_other() {
    for (name, route) in [
        ("tree", Some("tree")),
        ("phi", Some("phi")),
        ("tree-300-00c0ffee00c0ffee", Some("tree")),
        ("tree-300-00c0ffee00c0ffee-families", Some("families")),
        ("sieve-300-00c0ffee00c0ffee-2000", None),
        ("terms-300-00c0ffee00c0ffee-2000", None),
        ("bounds-300", Some("tree")),
        ("bounds-300-families", Some("families")),
        ("tree-from-ab12-to-1000-window", Some("window")),
        ("tree-from-ab12-to-end", Some("tree")),
        ("none-from-ab12", None),
        ("least", None),
    ] {
        assert_eq!(StreamName::parse(name).expect(name).route().map(RouteName::as_str), route);
    }
    for name in
        ["", "forest", "tree-300", "tree-300-c0ffee", "bounds-300-tree", "tree-from-ab12-to-x", "phi-phi", "number"]
    {
        assert_eq!(StreamName::parse(name), None, "{name}");
    }
}
