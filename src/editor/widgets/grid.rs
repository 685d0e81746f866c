//! A table of words and figures whose columns are as wide as their contents.

use super::{put_text, row, width};
use crate::diagram::colour::Ink;
use crate::editor::theme;
use crate::report::grid::{Grid, Tone};
use egui::{Align, Rect, ScrollArea, Sense, Ui, vec2};

const GAP: f32 = 18.0;
const WIDEST: f32 = 460.0;

/// Returns the row that was clicked.
pub fn grid(ui: &mut Ui, salt: &str, grid: &Grid, is_selected: &dyn Fn(usize) -> bool) -> Option<usize> {
    let size = theme::BODY - 0.5;
    let column_width = |column: usize| {
        let cells = grid.rows.iter().map(|row| width(ui, &row[column].text, size, row[column].tone == Tone::Strong));
        cells.fold(width(ui, &grid.headings[column].title, theme::SMALL, true), f32::max).min(WIDEST) + 1.0
    };
    let widths: Vec<f32> = (0..grid.headings.len()).map(column_width).collect();
    let (needed, count) = (widths.iter().sum::<f32>() + 16.0, widths.len() as f32);
    let gap = ((ui.available_width() - 12.0 - needed) / count).clamp(GAP, 2.5 * GAP);
    let put_row = |ui: &Ui, rect: Rect, cell: &dyn Fn(usize) -> (String, f32, bool, Ink)| {
        let mut left = rect.left() + 8.0;
        for (column, (heading, width)) in grid.headings.iter().zip(&widths).enumerate() {
            let (text, size, bold, ink) = cell(column);
            put_text(
                ui,
                rect.with_min_x(left).with_max_x(left + width),
                if heading.is_figures { Align::Max } else { Align::Min },
                &text,
                size,
                bold,
                ink,
            );
            left += width + gap;
        }
    };
    let contents = |ui: &mut Ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        let (header, _) = ui.allocate_exact_size(
            vec2((needed + gap * (count - 1.0)).max(ui.available_width()), theme::ROW),
            Sense::hover(),
        );
        put_row(ui, header, &|column| (grid.headings[column].title.clone(), theme::SMALL, true, Ink::Muted));
        let clicked = grid.rows.iter().enumerate().filter(|(place, cells)| {
            let label: Vec<&str> =
                cells.iter().map(|cell| cell.text.as_str()).filter(|text| !text.is_empty()).collect();
            let response = row(ui, &label.join(", "), is_selected(*place));
            put_row(ui, response.rect, &|column| {
                (cells[column].text.clone(), size, cells[column].tone == Tone::Strong, cells[column].tone.ink())
            });
            response.clicked()
        });
        clicked.last().map(|(place, _)| place)
    };
    ScrollArea::both().id_salt(salt).auto_shrink(false).show(ui, contents).inner
}
