//! A problem built round a point and multipliers that satisfy its optimality conditions.

use std::ops::Range;

use testbed::Random;
use testbed::vector::{along, dot, norm, scaled};

use crate::function::{Function, Piece};
use crate::terms::Terms;
use crate::traits::{Chance, Shape, Start, Traits, Truth};

/// The variables of each function and row of a sparse sum.
const WINDOW: usize = 5;

pub struct Row {
    pub value: Vec<f64>,
    pub lower: f64,
    pub upper: f64,
}

/// In the caller's units, but for the functions.
pub struct Planted {
    pub units: Vec<f64>,
    pub minimizer: Vec<f64>,
    /// The objective at the minimizer.
    pub optimum: f64,
    pub start: Vec<f64>,
    /// The components, and then the constraints.
    pub functions: Vec<Function>,
    pub multipliers: Vec<f64>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub rows: Vec<Row>,
    pub ball: Option<(Vec<f64>, f64)>,
    pub terms: Terms,
}

/// Works in units of 1, with the planted point at the origin.
struct Builder<'a> {
    traits: &'a Traits,
    random: Random,
    /// A unit vector that points into every constraint. An unbounded problem falls along it.
    inward: Vec<f64>,
    /// The sum of the planted subgradients and normals so far.
    residual: Vec<f64>,
    /// The normals of the steep kinks.
    steep: Vec<Vec<f64>>,
    /// The variables of the function or the row that is being made.
    window: Range<usize>,
}

