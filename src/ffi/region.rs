//! The feasible set, the linear term and the centre.

use std::ffi::c_int;

use super::arguments::{array, length, natural, optional_array};
use super::handle::{Handle, change};
use super::status::Code;

/// Replaces the bounds lower <= x <= upper. A null pointer is no bound on that side, and so is an entry of
/// 1e20 or beyond. Equal entries fix a variable. Every requested point satisfies the bounds exactly.
///
/// This and the next five functions may be called at any time, and take effect at the next bundle_step.
/// An answer supplied before that step is used, a request left unanswered is withdrawn, and the cuts are
/// kept. A run that had ended goes on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_set_bounds(
    solver: *mut Handle,
    lower: *const f64,
    upper: *const f64,
) -> Code {
    // SAFETY: the header's contract.
    unsafe {
        change(solver, |solver| {
            let n = solver.dimension();
            solver.set_bounds(optional_array("lower", lower, n)?, optional_array("upper", upper, n)?)
        })
    }
}

/// Replaces the ball ||x - centre|| <= radius, in the Euclidean norm. A null centre is the origin. The
/// radius is positive; an infinite one removes the ball.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_set_ball(solver: *mut Handle, centre: *const f64, radius: f64) -> Code {
    // SAFETY: the header's contract.
    unsafe {
        change(solver, |solver| {
            solver.set_ball(optional_array("centre", centre, solver.dimension())?, radius)
        })
    }
}

/// Adds the row lower <= sum of value[k] * x[index[k]] <= upper, over k < count. Either side may be
/// infinite, and equal sides make an equation. Entries with one index are added up. Rows may be redundant,
/// and are numbered from 0 in the order of adding.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_add_linear_constraint(
    solver: *mut Handle,
    count: c_int,
    index: *const c_int,
    value: *const f64,
    lower: f64,
    upper: f64,
) -> Code {
    // SAFETY: the header's contract.
    unsafe {
        change(solver, |solver| {
            let count = length("count", count)?;
            solver.add_row(array("index", index, count)?, array("value", value, count)?, lower, upper)
        })
    }
}

/// Replaces the two sides of a row. With both infinite it has no effect, and keeps its number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_set_linear_constraint_bounds(
    solver: *mut Handle,
    row: c_int,
    lower: f64,
    upper: f64,
) -> Code {
    // SAFETY: the header's contract.
    unsafe {
        change(solver, |solver| solver.set_linear_constraint_bounds(natural("row", row)?, lower, upper))
    }
}

/// Makes the objective f(x) + coefficients'x, where the oracle answers for f alone. "value" and "target"
/// include the term. A null pointer removes it. It cannot go with several objectives.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_set_linear_term(solver: *mut Handle, coefficients: *const f64) -> Code {
    // SAFETY: the header's contract.
    unsafe {
        change(solver, |solver| {
            solver.set_linear_term(optional_array("coefficients", coefficients, solver.dimension())?)
        })
    }
}

/// Adds x'Qx / 2 to the objective, in place of any such term. Q is given by the `count` entries of its lower triangle, and
/// those for one place are added up. It must be positive semidefinite, or negative once "maximize" has been set. No entries
/// remove the term. If Q is definite and "convex" is set, "lower_bound" is finite without a "radius". Only the default
/// method takes it, with one objective.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_set_quadratic_term(
    solver: *mut Handle,
    count: c_int,
    row: *const c_int,
    column: *const c_int,
    value: *const f64,
) -> Code {
    // SAFETY: the header's contract.
    unsafe {
        change(solver, |solver| {
            let count = length("count", count)?;
            solver.set_quadratic_indexed(
                array("row", row, count)?,
                array("column", column, count)?,
                array("value", value, count)?,
            )
        })
    }
}

/// Adds the sum of weight[i] * |x[i] - centre[i]| to the objective, in place of any such term. No weight may be negative, or
/// positive once "maximize" has been set. A null centre is 0, and a null weight removes the term. A variable that the term
/// holds is requested and returned exactly at its centre. Only the default method takes it, with one objective.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_set_absolute_term(
    solver: *mut Handle,
    weight: *const f64,
    centre: *const f64,
) -> Code {
    // SAFETY: the header's contract.
    unsafe {
        change(solver, |solver| {
            let n = solver.dimension();
            solver
                .set_absolute_term(optional_array("weight", weight, n)?, optional_array("centre", centre, n)?)
        })
    }
}

/// Gives each variable's typical size, between 1e-50 and 1e50; only the ratios matter. Without it, or with a null
/// pointer, the default method finds the sizes from the bounds, the rows and the answers. It must come before the first
/// bundle_step. Variables that are added later have the size 1, and the published methods ignore it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_set_scaling(solver: *mut Handle, sizes: *const f64) -> Code {
    // SAFETY: the header's contract.
    unsafe {
        change(solver, |solver| solver.set_scaling(optional_array("sizes", sizes, solver.dimension())?))
    }
}

/// Goes on from x, projected on the feasible set, even if it is worse than the best point so far.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_move_centre(solver: *mut Handle, x: *const f64) -> Code {
    // SAFETY: the header's contract.
    unsafe { change(solver, |solver| solver.move_centre(array("x", x, solver.dimension())?)) }
}
