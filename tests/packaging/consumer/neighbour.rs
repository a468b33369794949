//! Another Rust library in the same program, with its own allocations and panics.

/// Returns 1 if a panic could be caught.
#[unsafe(no_mangle)]
pub extern "C" fn neighbour_recovers() -> i32 {
    std::panic::catch_unwind(|| std::panic::resume_unwind(Box::new(String::from("expected")))).is_err().into()
}
