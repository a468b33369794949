//! Starts that look like minima, and are none.

use bundle::Status;
use testbed::{Problem, Random};

use super::cases::{real, run, solve, solver};

/// ½‖x − b‖² + weight · Σ |xᵢ₊₁ − xᵢ|, with b made from a planted staircase and its multipliers.
fn denoising(n: usize, weight: f64, random: &mut Random) -> Problem {
    let mut planted = vec![random.normal(); n];
    for i in 1..n {
        planted[i] = planted[i - 1] + if random.index(40) == 0 { random.normal() } else { 0.0 };
    }
    let mut data = planted.clone();
    for i in 1..n {
        let jump = planted[i] - planted[i - 1];
        let multiplier = weight * if jump == 0.0 { random.uniform(-0.9, 0.9) } else { jump.signum() };
        (data[i], data[i - 1]) = (data[i] + multiplier, data[i - 1] - multiplier);
    }
    let problem = Problem::new("denoising", vec![0.0; n], move |x, g| {
        g.iter_mut().zip(x).zip(&data).for_each(|((g, x), b)| *g = x - b);
        let mut value = 0.5 * testbed::vector::dot(g, g);
        for i in 1..n {
            let slope = weight.copysign(x[i] - x[i - 1]);
            (value, g[i], g[i - 1]) = (value + slope * (x[i] - x[i - 1]), g[i] + slope, g[i - 1] - slope);
        }
        value
    });
    let optimum = problem.value(&planted);
    problem.with_optimum(optimum)
}

#[test]
fn a_start_on_hundreds_of_kinks_is_left() {
    for (seed, (n, convex)) in [(100, 0), (200, 1), (300, 0)].into_iter().enumerate() {
        let problem = denoising(n, 5.0, &mut Random::new(seed as u64));
        let (status, gap) = solve(&mut solver(&problem.start, &format!("convex={convex}")), &problem);
        assert!(status == Status::Converged && gap <= 1e-4, "n = {n}: {status} at {gap:e}");
    }
}

#[test]
fn a_start_on_a_steep_curved_penalty_is_no_minimum() {
    for (weight, start) in [(1e4f64, [0.0, 0.0]), (3e7, [1.0, 1.0]), (1e8, [-1.0, 1.0]), (1e9, [3.0, 9.0])] {
        let mut solver = solver(&start, "max_evaluations=500");
        let (status, _) = run(&mut solver, |solver, x, _| {
            let (miss, slope) = (x[1] - x[0] * x[0], weight.copysign(x[1] - x[0] * x[0]));
            let g = [2.0 * (x[0] - 0.5 - slope * x[0]), slope];
            solver.supply(slope * miss + (x[0] - 0.5).powi(2), &g, 0.0, 0.0).unwrap();
        });
        let is_success = matches!(status, Status::Converged | Status::NoiseLimited);
        assert!(!is_success || real(&solver, "value") <= 1e-4, "{weight:e}: {}", real(&solver, "value"));
    }
}

/// The violation of ‖x‖² ≥ 4 has its summit at the start.
#[test]
fn a_flat_constraint_is_not_called_infeasible() {
    let mut solver = solver(&[0.0; 2], "constraints=1");
    let (status, x) = run(&mut solver, |solver, x, _| {
        solver.supply(x[0] * x[0] + 3.0 * x[1] * x[1], &[2.0 * x[0], 6.0 * x[1]], 0.0, 0.0).unwrap();
        solver
            .supply_constraint(0, 4.0 - x[0] * x[0] - x[1] * x[1], &[-2.0 * x[0], -2.0 * x[1]], 0.0, 0.0)
            .unwrap();
    });
    assert!(status == Status::Converged && (real(&solver, "value") - 4.0).abs() < 1e-4, "{status} at {x:?}");
}
