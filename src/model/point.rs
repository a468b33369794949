//! A point with the oracle's values there.

use super::{Evaluation, Problem, UNKNOWN_BOUND};
use crate::linalg::{Arena, OutOfMemory, copied, dot, reserve};

/// The values are NaN until the point has been evaluated.
#[derive(Debug, Clone, Default)]
pub struct Point {
    pub point: Vec<f64>,
    /// The objective, with the linear term; of several objectives, the first.
    pub value: f64,
    /// A bound on the error of `value`, or [`UNKNOWN_BOUND`].
    pub value_error: f64,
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
        if self.errors.len() != problem.parts() {
            // A checkpoint of release 0.1 has only the objective's error.
            self.errors.resize(problem.parts(), 0.0);
            self.errors[0] = self.value_error;
        }
        Ok(())
    }

    pub fn is_evaluated(&self) -> bool {
        !self.value.is_nan()
    }

    /// The value plus its error, if that is known. Where a large error cancels a value, both have been rounded by more
    /// than their sum is.
    pub fn at_most(&self) -> f64 {
        let error = self.value_error.max(0.0);
        self.value + error + 2.0 * f64::EPSILON * error.min(-self.value).max(0.0)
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

    /// Adds up the objective from its parts and the linear term.
    pub fn total(&mut self, problem: &Problem) {
        self.value = self.parts[..problem.summands].iter().sum::<f64>() + problem.linear_value(&self.point);
    }

    /// Becomes `other`, without allocating.
    pub fn assign(&mut self, other: &Self) {
        self.point.clone_from(&other.point);
        self.parts.clone_from(&other.parts);
        self.errors.clone_from(&other.errors);
        self.primals.assign(&other.primals);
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

impl Problem {
    /// A figure of the objective from those of its parts: their sum, or the largest of several objectives'.
    pub fn over_objective(&self, figure: impl Fn(usize) -> f64) -> f64 {
        let figures = (0..self.objective_parts()).map(figure);
        if self.objectives > 1 { figures.fold(0.0, f64::max) } else { figures.sum() }
    }

    pub fn linear_value(&self, x: &[f64]) -> f64 {
        if self.linear_term.is_empty() { 0.0 } else { dot(&self.linear_term, x) }
    }
}

impl Evaluation {
    /// The objective at `point`, for which this is the answer.
    pub fn value(&self, problem: &Problem, point: &[f64]) -> f64 {
        self.parts[..problem.summands].iter().map(|part| part.value).sum::<f64>()
            + problem.linear_value(point)
    }

    /// A bound on the objective's error, or [`UNKNOWN_BOUND`].
    pub fn value_error(&self, problem: &Problem) -> f64 {
        let errors = || self.parts[..problem.summands].iter().map(|part| part.value_error);
        if errors().any(|error| error < 0.0) { UNKNOWN_BOUND } else { errors().sum() }
    }
}
