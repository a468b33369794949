//! The bundle's stored form.

use super::{Bundle, Cut, Evaluation, Linearization, Multipliers, Point, Trial};
use crate::linalg::{Arena, View};
use crate::problem::Problem;
use crate::store::{Validity, require, stored};

stored!(Linearization { value, subgradient, value_error, subgradient_error, primal });
stored!(Evaluation { parts, extra, curvature } scratch { unseen });

stored!(Point { point, value, value_error, rounding, parts, errors, violation, primals });
stored!(Cut { live, part, error, excess, tilt, uncertain, distance, birth, idle, weight });
stored!(Trial { point, step, length, scaled_length, slopes });
stored!(Multipliers { cuts, rows, ball, contact });
stored!(Bundle {
    start, centre, best, latest, repeats, penalties, leeway, reference, scale, cuts, births, steepest
} scratch { matrices, vectors, primals, departed, departed_weights, chains, first_vacancy });

/// The bulk of a bundle, which a checkpoint holds only in its portable part.
pub struct Vectors {
    pub subgradients: Arena,
    pub primals: Arena,
    pub departed: Arena,
    pub departed_weights: Vec<f64>,
}

impl Bundle {
    /// Its points and penalties are left to the caller.
    pub fn restored(cuts: Vec<Cut>, vectors: Vectors, reference: Vec<f64>, scale: Vec<f64>) -> Self {
        let births = cuts.iter().map(|cut| cut.birth).max().unwrap_or(0);
        let steepest = (0..cuts.len()).map(|slot| vectors.subgradients.get(slot).norm()).fold(0.0, f64::max);
        let mut bundle = Self { cuts, reference, scale, births, steepest, ..Self::default() };
        bundle.adopt(vectors);
        bundle
    }

    pub fn adopt(&mut self, Vectors { subgradients, primals, departed, departed_weights }: Vectors) {
        (self.vectors, self.primals, self.departed, self.departed_weights) =
            (subgradients, primals, departed, departed_weights);
    }

    pub fn references(&self) -> &[f64] {
        &self.reference
    }

    /// By part: the weight in the mixture of the cuts that have left, and the mean of their primal vectors.
    pub fn departed(&self) -> impl Iterator<Item = (f64, View<'_>)> + Clone {
        self.departed_weights.iter().enumerate().map(|(part, &weight)| (weight, self.departed.get(part)))
    }

    /// Refuses a loaded bundle that does not fit its problem.
    pub fn check(&self, problem: &Problem) -> Validity {
        let (n, parts) = (problem.dimension, problem.parts());
        let has_values = |point: &Point| point.parts.len() == parts && point.errors.len() == parts;
        let is_whole = |point: &Point| {
            has_values(point)
                && (!point.is_evaluated() || point.parts.iter().all(|value| !value.is_nan()))
                && point.point.len() == n
                && point.point.iter().all(|x| x.is_finite())
        };
        let fits_if_any = |point: &Point| has_values(point) && [0, n].contains(&point.point.len());
        require(
            is_whole(&self.centre)
                && is_whole(&self.best)
                && fits_if_any(&self.latest)
                && fits_if_any(&self.start),
            "a point does not fit the problem",
        )?;
        let is_scale = [0, n].contains(&self.scale.len())
            && self.scale.iter().all(|&size| size > 0.0 && (size * size).is_normal());
        require(is_scale, "a variable has no size")?;
        let has_its_vector =
            |slot: usize| self.vectors.get(slot).len() == if self.holds(slot) { n } else { 0 };
        let sound = self.reference.len() == parts
            && self.penalties.len() == problem.constraint_groups()
            && [0, parts].contains(&self.departed_weights.len())
            && self.births < 1 << 62
            && self.matrices.is_sorted_by_key(|matrix| matrix.function)
            && self.matrices.iter().all(|matrix| matrix.fits(problem))
            && self.cuts().all(|(_, cut)| cut.part < parts)
            && (0..self.slots().max(self.vectors.slots())).all(has_its_vector);
        require(sound, "the cuts do not fit the problem")
    }
}
