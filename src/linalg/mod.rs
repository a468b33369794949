//! Kernels and factor updates.

mod cholesky;
mod eigen;
mod kernels;
mod memory;
mod proximal;
mod square;
mod symmetric;
mod threads;

pub use cholesky::Cholesky;
pub use kernels::{Rows, add_scaled, distance, dot, norm, nudge, vectorised};
pub use memory::{OutOfMemory, collected, copied, filled, reserve};
pub use proximal::Proximal;
pub use square::Square;
pub use symmetric::Symmetric;
pub use threads::{BLOCK, CHUNK, for_each};
