//! The vectors and lists of a record, which are saved without a copy.

use std::borrow::Cow;
use std::io;
use std::ops::Range;

use super::Row;
use crate::linalg::{Stack, View, copied, grow};
use crate::problem;
use crate::solver::error::{Error, ErrorKind};
use crate::store::{LoadError, Reader, Stored, Writer, load_fields};

pub type Loaded<T> = Result<T, LoadError>;
pub type Reals<'a> = Cow<'a, [f64]>;

/// Reals that are some vectors of a stack, end to end, until they have been saved.
pub enum Stacked<'a> {
    Held(&'a Stack, Range<usize>),
    Read(Vec<f64>),
}

impl Stacked<'_> {
    pub fn as_read(&self) -> &[f64] {
        if let Self::Read(reals) = self { reals } else { &[] }
    }
}

impl Stored for Stacked<'_> {
    fn save(&self, writer: &mut Writer) -> io::Result<()> {
        match self {
            Self::Held(stack, rows) => stack.save(rows.clone(), writer),
            Self::Read(reals) => reals.save(writer),
        }
    }

    fn load(reader: &mut Reader) -> Loaded<Self> {
        Vec::load(reader).map(Self::Read)
    }
}

impl From<Error> for LoadError {
    fn from(error: Error) -> Self {
        if error.kind() == ErrorKind::Memory {
            Self::OutOfMemory
        } else {
            Self::inconsistent(error.message())
        }
    }
}

/// Stored as its entries if it is dense, and else as a record.
#[derive(Default)]
pub struct Vector<'a> {
    pub length: usize,
    /// Empty if `values` has every entry. Only in an answer may they be out of order or repeated.
    pub index: Cow<'a, [u32]>,
    pub values: Reals<'a>,
}

impl<'a> From<Reals<'a>> for Vector<'a> {
    fn from(values: Reals<'a>) -> Self {
        Self { length: values.len(), index: Cow::default(), values }
    }
}

impl<'a> From<View<'a>> for Vector<'a> {
    fn from(view: View<'a>) -> Self {
        Self { length: view.len(), index: view.index().into(), values: view.values().into() }
    }
}

impl Vector<'_> {
    pub fn copy_of(length: usize, index: &[u32], values: &[f64]) -> Loaded<Self> {
        Ok(Self { length, index: copied(index)?.into(), values: copied(values)?.into() })
    }

    pub fn is_dense(&self) -> bool {
        self.index.is_empty() && self.values.len() == self.length
    }

    pub fn view(&self) -> Loaded<View<'_>> {
        Ok(View::checked(self.length, &self.index, &self.values).ok_or("a sparse vector is malformed")?)
    }
}

impl Stored for Vector<'_> {
    fn save(&self, writer: &mut Writer) -> io::Result<()> {
        if self.is_dense() {
            return self.values.save(writer);
        }
        writer.record(|writer| {
            writer.field("length", &self.length)?;
            writer.field("index", &self.index)?;
            writer.field("values", &self.values)
        })
    }

    fn load(reader: &mut Reader) -> Loaded<Self> {
        if !reader.is_at_record()? {
            return Reals::load(reader).map(Self::from);
        }
        load_fields!(reader, length: "length", index: "index", values: "values");
        Ok(Self { length, index, values })
    }
}

type Items<'a, T> = Box<dyn Iterator<Item = T> + 'a>;

/// The items of a list that is to be saved are made one at a time, as there may be millions.
pub enum List<'a, T> {
    Lazy(Box<dyn Fn() -> Items<'a, T> + 'a>),
    Loaded(Vec<T>),
}

impl<'a, T> List<'a, T> {
    pub fn of(items: impl Iterator<Item = T> + Clone + 'a) -> Self {
        Self::Lazy(Box::new(move || Box::new(items.clone())))
    }

    pub fn gather(items: impl IntoIterator<Item = Loaded<T>>) -> Loaded<Self> {
        gathered(items).map(Self::Loaded)
    }

    pub fn into_vec(self) -> Vec<T> {
        match self {
            Self::Lazy(items) => items().collect(),
            Self::Loaded(items) => items,
        }
    }

    /// Converts each item, and frees it.
    pub fn convert<U>(self, convert: impl FnMut(T) -> Loaded<U>) -> Loaded<Vec<U>> {
        gathered(self.into_vec().into_iter().map(convert))
    }
}

impl<T> Default for List<'_, T> {
    fn default() -> Self {
        Self::Loaded(Vec::new())
    }
}

fn gathered<T>(items: impl IntoIterator<Item = Loaded<T>>) -> Loaded<Vec<T>> {
    let mut list = Vec::new();
    for item in items {
        grow(&mut list, 1)?;
        list.push(item?);
    }
    Ok(list)
}

impl<T: Stored> Stored for List<'_, T> {
    fn save(&self, writer: &mut Writer) -> io::Result<()> {
        match self {
            Self::Lazy(items) => writer.list::<T>(items().count(), items()),
            Self::Loaded(items) => items.save(writer),
        }
    }

    fn load(reader: &mut Reader) -> Loaded<Self> {
        Vec::load(reader).map(Self::Loaded)
    }
}

impl<'a> From<&'a problem::Row> for Row<'a> {
    fn from(row: &'a problem::Row) -> Self {
        Self {
            index: Cow::from(&row.index),
            value: Cow::from(&row.value),
            lower: row.lower,
            upper: row.upper,
        }
    }
}

impl From<Row<'_>> for problem::Row {
    fn from(Row { index, value, lower, upper }: Row) -> Self {
        Self { index: index.into_owned(), value: value.into_owned(), lower, upper }
    }
}
