//! The ways that jobs take between the nodes, and the classes that keep them apart.

use super::process::Role;
use super::wiring::{Destination, Wiring};
use crate::formats::aemilia::fault::Checked;
use crate::formats::assembly::Names;
use crate::model::DEFAULT_CLASS;
use crate::quantity::symbolic::Term;
use indexmap::{IndexMap, IndexSet};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

/// One class of job at one node.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Lane {
    pub node: usize,
    pub service: usize,
    /// At a server without a buffer, it is the sender that sets it.
    pub priority: i64,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Way<'a> {
    pub share: Term,
    pub to: Result<Lane, Option<&'a str>>,
    pub is_lost_if_full: bool,
}

pub struct Lanes<'a> {
    /// The ways out of each service of each node.
    ways: IndexMap<(usize, usize), Vec<Way<'a>>>,
    pub at: IndexMap<usize, IndexSet<Lane>>,
    pub classes: IndexMap<Lane, String>,
}

impl<'a> Lanes<'a> {
    pub fn new(wiring: &Wiring<'a>) -> Checked<Self> {
        let mut lanes = Self {
            ways: IndexMap::new(),
            at: wiring.nodes.keys().map(|node| (*node, IndexSet::new())).collect(),
            classes: IndexMap::new(),
        };
        for node in wiring.nodes.keys().copied() {
            for (place, service) in wiring.processes[node].services.iter().enumerate() {
                let mut ways = Vec::new();
                for exit in &service.exits {
                    let (to, is_lost_if_full) = match wiring.destination(node, exit)? {
                        Destination::Outside(sink) => (Err(sink), false),
                        Destination::Inside { node, service, is_lost_if_full } => {
                            let is_met = wiring.role(node) == Role::Server && !wiring.is_buffered(node);
                            let priority =
                                if is_met { exit.priority } else { wiring.processes[node].services[service].priority };
                            lanes.at[&node].insert(Lane { node, service, priority });
                            (Ok(Lane { node, service, priority }), is_lost_if_full)
                        }
                    };
                    ways.push(Way { share: exit.share, to, is_lost_if_full });
                }
                lanes.ways.insert((node, place), ways);
            }
        }
        for (node, own) in &mut lanes.at {
            own.extend(own.is_empty().then_some(Lane { node: *node, service: 0, priority: 1 }));
            own.sort_by_key(|lane| (lane.service, lane.priority));
        }
        lanes.name_classes(wiring);
        Ok(lanes)
    }

    pub fn ways(&self, lane: Lane) -> &[Way<'a>] {
        &self.ways[&(lane.node, lane.service)]
    }

    /// The ways out of a node, from all its lanes.
    pub fn all_ways(&self, node: usize) -> impl Iterator<Item = &Way<'a>> {
        self.at[&node].iter().flat_map(|lane| self.ways(*lane))
    }

    pub fn has_one_class(&self) -> bool {
        self.classes.values().all(|class| *class == self.classes[0])
    }

    /// A job keeps its class along a way unless that would give two lanes of a node the same one.
    fn name_classes(&mut self, wiring: &Wiring) {
        let all: IndexSet<Lane> = self.at.values().flatten().copied().collect();
        let mut sets = UnionFind::<usize>::new(all.len());
        let mut nodes: Vec<FxHashSet<usize>> = all.iter().map(|lane| FxHashSet::from_iter([lane.node])).collect();
        let onward = |(from, lane): (usize, &Lane)| {
            self.ways(*lane).iter().filter_map(|way| all.get_index_of(&way.to.ok()?)).map(move |to| (from, to))
        };
        let mut pairs: Vec<(usize, usize)> = all.iter().enumerate().flat_map(onward).collect();
        pairs.sort_by_key(|(from, _)| wiring.role(all[*from].node) != Role::Buffer);
        let mut refused = FxHashSet::default();
        for (from, to) in pairs {
            let mut roots = [sets.find_mut(from), sets.find_mut(to)];
            roots.sort_by_key(|root| nodes[*root].len());
            let [small, large] = roots;
            if small == large || refused.contains(&roots) || !nodes[small].is_disjoint(&nodes[large]) {
                refused.insert(roots);
                continue;
            }
            let mut merged = std::mem::take(&mut nodes[large]);
            merged.extend(std::mem::take(&mut nodes[small]));
            sets.union(small, large);
            nodes[sets.find_mut(small)] = merged;
        }
        let mut members = IndexMap::<usize, Vec<Lane>>::new();
        all.iter().enumerate().for_each(|(place, lane)| members.entry(sets.find(place)).or_default().push(*lane));
        let (is_plain, mut taken) = (self.at.values().all(|lanes| lanes.len() == 1), Names::default());
        for lanes in members.values() {
            let name =
                if is_plain { DEFAULT_CLASS.to_owned() } else { taken.claim(self.wanted_name(wiring, lanes), ' ') };
            self.classes.extend(lanes.iter().map(|lane| (*lane, name.clone())));
        }
    }

    /// What follows the `_` in `take_urgent`; or else the name of those who start such jobs, or of the input.
    fn wanted_name<'b>(&self, wiring: &Wiring<'b>, lanes: &[Lane]) -> &'b str {
        let system = wiring.system;
        let input = |lane: &Lane| {
            Some(
                *system
                    .blueprint(lane.node)
                    .actions
                    .get_index(*wiring.processes[lane.node].services[lane.service].inputs.first()?)?
                    .0,
            )
        };
        let telling = lanes.iter().filter(|lane| self.at[&lane.node].len() > 1).find_map(input);
        let suffix = telling.and_then(|action| action.split_once('_')).map(|(_, suffix)| suffix);
        let starter = lanes.iter().find(|lane| matches!(wiring.role(lane.node), Role::Arrivals | Role::Customer));
        let starter = starter.map(|lane| system.instances[lane.node].declaration.item.instance.name.text.as_str());
        suffix.filter(|suffix| suffix.starts_with(char::is_alphabetic)).or(starter).or(telling).unwrap_or(DEFAULT_CLASS)
    }
}
