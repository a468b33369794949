//! The envelope around the tree: a header that names the format and the length, and a checksum.

use std::io::{self, Read, Seek, SeekFrom, Write};

use crc32fast::Hasher;

use super::format::{BLOCK, MAGIC, VERSION};
use super::{LoadError, Reader, Writer};

/// The magic, the version, the file's length, and the checksum of those three.
const HEADER: usize = 24;
const CHECKSUM: usize = 4;

/// Writes the value that `save` produces, without copying it. `save` is called twice, first to learn the
/// length, which is returned.
pub fn write(sink: &mut dyn Write, save: impl Fn(&mut Writer) -> io::Result<()>) -> io::Result<u64> {
    let length = length(&save)?;
    sink.write_all(&header(VERSION, length))?;
    let mut writer = Writer::to(sink);
    save(&mut writer)?;
    let checksum = writer.checksum();
    sink.write_all(&checksum.to_le_bytes())?;
    Ok(length)
}

/// The bytes that [`write`] would produce, found without reading the long vectors.
pub fn length(save: impl Fn(&mut Writer) -> io::Result<()>) -> io::Result<u64> {
    let mut counter = Writer::counter();
    save(&mut counter)?;
    Ok((HEADER + CHECKSUM) as u64 + counter.length())
}

/// Verifies all of `source`, and only then lets `load` build a value from it, given the format's version.
pub fn read<T>(
    source: &mut (impl Read + Seek),
    load: impl FnOnce(&mut Reader, u32) -> Result<T, LoadError>,
) -> Result<T, LoadError> {
    let (version, length) = read_header(source)?;
    let body = length - (HEADER + CHECKSUM) as u64;
    verify_body(source, body)?;
    source.seek(SeekFrom::Start(HEADER as u64))?;
    let mut reader = Reader::new(source, body);
    let value = load(&mut reader, version)?;
    reader.finish()?;
    Ok(value)
}

pub(super) fn header(version: u32, length: u64) -> Vec<u8> {
    let mut header = [&MAGIC[..], &version.to_le_bytes(), &length.to_le_bytes()].concat();
    header.extend(crc32fast::hash(&header).to_le_bytes());
    header
}

/// Returns the version and the file's length. Bytes beyond it are ignored, so that a whole buffer may be passed.
fn read_header(source: &mut (impl Read + Seek)) -> Result<(u32, u64), LoadError> {
    let found = source.seek(SeekFrom::End(0))?;
    source.rewind()?;
    let mut bytes = [0; HEADER];
    let present = found.min(HEADER as u64) as usize;
    source.read_exact(&mut bytes[..present])?;
    if !MAGIC.starts_with(&bytes[..present.min(MAGIC.len())]) {
        return Err(LoadError::Foreign);
    }
    if present < HEADER {
        return Err(LoadError::Damaged("it is empty, or truncated inside its header"));
    }
    let version = u32::from_le_bytes(std::array::from_fn(|i| bytes[MAGIC.len() + i]));
    let expected = u64::from_le_bytes(std::array::from_fn(|i| bytes[MAGIC.len() + size_of::<u32>() + i]));
    if header(version, expected) != bytes || version == 0 || expected < (HEADER + CHECKSUM) as u64 {
        Err(LoadError::Damaged("its header is wrong"))
    } else if version > VERSION {
        Err(LoadError::Newer(version))
    } else if found < expected {
        Err(LoadError::Truncated { found, expected })
    } else {
        Ok((version, expected))
    }
}

fn verify_body(source: &mut impl Read, mut remaining: u64) -> Result<(), LoadError> {
    let mut hasher = Hasher::new();
    let mut block = [0; BLOCK];
    while remaining > 0 {
        let part = &mut block[..remaining.min(BLOCK as u64) as usize];
        source.read_exact(part)?;
        hasher.update(part);
        remaining -= part.len() as u64;
    }
    let mut stored = [0; CHECKSUM];
    source.read_exact(&mut stored)?;
    let intact = stored == hasher.finalize().to_le_bytes();
    if intact { Ok(()) } else { Err(LoadError::Damaged("its checksum does not match its contents")) }
}
