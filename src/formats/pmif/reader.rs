//! From PMIF to stations.

use crate::formats::assembly::Assembly;
use crate::formats::stations::{Class, Demand, Place, Population, Route, Station, Stations, Visit, inverse, tidy};
use crate::formats::xml::{self, Part};
use crate::formats::{Format, Opened, ReadError};
use crate::model::{Kind, Scheduling};
use crate::quantity::{Distribution, Quantity};

struct Reader<'a> {
    flat: Stations,
    assembly: Assembly,
    /// For each station of the file.
    nodes: Vec<Part<'a>>,
}

fn number(part: Part, name: &str) -> Result<Option<f64>, ReadError> {
    let read = |text: &str| {
        text.trim()
            .parse()
            .ok()
            .filter(|own| (0.0..f64::INFINITY).contains(own))
            .ok_or_else(|| xml::error(part, format!("The {name} “{text}” is no number of zero or more.")))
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

impl<'a> Reader<'a> {
    fn station(&self, part: Part<'a>, attribute: &str) -> Result<usize, ReadError> {
        let name = xml::required(part, attribute)?;
        self.nodes
            .iter()
            .position(|node| xml::attribute(*node, "Name") == Some(name))
            .ok_or_else(|| xml::error(part, format!("There is no node “{name}”.")))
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
                required(request, "ServiceDemand")? * unit(request)? / visits.max(f64::MIN_POSITIVE)
            }
            _ => required(request, "ServiceTime")? * unit(request)?,
        };
        Ok(Demand { station, time: tidy(time), visits })
    }

    /// Where the transits and a request's number of visits disagree, its demand is what counts.
    fn reconcile(&mut self, start: Place, requests: &[Part<'a>]) -> Result<(), ReadError> {
        let counts = self.flat.visit_counts(start).unwrap_or_default();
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

    fn add_workload(&mut self, workload: Part<'a>, requests: &[Part<'a>]) -> Result<(), ReadError> {
        let (name, class) = (xml::required(workload, "WorkloadName")?, self.flat.classes.len());
        let (population, station, time) = if workload.has_tag_name("OpenWorkload") {
            let source =
                self.station(workload, "ArrivesAt").unwrap_or_else(|_| self.flat.add(Station::new(name, Kind::Source)));
            (Population::Open { source }, source, inverse(&tidy(required(workload, "ArrivalRate")? / unit(workload)?)))
        } else {
            let reference = self.station(workload, "ThinkDevice")?;
            (
                Population::Closed { count: required(workload, "NumberOfJobs")?.into(), reference },
                reference,
                tidy(number(workload, "ThinkTime")?.unwrap_or(0.0) * unit(workload)?),
            )
        };
        let (start, time, end) = (
            Place { station, class },
            Some(Distribution::Exp(time)),
            matches!(population, Population::Closed { .. }).then_some(station),
        );
        self.flat.classes.push(Class { name: name.to_owned(), priority: 0, population });
        let requests: Vec<Part> =
            requests.iter().copied().filter(|request| xml::attribute(*request, "WorkloadName") == Some(name)).collect();
        let demands = requests.iter().map(|request| self.demand(*request)).collect::<Result<Vec<_>, _>>()?;
        let mut served = indexmap::IndexSet::new();
        if let Some((request, _)) = requests.iter().zip(&demands).find(|(_, demand)| !served.insert(demand.station)) {
            return Err(xml::error(*request, format!("{name} has a second request for this server."))
                .hinting("Keep one of the two."));
        }
        if requests.iter().all(|request| xml::children(*request, "Transit").next().is_none()) {
            self.assembly.remark(format!("{name} has no transits, so a routing was made up that gives its visits."));
            self.flat.route_by_visits(
                start,
                time,
                &demands
                    .into_iter()
                    .filter(|demand| demand.visits > 0.0 && demand.station != station)
                    .collect::<Vec<_>>(),
                end,
            );
            return Ok(());
        }
        let routes = self.routes(workload, class)?;
        self.flat.visits.insert(start, Visit { time, routes, ..Visit::default() });
        for (request, demand) in requests.iter().zip(demands).filter(|(_, demand)| demand.station != station) {
            let visit = Visit {
                time: Some(Distribution::Exp(demand.time)),
                routes: self.routes(*request, class)?,
                ..Visit::default()
            };
            self.flat.visits.insert(Place { station: demand.station, class }, visit);
        }
        let reached = self.flat.reachable(start);
        self.flat.visits.retain(|place, _| place.class != class || reached.contains(place));
        for place in reached {
            match &self.flat.stations[place.station] {
                own if own.kind != Kind::Sink && !self.flat.visits.contains_key(&place) => {
                    return Err(xml::error(
                        workload,
                        format!("{name} comes to {}, but has no service request there.", own.name),
                    ));
                }
                _ => _ = self.flat.visits.entry(place).or_default(),
            }
        }
        self.reconcile(start, &requests)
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
    let mut reader = Reader { flat: Stations::default(), assembly: Assembly::default(), nodes: Vec::new() };
    all("Node").into_iter().try_for_each(|node| reader.add_node(node))?;
    if let Some(stray) = requests.iter().find(|request| {
        workloads.iter().all(|own| xml::attribute(*own, "WorkloadName") != xml::attribute(**request, "WorkloadName"))
    }) {
        return Err(xml::error(*stray, "This request names no workload of the file."));
    }
    workloads.into_iter().try_for_each(|workload| reader.add_workload(workload, &requests))?;
    let Reader { flat, mut assembly, .. } = reader;
    xml::attribute(root, "Name").unwrap_or_default().clone_into(&mut assembly.title);
    flat.draw(&mut assembly)?;
    Ok(assembly.finish(text, Format::Pmif))
}
