//! The model's stored form.

use super::{Cut, ErrorModel, Evaluation, Linearization, Model, Point, Problem};
use crate::master::Solution;
use crate::store::{Validity, require, stored, stored_enum};

stored_enum!(ErrorModel { TwoSided: "two_sided", Lower: "lower", Distance: "distance" });

stored!(Problem {
    dimension: "dimension",
    feasible: "feasible",
    margins: "margins" = Vec::new(),
    linear_term: "linear_term",
    scaling: "scaling" = Vec::new(),
    summands: "summands",
    objectives: "objectives",
    constraints: "constraints",
    convex: "convex",
    error_model: "error_model",
});

stored!(Linearization {
    value: "value",
    subgradient: "subgradient",
    value_error: "value_error",
    subgradient_error: "subgradient_error",
    primal: "primal",
});

stored!(Evaluation { parts: "parts", extra: "extra", curvature: "curvature" } scratch { unseen });

stored!(Point {
    point: "point",
    value: "value",
    value_error: "value_error",
    parts: "parts",
    errors: "errors" = Vec::new(),
    violation: "violation",
    primals: "primals" = Default::default(),
});

stored!(Cut {
    live: "live",
    part: "part",
    error: "error",
    excess: "excess",
    tilt: "tilt",
    uncertain: "uncertain",
    distance: "distance",
    birth: "birth",
    idle: "idle",
    weight: "weight" = 0.0,
    old_primal: "primal" = Vec::new(),
});

stored!(Solution { decrease: "decrease", error: "error", gap: "gap", feasible: "feasible", churn: "churn" });

stored!(Model {
    master: "master",
    centre: "centre",
    latest: "latest" = Point::default(),
    repeats: "repeats" = 0,
    penalties: "penalties",
    leeway: "leeway" = Vec::new(),
    solution: "solution",
    cuts: "cuts",
    primals: "primals" = Default::default(),
    remainders: "remainders" = Default::default(),
    reference: "reference",
    linear_slot: "linear_slot",
    floor_slots: "floor_slots",
    births: "births",
    steepest: "steepest" = 0.0,
    solved: "solved",
} scratch { chains, newest, capacity, most_bytes, queue } retired {} by upgrade);

/// Release 0.1 kept each primal vector with its cut.
fn upgrade(mut model: Model, (): ()) -> Model {
    for (slot, cut) in model.cuts.iter_mut().enumerate() {
        let primal = std::mem::take(&mut cut.old_primal);
        if cut.live && !primal.is_empty() {
            model.primals.set(slot, (&primal).into());
        }
    }
    model
}

impl Point {
    pub fn check(&self, problem: &Problem) -> Validity {
        let sized = self.point.len() == problem.dimension
            && self.parts.len() == problem.parts()
            && [0, problem.parts()].contains(&self.errors.len());
        require(sized && self.point.iter().all(|x| x.is_finite()), "a point does not fit the problem")
    }
}

impl Model {
    /// Refuses a loaded model that does not fit its problem.
    pub fn check(&self, problem: &Problem) -> Validity {
        self.master.check(problem.dimension, problem.groups(), &problem.feasible)?;
        self.centre.check(problem)?;
        require(
            self.latest.parts.is_empty() || self.latest.parts.len() == problem.parts(),
            "a point does not fit the problem",
        )?;
        let (columns, constraint_groups) = (self.master.columns(), problem.constraint_groups());
        let holds =
            |slot: usize, group: usize| columns.get(slot).and_then(|column| column.group()) == Some(group);
        let is_cut = |slot: usize| self.cuts.get(slot).is_some_and(|cut| cut.live);
        let floor =
            |(k, &slot): (usize, &usize)| holds(slot, problem.linear_group() + 1 + k) && !is_cut(slot);
        let placed = self.floor_slots.len() == constraint_groups || columns.is_empty();
        let sound = self.reference.len() == problem.parts()
            && self.penalties.len() == constraint_groups
            && self.remainders.fits(problem.parts())
            && self.births < 1 << 62
            && self
                .cuts()
                .all(|(slot, cut)| cut.part < problem.parts() && holds(slot, problem.group_of(cut.part)))
            && self.linear_slot.is_none_or(|slot| holds(slot, problem.linear_group()))
            && placed
            && self.floor_slots.iter().enumerate().all(floor);
        require(sound, "the cuts do not fit the problem")
    }
}
