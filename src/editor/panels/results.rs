//! A sortable table of results. Selecting a row selects on the canvas, and back.

use crate::diagram::colour::{Heat, Ink};
use crate::editor::widgets::{self, Pen, put_text};
use crate::editor::{Workspace, theme};
use crate::model::{Id, Model};
use crate::report::table::{Column, Row, Table};
use crate::study::Results;
use egui::{Align, Rect, ScrollArea, Sense, Ui, WidgetInfo, WidgetType, vec2};

const WIDEST_COLUMN: f32 = 150.0;
const NARROWEST_NAME: f32 = 150.0;

#[derive(Clone, Copy, PartialEq)]
struct Order {
    /// By name if absent.
    column: Option<Column>,
    descending: bool,
}

#[derive(Default)]
pub struct Sheet {
    order: Option<Order>,
    table: Option<Table>,
    /// Which of the results that have come in the table shows.
    arrival: u64,
}

/// The name takes the room that the figures leave.
fn cell(row: Rect, columns: usize, column: Option<usize>) -> Rect {
    let row = row.shrink2(vec2(8.0, 0.0));
    let width = ((row.width() - NARROWEST_NAME) / columns as f32).min(WIDEST_COLUMN);
    let first = (row.right() - width * columns as f32).min(row.left() + 280.0);
    match column {
        None => row.with_max_x(first),
        Some(column) => {
            row.with_min_x(first + width * column as f32 + 10.0).with_max_x(first + width * (column + 1) as f32)
        }
    }
}

/// Where the errors of simulated figures stand.
#[derive(Clone, Copy, PartialEq)]
enum Errors {
    None,
    Beside,
    /// The columns are too narrow for them.
    InTooltip,
}

fn show_row(ui: &mut Ui, workspace: &mut Workspace, columns: &[Column], row: &Row, errors: Errors) {
    let ink = if workspace.analysis.is_stale() { Ink::Heat(Heat::Stale) } else { Ink::Text };
    let size = if errors == Errors::None { theme::BODY } else { theme::SMALL };
    let ids: Vec<Id> = row.names.iter().filter_map(|name| workspace.model().find(name)).collect();
    let texts: Vec<String> =
        row.cells.iter().zip(columns).map(|(figure, column)| column.unit.figure(*figure)).collect();
    let is_selected = ids.iter().any(|id| workspace.selection.contains(id));
    let response = widgets::row(ui, &format!("{}: {}", row.label, texts.join(", ")), is_selected);
    put_text(ui, cell(response.rect, columns.len(), None), Align::Min, &row.label, Pen::plain(theme::BODY, ink));
    for (place, (text, Column { title, meaning, .. })) in texts.iter().zip(columns).enumerate() {
        let rect = cell(response.rect, columns.len(), Some(place));
        let short = text.split_once(" ±").filter(|_| errors == Errors::InTooltip).map(|(value, _)| format!("≈{value}"));
        put_text(ui, rect, Align::Max, short.as_ref().unwrap_or(text), Pen::plain(size, ink));
        if response.hover_pos().is_some_and(|at| rect.contains(at)) {
            response.clone().on_hover_text_at_pointer(format!("{title}: {text}\n{meaning}"));
        }
    }
    if response.clicked() {
        workspace.reveal(ids.last().copied());
    }
}

impl Sheet {
    pub fn show(&mut self, ui: &mut Ui, workspace: &mut Workspace, make: fn(&Model, &Results) -> Table) {
        let is_same = std::mem::replace(&mut self.arrival, workspace.analysis.arrivals()) == self.arrival;
        let kept = self.table.take().filter(|_| is_same);
        let results = workspace.analysis.results();
        let table = results.map(|results| kept.unwrap_or_else(|| self.sorted(make(workspace.model(), results))));
        let Some(table) = table.filter(|table| !table.rows.is_empty()) else {
            let failed = results.is_some_and(|results| !results.stable);
            return super::nothing(
                ui,
                if failed {
                    "A design that fails has no averages."
                } else {
                    "Results appear here once the design is solved."
                },
            );
        };
        ui.spacing_mut().item_spacing.y = 0.0;
        let reordered = self.header(ui, &table);
        let has_errors = table.rows.iter().flat_map(|row| &row.cells).flatten().any(|figure| figure.error.is_some());
        let errors = match has_errors {
            false => Errors::None,
            true if cell(ui.max_rect(), table.columns.len(), Some(0)).width() < 88.0 => Errors::InTooltip,
            true => Errors::Beside,
        };
        let rows = ScrollArea::vertical().id_salt(table.subject).auto_shrink(false);
        rows.show_rows(ui, theme::ROW, table.rows.len(), |ui, visible| {
            table.rows[visible].iter().for_each(|row| show_row(ui, workspace, &table.columns, row, errors));
        });
        self.table = Some(if reordered { self.sorted(table) } else { table });
    }

    fn sorted(&self, mut table: Table) -> Table {
        match self.order.map(|order| (order, table.columns.iter().position(|column| Some(*column) == order.column))) {
            Some((order, place)) if place.is_some() == order.column.is_some() => table.sort(place, order.descending),
            _ => table.sort((!table.columns.is_empty()).then_some(0), true),
        }
        table
    }

    /// Returns whether the order was changed.
    fn header(&mut self, ui: &mut Ui, table: &Table) -> bool {
        let (bar, _) = ui.allocate_exact_size(vec2(ui.available_width(), theme::ROW), Sense::hover());
        let valid = self.order.filter(|order| order.column.is_none_or(|column| table.columns.contains(&column)));
        let current = valid.unwrap_or(Order { column: table.columns.first().copied(), descending: true });
        let mut reordered = false;
        for place in std::iter::once(None).chain((0..table.columns.len()).map(Some)) {
            let column = place.map(|place| table.columns[place]);
            let (rect, title) =
                (cell(bar, table.columns.len(), place), column.map_or(table.subject, |column| column.title));
            let response = ui.interact(rect, ui.id().with(title), Sense::click());
            response.widget_info(|| WidgetInfo::labeled(WidgetType::Button, true, format!("Sort by {title}")));
            let arrow = match current.descending {
                _ if current.column != column => "",
                true => " ↓",
                false => " ↑",
            };
            let align = if place.is_some() { Align::Max } else { Align::Min };
            // In a narrow column the first word says enough, and the tooltip the rest.
            let shown =
                if rect.width() < 7.0 * title.len() as f32 { title.split(' ').next().unwrap_or(title) } else { title };
            put_text(
                ui,
                rect,
                align,
                &format!("{shown}{arrow}"),
                Pen::bold(theme::SMALL, if response.hovered() { Ink::Text } else { Ink::Muted }),
            );
            if response.clicked() {
                self.order = Some(Order {
                    column,
                    descending: if current.column == column { !current.descending } else { column.is_some() },
                });
                reordered = true;
                ui.ctx().request_repaint();
            }
            column.map(|column| response.on_hover_text(column.meaning));
        }
        reordered
    }
}
