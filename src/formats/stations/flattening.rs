//! From a model to stations, with every value worked out. Each workload gets classes of its own.

use super::{Class, Place, Population, Region, Room, Route, Station, Stations, Visit};
use crate::check::Checker;
use crate::formats::Inexpressible;
use crate::formats::assembly::Names;
use crate::model::{self, Blocking, Kind, Model, Routing, WhenBlocked, WhenFull};
use crate::network::{self, Network, NodeKind, Origins, Scheduling, Split};
use crate::quantity::{Distribution, Law, Quantity};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

fn written(law: &Law) -> Distribution {
    let all = |numbers: &[f64]| numbers.iter().copied().map(Quantity::from).collect();
    match *law {
        Law::Exp(mean) => Distribution::Exp(mean.into()),
        Law::Fixed(time) => Distribution::Fixed(time.into()),
        Law::Erlang { mean, stages } => Distribution::Erlang { mean: mean.into(), stages: f64::from(stages).into() },
        Law::Stages(ref parts) => Distribution::Stages(parts.iter().map(written).collect()),
        Law::Mix(ref parts) => {
            Distribution::Mix(parts.iter().map(|(weight, part)| ((*weight).into(), written(part))).collect())
        }
        Law::Coxian { ref rates, ref onward } => Distribution::Coxian { rates: all(rates), onward: all(onward) },
        Law::Uniform { min, max } => Distribution::Uniform { min: min.into(), max: max.into() },
        Law::LogNormal { mean, cv2 } => Distribution::LogNormal { mean: mean.into(), cv2: cv2.into() },
        Law::Normal { centre, spread } => Distribution::Normal { mean: centre.into(), sd: spread.into() },
        Law::Bursts { rates, spells } => Distribution::Bursts {
            rate: rates[0].into(),
            lasting: spells[0].into(),
            burst_rate: rates[1].into(),
            burst_lasting: spells[1].into(),
        },
    }
}

impl Visit {
    /// Its time, where that needs no parameter.
    pub fn law(&self) -> Option<Law> {
        self.time.as_ref()?.resolve(&|quantity, expect| quantity.constant()?.accept(expect)).ok()
    }
}

struct Flattening<'a> {
    model: &'a Model,
    network: &'a Network,
    origins: &'a Origins,
    /// For each node, those that send to it.
    senders: Vec<Vec<usize>>,
    flat: Stations,
    obstacles: IndexSet<String>,
    names: Names,
    /// The station of each node. A buffer has its component's.
    stations: FxHashMap<usize, usize>,
    /// From a workload and a class of the network.
    classes: IndexMap<[usize; 2], usize>,
    priorities: FxHashMap<usize, i32>,
    exit: Option<usize>,
}

