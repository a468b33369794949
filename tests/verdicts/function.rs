//! Convex functions of the offset d from the planted point, in units of 1.

use std::ops::Range;

use testbed::vector::dot;

/// constant + slope·d + curvature ‖d‖² / 2, with the norm over its function's `support`.
pub struct Piece {
    pub constant: f64,
    pub slope: Vec<f64>,
    pub curvature: f64,
}

/// A linear function plus maxima of pieces, all times `factor`.
#[derive(Default)]
pub struct Function {
    pub constant: f64,
    pub linear: Vec<f64>,
    pub maxima: Vec<Vec<Piece>>,
    pub factor: f64,
    /// The variables that its pieces depend on.
    pub support: Range<usize>,
}

impl Function {
    pub fn new(n: usize, factor: f64) -> Self {
        Self { linear: vec![0.0; n], factor, support: 0..n, ..Self::default() }
    }

    pub fn evaluate(&self, d: &[f64], g: &mut [f64]) -> f64 {
        let own = &d[self.support.clone()];
        let (mut value, square) = (self.constant + dot(&self.linear, d), 0.5 * dot(own, own));
        g.copy_from_slice(&self.linear);
        for pieces in &self.maxima {
            let heights = pieces
                .iter()
                .map(|piece| (piece.constant + dot(&piece.slope, d) + piece.curvature * square, piece));
            let (height, top) = heights.max_by(|a, b| a.0.total_cmp(&b.0)).expect("a maximum has pieces");
            value += height;
            for i in self.support.clone() {
                g[i] += top.slope[i] + top.curvature * d[i];
            }
        }
        g.iter_mut().for_each(|g| *g *= self.factor);
        self.factor * value
    }
}
