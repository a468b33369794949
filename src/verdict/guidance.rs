//! What a method may know of the evidence, so that its steps add to it.

use super::evidence::{Evidence, excused, may_prove};
use super::proof::room;
use crate::history::Facts;
use crate::linalg::{dot, smaller};

impl Evidence {
    /// Whether a quadratic term lets any aggregate give a lower bound, so that a level which cannot be reached is a proof.
    pub fn expects_proof(&self, facts: Facts) -> bool {
        facts.problem.terms.quadratic.is_some()
            && self.lower.is_finite()
            && self.enclosure.is_coercive
            && may_prove(facts)
    }

    /// The largest aggregate error that an ending can afford a master problem, which does not count the stated errors.
    pub fn affordable_error(&self, facts: Facts) -> f64 {
        if !self.kept.exists() {
            return facts.tolerance();
        }
        let noise = self.kept.weigh(0..facts.problem.objective_parts(), |part| facts.noise(part));
        (facts.promised() + excused(facts, &self.kept) - noise).max(0.5 * facts.tolerance())
    }

    /// The steepest descent of the best aggregate within the bounds, with each variable measured by its range, along which the
    /// aggregate falls by 1. Returns false if there is none.
    pub fn descent(&self, facts: Facts, direction: &mut Vec<f64>) -> bool {
        let cut = &self.kept;
        direction.clear();
        direction.extend(facts.ranges().take(cut.slope.len()).enumerate().map(|(i, range)| {
            let (slope, bounds) = (cut.slope[i], self.enclosure.bounds(facts.problem, i));
            let is_real = slope.abs() > cut.rounding * cut.terms[i];
            -slope
                * smaller(range, if is_real { room(bounds, cut.anchor[i], slope, 0.0) } else { 0.0 }).powi(2)
        }));
        let unit = -dot(direction, &cut.slope).recip();
        direction.iter_mut().for_each(|entry| *entry *= unit);
        unit.is_normal()
    }
}
