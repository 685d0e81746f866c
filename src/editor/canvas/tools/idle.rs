//! No gesture yet: shows what a press would start, and starts it.

use super::rewire::{End, Rewire};
use super::{Stage, Tool, attach::Attach, drag::Drag, marquee::Marquee, resize::Resize};
use crate::diagram::colour::Ink;
use crate::diagram::geometry::{Area, Point};
use crate::diagram::shape::{Shape, Stroke, outlined};
use crate::diagram::{Connector, GROUP_HEADER, Glyph, HEADER, fold_button};
use crate::editor::Workspace;
use crate::editor::commands::Command;
use crate::editor::theme::COMMAND_KEY;
use crate::model::{Id, Kind, Node};
use egui::CursorIcon;

/// On the screen.
const HANDLE_REACH: f32 = 11.0;
const BORDER_REACH: f32 = 6.0;

#[derive(Clone, Copy, PartialEq)]
enum Target {
    Port(Id),
    Corner(Id),
    End(Id, End),
    Element(Id),
    /// The header of an open group, and the button of any, by the group's first node.
    Group(Id),
    Fold(Id),
    Nothing,
}

fn port(stage: &Stage, id: Id) -> Option<Point> {
    let is_sink = stage.workspace.model().node(id)?.tag() == Kind::Sink;
    stage.scene.port(id).filter(|_| !is_sink && stage.is_attachable(id) && !stage.workspace.document.is_sketch())
}

/// The attachment whose ends can be dragged.
fn held<'a>(stage: &Stage<'a>) -> Option<&'a Connector> {
    let Workspace { selection, document, .. } = &*stage.workspace;
    let id = selection
        .first()
        .filter(|id| selection.len() == 1 && !document.is_sketch() && document.model().attachment(**id).is_some())?;
    stage.scene.connector(*id)
}

/// What a click on the target selects.
fn subjects(stage: &Stage, target: Target) -> Vec<Id> {
    let model = stage.workspace.model();
    match target {
        Target::Element(id) | Target::Fold(id) if let Some(fold) = stage.workspace.view.folds.around(id) => {
            fold.members.clone()
        }
        Target::Group(id) | Target::Fold(id) => {
            model.group_of(id).and_then(|group| model.groups().remove(group)).unwrap_or(vec![id])
        }
        Target::Port(id) | Target::Corner(id) | Target::End(id, _) | Target::Element(id) => vec![id],
        Target::Nothing => Vec::new(),
    }
}

fn target(stage: &Stage, at: Point) -> Target {
    let near = |handle: Point| handle.distance(at) <= (HANDLE_REACH / stage.zoom).min(24.0);
    let scene = stage.scene;
    if let Some(glyph) =
        scene.glyphs().filter(|glyph| near(glyph.area.right()) && port(stage, glyph.id).is_some()).last()
    {
        return Target::Port(glyph.id);
    }
    if let Some(connector) = held(stage)
        && let Some(end) = [End::Receiver, End::Sender].into_iter().find(|end| near(end.handle(connector)))
    {
        return Target::End(connector.id, end);
    }
    let collapsed =
        scene.glyph_at(at).filter(|id| stage.workspace.view.folds.around(*id).is_some()).and_then(|id| scene.glyph(id));
    if let Some(group) = scene.groups.iter().chain(collapsed).find(|group| fold_button(group.area).contains(at)) {
        return Target::Fold(group.id);
    }
    if let Some(id) = scene.glyph_at(at).or_else(|| scene.attachment_at(at)) {
        return Target::Element(id);
    }
    // The inside of a container is left free for the marquee.
    let reach = BORDER_REACH / stage.zoom;
    let on_frame = |Glyph { area, .. }: &&Glyph| {
        area.grown(reach).contains(at) && (at.y < area.min.y + HEADER || !area.grown(-reach).contains(at))
    };
    match scene.containers.iter().rfind(|container| near(container.area.max)) {
        Some(container) => Target::Corner(container.id),
        None => {
            let on_header = |group: &&Glyph| group.area.contains(at) && at.y < group.area.min.y + GROUP_HEADER;
            let group = scene.groups.iter().find(on_header).map_or(Target::Nothing, |group| Target::Group(group.id));
            scene.containers.iter().rfind(on_frame).map_or(group, |container| Target::Element(container.id))
        }
    }
}

