//! Results and options by name, and the recovered primal.

use std::ffi::{c_char, c_int};

use super::arguments::{length, natural, output, output_array, text};
use super::handle::{Handle, read};
use super::status::Code;
use crate::solver::{Error, Result};

/// # Safety
/// The header's contract.
unsafe fn copy_out(what: &str, found: &[f64], size: c_int, name: &str, place: *mut f64) -> Result<()> {
    if length("size", size)? != found.len() {
        return Err(Error::argument(format!("size = {size}, but {what} has {} entries", found.len())));
    }
    // SAFETY: the same contract.
    unsafe { output_array(name, place, found.len()) }?.copy_from_slice(found);
    Ok(())
}

/// Reads an option, or one of these results. Results can be read at any time.
///
///   evaluations         requests answered, failures included
///   serious_steps       evaluations that moved the centre
///   null_steps          evaluations that only improved the model
///   failed_evaluations  points that could not be evaluated
///   dimension           n
///   linear_constraints  how many rows there are
///   cuts                how many cuts bundle_get_cut lists
///   feasibility_cuts    how many of those, the last, came from bundle_supply_infeasible
///   repeated_point      1 if the pending request is for the point of the last one, so that you can resume
///   tasks_answered      tasks answered, each for one function
///   tasks_outstanding   tasks handed out and not answered
///   certified           1 if the inequality under "aggregate_error" is proved by your promises
///   proved              1 if the run has ended, and its status is proved and not estimated
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_get_int(
    solver: *const Handle,
    name: *const c_char,
    value: *mut c_int,
) -> Code {
    // SAFETY: the header's contract.
    unsafe {
        read(solver, |solver| {
            *output("value", value)? = solver.get_int(text("name", name)?)?;
            Ok(())
        })
    }
}

/// Reads a numeric option, a result of bundle_get_int, or one of these. x is the best point so far, and a
/// figure that is not known yet is NaN.
///
///   value               the objective at x, with the linear term; of several objectives, the first
///   value_error         a bound on the error of "value", or BUNDLE_UNKNOWN_BOUND
///   violation           the largest nonsmooth constraint at x, or 0 if that is larger
///   aggregate_error     e in f(y) >= f(x) - e - ||G|| ||y - x|| for all feasible y, if "certified"
///   aggregate_norm      ||G||
///   lower_bound         a proved bound on the optimal value, or -infinity
///   upper_bound         likewise, or +infinity
///   predicted_decrease  the gain that the model expects of the next step
///   noise_estimate      the error in the values that the method reckons with
///   solver_time         seconds spent in bundle_step
///   elapsed_time        seconds that count towards "time_limit", the oracle's included
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_get_real(
    solver: *const Handle,
    name: *const c_char,
    value: *mut f64,
) -> Code {
    // SAFETY: the header's contract.
    unsafe {
        read(solver, |solver| {
            *output("value", value)? = solver.get_real(text("name", name)?)?;
            Ok(())
        })
    }
}

/// Reads any option or number as text, or one of these, which are "" if there is nothing to say.
///
///   stop_reason    why the run ended, with the evidence
///   warning        a promise that the oracle's answers have broken
///   oracle_report  what "check_oracle" found
///
/// The string belongs to the solver, and lasts until the same name is read again or the solver is destroyed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_get_string(
    solver: *const Handle,
    name: *const c_char,
    value: *mut *const c_char,
) -> Code {
    let handle = solver;
    // SAFETY: the header's contract; `read` runs the closure only for a handle that is not null.
    unsafe {
        read(handle, |solver| {
            let (name, value) = (text("name", name)?, output("value", value)?);
            *value = (*handle).keep_string(name, &solver.get_string(name)?);
            Ok(())
        })
    }
}

/// Copies one of these vectors to values. size must be its length.
///
///   point                   n                   the best point so far
///   centre                  n                   where the last serious step led, as a rule "point"
///   requested_point         n                   the point of the pending request
///   answered                one a function      1 if it is answered at that point, else 0
///   aggregate_subgradient   n                   G, which includes the feasible set's normal
///   certified_radius        n                   how far from the point, in each variable, nothing is better by the tolerance
///   objective_values        objectives          at "point"
///   constraint_values       constraints         at "point"
///   bound_multipliers       n                   positive at an upper bound, negative at a lower
///   slacks                  n                   minus those, where "point" is on that bound, else 0
///   row_multipliers         linear_constraints  with the signs of "bound_multipliers"
///   ball_multiplier         1                   at least 0
///   constraint_multipliers  constraints         at least 0
///   objective_multipliers   objectives          the weights for which "point" is optimal
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_get_vector(
    solver: *const Handle,
    name: *const c_char,
    size: c_int,
    values: *mut f64,
) -> Code {
    // SAFETY: the header's contract.
    unsafe {
        read(solver, |solver| {
            let name = text("name", name)?;
            copy_out(name, &solver.get_vector(name)?, size, "values", values)
        })
    }
}

/// The convex combination of a component's attached vectors, with the weights of the aggregate cut. For a
/// Lagrangian dual it tends to a solution of the convexified primal problem. size is that of the attached
/// vectors. component is 0 if the objective is not a sum, and counts as function in bundle_supply_sparse.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_get_primal(
    solver: *const Handle,
    component: c_int,
    size: c_int,
    primal: *mut f64,
) -> Code {
    // SAFETY: the header's contract.
    unsafe {
        read(solver, |solver| {
            let found = solver.get_primal(natural("component", component)?)?;
            copy_out("that primal vector", &found, size, "primal", primal)
        })
    }
}

/// The vector that was attached to a component's answer at one place: "point", "centre", or "candidate",
/// which is the last point that could be evaluated. For a Lagrangian dual it solves the subproblem there.
/// The other arguments are those of bundle_get_primal.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_get_primal_at(
    solver: *const Handle,
    place: *const c_char,
    component: c_int,
    size: c_int,
    primal: *mut f64,
) -> Code {
    // SAFETY: the header's contract.
    unsafe {
        read(solver, |solver| {
            let found = solver.get_primal_at(text("place", place)?, natural("component", component)?)?;
            copy_out("that primal vector", &found, size, "primal", primal)
        })
    }
}
