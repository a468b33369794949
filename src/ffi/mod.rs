//! The C boundary: check, convert, call.
//!
//! The doc comments of the exported items are the text of `include/bundle.h`. Every exported function has
//! one safety contract, which that header states: a pointer is null or valid for its documented length, a
//! string ends in a NUL, and a handle has not been destroyed. "The header's contract" below means this.

mod arguments;
mod guard;
mod handle;
mod message;

// The header follows this order; the blank lines keep rustfmt from sorting it.
mod status;

mod lifetime;

mod options;

mod region;

mod step;

mod supply;

mod matrices;

mod tasks;

mod results;

mod variables;

mod pool;

mod checkpoint;
