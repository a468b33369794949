//! The master problem with known terms that are not linear.
//!
//! Both forms take a slope, the kinks of an absolute term, and a matrix W that is diagonal or a multiple of H⁻¹. Where Q is
//! such a matrix, or the sparse form can factor it, one solve is exact. Otherwise W is one that is no less than Q, and the
//! rest is replaced by its tangent at a point that moves to the solution. That is the accelerated proximal gradient method
//! (Beck and Teboulle 2009), with restarts (O'Donoghue and Candès 2015). A round costs a warm solve and a product with Q.

#[cfg(test)]
mod tests;

use super::Master;
use super::candidate::{Candidate, Task};
use super::level::BEATEN;
use super::query::{Known, Solution};
use crate::linalg::{OutOfMemory, dot, reserve};
use crate::problem::{Problem, Quadratic, size_of_variable};

/// The most rounds with a multiple of H⁻¹. More keep a learned metric for longer where Q has taken over its work.
const PROPORTIONAL_ROUNDS: usize = 60;
/// The same with a diagonal W, after which a smaller t has to improve the conditioning.
const DIAGONAL_ROUNDS: usize = 1000;
/// W is made this much larger than it has been found to need. Less has to be done more often, and more slows each round.
const MARGIN: f64 = 1.2;
/// The share of the duality gap that a round after the first may leave, since momentum adds their errors up.
const FINER: f64 = 1e-2;
/// Where Q is this many times H⁻¹/t, space is contracted until it is the root of that. Less saves rounds, and shortens steps.
const STIFF: f64 = 100.0;
/// The most contractions in a solve. A few take in the factors of a risk model, and no number would a Q of full rank.
const CONTRACTIONS: usize = 8;

/// Work space.
#[derive(Debug, Clone, Default)]
pub struct Splitting {
    /// The last solve was the same but for a smaller t. That is no reason to change the metric.
    pub is_raised: bool,
    /// H⁻¹d / t, which is minus the aggregate subgradient of the whole problem.
    pub pull: Vec<f64>,
    /// W is this multiple of Q's diagonal, or else of H⁻¹.
    multiple: f64,
    is_diagonal: bool,
    /// The terms' slope at the centre, and the one that a round is solved with.
    gradient: Vec<f64>,
    slope: Vec<f64>,
    /// The last two solutions, and the tangent's point: each as d, Qd, and Wd over the multiple.
    latest: [Vec<f64>; 3],
    previous: [Vec<f64>; 3],
    tangent: [Vec<f64>; 3],
}

impl Splitting {
    /// How many vectors over the variables it takes.
    pub fn vectors(Problem { terms, .. }: &Problem) -> usize {
        if terms.quadratic.is_some() { 12 } else { 2 * usize::from(!terms.is_linear()) }
    }

    pub fn reserve(&mut self, problem: &Problem) -> Result<(), OutOfMemory> {
        let Self { gradient, slope, pull, latest, previous, tangent, .. } = self;
        let lists = [gradient, pull, slope].into_iter().chain(latest).chain(previous).chain(tangent);
        lists.take(Self::vectors(problem)).try_for_each(|list| {
            reserve(list, problem.dimension).map(|()| list.resize(problem.dimension, 0.0))
        })
    }

    pub fn solve(&mut self, master: &mut Master, task: Task, (t, level): (f64, f64), out: &mut Candidate) {
        let (terms, quadratic) = (&task.problem.terms, task.problem.terms.quadratic.as_ref());
        self.gradient.clear();
        self.gradient.extend(terms.slopes(&task.bundle.centre.point));
        let is_direct = quadratic.is_none_or(|term| term.couplings() > 0 && master.dense().is_none());
        if is_direct {
            let known =
                Known { slope: &self.gradient, absolute: terms.absolute.as_ref(), ..Known::default() };
            master.solve_in_form(task, Known { quadratic, ..known }, (t, level), out);
            master.write_gradient_of_norm(task.bundle, &out.trial.step, &mut self.pull);
            self.is_diagonal = false;
        }
        if let Some(term) = quadratic.filter(|_| !(is_direct && out.solution.feasible)) {
            let (had_metric, goes_on) =
                (master.sizes(task.bundle).is_none(), self.is_raised && self.is_diagonal);
            let proportion = proportion(master, task, term).filter(|_| had_metric || !goes_on);
            let mut is_solved = proportion.is_some_and(|multiple| {
                self.restart(multiple);
                self.iterate(master, task, term, (t, level), out)
            });
            if !(is_solved || had_metric) {
                master
                    .dense()
                    .filter(|dense| !dense.metric_is_identity())
                    .into_iter()
                    .for_each(|dense| dense.reset_metric());
                self.resume(if goes_on { self.multiple } else { 1.0 }, term, task, &out.multipliers.contact);
                is_solved = self.iterate(master, task, term, (t, level), out);
            }
            out.solution.feasible &= is_solved;
        }
        self.pull.iter_mut().for_each(|entry| *entry /= t);
        // A point that rounding has thrown far off is no place for a tangent, nor for the next rounds to start.
        let is_sane =
            out.solution.gap <= out.solution.decrease.abs().max(level) && out.trial.length.is_finite();
        out.multipliers.contact.clear();
        out.multipliers.contact.extend_from_slice(if is_sane { &out.trial.point } else { &[] });
    }

