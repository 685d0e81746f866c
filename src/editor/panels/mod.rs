//! Everything around the canvas.

mod bars;
mod bottlenecks;
mod help;
mod inspector;
mod menu;
mod palette;
mod parameters;
mod problems;
mod results;

pub use parameters::add_parameter;

use super::theme::{self, MARGIN, colour};
use super::widgets::put_text;
use super::{Editor, fonts::font};
use crate::diagram::colour::Ink;
use egui::{Align, Frame, Margin, Panel, ScrollArea, Sense, Stroke, Ui, WidgetInfo, WidgetType, vec2};

#[derive(Clone, Copy, Default, PartialEq)]
enum Tab {
    #[default]
    Results,
    Workloads,
    Problems,
}

#[derive(Default)]
pub struct State {
    tab: Tab,
    elements: results::Sheet,
    workloads: results::Sheet,
    sliders: parameters::Sliders,
    /// The inspector's first field is to take the keyboard.
    pub wants_name: bool,
    pub shows_help: bool,
}

impl State {
    pub fn forget_document(&mut self) {
        *self = Self::default();
    }

    pub fn show_problems(&mut self, wanted: bool) {
        if wanted {
            self.tab = Tab::Problems;
        } else if self.tab == Tab::Problems {
            self.tab = Tab::Results;
        }
    }
}

pub fn show(ui: &mut Ui, editor: &mut Editor) {
    Panel::top("top").frame(theme::panel(ui, 8, 0)).exact_size(48.0).show(ui, |ui| bars::top(ui, editor));
    Panel::bottom("status").frame(theme::panel(ui, MARGIN, 0)).exact_size(28.0).show(ui, |ui| bars::status(ui, editor));
    let Editor { workspace, canvas, panels: state, .. } = editor;
    // The inspector comes first: a field must commit before anything else can change the selection.
    Panel::right("side").frame(theme::panel(ui, 0, 0)).default_size(theme::SIDE_WIDTH).size_range(300.0..=520.0).show(
        ui,
        |ui| {
            ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
                let inset = Frame::new().inner_margin(Margin::same(MARGIN));
                inset.show(ui, |ui| bottlenecks::show(ui, workspace));
                ui.add(egui::Separator::default().spacing(0.0));
                inset.show(ui, |ui| inspector::show(ui, workspace, std::mem::take(&mut state.wants_name)));
            });
        },
    );
    Panel::left("palette").frame(theme::panel(ui, 0, 0)).resizable(false).exact_size(theme::PALETTE_WIDTH).show(
        ui,
        |ui| {
            ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
                Frame::new().inner_margin(Margin::symmetric(8, MARGIN)).show(ui, |ui| {
                    palette::show(ui, workspace, canvas);
                    ui.add_space(18.0);
                    Frame::new().inner_margin(Margin::symmetric(8, 0)).show(ui, |ui| state.sliders.show(ui, workspace));
                });
            });
        },
    );
    let height = (ui.available_height() * 0.27).clamp(120.0, 220.0);
    Panel::bottom("tables")
        .frame(theme::panel(ui, 8, 0))
        .resizable(true)
        .default_size(height)
        .size_range(90.0..=600.0)
        .show(ui, |ui| {
            tabs(ui, &mut state.tab, workspace.document.problems().len(), workspace.document.checker().has_errors());
            match state.tab {
                Tab::Results => state.elements.show(ui, workspace, crate::report::table::elements),
                Tab::Workloads => {
                    state.workloads.show(ui, workspace, |_, results| crate::report::table::workloads(results))
                }
                Tab::Problems => problems::show(ui, workspace),
            }
            ui.take_available_space();
        });
    if state.shows_help {
        state.shows_help = help::show(ui.ctx());
    }
}

fn tabs(ui: &mut Ui, current: &mut Tab, problems: usize, has_errors: bool) {
    let problems = if problems == 0 { "Problems".into() } else { format!("Problems {problems}") };
    let bar = ui.horizontal(|ui| {
        for (tab, label) in [(Tab::Results, "Results"), (Tab::Workloads, "Workloads"), (Tab::Problems, &problems)] {
            let width =
                ui.painter().layout_no_wrap(label.to_owned(), font(theme::BODY, true), colour(ui, Ink::Text)).size().x;
            let (rect, response) = ui.allocate_exact_size(vec2(width + 16.0, 36.0), Sense::click());
            let open = *current == tab;
            response.widget_info(|| WidgetInfo::selected(WidgetType::Button, true, open, label));
            let ink = match () {
                () if tab == Tab::Problems && has_errors => Ink::Error,
                () if open => Ink::Accent,
                () if response.hovered() || response.has_focus() => Ink::Text,
                () => Ink::Muted,
            };
            put_text(ui, rect, Align::Center, label, theme::BODY, open, ink);
            if open {
                ui.painter().hline(rect.x_range().shrink(6.0), rect.bottom() - 1.0, Stroke::new(2.0, colour(ui, ink)));
            }
            if response.clicked() {
                *current = tab;
            }
        }
    });
    ui.painter().hline(
        ui.max_rect().x_range().expand(8.0),
        bar.response.rect.bottom(),
        Stroke::new(1.0, colour(ui, Ink::Hairline)),
    );
}
