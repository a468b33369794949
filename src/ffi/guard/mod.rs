//! Keeps the library's accidents from the caller's process: panics, their printing, and floating-point traps.

mod float_mode;
mod static_threads;

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use crate::solver::{Error, ErrorKind, Result};

thread_local! {
    static GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// A number that no other living thread has, and that is not 0.
pub fn this_thread() -> usize {
    GUARDED.with(|flag| std::ptr::from_ref(flag).addr())
}

/// Runs `body` in the default floating-point mode, and turns a panic into an error.
pub fn guarded<T>(body: impl FnOnce() -> Result<T>) -> Result<T> {
    silence_guarded_panics();
    let _mode = float_mode::Standard::enter();
    let outer = GUARDED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(body));
    GUARDED.set(outer);
    outcome.unwrap_or_else(|payload| {
        let cause = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref().copied());
        let cause = cause.unwrap_or("unknown cause");
        Err(Error::new(ErrorKind::Internal, format!("internal error ({cause}); please report this bug")))
    })
}

/// Other Rust code in the process may share the hook, so its panics go on to the hook that it had.
fn silence_guarded_panics() {
    static INSTALLED: Once = Once::new();
    if !INSTALLED.is_completed() && !std::thread::panicking() {
        INSTALLED.call_once(|| {
            // Any code that every program links would do for this.
            static_threads::require_thread_functions();
            let previous = panic::take_hook();
            panic::set_hook(Box::new(move |info| {
                if !GUARDED.get() {
                    previous(info);
                }
            }));
        });
    }
}
