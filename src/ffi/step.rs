//! The loop, and what a request asks for.

use std::ffi::{c_int, c_void};

use super::arguments::{natural, output_array};
use super::handle::{Handle, change, drive, read};
use super::status::{BUNDLE_EVALUATE, BUNDLE_OK, Code, status_code};
use crate::linalg::filled;
use crate::solver::{Error, Result, Solver};

/// Takes in the answer to the last request and decides what comes next. x is only written, never read.
///
/// BUNDLE_EVALUATE: x is the point to evaluate. It is finite, inside the bounds exactly, and inside the
/// rows and the ball up to rounding. Answer for every function, then call again. With no answer in
/// between, the same request is repeated; with only some functions answered, the call is refused and
/// those answers are kept. If an answer was refused and none has taken its place, the call returns that
/// refusal, once, so that a loop which ignores what bundle_supply returns still ends.
///
/// From 2 up: the run has ended, and x is the best point found. Further calls return the same, until a
/// limit, a tolerance or the problem is changed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_step(solver: *mut Handle, x: *mut f64) -> Code {
    // SAFETY: the header's contract.
    unsafe { drive(solver, |solver| step(solver, output_array("x", x, solver.dimension())?)) }
}

fn step(solver: &mut Solver, x: &mut [f64]) -> Result<Code> {
    solver.recall_refusal()?;
    solver.step(x).map(status_code)
}

/// # Safety
/// The header's contract.
unsafe fn figure(handle: *const Handle, of: impl FnOnce(&Solver) -> Result<f64>) -> f64 {
    let mut figure = f64::NAN;
    let look = |solver: &Solver| {
        figure = of(solver)?;
        Ok(())
    };
    // SAFETY: the same contract.
    unsafe { read(handle, look) };
    figure
}

/// The absolute error in the objective that the solver can afford at the requested point: an oracle that
/// iterates may stop once its error is that small. The components of a sum share it. It is 0 unless
/// "controllable_accuracy" is set and a request is pending, and NaN for a null solver. For a selected task
/// it is that task's share.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_requested_accuracy(solver: *const Handle) -> f64 {
    // SAFETY: the header's contract.
    unsafe { figure(solver, |solver| Ok(solver.requested_accuracy())) }
}

/// The level above which the requested point will be rejected anyway. An oracle that finds a cut with a
/// value this high may stop and supply it, with an f_error that covers how far it may be below f(x), or
/// BUNDLE_UNKNOWN_BOUND. The level is for what you supply: the sum of all components, without the linear
/// term. It is +infinity where there is none, and NaN for a null solver. With "maximize", read "below"
/// and -infinity. For a selected task it is the level for that task's function.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_cutoff(solver: *const Handle) -> f64 {
    // SAFETY: the header's contract.
    unsafe { figure(solver, |solver| Ok(solver.cutoff())) }
}

/// One component's share of bundle_requested_accuracy. It is NaN if there is no such component.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_component_accuracy(solver: *const Handle, component: c_int) -> f64 {
    // SAFETY: the header's contract.
    unsafe { figure(solver, |solver| solver.component_accuracy(natural("component", component)?)) }
}

/// As bundle_cutoff, for one component: the level above which it alone has the point rejected, given the
/// answers so far and the model of the rest. Read it just before the component is evaluated. It needs "convex" and
/// "controllable_accuracy", and is +infinity where there is none. It is NaN if
/// there is no such component.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_component_cutoff(solver: *const Handle, component: c_int) -> f64 {
    // SAFETY: the header's contract.
    unsafe { figure(solver, |solver| solver.component_cutoff(natural("component", component)?)) }
}

/// Returns f(x) and fills the n entries of g with a subgradient, or returns NaN if it cannot.
pub type Oracle =
    Option<unsafe extern "C" fn(n: c_int, x: *const f64, g: *mut f64, user: *mut c_void) -> f64>;

/// Runs the loop with a callback until the run ends, and returns the last status of bundle_step, with the
/// answer in x. The start is the one given to bundle_create; x is only written.
///
/// The callback's answer is taken as exact. To state errors or answer for several functions, pass the
/// solver through user and call bundle_supply or its like in the callback: its return value is then
/// ignored. It may make any other call on the solver but bundle_destroy; to stop the run, set
/// "max_evaluations" to 1. It must return normally (no exception, no longjmp).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_minimize(
    solver: *mut Handle,
    x: *mut f64,
    oracle: Oracle,
    user: *mut c_void,
) -> Code {
    let mut g = Vec::new();
    let mut prepare = |solver: &Solver| {
        g = filled(0.0, solver.dimension())?;
        Ok(())
    };
    // SAFETY: the header's contract. The handle is not locked while the oracle runs, and `g` and `x` have
    // the length that the oracle is told, since a step is refused if the dimension has changed.
    unsafe {
        let Some(oracle) = oracle else {
            return read(solver, |_| Err(Error::argument("oracle is a null pointer")));
        };
        let mut status = read(solver, &mut prepare);
        while status == BUNDLE_OK {
            status = drive(solver, |solver| step(solver, output_array("x", x, g.len())?));
            if status == BUNDLE_EVALUATE {
                g.fill(0.0);
                let f = oracle(g.len() as c_int, x, g.as_mut_ptr(), user);
                status = change(solver, |solver| solver.supply_unless_answered(f, &g));
            }
        }
        status
    }
}
