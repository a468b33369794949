//! The same problems with known terms. The oracle's function gives up the terms' tangent at the planted point, which so
//! stays optimal.

use bundle::{Solver, Status};
use testbed::Random;
use testbed::vector::{dot, scaled};

use crate::planted::Planted;
use crate::traits::{Chance, Errors, Traits, Truth};
use crate::{drive, number};

const RUNS: u64 = 1000;
/// The share of the runs that may end `stalled` or at a limit, and of the successes with a definite term that may lack a proof.
const MOST_UNDECIDED: f64 = 0.02;
const MOST_UNPROVED: f64 = 0.05;

/// In the caller's units.
#[derive(Default)]
pub struct Terms {
    /// Q's lower triangle, with entries that are to be added up.
    entries: Vec<(usize, usize, f64)>,
    weight: Vec<f64>,
    centre: Vec<f64>,
}

impl Terms {
    fn slope(&self, x: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; x.len()];
        for &(i, j, value) in &self.entries {
            product[i] += value * x[j];
            product[j] += value * x[i] * f64::from(i != j);
        }
        product
    }

    pub fn value(&self, x: &[f64]) -> f64 {
        let kinks = self
            .weight
            .iter()
            .zip(&self.centre)
            .zip(x)
            .map(|((weight, centre), x)| weight * (x - centre).abs());
        0.5 * dot(x, &self.slope(x)) + kinks.sum::<f64>()
    }

    pub fn give(&self, solver: &mut Solver, sign: f64) {
        let (row, column): (Vec<_>, Vec<_>) = self.entries.iter().map(|entry| (entry.0, entry.1)).unzip();
        solver
            .set_quadratic_term(
                &row,
                &column,
                &Vec::from_iter(self.entries.iter().map(|entry| sign * entry.2)),
            )
            .unwrap();
        if !self.weight.is_empty() {
            solver.set_absolute_term(Some(&scaled(sign, &self.weight)), Some(&self.centre)).unwrap();
        }
    }
}

/// Returns whether Q is definite.
fn plant(planted: &mut Planted, random: &mut Random) -> bool {
    let Planted { units, minimizer, functions, terms, .. } = planted;
    let (n, factor, kind) = (units.len(), functions[0].factor, random.index(5));
    let (size, is_definite) = (factor * random.power(-3.0, 1.0), kind < 2);
    for i in (0..n).filter(|_| kind < 3) {
        let share = if is_definite || random.chance(0.5) { random.power(-2.0, 0.0) } else { 0.0 };
        terms.entries.push((i, i, size * share / units[i].powi(2)));
    }
    for _ in 0..if kind % 2 == 1 { 1 + random.index(n) } else { 0 } {
        let first = random.index(n);
        let row: Vec<_> = (first..n.min(first + 6)).map(|i| (i, random.normal() / units[i])).collect();
        for (k, &(i, a)) in row.iter().enumerate() {
            terms.entries.extend(row[..=k].iter().map(|&(j, b)| (i, j, size * a * b)));
        }
    }
    let mut slope = terms.slope(minimizer);
    for i in 0..if kind == 4 || random.chance(0.4) { n } else { 0 } {
        let (weight, side) =
            (factor * random.power(-2.0, 0.5) / units[i], random.pick(&[0.0, 0.0, 1.0, -1.0]));
        terms.weight.push(weight);
        terms.centre.push(minimizer[i] - side * units[i] * random.power(-3.0, 0.0));
        slope[i] += weight * if side == 0.0 { random.uniform(-1.0, 1.0) } else { side };
    }
    for (i, slope) in slope.iter().enumerate() {
        let owner = functions.iter_mut().find(|function| function.support.contains(&i)).unwrap();
        owner.linear[i] -= slope * units[i] / owner.factor;
    }
    functions[0].constant -= terms.value(minimizer) / factor;
    is_definite
}

#[test]
fn every_status_and_bound_is_true_with_known_terms() {
    let single = number("BUNDLE_SEED");
    let first = single.or(number("BUNDLE_FIRST")).unwrap_or(0);
    let (mut runs, mut undecided, mut provable, mut unproved, mut faults) = (0, 0, 0, 0, Vec::new());
    for seed in first..first + single.map_or(number("BUNDLE_RUNS").unwrap_or(RUNS), |_| 1) {
        let traits = Traits::draw(seed);
        if traits.method != "adaptive" || traits.truth == Truth::Unbounded {
            continue;
        }
        let mut planted = Planted::new(&traits);
        let is_definite = plant(&mut planted, &mut Random::new(seed ^ 0x27d4_eb2f));
        let outcome = drive::run_with(&traits, &planted, single.is_some(), |_, _, _, _| {});
        let is_provable = is_definite
            && traits.convex
            && traits.errors == Errors::Exact
            && outcome.status == Status::Converged;
        if !outcome.faults.is_empty() || outcome.is_undecided() || (is_provable && !outcome.proved) {
            println!("seed {seed}: {outcome}; {traits}");
        }
        (runs, undecided) = (runs + 1, undecided + u32::from(outcome.is_undecided()));
        (provable, unproved) =
            (provable + u32::from(is_provable), unproved + u32::from(is_provable && !outcome.proved));
        faults.extend(outcome.faults.first().map(|fault| (seed, fault.clone())));
    }
    println!("{} false; {undecided} of {runs} undecided; {unproved} of {provable} unproved", faults.len());
    assert!(faults.is_empty(), "{faults:?}");
    assert!(f64::from(undecided) <= MOST_UNDECIDED * f64::from(runs));
    assert!(f64::from(unproved) <= MOST_UNPROVED * f64::from(provable));
}
