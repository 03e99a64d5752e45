//! The lock that keeps two runs of one shard apart.
//!
//! It is held on a file of its own. On SMB a lock is mandatory, so a locked journal could not be read or written through
//! any other descriptor.

use crate::base::control::Control;
use crate::base::error::{Result, io_error};
use std::fs::{File, TryLockError};
use std::path::Path;
use std::time::{Duration, Instant};

/// A process that was killed keeps its lock until the system has freed its memory.
const PATIENCE: Duration = Duration::from_secs(5);
const RETRY_EVERY: Duration = Duration::from_millis(20);

/// Whether a file could be locked. The lock ends with the process, however that ends.
pub enum Lock {
    Held(File),
    Taken,
    /// The file system has no locks, as many on clusters have none.
    Unsupported(std::io::Error),
}

/// Locks the shard that has this journal.
pub fn lock_shard(journal: &Path, control: &Control) -> Result<Lock> {
    let deadline = Instant::now() + PATIENCE;
    let path = &journal.with_extension("lock");
    let file = File::options().create(true).append(true).open(path).map_err(io_error("write", path))?;
    loop {
        match file.try_lock() {
            Ok(()) => return Ok(Lock::Held(file)),
            Err(TryLockError::Error(fault)) => return Ok(Lock::Unsupported(fault)),
            Err(TryLockError::WouldBlock) if Instant::now() >= deadline => return Ok(Lock::Taken),
            Err(TryLockError::WouldBlock) => control.check()?,
        }
        std::thread::sleep(RETRY_EVERY);
    }
}
