//! Thousands of rows on the differences of neighbours, whose condition grows with a power of their number.

use bundle::{Solver, Status};

const FIRST: &[f64] = &[-1.0, 1.0];
const SECOND: &[f64] = &[1.0, -2.0, 1.0];

fn solver_with_rows(n: usize, stencil: &[f64], lower: f64, upper: f64) -> Solver {
    let mut solver = Solver::new(&vec![0.0; n]).unwrap();
    solver.set_int("convex", 1).unwrap();
    for index in Vec::from_iter(0..n).windows(stencil.len()) {
        solver.add_linear_constraint(index, stencil, lower, upper).unwrap();
    }
    solver
}

fn meets_rows(x: &[f64], stencil: &[f64], lower: f64, upper: f64) -> bool {
    x.windows(stencil.len()).all(|x| {
        let allowed =
            super::ROUNDING * x.iter().zip(stencil).map(|(x, entry)| (x * entry).abs()).sum::<f64>();
        (lower - allowed..=upper + allowed).contains(&super::activity(stencil, x))
    })
}

/// Minimises Σ |xᵢ − yᵢ|, with a component for each term, until the run ends.
fn fit(solver: &mut Solver, stencil: &[f64], y: &[f64]) -> Status {
    let mut x = y.to_vec();
    loop {
        let status = solver.step(&mut x).unwrap();
        assert!(meets_rows(&x, stencil, 0.0, f64::INFINITY));
        if status != Status::Evaluate {
            return status;
        }
        for (i, (x, y)) in x.iter().zip(y).enumerate() {
            solver.supply_sparse(i, (x - y).abs(), &[i], &[(x - y).signum()], 0.0, 0.0).unwrap();
        }
    }
}

/// Data whose best fit is `shape`, with that fit's error. The errors have these signs in turn, for which a multiplier on the
/// rows within each period shows it.
fn regression(n: usize, stencil: &[f64], signs: &[f64], shape: fn(f64) -> f64) -> (Solver, Vec<f64>, f64) {
    let error = |i: usize| 0.1 + 0.4 * ((i * i) as f64).sin().abs();
    let y = (0..n).map(|i| shape((i as f64 + 0.5) / n as f64) + signs[i % signs.len()] * error(i)).collect();
    let mut solver = solver_with_rows(n, stencil, 0.0, f64::INFINITY);
    solver.set_int("components", n as i32).unwrap();
    (solver, y, (0..n).map(error).sum())
}

fn convex_regression(n: usize) -> (Solver, Vec<f64>, f64) {
    regression(n, SECOND, &[-1.0, 1.0, 1.0, -1.0], |place| 4.0 * (place - 0.5).abs())
}

fn assert_fits((mut solver, y, optimum): (Solver, Vec<f64>, f64), stencil: &[f64]) {
    assert_eq!(fit(&mut solver, stencil, &y), Status::Converged);
    assert!((solver.get_real("value").unwrap() / optimum - 1.0).abs() < 2e-6);
}

#[test]
fn the_first_request_meets_thousands_of_rows() {
    for (n, stencil, lower, upper) in [
        (10_000, FIRST, 1e-4, f64::INFINITY),
        (10_000, SECOND, 1e-8, 1e-8),
        (3000, SECOND, 1e-7, f64::INFINITY),
    ] {
        let mut x = vec![0.0; n];
        assert_eq!(solver_with_rows(n, stencil, lower, upper).step(&mut x), Ok(Status::Evaluate));
        assert!(meets_rows(&x, stencil, lower, upper));
    }
}

#[test]
fn a_long_chain_that_cannot_rise_far_enough_is_proved_empty() {
    const N: usize = 3000;
    let mut solver = solver_with_rows(N, FIRST, 1.0, f64::INFINITY);
    solver.add_linear_constraint(&[0, N - 1], FIRST, f64::NEG_INFINITY, N as f64 - 1.5).unwrap();
    assert_eq!(solver.step(&mut [0.0; N]), Ok(Status::Infeasible));
}

#[test]
fn isotonic_and_convex_regressions_converge() {
    assert_fits(regression(2000, FIRST, &[1.0, -1.0], |place| (4.0 * place).floor()), FIRST);
    for n in [200, 400] {
        assert_fits(convex_regression(n), SECOND);
    }
}

/// The limit passes during the run, and as a rule within a solve.
#[test]
fn a_run_that_the_clock_has_cut_short_goes_on_to_the_optimum() {
    let (mut solver, y, optimum) = convex_regression(4000);
    solver.set_real("time_limit", 0.01).unwrap();
    assert_eq!(fit(&mut solver, SECOND, &y), Status::TimeLimit);
    solver.set_real("time_limit", f64::INFINITY).unwrap();
    assert_fits((solver, y, optimum), SECOND);
}
