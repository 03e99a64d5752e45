//! Where a long search for a prime notes its progress, so that a job need not test a candidate twice.

use super::error::Result;
use std::ops::Range;

/// Places of a progression that are all tested, with those among them that passed.
pub type Tested = (Range<u64>, Vec<u64>);

pub trait Notebook: Send + Sync + std::fmt::Debug {
    /// All that is on record for the progression of this name, also from other shards.
    fn recall(&self, name: &str) -> Result<Vec<Tested>>;

    fn note(&self, name: &str, tested: &Tested) -> Result<()>;

    /// Whether the `group`-th part of a search is this shard's to test first. `None` if no other shard shares it.
    fn owns(&self, group: u64) -> Option<bool>;
}
