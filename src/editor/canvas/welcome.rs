//! The empty canvas: how to begin, and the examples.

use super::paint::{self, Transform};
use crate::check::Checker;
use crate::diagram::colour::Ink;
use crate::diagram::shape::Shape;
use crate::diagram::{Diagram, Subject};
use crate::editor::Workspace;
use crate::editor::commands::Command;
use crate::editor::theme::{self, colour};
use crate::editor::widgets::{self, Pen, put_text};
use crate::formats::examples::{EXAMPLES, Example};
use crate::model::{Element, Model};
use egui::{Align, CursorIcon, Rect, Sense, Stroke, StrokeKind, Ui, WidgetInfo, WidgetType, pos2, vec2};
use std::path::PathBuf;

const GAP: f32 = 12.0;
const CAPTIONS: f32 = 46.0;
const INTRODUCTION: f32 = 104.0;
const RECENT: f32 = 40.0;

#[derive(Default)]
pub struct Welcome {
    thumbnails: Vec<Diagram>,
}

fn thumbnail(example: &Example) -> Diagram {
    let Ok(mut model) = Model::from_ron(example.text) else { return Diagram::default() };
    let notes = model.elements().filter(|(_, element)| matches!(element, Element::Note(_))).map(|(id, _)| id).collect();
    model.apply(model.removing(&notes));
    Diagram::new(&Subject::new(&model, &Checker::once(&model), &[]))
}

impl Welcome {
    pub fn show(&mut self, ui: &mut Ui, viewport: Rect, workspace: &mut Workspace, recent: &[PathBuf]) {
        let introduction = INTRODUCTION + if recent.is_empty() { 0.0 } else { RECENT };
        if self.thumbnails.is_empty() {
            self.thumbnails = EXAMPLES.iter().map(thumbnail).collect();
        }
        let columns = (((viewport.width() - 2.0 * GAP) / 190.0) as usize).clamp(2, 5).min(EXAMPLES.len());
        let rows = EXAMPLES.len().div_ceil(columns) as f32;
        let width = ((viewport.width() - 3.0 * GAP) / columns as f32).min(232.0);
        let height = ((viewport.height() - introduction - 3.0 * GAP) / rows).clamp(CAPTIONS + GAP, 160.0);
        let block =
            Rect::from_center_size(viewport.center(), vec2(width * columns as f32, introduction + height * rows));
        let line = |y: f32| {
            Rect::from_center_size(pos2(block.center().x, block.top() + y), vec2(viewport.width() - GAP, 24.0))
        };
        put_text(ui, line(14.0), Align::Center, "How will your design perform?", Pen::bold(theme::GREETING, Ink::Text));
        put_text(
            ui,
            line(44.0),
            Align::Center,
            "Drag a Source and a Component here from the left, then drag from the dot of one to the other.",
            Pen::plain(theme::BODY, Ink::Muted),
        );
        if !recent.is_empty() {
            workspace.commands.extend(recent_files(ui, line(84.0), recent).map(Command::OpenRecent));
        }
        workspace.commands.extend(open_link(ui, line(introduction - 20.0)).then_some(Command::Open));

        for (index, (example, diagram)) in EXAMPLES.iter().zip(&self.thumbnails).enumerate() {
            let corner =
                block.min + vec2((index % columns) as f32 * width, introduction + (index / columns) as f32 * height);
            let card = Rect::from_min_size(corner, vec2(width, height)).shrink(GAP / 2.0);
            let response = card_button(ui, card, egui::Id::new(("example", index)), example.title);
            let picture = card.with_max_y(card.bottom() - CAPTIONS).shrink(6.0);
            if let Some(bounds) = diagram.bounds().filter(|_| picture.height() > 20.0) {
                let wordless = diagram.shapes().filter(|shape| !matches!(shape, Shape::Text(_)));
                ui.painter().extend(paint::convert(ui.painter(), Transform::fitting(bounds, picture), wordless));
            }
            let caption = |above: f32| {
                Rect::from_center_size(card.center_bottom() - vec2(0.0, above), vec2(card.width() - 20.0, 18.0))
            };
            put_text(ui, caption(34.0), Align::Min, example.title, Pen::bold(theme::BODY, Ink::Text));
            put_text(ui, caption(16.0), Align::Min, example.lesson, Pen::plain(theme::SMALL - 0.5, Ink::Muted));
            if response.clicked() {
                workspace.commands.push(Command::OpenExample(index));
            }
        }
    }
}

/// Returns whether it was clicked.
fn open_link(ui: &Ui, row: Rect) -> bool {
    let (middle, pen) = (row.center().x - 42.0, |ink| Pen::plain(theme::BODY, ink));
    put_text(ui, row.with_min_x(middle + 2.0), Align::Min, "or start from an example:", pen(Ink::Muted));
    let link = put_text(ui, row.with_max_x(middle - 2.0), Align::Max, "Open a file", pen(Ink::Accent));
    let link = ui.interact(link, "open a file".into(), Sense::click()).on_hover_cursor(CursorIcon::PointingHand);
    link.widget_info(|| WidgetInfo::labeled(WidgetType::Button, true, "Open a file"));
    link.clicked()
}

/// As many of the latest files as fit in one row.
fn recent_files(ui: &Ui, row: Rect, recent: &[PathBuf]) -> Option<usize> {
    let name = |path: &PathBuf| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let mut widths: Vec<f32> =
        recent.iter().map(|path| widgets::width(ui, &name(path), theme::BODY, false).min(200.0) + 24.0).collect();
    let total = |widths: &[f32]| widths.iter().map(|width| width + 8.0).sum::<f32>() + 60.0;
    while total(&widths) > row.width() && widths.pop().is_some() {}
    let mut left = row.center().x - total(&widths) / 2.0;
    put_text(ui, row.with_min_x(left), Align::Min, "Recent", Pen::plain(theme::BODY, Ink::Muted));
    left += 60.0;
    let mut chosen = None;
    for (place, (path, width)) in recent.iter().zip(widths).enumerate() {
        let card = row.with_min_x(left).with_max_x(left + width).expand2(vec2(0.0, 3.0));
        let response = card_button(ui, card, egui::Id::new(("recent", place)), &name(path));
        put_text(ui, card.shrink(8.0), Align::Center, &name(path), Pen::plain(theme::BODY, Ink::Text));
        chosen = chosen.or(response.on_hover_text(path.display().to_string()).clicked().then_some(place));
        left += width + 8.0;
    }
    chosen
}

fn card_button(ui: &Ui, card: Rect, id: egui::Id, label: &str) -> egui::Response {
    let response = ui.interact(card, id, Sense::click()).on_hover_cursor(CursorIcon::PointingHand);
    response.widget_info(|| WidgetInfo::labeled(WidgetType::Button, true, label));
    let border = if response.hovered() || response.has_focus() { Ink::Accent } else { Ink::Hairline };
    ui.painter().rect(card, 9, colour(ui, Ink::Surface), Stroke::new(1.0, colour(ui, border)), StrokeKind::Inside);
    response
}
