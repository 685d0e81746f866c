//! All components in one table, to type or paste their figures.

use super::property::{COST, Property, REPLICAS, TIME};
use crate::diagram::colour::{Heat, Ink};
use crate::editor::widgets::{self, Field, Pen, Reading, put_text};
use crate::editor::{Workspace, theme};
use crate::model::{Edit, Id, Model};
use crate::quantity::print;
use crate::report::table::{UTILIZATION, Unit};
use egui::{Align, Key, ScrollArea, Sense, Ui, vec2};

/// The columns after the name.
const COLUMNS: [Property; 3] = [TIME, REPLICAS, COST];
const FIELD_HEIGHT: f32 = theme::ROW + 1.0;

#[derive(Clone, Copy)]
struct Cell {
    row: usize,
    /// The name is column 0.
    column: usize,
}

fn field_id(component: Id, column: usize) -> egui::Id {
    egui::Id::new(("components", component, column))
}

/// A line that starts with a component's name goes to that row. Other lines fill the cells from `first` on.
fn pasting(model: &Model, rows: &[Id], first: Cell, text: &str) -> (Edit, Vec<String>) {
    let (mut edit, mut strays) = (Edit::default(), Vec::new());
    for (line, row) in text.lines().zip(first.row..).filter(|(line, _)| !line.trim().is_empty()) {
        let cells: Vec<&str> = line.split('\t').map(str::trim).collect();
        let (target, values, columns) = match first.column {
            0 => (model.find(cells[0]).filter(|id| rows.binary_search(id).is_ok()), &cells[1..], &COLUMNS[..]),
            column => (rows.get(row).copied(), &cells[..], &COLUMNS[column - 1..]),
        };
        let is_typable = |id: &Id| {
            let mut filled = columns.iter().zip(values).filter(|(_, text)| !text.is_empty());
            filled.all(|(property, _)| model.get(*id).and_then(|own| property.text(own)).is_some())
        };
        match target.filter(is_typable) {
            Some(id) => edit.alter(model, id, |element| {
                columns
                    .iter()
                    .zip(values)
                    .filter(|(_, text)| !text.is_empty())
                    .for_each(|(property, text)| property.put(element, text));
            }),
            None => strays.push(format!("“{}”", cells[0])),
        }
    }
    (edit, strays)
}

fn take_paste(ui: &Ui, workspace: &mut Workspace, rows: &[Id], focused: Cell) {
    let Some(text) = widgets::take_pasted_table(ui) else { return };
    let (edit, strays) = pasting(workspace.model(), rows, focused, &text);
    let left_out = if strays.is_empty() { String::new() } else { format!(" No row takes {}.", print::list(&strays)) };
    workspace.notice = Some(format!("Changed {} of the components.{left_out}", edit.changes.len()));
    workspace.document.apply(edit);
}

pub fn show(ui: &mut Ui, workspace: &mut Workspace) {
    let rows: Vec<Id> =
        workspace.model().nodes().filter(|(_, node)| node.component().is_some()).map(|(id, _)| id).collect();
    if rows.is_empty() {
        return super::nothing(ui, "Components appear here as you draw them.");
    }
    let width = ((ui.available_width() - 150.0) / 4.0).min(220.0);
    ui.spacing_mut().item_spacing = vec2(6.0, 3.0);
    ui.horizontal(|ui| {
        for title in std::iter::once("Component").chain(COLUMNS.map(|own| own.label)).chain([UTILIZATION.title]) {
            let (rect, _) = ui.allocate_exact_size(vec2(width.min(ui.available_width()), 22.0), Sense::hover());
            put_text(ui, rect.shrink2(vec2(9.0, 0.0)), Align::Min, title, Pen::bold(theme::SMALL, Ink::Muted));
        }
    });
    ScrollArea::vertical().id_salt("components").auto_shrink(false).show_rows(
        ui,
        FIELD_HEIGHT,
        rows.len(),
        |ui, visible| {
            let cells = visible.clone().flat_map(|row| (0..=COLUMNS.len()).map(move |column| Cell { row, column }));
            let focused =
                ui.memory(|memory| cells.clone().find(|cell| memory.has_focus(field_id(rows[cell.row], cell.column))));
            focused.into_iter().for_each(|cell| take_paste(ui, workspace, &rows, cell));
            // One more than is in view, for the keyboard to move on to.
            let shown = &rows[visible.start..(visible.end + 1).min(rows.len())];
            shown.iter().for_each(|id| _ = ui.horizontal_top(|ui| row(ui, workspace, *id, width)));
            if let Some(cell) = focused.filter(|_| ui.input(|input| input.key_pressed(Key::Enter)))
                && let Some(below) = rows.get(cell.row + 1)
            {
                let own = workspace.model().get(*below);
                let text =
                    own.and_then(
                        |own| if cell.column == 0 { Some(own.label()) } else { COLUMNS[cell.column - 1].text(own) },
                    );
                text.into_iter()
                    .for_each(|text| widgets::focus_and_select(ui.ctx(), field_id(*below, cell.column), &text));
                workspace.select([*below]);
                ui.scroll_with_delta(vec2(0.0, if cell.row + 3 >= visible.end { -FIELD_HEIGHT - 3.0 } else { 0.0 }));
            }
        },
    );
}

