//! The oracle checker, which tests subgradients against values.
//!
//! It sweeps the variables once, near the start. Then it compares each of the run's answers with the last
//! few, which costs nothing, and probes again only where they look wrong. The method sees none of the
//! probes, so the run itself is the one that it would have been.

mod direction;
mod inquiry;
mod sample;
mod saved;
mod wording;

use std::collections::VecDeque;

use super::options::Options;
use crate::bundle::Evaluation;
use crate::problem::Problem;
use direction::Direction;
use inquiry::Inquiry;
use sample::Sample;
use wording::Function;

/// How far from the start the sweep is made, relative to the variables. A start often lies on a kink, or at
/// zeros that hide a wrong factor; further away the oracle is more likely to fail.
const NUDGE: f64 = 0.02;
/// The answers that a new one is compared with, unless they would hold more numbers than this.
const MOST_RECENT: usize = 8;
const MOST_RECENT_ENTRIES: usize = 1 << 22;
/// How often a surprise along the run is probed. A nonconvex function gives many that are innocent.
const MOST_FOLLOW_UPS: usize = 20;
/// A cut may cross the function by this share of the values: what a subproblem's solver lets pass as exact.
const CROSSING_TOLERANCE: f64 = 1e-6;
/// How many wrong entries are named. More would cost evaluations, and mostly repeat one mistake.
const MOST_ENTRIES: usize = 3;

#[derive(Debug, Clone, Default)]
pub struct Checker {
    evaluations: usize,
    /// Evaluations that the checker asked for.
    probes: usize,
    follow_ups: usize,
    /// Answers whose error bounds are unknown, so that nothing can contradict them.
    untestable: usize,
    /// The run's latest answers.
    recent: VecDeque<Sample>,
    /// With no inquiry, this is where the first sweep will be made.
    request: Option<Vec<f64>>,
    inquiry: Option<Inquiry>,
    /// What was found, in words: wrong entries of a subgradient, and two points that do not fit.
    wrong_entries: Vec<String>,
    wrong_pair: Option<String>,
}

impl Checker {
    /// A point to evaluate before the run goes on.
    pub fn request(&self) -> Option<&[f64]> {
        self.request.as_deref()
    }

    /// Takes every answer, the run's and its own; `None` is a point that could not be evaluated.
    pub fn observe(
        &mut self,
        options: &Options,
        problem: &Problem,
        point: &[f64],
        answer: Option<&Evaluation>,
    ) {
        self.evaluations = self.evaluations.saturating_add(1);
        let is_probe = self.request.take().is_some();
        if !is_probe && self.findings().next().is_some() {
            return;
        }
        let sample = answer.map(|answer| Sample::new(self.evaluations, problem, point, answer));
        if is_probe {
            self.probes = self.probes.saturating_add(1);
            self.take_probe(options, problem, sample);
        } else if let Some(sample) = sample {
            self.take_answer(options, problem, sample);
        }
        if let Some(inquiry) = &mut self.inquiry {
            self.request =
                inquiry.next_probe(&problem.feasible).filter(|_| self.wrong_entries.len() < MOST_ENTRIES);
            self.inquiry.take_if(|_| self.request.is_none());
        }
    }

    /// The most telling finding, once the probing around it is over.
    pub fn fault(&self) -> Option<&str> {
        self.findings().next().filter(|_| self.request.is_none())
    }

    pub fn report(&self) -> String {
        let findings: Vec<_> = self.findings().collect();
        if !findings.is_empty() {
            return findings.join(" ") + " Indices count from 0.";
        }
        let mut report = format!(
            "No inconsistency was found in {} evaluations, {} of them made for the check.",
            self.evaluations, self.probes
        );
        if self.untestable > 0 {
            report +=
                &format!(" {} answers had unknown error bounds, and could not be tested.", self.untestable);
        }
        report
    }

