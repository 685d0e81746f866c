//! A queueing network as the textbooks have it, and as JMT and PMIF do: classes, stations, and what each class does at each.

mod drawing;
mod flattening;
mod placing;
mod visits;

pub use placing::spread_out;
pub use visits::Demand;

use crate::model::{Kind, Routing, Scheduling, WhenFull};
use crate::network::search;
use crate::quantity::{Distribution, Quantity};
use indexmap::{IndexMap, IndexSet};

#[derive(Default)]
pub struct Stations {
    pub classes: Vec<Class>,
    pub stations: Vec<Station>,
    /// Only those that jobs can reach.
    pub visits: IndexMap<Place, Visit>,
    pub regions: Vec<Region>,
    /// From where a task comes to a join in another class than its job's, to where the job goes on.
    pub resumptions: IndexMap<Place, IndexSet<Place>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub station: usize,
    pub class: usize,
}

pub struct Class {
    pub name: String,
    pub priority: i32,
    pub population: Population,
}

#[derive(Clone)]
pub enum Population {
    /// The time of its visit there is the gap between arrivals.
    Open { source: usize },
    /// A cycle ends at the reference station.
    Closed { count: Quantity, reference: usize },
    /// Jobs only switch into it.
    None,
}

pub struct Station {
    pub name: String,
    /// Never Users or Buffer.
    pub kind: Kind,
    pub servers: Option<Quantity>,
    pub speeds: Vec<Quantity>,
    pub scheduling: Scheduling,
    /// The name of its buffer, where a file from Plimsoll has kept it.
    pub buffer: Option<String>,
    pub room: Option<Room>,
    pub at: Option<[f32; 2]>,
}

pub struct Room {
    /// Waiting places, beside the servers.
    pub places: Quantity,
    pub when_full: WhenFull,
}

#[derive(Clone, Default)]
pub struct Visit {
    pub time: Option<Distribution>,
    pub routing: Routing,
    pub routes: Vec<Route>,
}

#[derive(Clone, PartialEq)]
pub struct Route {
    pub to: Place,
    /// Its share or, from a Fork, its number of copies. Those without one split the jobs evenly.
    pub weight: Option<Quantity>,
}

pub struct Region {
    pub name: String,
    pub stations: Vec<usize>,
    pub limit: Quantity,
    pub class: Option<usize>,
    pub when_full: WhenFull,
}

impl Station {
    pub fn new(name: &str, kind: Kind) -> Self {
        Self {
            name: name.to_owned(),
            kind,
            servers: None,
            speeds: Vec::new(),
            scheduling: Scheduling::Fcfs,
            buffer: None,
            room: None,
            at: None,
        }
    }

    fn blocks(&self) -> bool {
        self.room.as_ref().is_some_and(|room| room.when_full == WhenFull::Block)
    }
}

impl Visit {
    /// The share of each route, where all are numbers.
    pub fn shares(&self) -> Vec<f64> {
        let given: Vec<Option<f64>> =
            self.routes.iter().map(|route| Some(route.weight.as_ref()?.constant().ok()?.number)).collect();
        crate::check::split_shares(&given)
    }
}

/// Twelve digits are more than any file knows, and leave out the dust of arithmetic.
pub fn tidy(number: f64) -> Quantity {
    format!("{number:.11e}").parse().unwrap_or(number).into()
}

/// One over a rate, as a plain number if that is exact.
pub fn inverse(rate: &Quantity) -> Quantity {
    match rate.literal() {
        Some((rate, "")) if rate > 0.0 && tidy(1.0 / rate).text().len() < 10 => tidy(1.0 / rate),
        Some((_, "")) => format!("1/{rate}").into(),
        _ if rate.names() == [rate.text()] => format!("1/{rate}").into(),
        _ => format!("1/({rate})").into(),
    }
}

impl Stations {
    pub fn add(&mut self, station: Station) -> usize {
        self.stations.push(station);
        self.stations.len() - 1
    }

    pub fn reachable(&self, start: Place) -> IndexSet<Place> {
        search::reachable([start], |place| {
            let routes = self.visits.get(&place).into_iter().flat_map(|visit| &visit.routes);
            routes.map(|route| route.to).chain(self.resumptions.get(&place).into_iter().flatten().copied())
        })
    }

    pub fn start_of(&self, class: usize) -> Option<Place> {
        match self.classes[class].population {
            Population::Open { source: station } | Population::Closed { reference: station, .. } => {
                Some(Place { station, class })
            }
            Population::None => None,
        }
    }

    /// Where each workload begins.
    pub fn starts(&self) -> impl Iterator<Item = Place> {
        (0..self.classes.len()).filter_map(|class| self.start_of(class))
    }

    /// The pairs of stations that a route joins.
    pub fn links(&self) -> IndexSet<[usize; 2]> {
        let ends = |(from, visit): (&Place, &Visit)| {
            visit.routes.iter().map(|route| [from.station, route.to.station]).collect::<Vec<_>>()
        };
        self.visits.iter().flat_map(ends).collect()
    }
}
