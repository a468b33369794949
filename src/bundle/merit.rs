//! The merit function, which the model approximates: the objective plus the constraints' penalties. Of
//! several objectives it takes the one that fares worst against the centre. A constraint is penalised from its leeway on.

use super::Bundle;
use super::evaluation::Evaluation;
use super::multipliers::Multipliers;
use super::point::Point;
use crate::linalg::dot;
use crate::problem::Problem;

impl Bundle {
    /// The merit after this step, less that at the centre.
    pub fn merit_change(&self, problem: &Problem, step: &[f64], evaluation: &Evaluation) -> f64 {
        self.merit_change_to(problem, step, |part| evaluation.parts[part].value)
    }

    /// The same if the parts have these values there.
    pub fn merit_change_to(&self, problem: &Problem, step: &[f64], value: impl Fn(usize) -> f64) -> f64 {
        let changes = (0..problem.objective_parts()).map(|part| value(part) - self.reference[part]);
        let objective =
            if problem.objectives > 1 { changes.fold(f64::NEG_INFINITY, f64::max) } else { changes.sum() };
        let penalty = self.penalty(problem, &value) - self.centre_penalty(problem);
        objective + problem.terms.change(&self.centre.point, step) + penalty
    }

    /// Lets a constraint rise this far above 0 without a penalty.
    pub fn set_leeway(&mut self, problem: &Problem, part: usize, leeway: f64) {
        self.leeway.resize(problem.constraints, 0.0);
        self.leeway[part - problem.objective_parts()] = leeway;
    }

    /// How far a constraint with this value is beyond its leeway.
    pub fn overstep(&self, problem: &Problem, part: usize, value: f64) -> f64 {
        value - self.leeway.get(part - problem.objective_parts()).unwrap_or(&0.0)
    }

    fn penalty(&self, problem: &Problem, value: impl Fn(usize) -> f64) -> f64 {
        let violation = |group| problem.violation_in(group, |part| self.overstep(problem, part, value(part)));
        self.penalties.iter().enumerate().map(|(group, weight)| weight * violation(group)).sum()
    }

    pub fn penalty_at(&self, problem: &Problem, point: &Point) -> f64 {
        self.penalty(problem, |part| point.parts[part])
    }

    pub fn centre_penalty(&self, problem: &Problem) -> f64 {
        self.penalty(problem, |part| self.reference[part])
    }

    /// How far a group of constraints is violated at the centre.
    pub fn violation(&self, problem: &Problem, group: usize) -> f64 {
        problem.violation_in(group, |part| self.overstep(problem, part, self.reference[part]))
    }

    /// How far a part lies below its group's maximum at the centre, which only a constraint can.
    pub fn slack(&self, problem: &Problem, part: usize) -> f64 {
        self.slack_under(problem, part, |group| self.violation(problem, group))
    }

    /// The same, for a caller that has the groups' violations at hand.
    pub fn slack_under(&self, problem: &Problem, part: usize, violation: impl Fn(usize) -> f64) -> f64 {
        let slack = |group| violation(group) - self.overstep(problem, part, self.reference[part]);
        problem.constraint_group_of(part).map_or(0.0, slack)
    }

    /// Each group's maximum at some point. `heights` has parts, each with a value there less its group's
    /// maximum at the centre.
    pub fn find_tops(
        &self,
        problem: &Problem,
        heights: impl Iterator<Item = (usize, f64)>,
        tops: &mut Vec<f64>,
    ) {
        tops.clear();
        tops.resize(problem.linear_group() + 1, f64::NEG_INFINITY);
        tops.extend((0..self.penalties.len()).map(|group| -self.violation(problem, group)));
        // A run of one part keeps its maximum in a register.
        let (mut last, mut top) = (0, tops[problem.group_of(0)]);
        for (part, height) in heights {
            if part != last {
                tops[problem.group_of(last)] = top;
                (last, top) = (part, tops[problem.group_of(part)]);
            }
            top = if height > top { height } else { top };
        }
        tops[problem.group_of(last)] = top;
    }

    /// The change of the merit over `step`, by such heights. `tops` is work space.
    pub fn merit_of(
        &self,
        problem: &Problem,
        heights: impl Iterator<Item = (usize, f64)>,
        step: &[f64],
        tops: &mut Vec<f64>,
    ) -> f64 {
        self.find_tops(problem, heights, tops);
        let (summands, constraints) = (&tops[..problem.summands], &tops[problem.linear_group() + 1..]);
        summands.iter().sum::<f64>()
            + problem.terms.change(&self.centre.point, step)
            + dot(&self.penalties, constraints)
    }

    /// The parts that make up the merit at the trial point, each with its weight.
    pub fn merit_parts<'a>(
        &'a self,
        problem: &'a Problem,
        evaluation: &'a Evaluation,
    ) -> impl Iterator<Item = (usize, f64)> + Clone + 'a {
        let value = move |part: usize| evaluation.parts[part].value;
        let change = |part: usize| value(part) - self.reference[part];
        let worst = (0..problem.objectives)
            .fold(0, |worst, part| if change(part) > change(worst) { part } else { worst });
        let constraints = self.penalties.iter().enumerate().filter_map(move |(group, &weight)| {
            let overstep = |part| self.overstep(problem, part, value(part));
            Some((problem.worst_in(group, overstep), weight)).filter(|&(part, _)| overstep(part) > 0.0)
        });
        (worst..worst + problem.summands).map(|part| (part, 1.0)).chain(constraints)
    }

    /// A subgradient of the merit at the trial point, but with the known terms' slope at the centre.
    pub fn merit_subgradient(&self, problem: &Problem, evaluation: &Evaluation, out: &mut Vec<f64>) {
        out.clear();
        out.extend(problem.terms.slopes(&self.centre.point));
        out.resize(problem.dimension, 0.0);
        for (part, weight) in self.merit_parts(problem, evaluation) {
            evaluation.parts[part].subgradient.view().add_to(weight, out);
        }
    }

    /// The multiplier of a group of constraints: at most its penalty.
    pub fn constraint_multiplier(&self, problem: &Problem, multipliers: &Multipliers, group: usize) -> f64 {
        let in_group =
            |(slot, _): &(usize, f64)| problem.constraint_group_of(self.cuts[*slot].part) == Some(group);
        multipliers.active().filter(in_group).map(|(_, weight)| weight).sum()
    }
}
