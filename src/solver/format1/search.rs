//! The cuts, points and metric in a file of format 1.

use super::keys::{self, Method};
use super::span;
use crate::linalg::{copied, filled};
use crate::solver::record::{self, List, Loaded, Reals, Vector};

/// `rows` counts the feasibility cuts too.
pub fn import(search: keys::Search, n: usize, rows: usize) -> Loaded<record::Search<'static>> {
    let keys::Search { mut model, method, .. } = search;
    let live = model.cuts.iter().enumerate().filter(|(_, cut)| cut.live);
    let cuts = List::gather(live.map(|(slot, _)| cut(&model, &method, slot, n)))?;
    let departed =
        model.remainders.weights.iter().enumerate().map(|(part, &weight)| {
            Ok(record::Departed { weight, primal: model.remainders.means.vector(part)? })
        });
    let verdict = search.verdict.map_or_else(|| first_verdict(&method, &model, n), Ok)?;
    Ok(record::Search {
        cuts,
        matrix_cuts: List::default(),
        departed: List::gather(departed)?,
        solution: record::Solution {
            is_current: model.solved,
            predicted_decrease: model.solution.decrease,
            error: model.solution.error,
            row_multipliers: model.master.row_multipliers(rows)?,
            ball_multiplier: model.master.weights.last().copied().unwrap_or(0.0),
        },
        step_size: method.step_size(),
        request: record::Request {
            point: std::mem::take(&mut model.master.trial).into(),
            accuracy: search.accuracy,
            cutoff: search.cutoff,
        },
        scale: std::mem::take(&mut model.master.scale).into(),
        // A published method's metric follows from its own state.
        metric: metric(model.master).filter(|_| matches!(method, Method::Adaptive(_))),
        centre: point(model.centre)?,
        centre_is_estimate: search.estimated,
        best: point(search.answer)?,
        latest: model.latest.map(point).transpose()?,
        reference: model.reference.into(),
        penalties: model.penalties.into(),
        aggregate: aggregate(verdict.kept),
        lower_bound: verdict.bounds.lower,
        upper_bound: verdict.bounds.upper,
        explored: explored(verdict.survey),
        contradiction: verdict.contradictions.broken_by,
    })
}

fn cut(model: &keys::Model, method: &Method, slot: usize, n: usize) -> Loaded<record::Cut<'static>> {
    let (master, old) = (&model.master, &model.cuts[slot]);
    let mut cut = record::Cut {
        part: old.part,
        subgradient: match &master.sparse {
            Some(sparse) => sparse.vectors.vector(slot)?,
            None => dense(span(&master.vectors, slot.saturating_mul(n), n)?)?,
        },
        error: old.error,
        excess: old.excess,
        tilt: old.tilt,
        uncertain: old.uncertain,
        distance: old.distance,
        birth: old.birth,
        idle: old.idle,
        multiplier: span(&master.multipliers, slot, 1)?[0],
        primal: if old.primal.is_empty() { model.primals.vector(slot)? } else { dense(&old.primal)? },
        weight: old.weight,
        site: Reals::default(),
    };
    let Method::Published(keys::Published { paper, shared, .. }) = method else { return Ok(cut) };
    let note = span(&shared.bundle.notes, slot.saturating_mul(shared.bundle.length), shared.bundle.length)?;
    let (site, original) = note.split_at(note.len().min(cut.subgradient.length.saturating_add(1)));
    cut.site = copied(site)?.into();
    // The model of `hare` has each cut tilted, and the note has it as it came. That of `noll` has each shifted down,
    // which cannot be undone and need not be.
    if let ("hare", [error, excess, tilt, _rounding, subgradient @ ..]) = (paper.name.as_str(), original) {
        let lift = span(&model.reference, 0, 1)?[0] - span(&model.centre.parts, 0, 1)?[0];
        cut.error = error + if lift.is_finite() { lift } else { 0.0 };
        (cut.excess, cut.tilt, cut.subgradient) = (*excess, *tilt, dense(subgradient)?);
    }
    Ok(cut)
}

fn dense(values: &[f64]) -> Loaded<Vector<'static>> {
    Vector::copy_of(values.len(), &[], values)
}

fn point(mut old: keys::Point) -> Loaded<record::Point<'static>> {
    if old.errors.is_empty() {
        // Release 0.1 has only the objective's error.
        old.errors = filled(0.0, old.parts.len())?;
        old.errors.iter_mut().take(1).for_each(|error| *error = old.value_error);
    }
    Ok(record::Point {
        primals: List::gather((0..old.primals.spans.len()).map(|part| old.primals.vector(part)))?,
        point: old.point.into(),
        value: old.value,
        value_error: old.value_error,
        violation: old.violation,
        parts: old.parts.into(),
        errors: old.errors.into(),
    })
}

