//! Oracles as solvers make them: with dust, with walls, and for one dual after another.

use bundle::Status;
use testbed::vector::dot;
use testbed::{Random, classic};

use super::cases::{real, run, solver};

#[test]
fn dust_in_the_values_changes_nothing() {
    for (seed, problem) in classic::convex().into_iter().enumerate() {
        let (mut random, mut g) = (Random::new(seed as u64), problem.start.clone());
        let mut solver = solver(&problem.start, "convex=1");
        let (status, x) = run(&mut solver, |solver, x, _| {
            let value = problem.evaluate(x, &mut g) + random.uniform(-1e-9, 1e-9);
            solver.supply(value, &g, 0.0, 0.0).unwrap();
        });
        assert!(
            status == Status::Converged && problem.relative_gap(&x) <= 3e-6,
            "{}: {status}",
            problem.name
        );
        assert_eq!(solver.get_string("warning").unwrap(), "", "{}", problem.name);
    }
}

/// The steepest descent from the start leads into the wall, though the minimum is well inside.
#[test]
fn a_run_turns_away_from_a_wall() {
    for start in [[3.0, 1.01], [10.0, 1.5], [30.0, 1.1]] {
        let mut solver = solver(&start, "");
        let (status, x) = run(&mut solver, |solver, x, _| {
            let (across, along) = (x[0] + x[1] - 2.0, x[1] - 5.0);
            let value = if x[1] > 1.0 { across.abs() + 0.1 * along.abs() } else { f64::INFINITY };
            solver
                .supply(value, &[across.signum(), across.signum() + 0.1 * along.signum()], 0.0, 0.0)
                .unwrap();
        });
        assert!(status == Status::Converged && real(&solver, "value") <= 1e-5, "{status} at {x:?}");
    }
}

/// At a vertex of the cube the dual's value is that vertex's cost, and its optimal prices are an unbounded set.
#[test]
fn a_sequence_of_duals_keeps_its_cuts_and_small_prices() {
    const N: usize = 8;
    let random = &mut Random::new(1);
    let vertices = Vec::from_iter((0..1 << N).map(|k| Vec::from_iter((0..N).map(|i| f64::from(k >> i & 1)))));
    let (costs, mut calls) = (random.uniforms(1 << N, 0.0, 10.0), Vec::new());
    let mut solver = solver(&[0.0; N], "convex=1 maximize=1 max_evaluations=100000");
    for _ in 0..300 {
        let (k, mut count) = (random.index(1 << N), 0);
        solver.set_linear_term(Some(&vertices[k])).unwrap();
        let (status, prices) = run(&mut solver, |solver, prices, _| {
            let value = |j: usize| costs[j] - dot(&vertices[j], prices);
            let best = (0..1 << N).min_by(|&a, &b| value(a).total_cmp(&value(b))).unwrap();
            solver.supply(value(best), &Vec::from_iter(vertices[best].iter().map(|z| -z)), 0.0, 0.0).unwrap();
            count += 1;
        });
        let bound = real(&solver, "lower_bound");
        assert!(
            status == Status::Converged && (0.0..1e-4).contains(&(costs[k] + 1e-12 - bound)),
            "{status} at {bound}"
        );
        assert!(prices.iter().all(|price| price.abs() < 1e4), "{prices:?}");
        calls.push(count);
    }
    assert!(calls[200..].iter().sum::<usize>() <= 400, "{calls:?}");
}
