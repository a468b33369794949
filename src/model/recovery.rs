//! Recovering a primal solution from the vectors that are attached to the cuts.

use super::Model;
use crate::linalg::{OutOfMemory, View, filled};

impl Model {
    pub fn has_primals(&self) -> bool {
        self.cuts().next().is_some_and(|(slot, _)| !self.primal(slot).is_empty())
    }

    /// The vector that is attached to a cut; empty for none.
    pub fn primal(&self, slot: usize) -> View<'_> {
        self.primals.get(slot)
    }

    pub fn primal_bytes(&self) -> usize {
        self.primals.bytes()
    }

    /// Each part's convex combination of its primal vectors, in the proportion of these weights of the cuts' slots;
    /// empty if none has a weight.
    pub fn recover(&self, weights: &[f64]) -> Result<Vec<Vec<f64>>, OutOfMemory> {
        let weighted = || {
            let cuts = self.cuts().filter_map(|(slot, cut)| Some((*weights.get(slot)?, slot, cut.part)));
            cuts.filter(|(weight, ..)| *weight > 0.0)
        };
        let (mut totals, mut sums) =
            (filled(0.0, self.reference.len())?, filled(Vec::new(), self.reference.len())?);
        weighted().for_each(|(weight, _, part)| totals[part] += weight);
        for (weight, slot, part) in weighted() {
            if sums[part].is_empty() {
                sums[part] = filled(0.0, self.primal(slot).len())?;
            }
            self.primal(slot).add_to(weight / totals[part], &mut sums[part]);
        }
        Ok(sums)
    }
}