fn handles(stage: &Stage, target: Target) -> Vec<Shape> {
    let hovered = match target {
        Target::Port(id) | Target::Element(id) => Some(id),
        _ => None,
    };
    let selected = stage.workspace.selection.first().copied().filter(|_| stage.workspace.selection.len() == 1);
    // A node that is no use until it leads somewhere always shows where to start.
    let model = stage.workspace.model();
    let needs_way = |node: &Node| {
        !matches!(node.tag(), Kind::Component | Kind::Delay | Kind::Join) && model.outgoing(&node.name).is_empty()
    };
    let unattached = model.nodes().filter(|(_, node)| needs_way(node)).map(|(id, _)| id);
    let ports = unattached.chain(hovered).chain(selected).filter_map(|id| Some((Target::Port(id), port(stage, id)?)));
    let ends = held(stage)
        .into_iter()
        .flat_map(|own| [End::Sender, End::Receiver].map(|end| (Target::End(own.id, end), end.handle(own))));
    let dot = |(handle, at): (Target, Point)| {
        let (size, fill) = if target == handle { (15.0, Ink::Accent) } else { (11.0, Ink::Surface) };
        let size = size / stage.zoom.max(0.5);
        outlined(Area::around(at, size, size), size / 2.0, fill, Stroke::solid(Ink::Accent, 2.0))
    };
    ports.chain(ends).filter(|(_, at)| stage.view.grown(16.0).contains(*at)).map(dot).collect()
}

pub fn step(stage: &mut Stage) -> Tool {
    let pointer = stage.pointer;
    let at = pointer.pressed_at.filter(|_| pointer.pressed).unwrap_or(pointer.at);
    let target = if pointer.on_canvas { target(stage, at) } else { Target::Nothing };
    let doing = match stage.workspace.document.is_sketch() {
        true => "Edit the text to change this specification",
        false => "Drag from a node's dot to attach · Right-click for more",
    };
    stage.feedback.hint =
        format!("{doing} · Scroll to pan, {COMMAND_KEY}+scroll to zoom · {COMMAND_KEY}+K finds any command");
    stage.feedback.shapes = handles(stage, target);
    match target {
        Target::Port(_) => {
            stage.advise("Drag to another node to attach, or to empty canvas to add a component", CursorIcon::Crosshair)
        }
        Target::Corner(_) => stage.advise("Drag to resize", CursorIcon::ResizeNwSe),
        Target::End(..) => stage.advise("Drag this end to another node", CursorIcon::Crosshair),
        Target::Fold(_) => stage.advise("Click to collapse or expand the group", CursorIcon::PointingHand),
        Target::Element(id) if pointer.double_clicked && stage.workspace.view.folds.around(id).is_some() => {
            fold(stage, id)
        }
        Target::Element(_) | Target::Group(_) if pointer.double_clicked => {
            stage.workspace.commands.push(Command::Rename)
        }
        _ => {}
    }
    if pointer.asks {
        let subjects = subjects(stage, target);
        if subjects.is_empty() || subjects.iter().any(|id| !stage.workspace.selection.contains(id)) {
            stage.workspace.select(subjects);
        }
    }
    match target {
        _ if !pointer.pressed => Tool::Idle,
        Target::Port(from) => Tool::Attach(Attach::new(from, at)),
        Target::Corner(container) => Resize::begin(stage, container),
        Target::End(attachment, end) => Tool::Rewire(Rewire { attachment, end }),
        Target::Element(_) | Target::Group(_) => Drag::begin(stage, subjects(stage, target), at),
        Target::Fold(id) => {
            fold(stage, id);
            Tool::Idle
        }
        Target::Nothing => Marquee::begin(stage, at),
    }
}

fn fold(stage: &mut Stage, member: Id) {
    let Workspace { document, view, .. } = &mut *stage.workspace;
    document.model().group_of(member).into_iter().for_each(|group| view.toggle(group));
}
