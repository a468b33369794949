//! The oracle's answers.

use std::ffi::c_int;

use super::arguments::{array, length, natural};
use super::handle::{Handle, change};
use super::status::Code;
use crate::solver::{Result, Solver};

/// An oracle that failed need not have a subgradient.
///
/// # Safety
/// The header's contract.
pub unsafe fn subgradient<'a>(solver: &Solver, value: f64, g: *const f64) -> Result<&'a [f64]> {
    let length = if g.is_null() && !value.is_finite() { 0 } else { solver.dimension() };
    // SAFETY: the same contract.
    unsafe { array("g", g, length) }
}

/// # Safety
/// The header's contract.
unsafe fn entries<'a>(
    count: c_int,
    index: *const c_int,
    value: *const f64,
) -> Result<(&'a [c_int], &'a [f64])> {
    let count = length("count", count)?;
    // SAFETY: the same contract.
    unsafe { Ok((array("index", index, count)?, array("value", value, count)?)) }
}

/// Supplies an answer that the loop cannot go on without.
///
/// # Safety
/// The header's contract.
unsafe fn answer(handle: *mut Handle, body: impl FnOnce(&mut Solver) -> Result<()>) -> Code {
    // SAFETY: the same contract.
    unsafe { change(handle, |solver| solver.noting_refusal(None, body)) }
}

/// Answers the pending request at x with the objective's value f and a subgradient g.
///
/// Where the function is smooth, g is its gradient. At a kink, the gradient of any one piece that is
/// active there will do. For a maximum over a set, such as a Lagrangian dual, that is the gradient with
/// any one maximiser held fixed. The pair defines the cut y -> f + g'(y - x).
///
/// f_error and g_error bound the errors: 0 for exact, BUNDLE_UNKNOWN_BOUND if you cannot say. Their
/// meaning is set by "error_model":
///
///   two_sided  |f - f(x)| <= f_error, and f(y) >= f(x) + g'(y - x) - g_error for all y.
///   lower      The cut lies nowhere above the function, and f(x) <= f + f_error. g_error is unused.
///              This is what a subproblem that is solved to a gap gives.
///   distance   |f - f(x)| <= f_error, and g is within Euclidean distance g_error of a subgradient.
///
/// If x cannot be evaluated, supply NaN or +infinity for f (g may then be null), or a g that is not
/// finite. The call succeeds, the other functions need no answer, and the solver steps back. A value of
/// -infinity at a feasible point ends the run as BUNDLE_UNBOUNDED.
///
/// With "maximize", supply the value and a supergradient of your own function, with no sign changed, and
/// mirror all of the above: a "lower" cut lies nowhere below the function, and -infinity is a failure.
///
/// Each function is answered once for a request, and bundle_supply_cut adds to that.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_supply(
    solver: *mut Handle,
    f: f64,
    g: *const f64,
    f_error: f64,
    g_error: f64,
) -> Code {
    // SAFETY: the header's contract.
    unsafe { answer(solver, |solver| solver.supply(f, subgradient(solver, f, g)?, f_error, g_error)) }
}

/// As bundle_supply, for one of the "components" whose sum is the objective. The order of the answers to
/// a request never changes the result.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_supply_component(
    solver: *mut Handle,
    component: c_int,
    f: f64,
    g: *const f64,
    f_error: f64,
    g_error: f64,
) -> Code {
    // SAFETY: the header's contract.
    unsafe {
        answer(solver, |solver| {
            solver.supply_component(
                natural("component", component)?,
                f,
                subgradient(solver, f, g)?,
                f_error,
                g_error,
            )
        })
    }
}

/// As bundle_supply, for one of several "objectives". The run seeks a weakly Pareto-optimal point.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_supply_objective(
    solver: *mut Handle,
    objective: c_int,
    f: f64,
    g: *const f64,
    f_error: f64,
    g_error: f64,
) -> Code {
    // SAFETY: the header's contract.
    unsafe {
        answer(solver, |solver| {
            solver.supply_objective(
                natural("objective", objective)?,
                f,
                subgradient(solver, f, g)?,
                f_error,
                g_error,
            )
        })
    }
}

/// As bundle_supply, for one of the "constraints" c(x) <= 0, which "maximize" does not affect. Requested
/// points may violate them. Any c that is not finite is a failure.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_supply_constraint(
    solver: *mut Handle,
    constraint: c_int,
    c: f64,
    g: *const f64,
    c_error: f64,
    g_error: f64,
) -> Code {
    // SAFETY: the header's contract.
    unsafe {
        answer(solver, |solver| {
            solver.supply_constraint(
                natural("constraint", constraint)?,
                c,
                subgradient(solver, c, g)?,
                c_error,
                g_error,
            )
        })
    }
}

