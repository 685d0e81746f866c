//! A thin slider across the whole width.

use crate::diagram::colour::Ink;
use crate::editor::theme::colour;
use egui::{Key, Rect, Response, Sense, Stroke, Ui, WidgetInfo, pos2, vec2};

const KNOB: f32 = 6.5;

/// `fraction` runs from 0 to 1, and an arrow key moves it by `step`. Returns the new one while it is moved.
pub fn slider(ui: &mut Ui, label: &str, fraction: f64, step: f64) -> (Response, Option<f64>) {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), 18.0), Sense::click_and_drag());
    response.widget_info(|| WidgetInfo::slider(true, fraction, label));
    let rail = Rect::from_center_size(rect.center(), vec2(rect.width() - 2.0 * KNOB, 4.0));
    let mut moved = response.interact_pointer_pos().map(|pointer| f64::from((pointer.x - rail.left()) / rail.width()));
    if response.has_focus() {
        ui.memory_mut(|memory| {
            memory
                .set_focus_lock_filter(response.id, egui::EventFilter { horizontal_arrows: true, ..Default::default() })
        });
        let presses =
            ui.input(|input| input.num_presses(Key::ArrowRight) as f64 - input.num_presses(Key::ArrowLeft) as f64);
        moved = moved.or((presses != 0.0).then_some(fraction + presses * step));
    }
    let knob = pos2(rail.left() + rail.width() * fraction.clamp(0.0, 1.0) as f32, rail.center().y);
    let rail = rail.expand2(vec2(KNOB, 0.0));
    let painter = ui.painter();
    painter.rect_filled(rail, 2, colour(ui, Ink::Hairline));
    painter.rect_filled(rail.with_max_x(knob.x), 2, colour(ui, Ink::Accent));
    let lit = response.hovered() || response.dragged() || response.has_focus();
    painter.circle(
        knob,
        KNOB - 1.0,
        colour(ui, if lit { Ink::AccentWash } else { Ink::Surface }),
        Stroke::new(2.0, colour(ui, Ink::Accent)),
    );
    (response, moved.map(|moved| moved.clamp(0.0, 1.0)))
}
