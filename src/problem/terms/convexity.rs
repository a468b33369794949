//! The proof that a quadratic term is convex, and of how curved it is at least.
//!
//! With D the diagonal of Q, a factor LΔLᵀ of Q − μD with positive pivots shows that Q ≥ (μ − δ)D. Here δ bounds the
//! rounding errors, whatever the entries are (Higham 2002, theorem 10.3).

use super::Quadratic;
use crate::linalg::{Ldl, Limits, OutOfMemory, Triangle, collected};

/// Q passes for semidefinite if adding this share of its diagonal makes it definite. That lets in the rounding of a
/// covariance matrix of low rank, and nothing that a tolerance could see.
const FORGIVEN: f64 = 1e-10;

/// Why a matrix is not accepted.
#[derive(Debug)]
pub enum Doubt {
    /// The submatrix of these two variables is not semidefinite. They may be the same.
    Minor(usize, usize),
    Indefinite,
    /// Its factor does not fit the words that are allowed.
    TooFull,
    Memory(OutOfMemory),
}

impl From<OutOfMemory> for Doubt {
    fn from(lack: OutOfMemory) -> Self {
        Self::Memory(lack)
    }
}

impl Quadratic {
    /// Sets the least curvature. A factor may take so many words for the while.
    pub fn prove_convexity(&mut self, words: usize) -> Result<(), Doubt> {
        let (n, root) = (self.diagonal.len(), |i: usize| self.diagonal[i].sqrt());
        if let Some(i) = self.diagonal.iter().position(|entry| *entry < 0.0) {
            return Err(Doubt::Minor(i, i));
        }
        let is_excessive =
            |&(i, j, value): &(usize, usize, f64)| value.abs() > (1.0 + FORGIVEN) * root(i) * root(j);
        if let Some((i, j, _)) = self.entries().find(|entry| entry.0 != entry.1 && is_excessive(entry)) {
            return Err(Doubt::Minor(i, j));
        }
        // Gershgorin's discs need no factor.
        let margin = |i: usize| {
            let others: f64 = self.row(i).map(|(_, value)| value.abs()).sum();
            self.diagonal[i] - others * (1.0 + f64::EPSILON * (self.row(i).len() + 1) as f64)
        };
        let mut margins = collected((0..n).map(margin), n)?;
        let shares = margins.iter().zip(&self.diagonal).map(|(margin, own)| margin / own);
        let by_discs = shares.fold(1.0, f64::min);
        let by_factor = match self.least_share(by_discs, words) {
            Err(Doubt::TooFull) if by_discs >= -FORGIVEN => 0.0,
            outcome => outcome?,
        };
        for (margin, own) in margins.iter_mut().zip(&self.diagonal) {
            *margin = if by_discs >= by_factor { *margin } else { by_factor * own };
        }
        self.least_curvature = margins;
        Ok(())
    }

    /// A μ ≥ 0 with Q ≥ μD, within a factor of 2 of the best, or 0 if the `known` one is as good.
    fn least_share(&self, known: f64, words: usize) -> Result<f64, Doubt> {
        if known >= 0.5 {
            return Ok(0.0);
        }
        let (n, mut matrix, mut factor) = (self.diagonal.len(), Triangle::default(), Ldl::default());
        matrix.reserve(n, self.couplings())?;
        (0..n).for_each(|i| matrix.push(self.lower_row(i)));
        // A variable that is in no entry may have any pivot.
        let shifted = |share: f64| {
            collected(self.diagonal.iter().map(|&own| if own > 0.0 { own * (1.0 - share) } else { 1.0 }), n)
        };
        let most = (words / Ldl::WORDS[2]).min(n.saturating_mul(n) / 2).min(i32::MAX as usize);
        let mut entries = self.couplings();
        loop {
            factor.reserve(n, self.couplings(), entries)?;
            if factor.analyse(&matrix, &shifted(0.0)?, Limits { entries, work: f64::INFINITY }) {
                break;
            } else if entries >= most {
                return Err(Doubt::TooFull);
            }
            entries = (2 * entries + n).min(most);
        }
        // Each entry of the error is within γ √(QᵢᵢQⱼⱼ), so its norm is within nγ.
        let error = 2.0 * f64::EPSILON * (factor.longest_row() + 2) as f64 * n as f64;
        let (mut low, mut high) = (2.0 * error, 1.0);
        if !factor.is_definite(&shifted(low)?) {
            return if factor.is_definite(&shifted(-FORGIVEN)?) { Ok(0.0) } else { Err(Doubt::Indefinite) };
        }
        while high > 2.0 * low {
            let middle = (low * high).sqrt();
            *(if factor.is_definite(&shifted(middle)?) { &mut low } else { &mut high }) = middle;
        }
        Ok(low - error)
    }
}
