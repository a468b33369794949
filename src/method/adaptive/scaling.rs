//! The variables' sizes, and the length of the first step.
//!
//! The caller's scaling is taken as it is. Else each row, the widths of the bounds, and each function's subgradient
//! give the variables' sizes up to a factor of their own, and a least-squares fit of the logarithms reconciles them.
//! The metric learns moderate differences by itself, so the fit is used only where they are large.

use crate::bundle::Evaluation;
use crate::linalg::{CANCELLED, Nonzeros, OutOfMemory, VANISHING, reserve};
use crate::method::context::Context;
use crate::problem::size_of_variable;

/// The weight of the objective's slopes in the fit, where a row's is 1. They are what makes a problem hard.
const SLOPE_WEIGHT: f64 = 10.0;
/// Rounds of the fit; each passes what is known along one more link between the rows.
const ROUNDS: usize = 6;
/// The fit is ignored while the sizes span fewer digits than the first, and used in full from the second.
const SPAN: (f64, f64) = (3.5, 5.0);
/// The scale changes only if some variable's would by this many digits against another's, as the metric is then lost.
const LEAST_CHANGE: f64 = 2.0;
/// An answer changes none by more digits than this, since an entry may be small by chance.
const MOST_CHANGE: f64 = 4.0;
/// The span is meant for about so many variables. Among more, the least entry is smaller by chance, in proportion.
const USUAL_COUNT: f64 = 100.0;

/// The first step's length, relative to the start's norm.
const FIRST_STEP: f64 = 0.9;
/// It is shortened, to no less than the second of these, if it would predict a fall of so many times |f|.
const FIRST_FALL: f64 = 3.0;
const SHORTEST_FIRST: f64 = 1e-3;

/// Work space, over the variables: the objective's slopes, the logarithms of the sizes, and the sums and weights of a
/// round of the fit.
#[derive(Debug, Clone, Default)]
pub struct Scaling {
    slopes: Vec<f64>,
    digits: Vec<f64>,
    sums: Vec<(f32, f32)>,
}

impl Scaling {
    pub fn reserve(&mut self, problem: &crate::problem::Problem) -> Result<(), OutOfMemory> {
        reserve(&mut self.slopes, problem.dimension)?;
        reserve(&mut self.digits, problem.dimension)?;
        reserve(&mut self.sums, problem.dimension)
    }

    /// Sets the scale from all that is known, with the last `answer` if there is one. Returns whether it changed.
    pub fn update(&mut self, context: &mut Context, answer: Option<&Evaluation>) -> bool {
        let given = &context.problem.scaling;
        let changes = if given.is_empty() {
            self.estimate(context, answer)
        } else {
            given != context.model.bundle.scale()
        };
        if changes {
            context.model.bundle.rescale(if given.is_empty() { &self.digits } else { given });
            context.model.reset_metric();
            context.history.rescale(&context.model.bundle);
        }
        changes
    }

    /// Leaves a new scale in `digits`, or returns false.
    fn estimate(&mut self, context: &Context, answer: Option<&Evaluation>) -> bool {
        let (n, scale) = (context.problem.dimension, context.model.bundle.scale());
        // The peaks span no less than the slopes do, and take no pass over the cuts.
        if scale.is_empty() && !is_wide(context, answer, context.history.ranges.peaks()) {
            return false;
        }
        self.measure_slopes(context);
        let present = |i: usize| scale.get(i).map_or(0.0, |size| size.log10());
        self.digits.clear();
        self.digits.extend((0..n).map(present));
        (0..ROUNDS).for_each(|_| self.fit(context, answer));

        let (low, high) = range(&mut self.digits.iter().copied());
        let (strength, mean) = (
            ((high - low - SPAN.0) / (SPAN.1 - SPAN.0)).clamp(0.0, 1.0),
            self.digits.iter().sum::<f64>() / n as f64,
        );
        let most = if answer.is_some() { MOST_CHANGE } else { f64::INFINITY };
        for (i, digits) in self.digits.iter_mut().enumerate() {
            *digits = (strength * (*digits - mean) - present(i)).clamp(-most, most);
        }
        let (low, high) = range(&mut self.digits.iter().copied());
        // Powers of two leave the rounding of every product as it was.
        let size = |digits: f64| (digits * std::f64::consts::LOG2_10).round().clamp(-200.0, 200.0).exp2();
        self.digits.iter_mut().enumerate().for_each(|(i, change)| *change = size(present(i) + *change));
        high - low > LEAST_CHANGE
    }

    /// How steep the objective can be in each variable, or 0 if no cut says. A variable is taken for a large one only if all
    /// its slopes are gentle.
    fn measure_slopes(&mut self, Context { problem, model, history, .. }: &Context) {
        let Self { slopes, digits: counts, .. } = self;
        slopes.clear();
        slopes.extend_from_slice(history.ranges.peaks());
        counts.clear();
        counts.resize(problem.dimension, 0.0);
        let cuts = || model.bundle.cuts().filter(|(_, cut)| cut.part < problem.objective_parts());
        for vector in
            cuts().map(|(slot, _)| model.bundle.subgradient(slot)).chain([(&problem.terms.linear).into()])
        {
            let discount =
                history.ranges.wall_discount(problem, &model.bundle, model.bundle.steepness(vector));
            for (i, entry) in vector.nonzeros() {
                (slopes[i], counts[i]) = (slopes[i].max(discount * entry.abs()), counts[i] + 1.0);
            }
        }
        let all = cuts().count() as f64;
        for ((slope, &peak), &count) in slopes.iter_mut().zip(history.ranges.peaks()).zip(&*counts) {
            // A sum's peaks leave out dust.
            if count == 0.0 || peak == 0.0 && problem.summands > 1 {
                *slope = 0.0;
            } else if count >= all {
                // The peaks discount what was met at poor points, which is right only if the good ones had a slope too.
                *slope = peak;
            }
        }
        allow_for_chance(slopes, counts, model.bundle.scale());
    }

