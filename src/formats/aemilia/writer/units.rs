//! The instances that stand for a drawing's nodes. A queue that a node has by itself becomes a buffer.

use super::flow::{Flow, Hop};
use crate::formats::aemilia::phases::{Phase, Time};
use crate::formats::aemilia::translation::Role;
use crate::model::*;
use crate::quantity::symbolic::{ONE, Term};
use indexmap::IndexMap;

/// One declaration of instances.
pub struct Unit<'a> {
    pub role: Role,
    /// What it is named after. A node's own queue has that node.
    pub node: &'a Node,
    pub id: Id,
    /// Absent for a single instance.
    pub count: Option<Term>,
    pub is_buffered: bool,
    pub lanes: IndexMap<String, Lane>,
}

pub struct Lane {
    pub time: Time,
    /// From 1.
    pub priority: i64,
    pub exits: Vec<Exit>,
}

#[derive(Clone)]
pub struct Exit {
    pub share: Term,
    pub to: Target,
}

#[derive(Clone)]
pub enum Target {
    Nowhere,
    Sink(Id),
    Unit(usize, String),
}

impl Unit<'_> {
    /// Absent for a node's own queue.
    pub fn buffer(&self) -> Option<&Buffer> {
        self.node.buffer()
    }

    pub fn is_bounded(&self, class: &str) -> bool {
        self.buffer()
            .is_some_and(|own| own.capacity.is_some() || own.class_capacity.iter().any(|entry| entry.class == class))
    }

    pub fn drops(&self) -> bool {
        match &self.node.kind {
            NodeKind::Source(source) => source.when_blocked == WhenBlocked::Drop,
            NodeKind::Buffer(buffer) => buffer.when_full == WhenFull::Drop,
            _ => false,
        }
    }

    fn targets(&self) -> impl Iterator<Item = (usize, &str)> {
        let exits = self.lanes.values().flat_map(|lane| &lane.exits);
        exits.filter_map(
            |exit| if let Target::Unit(unit, class) = &exit.to { Some((*unit, class.as_str())) } else { None },
        )
    }
}

struct Builder<'a, 'b> {
    flow: &'b mut Flow<'a>,
    units: Vec<Unit<'a>>,
    of_node: IndexMap<Id, usize>,
    own_queues: IndexMap<usize, usize>,
}

/// What stands in the way is added to the flow's obstacles.
pub fn units<'a>(flow: &mut Flow<'a>) -> Vec<Unit<'a>> {
    let forks = dissolve_holders(flow);
    dissolve_handovers(flow);
    let mut builder = Builder { flow, units: Vec::new(), of_node: IndexMap::new(), own_queues: IndexMap::new() };
    let hops = builder.flow.hops.clone();
    hops.iter().for_each(|(id, lanes)| builder.declare(*id, lanes, forks.contains(id)));
    for (id, (class, hops)) in hops.iter().flat_map(|(id, lanes)| lanes.iter().map(move |lane| (id, lane))) {
        let from = builder.of_node[id];
        builder.units[from].lanes[class].exits =
            hops.iter().map(|hop| Exit { share: hop.share, to: builder.target(from, hop) }).collect();
    }
    builder.check(&forks);
    builder.units
}

/// A component that takes no time and only feeds a Fork that sends one by one is a fork process. Returns those.
fn dissolve_holders(flow: &mut Flow) -> Vec<Id> {
    let is_holder = |id: &Id| {
        let (component, (class, hops)) = (flow.node(*id).component()?, flow.hops[id].first()?);
        let fork = hops[0]
            .to
            .filter(|to| hops.len() == 1 && flow.node(*to).tag() == Kind::Fork && flow.node(*to).one_by_one)?;
        let is_instant = flow.words.time(component.times.time_for(class)?)?.is_empty() && component.replicas.is_none();
        (is_instant && flow.hops[id].len() == 1 && flow.model.incoming(&flow.node(fork).name).len() == 1)
            .then_some((*id, fork))
    };
    let pairs: Vec<(Id, Id)> = flow.hops.keys().filter_map(is_holder).collect();
    for (holder, fork) in &pairs {
        let copies = flow.hops.shift_remove(fork).and_then(|mut lanes| lanes.pop());
        flow.hops[holder][0] = copies.map(|(_, hops)| hops).unwrap_or_default();
    }
    pairs.into_iter().map(|(holder, _)| holder).collect()
}

