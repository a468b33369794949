//! The answers of components that share a summand.
//!
//! They are kept, as their nonzeros, until the request is wholly answered, and are then added up in the
//! order of their indices. So the order in which they came never changes a bit.

use std::ops::Range;

use super::Supplied;
use crate::bundle::{Linearization, UNKNOWN_BOUND};
use crate::linalg::OutOfMemory;
use crate::solver::validate::Index;
use crate::solver::vectors::grow;

#[derive(Debug, Clone, Default)]
pub struct Pieces {
    pub(super) pieces: Vec<Piece>,
    pub(super) index: Vec<u32>,
    pub(super) entries: Vec<f64>,
    pub(super) primals: Vec<f64>,
    /// Work space for a sum: the terms of its subgradient, and its primal vector.
    pub(super) terms: Vec<(u32, f64)>,
    pub(super) joined: Vec<f64>,
}

/// One cut of one component. Its vectors are spans of those in [`Pieces`].
#[derive(Debug, Clone)]
pub struct Piece {
    pub(super) component: usize,
    /// How many pieces came before it.
    pub(super) arrival: usize,
    pub(super) value: f64,
    pub(super) value_error: f64,
    pub(super) subgradient_error: f64,
    pub(super) entries: (usize, usize),
    pub(super) primal: (usize, usize),
}

impl Pieces {
    /// Keeps the cut and returns true, unless its subgradient is not finite.
    pub fn push(&mut self, component: usize, cut: &Supplied<impl Index>) -> Result<bool, OutOfMemory> {
        let (count, finite) = cut.entries.iter().fold((0, true), |(count, finite), entry| {
            (count + usize::from(*entry != 0.0), finite & entry.is_finite())
        });
        if !finite {
            return Ok(false);
        }
        grow(&mut self.pieces, 1)?;
        grow(&mut self.index, count)?;
        grow(&mut self.entries, count)?;
        let first = self.entries.len();
        for (i, entry) in cut.nonzeros() {
            self.index.push(i as u32);
            self.entries.push(entry);
        }
        self.pieces.push(Piece {
            component,
            arrival: self.pieces.len(),
            value: cut.sign * cut.value,
            value_error: cut.value_error,
            subgradient_error: cut.subgradient_error,
            entries: (first, self.entries.len()),
            primal: (0, 0),
        });
        Ok(true)
    }

    /// The same for a cut that has been taken in already, with its primal vector.
    pub fn push_cut(&mut self, component: usize, cut: &Linearization) -> Result<(), OutOfMemory> {
        let (slope, primal) = (cut.subgradient.view(), cut.primal.view());
        let (first, start) = (self.entries.len(), self.primals.len());
        self.reserve_for(std::slice::from_ref(cut))?;
        self.index.extend(slope.nonzeros().map(|(i, _)| i as u32));
        self.entries.extend(slope.nonzeros().map(|(_, entry)| entry));
        primal.append_to(&mut self.primals);
        self.pieces.push(Piece {
            component,
            arrival: self.pieces.len(),
            value: cut.value,
            value_error: cut.value_error,
            subgradient_error: cut.subgradient_error,
            entries: (first, self.entries.len()),
            primal: (start, self.primals.len()),
        });
        Ok(())
    }

    pub fn reserve_for(&mut self, cuts: &[Linearization]) -> Result<(), OutOfMemory> {
        let entries = cuts.iter().map(|cut| cut.subgradient.view().values().len()).sum();
        grow(&mut self.pieces, cuts.len())?;
        grow(&mut self.index, entries)?;
        grow(&mut self.entries, entries)?;
        grow(&mut self.primals, cuts.iter().map(|cut| cut.primal.len()).sum())
    }

    pub fn attach_to_last(&mut self, primal: &[f64]) -> Result<(), OutOfMemory> {
        grow(&mut self.primals, primal.len())?;
        if let Some(piece) = self.pieces.last_mut() {
            piece.primal = (self.primals.len(), self.primals.len() + primal.len());
            self.primals.extend_from_slice(primal);
        }
        Ok(())
    }

    /// Readies [`Self::depth`] and [`Self::add_up`].
    pub fn sort(&mut self) {
        self.pieces.sort_unstable_by_key(|piece| (piece.component, piece.arrival));
    }

    /// The most cuts that any one of these components has.
    pub fn depth(&self, components: Range<usize>) -> usize {
        by_component(&self.pieces, components).map(<[Piece]>::len).max().unwrap_or(0)
    }

    /// Adds up each component's cut number `layer`, or its first if it has fewer, and says whether the sum
    /// is finite. The primal vectors go end to end.
    pub fn add_up(
        &mut self,
        components: Range<usize>,
        layer: usize,
        dimension: usize,
        sum: &mut Linearization,
    ) -> Result<bool, OutOfMemory> {
        (sum.value, sum.value_error, sum.subgradient_error) = (0.0, 0.0, 0.0);
        self.joined.clear();
        self.terms.clear();
        for cuts in by_component(&self.pieces, components) {
            let piece = cuts.get(layer).unwrap_or(&cuts[0]);
            sum.value += piece.value;
            sum.value_error = add_bounds(sum.value_error, piece.value_error);
            sum.subgradient_error = add_bounds(sum.subgradient_error, piece.subgradient_error);
            let span = piece.entries.0..piece.entries.1;
            grow(&mut self.terms, span.len())?;
            self.terms
                .extend(self.index[span.clone()].iter().copied().zip(self.entries[span].iter().copied()));
            let primal = &self.primals[piece.primal.0..piece.primal.1];
            grow(&mut self.joined, primal.len())?;
            self.joined.extend_from_slice(primal);
        }
        let term = |k: usize| (self.terms[k].0 as usize, self.terms[k].1);
        sum.subgradient.set_terms(dimension, self.terms.len(), term)?;
        sum.primal.set_dense(1.0, &self.joined)?;
        Ok(sum.subgradient.view().is_finite() && sum.value.is_finite())
    }

    pub fn clear(&mut self) {
        self.pieces.clear();
        self.index.clear();
        self.entries.clear();
        self.primals.clear();
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.pieces)
            + size_of_val(&*self.index)
            + size_of_val(&*self.entries)
            + size_of_val(&*self.primals)
    }
}

fn by_component(pieces: &[Piece], components: Range<usize>) -> impl Iterator<Item = &[Piece]> {
    let first = |component| pieces.partition_point(|piece| piece.component < component);
    pieces[first(components.start)..first(components.end)].chunk_by(|a, b| a.component == b.component)
}

fn add_bounds(a: f64, b: f64) -> f64 {
    if a < 0.0 || b < 0.0 || !(a + b).is_finite() { UNKNOWN_BOUND } else { a + b }
}
