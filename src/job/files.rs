//! Files that appear whole or not at all.

use crate::base::error::{Result, io_error};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// The names of unfinished files begin with this.
pub const UNFINISHED: &str = ".weirdnum-";

/// A file that is written under another name, and takes its own only when finished. Until then the old one stands.
pub struct AtomicFile {
    target: PathBuf,
    file: Destination,
}

enum Destination {
    Temporary(NamedTempFile),
    /// A device or a pipe, which has no content to lose and must not be replaced.
    Stream(File),
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Makes a new name durable. Some file systems cannot sync a folder, and nothing more can be done on those.
pub fn sync_folder(folder: &Path) {
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
}

impl AtomicFile {
    pub fn create(path: &Path) -> Result<AtomicFile> {
        AtomicFile::open(path).map_err(io_error("write", path))
    }

    fn open(path: &Path) -> io::Result<AtomicFile> {
        let old = fs::metadata(path).ok();
        if let Some(old) = &old {
            // This fails on a folder, and on a file that the user may not write.
            let file = File::options().write(true).open(path)?;
            if !old.is_file() {
                return Ok(AtomicFile { target: path.into(), file: Destination::Stream(file) });
            }
        }
        // A link stays a link.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        let create = |name: &Path| File::options().write(true).create_new(true).open(name);
        let file = tempfile::Builder::new().prefix(UNFINISHED).make_in(folder_of(&target), create)?;
        old.map_or(Ok(()), |old| file.as_file().set_permissions(old.permissions()))?;
        Ok(AtomicFile { target, file: Destination::Temporary(file) })
    }

    /// The name to remove if the process must end before the file is finished or dropped.
    pub fn temporary_name(&self) -> Option<&Path> {
        match &self.file {
            Destination::Temporary(file) => Some(file.path()),
            Destination::Stream(_) => None,
        }
    }

    pub fn finish(self) -> Result<()> {
        self.persist(true)
    }

    fn persist(self, replace: bool) -> Result<()> {
        let Destination::Temporary(file) = self.file else { return Ok(()) };
        file.as_file().sync_all().map_err(io_error("write", &self.target))?;
        match if replace { file.persist(&self.target) } else { file.persist_noclobber(&self.target) } {
            Err(fault) if replace || fault.error.kind() != io::ErrorKind::AlreadyExists => {
                return Err(io_error("write", &self.target)(fault.error));
            }
            _ => sync_folder(folder_of(&self.target)),
        }
        Ok(())
    }

    /// Writes a whole file. Without `replace`, the first of several writers wins.
    pub fn put(path: &Path, content: &[u8], replace: bool) -> Result<()> {
        let mut file = AtomicFile::create(path)?;
        file.write_all(content).map_err(io_error("write", path))?;
        file.persist(replace)
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.file {
            Destination::Temporary(file) => file.as_file_mut().write(bytes),
            Destination::Stream(file) => file.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
