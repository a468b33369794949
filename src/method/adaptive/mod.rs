//! The default method: a proximal bundle method whose metric is learned by space dilation. It is described
//! in docs/internals/adaptive.md.
//!
//! This file is the loop. Each step that it names has a file of its own, and owns its state there.

mod accuracy;
mod curved;
mod diagonal;
mod direction;
mod flat;
mod learning;
mod level;
mod limit;
mod locality;
mod pace;
mod penalty;
mod safeguard;
mod scaling;
mod step_size;
mod stored;
mod trend;
mod trial;

use super::protocol::{Report, Step};
use super::rules::{Context, Next, Rules};
use super::settings::Settings;
use super::sizing;
use crate::linalg::OutOfMemory;
use crate::master::Room;
use crate::model::{Evaluation, Model, Problem};
use crate::store::Validity;
use crate::verdict::{Help, Inheritance, Rest, most_repeats};
use accuracy::Accuracy;
use curved::{Advice, Curved};
use diagonal::Diagonal;
use direction::{Direction, Found};
use flat::FlatStart;
use learning::Learner;
use level::Level;
use limit::StepLimit;
use locality::Locality;
use pace::Pace;
use penalty::Penalties;
use safeguard::Safeguard;
use scaling::Scaling;
use step_size::Outcome;
use trend::Trend;
use trial::Trial;

/// Steps this many times the size of a new centre are those of a run that fled towards −∞ and has been brought back.
const FLED: f64 = 1e12;
/// The metric waits while more variables than this come to a bound or leave one in a step. Coupling them would
/// cost much, and say little of the variables that stay free.
const SETTLED_CHURN: usize = 100;
/// A cut is dropped after so many idle rounds, and so many more for each active cut of its part. Longer
/// saves few calls, and every cut costs time in every step.
const IDLE_ROUNDS: f64 = 10.0;
const IDLE_ROUNDS_PER_CUT: f64 = 1.0;
/// In the sparse form, up to so many more in a sum of small parts, whose cuts come back into use. A wide part's seldom do.
const IDLE_ROUNDS_IN_A_SUM: f64 = 10.0;
/// Outer products that the metric keeps room for: those of one answer, and one for a check.
const SPARE_TERMS: usize = 4;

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
    pending: Pending,
    /// t, which is 0 until the first answer, and the serious steps in a row.
    step_size: f64,
    streak: u32,
    pace: Pace,
    /// The metric's, if the memory limit leaves room for one.
    learner: Learner,
    trend: Trend,
    learns: bool,
    /// What the sparse form has in its place.
    diagonal: Diagonal,
    curved: Curved,
    accuracy: Accuracy,
    flat: FlatStart,
    level: Level,
    limit: StepLimit,
    locality: Locality,
    penalties: Penalties,
    safeguard: Safeguard,
    scaling: Scaling,
    /// Work space for the direction of a check.
    ray: Vec<f64>,
    inheritance: Option<Inheritance>,
}

/// # From an answer to the model
impl Adaptive {
    fn take_centre(&mut self, context: &mut Context, answer: &Evaluation) {
        self.curved.take_centre(context.model, answer);
        context.model.move_to_latest();
        context.model.add_cuts(context.problem, answer);
        self.accuracy.recentre(self.pending.accuracy, true);
        if self.step_size == 0.0 {
            self.scaling.update(context, Some(answer));
            penalty::start(context, answer);
            self.step_size = scaling::first_step_size(context, answer, &mut self.ray);
        }
    }

