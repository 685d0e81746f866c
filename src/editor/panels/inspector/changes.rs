//! What the open alternative changes, with a way to take each change back.

use crate::diagram::colour::Ink;
use crate::editor::widgets::{self, Emphasis};
use crate::editor::{Workspace, theme};
use crate::model::{Delta, Id};
use crate::report::changes::describe;
use egui::{Align, Label, Layout, Sense, Ui};

/// Lists the changes to one element, or all of them.
pub fn show(ui: &mut Ui, workspace: &mut Workspace, only: Option<Id>) {
    let project = workspace.document.project();
    let Some((id, alternative)) =
        workspace.document.choice().alternative.and_then(|id| Some((id, project.alternative(id)?)))
    else {
        return;
    };
    let is_listed = |delta: &&Delta| {
        let is_own_drawing = alternative.separate && matches!(delta, Delta::Add(..));
        !delta.is_layout() && !is_own_drawing && (only.is_none() || alternative.subject(project, delta) == only)
    };
    let deltas: Vec<&Delta> = alternative.deltas.iter().filter(is_listed).collect();
    if deltas.is_empty() && only.is_some() {
        return;
    }
    ui.add_space(12.0);
    widgets::section(ui, &format!("Changes from {}", project.design_name(None)));
    if alternative.separate {
        widgets::remark(ui, "It has a drawing of its own, and shares only the parameters.");
    } else if deltas.is_empty() {
        widgets::remark(
            ui,
            "None yet. Edit as usual: only what you change here is kept apart, and the rest follows the base.",
        );
    }
    let (mut reverted, mut chosen) = (None, None);
    for delta in deltas {
        let (words, subject) = (describe(project, alternative, delta), alternative.subject(project, delta));
        let row = |ui: &mut Ui| {
            let revert = widgets::button(ui, "Revert", Emphasis::Quiet);
            widgets::name(&revert, &format!("Revert: {words}"));
            reverted = reverted.take().or_else(|| revert.clicked().then(|| project.reverting(id, delta)));
            let text =
                widgets::text(ui, &words, theme::SECONDARY, if subject.is_some() { Ink::Text } else { Ink::Error });
            let label = ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ui.add(Label::new(text).truncate().sense(Sense::click()))
            });
            chosen = chosen.or(subject.filter(|_| label.inner.clicked()));
        };
        ui.allocate_ui_with_layout([ui.available_width(), 22.0].into(), Layout::right_to_left(Align::Center), row);
    }
    reverted.into_iter().for_each(|edit| workspace.document.apply_to_project(edit));
    chosen.into_iter().for_each(|id| workspace.reveal([id]));
}
