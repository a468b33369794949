//! Checks that found no descent. A check is a trial point towards which the cuts promised a decrease of about the
//! tolerance, and whose answer refuted that promise. They count until the merit function makes progress.

use super::judge::Help;
use super::{CHECK_LEVEL, Case, Verdict};
use crate::model::Evaluation;
use crate::store::{stored, stored_enum};

/// A fall of this many tolerances is progress.
const PROGRESS: f64 = 0.2;
/// A step that promised more tolerances than this is part of the search, and no check.
const MOST_PROMISE: f64 = 3.0;
/// The cuts must promise this share of the level, at the trial point or further along the same line.
const LEAST_PROMISE: f64 = 0.2;
/// The answer's cut refutes a promise if it takes back this share of it.
const REFUTED: f64 = 0.45;
/// Checks needed: a few, and a share of the trials before them, since slow runs have long pauses. More makes false
/// stops rarer, and every run longer.
const FEWEST: f64 = 3.0;
const PER_TRIAL: f64 = 0.17;
/// One more for each variable, up to so many: a short run has not met the kinks that can hide a gentle descent.
const FOR_VARIABLES: usize = 10;
/// Under noise, the checks beyond the least number promise this many times the noise, so that a descent would show.
const CLEAR_OF_NOISE: f64 = 3.0;
/// With primal vectors, the checks beyond the least number promise so many tolerances, and more in proportion to their
/// count, up to nearly all that an ending allows. The deeper the cuts that an aggregate may have, the sooner their
/// subgradients cancel. Such long steps find no gentle descent, so they do not start earlier.
const RECOVERY_LEVEL: f64 = 0.8;
const DEEPEST_LEVEL: f64 = 1.8;
/// Restarts in a row without progress, and in all.
const MOST_RESTARTS: (u32, u32) = (2, 12);
/// Until f has fallen by this many tolerances the run has shown nothing, and may have begun at a kink that takes
/// about n cuts to get round.
const REAL_DESCENT: f64 = 30.0;
/// The most checks that any one reason adds for the number of variables.
const MOST_BY_DIMENSION: usize = 200;
/// One check in so many looks along what is left of the aggregate subgradient.
const DIRECTED_PERIOD: f64 = 4.0;

/// Where the steepest descent of the aggregate cut is taken.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Coordinates {
    /// In the caller's units.
    Given,
    /// With each variable measured by the distance that it has been explored over.
    Scaled,
}

stored_enum!(Coordinates { Given: "given", Scaled: "scaled" });

#[derive(Debug, Clone, Default)]
pub struct Checks {
    /// Trial points answered, and how many of those came after the last progress.
    pub(super) trials: u32,
    idle: u32,
    /// How far the merit has fallen since the problem last changed, and since the last progress.
    pub(super) descent: f64,
    gain: f64,
    /// Variables have been added, removed or reordered since the last step.
    pub(super) reshaped: bool,
    /// Since the last progress: the checks, how many of them were asked for along a direction, and the count at which
    /// the next review is due.
    count: f64,
    directed: u32,
    review_at: f64,
    /// The last review found all that an ending needs, but for the recovered solution.
    pub(super) awaits_recovery: bool,
    /// The size of the aggregate subgradient when half of the least checks had been made.
    pub(super) midway: Option<f64>,
    /// Since the last progress, the method has been asked for cuts from nearer the centre, and so often to look along
    /// a direction.
    closer: bool,
    looks: u32,
    /// Restarts asked for since then, and since the problem last changed.
    restarts: (u32, u32),
    /// The last answer's change of the merit, if it was for a trial point, and what it counts for as a null step and
    /// as a serious one.
    pending: Option<f64>,
    as_null: f64,
    as_serious: f64,
}

stored!(Checks {
    trials: "trials",
    idle: "idle",
    descent: "descent",
    gain: "gain",
    reshaped: "reshaped" = false,
    count: "count",
    directed: "directed",
    review_at: "review_at",
    awaits_recovery: "awaits_recovery" = false,
    midway: "midway" = None,
    closer: "closer",
    looks: "looks",
    restarts: "restarts",
} scratch { pending, as_null, as_serious });

/// Further checks: so many for each variable, up to a limit.
pub fn by_dimension(each: usize, dimension: usize) -> f64 {
    (each * dimension).min(MOST_BY_DIMENSION) as f64
}

impl Checks {
    /// With `cuts_kept`, a run whose variables alone have changed is as far on as one that always had these.
    pub fn begin(&mut self, cuts_kept: bool) {
        self.reopen();
        self.restarts = (0, 0);
        if !(std::mem::take(&mut self.reshaped) && cuts_kept) {
            self.descent = 0.0;
        }
    }

    /// Earlier checks are void.
    pub fn reopen(&mut self) {
        (self.idle, self.gain, self.count, self.directed, self.review_at) = (0, 0.0, 0.0, 0, 0.0);
        (self.midway, self.awaits_recovery) = (None, false);
        (self.closer, self.looks, self.restarts.0) = (false, 0, 0);
    }

    pub fn follow(&mut self, moved: bool, resolution: f64) {
        let Some(change) = self.pending.take() else { return };
        let fall = if moved { (-change).max(0.0) } else { 0.0 };
        (self.trials, self.idle) = (self.trials.saturating_add(1), self.idle.saturating_add(1));
        self.descent += fall;
        self.gain += fall;
        if self.gain > PROGRESS * resolution {
            self.reopen();
        } else {
            self.count += if moved { self.as_serious } else { self.as_null };
        }
    }

