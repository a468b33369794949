//! What all five do alike.

use bundle::{ErrorKind, Solver, Status, UNKNOWN_BOUND};
use testbed::vector::distance;
use testbed::{Noise, Oracle, Problem, classic};

use crate::trace::{Trace, solver};

const METHODS: [&str; 5] = ["kiwiel", "hintermuller", "solodov", "hare", "noll"];

/// `hare` is given a ball that is too large to matter.
fn solver_for(method: &str, problem: &Problem, options: &str) -> Solver {
    let mut solver = solver(problem, Noise::Exact, &format!("method={method} {options}"));
    if method == "hare" {
        solver.set_ball(None, 1e3 * (1.0 + testbed::vector::norm(&problem.start))).unwrap();
    }
    solver
}

fn run(method: &str, problem: &Problem, options: &str) -> Trace {
    Trace::with(solver_for(method, problem, options), Oracle::new(problem, Noise::Exact, 0)).finished()
}

#[test]
fn each_solves_the_small_convex_problems() {
    for problem in classic::convex().iter().filter(|problem| problem.dimension() <= 10) {
        METHODS.iter().for_each(|method| run(method, problem, "").assert_solved());
    }
}

#[test]
fn a_stop_that_the_model_does_not_back_is_not_called_converged() {
    // In these units every paper's test holds at once.
    let problem = classic::cb3().rescaled_variables(1e8);
    for method in METHODS {
        let trace = run(method, &problem, "confirm_stop=0");
        assert!(trace.status == Status::Stalled && trace.calls.len() <= 2, "{method}");
    }
    ["solodov", "noll"].iter().for_each(|method| run(method, &problem, "").assert_solved());
}

#[test]
fn no_units_or_origin_give_a_false_convergence() {
    for problem in [classic::cb3(), classic::crescent(), classic::rosenbrock(), classic::maxquad()] {
        let n = problem.dimension();
        let mut far = problem.clone();
        far.start.iter_mut().for_each(|x| *x += 1e8);
        let variants = [
            problem.rescaled_variables(1e-12),
            problem.rescaled_variables(1e12),
            problem.rescaled_value(1e12, 0.0),
            problem.shifted(vec![1e8; n]),
            problem.stretched([1e6, 1.0].repeat(n / 2)),
            far,
        ];
        for (k, variant) in variants.iter().enumerate() {
            for method in &METHODS[if problem.convex { 0 } else { 3 }..] {
                let trace = run(method, variant, "max_evaluations=300");
                let is_true = trace.status != Status::Converged || variant.relative_gap(&trace.x) <= 1e-4;
                assert!(
                    is_true,
                    "{method} on variant {k} of {problem:?} ends at {:?}: {:?}",
                    trace.x,
                    trace.solver.get_string("stop_reason")
                );
            }
        }
    }
}

#[test]
fn each_steps_back_from_where_the_function_has_no_value() {
    let inner = classic::ql();
    let fenced = Problem::new("fenced", vec![1.0, 2.7], move |x, g| {
        if distance(x, &[1.2, 2.4]) < 0.4 { inner.evaluate(x, g) } else { f64::NAN }
    });
    for method in METHODS {
        let trace = run(method, &fenced.clone().with_optimum(7.2), "");
        trace.assert_solved();
        assert!(trace.real("failed_evaluations") > 0.0, "{method}");
    }
}

#[test]
fn each_keeps_within_max_step_and_takes_a_linear_term() {
    // Adding 5 (x₁ + x₂) to QL moves its minimum to where all three pieces meet.
    let problem = classic::ql();
    for method in METHODS {
        let mut solver = solver_for(method, &problem, "max_step=0.2");
        solver.set_linear_term(Some(&[5.0, 5.0])).unwrap();
        let trace = Trace::with(solver, Oracle::new(&problem, Noise::Exact, 0)).finished();
        assert_eq!(trace.status, Status::Converged, "{method}");
        assert!(distance(&trace.x, &[2.0 / 7.0, 20.0 / 7.0]) < 1e-3, "{method}: {:?}", trace.x);
        let near_an_earlier = |k: usize| {
            trace.calls[..k].iter().any(|call| distance(&call.point, &trace.calls[k].point) <= 0.2 + 1e-12)
        };
        assert!((1..trace.calls.len()).all(near_an_earlier), "{method}");
    }
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(outcome: bundle::Result<T>, words: &str) {
    let refusal = outcome.unwrap_err();
    assert!(refusal.kind() == ErrorKind::Unsupported && refusal.message().contains(words), "{refusal}");
}

#[test]
fn settings_outside_a_theory_are_refused() {
    let cases = [
        ("method=kiwiel convex=0", "the method kiwiel is for convex functions"),
        ("method=hintermuller error_model=distance", "needs epsilon-subgradients"),
        ("method=solodov controllable_accuracy=1", "set error_model to lower"),
        ("method=hintermuller controllable_accuracy=1", "unset controllable_accuracy"),
        ("method=hare controllable_accuracy=1", "unset controllable_accuracy"),
        ("method=noll constraints=1", "no nonsmooth constraints"),
        ("method=noll objectives=2", "one objective"),
        ("method=hare", "needs a bounded feasible set"),
        ("method=kiwiel bundle_size=1", "at least 2"),
        ("method=hintermuller bundle_size=2", "at least 3"),
        ("method=kiwiel kiwiel_ml=0.95", "kiwiel_ml = 0.95 to be below kiwiel_mr = 0.9"),
        ("method=hintermuller hintermuller_nu1=0.3", "below hintermuller_nu2"),
        ("method=noll noll_gamma=0.55", "below noll_gamma_tilde"),
        ("method=noll noll_curvature=quasi_newton memory_limit=1e-6", "memory_limit"),
    ];
    for (options, words) in cases {
        assert_refused(solver(&classic::cb2(), Noise::Exact, options).step(&mut [0.0; 2]), words);
    }
    let mut bounded = solver(&classic::cb2(), Noise::Exact, "method=solodov");
    bounded.set_bounds(Some(&[0.0; 2]), None).unwrap();
    assert_refused(bounded.step(&mut [0.0; 2]), "takes no bounds");
}

#[test]
fn answers_outside_a_theory_are_refused_and_can_be_given_again() {
    let cases = [
        ("method=kiwiel", [1e-3, 0.0], "set controllable_accuracy"),
        ("method=kiwiel controllable_accuracy=1", [0.0, 2.0], "within the requested accuracy"),
        ("method=hintermuller", [1e-3, 0.0], "f_error must be 0"),
        ("method=solodov", [0.0, 1e-3], "minorant"),
        ("method=solodov error_model=lower", [UNKNOWN_BOUND, 0.0], "known f_error"),
    ];
    for (options, [value_error, subgradient_error], words) in cases {
        let mut trace = Trace::start(&classic::cb2(), Noise::Exact, options);
        assert_refused(trace.solver.supply(1.0, &[1.0; 2], value_error, subgradient_error), words);
        trace.finished().assert_solved();
    }
}
