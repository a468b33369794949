//! The search for the t with which the model promises a given decrease, and the repair of solves that rounding has beaten.
//!
//! A small predicted decrease proves nothing, since a small t gives one anywhere. Raising t until it is the level gives the
//! step of de Oliveira and Solodov's doubly stabilized method (2016), and is Kiwiel's noise attenuation too.

use super::Master;
use super::candidate::{Candidate, Level, Quality, Stabiliser, Task};
use super::query::{Solution, is_past};
use crate::bundle::Multipliers;
use crate::linalg::CANCELLED;

/// A duality gap beyond this share of the predicted decrease means that rounding has beaten the master problem.
pub const BEATEN: f64 = 0.5;
/// The true predicted decrease may then be as little as this share of the computed one.
const TRUSTED_SHARE: f64 = 1e-3;
/// Enough for t to cross the range of a double.
const MOST_SOLVES: usize = 120;
/// A raise of t aims at this multiple of the level. Nearer takes more solves, and further overshoots more.
const AIM: f64 = 1.2;
const MOST_GROWTH: f64 = 300.0;
/// What a shorter step keeps of t.
const SHORTENING: f64 = 0.1;

#[derive(Clone, Copy)]
enum Remedy {
    /// Give up a metric that the ball or the quadratic term overrules.
    Yield,
    /// Contract the metric along terms that cancel.
    Condition,
    Refactor,
    ShorterStep,
    ResetMetric,
}

use Remedy::{Condition, Refactor, ResetMetric, ShorterStep, Yield};

/// In the order in which they are tried, each at most so often in one search.
const REMEDIES: [(Remedy, u32); 6] =
    [(Yield, 1), (Condition, 5), (Refactor, 1), (ShorterStep, 4), (ResetMetric, 1), (ShorterStep, 6)];

impl Master {
    /// Any multipliers give an aggregate cut, so `observe` sees all that are found on the way. It is told whether the search
    /// would go on, and ends it by returning true. `spare` is work space.
    pub fn solve(
        &mut self,
        task: Task,
        stabiliser: Stabiliser,
        candidate: &mut Candidate,
        spare: &mut Multipliers,
        observe: &mut dyn FnMut(&Multipliers, bool) -> bool,
    ) {
        candidate.quality = match stabiliser {
            Stabiliser::Proximal(step_size) => {
                candidate.splitting.is_raised = false;
                self.solve_proximal(task, step_size, 0.0, candidate);
                observe(&candidate.multipliers, false);
                if is_sound(candidate, 0.0) { Quality::Good } else { Quality::Failed }
            }
            Stabiliser::Level(level) => self.reach_level(task, level, candidate, spare, observe),
        };
    }

    fn reach_level(
        &mut self,
        task: Task,
        Level { decrease: level, mut step_size, longest }: Level,
        candidate: &mut Candidate,
        spare: &mut Multipliers,
        observe: &mut dyn FnMut(&Multipliers, bool) -> bool,
    ) -> Quality {
        // The last t that was solved for, with its predicted decrease.
        let (mut below, mut remedies) = (None::<(f64, f64)>, REMEDIES);
        for _ in 0..MOST_SOLVES {
            candidate.splitting.is_raised = below.is_some();
            self.solve_proximal(task, step_size, level, candidate);
            let (Solution { decrease, error, .. }, sound) = (candidate.solution, is_sound(candidate, level));
            let is_long = decrease > 0.0 && candidate.trial.scaled_length > longest;
            let is_good = sound && (decrease > level || is_long) && candidate.trial.length > 0.0;
            let mut is_enough = observe(&candidate.multipliers, !is_good);
            if is_good {
                return Quality::Good;
            }
            if is_past(task.deadline) {
                return if sound { Quality::Short } else { Quality::Failed };
            }
            if let Some(dense) = self.dense().filter(|_| below.is_some() && !is_enough) {
                dense.write_multipliers(task.problem.feasible.rows.len(), true, spare);
                is_enough = observe(spare, true);
            }
            if !sound {
                let repaired = remedies.iter_mut().filter(|(_, left)| *left > 0 && !is_enough).find_map(
                    |(remedy, left)| {
                        let step_size = self.repair(*remedy, task, candidate, level, below.is_some())?;
                        *left -= 1;
                        Some(step_size)
                    },
                );
                let Some(repaired) = repaired else { break };
                step_size = repaired;
                continue;
            }
            let (slope, terms) = self.free_slope(task, candidate);
            if is_enough || slope <= CANCELLED * terms {
                return Quality::Short;
            }
            // The decrease is piecewise linear in t. It grows no faster than it would with this aggregate, nor as a rule than before.
            let rate = below.map_or(f64::INFINITY, |(before, fall)| (decrease - fall) / (step_size - before));
            let rate = rate.min((decrease - error) / step_size).max(f64::MIN_POSITIVE);
            below = Some((step_size, decrease));
            step_size *= (1.0 + (AIM * level - decrease) / (rate * step_size)).clamp(AIM, MOST_GROWTH);
        }
        let Some((step_size, _)) = below else { return Quality::Failed };
        self.solve_proximal(task, step_size, level, candidate);
        if is_sound(candidate, level) { Quality::Short } else { Quality::Failed }
    }

    /// Returns the t to go on with, unless the remedy does not apply. Nothing is given up for a t that has been `raised`.
    fn repair(
        &mut self,
        remedy: Remedy,
        task: Task,
        candidate: &Candidate,
        level: f64,
        raised: bool,
    ) -> Option<f64> {
        let Candidate { solution, step_size, aggregate, .. } = candidate;
        let is_curved = task.problem.feasible.ball.is_some() || task.problem.terms.quadratic.is_some();
        let factor = match remedy {
            Yield if solution.feasible || !is_curved => None,
            ShorterStep | ResetMetric if raised => None,
            Yield | ResetMetric => self.has_learned().then(|| self.reset_metric(task.bundle, aggregate)),
            Condition => self
                .dense()?
                .condition(*step_size, (TRUSTED_SHARE * solution.decrease).max(level))
                .then_some(1.0),
            Refactor => Some(1.0),
            ShorterStep => Some(SHORTENING),
        }?;
        self.dense().into_iter().for_each(|dense| dense.recover());
        Some((factor * step_size).max(f64::MIN_POSITIVE))
    }
}

/// A solution that promises less than the level has only to show as much.
fn is_sound(Candidate { solution, trial, .. }: &Candidate, level: f64) -> bool {
    let Solution { decrease, error, gap, feasible, .. } = *solution;
    feasible
        && (decrease + gap + trial.length).is_finite()
        && decrease >= error - level
        && (decrease <= level || gap <= BEATEN * decrease)
}
