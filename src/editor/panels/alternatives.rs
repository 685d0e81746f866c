//! The tabs of the alternatives, and the choice of scenario.

use super::menu;
use crate::diagram::colour::Ink;
use crate::editor::commands::Command::{self, Project};
use crate::editor::project::ProjectCommand::*;
use crate::editor::theme::{self, colour};
use crate::editor::widgets::{self, Pen, put_text};
use crate::editor::{Editor, Workspace};
use crate::model::Id;
use egui::{Align, ComboBox, Response, ScrollArea, Sense, Ui, WidgetInfo, WidgetType, vec2};

pub const MENU: &[&[Command]] = &[
    &[Project(NewAlternative), Project(NewSeparateAlternative), Command::AddFile],
    &[Project(RenameAlternative), Project(DeleteAlternative)],
];

pub fn tabs(ui: &mut Ui, editor: &mut Editor) {
    let (title, _) = ui.allocate_exact_size(vec2(theme::PALETTE_WIDTH - 20.0, theme::TOOL_HEIGHT), Sense::hover());
    put_text(ui, title, Align::Min, "Alternatives", Pen::plain(theme::BODY, Ink::Muted));
    let document = &editor.workspace.document;
    let has_error = |design: Option<Id>| {
        document.problems().iter().any(|problem| {
            problem.rule == crate::check::Rule::StaleChange && problem.subjects.first().copied() == design
        })
    };
    let designs: Vec<_> = document
        .project()
        .designs()
        .map(|design| (design, document.project().design_name(design).to_owned(), has_error(design)))
        .collect();
    let shown = (!editor.compare.is_open()).then_some(document.choice().alternative);
    ui.style_mut().always_scroll_the_only_direction = true;
    ScrollArea::horizontal().id_salt("alternatives").show(ui, |ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        for (design, name, has_error) in designs {
            let response = tab(ui, &name, &name, shown == Some(design), has_error);
            let commands = &mut editor.workspace.commands;
            commands.extend(
                (response.clicked() || response.secondary_clicked()).then_some(Project(ShowAlternative(design))),
            );
            commands.extend(response.double_clicked().then_some(Project(RenameAlternative)));
            response.context_menu(|ui| menu::show(ui, menu::alternatives(), editor));
        }
        let add =
            tab(ui, "+", "New alternative", false, false).on_hover_text("Try a change without losing this design");
        editor.workspace.commands.extend(add.clicked().then_some(Project(NewAlternative)));
    });
}

fn tab(ui: &mut Ui, text: &str, label: &str, is_open: bool, has_error: bool) -> Response {
    let (rect, response) = ui.allocate_exact_size(
        vec2(widgets::width(ui, text, theme::BODY, true).min(220.0) + 26.0, theme::TOOL_HEIGHT),
        Sense::click(),
    );
    response.widget_info(|| WidgetInfo::selected(WidgetType::Button, true, is_open, label));
    if is_open || response.hovered() || response.has_focus() {
        ui.painter().rect_filled(rect, theme::RADIUS, colour(ui, if is_open { Ink::AccentWash } else { Ink::Shade }));
    }
    let ink = match () {
        () if has_error => Ink::Error,
        () if is_open => Ink::Accent,
        () => Ink::Muted,
    };
    put_text(ui, rect.shrink2(vec2(10.0, 0.0)), Align::Center, text, Pen::plain(theme::BODY, ink).bold_if(is_open));
    response
}

/// In a layout that runs from right to left.
pub fn scenarios(ui: &mut Ui, workspace: &mut Workspace) {
    let (project, chosen) = (workspace.document.project(), workspace.document.choice().scenario);
    ui.spacing_mut().interact_size.y = theme::TOOL_HEIGHT;
    let combo = ComboBox::from_id_salt("scenario")
        .selected_text(chosen.map_or("None", |id| project.name_of(id)))
        .width(130.0)
        .truncate();
    let list = ui.allocate_ui(vec2(130.0, theme::TOOL_HEIGHT), |ui| {
        combo.icon(|ui, rect, _, _| widgets::chevron(ui, rect.center(), 1.0)).show_ui(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            ui.set_min_width(200.0);
            let scenarios = project.scenarios().map(|(id, scenario)| (Some(id), scenario.name.as_str()));
            let entries = std::iter::once((None, "None"))
                .chain(scenarios)
                .map(|(id, name)| (ShowScenario(id), name, id == chosen, Ink::Text));
            let actions = [EditScenario, NewScenario].into_iter().filter(|command| command.is_possible(workspace));
            let clicked = entries.chain(actions.map(|command| (command, command.label(), false, Ink::Accent))).filter(
                |(_, name, is_chosen, ink)| {
                    let row = widgets::row(ui, name, *is_chosen);
                    put_text(ui, row.rect.shrink2(vec2(8.0, 0.0)), Align::Min, name, Pen::plain(theme::BODY, *ink));
                    row.clicked()
                },
            );
            clicked.map(|(command, ..)| Project(command)).collect::<Vec<_>>()
        })
    });
    widgets::name(&list.inner.response, "Scenario");
    ui.label(widgets::text(ui, "Scenario", theme::BODY, Ink::Muted));
    workspace.commands.extend(list.inner.inner.into_iter().flatten());
}
