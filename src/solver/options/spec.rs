//! One row of the option table, and the macros that write rows.

use super::range::Range;
use super::{OptionError, Options, Value, suggestion};

/// An option as the reference page shows it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct OptionInfo {
    /// The name by which it is set and read.
    pub name: &'static str,
    /// `int`, `real` or `string`.
    pub kind: &'static str,
    /// The values that it admits, in words or as an interval.
    pub range: String,
    /// The default, as text that can be set.
    pub default: String,
    /// What it does.
    pub description: &'static str,
    /// Whether it may change after the first step.
    pub changes_in_run: bool,
}

/// When an option may change.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Timing {
    Start,
    Anytime,
}

pub struct Spec {
    pub name: &'static str,
    pub range: Range,
    pub timing: Timing,
    pub description: &'static str,
    pub field: fn(&Options) -> &dyn Field,
    pub field_mut: fn(&mut Options) -> &mut dyn Field,
}

/// A row: the name, the field of [`Options`], the range, the [`Timing`] and the description.
macro_rules! option {
    ($name:literal, $($field:ident).+, $range:expr, $timing:ident, $description:literal $(,)?) => {
        $crate::solver::options::spec::Spec {
            name: $name,
            range: $range,
            timing: $crate::solver::options::spec::Timing::$timing,
            description: $description,
            field: |options| &options.$($field).+,
            field_mut: |options| &mut options.$($field).+,
        }
    };
}

/// Lets an enum be an option, by giving each variant its word.
macro_rules! choice {
    ($type:ty { $($variant:ident: $word:literal),+ $(,)? }) => {
        impl $crate::solver::options::spec::Choice for $type {
            const WORDS: &[(Self, &str)] = &[$((Self::$variant, $word)),+];

            fn word(self) -> &'static str {
                match self { $(Self::$variant => $word),+ }
            }
        }
    };
}

pub(super) use {choice, option};

impl Spec {
    pub fn get(&self, options: &Options) -> Value {
        (self.field)(options).value()
    }

    pub fn set(&self, options: &mut Options, value: Value, running: bool) -> Result<(), OptionError> {
        let mut changed = options.clone();
        (self.field_mut)(&mut changed).assign(&value, self.range).map_err(|cause| {
            let value = if let Value::Text(text) = &value { format!("{text:?}") } else { value.to_string() };
            OptionError::Value { name: self.name, value, cause }
        })?;
        if running && self.timing == Timing::Start && self.get(&changed) != self.get(options) {
            return Err(OptionError::TooLate { name: self.name });
        }
        *options = changed;
        Ok(())
    }

    pub fn info(&self) -> OptionInfo {
        let defaults = Options::default();
        let field = (self.field)(&defaults);
        OptionInfo {
            name: self.name,
            kind: match field.value() {
                Value::Int(_) => "int",
                Value::Real(_) => "real",
                Value::Text(_) => "string",
            },
            range: field.admits(self.range),
            default: field.value().to_string(),
            description: self.description,
            changes_in_run: self.timing == Timing::Anytime,
        }
    }
}

/// A type that can hold an option.
pub trait Field {
    fn value(&self) -> Value;
    /// The error completes "`name` cannot be `value`: ".
    fn assign(&mut self, value: &Value, range: Range) -> Result<(), String>;
    fn admits(&self, range: Range) -> String;
}

fn within(number: f64, range: Range) -> Result<f64, String> {
    if range.contains(number) { Ok(number) } else { Err(format!("it must be in {range}")) }
}

impl Field for f64 {
    fn value(&self) -> Value {
        Value::Real(*self)
    }

    fn assign(&mut self, value: &Value, range: Range) -> Result<(), String> {
        *self = within(value.to_real()?, range)?;
        Ok(())
    }

    fn admits(&self, range: Range) -> String {
        range.to_string()
    }
}

impl Field for usize {
    fn value(&self) -> Value {
        Value::Int(*self as i64)
    }

    fn assign(&mut self, value: &Value, range: Range) -> Result<(), String> {
        *self = within(value.to_whole_number()?, range.for_integers())? as usize;
        Ok(())
    }

    fn admits(&self, range: Range) -> String {
        range.for_integers().to_string()
    }
}

impl Field for bool {
    fn value(&self) -> Value {
        Value::Int(i64::from(*self))
    }

    fn assign(&mut self, value: &Value, _: Range) -> Result<(), String> {
        *self = value.to_flag()?;
        Ok(())
    }

    fn admits(&self, _: Range) -> String {
        "0 or 1".into()
    }
}

/// The path of a file to write, which is empty for none.
impl Field for String {
    fn value(&self) -> Value {
        Value::Text(self.clone())
    }

    fn assign(&mut self, value: &Value, _: Range) -> Result<(), String> {
        match value {
            Value::Text(text) if text.contains('\0') => return Err("it holds a null character".into()),
            Value::Text(text) if text.trim().eq_ignore_ascii_case("none") => self.clear(),
            Value::Text(text) => self.clone_from(text),
            _ => return Err("it must be a string".into()),
        }
        Ok(())
    }

    fn admits(&self, _: Range) -> String {
        "a path".into()
    }
}

/// An enum whose variants are chosen by word; see [`choice`].
pub trait Choice: Copy + 'static {
    const WORDS: &[(Self, &str)];
    fn word(self) -> &'static str;
}

impl<T: Choice> Field for T {
    fn value(&self) -> Value {
        Value::Text(self.word().into())
    }

    fn assign(&mut self, value: &Value, range: Range) -> Result<(), String> {
        let text = value.to_string();
        let found = T::WORDS.iter().find(|(_, word)| word.eq_ignore_ascii_case(text.trim()));
        let Some(&(chosen, _)) = found else {
            let hint = suggestion(&text, T::WORDS.iter().map(|(_, word)| *word));
            return Err(format!("it must be one of {}{hint}", self.admits(range)));
        };
        *self = chosen;
        Ok(())
    }

    fn admits(&self, _: Range) -> String {
        T::WORDS.iter().map(|(_, word)| *word).collect::<Vec<_>>().join(", ")
    }
}
