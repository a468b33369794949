//! One group's cuts as a small dense matrix over the variables in which they differ.

use super::simplex::Simplex;
use super::variables::Step;
use crate::linalg::small::{combine, dot, multiply};
use crate::linalg::{LANES, Rows};

/// The Gram matrix is summed over this many variables at a time, which keeps them in the cache.
const PANEL: usize = 512;
/// Vectors over the cuts that a block holds.
const VECTORS: usize = 10;

/// All but the shortest rows are padded to whole lanes, which the kernels take without a remainder.
fn padded(length: usize) -> usize {
    if length <= LANES / 2 { length } else { length.next_multiple_of(LANES) }
}

/// A block's sizes, and where its lists begin.
#[derive(Debug, Clone, Copy, Default)]
pub struct Shape {
    pub cuts: usize,
    pub variables: usize,
    pub first_slot: usize,
    pub first_variable: usize,
    /// Blocks of one colour share no variable.
    pub colour: u32,
    pub rank: usize,
    /// What the last work on it returned.
    pub result: f64,
}

impl Shape {
    /// How many numbers the block takes.
    pub fn words(&self) -> usize {
        (self.cuts + 1) * padded(self.variables) + (2 * self.cuts + VECTORS) * padded(self.cuts)
    }
}

/// The first cut is the heaviest, and has been subtracted from all.
pub struct Block<'a> {
    pub first_slot: usize,
    pub result: &'a mut f64,
    pub support: &'a [u32],
    /// The cuts' scaled entries on the support, each as long as `local`.
    pub entries: &'a mut [f64],
    /// The dual gradient at the anchor.
    pub costs: &'a mut [f64],
    pub simplex: Simplex<'a>,
    /// The shift before the last visit, and as extrapolated for this one.
    previous: &'a mut [f64],
    ahead: &'a mut [f64],
    /// The step on the support, and after a visit what that has added to the aggregate.
    pub local: &'a mut [f64],
}

/// Calls `work` on each of the blocks that lie end to end in `numbers`.
#[inline(always)]
pub fn for_each_block(
    shapes: &mut [Shape],
    mut numbers: &mut [f64],
    supports: &[u32],
    mut work: impl FnMut(Block),
) {
    for shape in shapes {
        let (count, stride, width) = (shape.cuts, padded(shape.cuts), padded(shape.variables));
        let mut take = |length: usize| {
            let (taken, rest) = std::mem::take(&mut numbers).split_at_mut(length);
            numbers = rest;
            taken
        };
        work(Block {
            first_slot: shape.first_slot,
            result: &mut shape.result,
            support: &supports[shape.first_variable..][..shape.variables],
            local: take(width),
            entries: take(count * width),
            costs: take(stride),
            previous: take(stride),
            ahead: take(stride),
            simplex: Simplex {
                count,
                rank: &mut shape.rank,
                members: take(stride),
                anchor: take(stride),
                shift: take(stride),
                gradient: take(stride),
                direction: take(stride),
                image: take(stride),
                products: take(stride),
                gram: take(count * stride),
                directions: take(count * stride),
            },
        });
    }
}

impl Block<'_> {
    pub fn width(&self) -> usize {
        self.local.len()
    }

    /// Computes the Gram matrix and the face's directions, once the entries, costs and anchor are in place.
    pub fn factor(&mut self) {
        let (width, stride, count) = (self.width(), self.costs.len(), self.simplex.count);
        let gram = &mut *self.simplex.gram;
        for start in (0..width).step_by(PANEL) {
            let rows = Rows::new(&self.entries[width..], width).skip(start);
            for j in 1..count {
                let own = &self.entries[j * width + start..][..PANEL.min(width - start)];
                rows.add_products(own, &mut gram[j * stride + 1..][..j]);
            }
        }
        for j in 1..count {
            (1..j).for_each(|i| gram[i * stride + j] = gram[j * stride + i]);
        }
        self.simplex.gradient.copy_from_slice(self.costs);
        self.simplex.start(0);
    }

    /// Sets the dual gradient at the present step.
    #[inline(always)]
    fn price(&mut self, step: Step) {
        step.gather(self.support, self.local);
        let (width, gradient) = (self.local.len(), &mut *self.simplex.gradient);
        gradient[0] = 0.0;
        multiply(&self.entries[width..], self.local, &mut gradient[1..self.simplex.count]);
        let slopes = gradient[..self.simplex.count].iter_mut().zip(&*self.costs);
        slopes.for_each(|(slope, cost)| *slope = cost - *slope);
    }

    /// Minimises over this block's multipliers, while the variables stand where all multipliers have been
    /// extrapolated by `momentum`, and moves the variables. Returns the block's term of the dual function.
    #[inline(always)]
    pub fn visit(&mut self, step: Step, momentum: f64) -> f64 {
        self.price(step);
        let (simplex, width) = (&mut self.simplex, self.local.len());
        let count = simplex.count;
        for j in 0..count {
            simplex.direction[j] = momentum * (self.previous[j] - simplex.shift[j]);
            (self.previous[j], self.ahead[j]) = (simplex.shift[j], simplex.shift[j] - simplex.direction[j]);
        }
        combine(simplex.gram, &simplex.direction[..count], simplex.image);
        simplex.gradient.iter_mut().zip(&*simplex.image).for_each(|(entry, change)| *entry += change);
        simplex.minimise();
        self.ahead.iter_mut().zip(&*simplex.shift).for_each(|(ahead, shift)| *ahead = shift - *ahead);
        if self.ahead[1..count].iter().any(|&change| change != 0.0) {
            combine(&self.entries[width..], &self.ahead[1..count], self.local);
            step.subtract(self.support, self.local);
        }
        dot(self.costs, simplex.shift)
    }

    /// The block's share of the duality gap.
    #[inline(always)]
    pub fn gap(&mut self, step: Step) -> f64 {
        self.price(step);
        let gradient = &self.simplex.gradient[..self.simplex.count];
        let lowest = gradient.iter().fold(f64::INFINITY, |lowest, &entry| entry.min(lowest));
        gradient.iter().enumerate().map(|(j, entry)| self.simplex.multiplier(j) * (entry - lowest)).sum()
    }
}
