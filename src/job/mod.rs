//! Jobs: a folder that keeps the results of units, so that work survives a crash and spreads over machines.
//!
//! `docs/jobs.md` describes the folder.

mod files;
mod folder;
mod journal;
mod run;
pub mod slurm;
pub mod status;

pub use files::AtomicFile;
pub use folder::{Folder, Work};
pub use run::Job;
