//! Turns the diagram's shapes into egui's. Text is laid out at its zoomed size, so it stays sharp.

use crate::diagram::colour::Ink;
use crate::diagram::geometry::{Area, Point, point};
use crate::diagram::shape::{self, DASHES, Shape};
use crate::editor::{fonts, theme};
use egui::{Color32, Painter, Pos2, Rect, Stroke, StrokeKind, Vec2, pos2, vec2};

/// Smaller text than this is only noise.
const SMALLEST_TEXT: f32 = 4.0;

/// From the canvas to the screen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transform {
    pub zoom: f32,
    pub pan: Vec2,
}

impl Transform {
    pub const IDENTITY: Self = Self { zoom: 1.0, pan: Vec2::ZERO };

    /// Puts `area` in the middle of `rect`, as large as fits but no larger than life.
    pub fn fitting(area: Area, rect: Rect) -> Self {
        let zoom = (rect.width() / area.width()).min(rect.height() / area.height()).clamp(0.01, 1.0);
        Self { zoom, pan: (rect.center().to_vec2() - vec2(area.centre().x, area.centre().y) * zoom).round() }
    }

    pub fn position(self, point: Point) -> Pos2 {
        pos2(point.x, point.y) * self.zoom + self.pan
    }

    pub fn rect(self, area: Area) -> Rect {
        Rect::from_min_max(self.position(area.min), self.position(area.max))
    }

    pub fn point(self, position: Pos2) -> Point {
        point((position.x - self.pan.x) / self.zoom, (position.y - self.pan.y) / self.zoom)
    }

    pub fn area(self, rect: Rect) -> Area {
        Area { min: self.point(rect.min), max: self.point(rect.max) }
    }
}

pub fn convert<'a>(
    painter: &Painter,
    transform: Transform,
    shapes: impl IntoIterator<Item = &'a Shape>,
) -> Vec<egui::Shape> {
    let shade = theme::shade(painter.ctx());
    let colour = |ink: Ink| theme::paint(ink, shade);
    let pen = |stroke: shape::Stroke| Stroke::new((stroke.width * transform.zoom).max(0.6), colour(stroke.ink));
    let path = |points: &[Point]| points.iter().map(|point| transform.position(*point)).collect::<Vec<_>>();
    let dashes = |points: &[Pos2], stroke: shape::Stroke| {
        let [dash, gap] = DASHES.map(|length| (length * transform.zoom).max(3.0));
        egui::Shape::dashed_line(points, pen(stroke), dash, gap)
    };
    let mut converted = Vec::new();
    for shape in shapes {
        match shape {
            Shape::Box { area, radius, fill, stroke } => {
                let (rect, radius) = (transform.rect(*area), radius * transform.zoom);
                let solid = stroke.filter(|stroke| !stroke.dashed).map_or(Stroke::NONE, pen);
                converted.push(
                    egui::epaint::RectShape::new(
                        rect,
                        radius,
                        fill.map_or(Color32::TRANSPARENT, colour),
                        solid,
                        StrokeKind::Middle,
                    )
                    .into(),
                );
                if let Some(stroke) = stroke.filter(|stroke| stroke.dashed) {
                    let mut outline = Vec::new();
                    egui::epaint::tessellator::path::rounded_rectangle(&mut outline, rect, radius.into());
                    outline.extend(outline.first().copied());
                    converted.extend(dashes(&outline, stroke));
                }
            }
            Shape::Polygon { points, fill, stroke: Some(stroke) } if stroke.dashed => {
                converted.push(egui::Shape::convex_polygon(path(points), colour(*fill), Stroke::NONE));
                converted.extend(dashes(&path(&[&points[..], &points[..1]].concat()), *stroke));
            }
            Shape::Polygon { points, fill, stroke } => converted.push(egui::Shape::convex_polygon(
                path(points),
                colour(*fill),
                stroke.map_or(Stroke::NONE, pen),
            )),
            Shape::Line { points, stroke } if stroke.dashed => converted.extend(dashes(&path(points), *stroke)),
            Shape::Line { points, stroke } => converted.push(egui::Shape::line(path(points), pen(*stroke))),
            Shape::Text(text) if text.font.size * transform.zoom >= SMALLEST_TEXT => {
                // Every distinct size costs a set of glyphs in the atlas.
                let size = (text.font.size * transform.zoom * 4.0).floor() / 4.0;
                let galley =
                    painter.layout_no_wrap(text.text.clone(), fonts::font(size, text.font.bold), colour(text.ink));
                let before = text.anchor.share_before();
                converted.push(egui::Shape::galley(
                    transform.position(text.at) - galley.size() * vec2(before, 0.5),
                    galley,
                    colour(text.ink),
                ));
            }
            Shape::Text(_) => {}
        }
    }
    converted
}
