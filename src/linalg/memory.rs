//! Allocation that reports failure, where Rust's default is to abort the caller's process.

/// The system refused a block of memory.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("cannot allocate {bytes} bytes")]
pub struct OutOfMemory {
    pub bytes: usize,
}

/// Makes room for `length` items in all. Pages that are never written cost nothing.
pub fn reserve<T>(vector: &mut Vec<T>, length: usize) -> Result<(), OutOfMemory> {
    if length > vector.capacity() { enlarge(vector, length) } else { Ok(()) }
}

#[inline(never)]
fn enlarge<T>(vector: &mut Vec<T>, length: usize) -> Result<(), OutOfMemory> {
    let refused = OutOfMemory { bytes: length.saturating_mul(size_of::<T>()) };
    vector.try_reserve_exact(length - vector.len()).map_err(|_| refused)?;
    prefer_huge_pages(vector);
    Ok(())
}

/// Makes room for `more` items, with the doubling that keeps repeated growth cheap.
pub fn grow<T>(vector: &mut Vec<T>, more: usize) -> Result<(), OutOfMemory> {
    let bytes = vector.len().saturating_add(more).saturating_mul(size_of::<T>());
    vector.try_reserve(more).map_err(|_| OutOfMemory { bytes })
}

/// A pass over the cuts reads from dozens of places at once, and with small pages waits on their addresses.
#[cfg(target_os = "linux")]
fn prefer_huge_pages<T>(vector: &mut Vec<T>) {
    const HUGE_PAGE: usize = 2 << 20;
    let (start, bytes) = (vector.as_mut_ptr().cast::<u8>(), vector.capacity() * size_of::<T>());
    let skipped = start.align_offset(HUGE_PAGE);
    if bytes >= 3 * HUGE_PAGE && skipped < HUGE_PAGE {
        let length = (bytes - skipped) / HUGE_PAGE * HUGE_PAGE;
        // SAFETY: the range lies inside the vector's allocation, and this advice leaves its contents alone.
        unsafe { libc::madvise(start.add(skipped).cast(), length, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
fn prefer_huge_pages<T>(_: &mut Vec<T>) {}

/// `vec![value; length]`, or an error.
pub fn filled<T: Clone>(value: T, length: usize) -> Result<Vec<T>, OutOfMemory> {
    let mut vector = Vec::new();
    reserve(&mut vector, length)?;
    vector.resize(length, value);
    Ok(vector)
}

/// `items.collect()` for `length` items, or an error.
pub fn collected<T>(items: impl Iterator<Item = T>, length: usize) -> Result<Vec<T>, OutOfMemory> {
    let mut vector = Vec::new();
    reserve(&mut vector, length)?;
    vector.extend(items);
    Ok(vector)
}

/// `items.to_vec()`, or an error.
pub fn copied<T: Copy>(items: &[T]) -> Result<Vec<T>, OutOfMemory> {
    collected(items.iter().copied(), items.len())
}
