//! Section 6 of Hintermüller (2001): Tables 2 to 6, on the eight problems whose data is public.

use bundle::{Result, UNKNOWN_BOUND};
use testbed::vector::{along, dot};
use testbed::{Problem, Random, Reply, classic};

use crate::run::{Options, Outcome, mean, run, solver_for};
use crate::table::Table;

/// Runs of each problem where the oracle is random. The paper reports one.
const SEEDS: u64 = 10;

/// Each table's number and ε.
const TABLES: [(usize, f64); 5] = [(2, 0.0), (3, 0.0), (4, 1e-5), (5, 0.01), (6, 0.1)];

/// A problem, its J_max, and the paper's calls in each table.
type Entry = (fn() -> Problem, i32, [u32; 5]);

const PROBLEMS: [Entry; 8] = [
    (classic::cb2, 5, [28, 28, 32, 32, 34]),
    (classic::cb3, 5, [22, 22, 33, 32, 32]),
    (classic::ql, 5, [36, 36, 70, 59, 23]),
    (classic::mifflin1, 10, [57, 67, 59, 58, 44]),
    (classic::mifflin2, 10, [32, 52, 24, 22, 24]),
    (classic::rosen_suzuki, 10, [68, 68, 98, 68, 91]),
    (classic::shor, 10, [54, 54, 135, 128, 125]),
    (classic::maxq, 100, [156, 171, 329, 267, 184]),
];

const AS_PUBLISHED: Options = &[("method", "hintermuller"), ("confirm_stop", "0")];
const DOUBLING: Options =
    &[("method", "hintermuller"), ("confirm_stop", "0"), ("hintermuller_doubling", "1")];
const ADAPTIVE: Options = &[];

/// The paper's oracle mixes the subgradient with one from a random point whose linearization error is at
/// most ε, and keeps the radius of its search such that this error is not much smaller.
fn blurred(problem: &Problem, epsilon: f64, seed: u64) -> impl FnMut(&[f64], &mut [f64]) -> Reply {
    let (mut random, mut radius) = (Random::new(seed), 1.0);
    move |x, g| {
        let value = problem.evaluate(x, g);
        if epsilon == 0.0 || !value.is_finite() {
            return Reply { value, value_error: 0.0, subgradient_error: 0.0 };
        }
        let mut other = g.to_vec();
        loop {
            let length = radius * random.uniform(0.0, 1.0).powf(1.0 / x.len() as f64);
            let near = along(x, length, &random.direction(x.len()));
            let error = value - problem.evaluate(&near, &mut other) - dot(&other, &along(x, -1.0, &near));
            if error <= epsilon {
                radius *= if error < 0.1 * epsilon { 2.0 } else { 1.0 };
                break;
            }
            radius /= 2.0;
        }
        let share = random.uniform(0.0, 1.0);
        g.iter_mut().zip(other).for_each(|(g, other)| *g = share * *g + (1.0 - share) * other);
        Reply { value, value_error: 0.0, subgradient_error: UNKNOWN_BOUND }
    }
}

fn solve(&(make, most_cuts, _): &Entry, table: usize, options: Options, seed: u64) -> Result<Outcome> {
    let (problem, (number, epsilon)) = (make(), TABLES[table]);
    let mut solver = solver_for(&problem, options)?;
    if options == ADAPTIVE {
        // The paper's tolerance is absolute.
        solver.set_real("tolerance", 1e-6 / (1.0 + problem.optimum.unwrap_or(0.0).abs()))?;
    } else {
        solver.set_int("bundle_size", most_cuts)?;
        solver.set_int("hintermuller_fall_back", (number != 3).into())?;
    }
    run(&mut solver, &problem, blurred(&problem, epsilon, seed))
}

