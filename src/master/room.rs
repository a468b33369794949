//! The sizes that a master problem reserves memory for.

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Room {
    pub dimension: usize,
    pub groups: usize,
    pub cuts: usize,
    /// Rows, and bounds of variables that the metric couples, that can be active at once.
    pub rays: usize,
    pub bounded: bool,
    pub metric: MetricRoom,
    /// For the sparse form, which has no room for a metric and needs it for every row.
    pub sparse: Option<SparseRoom>,
    pub threads: usize,
}

/// How far a metric may grow.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct MetricRoom {
    /// Outer products.
    pub terms: usize,
    /// Whether they can be folded into a dense matrix, which leaves room for more.
    pub dense: bool,
}

/// What the sparse form is given.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SparseRoom {
    /// The most words for the blocks.
    pub block_words: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Dense,
    Sparse,
}

impl Room {
    pub fn form(&self) -> Form {
        if self.sparse.is_some() { Form::Sparse } else { Form::Dense }
    }
}
