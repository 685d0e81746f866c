//! Drags one end of an attachment to another node.

use super::attach::objection;
use super::{Stage, Tool};
use crate::diagram::Connector;
use crate::diagram::colour::Ink;
use crate::diagram::geometry::{self, Point};
use crate::diagram::shape::{Shape, Stroke};
use crate::editor::canvas::overlay::ring;
use crate::model::{Id, Setting};
use egui::CursorIcon;

#[derive(Clone, Copy, PartialEq)]
pub enum End {
    Sender,
    Receiver,
}

impl End {
    /// The sender's is a little way out, since its port starts a new attachment.
    pub fn handle(self, connector: &Connector) -> Point {
        let length = geometry::length(&connector.path);
        geometry::along(&connector.path, if self == Self::Sender { (length / 2.0).min(20.0) } else { length - 3.0 })
    }
}

pub struct Rewire {
    pub attachment: Id,
    pub end: End,
}

impl Rewire {
    pub fn step(self, stage: &mut Stage) -> Tool {
        let (scene, pointer, model) = (stage.scene, stage.pointer, stage.workspace.model());
        let Some(connector) = scene.connector(self.attachment) else { return Tool::Idle };
        let Some((from, to)) =
            model.attachment(self.attachment).and_then(|way| model.find(&way.from).zip(model.find(&way.to)))
        else {
            return Tool::Idle;
        };
        let target = stage.node_under_pointer(None);
        let (anchor, refusal) = match self.end {
            End::Sender => (connector.path.last(), target.and_then(|target| objection(model, target.id, to))),
            End::Receiver => (connector.path.first(), target.and_then(|target| objection(model, from, target.id))),
        };
        if pointer.down {
            let stroke = Stroke::solid(if refusal.is_some() { Ink::Error } else { Ink::Accent }, 2.0);
            let line = Shape::Line { points: anchor.copied().into_iter().chain([pointer.at]).collect(), stroke };
            stage.feedback.shapes = target.map(|target| ring(target, stroke)).into_iter().chain([line]).collect();
            stage.advise("Let go on a node to attach this end there · Esc cancels", CursorIcon::Crosshair);
            stage.feedback.objection = refusal;
            return Tool::Rewire(self);
        }
        if let Some(target) = target.filter(|_| refusal.is_none() && pointer.on_canvas) {
            let name = model.name_of(target.id).to_owned();
            let end = if self.end == End::Sender { Setting::From(name) } else { Setting::To(name) };
            let edit = model.altering(self.attachment, |way| end.put(way));
            stage.workspace.document.apply(edit);
        }
        Tool::Idle
    }
}