    /// Finds each source's own factor, and then each variable's mean size by them.
    fn fit(&mut self, context: &Context, answer: Option<&Evaluation>) {
        let Self { slopes, digits, sums } = self;
        sums.clear();
        sums.resize(digits.len(), (0.0, 0.0));
        for_each_source(context, answer, slopes, |weight, entries| {
            let (total, count) = entries().fold((0.0, 0.0), |(total, count), (i, size)| {
                (total + size.log10() + digits[i], count + 1.0)
            });
            for (i, size) in entries().filter(|_| count > 1.0) {
                sums[i].0 += (weight * (total / count - size.log10())) as f32;
                sums[i].1 += weight as f32;
            }
        });
        for (digits, (sum, weight)) in digits.iter_mut().zip(sums).filter(|(_, (_, weight))| *weight > 0.0) {
            *digits = f64::from(*sum / *weight);
        }
    }
}

/// Raises each gentle slope towards the typical one, as far as chance may have made all `counts` of its entries small.
fn allow_for_chance(slopes: &mut [f64], counts: &[f64], scale: &[f64]) {
    let known = || slopes.iter().enumerate().filter(|(_, slope)| **slope > 0.0);
    let number = known().count() as f64;
    let logs = known().map(|(i, slope)| (slope * size_of_variable(scale, i)).ln());
    let (typical, chance) = ((logs.sum::<f64>() / number).exp(), (number / USUAL_COUNT).max(1.0));
    for (i, (slope, count)) in
        slopes.iter_mut().zip(counts).enumerate().filter(|(_, (slope, _))| **slope > 0.0)
    {
        *slope = (*slope * chance.powf(count.recip())).min(typical / size_of_variable(scale, i)).max(*slope);
    }
}

/// Whether the entries of some source span enough digits for the fit to be used.
fn is_wide(context: &Context, answer: Option<&Evaluation>, objective: &[f64]) -> bool {
    let mut widest = 1.0f64;
    for_each_source(context, answer, objective, |_, entries| {
        let (least, most) = range(&mut entries().map(|(_, size)| size));
        widest = widest.max(most / least);
    });
    widest > 10f64.powf(SPAN.0)
}

fn range(values: &mut dyn Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value)))
}

/// Calls `visit` with the weight of each source, and its entries: variables, each with a slope in it.
fn for_each_source<'a>(
    context: &'a Context,
    answer: Option<&'a Evaluation>,
    objective: &'a [f64],
    mut visit: impl FnMut(f64, &dyn Fn() -> Entries<'a>),
) {
    let (problem, set) = (context.problem, &context.problem.feasible);
    for row in &set.rows {
        visit(1.0, &|| Entries::Row(row.index.iter().zip(&row.value)));
    }
    if !set.lower.is_empty() && !set.upper.is_empty() {
        visit(1.0, &|| Entries::Widths(set.lower.iter().zip(&set.upper).enumerate()));
    }
    let Some(answer) = answer else { return };
    let constraints =
        answer.parts[problem.objective_parts()..].iter().map(|part| (1.0, part.subgradient.view()));
    for (weight, slopes) in constraints.chain([(SLOPE_WEIGHT, objective.into())]) {
        let least = CANCELLED * slopes.values().iter().fold(0.0, |most, slope| slope.abs().max(most));
        visit(weight, &|| Entries::Slopes(slopes.nonzeros(), least));
    }
}

enum Entries<'a> {
    Row(std::iter::Zip<std::slice::Iter<'a, usize>, std::slice::Iter<'a, f64>>),
    Widths(std::iter::Enumerate<std::iter::Zip<std::slice::Iter<'a, f64>, std::slice::Iter<'a, f64>>>),
    /// With the least size that counts.
    Slopes(Nonzeros<'a>, f64),
}

impl Iterator for Entries<'_> {
    type Item = (usize, f64);

    fn next(&mut self) -> Option<(usize, f64)> {
        match self {
            Self::Row(entries) => entries.next().map(|(&i, entry)| (i, entry.abs())),
            Self::Widths(bounds) => bounds
                .map(|(i, (lower, upper))| (i, (upper - lower).recip()))
                .find(|(_, slope)| slope.is_normal()),
            Self::Slopes(slopes, least) => {
                slopes.map(|(i, slope)| (i, slope.abs())).find(|(_, slope)| slope > least)
            }
        }
    }
}

/// The t with which an answer gives a first step, in the metric of the variables' scale.
pub fn first_step_size(
    Context { problem, model, .. }: &Context,
    answer: &Evaluation,
    work: &mut Vec<f64>,
) -> f64 {
    let positive = |value: f64| if value > VANISHING { value } else { 1.0 };
    model.bundle.merit_subgradient(problem, answer, work);
    let slope = positive(model.bundle.steepness(&work[..]));
    let longest = FIRST_STEP * positive(model.bundle.scaled_length(&model.bundle.centre.point));
    let by_value = FIRST_FALL * model.bundle.centre.value.abs() / slope;
    // A definite quadratic term limits the step by itself.
    let is_limited = (0..problem.dimension).all(|i| problem.terms.least_curvature(i) > 0.0);
    let most = if is_limited { longest / SHORTEST_FIRST } else { longest };
    let length = if by_value > 0.0 { by_value.max(SHORTEST_FIRST * longest).min(most) } else { longest };
    length / slope
}
