//! How an attachment is drawn: its width shows its traffic, and its label its options.

use super::colour::Ink;
use super::geometry::{self, Area, Point};
use super::routes::Route;
use super::shape::{Anchor, LABEL, Shape, Stroke, outlined};
use super::{Connector, Subject};
use crate::check::split_shares;
use crate::model::{Attachment, Id, Routing};
use crate::quantity::{Expect, print};

const HEAD: f32 = 10.0;
const LABEL_LINE: f32 = 14.0;

/// How a job is handed over, which the line's marks show.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Manner {
    Queued,
    Sync,
    Call,
    Background,
}

impl Manner {
    pub const ALL: [Self; 4] = [Self::Queued, Self::Sync, Self::Call, Self::Background];

    fn of(way: &Attachment) -> Self {
        match () {
            () if way.call => Self::Call,
            () if way.sync => Self::Sync,
            () if way.background => Self::Background,
            () => Self::Queued,
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Queued => "queued",
            Self::Sync => "sender waits",
            Self::Call => "call and reply",
            Self::Background => "background",
        }
    }

    /// The line with its head: barred for a rendezvous, and from a dot for a call, which returns there.
    pub fn arrow(self, path: &[Point], stroke: Stroke) -> Option<Vec<Shape>> {
        let mut line = path.to_vec();
        let mut shapes = vec![arrow_head(&mut line, stroke.ink)?];
        if self == Self::Call {
            shapes.push(super::shape::filled(Area::around(geometry::along(path, 4.0), 13.0, 13.0), 6.5, stroke.ink));
        }
        let bar = |back: f32| {
            let [at, next] = [back, back - 1.0].map(|back| geometry::along(path, geometry::length(path) - back));
            let (x, y) = (6.0 * (next.y - at.y), 6.0 * (at.x - next.x));
            Shape::Line { points: vec![at.moved(x, y), at.moved(-x, -y)], stroke: Stroke::solid(stroke.ink, 2.0) }
        };
        shapes.extend([HEAD + 3.0, HEAD + 7.5].into_iter().filter(|_| self == Self::Sync).map(bar));
        shapes.push(Shape::Line { points: line, stroke });
        Some(shapes)
    }
}

pub fn label_area(words: &[String], middle: Point) -> Option<Area> {
    let width = words.iter().map(|line| LABEL.width(line)).reduce(f32::max)?;
    Some(Area::around(middle, width + 14.0, words.len() as f32 * LABEL_LINE + 6.0))
}

pub fn connector(subject: &Subject, route: Route, busiest: f64) -> Option<Connector> {
    let Route { id, from, to, path, middle } = route;
    let way = subject.model.attachment(id)?;
    let traffic = subject.results.and_then(|results| results.traffic.get(&id)).filter(|_| busiest > 0.0);
    let in_deadlock = !subject.stale && subject.results.is_some_and(|results| results.deadlock_cycle.contains(&id));
    let is_wrong = in_deadlock || subject.badges.get(&id) == Some(&crate::check::Severity::Error);
    let ink = if is_wrong { Ink::Error } else { Ink::Line };
    let stroke = Stroke {
        ink,
        width: traffic.map_or(if in_deadlock { 2.8 } else { 1.6 }, |flow| 1.2 + 2.2 * (flow / busiest) as f32),
        dashed: way.background,
    };

    let (manner, words) = (Manner::of(way), words(subject, way));
    let shapes = manner.arrow(&path, stroke)?;
    let pill = label_area(&words, middle).unwrap_or(Area::around(middle, 14.0, 6.0));
    let mut label = Vec::new();
    if !words.is_empty() {
        label.push(outlined(pill, 10.0, Ink::Surface, Stroke::solid(Ink::Hairline, 1.0)));
        let text = |(row, line)| {
            LABEL.text(pill.top().moved(0.0, 3.0 + (row as f32 + 0.5) * LABEL_LINE), Anchor::Middle, line, Ink::Muted)
        };
        label.extend(words.into_iter().enumerate().map(text));
    }
    label.extend(subject.badge(id, if label.is_empty() { middle } else { pill.top().moved(0.0, -10.0) }));
    Some(Connector {
        id,
        from,
        to,
        manner,
        bounds: Area::spanning(&path).union(pill).grown(HEAD),
        path,
        middle,
        shapes,
        label,
    })
}

/// Shortens the line to the base of the head, so that a wide line does not blunt the tip.
fn arrow_head(line: &mut Vec<Point>, ink: Ink) -> Option<Shape> {
    let tip = line.pop()?;
    while line.len() > 1 && line[line.len() - 1].distance(tip) < HEAD {
        line.pop();
    }
    let before = *line.last()?;
    let base = tip.towards(before, HEAD / tip.distance(before).max(1.0));
    line.push(base.towards(tip, 0.1));
    let (x, y) = ((tip.y - base.y) / 2.0, (base.x - tip.x) / 2.0);
    Some(Shape::Polygon { points: vec![tip, base.moved(-x, -y), base.moved(x, y)], fill: ink, stroke: None })
}

pub fn words(subject: &Subject, way: &Attachment) -> Vec<String> {
    let becomes = way.becomes.as_ref().map(|class| format!("→ {class}"));
    let times = |count: &Option<_>| count.as_ref().map(|count| format!("×{}", subject.count(count)));
    let manner = match () {
        () if way.call => Some(times(&way.times).map_or_else(|| "call".into(), |times| format!("call {times}"))),
        () if way.background => Some("background".into()),
        () => way.sync.then(|| "sync".into()),
    };
    let parts = [
        share(subject, way).map(print::percent),
        way.class.clone(),
        becomes,
        manner,
        times(&way.copies),
        way.delay.as_ref().map(|delay| subject.mean(delay)),
    ];
    parts.into_iter().flatten().map(|line| LABEL.fit(&line, 140.0)).collect()
}

/// The attachments among which one sender chooses for one class.
#[derive(PartialEq, Eq, Hash)]
pub struct Branching {
    sender: Id,
    class: Option<String>,
}

/// Its share of the jobs that could take it, where there is a choice.
fn share(subject: &Subject, way: &Attachment) -> Option<f64> {
    let sender = subject.model.find(&way.from)?;
    subject.model.node(sender).filter(|node| node.tag().chooses() && node.routing == Routing::Random && !way.call)?;
    if let Some(share) = &way.share {
        return subject.number(share, Expect::Probability);
    }
    if subject.is_overlay {
        return None;
    }
    let branching = Branching { sender, class: way.class.clone() };
    *subject.open_shares.borrow_mut().entry(branching).or_insert_with(|| open_share(subject, way))
}

fn open_share(subject: &Subject, way: &Attachment) -> Option<f64> {
    let model = subject.model;
    let others = model
        .outgoing(&way.from)
        .iter()
        .filter_map(|id| model.attachment(*id))
        .filter(|other| other.class == way.class && !other.call);
    let given = others.map(|other| {
        other.share.as_ref().map_or(Some(None), |share| subject.number(share, Expect::Probability).map(Some))
    });
    let given: Vec<Option<f64>> = given.collect::<Option<_>>().filter(|given: &Vec<_>| given.len() > 1)?;
    Some(split_shares(&given)[given.iter().position(Option::is_none)?])
}
