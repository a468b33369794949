//! What the master problem is asked, and what it answers.

use std::time::Instant;

use super::query::Solution;
use super::splitting::Splitting;
use crate::bundle::{Bundle, Multipliers, Trial};
use crate::linalg::{OutOfMemory, reserve};
use crate::problem::Problem;
use crate::store::{Validity, require, stored};

/// The model that is to be minimised.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub problem: &'a Problem,
    pub bundle: &'a Bundle,
    /// How far each cut lies below its group's maximum at the centre, by slot, and the zero in each group of constraints.
    pub costs: &'a [f64],
    pub violations: &'a [f64],
    /// The duality gap allowed, relative to the predicted decrease.
    pub precision: f64,
    /// From then on, a solve returns what it has.
    pub deadline: Option<Instant>,
}

/// What keeps the step near the centre.
#[derive(Debug, Clone, Copy)]
pub enum Stabiliser {
    /// The term dᵀH⁻¹d / 2t, with this t.
    Proximal(f64),
    /// That with the least t for which the model falls to a level. Once t has been raised, the step
    /// is the centre's projection on a level set of the model.
    Level(Level),
}

#[derive(Debug, Clone, Copy)]
pub struct Level {
    /// How far it lies below the centre's value.
    pub decrease: f64,
    /// The least t.
    pub step_size: f64,
    /// A step of this scaled length will do, if it promises anything.
    pub longest: f64,
}

impl Stabiliser {
    /// The same with another t.
    pub fn starting_from(self, step_size: f64) -> Self {
        match self {
            Self::Proximal(_) => Self::Proximal(step_size),
            Self::Level(level) => Self::Level(Level { step_size, ..level }),
        }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Quality {
    /// It is what the stabiliser asks for.
    #[default]
    Good,
    /// It is solved, and the model falls by less than the level, as far as rounding lets the master problem tell.
    Short,
    /// Rounding has beaten the master problem. Only the multipliers are of use.
    Failed,
}

#[derive(Debug, Clone, Default)]
pub struct Candidate {
    pub trial: Trial,
    pub multipliers: Multipliers,
    /// Σ λⱼaⱼ, without the normals of the bounds.
    pub aggregate: Vec<f64>,
    pub solution: Solution,
    /// The t that it was found with.
    pub step_size: f64,
    pub quality: Quality,
    pub(super) splitting: Splitting,
}

stored!(Candidate { trial, multipliers, aggregate, solution, step_size } scratch { quality, splitting });

impl Candidate {
    pub fn reserve(&mut self, problem: &Problem, slots: usize) -> Result<(), OutOfMemory> {
        reserve(&mut self.aggregate, problem.dimension)?;
        self.aggregate.resize(problem.dimension, 0.0);
        self.splitting.reserve(problem)?;
        self.trial.reserve(problem.dimension, slots)?;
        self.multipliers.reserve(problem, slots)
    }

    pub fn check(&self, problem: &Problem, bundle: &Bundle) -> Validity {
        let Self { trial, multipliers, aggregate, .. } = self;
        let sized = [&trial.point, &trial.step, aggregate].iter().all(|list| list.len() == problem.dimension)
            && [&trial.slopes, &multipliers.cuts].iter().all(|list| list.len() == bundle.slots())
            && multipliers.active().all(|(slot, _)| bundle.holds(slot))
            && [0, problem.dimension].contains(&multipliers.contact.len())
            && multipliers.rows.len() <= problem.feasible.rows.len();
        require(
            sized && trial.point.iter().all(|x| x.is_finite()),
            "the requested point does not fit the problem",
        )
    }
}