    /// Drops the points held, after a change of the variables or the feasible set. A new sweep follows.
    pub fn forget(&mut self) {
        self.recent.clear();
        (self.request, self.inquiry) = (None, None);
    }

    fn findings(&self) -> impl Iterator<Item = &str> {
        self.wrong_entries.iter().chain(&self.wrong_pair).map(String::as_str)
    }

    fn take_probe(&mut self, options: &Options, problem: &Problem, probe: Option<Sample>) {
        let Some(inquiry) = &mut self.inquiry else {
            self.inquiry = probe.or_else(|| self.recent.back().cloned()).map(Inquiry::sweep);
            return;
        };
        let (Some(finding), Some(probe)) = (inquiry.judge(probe.as_ref()), probe) else { return };
        let text = Function::new(options, problem, finding.part).wrong_slope(&finding, &inquiry.base, &probe);
        if finding.variable.is_some() {
            self.wrong_entries.push(text);
        } else {
            self.wrong_pair = Some(text);
            *inquiry = Inquiry::sweep(inquiry.base.clone());
        }
    }

    fn take_answer(&mut self, options: &Options, problem: &Problem, sample: Sample) {
        if !sample.parts.iter().any(|part| part.has_known_errors()) {
            self.untestable = self.untestable.saturating_add(1);
            return;
        }
        if self.recent.is_empty() {
            let all = Direction::Variables { first: 0, end: problem.dimension };
            self.request = all.point(&problem.feasible, &sample, NUDGE, 1.0);
            self.inquiry = self.request.is_none().then(|| Inquiry::sweep(sample.clone()));
        } else if let Some((finding, source)) = self.contradiction(options, problem, &sample) {
            self.inquiry = source.cloned().map(Inquiry::sweep);
            self.wrong_pair = Some(finding);
        } else if let Some(other) = self.worth_probing_towards(&sample) {
            self.inquiry = Some(Inquiry::towards(sample.clone(), other.point.clone()));
            self.follow_ups += 1;
        }
        let room = MOST_RECENT_ENTRIES / (problem.parts() + 1) / problem.dimension.max(1);
        if self.recent.len() >= room.clamp(1, MOST_RECENT) {
            self.recent.pop_front();
        }
        self.recent.push_back(sample);
    }

    /// What no function with the promised properties could have answered, and whose subgradient is to blame.
    fn contradiction<'a>(
        &'a self,
        options: &Options,
        problem: &Problem,
        new: &'a Sample,
    ) -> Option<(String, Option<&'a Sample>)> {
        let pairs = self.recent.iter().filter(|old| problem.convex || old.point == new.point);
        let mut cases = pairs.flat_map(|old| (0..problem.parts()).map(move |part| (old, part)));
        cases.find_map(|(old, part)| {
            let change = old.change_to(new, part);
            let size = 1.0 + old.parts[part].value.abs() + new.parts[part].value.abs();
            let sides =
                [(old, new, change.from_start - change.actual), (new, old, change.actual - change.from_end)];
            let (source, other, excess) =
                sides.into_iter().find(|side| side.2 > change.slack + CROSSING_TOLERANCE * size)?;
            let function = Function::new(options, problem, part);
            Some(if old.point == new.point {
                (function.two_values(old, new), None)
            } else {
                (function.cut_crosses(source, other, excess), Some(source))
            })
        })
    }

    /// An earlier answer that `new` fits badly. The first step is probed in any case, for equality rows may
    /// have left the sweep no variable to move.
    fn worth_probing_towards(&self, new: &Sample) -> Option<&Sample> {
        let surprises =
            |old: &Sample| (0..new.parts.len()).any(|part| old.change_to(new, part).surprise().is_some());
        let mut candidates = self
            .recent
            .iter()
            .rev()
            .filter(|old| self.follow_ups < MOST_FOLLOW_UPS && old.point != new.point);
        candidates.find(|old| self.follow_ups == 0 || surprises(old))
    }
}
