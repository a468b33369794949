//! How the memory limit is shared among cuts, rays, the metric and the pieces.

use super::model::Limits;
use super::settings::{MethodName, Settings};
use super::structure::Size;
use crate::linalg::{Images, SHORTEST_NARROW, SHORTEST_SPARSE};
use crate::master::{Form, MetricRoom, Room, SparseRoom, Splitting, Workload};
use crate::problem::Problem;

/// Cuts beyond the n + 1 that can be active at once, for the model to remember.
const SPARE_CUTS: usize = 30;
/// Beyond this the master problem's time grows faster than the calls fall.
const MOST_CUTS: usize = 300;
/// So many more where a primal solution is to be recovered, which takes a cut for each dimension of the optimal face.
const RECOVERY_CUTS: usize = 200;
/// The cuts take at most one in so many words, once there are `SPARE_CUTS`: a metric saves more calls.
const CUTS_SHARE: usize = 5;
/// Dormant cuts take at most one in so many words, and have at most so many entries, since each solve reads them.
const DORMANT_SHARE: usize = 16;
const DORMANT_ENTRIES: usize = 1 << 19;
/// Keeps the arithmetic on sizes from overflowing.
const MOST_WORDS: f64 = 1e15;
/// However tight the memory limit: with fewer, progress is too slow to be of use.
const FEWEST_CUTS: usize = 10;
/// The cuts kept for each further part of a sum, or group of constraints.
const CUTS_PER_PART: usize = 6;
/// A sum of several sparse parts gets only so many cuts for each in the dense form, and so many at least. More saves no
/// rounds, and the time is in proportion.
const FEWEST_LEAN_PARTS: usize = 8;
const LEAN_CUTS_PER_PART: usize = 8;
const FEWEST_LEAN_CUTS: usize = 150;
/// The cuts for each further part in the sparse form, where a cut costs little until it is used.
const SPARSE_CUTS_PER_PART: usize = 100;
/// It keeps so many for the first part, since it forms the Gram matrix of a part's cuts anew for each solve. Fewer
/// leave too long an aggregate for an ending.
const WIDE_CUTS: usize = 90;
/// What the records of a cut take there, without its vectors.
const WORDS_PER_SLOT: usize = 32;
/// The sparse form gives one in so many words to those records, to the vectors, and to its blocks.
const SLOTS_SHARE: usize = 4;
const VECTORS_SHARE: usize = 3;
const BLOCKS_SHARE: usize = 3;
/// Bringing a trial point back to the rows may take one in so many words beyond all else, which few runs ever touch.
pub const POLISH_SHARE: usize = 16;
/// The primal vectors of the dense form's cuts take at most one in so many words.
const PRIMALS_SHARE: usize = 2;
/// The dense form's rows take at most so many quarters of the words, and have so many columns to spare.
const ROWS_QUARTERS: usize = 3;
const SPARE_RAYS: usize = 8;
/// The rays of bounds get at most one in so many of the words that the metric could have had.
const BOUNDS_SHARE: usize = 4;
/// The vectors over the variables that a run holds in each form, and that bounds and a metric add to the dense one.
const DENSE_VECTORS: usize = 28;
const SPARSE_VECTORS: usize = 34;
const BOUND_VECTORS: usize = 3;
const METRIC_VECTORS: usize = 8;
/// The words for each entry of an answer's subgradients, of its primal vectors and of the rows, beside the cuts that
/// are kept: as they arrive, as they wait for room, for the three points that have primal vectors, and for mixing them.
const ANSWER_COPIES: usize = 4;
const PRIMAL_COPIES: usize = 8;
const ROW_COPIES: usize = 2;
/// The size of an answer is ignored while the limit is so many times as large.
const NEGLIGIBLE: usize = 1 << 13;
/// The words that a step may read for each second of an evaluation, and the vectors that it may however cheap that is.
const WORDS_PER_SECOND: f64 = 2e9;
const FIRST_VECTORS: usize = 16;
/// A run of up to twice so many answers stays with those.
const QUICK_RUN: u32 = 128;
const WORDS_PER_MEBIBYTE: f64 = (1 << 17) as f64;
/// Where it is not dense, the metric is compressed at this many outer products: up to three for each answer.
const MOST_TERMS: usize = 1000;
const FEWEST_TERMS: usize = 8;
/// The pieces of `adaptive` cost n³ a step, and beyond so many variables or functions are seldom met often enough to be learned.
const LARGEST_CURVED: usize = 50;
const _: () = assert!(LARGEST_CURVED < SHORTEST_SPARSE, "the pieces read subgradients as dense");

