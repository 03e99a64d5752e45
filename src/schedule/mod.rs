//! Units of work: how a route is cut into them, which shard gets them, and their run on threads.

pub mod assign_shards;
mod forecast;
mod run;
pub mod tuning;

pub use run::{Order, Pace, WorkItem, route_items, run, run_in_batches};
