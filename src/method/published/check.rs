//! The level steps that follow a paper's stop, if the evidence supports no ending yet. They are no part of the paper.

use crate::bundle::Cut;
use crate::history::{ASSUMED_CURVATURE, Facts};
use crate::linalg::OutOfMemory;
use crate::master::{Level, Quality, Stabiliser};
use crate::method::closing::{Closing, LONGEST_REACH, Move};
use crate::method::context::Context;
use crate::store::stored;

/// The share of the promise that makes such a step serious.
const DESCENT: f64 = 0.1;
/// Each search for the level starts from this share of the last t.
const RESTART: f64 = 0.1;
/// The duality gap allowed, relative to the promise.
const PRECISION: f64 = 1e-3;
/// The share of the assumed curvature by which distant cuts are lowered.
const LOCALITY: f64 = 0.25;

#[derive(Debug, Clone, Default)]
pub struct Check {
    step_size: f64,
    promise: f64,
    closing: Closing,
}

stored!(Check { step_size, promise, closing });

fn local_error(facts: Facts, cut: &Cut) -> f64 {
    facts.local_error(cut, LOCALITY * ASSUMED_CURVATURE)
}

impl Check {
    pub fn reserve(&mut self, dimension: usize) -> Result<(), OutOfMemory> {
        self.closing.reserve(dimension)
    }

    /// Starts from the paper's last step size. A centre whose error is far above the oracle's usual is taken to be as
    /// high as it may be: a descent test favours values that are too low, and one of those would hide every descent.
    pub fn begin(&mut self, context: &mut Context, step_size: f64) {
        self.step_size = step_size;
        // The paper's own last steps may have been far too short to count as effort.
        context.history.progress.reopen();
        let surplus = context.facts().surplus_at_centre(0);
        if surplus > 0.0 && surplus.is_finite() {
            context.model.bundle.measure_from(|bundle, part| bundle.centre.parts[part] + surplus);
        }
    }

    /// Chooses the next point, no further away than `reach`.
    pub fn aim(&mut self, context: &mut Context, reach: f64) -> Move {
        let level = self.closing.level(context);
        let (step_size, longest) = (
            (RESTART * self.step_size).max(f64::MIN_POSITIVE),
            LONGEST_REACH * context.history.ranges.reach(),
        );
        let stabiliser = Stabiliser::Level(Level { decrease: level, step_size, longest });
        if context.solve(stabiliser, PRECISION, local_error) == Quality::Good {
            self.step_size = context.model.candidate.step_size;
        }
        let Some(lack) = context.lack() else { return Move::Nothing };
        let chosen = self.closing.choose(context, lack, level, &mut self.step_size);
        self.promise = if chosen == Move::Step { context.model.candidate.solution.decrease } else { level };
        let share = (1.0 - 1e-9) * reach.min(longest) / context.model.trial().length;
        if share < 1.0 {
            context.model.shorten(context.problem, share);
            self.promise *= share;
        }
        chosen
    }

    /// Whether the step found descent, by this `change` of f.
    pub fn has_descended(&self, change: f64) -> bool {
        change <= -DESCENT * self.promise
    }

    /// Follows a null step, whose cut is in this slot.
    pub fn note_cut(&mut self, context: &Context, slot: usize) {
        let (trial, cut) = (context.model.trial(), context.model.bundle.cut(slot));
        let height = trial.slopes[slot]
            + context.problem.terms.change(&context.model.bundle.centre.point, &trial.step)
            - local_error(context.facts(), cut);
        self.closing.record(height > -0.5 * self.promise);
    }
}
