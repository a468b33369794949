//! The options: one table gives each its name, range and description, and everything else reads that.

mod file;
mod hints;
mod published;
mod range;
#[cfg(test)]
mod reference;
mod saved;
mod spec;
mod table;
#[cfg(test)]
mod tests;
mod value;

use crate::method::Settings;
use crate::problem::ErrorModel;
pub use hints::suggestion;
pub use spec::OptionInfo;
use spec::Spec;
pub use value::{Value, real_text};

/// Every option's value. The table in `table.rs` describes the fields.
#[derive(Debug, Clone)]
pub struct Options {
    pub settings: Settings,
    pub convex: bool,
    pub error_model: ErrorModel,
    pub components: usize,
    pub objectives: usize,
    pub constraints: usize,
    pub maximize: bool,
    target: f64,
    pub max_evaluations: usize,
    pub max_serious_steps: usize,
    pub time_limit: f64,
    pub log_level: usize,
    pub log_file: String,
    pub trace_file: String,
    pub check_oracle: bool,
    pub whole_rounds: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            settings: Settings::default(),
            convex: false,
            error_model: ErrorModel::default(),
            components: 1,
            objectives: 1,
            constraints: 0,
            maximize: false,
            target: f64::NEG_INFINITY,
            max_evaluations: 10_000,
            max_serious_steps: i32::MAX as usize,
            time_limit: f64::INFINITY,
            log_level: 0,
            log_file: String::new(),
            trace_file: String::new(),
            check_oracle: false,
            whole_rounds: false,
        }
    }
}

/// Why an option could not be set or read. No option has changed.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum OptionError {
    #[error("unknown option {name:?}{}", suggestion(name, names()))]
    Unknown { name: String },
    #[error("{name} cannot be {value}: {cause}")]
    Value { name: &'static str, value: String, cause: String },
    #[error("{name} cannot change once the run has started; set it before the first step")]
    TooLate { name: &'static str },
    #[error("cannot read the option file {path:?}: {cause}")]
    Unreadable { path: String, cause: String },
    #[error("{path}, line {line}: {cause}")]
    Line { path: String, line: usize, cause: String },
}

impl Options {
    /// The value that ends the run, in the caller's sign. Either infinity means none, so that the default
    /// also serves `maximize`.
    pub fn target(&self) -> Option<f64> {
        self.target.is_finite().then_some(self.target)
    }

    pub fn get(&self, name: &str) -> Result<Value, OptionError> {
        Ok(find(name)?.get(self))
    }

    /// The options that differ from their defaults.
    pub fn changed(&self) -> impl Iterator<Item = (&'static str, Value)> {
        let defaults = Self::default();
        specs()
            .filter(move |spec| spec.get(self) != spec.get(&defaults))
            .map(|spec| (spec.name, spec.get(self)))
    }

    /// Text is parsed as the option's type. Once `running`, only some options may change.
    pub fn set(&mut self, name: &str, value: Value, running: bool) -> Result<(), OptionError> {
        find(name)?.set(self, value, running)
    }
}

fn specs() -> impl Iterator<Item = &'static Spec> {
    table::SECTIONS.iter().flat_map(|(_, specs)| specs.iter())
}

fn find(name: &str) -> Result<&'static Spec, OptionError> {
    specs()
        .find(|spec| spec.name.eq_ignore_ascii_case(name.trim()))
        .ok_or_else(|| OptionError::Unknown { name: name.to_owned() })
}

pub fn names() -> impl Iterator<Item = &'static str> {
    specs().map(|spec| spec.name)
}

/// Every option, in the order of the reference page.
pub fn list() -> impl Iterator<Item = OptionInfo> {
    specs().map(Spec::info)
}
