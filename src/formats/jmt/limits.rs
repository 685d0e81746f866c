//! JSIM's limits on numbers of jobs: the size of a queue, the capacity of a fork, and regions.

use super::parameters::{Part, named, number, number_in, unsupported, value};
use super::simulation::Reader;
use crate::formats::stations::{Place, Population, Region, Room};
use crate::formats::{ReadError, xml};
use crate::model::{Kind, WhenFull};
use crate::network::search::reachable;
use crate::quantity::Quantity;
use indexmap::IndexSet;

/// One of a region's limits.
struct Limit<'a> {
    /// Absent for all classes together.
    class: Option<usize>,
    jobs: &'a str,
    drops: bool,
}

/// The value of a region's setting, for one class or as a whole. A negative one is none.
fn setting<'a>(region: Part<'a>, tag: &str, key: &str, class: Option<&str>) -> Option<&'a str> {
    let is_meant = |own: &Part| class.is_none_or(|class| own.attribute("jobClass") == Some(class));
    xml::children(region, tag).find(is_meant)?.attribute(key).filter(|value| !value.starts_with('-'))
}

impl<'a> Reader<'a> {
    /// Whether a closed job that comes to the stations can find `limit` others there.
    fn can_turn_closed_job_away(&self, stations: &[usize], class: Option<usize>, limit: &Quantity) -> bool {
        let comes = |start: &Place| {
            self.flat
                .reachable(*start)
                .iter()
                .any(|place| stations.contains(&place.station) && class.is_none_or(|class| class == place.class))
        };
        let jobs = |start: Place| match &self.flat.classes[start.class].population {
            Population::Closed { count, .. } => Some(count.literal().map_or(f64::INFINITY, |(count, _)| count)),
            _ => None,
        };
        let all: Vec<Option<f64>> = self.flat.starts().filter(comes).map(jobs).collect();
        let has_forks = self.flat.stations.iter().any(|station| station.kind == Kind::Fork);
        all.iter().any(Option::is_some)
            && (has_forks
                || all
                    .into_iter()
                    .sum::<Option<f64>>()
                    .zip(limit.literal())
                    .is_none_or(|(jobs, (limit, _))| jobs > limit))
    }

    fn limit(&mut self, part: Part, region: Region) -> Result<(), ReadError> {
        if region.when_full == WhenFull::Drop
            && self.can_turn_closed_job_away(&region.stations, region.class, &region.limit)
        {
            return Err(unsupported(part, &region.name, "can drop a closed job for good"));
        }
        self.flat.regions.push(region);
        Ok(())
    }

    pub fn room(&mut self, index: usize, queue: Part<'a>, classes: &[usize]) -> Result<(), ReadError> {
        let Some(size) = named(queue, "size").filter(|size| !value(*size).starts_with('-')) else { return Ok(()) };
        let (name, own_kind) = (self.flat.stations[index].name.clone(), self.flat.stations[index].kind);
        let limit = number(size, &mut self.assembly)?;
        let when_full =
            match (self.common(named(queue, "dropStrategies"), classes, value, &name, "drop rules")?, own_kind) {
                ("drop" | "", Kind::Component) if self.can_turn_closed_job_away(&[index], None, &limit) => {
                    return Err(unsupported(size, &name, "can drop a closed job for good"));
                }
                ("drop" | "", Kind::Component) => WhenFull::Drop,
                ("BAS blocking", Kind::Component) => WhenFull::Block,
                (rule @ ("drop" | "waiting queue"), Kind::Component | Kind::Delay) => {
                    let when_full = if rule == "drop" { WhenFull::Drop } else { WhenFull::Block };
                    return self.limit(
                        size,
                        Region { name: format!("{name} limit"), stations: vec![index], limit, class: None, when_full },
                    );
                }
                (rule, _) => {
                    return Err(unsupported(size, &name, &format!("has a limited size under the rule “{rule}”")));
                }
            };
        let station = &mut self.flat.stations[index];
        let servers = station.servers.clone().unwrap_or("1".into());
        let places = match (limit.literal(), servers.literal()) {
            (Some((limit, _)), Some((servers, _))) if limit < servers => {
                return Err(unsupported(size, &name, "has room for fewer jobs than it has servers"));
            }
            (Some((limit, _)), Some((servers, _))) => (limit - servers).into(),
            _ => format!("max(0, {limit} - {servers})").into(),
        };
        station.room = Some(Room { places, when_full });
        Ok(())
    }

