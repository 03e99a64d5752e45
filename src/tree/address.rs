//! Addresses: places in tree order, and the intervals between them.
//!
//! A place is a path of steps. It need not lead to a node, and no price, cut or rule that skips a subtree changes its
//! meaning. The sieve and its terms are addressed alike, as the children of one node.

use crate::base::nat::Nat;
use crate::number::Factor;
use std::cmp::{Ordering, Reverse};
use std::fmt;

/// A prime's entry in the index sequence, if it is known. It saves counting again, and no comparison sees it.
#[derive(Clone, Copy, Debug, Default, Eq)]
pub struct Hint(pub Option<i64>);

impl PartialEq for Hint {
    fn eq(&self, _: &Hint) -> bool {
        true
    }
}

impl Ord for Hint {
    fn cmp(&self, _: &Hint) -> Ordering {
        Ordering::Equal
    }
}

impl PartialOrd for Hint {
    fn partial_cmp(&self, other: &Hint) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The things under a node m with last prime P, in tree order.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Step {
    /// The number m·p.
    Last(Reverse<Nat>),
    /// The number m·P.
    RepeatEnd,
    /// All under m·P.
    Repeat,
    /// All under m·p.
    Child(Nat, Hint),
    /// After everything.
    End,
}

impl Step {
    pub fn child(factor: &Factor) -> Step {
        Step::Child(factor.prime.clone(), Hint(factor.index))
    }
}

/// The place just before all that its steps lead to.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place(pub Vec<Step>);

impl Place {
    pub const START: Place = Place(Vec::new());

    pub fn end() -> Place {
        Place(vec![Step::End])
    }

    /// The place before `n` on a line of the integers below `length`.
    pub fn at(n: u64, length: u64) -> Place {
        match n {
            0 => Place::START,
            _ if n >= length => Place::end(),
            _ => Place(vec![Step::Child(n.into(), Hint(None))]),
        }
    }

    /// The inverse of [`Place::at`].
    pub fn number(&self, length: u64) -> u64 {
        match self.0.first() {
            Some(Step::Child(n, _)) => n.clamped().min(length),
            Some(Step::End) => length,
            _ => 0,
        }
    }
}

/// Written as `start`, `end`, or its steps: `2/^/11@1/<19` is before 2²·11·19, and `=` is a repeat that ends a number.
impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_empty() {
            return f.write_str("start");
        }
        for (depth, step) in self.0.iter().enumerate() {
            f.write_str(if depth == 0 { "" } else { "/" })?;
            match step {
                Step::Last(Reverse(prime)) => write!(f, "<{prime}"),
                Step::RepeatEnd => f.write_str("="),
                Step::Repeat => f.write_str("^"),
                Step::Child(prime, Hint(Some(index))) => write!(f, "{prime}@{index}"),
                Step::Child(prime, _) => write!(f, "{prime}"),
                Step::End => f.write_str("end"),
            }?;
        }
        Ok(())
    }
}

impl std::str::FromStr for Place {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Place, Self::Err> {
        let step = |text: &str| {
            Ok(match (text, text.strip_prefix('<'), text.split_once('@')) {
                ("=", ..) => Step::RepeatEnd,
                ("^", ..) => Step::Repeat,
                ("end", ..) => Step::End,
                (_, Some(prime), _) => Step::Last(Reverse(prime.parse()?)),
                (.., Some((prime, index))) => {
                    Step::Child(prime.parse()?, Hint(Some(index.parse().or(Err("not an index"))?)))
                }
                _ => Step::Child(text.parse()?, Hint(None)),
            })
        };
        if text == "start" { Ok(Place::START) } else { text.split('/').map(step).collect::<Result<_, _>>().map(Place) }
    }
}

impl serde::Serialize for Place {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> serde::Deserialize<'de> for Place {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Place, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}

/// All from one place up to another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interval {
    pub from: Place,
    pub to: Place,
}

impl Interval {
    pub fn whole() -> Interval {
        Interval { from: Place::START, to: Place::end() }
    }

    /// The integers in `range`, on a line of those below `length`.
    pub fn of(range: std::ops::Range<u64>, length: u64) -> Interval {
        Interval {
            from: Place::at(range.start, length),
            to: if range.end >= length { Place::end() } else { Place::at(range.end, length) },
        }
    }

    pub fn range(&self, length: u64) -> std::ops::Range<u64> {
        self.from.number(length)..self.to.number(length)
    }
}
