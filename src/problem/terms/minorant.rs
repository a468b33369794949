//! An affine function that the known terms are added to, with an account of its rounding errors.

/// y ↦ height + slope·(y − anchor).
pub struct Minorant<'a> {
    pub anchor: &'a [f64],
    pub slope: &'a mut [f64],
    /// The size of the terms in each entry of the slope, and the share of that which rounding may have added.
    pub terms: &'a mut [f64],
    pub rounding: f64,
    /// The height, and what it must be corrected by.
    pub height: (f64, f64),
}

impl Minorant<'_> {
    /// Adds s (yᵢ − root), given s, the size of its terms, a bound on its error, and `way` = anchorᵢ − root.
    #[inline]
    pub(super) fn add(&mut self, i: usize, (slope, terms, doubt): (f64, f64, f64), way: f64) {
        self.slope[i] += slope;
        self.terms[i] += terms;
        // The correction keeps the error of the height from growing with the number of variables.
        let (sum, lost) = two_sum(self.height.0, slope * way);
        self.height = (sum, self.height.1 + lost - (doubt + 2.0 * f64::EPSILON * slope.abs()) * way.abs());
    }
}

/// A sum as it is rounded, and the rest of it (Knuth).
#[inline]
pub(super) fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let taken = (a + b) - a;
    (a + b, (a - (a + b - taken)) + (b - taken))
}
