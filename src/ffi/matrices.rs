//! Matrix cuts.

use std::ffi::c_int;

use super::arguments::{array, natural, output, output_array};
use super::handle::{Handle, change, read};
use super::status::Code;

/// Adds the cut y -> lambda_max(value + sum of (y[i] - x[i]) slope_i) for a function that has been answered at
/// the requested x. For f = lambda_max(A(x)), value is P'A(x)P for any orthonormal P, and slope_i its derivative.
/// Each matrix is symmetric, of this order, and packed by the rows of its lower triangle. slope holds n of
/// them. All numbers must be finite. Under "maximize" the objective's cut is the least eigenvalue.
/// The errors are those of bundle_supply_cut, and hold for each cut v'(...)v with a unit vector v. function
/// counts as in bundle_supply_sparse. The published methods refuse it.
///
/// An answer may have several matrix cuts. They replace those of the function's earlier answers. If the
/// function has primal vectors, bundle_attach_primal must follow, with a packed matrix B_j for each of their
/// entries: the cut of v has the entries v'B_j v.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_supply_matrix_cut(
    solver: *mut Handle,
    function: c_int,
    order: c_int,
    value: *const f64,
    slope: *const f64,
    f_error: f64,
    g_error: f64,
) -> Code {
    // SAFETY: the header's contract.
    unsafe {
        change(solver, |solver| {
            let (function, order) = (natural("function", function)?, natural("order", order)?);
            let size = solver.matrix_size(order)?;
            let (value, slope) =
                (array("value", value, size)?, array("slope", slope, size * solver.dimension())?);
            solver.supply_matrix_cut(function, order, value, slope, f_error, g_error)
        })
    }
}

/// The combinations of the last matrix cut's basis P that the function's next one should keep: *count
/// orthonormal vectors of that cut's order, end to end. With them as the columns of C, let the next basis span
/// PC and the new eigenvectors. *count is at most the order, so order * order entries are always enough, and it
/// is 0 before the first matrix cut. With a null combinations only *count is written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_get_matrix_basis(
    solver: *const Handle,
    function: c_int,
    count: *mut c_int,
    combinations: *mut f64,
) -> Code {
    // SAFETY: the header's contract.
    unsafe {
        read(solver, |solver| {
            let (function, count) = (natural("function", function)?, output("count", count)?);
            let basis = solver.get_matrix_basis(function)?;
            if !combinations.is_null() {
                output_array("combinations", combinations, basis.len())?.copy_from_slice(&basis);
            }
            *count = basis.len().checked_div(solver.get_matrix_order(function)?).unwrap_or(0) as c_int;
            Ok(())
        })
    }
}

/// The order of the last matrix cut that a function was given, or 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_get_matrix_order(
    solver: *const Handle,
    function: c_int,
    order: *mut c_int,
) -> Code {
    // SAFETY: the header's contract.
    unsafe {
        read(solver, |solver| {
            *output("order", order)? = solver.get_matrix_order(natural("function", function)?)? as c_int;
            Ok(())
        })
    }
}
