//! The small quadratic program of one block: minimise gᵀΔ + ½ ΔᵀQΔ over the changes Δ that keep the multipliers
//! in their simplex.
//!
//! An active-set method. The face of the members is spanned by directions W that are conjugate, WQWᵀ = I, so a
//! Newton step is −WᵀWg: two products and no triangular solve. A cut joins by Gram–Schmidt and leaves by a
//! reflection, as in Goldfarb and Idnani (1983).

use crate::linalg::Rows;
use crate::linalg::small::{combine, dot, multiply};

/// A direction's curvature counts as at least this share of its terms, so a dependent cut takes a long step, on
/// which it pushes another out. Smaller loses more digits when that one leaves.
const LEAST_CURVATURE: f64 = 1e-12;
/// A cut joins if its gradient lies below the members' by this share of the two.
const NOISE: f64 = 1e-13;
/// Changes of the members in one visit, for each cut: a guard against cycling by rounding.
const CHANGES_PER_CUT: usize = 3;

/// Every vector has one entry for each cut, and zeros up to the stride of the matrices.
pub struct Simplex<'a> {
    pub count: usize,
    /// Q.
    pub gram: &'a mut [f64],
    /// The rows of W, and how many there are: one fewer than members.
    pub directions: &'a mut [f64],
    pub rank: &'a mut usize,
    /// 1 for a member, else 0. Every cut with a multiplier is one.
    pub members: &'a mut [f64],
    /// The multipliers are these two added up. The shift keeps its digits however small it is.
    pub anchor: &'a mut [f64],
    pub shift: &'a mut [f64],
    pub gradient: &'a mut [f64],
    /// Work space: a direction, Q times it, and its products with the rows of W.
    pub direction: &'a mut [f64],
    pub image: &'a mut [f64],
    pub products: &'a mut [f64],
}

