//! The design as text beside the canvas. Typing redraws, and a selection in one shows in the other.

mod highlight;
mod page;

use crate::diagram::colour::Ink;
use crate::diagram::shape::severity_ink;
use crate::editor::Workspace;
use crate::editor::commands::Command;
use crate::editor::document::{Document, Revision, Source};
use crate::editor::theme::{self, colour};
use crate::editor::widgets::{self, Emphasis, Pen, put_text};
use crate::formats::{Format, Inexpressible};
use crate::model::Id;
use egui::text::{CCursor, CCursorRange};
use egui::{Align, Frame, Label, Layout, Margin, Panel, Rect, ScrollArea, TextEdit, Ui, pos2, vec2};
use highlight::LINE;
use page::Page;
use std::collections::BTreeSet;
use std::ops::Range;

const GUTTER: f32 = 40.0;

#[derive(Default)]
pub struct Pane {
    pub is_open: bool,
    pub format: Format,
    shown: Option<(Revision, Format, Result<Page, Inexpressible>)>,
    /// The selection and the cursor as they were last seen, to tell which of them has moved.
    selection: BTreeSet<Id>,
    cursor: Option<usize>,
    /// A place to bring into view.
    wanted: Option<usize>,
}

fn page(document: &Document, format: Format) -> Result<Page, Inexpressible> {
    let written = || if format == Format::Ron { document.project() } else { document.model() }.write(format);
    Ok(Page::new(match document.source().filter(|source| source.format == format) {
        Some(source) => source.clone(),
        None => Source::new(format, &written()?.text, document),
    }))
}

impl Pane {
    /// Brings a place in the document's own text into view.
    pub fn reveal(&mut self, span: &Range<usize>) {
        (self.is_open, self.format, self.wanted) = (true, Format::Aemilia, Some(span.start));
    }

    pub fn show(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        Panel::top("source title").frame(theme::panel(ui, 10, 6)).show(ui, |ui| self.header(ui, workspace));
        let (document, format) = (&workspace.document, self.format);
        // The text of a drag in progress can wait until it ends.
        let is_dragging = ui.input(|input| input.pointer.is_decidedly_dragging());
        let known = self
            .shown
            .take()
            .filter(|(revision, own, _)| *own == format && (*revision == document.revision() || is_dragging));
        let shown = known.unwrap_or_else(|| (document.revision(), format, page(document, format)));
        match &shown.2 {
            Ok(page) => {
                if !page.marks.is_empty() {
                    Panel::bottom("source problems")
                        .frame(theme::panel(ui, 6, 6))
                        .show(ui, |ui| self.marks(ui, page, workspace));
                }
                ScrollArea::both()
                    .id_salt(("source", format.title()))
                    .auto_shrink(false)
                    .show(ui, |ui| self.text(ui, page, workspace));
            }
            Err(refusal) => {
                _ = Frame::new().inner_margin(Margin::same(theme::MARGIN)).show(ui, |ui| obstacles(ui, format, refusal))
            }
        }
        self.shown = Some(shown);
    }

