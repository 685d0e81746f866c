//! Writes JSIM files, with the drawing and with measures to run.

use super::strategies::{self, empirical, inner, scalar, typed};
use crate::formats::stations::{Place, Population, Region, Route, Station, Stations, Visit};
use crate::formats::xml::Tag;
use crate::formats::{Inexpressible, Written};
use crate::model::{Kind, Model, Routing, Scheduling, WhenFull};
use crate::quantity::Quantity;
use indexmap::{IndexMap, IndexSet};

/// In JMT only a node of its own changes a job's class, so one goes onto each route that does.
fn add_switches(flat: &mut Stations) -> Vec<String> {
    let mut obstacles = Vec::new();
    for index in 0..flat.visits.len() {
        let Some((from, mut visit)) = flat.visits.get_index(index).map(|(from, visit)| (*from, visit.clone())) else {
            continue;
        };
        for route in visit.routes.iter_mut().filter(|route| route.to.class != from.class) {
            let [sender, receiver] = [from, route.to].map(|place| &flat.stations[place.station]);
            if visit.routing == Routing::Shortest
                || receiver.room.as_ref().is_some_and(|room| room.when_full == WhenFull::Block)
            {
                obstacles.push(format!(
                    "{} changes a job's class on a way that can block or is chosen by its queue.",
                    sender.name
                ));
            }
            let at = sender
                .at
                .zip(receiver.at)
                .map(|(one, other)| [(one[0] + other[0]) / 2.0, (one[1] + other[1]) / 2.0 + 40.0]);
            let station =
                flat.add(Station { at, ..Station::new(&format!("Switch {}", flat.stations.len()), Kind::Router) });
            let around = flat
                .regions
                .iter_mut()
                .filter(|region| [from, route.to].iter().all(|end| region.stations.contains(&end.station)));
            around.for_each(|region| region.stations.push(station));
            let switch = Place { station, ..from };
            flat.visits.insert(
                switch,
                Visit {
                    routes: vec![Route { to: std::mem::replace(&mut route.to, switch), weight: None }],
                    ..Visit::default()
                },
            );
        }
        flat.visits[index] = visit;
    }
    obstacles
}

struct Writer<'a> {
    flat: &'a Stations,
    /// For each station, the number of connections from it.
    fan_out: Vec<usize>,
    obstacles: IndexSet<String>,
}

fn section(name: &str) -> Tag {
    Tag::new("section").set("className", name)
}

