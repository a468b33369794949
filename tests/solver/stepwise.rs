//! What a caller needs who acts between serious steps: the pause, the vectors at each point, slacks and reordering.

use bundle::{ErrorKind, Solver, Status};
use testbed::{Random, classic};

use crate::common::*;

#[test]
fn a_run_that_pauses_at_each_serious_step_is_the_same_run() {
    let problem = classic::maxquad();
    let whole = solve(&mut convex_solver(&problem.start), &problem);
    let (mut solver, mut requests) = (convex_solver(&problem.start), Vec::new());
    for steps in 0.. {
        solver.set_int("max_serious_steps", steps).unwrap();
        let course = solve(&mut solver, &problem);
        requests.extend(course.requests);
        if course.status != Status::MaxSeriousSteps {
            assert!(course.status == Status::Converged && steps > 5);
            break;
        }
        assert_eq!(solver.get_int("serious_steps"), Ok(steps));
        assert_eq!(Some(&solver.get_vector("centre").unwrap()), requests.last());
        solver = Solver::load_memory(&solver.save_memory().unwrap()).unwrap();
    }
    assert_eq!(requests, whole.requests);
}

#[test]
fn each_point_keeps_the_vectors_that_came_with_it() {
    // The second has more components than the search has summands.
    for components in [2, 300] {
        let target = |k: usize| [k as f64 / components as f64, -3.0];
        let tagged = |k: usize, x: &[f64]| [x, &vec![k as f64; k % 3]].concat();
        let mut solver =
            solver_with(&[7.0, 5.0], &[("convex", "1"), ("components", &components.to_string())]);
        assert_refused(&mut solver, ErrorKind::Order, "attach", |solver| solver.get_primal_at("centre", 0));
        let mut last: Option<Vec<f64>> = None;
        drive(&mut solver, |solver, x| {
            let copy = Solver::load_memory(&solver.save_memory().unwrap()).unwrap();
            for (k, candidate) in [0, components - 1].into_iter().zip(last.iter().cycle()) {
                assert_eq!(copy.get_primal_at("candidate", k), Ok(tagged(k, candidate)));
                for name in ["point", "centre"] {
                    assert_eq!(copy.get_primal_at(name, k), Ok(tagged(k, &solver.get_vector(name).unwrap())));
                }
            }
            for k in 0..components {
                let (f, g) = evaluated(&distance_to(&target(k)), x);
                solver.supply_component(k, f, &g, 0.0, 0.0).unwrap();
                solver.attach_primal(&tagged(k, x)).unwrap();
            }
            last = Some(x.to_vec());
        });
        assert!(count(&solver, "null_steps") > 0);
        assert_refused(&mut solver, ErrorKind::Argument, "centre", |solver| {
            solver.get_primal_at("center", 0)
        });
        solver.revise_cuts(None).unwrap();
        assert_refused(&mut solver, ErrorKind::Order, "attach", |solver| solver.get_primal_at("point", 0));
    }
}

#[test]
fn only_variables_on_their_bounds_have_slacks() {
    let problem = distance_to(&[-1.0, 9.0, 1.0]);
    let mut solver = convex_solver(&[0.1, 1.9, 0.0]);
    solver.set_bounds(Some(&[0.0; 3]), Some(&[2.0; 3])).unwrap();
    drive(&mut solver, |solver, x| {
        if let Ok(slacks) = solver.get_vector("slacks") {
            let point = solver.get_vector("point").unwrap();
            assert!(slacks.iter().zip(point).all(|(&s, x)| s == 0.0 || x == if s > 0.0 { 0.0 } else { 2.0 }));
        }
        supply(solver, &problem, x);
    });
    assert_near(&solver.get_vector("slacks").unwrap(), &[1.0, -1.0, 0.0], 1e-6);
}

/// A problem in which every kind of constraint binds, with a function whose domain is x₀ + 2x₄ ≤ 1. `names` has the
/// first index of each variable.
fn answer_in_order(solver: &mut Solver, x: &[f64], names: &[usize]) {
    let normal: Vec<_> = names.iter().map(|&i| [1.0, 0.0, 0.0, 0.0, 2.0, 0.0][i]).collect();
    match testbed::vector::dot(&normal, x) - 1.0 {
        violation if violation > 1e-9 => solver.supply_infeasible(0, violation, &normal).unwrap(),
        _ => supply(solver, &distance_to(&Vec::from_iter(names.iter().map(|&i| 9.0 + i as f64))), x),
    }
}

fn constrained() -> Solver {
    let mut solver = solver_with(&[0.0; 6], &[("convex", "1"), ("tolerance", "1e-9")]);
    solver
        .set_bounds(Some(&[-9.0, -8.0, -7.0, -6.0, -0.5, -4.0]), Some(&[9.0, 0.5, 9.0, 9.0, 9.0, 9.0]))
        .unwrap();
    solver.add_linear_constraint(&[2, 3], &[1.0, 3.0], -INFINITY, 1.0).unwrap();
    solver.set_ball(Some(&[0.0, 0.0, 1.0, 0.0, 0.0, -1.0]), 5.0).unwrap();
    solver.set_linear_term(Some(&[0.1, 0.2, 0.3, 0.0, 0.4, 0.0])).unwrap();
    solver.set_scaling(Some(&[1.0, 0.5, 2.0, 1.0, 3.0, 1.0])).unwrap();
    solver
}

#[test]
fn reordering_at_any_moment_keeps_the_problem_the_cuts_and_the_best_point() {
    let (mut plain, identity) = (constrained(), Vec::from_iter(0..6));
    let best = drive(&mut plain, |solver, x| answer_in_order(solver, x, &identity)).x;
    for seed in 0..12 {
        let (mut solver, mut names, mut random) = (constrained(), identity.clone(), Random::new(seed));
        for _ in 0..3 {
            for _ in 0..seed / 3 {
                let mut x = [0.0; 6];
                if solver.step(&mut x) == Ok(Status::Evaluate) {
                    answer_in_order(&mut solver, &x, &names);
                }
                solver.step(&mut x).unwrap();
            }
            let (keys, mut order) = (Vec::from_iter((0..6).map(|_| random.normal())), identity.clone());
            order.sort_by(|&a, &b| keys[a].total_cmp(&keys[b]));
            let (point, cuts) = (solver.get_vector("point").unwrap(), count(&solver, "cuts"));
            solver.reorder_variables(&order).unwrap();
            names = order.iter().map(|&k| names[k]).collect();
            assert_eq!(count(&solver, "cuts"), cuts);
            assert_near(
                &solver.get_vector("point").unwrap(),
                &Vec::from_iter(order.iter().map(|&k| point[k])),
                1e-9,
            );
        }
        let course = drive(&mut solver, |solver, x| answer_in_order(solver, x, &names));
        assert_solved(&solver, &course, real(&plain, "value"));
        assert_near(&course.x, &Vec::from_iter(names.iter().map(|&i| best[i])), 1e-2);
        assert_eq!(solver.get_string("warning").unwrap(), "");
    }
}

#[test]
fn an_order_must_name_each_variable_once() {
    let mut solver = convex_solver(&[1.0, 2.0]);
    for (words, order) in [("2 variables", &[0][..]), ("given twice", &[1, 1]), ("from 0 to 1", &[0, 2])] {
        assert_refused(&mut solver, ErrorKind::Argument, words, |solver| solver.reorder_variables(order));
    }
}
