//! The commands about alternatives, scenarios and requirements.

use super::panels::Tab;
use super::{Editor, Workspace};
use crate::model::{
    Alternative, Choice, Edit, Id, Measure, Model, NodeKind, Parameter, Requirement, Scenario, first_free,
};
use crate::quantity::{Quantity, print};
use rustc_hash::FxHashSet;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ProjectCommand {
    ShowAlternative(Option<Id>),
    ShowScenario(Option<Id>),
    /// It starts out like the design that is shown.
    NewAlternative,
    NewSeparateAlternative,
    RenameAlternative,
    DeleteAlternative,
    NewScenario,
    EditScenario,
    NewRequirement,
}

use ProjectCommand::*;

impl ProjectCommand {
    pub fn label(self) -> &'static str {
        match self {
            ShowAlternative(_) => "Show alternative",
            ShowScenario(_) => "Show scenario",
            NewAlternative => "New alternative",
            NewSeparateAlternative => "New alternative from scratch",
            RenameAlternative => "Rename alternative",
            DeleteAlternative => "Delete alternative",
            NewScenario => "New scenario",
            EditScenario => "Edit scenario",
            NewRequirement => "New requirement",
        }
    }

    pub fn is_possible(self, workspace: &Workspace) -> bool {
        match self {
            DeleteAlternative => workspace.document.choice().alternative.is_some(),
            EditScenario => workspace.document.choice().scenario.is_some(),
            _ => true,
        }
    }
}

/// A limit on the first workload's response time, or on utilization where there is none yet.
fn first_requirement(workspace: &Workspace) -> Requirement {
    let first = workspace.analysis.results().and_then(|results| results.workloads.first());
    match first.and_then(|(name, figures)| Some((name, figures.response_time?.value))) {
        Some((name, time)) if time > 0.0 => {
            let decade = 10_f64.powf(time.log10().floor());
            let limit =
                [2.0, 5.0, 10.0].map(|round| round * decade).into_iter().find(|limit| *limit > time).unwrap_or(time);
            Requirement { of: Some(name.clone()), at_most: Some(print::time(limit).into()), ..Requirement::default() }
        }
        _ => Requirement { measure: Measure::Utilization, at_most: Some("80%".into()), ..Requirement::default() },
    }
}

/// The parameters that set the load, which is what scenarios mostly differ in.
fn loads(model: &Model) -> Vec<Parameter> {
    let quantities = model.nodes().filter_map(|(_, node)| match &node.kind {
        NodeKind::Source(source) => source.rate.as_ref(),
        NodeKind::Users(users) => Some(&users.count),
        _ => None,
    });
    let used: FxHashSet<&str> = quantities.flat_map(Quantity::names).collect();
    model.parameters().map(|(_, parameter)| parameter).filter(|own| used.contains(&*own.name)).cloned().collect()
}

impl Editor {
    pub(super) fn execute_on_project(&mut self, command: ProjectCommand) {
        if !matches!(command, ShowScenario(_)) {
            self.compare.close();
        }
        let workspace = &mut self.workspace;
        let (project, choice) = (workspace.document.project(), workspace.document.choice());
        match command {
            ShowAlternative(alternative) => self.show_alternative(alternative),
            ShowScenario(scenario) => {
                workspace.selection.retain(|id| project.scenario(*id).is_none());
                workspace.document.choose(Choice { scenario, ..choice });
            }
            NewAlternative => {
                let like = choice.alternative.and_then(|id| project.alternative(id)).cloned().unwrap_or_default();
                self.add_alternative(Alternative { name: "Alternative".into(), notes: String::new(), ..like });
            }
            NewSeparateAlternative => self.add_alternative(Alternative {
                name: "Alternative".into(),
                separate: true,
                ..Alternative::default()
            }),
            RenameAlternative => {
                workspace.selection.clear();
                self.panels.wants_name = true;
            }
            DeleteAlternative => {
                workspace.document.apply_to_project(project.removing(&choice.alternative.into_iter().collect()))
            }
            NewScenario => {
                let scenario = Scenario {
                    name: first_free("Scenario", |name| project.scenario_names().contains(&name)),
                    weight: None,
                    values: loads(workspace.model()),
                };
                let id = workspace.document.add_to_project(scenario);
                workspace.document.choose(Choice { scenario: Some(id), ..choice });
                workspace.select([id]);
                self.panels.wants_name = true;
            }
            EditScenario => workspace.select(choice.scenario),
            NewRequirement => {
                // It is worded in the names of what is shown, which recording turns into the base's.
                let mut edit = Edit::default();
                edit.add(workspace.model(), first_requirement(workspace));
                workspace.document.apply(edit);
                workspace.select(workspace.model().requirements().map(|(id, _)| id).last());
                self.panels.tab = Tab::Requirements;
            }
        }
    }

    fn show_alternative(&mut self, alternative: Option<Id>) {
        let Workspace { document, selection, .. } = &mut self.workspace;
        let is_separate = |alternative: Option<Id>| {
            alternative.and_then(|id| document.project().alternative(id)).is_some_and(|own| own.separate)
        };
        if alternative != document.choice().alternative
            && (is_separate(alternative) || is_separate(document.choice().alternative))
        {
            self.canvas.fit();
        }
        self.canvas.keep_fitted();
        selection.clear();
        document.choose(Choice { alternative, ..document.choice() });
    }

    fn add_alternative(&mut self, alternative: Alternative) {
        let document = &mut self.workspace.document;
        let name = document.project().free_alternative_name(&alternative.name);
        let id = document.add_to_project(Alternative { name, ..alternative });
        self.show_alternative(Some(id));
        self.panels.wants_name = true;
    }

    /// Adds a copy of another file's base design.
    pub(super) fn adopt(&mut self, mut design: Model, file_name: &str) {
        design.complete_layout();
        let name = if design.name().is_empty() { file_name } else { design.name() };
        self.compare.close();
        self.add_alternative(Alternative::copy_of(&design, self.workspace.document.project(), name.to_owned()));
    }
}
