//! How the memory limit is shared among cuts, rays, the metric and the pieces.

use super::Settings;
use crate::linalg::SHORTEST_SPARSE;
use crate::master::{MetricRoom, Room};
use crate::model::Problem;

/// Cuts beyond the n + 1 that can be active at once, for the model to remember.
const SPARE_CUTS: usize = 30;
/// Beyond this the master problem's time grows faster than the calls fall.
const MOST_CUTS: usize = 300;
/// The cuts take at most one in so many words, once there are `SPARE_CUTS`: a metric saves more calls.
const CUTS_SHARE: usize = 5;
/// Keeps the arithmetic on sizes from overflowing.
const MOST_WORDS: f64 = 1e15;
/// However tight the memory limit: with fewer, progress is too slow to be of use.
const FEWEST_CUTS: usize = 10;
/// The cuts kept for each further part of a sum, or group of constraints.
const CUTS_PER_PART: usize = 6;
/// A dense metric costs n² a step, which beyond this is no longer small.
const LARGEST_DENSE_METRIC: usize = 3000;
/// Where it is not dense, the metric is compressed at this many outer products: up to three for each answer.
const MOST_TERMS: usize = 1000;
const FEWEST_TERMS: usize = 8;
/// The pieces of `adaptive` cost n³ a step, and beyond these sizes are seldom met often enough to be learned.
const LARGEST_CURVED: usize = 50;
const _: () = assert!(LARGEST_CURVED < SHORTEST_SPARSE, "the pieces read subgradients as dense");
const MOST_CURVED_PARTS: usize = 50;
/// Room for an oracle that lists all the pieces of a minimax problem.
const MOST_PIECES: usize = 400;

/// The words that the memory limit allows.
fn words(settings: &Settings) -> usize {
    (settings.memory_limit * (1 << 17) as f64).min(MOST_WORDS) as usize
}

/// How many quadratic pieces are kept beside a model with this room: none, or enough for two answers.
pub fn pieces(problem: &Problem, settings: &Settings, room: Room) -> usize {
    let (n, parts) = (problem.dimension, problem.parts());
    if n > LARGEST_CURVED || parts > MOST_CURVED_PARTS || settings.controllable_accuracy || !room.metric.dense
    {
        return 0;
    }
    // Each has a Hessian and six vectors, and a row in a Gram matrix and in its factor.
    let each = n * (n + 6) + 2 * (MOST_PIECES + room.rays);
    let count = (words(settings) / CUTS_SHARE / each).min(MOST_PIECES);
    if count < 2 * parts { 0 } else { count }
}

pub fn room(problem: &Problem, settings: &Settings) -> Room {
    let n = problem.dimension;
    let words = words(settings);
    // Each column has a vector, and a row in the Gram matrix and in its factor.
    let columns = |words: usize| (((n * n + 8 * words) as f64).sqrt() as usize).saturating_sub(n) / 4;
    let round = problem.cuts_a_round();
    let wanted = (n + SPARE_CUTS).min(MOST_CUTS) + CUTS_PER_PART * (round - 1);
    let cuts = match settings.bundle_size {
        0 => wanted
            .min(columns(words / CUTS_SHARE).max(columns(words).min(SPARE_CUTS + round)))
            .max(FEWEST_CUTS),
        given => given,
    };
    let cuts = cuts.max(2 * round);
    // With a metric, each cut also keeps its image.
    let left = words.saturating_sub(cuts.saturating_mul(2 * (n + cuts)));
    let dense = MetricRoom { terms: (n / 8).max(2), dense: true };
    let low_rank = (FEWEST_TERMS..=MOST_TERMS).rev().map(|terms| MetricRoom { terms, dense: false });
    let mut forms = (n <= LARGEST_DENSE_METRIC).then_some(dense).into_iter().chain(low_rank);
    let metric = forms.find(|form| form.words(n) <= left).unwrap_or_default();
    let bounded = problem.feasible.has_bounds();
    let constraints = 2 * problem.feasible.rows.len() + if bounded && !metric.is_none() { 2 * n } else { 0 };
    let rays = constraints.min(n + n / 2 + 8).min(columns(words).max(FEWEST_CUTS));
    Room {
        dimension: n,
        groups: problem.groups(),
        cuts,
        rays,
        bounded,
        metric,
        sparse: None,
        threads: settings.threads,
    }
}
