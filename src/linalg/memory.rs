//! Allocation that reports failure, where Rust's default is to abort the caller's process.

/// The system refused a block of memory.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("cannot allocate {bytes} bytes")]
pub struct OutOfMemory {
    pub bytes: usize,
}

impl From<OutOfMemory> for crate::store::LoadError {
    fn from(_: OutOfMemory) -> Self {
        Self::OutOfMemory
    }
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

/// Has the system map the pages of the items from `mapped` up to `length`, which takes half as long as a fault for each. It
/// goes on to the end of a stretch, so that a vector which grows slowly asks seldom. Returns how many items that covers.
#[cfg(target_os = "linux")]
pub(super) fn map_ahead<T>(vector: &mut Vec<T>, mapped: usize, length: usize) -> usize {
    /// In bytes. More maps pages that are never used.
    const STRETCH: usize = 128 << 10;
    const PAGE: usize = 4 << 10;
    let (start, size) = (vector.as_mut_ptr().cast::<u8>(), size_of::<T>());
    let first = (start.addr() + mapped * size).next_multiple_of(PAGE) - start.addr();
    let end = ((start.addr() + length * size).next_multiple_of(STRETCH) - start.addr())
        .min(vector.capacity() * size);
    if length * size < STRETCH / 2 || end <= first {
        return length;
    }
    // SAFETY: the range lies inside the vector's allocation, and this advice leaves its contents alone. A system that
    // refuses it maps each page when it is written.
    unsafe { libc::madvise(start.add(first).cast(), end - first, libc::MADV_POPULATE_WRITE) };
    (end / size).max(length)
}

#[cfg(not(target_os = "linux"))]
pub(super) fn map_ahead<T>(_: &mut Vec<T>, _: usize, length: usize) -> usize {
    length
}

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
