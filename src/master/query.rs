//! One proximal problem, as either form is asked it, and the figures of its solution.

use std::time::Instant;

use crate::problem::{Absolute, FeasibleSet, Kink, Quadratic};
use crate::store::stored;

/// The most by which a solution may miss a row, as a share of its terms.
pub const TOLERABLE: f64 = 1e-10;

/// What one solve is asked.
#[derive(Clone, Copy)]
pub struct Query<'a> {
    pub centre: &'a [f64],
    pub feasible: &'a FeasibleSet,
    /// t.
    pub step_size: f64,
    /// The duality gap allowed, relative to the predicted decrease.
    pub precision: f64,
    pub known: Known<'a>,
}

impl<'a> Query<'a> {
    /// One without known terms.
    pub fn new(centre: &'a [f64], feasible: &'a FeasibleSet, step_size: f64, precision: f64) -> Self {
        Self { centre, feasible, step_size, precision, known: Known::default() }
    }

    #[inline(always)]
    pub fn kink(&self, i: usize) -> Kink {
        self.known.absolute.map_or(Kink::default(), |term| term.kink(i, self.centre[i]))
    }

    /// What the known terms add to entry `i` of a diagonal H⁻¹.
    pub fn curvature(&self, i: usize) -> f64 {
        self.known.diagonal.get(i).map_or(0.0, |entry| self.step_size * self.known.multiple * entry)
    }

    /// Entry `i` of a diagonal H, with that and this further curvature added to its inverse.
    pub fn bent(&self, i: usize, size: f64, curvature: f64) -> f64 {
        size * size / (1.0 + (curvature + self.curvature(i)) * size * size)
    }

    /// The step of a variable that the metric ties to no other, and where it ends. It would be `free` without its kink and its
    /// bounds, and `step_size` is t times its entry of H.
    #[inline(always)]
    pub fn hold(&self, i: usize, free: f64, step_size: f64) -> Held {
        let (x, kink, (lower, upper)) = (self.centre[i], self.kink(i), self.feasible.bounds(i));
        let wanted = if kink.exists() { kink.shrink(free, step_size) } else { free };
        let stop = match self.known.absolute {
            _ if wanted < lower - x => Some(lower),
            _ if wanted > upper - x => Some(upper),
            Some(term) if wanted == kink.place && kink.exists() => Some(term.centre[i]),
            _ => None,
        };
        let step = stop.map_or(wanted, |stop| stop - x);
        Held {
            step,
            point: stop.unwrap_or(x + step).clamp(lower, upper),
            is_held: stop.is_some(),
            rise: if kink.exists() { kink.rise(step) } else { 0.0 },
        }
    }
}

pub struct Held {
    pub step: f64,
    pub point: f64,
    pub is_held: bool,
    /// Of the absolute term, above its tangent.
    pub rise: f64,
}

/// The known terms, as a form takes them.
#[derive(Clone, Copy, Default)]
pub struct Known<'a> {
    /// Empty for none.
    pub slope: &'a [f64],
    /// Its tangent is in the slope.
    pub absolute: Option<&'a Absolute>,
    /// This multiple of a diagonal matrix is added to H⁻¹/t, which must be diagonal too; empty for none. The figures of
    /// the solution count it as part of the proximal term.
    pub diagonal: &'a [f64],
    pub multiple: f64,
    /// dᵀQd / 2 in full, which only the sparse form takes. Its solution is not feasible if the factor would be too full.
    pub quadratic: Option<&'a Quadratic>,
}

/// The figures of a solution.
#[derive(Debug, Clone, Copy, Default)]
pub struct Solution {
    /// δ: how far the aggregate cut lies below the centre's value at the trial point.
    pub decrease: f64,
    /// The aggregate linearization error, with the feasible set's share. δ less this is t‖G‖².
    pub error: f64,
    /// How far the model lies above the aggregate cut at the trial point: zero for an exact solution.
    pub gap: f64,
    /// The trial point is in the feasible set. It can only fail to be if the set is empty, if the rows
    /// need more room, or if the ball overrules a learned metric.
    pub feasible: bool,
    /// How many times a variable came to a bound or left one during the solve.
    pub churn: usize,
}

stored!(Solution { decrease, error, gap, feasible, churn });

pub fn is_past(deadline: Option<Instant>) -> bool {
    deadline.is_some_and(|deadline| Instant::now() >= deadline)
}
