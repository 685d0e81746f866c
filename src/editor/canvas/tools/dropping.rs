//! What letting go of a node does besides moving it: joining a container, or splitting an attachment.

use super::Stage;
use crate::check::attachment_fault;
use crate::diagram::colour::Ink;
use crate::diagram::geometry::{Area, Point};
use crate::diagram::padded;
use crate::diagram::shape::{Shape, Stroke};
use crate::editor::document::Document;
use crate::model::{Edit, Id, Kind, Model};

/// A host or pool with its box as it was when the gesture began.
#[derive(Clone, Copy)]
pub struct Container {
    pub id: Id,
    pub area: Area,
}

pub fn containers(stage: &Stage) -> Vec<Container> {
    stage.scene.containers.iter().map(|glyph| Container { id: glyph.id, area: glyph.area }).collect()
}

fn admits(model: &Model, container: Id, kind: Kind) -> bool {
    if model.host(container).is_some() {
        kind == Kind::Component
    } else {
        !matches!(kind, Kind::Source | Kind::Users | Kind::Sink)
    }
}

pub fn light_containers(stage: &mut Stage, containers: &[Container], kind: Kind, at: Point) {
    for container in containers
        .iter()
        .filter(|container| container.area.contains(at) && admits(stage.workspace.model(), container.id, kind))
    {
        stage.feedback.shapes.push(Shape::Box {
            area: container.area,
            radius: 12.0,
            fill: None,
            stroke: Some(Stroke::solid(Ink::Accent, 2.0)),
        });
    }
}

/// Puts a node into the containers that it has been moved into, and takes it out of those that it has left.
pub fn update_membership(document: &mut Document, containers: &[Container], id: Id, came_from: Option<Point>) {
    for container in containers {
        let model = document.model();
        let Some((node, at)) = model.node(id).and_then(|node| Some((node, node.at?.into()))) else { return };
        let inside = container.area.contains(at);
        // A bystander that a box merely covers does not join by being moved along with others.
        let crossed = came_from.is_none_or(|from| container.area.contains(from) != inside);
        let mut edit = Edit::default();
        let stays_put = inside
            && model.host(container.id).is_some()
            && containers.iter().any(|other| other.area.contains(at) && node.host() == Some(model.name_of(other.id)));
        if crossed && !stays_put && admits(model, container.id, node.tag()) {
            edit.set_membership(model, container.id, id, &node.name, inside);
        }
        if !edit.is_empty() {
            document.preview(edit);
            let area = padded(document.model(), container.id)
                .filter(|_| inside)
                .map_or(container.area, |needed| needed.union(container.area));
            document.preview(document.model().altering(container.id, |element| element.set_frame(area.into())));
        }
    }
}

/// The attachment at `at`, if a node of this kind could go into the middle of it.
pub fn splittable(stage: &Stage, kind: Kind, at: Point) -> Option<Id> {
    let model = stage.workspace.model();
    let near = [0.0, -12.0, 12.0].into_iter().find_map(|y| stage.scene.attachment_at(at.moved(0.0, y)))?;
    let kind_of = |name: &str| Some(model.node(model.find(name)?)?.tag());
    let way = model.attachment(near)?;
    (kind != Kind::Users
        && attachment_fault(kind_of(&way.from)?, kind).or(attachment_fault(kind, kind_of(&way.to)?)).is_none())
    .then_some(near)
}

pub fn split(document: &mut Document, attachment: Id, node: Id) {
    let mut edit = Edit::default();
    edit.insert_node(document.model(), attachment, document.model().name_of(node));
    document.preview(edit);
}
