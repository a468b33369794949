//! The finish of a solve that the passes are slow on: the master problem as a program for the interior-point method.
//!
//! Its variables are the step, and a height for each kink and each group that has a choice of cuts. Its constraints are their pieces, the
//! rows and the bounds. The step is an unknown of its own, so it keeps its digits where the aggregate's terms cancel.

use std::iter::{empty, once};

use super::Sparse;
use super::columns::Columns;
use super::packing::Groups;
use super::rows::Price;
use super::solution::{Measures, write_known_slope};
use crate::linalg::{Limits, Team};
use crate::master::query::Query;
use crate::problem::{Kink, MET, Row};

/// Those that have a weight and more than one cut.
fn open_groups<'a>(groups: &'a Groups, weights: &'a [f64]) -> impl Iterator<Item = (&'a [u32], f64)> {
    let all = weights.iter().enumerate().map(|(group, &weight)| (groups.get(group), weight));
    all.filter(|(slots, weight)| slots.len() > 1 && *weight > 0.0)
}

/// A row's sides for the step. What the centre misses it by in rounding is forgiven, since dependent rows would disagree.
fn sides(row: &Row, centre: &[f64]) -> (f64, f64) {
    let (activity, terms) = row.activity_and_terms(centre);
    let nearest = activity.max(row.lower).min(row.upper);
    let activity = if (activity - nearest).abs() <= MET * terms { nearest } else { activity };
    (row.lower - activity, row.upper - activity)
}

fn room(Query { centre, feasible, .. }: Query, i: usize) -> (f64, f64) {
    (feasible.bounds(i).0 - centre[i], feasible.bounds(i).1 - centre[i])
}

/// The variables that have one, each with it.
fn kinks(query: Query) -> impl Iterator<Item = (usize, Kink)> {
    let count = query.known.absolute.map_or(0, |term| term.weight.len());
    (0..count).map(move |i| (i, query.kink(i))).filter(|(_, kink)| kink.exists())
}

impl Sparse {
    /// None, and nothing has changed, if it does not fit the memory, or a factor takes more than this work.
    pub(super) fn finish(
        &mut self,
        columns: Columns,
        query: Query,
        work: f64,
        team: &Team,
    ) -> Option<Measures> {
        let entries = columns.extent().fill_within(self.budget)?;
        self.state_program(columns, query);
        if !self.interior.start(Limits { entries, work }, f64::INFINITY) {
            return None;
        }
        while self.interior.step() && !self.is_late() {
            let stake = self.interior.objective().abs().max(self.level);
            if self.interior.gap() + self.interior.misfit() <= query.precision * stake {
                let measures = self.take_iterate(columns, query, team);
                // The last digits are cheap here, and spare the solves with a larger t.
                if measures.is_solved(query.precision, 0.0) {
                    return Some(measures);
                }
            }
        }
        Some(self.take_iterate(columns, query, team))
    }

    fn state_program(&mut self, columns: Columns, query: Query) {
        let Self { interior, groups, weights, costs, multipliers, prices, metric, .. } = self;
        // Work space between the cycles.
        let slope = &mut self.variables.free;
        write_known_slope(columns, query, weights, self.ball, slope);
        for (group, &weight) in weights.iter().enumerate() {
            if let [only] = groups.get(group) {
                columns.get(*only as usize).add_to(weight, slope);
            }
        }
        interior.clear();
        let quadratic = query.known.quadratic;
        for (i, (slope, entry)) in slope.iter().zip(&*metric).enumerate() {
            let curvature =
                (query.step_size * entry).recip() + quadratic.map_or(0.0, |term| term.diagonal[i]);
            interior.add_variable(
                quadratic.into_iter().flat_map(|term| term.lower_row(i)),
                curvature,
                *slope,
                0.0,
            );
        }
        let first_height =
            kinks(query).fold(slope.len(), |_, _| interior.add_variable(empty(), 0.0, 1.0, 0.0) + 1);
        for (slots, weight) in open_groups(groups, weights) {
            let top = slots.iter().map(|&slot| -costs[slot as usize]).fold(f64::NEG_INFINITY, f64::max);
            interior.add_variable(empty(), 0.0, weight, top);
        }
        for ((slots, _), height) in open_groups(groups, weights).zip(first_height..) {
            for slot in slots.iter().map(|&slot| slot as usize) {
                let entries = columns.get(slot).nonzeros().chain([(height, -1.0)]);
                interior.add_constraint(entries, (f64::NEG_INFINITY, costs[slot]), multipliers[slot]);
            }
        }
        for (row, price) in query.feasible.rows.iter().zip(&*prices) {
            interior.add_constraint(row.entries(), sides(row, query.centre), price.anchor);
        }
        for (i, slope) in self.aggregate.iter().enumerate() {
            let (lower, upper) = query.feasible.bounds(i);
            let is_held = self.trial[i] == lower || self.trial[i] == upper;
            interior.add_constraint(once((i, 1.0)), room(query, i), if is_held { -slope } else { 0.0 });
        }
        for ((i, kink), height) in kinks(query).zip(self.trial.len()..) {
            let beyond = (self.trial[i] - query.centre[i]) - kink.place;
            let share = if beyond == 0.0 { 0.5 } else { f64::from(beyond > 0.0) };
            for (slope, guess) in [(kink.left, 1.0 - share), (kink.right, share)] {
                interior.add_constraint(
                    [(i, slope), (height, -1.0)].into_iter(),
                    (f64::NEG_INFINITY, slope * kink.place),
                    guess,
                );
            }
        }
    }

    /// Takes the multipliers of the constraints that bind, and the step, which is put on the bounds and the kinks that do.
    fn take_iterate(&mut self, columns: Columns, query: Query, team: &Team) -> Measures {
        let Self { interior, groups, weights, multipliers, prices, trial, .. } = self;
        let mut next = interior.multipliers();
        for &slot in open_groups(groups, weights).flat_map(|(slots, _)| slots) {
            multipliers[slot as usize] = next((f64::NEG_INFINITY, 0.0));
        }
        for (row, price) in query.feasible.rows.iter().zip(prices) {
            *price = Price { anchor: next(sides(row, query.centre)), ..Price::default() };
        }
        for (i, (trial, step)) in trial.iter_mut().zip(interior.point()).enumerate() {
            let (lower, upper) = query.feasible.bounds(i);
            *trial = match next(room(query, i)) {
                multiplier if multiplier > 0.0 => upper,
                multiplier if multiplier < 0.0 => lower,
                _ => (query.centre[i] + step).max(lower).min(upper),
            };
        }
        for (term, (i, _)) in query.known.absolute.into_iter().cycle().zip(kinks(query)) {
            let ((lower, upper), pieces) =
                (query.feasible.bounds(i), [(); 2].map(|()| next((f64::NEG_INFINITY, 0.0))));
            if pieces.iter().all(|&multiplier| multiplier > 0.0) {
                trial[i] = term.centre[i].clamp(lower, upper);
            }
        }
        drop(next);
        self.warm_start(columns, query);
        if let Some(term) = query.known.quadratic {
            let Self { step, trial, aggregate, .. } = self;
            step.iter_mut()
                .zip(trial.iter().zip(query.centre))
                .for_each(|(step, (x, centre))| *step = x - centre);
            aggregate.iter_mut().enumerate().for_each(|(i, entry)| *entry += term.slope(i, step));
            self.tangent_cost = term.value(step);
        }
        self.measure(columns, query, true, team)
    }
}
