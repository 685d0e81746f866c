//! Reads JSIM files. Only what jobs can reach is looked at: the rest is often left over from earlier edits.

use super::parameters::{self, Part, for_class, kind, named, number, of_kind, parts, plain, unsupported, value};
use super::sections::{sections, station_kind};
use crate::formats::assembly::{Assembly, stand_in};
use crate::formats::stations::{Class, Place, Population, Route, Station, Stations, Visit, tidy};
use crate::formats::{Format, Opened, ReadError, xml};
use crate::model::{Kind, Routing};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

/// The nesting of forks is followed at least and at most so far. A loop around a fork without a join has no end to it.
const FORK_DEPTHS: [usize; 2] = [4, 64];
const MOST_VISITS: usize = 200_000;

pub struct Reader<'a> {
    pub flat: Stations,
    pub assembly: Assembly,
    /// For each station of the file.
    pub nodes: Vec<Part<'a>>,
    names: FxHashMap<&'a str, usize>,
    links: Vec<IndexSet<usize>>,
    /// For each class, whether the file calls it closed. It may have no jobs of its own.
    is_closed: Vec<bool>,
}

impl<'a> Reader<'a> {
    /// With the nodes and their connections.
    fn new(sim: Part<'a>, drawing: Option<Part<'a>>) -> Result<Self, ReadError> {
        let nodes: Vec<Part> = xml::children(sim, "node").collect();
        let mut reader = Self {
            flat: Stations::default(),
            assembly: Assembly::default(),
            names: FxHashMap::default(),
            links: vec![IndexSet::new(); nodes.len()],
            is_closed: Vec::new(),
            nodes,
        };
        let symbols = drawing.into_iter().flat_map(|drawing| xml::children(drawing, "station"));
        let places: FxHashMap<&str, Part> = symbols
            .filter_map(|symbol| Some((symbol.attribute("name")?, xml::children(symbol, "position").next()?)))
            .collect();
        for node in reader.nodes.clone() {
            let name = xml::required(node, "name")?;
            // A Petri net's transitions make jobs of their own, so it matters even where no class leads to it.
            if let Err(what @ ("is a place of a Petri net" | "is a transition of a Petri net")) = station_kind(node) {
                return Err(unsupported(node, name, what));
            }
            let at = places
                .get(name)
                .and_then(|at| Some([at.attribute("x")?.parse().ok()?, at.attribute("y")?.parse().ok()?]));
            let index = reader.flat.add(Station {
                at,
                buffer: xml::buffer_name(node),
                ..Station::new(name, station_kind(node).unwrap_or(Kind::Router))
            });
            if reader.names.insert(name, index).is_some() {
                return Err(xml::error(node, format!("Two nodes are called “{name}”.")));
            }
        }
        for link in xml::children(sim, "connection") {
            let (from, to) = (reader.station(link, "source")?, reader.station(link, "target")?);
            reader.links[from].insert(to);
        }
        Ok(reader)
    }

    pub fn station(&self, part: Part<'a>, attribute: &str) -> Result<usize, ReadError> {
        let name = xml::required(part, attribute)?;
        self.names.get(name).copied().ok_or_else(|| xml::error(part, format!("There is no node “{name}”.")))
    }

    fn subject(&self, place: Place) -> String {
        format!("{} at {}", self.flat.classes[place.class].name, self.flat.stations[place.station].name)
    }

