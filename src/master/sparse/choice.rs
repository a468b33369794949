//! Which form of the master problem suits a problem: the one whose round is estimated to be cheaper.
//!
//! The unit of work is one product in the dense form's Gram matrix. Near the point where the estimates meet the
//! two forms take about as long, so nothing jumps there.

/// The sparse form's work for each entry of an answer, over the cuts that are kept and the passes made. It is
/// set high enough for cuts without zeros to stay with the dense form, which can learn a metric.
const PER_ENTRY: f64 = 2000.0;
/// What a part and a variable count for in entries.
const ENTRIES_PER_PART: f64 = 3.0;
const ENTRIES_PER_VARIABLE: f64 = 0.3;
/// Dense work below this takes about 0.1 ms, which is not worth the metric.
const NEGLIGIBLE: f64 = 3e5;
/// The dense form's work for each entry of its rows and their factor.
const PER_ROW_ENTRY: f64 = 40.0;

/// One round of a problem.
#[derive(Debug, Clone, Copy)]
pub struct Workload {
    pub dimension: usize,
    /// The cuts that an answer adds to the dense form, and those that it keeps.
    pub dense_parts: usize,
    pub dense_cuts: usize,
    /// The cuts that an answer adds to the sparse form, which groups less, and the nonzeros in them.
    pub sparse_parts: usize,
    pub entries: f64,
    pub rows: usize,
    pub row_entries: usize,
}

impl Workload {
    pub fn prefers_sparse(&self) -> bool {
        let n = self.dimension as f64;
        let (cuts, rows) = (self.dense_cuts as f64, self.rows.min(self.dimension) as f64);
        let dense = self.dense_parts as f64 * cuts * n + PER_ROW_ENTRY * rows * (n + rows);
        let entries = self.entries + self.row_entries as f64 + ENTRIES_PER_VARIABLE * n;
        dense > NEGLIGIBLE + PER_ENTRY * (entries + ENTRIES_PER_PART * self.sparse_parts as f64)
    }
}
