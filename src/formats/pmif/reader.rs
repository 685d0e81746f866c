//! From PMIF to stations.

use crate::formats::assembly::Assembly;
use crate::formats::stations::{Class, Demand, Place, Population, Route, Station, Stations, Visit, inverse, tidy};
use crate::formats::xml::{self, Part};
use crate::formats::{Format, Opened, ReadError};
use crate::model::{Kind, Scheduling};
use crate::quantity::{Distribution, Quantity};
use rustc_hash::{FxHashMap, FxHashSet};

struct Reader<'a> {
    flat: Stations,
    assembly: Assembly,
    /// For each station of the file.
    nodes: Vec<Part<'a>>,
    names: FxHashMap<&'a str, usize>,
}

fn number(part: Part, name: &str) -> Result<Option<f64>, ReadError> {
    let read = |text: &str| {
        text.trim()
            .parse()
            .ok()
            .filter(|own| (0.0..f64::INFINITY).contains(own))
            .ok_or_else(|| xml::no_number(part, format!("The {name} “{text}” is no number of zero or more.")))
    };
    xml::attribute(part, name).map(read).transpose()
}

fn required(part: Part, name: &str) -> Result<f64, ReadError> {
    xml::required(part, name).and_then(|_| number(part, name)).map(Option::unwrap_or_default)
}

/// The length of the element's unit of time.
fn unit(part: Part) -> Result<f64, ReadError> {
    let unit = xml::attribute(part, "TimeUnits").unwrap_or("s");
    let seconds = if unit.eq_ignore_ascii_case("day") {
        Ok(86_400.0)
    } else {
        Quantity::from(format!("1 {unit}")).constant().map(|value| value.number)
    };
    seconds.map_err(|_| xml::error(part, format!("“{unit}” is no unit of time.")))
}

fn is_uncounted_demand(request: Part) -> bool {
    request.has_tag_name("DemandServiceRequest") && xml::attribute(request, "NumberOfVisits").is_none()
}

impl<'a> Reader<'a> {
    fn station(&self, part: Part<'a>, attribute: &str) -> Result<usize, ReadError> {
        let name = xml::required(part, attribute)?;
        self.names.get(name).copied().ok_or_else(|| xml::error(part, format!("There is no node “{name}”.")))
    }

    fn add_node(&mut self, node: Part<'a>) -> Result<(), ReadError> {
        let (name, policy) =
            (xml::required(node, "Name")?, xml::attribute(node, "SchedulingPolicy").unwrap_or("FCFS").to_uppercase());
        let (kind, scheduling) = match (node.tag_name().name(), policy.as_str()) {
            ("SourceNode", _) => (Kind::Source, Scheduling::Fcfs),
            ("SinkNode", _) => (Kind::Sink, Scheduling::Fcfs),
            ("Server" | "WorkUnitServer", "IS") => (Kind::Delay, Scheduling::Fcfs),
            ("Server" | "WorkUnitServer", "PS") => (Kind::Component, Scheduling::Sharing),
            ("Server" | "WorkUnitServer", "FCFS" | "FIFO") => (Kind::Component, Scheduling::Fcfs),
            (kind, policy) => {
                return Err(xml::error(
                    node,
                    format!("{name} is a {kind} with the policy {policy}, which is not part of PMIF 2.0."),
                ));
            }
        };
        self.flat.add(Station {
            scheduling,
            servers: number(node, "Quantity")?.map(Into::into),
            buffer: xml::buffer_name(node),
            ..Station::new(name, kind)
        });
        self.names.entry(name).or_insert(self.nodes.len());
        self.nodes.push(node);
        Ok(())
    }