impl Simplex<'_> {
    #[inline(always)]
    pub fn multiplier(&self, j: usize) -> f64 {
        self.anchor[j] + self.shift[j]
    }

    fn stride(&self) -> usize {
        self.gradient.len()
    }

    /// Makes members of the cuts that have multipliers, the one called `first` among them.
    pub fn start(&mut self, first: usize) {
        self.members[first] = 1.0;
        for j in 0..self.count {
            if j != first && self.anchor[j] > 0.0 {
                self.join(j, first);
            }
        }
    }

    /// Goes to the minimum, and keeps the gradient up to date.
    #[inline(always)]
    pub fn minimise(&mut self) {
        let mut newest = None;
        for _ in 0..CHANGES_PER_CUT * self.count {
            if let Some((blocker, length)) = self.descend() {
                self.leave(blocker);
                if length == 0.0 && newest == Some(blocker) {
                    return;
                }
            } else if let Some((j, heaviest)) = self.price() {
                self.join(j, heaviest);
                newest = Some(j);
            } else {
                return;
            }
        }
    }

    /// A Newton step on the face. Returns the member that stopped it, if one did, and the step's length.
    #[inline(always)]
    fn descend(&mut self) -> Option<(usize, f64)> {
        if *self.rank == 0 {
            return None;
        }
        let products = &mut self.products[..*self.rank];
        multiply(self.directions, self.gradient, products);
        let fall = dot(products, products);
        combine(self.directions, products, self.direction);
        // The step is against this direction. Where rounding has spoilt W it is cut short, so it always descends.
        let curvature = self.apply_gram();
        let (mut length, mut blocker) = (if curvature > fall { fall / curvature } else { 1.0 }, None);
        for j in 0..self.count {
            if length * self.direction[j] > self.multiplier(j).max(0.0) {
                (length, blocker) = (self.multiplier(j).max(0.0) / self.direction[j], Some(j));
            }
        }
        self.shift.iter_mut().zip(&*self.direction).for_each(|(shift, rate)| *shift -= length * rate);
        self.gradient.iter_mut().zip(&*self.image).for_each(|(entry, rate)| *entry -= length * rate);
        blocker.map(|j| (j, length))
    }

    /// Sets the direction's image, and returns the curvature along it.
    #[inline(always)]
    fn apply_gram(&mut self) -> f64 {
        combine(self.gram, &self.direction[..self.count], self.image);
        dot(self.direction, self.image)
    }

    /// The cut that should join, if one should, and the heaviest member.
    #[inline(always)]
    fn price(&self) -> Option<(usize, usize)> {
        let (mut lowest, mut level, mut best) = (f64::INFINITY, f64::INFINITY, 0);
        for (j, (&entry, &member)) in self.gradient[..self.count].iter().zip(&*self.members).enumerate() {
            let (inside, outside) =
                if member > 0.0 { (entry, f64::INFINITY) } else { (f64::INFINITY, entry) };
            level = if inside < level { inside } else { level };
            (lowest, best) = if outside < lowest { (outside, j) } else { (lowest, best) };
        }
        if lowest < level - NOISE * (lowest.abs() + level.abs()) {
            let members = (0..self.count).filter(|&j| self.members[j] > 0.0);
            members.max_by(|&a, &b| self.multiplier(a).total_cmp(&self.multiplier(b))).map(|j| (best, j))
        } else {
            None
        }
    }

    /// Adds the direction that moves weight from `member` to cut `j`.
    fn join(&mut self, j: usize, member: usize) {
        let (stride, rank) = (self.stride(), *self.rank);
        let (own, other) = (&self.gram[j * stride..][..stride], &self.gram[member * stride..][..stride]);
        // Between equal vectors only the gradient says how long a step must be to move all the weight.
        let by_gradient = (self.gradient[j] - self.gradient[member]).abs() / self.multiplier(member);
        let least = LEAST_CURVATURE * (own[j] + other[member] + by_gradient);
        self.image
            .iter_mut()
            .zip(own.iter().zip(other))
            .for_each(|(entry, (own, other))| *entry = other - own);
        let (directions, products) = (Rows::new(self.directions, stride), &mut self.products[..rank]);
        products.fill(0.0);
        directions.add_products(self.image, products);
        self.direction.fill(0.0);
        (self.direction[j], self.direction[member]) = (1.0, -1.0);
        directions.add_combination(products, self.direction);
        let curvature = self.apply_gram().max(least);
        let scale = if curvature > f64::MIN_POSITIVE { curvature.sqrt().recip() } else { 1.0 };
        let row = &mut self.directions[rank * stride..][..stride];
        row.iter_mut().zip(&*self.direction).for_each(|(entry, rate)| *entry = scale * rate);
        (self.members[j], *self.rank) = (1.0, rank + 1);
    }

    /// Reflects the directions so that only one of them moves cut `j`, and drops that one.
    fn leave(&mut self, j: usize) {
        let (stride, rank) = (self.stride(), *self.rank);
        let column = &mut self.products[..rank];
        column.iter_mut().enumerate().for_each(|(r, entry)| *entry = self.directions[r * stride + j]);
        let pivot = (0..rank).fold(0, |best, r| if column[r].abs() > column[best].abs() { r } else { best });
        let length = dot(column, column).sqrt().copysign(column[pivot]);
        column[pivot] += length;
        self.direction.fill(0.0);
        Rows::new(self.directions, stride).add_combination(column, self.direction);
        let factor = 1.0 / (length * column[pivot]);
        for (row, weight) in self.directions.chunks_exact_mut(stride).zip(&*column) {
            row.iter_mut().zip(&*self.direction).for_each(|(entry, sum)| *entry -= factor * weight * sum);
            row[j] = 0.0;
        }
        self.directions.copy_within((rank - 1) * stride..rank * stride, pivot * stride);
        (self.shift[j], self.members[j], *self.rank) = (-self.anchor[j], 0.0, rank - 1);
    }
}
