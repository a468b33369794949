//! The stored cuts and the recovered primal, as the caller sees them: by component, whatever the grouping.

use std::ops::Range;
use std::sync::OnceLock;

use super::domain::DomainCut;
use super::listing::cached;
use super::run::Run;
use super::vectors::running_sums;
use super::waiting::AddedCut;
use super::{Error, Result, Solver, validate};
use crate::linalg::{View, add_scaled, collected, copied, filled};
use crate::method::Search;

/// A stored cut, from [`Solver::cuts`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Cut<'a> {
    /// The function that it belongs to: components (or objectives) are counted first, then constraints.
    pub function: usize,
    /// The vector attached to it; for an aggregate cut, the combination of its parts' vectors.
    pub primal: &'a [f64],
}

/// Where a cut with one of the caller's numbers is kept. The numbers run through them in this order.
pub enum Place<'a> {
    Model { run: &'a Run, slot: usize, function: usize },
    Waiting(&'a AddedCut),
    Domain(usize),
}

/// A stored cut whose primal vector is the `span` of one that may be sparse.
pub struct StoredCut<'a> {
    pub function: usize,
    whole: View<'a>,
    span: Range<usize>,
}

impl StoredCut<'_> {
    pub fn primal_size(&self) -> usize {
        self.span.len()
    }

    pub fn write_primal(&self, out: &mut [f64]) {
        self.whole.write_span(self.span.start, out);
    }
}

/// # Primal recovery
impl Solver {
    /// The convex combination of a component's attached vectors, with the weights of the aggregate cut. For
    /// a Lagrangian dual it tends to a solution of the convexified primal problem. The vectors of feasibility
    /// cuts are rays, and are added with weights of their own.
    ///
    /// ```
    /// use bundle::{Solver, Status};
    ///
    /// // The dual of: minimise 2z over z in {0, 1} with z = 0.25. Only the mixture z = 0.25 is feasible.
    /// let mut price = [0.0];
    /// let mut solver = Solver::new(&price)?;
    /// solver.set_int("maximize", 1)?;
    /// solver.set_int("convex", 1)?;
    /// while solver.step(&mut price)? == Status::Evaluate {
    ///     let z = if price[0] > 2.0 { 1.0 } else { 0.0 };
    ///     solver.supply(2.0 * z + price[0] * (0.25 - z), &[0.25 - z], 0.0, 0.0)?;
    ///     solver.attach_primal(&[z])?;
    /// }
    /// assert!((solver.get_primal(0)?[0] - 0.25).abs() < 1e-4);
    /// # Ok::<(), bundle::Error>(())
    /// ```
    pub fn get_primal(&self, component: usize) -> Result<Vec<f64>> {
        validate::below("component", component, self.objective_functions() + self.options.constraints)?;
        let missing = || {
            Error::order("no cut with a primal vector has been taken in; attach one to each cut, and step")
        };
        let run = self.current_run().ok_or_else(missing)?;
        let whole = &run.recovered()?[run.answers.layout.part(component)];
        let own = whole.get(run.primal_span(component)?).filter(|own| !own.is_empty());
        let mut primal = copied(own.ok_or_else(missing)?)?;
        for (k, ray) in run.domain.cuts.iter().enumerate().filter(|(_, ray)| ray.function == component) {
            let weights = cached(&run.listing.row_multipliers, || Ok(self.multipliers()?.rows))?;
            add_scaled(&mut primal, weights[self.applied_rows() + k], &ray.primal);
        }
        Ok(primal)
    }

    /// The vector that was attached to a component's answer at one `place`: `"point"`, the best point; `"centre"`;
    /// or `"candidate"`, the last point that could be evaluated. For a Lagrangian dual it solves the subproblem there.
    pub fn get_primal_at(&self, place: &str, component: usize) -> Result<Vec<f64>> {
        validate::below("component", component, self.objective_functions() + self.options.constraints)?;
        let point = match place.trim().to_ascii_lowercase().as_str() {
            "point" => Search::answer,
            "centre" => Search::centre,
            "candidate" => Search::latest,
            _ => {
                let places = r#""point", "centre" or "candidate""#;
                return Err(Error::argument(format!("unknown place {place:?}; it must be {places}")));
            }
        };
        let missing = || {
            Error::order(format!("the {place} has no primal vector yet; attach one to each cut, and step"))
        };
        let run = self.current_run().ok_or_else(missing)?;
        let whole = point(&run.search).primals.get(run.answers.layout.part(component));
        let span =
            Some(run.primal_span(component)?).filter(|span| !span.is_empty() && span.end <= whole.len());
        let span = span.ok_or_else(missing)?;
        let mut primal = filled(0.0, span.len())?;
        whole.write_span(span.start, &mut primal);
        Ok(primal)
    }

