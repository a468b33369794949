//! The oracle of a decomposition: functions with domains, which are others until the caller branches.

use std::collections::HashMap;

use bundle::Solver;
use testbed::Random;
use testbed::vector::{along, dot, norm, scaled};

use super::habits::Habits;
use crate::oracle::{Answer, Oracle};
use crate::planted::{Planted, Row};
use crate::traits::{Chance, Traits};

/// The share of its terms by which a point may miss a hidden row, as an equation needs.
const LENIENCE: f64 = 9e-10;

/// value + slope·(x − the planted point).
struct Affine {
    value: f64,
    slope: Vec<f64>,
}

/// A function before the branch: the larger of the planted one and `piece`, plus `offset`, where `wall` is at most 0.
/// A cut's primal vector is 1 if it comes from the piece or the wall, and 0 if it outlives them.
struct Parent {
    piece: Option<Affine>,
    wall: Option<Affine>,
    offset: f64,
}

pub struct Subproblems<'a> {
    traits: &'a Traits,
    planted: &'a Planted,
    oracle: Oracle<'a>,
    /// With the function whose domain each bounds.
    rows: Vec<(usize, Row)>,
    ball: Option<(usize, (Vec<f64>, f64))>,
    /// One for each function, until the branch.
    parents: Vec<Parent>,
    has_primals: bool,
    /// Which functions have had a value at each point.
    evaluated: HashMap<Vec<u64>, Vec<bool>>,
}

pub fn bits(x: &[f64]) -> Vec<u64> {
    x.iter().map(|entry| (entry + 0.0).to_bits()).collect()
}

impl<'a> Subproblems<'a> {
    /// Takes what it hides out of `shown`, a copy of the planted problem.
    pub fn new(traits: &'a Traits, habits: &Habits, planted: &'a Planted, shown: &mut Planted) -> Self {
        let (random, functions) = (&mut Random::new(traits.seed ^ 0x1656_67b1), planted.functions.len());
        let hidden: Vec<_> = shown.rows.extract_if(.., |_| random.chance(habits.hidden)).collect();
        let rows = hidden.into_iter().map(|row| (random.index(functions), row)).collect();
        let ball =
            shown.ball.take_if(|_| random.chance(habits.hidden)).map(|ball| (random.index(functions), ball));
        let parent = |function: usize| {
            let (factor, at_minimizer) = (
                planted.functions[function].factor,
                planted.evaluate(function, &planted.minimizer, &mut vec![0.0; traits.n]),
            );
            let mut affine = |chance: f64, size: f64, base: f64| {
                let slope = planted.units.iter().map(|unit| size * random.normal() / unit).collect();
                let value = base + size * random.uniform(0.0, 1.0);
                random.chance(chance).then_some(Affine { value, slope })
            };
            let wall = affine(if habits.hidden > 0.0 { 1.0 / functions as f64 } else { 0.0 }, 1.0, 0.0);
            Parent {
                piece: affine(0.5, factor, at_minimizer),
                wall,
                offset: factor * random.pick(&[0.0, 0.25, -0.25]),
            }
        };
        let parents = (0..if habits.branches { functions } else { 0 }).map(parent).collect();
        let (oracle, evaluated) = (Oracle::new(traits, planted), HashMap::new());
        Self {
            traits,
            planted,
            oracle,
            rows,
            ball,
            parents,
            has_primals: habits.branches || traits.primals,
            evaluated,
        }
    }

    fn height(&self, affine: &Affine, x: &[f64]) -> f64 {
        affine.value + dot(&affine.slope, &along(x, -1.0, &self.planted.minimizer))
    }

