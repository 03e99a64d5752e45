//! Primitive abundant numbers (PAN) and primitive weird numbers (PWN): count, list, check, construct and prove them.
//!
//! ```
//! use weirdnum::{Class, Control, Kind, Number, Search, Space};
//!
//! let control = Control::new();
//! assert_eq!(Search::new(Kind::Pan, Space::new().factors(6)).count(&control)?, 265602);
//! assert_eq!(Number::parse("2^2*11*19", &control)?.class(&control)?, Class::Weird);
//! # Ok::<(), weirdnum::Error>(())
//! ```
//!
//! The library never prints and never exits. Every long call takes a [`Control`], which sets its threads, tells its
//! progress and cancels it. Large integers are those of the `rug` crate, re-exported as [`Integer`].
//!
//! | To | Use |
//! |---|---|
//! | count or list | [`Search`] in a [`Space`] |
//! | build a record | [`Construction`] |
//! | do either in a format, resumably or in shards | [`Job`] |
//! | read numbers | [`Number::parse`], [`Input`] |
//! | ask about one | [`Number::report`], [`Number::explain`], [`Certificate`] |

#![warn(missing_docs, clippy::missing_errors_doc, clippy::cast_possible_truncation)]
#![cfg_attr(test, allow(clippy::cast_possible_truncation))]

// Each module uses only those before it.
mod base;

mod primes;

mod number;

mod subset_sum;

mod space;

mod prune;

mod prefix;

mod routes;

mod plan;

mod run;

mod count;

mod list;

mod certificate;

mod construct;

mod text;

mod job;

#[cfg(test)]
mod testing;

pub use base::checkpoints::Shard;
pub use base::control::Control;
pub use base::error::{Error, Result};
pub use base::progress::readable_time;
pub use certificate::Certificate;
pub use construct::Construction;
pub use count::Tally;
pub use job::{AtomicFile, Found, Job, Numbers, Run, Status, Work};
pub use number::{Class, Number};
pub use plan::Estimate;
pub use rug::Integer;
pub use space::{Assumption, Kind, Outcome, Search, Space, Summary, TallyKey, option_table::Setting};
pub use subset_sum::witness::Witness;
pub use text::option_values::{read_integer, read_ratio, read_size};
pub use text::{explain::Explanation, formats::Format, parse::Reading, printer::Printer, read::Input, report::Report};
