//! Sizes, and egui's look in the diagram's colours.

use super::fonts::font;
use crate::diagram::colour::{Ink, Shade};
use egui::{Color32, CornerRadius, Frame, Margin, Shadow, Stroke, Style, TextStyle, Theme, Ui, vec2};

/// The key of shortcuts, as this platform calls it.
pub const COMMAND_KEY: &str = if cfg!(target_os = "macos") { "Cmd" } else { "Ctrl" };

pub const BODY: f32 = 13.5;
pub const SECONDARY: f32 = 13.0;
pub const SMALL: f32 = 12.0;
pub const CAPS: f32 = 11.0;
pub const HEADLINE: f32 = 16.0;
pub const GREETING: f32 = 20.0;

pub const ROW: f32 = 28.0;
pub const RADIUS: u8 = 6;
pub const MARGIN: i8 = 16;
pub const PALETTE_WIDTH: f32 = 184.0;
pub const SIDE_WIDTH: f32 = 340.0;
pub const SOURCE_WIDTH: f32 = 600.0;
pub const LABEL_WIDTH: f32 = 96.0;
pub const MENU_BAR_HEIGHT: f32 = 36.0;
pub const TOOL_BAR_HEIGHT: f32 = 46.0;
pub const STATUS_HEIGHT: f32 = 28.0;
/// Of the buttons, tabs and lists in the tool bar.
pub const TOOL_HEIGHT: f32 = 30.0;

/// Lighter than that of a dialog, so that the drawing can still be read.
pub const LAUNCHER_BACKDROP: Color32 = Color32::from_black_alpha(40);

pub fn paint(ink: Ink, shade: Shade) -> Color32 {
    let [red, green, blue] = ink.rgb(shade);
    Color32::from_rgb(red, green, blue)
}

pub fn shade(context: &egui::Context) -> Shade {
    if context.theme() == Theme::Dark { Shade::Dark } else { Shade::Light }
}

pub fn colour(ui: &Ui, ink: Ink) -> Color32 {
    paint(ink, if ui.visuals().dark_mode { Shade::Dark } else { Shade::Light })
}

pub fn panel(ui: &Ui, horizontal: i8, vertical: i8) -> Frame {
    Frame::new().fill(colour(ui, Ink::Surface)).inner_margin(Margin::symmetric(horizontal, vertical))
}

pub fn install(context: &egui::Context) {
    context.style_mut_of(Theme::Light, |style| restyle(style, Shade::Light));
    context.style_mut_of(Theme::Dark, |style| restyle(style, Shade::Dark));
    context.options_mut(|options| {
        options.fallback_theme = Theme::Light;
        // Those keys zoom the canvas.
        options.zoom_with_keyboard = false;
        // The canvas changes the selection on the press, so a field must commit by then.
        options.input_options.surrender_focus_on = egui::SurrenderFocusOn::Presses;
    });
}

fn restyle(style: &mut Style, shade: Shade) {
    let ink = |ink| paint(ink, shade);
    for (text, size, bold) in [
        (TextStyle::Body, BODY, false),
        (TextStyle::Button, BODY, false),
        (TextStyle::Small, SMALL, false),
        (TextStyle::Heading, HEADLINE, true),
    ] {
        style.text_styles.insert(text, font(size, bold));
    }
    style.interaction.selectable_labels = false;
    let spacing = &mut style.spacing;
    (spacing.item_spacing, spacing.button_padding, spacing.interact_size) =
        (vec2(8.0, 5.0), vec2(10.0, 5.0), vec2(ROW, ROW - 2.0));
    (spacing.menu_margin, spacing.window_margin) = (Margin::same(6), Margin::same(20));
    (spacing.tooltip_width, spacing.combo_height, spacing.indent, spacing.icon_width) = (320.0, 420.0, 18.0, 16.0);

    let visuals = &mut style.visuals;
    (visuals.panel_fill, visuals.window_fill, visuals.extreme_bg_color) =
        (ink(Ink::Surface), ink(Ink::Surface), ink(Ink::Surface));
    (visuals.weak_text_color, visuals.hyperlink_color, visuals.error_fg_color) =
        (Some(ink(Ink::Muted)), ink(Ink::Accent), ink(Ink::Error));
    (visuals.selection.bg_fill, visuals.selection.stroke) = (ink(Ink::AccentWash), Stroke::new(1.0, ink(Ink::Accent)));
    visuals.window_stroke = Stroke::new(1.0, ink(Ink::Hairline));
    (visuals.window_corner_radius, visuals.menu_corner_radius) = (CornerRadius::same(12), CornerRadius::same(8));
    visuals.popup_shadow = Shadow { offset: [0, 4], blur: 16, spread: 0, color: Color32::from_black_alpha(28) };
    visuals.window_shadow = visuals.popup_shadow;
    visuals.indent_has_left_vline = false;
    // A blinking cursor would keep the program awake.
    (visuals.text_cursor.blink, visuals.text_cursor.stroke) = (false, Stroke::new(1.5, ink(Ink::Accent)));
    let widgets = &mut visuals.widgets;
    for (widget, fill, border) in [
        (&mut widgets.noninteractive, Ink::Surface, Ink::Hairline),
        (&mut widgets.inactive, Ink::Surface, Ink::Hairline),
        (&mut widgets.hovered, Ink::Shade, Ink::Border),
        (&mut widgets.active, Ink::AccentWash, Ink::Accent),
        (&mut widgets.open, Ink::Shade, Ink::Border),
    ] {
        (widget.bg_fill, widget.weak_bg_fill, widget.bg_stroke) = (ink(fill), ink(fill), Stroke::new(1.0, ink(border)));
        (widget.fg_stroke, widget.corner_radius, widget.expansion) =
            (Stroke::new(1.3, ink(Ink::Text)), CornerRadius::same(RADIUS), 0.0);
    }
    style.spacing.scroll.foreground_color = true;
}
