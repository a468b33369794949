//! The memory that a run adds to its process, over `memory_limit`, for each kind of problem.

use bundle::{Result, Solver, Status};
use testbed::sparse::{Entries, Network, Simplices};

use crate::process;
use crate::scale::oracle;
use crate::sparse::add_simplices;

/// The first argument of a case's process.
pub const CHILD: &str = "memory-case";
const KINDS: [&str; 9] = [
    "one function",
    "bounds",
    "ball",
    "rows",
    "constraints",
    "dense sum",
    "primal vectors",
    "simplices",
    "network",
];
/// In mebibytes.
const LIMITS: [usize; 3] = [8, 16, 64];
const N: usize = 12_000;
/// Enough to fill a metric. The network has none, and its last rounds are slow with little memory.
const ROUNDS: i32 = 250;
const NETWORK_ROUNDS: i32 = 80;
/// So many rows, constraints or components.
const FEW: usize = 12;

fn prepare(solver: &mut Solver, kind: &str, network: &Network, ones: &[f64]) -> Result<()> {
    match kind {
        "bounds" => solver.set_bounds(None, Some(ones)),
        "ball" => solver.set_ball(None, 50.0),
        "rows" => (0..FEW).try_for_each(|k| {
            let index = Vec::from_iter((k..N).step_by(FEW));
            solver.add_linear_constraint(&index, &ones[..index.len()], 0.0, 0.0)
        }),
        "constraints" => solver.set_int("constraints", FEW as i32),
        "dense sum" => solver.set_int("components", FEW as i32),
        "simplices" => add_simplices(solver, &Simplices::new(N / Simplices::WIDTH, 1)),
        "network" => {
            solver.set_int("components", network.arcs.len() as i32)?;
            solver.set_linear_term(Some(&network.linear_term))
        }
        _ => Ok(()),
    }
}

fn answer(solver: &mut Solver, kind: &str, network: &Network, x: &mut [f64], g: &mut [f64]) -> Result<()> {
    if kind == "network" {
        let (mut entries, mut solution) = (Entries::default(), Vec::new());
        return (0..network.arcs.len()).try_for_each(|arc| {
            network.evaluate(arc, x, &mut entries, &mut solution);
            solver.supply_sparse(arc, entries.value, &entries.index, &entries.slopes, 0.0, 0.0)?;
            solver.attach_primal(&solution)
        });
    }
    for k in 0..solver.get_int("components")? as usize {
        solver.supply_component(k, oracle(x, g), g, 0.0, 0.0)?;
        x.iter_mut().for_each(|x| *x += 0.01);
    }
    for k in 0..solver.get_int("constraints")? as usize {
        x.iter_mut().for_each(|x| *x += 0.01);
        solver.supply_constraint(k, oracle(x, g) - 0.4 * N as f64, g, 0.0, 0.0)?;
    }
    if kind == "primal vectors" { solver.attach_primal(g) } else { Ok(()) }
}

/// Takes the kind and the limit. Prints the bytes that the run has added at its peak, and whether it warned.
pub fn measure_one(arguments: &[String]) -> Result<()> {
    let [kind, limit] = process::numbers(arguments);
    let (kind, network) = (KINDS[kind], Network::new(60, 600, N / 60, 1));
    let (mut x, mut g) = (vec![0.5; N], vec![1.0; N]);
    let rounds = if kind == "network" { NETWORK_ROUNDS } else { ROUNDS };
    let before = process::bytes("RssAnon");
    let mut solver = Solver::new(&x)?;
    for (name, value) in [("convex", 1), ("max_evaluations", rounds), ("memory_limit", limit as i32)] {
        solver.set_int(name, value)?;
    }
    prepare(&mut solver, kind, &network, &g)?;
    while solver.step(&mut x)? == Status::Evaluate {
        answer(&mut solver, kind, &network, &mut x, &mut g)?;
    }
    let warned = solver.get_string("warning")?.contains("memory_limit");
    // The program's own code is not the run's.
    println!("{} {}", process::peak_bytes() - process::bytes("RssFile") - before, u8::from(warned));
    Ok(())
}

pub fn run() {
    let heads = LIMITS.map(|limit| format!("{limit:>8} MiB")).concat();
    println!("\n{:24}{heads}", format!("peak / limit, n = {N}"));
    for (kind, name) in KINDS.iter().enumerate() {
        let ratios = LIMITS.map(|limit| {
            let [peak, warned] = process::figures(CHILD, &[kind, limit]);
            format!("{:>11.2}{}", peak / (limit << 20) as f64, if warned > 0.0 { '*' } else { ' ' })
        });
        println!("{name:25}{}", ratios.concat());
    }
    println!("* The run warned that the limit is too low.");
}