/// As bundle_supply, for any function, with g[index[k]] = value[k] for k < count and 0 elsewhere. Entries
/// with one index are added up. function counts the components (or the objectives) first, and then the
/// constraints.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_supply_sparse(
    solver: *mut Handle,
    function: c_int,
    f: f64,
    count: c_int,
    index: *const c_int,
    value: *const f64,
    f_error: f64,
    g_error: f64,
) -> Code {
    // SAFETY: the header's contract.
    unsafe {
        answer(solver, |solver| {
            let (index, value) = entries(count, index, value)?;
            solver.supply_entries(natural("function", function)?, f, index, value, f_error, g_error)
        })
    }
}

/// Answers that the requested x is outside this function's domain: violation + g'(y - x) <= 0 for every y
/// inside it, and violation > 0. That is a Benders feasibility cut, or the ray of an unbounded Lagrangian
/// subproblem. "maximize" changes no sign here. function counts as in bundle_supply_sparse.
///
/// No later request violates the cut by more than rounding. The other functions need no answer at x, and
/// those that they get are kept. The call may be repeated for more cuts of one function. The start may be
/// outside the domain, and an empty domain ends the run as BUNDLE_INFEASIBLE. If the function's cuts have
/// primal vectors, attach the ray: bundle_get_primal adds it with a weight of its own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_supply_infeasible(
    solver: *mut Handle,
    function: c_int,
    violation: f64,
    g: *const f64,
) -> Code {
    // SAFETY: the header's contract.
    unsafe {
        answer(solver, |solver| {
            solver.supply_infeasible(
                natural("function", function)?,
                violation,
                array("g", g, solver.dimension())?,
            )
        })
    }
}

/// As bundle_supply_infeasible, with g given as in bundle_supply_sparse.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_supply_infeasible_sparse(
    solver: *mut Handle,
    function: c_int,
    violation: f64,
    count: c_int,
    index: *const c_int,
    value: *const f64,
) -> Code {
    // SAFETY: the header's contract.
    unsafe {
        answer(solver, |solver| {
            let (index, value) = entries(count, index, value)?;
            solver.exclude(natural("function", function)?, violation, index, value)
        })
    }
}

/// Adds the cut y -> value + g'(y - x) for a function that has been answered at the requested x: a
/// subproblem's second-best solution, say, or the tangent of a piece that is not the largest. Its value
/// may be below the function's by any amount, which is no error; f_error and g_error are for the piece
/// that it comes from. function counts as in bundle_supply_sparse. All numbers must be finite.
/// If the function is the largest of a few hundred smooth ones or fewer, give them all, the largest too,
/// in the same order each time: the default method then learns the curvature of each.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_supply_cut(
    solver: *mut Handle,
    function: c_int,
    value: f64,
    g: *const f64,
    f_error: f64,
    g_error: f64,
) -> Code {
    // SAFETY: the header's contract.
    unsafe {
        change(solver, |solver| {
            let g = array("g", g, solver.dimension())?;
            solver.supply_cut(natural("function", function)?, value, g, f_error, g_error)
        })
    }
}

/// Gives a second-order term at the requested point: n * n finite entries, of which the symmetric part is
/// used. It may be indefinite. For the default method it is the Hessian of the smooth piece that gave the
/// subgradient of the objective, which must have one component. It guides the steps for up to 50 variables,
/// without "controllable_accuracy", and no ending rests on it. For the method "noll" it is Q(x), and
/// "noll_curvature" must be "supplied".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_supply_curvature(solver: *mut Handle, matrix: *const f64) -> Code {
    // SAFETY: the header's contract.
    unsafe {
        change(solver, |solver| solver.supply_curvature(array("matrix", matrix, solver.curvature_size()?)?))
    }
}

/// Attaches a vector of size finite entries to the cut supplied or added last, typically the subproblem's
/// solution that gave it. The solver combines these vectors as it combines the cuts; see bundle_get_primal. A
/// function's first cut decides: all its cuts have a vector of that size, or none has. After an answer
/// that failed, the call is not needed and does nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_attach_primal(solver: *mut Handle, size: c_int, primal: *const f64) -> Code {
    // SAFETY: the header's contract.
    unsafe { change(solver, |solver| solver.attach_primal(array("primal", primal, length("size", size)?)?)) }
}
