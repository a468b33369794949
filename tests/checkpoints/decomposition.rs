//! The sample of a decomposition: a sum in the sparse form, with tasks outstanding and a primal mixture. Like a
//! scenario, its problem may not be changed.

use bundle::{Assignment, Solver, Status, Task};

use crate::samples::{open_whole, samples_of, write_sample};
use crate::scenario;

const NAME: &str = "decomposition";
const COMPONENTS: usize = 24;
/// Each component has so many variables, and shares the later half with the next.
const WIDTH: usize = 16;
const N: usize = COMPONENTS * WIDTH / 2;
const OUTSTANDING: usize = 3;

/// Component k is Σ |xᵢ − c| over these pairs, and its primal vector holds the signs.
fn terms(k: usize) -> impl Iterator<Item = (usize, f64)> {
    (0..WIDTH).map(move |j| ((k * WIDTH / 2 + j) % N, ((5 * k + 3 * j * j) % 7) as f64))
}

/// Each variable is best anywhere between its two centres.
fn optimum() -> f64 {
    let mut differences = [0.0; N];
    for k in 0..COMPONENTS {
        terms(k).for_each(|(i, centre)| differences[i] += if k % 2 == 0 { centre } else { -centre });
    }
    differences.iter().map(|difference| difference.abs()).sum()
}

fn answer(solver: &mut Solver, Task { function, ticket, .. }: Task, x: &[f64]) {
    let (index, gaps): (Vec<_>, Vec<_>) = terms(function).map(|(i, centre)| (i, x[i] - centre)).unzip();
    let signs: Vec<_> = gaps.iter().map(|gap| gap.signum()).collect();
    solver.select_task(ticket).unwrap();
    solver.supply_sparse(function, gaps.iter().map(|gap| gap.abs()).sum(), &index, &signs, 0.0, 0.0).unwrap();
    solver.attach_primal(&signs).unwrap();
}

/// With one worker.
fn finish(solver: &mut Solver) -> Status {
    let mut x = vec![0.0; N];
    loop {
        match solver.next_task(&mut x).unwrap() {
            Assignment::Evaluate(task) => answer(solver, task, &x),
            Assignment::Ended(status) => return status,
            other => panic!("nothing is outstanding, but the solver says {other:?}"),
        }
    }
}

fn facts(solver: &Solver) -> Vec<String> {
    let mut facts = scenario::facts(solver);
    let counts = ["tasks_answered", "tasks_outstanding"];
    facts.extend(counts.map(|name| format!("{name} = {}", solver.get_int(name).unwrap())));
    facts.extend((0..COMPONENTS).map(|k| format!("primal {k} = {:.6?}", solver.get_primal(k).unwrap())));
    facts
}

#[test]
#[ignore = "writes into the source tree"]
fn write_samples() {
    let (mut solver, mut x) = (Solver::new(&[0.0; N]).unwrap(), vec![0.0; N]);
    solver.set_int("convex", 1).unwrap();
    solver.set_int("components", COMPONENTS as i32).unwrap();
    // A rough ending leaves a mixture, and work to do.
    solver.set_real("tolerance", 0.1).unwrap();
    solver.set_real("primal_tolerance", 1.0).unwrap();
    finish(&mut solver);
    solver.set_real("tolerance", 1e-7).unwrap();
    solver.set_real("primal_tolerance", 1e-5).unwrap();
    for _ in 0..OUTSTANDING {
        assert!(matches!(solver.next_task(&mut x), Ok(Assignment::Evaluate(_))));
    }
    write_sample(NAME, &solver, facts);
}

#[test]
fn its_sample_opens_whole_and_resumes_to_both_solutions() {
    for path in samples_of(NAME) {
        let mut solver = open_whole(&path, facts);
        assert_eq!(solver.get_int("tasks_outstanding"), Ok(OUTSTANDING as i32));
        assert_eq!(finish(&mut solver), Status::Converged, "{path:?}");
        assert!((solver.get_real("value").unwrap() - optimum()).abs() <= 1e-6 * optimum(), "{path:?}");
        let mut residual = [0.0; N];
        for k in 0..COMPONENTS {
            terms(k).zip(solver.get_primal(k).unwrap()).for_each(|((i, _), sign)| residual[i] += sign);
        }
        assert!(residual.iter().all(|entry| entry.abs() <= 1e-4), "{path:?}");
    }
}
