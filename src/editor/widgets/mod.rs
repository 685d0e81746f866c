//! The controls that panels and dialogs are made of.

mod field;
mod grid;
pub mod plot;
mod slider;

pub use field::{Field, Reading, focus_and_select, optional_reading, quantity_reading, sentence, text_edit};
pub use grid::GridView;
pub use slider::slider;

use super::canvas::paint::{self, Transform};
use super::fonts::font;
use super::theme::{self, colour};
use crate::diagram::colour::Ink;
use crate::diagram::shape::Shape;
use egui::text::{LayoutJob, TextWrapping};
use egui::{
    Align, Button, Context, Frame, Layout, Modal, Rect, Response, RichText, Sense, Stroke, Ui, WidgetInfo, WidgetType,
    pos2, vec2,
};

#[derive(Clone, Copy, PartialEq)]
pub enum Emphasis {
    Primary,
    Plain,
    /// Like a link.
    Quiet,
}

/// How a line of text is painted.
#[derive(Clone, Copy)]
pub struct Pen {
    size: f32,
    is_bold: bool,
    ink: Ink,
}

impl Pen {
    pub fn plain(size: f32, ink: Ink) -> Self {
        Self { size, is_bold: false, ink }
    }

    pub fn bold(size: f32, ink: Ink) -> Self {
        Self { size, is_bold: true, ink }
    }

    pub fn bold_if(self, is_bold: bool) -> Self {
        Self { is_bold, ..self }
    }
}

pub fn text(ui: &Ui, text: impl Into<String>, size: f32, ink: Ink) -> RichText {
    RichText::new(text).font(font(size, false)).color(colour(ui, ink))
}

pub fn strong(ui: &Ui, text: impl Into<String>, size: f32, ink: Ink) -> RichText {
    RichText::new(text).font(font(size, true)).color(colour(ui, ink))
}

pub fn remark(ui: &mut Ui, words: impl Into<String>) {
    ui.add(egui::Label::new(text(ui, words, theme::SMALL, Ink::Muted)).wrap());
}

pub fn section(ui: &mut Ui, title: &str) {
    ui.label(strong(ui, title.to_uppercase(), theme::CAPS, Ink::Muted).extra_letter_spacing(0.3));
    ui.add_space(2.0);
}

/// Gives a control its name for screen readers.
pub fn name(response: &Response, name: &str) {
    response.ctx.accesskit_node_builder(response.id, |node| node.set_label(name));
}

pub fn button(ui: &mut Ui, label: &str, emphasis: Emphasis) -> Response {
    let centred = |label: RichText| Button::new((egui::Atom::grow(), label, egui::Atom::grow())).gap(0.0);
    let button = match emphasis {
        Emphasis::Primary => {
            centred(strong(ui, label, theme::BODY, Ink::Inverse)).fill(colour(ui, Ink::Accent)).stroke(Stroke::NONE)
        }
        Emphasis::Plain => centred(label.into()),
        Emphasis::Quiet => {
            return ui
                .add(Button::new(text(ui, label, theme::SECONDARY, Ink::Accent)).frame(false))
                .on_hover_cursor(egui::CursorIcon::PointingHand);
        }
    };
    ui.add(button.min_size(vec2(76.0, theme::ROW + 2.0)))
}

/// A full-width row that can be clicked, for the caller to fill.
pub fn row(ui: &mut Ui, label: &str, selected: bool) -> Response {
    sensing_row(ui, label, selected, Sense::click())
}

pub fn sensing_row(ui: &mut Ui, label: &str, selected: bool, sense: Sense) -> Response {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), theme::ROW), sense);
    response.widget_info(|| WidgetInfo::selected(WidgetType::Button, true, selected, label));
    if selected || response.hovered() || response.has_focus() {
        ui.painter().rect_filled(rect, theme::RADIUS, colour(ui, if selected { Ink::AccentWash } else { Ink::Shade }));
    }
    response
}

/// Paints one line in `rect`, cut short if need be. Returns where it went.
pub fn put_text(ui: &Ui, rect: Rect, align: Align, text: &str, Pen { size, is_bold, ink }: Pen) -> Rect {
    let mut job = LayoutJob::simple_singleline(text.to_owned(), font(size, is_bold), colour(ui, ink));
    job.wrap = TextWrapping::truncate_at_width(rect.width().max(1.0));
    let galley = ui.painter().layout_job(job);
    let x = rect.left() + (rect.width() - galley.size().x) * align.to_factor();
    let place = Rect::from_min_size(pos2(x, rect.center().y - galley.size().y / 2.0), galley.size());
    ui.painter().galley(place.min, galley, colour(ui, ink));
    place
}

