//! How a run has ended, and what is proved about it: decided here for every method, from the cuts and the history alone.
//!
//! Any multipliers give an [`aggregate`] cut. The [`Evidence`] keeps the one that says most, and [`judge`] asks whether that
//! is a [`proof`], or meets the rule for an [`estimate`]. Nothing here knows a master problem, or changes a step.

mod aggregate;
mod certificate;
mod ending;
mod estimate;
mod evidence;
mod guidance;
mod judge;
mod proof;
mod residual;

pub use aggregate::Aggregate;
pub use certificate::{Certificate, Latest, Prices};
pub use ending::{Ending, Reason, Stop};
pub use estimate::{FLOOR, near_enough, patience};
pub use evidence::Evidence;
pub use judge::{judge_empty_set, stall};
