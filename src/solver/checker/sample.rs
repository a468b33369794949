//! An evaluated point, and how two of them are compared.

use crate::bundle::Evaluation;
use crate::problem::{ErrorModel, Problem};
use crate::store::stored;

/// The rounding that an exact oracle is allowed, relative to the terms of its value. Less finds smaller
/// faults, and suspects long sums.
const ROUNDING: f64 = 1e-13;

#[derive(Debug, Clone)]
pub struct Sample {
    /// Which evaluation this was, counting from 1.
    pub number: usize,
    pub point: Vec<f64>,
    pub parts: Vec<Tangent>,
}

/// One part's answer, with its error bounds in a form that every error model fits. Unknown ones are +∞.
#[derive(Debug, Clone)]
pub struct Tangent {
    pub value: f64,
    pub slope: Vec<f64>,
    /// The error in the cut's height, anywhere.
    pub height_error: f64,
    /// The further error for each unit of distance.
    pub slope_error: f64,
}

stored!(Sample { number: "number", point: "point", parts: "parts" });
stored!(Tangent { value: "value", slope: "slope", height_error: "height_error", slope_error: "slope_error" });

/// One part's change from one sample to another, and what the subgradient at each end predicts for it.
#[derive(Debug, Clone, Copy)]
pub struct Change {
    pub actual: f64,
    pub from_start: f64,
    pub from_end: f64,
    /// How much of a difference the stated errors and rounding explain.
    pub slack: f64,
}

impl Sample {
    pub fn new(number: usize, problem: &Problem, point: &[f64], evaluation: &Evaluation) -> Self {
        let known = |bound: f64| if bound < 0.0 { f64::INFINITY } else { bound };
        let parts = evaluation.parts.iter().map(|part| {
            let (value_error, subgradient_error) = (known(part.value_error), known(part.subgradient_error));
            let (height_error, slope_error) = match problem.error_model {
                ErrorModel::TwoSided => (value_error + subgradient_error, 0.0),
                ErrorModel::Lower => (value_error, 0.0),
                ErrorModel::Distance => (value_error, subgradient_error),
            };
            let height_error = height_error + single_precision_error(part.value);
            Tangent {
                value: part.value,
                slope: part.subgradient.view().iter().collect(),
                height_error,
                slope_error,
            }
        });
        Self { number, point: point.to_vec(), parts: parts.collect() }
    }

    pub fn fits(&self, problem: &Problem) -> bool {
        self.point.len() == problem.dimension
            && self.parts.len() == problem.parts()
            && self.parts.iter().all(|part| part.slope.len() == problem.dimension)
    }

    /// The size of a variable that is 0: it is 1, unless both the point and the distance over which a value
    /// changes by its own size say that the problem is much smaller.
    pub fn unit(&self) -> f64 {
        let largest = |numbers: &[f64]| numbers.iter().fold(0.0, |most: f64, number| most.max(number.abs()));
        let distances = self.parts.iter().map(|part| part.value.abs() / largest(&part.slope));
        let unit = distances.fold(largest(&self.point), f64::max);
        if unit > 0.0 { unit.min(1.0) } else { 1.0 }
    }

    pub fn change_to(&self, end: &Self, part: usize) -> Change {
        let (first, last) = (&self.parts[part], &end.parts[part]);
        let (mut from_start, mut from_end, mut length_squared) = (0.0, 0.0, 0.0);
        let mut terms = first.value.abs() + last.value.abs();
        for (i, (x, y)) in self.point.iter().zip(&end.point).enumerate() {
            from_start += first.slope[i] * (y - x);
            from_end += last.slope[i] * (y - x);
            length_squared += (y - x) * (y - x);
            terms += (first.slope[i].abs() + last.slope[i].abs()) * (x.abs() + y.abs());
        }
        let tilt = first.slope_error.max(last.slope_error) * f64::sqrt(length_squared);
        let slack = first.height_error + last.height_error + tilt + ROUNDING * terms;
        // An unknown bound times no distance is still unknown.
        let slack = if slack.is_nan() { f64::INFINITY } else { slack };
        Change { actual: last.value - first.value, from_start, from_end, slack }
    }
}

/// A value that a `float` holds exactly was most likely computed in one, with a few roundings.
fn single_precision_error(value: f64) -> f64 {
    if f64::from(value as f32) == value { 2.0 * f64::from(f32::EPSILON) * value.abs() } else { 0.0 }
}

impl Tangent {
    pub fn has_known_errors(&self) -> bool {
        (self.height_error + self.slope_error).is_finite()
    }
}

impl Change {
    /// How far the actual change is outside the span of the two predictions, with its sign, if by more than
    /// the slack. Over a short step, a right oracle stays inside, even across a kink.
    pub fn surprise(&self) -> Option<f64> {
        /// The relative error in a slope that is let pass: more than single precision makes.
        const SLOPE_TOLERANCE: f64 = 1e-4;
        let (low, high) = (self.from_start.min(self.from_end), self.from_start.max(self.from_end));
        let surprise = self.actual - self.actual.max(low).min(high);
        (surprise.abs() > self.slack + SLOPE_TOLERANCE * self.actual.abs()).then_some(surprise)
    }
}
