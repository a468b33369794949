//! What a `bundle_solver *` points to, and the one way in to its solver.

use std::collections::BTreeMap;
use std::ffi::{CString, c_char};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::arguments::output;
use super::guard::{guarded, this_thread};
use super::message::{Message, WITHOUT_HANDLE};
use super::status::{BUNDLE_OK, Code, error_code};
use crate::solver::{Error, ErrorKind, Result, Solver};

/// One minimisation: its problem, options, model and results.
pub struct Handle {
    state: Mutex<State>,
    /// The thread that holds `state`, or 0. A log callback that calls back in would otherwise deadlock.
    holder: AtomicUsize,
    message: Mutex<Message>,
    /// The strings that the caller may still be pointing to, by name.
    strings: Mutex<BTreeMap<String, CString>>,
}

struct State {
    solver: Solver,
    /// A panic interrupted a change, so the solver may be inconsistent.
    broken: bool,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Handle {
    pub(super) fn is_busy_here(&self) -> bool {
        self.holder.load(Relaxed) == this_thread()
    }

    pub(super) fn message(&self) -> *const c_char {
        lock(&self.message).as_ptr()
    }

    /// A pointer to `text` that lasts until another text is kept under `name`.
    pub(super) fn keep_string(&self, name: &str, text: &str) -> *const c_char {
        let text = CString::new(text.replace('\0', " ")).unwrap_or_default();
        let mut strings = lock(&self.strings);
        let kept = strings.entry(name.to_owned()).or_default();
        if *kept != text {
            *kept = text;
        }
        kept.as_ptr()
    }

    fn enter(&self, body: &mut dyn FnMut(&mut State) -> Result<Code>) -> Code {
        let outcome = if self.is_busy_here() {
            Err(Error::order("a log callback must not call the solver that called it"))
        } else {
            let mut state = lock(&self.state);
            self.holder.store(this_thread(), Relaxed);
            let outcome = guarded(|| body(&mut state));
            self.holder.store(0, Relaxed);
            outcome
        };
        outcome.unwrap_or_else(|error| refuse(&mut lock(&self.message), &error))
    }
}

impl State {
    fn intact(&mut self) -> Result<&mut Self> {
        if self.broken {
            let advice = "an internal error ended this run; read \"point\" and start a new solver from it";
            return Err(Error::new(ErrorKind::Internal, advice));
        }
        Ok(self)
    }
}

fn refuse(message: &mut Message, error: &Error) -> Code {
    message.set(error.message());
    error_code(error.kind())
}

fn refuse_without_handle(error: &Error) -> Code {
    WITHOUT_HANDLE.with_borrow_mut(|message| refuse(message, error))
}

/// # Safety
/// `handle` is null, or came from [`create`] and has not been destroyed.
unsafe fn enter(handle: *const Handle, body: impl FnOnce(&mut State) -> Result<Code>) -> Code {
    let mut body = Some(body);
    // SAFETY: this function's contract.
    admit(unsafe { handle.as_ref() }, &mut |state| body.take().expect("it is called once")(state))
}

/// Not generic, so that all the C functions share one copy of the lock and the guard.
#[inline(never)]
fn admit(handle: Option<&Handle>, body: &mut dyn FnMut(&mut State) -> Result<Code>) -> Code {
    match handle {
        Some(handle) => handle.enter(body),
        None => refuse_without_handle(&Error::argument("solver is a null pointer; did bundle_create fail?")),
    }
}

/// Looks at the solver, which is possible even after an internal error.
///
/// # Safety
/// As for [`enter`].
pub unsafe fn read(handle: *const Handle, body: impl FnOnce(&Solver) -> Result<()>) -> Code {
    // SAFETY: the same contract.
    unsafe { enter(handle, |state| body(&state.solver).map(|()| BUNDLE_OK)) }
}

/// Looks at a solver that is fit to be saved or cloned.
///
/// # Safety
/// As for [`enter`].
pub unsafe fn read_intact(handle: *const Handle, body: impl FnOnce(&Solver) -> Result<()>) -> Code {
    // SAFETY: the same contract.
    unsafe { enter(handle, |state| body(&state.intact()?.solver).map(|()| BUNDLE_OK)) }
}

/// Changes the solver, with a status of `body`'s own.
///
/// # Safety
/// As for [`enter`].
pub unsafe fn drive(handle: *mut Handle, body: impl FnOnce(&mut Solver) -> Result<Code>) -> Code {
    let marked = |state: &mut State| {
        // A panic skips the line that takes the mark off.
        state.intact()?.broken = true;
        let outcome = body(&mut state.solver);
        state.broken = false;
        outcome
    };
    // SAFETY: the same contract.
    unsafe { enter(handle, marked) }
}

/// # Safety
/// As for [`enter`].
pub unsafe fn change(handle: *mut Handle, body: impl FnOnce(&mut Solver) -> Result<()>) -> Code {
    // SAFETY: the same contract.
    unsafe { drive(handle, |solver| body(solver).map(|()| BUNDLE_OK)) }
}

/// Puts a new handle in `*place`, or null if `make` fails.
///
/// # Safety
/// `place` is null or valid for writing.
pub unsafe fn deliver(
    name: &str,
    place: *mut *mut Handle,
    make: impl FnOnce() -> Result<Solver>,
) -> Result<()> {
    // SAFETY: this function's contract.
    let place = unsafe { output(name, place) }?;
    *place = std::ptr::null_mut();
    *place = Box::into_raw(Box::new(Handle {
        state: Mutex::new(State { solver: make()?, broken: false }),
        holder: AtomicUsize::new(0),
        message: Mutex::new(Message::empty()),
        strings: Mutex::default(),
    }));
    Ok(())
}

/// [`deliver`] for a call that has no handle yet.
///
/// # Safety
/// As for [`deliver`].
pub unsafe fn create(place: *mut *mut Handle, make: impl FnOnce() -> Result<Solver>) -> Code {
    // SAFETY: the same contract.
    let outcome = guarded(|| unsafe { deliver("solver", place, make) });
    outcome.map_or_else(|error| refuse_without_handle(&error), |()| BUNDLE_OK)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ffi::status::BUNDLE_ERROR_INTERNAL;

    #[test]
    fn a_panic_becomes_a_status_and_leaves_the_results_readable() {
        let mut handle = std::ptr::null_mut();
        // SAFETY: the handle lives from the first call to the last.
        unsafe {
            assert_eq!(create(&mut handle, || Solver::new(&[3.0])), BUNDLE_OK);
            assert_eq!(read(handle, |_| panic!("while reading")), BUNDLE_ERROR_INTERNAL);
            assert_eq!(change(handle, |_| Ok(())), BUNDLE_OK);

            assert_eq!(change(handle, |_| panic!("at row {}", 7)), BUNDLE_ERROR_INTERNAL);
            assert!(std::ffi::CStr::from_ptr((*handle).message()).to_string_lossy().contains("at row 7"));
            assert_eq!(change(handle, |_| Ok(())), BUNDLE_ERROR_INTERNAL);
            assert_eq!(read_intact(handle, |_| Ok(())), BUNDLE_ERROR_INTERNAL);
            let mut point = Vec::new();
            read(handle, |solver| solver.get_vector("point").map(|found| point = found));
            assert_eq!(point, [3.0]);
            drop(Box::from_raw(handle));
        }
    }
}
