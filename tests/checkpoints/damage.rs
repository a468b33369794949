//! Files that are damaged, newer, or forged under a right checksum.

use std::collections::BTreeMap;
use std::{fs, panic};

use bundle::{ErrorKind, Solver};

use crate::samples::samples_of;
use crate::scenario::{self, Scenario};
use crate::tree::{Node, REAL, VERSION, from_another_release};

fn after(calls: usize, scenario: &Scenario) -> Solver {
    let mut solver = scenario.solver();
    for _ in 0..calls {
        scenario.act(&mut solver, &mut |_, _| {}).unwrap();
    }
    solver
}

#[test]
fn each_kind_of_bad_file_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.bundle");
    let solver = after(18, &scenario::all()[0]);
    let good = solver.save_memory().unwrap();
    assert_eq!(Node::of_file(&good).to_file(VERSION), good);
    let mut flipped = good.clone();
    flipped[good.len() / 2] ^= 1;
    let cases = [
        (Vec::new(), "it is empty"),
        (b"tolerance = 1e-8\n".to_vec(), "not a Bundle checkpoint"),
        (good[..good.len() - 1].to_vec(), "it is truncated"),
        (flipped, "it is damaged"),
        (Node::of_file(&good).to_file(1000), "use a newer Bundle"),
    ];
    for (bytes, cause) in cases {
        fs::write(&path, &bytes).unwrap();
        for error in [Solver::load(&path).unwrap_err(), Solver::load_memory(&bytes).unwrap_err()] {
            assert!(error.kind() == ErrorKind::Checkpoint && error.message().contains(cause), "{error}");
        }
    }
    for nowhere in [folder.path(), &folder.path().join("no/such/folder")] {
        assert_eq!(solver.save(nowhere).unwrap_err().kind(), ErrorKind::File);
    }
}

/// The loop that resumes a run takes `File` for "none yet", and goes on to save over the path.
#[cfg(unix)]
#[test]
fn only_a_missing_checkpoint_is_a_file_error() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    let refusal = |name: &str| Solver::load(at(name)).unwrap_err().kind();
    symlink("run", at("link")).unwrap();
    symlink("loop", at("loop")).unwrap();
    assert_eq!(["run", "link", "no/such/folder"].map(refusal), [ErrorKind::File; 3]);
    assert_eq!([".", "loop"].map(refusal), [ErrorKind::Checkpoint; 2]);

    Solver::new(&[1.0]).unwrap().save(at("run")).unwrap();
    fs::set_permissions(at("run"), fs::Permissions::from_mode(0o200)).unwrap();
    // A superuser reads it all the same.
    if fs::read(at("run")).is_err() {
        assert_eq!(refusal("run"), ErrorKind::Checkpoint);
    }
}

/// Wrong sizes, indices, options and numbers, each of the right type.
fn variants(node: &Node) -> Vec<Node> {
    fn resized<T: Clone>(items: &[T]) -> [Vec<T>; 3] {
        let shorter = &items[..items.len().saturating_sub(1)];
        [Vec::new(), shorter.to_vec(), items.iter().chain(items.last()).cloned().collect()]
    }
    match node {
        Node::Nothing => vec![Node::Word(1, 1000)],
        Node::Word(REAL, _) => [f64::NAN, -1.0].map(|real| Node::Word(REAL, real.to_bits())).into(),
        Node::Word(tag, number) => {
            [0, number.wrapping_add(1), 1 << 40, u64::MAX].map(|number| Node::Word(*tag, number)).into()
        }
        Node::Text(text) if text.first().is_some_and(u8::is_ascii_lowercase) => {
            vec![Node::Text(b"noll".into())]
        }
        Node::Text(_) => ["1", "2"].map(|text| Node::Text(text.into())).into(),
        Node::Reals(reals) => resized(reals)
            .into_iter()
            .chain([vec![f64::NAN.to_bits(); reals.len().max(1)]])
            .map(Node::Reals)
            .collect(),
        Node::List(items) => resized(items).map(Node::List).into(),
        Node::Record(_) => vec![Node::Nothing],
    }
}

/// Goes on for a while without knowing the problem, which the file may have changed.
fn exercise(mut solver: Solver) {
    for _ in 0..4 {
        let mut x = vec![0.0; solver.dimension()];
        let _ = solver.step(&mut x);
        let functions = solver.get_vector("answered").map_or(0, |answered| answered.len());
        let (index, signs): (Vec<_>, Vec<_>) = x.iter().map(|x| x.signum()).enumerate().unzip();
        for function in 0..functions {
            let _ = solver.supply_sparse(function, x.iter().map(|x| x.abs()).sum(), &index, &signs, 0.0, 0.0);
            let _ = solver.get_primal(function);
        }
        let _ =
            (solver.get_real("lower_bound"), solver.get_vector("bound_multipliers"), solver.cuts().count());
    }
}

fn assert_refused_or_harmless(files: impl Iterator<Item = (&'static str, Vec<u8>)>, version: u32) {
    let (mut refused, mut panics) = (0, BTreeMap::new());
    for (name, file) in files {
        for (path, forged) in Node::of_file(&file).forgeries(variants) {
            match panic::catch_unwind(|| Solver::load_memory(&forged.to_file(version)).map(exercise)) {
                Ok(outcome) => refused += usize::from(outcome.is_err()),
                Err(_) => drop(panics.entry(path).or_insert(name)),
            }
        }
    }
    assert!(refused > 500, "only {refused} forgeries were refused");
    assert!(panics.is_empty(), "these fields need a check on loading: {panics:#?}");
}

/// Waiting changes, the checker's sweep and a half-given answer are there only at some moments.
fn checkpoints() -> impl Iterator<Item = (&'static str, Vec<u8>)> {
    scenario::all().into_iter().flat_map(|scenario| {
        let moments: &[usize] = match scenario.name {
            "feasible_set" => &[0, 18],
            "checked" | "dual" => &[6, 18],
            _ => &[18],
        };
        moments.iter().map(move |&calls| (scenario.name, after(calls, &scenario).save_memory().unwrap()))
    })
}

#[test]
fn a_forged_file_is_refused_or_harmless() {
    assert_refused_or_harmless(checkpoints(), VERSION);
}

#[test]
fn so_is_a_forged_file_of_another_release() {
    let chosen = checkpoints()
        .filter(|(name, _)| ["constraints", "feasible_set", "kiwiel", "hare", "noll"].contains(name));
    assert_refused_or_harmless(chosen.map(|(name, file)| (name, from_another_release(&file))), VERSION);
}

#[test]
fn so_is_a_forged_file_of_format_1() {
    let files = ["hare"]
        .into_iter()
        .flat_map(|name| samples_of(name).into_iter().map(move |path| (name, fs::read(path).unwrap())));
    assert_refused_or_harmless(files.filter(|(_, file)| file[8] == 1), 1);
}
