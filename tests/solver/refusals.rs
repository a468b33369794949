//! Bad calls: each names its cause and changes nothing.

use bundle::ErrorKind::{Argument, Option, Order, Unsupported};
use bundle::{Solver, Status};

use crate::common::*;

const NAN: f64 = f64::NAN;
const G: &[f64] = &[1.0, -1.0];

#[test]
fn a_start_must_be_finite_and_not_empty() {
    assert_eq!(Solver::new(&[0.0, NAN]).unwrap_err().message(), "x0[1] = NaN is not a finite number");
    assert_eq!(Solver::new(&[]).unwrap_err().kind(), Argument);
}

#[test]
fn a_malformed_problem_is_refused_before_and_during_a_run() {
    let solver = &mut convex_solver(&[0.0; 2]);
    for _ in 0..2 {
        assert_refused(solver, Argument, "lower[1] = 2 is above upper[1] = 1", |s| {
            s.set_bounds(Some(&[0.0, 2.0]), Some(&[1.0; 2]))
        });
        assert_refused(solver, Argument, "lower[0] = NaN", |s| s.set_bounds(Some(&[NAN, 0.0]), None));
        assert_refused(solver, Argument, "upper[1] = -inf", |s| s.set_bounds(None, Some(&[0.0, -INFINITY])));
        assert_refused(solver, Argument, "lower has 1 entries, but needs 2", |s| {
            s.set_bounds(Some(&[0.0]), None)
        });
        assert_refused(solver, Argument, "radius = -1", |s| s.set_ball(None, -1.0));
        assert_refused(solver, Argument, "centre[0] = inf", |s| s.set_ball(Some(&[INFINITY, 0.0]), 1.0));
        assert_refused(solver, Argument, "index[1] = 2", |s| s.add_linear_constraint(&[0, 2], G, 0.0, 1.0));
        assert_refused(solver, Argument, "value[0] = NaN", |s| {
            s.add_linear_constraint(&[0], &[NAN], 0.0, 1.0)
        });
        assert_refused(solver, Argument, "lower = 1 is above upper = 0", |s| {
            s.add_linear_constraint(&[0, 1], G, 1.0, 0.0)
        });
        assert_refused(solver, Argument, "overflow", |s| {
            s.add_linear_constraint(&[0, 0], &[1e308; 2], 0.0, 1.0)
        });
        assert_refused(solver, Argument, "no row 0", |s| s.set_linear_constraint_bounds(0, 0.0, 1.0));
        assert_refused(solver, Argument, "coefficients[1]", |s| s.set_linear_term(Some(&[0.0, NAN])));
        assert_refused(solver, Argument, "x[0]", |s| s.move_centre(&[NAN, 0.0]));
        assert_refused(solver, Argument, "x has 3 entries", |s| s.step(&mut [0.0; 3]));
        assert_refused(solver, Argument, "given twice", |s| s.remove_variables(&[0, 0]));
        assert_refused(solver, Argument, "0 variables", |s| s.remove_variables(&[0, 1]));
        assert_refused(solver, Argument, "from 1 to 100000000", |s| {
            s.add_variables(usize::MAX, None, None, None)
        });
        assert_refused(solver, Argument, "entries has 1", |s| s.add_variables(1, None, None, Some(&[1.0])));
        ask(solver);
    }
}

#[test]
fn names_and_types_are_checked() {
    let solver = &mut convex_solver(&[0.0; 2]);
    assert_refused(solver, Option, "did you mean \"tolerance\"", |s| s.set_real("tolerence", 1e-3));
    assert_refused(solver, Option, "tolerance cannot be -1", |s| s.set_real("tolerance", -1.0));
    assert_refused(solver, Option, "did you mean \"evaluations\"", |s| s.get_int("evalutions"));
    assert_refused(solver, Option, "is a result", |s| s.set_real("value", 1.0));
    assert_refused(solver, Option, "bundle_get_real", |s| s.get_int("value"));
    assert_refused(solver, Option, "bundle_get_string", |s| s.get_real("method"));
    assert_refused(solver, Option, "bundle_get_vector", |s| s.get_real("point"));
    assert_refused(solver, Option, "bundle_get_int", |s| s.get_vector("evaluations"));
    assert_refused(solver, Order, "needs an evaluation", |s| s.get_vector("aggregate_subgradient"));
}

#[test]
fn options_that_exclude_each_other_are_refused_in_either_order() {
    let solver = &mut solver_with(&[0.0; 2], &[("objectives", "2")]);
    assert_refused(solver, Option, "cannot both", |s| s.set_int("components", 2));
    assert_refused(solver, Unsupported, "several objectives", |s| s.set_linear_term(Some(G)));
    solver.set_int("objectives", 1).unwrap();
    solver.set_linear_term(Some(G)).unwrap();
    assert_refused(solver, Option, "a known term", |s| s.set_int("objectives", 2));
}

#[test]
fn the_first_step_fixes_the_problem_but_not_the_limits() {
    let solver = &mut convex_solver(&[0.0; 2]);
    ask(solver);
    for (name, value) in [
        ("convex", "0"),
        ("method", "hare"),
        ("components", "2"),
        ("maximize", "1"),
        ("error_model", "lower"),
    ] {
        assert_refused(solver, Option, "before the first step", |s| s.set_string(name, value));
    }
    for (name, value) in [("convex", "1"), ("tolerance", "1e-3"), ("max_evaluations", "5"), ("target", "0")] {
        solver.set_string(name, value).unwrap();
    }
}

