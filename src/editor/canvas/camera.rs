//! Which part of the canvas is in view.

use super::paint::Transform;
use crate::diagram::geometry::Area;
use crate::editor::commands::Command;
use egui::{Pos2, Rect, Vec2};

const ZOOMS: std::ops::RangeInclusive<f32> = 0.01..=3.0;
const ZOOM_STEP: f32 = 1.25;

pub struct Camera {
    viewport: Rect,
    pub transform: Transform,
    /// The view keeps the drawing fitted as the window settles on its size, until the user acts on the canvas.
    pub fitted: bool,
    refit: bool,
}

impl Default for Camera {
    fn default() -> Self {
        Self { viewport: Rect::ZERO, transform: Transform::IDENTITY, fitted: true, refit: true }
    }
}

impl Camera {
    pub fn look_through(&mut self, viewport: Rect, drawing: Option<Area>) {
        // A panel that opens must not cut off a drawing that was all in view.
        let holds =
            |rect: Rect| drawing.is_some_and(|drawing| rect.contains_rect(self.transform.rect(drawing.grown(-24.0))));
        self.fitted |= holds(self.viewport) && !holds(viewport);
        if std::mem::take(&mut self.refit) || (self.fitted && viewport != self.viewport) {
            // The legend sits at the bottom.
            let room = viewport.shrink(12.0).with_max_y(viewport.bottom() - 52.0);
            self.transform = drawing.map_or(Transform { zoom: 1.0, pan: viewport.min.to_vec2() }, |drawing| {
                Transform::fitting(drawing, room)
            });
        }
        self.viewport = viewport;
    }

    pub fn view(&self) -> Area {
        self.transform.area(self.viewport)
    }

    pub fn fit(&mut self) {
        (self.fitted, self.refit) = (true, true);
    }

    pub fn pan(&mut self, by: Vec2) {
        self.transform.pan += by;
        self.fitted = false;
    }

    /// Keeps the point under `around`, or the middle, where it is.
    pub fn zoom(&mut self, factor: f32, around: Option<Pos2>) {
        let around = around.unwrap_or(self.viewport.center());
        let fixed = self.transform.point(around);
        self.transform.zoom = (self.transform.zoom * factor).clamp(*ZOOMS.start(), *ZOOMS.end());
        self.pan(around - self.transform.position(fixed));
    }

    /// Carries out a command that zooms.
    pub fn obey(&mut self, command: Command) {
        match command {
            Command::ZoomIn => self.zoom(ZOOM_STEP, None),
            Command::ZoomOut => self.zoom(1.0 / ZOOM_STEP, None),
            Command::ActualSize => self.zoom(1.0 / self.transform.zoom, None),
            _ => self.fit(),
        }
    }

    /// Moves only if `area` is not in view.
    pub fn reveal(&mut self, area: Area) {
        let rect = self.transform.rect(area);
        if !self.viewport.contains_rect(rect) {
            self.pan(self.viewport.center() - rect.center());
        }
    }
}
