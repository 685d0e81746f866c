//! Drags the corner of a host or pool.

use super::{Stage, Tool};
use crate::diagram::geometry::{Area, Point};
use crate::model::Id;
use egui::CursorIcon;

pub struct Resize {
    container: Id,
    corner: Point,
    start: Point,
}

impl Resize {
    pub fn begin(stage: &mut Stage, container: Id) -> Tool {
        stage.workspace.select([container]);
        stage.scene.glyph(container).map_or(Tool::Idle, |glyph| {
            Tool::Resize(Self { container, corner: glyph.area.min, start: stage.pointer.at })
        })
    }

    pub fn step(self, stage: &mut Stage) -> Tool {
        stage.advise("It never gets smaller than what is in it · Esc cancels", CursorIcon::ResizeNwSe);
        if stage.has_left(self.start) {
            let far = stage.snapped(stage.pointer.at);
            let area = Area::at(self.corner, (far.x - self.corner.x).max(0.0), (far.y - self.corner.y).max(0.0));
            let document = &mut stage.workspace.document;
            document.preview(document.model().altering(self.container, |element| element.set_frame(area.into())));
        }
        if stage.pointer.down {
            return Tool::Resize(self);
        }
        stage.workspace.document.commit();
        Tool::Idle
    }
}
