//! From stations to JMVA.

use crate::formats::stations::{Class, Place, Population, Station, Stations, tidy};
use crate::formats::xml::Tag;
use crate::formats::{Inexpressible, Written};
use crate::model::{Kind, Model, Scheduling};
use crate::quantity::Quantity;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

/// A load-dependent station lists a time for each class and each number of jobs. More would not fit into a file that
/// can be opened.
const MOST_TIMES: usize = 3_000_000;

/// What one request asks of one station.
#[derive(Clone, Copy, Default)]
struct Load {
    visits: f64,
    /// Over all the visits.
    demand: f64,
}

/// By the class that the request starts in.
type Loads = FxHashMap<usize, Load>;

/// For each station that takes time.
fn loads(flat: &Stations) -> Result<IndexMap<usize, Loads>, Inexpressible> {
    let mut loads = IndexMap::<usize, Loads>::new();
    for start in flat.starts() {
        let counts = flat
            .visit_counts(start)
            .ok_or_else(|| Inexpressible::because("The design has too many stations to work out their visits."))?;
        for (place, visits) in counts {
            if matches!(flat.stations[place.station].kind, Kind::Component | Kind::Delay) {
                let load = loads.entry(place.station).or_default().entry(start.class).or_default();
                load.visits += visits;
                load.demand += visits * flat.visits[&place].law().map_or(0.0, |law| law.mean());
            }
        }
    }
    Ok(loads)
}

fn users(flat: &Stations) -> usize {
    let count = |class: &Class| match &class.population {
        Population::Closed { count, .. } => count.literal().map(|(count, _)| count),
        _ => None,
    };
    flat.classes.iter().filter_map(count).sum::<f64>() as usize
}

fn obstacles(flat: &Stations, users: usize) -> IndexSet<String> {
    let (mut obstacles, mut first_times) = (flat.beyond_plain(), FxHashMap::default());
    for (place, visit) in &flat.visits {
        let Station { name, kind, scheduling, .. } = &flat.stations[place.station];
        let differs = **first_times.entry(place.station).or_insert(&visit.time) != visit.time;
        if differs && *kind == Kind::Component && *scheduling == Scheduling::Fcfs {
            obstacles.insert(format!(
                "{name} serves classes of different times in order of arrival, which has no product form."
            ));
        }
    }
    let varying: Vec<&Station> = flat.stations.iter().filter(|station| !station.speeds.is_empty()).collect();
    if users.saturating_mul(varying.len() * flat.starts().count()) > MOST_TIMES {
        obstacles.extend(varying.iter().map(|Station { name, .. }| {
            format!("{name} has speeds that depend on its load, and JMVA would need one for each of {users} users.")
        }));
    }
    obstacles
}

fn station_tag(flat: &Stations, station: &Station, loads: &Loads, workloads: &[Place], users: usize) -> Tag {
    let speeds: Vec<f64> = station.speeds.iter().filter_map(Quantity::literal).map(|(speed, _)| speed).collect();
    let time = |Load { visits, demand }| {
        let mean = if visits > 0.0 { demand / visits } else { 0.0 };
        let Some(last) = speeds.last() else { return Tag::new("servicetime").text(mean) };
        let speeds = speeds.iter().chain(std::iter::repeat(last)).take(speeds.len().max(users));
        Tag::new("servicetimes").text(speeds.map(|speed| (mean / speed).to_string()).collect::<Vec<_>>().join(";"))
    };
    let by_class = |list, entry: &dyn Fn(Load) -> Tag| {
        Tag::new(list).with(workloads.iter().map(|Place { class, .. }| {
            entry(loads.get(class).copied().unwrap_or_default()).set("customerclass", &flat.classes[*class].name)
        }))
    };
    let tag = match station.kind {
        Kind::Delay => Tag::new("delaystation").set("name", &station.name),
        _ => Tag::new(if speeds.is_empty() { "listation" } else { "ldstation" })
            .set("name", &station.name)
            .set("servers", station.servers.clone().unwrap_or("1".into())),
    };
    tag.buffer(station.buffer.as_ref())
        .with([by_class("servicetimes", &time), by_class("visits", &|load| Tag::new("visit").text(tidy(load.visits)))])
}

pub fn write(model: &Model) -> Result<Written, Inexpressible> {
    let flat = &Stations::of(model)?;
    let users = users(flat);
    Inexpressible::unless_empty(obstacles(flat, users))?;
    let (workloads, loads): (Vec<Place>, _) = (flat.starts().collect(), loads(flat)?);
    let class = |start: &Place| match &flat.classes[start.class] {
        Class { name, population: Population::Closed { count, .. }, .. } => {
            Tag::new("closedclass").set("name", name).set("population", count)
        }
        Class { name, .. } => Tag::new("openclass")
            .set("name", name)
            .set("rate", flat.visits[start].law().map_or(0.0, |law| 1.0 / law.mean())),
    };
    let reference = |start: &Place| {
        let station = &flat.stations[start.station];
        Tag::new("Class")
            .set("name", &flat.classes[start.class].name)
            .set("refStation", if station.kind == Kind::Source { "Arrival Process" } else { &station.name })
    };
    let parameters = Tag::new("parameters").with([
        Tag::new("classes").set("number", workloads.len()).with(workloads.iter().map(class)),
        Tag::new("stations").set("number", loads.len()).with(
            loads.iter().map(|(station, loads)| station_tag(flat, &flat.stations[*station], loads, &workloads, users)),
        ),
        Tag::new("ReferenceStation").set("number", workloads.len()).with(workloads.iter().map(reference)),
    ]);
    let algorithm = Tag::new("algParams").with([
        Tag::new("algType").set("maxSamples", 10_000).set("name", "MVA").set("tolerance", "1.0E-7"),
        Tag::new("compareAlgs").set("value", false),
    ]);
    let remarks = vec!["JMVA keeps only mean times and numbers of visits, in seconds. Routes, spreads, parameters and the layout are left out.".into()];
    Ok(Written {
        text: Tag::new("model")
            .schema("JMTmodel.xsd")
            .with([Tag::new("description").text(model.name()), parameters, algorithm])
            .document(),
        remarks,
    })
}