/// Room for an oracle that lists all the pieces of a minimax problem.
const MOST_PIECES: usize = 400;

/// The words that the cuts and the metric of one function may have after so many answers. They start with what can be read during
/// an evaluation, and grow in proportion once the run has shown itself to be slow.
fn allowance(problem: &Problem, settings: &Settings, answers: Option<u32>) -> usize {
    let least = WORDS_PER_MEBIBYTE.max((FIRST_VECTORS * problem.dimension) as f64);
    let answers = answers.filter(|_| settings.method == MethodName::Adaptive && problem.cuts_a_round() == 1);
    let growth = answers.map_or(MOST_WORDS, |answers| (1 << (answers / QUICK_RUN).max(1).ilog2()).into());
    (growth * least.max(WORDS_PER_SECOND * settings.evaluation_time)).min(MOST_WORDS) as usize
}

/// The words that the memory limit allows.
pub fn words(settings: &Settings) -> usize {
    (settings.memory_limit * WORDS_PER_MEBIBYTE).min(MOST_WORDS) as usize
}

/// How many quadratic pieces are kept beside a model with this room: none, or enough for two answers.
pub fn pieces(problem: &Problem, settings: &Settings, room: Room) -> usize {
    let (n, parts) = (problem.dimension, problem.parts());
    if n.max(parts) > LARGEST_CURVED || settings.controllable_accuracy || !room.metric.dense {
        return 0;
    }
    // Their steps couple all variables, which leaves none for a kink to hold.
    if problem.terms.absolute.is_some() {
        return 0;
    }
    // Each has a Hessian and six vectors, and a row in a Gram matrix and in its factor.
    let each = n * (n + 6) + 2 * (MOST_PIECES + room.rays);
    let count = (words(settings) / CUTS_SHARE / each).min(MOST_PIECES);
    if count < 2 * parts { 0 } else { count }
}

/// The most summands whose records and a few cuts each fit the memory limit.
pub fn most_summands(settings: &Settings) -> usize {
    words(settings) / SLOTS_SHARE / (CUTS_PER_PART * WORDS_PER_SLOT)
}

/// The room for answers of this size, in the form that suits them: after so many `answers`, or else the most that it grows to.
pub fn room(
    problem: &Problem,
    settings: &Settings,
    size: Option<Size>,
    answers: Option<u32>,
    present: Option<Form>,
) -> Room {
    let form = form(problem, settings, size, present);
    let budget = Budget::new(problem, settings, size, form);
    match form {
        Form::Dense => dense_room(
            problem,
            settings,
            dense_cuts(problem, settings, size),
            budget,
            allowance(problem, settings, answers),
        ),
        Form::Sparse => sparse_room(problem, settings, budget),
    }
}

/// The limits on the bundle. The problems of a sequence share their cuts, so one that `has_changed` keeps the idle ones, as one
/// does whose `bundle_size` is given.
pub fn limits(
    problem: &Problem,
    settings: &Settings,
    size: Option<Size>,
    room: Room,
    has_changed: bool,
) -> Limits {
    let words = Budget::new(problem, settings, size, room.form()).words;
    let is_open = settings.method == MethodName::Adaptive && room.sparse.is_none();
    let pool = DORMANT_ENTRIES.min(words / DORMANT_SHARE) / (problem.dimension + 2 * WORDS_PER_SLOT);
    Limits {
        cuts: if is_open && has_changed && settings.bundle_size == 0 { pool } else { 0 },
        bytes: size_of::<f64>() * words / if room.sparse.is_some() { VECTORS_SHARE } else { PRIMALS_SHARE },
        keeps_idle: is_open && (has_changed || settings.bundle_size > 0),
    }
}

/// The mebibytes that a run with this room needs, if the limit is less.
pub fn shortfall(problem: &Problem, settings: &Settings, size: Option<Size>, room: Room) -> Option<f64> {
    let budget = Budget::new(problem, settings, size, room.form());
    let (n, round) = (problem.dimension as f64, problem.cuts_a_round() as f64);
    let Size { entries, primal_bytes, .. } = size.unwrap_or_default();
    let cuts = match room.form() {
        // Two cuts of each part, with their indices and the gaps between them, and the smallest blocks.
        Form::Sparse => 2.0 * (round * WORDS_PER_SLOT as f64 + 2.0 * entries + primal_bytes / 6.0) + 3.0 * n,
        Form::Dense => {
            column_words(problem.dimension, room.cuts + fixtures(problem)) as f64
                + room.cuts as f64 * (n + primal_bytes / 8.0 / round)
        }
    };
    let needed = (budget.fixed as f64 + cuts) / WORDS_PER_MEBIBYTE;
    (needed > settings.memory_limit).then_some(needed)
}

