//! From JMVA to stations.

use super::what_if::{Knob, WhatIf};
use crate::formats::assembly::{Assembly, no_time};
use crate::formats::jmt::parameters::{number_in, unsupported};
use crate::formats::jmt::{NO_UNIT, results};
use crate::formats::stations::{Class, Demand, Place, Population, Station, Stations, inverse, tidy};
use crate::formats::xml::{self, Part};
use crate::formats::{Format, Opened, ReadError};
use crate::model::{Kind, Scheduling};
use crate::quantity::{Distribution, Quantity};
use rustc_hash::FxHashMap;

/// A station of the file, with the text of each class's entries.
struct Listing<'a> {
    part: Part<'a>,
    name: &'a str,
    times: FxHashMap<&'a str, &'a str>,
    visits: FxHashMap<&'a str, &'a str>,
}

impl<'a> Listing<'a> {
    fn new(part: Part<'a>) -> Result<Self, ReadError> {
        let by_class = |list| {
            let entries = xml::children(part, list).flat_map(|list| list.children());
            first_of_each(entries.filter_map(|entry| entry.attribute("customerclass").zip(entry.text())))
        };
        Ok(Self {
            part,
            name: xml::required(part, "name")?,
            times: by_class("servicetimes"),
            visits: by_class("visits"),
        })
    }

    /// The speeds of a load-dependent station. Product form needs them to be the same for every class.
    fn speeds(&self) -> Result<Vec<Quantity>, ReadError> {
        let mut all: Vec<Vec<f64>> = Vec::new();
        let entries =
            self.part.descendants().filter(|own| own.has_attribute("customerclass") && !own.has_tag_name("visit"));
        for list in entries.filter_map(|own| own.text()).filter(|text| text.contains(';')) {
            let times = list.split(';').map(str::trim).filter(|time| !time.is_empty());
            let times: Vec<f64> = times
                .map(str::parse)
                .collect::<Result<_, _>>()
                .map_err(|_| xml::error(self.part, "The load-dependent times of this station are not all numbers."))?;
            match times[..] {
                [first, ..] if first > 0.0 => all.push(times.iter().map(|time| first / time).collect()),
                _ if times.iter().any(|time| *time > 0.0) => {
                    return Err(unsupported(self.part, self.name, "takes time only when it has several jobs"));
                }
                _ => {}
            }
        }
        let mut longest = all.iter().max_by_key(|speeds| speeds.len()).cloned().unwrap_or_default();
        if all.iter().any(|speeds| speeds.iter().zip(&longest).any(|(own, other)| (own / other - 1.0).abs() > 1e-6)) {
            return Err(unsupported(self.part, self.name, "speeds up differently for each class"));
        }
        while matches!(longest[..], [.., before, last] if before == last) {
            longest.pop();
        }
        Ok(if longest == [1.0] { Vec::new() } else { longest.into_iter().map(tidy).collect() })
    }
}

fn first_of_each<'a>(pairs: impl Iterator<Item = (&'a str, &'a str)>) -> FxHashMap<&'a str, &'a str> {
    let mut map = FxHashMap::default();
    pairs.for_each(|(key, value)| _ = map.entry(key).or_insert(value));
    map
}

struct Reader<'a> {
    flat: Stations,
    assembly: Assembly,
    what_ifs: Vec<WhatIf<'a>>,
}

