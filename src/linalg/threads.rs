//! Splitting long vectors among threads. The pieces are the same for any number of threads, and their
//! sums are added in order, so the bits are too.

use std::sync::atomic::{AtomicU32, AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

/// Entries of each vector that are worked on together: a bundle's worth of them stays in the cache.
pub const BLOCK: usize = 1024;
/// Entries in a thread's unit of work: enough to hide the cost of handing it out.
pub const CHUNK: usize = 32 * BLOCK;

/// Calls `work` on every piece. Threads last only for the call, so a host that forks is safe.
pub fn for_each<I>(threads: usize, pieces: I, work: impl Fn(I::Item) + Sync)
where
    I: ExactSizeIterator + Send,
{
    let helpers = threads.min(pieces.len()).saturating_sub(1);
    if helpers == 0 {
        return pieces.for_each(work);
    }
    let pieces = Mutex::new(pieces);
    let next = || pieces.lock().unwrap_or_else(PoisonError::into_inner).next();
    let drain = || std::iter::from_fn(next).for_each(&work);
    beside(helpers, &drain, drain);
}

/// Runs `own` here, and meanwhile `work` on up to `helpers` more threads. Those of the standard library allocate, which a
/// step must not.
#[cfg(unix)]
pub(super) fn beside<T>(helpers: usize, work: &(dyn Fn() + Sync), own: impl FnOnce() -> T) -> T {
    use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
    use std::{ffi::c_void, mem::MaybeUninit, ptr};

    extern "C" fn run(task: *mut c_void) -> *mut c_void {
        // SAFETY: it points to `task` below, which outlives this thread.
        unsafe { (*task.cast::<&(dyn Fn() + Sync)>())() };
        ptr::null_mut()
    }

    if helpers == 0 {
        return own();
    }
    let panic = Mutex::new(None);
    let task: &(dyn Fn() + Sync) = &|| {
        *panic.lock().unwrap_or_else(PoisonError::into_inner) =
            catch_unwind(AssertUnwindSafe(|| beside::<()>(helpers - 1, work, work))).err();
    };
    let mut thread = MaybeUninit::uninit();
    // SAFETY: `task` may be shared between threads, and nothing unwinds before the thread is joined.
    let failure = unsafe {
        libc::pthread_create(thread.as_mut_ptr(), ptr::null(), run, (&raw const task).cast_mut().cast())
    };
    // A thread that cannot be had leaves its share to the others.
    let outcome = catch_unwind(AssertUnwindSafe(own));
    if failure == 0 {
        // SAFETY: the thread was made above, and is joined once.
        unsafe { libc::pthread_join(thread.assume_init(), ptr::null_mut()) };
    }
    if let Some(cause) = panic.into_inner().unwrap_or_else(PoisonError::into_inner) {
        resume_unwind(cause);
    }
    outcome.unwrap_or_else(|cause| resume_unwind(cause))
}

#[cfg(not(unix))]
pub(super) fn beside<T>(helpers: usize, work: &(dyn Fn() + Sync), own: impl FnOnce() -> T) -> T {
    std::thread::scope(|scope| {
        for _ in 0..helpers {
            let _ = std::thread::Builder::new().spawn_scoped(scope, work);
        }
        own()
    })
}

/// Indices that several threads read and write.
pub fn shared_indices(indices: &mut [u32]) -> &[AtomicU32] {
    // SAFETY: both types have the same size and alignment and no invalid pattern, and the borrow is exclusive.
    unsafe { &*(std::ptr::from_mut(indices) as *const [AtomicU32]) }
}

/// Numbers that several threads read and write, each at places of its own for the time being.
#[derive(Clone, Copy)]
pub struct Shared<'a>(&'a [AtomicU64]);

impl<'a> Shared<'a> {
    pub fn new(numbers: &'a mut [f64]) -> Self {
        let length = numbers.len();
        // SAFETY: both types are 64 bits of which every pattern is valid, and the borrow is exclusive.
        let (_, atomics, _) = unsafe { numbers.align_to_mut::<AtomicU64>() };
        assert_eq!(atomics.len(), length, "the allocator aligns to 8 bytes");
        Self(atomics)
    }

    #[inline(always)]
    pub fn get(self, i: usize) -> f64 {
        f64::from_bits(self.0[i].load(Ordering::Relaxed))
    }

    #[inline(always)]
    pub fn set(self, i: usize, value: f64) {
        self.0[i].store(value.to_bits(), Ordering::Relaxed);
    }
}
