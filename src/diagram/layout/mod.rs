//! Gives places to elements that have none, or to all of them.

mod layers;

use super::geometry::{Area, Point, point};
use super::obstacles::Obstacles;
use super::{EMPTY_CONTAINER, footprint, padded};
use crate::model::{Attachment, Edit, Element, Id, Model, Setting};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

const GAP: f32 = 40.0;

/// Places what has no place, and moves nothing that has one.
pub fn complete(model: &Model) -> Edit {
    let mut draft = Draft { model: model.clone(), edit: Edit::default() };
    if model.nodes().all(|(_, node)| node.at.is_none()) {
        draft.place_all_nodes();
    } else {
        draft.place_new_nodes();
    }
    draft.place_the_rest(false);
    draft.edit
}

/// Lays the whole drawing out afresh, from left to right.
pub fn arrange(model: &Model) -> Edit {
    let mut draft = Draft { model: model.clone(), edit: Edit::default() };
    draft.place_all_nodes();
    draft.place_the_rest(true);
    for (id, way) in model.attachments().filter(|(_, way)| way.via.is_some()) {
        draft.edit.put(id, Attachment { via: None, ..way.clone() });
    }
    draft.edit
}

/// Lays out only these elements, from the corner where they are now.
pub fn arrange_some(model: &Model, ids: &BTreeSet<Id>) -> Edit {
    let ids = model.with_contents(ids);
    let mut part = Draft { model: model.clone(), edit: Edit::default() };
    let others = model.elements().filter(|(id, element)| element.is_drawn() && !ids.contains(id));
    part.model.apply(model.removing(&others.map(|(id, _)| id).collect()));
    let corner = |part: &Draft| part.footprints().into_iter().reduce(Area::union).unwrap_or_default().min;
    let before = corner(&part);
    part.model.apply(arrange(&part.model));
    let whole_steps = |length: f32| (length / 10.0).round() * 10.0;
    let shift = point(whole_steps(before.x - corner(&part).x), whole_steps(before.y - corner(&part).y));
    part.model.apply(super::placing::moving(&part.model, ids.iter().map(|id| (*id, shift))));

    let mut edit = Edit::default();
    for (id, placed) in part.model.elements().filter(|(id, _)| ids.contains(id)) {
        let places = Setting::all_of(placed).into_iter().filter(Setting::is_layout);
        edit.changes.extend(model.altering(id, |element| places.for_each(|place| place.put(element))).changes);
    }
    edit
}

/// The model as placed so far, and the edit that gets there.
struct Draft {
    model: Model,
    edit: Edit,
}

impl Draft {
    fn alter(&mut self, id: Id, alter: impl FnOnce(&mut Element)) {
        let edit = self.model.altering(id, alter);
        self.edit.changes.extend(edit.changes.iter().cloned());
        self.model.apply(edit);
    }

    fn place(&mut self, id: Id, at: Point) {
        self.alter(id, |element| match element {
            Element::Node(node) => node.at = Some(at.into()),
            Element::Note(note) => note.at = Some(at.into()),
            _ => {}
        });
    }

    fn footprints(&self) -> Vec<Area> {
        self.model.nodes().filter_map(|(_, node)| Some(footprint(node, node.at?.into()))).collect()
    }

    fn place_all_nodes(&mut self) {
        let (loose, attached): (Vec<_>, Vec<_>) =
            layers::centres(&self.model).into_iter().partition(|(id, _)| layers::is_loose(&self.model, *id));
        // Nodes that are attached to nothing go in rows below, not in one tall column.
        let top = attached.iter().map(|(_, centre)| centre.y + 160.0).reduce(f32::max).unwrap_or(0.0);
        let columns = (loose.len() as f32).sqrt().ceil().max(5.0) as usize;
        let spot =
            |place: usize| point(70.0 + 220.0 * (place % columns) as f32, top + 130.0 * (place / columns) as f32);
        attached
            .into_iter()
            .chain(loose.iter().enumerate().map(|(place, (id, _))| (*id, spot(place))))
            .for_each(|(id, centre)| self.place(id, centre));
    }