    pub fn trials(&self) -> (usize, usize) {
        (self.trials as usize, self.idle as usize)
    }

    pub fn count(&self) -> f64 {
        self.count
    }

    pub fn descent(&self) -> f64 {
        self.descent
    }

    /// How many checks an ending needs at the least.
    pub fn needed(&self, dimension: usize, resolution: f64) -> f64 {
        let kink = if self.descent < REAL_DESCENT * resolution { by_dimension(2, dimension) } else { 0.0 };
        FEWEST
            + dimension.min(FOR_VARIABLES) as f64
            + PER_TRIAL * f64::from(self.trials.saturating_sub(self.idle))
            + kink
    }

    pub fn is_due(&self, needed: f64) -> bool {
        self.count >= needed.max(self.review_at)
    }

    pub fn postpone(&mut self, count: f64) {
        self.review_at = count.max(self.count + 1.0);
    }

    /// The coordinates of the next directed check, if it is due or `forced`; the two kinds take turns.
    pub fn direct(&mut self, forced: bool) -> Option<Coordinates> {
        let turn = f64::from(self.directed);
        let due =
            forced || self.count >= if turn < 2.0 { turn + 1.0 } else { DIRECTED_PERIOD * (turn - 0.5) };
        self.directed = self.directed.saturating_add(due.into());
        due.then_some(if self.directed % 2 == 1 { Coordinates::Scaled } else { Coordinates::Given })
    }

    /// Takes note of what the method is asked for.
    pub fn note(&mut self, help: Help) {
        self.closer |= help == Help::LookCloser;
        self.looks = self.looks.saturating_add((help == Help::LookAlong).into());
        if help == Help::Restart {
            self.restarts = (self.restarts.0.saturating_add(1), self.restarts.1.saturating_add(1));
            (self.count, self.review_at) = (0.0, 0.0);
        }
    }

    pub fn is_looking_closer(&self) -> bool {
        self.closer
    }

    pub fn may_restart(&self) -> bool {
        self.restarts.0 < MOST_RESTARTS.0 && self.restarts.1 < MOST_RESTARTS.1
    }

    /// Whether both kinds have been made, or cannot be.
    pub fn has_looked_both_ways(&self) -> bool {
        self.directed >= 2 || self.looks > 2
    }
}

impl Verdict {
    /// The least decrease that a step should promise, if it is to count as a check.
    pub fn check_level(&self, case: Case) -> f64 {
        let (tolerance, noise) = (self.tolerance(case), self.merit_noise(case));
        let made = self.checks_made(case);
        let is_late = noise > tolerance && made >= 1.0;
        let share =
            if self.is_recovering(case) { (RECOVERY_LEVEL * made).min(DEEPEST_LEVEL) } else { CHECK_LEVEL };
        if is_late { CLEAR_OF_NOISE * noise } else { share * tolerance }
    }

    /// Whether the checks now serve to make the recovered primal solution feasible.
    pub fn is_recovering(&self, case: Case) -> bool {
        case.model.has_primals() && case.criteria.primal_tolerance.is_finite() && self.has_checked(case, 1.0)
    }

    /// The checks so far, over the least number.
    pub(super) fn checks_made(&self, case: Case) -> f64 {
        self.checks.count() / self.checks.needed(case.problem.dimension, self.resolution(case))
    }

    /// Whether an ending has been refused for cuts that come from too far away.
    pub fn wants_local_cuts(&self) -> bool {
        self.checks.is_looking_closer()
    }

    /// Finds what the answer for the trial point counts for.
    pub(super) fn weigh_check(&mut self, case: Case, answer: &Evaluation) {
        let Case { problem, model, .. } = case;
        self.checks.pending = None;
        if !model.centre.is_evaluated() || model.master.step_length() == 0.0 {
            return;
        }
        let change = model.merit_change(problem, answer);
        let surplus = problem.over_objective(|part| self.accuracy.surplus_at_latest(&model.latest, part));
        let (least, most) = (
            LEAST_PROMISE * CHECK_LEVEL * self.tolerance(case),
            MOST_PROMISE * self.resolution(case).max(self.check_level(case) / CHECK_LEVEL),
        );
        let promised = -model.merit_along(problem, 1.0, &mut self.groups);
        (self.checks.pending, self.checks.as_null, self.checks.as_serious) =
            (Some(change + surplus), 0.0, 0.0);
        if !(promised > 0.0 && promised <= most) {
            return;
        }
        self.checks.as_serious = f64::from(promised >= least);
        let is_promise = promised >= least
            || -model.merit_along(problem, 2.0 * least / promised, &mut self.groups) >= least;
        let is_refuted = change - self.lowering(case, answer) >= (REFUTED - 1.0) * promised;
        self.checks.as_null = f64::from(is_promise && is_refuted);
    }

    /// How far the answer's cut of the merit must be lowered before it can be trusted.
    fn lowering(&self, Case { problem, model, .. }: Case, answer: &Evaluation) -> f64 {
        let of_part = |(part, weight): (usize, f64)| {
            let new = &answer.parts[part];
            let (excess, tilt) = new.excess_and_tilt(problem.error_model);
            let inaccuracy =
                (excess + tilt * model.master.step_length() - self.accuracy.excess(part)).max(0.0);
            if self.is_convex(problem) && !new.has_unknown_bound() {
                return weight * inaccuracy;
            }
            let error = model.reference(part) - new.value + new.subgradient.view().dot(model.master.step());
            weight * (inaccuracy - 2.0 * (error + inaccuracy + self.allowance(part)).min(0.0))
        };
        model.merit_parts(problem, answer).map(of_part).sum()
    }
}
