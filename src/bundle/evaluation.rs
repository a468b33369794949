//! The oracle's answer to one request.

use crate::linalg::Vector;
use crate::problem::{ErrorModel, Problem};

/// An error bound that means "inexact, by how much I can't say".
pub const UNKNOWN_BOUND: f64 = -1.0;

/// One part's value and subgradient at the requested point. Every number is finite.
#[derive(Debug, Clone, Default)]
pub struct Linearization {
    pub value: f64,
    pub subgradient: Vector,
    /// At least 0, or [`UNKNOWN_BOUND`]; `ErrorModel` gives the meaning.
    pub value_error: f64,
    pub subgradient_error: f64,
    /// The caller's vector that goes with this cut: the same length for all cuts of a part, or empty.
    pub primal: Vector,
}

impl Linearization {
    /// By the known bounds, a convex part's cut exceeds it by at most the first of these, plus the second
    /// times the distance from this point.
    pub fn excess_and_tilt(&self, error_model: ErrorModel) -> (f64, f64) {
        let (value_error, subgradient_error) = (self.value_error.max(0.0), self.subgradient_error.max(0.0));
        match error_model {
            ErrorModel::TwoSided => (value_error + subgradient_error, 0.0),
            ErrorModel::Lower => (0.0, 0.0),
            ErrorModel::Distance => (value_error, subgradient_error),
        }
    }

    pub fn repeats(&self, other: &Self) -> bool {
        self.value == other.value && self.subgradient.view() == other.subgradient.view()
    }

    pub fn has_unknown_bound(&self) -> bool {
        self.value_error < 0.0 || self.subgradient_error < 0.0
    }
}

/// Everything that was supplied for one point.
#[derive(Debug, Clone, Default)]
pub struct Evaluation {
    /// One for each part of the problem, in order.
    pub parts: Vec<Linearization>,
    /// Further cuts, in the order of their parts. Their values lie below the part's own by any amount.
    pub extra: Vec<(usize, Linearization)>,
    /// The caller's symmetric n × n second-order term, or empty.
    pub curvature: Vec<f64>,
    /// Present if some values are only lower estimates: how much higher their sum is expected to be.
    pub unseen: Option<f64>,
}

impl Evaluation {
    /// The parts' own cuts, and then the further ones.
    pub fn cuts(&self) -> impl Iterator<Item = &Linearization> + Clone {
        self.parts.iter().chain(self.extra.iter().map(|(_, cut)| cut))
    }

    pub fn has_further_cuts(&self, part: usize) -> bool {
        self.extra.binary_search_by_key(&part, |(part, _)| *part).is_ok()
    }

    /// Leaves in `places` those of the `count` further cuts that lie least below their parts, the highest first. It
    /// needs room for twice as many.
    pub fn highest_further_cuts(&self, count: usize, places: &mut Vec<usize>) {
        let depth = |place: usize| self.parts[self.extra[place].0].value - self.extra[place].1.value;
        let order = |a: &usize, b: &usize| depth(*a).total_cmp(&depth(*b)).then(a.cmp(b));
        places.clear();
        for place in (0..self.extra.len()).filter(|_| count > 0) {
            if places.len() == 2 * count {
                places.select_nth_unstable_by(count, order);
                places.truncate(count);
            }
            places.push(place);
        }
        places.sort_unstable_by(order);
        places.truncate(count);
    }

    /// The objective at `point`, for which this is the answer.
    pub fn value(&self, problem: &Problem, point: &[f64]) -> f64 {
        self.parts[..problem.summands].iter().map(|part| part.value).sum::<f64>() + problem.terms.value(point)
    }

    /// A bound on the objective's error, or [`UNKNOWN_BOUND`].
    pub fn value_error(&self, problem: &Problem) -> f64 {
        let errors = || self.parts[..problem.summands].iter().map(|part| part.value_error);
        if errors().any(|error| error < 0.0) { UNKNOWN_BOUND } else { errors().sum() }
    }
}