/// A Buffer without places in front of one component is a synchronous hand-over.
fn dissolve_handovers(flow: &mut Flow) {
    let is_empty = |id: &Id| {
        let buffer = flow.node(*id).buffer().filter(|own| own.when_full == WhenFull::Block);
        let has_no_place = buffer
            .and_then(|own| own.capacity.as_ref())
            .is_some_and(|own| flow.words.value(flow.words.term(own)) == 0.0);
        has_no_place && flow.hops[id].values().all(|hops| hops.len() == 1)
    };
    for id in flow.hops.keys().copied().filter(is_empty).collect::<Vec<_>>() {
        let onward = flow.hops.shift_remove(&id).unwrap_or_default();
        for hop in flow.hops.values_mut().flat_map(IndexMap::values_mut).flatten().filter(|hop| hop.to == Some(id)) {
            *hop = Hop { share: hop.share, sync: true, ..onward[&hop.class][0].clone() };
        }
    }
}

impl<'a> Builder<'a, '_> {
    fn declare(&mut self, id: Id, hops: &IndexMap<String, Vec<Hop>>, is_fork: bool) {
        let (node, words) = (self.flow.node(id), self.flow.words);
        let (role, count) = match &node.kind {
            NodeKind::Source(_) => (Role::Arrivals, None),
            NodeKind::Users(users) => (Role::Customer, Some(words.term(&users.count))),
            NodeKind::Component(own) if !is_fork => {
                (Role::Server, own.replicas.as_ref().map(|count| words.term(count)).filter(|count| *count != ONE))
            }
            NodeKind::Buffer(_) => (Role::Buffer, None),
            NodeKind::Join => (Role::Join, None),
            _ => (Role::Fork, None),
        };
        let by_priority = node.component().filter(|own| own.scheduling == Scheduling::Priority);
        let priority = |class: &str| {
            let given = by_priority.and_then(|own| own.times.of_class(class)?.priority.as_ref());
            given.map_or(0, |priority| words.value(words.term(priority)) as i64)
        };
        let lowest = hops.keys().map(|class| priority(class)).min().unwrap_or(0);
        let mut lanes = IndexMap::new();
        for class in hops.keys() {
            let time = match &node.kind {
                NodeKind::Source(Source { rate: Some(rate), .. }) => Some(vec![Phase::Stage(words.term(rate))]),
                NodeKind::Source(Source { every: Some(time), .. }) | NodeKind::Users(Users { think: time, .. }) => {
                    words.time(time)
                }
                _ => node
                    .times()
                    .and_then(|times| times.time_for(class))
                    .map_or(Some(Vec::new()), |time| words.time(time)),
            };
            if time.is_none() {
                self.flow.object(id, "has a time that is not made of up to 500 exponential stages");
            }
            if count.is_some_and(|count| words.value(count) == 0.0)
                || matches!(time.as_deref(), Some([Phase::Stage(rate)]) if words.value(*rate) == 0.0)
            {
                self.flow.object(id, "starts no jobs");
            }
            lanes.insert(
                class.clone(),
                Lane { time: time.unwrap_or_default(), priority: priority(class) - lowest + 1, exits: Vec::new() },
            );
        }
        self.of_node.insert(id, self.units.len());
        self.units.push(Unit { role, node, id, count, is_buffered: false, lanes });
    }

    fn target(&mut self, from: usize, hop: &Hop) -> Target {
        let Some(id) = hop.to else { return Target::Nowhere };
        let Some(to) = self.of_node.get(&id).copied() else { return Target::Sink(id) };
        let (class, is_from_buffer) = (hop.class.clone(), self.units[from].role == Role::Buffer);
        let queues = match self.units[to].node.tag() {
            Kind::Component | Kind::Join => !hop.sync && !is_from_buffer,
            Kind::Buffer if hop.sync => {
                self.flow.object(id, "is handed jobs synchronously");
                false
            }
            _ => false,
        };
        self.units[to].is_buffered |= queues || is_from_buffer;
        if !queues {
            return Target::Unit(to, class);
        }
        // Each branch into a join has a buffer to itself.
        let known = self.own_queues.get(&to).copied().filter(|_| self.units[to].role != Role::Join);
        let queue = known.unwrap_or_else(|| {
            self.units.push(Unit {
                role: Role::Buffer,
                count: None,
                is_buffered: false,
                lanes: IndexMap::new(),
                ..self.units[to]
            });
            self.units.len() - 1
        });
        self.own_queues.insert(to, queue);
        self.units[queue].lanes.insert(
            class.clone(),
            Lane {
                time: Vec::new(),
                priority: 1,
                exits: vec![Exit { share: ONE, to: Target::Unit(to, class.clone()) }],
            },
        );
        Target::Unit(queue, class)
    }

    fn check(&mut self, holders: &[Id]) {
        let (units, words) = (&self.units, self.flow.words);
        let mut senders = vec![Vec::new(); units.len()];
        units.iter().for_each(|unit| unit.targets().for_each(|(to, _)| senders[to].push(unit)));
        let is_direct = |to: usize| {
            !units[to].is_buffered
                && (matches!(units[to].role, Role::Server | Role::Join) || holders.contains(&units[to].id))
        };
        let holds = |(to, class): (usize, &str)| is_direct(to) || (units[to].is_bounded(class) && !units[to].drops());
        let count = |role| units.iter().filter(|unit| unit.role == role).count();
        let (populations, forks) = (count(Role::Customer), count(Role::Fork));
        let parts: usize = units.iter().filter(|unit| unit.role == Role::Fork).map(|fork| fork.targets().count()).sum();
        for (unit, senders) in units.iter().zip(&senders) {
            let mut exits = unit.lanes.values().flat_map(|lane| &lane.exits);
            let places = unit
                .buffer()
                .into_iter()
                .flat_map(|own| own.capacity.iter().chain(own.class_capacity.iter().map(|entry| &entry.count)));
            let cause = match unit.role {
                Role::Arrivals | Role::Customer | Role::Buffer | Role::Fork
                    if exits.any(|exit| !matches!(exit.to, Target::Unit(..))) =>
                {
                    "lets jobs leave before they are served"
                }
                Role::Customer if senders.iter().any(|sender| !matches!(sender.role, Role::Server | Role::Join)) => {
                    "gets jobs back that no component has served. Put a Component on that way, if only one that takes no time"
                }
                _ if unit.is_buffered && senders.iter().any(|sender| sender.role != Role::Buffer) => {
                    "gets both synchronous and queued jobs"
                }
                Role::Arrivals if unit.drops() && unit.targets().any(|(to, _)| is_direct(to)) => {
                    "drops its jobs at a receiver that has no buffer"
                }
                Role::Buffer if places.clone().any(|own| words.value(words.term(own)) == 0.0) => {
                    "has no place, and drops jobs or feeds several nodes"
                }
                Role::Buffer if unit.drops() && places.count() > 0 && populations + forks > 0 => {
                    "may drop a user's job or a copy"
                }
                Role::Fork if !holders.contains(&unit.id) && unit.targets().any(holds) => {
                    "holds its sender while a copy waits. A fork process is a Component without time, then a Fork that sends one by one"
                }
                Role::Join
                    if unit.targets().any(holds)
                        && !unit.node.one_by_one
                        && senders.iter().any(|own| own.role != Role::Buffer || own.buffer().is_some()) =>
                {
                    "can be held up with several jobs. A join process passes them on one by one"
                }
                Role::Join if senders.iter().any(|sender| sender.count.is_some()) => {
                    "is handed copies synchronously by several replicas"
                }
                Role::Join if forks == 1 && senders.len() != parts => "does not get each copy by one way of its own",
                _ => continue,
            };
            self.flow.object(unit.id, cause);
        }
    }
}
