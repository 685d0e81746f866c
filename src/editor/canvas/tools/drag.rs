//! A press on an element: selects it, and moves the selection if the pointer moves.

use super::dropping::{self, Container};
use super::{Stage, Tool};
use crate::diagram::geometry::{Point, point};
use crate::model::{Edit, Id};
use egui::CursorIcon;
use std::collections::BTreeMap;

pub struct Drag {
    grabbed: Id,
    start: Point,
    /// Where everything that moves was at the start.
    origins: BTreeMap<Id, Point>,
    /// Those that stay put.
    containers: Vec<Container>,
    moving: bool,
}

impl Drag {
    pub fn begin(stage: &mut Stage, grabbed: Id, start: Point) -> Tool {
        let selection = &mut stage.workspace.selection;
        if stage.pointer.extends && selection.remove(&grabbed) {
            return Tool::Idle;
        }
        if !stage.pointer.extends && !selection.contains(&grabbed) {
            selection.clear();
        }
        selection.insert(grabbed);
        let (model, selection) = (stage.workspace.model(), &stage.workspace.selection);
        let with_members = selection.iter().flat_map(|id| model.members(*id).into_iter().chain([*id]));
        let origins: BTreeMap<Id, Point> =
            with_members.filter_map(|id| Some((id, (*model.get(id)?.clone().position()?).into()))).collect();
        let containers =
            dropping::containers(stage).into_iter().filter(|container| !origins.contains_key(&container.id)).collect();
        Self { grabbed, start, origins, containers, moving: false }.step(stage)
    }

    pub fn step(mut self, stage: &mut Stage) -> Tool {
        let pointer = stage.pointer;
        self.moving |= stage.has_left(self.start) && self.origins.contains_key(&self.grabbed);
        if self.moving {
            self.follow(stage);
        }
        if pointer.down {
            return Tool::Drag(self);
        }
        let document = &mut stage.workspace.document;
        if self.moving {
            for (id, origin) in &self.origins {
                // A node that is dragged by itself belongs to whatever it is dropped in.
                dropping::update_membership(
                    document,
                    &self.containers,
                    *id,
                    Some(*origin).filter(|_| self.origins.len() > 1),
                );
            }
            stage
                .feedback
                .lit_attachment
                .into_iter()
                .for_each(|attachment| dropping::split(document, attachment, self.grabbed));
            document.commit();
        } else if !pointer.extends {
            stage.workspace.select([self.grabbed]);
        }
        Tool::Idle
    }

    fn follow(&self, stage: &mut Stage) {
        let (origin, at) = (self.origins[&self.grabbed], stage.pointer.at);
        let shift = point(at.x - self.start.x, at.y - self.start.y);
        // A box moves by whole steps, which keeps its members on the grid.
        let target = match stage.workspace.model().node(self.grabbed) {
            Some(_) => stage.snapped(origin.moved(shift.x, shift.y)),
            None => stage.snapped(shift).moved(origin.x, origin.y),
        };
        let (model, mut edit) = (stage.workspace.model(), Edit::default());
        for (id, from) in &self.origins {
            let Some(mut element) = model.get(*id).cloned() else { continue };
            element
                .position()
                .into_iter()
                .for_each(|position| *position = from.moved(target.x - origin.x, target.y - origin.y).into());
            edit.put(*id, element);
        }
        let node = model
            .node(self.grabbed)
            .map(|node| (node.tag(), model.outgoing(&node.name).len() + model.incoming(&node.name).len()));
        stage.workspace.document.preview(edit);
        stage.advise("Hold Alt to move freely · Esc cancels", CursorIcon::Grabbing);
        if let Some((kind, attachments)) = node {
            dropping::light_containers(stage, &self.containers, kind, target);
            stage.feedback.lit_attachment =
                dropping::splittable(stage, kind, target).filter(|_| attachments == 0 && self.origins.len() == 1);
        }
    }
}
