//! Feasible sets, nonsmooth constraints, several objectives, and the multipliers of each.

use bundle::{Solver, Status};
use testbed::vector::{distance, dot};
use testbed::{Problem, classic};

use crate::common::*;

fn linear(slope: &'static [f64]) -> Problem {
    Problem::new("linear", vec![0.0; slope.len()], move |x, g| {
        g.copy_from_slice(slope);
        dot(slope, x)
    })
}

/// The first `objectives` of the functions are objectives, and the rest constraints.
fn solve_all(solver: &mut Solver, functions: &[Problem], objectives: usize) -> Course {
    solver.set_int("objectives", objectives as i32).unwrap();
    solver.set_int("constraints", (functions.len() - objectives) as i32).unwrap();
    drive(solver, |solver, x| {
        for (k, function) in functions.iter().enumerate().rev() {
            let (f, g) = evaluated(function, x);
            match k.checked_sub(objectives) {
                None => solver.supply_objective(k, f, &g, 0.0, 0.0).unwrap(),
                Some(j) => solver.supply_constraint(j, f, &g, 0.0, 0.0).unwrap(),
            }
        }
    })
}

#[test]
fn rosen_suzuki_reaches_minus_44_from_feasible_and_infeasible_starts() {
    for (start, convex) in
        [([0.0; 4], "1"), ([0.0; 4], "0"), ([5.0, -4.0, 6.0, 3.0], "1"), ([5.0, -4.0, 6.0, 3.0], "0")]
    {
        let mut solver = solver_with(&start, &[("convex", convex)]);
        let course = solve_all(&mut solver, &classic::rosen_suzuki_parts(), 1);
        assert_solved(&solver, &course, -44.0);
        assert_near(&course.x, &[0.0, 1.0, 2.0, -1.0], 2e-2);
        assert!(real(&solver, "violation") <= 1e-6);
        assert_near(&solver.get_vector("constraint_values").unwrap(), &[0.0, -1.0, 0.0], 0.1);
        assert_near(&solver.get_vector("constraint_multipliers").unwrap(), &[1.0, 0.0, 2.0], 0.1);
    }
}

#[test]
fn the_target_waits_for_a_feasible_point() {
    let mut solver = solver_with(&[2.5, 2.5, 5.0, -3.5], &[("convex", "1"), ("target", "-40")]);
    let parts = classic::rosen_suzuki_parts();
    assert!(parts[0].value(&solver.get_vector("point").unwrap()) < -44.0);
    let course = solve_all(&mut solver, &parts, 1);
    assert_eq!(course.status, Status::TargetReached);
    assert!(parts[0].value(&course.x) <= -40.0 && parts[1..].iter().all(|c| c.value(&course.x) <= 1e-6));
}

#[test]
fn constraints_that_nothing_satisfies_end_infeasible() {
    let never = distance_to(&[1.0, 2.0]).rescaled_value(1.0, 0.5);
    let mut solver = convex_solver(&[0.0; 2]);
    assert_eq!(solve_all(&mut solver, &[linear(&[1.0, 1.0]), never], 1).status, Status::Infeasible);
    assert_near(&[real(&solver, "violation")], &[0.5], 1e-3);
}

#[test]
fn an_empty_set_ends_infeasible_without_an_evaluation_and_can_be_mended() {
    let problem = distance_to(&[0.0; 2]);
    let emptiers: [fn(&mut Solver) -> bundle::Result<()>; 4] = [
        |solver| solver.set_bounds(None, Some(&[1.0; 2])),
        |solver| solver.set_ball(None, 2.0),
        |solver| solver.add_linear_constraint(&[0, 1], &[2.0, 2.0], -INFINITY, 5.0),
        |solver| solver.add_linear_constraint(&[], &[], 1.0, 2.0),
    ];
    for empty in emptiers {
        let mut solver = convex_solver(&problem.start);
        solver.add_linear_constraint(&[0, 1], &[1.0, 1.0], 3.0, INFINITY).unwrap();
        empty(&mut solver).unwrap();
        let course = solve(&mut solver, &problem);
        assert_eq!((course.status, course.requests.len()), (Status::Infeasible, 0));
        for row in 0..count(&solver, "linear_constraints") {
            solver.set_linear_constraint_bounds(row, -INFINITY, INFINITY).unwrap();
        }
        let course = solve(&mut solver, &problem);
        assert_solved(&solver, &course, 0.0);
    }
}

