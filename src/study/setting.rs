//! Gives a parameter one value everywhere, as `--set` does.

use crate::check::unknown;
use crate::model::{Delta, Edit, Element, Model, Parameter, Setting, Target};

/// A parameter was set that the model does not have, or a constant to something that is no value.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{message}")]
pub struct UnknownParameter {
    message: String,
}

impl UnknownParameter {
    pub(crate) fn new(name: &str, hint: String) -> Self {
        Self { message: format!("The model has no parameter “{name}”. {hint}") }
    }

    pub(crate) fn unreadable(name: &str, value: &str, error: &crate::quantity::ValueError) -> Self {
        Self { message: format!("“{name}” cannot be set to “{value}”: {error}.") }
    }
}

impl Model {
    /// Gives a parameter a new value, such as `"80/s"`, in every alternative and scenario. A value that is wrong is the
    /// checker's to report.
    pub fn set_parameter(&mut self, name: &str, value: &str) -> Result<(), UnknownParameter> {
        if let Some(hint) = unknown(name, &self.parameter_names()) {
            return Err(UnknownParameter::new(name, hint));
        }
        let set = |element: &mut Element| match element {
            Element::Parameter(Parameter { name: own, value: old }) if own == name => *old = value.into(),
            _ => {}
        };
        let is_override =
            |delta: &Delta| matches!(delta, Delta::Set(Target::Parameter(own), Setting::Value(_)) if own == name);
        let mut edit = Edit::default();
        for (id, _) in self.elements().filter(|(_, element)| !element.is_drawn()) {
            edit.alter(self, id, |element| match element {
                Element::Alternative(alternative) => {
                    alternative.deltas.retain(|delta| !is_override(delta));
                    alternative.rewrite(self, set);
                }
                Element::Scenario(_) => element.forget(name),
                _ => set(element),
            });
        }
        self.apply(edit);
        Ok(())
    }
}
