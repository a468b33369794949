//! Checks on the caller's arguments, each with its message.

use std::fmt::Display;

use super::{Error, MAX_DIMENSION, Result};
use crate::linalg::collected;
use crate::problem::Row;

/// An index as Rust or C gives it, so that neither is converted in a buffer.
pub trait Index: Copy + Display {
    /// A negative index becomes one that is out of every range.
    fn position(self) -> usize;
}

impl Index for usize {
    fn position(self) -> usize {
        self
    }
}

impl Index for u32 {
    fn position(self) -> usize {
        self as usize
    }
}

impl Index for i32 {
    fn position(self) -> usize {
        usize::try_from(self).unwrap_or(usize::MAX)
    }
}

pub fn dimension(n: usize) -> Result<()> {
    if (1..=MAX_DIMENSION).contains(&n) {
        return Ok(());
    }
    Err(Error::argument(format!(
        "there would be {n} variables; the number must be from 1 to {MAX_DIMENSION}"
    )))
}

pub fn length<T>(name: &str, array: &[T], expected: usize) -> Result<()> {
    if array.len() == expected {
        return Ok(());
    }
    Err(Error::argument(format!("{name} has {} entries, but needs {expected}", array.len())))
}

pub fn finite(name: &str, array: &[f64]) -> Result<()> {
    match array.iter().position(|entry| !entry.is_finite()) {
        None => Ok(()),
        Some(i) => Err(Error::argument(format!("{name}[{i}] = {} is not a finite number", array[i]))),
    }
}

pub fn finite_vector(name: &str, array: &[f64], expected: usize) -> Result<()> {
    length(name, array, expected)?;
    finite(name, array)
}

/// That `index` names one of `count` things of a `kind`.
pub fn below(kind: &str, index: usize, count: usize) -> Result<()> {
    match count {
        _ if index < count => Ok(()),
        0 => Err(Error::argument(format!("there is no {kind} {index}: the problem has no {kind}s"))),
        _ => Err(Error::argument(format!("there is no {kind} {index}: they go from 0 to {}", count - 1))),
    }
}

pub fn indices(index: &[impl Index], dimension: usize) -> Result<()> {
    variables("index", index, dimension)
}

pub fn variables(name: &str, index: &[impl Index], dimension: usize) -> Result<()> {
    match index.iter().position(|entry| entry.position() >= dimension) {
        None => Ok(()),
        Some(k) => Err(Error::argument(format!(
            "{name}[{k}] = {} is no variable: they go from 0 to {}",
            index[k],
            dimension - 1
        ))),
    }
}

/// The values added up by their places, in order and without zeros.
pub fn added_up<P: Ord + Copy>(
    places: impl Iterator<Item = P>,
    value: &[f64],
    name: fn(P) -> String,
) -> Result<Vec<(P, f64)>> {
    let mut entries = collected(places.zip(value.iter().copied()), value.len())?;
    entries.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    entries.dedup_by(|later, first| {
        let same = later.0 == first.0;
        if same {
            first.1 += later.1;
        }
        same
    });
    entries.retain(|entry| entry.1 != 0.0);
    match entries.iter().find(|entry| !entry.1.is_finite()) {
        Some(&(place, _)) => {
            Err(Error::argument(format!("the entries for {} overflow when added up", name(place))))
        }
        None => Ok(entries),
    }
}

/// That some finite number lies from `lower` to `upper`. `at` is their index, if they have one.
pub fn range(lower: f64, upper: f64, at: Option<usize>) -> Result<()> {
    if lower <= upper && lower < f64::INFINITY && upper > f64::NEG_INFINITY {
        return Ok(());
    }
    let at = at.map(|i| format!("[{i}]")).unwrap_or_default();
    Err(Error::argument(if lower.is_nan() || lower == f64::INFINITY {
        format!("lower{at} = {lower} is no lower bound; use -infinity for none")
    } else if upper.is_nan() || upper == f64::NEG_INFINITY {
        format!("upper{at} = {upper} is no upper bound; use +infinity for none")
    } else {
        format!("lower{at} = {lower} is above upper{at} = {upper}")
    }))
}

pub fn bounds(lower: Option<&[f64]>, upper: Option<&[f64]>, count: usize) -> Result<()> {
    lower.map_or(Ok(()), |lower| length("lower", lower, count))?;
    upper.map_or(Ok(()), |upper| length("upper", upper, count))?;
    (0..count).try_for_each(|i| {
        range(
            lower.map_or(f64::NEG_INFINITY, |lower| lower[i]),
            upper.map_or(f64::INFINITY, |upper| upper[i]),
            Some(i),
        )
    })
}

/// Whether the calls that add a row could have left this one.
pub fn is_row(row: &Row, n: usize) -> bool {
    row.index.is_sorted_by(|a, b| a < b)
        && indices(&row.index, n).is_ok()
        && finite_vector("", &row.value, row.index.len()).is_ok()
        && range(row.lower, row.upper, None).is_ok()
}
