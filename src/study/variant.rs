//! One alternative in one scenario, by name.

use super::{SolveError, declined};
use crate::check::unknown;
use crate::model::{Choice, Id, Model};

/// One alternative in one scenario, by name. The default is the base, with the parameters as they stand.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Variant {
    /// The name of an alternative, or of the base.
    pub alternative: Option<String>,
    /// The name of a scenario.
    pub scenario: Option<String>,
}

impl Variant {
    /// Names the alternative and the scenario.
    pub fn new(alternative: Option<&str>, scenario: Option<&str>) -> Self {
        Self { alternative: alternative.map(str::to_owned), scenario: scenario.map(str::to_owned) }
    }

    pub(crate) fn of(model: &Model, choice: Choice) -> Self {
        Self::new(choice.alternative.map(|id| model.name_of(id)), choice.scenario.map(|id| model.name_of(id)))
    }

    pub(crate) fn choice(&self, model: &Model) -> Result<Choice, SolveError> {
        let find = |kind: &str, name: &Option<String>, ids: Vec<Option<Id>>| {
            let Some(name) = name else { return Ok(None) };
            let names: Vec<&str> = ids.iter().map(|id| model.design_name(*id)).collect();
            let refusal =
                || declined(format!("The model has no {kind} “{name}”. {}", unknown(name, &names).unwrap_or_default()));
            names.iter().position(|other| other == name).map(|place| ids[place]).ok_or_else(refusal)
        };
        Ok(Choice {
            alternative: find("alternative", &self.alternative, model.designs().collect())?,
            scenario: find("scenario", &self.scenario, model.scenarios().map(|(id, _)| Some(id)).collect())?,
        })
    }
}
