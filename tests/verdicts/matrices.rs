//! The same problems, with matrix cuts among the answers.

use bundle::Solver;
use nalgebra::{DMatrix, DVector};
use testbed::Random;
use testbed::vector::along;

use crate::drive;
use crate::oracle::Oracle;
use crate::planted::Planted;
use crate::traits::{Chance, Traits};

const RUNS: u64 = 250;
const MOST_UNDECIDED: f64 = 0.02;

/// Tangents from around x on a diagonal, turned by a random rotation. The cut of any unit vector is a mean of them.
fn supply_matrix_cut(solver: &mut Solver, oracle: &Oracle, function: usize, x: &[f64], random: &mut Random) {
    let (traits, order, reach) = (oracle.traits, 1 + random.index(4), random.power(-4.0, 0.0));
    let sign = if traits.maximize && function < traits.components { -1.0 } else { 1.0 };
    let (mut values, mut slopes) = (DVector::zeros(order), DMatrix::zeros(x.len(), order));
    for k in 0..order {
        let offset: Vec<_> = oracle.planted.units.iter().map(|unit| unit * random.normal()).collect();
        values[k] =
            oracle.tangent(function, x, &along(x, reach, &offset), slopes.column_mut(k).as_mut_slice());
    }
    let rounding = 8.0 * f64::EPSILON * values.amax();
    let rotation = DMatrix::from_fn(order, order, |_, _| random.normal()).qr().q();
    let turned = |diagonal: DVector<f64>| {
        let matrix = &rotation * DMatrix::from_diagonal(&diagonal) * rotation.transpose();
        Vec::from_iter(
            (0..order).flat_map(|i| (0..=i).map(move |j| (i, j))).map(|place| sign * matrix[place]),
        )
    };
    let slope: Vec<_> = slopes.row_iter().flat_map(|row| turned(row.transpose())).collect();
    // An answer that is not finite has no further cuts.
    if values.iter().chain(&slope).all(|entry| entry.is_finite()) {
        solver
            .supply_matrix_cut(function, order, &turned(values.add_scalar(-rounding)), &slope, 0.0, 0.0)
            .unwrap();
        if traits.primals {
            solver.attach_primal(&slope).unwrap();
        }
    }
}

#[test]
fn every_status_and_bound_is_true_with_matrix_cuts() {
    let runs = crate::number("BUNDLE_RUNS").unwrap_or(RUNS);
    let mut undecided = Vec::new();
    for seed in 0..runs {
        let (traits, random) = (Traits::draw(seed), &mut Random::new(seed));
        if traits.method != "adaptive" {
            continue;
        }
        // Each function of a large sum has one only now and then.
        let chance = 4.0 / traits.components as f64;
        let outcome =
            drive::run_with(&traits, &Planted::new(&traits), false, |solver, oracle, function, x| {
                if random.chance(chance.min(0.8)) {
                    supply_matrix_cut(solver, oracle, function, x, random);
                }
            });
        assert!(outcome.faults.is_empty(), "seed {seed}: {outcome}; {traits}");
        undecided.extend(outcome.is_undecided().then_some(seed));
    }
    assert!(undecided.len() as f64 <= MOST_UNDECIDED * runs as f64, "{undecided:?}");
}
