//! Streams values in from the stored form. No length is believed beyond the bytes that are really there.

use std::io::{self, Read};

use super::format::{BLOCK, Tag, WORD};
use super::{LoadError, Stored};

/// Deeper than any state nests, and shallow enough that skipping cannot overflow the stack.
const DEEPEST: usize = 64;

pub struct Reader<'a> {
    source: &'a mut dyn Read,
    remaining: u64,
    /// A tag that was looked at, and not yet taken.
    peeked: Option<Tag>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(source: &'a mut dyn Read, length: u64) -> Self {
        Self { source, remaining: length, peeked: None }
    }

    pub(super) fn finish(self) -> Result<(), LoadError> {
        if self.remaining == 0 { Ok(()) } else { Err(LoadError::inconsistent("data follows the last field")) }
    }

    fn require_bytes(&self, count: u64) -> Result<(), LoadError> {
        if count <= self.remaining {
            Ok(())
        } else {
            Err(LoadError::inconsistent("a value runs past the end"))
        }
    }

    fn fill(&mut self, bytes: &mut [u8]) -> Result<(), LoadError> {
        self.require_bytes(bytes.len() as u64)?;
        self.remaining -= bytes.len() as u64;
        Ok(self.source.read_exact(bytes)?)
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N], LoadError> {
        let mut bytes = [0; N];
        self.fill(&mut bytes)?;
        Ok(bytes)
    }

    pub(super) fn peek(&mut self) -> Result<Tag, LoadError> {
        if self.peeked.is_none() {
            self.peeked = Tag::from_byte(self.array::<1>()?[0]);
        }
        self.peeked.ok_or_else(|| LoadError::inconsistent("a value has an unknown type"))
    }

    /// For a type that has two stored forms.
    pub fn is_at_record(&mut self) -> Result<bool, LoadError> {
        Ok(self.peek()? == Tag::Record)
    }

    pub(super) fn tag(&mut self, expected: Tag) -> Result<(), LoadError> {
        let found = self.peek()?;
        self.peeked = None;
        if found == expected {
            return Ok(());
        }
        Err(LoadError::inconsistent(format!("the type is {found:?} where {expected:?} belongs")))
    }

    pub(super) fn word(&mut self, tag: Tag) -> Result<u64, LoadError> {
        self.tag(tag)?;
        Ok(u64::from_le_bytes(self.array()?))
    }

    /// The length of a sequence whose items take at least `item_bytes` each.
    pub(super) fn length(&mut self, tag: Tag, item_bytes: usize) -> Result<usize, LoadError> {
        let length = self.word(tag)?;
        self.require_bytes(length.saturating_mul(item_bytes as u64))?;
        usize::try_from(length).map_err(|_| LoadError::OutOfMemory)
    }

    pub(super) fn text(&mut self, length: usize) -> Result<String, LoadError> {
        let mut bytes = with_room(length)?;
        bytes.resize(length, 0);
        self.fill(&mut bytes)?;
        String::from_utf8(bytes).map_err(|_| LoadError::inconsistent("a text is not UTF-8"))
    }

    pub(super) fn reals(&mut self) -> Result<Vec<f64>, LoadError> {
        self.reals_into(with_room, Vec::extend_from_slice)
    }

    /// Reads reals into what `make` gives for their number.
    pub fn reals_into<T>(
        &mut self,
        make: impl FnOnce(usize) -> Result<T, LoadError>,
        append: impl Fn(&mut T, &[f64]),
    ) -> Result<T, LoadError> {
        let length = self.length(Tag::Reals, WORD)?;
        let (mut reals, mut bytes, mut block) =
            (make(length)?, [[0; WORD]; BLOCK / WORD], [0.0; BLOCK / WORD]);
        for start in (0..length).step_by(block.len()) {
            let count = block.len().min(length - start);
            self.fill(bytes[..count].as_flattened_mut())?;
            block
                .iter_mut()
                .zip(&bytes[..count])
                .for_each(|(real, bytes)| *real = f64::from_le_bytes(*bytes));
            append(&mut reals, &block[..count]);
        }
        Ok(reals)
    }

    /// Memory grows with the items that are read, since one may be far larger than its stored form.
    pub(super) fn list<T: Stored>(&mut self) -> Result<Vec<T>, LoadError> {
        let mut items = Vec::new();
        for _ in 0..self.length(Tag::List, 1)? {
            items.try_reserve(1).map_err(|_| LoadError::OutOfMemory)?;
            items.push(T::load(self)?);
        }
        Ok(items)
    }

    /// Reads a record. For each key, `field` must load or skip one value.
    pub fn record(
        &mut self,
        mut field: impl FnMut(&str, &mut Self) -> Result<(), LoadError>,
    ) -> Result<(), LoadError> {
        self.tag(Tag::Record)?;
        while let [length @ 1..=u8::MAX] = self.array()? {
            let key = self.text(length.into())?;
            field(&key, self).map_err(|error| error.inside(&key))?;
        }
        Ok(())
    }

    /// Reads a record of one entry. `variant` loads it, or gives `None` for a name that it does not know.
    pub fn variant<T>(
        &mut self,
        variant: impl Fn(&str, &mut Self) -> Result<Option<T>, LoadError>,
    ) -> Result<T, LoadError> {
        let mut value = None;
        self.record(|name, reader| match variant(name, reader)?.map(|loaded| value.replace(loaded)) {
            Some(None) => Ok(()),
            Some(Some(_)) => Err(LoadError::inconsistent("there are two variants")),
            None => Err(LoadError::inconsistent("this release has no such variant")),
        })?;
        value.ok_or_else(|| LoadError::inconsistent("the variant is missing"))
    }

    /// Loads a record's field into `slot`, which must still be empty.
    pub fn once<T: Stored>(&mut self, slot: &mut Option<T>) -> Result<(), LoadError> {
        match slot.replace(T::load(self)?) {
            None => Ok(()),
            Some(_) => Err(LoadError::inconsistent("the field appears twice")),
        }
    }

    /// Passes over a value: one that an earlier release needed, or a later one added.
    pub fn skip(&mut self) -> Result<(), LoadError> {
        self.skip_within(DEEPEST)
    }

    fn skip_within(&mut self, levels: usize) -> Result<(), LoadError> {
        let levels = levels.checked_sub(1).ok_or_else(|| LoadError::inconsistent("it nests too deeply"))?;
        match self.peek()? {
            Tag::Nothing => self.tag(Tag::Nothing),
            tag @ (Tag::Natural | Tag::Integer | Tag::Real) => self.word(tag).map(drop),
            Tag::Text => self.skip_sequence(Tag::Text, 1),
            Tag::Reals => self.skip_sequence(Tag::Reals, WORD),
            Tag::List => (0..self.length(Tag::List, 1)?).try_for_each(|_| self.skip_within(levels)),
            Tag::Record => self.record(|_, reader| reader.skip_within(levels)),
        }
    }

    fn skip_sequence(&mut self, tag: Tag, item_bytes: usize) -> Result<(), LoadError> {
        let bytes = self.length(tag, item_bytes)? as u64 * item_bytes as u64;
        self.remaining -= io::copy(&mut self.source.take(bytes), &mut io::sink())?;
        Ok(())
    }
}

fn with_room<T>(length: usize) -> Result<Vec<T>, LoadError> {
    let mut items = Vec::new();
    items.try_reserve_exact(length).map_err(|_| LoadError::OutOfMemory)?;
    Ok(items)
}
