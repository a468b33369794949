//! One problem for each kind of false ending that the library has had, and the options that steer an ending.

use bundle::{ErrorKind, Solver, Status, UNKNOWN_BOUND};
use testbed::vector::{distance, dot};
use testbed::{Problem, Random, classic, scalable};

const INFINITY: f64 = f64::INFINITY;

pub fn solver(start: &[f64], options: &str) -> Solver {
    let mut solver = Solver::new(start).unwrap();
    for (name, value) in options.split_whitespace().filter_map(|option| option.split_once('=')) {
        solver.set_string(name, value).unwrap();
    }
    solver
}

pub fn real(solver: &Solver, name: &str) -> f64 {
    solver.get_real(name).unwrap()
}

/// `answer` supplies for the point, and gets the number of the call.
pub fn run(solver: &mut Solver, mut answer: impl FnMut(&mut Solver, &[f64], usize)) -> (Status, Vec<f64>) {
    let mut x = vec![0.0; solver.dimension()];
    for call in 0.. {
        match solver.step(&mut x).unwrap() {
            Status::Evaluate => answer(solver, &x, call),
            status => return (status, x),
        }
    }
    unreachable!()
}

pub fn solve(solver: &mut Solver, problem: &Problem) -> (Status, f64) {
    let solution = solver.minimize(|x, g| problem.evaluate(x, g)).unwrap();
    (solution.status, problem.relative_gap(&solution.point))
}

/// Σ wᵢ |xᵢ / unitᵢ − tᵢ| + penalty · |Σ (xᵢ / unitᵢ − tᵢ) − 3|, whose cheapest variable takes the 3 if there is a penalty.
fn deviations(units: Vec<f64>, penalty: f64, seed: u64) -> Problem {
    let (n, mut random) = (units.len(), Random::new(seed));
    let (weights, aims) = (random.uniforms(n, 1.0, 2.0), random.uniforms(n, 1.0, 6.0));
    let optimum = if penalty > 0.0 {
        3.0 * weights.iter().fold(INFINITY, |least, weight| weight.min(least))
    } else {
        0.0
    };
    let function = move |x: &[f64], g: &mut [f64]| {
        let misses: Vec<_> = (0..n).map(|i| x[i] / units[i] - aims[i]).collect();
        let imbalance = misses.iter().sum::<f64>() - 3.0;
        (0..n).for_each(|i| g[i] = (weights[i].copysign(misses[i]) + penalty.copysign(imbalance)) / units[i]);
        misses.iter().zip(&weights).map(|(miss, weight)| weight * miss.abs()).sum::<f64>()
            + penalty * imbalance.abs()
    };
    Problem::new("deviations", vec![0.0; n], function).with_optimum(optimum)
}

#[test]
fn mixed_units_are_solved_with_or_without_a_hint() {
    for (seed, hint) in (0..6).zip(["none", "bounds", "scaling"].into_iter().cycle()) {
        let units: Vec<_> = (0..7).map(|i| 10f64.powi(2 * i - 6)).collect();
        let problem = deviations(units.clone(), 0.0, seed);
        let mut solver = solver(&problem.start, &format!("convex={}", seed % 2));
        let upper: Vec<_> = units.iter().map(|unit| 20.0 * unit).collect();
        match hint {
            "bounds" => solver.set_bounds(Some(&[0.0; 7]), Some(&upper)).unwrap(),
            "scaling" => solver.set_scaling(Some(&units)).unwrap(),
            _ => {}
        }
        let (status, gap) = solve(&mut solver, &problem);
        assert!(status == Status::Converged && gap <= 1e-5, "{hint}: {status} at {gap}");
        assert!(real(&solver, "evaluations") <= 80.0, "{hint}: {}", real(&solver, "evaluations"));
    }
}

#[test]
fn a_scaling_is_checked_and_must_come_first() {
    let mut solver = solver(&[1.0, 1.0], "");
    assert_eq!(
        solver.set_scaling(Some(&[1.0, 0.0])).unwrap_err().message(),
        "sizes[1] = 0e0 is not between 1e-50 and 1e50"
    );
    assert_eq!(solver.set_scaling(Some(&[1.0])).unwrap_err().kind(), ErrorKind::Argument);
    solver.step(&mut [0.0; 2]).unwrap();
    assert_eq!(solver.set_scaling(Some(&[1.0; 2])).unwrap_err().kind(), ErrorKind::Order);
}

#[test]
fn big_penalties_are_solved() {
    for (seed, digits) in (0..12).zip([3, 6, 7, 8, 9, 9].into_iter().cycle()) {
        let problem = deviations(vec![1.0; if seed < 6 { 4 } else { 16 }], 10f64.powi(digits), seed);
        let (status, gap) = solve(&mut solver(&problem.start, "convex=1"), &problem);
        assert!(
            matches!(status, Status::Converged | Status::NoiseLimited) && gap <= 1e-4,
            "1e{digits}: {status} at {gap}"
        );
    }
}

