//! The path of each attachment: a curve where the way is clear, and otherwise a lane around what is in the way.

use super::geometry::{Area, Point, point};
use super::{Subject, footprint, node_area};
use crate::model::{Element, Id};
use rustc_hash::{FxHashMap, FxHashSet};

/// How far a lane keeps from a node, and from another lane.
const CLEARANCE: f32 = 26.0;
const CORNER: f32 = 12.0;

/// How far above and below its ends an attachment looks for a lane.
const REACH: f32 = 400.0;

/// A node, or the collapsed group that stands in for it.
#[derive(Clone, Copy)]
struct End {
    id: Id,
    outline: Area,
    footprint: Area,
}

pub struct Route {
    pub id: Id,
    pub from: Id,
    pub to: Id,
    pub path: Vec<Point>,
    /// Where its label goes.
    pub middle: Point,
}

/// Nodes, under their ids, and lanes.
type Obstacles = super::obstacles::Obstacles<Option<Id>>;

impl Obstacles {
    fn is_clear(&self, path: &[Point], ends: [Id; 2]) -> bool {
        let mut nodes = self
            .within(Area::spanning(path).grown(4.0))
            .filter(|(node, _)| node.is_some_and(|node| !ends.contains(&node)));
        nodes.all(|(_, area)| !path.windows(2).any(|ends| Area::spanning(ends).grown(4.0).overlaps(area)))
    }

    /// The height of the nearest free horizontal lane between two points. Of equals, the lower.
    fn claim_lane(&mut self, from: Point, to: Point) -> f32 {
        let span = Area::spanning(&[from, to]);
        let window = Area { min: span.min.moved(0.0, -REACH), max: span.max.moved(0.0, REACH) };
        let taken: Vec<Area> = self.within(window).map(|(_, area)| area).collect();
        let mut candidates: Vec<f32> =
            taken.iter().flat_map(|area| [area.max.y + CLEARANCE, area.min.y - CLEARANCE - 10.0]).collect();
        candidates.extend([from.y, to.y]);
        let cost = |y: &f32| (y - from.y).abs() + (y - to.y).abs() + if *y < span.min.y { 50.0 } else { 0.0 };
        candidates.sort_by(|one, other| cost(one).total_cmp(&cost(other)));
        let is_free =
            |y: &f32| taken.iter().all(|area| *y >= area.max.y + CLEARANCE - 1.0 || *y <= area.min.y - CLEARANCE + 1.0);
        let lane = candidates.into_iter().find(is_free).unwrap_or(span.max.y + 3.0 * CLEARANCE);
        self.add(None, Area { min: point(span.min.x, lane - 4.0), max: point(span.max.x, lane + 4.0) });
        lane
    }
}

/// `containers` are the boxes of hosts and pools. A path may cross them, but not run along a header or an edge.
pub fn all(subject: &Subject, containers: impl Iterator<Item = Area>) -> Vec<Route> {
    let (model, fold) = (subject.model, |id: Id| subject.folds.and_then(|folds| folds.around(id)));
    let mut obstacles = Obstacles::new();
    for area in containers {
        obstacles.add(None, Area::at(area.min.moved(0.0, 12.0), area.width(), 8.0));
        obstacles.add(None, Area::at(point(area.min.x, area.max.y), area.width(), 0.0));
    }
    for (id, element) in model.elements() {
        if let Element::Note(note) = element {
            super::container::note(id, note).into_iter().for_each(|glyph| obstacles.add(None, glyph.area));
        }
    }
    let mut areas = FxHashMap::default();
    for (id, node, centre) in model.nodes().filter_map(|(id, node)| Some((id, node, node.at?.into()))) {
        let end = match fold(id) {
            Some(fold) => End { id: fold.members[0], outline: fold.area, footprint: fold.area.grown(8.0) },
            None => End { id, outline: node_area(node, centre), footprint: footprint(node, centre) },
        };
        if end.id == id {
            obstacles.add(Some(id), end.footprint);
        }
        areas.insert(id, end);
    }
    let ends = |name: &str| areas.get(&model.find(name)?).copied();
    let mut ways: Vec<_> =
        model.attachments().filter_map(|(id, way)| Some((id, ends(&way.from)?, ends(&way.to)?))).collect();
    // A collapsed group hides the attachments within it, and shows one to each neighbour.
    let (is_folded, mut shown) = (|from, to| fold(from).or(fold(to)).is_some(), FxHashSet::default());
    ways.retain(|(_, from, to)| !is_folded(from.id, to.id) || (from.id != to.id && shown.insert((from.id, to.id))));
    // Short ones claim the inner lanes, so that lanes nest instead of crossing.
    ways.sort_by_key(|(_, from, to)| (from.outline.centre().x - to.outline.centre().x).abs() as i32);

    let mut direct = FxHashSet::default();
    let route = |(id, sender, receiver): (Id, End, End)| {
        let (from, to) = (sender.id, receiver.id);
        if let Some(via) = model.attachment(id).and_then(|way| way.via).filter(|_| !is_folded(from, to)) {
            let (start, end, mut middle) = (sender.outline.right(), receiver.outline.left(), Point::from(via));
            // Going past the end and back would look like a dead end.
            if end.x - start.x >= 70.0 {
                middle.x = middle.x.clamp(start.x + 30.0, end.x - 40.0);
            }
            return Route { id, from, to, path: bent_path(start, middle, end), middle };
        }
        let mut path = direct_path(sender, receiver).filter(|path| obstacles.is_clear(path, [from, to]));
        if let Some(taken) = path.take_if(|_| !direct.insert((from, to))) {
            obstacles.add(None, Area::spanning(&taken).grown(30.0));
        }
        let (path, middle) = match path {
            Some(path) => {
                let middle = path[(path.len() - 1) / 2];
                (path, middle)
            }
            None => lane_path(&mut obstacles, sender.outline.right(), receiver.outline.left()),
        };
        Route { id, from, to, path, middle }
    };
    ways.into_iter().map(route).collect()
}

