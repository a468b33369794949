//! The master problem's stored form.

use super::Dense;
use super::column::Column;
use crate::problem::FeasibleSet;
use crate::store::{Validity, require, stored};

stored!(Dense {
    dimension: "dimension",
    columns: "columns",
    vectors: "vectors",
    images: "images",
    image: "aggregate_image",
    costs: "costs",
    weights: "weights",
    gram: "gram",
    peaks: "peaks",
    offsets: "offsets",
    sides: "sides",
    scale: "scale",
    metric: "metric",
    dual: "dual",
    column_of: "column_of",
    linear_column: "linear_column",
    zero_columns: "zero_columns",
    multipliers: "multipliers",
    slopes: "slopes",
    aggregate: "aggregate",
    step: "step",
    trial: "trial",
    step_length: "step_length",
} scratch {  first_vacancy, ray_room, threads, work } );

impl Dense {
    /// Refuses a loaded master problem that does not fit these sizes.
    pub(super) fn check_columns(&self, n: usize, groups: usize, feasible: &FeasibleSet) -> Validity {
        let m = self.columns.len();

        let by_column = [
            &self.costs,
            &self.peaks,
            &self.offsets,
            &self.multipliers,
            &self.slopes,
            &self.dual.multipliers,
        ];
        let by_variable = [&self.aggregate, &self.step, &self.trial];
        let bounds_may_be_columns = !self.metric.is_identity() && !self.sides.is_empty();
        let sized = by_column.iter().all(|list| list.len() == m)
            && by_variable.iter().all(|list| list.len() == n)
            && (self.dimension, self.vectors.len(), self.gram.order()) == (n, m * n, m)
            && (self.metric.is_unit() || self.image.len() == n)
            && (bounds_may_be_columns || !self.columns.iter().any(|column| column.is_bound()))
            && self.weights.len() == groups + 1
            && [0, n].contains(&self.sides.len())
            && [0, n].contains(&self.scale.len());
        require(sized, "the master problem has the wrong size")?;
        require(self.scale.iter().all(|&size| size > 0.0 && size.is_finite()), "a variable has no size")?;
        require(self.trial.iter().all(|x| x.is_finite()), "the requested point is not finite")?;
        let known = |column: &Column| match *column {
            Column::Vacant => true,
            Column::Cut { group } => group <= groups,
            Column::Row { row, .. } => row < feasible.rows.len(),
            Column::Bound { variable, .. } => variable < n,
        };
        require(self.columns.iter().all(known), "a column belongs to nothing")?;
        self.images.check(if self.metric.is_identity() { 0 } else { m }, n)?;
        self.metric.check(n)?;
        self.dual.basis.check(&self.columns, groups + 1)
    }
}
