//! A run can be saved at any moment and resumed bit for bit, and a bad file does no harm.

mod damage;
mod decomposition;
mod kills;
mod ledger;
mod portable;
mod resume;
mod samples;
mod scenario;
mod tree;