impl Builder<'_> {
    /// In a sparse sum, moves the window to place `k` of `count`, which between them have every variable.
    fn move_window(&mut self, k: usize, count: usize) {
        if self.traits.sparse {
            let first = k * (self.traits.n - WINDOW) / (count - 1);
            self.window = first..first + WINDOW;
        }
    }

    fn move_window_anywhere(&mut self) {
        if self.traits.sparse {
            let k = self.random.index(self.traits.n);
            self.move_window(k, self.traits.n);
        }
    }

    /// The inward direction within the window, of length 1.
    fn local_inward(&self) -> Vec<f64> {
        let within = |(i, entry): (usize, &f64)| if self.window.contains(&i) { *entry } else { 0.0 };
        let inward: Vec<_> = self.inward.iter().enumerate().map(within).collect();
        if self.traits.sparse { scaled(norm(&inward).recip(), &inward) } else { inward }
    }

    fn function(&self, factor: f64) -> Function {
        Function { support: self.window.clone(), ..Function::new(self.traits.n, factor) }
    }

    /// Dense or sparse within the window.
    fn vector(&mut self) -> Vec<f64> {
        let (window, random) = (self.window.clone(), &mut self.random);
        let density = if random.chance(0.3) { 2.0 / window.len() as f64 } else { 1.0 };
        let (sure, mut vector) = (window.start + random.index(window.len()), vec![0.0; self.traits.n]);
        for i in window {
            vector[i] = if i == sure || random.chance(density) { random.normal() } else { 0.0 };
        }
        if self.traits.truth == Truth::Unbounded { self.level(vector) } else { vector }
    }

    /// Takes out the inward direction.
    fn level(&self, vector: Vec<f64>) -> Vec<f64> {
        let inward = self.local_inward();
        if self.traits.n == 1 { vec![0.0] } else { along(&vector, -dot(&vector, &inward), &inward) }
    }

    /// The outward normal of an inequality.
    fn normal(&mut self) -> Vec<f64> {
        let vector = self.vector();
        let tilt = if self.traits.truth == Truth::Unbounded { 0.0 } else { -0.3 * norm(&vector) };
        along(&scaled(-dot(&vector, &self.inward).signum(), &vector), tilt, &self.local_inward())
    }

    fn curvature(&mut self) -> f64 {
        if self.traits.curved { self.random.power(-1.5, 0.5) } else { 0.0 }
    }

    fn press(&mut self, weight: f64, vector: &[f64]) {
        self.residual = along(&self.residual, weight, vector);
    }

    /// A maximum of so many pieces that tie at the planted point, and so many that lie below it.
    fn maximum(&mut self, active: usize, idle: usize, size: f64) -> Vec<Piece> {
        let weights = self.random.uniforms(active, 0.1, 1.0);
        let total: f64 = weights.iter().sum();
        let piece = |k: usize| {
            let slope = scaled(size, &self.vector());
            weights.get(k).iter().for_each(|&&weight| self.press(weight / total, &slope));
            let constant = if k < active { 0.0 } else { -size * self.random.uniform(0.05, 2.0) };
            Piece { constant, slope, curvature: size * self.curvature() }
        };
        (0..active + idle).map(piece).collect()
    }

    /// `weight` |a·d|, or its positive part.
    fn penalty(&mut self, weight: f64) -> Vec<Piece> {
        let (normal, pull) = (self.vector(), self.random.uniform(0.0, 1.0));
        self.press(pull, &normal);
        let other = if self.random.chance(0.7) { -weight } else { 0.0 };
        self.steep.push(normal.clone());
        [weight, other]
            .map(|weight| Piece { constant: 0.0, slope: scaled(weight, &normal), curvature: 0.0 })
            .into()
    }

    fn components(&mut self, factor: f64) -> Vec<Function> {
        let Traits { n, components, shape, curved, big_m, .. } = *self.traits;
        let mut functions: Vec<_> = (0..components).map(|_| Function::new(n, factor)).collect();
        // With fewer kinks than variables, curvature or the pieces further out make the minimum.
        let kinks = if curved || self.random.chance(0.2) {
            self.random.index(n + 1)
        } else {
            n + self.random.index(n + 1)
        };
        for (k, function) in functions.iter_mut().enumerate() {
            self.move_window(k, components);
            *function = self.function(factor);
            let share = |count: usize| (count + components - 1 - k) / components;
            function.maxima = match shape {
                Shape::Maximum => vec![self.maximum(1 + share(kinks), share(2 * n), 1.0)],
                Shape::Kinks => {
                    let (size, count) = ((n as f64).sqrt().recip(), share(kinks));
                    (0..=count + share(n))
                        .map(|j| if j < count { self.maximum(2, 0, size) } else { self.maximum(1, 1, size) })
                        .collect()
                }
            };
        }
        for _ in 0..if big_m > 0.0 { 1 + self.random.index(2) } else { 0 } {
            let own = self.traits.sparse.then(|| self.random.index(components));
            own.into_iter().for_each(|k| self.move_window(k, components));
            let (penalty, k) = (self.penalty(big_m), own.unwrap_or_else(|| self.random.index(components)));
            functions[k].maxima.push(penalty);
        }
        functions
    }

    /// With its multiplier for an objective of size 1.
    fn constraint(&mut self, factor: f64) -> (Function, f64) {
        self.move_window_anywhere();
        let (mut function, is_active) = (self.function(factor), self.random.chance(0.7));
        let multiplier = if is_active { self.random.uniform(0.1, 3.0) } else { 0.0 };
        let piece = |k: usize| {
            let slope = self.normal();
            self.press(if k < 2 { 0.5 * multiplier } else { 0.0 }, &slope);
            let constant = if is_active && k < 2 { 0.0 } else { -self.random.uniform(0.1, 2.0) };
            Piece { constant, slope, curvature: self.curvature() }
        };
        function.maxima = vec![(0..3).map(piece).collect()];
        (function, multiplier / factor)
    }

    /// A constraint whose least value is positive.
    fn impossible(&mut self, factor: f64) -> Function {
        let (slope, margin) = (self.vector(), self.random.power(-3.0, 0.0) + 1e-4 / factor);
        let piece =
            |sign: f64| Piece { constant: margin, slope: scaled(sign, &slope), curvature: self.curvature() };
        Function { maxima: vec![[1.0, -0.5].map(piece).into()], ..self.function(factor) }
    }

    fn bounds(&mut self) -> (Vec<f64>, Vec<f64>) {
        let (n, open) = (self.traits.n, self.random.pick(&[0.0, 0.0, 0.3, 1.0]));
        let pair = |i: usize| {
            let (ahead, endless) = (self.inward[i].signum(), self.traits.truth == Truth::Unbounded);
            let behind = if self.random.chance(0.3) { 0.0 } else { self.random.uniform(0.1, 8.0) };
            // Along an endless direction a multiplier would stop the fall.
            self.residual[i] -=
                if behind == 0.0 && !endless { ahead * self.random.uniform(0.0, 1.0) } else { 0.0 };
            let front = if endless || self.random.chance(open) {
                f64::INFINITY
            } else {
                self.random.uniform(0.1, 8.0)
            };
            if ahead > 0.0 { (-behind, front) } else { (-front, behind) }
        };
        (0..n).map(pair).unzip()
    }

    fn row(&mut self, is_equation: bool) -> Row {
        self.move_window_anywhere();
        let (normal, multiplier) = (self.normal(), self.random.uniform(0.0, 1.0));
        let value = if is_equation { self.level(normal) } else { normal };
        let upper = if is_equation || self.random.chance(0.5) { 0.0 } else { self.random.uniform(0.1, 3.0) };
        self.press(if upper == 0.0 { multiplier } else { 0.0 }, &value);
        Row { value, lower: if is_equation { 0.0 } else { f64::NEG_INFINITY }, upper }
    }

    /// The offset of the start from the planted point, unless it is the caller's origin.
    fn start(&mut self) -> Vec<f64> {
        let mut offset = self.random.normals(self.traits.n);
        if self.traits.start != Start::Warm {
            return scaled(self.random.power(0.0, 1.5), &offset);
        }
        for normal in self.steep.iter().filter(|normal| norm(normal) > 0.0) {
            offset = along(&offset, -dot(&offset, normal) / dot(normal, normal), normal);
        }
        scaled(self.random.power(-5.0, -1.0), &offset)
    }
}

