//! The five published methods. Each file named after an author holds the rules of one paper, and this one
//! runs any of them: it steps back from failures, notices a run that is stuck, and takes a stop to the verdict.

mod check;
mod chosen;
mod frame;
mod hare;
mod hintermuller;
mod kiwiel;
mod noll;
mod notes;
mod paper;
mod solodov;
mod units;
mod watch;

use super::closing::{LEVEL, Move};
use super::context::Context;
use super::protocol::Step;
use super::rules::{Next, Rules};
use super::settings::Settings;
use crate::bundle::{Bundle, Cut, Evaluation};
use crate::linalg::{OutOfMemory, distance, reserve};
use crate::master::{MetricRoom, Room};
use crate::method::model::Model;
use crate::problem::Problem;
use crate::store::{Validity, stored};
use check::Check;
use chosen::Chosen;
use frame::{Frame, Shared};
use notes::site;
use paper::Plan;
use watch::Watch;

/// The names of the methods' own results.
pub const FIGURES: &[&str] =
    &["kiwiel_bound_slope", "kiwiel_bound_offset", "solodov_tolerance", "hare_eta", "noll_tau"];

/// A guard on the master problems solved for one request. Hintermüller's inner iteration takes the most:
/// about five for each tenfold step size.
const MOST_PLANS: usize = 600;

#[derive(Debug, Clone)]
pub struct Published {
    paper: Chosen,
    shared: Shared,
    watch: Watch,
    /// The paper has stopped, and the requests are level steps.
    checking: bool,
    check: Check,
    /// The pending request is for the centre.
    at_centre: bool,
    /// Variables have come or gone since the run last began.
    reshaped: bool,
}

stored!(Published { paper, shared, watch, checking, check, at_centre, reshaped });

impl Published {
    /// None for a method that is not one of the five.
    pub fn new(settings: &Settings) -> Option<Self> {
        let paper = Chosen::new(settings)?;
        Some(Self {
            paper,
            shared: Shared::default(),
            watch: Watch::default(),
            checking: false,
            check: Check::default(),
            at_centre: true,
            reshaped: false,
        })
    }

    /// Refuses, in plain words, a problem or a setting that the paper's theory excludes.
    pub fn check(&self, problem: &Problem, settings: &Settings) -> Result<(), String> {
        let paper = self.paper.get();
        paper
            .scope()
            .admit(problem, settings)
            .and_then(|()| paper.check(problem, settings))
            .map_err(self.refusal())
    }

    fn refusal(&self) -> impl Fn(String) -> String {
        let name = self.paper.get().scope().name;
        move |cause| format!("the method {name} {cause}")
    }

    fn ask_centre(&mut self, model: &mut Model, accuracy: f64) -> Next {
        self.at_centre = true;
        model.aim_at_centre();
        Next::Evaluate { accuracy, cutoff: f64::INFINITY }
    }

    /// Lets the paper plan until it has a request worth an evaluation, or stops.
    fn plan(&mut self, context: &mut Context) -> Next {
        for _ in 0..MOST_PLANS {
            let plan = self.paper.get_mut().plan(&mut Frame::new(context, &mut self.shared));
            let next = match plan {
                Plan::Again => None,
                Plan::Centre { accuracy } => Some(self.ask_centre(context.model, accuracy)),
                Plan::Trial { accuracy, cutoff } => {
                    self.vet_trial(context, Next::Evaluate { accuracy, cutoff })
                }
                Plan::Stop => break,
                Plan::GiveUp => Some(Next::Rest),
            };
            if let Some(next) = next {
                return next;
            }
        }
        self.stop(context)
    }

