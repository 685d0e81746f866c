//! The table in which the figures that an import lacked are filled in, by typing or by pasting from a spreadsheet.

use super::nothing;
use crate::diagram::colour::Ink;
use crate::diagram::geometry::point;
use crate::diagram::shape::placeholder_badge;
use crate::editor::document::Revision;
use crate::editor::widgets::{self, Field, Pen, put_text};
use crate::editor::{Workspace, theme};
use crate::model::{Edit, Id, Model, Parameter, Use};
use crate::quantity::print;
use egui::{Align, ScrollArea, Sense, Ui, vec2};
use indexmap::IndexMap;

const FIELD_WIDTH: f32 = 190.0;

#[derive(Default)]
pub struct Panel {
    /// A row stays once it is filled in, so that the table does not shift under the keyboard.
    rows: IndexMap<Id, Use>,
    seen: Option<Revision>,
    /// What became of the last paste.
    notice: Option<String>,
}

fn field_id(parameter: Id) -> egui::Id {
    egui::Id::new(("placeholder", parameter))
}

impl Panel {
    pub fn follow(&mut self, document: &crate::editor::document::Document) {
        let model = document.model();
        let has_any = || !self.rows.is_empty() || model.parameters().any(|(_, own)| own.value.is_placeholder());
        if self.seen.replace(document.meaning()) != Some(document.meaning()) && has_any() {
            let mut uses = model.uses();
            let listed =
                model.parameters().filter(|(id, own)| own.value.is_placeholder() || self.rows.contains_key(id));
            let mut rows: IndexMap<Id, Use> =
                listed.filter_map(|(id, own)| Some((id, uses.swap_remove(&own.name)?))).collect();
            rows.sort_by(|_, one, _, other| one.element.cmp(&other.element));
            self.rows = rows;
        }
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    pub fn open(&self, model: &Model) -> usize {
        self.rows.keys().filter_map(|id| model.parameter(*id)).filter(|own| own.value.is_placeholder()).count()
    }

    /// A line is a name and a value, or only a value for the next row from `first` on.
    fn paste(&mut self, text: &str, first: usize, workspace: &mut Workspace) {
        let (model, mut edit, mut strays) = (workspace.model(), Edit::default(), Vec::new());
        for (line, row) in text.lines().zip(first..) {
            let cells: Vec<&str> = line.split('\t').map(str::trim).collect();
            let is_named =
                |(id, own): &(&Id, &Use)| model.name_of(**id).eq_ignore_ascii_case(cells[0]) || own.place == cells[0];
            let (target, value) = match cells[..] {
                [""] | [_, "", ..] | ["Placeholder", ..] => continue,
                [value] => (self.rows.get_index(row), value),
                _ => (self.rows.iter().find(is_named), cells[1]),
            };
            match target {
                Some((id, _)) => edit.put(*id, Parameter { name: model.name_of(*id).to_owned(), value: value.into() }),
                None => strays.push(format!("“{}”", cells[0])),
            }
        }
        let left_out =
            if strays.is_empty() { String::new() } else { format!(" No row takes {}.", print::list(&strays)) };
        self.notice = Some(format!("Pasted {} of the values.{left_out}", edit.changes.len()));
        workspace.document.apply(edit);
    }

    fn take_paste(&mut self, ui: &Ui, workspace: &mut Workspace) {
        let focused = ui.memory(|memory| self.rows.keys().position(|id| memory.has_focus(field_id(*id))));
        if focused.is_none() && ui.ctx().text_edit_focused() {
            return;
        }
        widgets::take_pasted_table(ui).into_iter().for_each(|text| self.paste(&text, focused.unwrap_or(0), workspace));
    }

    pub fn show(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        if self.rows.is_empty() {
            return nothing(ui, "No value is a placeholder.");
        }
        self.take_paste(ui, workspace);
        let hint =
            "Type each figure and press Tab. Or paste a column of values, or names and values, from a spreadsheet.";
        let (bar, response) = ui.allocate_exact_size(vec2(ui.available_width(), 24.0), Sense::hover());
        let words = self.notice.as_deref().unwrap_or(hint);
        response.widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Label, true, words));
        put_text(ui, bar.shrink2(vec2(8.0, 0.0)), Align::Min, words, Pen::plain(theme::SMALL, Ink::Muted));
        ScrollArea::vertical().id_salt("placeholders").auto_shrink(false).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 3.0;
            self.rows.iter().for_each(|(id, used)| _ = ui.horizontal_top(|ui| row(ui, *id, used, workspace)));
        });
    }
}

fn row(ui: &mut Ui, id: Id, used: &Use, workspace: &mut Workspace) {
    let Some(Parameter { name, value }) = workspace.model().parameter(id).cloned() else { return };
    let width = ((ui.available_width() - FIELD_WIDTH) * 0.6).min(460.0);
    let (place, response) = ui.allocate_exact_size(vec2(width, theme::ROW), Sense::CLICK);
    if value.is_placeholder() {
        widgets::put_shapes(ui, &placeholder_badge(point(place.left() + 18.0, place.center().y)));
    }
    let ink = if workspace.selection.contains(&used.element) || response.hovered() { Ink::Accent } else { Ink::Text };
    put_text(ui, place.with_min_x(place.left() + 36.0), Align::Min, &used.place, Pen::plain(theme::BODY, ink));
    let parameters = workspace.document.checker().parameters();
    let read = |text: &str| widgets::optional_reading(parameters, text, used.expect);
    let field = Field { id: field_id(id), label: &name, placeholder: value.stand_in(), multiline: false, read: &read };
    let shown = if value.is_placeholder() { "" } else { value.text() };
    let typed = ui.allocate_ui(vec2(FIELD_WIDTH, theme::ROW), |ui| ui.vertical(|ui| field.show(ui, shown)).inner).inner;
    let (rest, _) = ui.allocate_exact_size(vec2(ui.available_width(), theme::ROW), Sense::hover());
    put_text(ui, rest, Align::Min, &name, Pen::plain(theme::SMALL, Ink::Muted));
    if ui.ctx().read_response(field.id).is_some_and(|own| own.gained_focus()) {
        ui.scroll_to_rect(place, None);
    }
    if let Some(text) = typed {
        let value = if text.is_empty() { format!("{value}?") } else { text };
        let mut edit = Edit::default();
        edit.put(id, Parameter { name, value: value.into() });
        workspace.document.apply(edit);
    } else if response.clicked() {
        workspace.reveal([used.element]);
    }
}
