//! Matrix cuts as an oracle inside the master problem: the ordinary cuts that the trial point violates are added, and the
//! problem is solved again. So bounds, rows, the metric and the verdict meet only ordinary cuts, and those that have served
//! stay when their matrix is replaced.

use super::Model;
use crate::bundle::{Bundle, Cut, Linearization, MatrixCut, MatrixWork, Trial};
use crate::linalg::{OutOfMemory, reserve};
use crate::problem::Problem;

/// How far the matrix cuts may lie above the model at the trial point, relative to the predicted decrease. Less takes more
/// solves, and more takes more calls.
const GAP: f64 = 0.1;
/// The most cuts that one matrix gives before the next solve. More saves solves, and leaves more of them unused.
const CUTS_A_ROUND: usize = 5;

#[derive(Debug, Clone, Default)]
pub struct Separation {
    /// The cuts that were found, and spare buffers. Each that is to be added has the place of its matrix.
    cuts: Vec<Linearization>,
    sources: Vec<Option<usize>>,
    /// The step to where a matrix cut was taken.
    anchor: Trial,
    tops: Vec<f64>,
    work: MatrixWork,
}

fn with_parts(bundle: &Bundle) -> impl Iterator<Item = (usize, &MatrixCut, usize)> + Clone {
    bundle.matrices.iter().enumerate().filter_map(|(place, matrix)| Some((place, matrix, matrix.part?)))
}

impl Model {
    /// Reserves what the matrix cuts need, and a `coming` one of this order and primal size.
    pub fn reserve_separation(
        &mut self,
        problem: &Problem,
        coming: Option<(usize, usize)>,
    ) -> Result<(), OutOfMemory> {
        let sizes =
            with_parts(&self.bundle).map(|(_, matrix, _)| (matrix.order, matrix.primal_size())).chain(coming);
        let (count, order, primal) =
            sizes.fold((0, 0, 0), |(count, a, b), (order, primal)| (count + 1, order.max(a), primal.max(b)));
        if count == 0 {
            return Ok(());
        }
        let (n, batch) = (problem.dimension, (count * CUTS_A_ROUND).min(self.capacity.div_ceil(2)));
        let Separation { cuts, sources, anchor, tops, work } = &mut self.separation;
        work.reserve(order, CUTS_A_ROUND, n.max(primal))?;
        anchor.reserve(n, self.limits.cuts.max(self.bundle.slots()))?;
        reserve(tops, problem.groups())?;
        reserve(sources, batch)?;
        reserve(cuts, batch)?;
        cuts.resize(batch.max(cuts.len()), Linearization::default());
        cuts.iter_mut()
            .try_for_each(|cut| cut.subgradient.reserve(n).and_then(|()| cut.primal.reserve(primal)))?;
        // They may come to fill the bundle.
        let most = |length: usize| {
            self.limits.cuts.saturating_mul(length).min(self.limits.bytes / size_of::<f64>()) + batch * length
        };
        let entries = most(n).saturating_sub(self.bundle.subgradients().entries());
        self.bundle.reserve_entries(entries, most(primal), primal)?;
        self.master.reserve_entries(
            problem,
            &self.bundle,
            self.limits.cuts.saturating_sub(self.bundle.count()),
            entries,
        )
    }

    /// Adds the cuts that the matrix cuts have above the model at the trial point. `error` is a cut's in the master problem.
    /// Returns whether there were any.
    pub fn separate(&mut self, problem: &Problem, error: impl Fn(&Bundle, &Cut) -> f64) -> bool {
        self.find_violated(problem, error);
        let count = self.separation.sources.iter().flatten().count();
        if count == 0 {
            return false;
        }
        self.evict(count);
        let Self { bundle, separation: Separation { cuts, sources, anchor, .. }, newest, .. } = self;
        newest.clear();
        for (cut, matrix) in cuts.iter().zip(&*sources).filter_map(|(cut, source)| Some((cut, (*source)?))) {
            let MatrixCut { point, part, .. } = &bundle.matrices[matrix];
            anchor.place(bundle, point);
            newest.extend(part.map(|part| bundle.add(problem, part, cut, anchor)));
        }
        self.candidate.trial.slopes.resize(self.bundle.slots(), 0.0);
        self.admit_newest(problem);
        true
    }

    fn find_violated(&mut self, problem: &Problem, error: impl Fn(&Bundle, &Cut) -> f64) {
        let Self { bundle, candidate, costs, violations, separation, capacity, .. } = self;
        let (Separation { cuts, sources, anchor, tops, work }, trial) = (separation, &candidate.trial);
        sources.clear();
        if with_parts(bundle).next().is_none() {
            return;
        }
        let heights = bundle.cuts().map(|(slot, cut)| (cut.part, trial.slopes[slot] - costs[slot]));
        bundle.find_tops(problem, heights, tops);
        // The errors of a sum's models add up.
        let allowed =
            GAP * candidate.solution.decrease / with_parts(bundle).count().min(problem.cuts_a_round()) as f64;
        for (place, matrix, part) in with_parts(bundle) {
            let weight = problem.constraint_group_of(part).map_or(1.0, |group| bundle.penalties[group]);
            let top =
                tops[problem.group_of(part)] + bundle.slack_under(problem, part, |group| violations[group]);
            let (level, room) = (top + allowed / weight, capacity.div_ceil(2) - sources.len());
            let count =
                matrix.choose(&trial.point, bundle.reference(part) + level, room.min(CUTS_A_ROUND), work);
            let found = &mut cuts[sources.len()..][..count];
            if count == 0 || matrix.linearize(work, found).is_err() {
                continue;
            }
            anchor.place(bundle, &matrix.point);
            // The master problem may lower a cut, for its errors or its distance.
            sources.extend(found.iter().map(|cut| {
                let lowered = error(bundle, &bundle.measure(problem, part, cut, anchor).0);
                (trial.slope_of(cut.subgradient.view()) - lowered > level).then_some(place)
            }));
        }
    }
}