#[test]
fn redundant_rows_change_nothing_but_the_multipliers_share() {
    let mut solver = convex_solver(&[9.0, -9.0, 9.0]);
    solver.set_bounds(Some(&[0.0; 3]), None).unwrap();
    let scales = [1.0, 1.0, -3.0, 1e6];
    for scale in scales {
        solver.add_linear_constraint(&[2, 0, 1], &[scale; 3], scale, scale).unwrap();
    }
    solver.add_linear_constraint(&[0, 1, 0], &[0.5, 1.0, 0.5], -INFINITY, 7.0).unwrap();
    solver.add_linear_constraint(&[], &[], 0.0, 0.0).unwrap();
    let course = solve(&mut solver, &linear(&[3.0, 1.0, 2.0]));
    assert_solved(&solver, &course, 1.0);
    for x in &course.requests {
        assert!(x.iter().all(|&x| x >= 0.0) && (x.iter().sum::<f64>() - 1.0).abs() < 1e-9, "{x:?}");
    }
    let rows = solver.get_vector("row_multipliers").unwrap();
    assert_near(&[dot(&rows[..4], &scales), rows[4], rows[5]], &[-1.0, 0.0, 0.0], 1e-4);
    assert_near(&solver.get_vector("bound_multipliers").unwrap(), &[-2.0, 0.0, -1.0], 1e-4);
}

#[test]
fn a_ball_mixes_with_bounds_and_rows() {
    let mut solver = convex_solver(&[9.0; 3]);
    solver.set_ball(Some(&[1.0; 3]), 3.0).unwrap();
    solver.set_bounds(Some(&[0.0, -INFINITY, -INFINITY]), None).unwrap();
    solver.add_linear_constraint(&[1, 2], &[1.0, -1.0], 0.0, 0.0).unwrap();
    let course = solve(&mut solver, &linear(&[5.0, 1.0, 2.0]));
    assert_solved(&solver, &course, -3.0);
    assert_near(&course.x, &[0.0, -1.0, -1.0], 1e-3);
    assert!(course.requests.iter().all(|x| x[0] >= 0.0 && distance(x, &[1.0; 3]) <= 3.0 + 1e-9));
    assert!(solver.get_vector("ball_multiplier").unwrap()[0] > 0.0);
    assert!((-3.01..=-3.0 + 1e-12).contains(&real(&solver, "lower_bound")));
}

#[test]
fn several_objectives_reach_a_weakly_pareto_optimal_point() {
    let functions =
        [distance_to(&[0.0, 0.0]), distance_to(&[4.0, 0.0]), linear(&[0.0, -1.0]).rescaled_value(1.0, 1.0)];
    let start = [9.0, 7.0];
    let mut solver = convex_solver(&start);
    let course = solve_all(&mut solver, &functions, 2);
    assert_eq!(course.status, Status::Converged);
    // With x₁ ≥ 1, the points that cannot be bettered in both distances are [0, 4] × {1}.
    assert!((-1e-4..4.0001).contains(&course.x[0]) && (course.x[1] - 1.0).abs() < 1e-4, "{:?}", course.x);
    let values = solver.get_vector("objective_values").unwrap();
    assert_eq!(values, [functions[0].value(&course.x), functions[1].value(&course.x)]);
    let weights = solver.get_vector("objective_multipliers").unwrap();
    assert!(weights.iter().all(|&weight| weight >= 0.0) && (weights[0] + weights[1] - 1.0).abs() < 1e-9);
}

#[test]
fn rows_that_do_not_fit_the_memory_limit_are_met_with_a_warning() {
    let warns = |limit: &str| {
        let mut solver = solver_with(&[0.0; 60], &[("memory_limit", limit)]);
        (0..60).for_each(|i| solver.add_linear_constraint(&[i], &[1.0], 1.0, 2.0).unwrap());
        assert_eq!(ask(&mut solver), [1.0; 60]);
        solver.get_string("warning").unwrap().contains("memory_limit")
    };
    assert_eq!([warns("0.01"), warns("1")], [true, false]);
}

/// Variables keep meeting their bounds here, so the metric couples and uncouples them up to the last step.
#[test]
fn a_simplex_gives_a_tight_lower_bound() {
    let mut gaps = Vec::from_iter((1..=20).map(|seed| {
        let problem = testbed::scalable::chained_cb3_1(50).moved_start(0.5, seed);
        let mut solver = convex_solver(&problem.start);
        solver.set_bounds(Some(&[0.0; 50]), None).unwrap();
        solver.add_linear_constraint(&Vec::from_iter(0..50), &[1.0; 50], 25.0, 25.0).unwrap();
        assert_eq!(solve(&mut solver, &problem).status, Status::Converged);
        real(&solver, "value") - real(&solver, "lower_bound")
    }));
    assert!(gaps[0] < 0.05, "{gaps:?}");
    gaps.sort_by(f64::total_cmp);
    assert!(gaps[0] >= 0.0 && gaps[10] < 1e-3 && gaps[19] < 0.5, "{gaps:?}");
}