    fn routes(&mut self, part: Part<'a>, class: usize) -> Result<Vec<Route>, ReadError> {
        let mut shares = Vec::new();
        for transit in xml::children(part, "Transit") {
            shares.extend(
                Some((self.station(transit, "To")?, required(transit, "Probability")?))
                    .filter(|(_, share)| *share > 0.0),
            );
        }
        // Files round their probabilities to a few digits.
        let total: f64 = shares.iter().map(|(_, share)| share).sum();
        if !shares.is_empty() && (total - 1.0).abs() > 0.005 {
            return Err(xml::error(
                part,
                format!("The probabilities of these transits add up to {}, not to 1.", tidy(total)),
            ));
        }
        Ok(shares
            .into_iter()
            .map(|(station, share)| Route { to: Place { station, class }, weight: Some(tidy(share / total)) })
            .collect())
    }

    fn demand(&self, request: Part<'a>) -> Result<Demand, ReadError> {
        let (station, visits) = (self.station(request, "ServerID")?, number(request, "NumberOfVisits")?.unwrap_or(1.0));
        let time = match request.tag_name().name() {
            "WorkUnitServiceRequest" => required(self.nodes[station], "ServiceTime")? * unit(self.nodes[station])?,
            "DemandServiceRequest" => {
                let demand = required(request, "ServiceDemand")? * unit(request)?;
                if demand > 0.0 && visits == 0.0 {
                    return Err(xml::error(request, "This request has a demand, but no visits to spend it in."));
                }
                demand / visits.max(f64::MIN_POSITIVE)
            }
            _ => required(request, "ServiceTime")? * unit(request)?,
        };
        Ok(Demand { station, time: tidy(time), visits })
    }

    /// Where the transits and a request's number of visits disagree, its demand is what counts.
    fn reconcile(&mut self, start: Place, requests: &[Part<'a>]) -> Result<(), ReadError> {
        let counts = match self.flat.visit_counts(start) {
            None if let Some(request) = requests.iter().find(|request| is_uncounted_demand(**request)) => {
                return Err(xml::error(*request, "The transits give no number of visits to spread this demand over.")
                    .hinting("State its NumberOfVisits."));
            }
            counts => counts.unwrap_or_default(),
        };
        for request in requests.iter().copied() {
            let (Demand { station, time, visits }, is_demand) =
                (self.demand(request)?, request.has_tag_name("DemandServiceRequest"));
            let place = Place { station, ..start };
            let Some(counted) = counts.get(&place).filter(|counted| (*counted / visits - 1.0).abs() > 1e-9) else {
                continue;
            };
            if is_demand {
                self.flat.visits[&place].time = Some(Distribution::Exp(time.times(visits / counted)));
            }
            if request.has_attribute("NumberOfVisits") && (counted / visits - 1.0).abs() > 0.01 {
                let [class, station] = [&self.flat.classes[start.class].name, &self.flat.stations[station].name];
                self.assembly.remark(format!("{class} states {visits} visits to {station}, but its transits make {}. The transits were followed.", crate::quantity::print::number(*counted)));
            }
        }
        Ok(())
    }

    /// Adds the workload's class. Returns where it starts, and the time between arrivals or of thinking there.
    fn add_class(&mut self, workload: Part<'a>, name: &str) -> Result<(Place, Quantity), ReadError> {
        let (population, station, time) = if workload.has_tag_name("OpenWorkload") {
            let source =
                self.station(workload, "ArrivesAt").unwrap_or_else(|_| self.flat.add(Station::new(name, Kind::Source)));
            if self.flat.stations[source].kind != Kind::Source {
                let station = &self.flat.stations[source].name;
                return Err(xml::error(workload, format!("{name} arrives at {station}, which is no SourceNode."))
                    .hinting("Let it arrive at one, with a transit from there."));
            }
            (Population::Open { source }, source, inverse(&tidy(required(workload, "ArrivalRate")? / unit(workload)?)))
        } else {
            let reference = self.station(workload, "ThinkDevice")?;
            (
                Population::Closed { count: required(workload, "NumberOfJobs")?.into(), reference },
                reference,
                tidy(number(workload, "ThinkTime")?.unwrap_or(0.0) * unit(workload)?),
            )
        };
        self.flat.classes.push(Class { name: name.to_owned(), priority: 0, population });
        Ok((Place { station, class: self.flat.classes.len() - 1 }, time))
    }

    fn add_workload(&mut self, workload: Part<'a>, requests: &[Part<'a>]) -> Result<(), ReadError> {
        let name = xml::required(workload, "WorkloadName")?;
        let (start, time) = self.add_class(workload, name)?;
        let (mut served, mut others, mut demands) = (FxHashSet::default(), Vec::new(), Vec::new());
        for request in requests.iter().copied() {
            let demand = self.demand(request)?;
            if !served.insert(demand.station) {
                return Err(xml::error(request, format!("{name} has a second request for this server."))
                    .hinting("Keep one of the two."));
            }
            if demand.station != start.station {
                others.push(request);
                demands.push(demand);
            } else if demand.time != time && demand.time.text() != "0" {
                let station = &self.flat.stations[start.station].name;
                self.assembly.remark(format!("The request of {name} for {station}, where it starts, was left out."));
            }
        }
        let time = Some(Distribution::Exp(time));
        if requests.iter().all(|request| xml::children(*request, "Transit").next().is_none()) {
            self.assembly.remark(format!("{name} has no transits, so a routing was made up that gives its visits."));
            demands.retain(|demand| demand.visits > 0.0);
            let end = (!workload.has_tag_name("OpenWorkload")).then_some(start.station);
            return self.flat.route_by_visits(start, time, &demands, end);
        }
        let earlier = self.flat.visits.len();
        let routes = self.routes(workload, start.class)?;
        self.flat.visits.insert(start, Visit { time, routes, ..Visit::default() });
        for (request, Demand { station, time, .. }) in others.iter().zip(demands) {
            let (time, routes) = (Some(Distribution::Exp(time)), self.routes(*request, start.class)?);
            self.flat.visits.insert(Place { station, ..start }, Visit { time, routes, ..Visit::default() });
        }
        let (reached, own) = (self.flat.reachable(start), self.flat.visits.split_off(earlier));
        self.flat.visits.extend(own.into_iter().filter(|(place, _)| reached.contains(place)));
        for place in reached {
            let Station { name: station, kind, .. } = &self.flat.stations[place.station];
            if *kind != Kind::Sink && !self.flat.visits.contains_key(&place) {
                return Err(xml::error(
                    workload,
                    format!("{name} comes to {station}, but has no service request there."),
                ));
            }
            self.flat.visits.entry(place).or_default();
        }
        self.reconcile(start, &others)
    }
}

