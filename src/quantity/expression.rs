//! Evaluates an expression by recursive descent, carrying units along.

use super::tokens::{self, Seconds, Token};
use super::{Lookup, Value, ValueError};
use std::ops::Range;

/// Keeps the recursion well inside the stack.
const DEEPEST_NESTING: usize = 64;

type Outcome = Result<Value, ValueError>;

pub fn evaluate(text: &str, lookup: Lookup) -> Outcome {
    let mut parser = Parser { text, tokens: tokens::split(text).collect(), next: 0, depth: 0, lookup };
    if parser.tokens.is_empty() {
        return Err(ValueError::bad("it is empty"));
    }
    let value = parser.sum()?;
    match parser.peek() {
        None => Ok(value),
        Some(_) => Err(parser.unexpected()),
    }
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<(Token<'a>, Range<usize>)>,
    next: usize,
    depth: usize,
    lookup: Lookup<'a>,
}

fn finite(number: f64, time_power: f64) -> Outcome {
    if number.is_finite() {
        Ok(Value { number, time_power })
    } else {
        Err(ValueError::bad("it is not a finite number"))
    }
}

/// The unit of a sum or comparison: a side without one takes the other's.
fn common_power(left: Value, right: Value) -> Result<f64, ValueError> {
    match (left.time_power, right.time_power) {
        (0.0, power) | (power, 0.0) => Ok(power),
        (one, other) if one == other => Ok(one),
        _ => Err(ValueError::WrongUnit(format!("it mixes {} with {}", left.kind(), right.kind()))),
    }
}

fn in_unit(value: Value, unit: Seconds) -> Outcome {
    finite(value.number * unit.times / unit.over, value.time_power + 1.0)
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Option<Token<'a>> {
        self.tokens.get(self.next).map(|(token, _)| *token)
    }

    fn take(&mut self, sign: char) -> bool {
        let found = self.peek() == Some(Token::Sign(sign));
        self.next += usize::from(found);
        found
    }

    fn require(&mut self, sign: char) -> Result<(), ValueError> {
        match self.peek() {
            _ if self.take(sign) => Ok(()),
            None => Err(ValueError::Bad(format!("a “{sign}” is missing"))),
            Some(_) => Err(self.unexpected()),
        }
    }

    fn unexpected(&self) -> ValueError {
        let Some((token, place)) = self.tokens.get(self.next) else {
            return ValueError::bad("it ends too soon");
        };
        let found = &self.text[place.clone()];
        ValueError::Bad(match token {
            Token::Sign(',') => "it has a comma; write decimals with a point, and thousands without a mark".into(),
            Token::Name(_) => format!("“{found}” is not a unit (us, ms, s, min, h), or a sign is missing before it"),
            _ => format!("“{found}” is out of place"),
        })
    }

    fn sum(&mut self) -> Outcome {
        let mut left = self.product()?;
        loop {
            let sign = match () {
                () if self.take('+') => 1.0,
                () if self.take('-') => -1.0,
                () => return Ok(left),
            };
            let right = self.product()?;
            left = finite(left.number + sign * right.number, common_power(left, right)?)?;
        }
    }

    fn product(&mut self) -> Outcome {
        let mut left = self.signed()?;
        loop {
            if self.take('*') {
                let right = self.signed()?;
                left = finite(left.number * right.number, left.time_power + right.time_power)?;
            } else if self.take('/') {
                let right = self.signed()?;
                if right.number == 0.0 {
                    return Err(ValueError::bad("it divides by zero"));
                }
                left = finite(left.number / right.number, left.time_power - right.time_power)?;
            } else {
                return Ok(left);
            }
        }
    }

    fn signed(&mut self) -> Outcome {
        self.depth += 1;
        if self.depth > DEEPEST_NESTING {
            return Err(ValueError::bad("it is nested too deeply"));
        }
        let value = if self.take('-') {
            self.signed().map(|value| Value { number: -value.number, ..value })
        } else if self.take('+') {
            self.signed()
        } else {
            self.power()
        };
        self.depth -= 1;
        value
    }

    fn power(&mut self) -> Outcome {
        let base = self.with_unit()?;
        if !self.take('^') {
            return Ok(base);
        }
        let exponent = self.signed()?;
        if exponent.time_power != 0.0 {
            return Err(ValueError::WrongUnit("an exponent cannot have a unit".into()));
        }
        finite(base.number.powf(exponent.number), base.time_power * exponent.number)
    }

    fn with_unit(&mut self) -> Outcome {
        let value = self.atom()?;
        match self.peek() {
            Some(Token::Unit(unit)) => {
                self.next += 1;
                in_unit(value, unit)
            }
            _ if self.take('%') => Ok(Value { number: value.number / 100.0, ..value }),
            _ => Ok(value),
        }
    }

    fn atom(&mut self) -> Outcome {
        if self.take('(') {
            let value = self.sum()?;
            self.require(')')?;
            return Ok(value);
        }
        let Some(token) = self.peek() else {
            return Err(self.unexpected());
        };
        self.next += 1;
        match token {
            Token::Digits(digits) => match digits.parse() {
                Ok(number) => finite(number, 0.0),
                Err(_) => Err(ValueError::Bad(format!("“{digits}” is not a number"))),
            },
            Token::Name(name) => (self.lookup)(name),
            Token::Unit(unit) => in_unit(Value::plain(1.0), unit),
            Token::Smallest => self.extreme(f64::min),
            Token::Largest => self.extreme(f64::max),
            Token::Sign(_) => {
                self.next -= 1;
                Err(self.unexpected())
            }
        }
    }

    fn extreme(&mut self, choose: fn(f64, f64) -> f64) -> Outcome {
        self.require('(')?;
        let mut best = self.sum()?;
        while self.take(',') {
            let other = self.sum()?;
            best = finite(choose(best.number, other.number), common_power(best, other)?)?;
        }
        self.require(')')?;
        Ok(best)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::quantity::Expect;

    fn value(text: &str, expect: Expect) -> Result<f64, ValueError> {
        let lookup = |name: &str| match name {
            "load" => Ok(Value { number: 40.0, time_power: -1.0 }),
            _ => Err(ValueError::UnknownName(name.into())),
        };
        evaluate(text, &lookup)?.accept(expect)
    }

    #[test]
    fn units_bind_tightest_and_bare_numbers_adapt() {
        for (text, expect, number) in [
            ("20 ms", Expect::Time, 0.02),
            ("20ms", Expect::Time, 0.02),
            ("2100/min", Expect::Rate, 35.0),
            ("1/4 s", Expect::Rate, 0.25),
            ("(1/4) min", Expect::Time, 15.0),
            ("load + 5", Expect::Rate, 45.0),
            ("load * (1 - 25%)", Expect::Rate, 30.0),
            ("1/load", Expect::Time, 0.025),
            ("min(2 min, 1 h, 150)", Expect::Time, 120.0),
            ("max(load, 50)", Expect::Rate, 50.0),
            ("2^3^2", Expect::Count, 512.0),
            ("-2^2 + 5", Expect::Count, 1.0),
            ("1.1 * 100", Expect::Count, 110.0),
            ("1 - 0.9 - 0.1", Expect::Probability, 0.0),
            ("1.5e3 us", Expect::Time, 0.0015),
        ] {
            assert_eq!(value(text, expect), Ok(number), "{text}");
        }
    }

    #[test]
    fn faults_name_their_cause() {
        for (text, expect, cause) in [
            ("20/s", Expect::Time, "it is a rate, but a time is due"),
            ("load + 2 s", Expect::Rate, "mixes a rate with a time"),
            ("-5 ms", Expect::Time, "negative"),
            ("2.5", Expect::Count, "whole number"),
            ("1/0", Expect::Time, "divides by zero"),
            ("10^400", Expect::Time, "not a finite number"),
            ("0,5", Expect::Time, "comma"),
            ("5 days", Expect::Time, "“days” is not a unit"),
            ("(2", Expect::Time, "“)” is missing"),
            ("1.2.3", Expect::Time, "not a number"),
            ("lod", Expect::Rate, "no parameter called “lod”"),
            (&"(".repeat(10_000), Expect::Time, "nested too deeply"),
        ] {
            let message = value(text, expect).unwrap_err().to_string();
            assert!(message.contains(cause), "{text}: {message}");
        }
    }
}
