//! Numbers as people read and write them.

pub mod explain;
pub mod formats;
pub mod options;
pub mod parse;
pub mod printer;
pub mod read;
pub mod report;
mod stem;
mod svg;
pub mod totals;
