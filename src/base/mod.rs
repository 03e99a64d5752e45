//! What every other folder needs: errors, integers, the handle on a long call, threads, and checkpoints.

pub mod checkpoints;
pub mod control;
pub mod digest;
pub mod error;
pub mod getters;
#[cfg(feature = "fast-kernels")]
mod kernels;
pub mod machine;
pub mod narrow;
pub mod nat;
pub mod parallel;
pub mod progress;
pub mod stats;
