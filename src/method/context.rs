//! All that a method works on.

use super::model::Model;
use super::settings::Settings;
use crate::bundle::{Bundle, Cut};
use crate::history::{Case, Facts, History};
use crate::master::{Quality, Stabiliser, Task};
use crate::problem::Problem;
use crate::verdict::{Evidence, Reason};

/// The most times that matrix cuts add to the model for one trial point. More saves calls where the solution has a high rank,
/// at a growing cost in time.
const MOST_SEPARATIONS: usize = 30;

pub struct Context<'a> {
    pub problem: &'a Problem,
    pub settings: &'a Settings,
    pub model: &'a mut Model,
    pub history: &'a mut History,
    pub evidence: &'a mut Evidence,
}

impl Context<'_> {
    pub fn facts(&self) -> Facts<'_> {
        self.history.facts(Case {
            problem: self.problem,
            criteria: self.settings.criteria(),
            bundle: &self.model.bundle,
        })
    }

    /// What the evidence lacks for an ending; none if it supports one.
    pub fn lack(&self) -> Option<Reason> {
        self.evidence.judge(self.facts()).err()
    }

    /// Solves the master problem, makes its solution the trial point, and adds its multipliers to the evidence. `error` gives the
    /// linearization error that a cut is to have in it; `precision` is the duality gap allowed, relative to the decrease.
    pub fn solve(
        &mut self,
        stabiliser: Stabiliser,
        precision: f64,
        error: impl Fn(Facts, &Cut) -> f64,
    ) -> Quality {
        let mut quality = self.solve_with_cuts(stabiliser, precision, &error);
        for _ in 0..MOST_SEPARATIONS {
            let Self { problem, settings, model, history, .. } = self;
            let criteria = settings.criteria();
            let error_of =
                |bundle: &Bundle, cut: &Cut| error(history.facts(Case { problem, criteria, bundle }), cut);
            if quality != Quality::Good || !model.separate(problem, error_of) {
                break;
            }
            quality = self.solve_with_cuts(
                stabiliser.starting_from(self.model.candidate.step_size),
                precision,
                &error,
            );
        }
        quality
    }

    /// The same with the ordinary cuts that the bundle has now.
    fn solve_with_cuts(
        &mut self,
        stabiliser: Stabiliser,
        precision: f64,
        error: &impl Fn(Facts, &Cut) -> f64,
    ) -> Quality {
        let Self { problem, settings, model, history, evidence } = self;
        let Model { bundle, master, candidate, costs, violations, spare, .. } = model;
        let facts = history.facts(Case { problem, criteria: settings.criteria(), bundle });
        violations.clear();
        violations.extend((0..problem.constraint_groups()).map(|group| bundle.violation(problem, group)));
        costs.clear();
        costs.resize(bundle.slots(), 0.0);
        for (slot, cut) in bundle.cuts() {
            costs[slot] =
                error(facts, cut) + bundle.slack_under(problem, cut.part, |group| violations[group]);
        }
        let task = Task { problem, bundle, costs, violations, precision, deadline: settings.deadline };
        master.solve(task, stabiliser, candidate, spare, &mut |multipliers, is_needed| {
            evidence.consider(facts, multipliers);
            is_needed && !evidence.judge(facts).is_err_and(Reason::wants_cuts)
        });
        evidence.share_weights(bundle);
        model.is_solved = true;
        model.candidate.quality
    }

    /// The multiplier of a group of constraints in the last solution.
    pub fn constraint_multiplier(&self, group: usize) -> f64 {
        self.model.bundle.constraint_multiplier(self.problem, &self.model.candidate.multipliers, group)
    }
}
