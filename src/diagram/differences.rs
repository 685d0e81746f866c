//! Marks on an alternative's diagram, for what it adds, changes and removes.

use super::colour::Ink;
use super::geometry::{Area, Point};
use super::shape::{Anchor, DETAIL, Font, Shape, Stroke, outlined};
use super::{Diagram, Glyph, Subject, node_area};
use crate::check::Checker;
use crate::model::{Alternative, Choice, Delta, Element, Id, Model};
use crate::study::Results;
use rustc_hash::FxHashMap;

const TAG: Font = Font { size: 10.0, bold: true };

#[derive(PartialEq)]
pub(super) struct Tag {
    pub words: String,
    pub ink: Ink,
}

pub(super) type Tags = FxHashMap<Id, Tag>;

fn tag(centre: Point, words: &str, ink: Ink) -> [Shape; 2] {
    let area = Area::around(centre, TAG.width(words) + 14.0, 16.0);
    [outlined(area, 8.0, Ink::Surface, Stroke::solid(ink, 1.0)), TAG.text(centre, Anchor::Middle, words, ink)]
}

impl Diagram {
    /// One alternative in one scenario, without badges but with its differences from the base.
    pub fn of_choice(project: &Model, choice: Choice, results: Option<&Results>) -> Self {
        let model = project.derive(choice);
        let mut diagram = Self::new(&Subject::new(&model, &Checker::once(&model), &[]).with_results(results, false));
        diagram.mark_changes(project, choice, &model);
        diagram
    }

    /// Among other designs, notes would only make this one smaller.
    pub fn drop_notes(&mut self, model: &Model) {
        self.nodes.retain(|glyph| model.node(glyph.id).is_some());
    }

    /// A small label on the upper edge of a node, or under the middle of an attachment.
    pub(super) fn tag(&mut self, tags: &Tags) {
        for glyph in self.containers.iter_mut().chain(&mut self.nodes) {
            if let Some(Tag { words, ink }) = tags.get(&glyph.id) {
                let words = TAG.fit(words, 190.0);
                let reach = ((TAG.width(&words) + 14.0) / 2.0 - 6.0).min(glyph.area.width() / 2.0);
                glyph.shapes.extend(tag(glyph.area.min.moved(reach, 2.0), &words, *ink));
            }
        }
        for connector in &mut self.connectors {
            if let Some(Tag { words, ink }) = tags.get(&connector.id) {
                let below = connector.label.iter().find_map(Shape::area).map(Area::bottom);
                connector.label.extend(tag(
                    below.map_or(connector.middle, |below| below.moved(0.0, 9.0)),
                    &TAG.fit(words, 120.0),
                    *ink,
                ));
            }
        }
    }

    /// Marks what the alternative adds, changes and removes. `shown` is what this diagram was made of.
    pub fn mark_changes(&mut self, project: &Model, choice: Choice, shown: &Model) {
        let Some(alternative) = choice.alternative.and_then(|id| project.alternative(id)).filter(|own| !own.separate)
        else {
            return;
        };
        let mut tags = Tags::default();
        let lines: FxHashMap<Id, usize> = self.connectors.iter().map(|connector| connector.id).zip(0..).collect();
        for (id, delta) in live_deltas(project, alternative) {
            match delta {
                Delta::Add(..) if let Some(place) = lines.get(&id) => {
                    self.connectors[*place].shapes.iter_mut().for_each(|shape| recolour(shape, Ink::Good));
                }
                Delta::Add(..) => _ = tags.insert(id, Tag { words: "Added".into(), ink: Ink::Good }),
                Delta::Set(..) => _ = tags.insert(id, Tag { words: "Changed".into(), ink: Ink::Accent }),
                Delta::Remove(_) => self.ghosts.extend(self.ghost(project, shown, id)),
            }
        }
        self.tag(&tags);
    }

    /// Absent where something else has taken the place.
    fn ghost(&self, project: &Model, shown: &Model, id: Id) -> Option<Glyph> {
        let (stroke, element) = (Stroke::dashed(Ink::Border, 1.0), project.get(id)?);
        if let Element::Attachment(way) = element {
            let end =
                |name: &str| shown.node(project.find(name)?).and_then(|node| Some(node_area(node, node.at?.into())));
            let points = vec![end(&way.from)?.right(), end(&way.to)?.left()];
            let (area, middle) = (Area::spanning(&points), points[0].towards(points[1], 0.5));
            let is_clear = self.nodes.iter().all(|glyph| !glyph.area.grown(20.0).contains(middle));
            let shapes = std::iter::once(Shape::Line { points, stroke })
                .chain(tag(middle, "Removed", Ink::Muted).into_iter().filter(|_| is_clear));
            return Some(Glyph { id, area, radius: 0.0, shapes: shapes.collect() });
        }
        let area = element
            .frame()
            .map(Area::from)
            .or_else(|| project.node(id).and_then(|node| Some(node_area(node, node.at?.into()))))?;
        let is_node = project.node(id).is_some();
        let name = DETAIL.fit(element.name()?, area.width().max(90.0) - 12.0);
        let mut shapes = vec![
            Shape::Box { area, radius: 9.0, fill: None, stroke: Some(stroke) },
            DETAIL.text(
                if is_node { area.centre() } else { area.top().moved(0.0, 18.0) },
                Anchor::Middle,
                name,
                Ink::Muted,
            ),
        ];
        shapes.extend(tag(area.top(), "Removed", Ink::Muted));
        (!is_node || self.nodes.iter().all(|glyph| !glyph.area.overlaps(area))).then_some(Glyph {
            id,
            area,
            radius: 9.0,
            shapes,
        })
    }
}

fn recolour(shape: &mut Shape, ink: Ink) {
    match shape {
        Shape::Line { stroke: Stroke { ink: own, .. }, .. }
        | Shape::Polygon { fill: own, .. }
        | Shape::Box { fill: Some(own), .. }
            if *own == Ink::Line =>
        {
            *own = ink
        }
        _ => {}
    }
}

/// The deltas that apply and are more than a move, each with its element.
fn live_deltas<'a>(project: &Model, alternative: &'a Alternative) -> Vec<(Id, &'a Delta)> {
    let deltas = alternative.deltas.iter().filter(|delta| !delta.is_layout());
    deltas.filter_map(|delta| Some((alternative.subject(project, delta)?, delta))).collect()
}
