//! The default method: what it solves, in how many calls, and how it stops.

use bundle::{Solver, Status, UNKNOWN_BOUND};
use testbed::{Noise, Oracle, Problem, classic, duals, fits, planted, scalable};

fn solver(problem: &Problem, convex: bool) -> Solver {
    let mut solver = Solver::new(&problem.start).unwrap();
    solver.set_int("convex", convex.into()).unwrap();
    solver.set_bounds(problem.lower.as_deref(), None).unwrap();
    solver
}

fn calls(solver: &Solver) -> usize {
    solver.get_int("evaluations").unwrap() as usize
}

/// Returns the calls that it took to converge to the optimum.
fn solve(mut solver: Solver, problem: &Problem) -> usize {
    let solution = solver.minimize(|x, g| problem.evaluate(x, g)).unwrap();
    assert_eq!(solution.status, Status::Converged, "{}", problem.name);
    let gap = problem.relative_gap(&solver.get_vector("point").unwrap());
    assert!(gap <= 3e-6, "{} ends {gap:e} from its optimum", problem.name);
    calls(&solver)
}

fn total_calls(problems: &[Problem], convex: impl Fn(&Problem) -> bool) -> usize {
    problems.iter().map(|problem| solve(solver(problem, convex(problem)), problem)).sum()
}

#[test]
fn the_classics_take_few_calls_whether_or_not_convexity_is_promised() {
    let totals =
        [total_calls(&classic::all(), |problem| problem.convex), total_calls(&classic::all(), |_| false)];
    assert!(totals[0] <= 700 && totals[1] <= 900, "{totals:?}");
}

/// Its last checks would need steps so long that rounding beats the master problem.
#[test]
fn a_nearly_singular_problem_is_solved_without_the_promise_and_mostly_says_so() {
    const STARTS: u64 = 40;
    let mut stalled = 0;
    for problem in (1..=STARTS).map(|seed| classic::l1hilb().moved_start(0.2, seed)) {
        let solution = solver(&problem, false).minimize(|x, g| problem.evaluate(x, g)).unwrap();
        assert!(solution.value <= 1e-6, "it ends {} at {:e}", solution.status, solution.value);
        stalled += u64::from(solution.status != Status::Converged);
    }
    assert!(stalled <= STARTS / 5, "{stalled} stalled");
}

#[test]
fn many_kinks_take_a_few_calls_for_each_variable() {
    let problems = [
        scalable::chained_lq(100),
        scalable::chained_cb3_1(100),
        fits::least_deviations(50, 500, 1),
        planted::polyhedral(60, 300, 2),
    ];
    for problem in problems.map(|problem| problem.moved_start(0.5, 3)) {
        let calls = solve(solver(&problem, true), &problem);
        assert!(calls <= 6 * problem.dimension(), "{} takes {calls}", problem.name);
    }
}

#[test]
fn units_and_axes_hardly_change_the_count() {
    let plain = classic::maxquad().moved_start(0.5, 1);
    let reference = solve(solver(&plain, true), &plain);
    for factor in [1e-9, 1e-3, 1e3, 1e9] {
        let problem = plain.rescaled_variables(factor).rescaled_value(factor.max(1.0), 0.0).rotated(2);
        let calls = solve(solver(&problem, true), &problem);
        assert!(calls <= 3 * reference / 2, "{calls} against {reference} at scale {factor}");
    }
}

/// All five pieces tie at the origin, and their subgradients differ a thousandfold.
#[test]
fn a_start_on_a_kink_is_left_without_a_promise_of_convexity() {
    let mut problem = classic::maxquad();
    problem.start.fill(0.0);
    assert!(solve(solver(&problem, false), &problem) <= 150);
}