    fn take_trial(&mut self, context: &mut Context, answer: &Evaluation) -> Step {
        let (problem, pending) = (context.problem, self.pending);
        let trial = Trial::measure(context, answer, pending.kept, self.safeguard.is_on());
        let unit = pending.is_curved().then_some(pending.kept * self.step_size);
        match answer.unseen {
            // The pieces learn from gradients at known points, which the model's stand-ins are not.
            Some(_) => self.curved.forget(),
            None => _ = self.curved.take_trial(problem, context.model, answer, trial, unit),
        }
        self.locality.fade(context);
        self.diagonal.observe(context, answer);
        if trial.serious {
            self.penalties.relax(context.model);
            context.model.move_to_latest();
            self.accuracy.recentre(pending.accuracy, false);
        }
        context.model.add_cuts(problem, answer);

        let mut outcome = trial.assess(context, answer, &mut self.locality);
        if pending.is_curved() && !trial.serious {
            outcome.informative = !self.curved.persist(problem, context.model, trial.unrefuted());
        }
        // Whatever the model makes of it, an answer that leads back to its own point has taught nothing.
        outcome.informative &= trial.serious || context.model.repeats <= most_repeats(problem);
        self.limit.record(context, outcome, pending.retreated, trial.fall());
        if trial.is_inconclusive(outcome) {
            self.limit.ask_again(context);
        } else if !self.safeguard.is_on() {
            self.level.record(outcome);
            if self.learns {
                self.trend.record(&context.model.centre.point, trial.fall());
            }
            self.streak = if outcome.serious { self.streak.saturating_add(1) } else { 0 };
            if context.model.master.is_sparse() {
                self.pace.record_sparse(trial.scale, trial.fall());
                self.adapt_sparse(context, outcome, answer);
            } else {
                self.pace.record(trial.scale, trial.fall());
                self.adapt(context, outcome, trial.scale / pending.kept);
            }
            self.follow_scale(context, answer);
        }
        if trial.serious { Step::Serious } else { Step::Null }
    }

    /// Lets the metric, t and the bundle follow a step whose full length was about a decrease of `scale`.
    fn adapt(&mut self, context: &mut Context, outcome: Outcome, scale: f64) {
        let is_recovering = context.verdict.is_recovering(context.case());
        let Context { problem, model, verdict, .. } = context;
        let (settled, calls) = (model.solution.churn <= SETTLED_CHURN, verdict.trials().0 + 1);
        let has_metric = self.learns && !self.limit.is_confining();
        if self.limit.is_confining() {
            self.locality.trust_distant_cuts(verdict);
            if !model.master.metric_is_identity() {
                direction::forget_metric(model, &mut self.step_size);
            }
        }
        let learns = has_metric && settled;
        if learns {
            model.master.make_room_in_metric(2);
            self.learner.learn(problem, model, outcome, self.curved.surprise(), scale / self.step_size);
            // A step that was shortened is no reason for longer ones.
            if outcome.serious && self.pending.kept == 1.0 {
                self.trend.expand(model, self.step_size);
            }
            model.master.make_room_in_metric(SPARE_TERMS);
        }
        let factor = step_size::factor(outcome, self.streak, learns)
            * step_size::on_demand(outcome, problem.convex && self.accuracy.is_used(&model.centre))
            * self.pace.factor(outcome, calls, problem.dimension);
        let factor = if self.pending.is_curved() {
            step_size::after_curved_step(factor, calls, problem.dimension)
        } else {
            factor
        };
        // A smaller t would only have to be raised again, and each change of it upsets the active cuts.
        let factor = if is_recovering && outcome.informative { factor.max(1.0) } else { factor };
        self.step_size *= step_size::after_shortening(factor, self.pending.kept);

        // Without a metric, the cuts are all the memory there is.
        if has_metric {
            let active = model.cuts().filter(|(_, cut)| cut.idle == 0).count() / problem.cuts_a_round();
            let patience = IDLE_ROUNDS + IDLE_ROUNDS_PER_CUT * active as f64;
            model.retain(|cut| f64::from(cut.idle) <= patience);
        }
    }

    /// The same for the sparse form.
    fn adapt_sparse(&mut self, context: &mut Context, outcome: Outcome, answer: &Evaluation) {
        self.diagonal.update(context, answer);
        let factor = step_size::factor(outcome, self.streak, false)
            * self.pace.sparse_factor(outcome, context.verdict.trials().0 + 1);
        let level = context.verdict.check_level(context.case());
        let factor = step_size::for_passes(factor, outcome).max(step_size::least_for_level(
            outcome,
            context.model.solution,
            level,
        ));
        self.step_size *= step_size::after_shortening(factor, self.pending.kept);
        let patience =
            IDLE_ROUNDS + IDLE_ROUNDS_IN_A_SUM * (1.0 - diagonal::concentration(context.problem, answer));
        context.model.retain(|cut| f64::from(cut.idle) <= patience.round());
    }

