//! Recovering a primal solution from the vectors that are attached to the cuts.
//!
//! The mixture has the weights of the verdict's aggregate cut, which may outlive the cuts that it was made of. So each
//! cut carries its weight, and one that leaves hands its vector to its part's remainder.

use super::Bundle;
use crate::linalg::{OutOfMemory, View, filled};

impl Bundle {
    pub fn has_primals(&self) -> bool {
        self.cuts().next().is_some_and(|(slot, _)| !self.primal(slot).is_empty())
    }

    /// The vector that is attached to a cut; empty for none.
    pub fn primal(&self, slot: usize) -> View<'_> {
        self.primals.get(slot)
    }

    pub fn primal_bytes(&self) -> usize {
        self.primals.bytes() + self.departed.bytes()
    }

    pub fn has_mixture(&self) -> bool {
        !self.departed_weights.is_empty()
    }

    /// Keeps this `share` of the mixture, and adds the stored cuts with these weights of their slots.
    pub fn mix(&mut self, share: f64, weights: &[f64]) {
        if !self.has_primals() {
            return self.departed_weights.clear();
        }
        if share == 0.0 {
            self.departed.clear();
        }
        self.departed_weights.resize(self.reference.len(), 0.0);
        self.departed_weights.iter_mut().for_each(|weight| *weight *= share);
        for (cut, weight) in self.cuts.iter_mut().zip(weights) {
            cut.weight = share * cut.weight + weight;
        }
    }

    /// Takes a cut's vector into its part's remainder, before it is dropped or changed. Without the memory for that
    /// the mixture is given up.
    pub(super) fn release(&mut self, slot: usize) {
        let (part, weight) = (self.cuts[slot].part, std::mem::take(&mut self.cuts[slot].weight));
        let Self { departed: means, departed_weights: weights, .. } = self;
        let Some(total) = weights.get_mut(part).filter(|_| weight > 0.0) else { return };
        *total += weight;
        if means.blend(part, self.primals.get(slot), weight / *total).is_err() {
            weights.clear();
        }
    }

    /// Each part's convex combination of its primal vectors: the mixture, or else one in the proportion of these
    /// `multipliers`. A part that has no weight in it gets its newest vector.
    pub fn recover(&self, multipliers: Option<&[f64]>) -> Result<Vec<Vec<f64>>, OutOfMemory> {
        let parts = self.reference.len();
        let (means, weights, mixed) = (&self.departed, &self.departed_weights, multipliers.is_none());
        let terms = || {
            let stored = self.cuts().map(|(slot, cut)| {
                (cut.part, multipliers.map_or(cut.weight, |multipliers| multipliers[slot]), self.primal(slot))
            });
            let departed = weights.iter().enumerate().map(|(part, &weight)| (part, weight, means.get(part)));
            stored.chain(departed.filter(|_| mixed)).filter(|(_, weight, _)| *weight > 0.0)
        };
        let (mut totals, mut sums) = (filled(0.0, parts)?, filled(Vec::new(), parts)?);
        terms().for_each(|(part, weight, _)| totals[part] += weight);
        let unweighted = (0..parts).filter(|&part| totals[part] == 0.0).filter_map(|part| {
            let newest = self.chains.of(part).max_by_key(|&slot| self.cuts[slot].birth)?;
            Some((part, 1.0, self.primal(newest)))
        });
        let weighted = terms().map(|(part, weight, vector)| (part, weight / totals[part], vector));
        for (part, share, vector) in weighted.chain(unweighted) {
            if sums[part].is_empty() {
                sums[part] = filled(0.0, vector.len())?;
            }
            if vector.len() == sums[part].len() {
                vector.add_to(share, &mut sums[part]);
            }
        }
        Ok(sums)
    }
}
