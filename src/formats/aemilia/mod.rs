//! Æmilia, the architectural description language of Balsamo, Bernardo and Simeoni (2003), in the syntax of TwoTowers.

mod automaton;
mod chain;
mod fault;
mod functions;
mod names;
mod parser;
mod phases;
mod sketch;
mod syntax;
mod system;
pub mod tokens;
mod topology;
mod translation;
mod value;
mod writer;

pub use chain::{ActionResult, Behaviour};
pub use writer::write;

use super::{Format, Opened, ReadError};
use crate::check::{Problem, Severity, unknown};
use crate::model::Model;
use crate::quantity::{Expect, Quantity};
use crate::study::{Observer, SolveError, UnknownParameter, declined};
use chain::{Halt, Rewards};
use fault::{Fault, Stops};
use indexmap::IndexMap;
use std::path::Path;
use std::sync::Arc;
use system::System;
use value::Value;

/// An Æmilia specification that could be parsed, whatever else is wrong with it.
#[derive(Clone, Debug)]
pub struct Specification {
    text: Arc<str>,
    syntax: Arc<syntax::Architecture>,
    settings: IndexMap<String, Value>,
}

/// Reward measures, as in a `.rew` file. The default is none.
#[derive(Clone, Debug, Default)]
pub struct Measures {
    text: Arc<str>,
    syntax: Arc<[syntax::Repeated<syntax::Measure>]>,
}

impl Specification {
    /// Reads a `.aem` file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ReadError> {
        super::read_with(path.as_ref(), Self::from_text)
    }

    /// Reads the text of one.
    pub fn from_text(text: &str) -> Result<Self, ReadError> {
        Ok(Self { text: text.into(), syntax: Arc::new(parser::architecture(text)?), settings: IndexMap::new() })
    }

    /// Gives a constant another value: a number, which may have a unit, `true` or `false`.
    pub fn set_constant(&mut self, name: &str, value: &str) -> Result<(), UnknownParameter> {
        let names: Vec<&str> = self.syntax.constants.iter().map(|constant| constant.name.text.as_str()).collect();
        let refusal = |hint| UnknownParameter::new(name, hint);
        unknown(name, &names).map_or(Ok(()), |hint| Err(refusal(hint)))?;
        let expect =
            match self.syntax.constants.iter().find(|constant| constant.name.text == name).map(|constant| &constant.of)
            {
                Some(syntax::Type::Rate) => Expect::Rate,
                Some(syntax::Type::Real) => Expect::Anything,
                _ => Expect::Amount,
            };
        // Only the unit is judged here. What else is wrong with a value is reported at its constant.
        let number = || {
            let given = Quantity::from(value).constant()?;
            crate::quantity::Value { number: 1.0, ..given }.accept(expect).map(|_| Value::Real(given.number))
        };
        let read = value.parse().map(Value::Boolean).or_else(|_| number());
        self.settings.insert(name.to_owned(), read.map_err(|error| UnknownParameter::unreadable(name, value, &error))?);
        Ok(())
    }

    /// Its mistakes and its breaches of the queueing restrictions, errors first; or else the problems of its network.
    pub fn check(&self) -> Vec<Problem> {
        self.opened().problems()
    }

    /// The queueing network that it stands for, as an ordinary model. The model's notes say where the two differ.
    pub fn translate(&self) -> Result<Model, SolveError> {
        let opened = self.opened();
        if opened.is_sketch() { Err(SolveError::Mistakes(opened.faults)) } else { Ok(opened.model) }
    }

    /// Solves its own Markov chain, whether or not it keeps the restrictions. A deadlock is a result, not an error.
    pub fn solve(&self, measures: &Measures, observer: &dyn Observer) -> Result<Behaviour, SolveError> {
        let system = System::new(&self.syntax, &self.settings);
        let mistakes = |faults: Vec<Fault>| SolveError::Mistakes(problems(&system, faults, &Model::new("")));
        if !system.is_sound() {
            return Err(mistakes(system.faults.clone()));
        }
        let rewards =
            measures.resolve(&system).map_err(|error| declined(format!("The measures do not fit: {error}")))?;
        chain::solve(&system, &rewards, observer).map_err(|halt| match halt {
            Halt::Mistake(fault) => mistakes(vec![*fault]),
            Halt::Declined(reason) => declined(reason),
            Halt::Cancelled | Halt::Deadlock(_) => SolveError::Cancelled,
        })
    }

    /// Where the element type is of the instance that is declared at `offset`.
    pub(crate) fn definition(&self, offset: usize) -> Option<std::ops::Range<usize>> {
        let instances = &self.syntax.instances;
        let declaration = &instances[instances.binary_search_by_key(&offset, |own| own.span.start).ok()?];
        Some(self.syntax.types.iter().find(|own| own.name.text == declaration.item.of.text)?.span.clone())
    }

    /// Whether nothing but the queueing restrictions can be wrong with it.
    pub(crate) fn is_sound(&self) -> bool {
        System::new(&self.syntax, &self.settings).is_sound()
    }

    /// Whether the measures name only what it has. While it has mistakes of its own, they are given the benefit of the doubt.
    pub(crate) fn admit(&self, measures: &Measures) -> Result<(), ReadError> {
        let system = System::new(&self.syntax, &self.settings);
        if system.is_sound() { measures.resolve(&system).map(drop) } else { Ok(()) }
    }

    /// Its network or, failing that, a sketch of its instances.
    pub(crate) fn opened(&self) -> Opened {
        let system = System::new(&self.syntax, &self.settings);
        let translation = if system.is_sound() { translation::translate(&system) } else { Default::default() };
        let (model, spans, remarks) = match translation.network {
            Some(network) => (network.model, network.spans, network.remarks),
            None => {
                let (model, spans) = sketch::draw(&system, &translation.roles);
                (model, spans, Vec::new())
            }
        };
        let faults = problems(&system, [system.faults.clone(), translation.faults].concat(), &model);
        Opened {
            spans,
            remarks,
            faults,
            specification: Some(self.clone()),
            ..Opened::new(model, &self.text, Format::Aemilia)
        }
    }
}

fn problems(system: &System, mut faults: Vec<Fault>, drawing: &Model) -> Vec<Problem> {
    faults.sort_by_key(|fault| (fault.stops == Stops::Nothing, fault.span.start));
    faults.dedup_by_key(|fault| (fault.rule, fault.span.clone()));
    let problem = |Fault { rule, stops, span, message, hint, instances }| {
        let elements: Vec<String> = instances.into_iter().map(|instance| system.name(instance).to_owned()).collect();
        let subjects = elements.iter().filter_map(|name| drawing.find(name)).collect();
        let severity = if stops == Stops::Nothing { Severity::Warning } else { Severity::Error };
        Problem { severity, elements, subjects, ..Problem::in_text(rule, span, message, hint) }
    };
    faults.into_iter().map(problem).collect()
}

impl Measures {
    /// Reads a `.rew` file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ReadError> {
        super::read_with(path.as_ref(), Self::from_text)
    }

    /// Reads the text of one.
    pub fn from_text(text: &str) -> Result<Self, ReadError> {
        Ok(Self { text: text.into(), syntax: parser::measures(text)?.into() })
    }

    fn resolve(&self, system: &System) -> Result<Rewards, ReadError> {
        Rewards::new(system, &self.syntax).map_err(|faults| {
            let errors = faults
                .into_iter()
                .map(|fault| ReadError::new(fault.message).hinting(fault.hint).at(&self.text, fault.span));
            ReadError::several(errors.take(20).collect())
                .unwrap_or_else(|| ReadError::new("The measures cannot be read."))
        })
    }
}