    /// The stored cuts, in the order in which [`add_variables`](Self::add_variables) takes their new entries.
    /// The feasibility cuts come last. Primal vectors that are stored without their zeros are written out as the
    /// iterator reaches them, and take that memory until the next step.
    pub fn cuts(&self) -> impl Iterator<Item = Cut<'_>> {
        let of_the_model = self.stored_parts().enumerate().flat_map(|(number, (run, members, primal))| {
            let mut rest = primal.as_dense().unwrap_or_else(|| {
                let all =
                    run.listing.expanded.get_or_init(|| vec![OnceLock::new(); run.search.slots().count()]);
                all[number].get_or_init(|| primal.iter().collect())
            });
            members.map(move |function| {
                let (primal, others) =
                    rest.split_at_checked(run.answers.primal_size(function)).unwrap_or_default();
                rest = others;
                Cut { function, primal }
            })
        });
        let waiting = self.waiting.cuts.iter().map(|cut| Cut { function: cut.function, primal: &cut.primal });
        of_the_model.chain(waiting).chain(self.domain_cuts().iter().map(DomainCut::listed))
    }

    pub(crate) fn cut_count(&self) -> usize {
        self.stored_parts().map(|(_, members, _)| members.len()).sum::<usize>()
            + self.waiting.cuts.len()
            + self.domain_cuts().len()
    }

    pub(super) fn domain_cuts(&self) -> &[DomainCut] {
        self.run.as_ref().map_or(&[], |run| &run.domain.cuts)
    }

    /// `cuts().nth(number)`, without a walk through every component.
    pub(crate) fn get_cut(&self, number: usize) -> Result<StoredCut<'_>> {
        let (function, primal) = match self.find_cut(number)? {
            Place::Model { run, slot, function } => {
                let whole = run.search.stored_cut(slot).1;
                let span = Some(run.primal_span(function)?).filter(|span| span.end <= whole.len());
                return Ok(StoredCut { function, whole, span: span.unwrap_or_default() });
            }
            Place::Waiting(cut) => (cut.function, &cut.primal),
            Place::Domain(k) => (self.domain_cuts()[k].function, &self.domain_cuts()[k].primal),
        };
        Ok(StoredCut { function, whole: primal.into(), span: 0..primal.len() })
    }

    pub(super) fn find_cut(&self, number: usize) -> Result<Place<'_>> {
        let mut rest = number;
        if let Some(run) = &self.run {
            let starts = cached(&run.listing.cut_starts, || {
                let sizes = self.stored_parts().map(|(_, members, _)| members.len());
                Ok(running_sums(sizes, self.stored_parts().count())?)
            })?;
            let stored = starts.partition_point(|&start| start <= number) - 1;
            rest -= starts[stored];
            if stored + 1 < starts.len() {
                let slot =
                    cached(&run.listing.slots, || Ok(collected(run.search.slots(), starts.len() - 1)?))?
                        [stored];
                let function = run.answers.layout.members(run.search.stored_cut(slot).0).start + rest;
                return Ok(Place::Model { run, slot, function });
            }
        }
        match rest.checked_sub(self.waiting.cuts.len()) {
            None => Ok(Place::Waiting(&self.waiting.cuts[rest])),
            Some(k) if k < self.domain_cuts().len() => Ok(Place::Domain(k)),
            Some(_) => {
                Err(Error::argument(format!("there is no cut {number}: {} are stored", self.cut_count())))
            }
        }
    }

    /// The search's own cuts, each with the functions that it is the sum of.
    pub(super) fn stored_parts(&self) -> impl Iterator<Item = (&Run, Range<usize>, View<'_>)> {
        self.run.iter().flat_map(|run| {
            run.search
                .stored_cuts()
                .map(move |(part, primal)| (run, run.answers.layout.members(part), primal))
        })
    }
}

impl DomainCut {
    fn listed(&self) -> Cut<'_> {
        Cut { function: self.function, primal: &self.primal }
    }
}

impl Run {
    /// Each part's combination of primal vectors.
    fn recovered(&self) -> Result<&Vec<Vec<f64>>> {
        cached(&self.listing.recovered, || Ok(self.search.recover()?))
    }

    /// Where a function's primal vector lies in its part's.
    fn primal_span(&self, function: usize) -> Result<Range<usize>> {
        let (layout, functions) = (&self.answers.layout, self.answers.layout.functions());
        let starts = cached(&self.listing.primal_starts, || {
            Ok(running_sums((0..functions).map(|function| self.answers.primal_size(function)), functions)?)
        })?;
        let origin = starts[layout.members(layout.part(function)).start];
        Ok(starts[function] - origin..starts[function + 1] - origin)
    }
}
