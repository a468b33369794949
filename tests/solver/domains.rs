//! Feasibility cuts.

use bundle::{ErrorKind, Solver, Status};
use testbed::Random;
use testbed::vector::{dot, norm, scaled};

use crate::common::*;

/// Minimises −Σx over the unit ball, which is known only by its tangents.
fn in_a_ball(solver: &mut Solver, x: &[f64]) {
    match norm(x) {
        length if length > 1.0 => solver.supply_infeasible(0, length - 1.0, &scaled(1.0 / length, x)),
        _ => solver.supply(-x.iter().sum::<f64>(), &vec![-1.0; x.len()], 0.0, 0.0),
    }
    .unwrap();
}

#[test]
fn a_curved_domain_is_entered_from_outside_and_followed_to_the_minimum() {
    for convex in ["0", "1"] {
        let mut solver = solver_with(&[30.0, -4.0, 0.0, 7.0], &[("convex", convex)]);
        let course = drive(&mut solver, in_a_ball);
        assert_eq!(course.status, Status::Converged);
        assert!(norm(&course.x) <= 1.0 && solver.get_real("value").unwrap() < -2.0 + 1e-5, "{:?}", course.x);
    }
}

#[test]
fn an_empty_domain_is_infeasible_and_a_dropped_cut_reopens_it() {
    let mut solver = convex_solver(&[0.0, 0.0]);
    let apart = |solver: &mut Solver, x: &[f64]| match x[0] + x[1] {
        sum @ ..2.0 => solver.supply_infeasible(0, 2.0 - sum, &[-1.0, -1.0]).unwrap(),
        sum => solver.supply_infeasible(0, sum - 1.0, &[1.0, 1.0]).unwrap(),
    };
    assert_eq!(drive(&mut solver, apart).status, Status::Infeasible);
    solver.revise_cuts(None).unwrap();
    assert_eq!(drive(&mut solver, in_a_ball).status, Status::Converged);

    let mut solver = convex_solver(&[0.0, 0.0]);
    let nowhere = |solver: &mut Solver, _: &[f64]| solver.supply_infeasible(0, 1.0, &[0.0, 0.0]).unwrap();
    assert_eq!(drive(&mut solver, nowhere).status, Status::Infeasible);
}

#[test]
fn a_domain_too_thin_for_its_oracle_is_not_called_empty() {
    // The domain is one point, which lies between two doubles, and each side is told apart with no tolerance.
    let mut solver = convex_solver(&[0.0]);
    let course = drive(&mut solver, |solver, x| {
        let gap = x[0] - std::f64::consts::SQRT_2 + 1e-16;
        solver.supply_infeasible(0, gap.abs(), &[gap.signum()]).unwrap();
    });
    assert_eq!(course.status, Status::Stalled);
}

#[test]
fn the_other_answers_of_the_round_are_kept_and_the_missing_are_not_needed() {
    let mut solver = solver_with(&[0.0], &[("convex", "1"), ("components", "3")]);
    ask(&mut solver);
    solver.supply_component(2, 1.0, &[1.0], 0.0, 0.0).unwrap();
    solver.supply_infeasible(0, 1.0, &[-1.0]).unwrap();
    solver.supply_infeasible(0, 4.0, &[-2.0]).unwrap();
    assert!((ask(&mut solver)[0] - 2.0).abs() < 1e-12);
    assert_eq!(solver.cuts().map(|cut| cut.function).collect::<Vec<_>>(), [2, 0, 0]);
    assert_eq!((solver.get_int("feasibility_cuts"), solver.get_int("linear_constraints")), (Ok(2), Ok(0)));
}

