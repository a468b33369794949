//! The loop: requests, ends, going on after an end, failures and further cuts.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use bundle::{Status, UNKNOWN_BOUND};
use testbed::vector::{distance, dot, norm};
use testbed::{Random, classic};

use crate::common::*;

#[test]
fn the_results_describe_the_answer() {
    let problem = classic::maxquad();
    let mut solver = convex_solver(&problem.start);
    let course = solve(&mut solver, &problem);
    assert_solved(&solver, &course, -0.841408);
    assert_eq!(solver.get_vector("point").unwrap(), course.x);
    assert_eq!(real(&solver, "value"), problem.value(&course.x));
    assert_eq!(real(&solver, "upper_bound"), real(&solver, "value"));
    assert_eq!(real(&solver, "value_error"), 0.0);
    assert_eq!(count(&solver, "evaluations"), course.requests.len());
    let (serious, null) = (count(&solver, "serious_steps"), count(&solver, "null_steps"));
    assert!(serious > 0 && null > 0 && serious + null < course.requests.len());
    assert!(
        0.0 < real(&solver, "solver_time") && real(&solver, "solver_time") <= real(&solver, "elapsed_time")
    );
    let evidence = if count(&solver, "proved") == 1 { "proved: " } else { "estimated: " };
    assert!(solver.get_string("stop_reason").unwrap().starts_with(evidence));
    assert_eq!(solver.get_string("warning").unwrap(), "");

    let (error, slope) = (real(&solver, "aggregate_error"), real(&solver, "aggregate_norm"));
    assert_near(&[norm(&solver.get_vector("aggregate_subgradient").unwrap())], &[slope], 1e-12);
    assert_eq!(count(&solver, "certified"), 1);
    for y in &course.requests {
        assert!(problem.value(y) >= real(&solver, "value") - error - slope * distance(y, &course.x) - 1e-9);
    }
}

#[test]
fn results_can_be_read_before_any_evaluation() {
    let mut solver = convex_solver(&[1.0, 2.0]);
    for _ in 0..2 {
        assert_eq!(solver.get_vector("point").unwrap(), [1.0, 2.0]);
        assert!(real(&solver, "value").is_nan() && real(&solver, "aggregate_norm").is_nan());
        assert_eq!((real(&solver, "lower_bound"), real(&solver, "upper_bound")), (-INFINITY, INFINITY));
        assert_eq!((count(&solver, "evaluations"), count(&solver, "cuts")), (0, 0));
        assert_eq!((solver.requested_accuracy(), solver.cutoff()), (0.0, INFINITY));
        assert_eq!(solver.get_string("stop_reason").unwrap(), "");
        ask(&mut solver);
    }
}

#[test]
fn a_step_without_an_answer_repeats_the_request_and_an_end_repeats_itself() {
    let problem = classic::cb2();
    let plain = solve(&mut convex_solver(&problem.start), &problem);
    let mut solver = convex_solver(&problem.start);
    let course = drive(&mut solver, |solver, x| {
        assert_eq!(ask(solver), x);
        assert_eq!(solver.get_vector("requested_point").unwrap(), x);
        supply(solver, &problem, x);
    });
    assert_eq!(course, plain);
    solver.set_real("tolerance", real(&solver, "tolerance")).unwrap();
    assert_eq!(solve(&mut solver, &problem), Course { requests: Vec::new(), ..plain });
}

#[test]
fn raising_the_limit_on_evaluations_gives_the_uninterrupted_run() {
    let problem = classic::maxquad();
    let whole = solve(&mut convex_solver(&problem.start), &problem);
    let mut solver = convex_solver(&problem.start);
    let mut requests = Vec::new();
    for limit in (3..).step_by(3) {
        solver.set_int("max_evaluations", limit).unwrap();
        let course = solve(&mut solver, &problem);
        requests.extend(course.requests);
        if course.status != Status::MaxEvaluations {
            break;
        }
        assert_eq!(requests.len(), limit as usize);
        assert_eq!(problem.value(&course.x), real(&solver, "value"));
    }
    assert_eq!(requests, whole.requests);
}

#[test]
fn the_time_limit_counts_the_oracle_and_can_be_raised() {
    let problem = classic::maxquad();
    let mut solver = solver_with(&problem.start, &[("time_limit", "0.02")]);
    let course = drive(&mut solver, |solver, x| {
        std::thread::sleep(Duration::from_millis(25));
        supply(solver, &problem, x);
    });
    assert!(course.status == Status::TimeLimit && course.requests.len() <= 1);
    solver.set_real("time_limit", INFINITY).unwrap();
    let course = solve(&mut solver, &problem);
    assert_solved(&solver, &course, -0.841408);
}

#[test]
fn a_tighter_tolerance_goes_on_from_a_converged_run() {
    let problem = classic::maxquad();
    let mut solver = solver_with(&problem.start, &[("convex", "1"), ("tolerance", "1e-2")]);
    assert_eq!(solve(&mut solver, &problem).status, Status::Converged);
    solver.set_real("tolerance", 1e-8).unwrap();
    let course = solve(&mut solver, &problem);
    assert!(course.status == Status::Converged && !course.requests.is_empty());
    assert!(problem.relative_gap(&course.x) < 1e-6);
}

