//! The designs side by side under one camera and one selection, or all in one overlay.

use crate::diagram::colour::Ink;
use crate::diagram::geometry::{Area, point};
use crate::diagram::shape::Stroke;
use crate::diagram::{Diagram, legend};
use crate::editor::Workspace;
use crate::editor::canvas::camera::Camera;
use crate::editor::canvas::overlay;
use crate::editor::canvas::paint::{self, Transform};
use crate::editor::commands::Command;
use crate::editor::document::Revision;
use crate::editor::project::ProjectCommand;
use crate::editor::theme::{self, colour};
use crate::editor::widgets::{self, Pen, put_text};
use crate::model::{Choice, Element, Id, Measure, Model};
use crate::report::table::Unit;
use crate::study::{Comparison, Results};
use egui::{Align, Panel, Rect, Response, Sense, Ui, Vec2, WidgetInfo, WidgetType, vec2};
use std::collections::BTreeSet;

const HEADER: f32 = 30.0;
/// At first, only as many designs are shown as leave each this wide, so that its names can be read.
const NARROWEST: f32 = 500.0;

struct Pane {
    alternative: Option<Id>,
    title: String,
    model: Model,
    diagram: Diagram,
    results: Option<Results>,
}

#[derive(Default)]
pub struct Canvases {
    panes: Vec<Pane>,
    /// The drawing, the comparison's version and the mode that the panes show.
    shown: Option<(Revision, u64, bool)>,
    pub is_overlay: bool,
    shown_at_first: usize,
    /// The designs that the user has switched on or off.
    toggled: BTreeSet<Option<Id>>,
    /// It looks through a pane whose corner is the origin.
    camera: Camera,
    /// By name, because that is what designs have in common.
    selected: Option<String>,
}

impl Canvases {
    pub fn move_camera(&mut self, command: Command) {
        self.camera.obey(command);
    }

    fn refresh(&mut self, workspace: &Workspace, comparison: Option<&Comparison>, version: u64) {
        let (project, current) =
            (workspace.document.project(), Some((workspace.document.revision(), version, self.is_overlay)));
        if std::mem::replace(&mut self.shown, current) == current {
            return;
        }
        let pane = |(place, alternative)| {
            let design = comparison.map(|comparison| &comparison.designs[place as usize]);
            let run = design.map(|design| &design.runs[design.run_in(workspace.document.choice().scenario)]);
            let choice = run.map_or(Choice { alternative, ..workspace.document.choice() }, |run| run.choice);
            let (model, results) = (project.derive(choice), run.and_then(|run| run.results.clone().ok()));
            let scenario = choice.scenario.map(|id| format!(" · {}", project.name_of(id))).unwrap_or_default();
            let mut diagram = Diagram::of_choice(project, choice, results.as_ref());
            diagram.drop_notes(&model);
            Pane {
                alternative,
                title: format!("{}{scenario}", project.design_name(alternative)),
                model,
                diagram,
                results,
            }
        };
        self.panes = match self.is_overlay {
            true => {
                let title = "All alternatives. What is dashed is not in every one.".into();
                vec![Pane {
                    alternative: None,
                    title,
                    model: Model::new(""),
                    diagram: Diagram::overlay(project),
                    results: None,
                }]
            }
            false => (0_u32..).zip(project.designs()).map(pane).collect(),
        };
    }

    fn is_visible(&self, place: usize, alternative: Option<Id>) -> bool {
        self.is_overlay || (place < self.shown_at_first) != self.toggled.contains(&alternative)
    }

    fn controls(&mut self, ui: &mut Ui, project: &Model) {
        for (label, is_overlay) in [("Side by side", false), ("Overlay", true)] {
            if widgets::toggle(ui, label, self.is_overlay == is_overlay).clicked() {
                self.is_overlay = is_overlay;
                self.camera.fit();
            }
        }
        ui.add_space(16.0);
        for (place, design) in project.designs().enumerate().take(if self.is_overlay { 0 } else { usize::MAX }) {
            if ui.checkbox(&mut self.is_visible(place, design), project.design_name(design)).changed() {
                self.toggled = &self.toggled ^ &[design].into();
                self.camera.fit();
            }
        }
    }

