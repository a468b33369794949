//! From a search to the portable part of its checkpoint.

use std::borrow::Cow;

use crate::bundle::{MatrixCut, Point};
use crate::history::Explored;
use crate::linalg::{OutOfMemory, collected};
use crate::master::{Master, MetricEntries};
use crate::method::Search;
use crate::solver::record::{self, List};
use crate::verdict::Aggregate;

pub fn describe(search: &Search) -> Result<record::Search<'_>, OutOfMemory> {
    let (bundle, candidate, request) = (&search.model.bundle, &search.model.candidate, search.request());
    let (kept, lower_bound, upper_bound) = search.evidence.findings();
    let departed =
        bundle.departed().map(|(weight, primal)| record::Departed { weight, primal: primal.into() });
    let Explored { start, low, high, slopes, longest_step, first_value, size } =
        search.history.ranges.explored();
    Ok(record::Search {
        centre: point(&bundle.centre),
        centre_is_estimate: search.estimated_centre().is_some(),
        best: point(&bundle.best),
        latest: Some(point(&bundle.latest)),
        reference: bundle.references().into(),
        cuts: List::of(bundle.cuts().map(|(slot, _)| cut(search, slot))),
        matrix_cuts: List::of(bundle.matrices.iter().map(matrix_cut)),
        departed: List::of(departed),
        solution: record::Solution {
            is_current: search.model.is_solved,
            predicted_decrease: candidate.solution.decrease,
            error: candidate.solution.error,
            row_multipliers: Cow::from(&candidate.multipliers.rows),
            ball_multiplier: candidate.multipliers.ball,
        },
        penalties: Cow::from(&bundle.penalties),
        scale: bundle.scale().into(),
        step_size: search.step_size(),
        metric: metric(&search.model.master)?,
        request: record::Request {
            point: request.point.into(),
            accuracy: request.accuracy,
            cutoff: request.cutoff,
        },
        aggregate: kept.exists().then(|| aggregate(kept)),
        lower_bound,
        upper_bound,
        explored: record::Explored {
            start: start.into(),
            low: low.into(),
            high: high.into(),
            slopes: slopes.into(),
            longest_step,
            first_value,
            size,
        },
        contradiction: search.broken_promise().map_or(0.0, |broken| broken.excess),
    })
}

fn point(point: &Point) -> record::Point<'_> {
    record::Point {
        point: Cow::from(&point.point),
        value: point.value,
        value_error: point.value_error,
        violation: point.violation,
        parts: Cow::from(&point.parts),
        errors: Cow::from(&point.errors),
        primals: List::of((0..point.primals.slots()).map(|part| point.primals.get(part).into())),
    }
}

fn cut(search: &Search, slot: usize) -> record::Cut<'_> {
    let (cut, subgradient) = search.as_given(slot);
    record::Cut {
        part: cut.part,
        subgradient: subgradient.into(),
        error: cut.error,
        excess: cut.excess,
        tilt: cut.tilt,
        uncertain: cut.uncertain,
        distance: cut.distance,
        birth: cut.birth,
        idle: cut.idle,
        multiplier: search.model.candidate.multipliers.cuts[slot],
        primal: search.model.bundle.primal(slot).into(),
        weight: cut.weight,
        site: search.site(slot).into(),
    }
}

fn matrix_cut(cut: &MatrixCut) -> record::MatrixCut<'_> {
    let MatrixCut { function, evaluation, part, order, value_error, subgradient_error, .. } = *cut;
    let [point, value, slope, primal] = [&cut.point, &cut.value, &cut.slope, &cut.primal].map(Cow::from);
    record::MatrixCut {
        function,
        evaluation,
        part,
        order,
        point,
        value,
        slope,
        primal,
        value_error,
        subgradient_error,
    }
}

fn metric(master: &Master) -> Result<Option<record::Metric<'_>>, OutOfMemory> {
    let (MetricEntries { diagonal, signs, members, triangle, factored, .. }, terms) =
        match master.as_dense().map(|dense| dense.metric_entries()) {
            Some((entries, terms)) => (entries, record::Stacked::Held(terms, 0..entries.signs.len())),
            None => (MetricEntries::default(), record::Stacked::Read(Vec::new())),
        };
    let diagonal = match master.learned_sizes() {
        [] => diagonal.into(),
        sizes => collected(sizes.iter().map(|size| size * size), sizes.len())?.into(),
    };
    Ok(master.has_learned().then(|| record::Metric {
        diagonal,
        terms,
        signs: signs.into(),
        members: members.into(),
        triangle: triangle.into(),
        factored,
    }))
}

fn aggregate(kept: &Aggregate) -> record::Aggregate<'_> {
    record::Aggregate {
        point: Cow::from(&kept.anchor),
        value: kept.height,
        subgradient: Cow::from(&kept.slope),
        terms: Cow::from(&kept.terms),
        rounding: kept.rounding,
        curvature: kept.curvature,
        tilt: kept.tilt,
        locality: kept.locality,
        turn: kept.turn,
        uncertain: !kept.known,
        part_multipliers: Cow::from(&kept.parts),
        row_multipliers: Cow::from(&kept.rows),
    }
}
