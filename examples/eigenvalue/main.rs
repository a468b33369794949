//! The eigenvalue bound on the maximum cut of a graph, with Lanczos's method stopped early.
//!
//! For the Laplacian L and any y, no cut is larger than n λmax(L/4 − Diag y) + Σ yᵢ. Every unit vector gives a cut
//! of that function, so Lanczos's method may stop at the accuracy or the cutoff that the solver names, and go on
//! with the same basis if the solver asks for the point again.

#[path = "../common/mod.rs"]
mod common;
mod lanczos;

use std::collections::VecDeque;

use bundle::{Result, Solver, Status, UNKNOWN_BOUND};
use common::Outcome;
use lanczos::Lanczos;
use testbed::Random;
use testbed::vector::{add_multiple, scaled};

const NODES: usize = 100;
const EDGES: usize = 300;
const TOLERANCE: f64 = 1e-4;
/// The residual of an eigenvalue that counts as exact.
const FINEST: f64 = 1e-9;
/// The eigenvectors that a start is mixed from.
const RECENT: usize = 10;

type Graph = [(usize, usize); EDGES];

/// Runs Lanczos's method until the residual is at most `accuracy` or the value above `cutoff`. Returns the products.
fn improve(lanczos: &mut Lanczos, graph: &Graph, y: &[f64], accuracy: f64, cutoff: f64) -> usize {
    let multiply = |v: &[f64]| {
        let mut product: Vec<f64> = v.iter().zip(y).map(|(v, y)| -v * y).collect();
        for &(i, j) in graph {
            product[i] += (v[i] - v[j]) / 4.0;
            product[j] += (v[j] - v[i]) / 4.0;
        }
        product
    };
    let mut products = 0;
    while lanczos.residual() > accuracy.max(FINEST) && lanczos.value <= cutoff {
        lanczos.step(multiply);
        products += 1;
    }
    products
}

/// Near the optimum the largest eigenvalue is multiple, and the recent eigenvectors span its space. A little noise
/// gives every other one a chance.
fn warm_start(recent: &VecDeque<Vec<f64>>, random: &mut Random) -> Vec<f64> {
    let mut start = scaled(0.03, &random.direction(NODES));
    recent.iter().for_each(|vector| add_multiple(&mut start, random.normal(), vector));
    start
}

fn solve(graph: &Graph, on_demand: bool) -> Result<Outcome> {
    let (n, mut y, mut random, mut work) = (NODES as f64, vec![0.0; NODES], Random::new(0), 0);
    let mut lanczos = Lanczos::new(random.normals(NODES));
    let mut solver = Solver::new(&y)?;
    solver.set_int("convex", 1)?;
    solver.set_linear_term(Some(&[1.0; NODES]))?;
    solver.set_string("error_model", "lower")?;
    solver.set_int("controllable_accuracy", on_demand.into())?;
    solver.set_real("tolerance", TOLERANCE)?;
    let mut recent = VecDeque::new();
    while solver.step(&mut y)? == Status::Evaluate {
        if solver.get_int("repeated_point")? == 1 {
            recent.pop_front();
        } else {
            lanczos = Lanczos::new(warm_start(&recent, &mut random));
        }
        let cutoff = if on_demand { solver.cutoff() / n } else { f64::INFINITY };
        work += improve(&mut lanczos, graph, &y, solver.requested_accuracy() / n, cutoff);
        let top = lanczos.vector();
        let g: Vec<f64> = top.iter().map(|v| -n * v * v).collect();
        // A residual bounds the distance to some eigenvalue, which early on need not be the largest.
        solver.supply(n * lanczos.value, &g, if on_demand { UNKNOWN_BOUND } else { 0.0 }, 0.0)?;
        recent.push_front(top);
        recent.truncate(RECENT);
    }
    let mut exact = Lanczos::new(random.normals(NODES));
    improve(&mut exact, graph, &y, 0.0, f64::INFINITY);
    let value = n * exact.value + y.iter().sum::<f64>();
    Ok(Outcome { status: solver.step(&mut y)?, value, calls: solver.get_int("evaluations")?, work })
}

fn main() -> Result<()> {
    let graph = |random: &mut Random| std::array::from_fn(|_| (random.index(NODES), random.index(NODES)));
    common::compare(graph, solve, TOLERANCE, 0.5)
}
