//! Saving and loading.

use std::ffi::{c_char, c_void};

use super::arguments::{array, file_path, output, output_array};
use super::handle::{Handle, create, read_intact};
use super::status::Code;
use crate::solver::Solver;

/// Writes a checkpoint at any moment, even with a request half answered. The file is replaced atomically:
/// a kill or a full disk leaves the old one whole. A symbolic link is followed, and a read-only file
/// is not replaced.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_save(solver: *mut Handle, path: *const c_char) -> Code {
    // SAFETY: the header's contract.
    unsafe { read_intact(solver, |solver| solver.save(file_path(path)?)) }
}

/// Makes a solver from a checkpoint of this or an earlier release; with the same release it goes on bit
/// for bit as the saved one would have. bundle_step repeats a request that was pending. For one that was
/// half answered, read "requested_point" and "answered". On failure *solver is null, and
/// bundle_last_error(NULL) says why.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_load(path: *const c_char, solver: *mut *mut Handle) -> Code {
    // SAFETY: the header's contract.
    unsafe { create(solver, || Solver::load(file_path(path)?)) }
}

/// As bundle_save, to a buffer of capacity bytes. *size is set to the checkpoint's length, also when the
/// call is refused because the buffer is too small. A null buffer only asks for that length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_save_memory(
    solver: *mut Handle,
    buffer: *mut c_void,
    capacity: usize,
    size: *mut usize,
) -> Code {
    // SAFETY: the header's contract.
    unsafe {
        read_intact(solver, |solver| {
            let size = output("size", size)?;
            *size = solver.checkpoint_size()?;
            if buffer.is_null() {
                return Ok(());
            }
            solver.save_into(output_array("buffer", buffer.cast(), capacity.min(*size))?)
        })
    }
}

/// As bundle_load, from the size bytes of a checkpoint.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bundle_load_memory(
    buffer: *const c_void,
    size: usize,
    solver: *mut *mut Handle,
) -> Code {
    // SAFETY: the header's contract.
    unsafe { create(solver, || Solver::load_memory(array("buffer", buffer.cast(), size)?)) }
}
