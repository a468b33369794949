//! Bounds of 1e20 and beyond stand for infinity, as in MPS files and most LP codes.

use crate::method::{MethodName, Settings};
use crate::problem::FeasibleSet;

const INFINITE: f64 = 1e20;

/// The bound that is meant on the side with this sign. `hare` needs a bounded set, and takes every bound as it is.
pub fn meant(settings: &Settings, bound: f64, side: f64) -> f64 {
    if side * bound >= INFINITE && settings.method != MethodName::Hare { side * f64::INFINITY } else { bound }
}

/// Whether [`spell_out`] would change anything.
pub fn is_implied(settings: &Settings, set: &FeasibleSet) -> bool {
    let lower = set.lower.iter().chain(set.rows.iter().map(|row| &row.lower)).map(|&bound| (bound, -1.0));
    let upper = set.upper.iter().chain(set.rows.iter().map(|row| &row.upper)).map(|&bound| (bound, 1.0));
    lower.chain(upper).any(|(bound, side)| meant(settings, bound, side) != bound)
}

/// Replaces the bounds of the variables and the rows by what they mean.
pub fn spell_out(settings: &Settings, set: &mut FeasibleSet) {
    for (bounds, side) in [(&mut set.lower, -1.0), (&mut set.upper, 1.0)] {
        bounds.iter_mut().for_each(|bound| *bound = meant(settings, *bound, side));
        if bounds.iter().all(|bound| bound.is_infinite()) {
            bounds.clear();
        }
    }
    for row in &mut set.rows {
        (row.lower, row.upper) = (meant(settings, row.lower, -1.0), meant(settings, row.upper, 1.0));
    }
}
