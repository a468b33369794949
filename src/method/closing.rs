//! The last steps of any method, which widen the certificate.
//!
//! A step that promises a given level is either progress, or pushes the model's level set further off. Where rounding leaves
//! the master problem no such step, a probe takes its place, so there is always a next one.

use super::context::Context;
use crate::history::{Facts, most_repeats};
use crate::linalg::{OutOfMemory, reserve, scatter};
use crate::master::{Quality, is_past};
use crate::problem::size_of_variable;
use crate::store::stored;
use crate::verdict::{FLOOR, Reason, near_enough, patience};

/// The level, in tolerances. A low one finds a gentle descent.
pub const LEVEL: f64 = 0.15;
/// Once the run has waited long enough for that, the level is this share of the error that an ending can afford. The deeper
/// the cuts that an aggregate may have, the sooner their subgradients cancel.
const DEEP_LEVEL: f64 = 0.8;
/// Noise hides any descent at the low level, so the deep one comes after this share of that time.
const NOISY_PATIENCE: f64 = 0.4;
/// Until then, or until a step falls short, it is so many times the noise if that is in the values.
const BOLD_LEVEL: f64 = 6.0;
/// No step is more than this many times as long as the run has gone in one.
pub const LONGEST_REACH: f64 = 100.0;
/// Long steps whose cuts say nothing new give way to shorter ones. The level shrinks by this factor for each miss.
const RETREAT: f64 = 0.3;
/// At this many misses, cuts have said nothing new however short the step.
const MOST_MISSES: u32 = 40;
/// A step that falls short of the level is worth an evaluation from this share of it on.
const LEAST_PROMISE: f64 = 1e-3;
/// So many requests without progress may fall short of the level, unless effort is all that an ending lacks.
const MOST_SHORTFALLS: u32 = 12;
/// After so many of either, the metric is taken to be in the way.
const SHORTFALLS_BY_METRIC: u32 = 3;
const MISSES_BY_METRIC: u32 = 6;

#[derive(Debug, Clone, Default)]
pub struct Closing {
    /// Rises by 2 with each answer that says nothing new, and falls by 1 with each other.
    misses: u32,
    /// The requests that have fallen short of the level.
    shortfalls: u32,
    /// Work space.
    pub direction: Vec<f64>,
}

stored!(Closing { misses, shortfalls } scratch { direction });

/// What is to be evaluated.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Move {
    /// The master problem's solution.
    Step,
    /// A trial point that the model promises nothing of.
    Probe,
    Centre,
    /// Nothing would add to the evidence.
    Nothing,
}

impl Closing {
    pub fn reserve(&mut self, dimension: usize) -> Result<(), OutOfMemory> {
        reserve(&mut self.direction, dimension)
    }

    pub fn reset(&mut self) {
        (self.misses, self.shortfalls) = (0, 0);
    }

    /// Follows a step whose answer has or has not changed the model where it was taken.
    pub fn record(&mut self, informative: bool) {
        self.misses = if informative { self.misses.saturating_sub(1) } else { self.misses.saturating_add(2) };
    }

    /// Whether a learned metric is what keeps steps from telling anything, after one of this quality. That counts as a shortfall.
    pub fn blames_metric(&mut self, quality: Quality) -> bool {
        let blames = self.misses >= MISSES_BY_METRIC
            || (quality != Quality::Good && self.shortfalls == SHORTFALLS_BY_METRIC);
        if blames && self.shortfalls < MOST_SHORTFALLS {
            (self.misses, self.shortfalls) = (0, self.shortfalls + 1);
            return true;
        }
        false
    }

    /// The least decrease that the next step must promise.
    pub fn level(&mut self, context: &Context) -> f64 {
        let facts = context.facts();
        if facts.history.progress.idle == 0 {
            self.reset();
        }
        let (low, near) =
            (LEVEL * facts.tolerance(), near_enough(facts, &context.model.candidate.multipliers));
        let is_noisy = facts.merit_noise() > facts.tolerance();
        let is_bold = is_noisy && facts.bundle.centre.value_error != 0.0 && self.shortfalls == 0;
        let level = if is_bold && patience(facts) < NOISY_PATIENCE {
            BOLD_LEVEL * facts.merit_noise()
        } else if near.is_finite() {
            // Where curvature has been seen, the reach grows by coming nearer and not by going further.
            LEVEL * near.min(low)
        } else if patience(facts) < if is_noisy { NOISY_PATIENCE } else { 1.0 }
            && !context.evidence.expects_proof(facts)
        {
            low
        } else {
            DEEP_LEVEL * context.evidence.affordable_error(facts)
        };
        // A step that restores feasibility is due however little it gains.
        let restoring = if facts.is_feasible(&facts.bundle.centre) {
            f64::INFINITY
        } else {
            LEVEL * facts.bundle.centre_penalty(facts.problem)
        };
        (level * RETREAT.powi(self.misses.min(MOST_MISSES) as i32))
            .max(LEVEL * facts.rounding())
            .min(restoring)
    }

