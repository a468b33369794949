//! An owned vector that keeps only its nonzeros when they are few.

use super::{OutOfMemory, View, grow};
use crate::store::{require, stored};

/// A vector is kept sparse if at most one entry in so many is not zero. A denser one would take less memory
/// that way too, but more time.
const SPARSE_RATIO: usize = 4;
/// Shorter vectors are always dense.
pub const SHORTEST_SPARSE: usize = 64;

#[derive(Debug, Clone, Default)]
pub struct Vector {
    length: usize,
    /// Increasing; empty if `values` has every entry.
    index: Vec<u32>,
    values: Vec<f64>,
}

impl From<Vec<f64>> for Vector {
    fn from(values: Vec<f64>) -> Self {
        Self { length: values.len(), index: Vec::new(), values }
    }
}

impl<'a> From<&'a Vector> for View<'a> {
    fn from(vector: &'a Vector) -> Self {
        vector.view()
    }
}

impl Vector {
    /// The entries of a vector that is shorter than [`SHORTEST_SPARSE`].
    pub fn short(&self) -> &[f64] {
        debug_assert!(self.length < SHORTEST_SPARSE);
        &self.values
    }

    pub fn view(&self) -> View<'_> {
        View { length: self.length, index: &self.index, values: &self.values }
    }

    pub fn len(&self) -> usize {
        self.length
    }

    pub fn is_empty(&self) -> bool {
        self.length == 0
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.index) + size_of_val(&*self.values)
    }

    /// Makes the length 0, and keeps the memory.
    pub fn clear(&mut self) {
        self.length = 0;
        self.index.clear();
        self.values.clear();
    }

    /// Lets any vector of this length be set without allocating.
    pub fn reserve(&mut self, length: usize) -> Result<(), OutOfMemory> {
        super::reserve(&mut self.index, if length < SHORTEST_SPARSE { 0 } else { length / SPARSE_RATIO })?;
        super::reserve(&mut self.values, length)
    }

    /// Becomes a dense copy of `other`.
    pub fn assign_dense(&mut self, other: View) {
        self.clear();
        self.length = other.len();
        other.append_to(&mut self.values);
    }

    /// Becomes a copy of `other`.
    pub fn assign(&mut self, other: View) -> Result<(), OutOfMemory> {
        if other.length < SHORTEST_SPARSE {
            self.start(other.length, 0, other.length)?;
            self.assign_dense(other);
            return Ok(());
        }
        self.start(other.length, other.index.len(), other.values.len())?;
        self.index.extend_from_slice(other.index);
        self.values.extend_from_slice(other.values);
        Ok(())
    }

    /// Becomes `sign` times `entries`.
    pub fn set_dense(&mut self, sign: f64, entries: &[f64]) -> Result<(), OutOfMemory> {
        let (length, given) = (entries.len(), View::from(entries));
        // A dense vector shows itself early, which spares it a pass.
        let most = length / SPARSE_RATIO;
        let counts = entries.chunks(most + 1).map(|chunk| View::from(chunk).count_nonzeros());
        match counts.into_iter().try_fold(0, |sum, count| Some(sum + count).filter(|&sum| sum <= most)) {
            Some(count) if length >= SHORTEST_SPARSE => {
                self.start(length, count, count)?;
                given.nonzeros().for_each(|(i, entry)| self.push(i, sign * entry));
            }
            _ => {
                self.start(length, 0, length)?;
                // Adding 0 turns −0 into the +0 that a sparse vector has.
                self.values.extend(entries.iter().map(|entry| sign * entry + 0.0));
            }
        }
        Ok(())
    }

    /// Becomes the sum of `count` terms, added in their order. `term(k)` is a position and a value.
    pub fn set_terms(
        &mut self,
        length: usize,
        count: usize,
        term: impl Fn(usize) -> (usize, f64),
    ) -> Result<(), OutOfMemory> {
        if length < SHORTEST_SPARSE || count > length / SPARSE_RATIO {
            self.start(length, 0, length)?;
            self.values.resize(length, 0.0);
            (0..count).map(term).for_each(|(i, value)| self.values[i] += value);
            return Ok(());
        }
        self.start(length, count, count)?;
        // The index first holds the terms' numbers, and each gives way to a position once it has been read.
        self.index.extend(0..count as u32);
        self.index.sort_unstable_by_key(|&k| (term(k as usize).0, k));
        for k in 0..count {
            let ((i, value), kept) = (term(self.index[k] as usize), self.values.len());
            if kept > 0 && self.index[kept - 1] as usize == i {
                self.values[kept - 1] += value;
            } else {
                self.index[kept] = i as u32;
                self.values.push(value + 0.0);
            }
        }
        self.index.truncate(self.values.len());
        Ok(())
    }

    fn start(&mut self, length: usize, indices: usize, values: usize) -> Result<(), OutOfMemory> {
        self.clear();
        grow(&mut self.index, indices)?;
        grow(&mut self.values, values)?;
        self.length = length;
        Ok(())
    }

    fn push(&mut self, position: usize, value: f64) {
        self.index.push(position as u32);
        self.values.push(value);
    }
}

stored!(Vector { length, index, values } check |vector: &Vector| {
    let view = vector.view();
    require(view.is_well_formed() && (view.len() >= SHORTEST_SPARSE || view.as_dense().is_some()), "a sparse vector is malformed")
});

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::{dot, norm};

    #[test]
    fn the_form_of_a_vector_changes_no_bit() {
        for (length, count) in [(5, 3), (69, 0), (69, 17), (69, 18), (203, 50), (203, 400)] {
            // Unordered, with repeats, and reaching the last entries, which fill no whole vector.
            let term = |k: usize| (length - 1 - k * k * 7 % length, (k as f64).sin());
            let mut dense = vec![0.0; length];
            (0..count).map(term).for_each(|(i, value)| dense[i] += value);
            let x: Vec<f64> = (0..length).map(|i| (i as f64).sqrt()).collect();
            let (mut by_terms, mut by_entries) = (Vector::default(), Vector::default());
            by_terms.set_terms(length, count, term).unwrap();
            by_entries.set_dense(1.0, &dense).unwrap();
            for view in [by_terms.view(), by_entries.view()] {
                assert!(view.is_well_formed() && view == View::from(&dense[..]));
                assert!(view.iter().eq(dense.iter().copied()));
                assert_eq!((view.dot(&x), view.norm()), (dot(&dense, &x), norm(&dense)));
            }
            assert_eq!(
                by_terms.view().as_dense().is_none(),
                [(69, 0), (69, 17), (203, 50)].contains(&(length, count))
            );
        }
    }
}
