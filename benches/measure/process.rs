//! Cases that run in a process of their own, whose peak memory Linux then reports.

use std::process::Command;

/// Starts this program with `child` and the arguments, and reads the figures that it prints.
pub fn figures<const N: usize>(child: &str, arguments: &[usize]) -> [f64; N] {
    let arguments = arguments.iter().map(usize::to_string);
    let output =
        std::env::current_exe().and_then(|own| Command::new(own).arg(child).args(arguments).output());
    let text = String::from_utf8(output.expect("the benchmark starts itself").stdout).unwrap_or_default();
    let figures: Vec<f64> = text.split_whitespace().filter_map(|word| word.parse().ok()).collect();
    figures.try_into().expect("all the figures")
}

/// The arguments, as that process reads them.
pub fn numbers<const N: usize>(arguments: &[String]) -> [usize; N] {
    std::array::from_fn(|k| arguments[k].parse().expect("a whole number"))
}

/// A size from /proc/self/status, or NaN where there is none.
pub fn bytes(field: &str) -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let line = status.lines().find_map(|line| line.strip_prefix(field)?.strip_prefix(':'));
    1024.0 * line.and_then(|line| line.trim_end_matches("kB").trim().parse().ok()).unwrap_or(f64::NAN)
}

pub fn peak_bytes() -> f64 {
    bytes("VmHWM")
}
