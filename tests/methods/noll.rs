use bundle::Status;
use testbed::vector::{distance, norm};
use testbed::{Noise, classic};

use crate::trace::{Trace, assert_close, line, solver, steep_kink};

fn on_kink(options: &str) -> Trace {
    Trace::start(&steep_kink(), Noise::Exact, &format!("method=noll {options}"))
}

#[test]
fn tangents_are_shifted_down_and_again_when_recycled() {
    // The tangent from −0.7 sinks by 1. At −0.05 the first exactness plane has the error 1, and sinks by 0.35².
    assert_close(&on_kink("noll_c=1").after(3).path(), &[0.3, -0.7, -0.05, -0.05 + 1.1225 / 20.0]);
}

#[test]
fn a_tangent_above_the_centre_is_first_brought_down_to_it() {
    let (mut solver, mut x) =
        (solver(&steep_kink().nonconvex(), Noise::Exact, "method=noll noll_c=0.2"), [0.0]);
    for (value, slope) in [(0.0, 1.0), (5.0, -1.0)] {
        solver.step(&mut x).unwrap();
        solver.supply(value, &[slope], 0.0, 0.0).unwrap();
    }
    solver.step(&mut x).unwrap();
    assert_close(&x, &[0.3 - 0.2 / 2.0]);
}

#[test]
fn tau_doubles_only_after_a_null_step_whose_plane_changes_little() {
    // τ₁ = 10, and ρ̃ = (c − 4) / 10.
    for (options, tau) in [("noll_c=8.9", 10.0), ("noll_c=9.1", 20.0)] {
        assert_close(&[on_kink(options).after(2).real("noll_tau")], &[tau]);
    }
}

#[test]
fn the_memory_halves_tau_after_a_good_step_and_keeps_it_below_its_limit() {
    // The third call is a serious step with ρ = 5/7.
    let cases = [
        ("noll_gamma_good=0.7", 5.0),
        ("noll_gamma_good=0.72", 10.0),
        ("noll_gamma=0.72 noll_gamma_good=0.8 noll_gamma_tilde=0.8", 10.0),
    ];
    for (options, tau) in cases {
        let trace = on_kink(&format!("noll_c=1 {options}")).after(3);
        assert_close(&[trace.real("noll_tau")], &[tau]);
        assert_eq!(trace.calls[2].serious, !options.contains("tilde"));
    }
    assert_close(&[on_kink("noll_q=1 noll_tau_max=4").after(1).real("noll_tau")], &[4.0]);
}

#[test]
fn the_exactness_plane_outlives_aggregation() {
    // With it, the model can promise no more than the centre's own subgradient does.
    let problem = classic::maxquad();
    let trace = Trace::start(&problem, Noise::Exact, "method=noll bundle_size=3 max_evaluations=200");
    trace.watched(|trace| {
        let centre = trace.calls.iter().rfind(|call| !call.null).unwrap();
        let mut g = [0.0; 10];
        problem.evaluate(&centre.point, &mut g);
        let step = testbed::vector::along(&trace.x, -1.0, &centre.point);
        let holds = trace.real("predicted_decrease") <= -testbed::vector::dot(&g, &step) * (1.0 + 1e-6);
        assert!(trace.real("cuts") <= 3.0 && (holds || trace.status != Status::Evaluate));
    });
}

#[test]
fn the_cutoff_is_the_centres_value() {
    Trace::start(&classic::crescent(), Noise::Exact, "method=noll").finished().assert_solved();
    // A check may be a serious step, and has no cutoff.
    let trace = Trace::start(&classic::crescent(), Noise::Exact, "method=noll confirm_stop=0").finished();
    assert!(trace.trials().iter().all(|(centre, trial)| trial.cutoff == centre.value));
}

