//! Tasks: one function at a time, under tickets.

use std::ffi::c_int;

use super::arguments::{natural, output, output_array};
use super::handle::{Handle, change, drive};
use super::status::{BUNDLE_EVALUATE, BUNDLE_OK, Code, status_code};
use super::supply::subgradient;
use crate::solver::Assignment;

/// In place of bundle_step: finds work for an idle worker. Any number of tasks may be outstanding, and
/// they are answered in any order. The same calls in the same order give the same bits.
///
/// BUNDLE_EVALUATE: evaluate this one function at x, and answer under this ticket whenever you like.
/// function counts as in bundle_supply_sparse. The task is selected; see bundle_select_task.
///
/// BUNDLE_OK: there is nothing to hand out until an answer comes.
///
/// From 2 up: the run has ended, and x is the best point found, at which every function was evaluated.
/// Tasks that are still outstanding may be answered or forgotten.
///
/// With "convex", the default method and no "constraints", the solver leaves a point as soon as it knows
/// enough of it, and late answers serve as cuts. Otherwise, or with "whole_rounds", each point is evaluated
/// in full. After bundle_load, the
/// outstanding tasks are handed out again, under their old tickets.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_next_task(
    solver: *mut Handle,
    x: *mut f64,
    function: *mut c_int,
    ticket: *mut c_int,
) -> Code {
    // SAFETY: the header's contract.
    unsafe {
        drive(solver, |solver| {
            let (function, ticket) = (output("function", function)?, output("ticket", ticket)?);
            let x = output_array("x", x, solver.dimension())?;
            solver.recall_refusal()?;
            Ok(match solver.next_task(x)? {
                Assignment::Evaluate(task) => {
                    (*function, *ticket) = (task.function as c_int, task.ticket as c_int);
                    BUNDLE_EVALUATE
                }
                Assignment::Wait => BUNDLE_OK,
                Assignment::Ended(status) => status_code(status),
            })
        })
    }
}

/// Answers a task, as bundle_supply answers a request, and selects it, so that bundle_supply_cut and
/// bundle_attach_primal may follow. A ticket that is unknown or already answered is refused.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_supply_task(
    solver: *mut Handle,
    ticket: c_int,
    f: f64,
    g: *const f64,
    f_error: f64,
    g_error: f64,
) -> Code {
    // SAFETY: the header's contract.
    unsafe {
        change(solver, |solver| {
            let ticket = natural("ticket", ticket)?;
            solver.noting_refusal(Some(ticket), |solver| {
                solver.supply_task(ticket, f, subgradient(solver, f, g)?, f_error, g_error)
            })
        })
    }
}

/// Turns the calls that concern a request to this outstanding task: bundle_supply_sparse,
/// bundle_supply_infeasible and the other ways to answer, with the task's own function; bundle_supply_cut
/// and bundle_attach_primal; bundle_requested_accuracy, bundle_cutoff and "requested_point". That lasts
/// until the next call that takes or gives a ticket, so threads that share a handle must hold a lock of
/// their own from the selection to the last call that relies on it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_select_task(solver: *mut Handle, ticket: c_int) -> Code {
    // SAFETY: the header's contract.
    unsafe { change(solver, |solver| solver.select_task(natural("ticket", ticket)?)) }
}

/// Hands back a task that will not be answered, as when its worker is lost. The ticket is void, and the
/// work is handed out again if it is still needed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_return_task(solver: *mut Handle, ticket: c_int) -> Code {
    // SAFETY: the header's contract.
    unsafe { change(solver, |solver| solver.return_task(natural("ticket", ticket)?)) }
}
