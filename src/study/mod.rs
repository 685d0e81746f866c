//! From a model to named results: check, compile, solve.

mod json;
mod results;

pub use results::Results;

use crate::check::{Checker, Problem};
use crate::model::{Element, Model};
use crate::network::{self, Origins};
use crate::solve::{self, Options, Refusal, Remark, Solution, Watch};

/// Why a model has no results.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The checker found errors. The list has its warnings too.
    #[error("The model has mistakes. {}", .0.first().map(ToString::to_string).unwrap_or_default())]
    Mistakes(Vec<Problem>),
    /// The method asked for cannot answer this model.
    #[error("{reason}")]
    #[non_exhaustive]
    Declined {
        /// The name of the element in the way, if it is one element.
        element: Option<String>,
        /// Why, in plain words.
        reason: String,
    },
    /// The observer asked to stop.
    #[error("The solve was cancelled.")]
    Cancelled,
}

/// Follows a long solve and can stop it. Its methods may be called from any thread.
pub trait Observer: Sync {
    /// Whether to give up with [`SolveError::Cancelled`].
    fn is_cancelled(&self) -> bool {
        false
    }

    /// Roughly how far the current engine has come, from 0 to 1.
    fn progress(&self, _fraction: f64) {}

    /// Results of a simulation that is still running. Each has narrower intervals than the last.
    fn interim(&self, _results: Results) {}
}

impl Observer for () {}

/// Checks and solves a model. An overloaded design is a result, not an error.
pub fn solve(model: &Model, options: &Options) -> Result<Results, SolveError> {
    solve_observed(model, options, &())
}

/// Like [`solve`], with progress and a way to cancel.
pub fn solve_observed(model: &Model, options: &Options, observer: &dyn Observer) -> Result<Results, SolveError> {
    solve_checked(model, &Checker::once(model), options, observer)
}

pub(crate) fn solve_checked(
    model: &Model,
    checker: &Checker,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Results, SolveError> {
    if checker.has_errors() {
        return Err(SolveError::Mistakes(checker.problems()));
    }
    let (network, origins) = network::compile(model, checker)
        .map_err(|error| SolveError::Declined { element: None, reason: format!("A value cannot be used: {error}.") })?;
    let name = |solution: Solution| Results::new(model, &network, &origins, solution);
    solve::solve(&network, options, &Relay { observer, name: &name }).map(name).map_err(|refusal| match refusal {
        Refusal::Cancelled => SolveError::Cancelled,
        Refusal::Declined(remarks) => SolveError::Declined {
            element: remarks.iter().rev().find_map(|remark| subject(model, &origins, remark)),
            reason: remarks.iter().map(|remark| sentence(model, &origins, remark)).collect::<Vec<_>>().join(" "),
        },
    })
}

fn subject(model: &Model, origins: &Origins, remark: &Remark) -> Option<String> {
    model.get(origins.of(remark.about?)).map(Element::label)
}

fn sentence(model: &Model, origins: &Origins, remark: &Remark) -> String {
    subject(model, origins, remark).map_or_else(|| remark.text.clone(), |name| format!("{name} {}", remark.text))
}

struct Relay<'a> {
    observer: &'a dyn Observer,
    name: &'a (dyn Fn(Solution) -> Results + Sync),
}

impl Watch for Relay<'_> {
    fn is_cancelled(&self) -> bool {
        self.observer.is_cancelled()
    }

    fn progress(&self, fraction: f64) {
        self.observer.progress(fraction);
    }

    fn interim(&self, solution: Solution) {
        self.observer.interim((self.name)(solution));
    }
}

/// A parameter was set that the model does not have.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("The model has no parameter “{name}”. {hint}")]
pub struct UnknownParameter {
    name: String,
    hint: String,
}

impl Model {
    /// Gives a parameter a new value, such as `"80/s"`. A value that is wrong is the checker's to report.
    pub fn set_parameter(&mut self, name: &str, value: &str) -> Result<(), UnknownParameter> {
        let Some((id, _)) = self.parameters().find(|(_, parameter)| parameter.name == name) else {
            let names: Vec<&str> = self.parameters().map(|(_, parameter)| parameter.name.as_str()).collect();
            let hint = match crate::check::nearest_name(name, names.iter().copied()) {
                Some(near) => format!("Did you mean “{near}”?"),
                None if names.is_empty() => "It has none.".into(),
                None => format!("It has {}.", crate::quantity::print::list(&names)),
            };
            return Err(UnknownParameter { name: name.to_owned(), hint });
        };
        let mut edit = crate::model::Edit::default();
        edit.put(id, crate::model::Parameter { name: name.to_owned(), value: value.into() });
        self.apply(edit);
        Ok(())
    }
}
