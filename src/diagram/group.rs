//! How groups are drawn: open, as a frame round their nodes, or collapsed into one node.

use super::colour::Ink;
use super::geometry::{Area, Point, point};
use super::node::{self, PADDING};
use super::shape::{Anchor, DETAIL, NAME, SMALL_NAME, Shape, Stroke, outlined};
use super::{Glyph, Subject, footprint};
use crate::model::{Id, Model};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// The height of the strip that holds an open group's name.
pub const GROUP_HEADER: f32 = 28.0;

/// A collapsed group.
#[derive(Clone, Debug, PartialEq)]
pub struct Fold {
    pub name: String,
    /// Its nodes, then the hosts and pools that hold nothing else. The first stands for all.
    pub members: Vec<Id>,
    pub area: Area,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Folds {
    all: Vec<Fold>,
    places: FxHashMap<Id, usize>,
}

/// The hosts and pools that hold only nodes of this group.
fn boxes_within(model: &Model, group: &str, nodes: &[Id]) -> BTreeSet<Id> {
    let hosts = nodes.iter().filter_map(|id| model.find(model.node(*id)?.host()?));
    let mut boxes: BTreeSet<Id> =
        nodes.iter().flat_map(|id| model.mentioning(model.name_of(*id))).copied().chain(hosts).collect();
    boxes.retain(|id| model.members(*id).iter().all(|member| model.group_of(*member) == Some(group)));
    boxes
}

fn extent(model: &Model, nodes: &[Id]) -> Option<Area> {
    let nodes = nodes.iter().filter_map(|id| model.node(*id));
    nodes.filter_map(|node| Some(footprint(node, node.at?.into()))).reduce(Area::union)
}

impl Folds {
    pub fn new(model: &Model, collapsed: &BTreeSet<String>) -> Self {
        let mut folds = Self::default();
        let groups = if collapsed.is_empty() { Default::default() } else { model.groups() };
        for (name, mut members) in groups.into_iter().filter(|(name, _)| collapsed.contains(*name)) {
            let centres: Vec<Point> = members.iter().filter_map(|id| Some(model.node(*id)?.at?.into())).collect();
            let area = Area::around(Area::spanning(&centres).centre(), 176.0, 76.0);
            members.extend(boxes_within(model, name, &members));
            folds.places.extend(members.iter().map(|id| (*id, folds.all.len())));
            folds.all.push(Fold { name: name.to_owned(), members, area });
        }
        folds
    }

    pub fn around(&self, id: Id) -> Option<&Fold> {
        self.places.get(&id).map(|place| &self.all[*place])
    }

    /// The id that the element is drawn under: its own, or that of its collapsed group.
    pub fn stand_in(&self, id: Id) -> Id {
        self.around(id).map_or(id, |fold| fold.members[0])
    }