    pub fn show(&mut self, ui: &mut Ui, workspace: &mut Workspace, comparison: Option<&Comparison>, version: u64) {
        self.shown_at_first = ((ui.available_width() / NARROWEST) as usize).max(2);
        Panel::top("compare controls").frame(theme::panel(ui, theme::MARGIN, 0)).exact_size(48.0).show(ui, |ui| {
            let bar = ui.max_rect();
            let results: Vec<&Results> = self.panes.iter().filter_map(|pane| pane.results.as_ref()).collect();
            let mut shapes =
                if results.is_empty() { Vec::new() } else { legend(point(0.0, 0.0), &results, Default::default()) };
            let width = shapes.first().and_then(|card| card.area()).map_or(0.0, |card| card.width());
            shapes.drain(..shapes.len().min(1));
            let corner = vec2(bar.right() - width, bar.center().y - 19.0);
            ui.painter().extend(paint::convert(ui.painter(), Transform { zoom: 1.0, pan: corner }, &shapes));
            ui.set_max_width(bar.width() - width);
            egui::ScrollArea::horizontal()
                .id_salt("designs")
                .show(ui, |ui| ui.horizontal_centered(|ui| self.controls(ui, workspace.document.project())));
        });
        self.refresh(workspace, comparison, version);
        let room = ui.available_rect_before_wrap();
        ui.painter().rect_filled(room, 0, colour(ui, Ink::Canvas));
        let visible: Vec<usize> =
            (0..self.panes.len()).filter(|place| self.is_visible(*place, self.panes[*place].alternative)).collect();
        let drawing = visible.iter().filter_map(|place| self.panes[*place].diagram.bounds()).reduce(Area::union);
        let size = |columns: usize| room.size() / vec2(columns as f32, visible.len().div_ceil(columns) as f32);
        let zoom = |columns: &usize| {
            drawing.map_or(0.0, |drawing| {
                ((size(*columns) - vec2(0.0, HEADER)) / vec2(drawing.width(), drawing.height())).min_elem()
            })
        };
        let Some(columns) = (1..=visible.len()).max_by(|one, other| zoom(one).total_cmp(&zoom(other))) else { return };
        // The camera leaves room below for a legend, which stands elsewhere here.
        self.camera.look_through(
            Rect::from_min_size(egui::pos2(0.0, HEADER - 12.0), size(columns) + vec2(0.0, 58.0 - HEADER)),
            drawing,
        );
        let place_of = |slot: usize| {
            Rect::from_min_size(
                room.min + vec2((slot % columns) as f32, (slot / columns) as f32) * size(columns),
                size(columns),
            )
        };
        for (slot, place) in visible.iter().enumerate() {
            let response = ui.interact(place_of(slot), egui::Id::new(("pane", place)), Sense::click_and_drag());
            self.steer(ui, &response, *place, workspace);
        }
        for (slot, place) in visible.iter().enumerate() {
            self.paint(ui, place_of(slot), *place);
            self.paint_header(ui, place_of(slot), *place);
        }
    }

    fn transform(&self, rect: Rect) -> Transform {
        Transform { pan: self.camera.transform.pan + rect.min.to_vec2(), ..self.camera.transform }
    }

    fn steer(&mut self, ui: &Ui, response: &Response, place: usize, workspace: &mut Workspace) {
        let (zoom, scroll) = ui.input(|input| (input.zoom_delta(), input.smooth_scroll_delta()));
        let shift = response.drag_delta() + if response.contains_pointer() { scroll } else { Vec2::ZERO };
        if response.contains_pointer() && zoom != 1.0 {
            self.camera.zoom(zoom, response.hover_pos().map(|at| at - response.rect.min.to_vec2()));
        } else if shift != Vec2::ZERO {
            self.camera.pan(shift);
        }
        let pane = &self.panes[place];
        if let Some(at) = response
            .interact_pointer_pos()
            .filter(|_| response.clicked())
            .map(|at| self.transform(response.rect).point(at))
        {
            let glyph =
                pane.diagram.containers.iter().chain(&pane.diagram.nodes).rfind(|glyph| glyph.area.contains(at));
            self.selected = glyph.and_then(|glyph| pane.model.get(glyph.id)?.shared_name()).map(str::to_owned);
        }
        if response.double_clicked() && !self.is_overlay {
            workspace.commands.push(Command::Project(ProjectCommand::ShowAlternative(pane.alternative)));
        }
    }

