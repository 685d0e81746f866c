//! Expressions, units and distributions, and how figures are printed.

mod digits;
mod distribution;
mod expression;
mod law;
mod parameters;
pub mod print;
pub mod symbolic;
mod tokens;
mod value;

pub use distribution::Distribution;
pub use law::Law;
pub use parameters::Parameters;
pub use tokens::parameter_name_fault;
pub use value::{Expect, Value, ValueError};

use serde::de::{self, Deserialize, Deserializer};
use std::fmt;
use tokens::Token;

/// A number or an expression, kept as the user typed it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Quantity(String);

/// Finds the value of a parameter by its name.
pub type Lookup<'a> = &'a dyn Fn(&str) -> Result<Value, ValueError>;

impl Quantity {
    pub fn text(&self) -> &str {
        &self.0
    }

    /// Whether it ends in `?`, which marks a parameter's value as a mere stand-in for one that is not known yet.
    pub fn is_placeholder(&self) -> bool {
        self.0.trim_end().ends_with('?')
    }

    /// The text without a placeholder's mark.
    pub fn stand_in(&self) -> &str {
        self.0.trim_end().strip_suffix('?').unwrap_or(&self.0)
    }

    /// Its value, if it needs no parameter.
    pub fn constant(&self) -> Result<Value, ValueError> {
        Parameters::default().value(self)
    }

    /// Whether the text survives being saved without quotes and read back.
    pub fn is_bare_number(&self) -> bool {
        let round_trips = |number: f64| number.is_finite() && Self::from(number) == *self;
        self.0.parse().is_ok_and(round_trips)
    }

    pub fn evaluate(&self, lookup: Lookup) -> Result<Value, ValueError> {
        expression::evaluate(self.stand_in(), lookup)
    }

    /// The expression in terms of its parameters. Absent if it is unreadable.
    pub fn term(
        &self,
        graph: &symbolic::Graph,
        lookup: &dyn Fn(&str) -> Option<symbolic::Term>,
    ) -> Option<symbolic::Term> {
        expression::evaluate(self.stand_in(), expression::Terms { graph, lookup }).ok()
    }

    /// A number and whatever unit follows it, such as `46` and ` ms`, if it is no more than that.
    pub fn literal(&self) -> Option<(f64, &str)> {
        let text = self.0.trim();
        let (Token::Digits(digits), place) = tokens::split(text).next()? else { return None };
        let unit = &text[place.end..];
        let is_unit = (self.names().is_empty() || self.constant().is_ok())
            && !unit.contains(|letter: char| letter.is_ascii_digit());
        Some((digits::read(digits).ok().filter(|_| is_unit)?, unit))
    }

    /// The parameters that the expression mentions.
    pub fn names(&self) -> Vec<&str> {
        tokens::split(&self.0)
            .filter_map(|(token, _)| match token {
                Token::Name(name) => Some(name),
                _ => None,
            })
            .collect()
    }

    /// `46 ms` becomes `34.5 ms`, and `query` becomes `query * 0.75`.
    pub fn times(&self, factor: f64) -> Self {
        match self.literal() {
            Some((number, unit)) => {
                // Twelve digits sweep up the dust in 0.30000000000000004.
                let product = format!("{:.11e}", number * factor).parse::<f64>().unwrap_or(number * factor);
                Self(format!("{}{unit}", Self::from(product)))
            }
            None if self.names() == [self.0.trim()] => Self(format!("{self} * {}", Self::from(factor))),
            None => Self(format!("({}) * {}", self.stand_in(), Self::from(factor))),
        }
    }

    pub fn rename_parameter(&mut self, old: &str, new: &str) {
        let places: Vec<_> =
            tokens::split(&self.0).filter(|(token, _)| *token == Token::Name(old)).map(|(_, place)| place).collect();
        for place in places.into_iter().rev() {
            self.0.replace_range(place, new);
        }
    }
}

impl From<&str> for Quantity {
    fn from(text: &str) -> Self {
        Self(text.to_owned())
    }
}

impl From<String> for Quantity {
    fn from(text: String) -> Self {
        Self(text)
    }
}

impl From<f64> for Quantity {
    fn from(number: f64) -> Self {
        let ordinary = number == 0.0 || (1e-7..1e15).contains(&number.abs());
        Self(if ordinary { format!("{number}") } else { format!("{number:e}") })
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl<'de> Deserialize<'de> for Quantity {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor;
        impl de::Visitor<'_> for Visitor {
            type Value = Quantity;
            fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                formatter.write_str("a number, or an expression in quotes such as \"20 ms\"")
            }
            fn visit_str<E>(self, text: &str) -> Result<Quantity, E> {
                Ok(text.into())
            }
            fn visit_f64<E>(self, number: f64) -> Result<Quantity, E> {
                Ok(number.into())
            }
            fn visit_i64<E>(self, number: i64) -> Result<Quantity, E> {
                Ok(number.to_string().into())
            }
            fn visit_u64<E>(self, number: u64) -> Result<Quantity, E> {
                Ok(number.to_string().into())
            }
        }
        deserializer.deserialize_any(Visitor)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn renaming_touches_whole_names_only() {
        let mut quantity = Quantity::from("load * preload+load/2 s");
        quantity.rename_parameter("load", "débit");
        assert_eq!(quantity.text(), "débit * preload+débit/2 s");
    }

    #[test]
    fn only_text_that_reads_back_the_same_is_bare() {
        for bare in ["3", "0.25", "-1", "1e-9"] {
            assert!(Quantity::from(bare).is_bare_number(), "{bare}");
        }
        for quoted in ["0.250", "1e3", "inf", "NaN", "3 ms", "+3", ""] {
            assert!(!Quantity::from(quoted).is_bare_number(), "{quoted}");
        }
    }
}
