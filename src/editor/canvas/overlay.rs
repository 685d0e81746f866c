//! What the canvas draws besides the diagram: dots, selection, and names for screen readers.

use super::paint::Transform;
use super::scene::Scene;
use crate::diagram::colour::Ink;
use crate::diagram::geometry::Area;
use crate::diagram::shape::{self, Shape, Stroke};
use crate::diagram::{Glyph, HEADER};
use crate::editor::theme::{self, colour};
use crate::editor::{Highlight, Workspace, widgets};
use crate::model::Id;
use egui::{Mesh, Painter, Rect, Sense, Ui, WidgetInfo, WidgetType, pos2, vec2};
use std::collections::BTreeSet;

const DOT_SPACING: f32 = 20.0;
/// More elements than this in view are too small to point at.
const MOST_DESCRIBED: usize = 600;

pub fn dots(ui: &Ui, painter: &Painter, transform: Transform) {
    let spacing = DOT_SPACING * transform.zoom * (0.8 / transform.zoom).log2().ceil().max(0.0).exp2();
    let rect = painter.clip_rect();
    let along = |start: f32, end: f32, pan: f32| {
        let first = start + (pan - start).rem_euclid(spacing);
        (0..).map(move |step| (first + step as f32 * spacing).round()).take_while(move |place| *place < end)
    };
    let (mut mesh, ink) = (Mesh::default(), colour(ui, Ink::Hairline));
    for y in along(rect.top(), rect.bottom(), transform.pan.y) {
        along(rect.left(), rect.right(), transform.pan.x)
            .for_each(|x| mesh.add_colored_rect(Rect::from_center_size(pos2(x, y), vec2(2.0, 2.0)), ink));
    }
    painter.add(mesh);
}

pub fn ring(glyph: &Glyph, stroke: Stroke) -> Shape {
    Shape::Box { area: glyph.area.grown(4.5), radius: glyph.radius + 4.0, fill: None, stroke: Some(stroke) }
}

pub fn selection(scene: &Scene, selection: &BTreeSet<Id>) -> Vec<Shape> {
    let stroke = Stroke::solid(Ink::Accent, 2.0);
    let rings = selection.iter().filter_map(|id| scene.glyph(*id)).map(|glyph| ring(glyph, stroke));
    let containers = scene.containers.iter().filter(|container| selection.contains(&container.id));
    rings
        .chain(
            containers.map(|container| {
                shape::outlined(Area::around(container.area.max, 10.0, 10.0), 2.0, Ink::Surface, stroke)
            }),
        )
        .collect()
}

/// A glow under the nodes and attachments that a panel points at.
pub fn highlight(scene: &Scene, Highlight { path, focus }: &Highlight) -> Vec<Shape> {
    let ink = |id: Id| if *focus == Some(id) { Ink::Accent } else { Ink::Glow };
    let lines = scene.connectors().take_while(|_| !path.is_empty()).filter(|connector| path.contains(&connector.id));
    let lines = lines.map(|connector| Shape::Line {
        points: connector.path.clone(),
        stroke: Stroke::solid(ink(connector.id), 11.0),
    });
    let glyphs = path.iter().chain(focus).filter_map(|id| scene.glyph(*id));
    lines.chain(glyphs.map(|glyph| ring(glyph, Stroke::solid(ink(glyph.id), 7.0)))).collect()
}

pub fn attachment_halos(scene: &Scene, selection: &BTreeSet<Id>, lit: Option<Id>) -> Vec<Shape> {
    let marked = scene.connectors().filter(|connector| selection.contains(&connector.id) || lit == Some(connector.id));
    let halo = |path: &[_], ink, width| Shape::Line { points: path.to_vec(), stroke: Stroke::solid(ink, width) };
    marked
        .flat_map(|connector| [halo(&connector.path, Ink::Accent, 9.0), halo(&connector.path, Ink::AccentWash, 6.5)])
        .collect()
}

/// Gives each element in view a node for screen readers, and a tooltip.
pub fn describe(
    ui: &Ui,
    scene: &Scene,
    transform: Transform,
    viewport: Rect,
    workspace: &Workspace,
    with_tooltips: bool,
) {
    let headers = scene.containers.iter().map(|glyph| (glyph.id, Area::at(glyph.area.min, glyph.area.width(), HEADER)));
    let middles = scene.connectors().map(|connector| (connector.id, Area::around(connector.middle, 20.0, 20.0)));
    let all = headers.chain(middles).chain(scene.glyphs().map(|glyph| (glyph.id, glyph.area)));
    let in_view =
        all.map(|(id, area)| (id, transform.rect(area).intersect(viewport))).filter(|(_, rect)| rect.is_positive());
    for (id, rect) in in_view.take(MOST_DESCRIBED) {
        let Some(element) = workspace.model().get(id) else { continue };
        let response = ui.interact(rect, egui::Id::new(("element", id)), Sense::hover());
        response.widget_info(|| {
            WidgetInfo::labeled(
                WidgetType::Image,
                true,
                workspace.view.folds.around(id).map_or_else(|| element.label(), |fold| fold.name.clone()),
            )
        });
        if with_tooltips && response.contains_pointer() {
            super::tips::show(response, workspace, id);
        }
    }
}

/// Says beside the pointer why letting go would do nothing.
pub fn objection(ui: &Ui, text: &str) {
    egui::Tooltip::always_open(ui.ctx().clone(), ui.layer_id(), "objection".into(), egui::PopupAnchor::Pointer)
        .gap(16.0)
        .show(|ui| {
            ui.label(widgets::text(ui, text, theme::SMALL, Ink::Error));
        });
}