#[test]
fn the_target_allows_for_the_stated_error_and_can_be_moved() {
    let problem = distance_to(&[30.0, -20.0]);
    let mut solver = solver_with(&problem.start, &[("convex", "1"), ("target", "50.5")]);
    let course = drive(&mut solver, |solver, x| {
        let (f, g) = evaluated(&problem, x);
        solver.supply(f, &g, if f == 50.0 { 1.0 } else { 0.0 }, 0.0).unwrap();
    });
    assert!(course.status == Status::TargetReached && course.requests.len() > 1);
    solver.set_real("target", -1.0).unwrap();
    let course = solve(&mut solver, &problem);
    assert_solved(&solver, &course, 0.0);
}

#[test]
fn every_kind_of_failure_is_stepped_back_from_alike() {
    let problem = distance_to(&[3.0, -2.0]);
    let failures: [(f64, &[f64]); 4] =
        [(f64::NAN, &[]), (INFINITY, &[1.0, 1.0]), (1.0, &[f64::NAN, 0.0]), (-INFINITY, &[INFINITY, 0.0])];
    let courses = failures.map(|(f, g)| {
        let mut solver = convex_solver(&problem.start);
        let course = drive(&mut solver, |solver, x| match count(solver, "evaluations") {
            1 | 4 => solver.supply(f, g, f64::NAN, f64::NAN).unwrap(),
            _ => supply(solver, &problem, x),
        });
        assert_solved(&solver, &course, 0.0);
        assert_eq!(count(&solver, "failed_evaluations"), 2);
        course
    });
    assert!(courses.iter().all(|course| *course == courses[0]));
}

#[test]
fn an_oracle_that_always_fails_ends_the_run_at_the_start() {
    let mut solver = convex_solver(&[1.0, 2.0]);
    let course = drive(&mut solver, |solver, _| solver.supply(f64::NAN, &[], 0.0, 0.0).unwrap());
    assert_eq!((course.status, course.x), (Status::OracleFailed, vec![1.0, 2.0]));
    assert!(real(&solver, "value").is_nan());
}

#[test]
fn minus_infinity_is_unbounded_only_at_a_feasible_point() {
    for (constraint, unbounded) in [(-1.0, true), (1.0, false)] {
        let mut solver = solver_with(&[0.0], &[("constraints", "1")]);
        let course = drive(&mut solver, |solver, _| {
            solver.supply(-INFINITY, &[], 0.0, 0.0).unwrap();
            solver.supply_constraint(0, constraint, &[1.0], 0.0, 0.0).unwrap();
        });
        assert_eq!(course.status, if unbounded { Status::Unbounded } else { Status::OracleFailed });
    }
}

#[test]
fn further_cuts_save_evaluations() {
    let mut random = Random::new(1);
    let pieces: Vec<_> = (0..60).map(|_| (random.normals(10), random.normal())).collect();
    let run = |cuts: usize| {
        let mut solver = convex_solver(&[3.0; 10]);
        let course = drive(&mut solver, |solver, x| {
            let mut values: Vec<_> =
                pieces.iter().map(|(slope, offset)| (dot(slope, x) + offset, slope)).collect();
            values.sort_by(|a, b| b.0.total_cmp(&a.0));
            solver.supply(values[0].0, values[0].1, 0.0, 0.0).unwrap();
            values[1..cuts]
                .iter()
                .for_each(|(value, slope)| solver.supply_cut(0, *value, slope, 0.0, 0.0).unwrap());
        });
        assert_eq!(course.status, Status::Converged);
        (course.requests.len(), real(&solver, "value"))
    };
    let (one, several) = (run(1), run(8));
    assert_near(&[several.1], &[one.1], 1e-4);
    assert!(several.0 < one.0, "{several:?} against {one:?}");
}

#[test]
fn an_unknown_error_leaves_the_optimum_without_an_upper_bound() {
    let mut solver = convex_solver(&[0.0]);
    ask(&mut solver);
    solver.supply(1.0, &[1.0], INFINITY, UNKNOWN_BOUND).unwrap();
    ask(&mut solver);
    assert_eq!((real(&solver, "value_error"), real(&solver, "upper_bound")), (UNKNOWN_BOUND, INFINITY));
    assert_eq!(count(&solver, "certified"), 0);
}

#[test]
fn the_log_is_silent_until_asked_and_sums_up_each_end_once() {
    let problem = classic::cb2();
    let lines = Arc::new(Mutex::new(Vec::new()));
    let mut solver = solver_with(&problem.start, &[("max_evaluations", "3")]);
    let sink = Arc::clone(&lines);
    solver.set_log_callback(move |line| sink.lock().unwrap().push(line.to_owned()));
    solve(&mut solver, &problem);
    assert!(lines.lock().unwrap().is_empty());

    solver.set_int("log_level", 3).unwrap();
    solver.set_int("max_evaluations", 1000).unwrap();
    solve(&mut solver, &problem);
    solve(&mut solver, &problem);
    assert_eq!(lines.lock().unwrap().iter().filter(|line| line.starts_with("converged")).count(), 1);
}
