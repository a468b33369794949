//! The bundle's stored form.

use super::{Bundle, Cut, Evaluation, Linearization, Multipliers, Point, Trial};
use crate::problem::Problem;
use crate::store::{Validity, require, stored};

stored!(Linearization {
    value: "value",
    subgradient: "subgradient",
    value_error: "value_error",
    subgradient_error: "subgradient_error",
    primal: "primal",
});
stored!(Evaluation { parts: "parts", extra: "extra", curvature: "curvature" } scratch { unseen });

stored!(Point {
    point: "point",
    value: "value",
    value_error: "value_error",
    parts: "parts",
    errors: "errors",
    violation: "violation",
    primals: "primals"
});
stored!(Cut {
    live: "live",
    part: "part",
    error: "error",
    excess: "excess",
    tilt: "tilt",
    uncertain: "uncertain",
    distance: "distance",
    birth: "birth",
    idle: "idle",
    weight: "weight",
});
stored!(Trial {
    point: "point",
    step: "step",
    length: "length",
    scaled_length: "scaled_length",
    slopes: "slopes"
});
stored!(Multipliers { cuts: "cuts", rows: "rows", ball: "ball" });
stored!(Bundle {
    centre: "centre",
    best: "best",
    latest: "latest",
    repeats: "repeats",
    penalties: "penalties",
    leeway: "leeway",
    reference: "reference",
    scale: "scale",
    cuts: "cuts",
    vectors: "vectors",
    primals: "primals",
    departed: "departed",
    departed_weights: "departed_weights",
    births: "births",
    steepest: "steepest",
} scratch { chains, first_vacancy });

impl Bundle {
    /// Refuses a loaded bundle that does not fit its problem.
    pub fn check(&self, problem: &Problem) -> Validity {
        let (n, parts) = (problem.dimension, problem.parts());
        let has_values = |point: &Point| point.parts.len() == parts && point.errors.len() == parts;
        let is_whole = |point: &Point| {
            has_values(point) && point.point.len() == n && point.point.iter().all(|x| x.is_finite())
        };
        let latest_fits = has_values(&self.latest) && [0, n].contains(&self.latest.point.len());
        require(
            is_whole(&self.centre) && is_whole(&self.best) && latest_fits,
            "a point does not fit the problem",
        )?;
        let is_scale = [0, n].contains(&self.scale.len())
            && self.scale.iter().all(|&size| size > 0.0 && size.is_finite());
        require(is_scale, "a variable has no size")?;
        let has_its_vector =
            |slot: usize| self.vectors.get(slot).len() == if self.holds(slot) { n } else { 0 };
        let sound = self.reference.len() == parts
            && self.penalties.len() == problem.constraint_groups()
            && [0, parts].contains(&self.departed_weights.len())
            && self.births < 1 << 62
            && self.cuts().all(|(_, cut)| cut.part < parts)
            && (0..self.slots().max(self.vectors.slots())).all(has_its_vector);
        require(sound, "the cuts do not fit the problem")
    }
}
