use bundle::Status;
use testbed::{Noise, classic};

use crate::trace::{Trace, assert_close, line, solver};

const OPTIONS: &str = "method=hintermuller";

#[test]
fn the_left_branch_bisects_up_to_the_bound_on_t() {
    let trace = Trace::start(&line(0.0, |x| (-2.0 * x, -2.0)), Noise::Exact, OPTIONS).after(7);
    assert_close(&trace.path()[..7], &[0.0, 1.0, 5.5, 7.75, 8.875, 9.4375, 9.71875]);
    assert!(trace.calls[6].serious && trace.trials().len() == 1);
}

#[test]
fn the_middle_branch_halves_t_until_the_cut_is_local() {
    let trace = Trace::start(&line(0.1, |x| (100.0 * x * x, 200.0 * x)), Noise::Exact, OPTIONS).after(3);
    assert_close(&trace.path()[..3], &[0.1, -0.9, -0.4]);
    assert!(trace.calls[2].null && trace.trials().len() == 1);
}

#[test]
fn a_long_step_that_fails_falls_back_on_the_one_that_gave_descent() {
    let wall = line(0.0, |x| if x < 3.0 { (-x, -1.0) } else { (100.0 * x - 303.0, 100.0) });
    let path = |options| Trace::start(&wall, Noise::Exact, options).after(3).path();
    assert_close(&path(OPTIONS), &[0.0, 1.0, 5.5, 2.0]);
    assert_close(&path("method=hintermuller hintermuller_fall_back=0"), &[0.0, 1.0, 5.5, 3.25]);
}

#[test]
fn doubling_doubles_t_after_each_serious_step() {
    // Each step ends where the slope has flattened enough for SS(2), and t⁰ is 1.
    let path = |options| {
        let (mut solver, mut x) = (solver(&line(0.0, |_| (0.0, 0.0)), Noise::Exact, options), [0.0]);
        for (value, slope) in [(0.0, -1.0), (-0.5, -0.1)] {
            solver.step(&mut x).unwrap();
            solver.supply(value, &[slope], 0.0, 0.0).unwrap();
        }
        solver.step(&mut x).unwrap();
        x[0]
    };
    assert_close(&[path(OPTIONS), path("method=hintermuller hintermuller_doubling=1")], &[1.1, 1.2]);
}

#[test]
fn the_right_branch_looks_further_when_a_cut_lies_above_the_centre() {
    let mut solver = solver(&line(0.0, |_| (0.0, 0.0)), Noise::Exact, OPTIONS);
    let mut x = [0.0];
    // The null step's cut is 0.4 too high at the centre, and gives w = t / 32 − 0.4.
    for (value, slope) in [(0.0, -1.0), (0.15, -0.25)] {
        solver.step(&mut x).unwrap();
        solver.supply(value, &[slope], 0.0, bundle::UNKNOWN_BOUND).unwrap();
    }
    solver.step(&mut x).unwrap();
    // So t climbs to T = 10 without a call, T grows tenfold, and the next bisection is past 12.8.
    assert_close(&x, &[0.25 * (9.71875 + 100.0) / 2.0]);
}

#[test]
fn the_reset_bounds_the_bundle_and_test_21_ends_the_run() {
    let trace = Trace::start(
        &classic::rosen_suzuki(),
        Noise::Exact,
        "method=hintermuller bundle_size=5 confirm_stop=0",
    );
    let trace = trace.watched(|trace| assert!(trace.real("cuts") <= 5.0));
    // Without level steps, five cuts may or may not make a certificate.
    assert!([Status::Converged, Status::Stalled].contains(&trace.status) && trace.gap() <= 1e-9);
    assert!(trace.real("aggregate_norm") <= 1e-6 && trace.real("aggregate_error") <= 1e-6);
}

#[test]
fn epsilon_subgradients_give_an_epsilon_optimal_point() {
    for problem in [classic::cb3(), classic::shor(), classic::maxl()] {
        let trace = Trace::start(&problem, Noise::Subgradient(0.01), OPTIONS).finished();
        assert!(trace.status == Status::NoiseLimited && trace.gap() <= 0.01 + 1e-5, "{problem:?}");
    }
}
