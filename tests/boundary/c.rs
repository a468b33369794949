//! The C interface as a foreign program declares it.

use std::ffi::{CStr, c_char, c_int, c_void};

// Nothing else here names the crate that has these symbols.
use bundle as _;

pub type Handle = c_void;
pub type Oracle = unsafe extern "C" fn(c_int, *const f64, *mut f64, *mut c_void) -> f64;
pub type LogCallback = unsafe extern "C" fn(*const c_char, *mut c_void);

pub const OK: c_int = 0;
pub const EVALUATE: c_int = 1;
pub const CONVERGED: c_int = 2;
pub const ERROR_ARGUMENT: c_int = -1;
pub const ERROR_ORDER: c_int = -2;
pub const ERROR_INTERNAL: c_int = -8;

unsafe extern "C" {
    pub fn bundle_status_name(status: c_int) -> *const c_char;
    pub fn bundle_version() -> *const c_char;
    pub fn bundle_create(n: c_int, x0: *const f64, solver: *mut *mut Handle) -> c_int;
    pub fn bundle_clone(solver: *const Handle, copy: *mut *mut Handle) -> c_int;
    pub fn bundle_destroy(solver: *mut Handle);
    pub fn bundle_last_error(solver: *const Handle) -> *const c_char;
    pub fn bundle_set_int(solver: *mut Handle, name: *const c_char, value: c_int) -> c_int;
    pub fn bundle_set_real(solver: *mut Handle, name: *const c_char, value: f64) -> c_int;
    pub fn bundle_set_string(solver: *mut Handle, name: *const c_char, value: *const c_char) -> c_int;
    pub fn bundle_read_options(solver: *mut Handle, path: *const c_char) -> c_int;
    pub fn bundle_option_count() -> c_int;
    pub fn bundle_option_info(index: c_int, field: *const c_char) -> *const c_char;
    pub fn bundle_set_log_callback(
        solver: *mut Handle,
        callback: Option<LogCallback>,
        user: *mut c_void,
    ) -> c_int;
    pub fn bundle_set_bounds(solver: *mut Handle, lower: *const f64, upper: *const f64) -> c_int;
    pub fn bundle_set_ball(solver: *mut Handle, centre: *const f64, radius: f64) -> c_int;
    pub fn bundle_add_linear_constraint(
        solver: *mut Handle,
        count: c_int,
        index: *const c_int,
        value: *const f64,
        lower: f64,
        upper: f64,
    ) -> c_int;
    pub fn bundle_set_linear_constraint_bounds(
        solver: *mut Handle,
        row: c_int,
        lower: f64,
        upper: f64,
    ) -> c_int;
    pub fn bundle_set_linear_term(solver: *mut Handle, coefficients: *const f64) -> c_int;
    pub fn bundle_move_centre(solver: *mut Handle, x: *const f64) -> c_int;
    pub fn bundle_step(solver: *mut Handle, x: *mut f64) -> c_int;
    pub fn bundle_requested_accuracy(solver: *const Handle) -> f64;
    pub fn bundle_cutoff(solver: *const Handle) -> f64;
    pub fn bundle_minimize(
        solver: *mut Handle,
        x: *mut f64,
        oracle: Option<Oracle>,
        user: *mut c_void,
    ) -> c_int;
    pub fn bundle_supply(solver: *mut Handle, f: f64, g: *const f64, f_error: f64, g_error: f64) -> c_int;
    pub fn bundle_supply_component(
        solver: *mut Handle,
        component: c_int,
        f: f64,
        g: *const f64,
        f_error: f64,
        g_error: f64,
    ) -> c_int;
    pub fn bundle_supply_objective(
        solver: *mut Handle,
        objective: c_int,
        f: f64,
        g: *const f64,
        f_error: f64,
        g_error: f64,
    ) -> c_int;
    pub fn bundle_supply_constraint(
        solver: *mut Handle,
        constraint: c_int,
        c: f64,
        g: *const f64,
        c_error: f64,
        g_error: f64,
    ) -> c_int;
    pub fn bundle_supply_sparse(
        solver: *mut Handle,
        function: c_int,
        f: f64,
        count: c_int,
        index: *const c_int,
        value: *const f64,
        f_error: f64,
        g_error: f64,
    ) -> c_int;
    pub fn bundle_supply_cut(
        solver: *mut Handle,
        function: c_int,
        value: f64,
        g: *const f64,
        f_error: f64,
        g_error: f64,
    ) -> c_int;
    pub fn bundle_supply_matrix_cut(
        solver: *mut Handle,
        function: c_int,
        order: c_int,
        value: *const f64,
        slope: *const f64,
        f_error: f64,
        g_error: f64,
    ) -> c_int;
    pub fn bundle_get_matrix_basis(
        solver: *const Handle,
        function: c_int,
        count: *mut c_int,
        combinations: *mut f64,
    ) -> c_int;
    pub fn bundle_supply_curvature(solver: *mut Handle, matrix: *const f64) -> c_int;
    pub fn bundle_attach_primal(solver: *mut Handle, size: c_int, primal: *const f64) -> c_int;
    pub fn bundle_get_int(solver: *const Handle, name: *const c_char, value: *mut c_int) -> c_int;
    pub fn bundle_get_real(solver: *const Handle, name: *const c_char, value: *mut f64) -> c_int;
    pub fn bundle_get_string(solver: *const Handle, name: *const c_char, value: *mut *const c_char) -> c_int;
    pub fn bundle_get_vector(
        solver: *const Handle,
        name: *const c_char,
        size: c_int,
        values: *mut f64,
    ) -> c_int;
    pub fn bundle_get_primal(solver: *const Handle, component: c_int, size: c_int, primal: *mut f64)
    -> c_int;
    pub fn bundle_get_cut(
        solver: *const Handle,
        cut: c_int,
        function: *mut c_int,
        capacity: c_int,
        primal: *mut f64,
    ) -> c_int;
    pub fn bundle_get_cut_terms(solver: *const Handle, cut: c_int, constant: *mut f64, g: *mut f64) -> c_int;
    pub fn bundle_add_cut(
        solver: *mut Handle,
        function: c_int,
        constant: f64,
        g: *const f64,
        error: f64,
    ) -> c_int;
    pub fn bundle_add_variables(
        solver: *mut Handle,
        count: c_int,
        lower: *const f64,
        upper: *const f64,
        entries: *const f64,
    ) -> c_int;
    pub fn bundle_remove_variables(solver: *mut Handle, count: c_int, index: *const c_int) -> c_int;
    pub fn bundle_save(solver: *mut Handle, path: *const c_char) -> c_int;
    pub fn bundle_load(path: *const c_char, solver: *mut *mut Handle) -> c_int;
    pub fn bundle_save_memory(
        solver: *mut Handle,
        buffer: *mut c_void,
        capacity: usize,
        size: *mut usize,
    ) -> c_int;
    pub fn bundle_load_memory(buffer: *const c_void, size: usize, solver: *mut *mut Handle) -> c_int;
}

