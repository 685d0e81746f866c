//! Plots in the editor's own look.

use super::{Pen, put_text, text, width};
use crate::diagram::colour::Ink;
use crate::editor::theme::{self, colour};
use crate::report::chart;
use egui::{Align, Sense, Ui, vec2};
use egui_plot::{GridInput, GridMark, HoverPosition, Plot};

pub struct Scale<'a> {
    pub title: &'a str,
    pub print: &'a dyn Fn(f64) -> String,
}

fn marks(input: GridInput, count: usize) -> Vec<GridMark> {
    let (low, high) = input.bounds;
    chart::ticks(low, high, count).into_iter().map(|value| GridMark { value, step_size: 4.0 * (high - low) }).collect()
}

/// A plot that stays where its caller puts it, with round ticks and figures in their units.
pub fn fixed<'a>(ui: &mut Ui, salt: &str, x: &'a Scale, y: &'a Scale) -> Plot<'a> {
    ui.style_mut().text_styles.insert(egui::TextStyle::Body, crate::editor::fonts::font(theme::CAPS, false));
    let hover = move |position: &HoverPosition| match position {
        HoverPosition::NearDataPoint { plot_name, position, .. } => Some(
            format!("{plot_name}\n{}: {}\n{}", x.title, (x.print)(position.x), (y.print)(position.y)).trim().to_owned(),
        ),
        HoverPosition::Elsewhere { .. } => None,
    };
    let count = ((ui.available_width() - 70.0) / 80.0).clamp(3.0, 7.0) as usize;
    Plot::new(salt)
        .allow_zoom(false)
        .allow_drag(false)
        .allow_scroll(false)
        .allow_boxed_zoom(false)
        .allow_axis_zoom_drag(false)
        .show_background(false)
        .show_crosshair(false)
        .grid_color(colour(ui, Ink::Hairline))
        .grid_fade(0.0)
        .x_grid_spacer(move |input| marks(input, count))
        .y_grid_spacer(|input| marks(input, 4))
        .x_axis_formatter(move |mark, _| (x.print)(mark.value))
        .y_axis_formatter(move |mark, _| (y.print)(mark.value) + "\u{2002}")
        .x_axis_label(text(ui, x.title, theme::SMALL, Ink::Muted))
        .y_axis_label(text(ui, y.title, theme::SMALL, Ink::Muted))
        .y_axis_min_width(52.0)
        .label_formatter(hover)
}

/// One entry of a legend: a patch of colour and its meaning.
pub fn key(ui: &mut Ui, ink: Ink, name: &str) {
    let (rect, _) =
        ui.allocate_exact_size(vec2(width(ui, name, theme::SMALL, false).min(160.0) + 22.0, 18.0), Sense::hover());
    ui.painter().rect_filled(
        egui::Rect::from_center_size(rect.left_center() + vec2(6.0, 0.0), vec2(10.0, 10.0)),
        3,
        colour(ui, ink),
    );
    put_text(ui, rect.with_min_x(rect.left() + 16.0), Align::Min, name, Pen::plain(theme::SMALL, Ink::Text));
}