impl Flattening<'_> {
    fn label(&self, node: usize) -> String {
        self.model.get(self.origins.nodes[node]).map(model::Element::label).unwrap_or_default()
    }

    fn refuse(&mut self, applies: bool, node: usize, cause: &str) {
        self.obstacles.extend(applies.then(|| format!("{} {cause}.", self.label(node))));
    }

    fn room(&mut self, buffer: usize, own: &network::Buffer) -> Option<Room> {
        let network = self.network;
        let visits = || network.nodes[buffer].visits.iter().map(|visit| &network.visits[*visit]);
        self.refuse(visits().any(|visit| visit.places.is_some()), buffer, "has a capacity for one class");
        self.refuse(network.takers(buffer).len() > 1, buffer, "feeds several components");
        let places = f64::from(own.capacity?).into();
        let senders: Vec<&NodeKind> = self.senders[buffer].iter().map(|node| &network.nodes[*node].kind).collect();
        let are_lost = senders.iter().all(|sender| matches!(sender, NodeKind::Source(WhenBlocked::Drop)));
        let can_wait =
            senders.iter().all(|sender| matches!(sender, NodeKind::Component(_) | NodeKind::Delay | NodeKind::Users));
        let pauses = senders.iter().any(|sender| matches!(sender, NodeKind::Source(WhenBlocked::Pause)));
        self.refuse(
            own.when_full == WhenFull::Block && ((!are_lost && !can_wait) || pauses),
            buffer,
            "holds up a Source, a Router or a Fork",
        );
        Some(Room { places, when_full: if are_lost { WhenFull::Drop } else { own.when_full } })
    }

    fn station(&mut self, index: usize) -> usize {
        if let Some(known) = self.stations.get(&index) {
            return *known;
        }
        let (network, label) = (self.network, self.label(index));
        let node = &network.nodes[index];
        let (kind, name) = match node.kind {
            NodeKind::Source(_) => (Kind::Source, format!("{label} source")),
            NodeKind::Users => (Kind::Delay, format!("{label} thinking")),
            NodeKind::Delay => (Kind::Delay, label.replace('→', "to")),
            _ => (self.model.node(self.origins.nodes[index]).map_or(Kind::Router, model::Node::tag), label),
        };
        let mut station = Station::new(&self.names.claim(&name, ' '), kind);
        // Other tools draw smaller symbols.
        station.at = self
            .model
            .node(self.origins.nodes[index])
            .and_then(|node| node.at)
            .map(|at| [at.x as f32 / 2.0, at.y as f32 / 1.6]);
        self.refuse(node.one_by_one, index, "sends one by one");
        self.refuse(kind == Kind::Buffer, index, "feeds no component");
        if let Some(component) = node.component() {
            self.refuse(component.host.is_some(), index, "runs on a host");
            self.refuse(
                component.blocking != Blocking::AfterService,
                index,
                "stalls or repeats its work when it is blocked",
            );
            self.refuse(matches!(component.scheduling, Scheduling::TimeSliced(_)), index, "works in time slices");
            station.servers = component.replicas.map(|count| f64::from(count).into());
            station.speeds = component.speeds.iter().copied().map(Into::into).collect();
            station.scheduling = self
                .model
                .node(self.origins.nodes[index])
                .and_then(model::Node::component)
                .map(|own| own.scheduling.clone())
                .unwrap_or_default();
            if let Some((buffer, own)) =
                component.buffer.and_then(|buffer| Some((buffer, network.nodes[buffer].buffer()?)))
            {
                self.refuse(
                    network.nodes[buffer].pools != node.pools,
                    buffer,
                    "is not in the same pools as its component",
                );
                (station.buffer, station.room) = (Some(self.label(buffer)), self.room(buffer, own));
            }
        }
        let station = self.flat.add(station);
        self.stations.insert(index, station);
        station
    }

    /// The visit behind a buffer, or else the visit itself.
    fn served(&self, visit: usize) -> usize {
        let next = self.network.visits[visit].routes.first().map(|route| route.to);
        next.filter(|next| {
            self.network.node_of(visit).buffer().is_some() && self.network.node_of(*next).component().is_some()
        })
        .unwrap_or(visit)
    }

    fn place(&mut self, workload: usize, visit: usize) -> Place {
        let own = &self.network.visits[visit];
        let class = match self.classes.get(&[workload, own.class]) {
            Some(known) => *known,
            None => {
                let start = &self.network.visits[self.network.workloads[workload].start];
                let name = self.label(start.node)
                    + &if own.class == start.class {
                        String::new()
                    } else {
                        format!(" as {}", self.origins.classes[own.class])
                    };
                self.flat.classes.push(Class { name, priority: 0, population: Population::None });
                *self.classes.entry([workload, own.class]).or_insert(self.flat.classes.len() - 1)
            }
        };
        Place { station: self.station(own.node), class }
    }

    fn check(&mut self, visit: &network::Visit, from: Place, is_closed: bool) {
        let (node, station) = (visit.node, &self.flat.stations[from.station]);
        let (goes_by_priority, drops) = (
            station.scheduling.uses_priorities(),
            station.room.as_ref().is_some_and(|room| room.when_full == WhenFull::Drop),
        );
        let pool_drops =
            self.network.nodes[node].pools.iter().any(|pool| self.network.pools[*pool].when_full == WhenFull::Drop);
        self.refuse(!visit.calls.is_empty(), node, "makes calls");
        self.refuse(visit.routes.iter().any(|route| route.sync), node, "hands jobs over synchronously");
        self.refuse(visit.routes.iter().any(|route| route.background), node, "starts background work");
        self.refuse(visit.split == Some(Split::Ends), node, "has no Join");
        self.refuse(visit.split.is_some() && !self.network.nodes[node].pools.is_empty(), node, "is a Fork in a pool");
        self.refuse(is_closed && (drops || pool_drops), node, "can drop the jobs of users");
        if goes_by_priority {
            let differs = *self.priorities.entry(from.class).or_insert(visit.priority) != visit.priority;
            self.refuse(differs, node, "gives a class another priority than other components do");
            self.flat.classes[from.class].priority = visit.priority;
        }
    }

    fn follow(&mut self, index: usize, workload: &network::Workload) {
        let (network, start) = (self.network, self.place(index, workload.start));
        let is_closed = matches!(workload.population, network::Population::Closed { .. });
        self.flat.classes[start.class].population = match workload.population {
            network::Population::Closed { jobs } => {
                Population::Closed { count: f64::from(jobs).into(), reference: start.station }
            }
            network::Population::Open { .. } => Population::Open { source: start.station },
        };
        let (mut reached, mut next) = (IndexSet::from([workload.start]), 0);
        while let Some(own) = reached.get_index(next).copied() {
            let (visit, from) = (&network.visits[own], self.place(index, own));
            let (routing, kind) = (network.node_of(own).routing, self.flat.stations[from.station].kind);
            self.check(visit, from, is_closed);
            let mut routes = Vec::new();
            for route in &visit.routes {
                let served = self.served(route.to);
                // A copy ends at its Join. What goes on from there is the job, in the class that it had at the Fork.
                reached.insert(served);
                routes.push(Route {
                    to: self.place(index, served),
                    weight: (routing == Routing::Random).then(|| route.weight.into()),
                });
                let looks_further = !matches!(network.node_of(served).kind, NodeKind::Component(_) | NodeKind::Delay)
                    || network.node_of(served).is_wire;
                self.refuse(
                    routing == Routing::Shortest && looks_further,
                    visit.node,
                    "looks for the shortest queue across a wire or a Router",
                );
            }
            reached.extend(if let Some(Split::JoinsAt(join)) = visit.split { Some(join) } else { None });
            if routes.is_empty() && kind != Kind::Sink && !is_closed {
                let exit = self
                    .exit
                    .unwrap_or_else(|| self.flat.add(Station::new(&self.names.claim("Exit", ' '), Kind::Sink)));
                let to = Place { station: *self.exit.insert(exit), ..from };
                self.flat.visits.entry(to).or_default();
                routes.push(Route { to, weight: None });
            }
            let shares_turns =
                routing == Routing::RoundRobin && self.flat.visits.keys().any(|other| other.station == from.station);
            self.refuse(shares_turns, visit.node, "lets several classes take turns together");
            self.flat.visits.insert(from, Visit { time: visit.time.as_ref().map(written), routing, routes });
            next += 1;
        }
    }

    fn regions(&mut self) {
        for (index, pool) in self.network.pools.iter().enumerate() {
            let name = self.model.name_of(self.origins.pools[index]).to_owned();
            let members = (0..self.network.nodes.len()).filter(|node| self.network.nodes[*node].pools.contains(&index));
            let stations: Vec<usize> = members.filter_map(|node| self.stations.get(&node).copied()).collect();
            let classes: Vec<usize> =
                self.classes.iter().filter(|([_, class], _)| Some(*class) == pool.class).map(|(_, own)| *own).collect();
            let overlaps =
                self.flat.regions.iter().any(|other| other.stations.iter().any(|station| stations.contains(station)));
            if overlaps || (pool.class.is_some() && classes.len() != 1) {
                self.obstacles.insert(format!("{name} overlaps another pool, or limits a class of several workloads."));
            }
            self.flat.regions.push(Region {
                name,
                stations,
                limit: f64::from(pool.limit).into(),
                class: classes.first().copied(),
                when_full: pool.when_full,
            });
        }
    }
}

