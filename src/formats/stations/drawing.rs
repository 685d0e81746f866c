//! From stations to a model. A class becomes a workload and a station a node, each of the same name.

use super::{Place, Population, Route, Stations, Visit, inverse, spread_out};
use crate::formats::ReadError;
use crate::formats::assembly::{Assembly, no_time};
use crate::model::{Attachment, Buffer, ClassTime, Component, Kind, Node, NodeKind, Pool, Routing, Times, WhenFull};
use crate::quantity::{Distribution, Quantity};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

/// Where a closed class's Users stand, beside its reference station.
#[derive(Clone, Copy, PartialEq)]
enum Stand {
    /// The station is their thinking.
    Instead,
    Before,
    After,
}

/// A workload, under the place that it stands for.
struct Anchor {
    class: usize,
    stand: Stand,
    /// Absent for an open class.
    users: Option<Quantity>,
}

struct Drawing<'a> {
    network: &'a Stations,
    assembly: &'a mut Assembly,
    names: Vec<String>,
    /// For each station, the node that its jobs come to.
    entrances: Vec<String>,
    /// The Sources and Users, by the place that they stand for.
    workloads: FxHashMap<Place, (String, Stand)>,
    nodes: Vec<Node>,
    /// From a name to its place among `nodes`.
    placed: FxHashMap<String, usize>,
    places: Vec<Option<[f32; 2]>>,
}

impl Stations {
    /// The place that a closed class's jobs keep coming back to: at its reference station, if they do.
    fn anchor(&self, start: Place) -> Place {
        let reached = self.reachable(start);
        let recurs = |place: &&Place| {
            self.visits
                .get(*place)
                .is_some_and(|visit| visit.routes.iter().any(|route| self.reachable(route.to).contains(*place)))
        };
        let at_reference = reached.iter().filter(|place| place.station == start.station);
        at_reference.chain(reached.iter().take(50)).find(recurs).copied().unwrap_or(start)
    }

    /// Users let go of whatever the job held, so they must stand where it holds nothing.
    fn stand(&self, anchor: Place) -> Option<Stand> {
        let share_region = |one: usize, other: usize| {
            self.regions.iter().any(|region| region.stations.contains(&one) && region.stations.contains(&other))
        };
        let is_tied =
            |from: Place, to: Place| self.stations[to.station].blocks() || share_region(from.station, to.station);
        let mut senders = self.visits.iter().filter(|(_, visit)| visit.routes.iter().any(|route| route.to == anchor));
        let is_free_before = senders.all(|(from, visit)| {
            !is_tied(*from, anchor) && (visit.routing != Routing::Shortest || visit.routes.len() == 1)
        });
        let is_free_after = self.visits.get(&anchor)?.routes.iter().all(|route| !is_tied(anchor, route.to));
        let station = &self.stations[anchor.station];
        match () {
            () if station.kind == Kind::Delay && is_free_before && !share_region(anchor.station, anchor.station) => {
                Some(Stand::Instead)
            }
            () if is_free_before => Some(Stand::Before),
            () => is_free_after.then_some(Stand::After),
        }
    }

    fn anchors(&self, assembly: &mut Assembly) -> Result<IndexMap<Place, Anchor>, ReadError> {
        let mut anchors = IndexMap::<Place, Anchor>::new();
        for start in self.starts() {
            let (class, name) = (start.class, &self.classes[start.class].name);
            let Population::Closed { count, .. } = &self.classes[class].population else {
                anchors.insert(start, Anchor { class, stand: Stand::Instead, users: None });
                continue;
            };
            let (anchor, reached) = (self.anchor(start), self.reachable(start));
            if let Some((_, Anchor { class: first, users: Some(all), .. })) =
                anchors.iter_mut().find(|(other, own)| own.users.is_some() && reached.contains(*other))
            {
                *all = format!("{all} + {count}").into();
                assembly.remark(format!(
                    "The jobs of {name} switch into {0}, so both are one workload, {0}.",
                    self.classes[*first].name
                ));
                continue;
            }
            let stand = self.stand(anchor).ok_or_else(|| {
                ReadError::new(format!("The reference station of {name} has blocking or a region on both sides."))
                    .hinting("Choose another reference station.")
            })?;
            anchors.insert(anchor, Anchor { class, stand, users: Some(count.clone()) });
            if reached.iter().filter(|place| place.station == anchor.station).count() > 1 || anchor != start {
                let [station, counted] = [&self.stations[anchor.station].name, &self.classes[anchor.class].name];
                assembly.remark(format!("A request of {name} ends when it comes to {station} as {counted}. Passes in other classes do not count."));
            }
        }
        Ok(anchors)
    }

