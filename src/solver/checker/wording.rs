//! The checker's findings in words, with the caller's signs and numbering.

use super::inquiry::Finding;
use super::sample::Sample;
use crate::problem::Problem;
use crate::solver::options::{Options, real_text};

/// A part of the problem as the caller knows it.
pub struct Function {
    part: usize,
    name: String,
    /// −1 if the handle negated it.
    sign: f64,
}

impl Function {
    pub fn new(options: &Options, problem: &Problem, part: usize) -> Self {
        if let Some(constraint) = part.checked_sub(problem.objective_parts()) {
            return Self { part, name: format!("constraint {constraint}"), sign: 1.0 };
        }
        let first_of =
            |part: usize| (part as u64 * options.components as u64).div_ceil(problem.summands as u64);
        let name = match (first_of(part), first_of(part + 1) - 1) {
            _ if problem.objectives > 1 => format!("objective {part}"),
            _ if options.components == 1 => "the objective".into(),
            (first, last) if first == last => format!("component {first}"),
            (first, last) => format!("the sum of components {first} to {last}"),
        };
        Self { part, name, sign: if options.maximize { -1.0 } else { 1.0 } }
    }

    pub fn wrong_slope(&self, finding: &Finding, base: &Sample, probe: &Sample) -> String {
        let Finding { change, .. } = finding;
        let (name, here) = (&self.name, place(base));
        let Some(i) = finding.variable else {
            return format!(
                "The subgradient of {name} does not fit its values: from {here} to {} it predicts a change of {}, \
                 but the value changes by {}.",
                place(probe),
                self.signed(change.from_start),
                self.signed(change.actual)
            );
        };
        let rate = change.actual / (probe.point[i] - base.point[i]);
        format!(
            "g[{i}] of {name} is {} at {here}, but its values change with x[{i}] at the rate {}.",
            self.signed(base.parts[self.part].slope[i]),
            self.signed(rate)
        )
    }

    pub fn cut_crosses(&self, source: &Sample, other: &Sample, excess: f64) -> String {
        let (side, shape) = if self.sign < 0.0 { ("below", "concave") } else { ("above", "convex") };
        format!(
            "The cut of {} from {} lies {} {side} the value at {}: that subgradient is wrong, the errors are \
             larger than stated, or the function is not {shape}.",
            self.name,
            place(source),
            rounded(excess),
            place(other)
        )
    }

    pub fn two_values(&self, first: &Sample, second: &Sample) -> String {
        let value = |sample: &Sample| real_text(self.sign * sample.parts[self.part].value);
        format!(
            "The value of {} is {} at {}, and {} at evaluation {}, which is the same point: state the oracle's errors.",
            self.name,
            value(first),
            place(first),
            value(second),
            second.number
        )
    }

    fn signed(&self, number: f64) -> String {
        rounded(self.sign * number + 0.0)
    }
}

/// The digits of a difference quotient that can be trusted.
fn rounded(number: f64) -> String {
    real_text(format!("{number:.4e}").parse().unwrap_or(number))
}

fn place(sample: &Sample) -> String {
    const ENTRIES_SHOWN: usize = 6;
    let entries: Vec<_> = sample.point.iter().take(ENTRIES_SHOWN).map(|x| rounded(*x)).collect();
    let more = if sample.point.len() > ENTRIES_SHOWN { ", ..." } else { "" };
    format!("evaluation {}, x = ({}{more})", sample.number, entries.join(", "))
}
