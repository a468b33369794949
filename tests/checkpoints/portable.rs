//! The portable part alone, which is all that a later release reads, holds the run.

use bundle::{Solver, Status};

use crate::samples::facts;
use crate::scenario;
use crate::tree::from_another_release;

/// Drops the exact part, and checks that nothing the caller can read has gone with it.
pub fn carried_over(solver: &Solver, facts: fn(&Solver) -> Vec<String>) -> Solver {
    let loaded = Solver::load_memory(&from_another_release(&solver.save_memory().unwrap())).unwrap();
    let results = |solver: &Solver| {
        let texts =
            ["stop_reason", "warning", "oracle_report", "upper_bound"].map(|name| solver.get_string(name));
        let vectors =
            ["centre", "aggregate_subgradient", "row_multipliers"].map(|name| solver.get_vector(name));
        format!("{texts:?} {vectors:?}")
    };
    assert_eq!(facts(&loaded), facts(solver));
    assert!(loaded.cuts().eq(solver.cuts()));
    // The aggregate of `hare` is formed from its tilted cuts, until the run has one to keep.
    if solver.get_string("method").unwrap() != "hare" || !solver.get_string("stop_reason").unwrap().is_empty()
    {
        assert_eq!(results(&loaded), results(solver));
    }
    loaded
}

#[test]
fn it_holds_the_run_after_every_call() {
    for scenario in scenario::all() {
        let mut solver = scenario.short_run();
        scenario.finish(&mut solver, &mut |solver, _| drop(carried_over(solver, facts))).unwrap();
        let mut ended = carried_over(&solver, facts);
        assert_eq!(
            ended.get_vector("certified_radius"),
            solver.get_vector("certified_radius"),
            "{}",
            scenario.name
        );
        let mut x = vec![0.0; solver.dimension()];
        assert_eq!(ended.step(&mut x), solver.step(&mut x), "{}", scenario.name);
    }
}

#[test]
fn a_run_resumes_from_it_in_about_the_same_calls() {
    for scenario in scenario::all() {
        let mut whole = scenario.solver();
        let mut calls = 0;
        scenario.finish(&mut whole, &mut |_, _| calls += 1).unwrap();
        let needed = whole.get_int("evaluations").unwrap();
        for moment in [1, calls / 4, calls / 2 + 1, 3 * calls / 4] {
            let (mut solver, mut call) = (scenario.solver(), 0);
            let status = scenario.finish(&mut solver, &mut |solver, _| {
                call += 1;
                if call == moment {
                    *solver = carried_over(solver, facts);
                }
            });
            let (name, taken) = (scenario.name, solver.get_int("evaluations").unwrap());
            assert!(
                matches!(status, Ok(Status::Converged | Status::NoiseLimited)),
                "{name} at {moment}: {status:?}"
            );
            assert!(
                scenario.is_solved(&solver),
                "{name} at {moment}: {:?}",
                solver.get_string("stop_reason")
            );
            assert!(taken <= needed + needed / 2 + 15, "{name} at {moment} takes {taken} calls for {needed}");
        }
    }
}

/// The errors of an oracle on demand must not be taken for its noise, wherever the run is taken up.
#[test]
fn a_run_on_demand_resumes_from_any_call_and_converges() {
    let scenario = scenario::all().into_iter().find(|scenario| scenario.name == "on_demand").unwrap();
    for moment in 1..100 {
        let (mut solver, mut call) = (scenario.solver(), 0);
        let status = scenario.finish(&mut solver, &mut |solver, _| {
            call += 1;
            if call == moment {
                *solver = carried_over(solver, facts);
            }
        });
        let reason = solver.get_string("stop_reason");
        assert!(status == Ok(Status::Converged) && scenario.is_solved(&solver), "at {moment}: {reason:?}");
    }
}
