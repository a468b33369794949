//! What must hold of a run, by the planted truth.

use std::fmt;

use bundle::{Solver, Status};
use testbed::vector::{distance, dot};

use crate::oracle::Oracle;
use crate::planted::Planted;
use crate::radius::gain_within;
use crate::traits::{Traits, Truth};

const TOLERANCE: f64 = 1e-6;
/// Success is false if it is further from the optimum than so many tolerances and so many noises.
const TOLERANCES: f64 = 100.0;
const NOISES: f64 = 10.0;
/// A requested point meets each row to this share of its terms.
const ROW_ROUNDING: f64 = 1e-9;

pub struct Outcome {
    pub status: Status,
    pub proved: bool,
    pub calls: usize,
    /// In tolerances.
    pub gap: f64,
    pub faults: Vec<String>,
    /// Its only fault is an estimated success on an unbounded problem, whose statement about the radius is true.
    pub misses_gentle_fall: bool,
}

impl Outcome {
    pub fn is_undecided(&self) -> bool {
        matches!(self.status, Status::Stalled | Status::MaxEvaluations | Status::OracleFailed)
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} after {}, gap {:.0e}", self.status, self.calls, self.gap)?;
        self.faults.iter().take(2).try_for_each(|fault| write!(out, ", FALSE: {fault}"))
    }
}

pub struct Judge<'a> {
    traits: &'a Traits,
    planted: &'a Planted,
    /// The usual errors of the values and the subgradients, with the constraints' weighted by their multipliers.
    noise: f64,
    slope_noise: f64,
    constraint_noise: f64,
    /// The most that rounding has done to f at any request.
    worst_rounding: f64,
    faults: Vec<String>,
}

impl<'a> Judge<'a> {
    pub fn new(traits: &'a Traits, planted: &'a Planted, oracle: &Oracle) -> Self {
        let weights = || {
            std::iter::repeat_n(1.0, traits.components).chain(planted.multipliers.iter().copied()).enumerate()
        };
        Self {
            traits,
            planted,
            noise: weights().map(|(function, weight)| weight * oracle.noise(function)).sum(),
            slope_noise: weights().map(|(function, weight)| weight * oracle.slope_noise(function)).sum(),
            constraint_noise: (traits.components..planted.functions.len())
                .map(|function| oracle.noise(function))
                .fold(0.0, f64::max),
            worst_rounding: 0.0,
            faults: Vec::new(),
        }
    }

    fn require(&mut self, holds: bool, fault: impl FnOnce() -> String) {
        if !holds {
            self.faults.push(fault());
        }
    }

    /// What rounding x does to f there.
    fn rounding(&self, x: &[f64]) -> f64 {
        let size: f64 = (0..x.len())
            .map(|i| (x[i].abs() + self.planted.minimizer[i].abs()) / self.planted.units[i])
            .sum();
        let steepness = self.planted.functions[0].factor * (100.0 + self.traits.big_m);
        4.0 * f64::EPSILON * (steepness * size + self.planted.optimum.abs())
    }

    /// Sees each request. The bounds are read at ever longer intervals, as that may take a linear program.
    pub fn watch(&mut self, solver: &Solver, x: &[f64], calls: usize) {
        self.worst_rounding = self.worst_rounding.max(self.rounding(x));
        let planted = self.planted;
        let in_bounds = (0..x.len()).all(|i| (planted.lower[i]..=planted.upper[i]).contains(&x[i]));
        self.require(in_bounds, || "a request is outside the bounds".into());
        for row in &planted.rows {
            let terms: f64 = (0..x.len()).map(|i| row.value[i].abs() * (x[i].abs() + planted.units[i])).sum();
            let excess = (dot(&row.value, x) - row.upper).max(row.lower - dot(&row.value, x));
            self.require(excess <= ROW_ROUNDING * terms, || {
                format!("a request is off a row by {:.0e} of its terms", excess / terms)
            });
        }
        if calls.is_power_of_two() {
            self.check_bounds(solver);
        }
    }

    fn check_bounds(&mut self, solver: &Solver) {
        let (planted, real) = (self.planted, |name: &str| solver.get_real(name).unwrap());
        let (lower, upper) = if self.traits.maximize {
            (-real("upper_bound"), -real("lower_bound"))
        } else {
            (real("lower_bound"), real("upper_bound"))
        };
        let x = solver.get_vector("point").unwrap();
        let (optimum, slack) = match self.traits.truth {
            Truth::Optimum => (planted.optimum, self.rounding(&x) + 1e-10 * (1.0 + planted.optimum.abs())),
            Truth::Unbounded => (f64::NEG_INFINITY, 0.0),
            Truth::EmptySet | Truth::Violated => (f64::INFINITY, 0.0),
        };
        self.require(lower <= optimum + slack, || {
            format!("the lower bound is {:.0e} too high", lower - optimum)
        });
        // A row may be missed by its rounding, which its multiplier turns into f.
        let by_rows = if planted.rows.is_empty() && planted.ball.is_none() {
            0.0
        } else {
            1e-7 * planted.functions[0].factor
        };
        self.require(upper >= optimum - slack - by_rows, || {
            format!("the upper bound is {:.0e} too low", optimum - upper)
        });
        if self.traits.truth == Truth::Optimum && real("certified") == 1.0 {
            let value = planted.values(&x).0;
            let floor =
                value - real("aggregate_error") - real("aggregate_norm") * distance(&x, &planted.minimizer);
            self.require(floor <= optimum + slack + 1e-12 * value.abs(), || {
                format!("the certificate is {:.0e} too high", floor - optimum)
            });
        }
    }

