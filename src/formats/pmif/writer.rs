//! From stations to PMIF. A Router becomes a delay of no time.

use crate::formats::stations::{Place, Population, Station, Stations};
use crate::formats::xml::Tag;
use crate::formats::{Inexpressible, Written};
use crate::model::{Kind, Model, Scheduling};
use indexmap::IndexSet;

fn node(station: &Station) -> Tag {
    let server = |policy| {
        Tag::new("Server")
            .set("Name", &station.name)
            .set("Quantity", station.servers.clone().unwrap_or("1".into()))
            .set("SchedulingPolicy", policy)
    };
    match station.kind {
        Kind::Source => Tag::new("SourceNode").set("Name", &station.name),
        Kind::Sink => Tag::new("SinkNode").set("Name", &station.name),
        Kind::Component => server(if station.scheduling == Scheduling::Sharing { "PS" } else { "FCFS" })
            .buffer(station.buffer.as_ref()),
        _ => server("IS"),
    }
}

pub fn write(model: &Model) -> Result<Written, Inexpressible> {
    let flat = &Stations::of(model)?;
    let name = |place: Place| &flat.stations[place.station].name;
    let mean = |place: &Place| flat.visits[place].law().map_or(0.0, |law| law.mean());
    let transits = |place: &Place| {
        let visit = &flat.visits[place];
        visit
            .routes
            .iter()
            .zip(visit.shares())
            .map(|(route, share)| Tag::new("Transit").set("To", name(route.to)).set("Probability", share))
    };
    let (mut obstacles, mut workloads, mut requests) = (flat.beyond_plain(), Vec::new(), Vec::new());
    obstacles.extend(
        flat.stations
            .iter()
            .filter(|station| !station.speeds.is_empty())
            .map(|station| format!("{} has speeds that depend on its load.", station.name)),
    );
    for start in flat.starts() {
        let class = &flat.classes[start.class];
        let (reached, mut seen) = (flat.reachable(start), IndexSet::new());
        let counts = flat.visit_counts(start).unwrap_or_default();
        let exit =
            reached.iter().find(|place| flat.stations[place.station].kind == Kind::Sink).copied().unwrap_or(start);
        let workload = match &class.population {
            Population::Closed { count, .. } => Tag::new("ClosedWorkload")
                .set("NumberOfJobs", count)
                .set("ThinkTime", mean(&start))
                .set("ThinkDevice", name(start)),
            _ => Tag::new("OpenWorkload")
                .set("ArrivalRate", 1.0 / mean(&start))
                .set("ArrivesAt", name(start))
                .set("DepartsAt", name(exit)),
        };
        workloads.push(workload.set("WorkloadName", &class.name).set("TimeUnits", "sec").with(transits(&start)));
        for place in reached.iter().skip(1).filter(|place| flat.stations[place.station].kind != Kind::Sink) {
            obstacles.extend(
                (!seen.insert(place.station))
                    .then(|| format!("{} comes to {} in more than one class.", class.name, name(*place))),
            );
            let request = Tag::new("TimeServiceRequest")
                .set("WorkloadName", &class.name)
                .set("ServerID", name(*place))
                .set("ServiceTime", mean(place))
                .set("TimeUnits", "sec");
            // PMIF counts visits in whole numbers, and the transits say it anyway.
            let visits = counts.get(place).filter(|visits| (*visits - visits.round()).abs() < 1e-9);
            requests.push(
                visits
                    .into_iter()
                    .fold(request, |request, visits| request.set("NumberOfVisits", visits.round()))
                    .with(transits(place)),
            );
        }
    }
    Inexpressible::unless_empty(obstacles)?;
    let links = flat.links().into_iter().map(|ends| ends.map(|station| &flat.stations[station].name));
    let root = Tag::new("QueueingNetworkModel")
        .set("Name", model.name())
        .with([Tag::new("Node").with(flat.stations.iter().map(node))])
        .with(links.map(|[from, to]| Tag::new("Arc").set("FromNode", from).set("ToNode", to)))
        .with([Tag::new("Workload").with(workloads), Tag::new("ServiceRequest").with(requests)]);
    Ok(Written {
        text: root.document(),
        remarks: vec!["PMIF keeps only mean times. Spreads, parameters and the layout are left out.".into()],
    })
}
