//! Sparse sums and many rows, at one size and at ten times that.

use std::time::Instant;

use bundle::{Result, Solver, Status};
use testbed::sparse::{Entries, Network, Simplices};

use crate::process;

/// The first argument of a case's process.
pub const CHILD: &str = "sparse-case";
const FAMILIES: [&str; 2] = ["network", "simplices"];
/// Each is compared with ten times itself. The first may fit a large cache, which then adds to the growth.
const SIZES: [usize; 2] = [1, 2];
const ROUNDS: usize = 60;
/// The cases that are compared take so many turns, so that they meet the same other work on the machine.
const REPEATS: usize = 7;

/// Runs the rounds, and returns the seconds of one outside `evaluate`, whose answers `supply` passes on.
fn time<T>(
    solver: &mut Solver,
    answers: &mut T,
    evaluate: impl Fn(&[f64], &mut T),
    supply: impl Fn(&mut Solver, &T) -> Result<()>,
) -> Result<f64> {
    let (mut x, start, mut outside) = (vec![0.0; solver.dimension()], Instant::now(), 0.0);
    solver.set_int("max_evaluations", ROUNDS as i32)?;
    while solver.step(&mut x)? == Status::Evaluate {
        let left = Instant::now();
        evaluate(&x, answers);
        outside += left.elapsed().as_secs_f64();
        supply(solver, answers)?;
    }
    Ok((start.elapsed().as_secs_f64() - outside) / f64::from(solver.get_int("evaluations")?))
}

fn solver_for(n: usize, threads: usize) -> Result<Solver> {
    let mut solver = Solver::new(&vec![0.0; n])?;
    solver.set_int("convex", 1)?;
    solver.set_int("threads", threads as i32)?;
    Ok(solver)
}

fn network(size: usize, threads: usize) -> Result<(Solver, f64)> {
    let network = Network::new(60 * size, 600 * size, 200, 1);
    let mut solver = solver_for(network.dimension(), threads)?;
    solver.set_int("components", network.arcs.len() as i32)?;
    solver.set_linear_term(Some(&network.linear_term))?;
    let evaluate = |x: &[f64], answers: &mut Vec<Entries>| {
        let solution = &mut Vec::new();
        answers.iter_mut().enumerate().for_each(|(arc, answer)| network.evaluate(arc, x, answer, solution));
    };
    let supply = |solver: &mut Solver, answers: &Vec<Entries>| {
        answers.iter().enumerate().try_for_each(|(arc, Entries { value, index, slopes })| {
            solver.supply_sparse(arc, *value, index, slopes, 0.0, 0.0)
        })
    };
    let seconds = time(&mut solver, &mut vec![Entries::default(); network.arcs.len()], evaluate, supply)?;
    Ok((solver, seconds))
}

pub fn add_simplices(solver: &mut Solver, problem: &Simplices) -> Result<()> {
    solver.set_bounds(Some(&vec![0.0; problem.dimension()]), None)?;
    problem.rows().try_for_each(|row| solver.add_linear_constraint(&row, &[1.0; Simplices::WIDTH], 1.0, 1.0))
}

fn simplices(size: usize, threads: usize) -> Result<(Solver, f64)> {
    let problem = Simplices::new(3000 * size, 1);
    let n = problem.dimension();
    let mut solver = solver_for(n, threads)?;
    add_simplices(&mut solver, &problem)?;
    let evaluate = |x: &[f64], (f, g): &mut (f64, Vec<f64>)| {
        *f = 0.0;
        for (i, (&x, g)) in x.iter().zip(g).enumerate() {
            let (value, slope) = problem.term(i, x);
            (*f, *g) = (*f + value, slope);
        }
    };
    let seconds = time(&mut solver, &mut (0.0, vec![0.0; n]), evaluate, |solver, (f, g)| {
        solver.supply(*f, g, 0.0, 0.0)
    })?;
    Ok((solver, seconds))
}

/// Takes the family, the size and the threads. Prints n, the seconds of a round, the peak bytes and the last value.
pub fn measure_one(arguments: &[String]) -> Result<()> {
    let [family, size, threads] = process::numbers(arguments);
    let (solver, seconds) = [network, simplices][family](size, threads)?;
    let peak = process::peak_bytes();
    println!("{} {seconds} {peak} {}", solver.dimension(), solver.get_real("value")?);
    Ok(())
}

/// The runs of one case, the quickest first.
struct Runs([[f64; 4]; REPEATS]);

impl Runs {
    fn in_turns<const CASES: usize>(cases: [[usize; 3]; CASES]) -> [Self; CASES] {
        let turns = [(); REPEATS].map(|()| cases.map(|arguments| process::figures::<4>(CHILD, &arguments)));
        std::array::from_fn(|case| {
            let mut runs = turns.map(|turn| turn[case]);
            runs.sort_by(|a, b| a[1].total_cmp(&b[1]));
            Self(runs)
        })
    }

    fn median(&self) -> [f64; 4] {
        self.0[REPEATS / 2]
    }

    fn time_over(&self, other: &Self) -> String {
        format!(
            "{:.2}x (quickest {:.2}x)",
            self.median()[1] / other.median()[1],
            self.0[0][1] / other.0[0][1]
        )
    }
}

pub fn run() {
    println!(
        "\n{:12}{:>9}{:>9}{:>11}{:>11}",
        format!("{ROUNDS} rounds"),
        "n",
        "threads",
        "round, ms",
        "peak, MiB"
    );
    for (family, name) in FAMILIES.iter().enumerate() {
        for size in SIZES {
            let cases = [[family, size, 1], [family, 10 * size, 1], [family, 10 * size, 2]];
            let runs = Runs::in_turns(cases);
            for ([.., threads], [n, seconds, peak, _]) in cases.into_iter().zip(runs.iter().map(Runs::median))
            {
                let (milliseconds, mebibytes) = (1e3 * seconds, peak / f64::from(1 << 20));
                println!("{name:12}{n:>9}{threads:>9}{milliseconds:>11.1}{mebibytes:>11.0}");
            }
            let [small, large, threaded] = &runs;
            let same = if large.median()[3] == threaded.median()[3] { "the same" } else { "ANOTHER" };
            println!(
                "tenfold n: round {}, peak memory {:.1}x; two threads take {} the time, and reach {same} value",
                large.time_over(small),
                large.median()[2] / small.median()[2],
                threaded.time_over(large)
            );
        }
    }
}