/// A solver that is destroyed when dropped.
pub struct Owned(pub *mut Handle);

impl Owned {
    pub fn new(start: &[f64]) -> Self {
        let mut solver = std::ptr::null_mut();
        // SAFETY: the length is the array's own.
        assert_eq!(unsafe { bundle_create(start.len() as c_int, start.as_ptr(), &mut solver) }, OK);
        Self(solver)
    }

    pub fn last_error(&self) -> String {
        // SAFETY: the handle is null or alive, and the message ends in a NUL.
        unsafe { text(bundle_last_error(self.0)) }
    }

    pub fn int(&self, name: &CStr) -> usize {
        let mut value = 0;
        // SAFETY: the handle is alive.
        assert_eq!(unsafe { bundle_get_int(self.0, name.as_ptr(), &mut value) }, OK, "{}", self.last_error());
        value as usize
    }

    pub fn saved(&self) -> Vec<u8> {
        let mut size = 0;
        // SAFETY: the handle is alive, and the capacity is the buffer's own.
        unsafe {
            assert_eq!(bundle_save_memory(self.0, std::ptr::null_mut(), 0, &mut size), OK);
            let mut bytes = vec![0; size];
            assert_eq!(bundle_save_memory(self.0, bytes.as_mut_ptr().cast(), bytes.len(), &mut size), OK);
            bytes
        }
    }
}

impl Drop for Owned {
    fn drop(&mut self) {
        // SAFETY: the handle is null or alive, and is not used again.
        unsafe { bundle_destroy(self.0) }
    }
}

/// # Safety
/// `string` ends in a NUL.
pub unsafe fn text(string: *const c_char) -> String {
    // SAFETY: the same contract.
    unsafe { CStr::from_ptr(string) }.to_str().unwrap().to_owned()
}
