//! What every release keeps of a search in a checkpoint, and going on from that alone.

use super::Search;
use crate::bundle::{Bundle, Cut, Multipliers};
use crate::history::History;
use crate::linalg::{View, collected};
use crate::master::{MetricEntries, Solution};
use crate::method::choice::Method;
use crate::method::model::Model;
use crate::method::protocol::Request;
use crate::method::settings::{MethodName, Settings};
use crate::method::structure::Structure;
use crate::problem::{Problem, size_of_variable};
use crate::store::{LoadError, require};
use crate::verdict::{Ending, Evidence};

pub struct Resumption<'a> {
    pub bundle: Bundle,
    pub history: History,
    pub evidence: Evidence,
    pub multipliers: Multipliers,
    pub solution: Solution,
    pub is_solved: bool,
    /// By slot, as [`Search::site`] gives them.
    pub sites: &'a [Vec<f64>],
    pub step_size: f64,
    pub metric: Option<MetricEntries<'a>>,
    pub request: Request<'a>,
    pub estimated: bool,
    pub ending: Option<Ending>,
}

impl Search {
    /// A cut as the oracle gave it, although the method may have tilted it.
    pub fn as_given(&self, slot: usize) -> (Cut, View<'_>) {
        let (bundle, mut cut) = (&self.model.bundle, self.model.bundle.cut(slot).clone());
        let untilted = self.method.rules().untilt(bundle, slot, &mut cut);
        (cut, untilted.map_or(bundle.subgradient(slot), View::from))
    }

    /// A cut's squared distance from the centre, and its offset; empty unless the method keeps them.
    pub fn site(&self, slot: usize) -> &[f64] {
        self.method.rules().site(&self.model.bundle, slot)
    }

    pub fn step_size(&self) -> f64 {
        self.method.rules().step_size()
    }

    /// The bundle and the history must fit the problem. No master problem is solved before the request has its answer.
    pub fn resume(problem: &Problem, settings: &Settings, saved: Resumption) -> Result<Self, LoadError> {
        let Resumption { bundle, history, evidence, request, estimated, ending, .. } = saved;
        let metric = saved.metric.filter(|_| settings.method == MethodName::Adaptive);
        let is_full = metric.is_some_and(|metric| !(metric.signs.is_empty() && metric.members.is_empty()));
        let mut search = Self {
            structure: Structure::resumed(problem, &bundle, history.progress.trials)?,
            model: Model::default(),
            method: Method::new(settings),
            history,
            evidence,
            ending,
            estimated,
            accuracy: request.accuracy,
            cutoff: request.cutoff,
            failed_starts: 0,
            room: None,
        };
        let Model { candidate, is_solved, .. } = &mut search.model;
        (candidate.multipliers, candidate.solution, *is_solved) =
            (saved.multipliers, saved.solution, saved.is_solved);
        // An error that was allowed is no noise.
        if request.accuracy > 0.0 {
            search.history.errors.resume(request.accuracy.max(bundle.centre.value_error));
        }
        search.model.bundle = bundle;
        search.reserve(problem, settings)?;
        search.model.aim(request.point);
        search.model.check(problem)?;
        require(
            search.centre().is_evaluated() || search.model.trial().length == 0.0 || ending.is_some(),
            "the centre has no value",
        )?;

        let Model { bundle, candidate, .. } = &mut search.model;
        candidate
            .aggregate
            .iter_mut()
            .zip(problem.terms.slopes(&bundle.centre.point))
            .for_each(|(entry, term)| *entry = term);
        candidate
            .multipliers
            .active()
            .for_each(|(slot, weight)| bundle.subgradient(slot).add_to(weight, &mut candidate.aggregate));
        // Without its metric, t is what promises the same decrease.
        let plain = (candidate.solution.decrease - candidate.solution.error)
            / bundle.steepness(&candidate.aggregate).powi(2);
        let is_lost =
            metric.map(|metric| search.adopt_metric(problem, settings, metric, is_full)).transpose()?
                == Some(false);
        let step_size = if is_lost && plain.is_normal() && plain > 0.0 { plain } else { saved.step_size };
        let (method, mut context) = search.parts(problem, settings);
        method.resume(&mut context, step_size, request.accuracy, saved.sites)?;
        Ok(search)
    }

    /// Returns false if this release has no room for it.
    fn adopt_metric(
        &mut self,
        problem: &Problem,
        settings: &Settings,
        metric: MetricEntries,
        is_full: bool,
    ) -> Result<bool, LoadError> {
        let (room, Model { master, bundle, .. }) =
            (self.wanted_room(problem, settings, false), &mut self.model);
        require(metric.diagonal.len() == problem.dimension, "the metric has the wrong size")?;
        match master.dense() {
            Some(dense) if room.metric.dense || (room.metric.terms > 0 && metric.members.is_empty()) => {
                dense.adopt_metric(metric)?;
                self.reserve(problem, settings)?;
                self.model.master.dense().into_iter().for_each(|dense| dense.refresh());
            }
            None if !is_full => {
                let factor = |(i, entry): (usize, &f64)| entry.sqrt() / size_of_variable(bundle.scale(), i);
                master.set_diagonal(
                    bundle,
                    &collected(metric.diagonal.iter().enumerate().map(factor), problem.dimension)?,
                );
            }
            _ => return Ok(false),
        }
        Ok(true)
    }
}