impl Writer<'_> {
    fn by_class(&self, list: Tag, mut entry: impl FnMut(usize) -> Tag) -> Tag {
        list.set("array", true).with(
            self.flat
                .classes
                .iter()
                .enumerate()
                .flat_map(|(class, own)| [Tag::new("refClass").text(&own.name), entry(class)]),
        )
    }

    fn visit(&self, station: usize, class: usize) -> Option<&Visit> {
        self.flat.visits.get(&Place { station, class })
    }

    fn services(&mut self, station: usize) -> Tag {
        let (own, mut is_whole) = (&self.flat.stations[station], true);
        let absent = match own.kind {
            Kind::Source => inner("NetStrategies.ServiceStrategies.ServiceTimeStrategy", "ServiceTimeStrategy")
                .with([Tag::new("value").text("null")]),
            _ => strategies::no_service(),
        };
        let list = self.by_class(typed("parameter", "NetStrategies.ServiceStrategy", "ServiceStrategy"), |class| {
            let strategy = self.visit(station, class).and_then(Visit::law).map(|law| strategies::service(&law));
            is_whole &= !matches!(strategy, Some(None));
            strategy.flatten().unwrap_or(absent.clone())
        });
        self.obstacles.extend(
            (!is_whole).then(|| format!("{} has a time of several parts, not all of them exponential.", own.name)),
        );
        self.obstacles.extend(
            (!own.speeds.is_empty())
                .then(|| format!("{} has speeds that depend on its load. JMVA can hold them.", own.name)),
        );
        list
    }

    fn queue(&self, station: &Station) -> Tag {
        let count = |quantity: &Quantity| quantity.literal().map_or(1.0, |(count, _)| count);
        let size = station
            .room
            .as_ref()
            .map_or(-1.0, |room| count(&room.places) + station.servers.as_ref().map_or(1.0, count));
        let rule = if station.room.as_ref().is_some_and(|room| room.when_full == WhenFull::Block) {
            "BAS blocking"
        } else {
            "drop"
        };
        let order = match station.scheduling {
            Scheduling::Lcfs => "HeadStrategy",
            Scheduling::Random => "RandStrategy",
            Scheduling::Priority => "TailStrategyPriority",
            Scheduling::Preemptive => "FCFSPRStrategyPriority",
            Scheduling::LcfsPreemptive => "LCFSPRStrategy",
            _ => "TailStrategy",
        };
        section("Queue").with([
            scalar("parameter", "Integer", "size", size),
            self.by_class(typed("parameter", "java.lang.String", "dropStrategies"), |_| {
                scalar("subParameter", "String", "dropStrategy", rule)
            }),
            typed("parameter", "NetStrategies.QueueGetStrategies.FCFSstrategy", "FCFSstrategy"),
            self.by_class(typed("parameter", "NetStrategies.QueuePutStrategy", "QueuePutStrategy"), |_| {
                inner(&format!("NetStrategies.QueuePutStrategies.{order}"), order)
            }),
        ])
    }

    fn server(&mut self, index: usize, station: &Station) -> Tag {
        let (services, shares) = (self.services(index), station.scheduling == Scheduling::Sharing);
        let name = match station.scheduling {
            Scheduling::Sharing => "PSServer",
            Scheduling::Preemptive | Scheduling::LcfsPreemptive => "PreemptiveServer",
            _ => "Server",
        };
        let visits = self.by_class(typed("parameter", "java.lang.Integer", "numberOfVisits"), |_| {
            scalar("subParameter", "Integer", "numberOfVisits", 1)
        });
        let sharing = [
            self.by_class(typed("parameter", "NetStrategies.PSStrategy", "PSStrategy"), |_| {
                inner("NetStrategies.PSStrategies.EPSStrategy", "EPSStrategy")
            }),
            self.by_class(typed("parameter", "java.lang.Double", "serviceWeights"), |_| {
                scalar("subParameter", "Double", "serviceWeight", "1.0")
            }),
        ];
        let servers = scalar("parameter", "Integer", "maxJobs", station.servers.clone().unwrap_or("1".into()));
        section(name).with([servers, visits, services]).with(sharing.into_iter().filter(|_| shares))
    }

    /// The weights of the routes, summed for each station.
    fn targets(&self, visit: &Visit, weights: Vec<f64>) -> IndexMap<&str, f64> {
        let mut sums = IndexMap::new();
        visit.routes.iter().zip(weights).for_each(|(route, weight)| {
            *sums.entry(self.flat.stations[route.to.station].name.as_str()).or_default() += weight
        });
        sums
    }

    fn router(&mut self, station: usize) -> Tag {
        let (links, mut is_whole) = (self.fan_out[station], true);
        let strategy = |path: &str, name| inner(&format!("NetStrategies.RoutingStrategies.{path}"), name);
        let list = self.by_class(typed("parameter", "NetStrategies.RoutingStrategy", "RoutingStrategy"), |class| {
            let Some(visit) = self.visit(station, class).filter(|_| links > 1) else {
                return strategy("RandomStrategy", "Random");
            };
            let targets = self.targets(visit, visit.shares());
            let routing = if visit.routes.len() > 1 { visit.routing } else { Routing::Random };
            is_whole &= routing == Routing::Random || (targets.len() == links && visit.routes.len() == links);
            match routing {
                Routing::RoundRobin => strategy("RoundRobinStrategy", "Round Robin"),
                Routing::Shortest => strategy("ShortestQueueLengthRoutingStrategy", "Join the Shortest Queue (JSQ)"),
                Routing::Random => {
                    let entries = targets
                        .into_iter()
                        .map(|(name, share)| empirical("EmpiricalEntry", "stationName", name, share));
                    strategy("EmpiricalStrategy", "Probabilities").with([inner(
                        "random.EmpiricalEntry",
                        "EmpiricalEntryArray",
                    )
                    .set("array", true)
                    .with(entries)])
                }
            }
        });
        self.obstacles.extend((!is_whole).then(|| {
            format!(
                "{} takes turns or looks for the shortest queue among only some of its attachments.",
                self.flat.stations[station].name
            )
        }));
        section("Router").with([list])
    }

    fn fork(&self, station: usize) -> Tag {
        let path = |(name, copies): (&str, f64)| {
            let count = empirical("EmpiricalEntry", "numbers", copies, 1.0);
            let counts = inner("random.EmpiricalEntry", "JobsPerLinkDis").set("array", true).with([count]);
            inner("NetStrategies.ForkStrategies.OutPath", "OutPathEntry")
                .with([empirical("outUnitProbability", "stationName", name, 1.0), counts])
        };
        let copies = |route: &Route| route.weight.as_ref().and_then(Quantity::literal).map_or(1.0, |(count, _)| count);
        let strategy = |class| {
            let visit = self.visit(station, class);
            let targets = visit.map(|visit| self.targets(visit, visit.routes.iter().map(copies).collect()));
            let paths = inner("NetStrategies.ForkStrategies.OutPath", "EmpiricalEntryArray")
                .set("array", true)
                .with(targets.into_iter().flatten().map(path));
            inner("NetStrategies.ForkStrategies.ProbabilitiesFork", "Branch Probabilities").with([paths])
        };
        section("Fork").with([
            scalar("parameter", "Integer", "jobsPerLink", 1),
            scalar("parameter", "Integer", "block", -1),
            scalar("parameter", "Boolean", "isSimplifiedFork", false),
            self.by_class(typed("parameter", "NetStrategies.ForkStrategy", "ForkStrategy"), strategy),
        ])
    }

    /// A class switch, if the station is one.
    fn passage(&self, station: usize) -> Tag {
        let becomes = |class| {
            self.visit(station, class).and_then(|visit| visit.routes.first()).map_or(class, |route| route.to.class)
        };
        let row = |from| {
            self.by_class(inner("java.lang.Float", "row"), |to| {
                scalar("subParameter", "Float", "cell", if to == becomes(from) { "1.0" } else { "0.0" })
            })
        };
        match (0..self.flat.classes.len()).all(|class| becomes(class) == class) {
            true => section("ServiceTunnel"),
            false => {
                section("ClassSwitch").with([self.by_class(typed("parameter", "java.lang.Object", "matrix"), row)])
            }
        }
    }

    fn node(&mut self, index: usize, station: &Station) -> Tag {
        let join = |_| {
            inner("NetStrategies.JoinStrategies.NormalJoin", "Standard Join").with([scalar(
                "subParameter",
                "Integer",
                "numRequired",
                -1,
            )])
        };
        let sections = match station.kind {
            Kind::Source => {
                vec![section("RandomSource").with([self.services(index)]), section("ServiceTunnel"), self.router(index)]
            }
            Kind::Component => vec![self.queue(station), self.server(index, station), self.router(index)],
            Kind::Delay => vec![self.queue(station), section("Delay").with([self.services(index)]), self.router(index)],
            Kind::Fork => vec![self.queue(station), section("ServiceTunnel"), self.fork(index)],
            Kind::Join => vec![
                section("Join")
                    .with([self.by_class(typed("parameter", "NetStrategies.JoinStrategy", "JoinStrategy"), join)]),
                section("ServiceTunnel"),
                self.router(index),
            ],
            Kind::Sink => vec![section("JobSink")],
            _ => vec![self.queue(station), self.passage(index), self.router(index)],
        };
        Tag::new("node").set("name", &station.name).buffer(station.buffer.as_ref()).with(sections)
    }

    fn class(&self, index: usize) -> Tag {
        let (class, stations) = (&self.flat.classes[index], &self.flat.stations);
        // Those that only arise by switching follow their workload.
        let workload = self.flat.classes[..=index]
            .iter()
            .rfind(|own| !matches!(own.population, Population::None))
            .unwrap_or(class);
        let least = self.flat.classes.iter().map(|class| class.priority).min().unwrap_or(0).min(0);
        let tag = Tag::new("userClass").set("name", &class.name).set("priority", class.priority - least);
        match (&class.population, &workload.population) {
            (Population::Closed { count, reference }, _) => {
                tag.set("type", "closed").set("customers", count).set("referenceSource", &stations[*reference].name)
            }
            (_, Population::Closed { reference, .. }) => {
                tag.set("type", "closed").set("customers", 0).set("referenceSource", &stations[*reference].name)
            }
            (Population::Open { source }, _) => tag.set("type", "open").set("referenceSource", &stations[*source].name),
            _ => tag.set("type", "open").set("referenceSource", "ClassSwitch"),
        }
    }

    fn region(&self, region: &Region) -> Tag {
        let limit = |class: Option<usize>| if region.class == class { region.limit.to_string() } else { "-1".into() };
        let classes = || self.flat.classes.iter().enumerate();
        Tag::new("blockingRegion")
            .set("name", &region.name)
            .set("type", "default")
            .with(
                region
                    .stations
                    .iter()
                    .map(|station| Tag::new("regionNode").set("nodeName", &self.flat.stations[*station].name)),
            )
            .with([Tag::new("globalConstraint").set("maxJobs", limit(None))])
            .with(classes().map(|(class, own)| {
                Tag::new("classConstraint").set("jobClass", &own.name).set("maxJobsPerClass", limit(Some(class)))
            }))
            .with(classes().map(|(_, own)| {
                Tag::new("dropRules")
                    .set("dropThisClass", region.when_full == WhenFull::Drop)
                    .set("jobClass", &own.name)
            }))
    }
}

