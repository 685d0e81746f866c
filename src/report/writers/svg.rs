//! A picture as SVG, with plain text elements and no styles, so that any program can open it.

use crate::diagram::colour::{Ink, Shade};
use crate::diagram::geometry::Point;
use crate::diagram::shape::{Anchor, DASHES, Shape, Stroke};
use crate::report::chart::Picture;

pub const FONTS: &str = "Inter, 'Helvetica Neue', Arial, 'Liberation Sans', sans-serif";

/// Text that stays text in XML and HTML, also inside an attribute.
pub fn escaped(text: &str) -> String {
    super::printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

pub fn colour(ink: Ink) -> String {
    let [red, green, blue] = ink.rgb(Shade::Light);
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn short(number: f32) -> f32 {
    (number * 100.0).round() / 100.0
}

fn paint(fill: Option<Ink>, stroke: Option<Stroke>) -> String {
    let mut text = format!(r#"fill="{}""#, fill.map_or_else(|| "none".into(), colour));
    if let Some(Stroke { ink, width, dashed }) = stroke {
        text += &format!(r#" stroke="{}" stroke-width="{}""#, colour(ink), short(width));
        text.extend(dashed.then(|| format!(r#" stroke-dasharray="{} {}""#, DASHES[0], DASHES[1])));
    }
    text
}

fn path(points: &[Point]) -> String {
    points.iter().map(|point| format!("{},{}", short(point.x), short(point.y))).collect::<Vec<_>>().join(" ")
}

fn shape(shape: &Shape) -> String {
    match shape {
        Shape::Box { area, radius, fill, stroke } => {
            let [x, y, width, height] = [area.min.x, area.min.y, area.width(), area.height()].map(short);
            let radius = short(radius.min(width / 2.0).min(height / 2.0));
            format!(
                r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" rx="{radius}" {}/>"#,
                paint(*fill, *stroke)
            )
        }
        Shape::Polygon { points, fill, stroke } => {
            format!(r#"<polygon points="{}" {}/>"#, path(points), paint(Some(*fill), *stroke))
        }
        Shape::Line { points, stroke } => {
            format!(r#"<polyline points="{}" {}/>"#, path(points), paint(None, Some(*stroke)))
        }
        Shape::Text(text) if text.text.is_empty() => String::new(),
        Shape::Text(text) => {
            let anchor = match text.anchor {
                Anchor::Start => "",
                Anchor::Middle => r#" text-anchor="middle""#,
                Anchor::End => r#" text-anchor="end""#,
            };
            let weight = if text.font.bold { r#" font-weight="600""# } else { "" };
            let (x, y, size) = (short(text.at.x), short(super::outline::baseline(text)), text.font.size);
            format!(
                r#"<text x="{x}" y="{y}" font-size="{size}" fill="{}"{weight}{anchor}>{}</text>"#,
                colour(text.ink),
                escaped(&text.text)
            )
        }
    }
}

pub fn element(picture: &Picture, title: &str) -> String {
    let [x, y, width, height] =
        [picture.area.min.x, picture.area.min.y, picture.area.width(), picture.area.height()].map(short);
    let paper = crate::diagram::shape::filled(picture.area, 0.0, Ink::Surface);
    let shapes: String = std::iter::once(&paper).chain(&picture.shapes).map(|each| shape(each) + "\n").collect();
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"{x} {y} {width} {height}\" \
        font-family=\"{FONTS}\" stroke-linejoin=\"round\" role=\"img\" aria-label=\"{}\">\n{shapes}</svg>\n",
        escaped(title)
    )
}

pub fn file(picture: &Picture, title: &str) -> String {
    format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{}", element(picture, title))
}
