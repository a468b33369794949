//! The default method: a proximal bundle method whose metric is learned by space dilation. It is described
//! in docs/internals/adaptive.md.
//!
//! [`trial`] judges an answer, and lets [`trust`], [`curved`], [`learning`], [`step_size`], [`pace`] and [`ending`]
//! each draw their conclusion from it. [`proposal`] then finds the next request, and [`verdict`] the status if there
//! is none.

mod curved;
mod ending;
mod flat;
mod learning;
mod pace;
mod penalty;
mod proposal;
mod repair;
mod step_size;
mod trial;
mod trust;
mod verdict;

use super::rules::{Context, Next, Rules};
use super::{BrokenPromise, Report, Settings, Step, Stop, sizing};
use crate::linalg::{OutOfMemory, norm};
use crate::master::Room;
use crate::model::{Evaluation, Model, Point, Problem};
use crate::store::{Validity, stored};
use curved::{Advice, Curved};
use ending::Ending;
use learning::Learner;
use pace::Pace;
use trust::Trust;

/// The first step's length, relative to the start's norm.
const FIRST_STEP: f64 = 0.9;
/// It is shortened, to no less than the second of these, if it would predict a fall of so many times |f|.
const FIRST_FALL: f64 = 3.0;
const SHORTEST_FIRST: f64 = 1e-3;
/// The accuracy first asked for. No scale is known yet, and the centre is asked for again if this was too coarse.
const FIRST_ACCURACY: f64 = 0.01;
/// The radius after a failure, relative to the step, and its growth with each answer after. Their product is
/// above 1, so that an oracle that fails every other time still gets full steps.
const RETREAT: f64 = 0.35;
const ADVANCE: f64 = 5.0;
/// Failures with neither a full step nor progress between them, by which the step has shrunk to nothing.
const MOST_FAILURES: u32 = 40;
/// Steps this many times the size of a new centre, with as great a fall, belong to another world.
const ASTRAY: f64 = 1e12;

/// The request that awaits its answer.
#[derive(Debug, Clone, Copy, Default)]
struct Pending {
    at_centre: bool,
    /// It is beside a flat start.
    probe: bool,
    accuracy: f64,
    /// Its share of the master problem's step.
    kept: f64,
    /// Failures have made it much shorter than that.
    retreated: bool,
    advice: Advice,
}

impl Pending {
    /// Whether the pieces chose the step.
    fn is_curved(self) -> bool {
        self.advice == Advice::Step
    }
}

#[derive(Debug, Clone, Default)]
pub struct Adaptive {
    /// t; 0 until the first answer.
    step_size: f64,
    /// Serious steps in a row.
    streak: u32,
    pace: Pace,
    pending: Pending,
    trust: Trust,
    ending: Ending,
    learner: Learner,
    curved: Curved,
    /// The memory limit leaves room for a metric.
    learns: bool,
    /// The metric has run out of room, and started afresh.
    forgot_metric: bool,
    /// f has departed from the model, so t has met the scale of the problem.
    seen_a_bend: bool,
    /// Taking contradictions for noise led to a stop, at a level of noise that is believable.
    noise_explains: bool,
    first_value: f64,
    /// The accuracy that was asked for at the centre.
    centre_accuracy: f64,
    /// The longest step allowed after failures.
    radius: f64,
    failures: u32,
    /// Points tried beside a flat start.
    probes: u32,
    /// How often penalties have been lowered.
    halvings: u32,
    /// The noise at the last answer, for the report.
    noise: f64,
}

stored!(Pending {
    at_centre: "at_centre",
    probe: "probe",
    accuracy: "accuracy",
    kept: "kept",
    retreated: "retreated",
    advice: "advice" = Advice::Silent,
});
stored!(Adaptive {
    step_size: "step_size",
    streak: "streak",
    pace: "pace",
    pending: "pending",
    trust: "trust",
    ending: "ending",
    learner: "learner",
    curved: "curved" = Curved::default(),
    forgot_metric: "forgot_metric",
    seen_a_bend: "seen_a_bend",
    noise_explains: "noise_explains",
    first_value: "first_value",
    centre_accuracy: "centre_accuracy",
    radius: "radius",
    failures: "failures",
    probes: "probes",
    halvings: "halvings",
    noise: "noise",
} scratch { learns });

impl Adaptive {
    fn move_centre(&mut self, Context { problem, model, .. }: &mut Context, answer: &Evaluation) {
        model.move_centre(problem, answer);
        self.trust.recentre(problem, &model.centre.point, answer);
        self.centre_accuracy = self.pending.accuracy;
    }