fn row(ui: &mut Ui, workspace: &mut Workspace, id: Id, width: f32) {
    let (model, parameters) = (workspace.model(), workspace.document.checker().parameters());
    let (Some(element), Some(node)) = (model.get(id), model.node(id)) else { return };
    let (mut edit, mut is_entered) = (None, false);
    let mut cell =
        |ui: &mut Ui, column: usize, title: &str, text: &str, placeholder: &str, read: &dyn Fn(&str) -> Reading| {
            let label = &format!("{title} of {}", node.name);
            let field = Field { id: field_id(id, column), label, placeholder, multiline: false, read };
            let typed =
                ui.allocate_ui(vec2(width, FIELD_HEIGHT), |ui| ui.vertical(|ui| field.show(ui, text)).inner).inner;
            if let Some(entered) = ui.ctx().read_response(field.id).filter(egui::Response::gained_focus) {
                entered.scroll_to_me(None);
                is_entered = true;
            }
            typed
        };
    if let Some(name) =
        cell(ui, 0, "Name", &node.name, "", &|name| model.name_fault(id, name).map_or(Reading::Fine, Reading::Refused))
    {
        edit = Some(model.renaming(id, &name));
    }
    for (property, column) in COLUMNS.into_iter().zip(1..) {
        let Some(text) = property.text(element) else {
            let (rect, _) = ui.allocate_exact_size(vec2(width, FIELD_HEIGHT), Sense::hover());
            put_text(
                ui,
                rect.shrink2(vec2(9.0, 0.0)),
                Align::Min,
                "In the inspector",
                Pen::plain(theme::BODY, Ink::Muted),
            );
            continue;
        };
        let default = match property.label {
            label if label == REPLICAS.label && node.host().is_some() => "Unlimited",
            label if label == TIME.label && node.component().is_some_and(|own| !own.times.classes.is_empty()) => {
                "By class"
            }
            _ => property.default.unwrap_or_default(),
        };
        if let Some(text) = cell(ui, column, property.label, &text, default, &|text| property.read(parameters, text)) {
            edit = Some(model.altering(id, |element| property.put(element, &text)));
        }
    }
    let figure = workspace.analysis.results().and_then(|results| results.nodes.get(&node.name)?.utilization);
    let about = workspace.analysis.results().filter(|_| figure.is_some()).map_or("", |results| results.about());
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), FIELD_HEIGHT), Sense::hover());
    let ink = if workspace.analysis.is_stale() { Ink::Heat(Heat::Stale) } else { Ink::Text };
    put_text(
        ui,
        rect.shrink2(vec2(9.0, 0.0)),
        Align::Min,
        &format!("{about}{}", Unit::Fraction.figure(figure)),
        Pen::plain(theme::BODY, ink).bold_if(workspace.selection.contains(&id)),
    );
    response.on_hover_text(UTILIZATION.meaning);
    edit.into_iter().for_each(|edit| workspace.document.apply(edit));
    if is_entered {
        workspace.select([id]);
    }
}
