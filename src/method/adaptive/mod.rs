//! The default method: a proximal bundle method whose metric is learned by space dilation. It is described
//! in docs/internals/adaptive.md.
//!
//! This file is the loop. Each step that it names has a file of its own, and owns its state there.

mod accuracy;
mod curved;
mod descent_test;
mod diagonal;
mod learning;
mod limit;
mod locality;
mod pace;
mod penalty;
mod request;
mod safeguard;
mod scaling;
mod step_size;

use super::closing::Closing;
use super::context::Context;
use super::model::Model;
use super::protocol::Step;
use super::rules::{Next, Rules};
use super::settings::Settings;
use super::sizing;
use crate::bundle::Evaluation;
use crate::history::most_repeats;
use crate::linalg::{OutOfMemory, dot, scatter};
use crate::master::Room;
use crate::problem::{Problem, size_of_variable};
use crate::store::{Validity, stored};
use crate::verdict::patience;
use accuracy::Accuracy;
use curved::{Advice, Curved};
use descent_test::Test;
use diagonal::Diagonal;
use learning::Learner;
use limit::StepLimit;
use locality::Locality;
use pace::Pace;
use penalty::Penalties;
use scaling::Scaling;
use step_size::Outcome;

/// The metric waits while more variables than this come to a bound or leave one in a step. Coupling them would
/// cost much, and say little of the variables that stay free.
const SETTLED_CHURN: usize = 100;
/// A cut is dropped after so many idle rounds, and with a full metric one more for each active cut of its part. Longer
/// saves few calls, and every cut costs time in every step.
const IDLE_ROUNDS: f64 = 20.0;

/// The request that awaits its answer.
#[derive(Debug, Clone, Copy, Default)]
struct Pending {
    at_centre: bool,
    /// The model promises nothing of it.
    probe: bool,
    accuracy: f64,
    /// Its share of the master problem's step.
    kept: f64,
    advice: Advice,
    /// The model may answer for some components.
    allows_estimates: bool,
}

impl Pending {
    /// Whether the pieces chose the step.
    fn is_curved(self) -> bool {
        self.advice == Advice::Step
    }
}

/// The metric that the memory allows.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
enum Metric {
    #[default]
    Fixed,
    Diagonal,
    Full,
}

#[derive(Debug, Clone, Default)]
pub struct Adaptive {
    pending: Pending,
    /// t, which is 0 until the first answer, and the serious steps in a row.
    step_size: f64,
    streak: u32,
    pace: Pace,
    metric: Metric,
    learner: Learner,
    diagonal: Diagonal,
    curved: Curved,
    accuracy: Accuracy,
    closing: Closing,
    limit: StepLimit,
    locality: Locality,
    penalties: Penalties,
    scaling: Scaling,
    /// The value of the best point that the centre last went back to.
    revisited: Option<f64>,
}

stored!(Pending { at_centre, probe, accuracy, kept, advice, allows_estimates });
stored!(Adaptive {
    step_size, streak, pace, pending, learner, diagonal, curved, accuracy, closing, limit,
    locality, penalties, revisited
} scratch { metric, scaling });

/// # From an answer to the model
impl Adaptive {
    fn take_centre(&mut self, context: &mut Context, answer: &Evaluation) {
        let is_same_point = context.model.trial().length == 0.0;
        self.curved.take_centre(context.model, answer);
        context.model.move_to_latest();
        context.model.add_cuts(context.problem, answer);
        self.accuracy.recentre(self.pending.accuracy, is_same_point);
        if self.step_size == 0.0 {
            self.scaling.update(context, Some(answer));
            penalty::start(context, answer);
            self.step_size = scaling::first_step_size(context, answer, &mut self.closing.direction);
        }
    }

    /// Any fall that is more than rounding and noise makes a probe the centre, and so does a smaller violation until a point is feasible.
    fn take_probe(&mut self, context: &mut Context, answer: &Evaluation) -> Step {
        let facts = context.facts();
        let doubt = facts.rounding()
            + facts.merit_noise()
            + context.problem.over_objective(|part| facts.surplus_at_latest(part));
        let bundle = facts.bundle;
        let is_nearer = !facts.is_feasible(&bundle.best)
            && facts.violation(&bundle.latest)
                < facts.violation(&bundle.centre)
                    - context.settings.constraint_tolerance
                    - context
                        .problem
                        .constraint_parts()
                        .map(|part| 2.0 * facts.noise(part))
                        .fold(0.0, f64::max);
        if !is_nearer && context.model.merit_change(context.problem, answer) >= -doubt {
            context.model.add_cuts(context.problem, answer);
            return Step::Probe;
        }
        // From a flat start, t has had no slope to go by.
        if !self.limit.bent && !context.model.master.has_learned() {
            self.step_size = 0.0;
        }
        self.take_centre(context, answer);
        Step::Serious
    }

