//! The results for the selected element that the table has no room for.

use super::form::Form;
use crate::diagram::colour::Ink;
use crate::editor::theme;
use crate::editor::widgets::{self, Reading, put_text};
use crate::quantity::print;
use crate::report::table::Unit;
use crate::solve::figures::{NodeResult, UNLISTED_CHANCE};
use egui::{Align, Sense, vec2};

fn reading(form: &mut Form, label: &str, text: &str) {
    form.row(label, |ui| {
        let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), theme::ROW), Sense::hover());
        response.widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Label, true, format!("{label}: {text}")));
        put_text(ui, rect, Align::Min, text, theme::BODY - 0.5, false, Ink::Text);
    });
}

pub fn show(form: &mut Form, figures: &NodeResult) {
    if figures.classes.len() > 1 {
        form.fold("Results by class", false, |form| {
            for (class, figures) in &figures.classes {
                reading(
                    form,
                    class,
                    &format!("{}, {}", Unit::Rate.figure(figures.throughput), Unit::Time.figure(figures.response_time)),
                );
            }
        });
    }
    if !figures.queue_lengths.is_empty() {
        form.fold("Chance of a long queue", false, |form| long_queue(form, figures));
    }
}

fn long_queue(form: &mut Form, figures: &NodeResult) {
    let id = form.id.with("count");
    let mut count = form.ui.data(|data| data.get_temp(id)).unwrap_or(10_usize);
    let read = |text: &str| {
        text.parse::<usize>().map_or_else(|_| Reading::Refused("it must be a whole number".into()), |_| Reading::Fine)
    };
    count = form.text("More than", &count.to_string(), "", &read).and_then(|text| text.parse().ok()).unwrap_or(count);
    form.ui.data_mut(|data| data.insert_temp(id, count));
    let unlisted = figures.chance_of_more_than(figures.queue_lengths.len() - 1).unwrap_or(1.0).max(UNLISTED_CHANCE);
    let chance = match figures.chance_of_more_than(count).filter(|chance| *chance >= UNLISTED_CHANCE) {
        Some(chance) => format!("{}% of the time", print::number(chance * 100.0)),
        None => format!("Under {}% of the time", print::number(unlisted * 100.0)),
    };
    reading(form, "Happens", &chance);
    if figures.jobs.is_some_and(|jobs| jobs.error.is_some()) {
        widgets::remark(form.ui, "As seen in the simulation: small chances are rough.");
    }
}
