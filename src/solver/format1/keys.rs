//! The keys that are read from a file of format 1, which mirrors the structs of releases 0.1.0 to 0.2.0. A key with a
//! default is missing from the files of 0.1. Where format 2 has the same keys, its record serves.

use crate::solver::options::Options;
use crate::solver::record::{Ball, Checker, Counts, Reals, Row, Vector};
use crate::solver::status::Status;
use crate::store::{Named, record, stored_enum};

record! {
    pub struct File {
        options: Options,
        problem: Problem,
        changes: Changes,
        run: Option<Run>,
    }

    pub struct Problem {
        dimension: usize,
        summands: usize,
        feasible: Feasible,
        linear_term: Vec<f64>,
        margins: Vec<f64> = Vec::new(),
        scaling: Vec<f64> = Vec::new(),
    }

    pub struct Feasible {
        lower: Vec<f64>,
        upper: Vec<f64>,
        rows: Vec<Row<'static>>,
        ball: Option<Ball<'static>>,
    }

    pub struct Changes {
        region: Option<Region>,
        centre: Option<Reals<'static>>,
        reopen: bool,
    }

    pub struct Region {
        feasible: Feasible,
        linear_term: Vec<f64>,
    }

    pub struct Run {
        search: Search,
        phase: Phase,
        asked: bool,
        answers: Answers,
        checker: Option<Checker<'static>>,
        counts: Counts,
        clock: Clock,
        ended: Option<Status>,
        was_evaluated: bool = false,
        domain: Domain = Domain::default(),
        tasks: Tasks = Tasks::default(),
    }

    pub struct Clock {
        solver: f64,
        elapsed: f64,
    }

    #[derive(Default)]
    pub struct Domain {
        cuts: Vec<DomainCut>,
    }

    pub struct DomainCut {
        function: usize,
        primal: Vec<f64>,
    }
}

// The answers and the tasks.
record! {
    pub struct Answers {
        layout: Layout,
        evaluation: Evaluation,
        pieces: Pieces,
        answered: Vec<bool>,
        failed: bool,
        bottomless: bool,
        last: Option<Last>,
        primal_sizes: Vec<Option<usize>>,
        exclusions: Vec<Exclusion> = Vec::new(),
        excluded: Vec<usize> = Vec::new(),
    }

    pub struct Layout {
        components: usize,
        summands: usize,
    }

    pub struct Evaluation {
        parts: Vec<Linearization>,
        extra: Vec<(usize, Linearization)>,
        curvature: Vec<f64>,
    }

    pub struct Linearization {
        value: f64,
        subgradient: Vector<'static>,
        value_error: f64,
        subgradient_error: f64,
        primal: Vector<'static>,
    }

    /// The answers of components that share a summand.
    pub struct Pieces {
        pieces: Vec<Piece>,
        index: Vec<u32>,
        entries: Vec<f64>,
        primals: Vec<f64>,
    }

    pub struct Piece {
        component: usize,
        value: f64,
        value_error: f64,
        subgradient_error: f64,
        entries: (usize, usize),
        primal: (usize, usize),
    }

    pub struct Last {
        function: usize,
        place: Named<Option<usize>>,
        attached: bool,
    }

    pub struct Exclusion {
        function: usize,
        row: Row<'static>,
        primal: Vec<f64>,
    }

    #[derive(Default)]
    pub struct Tasks {
        active: bool,
        site: u64,
        centre: Option<u64>,
        out: Vec<Ticket>,
        past: Vec<Site>,
        selected: Option<Ticket>,
        issued: u64,
        answered: u64,
    }

    pub struct Ticket {
        serial: u64,
        function: usize,
        site: u64,
        start: u64,
        accuracy: f64,
        cutoff: f64,
    }

    pub struct Site {
        number: u64,
        point: Vec<f64>,
        answers: Answers,
    }
}

// The model and its master problem.
record! {
    pub struct Search {
        model: Model,
        method: Method,
        answer: Point,
        accuracy: f64,
        cutoff: f64,
        verdict: Option<Verdict> = None,
        ending: Option<Ending> = None,
        estimated: bool = false,
    }

    pub struct Model {
        master: Master,
        centre: Point,
        penalties: Vec<f64>,
        solution: Solution,
        cuts: Vec<Cut>,
        reference: Vec<f64>,
        solved: bool,
        latest: Option<Point> = None,
        primals: Arena = Arena::default(),
        remainders: Remainders = Remainders::default(),
    }

