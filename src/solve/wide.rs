//! Non-negative numbers with the digits of an `f64` and a far wider range.
//!
//! The normalising constant of a few hundred users is already beyond 1e308.

use std::ops::{Add, Div, Mul};

const STEP: f64 = f64::from_bits((1023 + 256) << 52);
const INVERSE_STEP: f64 = 1.0 / STEP;

/// `digits` times `STEP` to the power of `steps`, with `digits` between `INVERSE_STEP` and `STEP`.
#[derive(Clone, Copy, Debug)]
pub struct Wide {
    digits: f64,
    steps: i32,
}

impl Wide {
    pub const ZERO: Self = Self { digits: 0.0, steps: i32::MIN / 4 };
    pub const ONE: Self = Self { digits: 1.0, steps: 0 };

    #[inline]
    fn new(digits: f64, steps: i32) -> Self {
        if (INVERSE_STEP..=STEP).contains(&digits) { Self { digits, steps } } else { Self::rescaled(digits, steps) }
    }

    #[cold]
    fn rescaled(digits: f64, steps: i32) -> Self {
        match digits {
            0.0 => Self::ZERO,
            _ if !digits.is_normal() || digits < 0.0 => Self { digits, steps },
            ..1.0 => Self::new(digits * STEP, steps - 1),
            _ => Self::new(digits * INVERSE_STEP, steps + 1),
        }
    }

    /// Zero or infinite if it is out of range.
    #[inline]
    pub fn narrow(self) -> f64 {
        match self.steps {
            0 => self.digits,
            ..-5 => 0.0,
            steps @ ..0 => (steps..0).fold(self.digits, |digits, _| digits * INVERSE_STEP),
            steps => (0..steps.min(6)).fold(self.digits, |digits, _| digits * STEP),
        }
    }
}

impl From<f64> for Wide {
    fn from(number: f64) -> Self {
        Self::new(number, 0)
    }
}

impl Mul for Wide {
    type Output = Self;
    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::new(self.digits * other.digits, self.steps + other.steps)
    }
}

impl Div for Wide {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        Self::new(self.digits / other.digits, self.steps - other.steps)
    }
}

impl Add for Wide {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        if self.steps == other.steps {
            return Self::new(self.digits + other.digits, self.steps);
        }
        let (high, low) = if self.steps > other.steps { (self, other) } else { (other, self) };
        match high.steps - low.steps {
            1 => Self::new(high.digits + low.digits * INVERSE_STEP, high.steps),
            2 => Self::new(high.digits + low.digits * INVERSE_STEP * INVERSE_STEP, high.steps),
            _ => high,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn factorials_far_beyond_f64_divide_back() {
        let factorial = |count: u32| (1..=count).fold(Wide::ONE, |product, factor| product * f64::from(factor).into());
        let sum = factorial(5000) + factorial(4999) + Wide::ZERO + Wide::ONE;
        assert!(((sum / factorial(4999)).narrow() - 5001.0).abs() < 1e-8);
        assert_eq!((Wide::ONE / factorial(5000)).narrow(), 0.0);
    }
}
