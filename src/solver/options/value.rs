//! An option's value, and the ways in which people write one.

use std::fmt;

#[derive(Debug, Clone, PartialEq)]
pub enum Value {
    Int(i64),
    Real(f64),
    Text(String),
}

impl Value {
    pub fn as_int(&self) -> Option<i64> {
        match *self {
            Self::Int(number) => Some(number),
            _ => None,
        }
    }

    pub fn as_real(&self) -> Option<f64> {
        match *self {
            Self::Int(number) => Some(number as f64),
            Self::Real(number) => Some(number),
            Self::Text(_) => None,
        }
    }

    pub(super) fn to_real(&self) -> Result<f64, String> {
        match self {
            Self::Int(number) => Ok(*number as f64),
            Self::Real(number) => Ok(*number),
            Self::Text(text) => parse_real(text),
        }
    }

    pub(super) fn to_whole_number(&self) -> Result<f64, String> {
        if let Self::Text(text) = self
            && let Some((_, digits)) = text.trim().rsplit_once('.')
            && digits.len() == 3
            && digits.bytes().all(|byte| byte.is_ascii_digit())
        {
            return Err("the point may mark decimals or thousands; write the digits alone".into());
        }
        let number = self.to_real()?;
        if number.trunc() == number { Ok(number) } else { Err("it must be a whole number".into()) }
    }

    pub(super) fn to_flag(&self) -> Result<bool, String> {
        let word = if let Self::Text(text) = self { text.trim().to_ascii_lowercase() } else { String::new() };
        match (word.as_str(), self.to_whole_number()) {
            ("true" | ".true." | "yes" | "on", _) | (_, Ok(1.0)) => Ok(true),
            ("false" | ".false." | "no" | "off", _) | (_, Ok(0.0)) => Ok(false),
            _ => Err("it must be 0 or 1 (or no or yes)".into()),
        }
    }
}

/// The text parses back to the same value, bit for bit.
impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Int(number) => write!(formatter, "{number}"),
            Self::Real(number) => formatter.write_str(&real_text(*number)),
            Self::Text(text) => formatter.write_str(text),
        }
    }
}

/// The fewest digits that give `number` back, with an exponent where that is easier to read.
pub fn real_text(number: f64) -> String {
    let plain = number == 0.0 || (1e-3..1e10).contains(&number.abs());
    if plain { format!("{number}") } else { format!("{number:e}") }
}

/// Reads a number as C or Fortran writes it, or as a word processor leaves it.
fn parse_real(text: &str) -> Result<f64, String> {
    let text = text.trim().replace(['\u{2212}', '\u{2013}'], "-").replace(['d', 'D'], "e");
    match text.parse::<f64>() {
        Ok(number) if number.is_infinite() && text.contains(|c: char| c.is_ascii_digit()) => {
            Err("it is too large for double precision".into())
        }
        Ok(number) => Ok(number),
        Err(_) if text.contains(',') => {
            Err("a comma may mark decimals or thousands; write a decimal point, and no separators".into())
        }
        Err(_) => Err("it must be a number, such as 100, 0.5 or 1e-6".into()),
    }
}
