//! The file's own types, so that those in memory can change without changing the format.

use super::disk_variants::{Alternative, Range, Requirement, Scenario, Sweep};
use crate::model::{
    self, Blocking, ClassCount, ClassTime, Edit, Frame, Id, Model, NodeKind, Position, Routing, Scheduling,
    WhenBlocked, WhenFull,
};
use crate::quantity::{Distribution, Quantity};
use serde::Deserialize;
use serde::de::{Deserializer, MapAccess, Visitor};
use std::{fmt, marker::PhantomData};

#[derive(Deserialize)]
#[serde(rename = "Project")]
pub struct Version {
    /// A later version may be numbered in another way.
    pub format: Quantity,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Project {
    #[serde(default = "first_format")]
    pub format: u32,
    name: Option<String>,
    notes: Option<String>,
    #[serde(default)]
    params: Entries<Quantity>,
    #[serde(default)]
    nodes: Vec<Node>,
    #[serde(default)]
    attachments: Vec<Attachment>,
    #[serde(default)]
    hosts: Vec<Host>,
    #[serde(default)]
    pools: Vec<Pool>,
    #[serde(default)]
    canvas_notes: Vec<Note>,
    base: Option<String>,
    #[serde(default)]
    alternatives: Vec<Alternative>,
    #[serde(default)]
    scenarios: Vec<Scenario>,
    #[serde(default)]
    requirements: Vec<Requirement>,
    #[serde(default)]
    sweeps: Vec<Sweep>,
    #[serde(default)]
    ranges: Vec<Range>,
}

fn first_format() -> u32 {
    1
}

/// A map in the order written. A repeated key is kept, for the checker to report.
pub struct Entries<T>(pub Vec<(String, T)>);

impl<T> Default for Entries<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Entries<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct InOrder<T>(PhantomData<T>);
        impl<'de, T: Deserialize<'de>> Visitor<'de> for InOrder<T> {
            type Value = Entries<T>;
            fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                formatter.write_str("a map such as {\"name\": value}")
            }
            fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Entries<T>, A::Error> {
                std::iter::from_fn(|| map.next_entry().transpose()).collect::<Result<_, _>>().map(Entries)
            }
        }
        deserializer.deserialize_map(InOrder(PhantomData))
    }
}

pub type Pair = (f64, f64);

/// Declares each kind of node with the fields that all kinds share, and how it becomes a `NodeKind`.
macro_rules! nodes {
    ($($kind:ident { $($field:ident: $type:ty),* } => $convert:expr $(; $one_by_one:expr)?,)*) => {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        pub enum Node {$(
            $kind { name: String, $($field: $type,)* routing: Option<Routing>, notes: Option<String>, group: Option<String>, at: Option<Pair> },
        )*}

        impl From<Node> for model::Node {
            fn from(node: Node) -> Self {
                match node {$(
                    Node::$kind { name, $($field,)* routing, notes, group, at } => Self {
                        name,
                        kind: $convert,
                        routing: routing.unwrap_or_default(),
                        one_by_one: [$($one_by_one)?].contains(&Some(true)),
                        notes: notes.unwrap_or_default(),
                        group,
                        at: at.map(position),
                    },
                )*}
            }
        }
    };
}