fn measures(flat: &Stations) -> impl Iterator<Item = Tag> {
    let measure = |station: &str, class: &str, title: &str| {
        let tag = Tag::new("measure")
            .set("alpha", 0.05)
            .set("name", format!("{station}{class}_{title}"))
            .set("nodeType", if station.is_empty() { "" } else { "station" });
        tag.set("precision", 0.03)
            .set("referenceNode", station)
            .set("referenceUserClass", class)
            .set("type", title)
            .set("verbose", false)
    };
    let workloads = flat.classes.iter().filter(|class| !matches!(class.population, Population::None));
    let components = flat.stations.iter().filter(|station| station.kind == Kind::Component);
    let of_workloads = workloads.flat_map(move |class| {
        ["System Response Time", "System Throughput"].map(|title| measure("", &class.name, title))
    });
    of_workloads.chain(
        components.flat_map(move |station| {
            ["Utilization", "Number of Customers"].map(|title| measure(&station.name, "", title))
        }),
    )
}

/// The closed jobs begin at their reference stations.
fn preload(flat: &Stations) -> Option<Tag> {
    let preload = flat.classes.iter().filter_map(|class| {
        let Population::Closed { count, reference } = &class.population else { return None };
        Some(
            Tag::new("stationPopulations").set("stationName", &flat.stations[*reference].name).with([Tag::new(
                "classPopulation",
            )
            .set("population", count)
            .set("refClass", &class.name)]),
        )
    });
    let preload: Vec<Tag> = preload.collect();
    (!preload.is_empty()).then(|| Tag::new("preload").with(preload))
}

