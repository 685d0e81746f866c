//! From numbers of visits to routes, and back.

use super::{Place, Route, Station, Stations, Visit, tidy};
use crate::formats::ReadError;
use crate::model::Kind;
use crate::network::sparse::{Entry, Factors, Row};
use crate::quantity::{Distribution, Quantity};
use indexmap::IndexMap;

/// A model takes a share not far below this for the dust of arithmetic, and so for none.
const LEAST_SHARE: f64 = 1e-14;
/// With more visits than this, what the other shares leave over has too few right digits to be the way out.
const MANY_VISITS: f64 = 1000.0;
/// Entries touched while the visits of one class are worked out.
const MOST_WORK: u64 = 4_000_000_000;

/// One class's work at one station, where a file has no routing.
pub struct Demand {
    pub station: usize,
    pub time: Quantity,
    pub visits: f64,
}

impl Stations {
    /// Routes a class so that it makes these visits between `start` and `end`: in a row if it makes each once, and
    /// otherwise at random from a hub. In product form, the means do not depend on which.
    pub fn route_by_visits(
        &mut self,
        start: Place,
        first: Option<Distribution>,
        demands: &[Demand],
        end: Option<usize>,
    ) -> Result<(), ReadError> {
        let hub = demands
            .iter()
            .any(|demand| demand.visits != 1.0)
            .then(|| self.add(Station::new(&format!("{} visits", self.classes[start.class].name), Kind::Router)));
        let visit = |time, next: usize| {
            let station = hub.or(demands.get(next).map(|demand| demand.station)).or(end);
            let route = station.map(|station| Route { to: Place { station, ..start }, weight: None });
            Visit { time, routes: route.into_iter().collect(), ..Visit::default() }
        };
        self.visits.insert(start, visit(first, 0));
        for (place, demand) in demands.iter().enumerate() {
            let time = Distribution::Exp(demand.time.clone());
            self.visits.insert(Place { station: demand.station, ..start }, visit(Some(time), place + 1));
        }
        hub.map_or(Ok(()), |station| self.route_from_hub(Place { station, ..start }, demands, end))
    }

    fn route_from_hub(&mut self, hub: Place, demands: &[Demand], end: Option<usize>) -> Result<(), ReadError> {
        let class = self.classes[hub.class].name.clone();
        let total = demands.iter().map(|demand| demand.visits).sum::<f64>() + 1.0;
        let fewest = demands.iter().map(|demand| demand.visits).fold(1.0, f64::min);
        if fewest / total <= LEAST_SHARE {
            let [fewest, total] = [fewest, total].map(tidy);
            return Err(ReadError::new(format!("The visits of {class} are too far apart: {fewest} among {total}."))
                .hinting("Give each station one visit, with its whole demand as the time."));
        }
        let exit = end.unwrap_or_else(|| self.add(Station::new(&format!("{class} done"), Kind::Sink)));
        self.visits.entry(Place { station: exit, ..hub }).or_default();
        let is_many = total > MANY_VISITS;
        let total = if is_many { total.into() } else { tidy(total) };
        let share = |visits: f64| Quantity::from(format!("{}/{total}", Quantity::from(visits)));
        let route = |station, weight| Route { to: Place { station, ..hub }, weight };
        let inward = demands.iter().map(|demand| route(demand.station, Some(share(demand.visits))));
        let outward = route(exit, is_many.then(|| share(1.0)));
        self.visits.insert(hub, Visit { routes: inward.chain([outward]).collect(), ..Visit::default() });
        Ok(())
    }

    /// How often a job comes to each place for each time that it leaves `start`. Absent if there is no end to it, or
    /// to the work of finding out.
    pub fn visit_counts(&self, start: Place) -> Option<IndexMap<Place, f64>> {
        let places = self.reachable(start);
        let row = |place: &Place| {
            let Some(visit) = self.visits.get(place).filter(|visit| !visit.routes.is_empty()) else {
                return Some(Row { entries: Vec::new(), leak: 1.0 });
            };
            let mut row = Row::default();
            for (route, weight) in visit.routes.iter().zip(visit.shares()) {
                match route.to == start {
                    true => row.leak += weight,
                    false => row.entries.push(Entry { index: places.get_index_of(&route.to)? as u32, weight }),
                }
            }
            Some(row)
        };
        let factors = Factors::new(places.iter().map(row).collect::<Option<_>>()?, &|work| work > MOST_WORK).ok()?;
        Some(places.into_iter().zip(factors.visits_from(0)).collect())
    }
}