#[test]
fn a_gentle_slope_beside_a_steep_kink_is_followed_to_its_end() {
    let function = |x: &[f64], g: &mut [f64]| {
        (g[0], g[1]) = (1e6 * x[0].signum(), 1e-3 * (x[1] - 1e4).signum());
        1e6 * x[0].abs() + 1e-3 * (x[1] - 1e4).abs()
    };
    let problem = Problem::new("gentle slope", vec![1.0, 0.0], function).with_optimum(0.0);
    assert!(total_calls(&[problem.clone(), problem.nonconvex()], |problem| problem.convex) <= 100);
}

#[test]
fn a_small_bundle_and_a_metric_that_starts_afresh_still_converge() {
    let problem = scalable::chained_lq(300).moved_start(0.5, 1);
    for (option, value) in [("bundle_size", "5"), ("memory_limit", "0.8")] {
        let mut solver = solver(&problem, true);
        solver.set_int("bundle_size", 20).unwrap();
        solver.set_string(option, value).unwrap();
        assert!(solve(solver, &problem) <= 2500, "{option}");
    }
}

/// With so many variables at their bounds, they keep entering and leaving the metric.
#[test]
fn a_bounded_dual_ends_with_a_proof() {
    let problem = duals::set_cover(96, 1000, 1);
    let mut solver = solver(&problem, true);
    solver.set_bounds(problem.lower.as_deref(), Some(&[200.0; 96])).unwrap();
    assert_eq!(solver.minimize(|x, g| problem.evaluate(x, g)).unwrap().status, Status::Converged);
    let [value, bound] = ["value", "lower_bound"].map(|name| solver.get_real(name).unwrap());
    assert!(
        value - bound <= 1e-6 * value.abs() && calls(&solver) <= 200,
        "{value}, {bound}, {}",
        calls(&solver)
    );
}

#[test]
fn noise_ends_a_run_promptly_whether_it_is_stated_unknown_or_denied() {
    let kinds = [(Noise::Lower(0.01), 0.01), (Noise::Subgradient(0.01), 0.01), (Noise::TwoSided(0.01), 0.03)];
    for ((noise, within), said) in
        kinds.into_iter().flat_map(|kind| [None, Some(UNKNOWN_BOUND), Some(0.0)].map(|said| (kind, said)))
    {
        let mut total = 0;
        for problem in classic::convex() {
            let (mut solver, mut oracle) = (solver(&problem, true), Oracle::new(&problem, noise, 1));
            solver.set_string("error_model", noise.error_model()).unwrap();
            let (mut x, mut g) = (problem.start.clone(), problem.start.clone());
            let status = loop {
                match solver.step(&mut x).unwrap() {
                    Status::Evaluate => {
                        let reply = oracle.answer(&x, 0.0, &mut g);
                        let [f_error, g_error] =
                            [reply.value_error, reply.subgradient_error].map(|e| said.unwrap_or(e));
                        solver.supply(reply.value, &g, f_error, g_error).unwrap();
                    }
                    status => break status,
                }
            };
            let case = format!(
                "{} with {noise:?}, said to be {said:?}: {:?}",
                problem.name,
                solver.get_string("stop_reason")
            );
            let is_caught = status == Status::Stalled && case.contains("contradict each other");
            assert!(
                status == Status::NoiseLimited
                    || ((status == Status::Converged || is_caught) && said == Some(0.0)),
                "{case}"
            );
            assert!(problem.value(&x) - problem.optimum.unwrap() <= within + 1e-5, "{case}");
            total += calls(&solver);
        }
        // Subgradients that are falsely called exact get a second run without convexity, which goes on gaining small amounts.
        let is_retried = said == Some(0.0) && matches!(noise, Noise::Subgradient(_));
        assert!(
            total
                <= if is_retried {
                    1900
                } else if said.is_none() {
                    680
                } else {
                    1100
                },
            "{total} calls with {noise:?}, said to be {said:?}"
        );
    }
}

