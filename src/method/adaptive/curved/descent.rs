//! The step that minimises the pieces plus the proximal term, by a few rounds of sequential quadratic
//! programming. Each round is a master problem with the pieces' tangents, and the Lagrangian's Hessian in its
//! metric.

use super::pieces::{Pieces, Sample};
use crate::linalg::{OutOfMemory, Proximal, reserve};
use crate::master::{Dense, MetricRoom, Query, Room};
use crate::method::model::Model;
use crate::problem::Problem;

/// More rounds solve the model better than it is known.
const MOST_ROUNDS: usize = 3;
/// A round that promises less than this share of the gain so far is the last.
const SETTLED: f64 = 0.007;
/// The duality gap allowed in a round.
const PRECISION: f64 = 1e-4;
/// How often a move that gains nothing is halved.
const MOST_BACKTRACKS: usize = 12;
/// A piece that lies above f at the centre is put this multiple of the excess below it.
const REFLECTED: f64 = 6.0;
/// Any piece is put below f by this share of its quadratic term, or the steps would crawl where a distant one crosses f.
const DOUBTED: f64 = 0.025;

/// How a point fares, by the pieces.
#[derive(Debug, Clone, Copy, Default)]
pub struct Prospect {
    /// The fall of the merit function.
    pub decrease: f64,
    /// dᵀ(tH)⁻¹d.
    pub proximity: f64,
}

impl Prospect {
    fn gain(self) -> f64 {
        self.decrease - 0.5 * self.proximity
    }
}

/// All of it is work space.
#[derive(Debug, Clone, Default)]
pub struct Descent {
    master: Dense,
    room: Option<Room>,
    proximal: Proximal,
    matrix: Vec<f64>,
    /// The pieces at the point tried last, their heights there in the merit function, and each group's highest.
    sample: Sample,
    heights: Vec<f64>,
    tops: Vec<f64>,
    /// Each piece's height at its own point.
    levels: Vec<f64>,
    /// The best point so far, the round's solution, its correction, and the point tried last.
    point: Vec<f64>,
    newton: Vec<f64>,
    corrected: Vec<f64>,
    candidate: Vec<f64>,
    /// The gradient of the proximal and the linear term at the point tried last.
    pull: Vec<f64>,
}

impl Descent {
    /// For `count` pieces, beside a master problem with this room.
    pub fn reserve(&mut self, room: Room, count: usize) -> Result<(), OutOfMemory> {
        let (n, metric) = (room.dimension, MetricRoom { terms: 0, dense: true });
        let room = Room { cuts: count + room.groups, metric, threads: 1, ..room };
        // A master problem that has been used cannot change its sizes.
        if self.room.replace(room) != Some(room) || !self.master.columns().is_empty() {
            self.master = Dense::default();
        }
        self.master.reserve(room)?;
        self.proximal.reserve(n)?;
        self.sample.reserve(n, count)?;
        let Self { matrix, heights, tops, levels, point, newton, corrected, candidate, pull, .. } = self;
        reserve(matrix, n * n)?;
        reserve(tops, room.groups)?;
        [heights, levels].into_iter().try_for_each(|list| reserve(list, count))?;
        [point, newton, corrected, candidate, pull].into_iter().try_for_each(|vector| reserve(vector, n))
    }

    pub fn point(&self) -> &[f64] {
        &self.point
    }

    /// Returns how the best point fares, unless the pieces do not reach up to f at the centre or no master problem
    /// could be solved. The pieces keep their multipliers.
    pub fn run(
        &mut self,
        problem: &Problem,
        model: &mut Model,
        pieces: &mut Pieces,
        step_size: f64,
    ) -> Option<Prospect> {
        model.master.dense()?.write_metric(step_size, &mut self.matrix);
        if !self.proximal.set(problem.dimension, &self.matrix) {
            return None;
        }
        self.set_levels(problem, model, pieces);
        self.point.clone_from(&model.bundle.centre.point);
        self.candidate.clone_from(&self.point);
        let mut best = Some(self.prospect(problem, model, pieces)).filter(|start| start.decrease <= 0.0)?;

        let groups = pieces.list.iter().map(|piece| problem.group_of(piece.part));
        self.master.lay_out(groups.chain(problem.linear_group()..problem.groups()));
        self.master.weigh_groups(problem, &model.bundle.penalties);
        self.master.weights[problem.linear_group()] = 1.0;
        for round in 0..MOST_ROUNDS {
            let Some(promise) = self.solve_round(problem, model, pieces) else {
                return (round > 0).then_some(best);
            };
            let Some(better) = self.search(problem, model, pieces, best, promise) else { break };
            self.point.clone_from(&self.candidate);
            best = better;
            if promise < SETTLED * best.gain() {
                break;
            }
        }
        Some(best)
    }

    /// The fall of the merit function at the model's trial point, by the pieces as a step would trust them.
    pub fn forecast(&mut self, problem: &Problem, model: &Model, pieces: &Pieces) -> f64 {
        self.set_levels(problem, model, pieces);
        self.candidate.clear();
        self.candidate.extend_from_slice(&model.trial().point);
        pieces.sample(&self.candidate, &mut self.sample);
        self.fall_at_candidate(problem, model, pieces)
    }