/// How the limit is divided, in words.
#[derive(Clone, Copy)]
struct Budget {
    /// What a run takes whatever its bundle, and what that leaves.
    fixed: usize,
    words: usize,
    /// One answer's primal vectors.
    primal: usize,
}

impl Budget {
    fn new(problem: &Problem, settings: &Settings, size: Option<Size>, form: Form) -> Self {
        let (limit, n, size) = (words(settings), problem.dimension, size.unwrap_or_default());
        // Sizes are taken in coarse steps, so that the room seldom changes.
        let coarse = |words: f64| match words.min(MOST_WORDS) as usize {
            words if words <= limit / NEGLIGIBLE => 0,
            words => words.next_multiple_of(words.next_power_of_two().div_ceil(4)),
        };
        let primal = coarse(size.primal_bytes / 8.0);
        let bounds = if problem.may_hold_variables() { BOUND_VECTORS } else { 0 };
        let own = match form {
            Form::Dense => (DENSE_VECTORS + bounds + problem.parts()).saturating_mul(n),
            Form::Sparse => SPARSE_VECTORS * n + ANSWER_COPIES * coarse(size.entries),
        };
        let rows = WORDS_PER_SLOT * problem.feasible.rows.len() + ROW_COPIES * row_entries(problem);
        // The terms and a copy that waits, with four points of contact.
        let terms = if problem.terms.is_linear() {
            0
        } else {
            2 * problem.terms.words() + (Splitting::vectors(problem) + 4) * n
        };
        let fixed =
            own.saturating_add(WORDS_PER_SLOT * problem.parts() + PRIMAL_COPIES * primal + rows + terms);
        Self { fixed, words: limit.saturating_sub(fixed), primal }
    }
}

fn form(problem: &Problem, settings: &Settings, size: Option<Size>, present: Option<Form>) -> Form {
    let (n, round, rows) = (problem.dimension, problem.cuts_a_round(), problem.feasible.rows.len());
    // The published methods rewrite their cuts in place, or need a full metric.
    if settings.method != MethodName::Adaptive {
        return Form::Dense;
    }

    let holds = |count: usize, words: usize| count <= columns(n, words).max(FEWEST_CUTS);
    let left = Budget::new(problem, settings, size, Form::Dense).words;
    let fits = holds(2 * round, words(settings)) && holds(rows.min(n), left / 4 * ROWS_QUARTERS);
    let whole = Size { entries: round as f64 * n as f64, widest: n as f64, ..Size::default() };
    let Size { entries, widest, .. } = size.unwrap_or(whole);
    let (dense_cuts, row_entries) = (dense_cuts(problem, settings, size), row_entries(problem));
    let workload = Workload { dimension: n, parts: round, entries, widest, dense_cuts, rows, row_entries };
    if fits { workload.form(present) } else { Form::Sparse }
}

fn row_entries(problem: &Problem) -> usize {
    problem.feasible.rows.iter().map(|row| row.index.len()).sum()
}

fn wanted_cuts(problem: &Problem) -> usize {
    (problem.dimension + SPARE_CUTS).min(MOST_CUTS) + CUTS_PER_PART * (problem.cuts_a_round() - 1)
}

/// The cuts that the dense form should have for answers of this size.
fn dense_cuts(problem: &Problem, settings: &Settings, size: Option<Size>) -> usize {
    let (n, round, wanted) = (problem.dimension, problem.cuts_a_round(), wanted_cuts(problem));
    match size {
        Some(size) if settings.primal_tolerance.is_finite() && size.primal_bytes > 0.0 => {
            wanted + (n + SPARE_CUTS).saturating_sub(MOST_CUTS).min(RECOVERY_CUTS)
        }
        Some(size)
            if problem.summands >= FEWEST_LEAN_PARTS
                && size.entries <= (round * n / FEWEST_LEAN_PARTS) as f64 =>
        {
            wanted.min(FEWEST_LEAN_CUTS.max(LEAN_CUTS_PER_PART * round))
        }
        _ => wanted,
    }
}

/// The dense columns beside the cuts: the known terms, the ball, the floors of the constraints, and the rows that can bind.
fn fixtures(problem: &Problem) -> usize {
    let (has_term, set) = (!problem.terms.is_empty(), &problem.feasible);
    usize::from(has_term)
        + usize::from(set.ball.is_some())
        + problem.constraint_groups()
        + set.rows.len().min(problem.dimension)
}

