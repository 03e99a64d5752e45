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

// Each module uses only those before it.
mod base;

mod primes;

mod number;

mod subset_sum;

mod tree;

mod search;

mod certificate;

mod job;

mod text;

#[cfg(test)]
mod testing;

pub use base::control::Control;
pub use base::error::{Error, Result};
pub use certificate::Certificate;
pub use number::Number;
pub use rug::Integer;
pub use search::{Search, construct::Construction};
pub use subset_sum::decide::Class;
pub use tree::{Kind, Space};

/// What this project's own program and Python package use. It is no part of the API, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::base::{error::io_error, nat::Nat, parallel::in_order_of as in_order};
    pub use crate::job::{AtomicFile, Folder, Job, Work, slurm, status};
    pub use crate::number::{Stored, index::Indexer};
    pub use crate::search::ledger::{Ledger, Shard};
    pub use crate::search::{
        Extras, construct::construct, count::count, list::list, list_numbers, refuse_undecided, tuning::Wishes,
    };
    pub use crate::text::explain::Explanation;
    pub use crate::text::formats::{FORMAT_NAMES, Format};
    pub use crate::text::report::{Known, Report, primality};
    pub use crate::text::rows::{Entry, Rows};
    pub use crate::text::{decode, parse, read_certificate, svg, totals};
    pub use crate::tree::space::SpaceOptions;
}