    fn take_trial(&mut self, context: &mut Context, answer: &Evaluation) -> Step {
        let (problem, pending, plain) = (context.problem, self.pending, safeguard::is_on(context));
        let test = Test::measure(context, answer, pending.kept, plain);

        match answer.unseen {
            // The pieces learn from gradients at known points, which the model's stand-ins are not.
            Some(_) => self.curved.forget(),
            None => self.curved.take_trial(problem, context.model, answer, test, pending.is_curved()),
        }
        self.locality.fade(context);
        if self.metric == Metric::Diagonal {
            self.diagonal.observe(context, answer);
        }
        if test.serious {
            self.penalties.relax(context);
            context.model.move_to_latest();
            self.accuracy.recentre(pending.accuracy, false);
        }
        context.model.add_cuts(problem, answer);

        let mut outcome = test.assess(context, answer, &mut self.locality);
        if pending.is_curved() && !test.serious {
            outcome.informative = !self.curved.persist(problem, context.model, test.unrefuted());
        }
        // Whatever the model makes of it, an answer that leads back to its own point has taught nothing.
        outcome.informative &= test.serious || context.model.bundle.repeats <= most_repeats(problem);
        self.limit.record(context, outcome, pending.kept, test.fall());
        if test.is_inconclusive(outcome) {
            self.limit.ask_again(context);
        } else {
            self.closing.record(outcome.informative);
            if !(plain && outcome.informative) {
                self.adapt(context, answer, test, outcome);
            }
        }
        if test.serious { Step::Serious } else { Step::Null }
    }

    /// Lets the metric, t and the bundle follow a step.
    fn adapt(&mut self, context: &mut Context, answer: &Evaluation, test: Test, outcome: Outcome) {
        self.streak = if outcome.serious { self.streak.saturating_add(1) } else { 0 };
        self.pace.record(test.scale, test.fall());
        let learns = match self.metric {
            Metric::Diagonal => {
                self.diagonal.update(context, answer);
                context.model.retire(IDLE_ROUNDS);
                false
            }
            _ => self.adapt_full(context, test, outcome),
        };
        let is_on_demand = context.problem.convex && self.accuracy.is_used(&context.model.bundle.centre);
        let factor = step_size::factor(outcome, self.streak, learns)
            * step_size::on_demand(outcome, is_on_demand)
            * self.pace.factor(outcome, context.history.progress.trials + 1);
        let factor =
            if self.metric == Metric::Diagonal { step_size::for_passes(factor, outcome) } else { factor };
        // At the deep level a smaller t would only have to be raised again, and each change of it upsets the active cuts.
        let factor =
            if outcome.informative && patience(context.facts()) >= 1.0 { factor.max(1.0) } else { factor };
        self.step_size *= match self.limit.is_confining()
            && outcome.informative
            && (outcome.serious || self.pending.kept < 1.0)
        {
            true => step_size::when_confined(outcome, self.pending.kept),
            false => step_size::after_shortening(factor, self.pending.kept),
        };
        // The answers may have shown the variables to be of other sizes than was thought.
        if (context.history.progress.trials + 1).is_power_of_two()
            && self.scaling.update(context, Some(answer))
        {
            (self.step_size, self.pace) =
                (scaling::first_step_size(context, answer, &mut self.closing.direction), Pace::default());
            self.reshape();
        }
    }

    /// Returns whether the metric has learned from the step.
    fn adapt_full(&mut self, context: &mut Context, test: Test, outcome: Outcome) -> bool {
        if self.limit.is_confining() {
            self.locality.trust_distant_cuts(context.facts());
            if context.model.master.has_learned() {
                self.step_size *= context.model.reset_metric();
            }
        }
        let Context { problem, model, .. } = context;
        let has_metric = self.metric == Metric::Full && !self.limit.is_confining();
        let learns =
            has_metric && !self.pending.is_curved() && model.candidate.solution.churn <= SETTLED_CHURN;
        if learns {
            self.learner.learn(problem, model, outcome, test.scale / self.pending.kept / self.step_size);
        }
        // Without a metric, the cuts are all the memory there is.
        if has_metric {
            let active =
                model.bundle.cuts().filter(|(_, cut)| cut.idle == 0).count() / problem.cuts_a_round();
            model.retire(IDLE_ROUNDS + active as f64);
        }
        learns
    }

