//! Evaluates an expression by recursive descent, carrying units along.

use super::symbolic::{Graph, Operator, Term};
use super::tokens::{self, Seconds, Token};
use super::{Lookup, Value, ValueError};
use std::ops::Range;

/// Keeps the recursion well inside the stack.
const DEEPEST_NESTING: usize = 64;

type Outcome<T = Value> = Result<T, ValueError>;

/// What an expression is worked out in: numbers with units, or terms.
pub(super) trait Algebra {
    type Value: Copy;
    fn number(&self, number: f64) -> Outcome<Self::Value>;
    fn name(&self, name: &str) -> Outcome<Self::Value>;
    fn apply(&self, operator: Operator, left: Self::Value, right: Self::Value) -> Outcome<Self::Value>;
    fn in_unit(&self, value: Self::Value, unit: Seconds) -> Outcome<Self::Value>;
    fn has_unit(&self, value: Self::Value) -> bool;
}

pub(super) fn evaluate<A: Algebra>(text: &str, algebra: A) -> Outcome<A::Value> {
    let mut parser = Parser { text, tokens: tokens::split(text).collect(), next: 0, depth: 0, algebra };
    if parser.tokens.is_empty() {
        return Err(ValueError::bad("it is empty"));
    }
    if parser.is_range() {
        return Err(ValueError::bad(
            "it looks like a range, but one value is due; a time between two has the spread Uniform",
        ));
    }
    let value = parser.sum()?;
    match parser.peek() {
        None => Ok(value),
        Some(_) => Err(parser.unexpected()),
    }
}

struct Parser<'a, A> {
    text: &'a str,
    tokens: Vec<(Token<'a>, Range<usize>)>,
    next: usize,
    depth: usize,
    algebra: A,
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

impl Algebra for Lookup<'_> {
    type Value = Value;

    fn number(&self, number: f64) -> Outcome {
        finite(number, 0.0)
    }

    fn name(&self, name: &str) -> Outcome {
        self(name)
    }

    fn apply(&self, operator: Operator, left: Value, right: Value) -> Outcome {
        let time_power = match operator {
            Operator::Multiply => left.time_power + right.time_power,
            Operator::Divide if right.number == 0.0 => return Err(ValueError::bad("it divides by zero")),
            Operator::Divide => left.time_power - right.time_power,
            Operator::Power if right.time_power != 0.0 => {
                return Err(ValueError::WrongUnit("an exponent cannot have a unit".into()));
            }
            Operator::Power => left.time_power * right.number,
            _ => common_power(left, right)?,
        };
        finite(operator.apply(left.number, right.number), time_power)
    }

    fn in_unit(&self, value: Value, unit: Seconds) -> Outcome {
        finite(value.number * unit.times / unit.over, value.time_power + 1.0)
    }

    fn has_unit(&self, value: Value) -> bool {
        value.time_power != 0.0
    }
}

/// Terms are in seconds, and leave the checking of units to numbers.
pub(super) struct Terms<'a> {
    pub graph: &'a Graph,
    pub lookup: &'a dyn Fn(&str) -> Option<Term>,
}

impl Algebra for Terms<'_> {
    type Value = Term;

    fn number(&self, number: f64) -> Outcome<Term> {
        Ok(Term::Number(number))
    }

    fn name(&self, name: &str) -> Outcome<Term> {
        (self.lookup)(name).ok_or_else(|| ValueError::UnknownName(name.to_owned()))
    }

    fn apply(&self, operator: Operator, left: Term, right: Term) -> Outcome<Term> {
        Ok(self.graph.apply(operator, left, right))
    }

    fn in_unit(&self, value: Term, unit: Seconds) -> Outcome<Term> {
        Ok(self.graph.divide(self.graph.multiply(value, Term::Number(unit.times)), Term::Number(unit.over)))
    }

    fn has_unit(&self, _: Term) -> bool {
        false
    }
}