    /// The class's entry in a list of strategies in one of the node's sections.
    fn strategy(&self, place: Place, list: &str) -> Option<Part<'a>> {
        let lists = sections(self.nodes[place.station]).into_iter().rev().filter(|section| kind(*section) != "Queue");
        for_class(
            lists.filter_map(|section| of_kind(section, list)).next()?,
            &self.flat.classes[place.class].name,
            place.class,
        )
    }

    fn class(&mut self, class: Part<'a>) -> Result<(), ReadError> {
        let name = xml::required(class, "name")?.to_owned();
        let count = class.attribute("customers").filter(|count| count.trim() != "0");
        let is_closed = class.attribute("type") == Some("closed");
        let population = match (is_closed, count) {
            (true, Some(count)) => Population::Closed {
                count: self
                    .assembly
                    .number(count, stand_in::USERS)
                    .ok_or_else(|| xml::error(class, format!("“{count}” is no number of jobs.")))?,
                reference: self.station(class, "referenceSource")?,
            },
            (false, _)
                if !matches!(
                    class.attribute("referenceSource"),
                    Some("ClassSwitch" | "Fork" | "Scaler" | "Transition")
                ) =>
            {
                let source = self.station(class, "referenceSource")?;
                if let Station { name: station, kind: Kind::Component | Kind::Delay, .. } = &self.flat.stations[source]
                {
                    return Err(xml::error(
                        class,
                        format!("{name} is open, but starts at {station}, which is no source."),
                    ));
                }
                Population::Open { source }
            }
            _ => Population::None,
        };
        let priority = class.attribute("priority").map(str::trim).filter(|own| !own.is_empty()).unwrap_or("0");
        let priority = priority
            .parse()
            .map_err(|_| xml::error(class, format!("The priority “{priority}” is no whole number.")))?;
        self.flat.classes.push(Class { name, priority, population });
        self.is_closed.push(is_closed);
        Ok(())
    }

    fn shares(&mut self, place: Place, strategy: Part<'a>, targets: &IndexSet<usize>) -> Result<Vec<Route>, ReadError> {
        let mut shares = Vec::new();
        for entry in strategy.descendants().filter(|own| named(*own, "stationName").is_some()) {
            let station = named(entry, "stationName")
                .and_then(|name| self.names.get(value(name)))
                .filter(|station| targets.contains(*station));
            let share = named(entry, "probability").map(|share| number(share, &mut self.assembly)).transpose()?;
            shares.extend(station.copied().zip(share).filter(|(_, share)| share.text() != "0"));
        }
        let total: Option<f64> = shares.iter().map(|(_, share)| share.literal().map(|(share, _)| share)).sum();
        if total.is_some_and(|total| total > 0.0 && (total - 1.0).abs() > 1e-6) {
            self.assembly.remark(format!(
                "The probabilities of {} do not add up to 1, and were scaled so that they do.",
                self.subject(place)
            ));
        }
        let scaled = |share: crate::quantity::Quantity| {
            share.literal().zip(total).map_or(share.clone(), |((share, _), total)| tidy(share / total))
        };
        Ok(shares
            .into_iter()
            .map(|(station, share)| Route { to: Place { station, ..place }, weight: Some(scaled(share)) })
            .collect())
    }

    /// Where a job goes from a node, in the class that it leaves in.
    fn routing(&mut self, place: Place) -> Result<Visit, ReadError> {
        let (node, subject) = (self.nodes[place.station], self.subject(place));
        let is_closed = self.is_closed[place.class];
        let mut targets = self.links[place.station].clone();
        targets.retain(|target| !is_closed || self.flat.stations[*target].kind != Kind::Sink);
        let all =
            targets.iter().map(|station| Route { to: Place { station: *station, ..place }, weight: None }).collect();
        let strategy = self.strategy(place, "RoutingStrategy").unwrap_or(node);
        let (routing, routes) = match kind(strategy) {
            "DisabledRoutingStrategy" => (Routing::Random, Vec::new()),
            "EmpiricalStrategy" if targets.len() > 1 => (Routing::Random, self.shares(place, strategy, &targets)?),
            "RoundRobinStrategy" => (Routing::RoundRobin, all),
            "ShortestQueueLengthRoutingStrategy" => (Routing::Shortest, all),
            other if other == "RandomStrategy" || (targets.len() < 2 && !other.contains("ClassSwitch")) => {
                (Routing::Random, all)
            }
            other => {
                return Err(unsupported(
                    strategy,
                    &subject,
                    &format!("is routed by “{}”", strategy.attribute("name").unwrap_or(other)),
                ));
            }
        };
        match routes.is_empty() {
            true => Err(xml::error(strategy, format!("{subject} has nowhere to go, although jobs come there."))),
            false => Ok(Visit { time: None, routing, routes }),
        }
    }

    fn copies(&mut self, place: Place) -> Result<Vec<Route>, ReadError> {
        let (fork, subject) = (sections(self.nodes[place.station])[2], self.subject(place));
        let route = |station, weight| Route { to: Place { station, ..place }, weight };
        let Some(strategy) = self
            .strategy(place, "ForkStrategy")
            .filter(|_| named(fork, "isSimplifiedFork").map(value) == Some("false"))
        else {
            let each = named(fork, "jobsPerLink").map(|count| number(count, &mut self.assembly)).transpose()?;
            return Ok(self.links[place.station].iter().map(|station| route(*station, each.clone())).collect());
        };
        let refusal = || unsupported(strategy, &subject, "forks into a random number of tasks or into other classes");
        let mut routes = Vec::new();
        for path in parts(strategy).flat_map(parts) {
            let (target, counts) = named(path, "outUnitProbability")
                .zip(named(path, "JobsPerLinkDis"))
                .filter(|_| kind(strategy) == "ProbabilitiesFork")
                .ok_or_else(refusal)?;
            let chance = |entry: Part| named(entry, "probability").map_or(Ok(0.0), plain);
            let counts: Vec<Part> = parts(counts).filter(|entry| chance(*entry) != Ok(0.0)).collect();
            let station = named(target, "stationName")
                .and_then(|name| self.names.get(value(name)))
                .filter(|station| self.links[place.station].contains(*station));
            match (station.copied(), chance(target)?, &counts[..]) {
                (None, ..) | (_, 0.0, _) => {}
                (Some(station), 1.0, [only]) => routes.push(route(
                    station,
                    Some(number(named(*only, "numbers").ok_or_else(refusal)?, &mut self.assembly)?),
                )),
                _ => return Err(refusal()),
            }
        }
        routes.retain(|route| route.weight.as_ref().is_none_or(|copies| copies.text() != "0"));
        if routes.is_empty() { Err(refusal()) } else { Ok(routes) }
    }

    /// A job is routed as its new class. Where that is not by share, a station of its own does it.
    fn switch(&mut self, place: Place) -> Result<Visit, ReadError> {
        let switches = self.switches(place)?;
        let mut routes = Vec::new();
        for (class, chance) in switches.iter().copied() {
            let onward = self.routing(Place { class, ..place })?;
            if switches.len() == 1 {
                return Ok(onward);
            } else if onward.routing == Routing::Random {
                routes.extend(
                    onward
                        .routes
                        .iter()
                        .zip(onward.shares())
                        .map(|(route, share)| Route { to: route.to, weight: Some(tidy(chance * share)) }),
                );
            } else {
                let to = Place {
                    station: self.flat.add(Station::new(&self.subject(Place { class, ..place }), Kind::Router)),
                    class,
                };
                self.flat.visits.insert(to, onward);
                routes.push(Route { to, weight: Some(tidy(chance)) });
            }
        }
        Ok(Visit { routes, ..Visit::default() })
    }

    fn visit(&mut self, place: Place) -> Result<Visit, ReadError> {
        let (node, subject) = (self.nodes[place.station], self.subject(place));
        match station_kind(node).map_err(|what| unsupported(node, &self.flat.stations[place.station].name, what))? {
            Kind::Sink => Ok(Visit::default()),
            Kind::Fork => Ok(Visit { routes: self.copies(place)?, ..Visit::default() }),
            Kind::Router | Kind::Join => self.switch(place),
            _ => {
                let strategy = self
                    .strategy(place, "ServiceStrategy")
                    .ok_or_else(|| xml::error(node, format!("{subject} has no service time.")))?;
                Ok(Visit {
                    time: Some(parameters::time(strategy, &subject, &mut self.assembly)?),
                    ..self.routing(place)?
                })
            }
        }
    }

    /// Follows the jobs, each with the classes that it had at the forks that it is inside of.
    fn explore(&mut self) -> Result<(), ReadError> {
        let mut reached: IndexSet<(Place, Vec<usize>)> = self.flat.starts().map(|start| (start, Vec::new())).collect();
        let joins = self.flat.stations.iter().filter(|station| station.kind == Kind::Join).count();
        let deepest = joins.clamp(FORK_DEPTHS[0], FORK_DEPTHS[1]);
        let mut next = 0;
        while let Some((mut place, mut forks)) = reached.get_index(next).cloned() {
            match self.flat.stations[place.station].kind {
                Kind::Fork if forks.len() < deepest => forks.push(place.class),
                Kind::Join if let Some(class) = forks.pop() => {
                    let arrival = std::mem::replace(&mut place.class, class);
                    if let Some(other) = self.strategy(place, "JoinStrategy").filter(|own| kind(*own) != "NormalJoin") {
                        return Err(unsupported(
                            other,
                            &self.subject(place),
                            &format!("is joined by “{}”", other.attribute("name").unwrap_or_default()),
                        ));
                    }
                    if arrival != class {
                        self.flat.resumptions.entry(Place { class: arrival, ..place }).or_default().insert(place);
                    }
                }
                _ => {}
            }
            if !self.flat.visits.contains_key(&place) {
                let visit = self.visit(place)?;
                self.flat.visits.insert(place, visit);
            }
            reached.extend(self.flat.visits[&place].routes.iter().map(|route| (route.to, forks.clone())));
            next += 1;
            if next > MOST_VISITS {
                return Err(ReadError::new(format!("The classes and stations make more than {MOST_VISITS} pairs.")));
            }
        }
        Ok(())
    }
}

