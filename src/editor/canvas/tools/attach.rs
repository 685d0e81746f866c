//! Drags a new attachment from a node's port.

use super::{Stage, Tool, place};
use crate::check::attachment_fault;
use crate::diagram::colour::Ink;
use crate::diagram::geometry::Point;
use crate::diagram::shape::{Shape, Stroke};
use crate::editor::canvas::{Item, overlay::ring};
use crate::model::{Attachment, Edit, Id, Kind, Model};
use egui::CursorIcon;

/// A new component needs about this much room beside its sender.
const ROOM: f32 = 100.0;
const COMPONENT: Item = Item::Node(Kind::Component);

pub struct Attach {
    from: Id,
    start: Point,
    /// The pointer has been away from the sender, so that coming back means a loop.
    has_left: bool,
}

pub fn objection(model: &Model, from: Id, to: Id) -> Option<String> {
    if let Some(twin) = [from, to].into_iter().find(|id| model.find(model.name_of(*id)) != Some(*id)) {
        return Some(format!("Two elements are called “{}”. Rename this one first.", model.name_of(twin)));
    }
    attachment_fault(model.node(from)?.tag(), model.node(to)?.tag()).map(str::to_owned)
}

impl Attach {
    pub fn new(from: Id, start: Point) -> Self {
        Self { from, start, has_left: false }
    }

    pub fn step(mut self, stage: &mut Stage) -> Tool {
        let (scene, pointer, model) = (stage.scene, stage.pointer, stage.workspace.model());
        let (Some(sender), Some(port)) = (scene.glyph(self.from), scene.port(self.from)) else { return Tool::Idle };
        self.has_left |= !sender.area.grown(16.0).contains(pointer.at);
        let target = stage.node_under_pointer((!self.has_left).then_some(self.from));
        let refusal = target.and_then(|target| objection(model, self.from, target.id));
        let creates = target.is_none()
            && pointer.on_canvas
            && pointer.at.distance(self.start) > ROOM
            && model.find(model.name_of(self.from)) == Some(self.from);
        let centre = stage.snapped(pointer.at);

        let in_view = scene.glyphs().filter(|glyph| glyph.area.overlaps(stage.view) && stage.is_attachable(glyph.id));
        let legal = in_view.filter(|glyph| glyph.id != self.from && objection(model, self.from, glyph.id).is_none());
        let mut shapes: Vec<Shape> = legal.map(|glyph| ring(glyph, Stroke::dashed(Ink::Accent, 1.0))).collect();
        let ink = if refusal.is_some() { Ink::Error } else { Ink::Accent };
        shapes.extend(target.map(|target| ring(target, Stroke::solid(ink, 2.0))));
        shapes.push(Shape::Line { points: vec![port, pointer.at], stroke: Stroke::solid(ink, 2.0) });
        shapes.extend(creates.then(|| place::ghost(&COMPONENT.create(model, centre), centre)).into_iter().flatten());
        let receiver = target.map(|target| target.id).filter(|_| refusal.is_none() && pointer.on_canvas);

        if pointer.down {
            let cursor = if refusal.is_some() { CursorIcon::NotAllowed } else { CursorIcon::Crosshair };
            stage.advise("Let go on a node to attach, or on empty canvas to add a component · Esc cancels", cursor);
            (stage.feedback.shapes, stage.feedback.objection) = (shapes, refusal);
            return Tool::Attach(self);
        }
        match receiver.or_else(|| creates.then(|| place::add(stage, COMPONENT, centre))) {
            Some(to) => {
                let (model, mut edit) = (stage.workspace.model(), Edit::default());
                let id = edit.add(model, Attachment::new(model.name_of(self.from), model.name_of(to)));
                stage.workspace.document.apply(edit);
                stage.workspace.select([if creates { to } else { id }]);
            }
            None if !self.has_left => stage.workspace.select([self.from]),
            None => {}
        }
        Tool::Idle
    }
}
