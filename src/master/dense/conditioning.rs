//! Giving the Gram matrix back its digits. Where the terms λⱼaⱼ of the aggregate cancel, as they do on a steep
//! penalty or at the end of a run, rounding errors of the size of their squares swamp what is left.
//!
//! Contracting space along such a term shortens it in the metric, and hardly changes the step d, since |λⱼaⱼ·d| is no
//! more than about the predicted decrease.

use super::Dense;
use super::basis::Geometry;
use super::dual::Linear;
use super::gram::products;
use super::newton::REFINEMENTS;
use crate::linalg::dot;

/// A term is too long if t times its squared length is this many times the predicted decrease,
const TOO_LONG: f64 = 1e10;
/// and is then shortened to this many. Fewer would hinder later steps that promise much more.
const SHORT_ENOUGH: f64 = 1e7;
/// One contraction leaves at least this share of a squared length, which the metric's factor can take accurately.
const DEEPEST: f64 = 1e-3;
/// Contractions at a time, besides one for each column.
const SPARE_CONTRACTIONS: usize = 16;

impl Dense {
    /// Shortens the terms of the last solution that are too long for a step of this size and promise. Returns whether
    /// there were any.
    pub fn condition(&mut self, step_size: f64, decrease: f64) -> bool {
        let unit = decrease / step_size;
        if !(self.metric.can_factor() && self.longest_term().1 > TOO_LONG * unit) {
            return false;
        }
        let mut contracted = false;
        for _ in 0..self.columns.len() + SPARE_CONTRACTIONS {
            let (slot, square) = self.longest_term();
            if square <= 2.0 * SHORT_ENOUGH * unit || !self.contract_along(slot, SHORT_ENOUGH * unit / square)
            {
                break;
            }
            contracted = true;
        }
        contracted
    }

    /// Gives the warm start the multipliers of the active columns with the shortest aggregate, whatever their costs. That takes out what a
    /// contracted metric has let stay in it.
    pub(super) fn shorten_aggregate(&mut self) {
        for _ in 0..REFINEMENTS {
            let (rows, work) = (self.vectors.rows(), &mut self.work);
            work.vector.clear();
            work.vector.resize(self.dimension, 0.0);
            rows.add_combination(&self.dual.multipliers, &mut work.vector);
            self.metric.apply(&work.vector, &mut work.image);
            let image = if self.metric.is_unit() { &work.vector } else { &work.image };
            work.gradient.resize(self.columns.len(), 0.0);
            products(rows, image, &self.sides, self.threads, &mut work.partial, &mut work.gradient);
            let geometry = Geometry { gram: &self.gram, columns: &self.columns };
            self.dual.refine(geometry, Linear { gradient: &work.gradient, weights: &self.weights });
        }
    }

    /// Its slot, and its squared length.
    fn longest_term(&self) -> (usize, f64) {
        let square = |(slot, weight): (usize, &f64)| (slot, weight * weight * self.gram[(slot, slot)]);
        let terms = self.multipliers.iter().enumerate().map(square);
        terms.fold((0, 0.0), |longest, term| if term.1 > longest.1 { term } else { longest })
    }

    /// Leaves the share `kept` of a column's squared length, unless rounding is in the way.
    fn contract_along(&mut self, slot: usize, kept: f64) -> bool {
        let mut normal = std::mem::take(&mut self.work.vector);
        normal.clear();
        normal.extend_from_slice(self.vectors.read(slot, &mut self.work.column));
        let contracts = self.contract(&mut normal, |_| kept, true);
        self.work.vector = normal;
        contracts
    }

    /// The same for any vector, whose held entries are cleared. The share is a function of its squared length.
    pub fn contract(&mut self, normal: &mut [f64], kept: impl Fn(f64) -> f64, factors: bool) -> bool {
        let mut image = std::mem::take(&mut self.image);
        normal
            .iter_mut()
            .zip(&self.sides)
            .filter(|(_, side)| side.is_held())
            .for_each(|(entry, _)| *entry = 0.0);
        image.resize(normal.len(), 0.0);
        self.apply_metric(normal, &mut image);
        let square = dot(normal, &image);
        let kept = kept(square).max(DEEPEST);
        let weight = ((1.0 - kept) / square).sqrt();
        if weight.is_normal() {
            image.iter_mut().for_each(|entry| *entry *= weight);
            self.update_metric(&[-1.0], &image);
            self.note_contraction(normal, square * kept / (1.0 - kept));
            if factors {
                self.metric.factor();
            } else {
                self.keep_metric_accurate(normal, square * kept);
            }
            self.refresh_worn();
        }
        if !self.metric.is_unit() {
            self.metric.apply(&self.aggregate, &mut image);
        }
        self.image = image;
        weight.is_normal()
    }
}