    fn header(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        ui.horizontal(|ui| {
            let is_sketch = workspace.document.is_sketch();
            for format in
                [Format::Aemilia, Format::Ron].into_iter().filter(|format| !is_sketch || *format == Format::Aemilia)
            {
                if widgets::toggle(ui, format.title(), self.format == format).clicked() {
                    (self.format, self.cursor) = (format, None);
                    self.selection.clear();
                }
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                workspace.commands.extend(
                    widgets::button(ui, "Hide the text", Emphasis::Quiet).clicked().then_some(Command::ShowSource),
                );
            });
        });
    }

    fn marks(&mut self, ui: &mut Ui, page: &Page, workspace: &Workspace) {
        let is_behind =
            page.source.reading.as_ref().map_or(true, |opened| opened.is_sketch() && !workspace.document.is_sketch());
        if is_behind {
            ui.label(widgets::strong(ui, "  The drawing follows once this is mended.", theme::SMALL, Ink::Muted));
        }
        ScrollArea::vertical().id_salt("source problems").max_height(112.0).min_scrolled_height(112.0).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            for mark in &page.marks {
                let row = widgets::row(ui, &format!("Line {}: {}", mark.line, mark.message), false);
                let (line, words) = row.rect.shrink2(vec2(6.0, 0.0)).split_left_right_at_x(row.rect.left() + 66.0);
                put_text(
                    ui,
                    line,
                    Align::Min,
                    &format!("Line {}", mark.line),
                    Pen::bold(theme::SMALL, severity_ink(mark.severity)),
                );
                put_text(ui, words, Align::Min, &mark.message, Pen::plain(theme::SMALL, Ink::Text));
                if row.on_hover_text(format!("{}\n{}", mark.message, mark.hint).trim_end()).clicked() {
                    self.wanted = Some(mark.span.start);
                }
            }
        });
    }

    fn text(&mut self, ui: &mut Ui, page: &Page, workspace: &mut Workspace) {
        let (source, model) = (&page.source, workspace.model());
        let labels: BTreeSet<String> =
            workspace.selection.iter().filter_map(|id| Some(model.get(*id)?.label())).collect();
        let shaded: Vec<Range<usize>> = page
            .places
            .iter()
            .filter(|(label, _)| labels.contains(label))
            .map(|(_, span)| span.clone())
            .take(50)
            .collect();
        if self.selection != workspace.selection {
            self.wanted = self.wanted.or(shaded.first().map(|span| span.start));
        }
        let underlined: Vec<_> =
            page.marks.iter().map(|mark| (mark.span.clone(), severity_ink(mark.severity))).collect();
        let mut layouter = |ui: &Ui, text: &dyn egui::TextBuffer, _: f32| {
            let (underlined, shaded) =
                if text.as_str() == &*source.text { (&underlined[..], &shaded[..]) } else { (&[][..], &[][..]) };
            ui.painter().layout_job(highlight::job(ui, source.format, text.as_str(), underlined, shaded))
        };
        let (mut text, id) = (source.text.to_string(), egui::Id::new(("source text", source.format.title())));
        let margin = Margin { left: GUTTER as i8 + 8, ..Margin::same(8) };
        let edit = TextEdit::multiline(&mut text).id(id).code_editor().frame(Frame::new().inner_margin(margin));
        let mut output =
            edit.desired_width(f32::INFINITY).min_size(ui.available_size()).layouter(&mut layouter).show(ui);
        widgets::name(&output.response, "Source text");
        line_numbers(ui, output.galley_pos, &output.galley);
        let cursor =
            output.cursor_range.filter(|_| output.response.has_focus()).map(|range| usize::from(range.primary.index));
        if text != *source.text {
            workspace.document.retype(source, &text);
        } else if let Some(cursor) = cursor.filter(|cursor| Some(*cursor) != self.cursor) {
            let labels = page.labels_at(text.char_indices().nth(cursor).map_or(text.len(), |(offset, _)| offset));
            let ids: Vec<Id> = workspace
                .model()
                .elements()
                .filter(|(_, own)| labels.contains(&own.label().as_str()))
                .map(|(id, _)| id)
                .collect();
            workspace.reveal(ids);
        }
        if let Some(before) = self.wanted.take().and_then(|offset| text.get(..offset)) {
            let place = CCursor::new(before.chars().count());
            let rect = output.galley.pos_from_cursor(place).translate(output.galley_pos.to_vec2());
            ui.scroll_to_rect(rect.expand2(vec2(GUTTER + 40.0, 6.0 * LINE)), None);
            output.state.cursor.set_char_range(Some(CCursorRange::one(place)));
            output.state.store(ui.ctx(), id);
        }
        (self.cursor, self.selection) = (cursor.or(self.cursor), workspace.selection.clone());
    }
}

fn line_numbers(ui: &Ui, corner: egui::Pos2, galley: &egui::Galley) {
    let view = ui.clip_rect();
    let gutter = Rect::from_min_size(view.min, vec2(GUTTER, view.height()));

    ui.painter().rect_filled(gutter, 0, colour(ui, Ink::Canvas));
    for (row, number) in
        galley.rows.iter().zip(1..).filter(|(row, _)| view.y_range().expand(LINE).contains(corner.y + row.pos.y))
    {
        let at = pos2(gutter.right() - 6.0, corner.y + row.pos.y);
        ui.painter().text(at, egui::Align2::RIGHT_TOP, format!("{number}"), highlight::font(), colour(ui, Ink::Border));
    }
}

fn obstacles(ui: &mut Ui, format: Format, refusal: &Inexpressible) {
    let headline = format!("{} cannot express this design.", format.title());
    ui.add(Label::new(widgets::strong(ui, headline, theme::HEADLINE, Ink::Text)).wrap());
    ScrollArea::vertical().id_salt("obstacles").auto_shrink(false).show(ui, |ui| {
        for obstacle in refusal.obstacles.iter().take(100) {
            ui.add(Label::new(widgets::text(ui, obstacle, theme::SECONDARY, Ink::Muted)).wrap());
        }
    });
}