nodes! {
    Source { class: Option<String>, rate: Option<Quantity>, every: Option<Distribution>, when_blocked: Option<WhenBlocked> }
        => NodeKind::Source(model::Source { class: or_default_class(class), rate, every, when_blocked: when_blocked.unwrap_or_default() }),
    Users { class: Option<String>, count: Quantity, think: Distribution }
        => NodeKind::Users(model::Users { class: or_default_class(class), count, think }),
    Component {
        time: Option<Distribution>, classes: Option<Entries<Class>>, replicas: Option<Quantity>,
        speeds: Option<Vec<Quantity>>, scheduling: Option<Scheduling>, host: Option<String>, blocking: Option<Blocking>, cost: Option<Quantity>
    } => NodeKind::Component(model::Component {
        times: times(time, classes),
        replicas,
        speeds: speeds.unwrap_or_default(),
        scheduling: scheduling.unwrap_or_default(),
        host,
        blocking: blocking.unwrap_or_default(),
        cost,
    }),
    Buffer {
        capacity: Option<Quantity>, class_capacity: Option<Entries<Quantity>>, when_full: Option<WhenFull>,
        initial: Option<Entries<Quantity>>
    } => NodeKind::Buffer(model::Buffer {
        capacity,
        class_capacity: counts(class_capacity),
        when_full: when_full.unwrap_or_default(),
        initial: counts(initial),
    }),
    Delay { time: Option<Distribution>, classes: Option<Entries<Class>> } => NodeKind::Delay(times(time, classes)),
    Router {} => NodeKind::Router,
    Fork { one_by_one: Option<bool> } => NodeKind::Fork; one_by_one,
    Join { one_by_one: Option<bool> } => NodeKind::Join; one_by_one,
    Sink {} => NodeKind::Sink,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Class {
    time: Option<Distribution>,
    priority: Option<Quantity>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Attachment {
    from: String,
    to: String,
    class: Option<String>,
    becomes: Option<String>,
    share: Option<Quantity>,
    delay: Option<Distribution>,
    #[serde(default)]
    sync: bool,
    #[serde(default)]
    call: bool,
    times: Option<Quantity>,
    #[serde(default)]
    background: bool,
    copies: Option<Quantity>,
    #[serde(default)]
    notes: String,
    via: Option<Pair>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Host {
    name: String,
    cores: Option<Quantity>,
    speed: Option<Quantity>,
    cost: Option<Quantity>,
    scheduling: Option<Scheduling>,
    #[serde(default)]
    notes: String,
    frame: Option<(f64, f64, f64, f64)>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pool {
    name: String,
    limit: Quantity,
    #[serde(default)]
    members: Vec<String>,
    class: Option<String>,
    #[serde(default)]
    when_full: WhenFull,
    #[serde(default)]
    notes: String,
    frame: Option<(f64, f64, f64, f64)>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Note {
    text: String,
    at: Option<Pair>,
}

fn or_default_class(class: Option<String>) -> String {
    class.unwrap_or_else(|| model::DEFAULT_CLASS.to_owned())
}

pub fn times(time: Option<Distribution>, classes: Option<Entries<Class>>) -> model::Times {
    let entry = |(class, Class { time, priority })| ClassTime { class, time, priority };
    model::Times { time, classes: classes.unwrap_or_default().0.into_iter().map(entry).collect() }
}

pub fn counts(entries: Option<Entries<Quantity>>) -> Vec<ClassCount> {
    entries.unwrap_or_default().0.into_iter().map(|(class, count)| ClassCount { class, count }).collect()
}

/// Beyond a few million, single precision can no longer tell neighbouring points apart.
fn coordinate(value: f64) -> i32 {
    value.round().clamp(-4e6, 4e6) as i32
}

pub fn position((x, y): Pair) -> Position {
    Position { x: coordinate(x), y: coordinate(y) }
}

pub fn frame((x, y, width, height): (f64, f64, f64, f64)) -> Frame {
    Frame { corner: position((x, y)), width: coordinate(width).max(0), height: coordinate(height).max(0) }
}

/// The parts of a design, which the project and each alternative have alike.
pub struct Design {
    pub params: Entries<Quantity>,
    pub nodes: Vec<Node>,
    pub attachments: Vec<Attachment>,
    pub hosts: Vec<Host>,
    pub pools: Vec<Pool>,
    pub canvas_notes: Vec<Note>,
}

pub fn parameters(entries: Entries<Quantity>) -> impl Iterator<Item = model::Parameter> {
    entries.0.into_iter().map(|(name, value)| model::Parameter { name, value })
}

impl Design {
    pub fn into_elements(self) -> Vec<model::Element> {
        let mut elements: Vec<model::Element> = parameters(self.params).map(Into::into).collect();
        elements.extend(self.nodes.into_iter().map(|node| model::Node::from(node).into()));
        for way in self.attachments {
            let Attachment {
                from,
                to,
                class,
                becomes,
                share,
                delay,
                sync,
                call,
                times,
                background,
                copies,
                notes,
                via,
            } = way;
            elements.push(
                model::Attachment {
                    from,
                    to,
                    class,
                    becomes,
                    share,
                    delay,
                    sync,
                    call,
                    times,
                    background,
                    copies,
                    notes,
                    via: via.map(position),
                }
                .into(),
            );
        }
        for Host { name, cores, speed, cost, scheduling, notes, frame: area } in self.hosts {
            let scheduling = scheduling.unwrap_or(Scheduling::Sharing);
            elements.push(model::Host { name, cores, speed, cost, scheduling, notes, frame: area.map(frame) }.into());
        }
        for Pool { name, limit, members, class, when_full, notes, frame: area } in self.pools {
            elements.push(model::Pool { name, limit, members, class, when_full, notes, frame: area.map(frame) }.into());
        }
        elements.extend(
            self.canvas_notes.into_iter().map(|Note { text, at }| model::Note { text, at: at.map(position) }.into()),
        );
        elements
    }
}

impl Project {
    pub fn into_model(self) -> Model {
        let Self { params, nodes, attachments, hosts, pools, canvas_notes, .. } = self;
        let (mut model, mut title) = (Model::new(""), Edit::default());
        let base = self.base.unwrap_or_else(|| model::DEFAULT_BASE.into());
        title.put(
            Id::TITLE,
            model::Title { name: self.name.unwrap_or_default(), notes: self.notes.unwrap_or_default(), base },
        );
        model.apply(title);
        let mut elements = Design { params, nodes, attachments, hosts, pools, canvas_notes }.into_elements();
        elements.extend(self.alternatives.into_iter().map(Into::into));
        elements.extend(self.scenarios.into_iter().map(Into::into));
        elements.extend(self.requirements.into_iter().map(Into::into));
        elements.extend(self.sweeps.into_iter().map(Into::into));
        elements.extend(self.ranges.into_iter().map(Into::into));
        elements.into_iter().for_each(|element| _ = model.push(element));
        model
    }
}