impl Stations {
    pub fn of(model: &Model) -> Result<Self, Inexpressible> {
        let findings = Checker::once(model).findings();
        Inexpressible::unless_sound(&findings.problems)?;
        let (network, origins) = &network::compile(model, &findings)
            .map_err(|error| Inexpressible::because(&format!("A value cannot be used: {error}.")))?;
        let mut senders = vec![Vec::new(); network.nodes.len()];
        for visit in &network.visits {
            visit.routes.iter().for_each(|route| senders[network.visits[route.to].node].push(visit.node));
        }
        let mut flattening = Flattening {
            model,
            network,
            origins,
            senders,
            flat: Self::default(),
            obstacles: IndexSet::new(),
            names: Names::default(),
            stations: FxHashMap::default(),
            classes: IndexMap::new(),
            priorities: FxHashMap::default(),
            exit: None,
        };
        network
            .initial
            .iter()
            .for_each(|initial| flattening.refuse(true, network.visits[initial.visit].node, "has initial jobs"));
        for (index, workload) in network.workloads.iter().enumerate() {
            flattening.refuse(
                workload.population == network::Population::Open { rate: 0.0 },
                network.visits[workload.start].node,
                "sends nothing",
            );
            flattening.follow(index, workload);
        }
        flattening.regions();
        flattening
            .obstacles
            .extend(network.workloads.is_empty().then(|| "The design has no Source and no Users.".to_owned()));
        Inexpressible::unless_empty(flattening.obstacles).map(|()| flattening.flat)
    }

    /// What stands in the way of a format that has only plain queues with shares between them.
    pub fn beyond_plain(&self) -> IndexSet<String> {
        let mut obstacles: IndexSet<String> =
            self.regions.iter().map(|region| format!("{} is a pool.", region.name)).collect();
        for (place, visit) in &self.visits {
            let station = &self.stations[place.station];
            let cause = match () {
                () if station.room.is_some() => "has a buffer with a capacity",
                () if matches!(station.kind, Kind::Fork | Kind::Join) => "forks or joins",
                () if visit.routing != Routing::Random && visit.routes.len() > 1 => "does not route by share",
                () if !matches!(station.scheduling, model::Scheduling::Fcfs | model::Scheduling::Sharing) => {
                    "neither serves in order of arrival nor shares"
                }
                // The means at a delay and under sharing depend only on the mean time.
                () if station.kind != Kind::Delay
                    && station.scheduling != model::Scheduling::Sharing
                    && visit.law().is_some_and(|law| !matches!(law, Law::Exp(_))) =>
                {
                    "has a spread other than the exponential"
                }
                () => continue,
            };
            obstacles.insert(format!("{} {cause}.", station.name));
        }
        obstacles
    }
}