impl<'a, A: Algebra> Parser<'a, A> {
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
            Token::Sign(',') => {
                "it has a stray comma; write decimals with a point, and thousands without a mark".into()
            }
            Token::Name(_) => format!("“{found}” is not a unit (us, ms, s, min, h), or a sign is missing before it"),
            _ => format!("“{found}” is out of place"),
        })
    }

    /// `10-20 ms`, which as a difference would be nearly ten seconds.
    fn is_range(&self) -> bool {
        let [(Token::Digits(low), _), (Token::Sign('-'), _), (Token::Digits(high), _), (Token::Unit(_), _)] =
            self.tokens[..]
        else {
            return false;
        };
        matches!([low, high].map(super::digits::read), [Ok(low), Ok(high)] if low < high)
    }

    /// Operands joined by either of two signs, from the left.
    fn chain(
        &mut self,
        signs: [(char, Operator); 2],
        operand: fn(&mut Self) -> Outcome<A::Value>,
    ) -> Outcome<A::Value> {
        let mut left = operand(self)?;
        while let Some((_, operator)) = signs.into_iter().find(|(sign, _)| self.take(*sign)) {
            let start = self.next;
            let right = operand(self)?;
            // Whoever writes `20 ms + 10%` does not mean a tenth of a second more.
            let is_percentage = matches!(self.tokens[start..self.next], [(Token::Digits(_), _), (Token::Sign('%'), _)]);
            if is_percentage && matches!(operator, Operator::Add | Operator::Subtract) && self.algebra.has_unit(left) {
                return Err(ValueError::bad(
                    "a percentage cannot be added to a time or a rate; multiply instead, as in * 110%",
                ));
            }
            left = self.algebra.apply(operator, left, right)?;
        }
        Ok(left)
    }

    fn sum(&mut self) -> Outcome<A::Value> {
        self.chain([('+', Operator::Add), ('-', Operator::Subtract)], Self::product)
    }

    fn product(&mut self) -> Outcome<A::Value> {
        self.chain([('*', Operator::Multiply), ('/', Operator::Divide)], Self::signed)
    }

    fn signed(&mut self) -> Outcome<A::Value> {
        self.depth += 1;
        if self.depth > DEEPEST_NESTING {
            return Err(ValueError::bad("it is nested too deeply"));
        }
        let value = if self.take('-') {
            self.signed().and_then(|value| self.algebra.apply(Operator::Subtract, self.algebra.number(0.0)?, value))
        } else if self.take('+') {
            self.signed()
        } else {
            self.power()
        };
        self.depth -= 1;
        value
    }

    fn power(&mut self) -> Outcome<A::Value> {
        let base = self.with_unit()?;
        if !self.take('^') {
            return Ok(base);
        }
        let exponent = self.signed()?;
        self.algebra.apply(Operator::Power, base, exponent)
    }

    fn with_unit(&mut self) -> Outcome<A::Value> {
        let value = self.atom()?;
        match self.peek() {
            Some(Token::Unit(unit)) => {
                self.next += 1;
                let ahead = self.tokens[self.next..].iter().map(|(token, _)| *token);
                if ahead.take(3).eq([Token::Sign('^'), Token::Sign('-'), Token::Digits("1")]) {
                    return Err(ValueError::bad(
                        "“^-1” could invert the unit or the whole value; write it like 50/s or 1/(20 ms)",
                    ));
                }
                self.algebra.in_unit(value, unit)
            }
            Some(Token::Per(unit)) => {
                self.next += 1;
                self.algebra.apply(Operator::Divide, value, self.one(unit)?)
            }
            _ if self.take('%') => self.algebra.apply(Operator::Divide, value, self.algebra.number(100.0)?),
            _ => Ok(value),
        }
    }

    fn one(&self, unit: Seconds) -> Outcome<A::Value> {
        self.algebra.in_unit(self.algebra.number(1.0)?, unit)
    }

    fn atom(&mut self) -> Outcome<A::Value> {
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
            Token::Digits(digits) => self.algebra.number(super::digits::read(digits).map_err(ValueError::Bad)?),
            Token::Name(name) => match (self.algebra.name(name), tokens::spelt_out(name)) {
                (Err(ValueError::UnknownName(_)), Some(unit))
                    if self.next > 1 && self.tokens[self.next - 2].0 == Token::Sign('/') =>
                {
                    self.one(unit)
                }
                (value, _) => value,
            },
            Token::Unit(unit) => self.one(unit),
            Token::Smallest => self.extreme(Operator::Min),
            Token::Largest => self.extreme(Operator::Max),
            Token::Sign(_) | Token::Per(_) => {
                self.next -= 1;
                Err(self.unexpected())
            }
        }
    }

    fn extreme(&mut self, operator: Operator) -> Outcome<A::Value> {
        self.require('(')?;
        let mut best = self.sum()?;
        let mut commas = Vec::new();
        while self.take(',') {
            let comma = self.tokens[self.next - 1].1.start;
            commas.push(&self.text.as_bytes()[comma - 1..]);
            let other = self.sum()?;
            best = self.algebra.apply(operator, best, other)?;
        }
        let is_spaced = commas.iter().any(|around| matches!(around, [_, _, b' ', ..]));
        if is_spaced && commas.iter().any(|around| matches!(around, [b'0'..=b'9', _, b'0'..=b'9', ..])) {
            return Err(ValueError::bad(
                "a comma between digits could mark decimals or part two values; write a point, or a space after it",
            ));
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
        evaluate(text, &lookup as Lookup)?.accept(expect)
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
            ("min(0,05, 3) + max(1,2) + max(1,0.5)", Expect::Time, 3.05),
            ("(20 ms)^-1", Expect::Rate, 50.0),
            ("120 rpm", Expect::Rate, 2.0),
            ("43200/day", Expect::Rate, 0.5),
            ("1 - 25%", Expect::Probability, 0.75),
            ("max(load, 50)", Expect::Rate, 50.0),
            ("2^3^2", Expect::Count, 512.0),
            ("-2^2 + 5", Expect::Count, 1.0),
            ("1.1 * 100", Expect::Count, 110.0),
            ("1 - 0.9 - 0.1", Expect::Probability, 0.0),
            ("1.5e3 us", Expect::Time, 0.0015),
            ("20 MS", Expect::Time, 0.02),
            ("20 msec", Expect::Time, 0.02),
            ("20 µs", Expect::Time, 0.00002),
            ("0,5 s", Expect::Time, 0.5),
            ("1_000", Expect::Count, 1000.0),
            ("50 req/s", Expect::Rate, 50.0),
            ("50 rps", Expect::Rate, 50.0),
            ("50/sec", Expect::Rate, 50.0),
            ("120 requests per minute", Expect::Rate, 2.0),
            ("max(0,5)", Expect::Count, 5.0),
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
            ("1,000", Expect::Time, "could mark thousands or decimals"),
            ("min(1,000, 5)", Expect::Time, "could mark thousands or decimals"),
            ("1, 5", Expect::Time, "comma"),
            ("5 weeks", Expect::Time, "“weeks” is not a unit"),
            ("50 s^-1", Expect::Rate, "could invert the unit or the whole value"),
            ("10-20 ms", Expect::Time, "looks like a range"),
            ("load + 10%", Expect::Rate, "a percentage cannot be added"),
            ("max(10 ms, 0,5 s)", Expect::Time, "could mark decimals or part two values"),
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
