//! What a JSIM node is, given the classes that come to it.

use super::parameters::{Part, for_class, kind, named, number, of_kind, parts, plain, unsupported, value};
use super::simulation::Reader;
use crate::formats::stations::Place;
use crate::formats::{ReadError, xml};
use crate::model::{Kind, Scheduling};

/// The parameters of queues and servers that are read, or that change no figure.
const UNDERSTOOD: [&str; 18] = [
    "size",
    "dropStrategies",
    "FCFSstrategy",
    "LCFSstrategy",
    "QueuePutStrategy",
    "NetStrategy",
    "maxJobs",
    "numberOfVisits",
    "ServiceStrategy",
    "ServerStrategy",
    "PSStrategy",
    "serviceWeights",
    "retrialDistributions",
    "serverNames",
    "serversPerServerType",
    "serverCompatibilities",
    "schedulingPolicy",
    "softDeadlines",
];

pub fn sections<'a>(node: Part<'a>) -> Vec<Part<'a>> {
    xml::children(node, "section").collect()
}

/// What a node is, or what it is called if it is nothing that a model has.
pub fn station_kind(node: Part) -> Result<Kind, &'static str> {
    let kinds: Vec<&str> = sections(node).into_iter().map(kind).collect();
    Ok(match kinds[..] {
        ["RandomSource", ..] => Kind::Source,
        ["JobSink", ..] => Kind::Sink,
        ["Storage", ..] => return Err("is a place of a Petri net"),
        ["Enabling", ..] => return Err("is a transition of a Petri net"),
        ["Semaphore", ..] => return Err("is a semaphore"),
        ["Join", _, "Fork"] => return Err("is a scaler"),
        ["Join", ..] => Kind::Join,
        ["Queue", _, "Fork"] => Kind::Fork,
        ["Queue", "Server" | "PSServer" | "PreemptiveServer", "Router"] => Kind::Component,
        ["Queue", "Delay", "Router"] => Kind::Delay,
        ["Queue", "ServiceTunnel" | "LogTunnel" | "ClassSwitch", "Router"] => Kind::Router,
        ["Queue", server, _] if server.contains("Polling") => return Err("is a polling server"),
        _ => return Err("is a kind of node that is not known here"),
    })
}

/// Whether a parameter that is not read leaves everything as it would be without it.
fn is_idle(parameter: Part) -> bool {
    let idle: &[&str] = if parameter.attribute("name") == Some("classParallelism") {
        &["1"]
    } else {
        &["null", "", "-1", "0", "0.0", "false"]
    };
    parameter
        .descendants()
        .filter(|part| part.has_tag_name("value"))
        .all(|own| idle.contains(&own.text().unwrap_or_default().trim()))
}

impl<'a> Reader<'a> {
    /// The one setting that all the classes have.
    pub fn common(
        &self,
        list: Option<Part<'a>>,
        classes: &[usize],
        of: impl Fn(Part<'a>) -> &'a str,
        station: &str,
        what: &str,
    ) -> Result<&'a str, ReadError> {
        let Some(list) = list else { return Ok("") };
        let all: Vec<&str> = classes
            .iter()
            .filter_map(|class| for_class(list, &self.flat.classes[*class].name, *class))
            .map(of)
            .collect();
        match all.iter().all(|own| *own == all[0]) {
            true => Ok(all.first().copied().unwrap_or_default()),
            false => Err(unsupported(list, station, &format!("has {what} that differ by class"))),
        }
    }

