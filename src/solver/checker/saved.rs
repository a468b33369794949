//! The oracle checker in a checkpoint. Its findings are portable. Without its inquiry, it sweeps again from the point that
//! it has asked for.

use std::borrow::Cow;

use super::Checker;
use crate::problem::Problem;
use crate::solver::record;
use crate::store::{Validity, require, stored};

stored!(Checker {
    evaluations: "evaluations",
    probes: "probes",
    follow_ups: "follow_ups",
    untestable: "untestable",
    recent: "recent",
    request: "request",
    inquiry: "inquiry",
    wrong_entries: "wrong_entries",
    wrong_pair: "wrong_pair",
});

impl Checker {
    pub fn describe(&self) -> record::Checker<'_> {
        let Self { evaluations, probes, follow_ups, untestable, .. } = *self;
        record::Checker {
            evaluations,
            probes,
            follow_ups,
            untestable,
            request: self.request().map(Cow::from),
            wrong_entries: Cow::from(&self.wrong_entries),
            wrong_pair: self.wrong_pair.clone(),
        }
    }

    pub fn rebuild(record: record::Checker) -> Self {
        let record::Checker { evaluations, probes, follow_ups, untestable, wrong_pair, .. } = record;
        let (request, wrong_entries) =
            (record.request.map(Cow::into_owned), record.wrong_entries.into_owned());
        Self {
            evaluations,
            probes,
            follow_ups,
            untestable,
            request,
            wrong_entries,
            wrong_pair,
            ..Self::default()
        }
    }

    pub fn check_loaded(&self, problem: &Problem) -> Validity {
        let fits = self.recent.iter().all(|sample| sample.fits(problem))
            && self.request.iter().all(|point| point.len() == problem.dimension)
            && self.inquiry.iter().all(|inquiry| inquiry.fits(problem) && self.request.is_some());
        require(fits, "the oracle checker's points do not fit the problem")
    }
}
