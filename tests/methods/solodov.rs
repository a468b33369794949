use bundle::Status;
use testbed::{Noise, classic};

use crate::trace::{Trace, assert_close, line, solver};

const OPTIONS: &str = "method=solodov solodov_sigma=0.2";
/// Rule (6) for that σ.
const SHARE: f64 = 0.8 / 3.6;

#[test]
fn the_descent_test_12_charges_the_trial_its_error() {
    // The first step has δ = 1/2 and gains 1, so it is serious for errors up to 1 − σ/2.
    for (error, serious_steps) in [(0.89, 1), (0.91, 0)] {
        let (mut solver, mut x) = (solver(&line(10.0, |x| (x, 1.0)), Noise::Lower(0.0), OPTIONS), [0.0]);
        for error in [0.0, error] {
            solver.step(&mut x).unwrap();
            solver.supply(x[0], &[1.0], error, 0.0).unwrap();
        }
        solver.step(&mut x).unwrap();
        assert_eq!(solver.get_int("serious_steps").unwrap(), serious_steps);
    }
}

#[test]
fn test_10_adds_twice_the_error_to_the_predicted_descent() {
    // f = 0 and δ = 1/2 at the start, so Δ is the tolerance.
    for (tolerance, stops) in [(0.71, true), (0.69, false)] {
        let options = format!("{OPTIONS} confirm_stop=0 tolerance={tolerance}");
        let trace = Trace::start(&line(10.0, |x| (x - 9.9, 1.0)), Noise::Lower(0.1), &options).after(1);
        assert_eq!(trace.status != Status::Evaluate, stops);
    }
}

#[test]
fn it_asks_for_what_rule_6_requires_and_then_converges() {
    for problem in [classic::maxquad(), classic::rosen_suzuki(), classic::goffin()] {
        Trace::start(&problem, Noise::OnDemand, OPTIONS).finished().assert_solved();
        // A restart after the paper's stop tightens the tolerance, and the requests with it.
        let trace = Trace::start(&problem, Noise::OnDemand, &format!("{OPTIONS} confirm_stop=0")).finished();
        for (centre, trial) in trace.trials() {
            let limit = SHARE * 1e-6 * (1.0 + centre.value.abs());
            assert!(trial.accuracy < limit && trial.accuracy > 0.1 * limit, "{problem:?}");
        }
    }
}

#[test]
fn large_errors_end_the_run_with_the_tolerance_that_they_allow() {
    for problem in [classic::cb2(), classic::shor(), classic::maxquad()] {
        let trace = Trace::start(&problem, Noise::Lower(0.01), OPTIONS).finished();
        assert_eq!(trace.status, Status::NoiseLimited);
        assert_close(&[trace.real("solodov_tolerance")], &[1.01 * 0.01 / SHARE]);
        assert!(trace.gap() <= trace.real("solodov_tolerance"), "{problem:?}");
    }
}

#[test]
fn a_tighter_tolerance_has_the_centre_evaluated_again() {
    let mut trace =
        Trace::start(&classic::shor(), Noise::OnDemand, "method=solodov tolerance=1e-2").finished();
    trace.solver.set_real("tolerance", 1e-7).unwrap();
    Trace::with(trace.solver, trace.oracle).finished().assert_solved();
}