#[test]
fn a_sum_by_component_takes_about_half_the_rounds() {
    let sum = duals::facility_by_site(100, 100, 1);
    let (mut whole, mut split) = (solver(&sum.whole, true), solver(&sum.whole, true));
    whole.minimize(|x, g| sum.whole.evaluate(x, g)).unwrap();
    split.set_int("components", 100).unwrap();
    split.set_linear_term(Some(&sum.linear_term)).unwrap();
    let (mut x, mut g) = (vec![0.0; 100], vec![0.0; 100]);
    while split.step(&mut x).unwrap() == Status::Evaluate {
        for (k, component) in sum.components.iter().enumerate() {
            let f = component.evaluate(&x, &mut g);
            split.supply_component(k, f, &g, 0.0, 0.0).unwrap();
        }
    }
    let [ours, theirs] = [&split, &whole].map(|solver| solver.get_real("value").unwrap());
    assert!((ours - theirs).abs() <= 1e-6 * theirs.abs(), "{ours} against {theirs}");
    assert!(calls(&split) <= 20 && calls(&whole) >= 30, "{} against {}", calls(&split), calls(&whole));
}

#[test]
fn any_number_of_threads_gives_the_same_bits() {
    let problem = scalable::chained_lq(70_001).moved_start(0.5, 1);
    let [one, three] = [1, 3].map(|threads| {
        let mut solver = solver(&problem, true);
        solver.set_bounds(None, Some(&vec![0.6; problem.dimension()])).unwrap();
        solver.set_int("threads", threads).unwrap();
        solver.set_int("max_evaluations", 12).unwrap();
        solver.minimize(|x, g| problem.evaluate(x, g)).unwrap();
        solver.get_vector("point").unwrap()
    });
    assert!(one == three && problem.value(&one) < problem.value(&problem.start));
}

/// A logarithm's cusp contradicts the cuts by more than their slopes explain, as noise does.
#[test]
fn a_cusp_is_not_taken_for_noise() {
    for seed in 0..12 {
        let problem =
            scalable::active_faces(30).moved_start(0.3, seed).rescaled_variables(10f64.powi(seed as i32 % 4));
        let mut far = problem.clone();
        far.start.iter_mut().for_each(|x| *x *= 100.0);
        total_calls(&[problem, far], |_| false);
    }
}

#[test]
fn a_zero_subgradient_at_the_start_is_checked() {
    let outcome = |function: fn(f64) -> (f64, f64)| {
        let problem = crate::trace::line(0.0, function);
        let mut solver = solver(&problem, false);
        let status = solver.minimize(|x, g| problem.evaluate(x, g)).unwrap().status;
        (status, solver.get_real("value").unwrap(), calls(&solver))
    };
    assert_eq!(outcome(|x| (x * x, 2.0 * x)), (Status::Converged, 0.0, 5));
    assert_eq!(outcome(|x| ((x - 1.0).abs(), 0.0)).0, Status::Stalled);
    let (status, value, _) = outcome(|x| (x.powi(4) - 2.0 * x * x, 4.0 * x.powi(3) - 4.0 * x));
    assert!(status == Status::Converged && value < -1.0 + 1e-5, "{status:?} at {value}");
}

#[test]
fn a_long_way_in_short_steps_takes_a_few_times_the_fewest() {
    let problem = scalable::maxq(100);
    let mut solver = solver(&problem, false);
    solver.set_real("max_step", 1.0).unwrap();
    let (calls, fewest) = (solve(solver, &problem), testbed::vector::norm(&problem.start));
    assert!(calls as f64 <= 4.0 * fewest, "{calls} calls against {fewest}");
}

/// The start is 584 away, which is 390 steps.
#[test]
fn a_long_way_in_limited_steps_takes_under_three_calls_for_each() {
    for size in [0, 10] {
        let problem = scalable::maxq(100);
        let mut solver = solver(&problem, false);
        solver.set_real("max_step", 1.5).unwrap();
        solver.set_int("bundle_size", size).unwrap();
        let calls = solve(solver, &problem);
        assert!(calls <= 1170, "{calls} with bundle_size {size}");
    }
}
