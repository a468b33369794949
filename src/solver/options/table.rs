//! The table of options. A name, once released, keeps its meaning: programs and checkpoints hold it.

use super::published::PUBLISHED;
use super::range::{ANY, above, at_least};
use super::spec::{Spec, choice, option};
use crate::method::MethodName;
use crate::problem::ErrorModel;

choice!(MethodName {
    Adaptive: "adaptive",
    Kiwiel: "kiwiel",
    Hintermuller: "hintermuller",
    Solodov: "solodov",
    Hare: "hare",
    Noll: "noll",
});
choice!(ErrorModel { TwoSided: "two_sided", Lower: "lower", Distance: "distance" });

/// The rows under their headings on the reference page.
pub const SECTIONS: &[(&str, &[Spec])] = &[
    ("The problem", PROBLEM),
    ("Stopping", STOPPING),
    ("The method", METHOD),
    ("Seeing a run", DIAGNOSTICS),
    ("Parameters of the published methods", PUBLISHED),
];

#[rustfmt::skip]
const PROBLEM: &[Spec] = &[
    option!("convex", convex, ANY, Start,
        "The caller's promise that every function is convex (the objective concave, under `maximize`). \
         Without it nothing convex is assumed."),
    option!("maximize", maximize, ANY, Start,
        "Maximise the objective. Values and subgradients are supplied and reported in the caller's sign."),
    option!("components", components, at_least(1.0).at_most(1e7), Start,
        "The objective is the sum of this many functions, each supplied by itself."),
    option!("objectives", objectives, at_least(1.0).at_most(1e3), Start,
        "The number of objectives. With several, the answer is a weakly Pareto-optimal point."),
    option!("constraints", constraints, at_least(0.0).at_most(1e4), Start,
        "The number of nonsmooth constraints c(x) <= 0 that the oracle answers for."),
    option!("error_model", error_model, ANY, Start,
        "What an answer's error bounds mean. `two_sided`: f is within `f_error` of the true value, and g is \
         an epsilon-subgradient for `g_error`. `lower`: the cut is a minorant, at most `f_error` below the \
         true value. `distance`: f is within `f_error`, and g within `g_error` of a subgradient."),
    option!("controllable_accuracy", settings.controllable_accuracy, ANY, Start,
        "The oracle can meet the requested accuracy, so the solver asks for no more than it needs."),
];

#[rustfmt::skip]
const STOPPING: &[Spec] = &[
    option!("tolerance", settings.tolerance, at_least(0.0), Anytime,
        "The accuracy wanted in the objective f, relative to 1 + abs(f)."),
    option!("constraint_tolerance", settings.constraint_tolerance, at_least(0.0), Anytime,
        "The largest value of a nonsmooth constraint that counts as feasible."),
    option!("primal_tolerance", settings.primal_tolerance, above(0.0).or_infinite(), Anytime,
        "With primal vectors attached, the largest residual that the recovered solution may have in a relaxed \
         constraint. It is relative to the residuals of the vectors that are combined, where those exceed 1."),
    option!("radius", settings.radius, above(0.0).or_infinite(), Anytime,
        "The caller's promise that a minimiser lies within this Euclidean distance of the start. It gives a convex \
         problem without bounds a finite `lower_bound`, and restricts no step."),
    option!("require_proof", settings.require_proof, ANY, Anytime,
        "Go on until the gap is proved to be within the tolerance. It needs `convex`, and as a rule a bounded \
         feasible set or a `radius`."),
    option!("target", target, ANY, Anytime,
        "Stop at a feasible point whose value, with its known error, is at least this good. Either infinity means no target."),
    option!("max_evaluations", max_evaluations, at_least(1.0), Anytime,
        "Stop after this many points have been evaluated. Raise it to go on."),
    option!("max_serious_steps", max_serious_steps, at_least(0.0), Anytime,
        "Stop once the centre has moved this many times, and has its value. Raise it by 1 to go on to the next move."),
    option!("time_limit", time_limit, at_least(0.0).or_infinite(), Anytime,
        "Stop after this many seconds of wall-clock time, the oracle's included. Raise it to go on."),
];

#[rustfmt::skip]
const METHOD: &[Spec] = &[
    option!("method", settings.method, ANY, Start,
        "`adaptive` takes every problem and oracle, and needs no tuning. The others follow their papers."),
    option!("max_step", settings.max_step, above(0.0).or_infinite(), Anytime,
        "The longest step from the centre, in the Euclidean norm."),
    option!("bundle_size", settings.bundle_size, at_least(0.0).at_most(1e5), Start,
        "The most cuts kept. With 0 it follows from the dimension and `memory_limit`."),
    option!("memory_limit", settings.memory_limit, above(0.0), Start,
        "Mebibytes for the run, primal vectors included. The sizes of the bundle and the metric follow from it. \
         If the smallest bundle does not fit, the run goes on with that, and `warning` says what it needs."),
    option!("evaluation_time", settings.evaluation_time, at_least(0.0).or_infinite(), Start,
        "About how many seconds an evaluation takes; the order of magnitude will do. With many variables, the bundle and \
         the metric start as large as a step of that time allows, and grow as the run gets long. Less saves the solver's \
         time, and more saves calls."),
    option!("threads", settings.threads, at_least(1.0).at_most(1024.0), Anytime,
        "Threads in the kernels of large problems. Every count gives the same bits."),
];

#[rustfmt::skip]
const DIAGNOSTICS: &[Spec] = &[
    option!("log_level", log_level, at_least(0.0).at_most(3.0), Anytime,
        "0: nothing. 1: a header, warnings and a summary. 2: also a row whenever the centre moves. \
         3: a row for every evaluation."),
    option!("log_file", log_file, ANY, Anytime,
        "Append the log to this file, in place of standard output. `log_level` says how much is logged."),
    option!("trace_file", trace_file, ANY, Anytime,
        "Write a CSV row for every evaluation to this file, whatever `log_level` is."),
    option!("whole_rounds", whole_rounds, ANY, Start,
        "With tasks, evaluate every function at every point. That takes more work and more waiting, but the result \
         does not depend on the order of the answers."),
    option!("check_oracle", check_oracle, ANY, Start,
        "Test the subgradients against the values: near the start, by extra evaluations, and then along \
         the run. The result `oracle_report` says what was found."),
];