/// The negated dual of a degenerate transportation problem whose demand just exceeds its supply.
#[test]
fn a_gentle_endless_descent_among_many_kinks_is_not_called_converged() {
    const SIDE: usize = 25;
    for seed in 0..24 {
        let random = &mut Random::new(seed);
        let (prices, mut amounts) = (random.uniforms(2 * SIDE, 5.0, 10.0), [0.0; 2 * SIDE]);
        let mut routes = Vec::new();
        for (i, j) in (0..SIDE * SIDE).map(|k| (k / SIDE, SIDE + k % SIDE)) {
            let reduced = random.uniform(-0.4, 1.0) * random.index(3).min(1) as f64;
            let flow = if reduced == 0.0 { random.uniform(0.0, 1.0) } else { f64::from(reduced < 0.0) };
            routes.push((i, j, prices[i] + prices[j] + reduced));
            (amounts[i], amounts[j]) = (amounts[i] + flow, amounts[j] + flow);
        }
        amounts[SIDE] += 1e-4;
        let dual = |u: &[f64], g: &mut [f64]| {
            g.iter_mut().zip(amounts).for_each(|(g, amount)| *g = -amount);
            let mut value = testbed::vector::dot(g, u);
            for &(i, j, cost) in routes.iter().filter(|&&(i, j, cost)| cost < u[i] + u[j]) {
                (value, g[i], g[j]) = (value + u[i] + u[j] - cost, g[i] + 1.0, g[j] + 1.0);
            }
            value
        };
        let status = solver(&[0.0; 2 * SIDE], &format!("convex={}", seed % 2)).minimize(dual).unwrap().status;
        assert!(!matches!(status, Status::Converged | Status::NoiseLimited), "seed {seed}");
    }
}

#[test]
fn huge_bounds_mean_infinity() {
    let mut falling = solver(&[0.0], "convex=1");
    falling.set_bounds(Some(&[-1e20]), Some(&[1e30])).unwrap();
    assert_eq!(
        run(&mut falling, |solver, x, _| solver.supply(x[0], &[1.0], 0.0, 0.0).unwrap()).0,
        Status::Unbounded
    );

    let problem = deviations(vec![1.0; 3], 0.0, 1);
    let mut on_simplex = solver(&problem.start, "convex=1");
    on_simplex.set_bounds(Some(&[0.0; 3]), Some(&[1e20; 3])).unwrap();
    on_simplex.add_linear_constraint(&[0, 1, 2], &[1.0; 3], -1e30, 1.0).unwrap();
    solve(&mut on_simplex, &problem);
    assert!(
        real(&on_simplex, "proved") == 1.0
            && real(&on_simplex, "value") - real(&on_simplex, "lower_bound") <= 2e-5
    );
}

#[test]
fn a_step_limit_fakes_no_convergence() {
    let problem = scalable::maxq(60);
    let (status, gap) = solve(&mut solver(&problem.start, "max_step=0.4"), &problem);
    assert!(status == Status::Converged && gap <= 1e-5, "{status} at {gap}");
}

#[test]
fn an_answer_that_timed_out_ends_nothing() {
    let problem = classic::maxquad();
    for (late, loosely) in [0, 1, 5, 20, 30].into_iter().flat_map(|late| [(late, 1.0), (late, 5.0)]) {
        let mut solver = solver(&problem.start, "convex=1 error_model=lower");
        let (status, x) = run(&mut solver, |solver, x, call| {
            let mut g = vec![0.0; x.len()];
            // A cut that is 100 too low is still a minorant.
            let gap = if call == late { 100.0 } else { 0.0 };
            solver.supply(problem.evaluate(x, &mut g) - gap, &g, loosely * gap, 0.0).unwrap();
        });
        assert!(status == Status::Converged && problem.relative_gap(&x) <= 1e-5, "call {late}: {status}");
    }
}

#[test]
fn a_centre_that_timed_out_is_asked_for_again() {
    let (mut solver, mut at_start) = (solver(&[0.0], "convex=1 error_model=lower"), 0);
    solver.set_bounds(Some(&[0.0]), None).unwrap();
    let (status, _) = run(&mut solver, |solver, x, call| {
        let gap = if call == 0 { 100.0 } else { 0.0 };
        solver.supply(x[0] - gap, &[1.0], 2.0 * gap, 0.0).unwrap();
        at_start += usize::from(x[0] == 0.0);
    });
    assert_eq!((status, at_start, real(&solver, "value_error")), (Status::Converged, 2, 0.0));
}