    /// No point within the radius is better by more than the tolerance, and under noise the gap that the reason names. Errors of
    /// unknown size can only be estimated.
    fn check_radius(&mut self, solver: &Solver, status: Status, x: &[f64]) {
        let (reason, value) = (solver.get_string("stop_reason").unwrap(), self.planted.values(x).0);
        let named = reason.split([' ', ';']).filter_map(|word| word.parse::<f64>().ok()).next_back().unwrap();
        let allowed =
            if status == Status::Converged { 1.001 * TOLERANCE * (1.0 + value.abs()) } else { 1.05 * named };
        let unknown = if solver.get_real("value_error").unwrap() < 0.0 { NOISES * self.noise } else { 0.0 };
        let gain = gain_within(self.planted, x, &solver.get_vector("certified_radius").unwrap());
        self.require(gain <= allowed + unknown + self.rounding(x), || {
            format!("a point within the radius gains {:.1e} times what is allowed", gain / allowed)
        });
    }

    pub fn conclude(mut self, solver: &Solver, status: Status, x: &[f64], calls: usize) -> Outcome {
        self.check_bounds(solver);
        let (planted, truth) = (self.planted, self.traits.truth);
        let ((value, violation), proved) = (planted.values(x), solver.get_int("proved").unwrap() == 1);
        let (gap, tolerance) = (value - planted.optimum, TOLERANCE * (1.0 + planted.optimum.abs()));
        let noise = self.noise + self.slope_noise * distance(x, &planted.minimizer) + self.rounding(x);
        let is_feasible = |noise: f64| violation <= 1.001e-6 + noise;
        let sign = if self.traits.maximize { -1.0 } else { 1.0 };
        let is_true = match status {
            Status::Converged if proved => {
                truth == Truth::Optimum && gap <= 1.01 * tolerance + self.rounding(x) && is_feasible(0.0)
            }
            Status::Converged => {
                truth == Truth::Optimum
                    && gap <= (TOLERANCES * tolerance).max(NOISES * noise)
                    && is_feasible(0.0)
            }
            Status::NoiseLimited => match truth {
                Truth::Optimum => {
                    gap <= (TOLERANCES * tolerance).max(NOISES * noise)
                        && is_feasible(NOISES * self.constraint_noise)
                }
                // A constraint may be missed by less than its errors.
                Truth::Violated => is_feasible(NOISES * self.constraint_noise),
                Truth::EmptySet | Truth::Unbounded => false,
            },
            Status::TargetReached => {
                value <= sign * solver.get_real("target").unwrap() + self.rounding(x) && is_feasible(0.0)
            }
            Status::Infeasible => matches!(truth, Truth::EmptySet | Truth::Violated),
            // A function that was meant to be flat can be left with a slope by the rounding of its data.
            Status::Unbounded => {
                truth == Truth::Unbounded
                    || (truth == Truth::Optimum && (0.0..self.rounding(x)).contains(&-gap))
            }
            Status::OracleFailed => false,
            _ => true,
        };
        self.require(is_true, || "the status".into());
        let is_success = matches!(status, Status::Converged | Status::NoiseLimited);
        if is_success && (truth == Truth::Unbounded || (truth == Truth::Optimum && gap > tolerance)) {
            self.check_radius(solver, status, x);
        }
        self.require(proved || !(is_success && self.traits.require_proof), || "a proof was required".into());
        // Far out along a flat direction the oracle's terms cancel, and it is less exact than it says.
        let is_honest = self.worst_rounding <= 100.0 * (tolerance + self.rounding(&planted.minimizer));
        self.require(!is_honest || solver.get_string("warning").unwrap().is_empty(), || {
            "an honest oracle is blamed".into()
        });
        if self.traits.primals && is_success {
            let is_recovered =
                (0..self.traits.components).all(|component| solver.get_primal(component).is_ok());
            self.require(is_recovered, || "no primal solution".into());
        }
        let misses_gentle_fall = is_success && !proved && truth == Truth::Unbounded && self.faults.len() == 1;
        Outcome { status, proved, calls, gap: gap / tolerance, faults: self.faults, misses_gentle_fall }
    }
}
