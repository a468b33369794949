//! Kernels and factor updates.

mod aligned;
mod arena;
mod blocks;
mod cholesky;
mod compression;
mod eigenpairs;
mod factored;
mod images;
mod kernels;
mod lanes;
mod ldl;
mod memory;
mod outer;
mod positions;
mod proximal;
mod rows;
pub mod small;
mod spectrum;
mod square;
mod stack;
mod strips;
mod symmetric;
mod team;
mod threads;
mod vector;
mod view;

pub use aligned::Aligned;
pub use arena::Arena;
pub use blocks::add_row_products;
use blocks::{SPAN, combine_block, pack};
pub use cholesky::Cholesky;
pub use compression::Compression;
pub use eigenpairs::{Eigenpairs, append_quadratic_form, packed_size};
pub use images::Images;
pub use kernels::{
    CANCELLED, VANISHING, add_scaled, distance, distances, dot, dots, norm, nudge, scatter, subtract_each,
};
pub use lanes::{LANES, total, vectorised};
pub use ldl::{Ldl, Limits, Triangle};
pub use memory::{OutOfMemory, collected, copied, filled, grow, reserve};
pub use outer::{Outer, Shape};
pub use positions::{nonzero_positions, positions_where};
pub use proximal::Proximal;
pub use rows::{Rows, merge_rows, scale_rows};
pub use spectrum::{SPECTRUM_SCRATCH, Spectrum, decompose};
pub use square::Square;
pub use stack::{SHORTEST_NARROW, Stack, StackRows, round_to_single};
pub use strips::{STRIP, larger, smaller, strip_of, strips};
pub use symmetric::Symmetric;
pub use team::{Divided, Member, Team};
pub use threads::{BLOCK, CHUNK, Shared, for_each, shared_indices};
pub use vector::{SHORTEST_SPARSE, Vector};
pub use view::{Nonzeros, View};
