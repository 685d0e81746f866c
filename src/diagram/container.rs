//! How hosts, pools and notes are drawn.

use super::colour::Ink;
use super::gauge::Gauge;
use super::geometry::{Area, Point, point};
use super::obstacles::Obstacles;
use super::shape::{self, Anchor, DETAIL, SMALL_NAME, Shape, Stroke, outlined};
use super::{Glyph, Subject, footprint};
use crate::model::{Element, Id, Model, Note};
use crate::quantity::print;
use crate::solve::figures::NodeResult;
use rustc_hash::FxHashSet;

/// The height of the strip that holds a container's name and figures.
pub const HEADER: f32 = 32.0;
/// The width and height of a new host or pool.
pub const EMPTY_CONTAINER: [f32; 2] = [400.0, 170.0];
const NARROWEST: f32 = 200.0;
const RADIUS: f32 = 12.0;
const NOTE_WIDTH: f32 = 380.0;
const NOTE_LINE: f32 = 17.0;

/// The least box that holds the members of a host or pool, if any of them has a place.
pub fn padded(model: &Model, container: Id) -> Option<Area> {
    let members: Vec<_> = model.members(container).into_iter().filter_map(|id| model.node(id)).collect();
    let inner = members.iter().filter_map(|node| Some(footprint(node, node.at?.into()))).reduce(Area::union)?;
    let inner = inner.union(Area::around(inner.centre(), NARROWEST - 72.0, 0.0));
    // A pool goes round the outside of a host that holds the same nodes.
    let around_host = model.pool(container).is_some() && members.iter().any(|node| node.host().is_some());
    let (side, top) = if around_host { (48.0, 2.0 * HEADER + 26.0) } else { (36.0, HEADER + 26.0) };
    Some(Area { min: inner.min.moved(-side, -top), max: inner.max.moved(side, side - 10.0) })
}

pub fn glyph(subject: &Subject, id: Id, element: &Element) -> Option<Glyph> {
    let given = element.frame().map(Area::from).map(|area| area.union(Area::at(area.min, NARROWEST, 2.0 * HEADER)));
    let area = given.into_iter().chain(padded(subject.model, id)).reduce(Area::union)?;
    let name = element.name()?;
    let (heat, figures) = (subject.heat(name), subject.figures(name));
    let ink = heat.map_or(Ink::Border, Ink::Heat);
    let (outline, size) = match element {
        Element::Pool(pool) => {
            let outline = Shape::Box { area, radius: RADIUS, fill: None, stroke: Some(Stroke::dashed(ink, 1.4)) };
            (outline, format!("at most {} {}", subject.count(&pool.limit), pool.class.as_deref().unwrap_or_default()))
        }
        Element::Host(host) => {
            let cores = host.cores.as_ref().map_or_else(|| "1".into(), |cores| subject.count(cores));
            (
                outlined(area, RADIUS, Ink::HostWash, Stroke::solid(ink, 1.2)),
                format!("{cores} core{}", if cores == "1" { "" } else { "s" }),
            )
        }
        _ => return None,
    };
    let mut shapes = vec![outline];
    let (left, right) = (area.min.moved(14.0, 18.0), point(area.max.x - 14.0, area.min.y + 18.0));
    let mut room = right.x - left.x;
    if let Some(Gauge { bar: load, heat, text }) = subject.gauge(name) {
        let taken = SMALL_NAME.width(&text).max(38.0) + 10.0;
        let bar = if room > 260.0 { 64.0 } else { 0.0 };
        shapes.push(SMALL_NAME.text(right, Anchor::End, text, subject.figure_ink(Ink::Text)));
        if bar > 0.0 {
            shapes.extend(shape::load_bar(
                Area::at(right.moved(-taken - bar, -3.5), bar, 7.0),
                load,
                heat,
                Ink::Hairline,
            ));
        }
        room -= bar + taken;
    }
    let title = SMALL_NAME.fit(name, room);
    let used = SMALL_NAME.width(&title) + 8.0;
    shapes.push(SMALL_NAME.text(left, Anchor::Start, title, Ink::Text));
    if used + DETAIL.width(&size) <= room {
        shapes.push(DETAIL.text(left.moved(used, 0.0), Anchor::Start, size, Ink::Muted));
    }
    let outside = figures.filter(|_| matches!(element, Element::Pool(_)));
    shapes.extend(outside.and_then(|figures| pool_caption(subject, figures, area.bottom().moved(0.0, 14.0))));
    shapes.extend(subject.flag(name, area.top()));
    shapes.extend(subject.badge(id, point(area.max.x - 3.0, area.min.y + 1.0)));
    Some(Glyph { id, area, radius: RADIUS, shapes })
}

fn pool_caption(subject: &Subject, figures: &NodeResult, at: Point) -> Option<Shape> {
    let (words, ink) = match figures.jobs.zip(figures.loss_rate)? {
        (_, lost) if lost.value > 0.0 => (format!("{} dropped", subject.roughly(lost, print::rate)), Ink::Error),
        (jobs, _) if jobs.value > 0.0 => {
            (format!("{} waiting to enter", subject.roughly(jobs, print::number)), Ink::Muted)
        }
        _ => return None,
    };
    Some(DETAIL.text(at, Anchor::Middle, words, subject.figure_ink(ink)))
}

/// A box that stretches to reach a member can cover other components, which would look as if they were in it.
pub fn mark_bystanders(model: &Model, containers: &[Glyph], nodes: &mut [Glyph]) {
    let mut components = Obstacles::new();
    for (place, glyph) in nodes.iter().enumerate().take_while(|_| !containers.is_empty()) {
        if model.node(glyph.id).is_some_and(|node| node.component().is_some()) {
            components.add(place, Area::around(glyph.area.centre(), 0.0, 0.0));
        }
    }
    for container in containers {
        let members: FxHashSet<Id> = model.members(container.id).into_iter().collect();
        for (place, _) in components.within(container.area) {
            let glyph = &mut nodes[place];
            if !members.contains(&glyph.id) {
                let words = DETAIL.fit(&format!("not in {}", model.name_of(container.id)), glyph.area.width());
                let below = glyph.area.bottom().moved(0.0, 30.0);
                glyph.shapes.push(DETAIL.text(below, Anchor::Middle, words, Ink::Warning));
            }
        }
    }
}

pub fn note(id: Id, note: &Note) -> Option<Glyph> {
    let lines = DETAIL.wrap(&note.text, NOTE_WIDTH);
    let width = lines.iter().map(|line| DETAIL.width(line)).fold(60.0, f32::max);
    let area = Area::at(note.at?.into(), width + 24.0, lines.len().max(1) as f32 * NOTE_LINE + 20.0);
    let line = |(row, line): (usize, String)| {
        DETAIL.text(area.min.moved(12.0, 10.0 + (row as f32 + 0.5) * NOTE_LINE), Anchor::Start, line, Ink::Text)
    };
    let paper = outlined(area, 6.0, Ink::NoteWash, Stroke::solid(Ink::Hairline, 1.0));
    Some(Glyph {
        id,
        area,
        radius: 6.0,
        shapes: std::iter::once(paper).chain(lines.into_iter().enumerate().map(line)).collect(),
    })
}
