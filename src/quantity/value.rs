//! An evaluated expression, and whether it suits the place where it stands.

use super::print;

/// A number with its unit: seconds to the power of `time_power`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Value {
    pub number: f64,
    pub time_power: f64,
}

/// What a field needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expect {
    Time,
    PositiveTime,
    Rate,
    PositiveRate,
    Probability,
    Count,
    PositiveCount,
    /// A whole number of either sign.
    Rank,
    Amount,
    PositiveAmount,
    Anything,
}

/// The largest count of users, replicas, places or copies.
const LARGEST_COUNT: f64 = 1e9;
/// Squares and products of values within these bounds stay finite and non-zero.
const MAGNITUDES: std::ops::RangeInclusive<f64> = 1e-30..=1e30;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum ValueError {
    #[error("{0}")]
    Bad(String),
    #[error("there is no parameter called “{0}”")]
    UnknownName(String),
    #[error("{0}")]
    WrongUnit(String),
    /// The fault lies in the named parameter, and is reported there.
    #[error("the parameter “{0}” has a mistake")]
    InParameter(String),
}

impl ValueError {
    pub(super) fn bad(message: impl Into<String>) -> Self {
        Self::Bad(message.into())
    }
}

impl Value {
    pub fn plain(number: f64) -> Self {
        Self { number, time_power: 0.0 }
    }

    pub fn kind(self) -> &'static str {
        match self.time_power {
            0.0 => "a plain number",
            1.0 => "a time",
            -1.0 => "a rate",
            _ => "neither a time nor a rate",
        }
    }

    /// The number in seconds or per second, if it is what the field needs.
    pub fn accept(self, expect: Expect) -> Result<f64, ValueError> {
        use Expect::*;
        if expect == Anything {
            return Ok(self.number);
        }
        let due = Value { number: 0.0, time_power: expect.time_power() };
        if self.time_power != 0.0 && self.time_power != due.time_power {
            let (found, due) = (self.kind(), due.kind());
            return Err(ValueError::WrongUnit(format!("it is {found}, but {due} is due")));
        }
        let whole = expect.is_whole();
        let number = self.without_rounding_dust(expect, whole);
        let positive = matches!(expect, PositiveTime | PositiveRate | PositiveCount | PositiveAmount);
        let fault = if number < 0.0 && expect != Rank {
            "it is negative"
        } else if whole && number.fract() != 0.0 {
            "it must be a whole number"
        } else if positive && number == 0.0 {
            "it must be more than zero"
        } else if expect == Probability && number > 1.0 {
            "it is more than 100% (a percentage needs its % sign)"
        } else if whole && number.abs() > LARGEST_COUNT {
            "it is more than a thousand million"
        } else if number != 0.0 && !MAGNITUDES.contains(&number.abs()) {
            "it lies outside 1e-30 to 1e30"
        } else {
            return Ok(number + 0.0);
        };
        Err(ValueError::bad(fault))
    }

    /// `0.1 * 30` is a count and `1 - 0.7 - 0.3` is a probability, although floats say otherwise.
    fn without_rounding_dust(self, expect: Expect, whole: bool) -> f64 {
        let nearest = self.number.round();
        let slack = match expect {
            Expect::Probability => 1e-15,
            _ if whole => 1e-12 * nearest.abs().max(1.0),
            _ => 0.0,
        };
        if (self.number - nearest).abs() <= slack { nearest } else { self.number }
    }

    /// Text that evaluates to exactly this value.
    pub fn quantity(self) -> super::Quantity {
        let number = super::Quantity::from(self.number);
        match self.time_power {
            0.0 => number,
            1.0 => format!("{number} s").into(),
            -1.0 => format!("{number}/s").into(),
            power => format!("{number} * s^{power}").into(),
        }
    }

    /// The value as the field that holds it understands it.
    pub fn print(self, expect: Expect) -> String {
        let power = if self.time_power == 0.0 { expect.time_power() } else { self.time_power };
        match power {
            1.0 => print::time(self.number),
            -1.0 => print::rate(self.number),
            _ if expect == Expect::Probability => format!("{}%", print::number(self.number * 100.0)),
            _ => print::number(self.number),
        }
    }
}

impl Expect {
    fn time_power(self) -> f64 {
        match self {
            Self::Time | Self::PositiveTime => 1.0,
            Self::Rate | Self::PositiveRate => -1.0,
            _ => 0.0,
        }
    }

    pub fn is_whole(self) -> bool {
        matches!(self, Self::Count | Self::PositiveCount | Self::Rank)
    }

    pub fn hint(self) -> String {
        format!("Write a value such as {}.", if self == Self::Anything { "4, 20 ms or 50/s" } else { self.example() })
    }

    /// A value of the right kind.
    pub fn example(self) -> &'static str {
        match self {
            Self::Time | Self::PositiveTime | Self::Anything => "20 ms",
            Self::Rate | Self::PositiveRate => "50/s",
            Self::Probability => "30%",
            Self::Count | Self::PositiveCount | Self::Rank => "4",
            Self::Amount | Self::PositiveAmount => "1.5",
        }
    }
}
