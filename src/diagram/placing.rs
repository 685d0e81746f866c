//! Moves chosen elements: by a step, into line, or to where there is room.

use super::geometry::{Area, Point, point};
use super::obstacles::Obstacles;
use super::{Folds, container, node_area, padded};
use crate::model::{Edit, Element, Id, Model};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Axis {
    Horizontal,
    Vertical,
}

/// The left or top, the middle, or the right or bottom.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edge {
    Start,
    Middle,
    End,
}

impl Axis {
    pub const BOTH: [Self; 2] = [Self::Horizontal, Self::Vertical];

    pub fn of(self, at: Point) -> f32 {
        if self == Self::Horizontal { at.x } else { at.y }
    }

    pub fn step(self, length: f32) -> Point {
        if self == Self::Horizontal { point(length, 0.0) } else { point(0.0, length) }
    }
}

impl Edge {
    pub const ALL: [Self; 3] = [Self::Start, Self::Middle, Self::End];

    pub fn of(self, area: Area, axis: Axis) -> f32 {
        axis.of(match self {
            Self::Start => area.min,
            Self::Middle => area.centre(),
            Self::End => area.max,
        })
    }
}

pub fn outline(model: &Model, id: Id) -> Option<Area> {
    match model.get(id)? {
        Element::Node(node) => Some(node_area(node, node.at?.into())),
        Element::Note(note) => Some(container::note(id, note)?.area),
        other => {
            let frame = Area::from(other.frame()?);
            Some(padded(model, id).map_or(frame, |needed| needed.union(frame)))
        }
    }
}

/// Moves each element by its own shift.
pub fn moving(model: &Model, shifts: impl IntoIterator<Item = (Id, Point)>) -> Edit {
    let mut edit = Edit::default();
    for (id, shift) in shifts {
        let Some(mut element) = model.get(id).cloned() else { continue };
        let Some(position) = element.position() else { continue };
        *position = Point::from(*position).moved(shift.x, shift.y).into();
        edit.put(id, element);
    }
    edit
}

/// Something that moves as one: a node or a note, a box with its members, or a collapsed group.
pub struct Piece {
    area: Area,
    ids: BTreeSet<Id>,
}

pub fn pieces(model: &Model, folds: &Folds, selection: &BTreeSet<Id>) -> Vec<Piece> {
    let piece = |id: &Id| {
        Some(match folds.around(*id) {
            Some(fold) => Piece { area: fold.area, ids: fold.members.iter().copied().collect() },
            None => Piece { area: outline(model, *id)?, ids: model.with_contents(&[*id].into()) },
        })
    };
    let drawn: BTreeSet<Id> = selection.iter().map(|id| folds.stand_in(*id)).collect();
    let mut pieces: Vec<Piece> = drawn.iter().filter_map(piece).collect();
    pieces.sort_by_key(|piece| std::cmp::Reverse(piece.ids.len()));
    let mut claimed = BTreeSet::new();
    pieces.retain_mut(|piece| {
        piece.ids.retain(|id| claimed.insert(*id));
        !piece.ids.is_empty()
    });
    pieces
}

fn moving_pieces<'a>(model: &Model, shifts: impl Iterator<Item = (&'a Piece, Point)>) -> Edit {
    let shifts: BTreeMap<Id, Point> =
        shifts.flat_map(|(piece, shift)| piece.ids.iter().map(move |id| (*id, shift))).collect();
    moving(model, shifts)
}

pub fn aligning(model: &Model, pieces: &[Piece], axis: Axis, edge: Edge) -> Edit {
    let line = edge.of(pieces.iter().map(|piece| piece.area).reduce(Area::union).unwrap_or_default(), axis).round();
    moving_pieces(model, pieces.iter().map(|piece| (piece, axis.step(line - edge.of(piece.area, axis)))))
}

/// Makes the gaps equal. The first and the last stay.
pub fn distributing(model: &Model, mut pieces: Vec<Piece>, axis: Axis) -> Edit {
    pieces.sort_by(|one, other| Edge::Middle.of(one.area, axis).total_cmp(&Edge::Middle.of(other.area, axis)));
    let [first, .., last] = &pieces[..] else { return Edit::default() };
    let size = |piece: &Piece| axis.of(piece.area.max) - axis.of(piece.area.min);
    let mut next = axis.of(first.area.min);
    let gap = (axis.of(last.area.max) - next - pieces.iter().map(size).sum::<f32>()) / (pieces.len() - 1) as f32;
    let shifts = pieces.iter().map(|piece| {
        let shift = axis.step(next - axis.of(piece.area.min));
        next += size(piece) + gap;
        (piece, shift)
    });
    moving_pieces(model, shifts)
}

/// Centres a fragment on `wish`, or leaves it where it is, and then slides it down until it covers nothing in `model`.
pub fn making_room(model: &Model, fragment: &Model, wish: Option<Point>) -> Edit {
    let own: Vec<Area> = fragment.elements().filter_map(|(id, _)| outline(fragment, id)).collect();
    let centre = own.iter().copied().reduce(Area::union).unwrap_or_default().centre();
    let mut taken = Obstacles::new();
    let has_box = fragment.elements().any(|(_, element)| element.frame().is_some());
    // The frame of a group, with its header, needs room too.
    let margin = if fragment.groups().is_empty() { 30.0 } else { 120.0 };
    let solid = model.elements().filter(|(_, element)| has_box || element.frame().is_none());
    solid.filter_map(|(id, _)| outline(model, id)).for_each(|area| taken.add((), area.grown(margin)));

    let steps = |length: f32| (length / 10.0).ceil() * 10.0;
    let mut shift = wish.map_or(Point::default(), |wish| point(steps(wish.x - centre.x), steps(wish.y - centre.y)));
    loop {
        let depths = own
            .iter()
            .map(|area| area.moved(shift.x, shift.y))
            .flat_map(|area| taken.within(area).map(move |((), other)| other.max.y - area.min.y));
        match depths.reduce(f32::max) {
            Some(depth) => shift.y += steps(depth).max(10.0),
            None => return moving(fragment, fragment.elements().map(|(id, _)| (id, shift))),
        }
    }
}
