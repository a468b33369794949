//! What the caller asks of an ending.

/// The option table describes each.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Criteria {
    pub tolerance: f64,
    pub constraint_tolerance: f64,
    pub primal_tolerance: f64,
    pub radius: f64,
    pub require_proof: bool,
    pub controllable_accuracy: bool,
}
