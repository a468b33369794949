//! A point with the oracle's values there.

use super::evaluation::{Evaluation, UNKNOWN_BOUND};
use crate::linalg::{Arena, OutOfMemory, copied, reserve};
use crate::problem::Problem;

/// The values are NaN until the point has been evaluated.
#[derive(Debug, Clone, Default)]
pub struct Point {
    pub point: Vec<f64>,
    /// The objective, with the known terms; of several objectives, the first.
    pub value: f64,
    /// A bound on the error of `value`, or [`UNKNOWN_BOUND`].
    pub value_error: f64,
    /// What rounding may have done to it, where its parts and the known terms cancel.
    pub rounding: f64,
    /// The value of each part, and the bound on its error.
    pub parts: Vec<f64>,
    pub errors: Vec<f64>,
    /// The largest constraint value, or 0 if that is larger.
    pub violation: f64,
    /// The vectors that came with the parts' values, by part.
    pub primals: Arena,
}

impl Point {
    pub fn new(start: &[f64]) -> Result<Self, OutOfMemory> {
        let mut point = Self { point: copied(start)?, ..Self::default() };
        point.forget_values();
        Ok(point)
    }

    pub fn reserve(&mut self, problem: &Problem) -> Result<(), OutOfMemory> {
        reserve(&mut self.point, problem.dimension)?;
        reserve(&mut self.parts, problem.parts())?;
        self.parts.resize(problem.parts(), f64::NAN);
        reserve(&mut self.errors, problem.parts())?;
        self.errors.resize(problem.parts(), f64::NAN);
        Ok(())
    }

    pub fn is_evaluated(&self) -> bool {
        !self.value.is_nan()
    }

    /// The value plus its error, if that is known. Where a large error cancels a value, both have been rounded by more
    /// than their sum is.
    pub fn at_most(&self) -> f64 {
        let error = self.value_error.max(0.0);
        self.value + error + self.rounding + 2.0 * f64::EPSILON * error.min(-self.value).max(0.0)
    }

    /// The value that it shows to be attainable, with its errors and those of the constraints; else +∞.
    pub fn attained(&self, problem: &Problem, violation_allowed: f64) -> f64 {
        let is_met = |part: usize| {
            self.errors[part] >= 0.0 && self.parts[part] + self.errors[part] <= violation_allowed
        };
        if problem.constraint_parts().all(is_met) && self.value_error >= 0.0 {
            self.at_most()
        } else {
            f64::INFINITY
        }
    }

    /// The least that |f| can be. Tolerances are relative to that, or a very poor answer would widen them.
    pub fn least_size(&self) -> f64 {
        (self.value.abs() - self.value_error.max(0.0)).max(0.0)
    }

    pub fn forget_values(&mut self) {
        (self.value, self.value_error, self.violation) = (f64::NAN, f64::NAN, f64::NAN);
        self.parts.fill(f64::NAN);
        self.errors.fill(f64::NAN);
        self.primals.clear();
    }

    /// Takes the values of an answer for this point.
    pub fn record(&mut self, problem: &Problem, evaluation: &Evaluation) {
        self.forget_values();
        self.refine(problem, evaluation);
    }

    /// Takes those values of a further answer for this point that are no less accurate than its own.
    pub fn refine(&mut self, problem: &Problem, evaluation: &Evaluation) {
        let known = self.parts.iter_mut().zip(&mut self.errors).enumerate();
        for ((number, (value, error)), part) in known.zip(&evaluation.parts) {
            let is_better = error.is_nan() || *error < 0.0 || (0.0..=*error).contains(&part.value_error);
            if is_better {
                (*value, *error) = (part.value, part.value_error);
            }
            if is_better || self.primals.get(number).is_empty() {
                self.primals.set(number, part.primal.view());
            }
        }
        let errors = &self.errors[..problem.summands];
        self.value_error =
            if errors.iter().any(|&error| error < 0.0) { UNKNOWN_BOUND } else { errors.iter().sum() };
        self.violation = self.parts[problem.objective_parts()..].iter().fold(0.0, |worst, c| c.max(worst));
        self.total(problem);
    }

    /// Adds up the objective from its parts and the known terms.
    pub fn total(&mut self, problem: &Problem) {
        let parts = self.parts[..problem.summands].iter().copied();
        self.value = parts.clone().sum::<f64>() + problem.terms.value(&self.point);
        let terms = parts.map(f64::abs).sum::<f64>() + problem.terms.size(&self.point);
        self.rounding = 2.0 * f64::EPSILON * (terms - self.value.abs()).max(0.0);
    }

    /// Becomes `other`, without allocating.
    pub fn assign(&mut self, other: &Self) {
        self.point.clone_from(&other.point);
        self.parts.clone_from(&other.parts);
        self.errors.clone_from(&other.errors);
        self.primals.assign(&other.primals);
        self.rounding = other.rounding;
        (self.value, self.value_error, self.violation) = (other.value, other.value_error, other.violation);
    }

    /// Keeps the variables marked, and appends `added` at zero.
    pub fn reshape(&mut self, keep: &[bool], added: usize) {
        if self.point.iter().zip(keep).any(|(&x, &keep)| !keep && x != 0.0) {
            self.forget_values();
        }
        let mut keep = keep.iter();
        self.point.retain(|_| keep.next() != Some(&false));
        self.point.resize(self.point.len() + added, 0.0);
    }
}