#[test]
fn errors_that_vanish_do_not_limit_a_run() {
    for method in ["adaptive", "solodov", "noll"] {
        let (problem, mut g) = (deviations(vec![1.0; 2], 0.0, 1), [0.0; 2]);
        let mut solver = solver(&problem.start, &format!("method={method} convex=1 error_model=lower"));
        let (status, x) = run(&mut solver, |solver, x, call| {
            solver.supply(problem.evaluate(x, &mut g), &g, 20.0 * 0.5f64.powi(call as i32), 0.0).unwrap()
        });
        assert!(status == Status::Converged && problem.value(&x) <= 1e-5, "{method}: {status}");
    }
}

#[test]
fn a_value_of_unknown_error_reaches_no_target() {
    for (error, reached) in [(UNKNOWN_BOUND, false), (0.5, true), (5.0, false)] {
        let mut solver = solver(&[10.0], "convex=1 error_model=lower target=2");
        let (status, _) =
            run(&mut solver, |solver, x, _| solver.supply(x[0].abs(), &[x[0].signum()], error, 0.0).unwrap());
        assert_eq!(status == Status::TargetReached, reached, "{error}: {status}");
    }
}

#[test]
fn the_errors_of_a_constraint_count_in_the_upper_bound_and_blame_nobody() {
    let mut solver = solver(&[3.0], "convex=1 constraints=1");
    let (status, _) = run(&mut solver, |solver, x, call| {
        assert!(real(solver, "upper_bound") >= 2.0);
        let error = if call == 1 { 1.5 } else { 0.25 };
        solver.supply(x[0], &[1.0], 0.0, 0.0).unwrap();
        solver.supply_constraint(0, 2.0 - x[0] - error, &[-1.0], error, 0.0).unwrap();
    });
    assert_eq!((status, solver.get_string("warning").unwrap().as_str()), (Status::NoiseLimited, ""));
    assert!(real(&solver, "lower_bound") <= 2.0 && (2.0..=3.0).contains(&real(&solver, "upper_bound")));
}

#[test]
fn an_error_in_the_slope_is_noise() {
    let mut solver = solver(&[2.0], "convex=1 error_model=distance");
    let (status, x) =
        run(&mut solver, |solver, x, _| solver.supply(x[0] * x[0], &[2.0 * x[0] + 0.2], 0.0, 0.2).unwrap());
    assert!(status == Status::NoiseLimited && x[0].abs() <= 0.2, "{status} at {x:?}");
}

#[test]
fn a_change_voids_what_was_shown() {
    for method in ["adaptive", "kiwiel", "hintermuller", "solodov", "noll"] {
        let mut solver = solver(&[1.0], &format!("method={method} convex=1"));
        let (status, _) = run(&mut solver, |solver, x, call| match call {
            2 => solver.set_linear_term(Some(&[-1.0])).unwrap(),
            _ => solver.supply((x[0] - 0.45).abs(), &[(x[0] - 0.45).signum()], 0.0, 0.0).unwrap(),
        });
        assert!(status == Status::Converged && real(&solver, "value") <= -0.45 + 1e-5, "{method}: {status}");
    }
    let (problem, mut emptied) = (classic::cb2(), solver(&[1.0; 2], "convex=1"));
    emptied.set_bounds(Some(&[0.0; 2]), Some(&[2.0; 2])).unwrap();
    solve(&mut emptied, &problem);
    emptied.add_linear_constraint(&[0, 1], &[1.0; 2], 5.0, INFINITY).unwrap();
    assert_eq!(solve(&mut emptied, &problem).0, Status::Infeasible);
    assert_eq!((real(&emptied, "upper_bound"), real(&emptied, "proved")), (INFINITY, 1.0));
}

/// Like Lanczos's method from a warm start, the oracle underrates its error, and so may return its last cut unchanged.
#[test]
fn stale_cuts_of_unknown_error_do_not_lead_a_run_away() {
    let problem = classic::maxquad();
    let mut solver = solver(&problem.start, "convex=1 error_model=lower controllable_accuracy=1");
    let (mut last, mut value, mut g) = (None::<Vec<f64>>, 0.0, problem.start.clone());
    let (status, x) = run(&mut solver, |solver, x, _| {
        assert!(distance(x, &problem.start) < 1e8);
        let is_enough = |last: &Vec<f64>| 100.0 * distance(x, last) < solver.requested_accuracy();
        if !last.as_ref().is_some_and(is_enough) {
            (value, last) = (problem.evaluate(x, &mut g), Some(x.to_vec()));
        }
        let rise = dot(&g, x) - dot(&g, last.as_ref().unwrap());
        solver.supply(value + rise, &g, UNKNOWN_BOUND, 0.0).unwrap();
    });
    assert!(status == Status::Converged && problem.relative_gap(&x) <= 1e-5, "{status}");
}

