//! Test problems and inexact oracles. Everything is seeded, and nothing depends on the solver.
//!
//! Duals are negated, so that every problem is a minimisation.

pub mod classic;
pub mod duals;
pub mod ferrier;
pub mod fits;
mod noise;
mod pairwise;
pub mod planted;
mod problem;
mod random;
pub mod scalable;
pub mod sparse;
#[cfg(test)]
mod tests;
mod variation;
pub mod vector;

pub use noise::{Noise, Oracle, Reply};
pub use problem::{Problem, Sum};
pub use random::Random;
