//! Kernels and factor updates.

mod arena;
mod blocks;
mod cholesky;
mod eigen;
mod factored;
mod kernels;
mod memory;
mod outer;
mod proximal;
mod spectrum;
mod square;
mod symmetric;
mod team;
mod threads;
mod vector;
mod view;

pub use arena::Arena;
pub use blocks::{SPAN, add_row_products, combine_block, pack};
pub use cholesky::Cholesky;
pub use kernels::{CACHED, LANES, Rows, add_scaled, distance, dot, dots, norm, nudge, vectorised};
pub use memory::{OutOfMemory, collected, copied, filled, grow, reserve};
pub use outer::add_outer_in_tiles;
pub use proximal::Proximal;
pub use spectrum::decompose;
pub use square::Square;
pub use symmetric::Symmetric;
pub use team::{Divided, Member, Team};
pub use threads::{BLOCK, CHUNK, Shared, for_each, shared_indices};
pub use vector::{SHORTEST_SPARSE, Vector};
pub use view::{Nonzeros, View};