impl Planted {
    pub fn new(traits: &Traits) -> Self {
        let (n, mut random) = (traits.n, Random::new(traits.seed ^ 0x9e37_79b9));
        let (digits, inward) = (traits.digits, random.direction(n));
        let two_sizes = random.chance(0.3);
        let unit = |random: &mut Random| {
            if two_sizes { 10f64.powf(digits * random.sign()) } else { random.power(-digits, digits) }
        };
        let units: Vec<_> = (0..n).map(|_| unit(&mut random)).collect();
        let minimizer: Vec<_> = units.iter().map(|unit| unit * 2.0 * random.normal()).collect();
        let factor = if random.chance(0.3) { random.power(-1.0, 4.0) } else { 1.0 };
        let optimum = factor * random.pick(&[0.0, 1.0, -10.0, 300.0]);
        let mut builder =
            Builder { traits, random, inward, residual: vec![0.0; n], steep: Vec::new(), window: 0..n };

        let mut functions = builder.components(factor);
        let mut multipliers = Vec::new();
        for k in 0..traits.constraints {
            let size = builder.random.power(-digits / 6.0, digits / 2.0);
            let (function, multiplier) = if k == 0 && traits.truth == Truth::Violated {
                (builder.impossible(size), 0.0)
            } else {
                builder.constraint(size)
            };
            functions.push(function);
            multipliers.push(factor * multiplier);
        }
        let (lower, upper) = if traits.bounds {
            builder.bounds()
        } else {
            (vec![f64::NEG_INFINITY; n], vec![f64::INFINITY; n])
        };
        let mut rows: Vec<_> = (0..traits.rows).map(|k| builder.row(k % 2 == 1 && k < n)).collect();
        if traits.truth == Truth::EmptySet {
            let [first, second] = [(); 2].map(|()| builder.row(false));
            let (sum, margin) = (along(&first.value, 1.0, &second.value), builder.random.power(-5.0, 0.0));
            let beyond = Row { value: sum, lower: first.upper + second.upper + margin, upper: f64::INFINITY };
            rows.extend([first, second, beyond]);
        }
        let place =
            |offset: &[f64]| -> Vec<f64> { (0..n).map(|i| minimizer[i] + units[i] * offset[i]).collect() };
        let ball = traits.ball.then(|| {
            let centre = place(&scaled(builder.random.uniform(1.0, 8.0), &builder.inward));
            let (outward, is_active) = (along(&minimizer, -1.0, &centre), builder.random.chance(0.5));
            let normal: Vec<_> = outward.iter().zip(&units).map(|(entry, unit)| entry * unit).collect();
            builder.press(f64::from(is_active) / norm(&normal), &normal);
            (centre, norm(&outward) * if is_active { 1.0 } else { 2.0 })
        });
        let fall = if traits.truth == Truth::Unbounded { builder.random.power(-5.0, -1.0) } else { 0.0 };
        for (i, entry) in
            along(&scaled(-1.0, &builder.residual), -fall, &builder.inward).into_iter().enumerate()
        {
            let owner = functions.iter_mut().find(|function| function.support.contains(&i));
            owner.expect("each variable has a component").linear[i] = entry;
        }
        functions[0].constant = optimum / factor;
        for row in &mut rows {
            let size = builder.random.power(-digits, digits);
            row.value.iter_mut().zip(&units).for_each(|(entry, unit)| *entry *= size / unit);
            let at_minimizer = dot(&row.value, &minimizer);
            (row.lower, row.upper) = (at_minimizer + size * row.lower, at_minimizer + size * row.upper);
        }
        let start = if traits.start == Start::Origin { vec![0.0; n] } else { place(&builder.start()) };
        let (lower, upper) = (place(&lower), place(&upper));
        Self {
            units,
            minimizer,
            optimum,
            start,
            functions,
            multipliers,
            lower,
            upper,
            rows,
            ball,
            terms: Terms::default(),
        }
    }

    /// One function's true value and subgradient, in the caller's units.
    pub fn evaluate(&self, function: usize, x: &[f64], g: &mut [f64]) -> f64 {
        let offset: Vec<_> = (0..x.len()).map(|i| (x[i] - self.minimizer[i]) / self.units[i]).collect();
        let value = self.functions[function].evaluate(&offset, g);
        g.iter_mut().zip(&self.units).for_each(|(g, unit)| *g /= unit);
        value
    }

    pub fn components(&self) -> usize {
        self.functions.len() - self.multipliers.len()
    }

    /// The true objective, and the largest constraint.
    pub fn values(&self, x: &[f64]) -> (f64, f64) {
        let value = |function| self.evaluate(function, x, &mut vec![0.0; x.len()]);
        (
            (0..self.components()).map(value).sum::<f64>() + self.terms.value(x),
            (self.components()..self.functions.len()).map(value).fold(f64::NEG_INFINITY, f64::max),
        )
    }
}