    /// Each goes to the right of something that feeds it, or else below the drawing, and then down until it is clear.
    fn place_new_nodes(&mut self) {
        let footprints = self.footprints();
        let (mut taken, mut count) = (Obstacles::new(), footprints.len());
        footprints.iter().enumerate().for_each(|(order, area)| taken.add(order, *area));
        let mut all = footprints.into_iter().reduce(Area::union).unwrap_or_default();
        // A node that starts with the same footprint as an earlier one need not pass again what that one passed.
        let mut depths = FxHashMap::default();
        let new: Vec<_> =
            self.model.nodes().filter(|(_, node)| node.at.is_none()).map(|(id, node)| (id, node.clone())).collect();
        for (id, node) in new {
            let senders = self
                .model
                .incoming(&node.name)
                .iter()
                .filter_map(|way| self.model.node(self.model.find(&self.model.attachment(*way)?.from)?));
            let beside = senders.filter_map(|sender| sender.at).next().map(|at| Point::from(at).moved(220.0, 0.0));
            let mut centre = beside.unwrap_or(point(all.min.x + 72.0, all.max.y + 2.0 * GAP));
            let Area { min, max } = footprint(&node, centre);
            let depth = depths.entry([min.x, min.y, max.x, max.y].map(f32::to_bits)).or_insert(centre.y);
            centre.y = *depth;
            while let Some((_, other)) =
                taken.within(footprint(&node, centre).grown(GAP / 2.0)).min_by_key(|(order, _)| *order)
            {
                centre.y = other.max.y + 2.0 * GAP;
            }
            let area = footprint(&node, centre);
            taken.add(count, area);
            (*depth, all, count) = (centre.y, all.union(area), count + 1);
            self.place(id, centre);
        }
    }

    /// Boxes go round their members. Empty ones, and notes, go in a row below the drawing.
    fn place_the_rest(&mut self, afresh: bool) {
        let all = self.footprints().into_iter().reduce(Area::union).unwrap_or_default();
        let mut corner = point(all.min.x, all.max.y + 2.5 * GAP);
        let [width, height] = EMPTY_CONTAINER;
        let unplaced = |element: &Element| match element {
            Element::Host(_) | Element::Pool(_) => afresh || element.frame().is_none(),
            Element::Note(note) => afresh || note.at.is_none(),
            _ => false,
        };
        let rest: Vec<Id> = self.model.elements().filter(|(_, element)| unplaced(element)).map(|(id, _)| id).collect();
        for id in rest {
            let area = padded(&self.model, id).unwrap_or_else(|| {
                corner.x += width + GAP;
                Area::at(corner.moved(-width - GAP, 0.0), width, height)
            });
            self.place(id, area.min);
            self.alter(id, |element| element.set_frame(area.into()));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::examples::EXAMPLES;

    fn arranged(text: &str) -> Model {
        let mut model = Model::from_ron(text).unwrap();
        model.apply(arrange(&model));
        model
    }

    #[test]
    fn nothing_overlaps_and_boxes_hold_only_their_members() {
        for example in EXAMPLES {
            let model = arranged(example.text);
            let areas: Vec<_> =
                model.nodes().map(|(id, node)| (id, footprint(node, node.at.unwrap().into()))).collect();
            for (place, (id, area)) in areas.iter().enumerate() {
                assert!(
                    areas[..place].iter().all(|(_, other)| !other.overlaps(*area)),
                    "{}: {}",
                    example.title,
                    model.name_of(*id)
                );
                for (container, frame) in model.elements().filter_map(|(id, element)| Some((id, element.frame()?))) {
                    let inside = model.members(container).contains(id);
                    assert_eq!(Area::from(frame).overlaps(*area), inside, "{}: {}", example.title, model.name_of(*id));
                }
            }
        }
    }

    #[test]
    fn a_cycle_runs_left_to_right_from_its_users() {
        let model = arranged(
            r#"Project(nodes: [Router(name: "B"), Router(name: "A"), Users(name: "U", count: 1, think: Exp(1))],
               attachments: [(from: "B", to: "U"), (from: "A", to: "B"), (from: "U", to: "A")])"#,
        );
        let [users, first, second] =
            ["U", "A", "B"].map(|name| model.node(model.find(name).unwrap()).unwrap().at.unwrap());
        assert!(users.x < first.x && first.x < second.x);
        assert!(users.y == first.y && first.y == second.y);
    }

    #[test]
    fn completing_moves_nothing_that_has_a_place() {
        let mut model =
            Model::from_ron(r#"Project(nodes: [Sink(name: "Old", at: (7, 9)), Sink(name: "New")])"#).unwrap();
        model.complete_layout();
        assert!(model.to_ron().contains(r#"Sink(name: "Old", at: (7, 9))"#));
        assert!(model.nodes().all(|(_, node)| node.at.is_some()));
    }
}
