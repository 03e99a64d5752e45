//! Plain twins and settings that the unit tests share.

use proptest::test_runner::{Config, RngSeed};
use std::sync::OnceLock;

include!("../tests/suite/seeded.rs");

pub const PLAIN_LIMIT: u64 = 20_000_000;

/// π(x) from the textbook sieve.
pub fn plain_pi(x: u64) -> u64 {
    static COUNTS: OnceLock<Vec<u32>> = OnceLock::new();
    let counts = COUNTS.get_or_init(|| {
        let mut counts = vec![1; PLAIN_LIMIT as usize + 1];
        counts[..2].fill(0);
        for n in 2..counts.len() {
            if counts[n] == 1 {
                counts.iter_mut().skip(n * n).step_by(n).for_each(|flag| *flag = 0);
            }
            counts[n] += counts[n - 1];
        }
        counts
    });
    counts[x as usize].into()
}