fn direct_path(sender: End, receiver: End) -> Option<Vec<Point>> {
    let (start, end) = (sender.outline.right(), receiver.outline.left());
    if sender.outline.grown(8.0).overlaps(receiver.outline.grown(8.0))
        && receiver.outline.min.x > sender.outline.centre().x
    {
        // Too close for a curve, and a detour would only hide that.
        let start = point(start.x.min(end.x - 12.0), end.y);
        return Some(vec![start, start.towards(end, 0.5), end]);
    }
    if end.x - start.x >= 16.0 {
        // The straight end keeps the arrow head level.
        let level = end.moved(-10.0, 0.0);
        let pull = (level.x - start.x) / 2.0;
        let straight = vec![start, start.towards(level, 0.5), end];
        return Some(if start.y == end.y {
            straight
        } else {
            curve([start, start.moved(pull, 0.0), level.moved(-pull, 0.0), level], end)
        });
    }
    if receiver.outline.max.x < sender.outline.min.x {
        return None;
    }
    // One above the other. Up and down keep to their own side, so that a pair does not coincide.
    let (start, end) = if receiver.footprint.min.y - sender.footprint.max.y >= 24.0 {
        (sender.footprint.bottom().moved(12.0, 0.0), receiver.footprint.top().moved(12.0, 0.0))
    } else if sender.footprint.min.y - receiver.footprint.max.y >= 24.0 {
        (sender.footprint.top().moved(-12.0, 0.0), receiver.footprint.bottom().moved(-12.0, 0.0))
    } else {
        return None;
    };
    let level = end.moved(0.0, 10.0_f32.copysign(start.y - end.y));
    let pull = (level.y - start.y) / 2.0;
    Some(curve([start, start.moved(0.0, pull), level.moved(0.0, -pull), level], end))
}

/// A cubic Bézier curve, and then straight on to `end`.
fn curve([start, first, second, last]: [Point; 4], end: Point) -> Vec<Point> {
    const PIECES: u8 = 24;
    let at = |piece: u8| {
        let part = f32::from(piece) / f32::from(PIECES);
        let middle = first.towards(second, part);
        start.towards(first, part).towards(middle, part).towards(middle.towards(second.towards(last, part), part), part)
    };
    (0..=PIECES).map(at).chain([end]).collect()
}

/// Two curves where `via` lies between the ends, and otherwise a lane at its height that reaches out to it.
fn bent_path(start: Point, via: Point, end: Point) -> Vec<Point> {
    let swing = |from: Point, to: Point, end| {
        let pull = (to.x - from.x) / 2.0;
        curve([from, from.moved(pull, 0.0), to.moved(-pull, 0.0), to], end)
    };
    if via.x < start.x + 30.0 || via.x > end.x - 40.0 {
        let (out, back) = (start.x + 20.0, end.x - 24.0);
        let (out, back) =
            (if via.x > back { out.max(via.x) } else { out }, if via.x < out { back.min(via.x) } else { back });
        return rounded(vec![
            start,
            point(out, start.y),
            point(out, via.y),
            point(back, via.y),
            point(back, end.y),
            end,
        ]);
    }
    let mut path = [swing(start, via, via), swing(via, end.moved(-10.0, 0.0), end)].concat();
    path.dedup();
    path
}

fn lane_path(obstacles: &mut Obstacles, start: Point, end: Point) -> (Vec<Point>, Point) {
    let (out, back) = (start.moved(20.0, 0.0), end.moved(-24.0, 0.0));
    let lane = obstacles.claim_lane(out, back);
    let (first, last) = (point(out.x, lane), point(back.x, lane));
    (rounded(vec![start, out, first, last, back, end]), first.towards(last, 0.5))
}

fn rounded(mut corners: Vec<Point>) -> Vec<Point> {
    let (start, end) = (corners[0], corners[corners.len() - 1]);
    corners.dedup();
    let mut path = vec![start];
    for bend in corners.windows(3) {
        let cut = |other: Point| bend[1].towards(other, (CORNER / bend[1].distance(other)).min(0.5));
        let (enter, leave) = (cut(bend[0]), cut(bend[2]));
        path.extend(
            [0.0, 0.2, 0.4, 0.6, 0.8, 1.0]
                .map(|part| enter.towards(bend[1], part).towards(bend[1].towards(leave, part), part)),
        );
    }
    path.push(end);
    path.dedup_by(|next, kept| next.distance(*kept) < 0.1);
    path
}