#[test]
fn the_callers_rows_keep_their_numbers_and_variables_may_change() {
    let mut solver = convex_solver(&[3.0, 3.0]);
    drive(&mut solver, in_a_ball);
    solver.add_linear_constraint(&[0], &[1.0], -INFINITY, 0.6).unwrap();
    assert_eq!(solver.set_linear_constraint_bounds(1, 0.0, 1.0).unwrap_err().kind(), ErrorKind::Argument);
    assert!((drive(&mut solver, in_a_ball).x[1] - 0.8).abs() < 1e-4);
    let multipliers = solver.get_vector("row_multipliers").unwrap();
    assert!(multipliers.len() == 1 && (multipliers[0] - 0.25).abs() < 0.02, "{multipliers:?}");

    let is_tangent = |k| k + solver.get_int("feasibility_cuts").unwrap() as usize >= solver.cuts().count();
    let entries: Vec<_> =
        (0..solver.cuts().count()).map(|k| if is_tangent(k) { 0.0 } else { -1.0 }).collect();
    solver.add_variables(1, None, None, Some(&entries)).unwrap();
    solver.remove_variables(&[0]).unwrap();
    assert!(solver.get_int("feasibility_cuts").unwrap() > 0);
    drive(&mut solver, in_a_ball);
    assert!((solver.get_real("value").unwrap() + 2f64.sqrt()).abs() < 1e-5);
}

#[test]
fn the_ray_of_an_unbounded_subproblem_counts_in_the_recovery() {
    // Minimise z₀ + 3z₁ with z₀ + z₁ = 5 relaxed, z₀ in {0, 1} and z₁ ≥ 0. Above the price 3, z₁ is a ray.
    let mut solver = solver_with(&[10.0], &[("convex", "1"), ("maximize", "1")]);
    let course = drive(&mut solver, |solver, price| {
        let z = f64::from(price[0] > 1.0);
        if price[0] > 3.0 {
            solver.supply_infeasible(0, price[0] - 3.0, &[1.0]).unwrap();
            solver.attach_primal(&[0.0, 1.0]).unwrap();
        } else {
            solver.supply(z + price[0] * (5.0 - z), &[5.0 - z], 0.0, 0.0).unwrap();
            solver.attach_primal(&[z, 0.0]).unwrap();
        }
    });
    let z = solver.get_primal(0).unwrap();
    assert_eq!(course.status, Status::Converged);
    assert!((z[0] - 1.0).abs() + (z[1] - 4.0).abs() < 1e-6, "{z:?}");
}

#[test]
fn thousands_of_cuts_are_thinned_out_and_cost_few_rounds() {
    // Tangents of the unit ball. The objective is the first one's normal, so that the minimum is −1.
    let random = &mut Random::new(3);
    let normals: Vec<_> = (0..20_000).map(|_| random.direction(8)).collect();
    let (mut solver, mut supplied) = (convex_solver(&[50.0; 8]), 0);
    let course = drive(&mut solver, |solver, x| {
        let before = supplied;
        for normal in normals.iter().filter(|normal| dot(normal, x) > 1.0 + 1e-9) {
            solver.supply_infeasible(0, dot(normal, x) - 1.0, normal).unwrap();
            supplied += 1;
        }
        if supplied == before {
            solver.supply(-dot(&normals[0], x), &scaled(-1.0, &normals[0]), 0.0, 0.0).unwrap();
        }
    });
    assert!(course.status == Status::Converged && (solver.get_real("value").unwrap() + 1.0).abs() < 1e-5);
    assert!(
        supplied > 5000 && course.requests.len() < 40,
        "{supplied} cuts in {} rounds",
        course.requests.len()
    );
    assert!(solver.get_int("feasibility_cuts").unwrap() < 1000);
}

#[test]
fn bad_cuts_are_refused() {
    let mut solver = convex_solver(&[0.0]);
    assert_eq!(solver.supply_infeasible(0, 1.0, &[1.0]).unwrap_err().kind(), ErrorKind::Order);
    ask(&mut solver);
    for (function, violation, g) in [(1, 1.0, 1.0), (0, 0.0, 1.0), (0, f64::NAN, 1.0), (0, 1.0, INFINITY)] {
        assert_eq!(
            solver.supply_infeasible(function, violation, &[g]).unwrap_err().kind(),
            ErrorKind::Argument
        );
    }
    solver.supply(0.0, &[1.0], 0.0, 0.0).unwrap();
    assert_eq!(solver.supply_infeasible(0, 1.0, &[1.0]).unwrap_err().kind(), ErrorKind::Order);

    let mut solver = solver_with(&[0.0], &[("convex", "1"), ("method", "kiwiel")]);
    ask(&mut solver);
    assert_eq!(solver.supply_infeasible(0, 1.0, &[1.0]).unwrap_err().kind(), ErrorKind::Unsupported);
}