#[test]
fn on_demand_the_centres_error_falls_with_the_square_of_the_step() {
    for problem in [classic::cb3(), classic::maxquad(), classic::shor()] {
        let trace =
            Trace::start(&problem, Noise::OnDemand, "method=noll confirm_stop=0 noll_tau_max=5 noll_q=1")
                .finished();
        assert!(problem.value(&trace.x) - problem.optimum.unwrap() <= 1e-3, "{problem:?}");
        let trials = trace.trials();
        for (centre, trial) in &trials {
            let allowed = 0.3 * 5.0 * distance(&trial.point, &centre.point).powi(2) + 1e-6;
            assert!(
                problem.value(&centre.point) - centre.value <= allowed && trial.accuracy <= allowed,
                "{problem:?}"
            );
        }
        assert!(
            trials.iter().any(|(_, trial)| trial.accuracy > 1e-3),
            "{problem:?} saves the oracle nothing"
        );
    }
}

#[test]
fn one_short_serious_step_or_three_short_null_steps_end_the_run() {
    for problem in classic::all().iter().filter(|problem| problem.dimension() <= 5) {
        let trace =
            Trace::start(problem, Noise::Exact, "method=noll confirm_stop=0 tolerance=1e-3").finished();
        let mut short_in_a_row = 0;
        for (centre, trial) in trace.trials() {
            assert!(short_in_a_row < 3, "{problem:?} went on");
            let is_short = distance(&trial.point, &centre.point) < 1e-3 * (1.0 + norm(&centre.point));
            short_in_a_row = if is_short { short_in_a_row + if trial.serious { 3 } else { 1 } } else { 0 };
        }
        assert!(short_in_a_row >= 3, "{problem:?} stopped early");
    }
    // From the kink itself, every step is a short null step.
    let kink = line(0.0, |x| (x.abs(), x.signum()));
    let trace =
        Trace::start(&kink, Noise::Exact, "method=noll confirm_stop=0 tolerance=2 noll_c=0.1").finished();
    assert_eq!(trace.calls.iter().filter(|call| call.null).count(), 3);
    assert_eq!(on_kink("noll_max_inner=1").after(2).status, Status::Stalled);
}

#[test]
fn a_supplied_q_may_be_indefinite_and_is_bounded_by_q() {
    for (option, tau, curvature) in [("", 1.1 * 4.0 + 1e-4, -4.0), ("noll_q=2", 1.1 * 2.0 + 1e-4, -2.0)] {
        let options = format!("method=noll noll_curvature=supplied noll_tau1=1 noll_c=1 {option}");
        let (mut solver, mut x) =
            (solver(&line(0.0, |x| (x, 1.0)).nonconvex(), Noise::Exact, &options), [0.0]);
        solver.step(&mut x).unwrap();
        solver.supply(0.0, &[1.0], 0.0, 0.0).unwrap();
        solver.supply_curvature(&[-4.0]).unwrap();
        solver.step(&mut x).unwrap();
        assert_close(&[solver.get_real("noll_tau").unwrap(), x[0]], &[tau, -1.0 / (curvature + tau)]);
    }
}

#[test]
fn curvature_from_either_source_saves_calls_in_a_curved_valley() {
    // With so large a c the planes say little of the curvature, which leaves it to Q.
    let calls = |source: &str| {
        let mut trace = Trace::start(
            &classic::rosenbrock(),
            Noise::Exact,
            &format!("method=noll noll_c=10 noll_curvature={source}"),
        );
        while trace.status == Status::Evaluate {
            let (u, v) = (trace.x[0], trace.x[1]);
            if source == "supplied" {
                let hessian = [1200.0 * u * u - 400.0 * v + 2.0, -400.0 * u, -400.0 * u, 200.0];
                trace.solver.supply_curvature(&hessian).unwrap();
            }
            trace.advance();
        }
        trace.assert_solved();
        trace.calls.len()
    };
    let [none, learned, supplied] = ["none", "quasi_newton", "supplied"].map(calls);
    assert!(learned < none && 4 * supplied < none, "{none} {learned} {supplied}");
}