    /// A limit on the jobs between a fork and its join is a pool around both.
    pub fn limit_fork(&mut self, fork: usize, limit: Part) -> Result<(), ReadError> {
        let (links, mut onward) = (self.flat.links(), vec![Vec::new(); self.flat.stations.len()]);
        for [from, to] in links.iter().filter(|[from, _]| self.flat.stations[*from].kind != Kind::Join) {
            onward[*from].push(*to);
        }
        let inside = reachable([fork], |station| onward[station].iter().copied());
        let name = self.flat.stations[fork].name.clone();
        let count = |kind| inside.iter().filter(|station| self.flat.stations[**station].kind == kind).count();
        if links.iter().any(|[from, to]| *to != fork && inside.contains(to) && !inside.contains(from))
            || [Kind::Fork, Kind::Join, Kind::Sink].map(count) != [1, 1, 0]
        {
            return Err(unsupported(limit, &name, "limits the jobs in a section that is not its own alone"));
        }
        let limit = number(limit, &mut self.assembly)?;
        self.flat.regions.push(Region {
            name: format!("{name} limit"),
            stations: inside.into_iter().collect(),
            limit,
            class: None,
            when_full: WhenFull::Block,
        });
        Ok(())
    }

    /// The limits of a region that can hold back a job, the overall one first; or what it does that no pool can.
    fn limits_of(&self, region: Part<'a>, stations: &[usize]) -> Result<Vec<Limit<'a>>, &'static str> {
        let members: IndexSet<usize> = stations.iter().copied().collect();
        let inside = || self.flat.visits.iter().filter(|(place, _)| members.contains(&place.station));
        let classes: IndexSet<usize> = inside().map(|(place, _)| place.class).collect();
        let switches = inside().any(|(place, visit)| visit.routes.iter().any(|route| route.to.class != place.class));
        let of_class = |tag, key, class: &usize| setting(region, tag, key, Some(&self.flat.classes[*class].name));
        let drops = |class: &usize| of_class("dropRules", "dropThisClass", class) == Some("true");
        let weighs = |class: &usize| of_class("classWeight", "weight", class).is_some_and(|weight| weight != "1");
        let overall = setting(region, "globalConstraint", "maxJobs", None).filter(|_| !classes.is_empty());
        let is_tighter = |limit: &&str| {
            let all = overall.and_then(|all| all.parse::<f64>().ok());
            all.zip(limit.parse::<f64>().ok()).is_none_or(|(all, own)| own < all)
        };
        let own = classes.iter().filter_map(|class| {
            let jobs = of_class("classConstraint", "maxJobsPerClass", class).filter(is_tighter)?;
            Some(Limit { class: Some(*class), jobs, drops: drops(class) })
        });
        let together = overall.map(|jobs| Limit { class: None, jobs, drops: classes.iter().any(drops) });
        let limits: Vec<Limit> = together.into_iter().chain(own).collect();
        let has_memory = setting(region, "globalMemoryConstraint", "maxMemory", None).is_some()
            || classes.iter().any(|class| of_class("classMemoryConstraint", "maxMemoryPerClass", class).is_some());
        match () {
            () if has_memory || xml::children(region, "groupConstraint").next().is_some() => {
                Err("limits memory or a group of classes")
            }
            () if limits.is_empty() => Ok(limits),
            () if classes.iter().any(weighs) => Err("weighs its classes"),
            () if stations.iter().any(|station| self.flat.stations[*station].kind == Kind::Fork) => {
                Err("counts the tasks of a fork inside it")
            }
            () if overall.is_some() && classes.iter().any(drops) && !classes.iter().all(drops) => {
                Err("drops some classes at its limit and lets others wait")
            }
            () if switches && limits.iter().any(|limit| limit.class.is_some()) => {
                Err("limits a class that is switched inside it")
            }
            () => Ok(limits),
        }
    }

    pub fn region(&mut self, region: Part<'a>) -> Result<(), ReadError> {
        let name = xml::required(region, "name")?;
        let stations = xml::children(region, "regionNode")
            .map(|member| self.station(member, "nodeName"))
            .collect::<Result<Vec<_>, _>>()?;
        let limits = self.limits_of(region, &stations).map_err(|obstacle| unsupported(region, name, obstacle))?;
        if let [Limit { class: None, drops: false, .. }, _, ..] = limits[..] {
            self.assembly.remark(format!("Jobs wait for their class's limit in {name} first, and then for the overall one. JMT may admit them in another order."));
        }
        for &Limit { class, jobs, drops } in &limits {
            let name = class
                .filter(|_| limits.len() > 1)
                .map_or(name.to_owned(), |class| format!("{name} for {}", self.flat.classes[class].name));
            let limit = number_in(jobs, region, &mut self.assembly)?;
            let when_full = if drops { WhenFull::Drop } else { WhenFull::Block };
            self.limit(region, Region { name, stations: stations.clone(), limit, class, when_full })?;
        }
        Ok(())
    }
}
