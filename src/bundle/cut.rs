//! The record of one cut.

/// What is known of a cut besides its vectors.
///
/// For a convex part f with known error bounds, cut(y) ≤ f(y) + `excess` + `tilt` · ‖y − centre‖.
#[derive(Debug, Clone, Default)]
pub struct Cut {
    pub live: bool,
    pub part: usize,
    /// α: the part's value at the centre, as the oracle gave it, less the cut's. Noise and nonconvexity
    /// can make it negative.
    pub error: f64,
    pub excess: f64,
    pub tilt: f64,
    /// A bound that `excess` and `tilt` depend on is unknown.
    pub uncertain: bool,
    /// An upper bound on the scaled distance from the centre to where the cut was taken.
    pub distance: f64,
    /// Numbers the cuts in the order made; an aggregate has its younger parent's.
    pub birth: u64,
    /// For how many answers it has had no multiplier.
    pub idle: u32,
    /// Its weight in the mixture of primal vectors.
    pub weight: f64,
}