#[test]
fn a_start_that_the_method_refuses_can_be_mended() {
    let mut solver = solver_with(&[0.0; 2], &[("method", "kiwiel"), ("objectives", "2"), ("maximize", "1")]);
    solver.set_bounds(Some(&[1.0; 2]), None).unwrap();
    assert_eq!(solver.step(&mut [0.0; 2]).unwrap_err().kind(), Unsupported);
    solver.set_string("method", "adaptive").unwrap();
    assert_eq!(ask(&mut solver), [1.0; 2]);
}

#[test]
fn an_answer_needs_a_request_and_sound_bounds() {
    let solver = &mut solver_with(&[0.0; 2], &[("max_evaluations", "1")]);
    assert_refused(solver, Order, "call bundle_step first", |s| s.supply(1.0, G, 0.0, 0.0));
    ask(solver);
    assert_refused(solver, Argument, "g has 1 entries", |s| s.supply(1.0, &[1.0], 0.0, 0.0));
    assert_refused(solver, Argument, "f_error = -2", |s| s.supply(1.0, G, -2.0, 0.0));
    assert_refused(solver, Argument, "g_error = NaN", |s| s.supply(1.0, G, 0.0, NAN));
    assert_refused(solver, Argument, "no constraints", |s| s.supply_constraint(0, 1.0, G, 0.0, 0.0));
    assert_refused(solver, Order, "not answered yet", |s| s.supply_cut(0, 1.0, G, 0.0, 0.0));
    assert_refused(solver, Order, "supply the cut first", |s| s.attach_primal(G));
    assert_refused(solver, Argument, "matrix has 3 entries", |s| s.supply_curvature(&[0.0; 3]));
    for option in [("components", "2"), ("method", "noll")] {
        let other = &mut solver_with(&[0.0; 2], &[option]);
        ask(other);
        assert_refused(other, Unsupported, "noll", |s| s.supply_curvature(&[0.0; 4]));
    }
    solver.supply(1.0, G, 0.0, 0.0).unwrap();
    assert_refused(solver, Order, "already answered", |s| s.supply(1.0, G, 0.0, 0.0));
    assert_refused(solver, Argument, "value = NaN", |s| s.supply_cut(0, NAN, G, 0.0, 0.0));
    assert_refused(solver, Order, "call bundle_step first", |s| s.add_variables(1, None, None, None));
    assert_eq!(solver.step(&mut [0.0; 2]), Ok(Status::MaxEvaluations));
    assert_refused(solver, Order, "max_evaluations", |s| s.supply(1.0, G, 0.0, 0.0));
}

#[test]
fn a_function_that_is_left_out_is_named_and_nothing_is_lost() {
    let solver = &mut solver_with(&[0.0; 2], &[("components", "3"), ("constraints", "1")]);
    ask(solver);
    assert_refused(solver, Argument, "bundle_supply_component", |s| s.supply(1.0, G, 0.0, 0.0));
    assert_refused(solver, Argument, "no component 3: they go from 0 to 2", |s| {
        s.supply_component(3, 1.0, G, 0.0, 0.0)
    });
    assert_refused(solver, Argument, "no function 4", |s| s.supply_sparse(4, 1.0, &[], &[], 0.0, 0.0));
    assert_refused(solver, Argument, "index[0] = 2", |s| s.supply_sparse(0, 1.0, &[2], &[1.0], 0.0, 0.0));
    solver.supply_component(0, 1.0, G, 0.0, 0.0).unwrap();
    assert_refused(solver, Order, "component 0 is already answered", |s| {
        s.supply_sparse(0, 1.0, &[], &[], 0.0, 0.0)
    });
    assert_refused(solver, Order, "component 1 and 2 more are not answered", |s| s.step(&mut [0.0; 2]));
    solver.supply_component(2, 2.0, G, 0.0, 0.0).unwrap();
    solver.supply_component(1, 4.0, G, 0.0, 0.0).unwrap();
    assert_eq!(solver.get_vector("answered").unwrap(), [1.0, 1.0, 1.0, 0.0]);
    assert_refused(solver, Order, "constraint 0 is not answered", |s| s.step(&mut [0.0; 2]));
    solver.supply_constraint(0, -1.0, G, 0.0, 0.0).unwrap();
    ask(solver);
    assert_eq!(real(solver, "value"), 7.0);
}

#[test]
fn a_functions_primal_vectors_all_have_the_first_ones_size() {
    let solver = &mut solver_with(&[0.0; 2], &[("components", "2")]);
    ask(solver);
    solver.supply_component(0, 1.0, G, 0.0, 0.0).unwrap();
    solver.attach_primal(&[1.0; 3]).unwrap();
    assert_refused(solver, Order, "already", |s| s.attach_primal(&[1.0; 3]));
    solver.supply_component(1, 1.0, G, 0.0, 0.0).unwrap();
    ask(solver);
    assert_refused(solver, Order, "attach one", |s| s.get_primal(1));
    solver.supply_component(1, 0.0, G, 0.0, 0.0).unwrap();
    assert_refused(solver, Order, "from the first on", |s| s.attach_primal(&[1.0]));
    solver.supply_component(0, 0.0, G, 0.0, 0.0).unwrap();
    assert_refused(solver, Order, "attach it first", |s| s.step(&mut [0.0; 2]));
    assert_refused(solver, Order, "attach it first", |s| s.supply_cut(1, 0.0, G, 0.0, 0.0));
    assert_refused(solver, Argument, "have 3 entries", |s| s.attach_primal(&[1.0; 2]));
    assert_refused(solver, Argument, "primal[2]", |s| s.attach_primal(&[1.0, 1.0, NAN]));
    solver.attach_primal(&[1.0; 3]).unwrap();
    solver.step(&mut [0.0; 2]).unwrap();
    assert_near(&solver.get_primal(0).unwrap(), &[1.0; 3], 1e-12);
}
