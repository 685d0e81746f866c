//! The file's own types, so that those in memory can change without changing the format.

use crate::model::{self, Blocking, ClassCount, ClassTime, Edit, Frame, Id, Model, NodeKind, Position};
use crate::model::{Routing, Scheduling, WhenBlocked, WhenFull};
use crate::quantity::{Distribution, Quantity};
use serde::Deserialize;
use serde::de::{Deserializer, MapAccess, Visitor};
use std::{fmt, marker::PhantomData};

#[derive(Deserialize)]
#[serde(rename = "Project")]
pub struct Version {
    pub format: u32,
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

type Pair = (f64, f64);

/// Declares each kind of node with the fields that all kinds share, and how it becomes a `NodeKind`.
macro_rules! nodes {
    ($($kind:ident { $($field:ident: $type:ty),* } => $convert:expr,)*) => {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        enum Node {$(
            $kind { name: String, $($field: $type,)* routing: Option<Routing>, notes: Option<String>, at: Option<Pair> },
        )*}

        impl From<Node> for model::Node {
            fn from(node: Node) -> Self {
                match node {$(
                    Node::$kind { name, $($field,)* routing, notes, at } => Self {
                        name,
                        kind: $convert,
                        routing: routing.unwrap_or_default(),
                        notes: notes.unwrap_or_default(),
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
        speeds: Option<Vec<Quantity>>, scheduling: Option<Scheduling>, host: Option<String>, blocking: Option<Blocking>
    } => NodeKind::Component(model::Component {
        times: times(time, classes),
        replicas,
        speeds: speeds.unwrap_or_default(),
        scheduling: scheduling.unwrap_or_default(),
        host,
        blocking: blocking.unwrap_or_default(),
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
    Fork {} => NodeKind::Fork,
    Join {} => NodeKind::Join,
    Sink {} => NodeKind::Sink,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Class {
    time: Option<Distribution>,
    priority: Option<Quantity>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Attachment {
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
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Host {
    name: String,
    cores: Option<Quantity>,
    speed: Option<Quantity>,
    scheduling: Option<Scheduling>,
    #[serde(default)]
    notes: String,
    frame: Option<(f64, f64, f64, f64)>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Pool {
    name: String,
    limit: Quantity,
    #[serde(default)]
    members: Vec<String>,
    #[serde(default)]
    when_full: WhenFull,
    #[serde(default)]
    notes: String,
    frame: Option<(f64, f64, f64, f64)>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Note {
    text: String,
    at: Option<Pair>,
}

fn or_default_class(class: Option<String>) -> String {
    class.unwrap_or_else(|| model::DEFAULT_CLASS.to_owned())
}

fn times(time: Option<Distribution>, classes: Option<Entries<Class>>) -> model::Times {
    let entry = |(class, Class { time, priority })| ClassTime { class, time, priority };
    model::Times { time, classes: classes.unwrap_or_default().0.into_iter().map(entry).collect() }
}

fn counts(entries: Option<Entries<Quantity>>) -> Vec<ClassCount> {
    entries.unwrap_or_default().0.into_iter().map(|(class, count)| ClassCount { class, count }).collect()
}

/// Beyond a few million, single precision can no longer tell neighbouring points apart.
fn coordinate(value: f64) -> i32 {
    value.round().clamp(-4e6, 4e6) as i32
}

fn position((x, y): Pair) -> Position {
    Position { x: coordinate(x), y: coordinate(y) }
}

fn frame((x, y, width, height): (f64, f64, f64, f64)) -> Frame {
    Frame { corner: position((x, y)), width: coordinate(width).max(0), height: coordinate(height).max(0) }
}

impl Project {
    pub fn into_model(self) -> Model {
        let mut model = Model::new("");
        let mut title = Edit::default();
        title.put(
            Id::TITLE,
            model::Title { name: self.name.unwrap_or_default(), notes: self.notes.unwrap_or_default() },
        );
        model.apply(title);
        for (name, value) in self.params.0 {
            model.push(model::Parameter { name, value });
        }
        for node in self.nodes {
            model.push(model::Node::from(node));
        }
        for Attachment { from, to, class, becomes, share, delay, sync, call, times, background, copies, notes } in
            self.attachments
        {
            model.push(model::Attachment {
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
            });
        }
        for Host { name, cores, speed, scheduling, notes, frame: area } in self.hosts {
            let scheduling = scheduling.unwrap_or(Scheduling::Sharing);
            model.push(model::Host { name, cores, speed, scheduling, notes, frame: area.map(frame) });
        }
        for Pool { name, limit, members, when_full, notes, frame: area } in self.pools {
            model.push(model::Pool { name, limit, members, when_full, notes, frame: area.map(frame) });
        }
        for Note { text, at } in self.canvas_notes {
            model.push(model::Note { text, at: at.map(position) });
        }
        model
    }
}
