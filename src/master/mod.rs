//! The direction-finding problem. For a centre x and a step size t, it is
//!
//! minimise Σ_k w_k max_{j in group k} (aⱼ·d − cⱼ) + dᵀH⁻¹d / 2t, over x + d in the feasible set.
//!
//! It has two forms, [`dense`] and [`sparse`], and [`Room`] says which. [`ball`] finds the ball's multiplier for both, and
//! [`level`] searches for t and repairs a solve that fails. All that a form holds can be made anew from the bundle, but for
//! its metric.

mod ball;
mod candidate;
mod dense;
mod feasibility;
mod interior;
mod level;
mod projection;
mod query;
mod room;
mod sparse;
mod splitting;

use crate::bundle::Bundle;
use crate::linalg::{OutOfMemory, dot};
use crate::problem::{Problem, size_of_variable};
use crate::store::{Validity, stored_enum};
pub use candidate::{Candidate, Level, Quality, Stabiliser, Task};
pub use dense::{Dense, MetricEntries, Side};
pub use feasibility::PointFinder;
pub use projection::{linear_multipliers, polish};
use query::Known;
pub use query::{Query, Solution, is_past};
pub use room::{Form, MetricRoom, Room, SparseRoom};
pub use sparse::Workload;
use sparse::{Columns, Sparse};
pub use splitting::Splitting;

/// The sparse form pays for every digit. It is asked for so many times the duality gap, and for no less than this share.
const SPARSE_SLACK: f64 = 3.0;
const SPARSE_FINEST: f64 = 0.03;

/// A guard against dormant cuts that take turns in a master problem too small for them.
const MOST_WAKINGS: usize = 100;

#[derive(Debug, Clone)]
pub enum Master {
    Dense(Box<Dense>),
    Sparse(Box<Sparse>),
}

stored_enum!(Master { Dense(form), Sparse(form) });

impl Default for Master {
    fn default() -> Self {
        Self::Dense(Box::default())
    }
}

/// # Following the bundle
impl Master {
    pub fn form(&self) -> Form {
        match self {
            Self::Dense(_) => Form::Dense,
            Self::Sparse(_) => Form::Sparse,
        }
    }

    /// Takes the form and reserves the memory that the room gives it, and follows the bundle.
    pub fn reserve(&mut self, problem: &Problem, bundle: &Bundle, room: Room) -> Result<(), OutOfMemory> {
        match (&mut *self, room.sparse) {
            (Self::Dense(dense), None) => dense.load(problem, bundle, room),
            (Self::Sparse(sparse), Some(given)) => sparse.reserve(Columns { problem, bundle }, room, given),
            (_, sparse) => {
                let mut other = if sparse.is_some() { Self::Sparse(Box::default()) } else { Self::default() };
                other.reserve(problem, bundle, room)?;
                *self = other;
                Ok(())
            }
        }
    }

    /// Reserves what so many further cuts with this many entries in all will need.
    pub fn reserve_entries(
        &mut self,
        problem: &Problem,
        bundle: &Bundle,
        cuts: usize,
        entries: usize,
    ) -> Result<(), OutOfMemory> {
        let Self::Sparse(sparse) = self else { return Ok(()) };
        sparse.reserve_entries(Columns { problem, bundle }, cuts, entries)
    }

    /// Forgets everything but its form, as it must when the variables change. [`Self::reserve`] must follow.
    pub fn clear(&mut self) {
        match self {
            Self::Dense(dense) => **dense = Dense::default(),
            Self::Sparse(sparse) => **sparse = Sparse::default(),
        }
    }

    /// The form that keeps copies of the cuts, and so must be told of each change to them. It has the full metric too.
    pub fn dense(&mut self) -> Option<&mut Dense> {
        match self {
            Self::Dense(dense) => Some(dense),
            Self::Sparse(_) => None,
        }
    }

    pub fn as_dense(&self) -> Option<&Dense> {
        if let Self::Dense(dense) = self { Some(dense) } else { None }
    }

    /// At least what a clone takes, beside a few vectors.
    pub fn bytes(&self) -> usize {
        match self {
            Self::Dense(dense) => dense.bytes(),
            Self::Sparse(_) => 0,
        }
    }

    pub fn check(&self, problem: &Problem, bundle: &Bundle) -> Validity {
        match self {
            Self::Dense(dense) => dense.check(problem, bundle),
            Self::Sparse(sparse) => sparse.check(problem.dimension),
        }
    }
}

/// # Solving
impl Master {
    fn solve_proximal(&mut self, mut task: Task, step_size: f64, level: f64, candidate: &mut Candidate) {
        if self.form() == Form::Sparse {
            task.precision = (SPARSE_SLACK * task.precision).max(SPARSE_FINEST);
        }
        let terms = &task.problem.terms;
        if terms.is_linear() {
            self.solve_in_form(
                task,
                Known { slope: &terms.linear, ..Known::default() },
                (step_size, level),
                candidate,
            );
        } else {
            let mut splitting = std::mem::take(&mut candidate.splitting);
            splitting.solve(self, task, (step_size, level), candidate);
            candidate.splitting = splitting;
        }
        candidate.step_size = step_size;
    }