    pub(super) fn hides(&self, id: Id) -> bool {
        self.stand_in(id) != id
    }
}

/// Where a click collapses or expands the group that is drawn in `area`.
pub fn fold_button(area: Area) -> Area {
    Area::at(area.min.moved(5.0, 5.0), 22.0, 22.0)
}

fn chevron(area: Area, corners: [(f32, f32); 3]) -> Shape {
    let points = corners.map(|(x, y)| fold_button(area).centre().moved(x, y)).into();
    Shape::Line { points, stroke: Stroke::solid(Ink::Muted, 1.6) }
}

pub fn node_or_fold(subject: &Subject, id: Id) -> Option<Glyph> {
    match subject.folds.and_then(|folds| folds.around(id)) {
        Some(fold) => Some(collapsed(subject, fold)),
        None => node::glyph(subject, id, subject.model.node(id)?),
    }
}

fn collapsed(subject: &Subject, Fold { name, members, area }: &Fold) -> Glyph {
    let (model, area) = (subject.model, *area);
    let names = || members.iter().map(|id| model.name_of(*id));
    let gauges = names().filter_map(|name| Some((name, subject.gauge(name)?)));
    let hottest =
        gauges.max_by(|(_, one), (_, other)| one.bar.working.total_cmp(&other.bar.working)).map(|(name, _)| name);
    let flagged = names().find(|name| subject.is_bottleneck(name) || subject.is_deadlocked(name));
    let shown = flagged.filter(|_| subject.scale.colouring == super::Colouring::Utilization).or(hottest);
    let heat = shown.and_then(|name| subject.heat(name));
    let (fill, stroke) =
        (heat.map_or(Ink::Surface, Ink::HeatWash), Stroke::solid(heat.map_or(Ink::Border, Ink::Heat), 1.3));
    let count = members.iter().filter(|id| model.node(**id).is_some()).count();
    let detail = shown.map_or_else(
        || format!("{count} node{}", if count == 1 { "" } else { "s" }),
        |name| format!("Hottest: {name}"),
    );
    let room = area.width() - 2.0 * PADDING;

    let mut shapes: Vec<Shape> =
        [8.0, 4.0, 0.0].map(|depth| outlined(area.moved(depth, depth), 9.0, fill, stroke)).into();
    shapes.push(chevron(area, [(-2.0, -4.0), (2.0, 0.0), (-2.0, 4.0)]));
    shapes.push(NAME.text(area.min.moved(28.0, 17.0), Anchor::Start, NAME.fit(name, room - 16.0), Ink::Text));
    shapes.push(DETAIL.text(
        area.min.moved(PADDING, 38.0),
        Anchor::Start,
        DETAIL.fit(&detail, room),
        subject.figure_ink(Ink::Muted),
    ));
    shapes.extend(shown.into_iter().flat_map(|name| node::gauge_row(subject, name, area)));
    shapes.extend(flagged.into_iter().flat_map(|name| subject.flag(name, area.top())));
    let ways = names().flat_map(|name| model.outgoing(name));
    let worst = members
        .iter()
        .chain(ways)
        .max_by_key(|id| subject.badges.get(id).map(|own| *own == crate::check::Severity::Error));
    let corner = point(area.max.x - 2.0, area.min.y + 1.0);
    let marked = worst.filter(|id| subject.badges.contains_key(id)).into_iter().chain(members);
    shapes.extend(marked.map(|id| subject.badge(*id, corner)).find(|badge| !badge.is_empty()).unwrap_or_default());
    Glyph { id: members[0], area, radius: 9.0, shapes }
}

/// `containers` are the hosts and pools as they are drawn.
pub fn frames(subject: &Subject, containers: &[Glyph]) -> Vec<Glyph> {
    let model = subject.model;
    let areas: FxHashMap<Id, Area> = containers.iter().map(|glyph| (glyph.id, glyph.area)).collect();
    let frame = |(name, nodes): (&str, Vec<Id>)| {
        let boxes = boxes_within(model, name, &nodes).into_iter().filter_map(|id| areas.get(&id).copied());
        let inner = boxes.fold(extent(model, &nodes)?, Area::union).grown(16.0);
        let area = Area { min: inner.min.moved(0.0, -GROUP_HEADER - 8.0), ..inner };
        let shapes = vec![
            Shape::Box { area, radius: 14.0, fill: None, stroke: Some(Stroke::solid(Ink::Glow, 2.0)) },
            chevron(area, [(-4.0, -2.0), (0.0, 2.0), (4.0, -2.0)]),
            SMALL_NAME.text(
                area.min.moved(28.0, 16.0),
                Anchor::Start,
                SMALL_NAME.fit(name, area.width() - 36.0),
                Ink::Muted,
            ),
        ];
        Some(Glyph { id: nodes[0], area, radius: 14.0, shapes })
    };
    let is_open = |(_, nodes): &(&str, Vec<Id>)| subject.folds.is_none_or(|folds| folds.around(nodes[0]).is_none());
    model.groups().into_iter().filter(is_open).filter_map(frame).collect()
}