/// Paints shapes of the diagram whose coordinates are those of the screen.
pub fn put_shapes(ui: &Ui, shapes: &[Shape]) {
    ui.painter().extend(paint::convert(ui.painter(), Transform::IDENTITY, shapes));
}

pub fn dialog_frame(context: &Context) -> Frame {
    Frame::window(&context.global_style())
}

/// A modal question. Escape gives the last answer.
pub fn question<T: Copy>(context: &Context, title: &str, words: &str, answers: &[(&str, Emphasis, T)]) -> Option<T> {
    let modal = Modal::new(egui::Id::new(title)).frame(dialog_frame(context)).show(context, |ui| {
        ui.set_width(if words.len() > 240 { 560.0 } else { 420.0 });
        ui.heading(title);
        let most = context.content_rect().height() * 0.6;
        egui::ScrollArea::vertical().max_height(most).min_scrolled_height(most).show(ui, |ui| {
            words.lines().for_each(|line| _ = ui.label(text(ui, line, theme::BODY, Ink::Muted)));
        });
        ui.add_space(12.0);
        let buttons =
            |ui: &mut Ui| answers.iter().filter(|(label, emphasis, _)| button(ui, label, *emphasis).clicked()).last();
        ui.allocate_ui_with_layout(
            vec2(ui.available_width(), theme::ROW),
            Layout::right_to_left(Align::Center),
            buttons,
        )
        .inner
    });
    let entered = context.input(|input| input.key_pressed(egui::Key::Enter));
    let primary = answers.iter().find(|(_, emphasis, _)| entered && *emphasis == Emphasis::Primary);
    modal.inner.or(primary).or(answers.last().filter(|_| modal.should_close())).map(|(.., answer)| *answer)
}

/// Points right when `openness` is 0, and down when it is 1.
pub fn chevron(ui: &Ui, centre: egui::Pos2, openness: f32) {
    let turn = egui::emath::Rot2::from_angle((openness - 1.0) * std::f32::consts::FRAC_PI_2);
    let points = [vec2(-3.5, -1.8), vec2(0.0, 1.8), vec2(3.5, -1.8)].map(|corner| centre + turn * corner);
    ui.painter().line(points.into(), Stroke::new(1.4, colour(ui, Ink::Muted)));
}

/// A button that stays lit while what it stands for is on.
pub fn toggle(ui: &mut Ui, label: &str, is_on: bool) -> Response {
    let button = Button::new(text(ui, label, theme::BODY, if is_on { Ink::Accent } else { Ink::Text })).selected(is_on);
    ui.add(button.frame_when_inactive(true).min_size(vec2(0.0, theme::ROW + 2.0)))
}

pub fn progress(ui: &mut Ui, label: &str, fraction: f64) {
    let (track, response) = ui.allocate_exact_size(vec2(110.0, 6.0), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(WidgetType::ProgressIndicator, true, label));
    ui.painter().rect_filled(track, 3, colour(ui, Ink::Shade));
    ui.painter().rect_filled(
        track.with_max_x(track.left() + (track.width() * fraction as f32).max(6.0)),
        3,
        colour(ui, Ink::Accent),
    );
}

pub fn width(ui: &Ui, text: &str, size: f32, bold: bool) -> f32 {
    ui.painter().layout_no_wrap(text.to_owned(), font(size, bold), colour(ui, Ink::Text)).size().x
}

/// As the platform writes it, with punctuation as its sign.
pub fn keys(context: &Context, keys: egui::KeyboardShortcut) -> String {
    let (words, key) = (context.format_shortcut(&keys), keys.logical_key);
    words.strip_suffix(key.name()).map_or(words.clone(), |modifiers| format!("{modifiers}{}", key.symbol_or_name()))
}

/// Takes what was pasted from a spreadsheet away from the fields, which would put it all in one.
pub fn take_pasted_table(ui: &Ui) -> Option<String> {
    let is_table = |event: &mut egui::Event| matches!(event, egui::Event::Paste(text) if text.trim().contains(['\n', '\t']) && crate::formats::Format::of_text(text).is_none());
    let egui::Event::Paste(text) = ui.input_mut(|input| input.events.extract_if(.., is_table).last())? else {
        return None;
    };
    ui.memory_mut(egui::Memory::stop_text_input);
    Some(text)
}
