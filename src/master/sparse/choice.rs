//! Which form of the master problem suits a problem: the one whose run is estimated to be cheaper.
//!
//! The unit of work is one product in the dense form's Gram matrix. Near the point where the estimates meet, a round
//! takes about as long in both, but for the allowance that the dense form gets for its metric.

use crate::master::room::Form;

/// The sparse form's work for each entry of an answer or a row, over the cuts that are kept and the passes made.
const PER_ENTRY: f64 = 500.0;
/// What a part and a variable count for in entries. The second keeps one function with the dense form.
const ENTRIES_PER_PART: f64 = 3.0;
const ENTRIES_PER_VARIABLE: f64 = 1.2;
/// Cuts without zeros count so many times more, since their parts overlap and need more passes.
const OVERLAP: f64 = 3.0;
/// A wide part among narrow ones counts up to so many times more. Its kinks and curvature take many rounds to learn
/// without a full metric.
const WIDE_PART: f64 = 30.0;
/// Dense work below this takes about 0.1 ms, which is not worth the metric.
const NEGLIGIBLE: f64 = 3e5;
/// So much of its work on the cuts, about 2 ms, is not counted either. A sum of a few dozen parts that share their variables
/// needs a tenth to three quarters fewer rounds with the metric.
const WORTH_A_METRIC: f64 = 7e6;
/// The dense form's work for each entry of its rows and their factor.
const PER_ROW_ENTRY: f64 = 40.0;
/// A change of form loses the metric, so the other form must promise to be cheaper by this factor.
const INERTIA: f64 = 1.5;

/// One round of a problem.
#[derive(Debug, Clone, Copy)]
pub struct Workload {
    pub dimension: usize,
    /// The cuts that an answer adds, the nonzeros in them all, and those in the longest.
    pub parts: usize,
    pub entries: f64,
    pub widest: f64,
    /// The cuts that the dense form needs.
    pub dense_cuts: usize,
    pub rows: usize,
    pub row_entries: usize,
}

impl Workload {
    /// The dense form's work for a round.
    fn dense_work(dimension: usize, parts: usize, cuts: usize, rows: usize) -> f64 {
        let (n, rows) = (dimension as f64, rows.min(dimension) as f64);
        parts as f64 * cuts as f64 * n + PER_ROW_ENTRY * rows * (n + rows)
    }

    /// Near the tie it is the `present` one.
    pub fn form(&self, present: Option<Form>) -> Form {
        let (n, parts) = (self.dimension as f64, self.parts as f64);
        let dense = Self::dense_work(self.dimension, self.parts, self.dense_cuts, self.rows);
        // Bringing the new cuts into the factor comes out of the allowance.
        let allowance = (WORTH_A_METRIC - parts * (self.dense_cuts as f64).powi(2)).max(0.0);
        let dense = dense - allowance.min(Self::dense_work(self.dimension, self.parts, self.dense_cuts, 0));
        let (density, width) = ((self.entries / (parts * n)).min(1.0), (self.widest / n).min(1.0));
        let weight = 1.0 + OVERLAP * density + WIDE_PART * width * width * (1.0 - density);
        // A row is visited in every pass, as each of a part's cuts is, and dense rows overlap as dense cuts do.
        let row_entries = self.row_entries as f64;
        let row_weight = 1.0 + OVERLAP * row_entries / (self.rows.max(1) as f64 * n);
        let entries = weight * (self.entries + ENTRIES_PER_PART * parts)
            + row_weight * row_entries
            + ENTRIES_PER_VARIABLE * n;
        let bias = present.map_or(1.0, |form| if form == Form::Dense { INERTIA } else { INERTIA.recip() });
        if dense > bias * (NEGLIGIBLE + PER_ENTRY * entries) { Form::Sparse } else { Form::Dense }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_get_the_form_that_suits_their_structure() {
        let form = |dimension: usize, parts: usize, widest: f64, dense_cuts: usize| {
            let entries = parts as f64 * widest;
            let sum = Workload { dimension, parts, entries, widest, dense_cuts, rows: 0, row_entries: 0 };
            sum.form(None)
        };
        assert_eq!(form(60, 100, 60.0, 700), Form::Dense, "many dense parts");
        assert_eq!(form(1500, 20, 80.0, 160), Form::Dense, "a few sparse parts");
        assert_eq!(form(1500, 80, 20.0, 640), Form::Sparse, "many sparse parts");
        assert_eq!(form(100_000, 20, 80.0, 160), Form::Sparse, "a few parts in very many variables");
    }
}
