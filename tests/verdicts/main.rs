//! No status and no bound is false: random convex problems with planted optima and honest oracles, whose traits are
//! drawn in combination.
//!
//! `BUNDLE_RUNS` sets how many seeds are run, and `BUNDLE_FIRST` the first. `BUNDLE_SEED` repeats one with its log.
//! `BUNDLE_SPARSE=1` passes over all but the sparse sums, and `BUNDLE_METHOD` over all but one method's runs.
//! `BUNDLE_LARGEST` passes over problems with more variables, and `BUNDLE_TRAIT` over those whose description lacks a word of it.

mod cases;
mod decomposition;
mod drive;
mod function;
mod judge;
mod matrices;
mod oracle;
mod oracles;
mod planted;
mod published;
mod radius;
mod starts;
mod terms;
mod traits;
mod warped;

use std::collections::BTreeMap;

use traits::Traits;

/// Fewer runs would often exceed the share below by chance. One in so many may miss a gentle, endless fall.
const RUNS: u64 = 2500;
/// The share of the default method's runs that may end `stalled` or at a limit.
const MOST_UNDECIDED: f64 = 0.01;

fn number(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|text| text.parse().expect("a whole number"))
}

/// Seeds that have shown a fault, by its kind.
#[test]
fn the_hard_seeds_stay_true() {
    let noisy_constraints = [14705, 109583, 118223, 120287, 303188, 313174, 333770, 342283, 353169, 357426];
    let time_outs = [6480, 6657, 15281, 16780, 30416, 93443, 114630, 116038];
    let rounding = [106804, 115663, 123450, 134480, 140599, 147419, 318941, 402604, 863466];
    let tilted_cuts = [12527, 71488];
    for seed in [&noisy_constraints[..], &time_outs, &rounding, &tilted_cuts].concat() {
        let outcome = drive::run(&Traits { primals: false, ..Traits::draw(seed) }, false);
        assert!(outcome.faults.is_empty(), "seed {seed}: {outcome}");
    }
}

/// These fall without end, by as little as 10⁻⁵ among many kinks or under noise. Whether that shows within the radius is chance.
#[test]
fn a_gentle_fall_is_seldom_missed_and_never_within_the_radius() {
    let mut missed = Vec::new();
    for seed in [102503, 117581, 123122, 125093, 182155, 302780, 309646, 312276, 321427, 728336, 823923] {
        let outcome = drive::run(&Traits { primals: false, ..Traits::draw(seed) }, false);
        assert!(outcome.faults.is_empty() || outcome.misses_gentle_fall, "seed {seed}: {outcome}");
        missed.extend(outcome.misses_gentle_fall.then_some(seed));
    }
    assert!(missed.len() <= 2, "{missed:?}");
}

/// Far cuts are not trusted in these, and rounding beats the master problem in their last checks. For three of them a
/// change of 1% in the penalty then decides the ending as a coin would, so it is the count that is bounded.
#[test]
fn a_steep_penalty_leaves_room_for_the_last_checks() {
    let mut undecided = Vec::new();
    for seed in [2, 281, 717, 1864, 5170, 6320, 6732, 7467, 10622, 11592] {
        for factor in [1.0, 1.01, 1.02] {
            let traits = Traits::draw(seed);
            let outcome = drive::run(&Traits { big_m: factor * traits.big_m, ..traits }, false);
            assert!(outcome.faults.is_empty(), "seed {seed}, factor {factor}: {outcome}");
            undecided.extend(outcome.is_undecided().then_some(seed));
        }
    }
    assert!(undecided.len() <= 8, "{undecided:?}");
}

#[test]
fn every_status_and_bound_is_true() {
    let single = number("BUNDLE_SEED");
    let first = single.or(number("BUNDLE_FIRST")).unwrap_or(0);
    let runs = if single.is_some() { 1 } else { number("BUNDLE_RUNS").unwrap_or(RUNS) };
    let (mut endings, mut faults) = (BTreeMap::<_, usize>::new(), Vec::new());
    let mut missed = Vec::new();
    let (mut default_runs, mut undecided, mut calls) = (0, 0, 0.0);
    for seed in first..first + runs {
        let traits = Traits::draw(seed);
        if (number("BUNDLE_SPARSE").is_some() && !traits.sparse)
            || number("BUNDLE_LARGEST").is_some_and(|largest| traits.n as u64 > largest)
            || std::env::var("BUNDLE_TRAIT")
                .is_ok_and(|words| !words.split(' ').all(|word| traits.to_string().contains(word)))
            || std::env::var("BUNDLE_METHOD").is_ok_and(|method| method != traits.method)
        {
            continue;
        }
        let outcome = drive::run(&traits, single.is_some());
        let name =
            if outcome.proved { format!("{}, proved", outcome.status) } else { outcome.status.to_string() };
        *endings.entry((traits.method, name)).or_default() += 1;
        if traits.method == "adaptive" {
            default_runs += 1;
            undecided += usize::from(outcome.is_undecided());
            calls += (outcome.calls.max(1) as f64).ln();
        }
        if !outcome.faults.is_empty()
            || (traits.method == "adaptive" && outcome.is_undecided())
            || single.is_some()
        {
            println!("seed {seed}: {outcome}; {traits}");
        }
        match outcome.misses_gentle_fall {
            true => missed.push(seed),
            false => faults.extend(outcome.faults.first().map(|fault| (seed, fault.clone()))),
        }
    }
    endings.iter().for_each(|((method, ending), count)| println!("{method:14}{ending:24}{count}"));
    let typical = (calls / f64::from(default_runs)).exp();
    println!(
        "{} false; {} missed a gentle fall; {undecided} of {default_runs} default runs undecided, at {typical:.1} calls a run",
        faults.len(),
        missed.len()
    );
    assert!(faults.is_empty(), "{:?}", &faults[..faults.len().min(5)]);
    assert!(missed.len() as u64 <= runs.div_ceil(RUNS), "{missed:?}");
    assert!(single.is_some() || undecided as f64 <= MOST_UNDECIDED * f64::from(default_runs));
}
