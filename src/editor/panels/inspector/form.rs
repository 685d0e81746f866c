//! Rows of a label and a control.

use crate::diagram::colour::Ink;
use crate::editor::theme::{self, colour};
use crate::editor::widgets::{self, Emphasis, Field, Pen, Reading, chevron, put_text, quantity_reading};
use crate::model::Model;
use crate::quantity::{Expect, Parameters, Quantity};
use egui::{Align, CollapsingHeader, ComboBox, Frame, Margin, Sense, Stroke, Ui, vec2};
use std::fmt::Debug;
use std::hash::Hash;

pub struct Form<'a> {
    pub ui: &'a mut Ui,
    pub model: &'a Model,
    pub parameters: &'a Parameters,
    pub id: egui::Id,
    /// The next text field is to take the keyboard.
    pub wants_focus: bool,
}

/// A value of a choice, with its name and what it means.
pub type Choice<'a, T> = (T, &'a str, &'a str);

impl Form<'_> {
    /// The same rows under other ids, for a label that comes more than once.
    pub fn part(&mut self, salt: impl Hash + Debug) -> Form<'_> {
        Form { ui: self.ui, model: self.model, parameters: self.parameters, id: self.id.with(salt), wants_focus: false }
    }

    pub fn row<R>(&mut self, label: &str, control: impl FnOnce(&mut Ui) -> R) -> R {
        let row = self.ui.horizontal_top(|ui| {
            let (rect, _) = ui.allocate_exact_size(vec2(theme::LABEL_WIDTH - 8.0, theme::ROW), Sense::hover());
            put_text(ui, rect, Align::Min, label, Pen::plain(theme::SECONDARY, Ink::Muted));
            ui.vertical(control).inner
        });
        row.inner
    }

    fn field(
        &mut self,
        label: &str,
        current: &str,
        placeholder: &str,
        multiline: bool,
        read: &dyn Fn(&str) -> Reading,
    ) -> Option<String> {
        let field = Field { id: self.id.with(label), label, placeholder, multiline, read };
        if std::mem::take(&mut self.wants_focus) {
            widgets::focus_and_select(self.ui.ctx(), field.id, current);
        }
        self.row(label, |ui| field.show(ui, current))
    }

    pub fn text(
        &mut self,
        label: &str,
        current: &str,
        placeholder: &str,
        read: &dyn Fn(&str) -> Reading,
    ) -> Option<String> {
        self.field(label, current, placeholder, false, read)
    }

    pub fn notes(&mut self, label: &str, notes: &mut String) {
        if let Some(text) = self.field(label, notes, "", true, &|_| Reading::Fine) {
            *notes = text;
        }
    }

    pub fn class(&mut self, label: &str, class: &mut String) {
        let read =
            |text: &str| if text.is_empty() { Reading::Refused("a class needs a name".into()) } else { Reading::Fine };
        if let Some(text) = self.text(label, class, "", &read) {
            *class = text;
        }
    }

    pub fn optional_class(&mut self, label: &str, class: &mut Option<String>, placeholder: &str) {
        if let Some(text) = self.text(label, class.as_deref().unwrap_or_default(), placeholder, &|_| Reading::Fine) {
            *class = (!text.is_empty()).then_some(text);
        }
    }

    pub fn quantity(&mut self, label: &str, quantity: &mut Quantity, expect: Expect) {
        let parameters = self.parameters;
        if let Some(text) =
            self.text(label, quantity.text(), expect.example(), &|text| quantity_reading(parameters, text, expect))
        {
            *quantity = text.into();
        }
    }

    /// Empty stands for the default, which `placeholder` names.
    pub fn optional(&mut self, label: &str, quantity: &mut Option<Quantity>, expect: Expect, placeholder: &str) {
        let parameters = self.parameters;
        let read = |text: &str| widgets::optional_reading(parameters, text, expect);
        if let Some(text) = self.text(label, quantity.as_ref().map_or("", Quantity::text), placeholder, &read) {
            *quantity = (!text.is_empty()).then(|| text.into());
        }
    }

    /// Returns the value that was picked, if it is not the current one.
    pub fn pick<T: Clone + PartialEq>(&mut self, label: &str, current: &T, choices: &[Choice<T>]) -> Option<T> {
        let shown = choices.iter().find(|(value, ..)| value == current).map_or("Unknown", |(_, name, _)| name);
        let id = self.id.with(label);
        let mut picked = None;
        self.row(label, |ui| {
            ui.spacing_mut().interact_size.y = theme::ROW;
            let combo = ComboBox::from_id_salt(id)
                .selected_text(shown)
                .width(ui.available_width())
                .truncate()
                .icon(|ui, rect, _, _| chevron(ui, rect.center(), 1.0));
            let list = combo.show_ui(ui, |ui| {
                ui.spacing_mut().item_spacing.y = 0.0;
                ui.set_min_width(210.0);
                for (value, name, meaning) in choices {
                    let entry = widgets::row(ui, name, value == current);
                    put_text(
                        ui,
                        entry.rect.shrink2(vec2(8.0, 0.0)),
                        Align::Min,
                        name,
                        Pen::plain(theme::BODY, Ink::Text),
                    );
                    if (if meaning.is_empty() { entry } else { entry.on_hover_text(*meaning) }).clicked() {
                        picked = Some(value.clone());
                    }
                }
            });
            widgets::name(&list.response, label);
        });
        picked.filter(|picked| picked != current)
    }

    pub fn choice<T: Clone + PartialEq>(&mut self, label: &str, value: &mut T, choices: &[Choice<T>]) {
        if let Some(picked) = self.pick(label, value, choices) {
            *value = picked;
        }
    }

    pub fn action(&mut self, label: &str) -> bool {
        widgets::button(self.ui, label, Emphasis::Quiet).clicked()
    }

    /// Rows that are folded away unless they hold something.
    pub fn fold(&mut self, title: &str, in_use: bool, contents: impl FnOnce(&mut Form)) {
        let header = CollapsingHeader::new(widgets::text(self.ui, title, theme::SECONDARY, Ink::Muted))
            .id_salt(self.id.with(title))
            .default_open(in_use);
        let (model, parameters, id) = (self.model, self.parameters, self.id.with(title));
        header.icon(|ui, openness, response| chevron(ui, response.rect.center(), openness)).show_unindented(
            self.ui,
            |ui| {
                contents(&mut Form { ui, model, parameters, id, wants_focus: false });
            },
        );
    }

    /// A card for each item, which can be removed, and a way to add one.
    pub fn list<T>(
        &mut self,
        noun: &str,
        items: &mut Vec<T>,
        least: usize,
        new: impl FnOnce() -> T,
        mut contents: impl FnMut(&mut Form, usize, &mut T),
    ) {
        let (model, parameters, count) = (self.model, self.parameters, items.len());
        let mut removed = None;
        for (place, item) in items.iter_mut().enumerate() {
            let card = Frame::new()
                .stroke(Stroke::new(1.0, colour(self.ui, Ink::Hairline)))
                .corner_radius(8)
                .inner_margin(Margin::same(7));
            let id = self.id.with((noun, place));
            card.show(self.ui, |ui| {
                let mut form = Form { ui, model, parameters, id, wants_focus: false };
                contents(&mut form, place, item);
                if count > least && form.action(&format!("Remove {noun}")) {
                    removed = Some(place);
                }
            });
        }
        if let Some(place) = removed {
            items.remove(place);
        }
        if self.action(&format!("+ Add {noun}")) {
            items.push(new());
        }
    }
}
