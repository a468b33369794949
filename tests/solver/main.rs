//! The solver's protocol and features, through the public Rust interface.

mod branching;
mod changes;
mod common;
mod constraints;
mod domains;
mod findings;
mod independence;
mod matrices;
mod maximize;
mod pencil;
mod pool;
mod protocol;
mod reference;
mod refusals;
mod sparse;
mod stepwise;
mod sums;
mod tasks;
mod terms;
mod together;
mod variables;
