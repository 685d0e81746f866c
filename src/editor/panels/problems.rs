//! The checker's problems, each with its hint and its fix.

use super::nothing;
use crate::check::Problem;
use crate::diagram::colour::Ink;
use crate::diagram::geometry::point;
use crate::diagram::shape::badge;
use crate::editor::Workspace;
use crate::editor::theme::{self, colour};
use crate::editor::widgets::{self, Pen, put_text};
use egui::{Align, Button, Layout, ScrollArea, Sense, Ui, UiBuilder, WidgetInfo, WidgetType, vec2};
use std::ops::Range;

const HEIGHT: f32 = 46.0;

/// Returns the place in the source of a problem that was clicked, if it has one.
pub fn show(ui: &mut Ui, workspace: &mut Workspace) -> Option<Range<usize>> {
    let count = workspace.document.problems().len();
    if count == 0 {
        nothing(ui, "No problems.");
        return None;
    }
    ui.spacing_mut().item_spacing.y = 0.0;
    let rows =
        ScrollArea::vertical().id_salt("problems").auto_shrink(false).show_rows(ui, HEIGHT, count, |ui, visible| {
            let problems = workspace.document.problems()[visible].to_vec();
            problems.into_iter().filter(|problem| row(ui, workspace, problem)).last()?.span
        });
    rows.inner
}

/// Returns whether it was clicked.
fn row(ui: &mut Ui, workspace: &mut Workspace, problem: &Problem) -> bool {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), HEIGHT), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(WidgetType::Button, true, &problem.message));
    let selected = problem.subjects.first().is_some_and(|id| workspace.selection.contains(id));
    if selected || response.hovered() {
        ui.painter().rect_filled(rect, theme::RADIUS, colour(ui, if selected { Ink::AccentWash } else { Ink::Shade }));
    }
    widgets::put_shapes(ui, &badge(point(rect.left() + 18.0, rect.center().y), problem.severity));
    let mut words = rect.shrink2(vec2(12.0, 5.0)).with_min_x(rect.left() + 38.0);
    if let Some(fix) = &problem.fix {
        let room = words.with_min_x(words.right() - 260.0);
        let button = ui
            .new_child(UiBuilder::new().max_rect(room).layout(Layout::right_to_left(Align::Center)))
            .add(Button::new(&fix.label).truncate());
        words.max.x = button.rect.left() - 12.0;
        if button.clicked() {
            workspace.document.fix(fix);
        }
    }
    let (message, hint) = words.split_top_bottom_at_fraction(0.52);
    put_text(ui, message, Align::Min, &problem.message, Pen::plain(theme::BODY, Ink::Text));
    put_text(ui, hint, Align::Min, &problem.hint, Pen::plain(theme::SMALL, Ink::Muted));
    let is_clicked = response
        .on_hover_text(format!("{}\n{}\nRule: {}", problem.message, problem.hint, problem.rule.name()))
        .clicked();
    if is_clicked {
        workspace.reveal(problem.subjects.first().copied());
    }
    is_clicked
}
