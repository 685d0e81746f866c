//! The design's results as formulas, with their values now, to read or to copy.

use crate::diagram::colour::Ink;
use crate::editor::Workspace;
use crate::editor::document::Revision;
use crate::editor::fonts::font;
use crate::editor::theme::{self, colour};
use crate::editor::widgets::{self, Emphasis, Pen, put_text};
use crate::editor::worker::{Job, Live};
use crate::report::table::Unit;
use crate::report::text;
use crate::study::{self, Formula, Formulas, Variant};
use egui::text::LayoutJob;
use egui::{Align, Frame, Layout, Margin, ScrollArea, Sense, TextFormat, Ui, vec2};

#[derive(Default)]
pub struct Panel(Live<Revision, Formulas>);

impl Panel {
    pub fn show(&mut self, ui: &mut Ui, Workspace { document, .. }: &Workspace) {
        self.0.follow(document.meaning(), |_| {
            let (project, variant) = (document.project().clone(), Variant::of(document.project(), document.choice()));
            Job::start(ui.ctx(), move |_| study::formulas(&project, &variant))
        });
        match &self.0.answer {
            Some(Ok(formulas)) => {
                _ = Frame::new().inner_margin(Margin::symmetric(8, 0)).show(ui, |ui| list(ui, formulas))
            }
            Some(Err(error)) => super::nothing(ui, &error.to_string()),
            None => super::nothing(ui, "Working them out…"),
        }
    }
}

fn list(ui: &mut Ui, formulas: &Formulas) {
    ui.horizontal(|ui| {
        ui.label(widgets::strong(ui, text::formula_provenance(formulas), theme::SMALL, Ink::Muted));
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            for (label, write) in
                [("Copy as LaTeX", text::latex as fn(&Formulas) -> String), ("Copy as text", text::formulas)]
            {
                if widgets::button(ui, label, Emphasis::Plain).clicked() {
                    ui.ctx().copy_text(write(formulas));
                }
            }
        });
    });
    ScrollArea::vertical().id_salt("formulas").auto_shrink(false).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        formulas.notes.iter().for_each(|note| widgets::remark(ui, note));
        for group in formulas.formulas.chunk_by(|one, other| one.element == other.element) {
            ui.add_space(8.0);
            ui.label(widgets::strong(
                ui,
                group[0].element.as_deref().unwrap_or("The whole design"),
                theme::BODY,
                Ink::Text,
            ));
            group.iter().for_each(|formula| row(ui, formula));
        }
    });
}

fn row(ui: &mut Ui, formula: &Formula) {
    ui.horizontal_top(|ui| {
        let (rect, _) = ui.allocate_exact_size(vec2(190.0, 20.0), Sense::hover());
        put_text(ui, rect, Align::Min, formula.title, Pen::plain(theme::SMALL, Ink::Muted));
        let value = formula.value.map(|value| Unit::of(formula.measure).print(value)).unwrap_or_default();
        put_text(ui, rect.with_max_x(rect.right() - 14.0), Align::Max, &value, Pen::plain(theme::SMALL, Ink::Muted));
        // What stands in square brackets is a subscript.
        let mut job = LayoutJob::default();
        for (place, part) in formula.text.split(['[', ']']).enumerate() {
            let (size, ink) =
                if place % 2 == 0 { (theme::BODY + 1.0, Ink::Text) } else { (theme::CAPS - 1.0, Ink::Muted) };
            job.append(
                part,
                0.0,
                TextFormat { valign: Align::BOTTOM, ..TextFormat::simple(font(size, false), colour(ui, ink)) },
            );
        }
        ui.add(egui::Label::new(job).wrap())
            .widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Label, true, &formula.text));
    });
}
