//! Indices of the stored cuts and their primal vectors, for the calls that read them.

use std::sync::OnceLock;

use super::Result;

/// Worked out when first asked for, and kept until the cuts change. Without it, reading every component of a
/// large group would take quadratic time.
#[derive(Default)]
pub struct Listing {
    pub recovered: OnceLock<Vec<Vec<f64>>>,
    /// By function, with all primal vectors end to end.
    pub primal_starts: OnceLock<Vec<usize>>,
    /// The caller's number for the first component of each of the search's cuts.
    pub cut_starts: OnceLock<Vec<usize>>,
    pub slots: OnceLock<Vec<usize>>,
    /// For each of the search's cuts, its primal vector with the zeros written out, if it is stored without them.
    pub expanded: OnceLock<Vec<OnceLock<Vec<f64>>>>,
    pub row_multipliers: OnceLock<Vec<f64>>,
}

impl Clone for Listing {
    fn clone(&self) -> Self {
        Self::default()
    }
}

pub fn cached<T>(cell: &OnceLock<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(known) => Ok(known),
        None => make().map(|made| cell.get_or_init(|| made)),
    }
}
