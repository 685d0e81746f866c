//! The size and the form of each kind of node, which no result changes.

use super::colour::Ink;
use super::geometry::{Area, Point, point};
use super::shape::{NAME, SMALL_NAME, Shape, Stroke, filled, outlined};
use crate::model::{Kind, Node, NodeKind};

pub const WIDEST: f32 = 200.0;
pub const CAPTION_LINE: f32 = 16.0;

/// The outline of a node whose centre is `centre`.
pub fn node_area(node: &Node, centre: Point) -> Area {
    let holding = |least: f32, extra: f32| ((NAME.width(&node.name) + extra).clamp(least, WIDEST) / 4.0).ceil() * 4.0;
    let (width, height) = match &node.kind {
        NodeKind::Source(_) | NodeKind::Users(_) | NodeKind::Sink => (holding(104.0, 32.0), 52.0),
        NodeKind::Component(component) => {
            (holding(144.0, if component.replicas.is_some() { 60.0 } else { 28.0 }), 76.0)
        }
        NodeKind::Delay(_) => (holding(124.0, 52.0), 52.0),
        NodeKind::Buffer(_) => (96.0, 48.0),
        NodeKind::Router | NodeKind::Fork | NodeKind::Join => (48.0, 48.0),
    };
    Area::around(centre, width, height)
}

/// The outline with the caption under it.
pub fn footprint(node: &Node, centre: Point) -> Area {
    let area = node_area(node, centre);
    let (width, lines) = match node.tag() {
        Kind::Buffer | Kind::Join => (SMALL_NAME.width(&node.name).min(WIDEST), 2.0),
        Kind::Router | Kind::Fork => (SMALL_NAME.width(&node.name).min(WIDEST), 1.0),
        Kind::Source | Kind::Users => (0.0, 1.0),
        _ => return area,
    };
    area.union(Area::at(area.bottom().moved(-width / 2.0, 0.0), width, 6.0 + lines * CAPTION_LINE))
}

pub fn radius(kind: Kind, area: Area) -> f32 {
    let share = match kind {
        Kind::Source | Kind::Users | Kind::Sink => 0.5,
        Kind::Buffer => 0.1,
        _ => 0.16,
    };
    (area.height() * share).min(if share < 0.5 { 9.0 } else { f32::INFINITY })
}

pub fn body(kind: Kind, area: Area, fill: Ink, stroke: Stroke) -> Shape {
    let points = match kind {
        Kind::Router => vec![area.left(), area.top(), area.right(), area.bottom()],
        Kind::Fork => vec![area.left(), point(area.max.x, area.min.y), area.max],
        Kind::Join => vec![area.min, area.right(), point(area.min.x, area.max.y)],
        _ => return outlined(area, radius(kind, area), fill, stroke),
    };
    Shape::Polygon { points, fill, stroke: Some(stroke) }
}

pub fn clock(centre: Point, radius: f32, ink: Ink) -> [Shape; 2] {
    let stroke = Stroke::solid(ink, 1.2);
    let hands = vec![centre.moved(0.0, -0.6 * radius), centre, centre.moved(0.45 * radius, 0.25 * radius)];
    [
        Shape::Box { area: Area::around(centre, 2.0 * radius, 2.0 * radius), radius, fill: None, stroke: Some(stroke) },
        Shape::Line { points: hands, stroke },
    ]
}

/// A small picture of a kind of node, about 24 points wide.
pub fn symbol(kind: Kind, centre: Point, ink: Ink) -> Vec<Shape> {
    let stroke = Stroke::solid(ink, 1.2);
    let width = if matches!(kind, Kind::Router | Kind::Fork | Kind::Join) { 17.0 } else { 24.0 };
    let mut shapes = vec![body(kind, Area::around(centre, width, 17.0), Ink::Surface, stroke)];
    let dot = |x: f32, size: f32| filled(Area::around(centre.moved(x, 0.0), size, size), size / 2.0, ink);
    match kind {
        Kind::Source => shapes.push(Shape::Polygon {
            points: [(-2.5, -3.5), (4.0, 0.0), (-2.5, 3.5)].map(|(x, y)| centre.moved(x, y)).into(),
            fill: ink,
            stroke: None,
        }),
        Kind::Users => shapes.extend([-5.0, 0.0, 5.0].map(|x| dot(x, 3.4))),
        Kind::Sink => shapes.push(filled(Area::around(centre, 6.0, 6.0), 1.0, ink)),
        Kind::Buffer => {
            shapes.extend([-2.0, 2.5, 7.0].map(|x| filled(Area::around(centre.moved(x, 0.0), 2.6, 10.0), 0.8, ink)))
        }
        Kind::Component => shapes.push(filled(Area::at(centre.moved(-8.0, 2.0), 11.0, 2.6), 1.3, ink)),
        Kind::Delay => shapes.extend(clock(centre, 5.0, ink)),
        Kind::Router | Kind::Fork | Kind::Join => {}
    }
    shapes
}
