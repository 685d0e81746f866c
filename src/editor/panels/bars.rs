//! The menu bar, the bar with the alternatives and Solve, and the status line.

use super::{alternatives, menu};
use crate::diagram::colour::Ink;
use crate::editor::analysis::Status;
use crate::editor::commands::Command;
use crate::editor::widgets::{self, Emphasis, Pen, put_text};
use crate::editor::{Editor, theme};
use crate::report::verdict::provenance;
use egui::{Align, Button, Layout, Rect, Stroke, Ui, UiBuilder, vec2};

pub fn top(ui: &mut Ui, editor: &mut Editor) {
    let bar = ui.max_rect();
    let title = Rect::from_center_size(bar.center(), vec2((bar.width() - 760.0).max(120.0), bar.height()));
    put_text(ui, title, Align::Center, &editor.workspace.document.title(), Pen::plain(theme::BODY, Ink::Muted));
    ui.scope_builder(UiBuilder::new().max_rect(bar.shrink2(vec2(0.0, 5.0))), |ui| menu::bar(ui, editor));
}

pub fn tools(ui: &mut Ui, editor: &mut Editor) {
    let bar = ui.max_rect().shrink2(vec2(0.0, 7.0));
    let (is_comparing, shows_source) = (editor.compare.is_open(), editor.panels.source.is_open);
    let (can_export, exporting) = (editor.can(Command::Export), editor.export.progress);
    let buttons = ui.scope_builder(UiBuilder::new().max_rect(bar).layout(Layout::right_to_left(Align::Center)), |ui| {
        let workspace = &mut editor.workspace;
        let solve = Button::new(widgets::strong(ui, "▶  Solve", theme::BODY, Ink::Inverse))
            .fill(theme::colour(ui, Ink::Accent))
            .stroke(Stroke::NONE);
        let keys = Command::Solve.shortcut().map(|keys| ui.ctx().format_shortcut(&keys)).unwrap_or_default();
        let solve = ui
            .add_sized([96.0, theme::TOOL_HEIGHT], solve)
            .on_hover_text(format!("Work out the best answer there is ({keys})"));
        widgets::name(&solve, "Solve");
        if solve.clicked() {
            workspace.commands.push(Command::Solve);
        }
        let report = ui.add_enabled_ui(can_export, |ui| widgets::toggle(ui, "Report", false)).inner;
        workspace
            .commands
            .extend(report.on_hover_text("Export a report or a picture").clicked().then_some(Command::Export));
        let compare = ui
            .add_enabled_ui(!workspace.document.is_sketch(), |ui| widgets::toggle(ui, "Compare", is_comparing))
            .inner
            .on_hover_text("All alternatives in all scenarios, side by side");
        workspace.commands.extend(compare.clicked().then_some(Command::Compare));
        let source =
            widgets::toggle(ui, "Text", shows_source).on_hover_text("The design as Æmilia or RON, beside the canvas");
        workspace.commands.extend(source.clicked().then_some(Command::ShowSource));
        if !workspace.document.is_sketch() {
            alternatives::scenarios(ui, workspace);
        }
        let solving =
            if let Status::Running { progress, .. } = workspace.analysis.status() { Some(*progress) } else { None };
        if let Some(progress) = exporting.or(solving) {
            if widgets::button(ui, "Cancel", Emphasis::Plain).clicked() {
                workspace.commands.push(Command::CancelSolve);
            }
            widgets::progress(ui, "Solving", progress);
        }
    });
    let room = bar.with_max_x(buttons.response.rect.left() - 12.0);
    ui.scope_builder(UiBuilder::new().max_rect(room).layout(Layout::left_to_right(Align::Center)), |ui| {
        if !editor.workspace.document.is_sketch() {
            alternatives::tabs(ui, editor);
        }
    });
}

pub fn status(ui: &mut Ui, editor: &Editor) {
    let analysis = &editor.workspace.analysis;
    let state = match analysis.status() {
        Status::Running { .. } => "solving…",
        Status::Solved => "up to date",
        Status::Cancelled if analysis.results().is_some() && !analysis.is_stale() => "stopped early",
        _ if analysis.results().is_some() => "out of date",
        _ if editor.workspace.document.is_sketch() => "specification",
        _ => "not solved",
    };
    let source = analysis.results().map(|results| provenance(results) + " · ").unwrap_or_default();
    let (summary, hint) = match editor.compare.is_open() {
        true => (
            editor.compare.summary(),
            &*format!(
                "Drag or scroll to pan all · {}+scroll to zoom · Double-click a design to edit it",
                theme::COMMAND_KEY
            ),
        ),
        false => (format!("{source}{state} · {:.0}%", editor.canvas.zoom() * 100.0), editor.canvas.hint()),
    };
    let hint = if editor.export.progress.is_some() {
        "Exporting…"
    } else {
        editor.workspace.notice.as_deref().unwrap_or(hint)
    };
    let bar = ui.max_rect();
    let used = put_text(ui, bar, Align::Max, &summary, Pen::plain(theme::SMALL, Ink::Muted));
    ui.interact(used, "status".into(), egui::Sense::hover())
        .widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Label, true, &summary));
    put_text(ui, bar.with_max_x(used.left() - 24.0), Align::Min, hint, Pen::plain(theme::SMALL, Ink::Muted));
}
