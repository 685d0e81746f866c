//! What is wrong with a specification that could be parsed.

use super::syntax::Span;
use crate::check::Rule;

/// What a fault stands in the way of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stops {
    Nothing,
    /// The specification still has a Markov chain of its own.
    Translation,
    Everything,
}

#[derive(Clone, Debug)]
pub struct Fault {
    pub rule: Rule,
    pub stops: Stops,
    pub span: Span,
    pub message: String,
    pub hint: String,
    pub instances: Vec<usize>,
}

pub type Checked<T> = Result<T, Box<Fault>>;

impl Fault {
    pub fn new(rule: Rule, span: &Span, message: impl Into<String>, hint: impl Into<String>) -> Box<Self> {
        let (message, hint) = (message.into(), hint.into());
        Box::new(Self { rule, stops: Stops::Everything, span: span.clone(), message, hint, instances: Vec::new() })
    }

    pub fn bad_value(span: &Span, message: impl Into<String>) -> Box<Self> {
        Self::new(Rule::BadValue, span, message, "Correct the expression, or the values that it is given.")
    }

    /// `what` is, say, `equation`.
    pub fn unknown<'a>(what: &str, name: &str, span: &Span, known: impl Iterator<Item = &'a str>) -> Box<Self> {
        // Among very many names, the search for the nearest would cost more than it is worth.
        let known: Vec<&str> = known.take(2000).collect();
        let hint = crate::check::unknown(name, &known).unwrap_or_default();
        Self::new(Rule::UnknownName, span, format!("There is no {what} “{name}”."), hint)
    }

    /// A breach of the restrictions that make a specification a queueing network.
    pub fn restriction(rule: Rule, span: &Span, message: impl Into<String>, hint: impl Into<String>) -> Box<Self> {
        Self::new(rule, span, message, hint).stopping(Stops::Translation)
    }

    pub fn stopping(mut self: Box<Self>, stops: Stops) -> Box<Self> {
        self.stops = stops;
        self
    }

    pub fn of(mut self: Box<Self>, instances: &[usize]) -> Box<Self> {
        self.instances = instances.to_vec();
        self
    }
}