    pub struct Point {
        point: Vec<f64>,
        value: f64,
        value_error: f64,
        parts: Vec<f64>,
        violation: f64,
        errors: Vec<f64> = Vec::new(),
        primals: Arena = Arena::default(),
    }

    pub struct Solution {
        decrease: f64,
        error: f64,
    }

    pub struct Cut {
        live: bool,
        part: usize,
        error: f64,
        excess: f64,
        tilt: f64,
        uncertain: bool,
        distance: f64,
        birth: u64,
        idle: u32,
        /// Release 0.2 keeps it in the model's `primals`.
        primal: Vec<f64>,
        weight: f64 = 0.0,
    }

    #[derive(Default)]
    pub struct Remainders {
        means: Arena,
        weights: Vec<f64>,
    }

    /// Vectors by slot.
    #[derive(Default)]
    pub struct Arena {
        spans: Vec<Span>,
        index: Vec<u32>,
        values: Vec<f64>,
    }

    /// It has no indices if `count` is its `length`.
    pub struct Span {
        length: usize,
        count: usize,
        values: usize,
        index: usize,
    }

    pub struct Master {
        columns: Vec<Named<Option<Column>>>,
        vectors: Vec<f64>,
        multipliers: Vec<f64>,
        /// The last is the ball's multiplier.
        weights: Vec<f64>,
        metric: Metric,
        trial: Vec<f64>,
        scale: Vec<f64> = Vec::new(),
        diagonal: Vec<f64> = Vec::new(),
        sparse: Option<Sparse> = None,
    }

    /// Only a row's column has these.
    pub struct Column {
        row: Option<usize> = None,
        upper: bool = false,
    }

    pub struct Sparse {
        vectors: Arena,
    }

    pub struct Metric {
        diagonal: Vec<f64>,
        terms: Vec<f64>,
        signs: Vec<f64>,
        dense: Triangle,
        members: Vec<usize>,
    }

    pub struct Triangle {
        entries: Vec<f64>,
        factored: bool = false,
    }
}

// The methods.
record! {
    pub struct Adaptive {
        step_size: f64,
        /// Only release 0.1 has it.
        trust: Trust = Trust::default(),
    }

    #[derive(Default)]
    pub struct Trust {
        reach: f64,
        broken_by: f64,
    }

    pub struct Published {
        paper: Named<Paper>,
        shared: Shared,
    }

    pub struct Paper {
        /// Noll's τ.
        proximity: f64 = 0.0,
    }

    pub struct Shared {
        bundle: Notes,
        units: Units,
        step_size: f64,
        /// Only release 0.1 has it.
        promise: Option<Promise> = None,
    }

    pub struct Notes {
        notes: Vec<f64>,
        length: usize,
    }

    pub struct Units {
        scale: f64,
    }

    pub struct Promise {
        crossing: f64,
    }
}

// The verdict.
record! {
    pub struct Verdict {
        contradictions: Contradictions,
        survey: Survey,
        bounds: Bounds,
        kept: Kept,
    }

    pub struct Contradictions {
        broken_by: f64,
    }

    pub struct Survey {
        origin: Vec<f64>,
        low: Vec<f64>,
        high: Vec<f64>,
        peaks: Vec<f64>,
        reach: f64,
        first_value: Option<f64>,
    }

    pub struct Bounds {
        upper: f64,
        lower: f64,
    }

    #[derive(Default)]
    pub struct Kept {
        anchor: Vec<f64>,
        height: f64,
        slope: Vec<f64>,
        terms: Vec<f64>,
        rounding: f64,
        curvature: f64,
        tilt: f64,
        locality: f64,
        known: bool,
        parts: Vec<f64>,
        rows: Vec<f64>,
    }

    pub struct Ending {
        evidence: Named<Option<Figures>>,
        noise: f64,
    }

    /// Each kind of evidence has at most one of these.
    pub struct Figures {
        gap: Option<f64> = None,
        excess: Option<f64> = None,
        margin: Option<f64> = None,
        fall: Option<f64> = None,
        residual: Option<f64> = None,
    }
}

pub enum Phase {
    Ready,
    Stopped(Status),
}

pub enum Method {
    Adaptive(Adaptive),
    Published(Published),
}

stored_enum!(Phase { Ready: "ready", Stopped(status): "stopped" });
stored_enum!(Method { Adaptive(state): "adaptive", Published(state): "published" });
