//! A table of words and figures whose columns are as wide as their contents.

use super::{Pen, put_text, row, width};
use crate::diagram::colour::Ink;
use crate::editor::theme;
use crate::report::grid::{Grid, Heading, Tone};
use egui::{Align, Rangef, Rect, ScrollArea, Sense, Ui, vec2};

const GAP: f32 = 18.0;
const INSET: f32 = 8.0;
const WIDEST: f32 = 460.0;

/// What the figure in a row means, by the title of its column.
type Meanings<'a> = &'a dyn Fn(usize, &str) -> Option<&'static str>;

pub struct GridView<'a> {
    salt: &'a str,
    grid: &'a Grid,
    is_selected: &'a dyn Fn(usize) -> bool,
    meanings: Meanings<'a>,
}

impl<'a> GridView<'a> {
    pub fn new(salt: &'a str, grid: &'a Grid) -> Self {
        Self { salt, grid, is_selected: &|_| false, meanings: &|_, _| None }
    }

    pub fn selecting(self, is_selected: &'a dyn Fn(usize) -> bool) -> Self {
        Self { is_selected, ..self }
    }

    pub fn explaining(self, meanings: Meanings<'a>) -> Self {
        Self { meanings, ..self }
    }

    /// Where each column lies, from the left end of a row.
    fn columns(&self, ui: &Ui) -> Vec<Rangef> {
        let column_width = |(column, heading): (usize, &Heading)| {
            let cells = self.grid.rows.iter().map(|row| &row[column]);
            let widths = cells.map(|cell| width(ui, &cell.text, theme::SECONDARY, cell.tone == Tone::Strong));
            widths.fold(width(ui, &heading.title, theme::SMALL, true), f32::max).min(WIDEST) + 1.0
        };
        let widths: Vec<f32> = self.grid.headings.iter().enumerate().map(column_width).collect();
        let spare = ui.available_width() - 12.0 - widths.iter().sum::<f32>() - 2.0 * INSET;
        let (gap, mut left) = ((spare / widths.len() as f32).clamp(GAP, 2.5 * GAP), INSET);
        let column = |width: f32| {
            let column = Rangef::new(left, left + width);
            left = column.max + gap;
            column
        };
        widths.into_iter().map(column).collect()
    }

    /// Returns the row that was clicked.
    pub fn show(self, ui: &mut Ui) -> Option<usize> {
        let columns = self.columns(ui);
        let contents = |ui: &mut Ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            let needed = columns.last().map_or(0.0, |last| last.max + INSET);
            let (header, _) =
                ui.allocate_exact_size(vec2(needed.max(ui.available_width()), theme::ROW), Sense::hover());
            for (heading, column) in self.grid.headings.iter().zip(&columns) {
                put_text(
                    ui,
                    within(header, *column),
                    align(heading),
                    &heading.title,
                    Pen::bold(theme::SMALL, Ink::Muted),
                );
            }
            (0..self.grid.rows.len()).filter(|place| self.row(ui, *place, &columns)).fold(None, |_, place| Some(place))
        };
        ScrollArea::both().id_salt(self.salt).auto_shrink(false).show(ui, contents).inner
    }

    /// Returns whether it was clicked.
    fn row(&self, ui: &mut Ui, place: usize, columns: &[Rangef]) -> bool {
        let cells = &self.grid.rows[place];
        let label: Vec<&str> = cells.iter().map(|cell| cell.text.as_str()).filter(|text| !text.is_empty()).collect();
        let response = row(ui, &label.join(", "), (self.is_selected)(place));
        for ((cell, heading), column) in cells.iter().zip(&self.grid.headings).zip(columns) {
            let rect = within(response.rect, *column);
            put_text(
                ui,
                rect,
                align(heading),
                &cell.text,
                Pen::plain(theme::SECONDARY, cell.tone.ink()).bold_if(cell.tone == Tone::Strong),
            );
            let is_pointed_at = !cell.text.is_empty() && response.hover_pos().is_some_and(|at| rect.contains(at));
            if is_pointed_at && let Some(meaning) = (self.meanings)(place, &heading.title) {
                response.clone().on_hover_text_at_pointer(format!("{}: {}\n{meaning}", heading.title, cell.text));
            }
        }
        response.clicked()
    }
}

fn within(row: Rect, column: Rangef) -> Rect {
    row.with_min_x(row.left() + column.min).with_max_x(row.left() + column.max)
}

fn align(heading: &Heading) -> Align {
    if heading.is_figures { Align::Max } else { Align::Min }
}
