//! The one text field: commits on Enter, Tab and clicking away, and keeps wrong text with a message.

use super::{Pen, name, put_text, text, width};
use crate::diagram::colour::Ink;
use crate::editor::theme::{self, colour};
use crate::quantity::{Expect, Parameters, Quantity};
use egui::text::{CCursor, CCursorRange};
use egui::{Align, Id, Key, Margin, Rect, Stroke, StrokeKind, TextEdit, Ui};

/// What a field makes of its text.
pub enum Reading {
    Fine,
    /// Shown beside the text.
    Value(String),
    /// Committed all the same, so that no result stands beside a value that it was not solved with.
    Wrong(String),
    /// Not committed.
    Refused(String),
}

pub struct Field<'a> {
    pub id: Id,
    pub label: &'a str,
    /// Shown while it is empty.
    pub placeholder: &'a str,
    pub multiline: bool,
    pub read: &'a dyn Fn(&str) -> Reading,
}

/// Text that has been typed over `base` and is not in the model.
#[derive(Clone)]
struct Draft {
    base: String,
    text: String,
}

pub fn quantity_reading(parameters: &Parameters, text: &str, expect: Expect) -> Reading {
    let value =
        parameters.value(&Quantity::from(text)).and_then(|value| value.accept(expect).map(|_| value.print(expect)));
    match value {
        Ok(value) if value.replace(' ', "") == text.replace(' ', "") => Reading::Fine,
        Ok(value) => Reading::Value(value),
        Err(error) => Reading::Wrong(error.to_string()),
    }
}

/// The same for a field that may be left empty.
pub fn optional_reading(parameters: &Parameters, text: &str, expect: Expect) -> Reading {
    if text.is_empty() { Reading::Fine } else { quantity_reading(parameters, text, expect) }
}

pub fn text_edit(text: &mut String, id: Id) -> TextEdit<'_> {
    styled(TextEdit::singleline(text), id)
}

fn styled(edit: TextEdit<'_>, id: Id) -> TextEdit<'_> {
    edit.id(id).margin(Margin::symmetric(9, 6)).desired_width(f32::INFINITY)
}

pub fn focus_and_select(context: &egui::Context, id: Id, text: &str) {
    let mut state = TextEdit::load_state(context, id).unwrap_or_default();
    state.cursor.set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()))));
    state.store(context, id);
    context.memory_mut(|memory| memory.request_focus(id));
}

impl Field<'_> {
    /// Returns the new text in the frame in which it is committed.
    pub fn show(&self, ui: &mut Ui, current: &str) -> Option<String> {
        let draft = ui.data_mut(|data| data.get_temp::<Draft>(self.id)).filter(|draft| draft.base == current);
        let was_untouched = draft.is_none();
        let mut typed = draft.map_or_else(|| current.to_owned(), |draft| draft.text);
        let edit = if self.multiline {
            styled(TextEdit::multiline(&mut typed).desired_rows(2), self.id)
        } else {
            text_edit(&mut typed, self.id)
        };
        let response = ui.add(edit.hint_text(text(ui, self.placeholder, theme::BODY, Ink::Border)));
        name(&response, self.label);

        // The click or Tab that enters a field selects its text, so that typing replaces it.
        let entering = self.id.with("entering");
        if response.gained_focus() || ui.data(|data| data.get_temp::<()>(entering).is_some()) {
            let held = ui.input(|input| input.pointer.any_down());
            ui.data_mut(|data| if held { _ = data.insert_temp(entering, ()) } else { data.remove::<()>(entering) });
            if !held
                && response.has_focus()
                && !response.drag_stopped()
                && !self.multiline
                && was_untouched
                && typed == current
            {
                focus_and_select(ui.ctx(), self.id, &typed);
            }
        }
        // Enter cannot end a note, so Escape does.
        if !self.multiline && response.lost_focus() && ui.input(|input| input.key_pressed(Key::Escape)) {
            current.clone_into(&mut typed);
        }

        let reading = (self.read)(typed.trim());
        let focused = ui.memory(|memory| memory.has_focus(self.id));
        let pending = typed != current && (focused || matches!(reading, Reading::Refused(_)));
        ui.data_mut(|data| match pending {
            true => _ = data.insert_temp(self.id, Draft { base: current.to_owned(), text: typed.clone() }),
            false => data.remove::<Draft>(self.id),
        });
        match &reading {
            Reading::Value(value) => show_value(ui, response.rect, &typed, value),
            // Half-typed text is not a mistake yet.
            Reading::Wrong(cause) | Reading::Refused(cause) if !focused || typed == current => {
                ui.painter().rect_stroke(
                    response.rect,
                    theme::RADIUS,
                    Stroke::new(1.0, colour(ui, Ink::Error)),
                    StrokeKind::Inside,
                );
                ui.add(egui::Label::new(text(ui, sentence(cause), theme::SMALL, Ink::Error)).wrap());
            }
            _ => {}
        }
        (!pending && typed != current).then(|| typed.trim().to_owned())
    }
}

/// After the text in the field if there is room, and otherwise below it.
fn show_value(ui: &mut Ui, field: Rect, typed: &str, value: &str) {
    let (room, used, words) =
        (field.shrink2([9.0, 0.0].into()), width(ui, typed, theme::BODY, false), format!("= {value}"));
    if room.width() - used >= 72.0 {
        put_text(
            ui,
            room.with_min_x(room.left() + used + 5.0),
            Align::Min,
            &words,
            Pen::plain(theme::BODY, Ink::Muted),
        );
    } else {
        ui.label(text(ui, words, theme::SMALL, Ink::Muted));
    }
}

pub fn sentence(clause: &str) -> String {
    let mut letters = clause.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).chain(['.']).collect()
}
