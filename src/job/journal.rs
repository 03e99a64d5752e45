//! A shard's journal: a file that only grows, with one checksummed record on each line.
//!
//! ```text
//! CHECKSUM job FINGERPRINT
//! CHECKSUM unit NUMBER COST MILLISECONDS RESULT
//! CHECKSUM end UNITS
//! ```
//!
//! A record counts only if its whole line is there and its checksum holds, which makes each write atomic.
//! The checksums of `unit` and `end` cover the fingerprint too, so another job's records can never be added in.

use crate::base::error::{Result, bail, io_error};
use crate::search::ledger::Shard;
use sha2::{Digest, Sha256};
use std::collections::HashMap;
use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

pub fn file_of(folder: &Path, shard: Shard) -> PathBuf {
    folder.join(format!("shard-{}-of-{}.log", shard.number, shard.of))
}

fn checksum(fingerprint: &str, body: &[u8]) -> String {
    let salt = if body.starts_with(b"job ") { "" } else { fingerprint };
    let digest = Sha256::new().chain_update(salt).chain_update(body).finalize();
    format!("{:016x}", u64::from_be_bytes(digest[..8].try_into().expect("eight bytes")))
}

pub fn line(fingerprint: &str, body: &str) -> String {
    format!("{} {body}\n", checksum(fingerprint, body.as_bytes()))
}

/// The record on a whole line, if its checksum holds.
fn body<'a>(fingerprint: &str, line: &'a [u8]) -> Option<&'a str> {
    let (stated, body) = std::str::from_utf8(line).ok()?.trim_end_matches(['\n', '\r']).split_once(' ')?;
    (stated == checksum(fingerprint, body.as_bytes())).then_some(body)
}

/// Where a unit's record lies.
#[derive(Clone, Copy)]
pub struct Place {
    pub shard: Shard,
    pub offset: u64,
    pub length: u64,
}

impl Place {
    /// The unit's result, checked once more.
    pub fn read(self, folder: &Path, fingerprint: &str) -> Result<String> {
        let (path, mut line) = (file_of(folder, self.shard), vec![0; self.length as usize]);
        let read = |mut file: File| file.seek(SeekFrom::Start(self.offset)).and_then(|_| file.read_exact(&mut line));
        File::open(&path).and_then(read).map_err(io_error("read", &path))?;
        match body(fingerprint, &line).and_then(|body| body.splitn(5, ' ').nth(4)) {
            Some(result) => Ok(result.into()),
            None => bail!(Failed, "{} changed while it was read: run the command again", path.display()),
        }
    }
}

/// What one journal holds, as far as it has been read.
#[derive(Default)]
pub struct Contents {
    pub units: HashMap<u64, Place>,
    pub end: Option<u64>,
    pub cost: f64,
    pub milliseconds: u64,
    /// The numbers of the lines that failed their checksums.
    pub damaged: Vec<u64>,
    /// The bytes and the number of the whole lines. Anything after them is a torn record.
    pub length: u64,
    lines: u64,
}

impl Contents {
    /// Reads on from where the last call ended. A missing file is an empty one.
    pub fn read_on(&mut self, folder: &Path, shard: Shard, fingerprint: &str) -> Result<()> {
        let path = file_of(folder, shard);
        let mut file = match File::open(&path) {
            Err(fault) if fault.kind() == std::io::ErrorKind::NotFound => return Ok(()),
            file => BufReader::new(file.map_err(io_error("read", &path))?),
        };
        file.seek(SeekFrom::Start(self.length)).map_err(io_error("read", &path))?;
        let mut line = Vec::new();
        while file.read_until(b'\n', &mut line).map_err(io_error("read", &path))? > 0 && line.ends_with(b"\n") {
            let body = body(fingerprint, &line);
            if body.and_then(|body| body.strip_prefix("job ")).is_some_and(|stated| stated != fingerprint) {
                bail!(
                    Failed,
                    "{} belongs to another job or tuning: remove it, and run that shard in a copy of this folder",
                    path.display()
                );
            }
            self.lines += 1;
            let place = Place { shard, offset: self.length, length: line.len() as u64 };
            if body.and_then(|body| self.take(body, place)).is_none() {
                self.damaged.push(self.lines);
            }
            self.length += line.len() as u64;
            line.clear();
        }
        Ok(())
    }

    pub fn take(&mut self, body: &str, place: Place) -> Option<()> {
        let mut words = body.splitn(5, ' ');
        let kind = words.next()?;
        let mut number = || words.next()?.parse::<u64>().ok();
        match kind {
            "job" => {}
            "end" => self.end = Some(number()?),
            "unit" => {
                let (unit, cost, milliseconds) = (number()?, number()?, number()?);
                self.milliseconds += milliseconds;
                if self.units.insert(unit, place).is_none() {
                    self.cost += cost as f64;
                }
            }
            _ => return None,
        }
        Some(())
    }
}
