//! The metric of the sparse form, which is diagonal.
//!
//! A variable in which the subgradients jump more takes shorter steps. Where one part has most of the entries, its cuts
//! cannot hold a kink for each variable. The entry is then the secant, the variable's recent moves over its jumps, so
//! that one which keeps crossing its kink comes to rest there while the others travel on.

use crate::bundle::Evaluation;
use crate::linalg::{OutOfMemory, reserve};
use crate::method::context::Context;
use crate::problem::{Problem, size_of_variable};
use crate::store::stored;

/// The weight of a step in the mean squares, and how much more it has for the secant. More follows the kinks sooner,
/// and makes the metric noisier.
const LEARNING_RATE: f64 = 0.1;
const SECANT_RATE: f64 = 0.2;
/// A variable's squared jump counts as at least this share of the mean, each relative to its steepest slope, and
/// so much less for the secant, which would otherwise leave a variable with a gentle slope behind.
const LEAST_JUMP: f64 = 0.1;
const SECANT_LEAST_JUMP: f64 = 1e-8;
/// The secant counts so many times the aggregate's squared entry as a jump. The moves of all variables that meet no
/// kink then grow at one rate, however gentle their slopes. More slows that growth, and less overshoots.
const SLOPE_WEIGHT: f64 = 15.0;
/// The same for its squared move. More keeps variables from coming to rest, and less from starting again.
const LEAST_MOVE: f64 = 1e-7;
/// The entries lie within so many powers of two of their geometric mean.
const RANGE: f64 = 40.0;

/// Over the scaled variables.
#[derive(Debug, Clone, Default)]
pub struct Diagonal {
    /// The mean squares of the jump, which is the new subgradient less the aggregate, and of the step.
    jumps: Vec<f64>,
    moves: Vec<f64>,
    work: Vec<f64>,
}

stored!(Diagonal { jumps, moves } scratch { work });

impl Diagonal {
    pub fn reserve(&mut self, problem: &Problem) -> Result<(), OutOfMemory> {
        for list in [&mut self.jumps, &mut self.moves, &mut self.work] {
            reserve(list, problem.dimension)?;
            list.resize(problem.dimension, 0.0);
        }
        Ok(())
    }

    pub fn forget(&mut self) {
        self.jumps.fill(0.0);
        self.moves.fill(0.0);
    }

    /// Takes in the step and its answer, before the centre moves.
    pub fn observe(&mut self, Context { problem, model, .. }: &Context, answer: &Evaluation) {
        let candidate = &model.candidate;
        model.bundle.merit_subgradient(problem, answer, &mut self.work);
        // The aggregate has the rows' normals in it.
        for (row, weight) in problem
            .feasible
            .rows
            .iter()
            .zip(&candidate.multipliers.rows)
            .filter(|(_, weight)| **weight != 0.0)
        {
            row.entries().for_each(|(i, entry)| self.work[i] += weight * entry);
        }
        let secant = concentration(problem, answer);
        let rate = LEARNING_RATE + SECANT_RATE * secant;
        for (i, (jumps, moves)) in self.jumps.iter_mut().zip(&mut self.moves).enumerate() {
            let size = size_of_variable(model.bundle.scale(), i);
            let (slope, step) = (candidate.aggregate[i], candidate.trial.step[i]);
            // A bound takes up the slope of a variable that it holds.
            let weight = if step == 0.0 { 0.0 } else { SLOPE_WEIGHT * secant };
            *jumps +=
                rate * (((self.work[i] - slope).powi(2) + weight * slope * slope) * size * size - *jumps);
            *moves += rate * ((step / size).powi(2) - *moves);
        }
    }

    /// Sets the metric, with a geometric mean of 1.
    pub fn update(&mut self, Context { problem, model, history, .. }: &mut Context, answer: &Evaluation) {
        let Self { jumps, moves, work } = self;
        let (n, scale) = (problem.dimension as f64, model.bundle.scale());
        work.iter_mut().zip(history.ranges.peaks()).enumerate().for_each(|(i, (square, peak))| {
            *square = (peak * size_of_variable(scale, i)).powi(2);
        });
        let seen = || work.iter().filter(|square| square.is_normal());
        let typical =
            rough_power(seen().map(|&square| rough_log(square)).sum::<f64>() / seen().count().max(1) as f64);
        work.iter_mut().filter(|square| !square.is_normal()).for_each(|square| *square = typical);

        let secant = concentration(problem, answer);
        let least_jump = LEAST_JUMP
            * SECANT_LEAST_JUMP.powf(secant)
            * jumps.iter().zip(&*work).map(|(jump, square)| jump / square).sum::<f64>()
            / n;
        let least_move = LEAST_MOVE * moves.iter().sum::<f64>() / n;
        if !(least_jump.is_normal() && least_move.is_normal()) {
            return;
        }
        for ((entry, jump), moved) in work.iter_mut().zip(&*jumps).zip(&*moves) {
            *entry = 0.5 * (secant * rough_log(moved + least_move) - rough_log(jump + least_jump * *entry));
        }
        let mean = work.iter().sum::<f64>() / n;
        work.iter_mut().for_each(|entry| *entry = rough_power(0.5 * (*entry - mean).clamp(-RANGE, RANGE)));
        model.master.set_diagonal(&model.bundle, work);
    }
}

/// The share of the objective's entries that its widest part has, and so how much of the secant is used.
fn concentration(problem: &Problem, answer: &Evaluation) -> f64 {
    let entries = || {
        answer.parts[..problem.objective_parts()].iter().map(|part| part.subgradient.view().values().len())
    };
    entries().max().unwrap_or(0) as f64 / entries().sum::<usize>().max(1) as f64
}

/// The binary logarithm, interpolated linearly between the powers of two. It is cheap, and the same on every platform.
fn rough_log(x: f64) -> f64 {
    x.to_bits() as i64 as f64 / (1u64 << 52) as f64 - 1023.0
}

/// Its inverse.
fn rough_power(log: f64) -> f64 {
    f64::from_bits(((log + 1023.0) * (1u64 << 52) as f64) as u64)
}
