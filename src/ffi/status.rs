//! Statuses as C sees them.

use std::ffi::{c_char, c_int};

use crate::solver::{ErrorKind, Status};

/// Negative for a refused call, BUNDLE_OK or BUNDLE_EVALUATE while all is well, and from 2 up the end of a
/// run. Later releases may add values of either sign.
pub type Code = c_int;

/// The call did what was asked.
pub const BUNDLE_OK: Code = 0;
/// Evaluate at x, supply the answer, and call bundle_step again.
pub const BUNDLE_EVALUATE: Code = 1;
/// The gap is within "tolerance": proved, or estimated, as the result "proved" says. Without convexity the point
/// is stationary, and need not be a global minimum. Tighten the tolerance and call bundle_step to go on.
pub const BUNDLE_CONVERGED: Code = 2;
/// The point is optimal as far as the oracle's errors let anyone tell.
pub const BUNDLE_NOISE_LIMITED: Code = 3;
/// A feasible point is as good as "target", allowing for its error, which is known. Move the target to go on.
pub const BUNDLE_TARGET_REACHED: Code = 4;
/// "max_evaluations" requests were answered. Raise the limit to go on.
pub const BUNDLE_MAX_EVALUATIONS: Code = 5;
/// "time_limit" has passed. Raise the limit to go on.
pub const BUNDLE_TIME_LIMIT: Code = 6;
/// No progress is possible, and no other ending could be shown; "stop_reason" says what is missing. The tolerance
/// may be finer than rounding allows, or the subgradients may not fit the values.
pub const BUNDLE_STALLED: Code = 7;
/// The objective improves without limit.
pub const BUNDLE_UNBOUNDED: Code = 8;
/// The bounds, rows and ball have no common point, or the violation of the nonsmooth constraints has a
/// positive minimum (a local one, without convexity).
pub const BUNDLE_INFEASIBLE: Code = 9;
/// The oracle could not evaluate the start, or kept failing however short the step.
pub const BUNDLE_ORACLE_FAILED: Code = 10;
/// The centre has moved "max_serious_steps" times. Raise the limit to go on.
pub const BUNDLE_MAX_SERIOUS_STEPS: Code = 11;

/// A null pointer, or an index, size or number that is out of range.
pub const BUNDLE_ERROR_ARGUMENT: Code = -1;
/// The call is not possible at this point of the loop.
pub const BUNDLE_ERROR_ORDER: Code = -2;
/// An unknown name, a value that the option does not take, or an option that a run has fixed.
pub const BUNDLE_ERROR_OPTION: Code = -3;
/// The method's theory excludes this problem, setting or oracle.
pub const BUNDLE_ERROR_UNSUPPORTED: Code = -4;
/// The system refused memory.
pub const BUNDLE_ERROR_MEMORY: Code = -5;
/// A file could not be read or written. From loading a checkpoint, it means that there is no such file.
pub const BUNDLE_ERROR_FILE: Code = -6;
/// The checkpoint is unreadable, damaged, cut short, or from a newer release.
pub const BUNDLE_ERROR_CHECKPOINT: Code = -7;
/// A bug in this library; please report it. The results so far can be read, but the run cannot go on.
pub const BUNDLE_ERROR_INTERNAL: Code = -8;

/// As an error bound: "inexact, by how much I can't say".
pub const BUNDLE_UNKNOWN_BOUND: f64 = -1.0;
/// The most variables, and the most entries in any one vector.
pub const BUNDLE_MAX_DIMENSION: c_int = 100000000;

const _: () = assert!(BUNDLE_UNKNOWN_BOUND == crate::UNKNOWN_BOUND);
const _: () = assert!(BUNDLE_MAX_DIMENSION as usize == crate::MAX_DIMENSION);

pub(super) fn status_code(status: Status) -> Code {
    match status {
        Status::Evaluate => BUNDLE_EVALUATE,
        Status::Converged => BUNDLE_CONVERGED,
        Status::NoiseLimited => BUNDLE_NOISE_LIMITED,
        Status::TargetReached => BUNDLE_TARGET_REACHED,
        Status::MaxEvaluations => BUNDLE_MAX_EVALUATIONS,
        Status::TimeLimit => BUNDLE_TIME_LIMIT,
        Status::Stalled => BUNDLE_STALLED,
        Status::Unbounded => BUNDLE_UNBOUNDED,
        Status::Infeasible => BUNDLE_INFEASIBLE,
        Status::OracleFailed => BUNDLE_ORACLE_FAILED,
        Status::MaxSeriousSteps => BUNDLE_MAX_SERIOUS_STEPS,
    }
}

pub(super) fn error_code(kind: ErrorKind) -> Code {
    match kind {
        ErrorKind::Argument => BUNDLE_ERROR_ARGUMENT,
        ErrorKind::Order => BUNDLE_ERROR_ORDER,
        ErrorKind::Option => BUNDLE_ERROR_OPTION,
        ErrorKind::Unsupported => BUNDLE_ERROR_UNSUPPORTED,
        ErrorKind::Memory => BUNDLE_ERROR_MEMORY,
        ErrorKind::File => BUNDLE_ERROR_FILE,
        ErrorKind::Checkpoint => BUNDLE_ERROR_CHECKPOINT,
        ErrorKind::Internal => BUNDLE_ERROR_INTERNAL,
    }
}

/// The constant's name in lower case without its prefix, such as "converged" or "error_order"; "unknown"
/// for any other number. The string is static.
#[unsafe(no_mangle)]
pub extern "C" fn bundle_status_name(status: Code) -> *const c_char {
    let name = match status {
        BUNDLE_OK => c"ok",
        BUNDLE_ERROR_ARGUMENT => c"error_argument",
        BUNDLE_ERROR_ORDER => c"error_order",
        BUNDLE_ERROR_OPTION => c"error_option",
        BUNDLE_ERROR_UNSUPPORTED => c"error_unsupported",
        BUNDLE_ERROR_MEMORY => c"error_memory",
        BUNDLE_ERROR_FILE => c"error_file",
        BUNDLE_ERROR_CHECKPOINT => c"error_checkpoint",
        BUNDLE_ERROR_INTERNAL => c"error_internal",
        _ => Status::ALL
            .into_iter()
            .find(|&known| status_code(known) == status)
            .map_or(c"unknown", Status::c_name),
    };
    name.as_ptr()
}