    /// Makes W this multiple of H⁻¹, with the tangent at the centre.
    fn restart(&mut self, multiple: f64) {
        (self.multiple, self.is_diagonal) = (multiple, false);
        self.previous.iter_mut().chain(&mut self.tangent).for_each(|list| list.fill(0.0));
    }

    /// Makes it this multiple of Q's diagonal, with the tangent at the `last` solution if there was one.
    fn resume(&mut self, multiple: f64, term: &Quadratic, task: Task, last: &[f64]) {
        self.restart(multiple);
        let [step, image, weighted] = &mut self.latest;
        (0..step.len()).for_each(|i| step[i] = last.get(i).map_or(0.0, |x| x - task.bundle.centre.point[i]));
        (0..step.len())
            .for_each(|i| (image[i], weighted[i]) = (term.slope(i, step), term.diagonal[i] * step[i]));
        self.is_diagonal = true;
        self.extrapolate(0);
    }

    /// Returns whether the rounds were enough.
    fn iterate(
        &mut self,
        master: &mut Master,
        task: Task,
        term: &Quadratic,
        (t, level): (f64, f64),
        out: &mut Candidate,
    ) -> bool {
        let (mut inner, mut streak, is_diagonal) = (task, 0, self.is_diagonal);
        let mut contractions = if self.is_raised || is_diagonal { 0 } else { CONTRACTIONS };
        for _ in 0..if is_diagonal { DIAGONAL_ROUNDS } else { PROPORTIONAL_ROUNDS } {
            let Self { multiple, gradient, slope, pull, tangent: [_, image, weighted], .. } = self;
            (0..slope.len()).for_each(|i| slope[i] = gradient[i] + (image[i] - *multiple * weighted[i]));
            let (diagonal, step_size) =
                if is_diagonal { (&term.diagonal[..], t) } else { (&[][..], t / (1.0 + t * *multiple)) };
            let absolute = task.problem.terms.absolute.as_ref();
            let known = Known { slope, absolute, diagonal, multiple: *multiple, quadratic: None };
            master.solve_in_form(inner, known, (step_size, 0.0), out);
            master.write_gradient_of_norm(task.bundle, &out.trial.step, pull);
            for (i, &step) in out.trial.step.iter().enumerate() {
                let [own, image, weighted] = &mut self.latest;
                (own[i], image[i]) = (step, term.slope(i, &out.trial.step));
                weighted[i] = if is_diagonal { diagonal[i] * step } else { pull[i] };
            }
            let linearised = out.solution.decrease.abs();
            let [curvature, bound, gap] = self.judge(master, task, term, t, &mut out.solution);
            let Solution { decrease, error, feasible, .. } = out.solution;
            let (stake, needed) = (decrease.abs().max(decrease - error).max(level), curvature / bound);
            inner.precision = task.precision * FINER * (stake / linearised).min(1.0);
            // More rounds do not mend what rounding has done to this one.
            let is_beaten =
                !feasible || gap.is_nan() || out.solution.gap - gap > BEATEN * stake.max(linearised);
            if is_beaten || gap <= task.precision * stake {
                return true;
            } else if super::is_past(task.deadline) {
                break;
            } else if !(bound > 0.0 && needed > self.multiple) {
                streak = self.extrapolate(streak);
            } else if t * needed > STIFF
                && contractions > 0
                && self.contract(master, curvature, STIFF.sqrt() / t)
            {
                (contractions, streak) = (contractions - 1, 0);
            } else {
                self.multiple = MARGIN * needed;
            }
        }
        out.solution.gap <= BEATEN * out.solution.decrease.abs().max(level)
    }

