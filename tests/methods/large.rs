//! The default method on one function of thousands of variables, where chance must not pass for structure.

use bundle::{Solver, Status};
use testbed::Random;
use testbed::sparse::{Entries, Network};
use testbed::vector::{dot, norm};

fn convex_solver(n: usize, calls: i32) -> Solver {
    let mut solver = Solver::new(&vec![0.0; n]).unwrap();
    solver.set_int("convex", 1).unwrap();
    solver.set_int("max_evaluations", calls).unwrap();
    solver
}

/// The best value after 250 calls, with all prices in this unit.
fn dual_bound(network: &Network, unit: f64) -> f64 {
    let (mut answer, mut solution) = (Entries::default(), Vec::new());
    let oracle = |x: &[f64], g: &mut [f64]| {
        let prices: Vec<f64> = x.iter().map(|x| unit * x).collect();
        let mut value = dot(&network.linear_term, &prices);
        g.copy_from_slice(&network.linear_term);
        for arc in 0..network.arcs.len() {
            network.evaluate(arc, &prices, &mut answer, &mut solution);
            value += answer.value;
            answer.index.iter().zip(&answer.slopes).for_each(|(&i, slope)| g[i] += slope);
        }
        value / unit
    };
    unit * convex_solver(network.dimension(), 250).minimize(oracle).unwrap().value
}

/// A step that overshoots is the first to meet a slope in most prices. They are no larger than the others for that.
#[test]
fn a_network_dual_converges_whatever_the_unit_of_its_prices() {
    let network = Network::new(30, 300, 100, 1);
    let bounds = [1e-3, 0.1, 1.0, 3.0, 30.0, 1e3, 1e4].map(|unit| dual_bound(&network, unit));
    let best = bounds.iter().fold(0.0, |best, bound| bound.min(best));
    assert!(bounds.iter().all(|bound| bound / best > 0.995), "{bounds:?}");
}

/// The step that follows an answer with this subgradient at the origin.
fn first_step(slopes: &[f64]) -> Vec<f64> {
    let (mut solver, mut x) = (convex_solver(slopes.len(), 2), vec![0.0; slopes.len()]);
    solver.step(&mut x).unwrap();
    solver.supply(0.0, slopes, 0.0, 0.0).unwrap();
    assert_eq!(solver.step(&mut x).unwrap(), Status::Evaluate);
    x
}

/// The least of them is about 10⁻⁵. Once in 150 times it is below 10⁻⁷, which one answer cannot tell from another unit.
#[test]
fn slopes_that_are_gentle_by_chance_are_seldom_taken_for_units() {
    let is_rescaled = |&seed: &u64| {
        let slopes = Random::new(seed).uniforms(100_000, -1.0, 1.0);
        let step = first_step(&slopes);
        dot(&step, &slopes) > -0.99 * norm(&step) * norm(&slopes)
    };
    assert!((0..40).filter(is_rescaled).count() <= 2);
}

#[test]
fn other_units_are_found_among_many_variables() {
    for spacing in [2, 1000] {
        let mut slopes = Random::new(1).uniforms(100_000, 1.0, 2.0);
        slopes.iter_mut().step_by(spacing).for_each(|slope| *slope *= 1e-9);
        let step = first_step(&slopes);
        // In the caller's units it would be 10⁹ times the shorter.
        assert!(step[0] / step[1] > 1e-3, "{} and {}", step[0], step[1]);
    }
}
