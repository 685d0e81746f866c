//! Selects what a dragged rectangle touches. A mere click selects the container around it, or nothing.

use super::{Stage, Tool};
use crate::diagram::colour::Ink;
use crate::diagram::geometry::{Area, Point};
use crate::diagram::shape::{Shape, Stroke};
use crate::model::Id;
use egui::CursorIcon;
use std::collections::BTreeSet;

pub struct Marquee {
    start: Point,
    kept: BTreeSet<Id>,
}

impl Marquee {
    pub fn begin(stage: &mut Stage, start: Point) -> Tool {
        let kept = if stage.pointer.extends { stage.workspace.selection.clone() } else { BTreeSet::new() };
        Self { start, kept }.step(stage)
    }

    pub fn step(self, stage: &mut Stage) -> Tool {
        let (scene, area) = (stage.scene, Area::spanning(&[self.start, stage.pointer.at]));
        let mut selection = self.kept.clone();
        if stage.has_left(self.start) {
            let encloses = |inner: Area| area.contains(inner.min) && area.contains(inner.max);
            selection.extend(scene.glyphs().filter(|glyph| glyph.area.overlaps(area)).map(|glyph| glyph.id));
            selection.extend(scene.containers.iter().filter(|glyph| encloses(glyph.area)).map(|glyph| glyph.id));
            stage.feedback.shapes.push(Shape::Box {
                area,
                radius: 0.0,
                fill: None,
                stroke: Some(Stroke::dashed(Ink::Accent, 1.2 / stage.zoom)),
            });
            stage.advise("Hold Shift to add to the selection", CursorIcon::Default);
        } else if !stage.pointer.down {
            selection
                .extend(scene.containers.iter().rfind(|glyph| glyph.area.contains(self.start)).map(|glyph| glyph.id));
        }
        stage.workspace.selection = selection;
        if stage.pointer.down { Tool::Marquee(self) } else { Tool::Idle }
    }
}