    /// Starts t and the metric again if the answers have shown the variables to be of other sizes than was thought.
    fn follow_scale(&mut self, context: &mut Context, answer: &Evaluation) {
        if (context.verdict.trials().0 + 1).is_power_of_two() && self.scaling.update(context, Some(answer)) {
            (self.step_size, self.pace) =
                (scaling::first_step_size(context, answer, &mut self.ray), Pace::default());
            self.forget_shape();
        }
    }

    /// Forgets what was learned of f beside the metric.
    fn forget_shape(&mut self) {
        self.diagonal.forget();
        self.trend.forget();
        self.curved.forget();
    }

    /// Starts the search again from the centre alone.
    fn start_afresh(&mut self, model: &mut Model) {
        (self.step_size, self.limit, self.safeguard) = (0.0, StepLimit::default(), Safeguard::default());
        self.forget_shape();
        model.retain(|_| false);
        model.master.reset_metric();
    }
}

/// # From the model to a request
impl Adaptive {
    fn choose(&mut self, context: &mut Context, directed: bool) -> Next {
        if self.limit.is_failing() {
            return Next::Rest(Rest::Failing);
        }
        self.safeguard.follow(context, &mut self.step_size);
        accuracy::allow_for_poor_centre(context, self.safeguard.is_on());
        if !self.safeguard.is_on() {
            penalty::allow_for_noise(context);
        }
        let level = self.level.aim(context, self.safeguard.is_on());
        let is_spent = self.level.is_spent(context);
        let mut direction = Direction {
            step_size: &mut self.step_size,
            locality: &mut self.locality,
            accuracy: &self.accuracy,
            ray: &mut self.ray,
            level,
            sacrifices: &mut self.level.sacrifices,
            plain: self.safeguard.is_on(),
        };
        let rest = match if is_spent { Found::Nothing } else { direction.find(context, directed) } {
            Found::Step => match direction.consult_pieces(context, &mut self.curved) {
                Some(advice) => return self.request(context, advice),
                None => Rest::Exhausted,
            },
            Found::CoarseCentre(accuracy) => return self.ask_for_centre(context, accuracy),
            Found::ReviewDue => Rest::Review,
            Found::Nothing => Rest::Exhausted,
        };
        direction.support(context);
        if self.flat.aim(context) {
            self.pending = Pending { probe: true, ..Pending::default() };
            return Next::Evaluate { accuracy: 0.0, cutoff: f64::INFINITY };
        }
        self.pending.advice = Advice::Silent;
        Next::Rest(rest)
    }

    fn ask_for_centre(&mut self, context: &mut Context, accuracy: f64) -> Next {
        context.model.aim_at_centre();
        let accuracy = if context.settings.controllable_accuracy { accuracy } else { 0.0 };
        self.pending = Pending { at_centre: true, accuracy, ..Pending::default() };
        Next::Evaluate { accuracy, cutoff: f64::INFINITY }
    }

