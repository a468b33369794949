//! Numbers of one double, or of two whose sum has twice the digits (Dekker 1971).

pub trait Number: Copy {
    fn new(value: f64) -> Self;
    fn rounded(self) -> f64;
    fn times(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn inverse(self) -> Self;
}

impl Number for [f64; 1] {
    #[inline(always)]
    fn new(value: f64) -> Self {
        [value]
    }

    #[inline(always)]
    fn rounded(self) -> f64 {
        self[0]
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        [self[0] * other[0]]
    }

    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        [self[0] - other[0]]
    }

    #[inline(always)]
    fn inverse(self) -> Self {
        [self[0].recip()]
    }
}

impl Number for [f64; 2] {
    #[inline(always)]
    fn new(value: f64) -> Self {
        [value, 0.0]
    }

    #[inline(always)]
    fn rounded(self) -> f64 {
        self[0] + self[1]
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        let high = self[0] * other[0];
        [high, self[0].mul_add(other[0], -high) + (self[0] * other[1] + self[1] * other[0])]
    }

    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        let high = self[0] - other[0];
        let taken = self[0] - high;
        let low = (self[0] - (high + taken)) + (taken - other[0]) + (self[1] - other[1]);
        let sum = high + low;
        [sum, low - (sum - high)]
    }

    #[inline(always)]
    fn inverse(self) -> Self {
        let high = self.rounded().recip();
        [high, high * Self::new(1.0).minus(self.times(Self::new(high))).rounded()]
    }
}
