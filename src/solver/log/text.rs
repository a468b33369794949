//! The layout of the log and of the trace. Every text ends with a line end.

use super::Row;
use crate::method::Step;
use crate::problem::Problem;
use crate::solver::options::{Options, Value, real_text};

/// Running text is wrapped to this many columns.
const WIDTH: usize = 100;
/// Digits after the point: enough in a value to watch it converge, and few in a figure read for its size.
const VALUE_DIGITS: usize = 9;
const FIGURE_DIGITS: usize = 2;

/// Programs read these columns, so a new one goes at the end.
pub const CSV_HEADING: &str = "evaluation,step,value,best_value,violation,predicted_decrease,requested_accuracy,step_size,cuts,seconds\n";

pub fn csv_row(row: &Row) -> String {
    let cell = |number: f64| if number.is_nan() { String::new() } else { real_text(number) };
    let reals = [row.value, row.best, row.violation, row.predicted_decrease, row.accuracy, row.step_size];
    format!(
        "{},{},{},{},{:.6}\n",
        row.evaluation,
        word(row.step),
        reals.map(cell).join(","),
        row.cuts,
        row.seconds
    )
}

pub fn header(options: &Options, problem: &Problem) -> String {
    let feasible = &problem.feasible;
    let bounds = feasible.lower.iter().chain(&feasible.upper).filter(|bound| bound.is_finite()).count();
    let sizes = [
        (problem.dimension, "variable"),
        (bounds, "bound"),
        (feasible.rows.len(), "linear constraint"),
        (usize::from(feasible.ball.is_some()), "ball"),
    ];
    let sizes = sizes
        .iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, noun)| format!("{count} {noun}{}", if *count == 1 { "" } else { "s" }));
    let changed: Vec<_> = options.changed().map(|(name, value)| format!("{name}={value}")).collect();
    format!(
        "Bundle {}\nproblem: {}\n{}",
        env!("CARGO_PKG_VERSION"),
        sizes.collect::<Vec<_>>().join(", "),
        paragraph(&format!("options: {}", changed.join(", ")))
    )
}

/// The title, the width and the cell of each column that this run needs.
fn columns(options: &Options, row: &Row) -> impl Iterator<Item = (&'static str, usize, String)> {
    let value = |title, number| (title, VALUE_DIGITS + 9, scientific(number, VALUE_DIGITS));
    let figure = |title, number| (title, FIGURE_DIGITS + 9, scientific(number, FIGURE_DIGITS));
    [
        Some(("call", 7, row.evaluation.to_string())),
        Some(("step", 9, word(row.step).into())),
        Some(value("value", row.value)),
        Some(value("best value", row.best)),
        (options.constraints > 0).then(|| figure("violation", row.violation)),
        Some(figure("predicted", row.predicted_decrease)),
        options.settings.controllable_accuracy.then(|| figure("accuracy", row.accuracy)),
        Some(figure("step size", row.step_size)),
        Some(("cuts", 7, row.cuts.to_string())),
        Some(("seconds", 11, format!("{:.3}", row.seconds))),
    ]
    .into_iter()
    .flatten()
}

pub fn heading(options: &Options, row: &Row) -> String {
    let titles: String = columns(options, row).map(|(title, width, _)| format!("{title:>width$}")).collect();
    format!("\n{titles}\n")
}

pub fn row(options: &Options, row: &Row) -> String {
    columns(options, row).map(|(_, width, cell)| format!("{cell:>width$}")).collect::<String>() + "\n"
}

pub fn summary(status: &str, reason: &str, figures: &[(&str, Value)]) -> String {
    let width = figures.iter().map(|(label, _)| label.len()).max().unwrap_or(0);
    let lines = figures.iter().map(|(label, value)| match value {
        Value::Real(number) => format!("  {label:width$}  {:>16}\n", scientific(*number, VALUE_DIGITS)),
        _ => format!("  {label:width$}  {:>16}\n", value.to_string()),
    });
    format!("\n{}{}", paragraph(&format!("{status}: {reason}")), lines.collect::<String>())
}

/// Wraps `text`, and indents all lines but the first.
pub fn paragraph(text: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < WIDTH => line.extend([" ", word]),
            Some(_) => lines.push(format!("  {word}")),
            None => lines.push(word.into()),
        }
    }
    lines.join("\n") + "\n"
}

fn word(step: Option<Step>) -> &'static str {
    match step {
        Some(Step::Centre) => "centre",
        Some(Step::Serious) => "serious",
        Some(Step::Null) => "null",
        Some(Step::Probe) => "probe",
        Some(Step::Failed) => "failed",
        None => "check",
    }
}

/// As C's `%e`, whose signed two-digit exponent keeps the points aligned.
fn scientific(number: f64, digits: usize) -> String {
    let text = format!("{number:.digits$e}");
    match text.split_once('e') {
        Some((mantissa, exponent)) => {
            let (sign, size) = exponent.strip_prefix('-').map_or(('+', exponent), |size| ('-', size));
            format!("{mantissa}e{sign}{size:0>2}")
        }
        None if number.is_nan() => "-".into(),
        None => text,
    }
}
