//! Tunes a static output feedback for the H∞ norm, as in section 9 of Noll (2013), with his method and with the
//! default one.
//!
//! The norm is found by a sequence of Hamiltonian tests, each an eigenvalue problem. At a point that will be
//! rejected anyway, the sequence can stop as soon as it has passed the solver's cutoff; at any other, once
//! it has the accuracy asked for. A feedback that makes the loop unstable has no norm, and is refused with NaN.

#[path = "../common/mod.rs"]
mod common;
mod norm;
mod plant;

use bundle::{Result, Solver, Status, UNKNOWN_BOUND};
use common::Outcome;
use plant::Plant;

const TOLERANCE: f64 = 1e-5;

/// The work is counted in Hamiltonian tests.
fn tune(method: &str, plant: &Plant, on_demand: bool) -> Result<Outcome> {
    let (mut gains, mut work) = (vec![0.0; plant.gains()], 0);
    let mut solver = Solver::new(&gains)?;
    solver.set_string("method", method)?;
    solver.set_string("error_model", "lower")?;
    solver.set_int("controllable_accuracy", on_demand.into())?;
    solver.set_real("tolerance", TOLERANCE)?;
    while solver.step(&mut gains)? == Status::Evaluate {
        let cutoff = if on_demand { solver.cutoff() } else { f64::INFINITY };
        match plant.closed_by(&gains).norm(solver.requested_accuracy(), cutoff, &mut work) {
            Some(peak) => {
                solver.supply(peak.gain, &peak.gradient, peak.error.unwrap_or(UNKNOWN_BOUND), 0.0)?
            }
            None => solver.supply(f64::NAN, &gains, 0.0, 0.0)?,
        }
    }
    let value = plant.closed_by(&gains).norm(0.0, f64::INFINITY, &mut 0).map_or(f64::NAN, |peak| peak.gain);
    Ok(Outcome { status: solver.step(&mut gains)?, value, calls: solver.get_int("evaluations")?, work })
}

fn main() -> Result<()> {
    ["noll", "adaptive"].into_iter().try_for_each(|method| {
        println!("method = {method}");
        common::compare(Plant::chain, |plant, on_demand| tune(method, plant, on_demand), TOLERANCE, 0.7)
    })
}
