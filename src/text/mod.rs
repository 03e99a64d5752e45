//! Numbers as people read and write them.

mod decode;
pub mod explain;
pub mod formats;
pub mod parse;
pub mod report;
pub mod rows;
pub mod svg;
pub mod totals;

pub use decode::{decode, read_certificate};