    fn paint(&self, ui: &Ui, rect: Rect, place: usize) {
        let (pane, painter, transform) = (&self.panes[place], ui.painter_at(rect), self.transform(rect));
        let selected = self.selected.as_ref().and_then(|name| pane.model.find(name));
        let glyphs = || pane.diagram.containers.iter().chain(&pane.diagram.nodes);
        let rings: Vec<_> = glyphs()
            .filter(|glyph| Some(glyph.id) == selected)
            .map(|glyph| overlay::ring(glyph, Stroke::solid(Ink::Accent, 2.0)))
            .collect();
        painter.extend(paint::convert(&painter, transform, pane.diagram.shapes().chain(&rings)));
        for (glyph, name) in
            glyphs().filter_map(|glyph| Some((glyph, pane.model.get(glyph.id).map(Element::label)?))).take(200)
        {
            let response = ui.interact(
                transform.rect(glyph.area).intersect(rect),
                egui::Id::new(("pane", place, glyph.id)),
                Sense::hover(),
            );
            response.widget_info(|| WidgetInfo::labeled(WidgetType::Image, true, format!("{name} in {}", pane.title)));
        }
    }

    /// The figures of the selected element, or else the design's response time.
    fn reading(&self, pane: &Pane, results: &Results) -> (String, Ink) {
        let read = |measure| {
            // Without its buffer, a component would look faster here than on its own box, and than one that has none.
            let with_wait = self.selected.as_ref().filter(|_| measure == Measure::ResponseTime);
            let with_wait =
                with_wait.and_then(|name| results.with_buffer(&pane.model, name, |part| part.response_time));
            let figure = with_wait.or_else(|| results.measure(measure, self.selected.as_deref()))?;
            Some(Unit::of(measure).figure(Some(figure)))
        };
        match &self.selected {
            _ if !results.stable => {
                (if results.deadlock.is_empty() { "Overloaded" } else { "Deadlocks" }.into(), Ink::Error)
            }
            Some(name) if pane.model.find(name).is_none() => (format!("No {name}"), Ink::Muted),
            Some(name) => {
                let figures: Vec<String> = [Measure::Utilization, Measure::Throughput, Measure::ResponseTime]
                    .into_iter()
                    .filter_map(read)
                    .collect();
                (format!("{name}: {}", figures.join(", ")), Ink::Accent)
            }
            None => (read(Measure::ResponseTime).unwrap_or_default(), Ink::Muted),
        }
    }

    fn paint_header(&self, ui: &Ui, rect: Rect, place: usize) {
        let (pane, painter) = (&self.panes[place], ui.painter_at(rect));
        let header = rect.with_max_y(rect.top() + HEADER);
        painter.rect_filled(header, 0, colour(ui, Ink::Canvas));
        painter.rect_stroke(rect, 0, (1.0, colour(ui, Ink::Hairline)), egui::StrokeKind::Middle);
        let mut words = header.shrink2(vec2(14.0, 0.0));
        if !self.is_overlay {
            painter.circle_filled(words.left_center() + vec2(5.0, 0.0), 5.0, colour(ui, Ink::series(place)));
            words.min.x += 17.0;
        }
        let title = put_text(ui, words, Align::Min, &pane.title, Pen::bold(theme::BODY, Ink::Text));
        let Some(results) = &pane.results else { return };
        let (reading, ink) = self.reading(pane, results);
        let used = put_text(
            ui,
            words.with_min_x(title.right() + 12.0),
            Align::Max,
            &reading,
            Pen::plain(theme::SECONDARY, ink),
        );
        ui.interact(used, egui::Id::new(("reading", place)), Sense::hover())
            .widget_info(|| WidgetInfo::labeled(WidgetType::Label, true, &reading));
    }
}
