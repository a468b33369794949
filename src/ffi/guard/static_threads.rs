//! Keeps a fully static program from calling thread functions that were never linked.
//!
//! GCC's run-time libraries, libgfortran above all, refer to pthreads weakly: they call all of the functions
//! once they find one of them present. Rust's standard library brings in only some, so the others would be
//! null pointers, and a Fortran program would crash as it closes its units.

/// Refers to all that libgfortran, libgcc and libstdc++ may call, which makes the linker include them.
pub fn require_thread_functions() {
    #[cfg(all(target_os = "linux", not(miri)))]
    std::hint::black_box([
        libc::pthread_cond_broadcast as *const (),
        libc::pthread_cond_destroy as _,
        libc::pthread_cond_init as _,
        libc::pthread_cond_signal as _,
        libc::pthread_cond_timedwait as _,
        libc::pthread_cond_wait as _,
        libc::pthread_create as _,
        libc::pthread_detach as _,
        libc::pthread_getspecific as _,
        libc::pthread_join as _,
        libc::pthread_key_create as _,
        libc::pthread_key_delete as _,
        libc::pthread_mutex_destroy as _,
        libc::pthread_mutex_init as _,
        libc::pthread_mutex_lock as _,
        libc::pthread_mutex_trylock as _,
        libc::pthread_mutex_unlock as _,
        libc::pthread_once as _,
        libc::pthread_rwlock_destroy as _,
        libc::pthread_rwlock_init as _,
        libc::pthread_rwlock_rdlock as _,
        libc::pthread_rwlock_tryrdlock as _,
        libc::pthread_rwlock_trywrlock as _,
        libc::pthread_rwlock_unlock as _,
        libc::pthread_rwlock_wrlock as _,
        libc::pthread_self as _,
        libc::pthread_setspecific as _,
    ]);
}
