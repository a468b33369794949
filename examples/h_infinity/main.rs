//! Tunes a static output feedback for the H∞ norm, as in section 9 of Noll (2013), with his method and with the
//! default one.
//!
//! The norm is found by a sequence of Hamiltonian tests, each an eigenvalue problem. At a point that will be
//! rejected anyway, the sequence can stop as soon as it has passed the solver's cutoff; at any other, once
//! it has the accuracy asked for. A feedback that makes the loop unstable has no norm, and is refused with NaN.
//!
//! At the minimum several peaks are equally high. Each that is nearly as high as the norm gives a further cut, which
//! shows the solver a kink before it has stepped over it.

#[path = "../common/mod.rs"]
mod common;
mod norm;
mod plant;

use bundle::{Result, Solver, Status, UNKNOWN_BOUND};
use common::Outcome;
use plant::Plant;
use testbed::Random;

const TOLERANCE: f64 = 1e-5;
/// A peak is nearly active from this share of the norm on.
const NEARLY: f64 = 0.8;

/// The work is counted in Hamiltonian tests.
fn tune(method: &str, plant: &Plant, on_demand: bool, all_peaks: bool) -> Result<Outcome> {
    let (mut gains, mut work) = (vec![0.0; plant.gains()], 0);
    let mut solver = Solver::new(&gains)?;
    solver.set_string("method", method)?;
    solver.set_string("error_model", "lower")?;
    solver.set_int("controllable_accuracy", on_demand.into())?;
    solver.set_real("tolerance", TOLERANCE)?;
    while solver.step(&mut gains)? == Status::Evaluate {
        let cutoff = if on_demand { solver.cutoff() } else { f64::INFINITY };
        let closed = plant.closed_by(&gains);
        match closed.norm(solver.requested_accuracy(), cutoff, &mut work) {
            Some(peak) => {
                solver.supply(peak.gain, &peak.gradient, peak.error.unwrap_or(UNKNOWN_BOUND), 0.0)?;
                if all_peaks {
                    for other in closed.peaks_above(NEARLY * peak.gain, &mut work) {
                        solver.supply_cut(0, other.gain, &other.gradient, 0.0, 0.0)?;
                    }
                }
            }
            None => solver.supply(f64::NAN, &gains, 0.0, 0.0)?,
        }
    }
    let value = plant.closed_by(&gains).norm(0.0, f64::INFINITY, &mut 0).map_or(f64::NAN, |peak| peak.gain);
    Ok(Outcome { status: solver.step(&mut gains)?, value, calls: solver.get_int("evaluations")?, work })
}

fn compare_peaks() -> Result<()> {
    let mut calls = [0, 0];
    for seed in 1..=common::INSTANCES {
        let plant = Plant::chain(&mut Random::new(seed));
        let [highest, all] =
            [tune("adaptive", &plant, false, false)?, tune("adaptive", &plant, false, true)?];
        assert!(
            all.status == Status::Converged
                && all.value <= highest.value + 2.0 * TOLERANCE * (1.0 + highest.value)
        );
        calls = [calls[0] + highest.calls, calls[1] + all.calls];
    }
    println!("calls with the highest peak: {}, with all that are nearly active: {}", calls[0], calls[1]);
    assert!(calls[1] < calls[0], "the lower peaks should save calls");
    Ok(())
}

fn main() -> Result<()> {
    ["noll", "adaptive"].into_iter().try_for_each(|method| {
        println!("method = {method}");
        common::compare(
            Plant::chain,
            |plant, on_demand| tune(method, plant, on_demand, false),
            TOLERANCE,
            0.7,
        )
    })?;
    compare_peaks()
}
