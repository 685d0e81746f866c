//! What the canvas draws besides the diagram: dots, selection, legend, and names for screen readers.

use super::paint::Transform;
use super::scene::Scene;
use crate::diagram::colour::{Heat, Ink};
use crate::diagram::geometry::{Area, point};
use crate::diagram::shape::{self, Anchor, DETAIL, Font, Shape, Stroke};
use crate::diagram::{Glyph, HEADER, Load};
use crate::editor::theme::{self, colour};
use crate::editor::{Workspace, widgets};
use crate::model::{Element, Id};
use crate::quantity::print;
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

pub fn attachment_halos(scene: &Scene, selection: &BTreeSet<Id>, lit: Option<Id>) -> Vec<Shape> {
    let marked = scene.connectors().filter(|connector| selection.contains(&connector.id) || lit == Some(connector.id));
    let halo = |path: &[_], ink, width| Shape::Line { points: path.to_vec(), stroke: Stroke::solid(ink, width) };
    marked
        .flat_map(|connector| [halo(&connector.path, Ink::Accent, 9.0), halo(&connector.path, Ink::AccentWash, 6.5)])
        .collect()
}

/// Gives each element in view a node for screen readers, and a tooltip with its problems and notes.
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
        response.widget_info(|| WidgetInfo::labeled(WidgetType::Image, true, element.label()));
        if !with_tooltips || !response.contains_pointer() {
            continue;
        }
        let problems: Vec<_> =
            workspace.document.problems().iter().filter(|problem| problem.subjects.contains(&id)).take(4).collect();
        let notes = match element {
            Element::Node(node) => &node.notes,
            Element::Attachment(attachment) => &attachment.notes,
            Element::Host(host) => &host.notes,
            Element::Pool(pool) => &pool.notes,
            _ => continue,
        };
        if !problems.is_empty() || !notes.is_empty() {
            response.on_hover_ui(|ui| {
                for problem in problems {
                    ui.label(&problem.message);
                    widgets::remark(ui, &problem.hint);
                }
                if !notes.is_empty() {
                    ui.label(notes);
                }
            });
        }
    }
}

pub fn legend(ui: &Ui, viewport: Rect, workspace: &Workspace) {
    let Some(results) = workspace.analysis.results().filter(|results| results.deadlock.is_empty()) else { return };
    let has_blocking = results.nodes.values().filter_map(Load::of).any(|load| load.is_held_up());
    let card = Area::at(
        point(viewport.left() + 16.0, viewport.bottom() - 52.0),
        if has_blocking { 372.0 } else { 284.0 },
        38.0,
    );
    let title = if results.stable { "Utilization" } else { "Offered load" };
    let mut shapes = vec![
        shape::outlined(card, 7.0, Ink::Surface, Stroke::solid(Ink::Hairline, 1.0)),
        DETAIL.text(card.left().moved(12.0, 0.0), Anchor::Start, title, Ink::Text),
    ];
    for (step, (start, heat)) in Heat::SCALE.into_iter().enumerate() {
        let corner = card.min.moved(96.0 + 44.0 * step as f32, 9.0);
        shapes.push(shape::filled(Area::at(corner, 44.0, 7.0), 0.0, Ink::Heat(heat)));
        shapes.push(Font { size: 10.5, bold: false }.text(
            corner.moved(0.0, 17.0),
            Anchor::Start,
            print::percent(start),
            Ink::Muted,
        ));
    }
    if has_blocking {
        let sample = Area::at(card.min.moved(286.0, 15.5), 24.0, 7.0);
        shapes.extend(shape::load_bar(sample, Load { blocked: 1.0, ..Load::default() }, Heat::Cool, Ink::Surface));
        shapes.push(DETAIL.text(sample.right().moved(6.0, 0.0), Anchor::Start, "blocked", Ink::Muted));
    }
    widgets::put_shapes(ui, &shapes);
}

/// Says beside the pointer why letting go would do nothing.
pub fn objection(ui: &Ui, text: &str) {
    egui::Tooltip::always_open(ui.ctx().clone(), ui.layer_id(), "objection".into(), egui::PopupAnchor::Pointer)
        .gap(16.0)
        .show(|ui| {
            ui.label(widgets::text(ui, text, theme::SMALL, Ink::Error));
        });
}
