//! Following the variables as they come, go, change places or change their sizes.

use super::Bundle;
use crate::linalg::{Arena, OutOfMemory, Vector, collected, copied, reserve};
use crate::problem::{Permutation, size_of_variable, typical_size};

impl Bundle {
    /// Gives the variables these sizes. No cut is taken to be nearer than it can be.
    pub fn rescale(&mut self, scale: &[f64]) {
        debug_assert!(scale.iter().all(|size| (size * size).is_normal() && *size > 0.0));
        let most = scale
            .iter()
            .enumerate()
            .map(|(i, new)| size_of_variable(&self.scale, i) / new)
            .fold(0.0, f64::max);
        self.cuts.iter_mut().for_each(|cut| cut.distance *= most);
        self.scale.clear();
        self.scale.extend_from_slice(scale);
    }

    /// Keeps the variables marked, which the centre must be zero without, and appends `added` at zero. `entries` has that
    /// many for each cut, in order, or is empty for zeros.
    pub fn reshape(&mut self, keep: &[bool], added: usize, entries: &[f64]) -> Result<(), OutOfMemory> {
        let mut kept = 0;
        let places = collected(
            keep.iter().map(|&keep| {
                kept += usize::from(keep);
                keep.then(|| kept - 1)
            }),
            keep.len(),
        )?;
        let n = kept + added;
        for list in [&mut self.centre.point, &mut self.best.point, &mut self.scale] {
            reserve(list, n)?;
        }
        self.vectors = self.moved_vectors(n, |i| places[i], added, entries)?;
        if !self.scale.is_empty() {
            let usual = typical_size(&self.scale);
            let mut marks = keep.iter();
            self.scale.retain(|_| marks.next() == Some(&true));
            self.scale.resize(n, usual);
        }
        self.centre.reshape(keep, added);
        self.best.reshape(keep, added);
        self.latest.point.clear();
        self.start.point.clear();
        Ok(())
    }

    pub fn reorder(&mut self, order: &mut Permutation) -> Result<(), OutOfMemory> {
        self.vectors = self.moved_vectors(self.centre.point.len(), |i| Some(order.place(i)), 0, &[])?;
        for list in [
            &mut self.scale,
            &mut self.centre.point,
            &mut self.best.point,
            &mut self.start.point,
            &mut self.latest.point,
        ] {
            order.apply(list);
        }
        Ok(())
    }

    /// The subgradients over `n` variables: the old ones each in its `place`, and last the `added` ones.
    fn moved_vectors(
        &self,
        n: usize,
        place: impl Fn(usize) -> Option<usize>,
        added: usize,
        entries: &[f64],
    ) -> Result<Arena, OutOfMemory> {
        let (mut arena, mut vector, mut terms) = (Arena::default(), Vector::default(), copied(&[])?);
        reserve(&mut terms, n)?;
        let mut rows = entries.chunks_exact(added.max(1));
        for (slot, _) in self.cuts() {
            terms.clear();
            terms.extend(self.vectors.get(slot).nonzeros().filter_map(|(i, entry)| Some((place(i)?, entry))));
            terms.extend(
                (n - added..)
                    .zip(rows.next().unwrap_or_default().iter().copied())
                    .filter(|(_, entry)| *entry != 0.0),
            );
            vector.set_terms(n, terms.len(), |k| terms[k])?;
            arena.reserve(self.slots(), vector.view().values().len())?;
            arena.set(slot, vector.view());
        }
        Ok(arena)
    }
}