fn drawing(flat: &Stations) -> Tag {
    let corner = [0, 1].map(|axis| {
        flat.stations.iter().filter_map(|station| Some(station.at?[axis])).fold(f32::INFINITY, f32::min) - 40.0
    });
    let symbol = |station: &Station| {
        let [x, y] = station.at?;
        Some(
            Tag::new("station").set("name", &station.name).with([Tag::new("position")
                .set("rotate", false)
                .set("x", (x - corner[0]).round())
                .set("y", (y - corner[1]).round())]),
        )
    };
    let colours =
        flat.classes.iter().map(|class| Tag::new("userClass").set("color", "#FF0000FF").set("name", &class.name));
    Tag::new("jmodel")
        .set("xsi:noNamespaceSchemaLocation", "JModelGUI.xsd")
        .with(colours)
        .with(flat.stations.iter().filter_map(symbol))
}

pub fn write(model: &Model) -> Result<Written, Inexpressible> {
    let mut flat = Stations::of(model)?;
    let obstacles = add_switches(&mut flat).into_iter().collect();
    let flat = &flat;
    let (links, mut fan_out) = (flat.links(), vec![0; flat.stations.len()]);
    links.iter().for_each(|[from, _]| fan_out[*from] += 1);
    let mut writer = Writer { flat, fan_out, obstacles };
    let nodes: Vec<Tag> =
        flat.stations.iter().enumerate().map(|(index, station)| writer.node(index, station)).collect();
    let name = |station: usize| &flat.stations[station].name;
    let sim = Tag::new("sim")
        .set("disableStatisticStop", false)
        .set("maxSamples", 1_000_000)
        .set("name", model.name())
        .set("polling", "1.0")
        .set("xsi:noNamespaceSchemaLocation", "SIMmodeldefinition.xsd")
        .with((0..flat.classes.len()).map(|class| writer.class(class)))
        .with(nodes)
        .with(measures(flat))
        .with(links.iter().map(|[from, to]| Tag::new("connection").set("source", name(*from)).set("target", name(*to))))
        .with(flat.regions.iter().map(|region| writer.region(region)))
        .with(preload(flat));
    Inexpressible::unless_empty(writer.obstacles)?;
    let remarks = vec!["Times are in seconds, and parameters are worked out. JMT's system response time of a closed class includes its thinking.".into()];
    Ok(Written {
        text: Tag::new("archive").schema("Archive.xsd").set("name", model.name()).with([sim, drawing(flat)]).document(),
        remarks,
    })
}