    fn unvisited(&self) -> Vec<&str> {
        let visited: FxHashSet<usize> = self.visits.keys().map(|place| place.station).collect();
        let others = self.stations.iter().enumerate().filter(|(index, _)| !visited.contains(index));
        others.map(|(_, station)| station.name.as_str()).collect()
    }

    pub fn draw(&self, assembly: &mut Assembly) -> Result<(), ReadError> {
        let is_drawn = |station: &super::Station| station.kind != Kind::Source;
        let anchors = self.anchors(assembly)?;
        let mut visited = IndexMap::<usize, Vec<(Place, &Visit)>>::new();
        for (place, visit) in
            self.visits.iter().filter(|(place, _)| anchors.get(*place).is_none_or(|own| own.stand != Stand::Instead))
        {
            visited.entry(place.station).or_default().push((*place, visit));
        }
        visited.sort_keys();
        let name = |(index, station): (usize, &super::Station)| {
            if visited.contains_key(&index) && is_drawn(station) { assembly.name(&station.name) } else { String::new() }
        };
        let names: Vec<String> = self.stations.iter().enumerate().map(name).collect();
        let mut drawing = Drawing {
            network: self,
            assembly,
            entrances: names.clone(),
            names,
            workloads: FxHashMap::default(),
            nodes: Vec::new(),
            placed: FxHashMap::default(),
            places: Vec::new(),
        };
        anchors.iter().for_each(|(place, anchor)| drawing.workload(*place, anchor));
        visited.iter().for_each(|(station, visits)| drawing.station(*station, visits));
        for (anchor, Anchor { stand, .. }) in &anchors {
            let (name, visit) =
                (drawing.workloads[anchor].0.clone(), self.visits.get(anchor).cloned().unwrap_or_default());
            match stand {
                Stand::Before => drawing.assembly.add(Attachment::new(&name, &drawing.entrances[anchor.station])),
                _ => drawing.leave(&name, &[(*anchor, &visit)], false),
            }
        }
        for (station, visits) in &visited {
            drawing.leave(&drawing.names[*station].clone(), visits, true);
        }
        drawing.regions();
        let unused = self.unvisited();
        if !unused.is_empty() {
            drawing.assembly.remark(format!(
                "No job ever reaches {}, so that was left out.",
                crate::quantity::print::list(&unused)
            ));
        }
        spread_out(&mut drawing.nodes, &drawing.places);
        drawing.nodes.into_iter().for_each(|node| drawing.assembly.add(node));
        Ok(())
    }
}

