//! The methods: each is a state machine that turns answers into requests. None ends a run; that is the verdict's job.

mod adaptive;
mod choice;
mod closing;
mod context;
mod model;
mod parameters;
mod protocol;
mod published;
mod rules;
mod search;
mod settings;
mod sizing;
mod structure;

pub use parameters::Curvature;
pub use protocol::{Progress, Request, Step};
pub use published::FIGURES;
pub use search::{HUGE, Resumption, Search};
pub use settings::{MethodName, Settings};
pub use sizing::{most_summands, words};