/// What so many dense columns take. Each has a vector, and a row in the Gram matrix and in its factor.
fn column_words(n: usize, count: usize) -> usize {
    count.saturating_mul(n + 2 * count)
}

/// How many fit.
fn columns(n: usize, words: usize) -> usize {
    (((n as f64).powi(2) + 8.0 * words as f64).sqrt() as usize).saturating_sub(n) / 4
}

fn dense_room(
    problem: &Problem,
    settings: &Settings,
    wanted: usize,
    Budget { words, primal, .. }: Budget,
    allowance: usize,
) -> Room {
    let (n, round) = (problem.dimension, problem.cuts_a_round());
    // What a cut takes beside its two vectors: its primal vector, and the gaps among those in the bundle.
    let (each, fixtures) = (primal.div_ceil(round) + (primal / round + n) / 4, fixtures(problem));
    // The dormant cuts have their share, and the bundle has a vector of each cut beside its column.
    let words = words - words / DORMANT_SHARE;
    let most = columns(n, words)
        .saturating_sub(fixtures)
        .min(columns(2 * n + each, words.saturating_sub(fixtures * n)));
    let cuts = match settings.bundle_size {
        0 => wanted
            .min(columns(n, words / CUTS_SHARE).max(SPARE_CUTS + round))
            .min(most)
            .min(columns(n, allowance / CUTS_SHARE))
            .min(words / PRIMALS_SHARE / each.max(1))
            .max(FEWEST_CUTS),
        given => given,
    };
    let cuts = cuts.max(2 * round);
    let (held, words) = (cuts + fixtures, words.saturating_sub(cuts.saturating_mul(n + each)));
    // With a metric, each column also keeps its image, and bounds need rays: twice as many as the cuts at most.
    let taken =
        |count: usize| column_words(n, count).saturating_add(Images::words(count, n) + METRIC_VECTORS * n);
    let (left, bounded) = (words.saturating_sub(taken(held)), problem.may_hold_variables());
    let for_bounds = if bounded { (taken(3 * held) - taken(held)).min(left / BOUNDS_SHARE) } else { 0 };
    let metric = metric_room(n, bounded, (left - for_bounds).min(allowance));

    let rows = problem.feasible.rows.len();
    let affordable = match metric.is_none() {
        true => columns(n, words),
        false => columns(2 * n, (left - metric.words(n)).saturating_add(held * 2 * (n + held))),
    };
    let rays = (2 * rows + if bounded && !metric.is_none() { 2 * n } else { 0 })
        .min(n + n / 2 + SPARE_RAYS)
        .min(rows.min(n) + affordable.saturating_sub(held).max(SPARE_RAYS))
        .min(columns(n, self::words(settings)).max(FEWEST_CUTS));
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

/// The best form of the metric that fits these words.
fn metric_room(n: usize, bounded: bool, words: usize) -> MetricRoom {
    // Outer products are the cheaper form until they are as much to read as the matrix, but bounds need its columns.
    let useful = n / if bounded {
        8
    } else if n < SHORTEST_NARROW {
        2
    } else {
        1
    };
    let spare = words.saturating_sub(MetricRoom { terms: 0, dense: true }.words(n)) / n;
    let dense = MetricRoom { terms: useful.min(spare).max(n / 8).max(2), dense: true };
    let low_rank = (FEWEST_TERMS..=MOST_TERMS).rev().map(|terms| MetricRoom { terms, dense: false });
    std::iter::once(dense).chain(low_rank).find(|form| form.words(n) <= words).unwrap_or_default()
}

fn sparse_room(problem: &Problem, settings: &Settings, Budget { words, .. }: Budget) -> Room {
    let cuts = match settings.bundle_size {
        0 => (WIDE_CUTS + SPARSE_CUTS_PER_PART * (problem.cuts_a_round() - 1))
            .min(words / SLOTS_SHARE / WORDS_PER_SLOT)
            .max(FEWEST_CUTS),
        given => given,
    };
    Room {
        dimension: problem.dimension,
        groups: problem.groups(),
        cuts: cuts.max(2 * problem.cuts_a_round()),
        rays: problem.feasible.rows.len(),
        bounded: problem.may_hold_variables(),
        metric: MetricRoom::default(),
        sparse: Some(SparseRoom { block_words: words / BLOCKS_SHARE }),
        threads: settings.threads,
    }
}