impl Drawing<'_> {
    fn place(&mut self, node: Node, at: Option<[f32; 2]>, [across, down]: [f32; 2]) {
        self.placed.insert(node.name.clone(), self.nodes.len());
        self.nodes.push(node);
        self.places.push(at.map(|[x, y]| [x + across, y + down]));
    }

    fn workload(&mut self, anchor: Place, &Anchor { class, stand, ref users }: &Anchor) {
        let (network, count) = (self.network, users.clone());
        let wanted = &network.classes[class].name;
        let name = self.assembly.name(&if self.assembly.names.has(wanted) {
            format!("{wanted} jobs")
        } else {
            wanted.clone()
        });
        let time = network.visits.get(&anchor).and_then(|visit| visit.time.clone()).filter(|_| stand == Stand::Instead);
        let mut node = Node::new(if count.is_some() { Kind::Users } else { Kind::Source }, name.clone());
        let own_class = network.classes[anchor.class].name.clone();
        match (&mut node.kind, count, time) {
            (NodeKind::Users(users), Some(count), think) => {
                *users = crate::model::Users { class: own_class, count, think: think.unwrap_or_else(no_time) }
            }
            (NodeKind::Source(source), _, Some(Distribution::Exp(gap))) => {
                let stated = gap
                    .text()
                    .strip_prefix("1/")
                    .map(Quantity::from)
                    .filter(|rate| rate.literal().is_some() || rate.names() == [rate.text()]);
                let rate = stated.unwrap_or_else(|| inverse(&gap));
                (source.class, source.rate) = (own_class, Some(rate));
            }
            (NodeKind::Source(source), _, every) => {
                (source.class, source.rate, source.every) = (own_class, None, every)
            }
            _ => {}
        }
        let others = self.workloads.keys().filter(|other| other.station == anchor.station).count() as f32;
        let stays = stand != Stand::Instead
            || network
                .visits
                .keys()
                .any(|other| other.station == anchor.station && network.start_of(other.class) != Some(*other));
        self.place(
            node,
            network.stations[anchor.station].at,
            [if stays { -70.0 } else { 0.0 }, 50.0 * others + if stays { 70.0 } else { 0.0 }],
        );
        self.workloads.insert(anchor, (name, stand));
    }

    fn times(&self, visits: &[(Place, &Visit)], has_priorities: bool) -> Times {
        let is_uniform = visits.iter().all(|(_, visit)| visit.time == visits[0].1.time);
        let entry = |(place, visit): &(Place, &Visit)| {
            let class = &self.network.classes[place.class];
            let priority = has_priorities.then(|| f64::from(class.priority).into());
            ClassTime { class: class.name.clone(), time: visit.time.clone().filter(|_| !is_uniform), priority }
        };
        Times {
            time: visits[0].1.time.clone().filter(|_| is_uniform),
            classes: visits.iter().filter(|_| !is_uniform || has_priorities).map(entry).collect(),
        }
    }

    fn station(&mut self, index: usize, visits: &[(Place, &Visit)]) {
        let (station, name) = (&self.network.stations[index], self.names[index].clone());
        let mut node = Node::new(station.kind, name.clone());
        match &mut node.kind {
            NodeKind::Component(component) => {
                *component = Component {
                    times: self.times(visits, station.scheduling.uses_priorities()),
                    replicas: station.servers.clone().filter(|servers| servers.text() != "1"),
                    speeds: station.speeds.clone(),
                    scheduling: station.scheduling.clone(),
                    ..Component::default()
                }
            }
            NodeKind::Delay(times) => *times = self.times(visits, false),
            _ => {}
        }
        let has_buffer = station.room.is_some() || station.buffer.is_some();
        self.place(node, station.at, [if has_buffer { 22.0 } else { 0.0 }, 0.0]);
        if has_buffer {
            let buffer = self.assembly.name(&station.buffer.clone().unwrap_or(format!("{name} queue")));
            let (capacity, when_full) = station
                .room
                .as_ref()
                .map_or((None, WhenFull::Block), |room| (Some(room.places.clone()), room.when_full));
            let kind = NodeKind::Buffer(Buffer { capacity, when_full, ..Buffer::default() });
            self.place(Node { kind, ..Node::new(Kind::Buffer, buffer.clone()) }, station.at, [-40.0, 0.0]);
            self.assembly.add(Attachment::new(&buffer, &name));
            self.entrances[index] = buffer;
        }
    }

    fn attachment(&mut self, sender: &str, from: Place, route: &Route) -> Attachment {
        let network = self.network;
        let (kind, receiver) = (network.stations[from.station].kind, &network.stations[route.to.station]);
        let to = self
            .workloads
            .get(&route.to)
            .filter(|(_, stand)| *stand != Stand::After)
            .map_or(&self.entrances[route.to.station], |(name, _)| name);
        // These have a queue of their own in JMT, so a job that waits there holds nobody up.
        let waits_apart = receiver.blocks() && !matches!(kind, Kind::Component | Kind::Delay);
        let is_empty_branch = kind == Kind::Fork && receiver.kind == Kind::Join;
        let way = Attachment {
            becomes: (route.to.class != from.class).then(|| network.classes[route.to.class].name.clone()),
            share: route.weight.clone().filter(|weight| kind != Kind::Fork && weight.text() != "1"),
            copies: route.weight.clone().filter(|weight| kind == Kind::Fork && weight.text() != "1"),
            delay: (waits_apart || is_empty_branch).then(no_time),
            ..Attachment::new(sender, to)
        };
        if waits_apart && kind != Kind::Source {
            self.assembly.remark(format!("A job that waits at {sender} for room in {} lets jobs for other stations pass. In JMT they wait behind it.", receiver.name));
        }
        way
    }

    /// A node has one rule for all classes, so a class with another gets a Router of its own.
    fn leave(&mut self, sender: &str, visits: &[(Place, &Visit)], is_station: bool) {
        let rule = |visit: &Visit| (visit.routes.len() > 1).then_some(visit.routing);
        let users = |place: &Place| {
            self.workloads
                .get(place)
                .filter(|(_, stand)| is_station && *stand == Stand::After)
                .map(|(name, _)| name.clone())
        };
        let returns: Vec<Option<String>> = visits.iter().map(|(place, _)| users(place)).collect();
        let rules: IndexSet<u8> = visits.iter().filter_map(|(_, visit)| rule(visit)).map(|rule| rule as u8).collect();
        let usual = visits.iter().find_map(|(_, visit)| rule(visit)).filter(|_| rules.len() == 1).unwrap_or_default();
        if let Some(node) = self.placed.get(sender) {
            self.nodes[*node].routing = usual;
        }
        let mut all = Vec::new();
        for ((place, visit), users) in visits.iter().zip(returns) {
            let ways = |own: &mut Self, sender: &str| {
                visit.routes.iter().map(|route| own.attachment(sender, *place, route)).collect::<Vec<_>>()
            };
            all.push(match (users, rule(visit)) {
                (Some(users), _) => vec![Attachment::new(sender, &users)],
                (_, Some(routing)) if routing != usual => {
                    let router =
                        self.assembly.name(&format!("{sender} for {}", self.network.classes[place.class].name));
                    self.place(
                        Node { routing, ..Node::new(Kind::Router, router.clone()) },
                        self.network.stations[place.station].at,
                        [50.0, 50.0],
                    );
                    ways(self, &router).into_iter().for_each(|way| self.assembly.add(way));
                    vec![Attachment::new(sender, &router)]
                }
                _ => ways(self, sender),
            });
        }
        // In JMT each class takes its own turns.
        let is_shared = all.iter().all(|ways| *ways == all[0]) && (usual != Routing::RoundRobin || all.len() == 1);
        for ((place, _), ways) in visits.iter().zip(all).take(if is_shared { 1 } else { usize::MAX }) {
            let class = (!is_shared).then(|| self.network.classes[place.class].name.clone());
            ways.into_iter().for_each(|way| self.assembly.add(Attachment { class: class.clone(), ..way }));
        }
    }

    fn regions(&mut self) {
        for region in &self.network.regions {
            let members = region
                .stations
                .iter()
                .flat_map(|station| [&self.entrances[*station], &self.names[*station]])
                .filter(|name| !name.is_empty());
            let members: IndexSet<String> = members.cloned().collect();
            let (name, class) =
                (self.assembly.name(&region.name), region.class.map(|class| self.network.classes[class].name.clone()));
            self.assembly.add(Pool {
                name,
                limit: region.limit.clone(),
                members: members.into_iter().collect(),
                class,
                when_full: region.when_full,
                notes: String::new(),
                frame: None,
            });
        }
    }
}
