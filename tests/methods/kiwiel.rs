use testbed::vector::{along, distance};
use testbed::{Noise, Random, classic};

use crate::trace::{Trace, assert_close, steep_kink};

const OPTIONS: &str = "method=kiwiel kiwiel_ml=0.2 kiwiel_mr=0.7";

#[test]
fn with_an_exact_oracle_it_is_the_aggregate_subgradient_method() {
    assert_close(&Trace::start(&steep_kink(), Noise::Exact, OPTIONS).after(2).path(), &[0.3, -9.7, 0.0]);
}

#[test]
fn step_2_halves_the_accuracy_and_evaluates_the_centre_again() {
    let trace = Trace::start(&classic::shor(), Noise::TwoSidedOnDemand, OPTIONS).finished();
    trace.assert_solved();
    assert_eq!(trace.calls[0].accuracy, 1.0);
    let mut centre = &trace.calls[0].point;
    for pair in trace.calls.windows(2) {
        let is_trial = pair[1].serious || pair[1].null;
        assert_eq!(pair[1].accuracy, pair[0].accuracy / if is_trial { 1.0 } else { 2.0 });
        assert!(is_trial || pair[1].point == *centre);
        centre = if pair[1].serious { &pair[1].point } else { centre };
    }
}

#[test]
fn trials_obey_22_and_13_or_their_sharper_forms_for_lower_values() {
    for (noise, in_22, in_13) in [(Noise::TwoSidedOnDemand, 5.0, 2.0), (Noise::OnDemand, 3.0, 1.0)] {
        // The verdict's checks are not the paper's trials.
        let trace = Trace::start(&classic::maxquad(), noise, &format!("{OPTIONS} confirm_stop=0")).finished();
        let mut closest = 0.0;
        for (centre, trial) in trace.trials() {
            closest = f64::max(closest, in_22 * trial.accuracy / ((0.7 - 0.2) * trial.predicted));
            let required = 0.2 * trial.predicted + in_13 * trial.accuracy;
            assert_eq!(trial.serious, trial.value - centre.value <= -required);
        }
        assert!((0.8..=1.0).contains(&closest), "{noise:?}: {closest}");
    }
}

#[test]
fn early_tightening_saves_evaluations_of_the_centre() {
    let [plain, early] = ["", "kiwiel_kappa=0.1"].map(|option| {
        let trace =
            Trace::start(&classic::shor(), Noise::OnDemand, &format!("{OPTIONS} {option}")).finished();
        trace.assert_solved();
        trace.calls.len() - trace.trials().len()
    });
    assert!(2 * early < plain, "{early} against {plain}");
}

#[test]
fn two_cuts_are_enough() {
    let trace = Trace::start(&classic::maxq(), Noise::OnDemand, "method=kiwiel bundle_size=2");
    trace.watched(|trace| assert!(trace.real("cuts") <= 2.0)).assert_solved();
}

#[test]
fn bound_21_holds_at_every_step() {
    let (problem, mut random) = (classic::rosen_suzuki(), Random::new(1));
    for noise in [Noise::Exact, Noise::OnDemand, Noise::TwoSidedOnDemand] {
        let trace = Trace::start(&problem, noise, OPTIONS).watched(|trace| {
            let x = trace.solver.get_vector("point").unwrap();
            let (slope, offset) = (trace.real("kiwiel_bound_slope"), trace.real("kiwiel_bound_offset"));
            for y in [problem.minimizer.clone().unwrap(), along(&x, 0.01, &random.normals(4))] {
                assert!(problem.value(&y) >= problem.value(&x) - slope * distance(&x, &y) - offset - 1e-12);
            }
        });
        assert!(trace.real("kiwiel_bound_offset") < 1e-3);
    }
}
