//! Recovering a primal solution from the vectors that are attached to the cuts.

use super::Model;

impl Model {
    pub fn has_primals(&self) -> bool {
        self.cuts().next().is_some_and(|(_, cut)| !cut.primal.is_empty())
    }

    /// The convex combination of a part's primal vectors, in the proportion of these weights of the cuts' slots;
    /// empty if none has a weight.
    pub fn primal(&self, part: usize, weights: &[f64]) -> Vec<f64> {
        let weighted = || {
            let cuts = self.cuts().filter_map(|(slot, cut)| Some((*weights.get(slot)?, cut)));
            cuts.filter(|(weight, cut)| cut.part == part && *weight > 0.0)
        };
        let (total, mut sum): (f64, _) = (weighted().map(|(weight, _)| weight).sum(), Vec::new());
        for (weight, cut) in weighted() {
            sum.resize(sum.len().max(cut.primal.len()), 0.0);
            sum.iter_mut().zip(&cut.primal).for_each(|(sum, entry)| *sum += weight / total * entry);
        }
        sum
    }
}
