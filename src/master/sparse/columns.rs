//! The columns of the sparse form: a zero for each group of constraints, and then the bundle's slots.

use crate::bundle::Bundle;
use crate::linalg::View;
use crate::master::interior::Extent;
use crate::problem::Problem;

#[derive(Clone, Copy)]
pub struct Columns<'a> {
    pub problem: &'a Problem,
    pub bundle: &'a Bundle,
}

impl<'a> Columns<'a> {
    /// The column of slot 0.
    pub fn first_cut(self) -> usize {
        self.problem.constraint_groups()
    }

    pub fn count(self) -> usize {
        self.first_cut() + self.bundle.slots()
    }

    pub fn entries(self) -> usize {
        self.bundle.subgradients().entries()
    }

    /// At least that of the finish's program.
    pub fn extent(self) -> Extent {
        let cuts = self.first_cut() + self.bundle.count();
        let (terms, n) = (&self.problem.terms, self.problem.dimension);
        let kinks = if terms.absolute.is_some() { n } else { 0 };
        Extent::of(&self.problem.feasible, n)
            .plus(3 * kinks, 5 * kinks + terms.quadratic.as_ref().map_or(0, |term| term.couplings()))
            .plus(self.problem.groups() + cuts, self.entries() + cuts)
    }

    /// Empty for a vacant one.
    #[inline]
    pub fn get(self, column: usize) -> View<'a> {
        column
            .checked_sub(self.first_cut())
            .map_or(View::zero(self.problem.dimension), |slot| self.bundle.subgradient(slot))
    }

    /// Those that are not vacant, each with its group.
    pub fn groups(self) -> impl Iterator<Item = (usize, usize)> {
        let zeros = (0..self.first_cut()).zip(self.problem.linear_group() + 1..);
        zeros.chain(
            self.bundle
                .cuts()
                .map(move |(slot, cut)| (self.first_cut() + slot, self.problem.group_of(cut.part))),
        )
    }
}
