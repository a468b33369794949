//! The master problem's stored form.

use super::images::Images;
use super::{Ball, Column, FeasibleSet, Master, Row};
use crate::linalg::Aligned;
use crate::store::{Validity, require, stored};

stored!(FeasibleSet { lower: "lower", upper: "upper", rows: "rows", ball: "ball" });
stored!(Row { index: "index", value: "value", lower: "lower", upper: "upper" });
stored!(Ball { centre: "centre", radius: "radius" });

stored!(Master {
    dimension: "dimension",
    columns: "columns",
    vectors: "vectors",
    images: "column_images" = Images::default(),
    image: "aggregate_image",
    costs: "costs",
    weights: "weights",
    gram: "gram",
    peaks: "peaks",
    offsets: "offsets",
    sides: "sides",
    scale: "scale" = Vec::new(),
    diagonal: "diagonal" = Vec::new(),
    metric: "metric",
    dual: "dual",
    sparse: "sparse" = None,
    multipliers: "multipliers",
    slopes: "slopes",
    aggregate: "aggregate",
    step: "step",
    trial: "trial",
    step_length: "step_length",
} scratch { farkas, first_vacancy, ray_room, threads, work } retired { rows: "images" } by upgrade);

/// The images were once stored with no changes waiting.
fn upgrade(master: Master, (rows,): (Option<Aligned>,)) -> Master {
    Master { images: rows.map_or(master.images, Images::from), ..master }
}

impl Master {
    /// Refuses a loaded master problem that does not fit these sizes.
    pub fn check(&self, n: usize, groups: usize, feasible: &FeasibleSet) -> Validity {
        let m = self.columns.len();
        let dense = if self.is_sparse() { 0 } else { m };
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
            && (self.dimension, self.vectors.len(), self.gram.order()) == (n, dense * n, dense)
            && (self.metric.is_unit() || self.image.len() == n)
            && (bounds_may_be_columns || !self.columns.iter().any(|column| column.is_bound()))
            && self.weights.len() == groups + 1
            && [0, n].contains(&self.sides.len())
            && [0, n].contains(&self.scale.len())
            && (self.diagonal.is_empty() || self.is_sparse() && self.diagonal.len() == n);
        require(sized, "the master problem has the wrong size")?;
        require(
            self.scale.iter().chain(&self.diagonal).all(|&size| size > 0.0 && size.is_finite()),
            "a variable has no size",
        )?;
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
        if let Some(sparse) = &self.sparse {
            let unused = self.metric.is_identity()
                && self.dual.basis.keys.iter().all(Option::is_none)
                && self.dual.basis.members.is_empty();
            require(unused, "the sparse master problem has parts of the dense one")?;
            sparse.check(n, &self.columns)?;
        }
        self.dual.basis.check(&self.columns, groups + 1)
    }
}