    /// Passes the request on, unless its step is too long or could teach nothing.
    fn vet_trial(&mut self, context: &mut Context, request: Next) -> Option<Next> {
        let frame = Frame::new(context, &mut self.shared);
        // Once a stop is in doubt, a step that promises no more than the noise cannot settle it.
        let doubt =
            self.watch.is_in_doubt().then(|| frame.threshold(frame.noise.max(self.paper.get().noise())));
        let negligible = frame.rounding() + doubt.unwrap_or(0.0);
        let (solution, length) = (frame.model.candidate.solution, frame.model.trial().length);
        let reach = frame.settings.max_step.min(self.watch.reach);
        if length > reach {
            self.shared.units.damping *= (reach / length).min(0.5);
        } else if length == 0.0 || solution.decrease <= negligible {
            return Some(self.stop(context));
        } else if self.watch.is_stuck(&solution, self.shared.step_size) || !trial_is_feasible(context) {
            if !(context.settings.published.confirm_stop && self.watch.may_narrow()) {
                return Some(self.stop(context));
            }
            self.shared.units.narrow();
            self.paper.get_mut().restart();
        } else {
            self.at_centre = false;

            return Some(request);
        }
        None
    }

    /// The paper has nothing more to ask for.
    fn stop(&mut self, context: &mut Context) -> Next {
        self.checking = true;
        self.paper.get_mut().restore_cuts(&mut Frame::new(context, &mut self.shared));
        self.check.begin(context, self.shared.step_size);
        self.ask_check(context)
    }

    fn ask_check(&mut self, context: &mut Context) -> Next {
        let accuracy = self.paper.get().accuracy();
        self.at_centre = false;
        match self.check.aim(context, context.settings.max_step.min(self.watch.reach)) {
            _ if !context.settings.published.confirm_stop => Next::Rest,
            Move::Step | Move::Probe if trial_is_feasible(context) => {
                Next::Evaluate { accuracy, cutoff: f64::INFINITY }
            }
            Move::Centre => self.ask_centre(context.model, accuracy),
            _ if self.watch.is_failing() && context.lack().is_some() => Next::GiveUp,
            _ => Next::Rest,
        }
    }

    /// A check that finds descent hands the run back to the paper, in other units.
    fn take_check(&mut self, context: &mut Context, answer: &Evaluation) -> Step {
        let surplus = context.facts().surplus_at_latest(0);
        let (mut frame, paper) = (Frame::new(context, &mut self.shared), self.paper.get_mut());
        let fall = -(frame.change(answer) + surplus);
        if !self.check.has_descended(-fall) {
            let slot = paper.take_check(&mut frame, answer);
            self.check.note_cut(context, slot);
            return Step::Probe;
        }
        paper.take_centre(&mut frame, answer);
        paper.restart();
        if fall > LEVEL * context.facts().tolerance() && self.watch.may_restart() {
            self.shared.units.remedy();
        }
        self.checking = false;
        Step::Serious
    }
}

/// The papers do not scale the variables, so in mixed units a master problem can miss a row by far more than that
/// row's own rounding.
fn trial_is_feasible(Context { problem, model, .. }: &mut Context) -> bool {
    model.polish(problem);
    problem.feasible.rows.is_empty() || problem.feasible.contains(&model.trial().point)
}

impl Rules for Published {
    fn reserve(
        &mut self,
        problem: &Problem,
        settings: &Settings,
        room: &mut Room,
    ) -> Result<(), OutOfMemory> {
        let (paper, n) = (self.paper.get_mut(), problem.dimension);
        room.metric = MetricRoom::default();
        paper.reserve(problem, settings, room)?;
        self.shared.notes.reserve(room, paper.note_length(n))?;
        self.check.reserve(n)?;
        reserve(&mut self.shared.vector, n)
    }

    fn begin(&mut self, context: &mut Context) -> Next {
        let Context { settings, model, .. } = context;
        let paper = self.paper.get_mut();
        (self.watch, self.checking) = (Watch::default(), false);
        self.shared.units = Default::default();
        paper.restart();
        if model.bundle.centre.is_evaluated() {
            model.bundle.measure_from_centre();
        }
        if !std::mem::take(&mut self.reshaped)
            && model.bundle.centre.is_evaluated()
            && model.bundle.cuts().next().is_some()
        {
            return self.propose(context);
        }
        self.shared.notes.begin(model);
        model.bundle.centre.forget_values();
        let accuracy = paper.begin(settings);
        self.ask_centre(model, accuracy)
    }

