//! The bar at the top, with the menus and Solve, and the status line.

use super::menu;
use crate::diagram::colour::Ink;
use crate::editor::analysis::Status;
use crate::editor::commands::Command;
use crate::editor::widgets::{self, Emphasis, put_text};
use crate::editor::{Editor, theme};
use crate::report::verdict::provenance;
use egui::{Align, Button, Layout, Rect, Stroke, Ui, UiBuilder, vec2};

pub fn top(ui: &mut Ui, editor: &mut Editor) {
    let bar = ui.max_rect();
    let title = Rect::from_center_size(bar.center(), vec2((bar.width() - 760.0).max(120.0), bar.height()));
    put_text(ui, title, Align::Center, &editor.workspace.document.title(), theme::BODY, false, Ink::Muted);
    ui.scope_builder(UiBuilder::new().max_rect(bar.shrink2(vec2(0.0, 11.0))), |ui| menu::bar(ui, editor));
    ui.scope_builder(UiBuilder::new().max_rect(bar.shrink(8.0)).layout(Layout::right_to_left(Align::Center)), |ui| {
        let workspace = &mut editor.workspace;
        let solve = Button::new(widgets::strong(ui, "▶  Solve", theme::BODY, Ink::Inverse))
            .fill(theme::colour(ui, Ink::Accent))
            .stroke(Stroke::NONE);
        let keys = Command::Solve.shortcut().map(|keys| ui.ctx().format_shortcut(&keys)).unwrap_or_default();
        let solve =
            ui.add_sized([96.0, 30.0], solve).on_hover_text(format!("Work out the best answer there is ({keys})"));
        widgets::name(&solve, "Solve");
        if solve.clicked() {
            workspace.commands.push(Command::Solve);
        }
        if let Status::Running { progress, .. } = workspace.analysis.status() {
            let progress = *progress as f32;
            if widgets::button(ui, "Cancel", Emphasis::Plain).clicked() {
                workspace.commands.push(Command::CancelSolve);
            }
            let (track, response) = ui.allocate_exact_size(vec2(140.0, 6.0), egui::Sense::hover());
            response.widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::ProgressIndicator, true, "Solving"));
            ui.painter().rect_filled(track, 3, theme::colour(ui, Ink::Shade));
            ui.painter().rect_filled(
                track.with_max_x(track.left() + (track.width() * progress).max(6.0)),
                3,
                theme::colour(ui, Ink::Accent),
            );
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
        _ => "not solved",
    };
    let source = analysis.results().map(|results| provenance(results) + " · ").unwrap_or_default();
    let summary = format!("{source}{state} · {:.0}%", editor.canvas.zoom() * 100.0);
    let bar = ui.max_rect();
    let used = put_text(ui, bar, Align::Max, &summary, theme::SMALL, false, Ink::Muted);
    ui.interact(used, "status".into(), egui::Sense::hover())
        .widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Label, true, &summary));
    put_text(ui, bar.with_max_x(used.left() - 24.0), Align::Min, editor.canvas.hint(), theme::SMALL, false, Ink::Muted);
}
