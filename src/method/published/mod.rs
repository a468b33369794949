//! The five published methods. Each file named after an author holds the rules of one paper, and this one
//! runs any of them: it steps back from failures, notices a run that is stuck, and takes a stop to the verdict.

mod bundle;
mod check;
mod chosen;
mod evidence;
mod frame;
mod hare;
mod hintermuller;
mod kiwiel;
mod noll;
mod paper;
mod solodov;
mod units;
mod watch;

use super::protocol::{Report, Step};
use super::rules::{Context, Next, Rules};
use super::settings::Settings;
use crate::linalg::{OutOfMemory, distance, reserve};
use crate::master::{MetricRoom, Room};
use crate::model::{Evaluation, Model, Point, Problem};
use crate::store::{Validity, stored};
use crate::verdict::{CHECK_LEVEL, Help, Inheritance, Rest};
use check::Check;
use chosen::Chosen;
use frame::{Frame, Shared};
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
    /// The paper has stopped, and the requests are the verdict's checks.
    checking: bool,
    check: Check,
    /// The pending request is for the centre.
    at_centre: bool,
    /// Variables have come or gone since the run last began.
    reshaped: bool,
}

stored!(Published {
    paper: "paper",
    shared: "shared",
    watch: "watch",
    checking: "checking" = false,
    check: "check" = Check::default(),
    at_centre: "at_centre",
    reshaped: "reshaped"
});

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
                Plan::GiveUp => Some(self.stop_for(context, Rest::Final)),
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
        let (solution, length) = (frame.model.solution, frame.model.master.step_length());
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
            context.show_multipliers();
            return Some(request);
        }
        None
    }

    /// The paper has nothing more to ask for.
    fn stop(&mut self, context: &mut Context) -> Next {
        self.stop_for(
            context,
            if context.settings.published.confirm_stop { Rest::Review } else { Rest::Final },
        )
    }

    fn stop_for(&mut self, context: &mut Context, rest: Rest) -> Next {
        self.checking = true;
        context.show_multipliers();
        self.paper.get_mut().restore_cuts(&mut Frame::new(context, &mut self.shared));
        self.check.begin(context, self.shared.step_size);
        self.rest(context, rest)
    }

    fn rest(&mut self, context: &mut Context, rest: Rest) -> Next {
        self.check.support(context);
        Next::Rest(if self.watch.is_failing() { Rest::Failing } else { rest })
    }

    fn ask_check(&mut self, context: &mut Context, directed: bool) -> Next {
        self.at_centre = false;
        match self.check.aim(context, directed, context.settings.max_step.min(self.watch.reach)) {
            Ok(()) if !trial_is_feasible(context) => self.rest(context, Rest::Exhausted),
            Ok(()) => Next::Evaluate { accuracy: self.paper.get().accuracy(), cutoff: f64::INFINITY },
            Err(rest) => self.rest(context, rest),
        }
    }

    /// A check that finds descent hands the run back to the paper, in other units.
    fn take_check(&mut self, context: &mut Context, answer: &Evaluation) -> Step {
        let surplus = context.verdict.surplus_at_latest(context.model, 0);
        let (mut frame, paper) = (Frame::new(context, &mut self.shared), self.paper.get_mut());
        let fall = -(frame.change(answer) + surplus);
        if !self.check.has_descended(-fall) {
            let slot = paper.take_check(&mut frame, answer);
            self.check.note_cut(context, slot);
            return Step::Probe;
        }
        paper.take_centre(&mut frame, answer);
        paper.restart();
        if fall > context.tolerance() * CHECK_LEVEL && self.watch.may_restart() {
            self.shared.units.remedy();
        }
        self.checking = false;
        Step::Serious
    }
}

/// The papers do not scale the variables, so in mixed units a master problem can miss a row by far more than that
/// row's own rounding.
fn trial_is_feasible(Context { problem, model, .. }: &mut Context) -> bool {
    model.master.polish_trial(&model.centre.point, &problem.feasible);
    problem.feasible.rows.is_empty() || problem.feasible.contains(model.trial())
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
        self.shared.bundle.reserve(room, paper.note_length(n))?;
        self.check.reserve(n)?;
        reserve(&mut self.shared.vector, n)
    }

    fn begin(&mut self, context: &mut Context) -> Next {
        let Context { settings, model, .. } = context;
        let paper = self.paper.get_mut();
        (self.watch, self.checking) = (Watch::default(), false);
        self.shared.units = Default::default();
        paper.restart();
        Check::end(model);
        if !std::mem::take(&mut self.reshaped) && model.centre.is_evaluated() && model.cuts().next().is_some()
        {
            return self.propose(context);
        }
        self.shared.bundle.begin(model);
        model.centre.forget_values();
        let accuracy = paper.begin(settings);
        self.ask_centre(model, accuracy)
    }

    fn learn(&mut self, context: &mut Context, answer: Option<&Evaluation>) -> Step {
        let Some(answer) = answer else {
            self.watch.note_failure(if self.at_centre {
                f64::INFINITY
            } else {
                context.model.master.step_length()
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
        self.watch.note_answer(step, frame.model.centre.value, margin);
        step
    }

    fn propose(&mut self, context: &mut Context) -> Next {
        match self.checking {
            _ if self.watch.has_given_up() => Next::Rest(Rest::Failing),
            true => self.ask_check(context, false),
            false => self.plan(context),
        }
    }

    fn resume(&mut self, context: &mut Context, help: Help) -> Next {
        if help == Help::Restart {
            context.model.retain(|_| false);
            return self.begin(context);
        }
        if help == Help::EvaluateAgain {
            return self.ask_centre(context.model, self.paper.get().accuracy());
        }
        self.ask_check(context, help == Help::LookAlong)
    }

    fn report(&self, model: &Model) -> Report {
        Report {
            predicted_decrease: model.solution.decrease,
            step_size: self.shared.step_size,
            noise_estimate: self.paper.get().noise(),
            ..Report::default()
        }
    }

    fn check_answer(
        &self,
        problem: &Problem,
        value_error: f64,
        subgradient_error: f64,
    ) -> Result<(), String> {
        self.paper.get().check_answer(problem, value_error, subgradient_error).map_err(self.refusal())
    }

    fn check_loaded(&self, problem: &Problem, settings: &Settings, model: &Model) -> Validity {
        let (paper, n) = (self.paper.get(), problem.dimension);
        crate::store::require(
            Self::new(settings).is_some_and(|new| new.paper.get().scope().name == paper.scope().name)
                && self.check(problem, settings).is_ok(),
            "the method does not fit the options",
        )?;
        self.shared.bundle.check(model, paper.note_length(n))?;
        paper.check_loaded(problem, settings)
    }

    fn reshape(&mut self) {
        self.reshaped = true;
    }

    fn bequeath(&mut self) -> Option<Inheritance> {
        self.shared.crossing.take().map(|broken_by| Inheritance { broken_by, ..Inheritance::default() })
    }

    fn figure(&self, name: &str, model: &Model, best: &Point) -> Option<f64> {
        self.paper.get().figure(name, distance(&best.point, &model.centre.point))
    }
}
