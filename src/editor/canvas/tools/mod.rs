//! Each gesture is a small state machine. It edits through previews, so Escape takes all of it back.

mod attach;
mod bend;
mod drag;
mod dropping;
mod guides;
mod idle;
mod marquee;
mod place;
mod resize;
mod rewire;

pub use place::Place;

use super::Item;
use super::scene::Scene;
use crate::diagram::Glyph;
use crate::diagram::geometry::{Area, Point, point};
use crate::diagram::shape::Shape;
use crate::editor::Workspace;
use crate::model::Id;
use egui::CursorIcon;

const GRID: f32 = 10.0;
/// How far, on the screen, the pointer must move before a press is a drag.
const SLOP: f32 = 4.0;
const DROP_REACH: f32 = 10.0;

#[derive(Clone, Copy)]
pub struct Pointer {
    pub at: Point,
    pub pressed_at: Option<Point>,
    pub on_canvas: bool,
    /// The button went down on the canvas in this frame.
    pub pressed: bool,
    pub down: bool,
    pub double_clicked: bool,
    /// For a context menu.
    pub asks: bool,
    pub extends: bool,
    pub snaps: bool,
}

#[derive(Default)]
pub struct Feedback {
    pub hint: String,
    pub cursor: Option<CursorIcon>,
    pub shapes: Vec<Shape>,
    pub lit_attachment: Option<Id>,
    pub objection: Option<String>,
}

/// What a tool sees and acts on in one frame.
pub struct Stage<'a> {
    pub workspace: &'a mut Workspace,
    pub scene: &'a Scene,
    pub pointer: Pointer,
    pub zoom: f32,
    pub view: Area,
    pub feedback: Feedback,
}

#[derive(Default)]
pub enum Tool {
    #[default]
    Idle,
    Place(Place),
    Drag(drag::Drag),
    Attach(attach::Attach),
    Marquee(marquee::Marquee),
    Resize(resize::Resize),
    Bend(bend::Bend),
    Rewire(rewire::Rewire),
}

impl Tool {
    pub fn is_idle(&self) -> bool {
        matches!(self, Self::Idle)
    }

    pub fn item(&self) -> Option<Item> {
        if let Self::Place(place) = self { Some(place.item) } else { None }
    }

    pub fn step(self, stage: &mut Stage) -> Self {
        match self {
            Self::Idle => idle::step(stage),
            Self::Place(tool) => tool.step(stage),
            Self::Drag(tool) => tool.step(stage),
            Self::Attach(tool) => tool.step(stage),
            Self::Marquee(tool) => tool.step(stage),
            Self::Resize(tool) => tool.step(stage),
            Self::Bend(tool) => tool.step(stage),
            Self::Rewire(tool) => tool.step(stage),
        }
    }
}

impl<'a> Stage<'a> {
    /// Whether an attachment can end at it: not at a note or a collapsed group.
    fn is_attachable(&self, id: Id) -> bool {
        self.workspace.model().node(id).is_some() && self.workspace.view.folds.around(id).is_none()
    }

    /// The topmost node that the end of an attachment would be dropped on.
    fn node_under_pointer(&self, except: Option<Id>) -> Option<&'a Glyph> {
        let near = self.scene.glyphs().filter(|glyph| glyph.area.grown(DROP_REACH).contains(self.pointer.at));
        near.filter(|glyph| Some(glyph.id) != except && self.is_attachable(glyph.id)).last()
    }

    fn snapped(&self, at: Point) -> Point {
        let step = if self.pointer.snaps { GRID } else { 1.0 };
        point((at.x / step).round() * step, (at.y / step).round() * step)
    }

    fn has_left(&self, start: Point) -> bool {
        self.pointer.at.distance(start) * self.zoom > SLOP
    }

    fn advise(&mut self, hint: impl Into<String>, cursor: CursorIcon) {
        (self.feedback.hint, self.feedback.cursor) = (hint.into(), Some(cursor));
    }
}
