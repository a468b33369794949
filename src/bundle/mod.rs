//! All that the caller has paid for: the cuts with their errors and primal vectors, and the points that they are
//! measured from. It knows of no master problem.
//!
//! The model of the function is a sum of maxima, one for each group of parts: a summand is a group, several objectives
//! share one, and constraints enter by groups as the exact penalty ρ max(0, cⱼ).

mod chains;
mod cut;
mod cuts;
mod estimates;
mod evaluation;
mod matrix;
mod merit;
mod multipliers;
mod point;
mod recovery;
mod stored;
mod trial;
mod variables;

use crate::linalg::{Arena, OutOfMemory, View, reserve};
use crate::problem::{Problem, slope_norm, step_norm};
use chains::Chains;
pub use cut::Cut;
pub use evaluation::{Evaluation, Linearization, UNKNOWN_BOUND};
pub use matrix::{MatrixCut, MatrixWork};
pub use multipliers::Multipliers;
pub use point::Point;
pub use stored::Vectors;
pub use trial::Trial;

#[derive(Debug, Clone, Default)]
pub struct Bundle {
    /// Its values are NaN until it has been evaluated.
    pub centre: Point,
    /// The point that the caller would be given.
    pub best: Point,
    /// The first centre, while its values hold.
    pub start: Point,
    /// The point that was answered last, with the most accurate value that each part has had there, and how many
    /// answers in a row before the last were for it too.
    pub latest: Point,
    pub repeats: u32,
    /// ρ for each group of constraints.
    pub penalties: Vec<f64>,
    /// The last matrix cuts of each function, in the order of the functions.
    pub matrices: Vec<MatrixCut>,
    /// How far each constraint may rise above 0 without one; empty for none.
    leeway: Vec<f64>,
    /// The value of each part that the cuts' errors are measured from: the centre's, once it is known.
    reference: Vec<f64>,
    /// The sizes of the variables, in which distances are measured; empty for all ones.
    scale: Vec<f64>,
    /// By slot, which a cut keeps for life: its record, its subgradient and its primal vector.
    cuts: Vec<Cut>,
    vectors: Arena,
    primals: Arena,
    /// What the cuts that have left gave to the mixture of primal vectors: for each part, a mean of their vectors and the
    /// sum of their weights. The second is empty without a mixture.
    departed: Arena,
    departed_weights: Vec<f64>,
    chains: Chains,
    /// No slot below this one is vacant.
    first_vacancy: usize,
    /// How many cuts have been made.
    births: u64,
    /// The length of the longest subgradient among them.
    steepest: f64,
}

impl Bundle {
    pub fn new(start: &[f64]) -> Result<Self, OutOfMemory> {
        Ok(Self { centre: Point::new(start)?, best: Point::new(start)?, ..Self::default() })
    }

    /// Reserves the records of so many cuts, and the subgradients of `dense` of them.
    pub fn reserve(&mut self, problem: &Problem, count: usize, dense: usize) -> Result<(), OutOfMemory> {
        let slots = count.max(self.cuts.len());
        reserve(&mut self.cuts, slots)?;
        self.vectors.reserve(slots, 0)?;
        self.vectors.reserve_dense(dense, problem.dimension)?;
        self.chains.reset(problem.parts(), slots)?;
        for (slot, cut) in self.cuts.iter().enumerate().filter(|(_, cut)| cut.live) {
            self.chains.insert(cut.part, slot);
        }
        for point in [&mut self.centre, &mut self.best, &mut self.start, &mut self.latest] {
            point.reserve(problem)?;
        }
        reserve(&mut self.reference, problem.parts())?;
        self.reference.resize(problem.parts(), 0.0);
        reserve(&mut self.leeway, problem.constraints)?;
        reserve(&mut self.scale, problem.dimension)?;
        self.penalties.resize(problem.constraint_groups(), 1.0);
        Ok(())
    }

    /// The cuts, with their slots.
    pub fn cuts(&self) -> impl Iterator<Item = (usize, &Cut)> + Clone {
        self.cuts.iter().enumerate().filter(|(_, cut)| cut.live)
    }

    pub fn count(&self) -> usize {
        self.chains.count()
    }

    /// No slot from this one up holds a cut.
    pub fn slots(&self) -> usize {
        self.cuts.len()
    }

    /// The slots of one part's cuts, in no order that a result may depend on.
    pub fn slots_of(&self, part: usize) -> impl Iterator<Item = usize> {
        self.chains.of(part)
    }

    pub fn holds(&self, slot: usize) -> bool {
        self.cuts.get(slot).is_some_and(|cut| cut.live)
    }

    pub fn cut(&self, slot: usize) -> &Cut {
        &self.cuts[slot]
    }

    pub fn cut_mut(&mut self, slot: usize) -> &mut Cut {
        &mut self.cuts[slot]
    }

    pub fn subgradient(&self, slot: usize) -> View<'_> {
        self.vectors.get(slot)
    }

    /// All of them, by slot.
    pub fn subgradients(&self) -> &Arena {
        &self.vectors
    }

    pub fn births(&self) -> u64 {
        self.births
    }

    /// The value of a part that the errors of its cuts are measured from.
    pub fn reference(&self, part: usize) -> f64 {
        self.reference[part]
    }

    /// Empty for all ones.
    pub fn scale(&self) -> &[f64] {
        &self.scale
    }

    /// The norm of a step, with each variable in units of its size.
    pub fn scaled_length(&self, step: &[f64]) -> f64 {
        step_norm(&self.scale, step)
    }

    /// The norm of a subgradient in those units.
    pub fn steepness<'a>(&self, subgradient: impl Into<View<'a>>) -> f64 {
        slope_norm(&self.scale, subgradient)
    }

    /// That of the known terms' slope at the centre.
    pub fn known_steepness(&self, problem: &Problem) -> f64 {
        problem.terms.steepness(&self.scale, &self.centre.point)
    }
}