    /// The violation and the slope of each feasibility cut that the planted function has at `x`.
    fn exclusions(&self, function: usize, x: &[f64]) -> Vec<(f64, Vec<f64>)> {
        let mut found = Vec::new();
        for (_, row) in self.rows.iter().filter(|(owner, _)| *owner == function) {
            let size = |i: usize| row.value[i].abs() * (x[i].abs() + self.planted.units[i]);
            let (activity, terms) = (dot(&row.value, x), (0..x.len()).map(size).sum::<f64>());
            let sides = [(activity - row.upper, 1.0), (row.lower - activity, -1.0)];
            let missed = sides.into_iter().filter(|(violation, _)| *violation > LENIENCE * terms);
            found.extend(missed.map(|(violation, sign)| (violation, scaled(sign, &row.value))));
        }
        for (_, (centre, radius)) in self.ball.iter().filter(|(owner, _)| *owner == function) {
            let outward = along(x, -1.0, centre);
            let length = norm(&outward);
            found.extend(
                (length > radius * (1.0 + LENIENCE))
                    .then(|| (length - radius, scaled(1.0 / length, &outward))),
            );
        }
        found
    }

    pub fn contains(&self, x: &[f64]) -> bool {
        (0..self.planted.functions.len()).all(|function| self.exclusions(function, x).is_empty())
    }

    pub fn has_evaluated_all(&self, x: &[f64]) -> bool {
        self.evaluated.get(&bits(x)).is_some_and(|functions| functions.iter().all(|&done| done))
    }

    fn sign(&self, function: usize) -> f64 {
        if self.traits.maximize && function < self.traits.components { -1.0 } else { 1.0 }
    }

    /// Answers for the request or the selected task, with a `pause` after each call. Returns whether `x` has a value.
    pub fn supply(
        &mut self,
        solver: &mut Solver,
        (function, x, accuracy): (usize, &[f64], f64),
        pause: &mut impl FnMut(&mut Solver),
    ) -> bool {
        let has_primals = self.has_primals;
        let mut attach = |solver: &mut Solver, is_the_parents: bool| {
            pause(solver);
            if has_primals {
                solver.attach_primal(&[is_the_parents.into()]).unwrap();
                pause(solver);
            }
        };
        let parent = self.parents.get(function);
        let wall =
            parent.and_then(|parent| parent.wall.as_ref()).filter(|wall| self.height(wall, x) > LENIENCE);
        let exclusions = self.exclusions(function, x);
        for (violation, g) in &exclusions {
            solver.supply_infeasible(function, *violation, g).unwrap();
            attach(solver, false);
        }
        if let Some(wall) = wall {
            solver.supply_infeasible(function, self.height(wall, x), &wall.slope).unwrap();
            attach(solver, true);
        }
        if wall.is_some() || !exclusions.is_empty() {
            return false;
        }

        let exact = self.planted.evaluate(function, x, &mut vec![0.0; x.len()]);
        let piece =
            parent.and_then(|parent| parent.piece.as_ref()).filter(|piece| self.height(piece, x) > exact);
        let Answer { value, subgradient, value_error, subgradient_error } = match piece {
            Some(piece) => Answer {
                value: self.height(piece, x),
                subgradient: piece.slope.clone(),
                value_error: 0.0,
                subgradient_error: 0.0,
            },
            None => self.oracle.answer(
                function,
                x,
                if function < self.traits.components { accuracy } else { 0.0 },
            ),
        };
        let (sign, index) = (self.sign(function), (0..x.len()).collect::<Vec<_>>());
        let (f, g) =
            (sign * (value + parent.map_or(0.0, |parent| parent.offset)), scaled(sign, &subgradient));
        solver.supply_sparse(function, f, &index, &g, value_error, subgradient_error).unwrap();
        attach(solver, piece.is_some());
        self.evaluated.entry(bits(x)).or_insert(vec![false; self.planted.functions.len()])[function] = true;
        true
    }

    /// Turns to the planted functions, and tells the solver what that leaves of its cuts.
    pub fn branch(&mut self, solver: &mut Solver) {
        let with_values = solver.cuts().count() - solver.get_int("feasibility_cuts").unwrap() as usize;
        let shift = |(k, cut): (usize, bundle::Cut)| match cut.primal[0] {
            0.0 if k < with_values => -self.sign(cut.function) * self.parents[cut.function].offset,
            0.0 => 0.0,
            _ => f64::NAN,
        };
        let shifts: Vec<_> = solver.cuts().enumerate().map(shift).collect();
        solver.revise_cuts(Some(&shifts)).unwrap();
        self.parents.clear();
        self.evaluated.clear();
    }
}
