//! Bundle methods for nonsmooth minimisation with inexact oracles.
//!
//! You compute, perhaps inexactly, the value and one subgradient of a function that may have kinks. Bundle
//! finds its minimum in few such evaluations. For an exact function and no constraints, one call does it:
//!
//! ```
//! // The larger of two parabolas.
//! let solution = bundle::minimize(&[5.0], |x, g| {
//!     let centre = if x[0] > 1.0 { 0.0 } else { 2.0 };
//!     g[0] = 2.0 * (x[0] - centre);
//!     (x[0] - centre).powi(2)
//! })?;
//! assert!((solution.point[0] - 1.0).abs() < 1e-4);
//! # Ok::<(), bundle::Error>(())
//! ```
//!
//! A [`Solver`] does everything else: error bounds, bounds and constraints, sums, primal recovery, changing
//! problems and checkpoints. Its methods mirror the C interface in `include/bundle.h`.

#![warn(missing_docs)]

mod bundle;
mod ffi;
mod history;
mod linalg;
mod master;
mod method;
mod problem;
mod solver;
mod store;
mod verdict;

pub use bundle::UNKNOWN_BOUND;
pub use solver::{
    Assignment, Cut, Error, ErrorKind, MAX_DIMENSION, OptionInfo, Result, Solution, Solver, Status, Task,
    minimize, options,
};
