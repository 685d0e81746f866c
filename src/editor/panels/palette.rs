//! The things to draw: drag one out, or click it and then the canvas.

use crate::diagram::colour::Ink;
use crate::diagram::geometry::point;
use crate::editor::canvas::{Canvas, Item};
use crate::editor::commands::Command;
use crate::editor::widgets::{self, Pen, put_text};
use crate::editor::{Workspace, theme};
use egui::{Align, Frame, Margin, Sense, Ui};

pub fn show(ui: &mut Ui, workspace: &mut Workspace, canvas: &mut Canvas) {
    Frame::new().inner_margin(Margin::symmetric(8, 0)).show(ui, |ui| widgets::section(ui, "Draw"));
    ui.spacing_mut().item_spacing.y = 1.0;
    for item in Item::ALL {
        let row = widgets::sensing_row(
            ui,
            &format!("Draw {}", item.name()),
            canvas.armed() == Some(item),
            Sense::click_and_drag(),
        );
        let rect = row.rect.shrink2([8.0, 0.0].into());
        widgets::put_shapes(ui, &item.symbol(point(rect.left() + 13.0, rect.center().y)));
        put_text(ui, rect.with_min_x(rect.left() + 38.0), Align::Min, item.name(), Pen::plain(theme::BODY, Ink::Text));
        put_text(ui, rect, Align::Max, item.key().name(), Pen::plain(theme::CAPS, Ink::Muted));
        if row.drag_started() {
            canvas.carry(item);
        } else if row.clicked() {
            workspace.commands.push(Command::Draw(item));
        }
        row.on_hover_text(item.purpose());
    }
}
