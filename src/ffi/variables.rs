//! Adding and removing variables.

use std::ffi::c_int;

use super::arguments::{array, length, natural, optional_array, output, output_array};
use super::handle::{Handle, change, read};
use super::status::Code;
use crate::solver::Error;

/// Describes one of the "cuts" that are stored, so that you can extend it to new variables: its function,
/// counted as in bundle_supply_sparse, and its primal vector, for which primal has room for capacity
/// entries. An aggregate cut has the combination of its parts' vectors. Either pointer may be null. The
/// numbering holds until the next step or task, or change of the variables or the cuts. The last
/// "feasibility_cuts" of them are feasibility cuts.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_get_cut(
    solver: *const Handle,
    cut: c_int,
    function: *mut c_int,
    capacity: c_int,
    primal: *mut f64,
) -> Code {
    // SAFETY: the header's contract.
    unsafe {
        read(solver, |solver| {
            let cut = solver.get_cut(natural("cut", cut)?)?;
            let function = (!function.is_null()).then(|| output("function", function)).transpose()?;
            if !primal.is_null() {
                let size = cut.primal_size();
                if natural("capacity", capacity)? < size {
                    return Err(Error::argument(format!(
                        "capacity = {capacity}, but this primal vector has {size} entries"
                    )));
                }
                cut.write_primal(output_array("primal", primal, size)?);
            }
            if let Some(function) = function {
                *function = cut.function as c_int;
            }
            Ok(())
        })
    }
}

/// Says that the functions have changed, as they do from a node of branch and bound to its child. shift has
/// an entry for each of the "cuts": 0 keeps the cut, any other finite number is added to its constant (the
/// value or the violation that you supplied), and NaN drops it. A null pointer drops them all. Judge each by
/// its primal vector, from bundle_get_cut: what is kept must be a cut of the new function.
///
/// All values are forgotten, so the centre is evaluated again. It may be called when bundle_add_variables may.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_revise_cuts(solver: *mut Handle, shift: *const f64) -> Code {
    // SAFETY: the header's contract.
    unsafe {
        change(solver, |solver| solver.revise_cuts(optional_array("shift", shift, solver.cut_count())?))
    }
}

/// Appends count variables, which start at 0, and with which at 0 every function must be what it was.
/// lower and upper are their bounds, of count entries each or null. They have 0 in the rows, the linear
/// term and the ball's centre.
///
/// entries[cut * count + j] is the subgradient entry of stored cut number cut for new variable j: in a
/// Lagrangian dual, what the oracle would have returned for it at that cut's primal vector. If entries is
/// null, the cuts are dropped.
///
/// n grows at once, so pass longer arrays from now on. A request that is unanswered is withdrawn; once any
/// of it is answered, finish it and call bundle_step first. With tasks the call may come at any time, and
/// voids every outstanding ticket.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_add_variables(
    solver: *mut Handle,
    count: c_int,
    lower: *const f64,
    upper: *const f64,
    entries: *const f64,
) -> Code {
    // SAFETY: the header's contract.
    unsafe {
        change(solver, |solver| {
            let count = length("count", count)?;
            let (lower, upper) =
                (optional_array("lower", lower, count)?, optional_array("upper", upper, count)?);
            let entries = optional_array("entries", entries, count.saturating_mul(solver.cut_count()))?;
            solver.add_variables(count, lower, upper, entries)
        })
    }
}

/// Fixes count distinct variables at 0 and removes them; the others keep their order. The cuts are kept.
/// It may be called when bundle_add_variables may.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_remove_variables(
    solver: *mut Handle,
    count: c_int,
    index: *const c_int,
) -> Code {
    // SAFETY: the header's contract.
    unsafe { change(solver, |solver| solver.remove_indexed(array("index", index, length("count", count)?)?)) }
}

/// Makes variable k the one that was order[k], which names each variable once. The cuts, the feasible set
/// and the points follow. It may be called when bundle_add_variables may.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_reorder_variables(solver: *mut Handle, order: *const c_int) -> Code {
    // SAFETY: the header's contract.
    unsafe { change(solver, |solver| solver.reorder_indexed(array("order", order, solver.dimension())?)) }
}