    /// Leaves the sample at the centre.
    fn set_levels(&mut self, problem: &Problem, model: &Model, pieces: &Pieces) {
        pieces.sample(&model.bundle.centre.point, &mut self.sample);
        self.levels.clear();
        self.levels.extend(pieces.list.iter().enumerate().map(|(k, piece)| {
            let error = (model.bundle.reference(piece.part) - piece.value) - self.sample.rise(k);
            let assumed = error.max(-REFLECTED * error).max(DOUBTED * self.sample.bends[k].abs());
            -assumed - model.bundle.slack(problem, piece.part) - self.sample.rise(k)
        }));
    }

    fn try_candidate(&mut self, problem: &Problem, model: &Model, pieces: &Pieces) -> Prospect {
        pieces.sample(&self.candidate, &mut self.sample);
        self.prospect(problem, model, pieces)
    }

    /// Of the candidate, where the sample must be.
    fn prospect(&mut self, problem: &Problem, model: &Model, pieces: &Pieces) -> Prospect {
        let decrease = self.fall_at_candidate(problem, model, pieces);
        let proximity = self.proximal.measure(&mut self.pull);
        self.pull
            .iter_mut()
            .zip(problem.terms.slopes(&self.candidate))
            .for_each(|(pull, entry)| *pull += entry);
        Prospect { decrease, proximity }
    }

    /// Likewise; leaves the step to the candidate in `pull`.
    fn fall_at_candidate(&mut self, problem: &Problem, model: &Model, pieces: &Pieces) -> f64 {
        self.heights.clear();
        self.heights.extend(self.levels.iter().enumerate().map(|(k, level)| level + self.sample.rise(k)));
        self.pull.clear();
        self.pull.extend(self.candidate.iter().zip(&model.bundle.centre.point).map(|(x, centre)| x - centre));
        let heights = pieces.list.iter().map(|piece| piece.part).zip(self.heights.iter().copied());
        -model.bundle.merit_of(problem, heights, &self.pull, &mut self.tops)
    }

    /// Solves the master problem at the best point, which was tried last. Returns its predicted decrease.
    fn solve_round(&mut self, problem: &Problem, model: &Model, pieces: &mut Pieces) -> Option<f64> {
        let count = pieces.list.len();
        pieces.weigh_hessians(&mut self.matrix);
        for (i, j, value) in problem.terms.quadratic.iter().flat_map(|term| term.entries()) {
            let n = problem.dimension;
            self.matrix[i * n + j] += value;
            self.matrix[j * n + i] = self.matrix[i * n + j];
        }
        self.proximal.invert_sum(&mut self.matrix);
        for k in 0..count {
            self.master.vector_mut(k).copy_from_slice(pieces.gradient_at(&self.sample, k));
        }
        self.master.vector_mut(count).copy_from_slice(&self.pull);
        self.master.set_metric(&self.matrix);
        let promise = self.solve(problem, model, pieces)?;
        self.newton.clear();
        self.newton.extend_from_slice(self.master.trial());
        for (piece, &weight) in pieces.list.iter_mut().zip(self.master.multipliers()) {
            (piece.weight, piece.idle) = (weight, if weight > 0.0 { 0 } else { piece.idle });
        }
        Some(promise)
    }

    /// With the pieces at the heights that are set.
    fn solve(&mut self, problem: &Problem, model: &Model, pieces: &Pieces) -> Option<f64> {
        let heights = || pieces.list.iter().map(|piece| piece.part).zip(self.heights.iter().copied());
        model.bundle.find_tops(problem, heights(), &mut self.tops);
        let (costs, floors) = self.master.costs.split_at_mut(pieces.list.len() + 1);
        for (cost, (part, height)) in costs.iter_mut().zip(heights()) {
            *cost = self.tops[problem.group_of(part)] - height;
        }
        for (group, (cost, top)) in
            floors.iter_mut().zip(&self.tops[problem.linear_group() + 1..]).enumerate()
        {
            *cost = top + model.bundle.violation(problem, group);
        }
        if !self.master.is_finite() {
            return None;
        }
        let query = Query::new(&self.point, &problem.feasible, 1.0, PRECISION);
        let solution = self.master.solve(query);
        (solution.feasible && (solution.decrease + self.master.step_length()).is_finite())
            .then_some(solution.decrease)
    }

    /// Tries the round's solution. If curvature spoils it, solves again with the tangents moved to the pieces'
    /// heights there, and backtracks along the arc through that second-order correction.
    fn search(
        &mut self,
        problem: &Problem,
        model: &Model,
        pieces: &Pieces,
        best: Prospect,
        promise: f64,
    ) -> Option<Prospect> {
        let gains = |prospect: Prospect| promise > 0.0 && prospect.gain() > best.gain();
        self.candidate.clone_from(&self.newton);
        let prospect = self.try_candidate(problem, model, pieces);
        if gains(prospect) {
            return Some(prospect);
        }
        self.heights.iter_mut().zip(self.master.slopes()).for_each(|(height, slope)| *height -= slope);
        let solved = self.solve(problem, model, pieces).is_some();
        self.corrected.clear();
        self.corrected.extend_from_slice(if solved { self.master.trial() } else { &self.newton });
        self.candidate.clone_from(&self.corrected);
        let mut share = 1.0;
        for _ in 0..=MOST_BACKTRACKS {
            let prospect = self.try_candidate(problem, model, pieces);
            if gains(prospect) {
                return Some(prospect);
            }
            share *= 0.5;
            // A convex combination of three feasible points.
            for (i, x) in self.candidate.iter_mut().enumerate() {
                let (from, newton) = (self.point[i], self.newton[i]);
                *x = from + share * (newton - from + share * (self.corrected[i] - newton));
            }
            problem.feasible.clamp(&mut self.candidate);
        }
        None
    }
}