    fn scheduling(
        &self,
        queue: Part<'a>,
        server: Part<'a>,
        classes: &[usize],
        name: &str,
    ) -> Result<Scheduling, ReadError> {
        if kind(server) == "PSServer" {
            let weights = named(server, "serviceWeights");
            return match self.common(named(server, "PSStrategy"), classes, kind, name, "kinds of sharing")? {
                "" | "EPSStrategy" => Ok(Scheduling::Sharing),
                "DPSStrategy" => {
                    self.common(weights, classes, value, name, "weights in its sharing").map(|_| Scheduling::Sharing)
                }
                _ if classes.len() == 1 => Ok(Scheduling::Sharing),
                other => Err(unsupported(server, name, &format!("shares by {other}"))),
            };
        }
        let strategy = self.common(of_kind(queue, "QueuePutStrategy"), classes, kind, name, "queue strategies")?;
        let has_ranks =
            classes.iter().any(|class| self.flat.classes[*class].priority != self.flat.classes[classes[0]].priority);
        let strategy = if has_ranks { strategy } else { strategy.trim_end_matches("Priority") };
        Ok(match (strategy, of_kind(queue, "LCFSstrategy").is_some()) {
            ("" | "TailStrategy" | "FCFSPRStrategy", false) | ("HeadStrategy", true) => Scheduling::Fcfs,
            ("HeadStrategy", false) | ("TailStrategy", true) => Scheduling::Lcfs,
            ("RandStrategy", _) => Scheduling::Random,
            ("TailStrategyPriority", false) => Scheduling::Priority,
            ("FCFSPRStrategyPriority", false) => Scheduling::Preemptive,
            ("LCFSPRStrategy", false) => Scheduling::LcfsPreemptive,
            (other, _) => return Err(unsupported(queue, name, &format!("orders its queue by {other}"))),
        })
    }

    /// Fills in the station, once it is known which classes come there.
    pub fn complete(&mut self, index: usize, classes: &[usize]) -> Result<(), ReadError> {
        let (name, own_kind) = (self.flat.stations[index].name.clone(), self.flat.stations[index].kind);
        let [queue, server, output] = sections(self.nodes[index])[..] else { return Ok(()) };
        if matches!(own_kind, Kind::Source | Kind::Join) {
            return Ok(());
        }
        let settings = parts(queue).chain(parts(server).filter(|_| own_kind != Kind::Router));
        if let Some(other) = settings
            .filter(|own| !UNDERSTOOD.contains(&own.attribute("name").unwrap_or_default()))
            .find(|own| !is_idle(*own))
        {
            return Err(unsupported(
                other,
                &name,
                &format!("has the setting {}", other.attribute("name").unwrap_or_default()),
            ));
        }
        if let Some(types) = named(server, "serverNames").filter(|types| parts(*types).count() > 1) {
            return Err(unsupported(types, &name, "has servers of several types"));
        }
        if let Some(limit) = named(output, "block").filter(|limit| !value(*limit).starts_with('-')) {
            self.limit_fork(index, limit)?;
        }
        if own_kind == Kind::Component {
            let servers = named(server, "maxJobs").map(|count| number(count, &mut self.assembly)).transpose()?;
            let scheduling = self.scheduling(queue, server, classes, &name)?;
            let station = &mut self.flat.stations[index];
            (station.servers, station.scheduling) = (servers, scheduling);
        }
        self.room(index, queue, classes)
    }

    /// For each class, its chance to become each class at this node.
    pub fn switches(&self, place: Place) -> Result<Vec<(usize, f64)>, ReadError> {
        let matrix = sections(self.nodes[place.station])
            .into_iter()
            .find(|own| kind(*own) == "ClassSwitch")
            .and_then(|switch| named(switch, "matrix"));
        let Some(row) = matrix.and_then(|matrix| for_class(matrix, &self.flat.classes[place.class].name, place.class))
        else {
            return Ok(vec![(place.class, 1.0)]);
        };
        let cell = |(class, own): (usize, &crate::formats::stations::Class)| {
            Ok((class, for_class(row, &own.name, class).map_or(Ok(0.0), plain)?))
        };
        let mut cells = self.flat.classes.iter().enumerate().map(cell).collect::<Result<Vec<_>, ReadError>>()?;
        cells.retain(|(_, chance)| *chance > 0.0);
        let total: f64 = cells.iter().map(|(_, chance)| chance).sum();
        Ok(if cells.is_empty() {
            vec![(place.class, 1.0)]
        } else {
            cells.into_iter().map(|(class, chance)| (class, chance / total)).collect()
        })
    }
}
