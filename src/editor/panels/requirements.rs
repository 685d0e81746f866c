//! The requirements with their findings. Selecting one opens it in the inspector.

use crate::editor::commands::Command;
use crate::editor::project::ProjectCommand;
use crate::editor::widgets::{self, Emphasis, GridView};
use crate::editor::{Workspace, meanings};
use crate::model::Id;
use crate::report::grid::{self, Cell, Tone};
use egui::Ui;

pub fn show(ui: &mut Ui, workspace: &mut Workspace) {
    let results = workspace.analysis.results().filter(|_| !workspace.analysis.is_stale());
    let judgements = results.map_or(&[][..], |results| &results.requirements);
    let mut table = grid::requirements(judgements);
    let mut ids: Vec<Id> = judgements.iter().map(|judgement| judgement.id).collect();
    let scenario = workspace.document.choice().scenario.map(|id| workspace.model().name_of(id));
    for (id, requirement) in
        workspace.model().requirements().filter(|(id, _)| judgements.iter().all(|judgement| judgement.id != *id))
    {
        let state = match requirement.scenario.as_deref() {
            own @ Some(_) if own != scenario => "For another scenario",
            _ if workspace.analysis.is_running() => "Judging…",
            _ => "Not judged",
        };
        table.rows.push(vec![
            Cell::words(requirement.label()),
            Cell::words(state).toned(Tone::Muted),
            Cell::default(),
            Cell::default(),
        ]);
        ids.push(id);
    }
    let mut rows: Vec<(Id, Vec<Cell>)> = ids.into_iter().zip(std::mem::take(&mut table.rows)).collect();
    rows.sort_by_key(|(id, _)| *id);
    let ids: Vec<Id>;
    (ids, table.rows) = rows.into_iter().unzip();

    ui.horizontal(|ui| {
        ui.add_space(8.0);
        if widgets::button(ui, "+ Add requirement", Emphasis::Quiet).clicked() {
            workspace.commands.push(Command::Project(ProjectCommand::NewRequirement));
        }
    });
    if ids.is_empty() {
        return super::nothing(ui, "A requirement is a limit on any result, such as a response time.");
    }
    let meaning = |row: usize, title: &str| {
        let judgement = judgements.iter().find(|judgement| judgement.id == ids[row] && title == "Figure")?;
        Some(meanings::of_measure(judgement.measure))
    };
    let clicked = GridView::new("requirements", &table.without_empty_columns())
        .selecting(&|row| workspace.selection.contains(&ids[row]))
        .explaining(&meaning)
        .show(ui);
    if let Some(row) = clicked {
        workspace.select([ids[row]]);
    }
}