    /// Nothing tells which way a wall of failures faces. So space is expanded along a direction drawn by lot, which then has the
    /// greater share in the step, until one leads away from the wall.
    fn turn(&mut self, Context { model, history, .. }: &mut Context) {
        let (way, bundle) = (&mut self.closing.direction, &model.bundle);
        way.clear();
        way.extend((0..bundle.centre.point.len()).map(|i| {
            size_of_variable(bundle.scale(), i)
                * scatter(i, history.progress.trials + self.limit.failures as usize)
        }));
        let length = model.candidate.trial.scaled_length / self.pending.kept;
        let gain = length
            / (self.step_size * dot(way, &model.candidate.aggregate).abs() * bundle.scaled_length(way));
        way.iter_mut().for_each(|entry| *entry *= gain.sqrt());
        model.master.widen(bundle, way, &model.candidate.aggregate);
    }
}

impl Rules for Adaptive {
    fn reserve(
        &mut self,
        problem: &Problem,
        settings: &Settings,
        room: &mut Room,
    ) -> Result<(), OutOfMemory> {
        self.metric = if room.sparse.is_some() {
            self.diagonal.reserve(problem)?;
            Metric::Diagonal
        } else if room.metric.is_none() {
            Metric::Fixed
        } else {
            self.learner.reserve(problem, room.cuts + room.rays + problem.groups() + 1)?;

            Metric::Full
        };
        self.closing.reserve(problem.dimension)?;
        self.scaling.reserve(problem)?;
        self.curved.reserve(*room, sizing::pieces(problem, settings, *room))
    }

    fn leave_form(&mut self, model: &mut Model) {
        self.curved.forget();
        if model.master.has_learned() {
            self.step_size *= model.reset_metric();
        }
    }

    fn prepare(&mut self, context: &mut Context) {
        if self.step_size == 0.0 {
            self.scaling.update(context, None);
        }
    }

    fn begin(&mut self, context: &mut Context) -> Next {
        (self.pace, self.pending.advice, self.revisited) = (Pace::default(), Advice::Silent, None);
        self.closing.reset();
        self.limit.lift(context);
        let bundle = &mut context.model.bundle;
        let is_modelled = |part: usize| bundle.slots_of(part).next().is_some();
        let has_model = match context.problem.objectives {
            1 => (0..context.problem.summands).all(is_modelled),
            objectives => (0..objectives).any(is_modelled),
        };
        if bundle.centre.is_evaluated() && has_model {
            return self.propose(context);
        }
        bundle.centre.forget_values();
        self.ask_for_centre(context, self.accuracy.for_new_centre(self.step_size == 0.0))
    }

    fn learn(&mut self, context: &mut Context, answer: Option<&Evaluation>) -> Step {
        let Some(answer) = answer else {
            self.limit.step_back(context.model, self.pending.at_centre);
            if self.limit.is_jammed() {
                self.turn(context);
            }
            return Step::Failed;
        };
        self.limit.advance();
        if self.pending.at_centre {
            self.take_centre(context, answer);
            return Step::Centre;
        }
        accuracy::allow_for_poor_centre(context, safeguard::is_on(context));
        if self.pending.probe {
            return self.take_probe(context, answer);
        }
        self.accuracy.finer =
            accuracy::refine_trial(context, answer, self.pending.accuracy, self.pending.kept);
        if self.accuracy.finer.is_some() { Step::Probe } else { self.take_trial(context, answer) }
    }

    fn propose(&mut self, context: &mut Context) -> Next {
        if let Some(accuracy) = self.accuracy.finer.take() {
            self.pending.accuracy = accuracy;
            return Next::Evaluate { accuracy, cutoff: accuracy::cutoff(context) };
        }
        self.choose(context)
    }

    fn step_around(&mut self, context: &mut Context) -> Next {
        self.limit.step_inside(context.model, self.pending.kept);
        self.propose(context)
    }

    fn takes_estimates(&self) -> bool {
        self.pending.allows_estimates
    }

    fn reshape(&mut self) {
        self.diagonal.forget();
        self.curved.forget();
    }

    fn bytes(&self) -> usize {
        self.curved.bytes()
    }

    fn step_size(&self) -> f64 {
        self.step_size
    }

    /// The request counts as a probe, since the master problem that chose it is gone.
    fn resume(&mut self, context: &mut Context, step_size: f64, accuracy: f64, _: &[Vec<f64>]) -> Validity {
        let (centre, at_centre) = (&context.model.bundle.centre, context.model.trial().length == 0.0);
        self.pending = Pending { at_centre, probe: !at_centre, accuracy, kept: 1.0, ..Pending::default() };
        (self.step_size, self.limit.bent) = (step_size, step_size > 0.0);
        self.accuracy.at_centre = if accuracy > 0.0 { accuracy.max(centre.value_error) } else { 0.0 };
        crate::store::require(step_size > 0.0 || at_centre, "there is a step without a step size")
    }

    fn check_loaded(&self, problem: &Problem, _: &Settings, _: &Model) -> Validity {
        self.curved.check(problem)
    }
}