pub fn read(text: &str) -> Result<Opened, ReadError> {
    let document = xml::parse(text)?;
    let find = |name: &str| document.root_element().descendants().find(|part| part.has_tag_name(name));
    let sim = find("sim")
        .ok_or_else(|| xml::error(document.root_element(), "This is no JSIM model: it has no element `sim`."))?;
    let mut reader = Reader::new(sim, find("jmodel"))?;
    xml::children(sim, "userClass").try_for_each(|class| reader.class(class))?;
    reader.explore()?;
    let mut visitors = IndexMap::<usize, Vec<usize>>::new();
    reader
        .flat
        .visits
        .keys()
        .filter(|place| place.station < reader.nodes.len())
        .for_each(|place| visitors.entry(place.station).or_default().push(place.class));
    visitors.iter().try_for_each(|(station, classes)| reader.complete(*station, classes))?;
    xml::children(sim, "blockingRegion").try_for_each(|region| reader.region(region))?;
    let Reader { mut flat, mut assembly, .. } = reader;
    let what_if = find("parametric").filter(|own| own.attribute("enabled") == Some("true"));
    what_if.into_iter().for_each(|what_if| super::what_if::of_simulation(what_if, &mut flat, &mut assembly));
    let stored = find("results").filter(|_| what_if.is_none()).map(super::results::of_simulation).unwrap_or_default();
    assembly.remark(super::NO_UNIT);
    flat.draw(&mut assembly)?;
    Ok(Opened { stored, ..assembly.finish(text, Format::Jsim) })
}
