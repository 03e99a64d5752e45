//! Primes: tables, counts and searches. Nothing here knows of abundance.

pub mod batch;
pub mod cpu;
pub mod fermat;
pub mod hunt;
pub mod primality;
pub mod progression;
pub mod range;
mod remainder;
pub mod scan;
pub mod sieve;
pub mod stages;
pub mod table;
#[cfg(test)]
mod tests;
mod wheel;

pub use cpu::Cpu;
pub use primality::is_prime;
pub use scan::Scan;
pub use table::PrimeTable;
