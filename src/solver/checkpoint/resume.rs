//! Building a search from the portable part alone, as a later release must.

use crate::bundle::{Bundle, Cut, MatrixCut, Multipliers, Point, Vectors};
use crate::history::{Explored, History};
use crate::linalg::{Arena, collected};
use crate::master::{MetricEntries, Solution};
use crate::method::{Request, Resumption, Search, Settings};
use crate::problem::Problem;
use crate::solver::record::{self, Loaded, Vector};
use crate::solver::validate;
use crate::store::require;
use crate::verdict::{Aggregate, Ending, Evidence, Reason};

pub fn ending(record: &record::Ending) -> Loaded<Ending> {
    let stop = record.status.stop().ok_or("a search cannot end with this status")?;
    Ok(Ending { stop, reason: Reason::Loaded { proved: record.proved } })
}

/// `trials` counts the serious and the null steps.
pub fn search(
    record: record::Search,
    problem: &Problem,
    settings: &Settings,
    trials: usize,
    ending: Option<Ending>,
) -> Loaded<Search> {
    let mut cuts = record.cuts.into_vec();
    let count = cuts.len();
    let sites = collected(cuts.iter_mut().map(|cut| std::mem::take(&mut cut.site).into_owned()), count)?;
    let multipliers = Multipliers {
        contact: Vec::new(),
        cuts: collected(cuts.iter().map(|cut| cut.multiplier), count)?,
        rows: record.solution.row_multipliers.into_owned(),
        ball: record.solution.ball_multiplier,
    };
    let records = collected(cuts.iter().map(cut), count)?;
    let vectors = vectors(0..count, cuts, record.departed.into_vec())?;
    let mut bundle =
        Bundle::restored(records, vectors, record.reference.into_owned(), record.scale.into_owned());
    (bundle.centre, bundle.best) = (point(record.centre)?, point(record.best)?);
    // Without a point it has no values either.
    bundle.latest = record.latest.map(point).transpose()?.unwrap_or_default();
    bundle.latest.reserve(problem)?;
    bundle.start.reserve(problem)?;
    bundle.penalties = record.penalties.into_owned();
    bundle.matrices = record.matrix_cuts.convert(matrix_cut)?;
    bundle.check(problem)?;
    // A value's rounding follows from its parts.
    let points = [&mut bundle.centre, &mut bundle.best, &mut bundle.latest];
    for point in points.into_iter().filter(|point| !point.point.is_empty()) {
        let value = point.value;
        point.total(problem);
        point.value = value;
    }

    let record::Request { point, accuracy, cutoff } = record.request;
    let is_request = validate::finite_vector("", &point, problem.dimension).is_ok() && accuracy >= 0.0;
    require(is_request && (0.0..f64::INFINITY).contains(&record.step_size), "the request is malformed")?;
    let record::Explored { start, low, high, slopes, longest_step, first_value, size } = &record.explored;
    let explored = Explored {
        start,
        low,
        high,
        slopes,
        longest_step: *longest_step,
        first_value: *first_value,
        size: *size,
    };
    let resumption = Resumption {
        history: History::restored(problem, &bundle, explored, trials, record.contradiction)?,
        evidence: Evidence::restored(
            record.aggregate.map(aggregate).unwrap_or_default(),
            record.lower_bound,
            record.upper_bound,
        ),
        bundle,
        multipliers,
        solution: Solution {
            decrease: record.solution.predicted_decrease,
            error: record.solution.error,
            ..Solution::default()
        },
        is_solved: record.solution.is_current,
        sites: &sites,
        step_size: record.step_size,
        metric: record.metric.as_ref().map(entries),
        request: Request { point: &point, accuracy, cutoff },
        estimated: record.centre_is_estimate,
        ending,
    };
    Search::resume(problem, settings, resumption)
}

fn cut(record: &record::Cut) -> Cut {
    let record::Cut { part, error, excess, tilt, uncertain, distance, birth, idle, weight, .. } = *record;
    Cut { live: true, part, error, excess, tilt, uncertain, distance, birth, idle, weight }
}

pub fn matrix_cut(record: record::MatrixCut) -> Loaded<MatrixCut> {
    let record::MatrixCut { function, evaluation, part, order, value_error, subgradient_error, .. } = record;
    let [point, value, slope, primal] =
        [record.point, record.value, record.slope, record.primal].map(|list| list.into_owned());
    Ok(MatrixCut {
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
    })
}

/// Those of the cuts, which get these `slots`.
pub fn vectors(
    slots: impl Iterator<Item = usize> + Clone,
    mut cuts: Vec<record::Cut>,
    departed: Vec<record::Departed>,
) -> Loaded<Vectors> {
    let mut take = |vector: for<'a, 'b> fn(&'a mut record::Cut<'b>) -> &'a mut Vector<'b>| {
        arena(slots.clone().zip(cuts.iter_mut().map(|cut| std::mem::take(vector(cut)))))
    };
    Ok(Vectors {
        subgradients: take(|cut| &mut cut.subgradient)?,
        primals: take(|cut| &mut cut.primal)?,
        departed_weights: collected(departed.iter().map(|part| part.weight), departed.len())?,
        departed: arena(departed.into_iter().map(|part| part.primal).enumerate())?,
    })
}

/// Frees each vector once it has been copied.
fn arena<'a>(vectors: impl Iterator<Item = (usize, Vector<'a>)>) -> Loaded<Arena> {
    let mut arena = Arena::default();
    for (slot, vector) in vectors.filter(|(_, vector)| vector.length > 0) {
        arena.reserve((slot + 1).next_power_of_two(), vector.values.len())?;
        arena.set(slot, vector.view()?);
    }
    Ok(arena)
}

fn point(record: record::Point) -> Loaded<Point> {
    Ok(Point {
        rounding: 0.0,
        point: record.point.into_owned(),
        value: record.value,
        value_error: record.value_error,
        violation: record.violation,
        parts: record.parts.into_owned(),
        errors: record.errors.into_owned(),
        primals: arena(record.primals.into_vec().into_iter().enumerate())?,
    })
}

pub fn entries<'a>(metric: &'a record::Metric) -> MetricEntries<'a> {
    let record::Metric { diagonal, terms, signs, members, triangle, factored } = metric;
    MetricEntries { diagonal, terms: terms.as_read(), signs, members, triangle, factored: *factored }
}

fn aggregate(record: record::Aggregate) -> Aggregate {
    Aggregate {
        anchor: record.point.into_owned(),
        height: record.value,
        slope: record.subgradient.into_owned(),
        terms: record.terms.into_owned(),
        rounding: record.rounding,
        curvature: record.curvature,
        tilt: record.tilt,
        locality: record.locality,
        turn: record.turn,
        known: !record.uncertain,
        parts: record.part_multipliers.into_owned(),
        rows: record.row_multipliers.into_owned(),
        ..Aggregate::default()
    }
}
