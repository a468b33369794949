//! The part of a checkpoint that only its own release reads. It mirrors the live types, less what the portable part
//! holds, and may change with them freely.

use std::borrow::Cow;

use super::resume;
use crate::method::Search;
use crate::problem::Problem;
use crate::solver::checker::Checker;
use crate::solver::record::{self as portable, List, Loaded, Stacked, Vector};
use crate::solver::run::Run;
use crate::solver::tally::Tally;
use crate::solver::tasks::Dispatch;
use crate::store::{record, require};

record! {
    pub struct Exact<'a> {
        search: ExactSearch<'a>,
        handle: Handle<'a>,
    }

    pub struct ExactSearch<'a> {
        /// Without the vectors of its cuts and columns, and the entries of its metric.
        state: Cow<'a, Search>,
        /// By slot: the subgradients that the method has tilted, which the portable part has as they came.
        tilted: List<'a, (usize, Vector<'a>)>,
        /// Those of the dense master problem that stand for no cut.
        columns: List<'a, Stacked<'a>>,
    }

    pub struct Handle<'a> {
        checker: Option<Cow<'a, Checker>>,
        tally: Cow<'a, Tally>,
        dispatch: Dispatch<'a>,
        domain_room: usize,
    }
}

impl<'a> Exact<'a> {
    pub fn of(run: &'a Run) -> Self {
        Self {
            search: ExactSearch::of(&run.search),
            handle: Handle {
                checker: run.checker.as_ref().map(Cow::Borrowed),
                tally: Cow::Borrowed(&run.tally),
                dispatch: run.tasks.dispatch(),
                domain_room: run.domain.extra_room,
            },
        }
    }
}

impl<'a> ExactSearch<'a> {
    fn of(search: &'a Search) -> Self {
        let (bundle, dense) = (&search.model.bundle, search.model.master.as_dense());
        let tilted = bundle.cuts().filter(|&(slot, _)| search.as_given(slot).1 != bundle.subgradient(slot));
        Self {
            state: Cow::Borrowed(search),
            tilted: List::of(tilted.map(|(slot, _)| (slot, bundle.subgradient(slot).into()))),
            columns: dense.map_or_else(List::default, |dense| {
                List::of(dense.other_columns().map(|(stack, row)| Stacked::Held(stack, row..row + 1)))
            }),
        }
    }

    /// Fills in what the portable part holds.
    pub fn complete(self, portable: portable::Search, problem: &Problem) -> Loaded<Search> {
        let (mut search, cuts) = (self.state.into_owned(), portable.cuts.into_vec());
        let model = &mut search.model;
        require(cuts.len() == model.bundle.cuts().count(), "the two parts have different cuts")?;
        let slots = model.bundle.cuts().map(|(slot, _)| slot);
        let mut vectors = resume::vectors(slots, cuts, portable.departed.into_vec())?;
        for (slot, subgradient) in self.tilted.into_vec() {
            require(model.bundle.holds(slot), "a tilted subgradient belongs to no cut")?;
            vectors.subgradients.reserve(0, subgradient.values.len())?;
            vectors.subgradients.set(slot, subgradient.view()?);
        }
        model.bundle.adopt(vectors);
        model.bundle.matrices = portable.matrix_cuts.convert(resume::matrix_cut)?;
        model.bundle.check(problem)?;
        if let Some(dense) = model.master.dense() {
            let columns = self.columns.into_vec();
            dense.restore_columns(&model.bundle, columns.iter().map(Stacked::as_read))?;
            portable.metric.iter().try_for_each(|metric| dense.restore_metric(resume::entries(metric)))?;
        }
        Ok(search)
    }
}

impl Handle<'_> {
    pub fn install(self, run: &mut Run) -> Loaded<()> {
        run.checker = self.checker.map(Cow::into_owned);
        (run.tally, run.domain.extra_room) = (self.tally.into_owned(), self.domain_room);
        run.tasks.install(self.dispatch)
    }
}
