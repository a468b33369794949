//! The Lagrangian bound of a generalised assignment problem, with subproblems solved only as well as needed.
//!
//! Each job must go to one machine, at least cost, within the machines' capacities. With a price on each
//! job, that falls apart into a knapsack problem for each machine. Branch and bound solves each only to its
//! share of the accuracy or of the cutoff, and takes up the same tree if the solver asks for the point again.

#[path = "../common/mod.rs"]
mod common;
mod knapsack;

use bundle::{Result, Solver, Status};
use common::Outcome;
use knapsack::{Item, Knapsack};
use testbed::Random;

const JOBS: usize = 60;
const MACHINES: usize = 4;
const TOLERANCE: f64 = 1e-6;
/// The gaps that all knapsacks are searched to in turn, in shares of the accuracy. Good packings come long before the
/// proof, so an early pass often has the point rejected.
const PASSES: [f64; 6] = [1024.0, 256.0, 64.0, 16.0, 4.0, 1.0];

/// The cost and the weight of each job on one machine, and its capacity.
struct Machine {
    jobs: Vec<(f64, f64)>,
    capacity: f64,
}

impl Machine {
    /// Light jobs cost more, which makes the knapsacks hard.
    fn new(random: &mut Random) -> Self {
        let mut job = || {
            let weight = random.uniform(1.0, 100.0);
            (111.0 - weight + random.uniform(-10.0, 10.0), weight)
        };
        let jobs: Vec<_> = (0..JOBS).map(|_| job()).collect();
        Self { capacity: 0.8 * jobs.iter().map(|job| job.1).sum::<f64>() / MACHINES as f64, jobs }
    }

    fn knapsack(&self, prices: &[f64]) -> Knapsack {
        let item = |(job, &(cost, weight))| Item { job, profit: prices[job] - cost, weight };
        Knapsack::new(self.jobs.iter().enumerate().map(item).collect(), self.capacity)
    }
}

/// Minimises the negated dual: the machines' profits, less the sum of the prices.
fn solve(machines: &[Machine; MACHINES], on_demand: bool) -> Result<Outcome> {
    let (mut prices, mut knapsacks, mut work) = (vec![0.0; JOBS], Vec::new(), 0);
    let mut solver = Solver::new(&prices)?;
    solver.set_int("convex", 1)?;
    solver.set_int("components", MACHINES as i32)?;
    solver.set_linear_term(Some(&[-1.0; JOBS]))?;
    solver.set_string("error_model", "lower")?;
    solver.set_int("controllable_accuracy", on_demand.into())?;
    solver.set_real("tolerance", TOLERANCE)?;
    while solver.step(&mut prices)? == Status::Evaluate {
        if solver.get_int("repeated_point")? == 0 {
            knapsacks = machines.iter().map(|machine| machine.knapsack(&prices)).collect();
        }
        for slack in PASSES {
            for (k, knapsack) in knapsacks.iter_mut().enumerate() {
                work += knapsack.search(slack * solver.component_accuracy(k)?, solver.component_cutoff(k)?);
            }
            if knapsacks.iter().map(Knapsack::profit).sum::<f64>() >= solver.cutoff() {
                break;
            }
        }
        for (k, knapsack) in knapsacks.iter().enumerate() {
            let taken: Vec<f64> = (0..JOBS).map(|job| knapsack.takes(job).into()).collect();
            solver.supply_component(k, knapsack.profit(), &taken, knapsack.gap(), 0.0)?;
        }
    }
    let exact_profit = |machine: &Machine| {
        let mut knapsack = machine.knapsack(&prices);
        knapsack.search(0.0, f64::INFINITY);
        knapsack.profit()
    };
    let value = machines.iter().map(exact_profit).sum::<f64>() - prices.iter().sum::<f64>();
    Ok(Outcome { status: solver.step(&mut prices)?, value, calls: solver.get_int("evaluations")?, work })
}

fn main() -> Result<()> {
    common::compare(|random| std::array::from_fn(|_| Machine::new(random)), solve, TOLERANCE, 0.7)
}
