//! Convex functions of the offset d from the planted point, in units of 1.

use testbed::vector::dot;

/// constant + slope·d + curvature ‖d‖² / 2.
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
}

impl Function {
    pub fn new(n: usize, factor: f64) -> Self {
        Self { linear: vec![0.0; n], factor, ..Self::default() }
    }

    pub fn evaluate(&self, d: &[f64], g: &mut [f64]) -> f64 {
        let (mut value, square) = (self.constant + dot(&self.linear, d), 0.5 * dot(d, d));
        g.copy_from_slice(&self.linear);
        for pieces in &self.maxima {
            let heights = pieces
                .iter()
                .map(|piece| (piece.constant + dot(&piece.slope, d) + piece.curvature * square, piece));
            let (height, top) = heights.max_by(|a, b| a.0.total_cmp(&b.0)).expect("a maximum has pieces");
            value += height;
            g.iter_mut().zip(&top.slope).zip(d).for_each(|((g, slope), d)| *g += slope + top.curvature * d);
        }
        g.iter_mut().for_each(|g| *g *= self.factor);
        self.factor * value
    }
}