    fn solve_in_form(
        &mut self,
        task: Task,
        known: Known,
        (step_size, level): (f64, f64),
        candidate: &mut Candidate,
    ) {
        let Task { problem, bundle, costs, violations, precision, .. } = task;
        debug_assert!(costs.len() == bundle.slots());
        // Slopes near the end of the range of a double can leave no t at all.
        let step_size = step_size.max(f64::MIN_POSITIVE);
        let query =
            Query { centre: &bundle.centre.point, feasible: &problem.feasible, step_size, precision, known };
        let Candidate { trial, multipliers, solution, .. } = candidate;
        let (point, step, aggregate) = match self {
            Self::Dense(dense) => {
                dense.weigh_groups(problem, &bundle.penalties);
                dense.set_known_slope(known.slope);
                for round in 0.. {
                    dense.set_costs(costs, violations);
                    *solution = dense.solve(query);
                    dense.by_slot(dense.slopes(), &mut trial.slopes);
                    let slack = if round < MOST_WAKINGS {
                        precision * solution.decrease.abs()
                    } else {
                        f64::INFINITY
                    };
                    if !dense.wake(task, slack, &mut trial.slopes) {
                        break;
                    }
                }
                dense.write_multipliers(problem.feasible.rows.len(), false, multipliers);
                trial.length = dense.step_length();
                (dense.trial(), dense.step(), dense.aggregate())
            }
            Self::Sparse(sparse) => {
                let columns = Columns { problem, bundle };
                *solution = sparse.solve(columns, Some((task, level)), query, multipliers);
                trial.slopes.copy_from_slice(sparse.slopes(columns));
                trial.length = sparse.step_length;
                (&sparse.trial[..], &sparse.step[..], &sparse.aggregate[..])
            }
        };
        trial.point.copy_from_slice(point);
        trial.step.copy_from_slice(step);
        trial.scaled_length =
            if bundle.scale().is_empty() { trial.length } else { bundle.scaled_length(step) };
        candidate.aggregate.copy_from_slice(aggregate);
    }

    /// The last aggregate's norm over the scaled variables that no bound holds, and the size of the terms in it.
    fn free_slope(&mut self, Task { problem, bundle, .. }: Task, candidate: &Candidate) -> (f64, f64) {
        let (slope, terms) = match self {
            Self::Dense(dense) => dense.free_slope(),
            Self::Sparse(sparse) => sparse.free_slope(Columns { problem, bundle }),
        };
        (if problem.terms.is_linear() { slope } else { bundle.steepness(&candidate.splitting.pull) }, terms)
    }
}

/// # The metric
impl Master {
    /// Whether H differs from what the variables' scale alone would make it.
    pub fn has_learned(&self) -> bool {
        match self {
            Self::Dense(dense) => !dense.metric_is_identity(),
            Self::Sparse(sparse) => sparse.has_learned(),
        }
    }

    /// The roots of the entries of a metric that the sparse form has learned; else empty.
    pub fn learned_sizes(&self) -> &[f64] {
        if let Self::Sparse(sparse) = self { &sparse.diagonal } else { &[] }
    }

    /// The roots of H's entries, which are empty for all ones; none unless H is diagonal.
    fn sizes<'a>(&'a self, bundle: &'a Bundle) -> Option<&'a [f64]> {
        match self {
            Self::Dense(dense) => dense.metric_is_identity().then_some(bundle.scale()),
            Self::Sparse(sparse) => Some(sparse.sizes(bundle)),
        }
    }

    /// Writes H⁻¹d, for the last step.
    fn write_gradient_of_norm(&self, bundle: &Bundle, step: &[f64], out: &mut Vec<f64>) {
        out.clear();
        if let Some(sizes) = self.sizes(bundle) {
            out.extend(step.iter().enumerate().map(|(i, step)| step / size_of_variable(sizes, i).powi(2)));
        } else if let Self::Dense(dense) = self {
            out.extend(dense.gradient_of_norm());
        }
    }

    /// Goes back to the metric of the bundle's scale. Returns the factor on t that keeps the length of the last step, whose
    /// aggregate this is.
    pub fn reset_metric(&mut self, bundle: &Bundle, aggregate: &[f64]) -> f64 {
        let square = match self {
            Self::Dense(dense) => dot(dense.aggregate(), dense.aggregate_image()),
            Self::Sparse(sparse) => sparse.squared_length(bundle, aggregate),
        };
        let factor = square / bundle.steepness(aggregate).powi(2);
        match self {
            Self::Dense(dense) => dense.set_scale(bundle.scale()),
            Self::Sparse(sparse) => sparse.reset_metric(),
        }
        if factor > 0.0 && factor.is_finite() { factor } else { 1.0 }
    }

    /// Adds uuᵀ to H, or comes as near to that as its metric can. Returns whether H changed.
    pub fn widen(&mut self, bundle: &Bundle, u: &mut [f64], aggregate: &[f64]) -> bool {
        match self {
            Self::Dense(dense) => dense.widen(u),
            Self::Sparse(sparse) => sparse.widen(bundle, u, aggregate),
        }
    }

    /// Makes each variable so many times its own size, where the metric is diagonal.
    pub fn set_diagonal(&mut self, bundle: &Bundle, factors: &[f64]) {
        if let Self::Sparse(sparse) = self {
            sparse.set_diagonal(bundle, factors);
        }
    }
}
