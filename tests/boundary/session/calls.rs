//! The kinds of call that a session chooses from, each with arguments that are mostly valid.

use std::ffi::{CStr, CString, c_int};
use std::ptr::null;

use super::{FREE, Range, Session};
use crate::c::*;
use crate::tape::Tape;

/// Options that decide the path through the code. None of them names a file or prints.
const SETTINGS: &[(&CStr, &[&CStr])] = &[
    (c"convex", &[c"1", c"0"]),
    (c"convex", &[c"1"]),
    (c"method", &[c"adaptive", c"kiwiel", c"hintermuller", c"solodov", c"hare", c"noll", c"newton"]),
    (c"maximize", &[c"1", c"0"]),
    // The published methods add up the components, and so reach the code that groups them.
    (c"components", &[c"2", c"3", c"1", c"0", c"7"]),
    (c"objectives", &[c"2", c"1"]),
    (c"constraints", &[c"1", c"2", c"0", c"-1"]),
    (c"error_model", &[c"lower", c"distance", c"two_sided"]),
    (c"controllable_accuracy", &[c"1", c"0"]),
    (c"tolerance", &[c"1e-2", c"1e-9", c"0", c"1e300", c"nan"]),
    (c"constraint_tolerance", &[c"0", c"1e-3"]),
    (c"target", &[c"1", c"-inf", c"-5"]),
    (c"max_evaluations", &[c"3", c"1000", c"1000"]),
    (c"max_step", &[c"0.5", c"inf", c"1e-300"]),
    (c"bundle_size", &[c"2", c"3", c"5", c"1"]),
    (c"noll_curvature", &[c"supplied", c"quasi_newton"]),
    (c"check_oracle", &[c"1", c"0"]),
    (c"log_level", &[c"3", c"0"]),
    (c"\xff", &[c"1"]),
];

const SCALARS: [&CStr; 10] = [
    c"value",
    c"lower_bound",
    c"upper_bound",
    c"aggregate_norm",
    c"predicted_decrease",
    c"certified",
    c"warning",
    c"stop_reason",
    c"oracle_report",
    c"point",
];

const VECTORS: [&CStr; 11] = [
    c"point",
    c"requested_point",
    c"answered",
    c"aggregate_subgradient",
    c"objective_values",
    c"constraint_values",
    c"bound_multipliers",
    c"row_multipliers",
    c"ball_multiplier",
    c"constraint_multipliers",
    c"objective_multipliers",
];