    fn learn(&mut self, context: &mut Context, answer: Option<&Evaluation>) -> Step {
        let Some(answer) = answer else {
            self.watch.note_failure(if self.at_centre {
                f64::INFINITY
            } else {
                context.model.trial().length
            });
            self.paper.get_mut().step_back();
            return Step::Failed;
        };
        let mut frame = Frame::new(context, &mut self.shared);
        frame.observe(answer);
        let step = if self.at_centre {
            self.paper.get_mut().take_centre(&mut frame, answer);
            self.checking = false;
            Step::Centre
        } else if self.checking {
            self.take_check(context, answer)
        } else {
            self.paper.get_mut().judge(&mut frame, answer)
        };
        let frame = Frame::new(context, &mut self.shared);
        frame.shared.units.recover();
        let margin = frame.tolerance() + self.paper.get().noise().max(frame.noise);
        self.watch.note_answer(step, frame.model.bundle.centre.value, margin);
        step
    }

    fn propose(&mut self, context: &mut Context) -> Next {
        match self.checking {
            _ if self.watch.has_given_up() => Next::GiveUp,
            true => self.ask_check(context),
            false => self.plan(context),
        }
    }

    fn report(&self) -> (f64, f64) {
        (self.shared.step_size, self.paper.get().noise())
    }

    fn check_answer(
        &self,
        problem: &Problem,
        value_error: f64,
        subgradient_error: f64,
    ) -> Result<(), String> {
        self.paper.get().check_answer(problem, value_error, subgradient_error).map_err(self.refusal())
    }

    fn step_size(&self) -> f64 {
        self.paper.get().step_size().map_or(self.shared.step_size, |own| own * self.shared.units.scale)
    }

    fn site(&self, bundle: &Bundle, slot: usize) -> &[f64] {
        let note = self.shared.notes.note(slot);
        &note[..note.len().min(site::length(bundle.centre.point.len()))]
    }

    fn untilt(&self, bundle: &Bundle, slot: usize, cut: &mut Cut) -> Option<&[f64]> {
        self.paper.get().untilt(bundle, self.shared.notes.note(slot), cut)
    }

    fn resume(
        &mut self,
        context: &mut Context,
        step_size: f64,
        accuracy: f64,
        sites: &[Vec<f64>],
    ) -> Validity {
        let (paper, n) = (self.paper.get_mut(), context.problem.dimension);
        paper.begin(context.settings);
        let length = paper.note_length(n).min(site::length(n));
        for (slot, site) in sites.iter().enumerate().filter(|_| length > 0) {
            crate::store::require(site.len() == length, "a cut lacks its site")?;
            self.shared.notes.fresh_note(slot)[..length].copy_from_slice(site);
        }
        let at_centre = context.model.bundle.cuts().filter(|(_, cut)| cut.distance == 0.0);
        self.shared.notes.anchor = at_centre.max_by_key(|(_, cut)| cut.birth).map(|(slot, _)| slot);
        (self.shared.step_size, self.at_centre) = (step_size, context.model.trial().length == 0.0);
        if step_size > 0.0 {
            paper.resume(&mut Frame::new(context, &mut self.shared), accuracy);
        }
        crate::store::require(step_size > 0.0 || self.at_centre, "there is a step without a step size")
    }

    fn check_loaded(&self, problem: &Problem, settings: &Settings, model: &Model) -> Validity {
        let (paper, n) = (self.paper.get(), problem.dimension);
        crate::store::require(
            Self::new(settings).is_some_and(|new| new.paper.get().scope().name == paper.scope().name)
                && self.check(problem, settings).is_ok(),
            "the method does not fit the options",
        )?;
        self.shared.notes.check(model, paper.note_length(n))?;
        paper.check_loaded(problem, settings)
    }

    fn reshape(&mut self) {
        self.reshaped = true;
    }

    fn figure(&self, name: &str, model: &Model) -> Option<f64> {
        self.paper.get().figure(name, distance(&model.bundle.best.point, &model.bundle.centre.point))
    }
}
