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
pub use job::AtomicFile;
pub use number::{Class, Number};
pub use rug::Integer;
pub use search::{Search, construct::Construction};
pub use text::{explain::Explanation, formats::Format, parse::Reading, read::Input, report::Report};
pub use tree::{Kind, Space};

/// What this project's own program and Python package use. It is no part of the API, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::base::{error::io_error, nat::Nat};
    pub use crate::job::{Folder, Job, Work, slurm, status};
    pub use crate::number::Stored;
    pub use crate::search::ledger::{Ledger, Shard};
    pub use crate::search::{
        Extras, construct::construct, count::count, list::list, list_numbers, refuse_undecided, tuning::Wishes,
    };
    pub use crate::text::{parse, totals};
    pub fn write(
        format: crate::Format,
        number: &crate::Number,
        out: &mut String,
        control: &crate::Control,
    ) -> crate::Result<()> {
        format.write(number, out, control)
    }
    pub use crate::tree::space::SpaceOptions;
}