#[test]
fn a_radius_gives_a_proof_and_may_be_taken_back() {
    // With fewer cuts than variables, no aggregate is zero.
    let problem = scalable::chained_lq(100).moved_start(0.5, 1);
    let mut solver = solver(&problem.start, "convex=1 bundle_size=80");
    assert_eq!(solve(&mut solver, &problem).0, Status::Converged);
    assert_eq!((real(&solver, "proved"), real(&solver, "lower_bound")), (0.0, -INFINITY));
    assert!(solver.get_string("stop_reason").unwrap().starts_with("estimated: "));

    solver.set_real("radius", 30.0).unwrap();
    assert!(real(&solver, "lower_bound").is_finite());
    solver.set_real("radius", INFINITY).unwrap();
    assert_eq!(real(&solver, "lower_bound"), -INFINITY);

    solver.set_real("radius", 30.0).unwrap();
    solver.set_int("require_proof", 1).unwrap();
    assert_eq!((solve(&mut solver, &problem).0, real(&solver, "proved")), (Status::Converged, 1.0));
    assert!(solver.get_string("stop_reason").unwrap().starts_with("proved: "));
    let (lower, optimum) = (real(&solver, "lower_bound"), problem.optimum.unwrap());
    assert!(lower <= optimum + 1e-9 && real(&solver, "upper_bound") - lower <= 1e-6 * (1.0 + optimum.abs()));
}

#[test]
fn a_proof_needs_convexity() {
    let refusal = solver(&[0.0], "require_proof=1").step(&mut [0.0]).unwrap_err();
    assert!(refusal.kind() == ErrorKind::Unsupported && refusal.message().contains("convex"));
}

#[test]
fn the_bounds_only_improve_and_the_last_certificate_is_close() {
    let problem = scalable::chained_cb3_1(20);
    let mut solver = solver(&problem.start, "convex=1");
    solver.set_bounds(Some(&[-5.0; 20]), Some(&[5.0; 20])).unwrap();
    let (mut lower, mut g) = (-INFINITY, [0.0; 20]);
    run(&mut solver, |solver, x, _| {
        assert!(real(solver, "lower_bound") >= lower);
        lower = real(solver, "lower_bound");
        solver.supply(problem.evaluate(x, &mut g), &g, 0.0, 0.0).unwrap();
    });
    assert!(real(&solver, "lower_bound") >= lower && real(&solver, "aggregate_error") <= 3e-6 * 39.0);
}

#[test]
fn a_recovered_solution_is_as_good_as_asked() {
    // With each subgradient for its primal vector, the recovered one is the residual.
    let problem = scalable::chained_lq(40).moved_start(0.5, 1);
    let calls = [1e-2, 1e-5, 1e-8].map(|tolerance| {
        let (mut solver, mut g) =
            (solver(&problem.start, &format!("convex=1 primal_tolerance={tolerance}")), [0.0; 40]);
        let (status, _) = run(&mut solver, |solver, x, _| {
            solver.supply(problem.evaluate(x, &mut g), &g, 0.0, 0.0).unwrap();
            solver.attach_primal(&g).unwrap();
        });
        let residual = solver.get_primal(0).unwrap();
        assert!(
            status == Status::Converged && residual.iter().all(|entry| entry.abs() <= 3.0 * tolerance),
            "{status}"
        );
        assert!(distance(&residual, &solver.get_vector("aggregate_subgradient").unwrap()) <= 1e-12);
        real(&solver, "evaluations")
    });
    assert!(calls.is_sorted() && calls[2] <= 4.0 * calls[0], "{calls:?}");
}

/// With three cuts and no metric, such a primal solution takes so long without progress that the safeguards come on.
/// Debug builds then assert the theorem's conditions at every step.
#[test]
fn the_plain_method_keeps_the_theorems_conditions() {
    let (problem, mut g) = (scalable::chained_lq(30).moved_start(0.5, 1), [0.0; 30]);
    let options = "convex=1 bundle_size=3 memory_limit=0.005 tolerance=1e-4 primal_tolerance=1e-12";
    let mut solver = solver(&problem.start, options);
    solver.set_int("max_evaluations", 3000).unwrap();
    let (mut last, mut falls, mut most_falls) = (0.0, 0, 0);
    let (status, x) = run(&mut solver, |solver, x, _| {
        let decrease = real(solver, "predicted_decrease");
        falls = if decrease < std::mem::replace(&mut last, decrease) { falls + 1 } else { 0 };
        most_falls = falls.max(most_falls);
        solver.supply(problem.evaluate(x, &mut g), &g, 0.0, 0.0).unwrap();
        solver.attach_primal(&[0.0]).unwrap();
    });
    assert!(status == Status::MaxEvaluations && problem.relative_gap(&x) <= 1e-2, "{status}");
    // Only null steps with a fixed t and metric bring the predicted decrease down so steadily.
    assert!(most_falls >= 100, "{most_falls}");
}
