//! The design that a report describes.

use crate::model::{Choice, Model};
use crate::study::{Comparison, Results, SolveError, Variant, declined};

/// The design that a report describes, in one scenario.
pub struct Described {
    pub project: Model,
    pub choice: Choice,
    pub results: Results,
}

impl Described {
    pub fn leader(comparison: &Comparison, wanted: &Variant) -> Result<Self, SolveError> {
        let named = |name: &String| comparison.designs.iter().find(|design| design.name == *name);
        let design = match &wanted.alternative {
            Some(name) => {
                named(name).ok_or_else(|| declined(format!("No design in the comparison is called “{name}”.")))?
            }
            None => comparison.best.iter().chain(&comparison.tied).find_map(named).unwrap_or(&comparison.designs[0]),
        };
        let scenario = Variant { alternative: None, ..wanted.clone() }.choice(&design.project)?.scenario;
        // Of a design that fails, it is the failure that the reader must see.
        let failure =
            design.runs.iter().find(|run| scenario.is_none() && run.results.as_ref().is_ok_and(Results::fails));
        let run = failure.unwrap_or(&design.runs[design.run_in(scenario)]);
        Ok(Self { project: design.project.clone(), choice: run.choice, results: run.results.clone()? })
    }

    /// `Two databases in Peak`.
    pub fn name(&self) -> String {
        let project = &self.project;
        let design = if project.alternatives().next().is_some() {
            project.design_name(self.choice.alternative)
        } else {
            project.name()
        };
        format!("{design}{}", self.choice.scenario.map(|id| format!(" in {}", project.name_of(id))).unwrap_or_default())
    }
}