pub fn read(text: &str) -> Result<Opened, ReadError> {
    let document = xml::parse(text)?;
    let root = document.root_element();
    let all = |group: &'static str| {
        xml::children(root, group).flat_map(|group| group.children()).filter(Part::is_element).collect::<Vec<_>>()
    };
    let (workloads, requests) = (all("Workload"), all("ServiceRequest"));
    if workloads.is_empty() {
        return Err(xml::error(root, "This is no PMIF model: it has no workload."));
    }
    let mut reader = Reader {
        flat: Stations::default(),
        assembly: Assembly::default(),
        nodes: Vec::new(),
        names: FxHashMap::default(),
    };
    all("Node").into_iter().try_for_each(|node| reader.add_node(node))?;
    let owner = |part| xml::attribute(part, "WorkloadName");
    let mut requests_of: FxHashMap<_, _> = workloads.iter().map(|workload| (owner(*workload), Vec::new())).collect();
    for request in requests {
        let stray = || xml::error(request, "This request names no workload of the file.");
        requests_of.get_mut(&owner(request)).ok_or_else(stray)?.push(request);
    }
    workloads.into_iter().try_for_each(|workload| reader.add_workload(workload, &requests_of[&owner(workload)]))?;
    let Reader { flat, mut assembly, .. } = reader;
    xml::attribute(root, "Name").unwrap_or_default().clone_into(&mut assembly.title);
    flat.draw(&mut assembly)?;
    Ok(assembly.finish(text, Format::Pmif))
}
