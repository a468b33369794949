//! What a seed draws: the problem, the oracle, and what the caller does.

use std::fmt;

use testbed::Random;

/// The share of sparse sums, each of which takes as long as dozens of the other problems.
const SPARSE: f64 = 0.015;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Truth {
    Optimum,
    /// The bounds, the rows or the ball exclude each other.
    EmptySet,
    /// The nonsmooth constraints cannot be met.
    Violated,
    /// f falls for ever, slowly, along one direction.
    Unbounded,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Shape {
    /// The largest of many pieces.
    Maximum,
    /// A sum of many kinks.
    Kinks,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Errors {
    Exact,
    Lower,
    /// As `Lower`, with each answer's true gap for its bound.
    LowerWithGap,
    OnDemand,
    Subgradient,
    TwoSided,
    Distance,
    /// Two-sided, of a size that is not stated.
    Unknown,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Start {
    Origin,
    Far,
    /// Near the optimum, and on all the steep kinks.
    Warm,
}

/// What is different until the caller changes it in mid-run.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Change {
    Nothing,
    LinearTerm,
    Bounds,
    Centre,
    Tolerance,
}

#[derive(Debug, Clone)]
pub struct Traits {
    pub seed: u64,
    pub method: &'static str,
    pub n: usize,
    pub truth: Truth,
    pub shape: Shape,
    pub curved: bool,
    pub components: usize,
    /// It is a sum of many components, and each of them, each row and each constraint has a few variables.
    pub sparse: bool,
    pub bounds: bool,
    pub rows: usize,
    pub ball: bool,
    pub constraints: usize,
    /// Variables, rows and constraints have units up to this many digits from 1.
    pub digits: f64,
    /// The weight of a penalty in f, or 0.
    pub big_m: f64,
    pub errors: Errors,
    /// Relative to f's scale.
    pub noise: f64,
    /// The chance that a function's answer is a stale cut, with its true gap.
    pub time_outs: f64,
    pub step_limit: bool,
    pub start: Start,
    pub change: Change,
    pub convex: bool,
    pub maximize: bool,
    pub scaling: bool,
    pub radius: bool,
    pub require_proof: bool,
    pub target: bool,
    /// Each answer has its subgradient for a primal vector.
    pub primals: bool,
}

pub trait Chance {
    fn chance(&mut self, probability: f64) -> bool;
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T;
    /// Ten to a power between these.
    fn power(&mut self, low: f64, high: f64) -> f64;
}

impl Chance for Random {
    fn chance(&mut self, probability: f64) -> bool {
        self.uniform(0.0, 1.0) < probability
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.index(choices.len())]
    }

    fn power(&mut self, low: f64, high: f64) -> f64 {
        10f64.powf(self.uniform(low, high))
    }
}

impl Traits {
    pub fn draw(seed: u64) -> Self {
        use Errors::*;
        let random = &mut Random::new(seed);
        let method = if random.chance(0.85) {
            "adaptive"
        } else {
            random.pick(&["kiwiel", "hintermuller", "solodov", "hare", "noll"])
        };
        let n = match random.uniform(0.0, 1.0) {
            ..0.9 => 1 + random.index(12),
            share if share < 0.997 || method != "adaptive" => {
                13 + random.index(if method == "adaptive" { 48 } else { 12 })
            }
            _ => 61 + random.index(240),
        };
        let errors = if random.chance(0.55) {
            Exact
        } else {
            random.pick(&[Lower, LowerWithGap, OnDemand, Subgradient, TwoSided, Distance, Unknown])
        };
        let convex = random.chance(0.7);
        let traits = Self {
            seed,
            method,
            n,
            truth: if random.chance(0.88) {
                Truth::Optimum
            } else {
                random.pick(&[Truth::EmptySet, Truth::Violated, Truth::Unbounded])
            },
            shape: random.pick(&[Shape::Maximum, Shape::Kinks]),
            curved: random.chance(0.4),
            components: if random.chance(0.25) { 2 + random.index(7) } else { 1 },
            sparse: false,
            bounds: random.chance(0.4),
            rows: if random.chance(0.25) { 1 + random.index(n.min(20)) } else { 0 },
            ball: random.chance(0.12),
            constraints: if random.chance(0.2) { 1 + random.index(3) } else { 0 },
            digits: if random.chance(0.25) { random.uniform(1.0, 6.0) } else { 0.0 },
            big_m: if random.chance(0.15) { random.power(3.0, 9.0) } else { 0.0 },
            errors,
            noise: if matches!(errors, Exact | OnDemand) { 0.0 } else { random.power(-6.0, -1.5) },
            time_outs: if matches!(errors, Exact | Lower | OnDemand | TwoSided) && random.chance(0.2) {
                random.uniform(0.02, 0.4)
            } else {
                0.0
            },
            step_limit: random.chance(0.1),
            start: random.pick(&[Start::Origin, Start::Origin, Start::Far, Start::Far, Start::Warm]),
            change: if random.chance(0.2) {
                random.pick(&[Change::LinearTerm, Change::Bounds, Change::Centre, Change::Tolerance])
            } else {
                Change::Nothing
            },
            convex,
            maximize: random.chance(0.2),
            scaling: random.chance(0.1),
            radius: random.chance(0.1),
            require_proof: convex && errors != Unknown && random.chance(0.05),
            target: random.chance(0.05),
            primals: false,
        };
        let traits = if method == "adaptive" && random.chance(SPARSE) {
            let n = 100 + random.index(60);
            Self { sparse: true, n, components: n / 2 + random.index(n / 2), ..traits }
        } else {
            traits
        };
        Self { primals: random.chance(0.1), ..traits }.within_theory().consistent()
    }

    /// Leaves out what a published method refuses.
    fn within_theory(self) -> Self {
        use Errors::*;
        let keep = |allowed: &[Errors]| if allowed.contains(&self.errors) { self.errors } else { Exact };
        let (errors, time_outs, convex) = match self.method {
            "adaptive" => return self,
            "kiwiel" => (keep(&[OnDemand]), 0.0, true),
            "hintermuller" => (keep(&[Subgradient]), 0.0, true),
            "solodov" => (keep(&[Lower, LowerWithGap, OnDemand]), self.time_outs, true),
            "hare" if self.errors == OnDemand => (Exact, self.time_outs, self.convex),
            _ => (self.errors, self.time_outs, self.convex),
        };
        let noise = if errors == Exact { 0.0 } else { self.noise };
        let traits = Self { errors, noise, time_outs, convex, constraints: 0, ..self };
        let is_one_of =
            |truths: &[Truth]| if truths.contains(&self.truth) { self.truth } else { Truth::Optimum };
        let change = if self.change == Change::Bounds { Change::Nothing } else { self.change };
        if self.method == "hare" {
            Self { ball: true, truth: is_one_of(&[Truth::EmptySet]), ..traits }
        } else {
            Self {
                bounds: false,
                rows: 0,
                ball: false,
                truth: is_one_of(&[Truth::Unbounded]),
                change,
                ..traits
            }
        }
    }

    /// Leaves out what the truth excludes.
    fn consistent(self) -> Self {
        let traits = match self.truth {
            Truth::Optimum => Self { radius: self.radius || self.require_proof, ..self },
            Truth::Violated => Self { constraints: self.constraints.max(1), radius: false, ..self },
            Truth::EmptySet => Self { radius: false, ..self },
            // The fall must stand clear of the rounding of a big penalty, and of the subgradients' errors.
            Truth::Unbounded => {
                let errors = if self.errors == Errors::Distance { Errors::TwoSided } else { self.errors };
                let (big_m, change) = (
                    self.big_m.min(1e4),
                    if self.change == Change::Bounds { Change::Nothing } else { self.change },
                );
                Self {
                    curved: false,
                    ball: false,
                    radius: false,
                    step_limit: false,
                    target: false,
                    big_m,
                    errors,
                    change,
                    ..self
                }
            }
        };
        Self {
            change: if traits.change == Change::Bounds && !traits.bounds {
                Change::Nothing
            } else {
                traits.change
            },
            ..traits
        }
    }
}

/// Only what is out of the ordinary.
impl fmt::Display for Traits {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} n={} {:?} {:?} {:?}", self.method, self.n, self.truth, self.shape, self.start)?;
        let figures = [
            ("components", self.components as f64 - 1.0, self.components.to_string()),
            ("rows", self.rows as f64, self.rows.to_string()),
            ("constraints", self.constraints as f64, self.constraints.to_string()),
            ("digits", self.digits, format!("{:.1}", self.digits)),
            ("big_m", self.big_m, format!("{:.0e}", self.big_m)),
            (
                "errors",
                f64::from(self.errors != Errors::Exact),
                format!("{:?}:{:.0e}", self.errors, self.noise),
            ),
            ("time_outs", self.time_outs, format!("{:.2}", self.time_outs)),
            ("change", f64::from(self.change != Change::Nothing), format!("{:?}", self.change)),
        ];
        figures
            .iter()
            .filter(|figure| figure.1 > 0.0)
            .try_for_each(|(name, _, text)| write!(out, " {name}={text}"))?;
        let switches = [
            ("sparse", self.sparse),
            ("curved", self.curved),
            ("bounds", self.bounds),
            ("ball", self.ball),
            ("step_limit", self.step_limit),
            ("nonconvex", !self.convex),
            ("maximize", self.maximize),
            ("scaling", self.scaling),
            ("radius", self.radius),
            ("require_proof", self.require_proof),
            ("target", self.target),
            ("primals", self.primals),
        ];
        switches.iter().filter(|switch| switch.1).try_for_each(|(name, _)| write!(out, " {name}"))
    }
}
