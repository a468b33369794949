//! Sets a solver up as the traits say, and runs it to its end.

use bundle::{Solver, Status};
use testbed::Random;
use testbed::vector::{along, distance, norm, scaled};

use crate::judge::{Judge, Outcome};
use crate::oracle::Oracle;
use crate::planted::Planted;
use crate::traits::{Chance, Change, Errors, Traits};

/// The published methods are slow on many of these, and an ending at a limit is always true.
const PUBLISHED_EVALUATIONS: i32 = 400;

/// A run of the default method that needs more counts as undecided.
fn evaluations_for(n: usize) -> i32 {
    3000 + 20 * n as i32
}

fn set_bounds(solver: &mut Solver, planted: &Planted, huge: f64) {
    let [lower, upper] = [&planted.lower, &planted.upper]
        .map(|side| side.iter().map(|bound| bound.clamp(-huge, huge)).collect::<Vec<_>>());
    solver.set_bounds(Some(&lower), Some(&upper)).unwrap();
}

pub fn solver(traits: &Traits, planted: &Planted, oracle: &Oracle, random: &mut Random) -> Solver {
    let mut solver = Solver::new(&planted.start).unwrap();
    let whole = [
        ("convex", traits.convex as usize),
        ("maximize", traits.maximize as usize),
        ("components", traits.components),
        ("constraints", traits.constraints),
        ("require_proof", traits.require_proof as usize),
        ("controllable_accuracy", (traits.errors == Errors::OnDemand) as usize),
    ];
    whole.iter().for_each(|(name, value)| solver.set_int(name, *value as i32).unwrap());
    solver.set_string("method", traits.method).unwrap();
    solver.set_string("error_model", oracle.error_model()).unwrap();
    let limit = if traits.method == "adaptive" { evaluations_for(traits.n) } else { PUBLISHED_EVALUATIONS };
    solver.set_int("max_evaluations", limit).unwrap();
    set_bounds(&mut solver, planted, random.pick(&[f64::INFINITY, 1e20, 1e30]));
    let index: Vec<_> = (0..traits.n).collect();
    planted
        .rows
        .iter()
        .for_each(|row| solver.add_linear_constraint(&index, &row.value, row.lower, row.upper).unwrap());
    planted.ball.iter().for_each(|(centre, radius)| solver.set_ball(Some(centre), *radius).unwrap());
    planted.terms.give(&mut solver, if traits.maximize { -1.0 } else { 1.0 });
    let way = distance(&planted.start, &planted.minimizer);
    if traits.step_limit {
        solver.set_real("max_step", way.max(norm(&planted.units)) * random.power(-2.0, 0.0)).unwrap();
    }
    if traits.radius {
        solver.set_real("radius", (way + 1e-9) * random.uniform(1.001, 10.0)).unwrap();
    }
    if traits.scaling {
        solver.set_scaling(Some(&planted.units)).unwrap();
    }
    solver
}

/// Makes the problem another one, until [`restore`].
pub fn disguise(solver: &mut Solver, traits: &Traits, planted: &Planted, random: &mut Random) {
    let size = planted.functions[0].factor * random.power(-3.0, -1.0);
    match traits.change {
        Change::LinearTerm => {
            let term: Vec<_> = planted.units.iter().map(|unit| size * random.normal() / unit).collect();
            solver.set_linear_term(Some(&term)).unwrap();
        }
        Change::Bounds => {
            let shift = |side: &[f64]| along(side, 0.3, &planted.units);
            solver.set_bounds(Some(&shift(&planted.lower)), Some(&shift(&planted.upper))).unwrap();
        }
        Change::Tolerance => solver.set_real("tolerance", 1e-2).unwrap(),
        Change::Nothing | Change::Centre => {}
    }
}

pub fn restore(solver: &mut Solver, traits: &Traits, planted: &Planted, random: &mut Random) {
    match traits.change {
        Change::LinearTerm => solver.set_linear_term(None).unwrap(),
        Change::Bounds => set_bounds(solver, planted, f64::INFINITY),
        Change::Centre => {
            solver.move_centre(&along(&planted.minimizer, random.power(-4.0, 1.0), &planted.units)).unwrap()
        }
        Change::Tolerance => solver.set_real("tolerance", 1e-6).unwrap(),
        Change::Nothing => {}
    }
    if traits.target {
        let target =
            planted.optimum + random.sign() * random.power(-5.0, -1.0) * (1.0 + planted.optimum.abs());
        solver.set_real("target", if traits.maximize { -target } else { target }).unwrap();
    }
}

fn supply(
    solver: &mut Solver,
    traits: &Traits,
    oracle: &mut Oracle,
    x: &[f64],
    then: &mut impl FnMut(&mut Solver, &Oracle, usize, &[f64]),
) {
    let accuracy = solver.requested_accuracy() / traits.components as f64;
    for function in 0..traits.components + traits.constraints {
        let is_constraint = function >= traits.components;
        let answer = oracle.answer(function, x, if is_constraint { 0.0 } else { accuracy });
        let sign = if traits.maximize && !is_constraint { -1.0 } else { 1.0 };
        let (f, g) = (sign * answer.value, scaled(sign, &answer.subgradient));
        match function.checked_sub(traits.components) {
            Some(constraint) => {
                solver.supply_constraint(constraint, f, &g, answer.value_error, answer.subgradient_error)
            }
            None => solver.supply_component(function, f, &g, answer.value_error, answer.subgradient_error),
        }
        .unwrap();
        if traits.primals {
            solver.attach_primal(&g).unwrap();
        }
        then(solver, oracle, function, x);
    }
}

pub fn run(traits: &Traits, logged: bool) -> Outcome {
    run_with(traits, &Planted::new(traits), logged, |_, _, _, _| {})
}

/// `then` follows each function's answer.
pub fn run_with(
    traits: &Traits,
    planted: &Planted,
    logged: bool,
    mut then: impl FnMut(&mut Solver, &Oracle, usize, &[f64]),
) -> Outcome {
    let random = &mut Random::new(traits.seed ^ 0xc2b2_ae35);
    let mut oracle = Oracle::new(traits, planted);
    let (mut solver, mut judge) =
        (solver(traits, planted, &oracle, random), Judge::new(traits, planted, &oracle));
    solver.set_int("log_level", 3 * i32::from(logged)).unwrap();
    disguise(&mut solver, traits, planted, random);
    // The change comes after so many calls, or when the disguised run has ended.
    let mut change_at =
        Some(if traits.change == Change::Nothing { 0 } else { random.pick(&[2, 10, 40, 300]) });
    let (mut x, mut calls) = (planted.start.clone(), 0);
    loop {
        if change_at.take_if(|change_at| calls >= *change_at).is_some() {
            restore(&mut solver, traits, planted, random);
        }
        match solver.step(&mut x).unwrap() {
            Status::Evaluate => {
                if change_at.is_none() {
                    judge.watch(&solver, &x, calls);
                }
                supply(&mut solver, traits, &mut oracle, &x, &mut then);
                calls += 1;
            }
            _ if change_at.is_some() => change_at = Some(0),
            status => return judge.conclude(&solver, status, &x, calls),
        }
    }
}
