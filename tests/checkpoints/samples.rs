//! Files that a release wrote, which every later one must open whole and finish.
//!
//! `cargo test --test checkpoints write_samples -- --ignored` writes this release's, into a folder named after
//! it. It leaves alone those that are there already.

use std::fs;
use std::path::{Path, PathBuf};

use bundle::{Solver, Status};

use crate::scenario::{self, Scenario};
use crate::{ledger, portable};

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/checkpoints/samples")
}

/// What must be the same in a solver and in one that is loaded from its file, a line each.
type Facts = fn(&Solver) -> Vec<String>;

/// `finish` returns the calls that it takes.
pub fn write_sample(name: &str, solver: &Solver, facts: Facts, finish: impl Fn(&mut Solver) -> usize) {
    let folder = root().join(env!("CARGO_PKG_VERSION"));
    let path = folder.join(name).with_extension("bundle");
    if !path.exists() {
        fs::create_dir_all(&folder).unwrap();
        solver.save(&path).unwrap();
        fs::write(path.with_extension("txt"), facts(solver).join("\n") + "\n").unwrap();
        ledger::write(&path, solver, finish(&mut Solver::load(&path).unwrap()));
    }
}

/// Those of all releases.
pub fn samples_of(name: &str) -> Vec<PathBuf> {
    let releases = fs::read_dir(root()).unwrap().map(|release| release.unwrap().path());
    let paths: Vec<_> = releases
        .map(|folder| folder.join(name).with_extension("bundle"))
        .filter(|path| path.exists())
        .collect();
    assert!(!paths.is_empty(), "{name} has no sample");
    paths
}

pub fn open_whole(path: &Path, facts: Facts) -> Solver {
    let solver = Solver::load(path).unwrap();
    let found = facts(&solver);
    for fact in fs::read_to_string(path.with_extension("txt")).unwrap().lines() {
        assert!(found.iter().any(|line| line == fact), "{path:?} has lost {fact}");
    }
    ledger::assert_same_cuts(path, &solver);
    portable::carried_over(&solver, facts);
    solver
}

/// When a scenario's sample is taken.
#[derive(Clone, Copy, PartialEq)]
enum Moment {
    /// With a model of a few cuts.
    Early,
    /// After two thirds of the run, with a metric that has been learned.
    Late,
    End,
}

impl Moment {
    fn of(scenario: &Scenario) -> &'static [Self] {
        match scenario.name {
            "convex" | "dual" | "feasible_set" | "noisy" | "kiwiel" | "hare" | "noll" => {
                &[Self::Early, Self::Late, Self::End]
            }
            "checked" | "changing" | "no_metric" | "noll_curvature" => &[Self::Early],
            _ => &[Self::Early, Self::Late],
        }
    }

    fn name(self, scenario: &Scenario) -> String {
        let suffix = match self {
            Self::Early => "",
            Self::Late => "_late",
            Self::End => "_ended",
        };
        format!("{}{suffix}", scenario.name)
    }

    fn evaluations(self, scenario: &Scenario) -> i32 {
        match self {
            Self::Early => 6,
            Self::Late => 2 * finish(scenario, &mut scenario.solver()).1 as i32 / 3,
            Self::End => i32::MAX,
        }
    }
}

/// Returns the ending, and the calls that it took.
fn finish(scenario: &Scenario, solver: &mut Solver) -> (Status, usize) {
    let before = solver.get_int("evaluations").unwrap();
    let status = scenario.finish(solver, &mut |_, _| {}).unwrap();
    (status, (solver.get_int("evaluations").unwrap() - before) as usize)
}

pub fn facts(solver: &Solver) -> Vec<String> {
    let mut facts = scenario::facts(solver);
    facts.push(format!("proved = {}", solver.get_int("proved").unwrap()));
    let primals = (0..).map_while(|k| solver.get_primal(k).ok());
    facts.extend(primals.enumerate().map(|(k, primal)| format!("primal {k} = {primal:.6?}")));
    facts
}

#[test]
#[ignore = "writes into the source tree"]
fn write_samples() {
    for scenario in scenario::all() {
        for moment in Moment::of(&scenario) {
            let (mut solver, evaluations) = (scenario.solver(), moment.evaluations(&scenario));
            let act = |solver: &mut Solver| scenario.act(solver, &mut |_, _| {}) == Ok(Status::Evaluate);
            while solver.get_int("evaluations").unwrap() < evaluations && act(&mut solver) {}
            // The request is left pending, and half answered where it can be.
            if solver.get_vector("answered").is_ok_and(|answered| answered.len() > 1) {
                act(&mut solver);
            }
            write_sample(&moment.name(&scenario), &solver, facts, |solver| finish(&scenario, solver).1);
        }
    }
}

#[test]
fn every_sample_opens_whole_and_resumes_to_the_optimum() {
    let mut total = ledger::Calls::default();
    for scenario in scenario::all() {
        for path in Moment::of(&scenario).iter().flat_map(|moment| samples_of(&moment.name(&scenario))) {
            let mut solver = open_whole(&path, facts);
            let (status, calls) = finish(&scenario, &mut solver);
            assert!(matches!(status, Status::Converged | Status::NoiseLimited), "{path:?} ends {status}");
            assert!(scenario.is_solved(&solver), "{path:?} ends at {:?}", solver.get_real("value"));
            total.add(&path, calls);
        }
    }
    total.assert_similar();
}
