//! Numbers as people read and write them.

pub mod claim;
pub mod explain;
pub mod formats;
pub mod option_values;
pub mod parse;
mod prefix_cache;
pub mod printer;
mod prospects;
pub mod read;
pub mod report;
mod svg;
pub mod totals;
pub mod words;
