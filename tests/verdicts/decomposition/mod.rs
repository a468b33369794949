//! The same planted problems as a decomposition meets them: with domains that only feasibility cuts reveal, tasks that
//! are answered late or lost, and functions that change. A second run is saved and loaded at random moments, and must
//! give the same bits.

mod habits;
mod subproblems;
mod workers;

use crate::{MOST_UNDECIDED, number};
use habits::Habits;

const RUNS: u64 = 300;

/// They have a ball that overrules the metric, and noise that makes the predicted decrease negative.
#[test]
fn the_hard_seeds_are_decided() {
    for seed in [51, 167] {
        let (traits, habits) = Habits::draw(seed);
        let (outcome, _) = workers::run(&traits, &habits, false, false);
        assert!(outcome.faults.is_empty() && !outcome.is_undecided(), "seed {seed}: {outcome}");
    }
}

#[test]
fn no_ending_or_bound_is_false() {
    let single = number("BUNDLE_SEED");
    let first = single.or(number("BUNDLE_FIRST")).unwrap_or(0);
    let runs = if single.is_some() { 1 } else { number("BUNDLE_RUNS").unwrap_or(RUNS) };
    let (mut false_seeds, mut default_runs, mut undecided) = (Vec::new(), 0, 0);
    for seed in first..first + runs {
        let (traits, habits) = Habits::draw(seed);
        let (mut outcome, course) = workers::run(&traits, &habits, false, single.is_some());
        if habits.checkpoints && workers::run(&traits, &habits, true, false).1 != course {
            outcome.faults.push("a checkpoint changes the run".into());
        }
        let is_default = traits.method == "adaptive";
        default_runs += u32::from(is_default);
        undecided += u32::from(is_default && outcome.is_undecided());
        if !outcome.faults.is_empty() || (is_default && outcome.is_undecided()) || single.is_some() {
            println!("seed {seed}: {outcome}; {traits}; {habits}");
        }
        false_seeds.extend(outcome.faults.first().map(|_| seed));
    }
    println!("{} false; {undecided} of {default_runs} default runs undecided", false_seeds.len());
    assert!(false_seeds.is_empty(), "{false_seeds:?}");
    assert!(single.is_some() || f64::from(undecided) <= (MOST_UNDECIDED * f64::from(default_runs)).ceil());
}
