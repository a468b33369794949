//! Recovering a primal solution from the vectors that are attached to the cuts.
//!
//! The mixture has the weights of the verdict's aggregate cut, which may outlive the cuts that it was made of. So each
//! cut carries its weight, and one that leaves hands its vector to its part's remainder.

use super::Model;
use crate::linalg::{Arena, OutOfMemory, View, filled, reserve};
use crate::store::stored;

/// What the cuts that have left gave to the mixture.
#[derive(Debug, Clone, Default)]
pub struct Remainders {
    /// For each part: a mean of their vectors, and the sum of their weights. The second is empty without a mixture.
    means: Arena,
    weights: Vec<f64>,
}

stored!(Remainders { means: "means", weights: "weights" });

impl Remainders {
    /// For so many parts, whose new vectors have so many entries.
    pub fn reserve(&mut self, parts: usize, entries: usize) -> Result<(), OutOfMemory> {
        reserve(&mut self.weights, parts)?;
        self.means.reserve(parts + 1, entries.saturating_sub(self.means.entries()))
    }

    pub fn fits(&self, parts: usize) -> bool {
        [0, parts].contains(&self.weights.len())
    }
}

impl Model {
    pub fn has_primals(&self) -> bool {
        self.cuts().next().is_some_and(|(slot, _)| !self.primal(slot).is_empty())
    }

    /// The vector that is attached to a cut; empty for none.
    pub fn primal(&self, slot: usize) -> View<'_> {
        self.primals.get(slot)
    }

    pub fn primal_bytes(&self) -> usize {
        self.primals.bytes() + self.remainders.means.bytes()
    }

    pub fn has_mixture(&self) -> bool {
        !self.remainders.weights.is_empty()
    }

    /// Gives the stored cuts, with these weights of their slots, a `share` of the mixture.
    pub fn mix(&mut self, share: f64, weights: &[f64]) {
        if !self.has_primals() {
            return self.remainders.weights.clear();
        }
        let Remainders { means, weights: remainders } = &mut self.remainders;
        if share == 1.0 {
            means.clear();
        }
        remainders.resize(self.reference.len(), 0.0);
        remainders.iter_mut().for_each(|weight| *weight *= 1.0 - share);
        for (cut, weight) in self.cuts.iter_mut().zip(weights) {
            cut.weight = (1.0 - share) * cut.weight + share * weight;
        }
    }

    /// Takes a cut's vector into its part's remainder, before it is dropped or changed. Without the memory for that
    /// the mixture is given up.
    pub(super) fn release(&mut self, slot: usize) {
        let (part, weight) = (self.cuts[slot].part, std::mem::take(&mut self.cuts[slot].weight));
        let Remainders { means, weights } = &mut self.remainders;
        let Some(total) = weights.get_mut(part).filter(|_| weight > 0.0) else { return };
        *total += weight;
        if means.blend(part, self.primals.get(slot), weight / *total).is_err() {
            weights.clear();
        }
    }

    /// Each part's convex combination of its primal vectors: the mixture, or else one in the proportion of the last
    /// multipliers. A part that has no weight in it gets its newest vector.
    pub fn recover(&self, mixed: bool) -> Result<Vec<Vec<f64>>, OutOfMemory> {
        let parts = self.reference.len();
        let Remainders { means, weights } = &self.remainders;
        let terms = || {
            let stored = self.cuts().map(|(slot, cut)| {
                (
                    cut.part,
                    if mixed { cut.weight } else { self.master.multipliers()[slot] },
                    self.primal(slot),
                )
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
