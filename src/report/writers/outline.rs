//! Shapes as the paths and glyphs that a page or a bitmap is painted with.

use super::typeset::{Run, Typesetter};
use crate::diagram::colour::Ink;
use crate::diagram::geometry::{Area, Point, point};
use crate::diagram::shape::{Shape, Stroke, Text};
use tiny_skia::{Path, PathBuilder};

pub trait Surface {
    fn path(&mut self, path: &Path, fill: Option<Ink>, stroke: Option<Stroke>);
    /// `start` is on the baseline.
    fn glyphs(&mut self, run: &Run, start: Point, size: f32, ink: Ink);
}

/// Puts the middle of a capital letter at the text's point.
pub fn baseline(text: &Text) -> f32 {
    text.at.y + 0.36 * text.font.size
}

fn through(points: &[Point], is_closed: bool) -> Option<Path> {
    let mut path = PathBuilder::new();
    path.move_to(points.first()?.x, points[0].y);
    points[1..].iter().for_each(|point| path.line_to(point.x, point.y));
    if is_closed {
        path.close();
    }
    path.finish()
}

fn rounded(area: Area, radius: f32) -> Option<Path> {
    /// How far along its tangents a cubic curve's handles lie, to look like a quarter circle.
    const HANDLE: f32 = 0.5523;
    let radius = radius.min(area.width() / 2.0).min(area.height() / 2.0);
    let corners = [area.min, point(area.max.x, area.min.y), area.max, point(area.min.x, area.max.y)];
    if radius <= 0.0 {
        return through(&corners, true);
    }
    let mut path = PathBuilder::new();
    for (place, corner) in corners.into_iter().enumerate() {
        let [enter, leave] = [3, 1]
            .map(|step| corners[(place + step) % 4])
            .map(|other| corner.towards(other, radius / corner.distance(other)));
        let [first, second] = [enter, leave].map(|end| end.towards(corner, HANDLE));
        if place == 0 {
            path.move_to(enter.x, enter.y)
        } else {
            path.line_to(enter.x, enter.y)
        }
        path.cubic_to(first.x, first.y, second.x, second.y, leave.x, leave.y);
    }
    path.close();
    path.finish()
}

pub fn paint(shapes: &[Shape], typesetter: &Typesetter, surface: &mut impl Surface) {
    for shape in shapes {
        let (path, fill, stroke) = match shape {
            Shape::Box { area, radius, fill, stroke } => (rounded(*area, *radius), *fill, *stroke),
            Shape::Polygon { points, fill, stroke } => (through(points, true), Some(*fill), *stroke),
            Shape::Line { points, stroke } => (through(points, false), None, Some(*stroke)),
            Shape::Text(text) => {
                let mut start = point(
                    text.at.x - text.anchor.share_before() * typesetter.width(&text.text, text.font),
                    baseline(text),
                );
                for run in typesetter.line(&text.text, text.font.bold).iter() {
                    surface.glyphs(run, start, text.font.size, text.ink);
                    start.x += run.width() * text.font.size;
                }
                continue;
            }
        };
        path.into_iter().for_each(|path| surface.path(&path, fill, stroke));
    }
}