    fn request(&mut self, context: &mut Context, advice: Advice) -> Next {
        let (kept, retreated) = self.limit.shorten(context, self.safeguard.is_on());
        self.safeguard.assert_conditions(context, self.step_size, advice);
        let (accuracy, cutoff) = (self.accuracy.for_trial(context, kept), accuracy::cutoff(context));
        self.pending = Pending { accuracy, kept, advice, retreated, ..Pending::default() };
        Next::Evaluate { accuracy, cutoff }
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
            self.trend.reserve(problem.dimension)?;
        }
        if room.sparse.is_some() {
            self.diagonal.reserve(problem)?;
        }
        crate::linalg::reserve(&mut self.ray, problem.dimension)?;
        self.scaling.reserve(problem)?;
        self.curved.reserve(problem, *room, sizing::pieces(problem, settings, *room))
    }

    fn reserve_for(&mut self, answer: &Evaluation) -> Result<(), OutOfMemory> {
        self.curved.reserve_for(answer)
    }

    fn leave_form(&mut self, model: &mut Model) {
        self.curved.forget();
        self.trend.forget();
        if model.master.has_learned() {
            direction::forget_metric(model, &mut self.step_size);
        }
    }

    fn prepare(&mut self, context: &mut Context) {
        if self.step_size == 0.0 {
            self.scaling.update(context, None);
        }
    }

    fn begin(&mut self, context: &mut Context) -> Next {
        (self.level, self.pace, self.pending.advice) = (Level::default(), Pace::default(), Advice::Silent);
        self.trend.forget();
        self.limit.lift();
        let Context { problem, model, verdict, .. } = context;
        if verdict.reach() > FLED * (1.0 + model.scaled_length(&model.centre.point))
            && verdict.has_fallen_by(FLED)
        {
            verdict.forget_journey(&model.centre.point);
            self.start_afresh(model);
        }
        let modelled = |group: usize| model.cuts().any(|(_, cut)| problem.group_of(cut.part) == group);
        if model.centre.is_evaluated() && (0..problem.summands).all(modelled) {
            return self.propose(context);
        }
        model.centre.forget_values();
        self.ask_for_centre(context, self.accuracy.for_new_centre(self.step_size == 0.0))
    }

    fn learn(&mut self, context: &mut Context, answer: Option<&Evaluation>) -> Step {
        let Some(answer) = answer else {
            self.limit.step_back(context.model, self.pending.at_centre);
            return Step::Failed;
        };
        self.limit.advance();
        if self.pending.probe {
            if !flat::is_lower(context, answer) {
                return Step::Probe;
            }
            self.start_afresh(context.model);
            self.take_centre(context, answer);
            Step::Serious
        } else if self.pending.at_centre {
            self.take_centre(context, answer);
            Step::Centre
        } else {
            accuracy::allow_for_poor_centre(context, self.safeguard.is_on());
            self.accuracy.finer =
                accuracy::refine_trial(context, answer, self.pending.accuracy, self.pending.kept);
            if self.accuracy.finer.is_some() {
                return Step::Probe;
            }
            self.take_trial(context, answer)
        }
    }

    fn propose(&mut self, context: &mut Context) -> Next {
        if let Some(accuracy) = self.accuracy.finer.take() {
            self.pending.accuracy = accuracy;
            return Next::Evaluate { accuracy, cutoff: accuracy::cutoff(context) };
        }
        self.choose(context, false)
    }

    fn resume(&mut self, context: &mut Context, help: Help) -> Next {
        match help {
            Help::Check | Help::LookAlong => {}
            Help::LookCloser => {
                self.locality.tighten();
                self.level = Level::default();
            }
            Help::EvaluateAgain => {
                return self.ask_for_centre(context, self.accuracy.for_decrease(context.tolerance()));
            }
            Help::Restart => {
                self.start_afresh(context.model);
                return self.begin(context);
            }
            Help::Restore => {
                self.locality.solve(context, self.step_size, false);
                if penalty::raise(context) {
                    context.verdict.reopen();
                }
            }
            Help::Reconsider => {
                // The cuts that were taken for noise would only repeat their evidence.
                let (tolerance, convex) = (context.tolerance(), context.problem.convex);
                context.model.retain(|cut| convex || cut.error >= -tolerance);
                return self.begin(context);
            }
        }
        self.choose(context, help == Help::LookAlong)
    }

    fn step_around(&mut self, context: &mut Context) -> Next {
        self.limit.step_inside(context.model, self.pending.kept);
        self.propose(context)
    }

    fn takes_estimates(&self) -> bool {
        !(self.safeguard.is_on() || self.pending.is_curved())
    }

    fn reshape(&mut self) {
        self.diagonal.forget();
        self.curved.forget();
    }

    fn bytes(&self) -> usize {
        self.curved.bytes()
    }

    fn report(&self, model: &Model) -> Report {
        Report { predicted_decrease: model.solution.decrease, step_size: self.step_size, ..Report::default() }
    }

    fn check_loaded(&self, problem: &Problem, _: &Settings, _: &Model) -> Validity {
        self.curved.check(problem)
    }

    fn bequeath(&mut self) -> Option<Inheritance> {
        self.inheritance.take()
    }
}