    /// Follows a search for this level, and makes the move's point the trial point. A reset of the metric changes the `step_size`.
    pub fn choose(&mut self, context: &mut Context, lack: Reason, level: f64, step_size: &mut f64) -> Move {
        let (facts, candidate) = (context.facts(), &context.model.candidate);
        if let Reason::Unprobed { reach } = lack {
            return self.probe(context, Some(reach), step_size);
        }
        if facts.history.errors.allowed_unseen() > facts.promised()
            && facts.bundle.repeats < most_repeats(facts.problem)
            && context.evidence.meets_floor(facts)
        {
            return Move::Centre;
        }
        let is_new = self.misses < MOST_MISSES && candidate.trial.length > 0.0;
        if candidate.quality == Quality::Good && is_new {
            return Move::Step;
        }
        // A solve that the clock has cut short shows nothing, and is made again after this request.
        if may_improve_centre(facts) || is_past(context.settings.deadline) {
            return Move::Centre;
        }
        let counts = !context.evidence.may_wait(facts);
        self.shortfalls = self.shortfalls.saturating_add(counts.into());
        if counts && self.shortfalls > MOST_SHORTFALLS {
            return Move::Nothing;
        }
        let is_new = is_new && candidate.trial.point != facts.bundle.latest.point;
        if candidate.quality == Quality::Short
            && is_new
            && candidate.solution.decrease > LEAST_PROMISE * level
        {
            return Move::Step;
        }
        let reach = context.evidence.meets_floor(facts).then_some(FLOOR);
        self.probe(context, reach, step_size)
    }

    /// Aims by turns to either side of the centre, at this `reach`. Without one, it follows the best aggregate's own descent.
    fn probe(&mut self, context: &mut Context, reach: Option<f64>, step_size: &mut f64) -> Move {
        let (facts, turn) = (context.facts(), context.history.progress.probes);
        let level = context.evidence.affordable_error(facts);
        let (centre, point) = (&facts.bundle.centre.point, &mut self.direction);
        let share = if reach.is_none() && context.evidence.descent(facts, point) {
            facts.ranges().zip(&*point).map(|(range, step)| range / step.abs()).fold(level, f64::min)
        } else {
            // The ranges are only a guess, so every other pair goes by the caller's units.
            let (unit, ranges) =
                (|i: usize| size_of_variable(&facts.problem.scaling, i), || facts.ranges().enumerate());
            let widest = if turn / 2 % 2 == 0 {
                0.0
            } else {
                ranges().map(|(i, range)| range / unit(i)).fold(0.0, f64::max)
            };
            point.clear();
            point.extend(ranges().map(|(i, range)| range.max(widest * unit(i)) * scatter(i, turn / 2)));
            reach.unwrap_or(FLOOR) * if turn % 2 == 0 { 1.0 } else { -1.0 }
        };
        point.iter_mut().zip(centre).for_each(|(entry, x)| *entry = x + share * *entry);
        let Context { problem, model, .. } = context;
        problem.feasible.clamp(point);
        if !problem.feasible.contains(point) {
            *step_size *= model.reset_metric();
            if !model.project(problem, point) {
                return Move::Nothing;
            }
        }
        model.aim(point);
        (model.candidate.solution.decrease, model.candidate.solution.error) = (0.0, 0.0);
        Move::Probe
    }
}

/// Whether another answer for the centre may well have smaller errors, and that matters.
fn may_improve_centre(facts: Facts) -> bool {
    let Facts { problem, bundle, history, .. } = facts;
    let reducible = problem
        .over_objective(|part| (bundle.centre.errors[part] - history.errors.irreducible(part)).max(0.0));
    history.errors.are_falling()
        || (reducible > 0.5 * facts.tolerance() && bundle.repeats < most_repeats(problem))
}
