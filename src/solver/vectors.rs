//! Vectors whose size the caller decides, and which therefore report a lack of memory.

pub use crate::linalg::grow;
use crate::linalg::{OutOfMemory, collected, reserve};

/// 0, and then the sum up to each of `length` sizes.
pub fn running_sums(sizes: impl Iterator<Item = usize>, length: usize) -> Result<Vec<usize>, OutOfMemory> {
    let mut sum = 0;
    let sums = std::iter::once(0).chain(sizes).map(|size| {
        sum += size;
        sum
    });
    collected(sums, length + 1)
}

/// Asks for memory and gives it back, ahead of code that would abort without it.
pub fn ensure_available(bytes: usize) -> Result<(), OutOfMemory> {
    let mut probe = Vec::<u8>::new();
    reserve(&mut probe, bytes)?;
    // An allocation that is never used may be optimised away, and its failure with it.
    std::hint::black_box(&mut probe);
    Ok(())
}

pub fn negate(vector: &mut [f64]) {
    vector.iter_mut().for_each(|entry| *entry = -*entry);
}
