//! The resumed run is the uninterrupted one.

use std::cell::Cell;
use std::fs;

use bundle::{Solver, Status};

use crate::scenario::{self, Scenario, facts};

/// What the model says at the end, beyond the [`facts`].
fn conclusions(solver: &Solver) -> String {
    let texts =
        ["aggregate_error", "aggregate_norm", "lower_bound", "stop_reason", "warning", "oracle_report"];
    let vectors = ["aggregate_subgradient", "bound_multipliers", "row_multipliers", "constraint_multipliers"];
    let (texts, vectors) =
        (texts.map(|name| solver.get_string(name)), vectors.map(|name| solver.get_vector(name)));
    format!("{:?}", (facts(solver), texts, vectors, solver.get_primal(0)))
}

/// Every bit that the solver hands out, when `interrupt` gets at it after every call.
fn transcript(scenario: &Scenario, interrupt: impl Fn(&mut Solver)) -> (Vec<u64>, Status, String) {
    let (mut solver, mut bits) = (scenario.short_run(), Vec::new());
    interrupt(&mut solver);
    let status = scenario.finish(&mut solver, &mut |solver, returned| {
        bits.extend(returned.iter().map(|number| number.to_bits()));
        interrupt(solver);
    });
    let status = status.unwrap_or_else(|error| panic!("{}: {error}", scenario.name));
    assert!(solver.get_int("evaluations").unwrap() > 2, "{} ends too soon to show anything", scenario.name);
    (bits, status, conclusions(&solver))
}

#[test]
fn loading_after_every_call_changes_no_bit() {
    for scenario in scenario::all() {
        let reload = |solver: &mut Solver| {
            *solver = Solver::load_memory(&solver.save_memory().unwrap())
                .unwrap_or_else(|error| panic!("{}: {error}", scenario.name));
        };
        let (straight, resumed) = (transcript(&scenario, |_| {}), transcript(&scenario, reload));
        let first_difference = straight.0.iter().zip(&resumed.0).position(|(a, b)| a != b);
        assert_eq!(first_difference, None, "{}", scenario.name);
        assert_eq!(straight, resumed, "{}", scenario.name);
    }
}

fn assert_resumes_now_and_then(scenario: &Scenario, period: usize) {
    let calls = Cell::new(0usize);
    let reload_now_and_then = |solver: &mut Solver| {
        calls.update(|calls| calls + 1);
        if calls.get().is_multiple_of(period) {
            *solver = Solver::load_memory(&solver.save_memory().unwrap()).unwrap();
        }
    };
    assert!(transcript(scenario, |_| {}) == transcript(scenario, reload_now_and_then));
}

#[test]
fn a_half_answered_group_of_components_resumes() {
    assert_resumes_now_and_then(&scenario::grouped(), 397);
}

#[test]
fn a_large_problem_resumes() {
    assert_resumes_now_and_then(&scenario::large(), 31);
}

#[test]
fn a_run_that_hit_its_limit_goes_on_from_a_file() {
    let folder = tempfile::tempdir().unwrap();
    let (path, scenario) = (folder.path().join("run.bundle"), &scenario::all()[0]);
    let (mut whole, mut first) = (scenario.solver(), scenario.solver());
    first.set_int("max_evaluations", 5).unwrap();
    assert_eq!(scenario.finish(&mut first, &mut |_, _| {}), Ok(Status::MaxEvaluations));
    first.save(&path).unwrap();
    let mut second = Solver::load(&path).unwrap();
    second.set_int("max_evaluations", whole.get_int("max_evaluations").unwrap()).unwrap();
    for solver in [&mut whole, &mut second] {
        assert_eq!(scenario.finish(solver, &mut |_, _| {}), Ok(Status::Converged));
    }
    assert_eq!(conclusions(&second), conclusions(&whole));
}

#[test]
fn a_loaded_run_writes_nowhere_until_it_is_told_to() {
    let folder = tempfile::tempdir().unwrap();
    let scenario = &scenario::all()[0];
    let mut solver = scenario.solver();
    solver.set_int("log_level", 3).unwrap();
    let files = ["log_file", "trace_file"].map(|option| {
        let path = folder.path().join(option);
        solver.set_string(option, path.to_str().unwrap()).unwrap();
        path
    });
    (0..6).for_each(|_| drop(scenario.act(&mut solver, &mut |_, _| {})));
    let contents = || files.each_ref().map(|path| fs::read(path).unwrap());
    let before = contents();
    let mut loaded = Solver::load_memory(&solver.save_memory().unwrap()).unwrap();
    scenario.finish(&mut loaded, &mut |_, _| {}).unwrap();
    assert_eq!(loaded.get_int("log_level"), Ok(0));
    assert!(before.iter().all(|file| !file.is_empty()) && contents() == before);
}