    fn take_centre(&mut self, context: &mut Context, answer: &Evaluation) {
        self.curved.take_centre(context.model, answer);
        self.move_centre(context, answer);
        let Context { problem, model, .. } = context;
        self.trust.compare_with_trial(problem, model, answer);
        model.add_cuts(problem, answer);
        if self.step_size == 0.0 {
            self.find_scale(problem, model, answer);
        }
    }

    /// Sets t and the penalties from the first answer.
    fn find_scale(&mut self, problem: &Problem, model: &mut Model, answer: &Evaluation) {
        let positive = |value: f64| if value > 1e-140 { value } else { 1.0 };
        self.first_value = model.centre.value;
        self.trust.reach = positive(self.trust.centre_size);
        penalty::start(problem, model, &self.trust);
        let (slope, longest) = (positive(model.merit_slope(problem, answer)), FIRST_STEP * self.trust.reach);
        let by_value = FIRST_FALL * model.centre.value.abs() / slope;
        let length =
            if by_value > 0.0 { by_value.max(SHORTEST_FIRST * longest).min(longest) } else { longest };
        self.step_size = length / slope;
    }

    /// Forgets a run that fled towards −∞ and has been brought back, since all its scales are wrong.
    fn start_afresh(&mut self, model: &mut Model) {
        (self.step_size, self.seen_a_bend, self.ending) = (0.0, false, Ending::default());
        self.trust.forget();
        self.curved.forget();
        model.retain(|_| false);
        model.master.reset_metric();
    }

    fn take_failure(&mut self, context: &mut Context) -> Next {
        self.failures = self.failures.saturating_add(1);
        if self.failures > MOST_FAILURES {
            return Next::Stop(Stop::OracleFailed);
        }
        if !self.pending.at_centre {
            self.radius = RETREAT * context.model.master.step_length();
        }
        self.propose(context)
    }
}

impl Rules for Adaptive {
    fn reserve(
        &mut self,
        problem: &Problem,
        settings: &Settings,
        room: &mut Room,
    ) -> Result<(), OutOfMemory> {
        self.learns = !room.metric.is_none();
        if self.learns {
            self.learner.reserve(problem, room.cuts + room.rays + problem.groups() + 1)?;
        }
        self.curved.reserve(*room, sizing::pieces(problem, settings, *room))?;
        self.trust.reserve(problem)
    }

    fn reshape(&mut self) {
        self.curved.forget();
    }

    fn bytes(&self) -> usize {
        self.curved.bytes()
    }

    fn check_loaded(&self, problem: &Problem, _: &Settings, _: &Model) -> Validity {
        self.curved.check(problem)
    }

    fn begin(&mut self, context: &mut Context) -> Next {
        self.ending.reopen();
        self.pace = Pace::default();
        (self.radius, self.failures, self.pending.advice) = (f64::INFINITY, 0, Advice::Silent);
        let Context { problem, model, .. } = context;
        if self.trust.reach > ASTRAY * (1.0 + norm(&model.centre.point)) && self.ending.descent() > ASTRAY {
            self.start_afresh(model);
        }
        let modelled = |group: usize| model.cuts().any(|(_, cut)| problem.group_of(cut.part) == group);
        if model.centre.is_evaluated() && (0..problem.summands).all(modelled) {
            return self.propose(context);
        }
        model.centre.forget_values();
        let accuracy = if self.step_size == 0.0 { FIRST_ACCURACY } else { self.centre_accuracy };
        self.ask_for_centre(context, accuracy)
    }

    fn compare(&mut self, Context { problem, model, .. }: &mut Context, best: &Point, answer: &Evaluation) {
        // The best point is the centre as a rule, and then the comparison is part of the step.
        if problem.convex && best.value < model.centre.value {
            let offset = model.master.offset_from(&best.point);
            self.trust.compare_with_point(problem, answer, best, offset, norm(offset));
        }
    }

    fn advance(&mut self, context: &mut Context, answer: Option<&Evaluation>) -> (Step, Next) {
        let Some(answer) = answer else { return (Step::Failed, self.take_failure(context)) };
        if self.pending.probe {
            return self.take_probe(context, answer);
        }
        self.radius *= ADVANCE;
        let step = if self.pending.at_centre {
            self.take_centre(context, answer);
            Step::Centre
        } else {
            self.take_trial(context, answer)
        };
        self.noise = self.trust.noise(context.problem);
        (step, self.hopeless(context, step).map_or_else(|| self.propose(context), Next::Stop))
    }

    fn report(&self, model: &Model) -> Report {
        let excess = self.trust.broken_by;
        Report {
            predicted_decrease: model.solution.decrease,
            step_size: self.step_size,
            noise_estimate: self.noise,
            broken_promise: (excess > 0.0).then_some(BrokenPromise { excess }),
            ..Report::default()
        }
    }
}