    /// Gives a round's solution the figures of the true problem. Returns the squared lengths of the way from the tangent's
    /// point, by Q and by W over its multiple, and the share of the gap that is due to the tangent.
    fn judge(
        &mut self,
        master: &mut Master,
        task: Task,
        term: &Quadratic,
        t: f64,
        solution: &mut Solution,
    ) -> [f64; 3] {
        let ([step, image, weighted], [from, from_image, from_weighted]) = (&self.latest, &self.tangent);
        let (sizes, [mut curvature, mut bound, mut gap]) = (master.sizes(task.bundle), [0.0; 3]);
        for (i, residual) in self.slope.iter_mut().enumerate() {
            let (by_term, by_bound) = (image[i] - from_image[i], weighted[i] - from_weighted[i]);
            curvature += (step[i] - from[i]) * by_term;
            bound += (step[i] - from[i]) * by_bound;
            solution.decrease +=
                step[i] * (from_image[i] - self.multiple * from_weighted[i] - 0.5 * image[i]);
            // This is a subgradient of the true problem, whose curvature limits what it can gain.
            *residual = by_term - self.multiple * by_bound;
            let least =
                term.least_curvature[i] + sizes.map_or(0.0, |sizes| size_of_variable(sizes, i).powi(-2) / t);
            gap += if *residual == 0.0 { 0.0 } else { 0.5 * residual.powi(2) / least };
        }
        if let Some(dense) = master.dense().filter(|dense| !dense.metric_is_identity()) {
            gap = gap.min(0.5 * t * dense.squared_length(&self.slope).abs());
        }
        (solution.error, solution.gap) = (solution.decrease - dot(&self.pull, step) / t, solution.gap + gap);
        [curvature, bound, gap]
    }

    /// Contracts space along the last change in Q's slope, until W needs only this multiple there. Returns whether it could.
    fn contract(&mut self, master: &mut Master, curvature: f64, multiple: f64) -> bool {
        (0..self.slope.len()).for_each(|i| self.slope[i] = self.latest[1][i] - self.tangent[1][i]);
        let dense = master.dense().filter(|dense| dense.metric_has_room(1));
        let contracts = dense.is_some_and(|dense| {
            dense.contract(&mut self.slope, |square| curvature * multiple / square, false)
        });
        if contracts {
            self.restart(self.multiple.min(multiple));
        }
        contracts
    }

    /// Moves the tangent's point beyond the latest solution. Returns the rounds since the momentum last led uphill.
    fn extrapolate(&mut self, streak: u32) -> u32 {
        let Self { latest, previous, tangent, .. } = self;
        let uphill = |i: usize| (tangent[0][i] - latest[0][i]) * (latest[2][i] - previous[2][i]);
        let streak = if (0..self.pull.len()).map(uphill).sum::<f64>() > 0.0 { 0 } else { streak };
        let momentum = f64::from(streak) / f64::from(streak + 3);
        for ((ahead, new), old) in tangent.iter_mut().zip(&*latest).zip(&*previous) {
            (0..ahead.len()).for_each(|i| ahead[i] = new[i] + momentum * (new[i] - old[i]));
        }
        std::mem::swap(latest, previous);
        streak + 1
    }
}

/// The multiple of H⁻¹ that W is to start as, if any. A learned metric takes nothing else, and it spares the dense form a new
/// Gram matrix. Unless one is exact, it is that which fits Q along the last step.
fn proportion(master: &mut Master, task: Task, term: &Quadratic) -> Option<f64> {
    let (dense, first) = (master.dense()?, term.diagonal[0]);
    if dense.metric_is_identity() && (term.couplings() == 0 || !dense.metric_has_room(1)) {
        let is_uniform = task.bundle.scale().is_empty() && term.diagonal.iter().all(|&entry| entry == first);
        return (is_uniform && term.couplings() == 0).then_some(first);
    }
    let ratio = 2.0 * term.value(dense.aggregate_image()) / dot(dense.aggregate(), dense.aggregate_image());
    Some(if ratio.is_finite() { ratio.max(0.0) } else { 0.0 })
}
