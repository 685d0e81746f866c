//! The stops that jobs make, turned into nodes and attachments. A node with several stops gets a class for each.

use super::assembly::{Assembly, Names};
use crate::model::{Attachment, ClassTime, Component, Kind, Node, NodeKind, Source, Users};
use crate::network::search::reachable;
use crate::quantity::{Distribution, Quantity};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

const LONGEST_CLASS: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StopId(usize);

/// A way on from a stop. The ends and classes of `options` are filled in later.
#[derive(Clone, PartialEq)]
pub struct Leg {
    pub to: StopId,
    pub options: Attachment,
}

impl Leg {
    pub fn to(stop: StopId) -> Self {
        Self { to: stop, options: Attachment::default() }
    }

    pub fn with_share(mut self, share: Option<Quantity>) -> Self {
        self.options.share = share;
        self
    }

    pub fn in_background(mut self) -> Self {
        self.options.background = true;
        self
    }
}

pub struct Stop {
    pub node: String,
    /// Names its class, if it needs one.
    pub label: String,
    pub time: Option<Distribution>,
    pub legs: Vec<Leg>,
}

#[derive(Default)]
pub struct Itinerary {
    pub nodes: FxHashMap<String, Node>,
    stops: Vec<Stop>,
    /// The stops that may be used again, by their node and their first leg.
    reusable: FxHashMap<(String, Option<StopId>), Vec<StopId>>,
}

/// The first few words of a label.
pub fn shortened(label: &str) -> String {
    let head = label.split_once('(').map_or(label, |(head, _)| if head.trim().is_empty() { label } else { head });
    let mut short = String::new();
    for word in head.split_whitespace() {
        if !short.is_empty() && short.chars().count() + word.chars().count() >= LONGEST_CLASS {
            break;
        }
        short = format!("{short} {word}").trim_start().chars().take(LONGEST_CLASS).collect();
    }
    short.trim_end_matches([':', ',', '-', ' ']).to_owned()
}

impl Itinerary {
    pub fn declare(&mut self, node: Node) {
        self.nodes.insert(node.name.clone(), node);
    }

    pub fn len(&self) -> usize {
        self.stops.len()
    }

    pub fn kind(&self, stop: StopId) -> Kind {
        self.nodes[&self.stops[stop.0].node].tag()
    }

    /// A stop of its own, whose legs may be added later.
    pub fn add(&mut self, stop: Stop) -> StopId {
        self.stops.push(stop);
        StopId(self.stops.len() - 1)
    }

    /// A stop at a node that takes no time.
    pub fn pass(&mut self, node: &str, label: &str, legs: Vec<Leg>) -> StopId {
        self.add(Stop { node: node.to_owned(), label: label.to_owned(), time: None, legs })
    }

    /// An earlier stop with the same time and the same future, or else this one.
    pub fn share(&mut self, stop: Stop) -> StopId {
        let alike = self.reusable.entry((stop.node.clone(), stop.legs.first().map(|leg| leg.to))).or_default();
        let is_same = |other: &&StopId| self.stops[other.0].time == stop.time && self.stops[other.0].legs == stop.legs;
        alike.iter().find(is_same).copied().unwrap_or_else(|| {
            alike.push(StopId(self.stops.len()));
            self.stops.push(stop);
            StopId(self.stops.len() - 1)
        })
    }

    pub fn extend(&mut self, stop: StopId, leg: Leg) {
        self.stops[stop.0].legs.push(leg);
    }

    /// Adds what the Sources and Users lead to, and returns the names of those nodes.
    pub fn finish(mut self, assembly: &mut Assembly) -> IndexSet<String> {
        let is_start = |stop: &StopId| matches!(self.kind(*stop), Kind::Source | Kind::Users);
        let starts = (0..self.stops.len()).map(StopId).filter(is_start);
        let reached = reachable(starts, |id| self.stops[id.0].legs.iter().map(|leg| leg.to));
        let mut at_node = IndexMap::<&str, Vec<StopId>>::new();
        reached.iter().for_each(|id| at_node.entry(&self.stops[id.0].node).or_default().push(*id));
        let mut classes = FxHashMap::default();
        for stops in at_node.values().filter(|stops| stops.len() > 1 || is_start(&stops[0])) {
            let mut taken = Names::default();
            for id in stops {
                let label = shortened(&self.stops[id.0].label);
                classes.insert(*id, taken.claim(if label.is_empty() { "job" } else { &label }, ' '));
            }
        }
        for id in &reached {
            let (stop, class) = (&self.stops[id.0], classes.get(id));
            for leg in &stop.legs {
                assembly.add(Attachment {
                    from: stop.node.clone(),
                    to: self.stops[leg.to.0].node.clone(),
                    class: class.filter(|_| !is_start(id)).cloned(),
                    becomes: classes.get(&leg.to).filter(|new| class != Some(new) && !is_start(&leg.to)).cloned(),
                    ..leg.options.clone()
                });
            }
        }
        let drawn = at_node.keys().map(|name| (*name).to_owned()).collect();
        for (name, stops) in at_node {
            let Some(mut node) = self.nodes.remove(name) else { continue };
            let time = |id: &StopId| self.stops[id.0].time.clone();
            match &mut node.kind {
                NodeKind::Source(Source { class, .. }) | NodeKind::Users(Users { class, .. }) => {
                    class.clone_from(&classes[&stops[0]])
                }
                NodeKind::Component(Component { times, .. }) | NodeKind::Delay(times) => {
                    let by_class =
                        |id: &StopId| ClassTime { class: classes[id].clone(), time: time(id), priority: None };
                    let is_uniform = stops.iter().all(|id| time(id) == time(&stops[0]));
                    times.time = time(&stops[0]).filter(|_| is_uniform);
                    times.classes = stops.iter().filter(|_| !is_uniform).map(by_class).collect();
                }
                _ => {}
            }
            assembly.add(node);
        }
        drawn
    }
}
