//! The portable part of a checkpoint, which every later release reads. docs/internals/checkpoint-format.md describes
//! each field, under the same name. A released field keeps its name and meaning, and a new one needs a default.
//!
//! A record that is to be saved borrows the solver's vectors, and one that was loaded owns them.

mod values;

use std::borrow::Cow;

use super::options::Options;
use super::status::Status;
use crate::store::{record, stored_enum};
pub use values::{List, Loaded, Reals, Stacked, Vector};

record! {
    pub struct Solver<'a> {
        options: Cow<'a, Options>,
        dimension: usize,
        scaling: Reals<'a>,
        region: Region<'a>,
        changes: Changes<'a>,
        added: Added<'a>,
        run: Option<Run<'a>>,
    }

    /// The cuts that the caller has added, and the search has not taken in. They have the caller's sign.
    #[derive(Default)]
    pub struct Added<'a> {
        cuts: List<'a, AddedCut<'a>>,
        /// A primal vector would be attached to the last of them.
        is_last: bool,
        left_out: usize,
    }

    pub struct AddedCut<'a> {
        function: usize,
        constant: f64,
        index: Cow<'a, [usize]>,
        value: Reals<'a>,
        error: f64,
        primal: Reals<'a>,
    }

    /// The linear term has the caller's sign, and the other terms the sign that is minimised.
    pub struct Region<'a> {
        lower: Reals<'a>,
        upper: Reals<'a>,
        rows: List<'a, Row<'a>>,
        ball: Option<Ball<'a>>,
        linear_term: Reals<'a>,
        quadratic_term: Option<QuadraticTerm<'a>> = None,
        absolute_term: Option<AbsoluteTerm<'a>> = None,
    }

    pub struct QuadraticTerm<'a> {
        row: Vec<usize>,
        column: Vec<usize>,
        value: Vec<f64>,
        least_curvature: Reals<'a>,
    }

    pub struct AbsoluteTerm<'a> {
        weight: Reals<'a>,
        centre: Reals<'a>,
    }

    pub struct Row<'a> {
        index: Cow<'a, [usize]>,
        value: Reals<'a>,
        lower: f64,
        upper: f64,
    }

    pub struct Ball<'a> {
        centre: Reals<'a>,
        radius: f64,
    }

    pub struct Changes<'a> {
        region: Option<Region<'a>>,
        centre: Option<Reals<'a>>,
        reopen: bool,
    }

    pub struct Run<'a> {
        summands: usize,
        counts: Counts,
        solver_time: f64,
        elapsed_time: f64,
        /// What the last step returned, if that was no request.
        status: Option<Status>,
        ending: Option<Ending>,
        asked: bool,
        last_had_value: bool,
        primal_sizes: List<'a, Option<usize>>,
        answers: Round<'a>,
        feasibility_cuts: List<'a, FeasibilityCut<'a>>,
        tasks: Tasks<'a>,
        checker: Option<Checker<'a>>,
        search: Search<'a>,
    }

    pub struct Counts {
        evaluations: usize,
        serious_steps: usize,
        null_steps: usize,
        failed_evaluations: usize,
    }

    /// Why the search has stopped. An empty reason stands for that of the status.
    #[derive(Debug, Clone)]
    pub struct Ending {
        status: Status,
        proved: bool,
        reason: String,
        /// Empty if the release that ended the run certified none.
        radius: Vec<f64>,
    }

    /// The answers at one point.
    pub struct Round<'a> {
        answered: List<'a, bool>,
        failed: bool,
        minus_infinity: bool,
        /// A function's own answer comes before its further cuts.
        cuts: List<'a, Answer<'a>>,
        feasibility_cuts: List<'a, FeasibilityCut<'a>>,
        /// The functions that gave one, even if the feasible set has taken it since.
        outside: Cow<'a, [usize]>,
        curvature: Reals<'a>,
        last: Option<Last>,
    }

    pub struct Answer<'a> {
        function: usize,
        value: f64,
        subgradient: Vector<'a>,
        value_error: f64,
        subgradient_error: f64,
        primal: Vector<'a>,
    }

    pub struct FeasibilityCut<'a> {
        function: usize,
        row: Row<'a>,
        margin: f64,
        primal: Reals<'a>,
    }

    pub struct Tasks<'a> {
        active: bool,
        issued: u64,
        answered: u64,
        outstanding: List<'a, Task>,
        selected: Option<Task>,
        earlier: List<'a, Earlier<'a>>,
    }

    pub struct Task {
        serial: u64,
        function: usize,
        /// Its place among the earlier points; none at the point of the request.
        earlier: Option<usize>,
        answered_before: u64,
        accuracy: f64,
        cutoff: f64,
    }

    pub struct Earlier<'a> {
        point: Reals<'a>,
        is_centre: bool,
        answers: Round<'a>,
    }

    pub struct Checker<'a> {
        evaluations: usize,
        probes: usize,
        follow_ups: usize,
        untestable: usize,
        request: Option<Reals<'a>>,
        wrong_entries: Cow<'a, [String]>,
        wrong_pair: Option<String>,
    }

    pub struct Search<'a> {
        centre: Point<'a>,
        centre_is_estimate: bool,
        best: Point<'a>,
        latest: Option<Point<'a>>,
        /// By part: the value at the centre that the cuts' errors are measured from.
        reference: Reals<'a>,
        cuts: List<'a, Cut<'a>>,
        matrix_cuts: List<'a, MatrixCut<'a>>,
        /// By part; empty without a mixture.
        departed: List<'a, Departed<'a>>,
        solution: Solution<'a>,
        penalties: Reals<'a>,
        scale: Reals<'a>,
        step_size: f64,
        metric: Option<Metric<'a>>,
        request: Request<'a>,
        aggregate: Option<Aggregate<'a>>,
        lower_bound: f64,
        upper_bound: f64,
        explored: Explored<'a>,
        contradiction: f64,
    }

    pub struct Point<'a> {
        point: Reals<'a>,
        value: f64,
        value_error: f64,
        violation: f64,
        parts: Reals<'a>,
        errors: Reals<'a>,
        primals: List<'a, Vector<'a>>,
    }

    pub struct Cut<'a> {
        part: usize,
        subgradient: Vector<'a>,
        error: f64,
        excess: f64,
        tilt: f64,
        uncertain: bool,
        distance: f64,
        birth: u64,
        idle: u32,
        multiplier: f64,
        primal: Vector<'a>,
        weight: f64,
        /// Where it was taken: the squared distance from the centre, and then the offset. Empty if that is not known.
        site: Reals<'a>,
    }

    /// Its matrices are packed by the rows of their lower triangles, end to end.
    pub struct MatrixCut<'a> {
        function: usize,
        evaluation: usize,
        /// None if it is kept only for its basis, or waits for its primal matrices.
        part: Option<usize>,
        order: usize,
        point: Reals<'a>,
        value: Reals<'a>,
        slope: Reals<'a>,
        primal: Reals<'a>,
        value_error: f64,
        subgradient_error: f64,
    }

    /// What the cuts that have left gave to the mixture of primal vectors.
    pub struct Departed<'a> {
        weight: f64,
        primal: Vector<'a>,
    }

    /// A diagonal, plus signed outer products, plus a dense matrix over some of the variables.
    pub struct Metric<'a> {
        diagonal: Reals<'a>,
        terms: Stacked<'a>, signs: Reals<'a>,
        members: Cow<'a, [usize]>,
        triangle: Reals<'a>,
        factored: bool,
    }

    pub struct Request<'a> {
        point: Reals<'a>,
        accuracy: f64,
        cutoff: f64,
    }

    /// The last master problem's. Each cut has its own multiplier.
    pub struct Solution<'a> {
        /// It belongs to these cuts and this centre.
        is_current: bool,
        predicted_decrease: f64,
        error: f64,
        row_multipliers: Reals<'a>,
        ball_multiplier: f64,
    }

    pub struct Aggregate<'a> {
        point: Reals<'a>,
        value: f64,
        subgradient: Reals<'a>,
        terms: Reals<'a>,
        rounding: f64,
        curvature: f64,
        tilt: f64,
        locality: f64,
        turn: f64,
        uncertain: bool,
        part_multipliers: Reals<'a>,
        row_multipliers: Reals<'a>,
    }

    pub struct Explored<'a> {
        start: Reals<'a>,
        low: Reals<'a>,
        high: Reals<'a>,
        slopes: Reals<'a>,
        longest_step: f64,
        first_value: Option<f64>,
        size: f64,
    }
}

/// The answer that a primal vector would be attached to, and its function.
#[derive(Clone, Copy)]
pub enum Last {
    Cut(usize),
    FeasibilityCut(usize),
    MatrixCut(usize),
    /// It gave no cut, so the vector is ignored.
    Failure(usize),
}

stored_enum!(Last { Cut(function): "cut", FeasibilityCut(function): "feasibility_cut", MatrixCut(function): "matrix_cut", Failure(function): "failure" });
stored_enum!(Status {
    Evaluate: "evaluate",
    Converged: "converged",
    NoiseLimited: "noise_limited",
    TargetReached: "target_reached",
    MaxEvaluations: "max_evaluations",
    TimeLimit: "time_limit",
    Stalled: "stalled",
    Unbounded: "unbounded",
    Infeasible: "infeasible",
    OracleFailed: "oracle_failed",
    MaxSeriousSteps: "max_serious_steps",
});
