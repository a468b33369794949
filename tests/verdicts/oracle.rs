//! An oracle that errs in the ways that the traits name, and never by more than it says.

use bundle::UNKNOWN_BOUND;
use testbed::Random;
use testbed::vector::{along, dot, norm};

use crate::planted::Planted;
use crate::traits::{Chance, Errors, Traits};

pub struct Answer {
    pub value: f64,
    pub subgradient: Vec<f64>,
    pub value_error: f64,
    pub subgradient_error: f64,
}

pub struct Oracle<'a> {
    pub traits: &'a Traits,
    pub planted: &'a Planted,
    random: Random,
    /// The point before, whose cut a subproblem that times out returns.
    previous: Vec<Vec<f64>>,
}

impl<'a> Oracle<'a> {
    pub fn new(traits: &'a Traits, planted: &'a Planted) -> Self {
        let previous = vec![along(&planted.minimizer, 1.0, &planted.units); planted.functions.len()];
        Self { traits, planted, random: Random::new(traits.seed ^ 0x85eb_ca6b), previous }
    }

    pub fn error_model(&self) -> &'static str {
        match self.traits.errors {
            Errors::Subgradient | Errors::TwoSided | Errors::Unknown => "two_sided",
            Errors::Distance => "distance",
            _ => "lower",
        }
    }

    /// The bound on one function's usual error.
    pub fn noise(&self, function: usize) -> f64 {
        self.traits.noise * self.planted.functions[function].factor
    }

    /// The same for its subgradient, under the distance model. It is as small as the gentlest variable needs.
    pub fn slope_noise(&self, function: usize) -> f64 {
        let largest = self.planted.units.iter().fold(0.0, |largest, unit| unit.max(largest));
        if self.traits.errors == Errors::Distance { self.noise(function) / largest } else { 0.0 }
    }

    /// The value at `x` of the tangent at `y`, lowered by its rounding error.
    pub fn tangent(&self, function: usize, x: &[f64], y: &[f64], g: &mut [f64]) -> f64 {
        let value = self.planted.evaluate(function, y, g);
        let terms: f64 = g.iter().zip(x).zip(y).map(|((g, x), y)| (g * (x - y)).abs()).sum();
        value + dot(g, &along(x, -1.0, y)) - 4.0 * f64::EPSILON * (terms + value.abs())
    }

    /// That of a tangent nearby, which is at most `error` below `exact`.
    fn nearby(&mut self, function: usize, x: &[f64], exact: f64, error: f64, g: &mut [f64]) -> f64 {
        let offset: Vec<_> = self.planted.units.iter().map(|unit| unit * self.random.normal()).collect();
        for power in 0..if error > 0.0 { 16 } else { 0 } {
            let value = self.tangent(function, x, &along(x, 0.2f64.powi(power), &offset), g);
            if exact - value <= error {
                return value.min(exact);
            }
        }
        self.planted.evaluate(function, x, g)
    }

    /// `accuracy` is what this function may use of the request.
    pub fn answer(&mut self, function: usize, x: &[f64], accuracy: f64) -> Answer {
        let mut g = vec![0.0; x.len()];
        let (exact, noise) = (self.planted.evaluate(function, x, &mut g), self.noise(function));
        let previous = std::mem::replace(&mut self.previous[function], x.to_vec());
        let jitter = noise * self.random.uniform(-1.0, 1.0);
        let (value, value_error, subgradient_error) = match self.traits.errors {
            _ if self.random.chance(self.traits.time_outs) => {
                let stale = self.tangent(function, x, &previous, &mut g).min(exact);
                (stale, exact - stale, exact - stale)
            }
            Errors::Exact => (exact, 0.0, 0.0),
            Errors::Lower => (self.nearby(function, x, exact, noise, &mut g), noise, 0.0),
            Errors::LowerWithGap | Errors::OnDemand => {
                let value = self.nearby(function, x, exact, noise.max(accuracy), &mut g);
                (value, (exact - value).max(accuracy), 0.0)
            }
            Errors::Subgradient | Errors::TwoSided | Errors::Unknown => {
                self.nearby(function, x, exact, noise, &mut g);
                match self.traits.errors {
                    Errors::Subgradient => (exact, 0.0, noise),
                    Errors::TwoSided => (exact + jitter, noise, noise),
                    _ => (exact + jitter, UNKNOWN_BOUND, UNKNOWN_BOUND),
                }
            }
            Errors::Distance => {
                let (tilt, direction) = (self.slope_noise(function), self.random.normals(x.len()));
                g = along(&g, 0.99 * tilt / norm(&direction), &direction);
                (exact + jitter, noise, tilt)
            }
        };
        Answer { value, subgradient: g, value_error, subgradient_error }
    }
}
