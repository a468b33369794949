//! One group's cuts as a small dense matrix over the variables in which they differ.

use super::simplex::Simplex;
use super::variables::Variables;
use crate::linalg::{Rows, dot};

/// Rows longer than half of this are padded to a multiple, which the kernels take without a remainder.
const LANES: usize = 8;
/// The Gram matrix is summed over this many variables at a time, which keeps them in the cache.
const PANEL: usize = 512;
/// Vectors over the cuts that a block holds.
const VECTORS: usize = 10;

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
    fn price(&mut self, variables: &Variables) {
        variables.gather(self.support, self.local);
        let (width, gradient) = (self.local.len(), &mut *self.simplex.gradient);
        gradient.fill(0.0);
        Rows::new(&self.entries[width..], width)
            .add_products(self.local, &mut gradient[1..self.simplex.count]);
        gradient.iter_mut().zip(&*self.costs).for_each(|(slope, cost)| *slope = cost - *slope);
    }

    /// Minimises over this block's multipliers, while the variables stand where all multipliers have been
    /// extrapolated by `momentum`. [`Self::publish`] must follow.
    #[inline(always)]
    pub fn visit(&mut self, variables: &Variables, momentum: f64) {
        self.price(variables);
        let (simplex, width) = (&mut self.simplex, self.local.len());
        let count = simplex.count;
        for j in 0..count {
            simplex.direction[j] = momentum * (self.previous[j] - simplex.shift[j]);
            (self.previous[j], self.ahead[j]) = (simplex.shift[j], simplex.shift[j] - simplex.direction[j]);
        }
        Rows::new(simplex.gram, self.costs.len())
            .add_combination(&simplex.direction[..count], simplex.gradient);
        simplex.minimise();
        self.ahead.iter_mut().zip(&*simplex.shift).for_each(|(ahead, shift)| *ahead = shift - *ahead);
        self.local.fill(0.0);
        Rows::new(&self.entries[width..], width).add_combination(&self.ahead[1..count], self.local);
    }

    /// Moves the variables as the last visit asks, and returns the block's term of the dual function.
    #[inline(always)]
    pub fn publish(&self, variables: &mut Variables) -> f64 {
        variables.subtract(self.support, self.local);
        dot(self.costs, self.simplex.shift)
    }

    /// The block's share of the duality gap.
    pub fn gap(&mut self, variables: &Variables) -> f64 {
        self.price(variables);
        let gradient = &self.simplex.gradient[..self.simplex.count];
        let lowest = gradient.iter().fold(f64::INFINITY, |lowest, &entry| entry.min(lowest));
        gradient.iter().enumerate().map(|(j, entry)| self.simplex.multiplier(j) * (entry - lowest)).sum()
    }
}
