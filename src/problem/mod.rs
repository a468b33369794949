//! The problem as the methods see it: always a minimisation, with a sum's components already grouped.

mod criteria;
mod feasible;
mod permutation;
mod polish;
mod scale;
mod terms;

pub use criteria::Criteria;
pub use feasible::{Ball, FeasibleSet, Row};
pub use permutation::Permutation;
pub use polish::{MET, ROW_PRECISION};
pub use scale::{SIZES, largest_speck, size_of_variable, slope_norm, step_norm, typical_size};
pub use terms::{Absolute, Doubt, Kink, Minorant, Quadratic, Terms};

/// What the two error bounds of an answer mean.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum ErrorModel {
    /// The value is within its bound, and the subgradient is an ε-subgradient for its own.
    #[default]
    TwoSided,
    /// The cut is a minorant, at most the value's bound below the function.
    Lower,
    /// The value is within its bound, and the subgradient within its bound of a true one.
    Distance,
}

/// The functions that the oracle answers for are called parts: first the summands of the one objective,
/// or the several objectives, and then the constraints.
#[derive(Debug, Clone)]
pub struct Problem {
    pub dimension: usize,
    pub feasible: FeasibleSet,
    /// How far inside their true upper sides the last rows of the set have been put. The verdict allows for that.
    pub margins: Vec<f64>,
    /// Added to the (single) objective.
    pub terms: Terms,
    /// The caller's typical size of each variable; empty for none.
    pub scaling: Vec<f64>,
    /// At least 1, and 1 if there are several objectives.
    pub summands: usize,
    pub objectives: usize,
    pub constraints: usize,
    pub convex: bool,
    pub error_model: ErrorModel,
}

impl Problem {
    /// One function of so many variables, of which nothing is promised.
    pub fn new(dimension: usize) -> Self {
        Self {
            dimension,
            feasible: FeasibleSet::default(),
            margins: Vec::new(),
            terms: Terms::default(),
            scaling: Vec::new(),
            summands: 1,
            objectives: 1,
            constraints: 0,
            convex: false,
            error_model: ErrorModel::default(),
        }
    }

    /// How many parts come before the constraints.
    pub fn objective_parts(&self) -> usize {
        self.summands.max(self.objectives)
    }

    pub fn margin(&self, row: usize) -> f64 {
        (row + self.margins.len()).checked_sub(self.feasible.rows.len()).map_or(0.0, |k| self.margins[k])
    }

    pub fn parts(&self) -> usize {
        self.objective_parts() + self.constraints
    }

    pub fn constraint_parts(&self) -> std::ops::Range<usize> {
        self.objective_parts()..self.parts()
    }

    /// A figure of the objective from those of its parts: their sum, or the largest of several objectives'.
    pub fn over_objective(&self, figure: impl Fn(usize) -> f64) -> f64 {
        let figures = (0..self.objective_parts()).map(figure);
        if self.objectives > 1 { figures.fold(0.0, f64::max) } else { figures.sum() }
    }

    /// Whether a step can be stopped in a variable, by a bound or by the absolute term.
    pub fn may_hold_variables(&self) -> bool {
        self.feasible.has_bounds() || self.terms.absolute.is_some()
    }
}

/// Constraints beyond this many share groups, and each group gets one cut a round: more groups need fewer
/// rounds, and make a larger master problem.
const MOST_CONSTRAINT_GROUPS: usize = 128;

/// The groups of the model: the summands' (or the one that the objectives share), the known terms', and
/// the constraints'.
impl Problem {
    pub fn linear_group(&self) -> usize {
        self.summands
    }

    pub fn constraint_groups(&self) -> usize {
        self.constraints.min(MOST_CONSTRAINT_GROUPS)
    }

    pub fn groups(&self) -> usize {
        self.linear_group() + 1 + self.constraint_groups()
    }

    /// How many cuts one answer adds, apart from extra ones.
    pub fn cuts_a_round(&self) -> usize {
        self.objective_parts() + self.constraint_groups()
    }

    /// Counted from the first group of constraints; none for a part of the objective.
    pub fn constraint_group_of(&self, part: usize) -> Option<usize> {
        part.checked_sub(self.objective_parts()).map(|constraint| constraint % MOST_CONSTRAINT_GROUPS)
    }

    /// A part's place among the cuts of one answer.
    pub fn place_in_round(&self, part: usize) -> usize {
        self.constraint_group_of(part).map_or(part, |group| self.objective_parts() + group)
    }

    pub fn group_of(&self, part: usize) -> usize {
        match self.constraint_group_of(part) {
            Some(group) => self.linear_group() + 1 + group,
            None => part.min(self.summands - 1),
        }
    }

    /// The part with the largest value in a group of constraints.
    pub fn worst_in(&self, group: usize, value: impl Fn(usize) -> f64) -> usize {
        let first = self.objective_parts() + group;
        let parts = (first..self.parts()).step_by(MOST_CONSTRAINT_GROUPS);
        parts.fold(first, |worst, part| if value(part) > value(worst) { part } else { worst })
    }

    pub fn violation_in(&self, group: usize, value: impl Fn(usize) -> f64) -> f64 {
        value(self.worst_in(group, &value)).max(0.0)
    }
}
