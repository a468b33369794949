//! Shields the solver from the caller's floating-point mode, and the caller's flags from the solver.
//!
//! Fortran programs often trap on overflow and NaN, and `-ffast-math` flushes tiny numbers to zero. The
//! solver computes with infinities on purpose, and must give the same bits in every program.

/// While this lives, every exception is masked, rounding is to nearest and subnormal numbers are kept.
/// It holds the caller's mode and flags, and puts them back when dropped.
pub struct Standard(registers::State);

impl Standard {
    pub fn enter() -> Self {
        let callers = registers::read();
        registers::change(callers, registers::standard(callers));
        Self(callers)
    }
}

impl Drop for Standard {
    fn drop(&mut self) {
        registers::change(registers::read(), self.0);
    }
}

#[cfg(all(target_arch = "x86_64", not(miri)))]
mod registers {
    use std::arch::asm;

    /// MXCSR, which has both the mode and the flags.
    pub type State = u32;

    const STANDARD_MODE: u32 = 0x1f80;
    /// The bits that record which exceptions have occurred.
    const FLAGS: u32 = 0x3f;

    pub fn standard(state: State) -> State {
        STANDARD_MODE | state & FLAGS
    }

    pub fn read() -> State {
        let mut state = 0;
        // SAFETY: stores four bytes in `state`.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut state, options(nostack, preserves_flags)) };
        state
    }

    /// Writing is much slower than reading, and seldom needed.
    pub fn change(from: State, to: State) {
        if to != from {
            // SAFETY: `to` is the mode that Rust assumes, or the caller's own on the way back to the caller.
            unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const to, options(nostack)) };
        }
    }
}

#[cfg(all(target_arch = "aarch64", not(miri)))]
mod registers {
    use std::arch::asm;

    #[derive(Clone, Copy)]
    pub struct State {
        /// FPCR: the traps, the rounding and flush-to-zero.
        mode: u64,
        /// FPSR.
        flags: u64,
    }

    pub fn standard(state: State) -> State {
        State { mode: 0, ..state }
    }

    pub fn read() -> State {
        let (mode, flags);
        // SAFETY: only reads two registers.
        unsafe {
            asm!("mrs {}, fpcr", "mrs {}, fpsr", out(reg) mode, out(reg) flags, options(nostack, preserves_flags));
        }
        State { mode, flags }
    }

    /// Writing is much slower than reading, and seldom needed.
    pub fn change(from: State, to: State) {
        if to.mode != from.mode {
            // SAFETY: this is the mode that Rust assumes, or the caller's own on the way back to the caller.
            unsafe { asm!("msr fpcr, {}", in(reg) to.mode, options(nostack)) };
        }
        if to.flags != from.flags {
            // SAFETY: the flags affect no result.
            unsafe { asm!("msr fpsr, {}", in(reg) to.flags, options(nostack)) };
        }
    }
}

/// Elsewhere the caller's mode stays in force.
#[cfg(any(miri, not(any(target_arch = "x86_64", target_arch = "aarch64"))))]
mod registers {
    #[derive(Clone, Copy)]
    pub struct State;

    pub fn standard(state: State) -> State {
        state
    }

    pub fn read() -> State {
        State
    }

    pub fn change(_: State, _: State) {}
}
