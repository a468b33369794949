//! Reading and adding cuts.

use std::ffi::c_int;

use super::arguments::{array, natural, output, output_array};
use super::handle::{Handle, change, read};
use super::status::Code;

/// One of the "cuts" that are stored, numbered as in bundle_get_cut, as y -> *constant + g'y. g has n entries.
/// The cut has been moved by the errors that you stated, so it lies below a convex function, or above a concave
/// objective under "maximize". The linear term is no part of it. A feasibility cut is at most 0 on the domain.
///
/// Where components are grouped, only the sums of their cuts are stored, and the call is refused.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_get_cut_terms(
    solver: *const Handle,
    cut: c_int,
    constant: *mut f64,
    g: *mut f64,
) -> Code {
    // SAFETY: the header's contract.
    unsafe {
        read(solver, |solver| {
            let constant = output("constant", constant)?;
            *constant =
                solver.get_cut_terms(natural("cut", cut)?, output_array("g", g, solver.dimension())?)?;
            Ok(())
        })
    }
}

/// Adds the cut y -> constant + g'y of a function, counted as in bundle_supply_sparse, at any time, also before
/// the first step. It may lie above the function by error and no more, or below the objective under "maximize".
/// error is 0 for a valid cut, and may be BUNDLE_UNKNOWN_BOUND. If the function's cuts have primal vectors,
/// bundle_attach_primal must follow, or the cut is left out with a "warning".
///
/// It counts among the "cuts" at once, and the first step that has a value for the centre takes it in. A request
/// stays pending, and a run that had ended goes on. The published methods refuse the call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_add_cut(
    solver: *mut Handle,
    function: c_int,
    constant: f64,
    g: *const f64,
    error: f64,
) -> Code {
    // SAFETY: the header's contract.
    unsafe {
        change(solver, |solver| {
            solver.add_cut(
                natural("function", function)?,
                constant,
                array("g", g, solver.dimension())?,
                error,
            )
        })
    }
}
