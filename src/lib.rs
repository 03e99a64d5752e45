pub mod base;
pub mod job;
pub mod number;
pub mod primes;
pub mod search;
pub mod subset_sum;
#[cfg(test)]
mod testing;
pub mod tree;
pub use base::{
    control::Control,
    error::{Error, Result},
};
