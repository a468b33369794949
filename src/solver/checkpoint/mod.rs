//! Saving a run to a file or to memory, and loading it again.

mod atomic;
mod checks;
mod contents;
mod describe;
mod exact;
mod rebuild;
mod resume;
mod search;

use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter, Cursor, Write};
use std::path::Path;

use super::Solver;
use super::error::{Error, ErrorKind};
use crate::store::{self, LoadError};
use contents::Contents;

/// Larger makes fewer system calls, and is allocated for every save and load.
const BUFFER_BYTES: usize = 1 << 16;

pub fn save_file(path: &Path, solver: &Solver) -> Result<(), Error> {
    let contents = Contents::of(solver)?;
    atomic::replace(path, |file| {
        let mut sink = BufWriter::with_capacity(BUFFER_BYTES, file);
        store::write(&mut sink, |writer| contents.save(writer))?;
        sink.flush()
    })
    .map_err(|cause| {
        Error::new(ErrorKind::File, format!("cannot save to {path:?}: {cause}; what was there is unchanged"))
    })
}

pub fn load_file(path: &Path) -> Result<Solver, Error> {
    let load = || {
        // Opening a pipe would wait for ever.
        require_plain_file(&fs::metadata(path)?)?;
        store::read(&mut BufReader::with_capacity(BUFFER_BYTES, File::open(path)?), contents::load)
    };
    load().map_err(|cause| refusal(&format!("{path:?}"), &cause))
}

/// The length of the checkpoint in bytes.
pub fn size(solver: &Solver) -> Result<usize, Error> {
    let contents = Contents::of(solver)?;
    let length = store::length(|writer| contents.save(writer)).expect("counting bytes does not fail");
    Ok(usize::try_from(length).unwrap_or(usize::MAX))
}

/// Returns the length. A buffer that is too small is left as it was, for it may hold the last checkpoint.
pub fn save_memory(solver: &Solver, mut buffer: &mut [u8]) -> Result<usize, Error> {
    let (needed, capacity, contents) = (size(solver)?, buffer.len(), Contents::of(solver)?);
    if needed <= capacity && store::write(&mut buffer, |writer| contents.save(writer)).is_ok() {
        return Ok(needed);
    }
    let message = format!("the checkpoint takes {needed} bytes, and the buffer has {capacity}");
    Err(Error::new(ErrorKind::Argument, message))
}

pub fn load_memory(bytes: &[u8]) -> Result<Solver, Error> {
    store::read(&mut Cursor::new(bytes), contents::load)
        .map_err(|cause| refusal("the checkpoint in memory", &cause))
}

fn refusal(source: &str, cause: &LoadError) -> Error {
    let kind = match cause {
        // Programs take this kind for "there is none yet", start afresh, and save over the path.
        LoadError::Io(cause) if is_missing(cause) => ErrorKind::File,
        LoadError::OutOfMemory => ErrorKind::Memory,
        _ => ErrorKind::Checkpoint,
    };
    Error::new(kind, format!("cannot load {source}: {cause}"))
}

fn is_missing(cause: &io::Error) -> bool {
    matches!(cause.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory)
}

fn require_plain_file(metadata: &fs::Metadata) -> io::Result<()> {
    if metadata.is_file() { Ok(()) } else { Err(io::Error::other("it is a folder or a device, not a file")) }
}
