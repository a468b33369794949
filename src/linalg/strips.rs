//! Loops over several vectors at once, a strip at a time. The compiler finds their vectors, since no strip is missing and no sum
//! is taken inside one.

use std::ops::Range;

/// The entries of a strip. More would make short vectors pay for them.
pub const STRIP: usize = 32;

pub fn strips(length: usize) -> impl Iterator<Item = Range<usize>> {
    (0..length).step_by(STRIP).map(move |start| start..length.min(start + STRIP))
}

/// Those entries of a vector, and then `filler`. An empty vector has only that.
#[inline(always)]
pub fn strip_of(vector: &[f64], strip: &Range<usize>, filler: f64) -> [f64; STRIP] {
    let entries = vector.get(strip.clone()).unwrap_or_default();
    entries.try_into().unwrap_or_else(
        #[inline(always)]
        |_| {
            let mut padded = [filler; STRIP];
            padded[..entries.len()].copy_from_slice(entries);
            padded
        },
    )
}

/// Unlike [`f64::max`], these are one instruction. They return `b` if either is NaN.
#[inline(always)]
pub fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline(always)]
pub fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}
