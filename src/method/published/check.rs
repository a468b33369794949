//! The checks that follow a paper's stop, if the verdict wants more evidence. They are no part of the paper: each is a
//! step of the plain proximal method, with t raised until the cuts promise a decrease that matters.

use crate::linalg::{OutOfMemory, reserve};
use crate::master::Solution;
use crate::method::rules::Context;
use crate::model::Model;
use crate::store::stored;
use crate::verdict::{ASSUMED_CURVATURE, CHECK_LEVEL, Rest};

/// The share of the promise that makes a check a serious step.
const DESCENT: f64 = 0.1;
/// Master problems for one check, and the limits on the factor by which each changes t.
const MOST_SOLVES: usize = 60;
const BOOST: (f64, f64) = (2.0, 300.0);
/// A check promises between 1 and this many times the level.
const MOST_PROMISE: f64 = 6.0;
/// No check is more than this many times as far as the run has gone in one step.
const LONGEST_REACH: f64 = 100.0;
/// The duality gap allowed, relative to the promise.
const PRECISION: f64 = 1e-3;
/// The share of the verdict's assumed curvature by which distant cuts are lowered.
const LOCALITY: f64 = 0.25;
/// The level falls by this factor after a check that was not refuted, and so many of those in a row end the checks.
const RETREAT: f64 = 0.2;
const MOST_RETREATS: u32 = 10;

#[derive(Debug, Clone, Default)]
pub struct Check {
    step_size: f64,
    promise: f64,
    retreats: u32,
    ray: Vec<f64>,
}

stored!(Check { step_size: "step_size", promise: "promise", retreats: "retreats" } scratch { ray });

impl Check {
    pub fn reserve(&mut self, dimension: usize) -> Result<(), OutOfMemory> {
        reserve(&mut self.ray, dimension)
    }

    /// Starts from the paper's last step size. A centre whose error is far above the oracle's usual is taken to be as
    /// high as it may be: a descent test favours values that are too low, and one of those would hide every descent.
    pub fn begin(&mut self, Context { model, verdict, .. }: &mut Context, step_size: f64) {
        (self.step_size, self.retreats) = (step_size, 0);
        let surplus = verdict.surplus_at_centre(model, 0);
        if surplus > 0.0 && surplus.is_finite() {
            model.measure_from(|model, part| model.centre.parts[part] + surplus);
        }
    }

    /// Gives the paper its centre's value back, as a move of the centre does too.
    pub fn end(model: &mut Model) {
        if model.centre.is_evaluated() {
            model.measure_from(|model, part| model.centre.parts[part]);
        }
    }

    fn solve(Context { problem, model, verdict, .. }: &mut Context, step_size: f64) -> Solution {
        model.solve(problem, step_size, PRECISION, |cut| {
            verdict.local_error(problem, cut, LOCALITY * ASSUMED_CURVATURE)
        })
    }

    /// Shows the verdict the best aggregates that the cuts allow.
    pub fn support(&self, context: &mut Context) {
        context.show_longer_steps(|context, factor| {
            Self::solve(context, 0.1 * factor * self.step_size);
        });
    }

    /// Makes the next check the trial point, no further away than `reach`, or says why the verdict is to be asked.
    pub fn aim(&mut self, context: &mut Context, directed: bool, reach: f64) -> Result<(), Rest> {
        let level = (CHECK_LEVEL * context.verdict.resolution(context.case()))
            .max(context.verdict.check_level(context.case()))
            * RETREAT.powi(self.retreats.min(MOST_RETREATS) as i32);
        let found = self.retreats < MOST_RETREATS && self.reach_level(context, level);
        if !directed && context.verdict.is_due(context.case()) {
            return Err(Rest::Review);
        }
        if !(self.aim_along(context, directed, 2.0 * level) || found) {
            return Err(Rest::Exhausted);
        }
        let share = (1.0 - 1e-9) * reach.min(LONGEST_REACH * context.verdict.reach())
            / context.model.master.step_length();
        if share < 1.0 {
            context.model.shorten(context.problem, share);
            self.promise *= share;
        }
        Ok(())
    }

    fn reach_level(&mut self, context: &mut Context, level: f64) -> bool {
        let (mut step_size, mut raised) = (self.step_size, false);
        for _ in 0..MOST_SOLVES {
            let Solution { decrease, error, gap, feasible, .. } = Self::solve(context, step_size);
            context.show_multipliers();
            let is_sound = feasible && gap <= 0.5 * decrease.max(level);
            if !is_sound && raised {
                return false;
            } else if !is_sound
                || (decrease > MOST_PROMISE * level && !raised && step_size > 1e-6 * self.step_size)
            {
                step_size *= if is_sound { (2.0 * level / decrease).max(BOOST.1.recip()) } else { 0.1 };
            } else if decrease > level && context.model.master.step_length() > 0.0 {
                (self.step_size, self.promise) = (step_size, decrease);
                return true;
            } else {
                step_size *= ((2.0 * level - error) / (decrease - error).max(1e-300)).clamp(BOOST.0, BOOST.1);
                raised = true;
            }
        }
        false
    }

    /// Aims along the verdict's own direction, if a check there is due, and the cuts and the set allow one.
    fn aim_along(&mut self, context: &mut Context, forced: bool, promise: f64) -> bool {
        let (verdict, case) = context.hearing();
        if verdict.direction_to_check(case, forced, &mut self.ray).is_none() {
            return false;
        }
        let Context { problem, model, .. } = context;
        self.ray.iter_mut().zip(&model.centre.point).for_each(|(entry, x)| *entry = x + promise * *entry);
        problem.feasible.clamp(&mut self.ray);
        let rise = |slot: usize| {
            let offsets = self.ray.iter().zip(&model.centre.point).map(|(y, x)| y - x);
            let slopes = model
                .master
                .vector(slot)
                .iter()
                .enumerate()
                .map(|(i, g)| g + problem.linear_term.get(i).unwrap_or(&0.0));
            offsets.zip(slopes).map(|(offset, slope)| offset * slope).sum::<f64>() - model.master.costs[slot]
        };
        let promised = -model.cuts().map(|(slot, _)| rise(slot)).fold(f64::NEG_INFINITY, f64::max);
        let is_open =
            promised > 0.25 * promise && promised.is_finite() && problem.feasible.contains(&self.ray);
        if is_open {
            model.aim(&self.ray);
            self.promise = promised;
        }
        is_open
    }

    /// Whether the check found descent, by this `change` of f.
    pub fn has_descended(&self, change: f64) -> bool {
        change <= -DESCENT * self.promise
    }

    /// Follows a null step, whose cut is in this slot.
    pub fn note_cut(&mut self, Context { problem, model, verdict, .. }: &Context, slot: usize) {
        let error = verdict.local_error(problem, model.cut(slot), LOCALITY * ASSUMED_CURVATURE);
        let height = model.master.slopes()[slot] + problem.linear_value(model.master.step()) - error;
        self.retreats =
            if height > -0.55 * self.promise { self.retreats.saturating_sub(1) } else { self.retreats + 2 };
    }
}
