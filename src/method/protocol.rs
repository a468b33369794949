//! What passes between a method and the handle that drives it.

use crate::verdict::Stop;

/// What the oracle is asked for next.
#[derive(Debug, Clone, Copy)]
pub struct Request<'a> {
    pub point: &'a [f64],
    /// The error in the objective that the method can afford.
    pub accuracy: f64,
    /// The objective's level above which the point will be rejected; +∞ for none.
    pub cutoff: f64,
}

/// What a method made of an answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Step {
    /// The centre was evaluated, for the first time or again.
    Centre,
    /// The centre moved.
    Serious,
    /// The centre stayed, and the model gained a cut.
    Null,
    /// A point of an inner search, which is neither yet.
    Probe,
    /// The point could not be evaluated.
    Failed,
}

/// The outcome of one answer. Without a stop, the next request is ready.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Progress {
    pub step: Step,
    pub stop: Option<Stop>,
}

/// A method's view of its run.
#[derive(Debug, Clone, Copy, Default)]
pub struct Report {
    pub predicted_decrease: f64,
    pub step_size: f64,
    pub cuts: usize,
    /// The error in the values that the method reckons with.
    pub noise_estimate: f64,
}
