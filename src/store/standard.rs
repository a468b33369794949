//! The stored forms of the standard types.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::io;

use super::format::Tag;
use super::{LoadError, Reader, Stored, Writer};

/// An integer is stored at full width, so that a field's type may be widened later.
macro_rules! integers {
    ($tag:ident, $wide:ty: $($type:ty),+) => {$(
        impl Stored for $type {
            fn save(&self, writer: &mut Writer) -> io::Result<()> {
                writer.word(Tag::$tag, *self as $wide as u64)
            }

            fn load(reader: &mut Reader) -> Result<Self, LoadError> {
                let wide = reader.word(Tag::$tag)? as $wide;
                Self::try_from(wide).map_err(|_| LoadError::inconsistent("a number is out of range"))
            }
        }
    )+};
}

integers!(Natural, u64: u8, u32, u64, usize);
integers!(Integer, i64: i8, i32, i64);

impl Stored for bool {
    fn save(&self, writer: &mut Writer) -> io::Result<()> {
        u8::from(*self).save(writer)
    }

    fn load(reader: &mut Reader) -> Result<Self, LoadError> {
        match u64::load(reader)? {
            flag @ (0 | 1) => Ok(flag == 1),
            _ => Err(LoadError::inconsistent("a flag is neither 0 nor 1")),
        }
    }
}

impl Stored for f64 {
    fn save(&self, writer: &mut Writer) -> io::Result<()> {
        writer.word(Tag::Real, self.to_bits())
    }

    fn load(reader: &mut Reader) -> Result<Self, LoadError> {
        reader.word(Tag::Real).map(Self::from_bits)
    }

    fn save_all(items: &[Self], writer: &mut Writer) -> io::Result<()> {
        writer.reals(items.len(), items.iter().copied())
    }

    fn load_all(reader: &mut Reader) -> Result<Vec<Self>, LoadError> {
        reader.reals()
    }
}

impl Stored for String {
    fn save(&self, writer: &mut Writer) -> io::Result<()> {
        writer.word(Tag::Text, self.len() as u64)?;
        writer.bytes(self.as_bytes())
    }

    fn load(reader: &mut Reader) -> Result<Self, LoadError> {
        let length = reader.length(Tag::Text, 1)?;
        reader.text(length)
    }
}

/// The payload of a variant that has none.
impl Stored for () {
    fn save(&self, writer: &mut Writer) -> io::Result<()> {
        writer.tag(Tag::Nothing)
    }

    fn load(reader: &mut Reader) -> Result<Self, LoadError> {
        reader.tag(Tag::Nothing)
    }
}

/// A value is stored bare, so that a field may become optional later. Options must therefore not nest.
impl<T: Stored> Stored for Option<T> {
    fn save(&self, writer: &mut Writer) -> io::Result<()> {
        match self {
            Some(value) => value.save(writer),
            None => ().save(writer),
        }
    }

    fn load(reader: &mut Reader) -> Result<Self, LoadError> {
        if reader.peek()? == Tag::Nothing {
            <()>::load(reader).map(|()| None)
        } else {
            T::load(reader).map(Some)
        }
    }
}

impl<T: Stored> Stored for Box<T> {
    fn save(&self, writer: &mut Writer) -> io::Result<()> {
        T::save(self, writer)
    }

    fn load(reader: &mut Reader) -> Result<Self, LoadError> {
        T::load(reader).map(Box::new)
    }
}

impl<T: Stored + Clone> Stored for Cow<'_, T> {
    fn save(&self, writer: &mut Writer) -> io::Result<()> {
        T::save(self, writer)
    }

    fn load(reader: &mut Reader) -> Result<Self, LoadError> {
        T::load(reader).map(Cow::Owned)
    }
}

impl<T: Stored + Clone> Stored for Cow<'_, [T]> {
    fn save(&self, writer: &mut Writer) -> io::Result<()> {
        T::save_all(self, writer)
    }

    fn load(reader: &mut Reader) -> Result<Self, LoadError> {
        T::load_all(reader).map(Cow::Owned)
    }
}

/// A choice among alternatives that all have values of one type.
pub struct Named<T> {
    pub name: String,
    pub value: T,
}

impl<T: Stored> Stored for Named<T> {
    fn save(&self, writer: &mut Writer) -> io::Result<()> {
        writer.record(|writer| writer.field(&self.name, &self.value))
    }

    fn load(reader: &mut Reader) -> Result<Self, LoadError> {
        reader.variant(|name, reader| Ok(Some(Self { name: name.into(), value: T::load(reader)? })))
    }
}

impl<T: Stored> Stored for Vec<T> {
    fn save(&self, writer: &mut Writer) -> io::Result<()> {
        T::save_all(self, writer)
    }

    fn load(reader: &mut Reader) -> Result<Self, LoadError> {
        T::load_all(reader)
    }
}

impl<T: Stored> Stored for VecDeque<T> {
    fn save(&self, writer: &mut Writer) -> io::Result<()> {
        writer.list::<T>(self.len(), self.iter())
    }

    fn load(reader: &mut Reader) -> Result<Self, LoadError> {
        reader.list().map(Self::from)
    }
}

impl<T: Stored, const N: usize> Stored for [T; N] {
    fn save(&self, writer: &mut Writer) -> io::Result<()> {
        T::save_all(self, writer)
    }

    fn load(reader: &mut Reader) -> Result<Self, LoadError> {
        T::load_all(reader)?.try_into().map_err(|_| LoadError::inconsistent("an array has the wrong length"))
    }
}

impl<A: Stored, B: Stored> Stored for (A, B) {
    fn save(&self, writer: &mut Writer) -> io::Result<()> {
        writer.word(Tag::List, 2)?;
        self.0.save(writer)?;
        self.1.save(writer)
    }

    fn load(reader: &mut Reader) -> Result<Self, LoadError> {
        if reader.length(Tag::List, 1)? != 2 {
            return Err(LoadError::inconsistent("a pair has the wrong length"));
        }
        Ok((A::load(reader)?, B::load(reader)?))
    }
}