// SAFETY, for every block below: the handle is alive, and each pointer is null or has the documented length.
impl Session<'_> {
    pub(super) fn set_option(&mut self) -> c_int {
        let (solver, tape) = (self.solver.0, &mut self.tape);
        let (name, values) = tape.pick(SETTINGS);
        match tape.below(16) {
            13 => unsafe { bundle_set_int(solver, name.as_ptr(), tape.index(3)) },
            14 => unsafe { bundle_set_real(solver, name.as_ptr(), tape.number()) },
            15 => {
                // A published method's parameter, or any other option that is a real number.
                let reals: Vec<_> = bundle::options().filter(|option| option.kind == "real").collect();
                let name = CString::new(reals[tape.below(reals.len())].name).unwrap();
                unsafe { bundle_set_real(solver, name.as_ptr(), tape.number()) }
            }
            _ => unsafe { bundle_set_string(solver, name.as_ptr(), tape.pick(values).as_ptr()) },
        }
    }

    pub(super) fn supply(&mut self) -> c_int {
        let (n, functions) = (self.n(), self.functions());
        let (solver, tape) = (self.solver.0, &mut self.tape);
        let (k, f, f_error, g_error) =
            (tape.index(functions), tape.number(), tape.error_bound(), tape.error_bound());
        let entries = tape.numbers(n.max(2));
        let g = tape.pointer(&entries);
        unsafe {
            match tape.below(12) {
                0..2 => bundle_supply(solver, f, g, f_error, g_error),
                2 => bundle_supply_component(solver, k, f, g, f_error, g_error),
                3 => bundle_supply_objective(solver, k, f, g, f_error, g_error),
                4 => bundle_supply_constraint(solver, k, f, g, f_error, g_error),
                5 => {
                    let index = [tape.index(n), tape.index(n)];
                    bundle_supply_sparse(
                        solver,
                        k,
                        f,
                        tape.length(2),
                        tape.pointer(&index),
                        g,
                        f_error,
                        g_error,
                    )
                }
                6..8 => bundle_supply_cut(solver, k, f, g, f_error, g_error),
                8 => bundle_supply_curvature(solver, tape.numbers(n * n).as_ptr()),
                9..11 => {
                    let (value, slope) = (tape.numbers(3), tape.numbers(3 * n));
                    let order = tape.pick(&[2, 2, 2, 1, 0, -1, c_int::MAX]);
                    bundle_supply_matrix_cut(
                        solver,
                        k,
                        order,
                        tape.pointer(&value),
                        slope.as_ptr(),
                        f_error,
                        g_error,
                    )
                }
                _ => bundle_attach_primal(solver, tape.index(4), [f, 1.0, 2.0, 3.0].as_ptr()),
            }
        }
    }

    /// Bounds that are seldom crossed: the two arrays, either of which may be absent, and what they mean.
    fn new_bounds(&mut self, count: usize) -> ([Option<Vec<f64>>; 2], Vec<Range>) {
        let tape = &mut self.tape;
        let mut ranges: Vec<_> = (0..count).map(|_| range(tape)).collect();
        let lower = tape.one_in(2).then(|| ranges.iter().map(|range| range.0).collect());
        let upper = tape.one_in(2).then(|| ranges.iter().map(|range| range.1).collect());
        for range in &mut ranges {
            *range = (
                if lower.is_some() { range.0 } else { FREE.0 },
                if upper.is_some() { range.1 } else { FREE.1 },
            );
        }
        ([lower, upper], ranges)
    }

    pub(super) fn change_region(&mut self) -> c_int {
        let (n, rows) = (self.n(), self.solver.int(c"linear_constraints"));
        let (solver, tape) = (self.solver.0, &mut self.tape);
        let numbers = tape.numbers(n.max(3));
        let (vector, (lower, upper)) = (tape.pointer(&numbers), range(tape));
        unsafe {
            match tape.below(9) {
                0 => bundle_set_ball(solver, vector, 4.0 + tape.number()),
                1..3 => {
                    let (index, count) = ([tape.index(n), tape.index(n), tape.index(n)], tape.below(4));
                    bundle_add_linear_constraint(
                        solver,
                        tape.length(count),
                        tape.pointer(&index),
                        vector,
                        lower,
                        upper,
                    )
                }
                3 => bundle_set_linear_constraint_bounds(solver, tape.index(rows), lower, upper),
                4 => bundle_set_linear_term(solver, vector),
                5 => bundle_move_centre(solver, vector),
                6 => bundle_add_cut(solver, tape.index(2), lower, vector, tape.number()),
                _ => {
                    let ([lower, upper], ranges) = self.new_bounds(n);
                    let status = bundle_set_bounds(solver, pointer(&lower), pointer(&upper));
                    if status == OK {
                        self.bounds = ranges;
                    }
                    status
                }
            }
        }
    }

    pub(super) fn change_variables(&mut self) -> c_int {
        let (solver, n, count) = (self.solver.0, self.n(), self.tape.below(3));
        let status;
        if n < 6 && self.tape.one_in(2) {
            let ([lower, upper], ranges) = self.new_bounds(count);
            let entries =
                self.tape.one_in(2).then(|| vec![self.tape.number(); count * self.solver.int(c"cuts")]);
            let count = self.tape.length(count);
            status = unsafe {
                bundle_add_variables(solver, count, pointer(&lower), pointer(&upper), pointer(&entries))
            };
            self.bounds.extend(ranges.into_iter().filter(|_| status == OK));
        } else {
            let index: Vec<_> = (0..count).map(|_| self.tape.index(n)).collect();
            status = unsafe {
                bundle_remove_variables(solver, self.tape.length(count), self.tape.pointer(&index))
            };
            let mut variables = 0..;
            self.bounds.retain(|_| status != OK || !index.contains(&variables.next().unwrap()));
        }
        assert_eq!(self.solver.int(c"dimension"), self.n());
        self.x.resize(self.n(), 0.0);
        status
    }

    pub(super) fn read(&mut self) -> c_int {
        let (n, functions, cuts) = (self.n(), self.functions(), self.solver.int(c"cuts"));
        let sizes =
            [n, n, functions, 1, 2, self.solver.int(c"constraints"), self.solver.int(c"linear_constraints")];
        let (solver, tape) = (self.solver.0, &mut self.tape);
        let mut values = vec![0.0; tape.pick(&sizes)];
        let (size, values, scalar) =
            (values.len() as c_int, values.as_mut_ptr(), tape.pick(&SCALARS).as_ptr());
        unsafe {
            match tape.below(10) {
                0 => bundle_get_int(solver, scalar, &mut 0),
                1 => bundle_get_real(solver, scalar, &mut 0.0),
                2 => bundle_get_string(solver, scalar, &mut null()),
                3 => bundle_get_primal(solver, tape.index(functions), size, values),
                4 => bundle_get_cut(solver, tape.index(cuts), &mut 0, size, values),
                5 => bundle_get_cut_terms(solver, tape.index(cuts), &mut 0.0, vec![0.0; n].as_mut_ptr()),
                6 => bundle_get_matrix_basis(solver, tape.index(functions), &mut 0, [0.0; 4].as_mut_ptr()),
                _ => bundle_get_vector(solver, tape.pick(&VECTORS).as_ptr(), size, values),
            }
        }
    }
}

fn range(tape: &mut Tape) -> Range {
    let lower = tape.number();
    match tape.below(8) {
        0..2 => (lower, FREE.1),
        2..4 => (FREE.0, lower),
        4 => (lower, lower),
        5 => (lower, tape.number()),
        _ => (lower - 2.0, lower + 2.0),
    }
}

fn pointer(array: &Option<Vec<f64>>) -> *const f64 {
    array.as_ref().map_or(null(), |array| array.as_ptr())
}
