//! Streams values out in the stored form.

use std::borrow::Borrow;
use std::io::{self, Write};

use crc32fast::Hasher;

use super::Stored;
use super::format::{BLOCK, Tag, WORD};

pub struct Writer<'a> {
    /// Without one, bytes are only counted.
    sink: Option<&'a mut dyn Write>,
    hasher: Hasher,
    length: u64,
}

impl<'a> Writer<'a> {
    pub(super) fn counter() -> Self {
        Self { sink: None, hasher: Hasher::new(), length: 0 }
    }

    pub(super) fn to(sink: &'a mut dyn Write) -> Self {
        Self { sink: Some(sink), ..Self::counter() }
    }

    pub(super) fn length(&self) -> u64 {
        self.length
    }

    pub(super) fn checksum(self) -> u32 {
        self.hasher.finalize()
    }

    pub(super) fn bytes(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.length += bytes.len() as u64;
        let Some(sink) = &mut self.sink else { return Ok(()) };
        self.hasher.update(bytes);
        sink.write_all(bytes)
    }

    pub(super) fn tag(&mut self, tag: Tag) -> io::Result<()> {
        self.bytes(&[tag as u8])
    }

    /// A tag, and the number or the length that follows it.
    pub(super) fn word(&mut self, tag: Tag, word: u64) -> io::Result<()> {
        self.tag(tag)?;
        self.bytes(&word.to_le_bytes())
    }

    /// A list of these `count` numbers.
    pub fn reals(&mut self, count: usize, mut reals: impl Iterator<Item = f64>) -> io::Result<()> {
        self.word(Tag::Reals, count as u64)?;
        if self.sink.is_none() {
            self.length += (count * WORD) as u64;
            return Ok(());
        }
        let mut block = [[0; WORD]; BLOCK / WORD];
        (0..count).step_by(block.len()).try_for_each(|_| {
            let filled =
                block.iter_mut().zip(&mut reals).map(|(bytes, real)| *bytes = real.to_le_bytes()).count();
            self.bytes(block[..filled].as_flattened())
        })
    }

    /// A list of these `count` items.
    pub fn list<T: Stored>(
        &mut self,
        count: usize,
        mut items: impl Iterator<Item: Borrow<T>>,
    ) -> io::Result<()> {
        self.word(Tag::List, count as u64)?;
        items.try_for_each(|item| item.borrow().save(self))
    }

    /// A record, whose entries `fields` writes.
    pub fn record(&mut self, fields: impl FnOnce(&mut Self) -> io::Result<()>) -> io::Result<()> {
        self.tag(Tag::Record)?;
        fields(self)?;
        self.bytes(&[0])
    }

    /// Starts an entry of a record; one value must follow.
    pub fn key(&mut self, key: &str) -> io::Result<()> {
        let length = u8::try_from(key.len()).ok().filter(|length| *length > 0);
        self.bytes(&[length.ok_or_else(|| io::Error::other("a key must have 1 to 255 bytes"))?])?;
        self.bytes(key.as_bytes())
    }

    pub fn field(&mut self, key: &str, value: &impl Stored) -> io::Result<()> {
        self.key(key)?;
        value.save(self)
    }
}
