//! Files that a release wrote, which every later one must open whole and finish.
//!
//! `cargo test --test checkpoints write_samples -- --ignored` writes this release's, into a folder named after
//! it. It leaves alone those that are there already.

use std::fs;
use std::path::{Path, PathBuf};

use bundle::{Solver, Status};

use crate::scenario::{self, facts};

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/checkpoints/samples")
}

/// What must be the same in a solver and in one that is loaded from its file, a line each.
type Facts = fn(&Solver) -> Vec<String>;

pub fn write_sample(name: &str, solver: &Solver, facts: Facts) {
    let folder = root().join(env!("CARGO_PKG_VERSION"));
    let path = folder.join(name).with_extension("bundle");
    if !path.exists() {
        fs::create_dir_all(&folder).unwrap();
        solver.save(&path).unwrap();
        fs::write(path.with_extension("txt"), facts(solver).join("\n") + "\n").unwrap();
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
    solver
}

#[test]
#[ignore = "writes into the source tree"]
fn write_samples() {
    /// Enough for a model of several cuts, and too few to finish.
    const EVALUATIONS: i32 = 6;
    for scenario in scenario::all() {
        let mut solver = scenario.solver();
        let act = |solver: &mut Solver| scenario.act(solver, &mut |_, _| {}) == Ok(Status::Evaluate);
        while solver.get_int("evaluations").unwrap() < EVALUATIONS && act(&mut solver) {}
        // The request is left pending, and half answered where it can be.
        if solver.get_vector("answered").is_ok_and(|answered| answered.len() > 1) {
            act(&mut solver);
        }
        write_sample(scenario.name, &solver, facts);
    }
}

#[test]
fn every_sample_opens_whole_and_resumes_to_the_optimum() {
    for scenario in scenario::all() {
        for path in samples_of(scenario.name) {
            let mut solver = open_whole(&path, facts);
            let status = scenario.finish(&mut solver, &mut |_, _| {}).unwrap();
            assert!(matches!(status, Status::Converged | Status::NoiseLimited), "{path:?} ends {status}");
            let value = solver.get_real("value").unwrap();
            let close = |optimum: f64| (value - optimum).abs() <= 1e-3 * (1.0 + optimum.abs());
            assert!(scenario.optimum.is_none_or(close), "{path:?} ends at {value}");
        }
    }
}