/// The mean calls and the largest gap over the seeds.
fn repeat(entry: &Entry, table: usize, options: Options) -> Result<(f64, f64)> {
    let seeds = if TABLES[table].1 == 0.0 { 1 } else { SEEDS };
    let runs = (0..seeds).map(|seed| solve(entry, table, options, seed)).collect::<Result<Vec<_>>>()?;
    Ok((mean(runs.iter().map(|run| run.calls as f64)), runs.iter().map(|run| run.gap).fold(0.0, f64::max)))
}

pub fn by_table() -> Result<Table> {
    let headings =
        ["table", "ε", "paper", "ours", "worst gap", "doubling", "worst gap", "adaptive", "worst gap"];
    let mut totals = Table::new("Hintermüller: calls on all eight problems", &headings);
    for (table, (number, epsilon)) in TABLES.into_iter().enumerate() {
        let theirs: u32 = PROBLEMS.iter().map(|entry| entry.2[table]).sum();
        let mut row = vec![number.to_string(), epsilon.to_string(), theirs.to_string()];
        for options in [AS_PUBLISHED, DOUBLING, ADAPTIVE] {
            let results =
                PROBLEMS.iter().map(|entry| repeat(entry, table, options)).collect::<Result<Vec<_>>>()?;
            let (calls, gap) = results.iter().fold((0.0, 0.0), |sum, one| (sum.0 + one.0, one.1.max(sum.1)));
            row.extend([format!("{calls:.0} ({:.2}×)", calls / f64::from(theirs)), format!("{gap:.1e}")]);
        }
        totals.push(row);
    }
    Ok(totals)
}

pub fn by_problem() -> Result<Table> {
    let headings = ["problem", "table 2", "table 3", "table 4", "table 5", "table 6"];
    let mut calls =
        Table::new("Hintermüller: calls by problem, paper / ours / doubling / adaptive", &headings);
    for entry in &PROBLEMS {
        let mut row = vec![entry.0().name];
        for (table, theirs) in entry.2.into_iter().enumerate() {
            let mut cell = theirs.to_string();
            for options in [AS_PUBLISHED, DOUBLING, ADAPTIVE] {
                cell += &format!(" / {:.0}", repeat(entry, table, options)?.0);
            }
            row.push(cell);
        }
        calls.push(row);
    }
    Ok(calls)
}

#[test]
fn every_run_of_a_sample_ends_within_epsilon() -> Result<()> {
    for (table, (_, epsilon)) in TABLES.into_iter().enumerate() {
        for (entry, options) in PROBLEMS.iter().flat_map(|entry| [(entry, AS_PUBLISHED), (entry, ADAPTIVE)]) {
            let Outcome { calls, gap } = solve(entry, table, options, 0)?;
            assert!(
                gap <= epsilon + 1e-5 && calls < 2000,
                "{:?} {epsilon} {options:?}: {gap} {calls}",
                entry.0()
            );
        }
    }
    Ok(())
}

/// On the other two the inner iteration settles on too short a step.
#[test]
fn six_exact_problems_take_about_the_papers_calls() -> Result<()> {
    let (mut ours, mut theirs) = (0, 0);
    for entry in PROBLEMS.iter().filter(|entry| !["mifflin1", "maxq"].contains(&&*entry.0().name)) {
        (ours, theirs) = (ours + solve(entry, 0, AS_PUBLISHED, 0)?.calls, theirs + entry.2[0] as usize);
    }
    assert!(2 * ours <= 3 * theirs, "{ours} against {theirs}");
    Ok(())
}

#[test]
fn doubling_matches_tables_2_and_3() -> Result<()> {
    for table in 0..2 {
        let (mut ours, mut theirs) = (0.0, 0.0);
        for entry in &PROBLEMS {
            let (calls, gap) = repeat(entry, table, DOUBLING)?;
            assert!(gap <= 1e-5, "{:?}: {gap}", entry.0());
            (ours, theirs) = (ours + calls, theirs + f64::from(entry.2[table]));
        }
        assert!((0.8..1.2).contains(&(ours / theirs)), "{ours} against {theirs}");
    }
    Ok(())
}