/// The sparse form has sizes of the variables in the place of a metric.
fn metric(keys::Master { metric, diagonal: mut sizes, .. }: keys::Master) -> Option<record::Metric<'static>> {
    sizes.iter_mut().for_each(|size| *size *= *size);
    let diagonal = if metric.diagonal.is_empty() { sizes } else { metric.diagonal };
    (!diagonal.is_empty()).then(|| record::Metric {
        diagonal: diagonal.into(),
        terms: record::Stacked::Read(metric.terms),
        signs: metric.signs.into(),
        members: metric.members.into(),
        triangle: metric.dense.entries.into(),
        factored: metric.dense.factored,
    })
}

fn aggregate(kept: keys::Kept) -> Option<record::Aggregate<'static>> {
    (!kept.anchor.is_empty()).then(|| record::Aggregate {
        point: kept.anchor.into(),
        value: kept.height,
        subgradient: kept.slope.into(),
        terms: kept.terms.into(),
        rounding: kept.rounding,
        curvature: kept.curvature,
        tilt: kept.tilt,
        locality: kept.locality,
        turn: 0.0,
        uncertain: !kept.known,
        part_multipliers: kept.parts.into(),
        row_multipliers: kept.rows.into(),
    })
}

fn explored(survey: keys::Survey) -> record::Explored<'static> {
    record::Explored {
        start: survey.origin.into(),
        low: survey.low.into(),
        high: survey.high.into(),
        slopes: survey.peaks.into(),
        longest_step: survey.reach,
        first_value: survey.first_value,
        // The tolerance was relative to 1 + |f|.
        size: 1.0,
    }
}

/// Release 0.1 had no verdict, and its methods kept a little of the evidence for themselves.
fn first_verdict(method: &Method, model: &keys::Model, n: usize) -> Loaded<keys::Verdict> {
    let (centre, mut peaks) = (&model.centre.point, filled(0.0, model.centre.point.len())?);
    for (vector, _) in model.master.vectors.chunks(n.max(1)).zip(&model.cuts).filter(|(_, cut)| cut.live) {
        peaks.iter_mut().zip(vector).for_each(|(peak, entry)| *peak = entry.abs().max(*peak));
    }
    let (reach, broken_by) = match method {
        Method::Adaptive(method) => (method.trust.reach, method.trust.broken_by),
        Method::Published(method) => {
            (0.0, method.shared.promise.as_ref().map_or(0.0, |promise| promise.crossing))
        }
    };
    Ok(keys::Verdict {
        contradictions: keys::Contradictions { broken_by },
        survey: keys::Survey {
            origin: copied(centre)?,
            low: copied(centre)?,
            high: copied(centre)?,
            peaks,
            reach,
            first_value: Some(model.centre.value).filter(|value| value.is_finite()),
        },
        bounds: keys::Bounds { upper: f64::INFINITY, lower: f64::NEG_INFINITY },
        kept: keys::Kept::default(),
    })
}

impl Method {
    /// With a second-order term, `noll` has its τ in the metric.
    fn step_size(&self) -> f64 {
        match self {
            Self::Adaptive(method) => method.step_size,
            Self::Published(method) if method.paper.value.proximity > 0.0 => {
                method.shared.units.scale / method.paper.value.proximity
            }
            Self::Published(method) => method.shared.step_size,
        }
    }
}

impl keys::Master {
    fn row_multipliers(&self, rows: usize) -> Loaded<Reals<'static>> {
        let mut sums = filled(0.0, rows)?;
        for (column, multiplier) in self.columns.iter().zip(&self.multipliers) {
            if let Some(keys::Column { row: Some(row), upper }) = column.value {
                *sums.get_mut(row).ok_or("a column belongs to nothing")? +=
                    if upper { *multiplier } else { -multiplier };
            }
        }
        Ok(sums.into())
    }
}

impl keys::Arena {
    /// Empty for a slot that holds nothing.
    fn vector(&self, slot: usize) -> Loaded<Vector<'static>> {
        let Some(place) = self.spans.get(slot).filter(|place| place.length > 0) else {
            return Ok(Vector::default());
        };
        let index =
            span(&self.index, place.index, if place.count == place.length { 0 } else { place.count })?;
        Vector::copy_of(place.length, index, span(&self.values, place.values, place.count)?)
    }
}