impl Reader<'_> {
    /// The number, or a parameter for it if a what-if varies it or gives a variable its value.
    fn number(&mut self, owner: Part, text: &str, knob: Knob) -> Result<Quantity, ReadError> {
        match self.what_ifs.iter_mut().find(|what_if| what_if.varies(knob)) {
            Some(what_if) => Ok(what_if.figure(knob, text, &mut self.assembly)),
            None if text.trim().parse().is_ok_and(|number: f64| number < 0.0) => {
                Err(xml::error(owner, format!("“{text}” is negative.")))
            }
            None => number_in(text, owner, &mut self.assembly),
        }
    }

    fn station(&mut self, listing: &Listing) -> Result<(), ReadError> {
        let &Listing { part, name, .. } = listing;
        let mut station = match part.tag_name().name() {
            "delaystation" => Station::new(name, Kind::Delay),
            "listation" | "ldstation" => Station {
                scheduling: Scheduling::Sharing,
                speeds: listing.speeds()?,
                buffer: xml::buffer_name(part),
                ..Station::new(name, Kind::Component)
            },
            other => return Err(unsupported(part, name, &format!("is a {other}"))),
        };
        if let Some(servers) =
            part.attribute("servers").filter(|_| station.kind == Kind::Component && station.speeds.is_empty())
        {
            station.servers = Some(self.number(part, servers, Knob::Servers { station: name })?);
        }
        self.flat.add(station);
        Ok(())
    }

    /// At the stations where the class spends any time.
    fn demands(&mut self, class: &str, listings: &[Listing]) -> Result<Vec<Demand>, ReadError> {
        let mut demands = Vec::new();
        for (station, Listing { part, name, times, visits }) in listings.iter().enumerate() {
            let visits = visits
                .get(class)
                .map_or(Some(1.0), |visits| visits.trim().parse::<f64>().ok())
                .filter(|visits| (0.0..1e15).contains(visits))
                .ok_or_else(|| xml::no_number(*part, format!("The visits of {class} here are no number.")))?;
            let time = times.get(class).and_then(|times| times.split(';').next());
            if let Some(time) = time.filter(|time| time.trim().parse() != Ok(0.0) && visits > 0.0) {
                let is_delay = self.flat.stations[station].kind == Kind::Delay;
                let time = self.number(*part, time, Knob::Time { class, station: name, visits, is_delay })?;
                demands.push(Demand { station, time, visits });
            }
        }
        Ok(demands)
    }

    fn open_class(&mut self, part: Part, name: &str, demands: &[Demand]) -> Result<(), ReadError> {
        let rate = self.number(part, xml::required(part, "rate")?, Knob::Rate { class: name })?;
        let source = self.flat.add(Station::new(name, Kind::Source));
        if rate.text() == "0" {
            self.add_class(name, Population::None);
            return Ok(());
        }
        let start = Place { station: source, class: self.add_class(name, Population::Open { source }) };
        self.flat.route_by_visits(start, Some(Distribution::Exp(inverse(&rate))), demands, None)
    }

    fn closed_class(
        &mut self,
        part: Part,
        name: &str,
        mut demands: Vec<Demand>,
        reference: Option<&str>,
    ) -> Result<(), ReadError> {
        let count = self.number(part, xml::required(part, "population")?, Knob::Users { class: name })?;
        let is_thinking = |demand: &Demand| {
            let station = &self.flat.stations[demand.station];
            station.kind == Kind::Delay && reference == Some(&station.name)
        };
        let (reference, think) = match demands.iter().position(is_thinking).map(|place| demands.remove(place)) {
            Some(Demand { station, time, visits }) => {
                (station, Distribution::Exp(if visits == 1.0 { time } else { time.times(visits) }))
            }
            None => (self.flat.add(Station::new(name, Kind::Delay)), no_time()),
        };
        let start = Place { station: reference, class: self.add_class(name, Population::Closed { count, reference }) };
        self.flat.route_by_visits(start, Some(think), &demands, Some(reference))
    }

    fn add_class(&mut self, name: &str, population: Population) -> usize {
        self.flat.classes.push(Class { name: name.to_owned(), priority: 0, population });
        self.flat.classes.len() - 1
    }
}

pub fn read(text: &str) -> Result<Opened, ReadError> {
    let document = xml::parse(text)?;
    let root = document.root_element();
    let list = |name: &'static str| {
        let list = root.descendants().find(|own| own.has_tag_name(name));
        list.into_iter().flat_map(|list| list.children()).filter(Part::is_element)
    };
    let listings = list("stations").map(Listing::new).collect::<Result<Vec<_>, _>>()?;
    if listings.is_empty() || list("classes").next().is_none() {
        return Err(xml::error(root, "This is no JMVA model: it needs classes and stations."));
    }
    if let Some(algorithm) =
        list("algParams").find(|own| own.attribute("name").is_some_and(|name| name.to_uppercase().contains("PRIO")))
    {
        return Err(unsupported(algorithm, "The model", "asks for one of JMVA's approximations for priorities"));
    }
    let what_ifs = WhatIf::all(root, list("classes").count());
    let mut reader = Reader { flat: Stations::default(), assembly: Assembly::default(), what_ifs };
    listings.iter().try_for_each(|listing| reader.station(listing))?;
    let references = first_of_each(
        list("ReferenceStation").filter_map(|own| own.attribute("name").zip(own.attribute("refStation"))),
    );
    for class in list("classes") {
        let name = xml::required(class, "name")?;
        let demands = reader.demands(name, &listings)?;
        match class.has_tag_name("openclass") {
            true => reader.open_class(class, name, &demands)?,
            false => reader.closed_class(class, name, demands, references.get(name).copied())?,
        }
    }
    let Reader { flat, mut assembly, what_ifs } = reader;
    what_ifs.iter().filter_map(WhatIf::omission).for_each(|remark| assembly.remark(remark));
    assembly.remark(NO_UNIT);
    assembly.remark("JMVA has no routing, so one was made up that gives the file's visits. Means do not depend on it, but percentiles do.");
    flat.draw(&mut assembly)?;
    let servers = first_of_each(listings.iter().filter_map(|own| Some((own.name, own.part.attribute("servers")?))));
    let servers = |name: &str| servers.get(name).and_then(|count| count.parse().ok()).unwrap_or(1.0);
    let solutions = xml::children(root, "solutions").find(|own| !own.has_attribute("iterationValue"));
    let stored = solutions.map(|own| results::of_analysis(own, servers)).unwrap_or_default();
    Ok(Opened { stored, ..assembly.finish(text, Format::Jmva) })
}
