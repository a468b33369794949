//! Setting and listing options, and the log's callback.

use std::ffi::{CString, c_char, c_int, c_void};
use std::sync::LazyLock;

use super::arguments::{file_path, text};
use super::guard::guarded;
use super::handle::{Handle, change};
use super::status::Code;

/// Sets an option that is a whole number, a real number, or a switch (0 or 1). The main ones:
///
///   method                 "adaptive"   or "kiwiel", "hintermuller", "solodov", "hare", "noll"
///   convex                 0            your promise that all functions are convex
///   maximize               0            then "convex" promises a concave objective
///   tolerance              1e-6         on f, relative to 1 + |f|
///   error_model            "two_sided"  see bundle_supply
///   controllable_accuracy  0            the oracle can meet bundle_requested_accuracy
///   components             1            f is a sum of this many functions
///   objectives             1
///   constraints            0            nonsmooth constraints c(x) <= 0
///   max_evaluations, time_limit, target, log_level
///
/// bundle_option_info lists them all. Tolerances, limits, the target and the log may change at any time;
/// the first bundle_step fixes what describes the problem and the method.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_set_int(solver: *mut Handle, name: *const c_char, value: c_int) -> Code {
    // SAFETY: the header's contract.
    unsafe { change(solver, |solver| solver.set_int(text("name", name)?, value)) }
}

/// Sets an option that is a real number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_set_real(solver: *mut Handle, name: *const c_char, value: f64) -> Code {
    // SAFETY: the header's contract.
    unsafe { change(solver, |solver| solver.set_real(text("name", name)?, value)) }
}

/// Sets any option from its value as text.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_set_string(
    solver: *mut Handle,
    name: *const c_char,
    value: *const c_char,
) -> Code {
    // SAFETY: the header's contract.
    unsafe { change(solver, |solver| solver.set_string(text("name", name)?, text("value", value)?)) }
}

/// Sets options from a text file of "name = value" or "name value" lines. If any line is wrong, none takes
/// effect, and the error gives the line's number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_read_options(solver: *mut Handle, path: *const c_char) -> Code {
    // SAFETY: the header's contract.
    unsafe { change(solver, |solver| solver.read_options(file_path(path)?)) }
}

const FIELDS: [&str; 6] = ["name", "type", "range", "default", "description", "changes"];

static LISTING: LazyLock<Vec<[CString; FIELDS.len()]>> = LazyLock::new(|| {
    let row = |option: crate::OptionInfo| {
        let changes = if option.changes_in_run { "any time" } else { "before the first step" };
        [option.name, option.kind, &option.range, &option.default, option.description, changes]
            .map(|field| CString::new(field).unwrap_or_default())
    };
    crate::options().map(row).collect()
});

/// How many options there are.
#[unsafe(no_mangle)]
pub extern "C" fn bundle_option_count() -> c_int {
    guarded(|| Ok(LISTING.len() as c_int)).unwrap_or(0)
}

/// Describes the option with this index. field is "name", "type", "range", "default", "description" or
/// "changes" (when it may be set). The string is static; it is null if there is no such option or field.
/// An option's index may differ between releases.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_option_info(index: c_int, field: *const c_char) -> *const c_char {
    let find = |field: &str| {
        let column = FIELDS.iter().position(|&known| known == field)?;
        Some(LISTING.get(usize::try_from(index).ok()?)?[column].as_ptr())
    };
    // SAFETY: the header's contract.
    guarded(|| unsafe { text("field", field) }.map(find)).ok().flatten().unwrap_or(std::ptr::null())
}

/// Receives one line of the log, without its line end; the string lasts until the callback returns. It
/// must return normally (no exception, no longjmp), and its calls on the same solver are refused.
pub type LogCallback = Option<unsafe extern "C" fn(line: *const c_char, user: *mut c_void)>;

/// Sends the log to a callback in place of standard output; a null callback undoes that. "log_level" says
/// how much is logged, and is 0 at first. A clone has the same callback, and a checkpoint has none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_set_log_callback(
    solver: *mut Handle,
    callback: LogCallback,
    user: *mut c_void,
) -> Code {
    // As a number the pointer can go to whichever thread makes the next call, which is the caller's choice.
    let user = user.expose_provenance();
    let install = |solver: &mut crate::Solver| {
        match callback {
            Some(callback) => solver.set_log_callback(move |line| {
                let line = CString::new(line.replace('\0', " ")).unwrap_or_default();
                // SAFETY: the caller's own function, with the caller's own pointer.
                unsafe { callback(line.as_ptr(), std::ptr::with_exposed_provenance_mut(user)) }
            }),
            None => solver.clear_log_callback(),
        }
        Ok(())
    };
    // SAFETY: the header's contract.
    unsafe { change(solver, install) }
}
