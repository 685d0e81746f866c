//! A what-if analysis becomes a parameter and a saved sweep over it.

use super::parameters::Part;
use crate::formats::assembly::Assembly;
use crate::formats::stations::{Place, Population, Stations, tidy};
use crate::formats::xml;
use crate::model::{Axis, Sweep};
use crate::quantity::{Distribution, Expect, Quantity};

/// Each is a whole simulation in JMT.
const MOST_STEPS: f64 = 1e6;

pub fn sweep(parameter: &Quantity, [from, to]: [f64; 2], points: u32, assembly: &mut Assembly) {
    assembly.add(Sweep {
        axes: vec![Axis { parameter: parameter.to_string(), from: tidy(from), to: tidy(to), points }],
        ..Sweep::default()
    });
}

/// Multiplies every draw by an expression.
fn stretch(time: &mut Distribution, factor: &str) {
    time.visit("", &mut |_, expect, quantity| match expect {
        Expect::Time | Expect::PositiveTime => *quantity = format!("({quantity}) * {factor}").into(),
        Expect::Rate | Expect::PositiveRate => *quantity = format!("({quantity}) / ({factor})").into(),
        _ => {}
    });
}

pub fn of_simulation(what_if: Part, flat: &mut Stations, assembly: &mut Assembly) {
    let field = |name: &str| {
        xml::children(what_if, "field").find(|own| own.attribute("name") == Some(name))?.attribute("value")
    };
    let number = |name: &str| field(name)?.parse::<f64>().ok();
    let kind = field("Type").unwrap_or_default().to_lowercase();
    let class = flat
        .classes
        .iter()
        .position(|class| Some(class.name.as_str()) == field("Class") && field("Is single class") != Some("false"));
    let station = flat.stations.iter().position(|station| Some(station.name.as_str()) == field("Station"));
    let mut vary = || {
        let (to, steps) = (number("To")?, number("Steps").filter(|steps| (2.0..=MOST_STEPS).contains(steps))? as u32);
        let is_arrival = kind == "arrival rates";
        let is_meant = |place: &Place| {
            class.is_none_or(|class| class == place.class)
                && match &flat.classes[place.class].population {
                    Population::Open { source } if is_arrival => place.station == *source,
                    _ => kind == "service times" && Some(place.station) == station,
                }
        };
        let places: Vec<Place> = flat.visits.keys().copied().filter(is_meant).collect();
        let (words, base, ends) = match (class, &places[..]) {
            (Some(class), _) if kind == "number of customers" => {
                let name = format!("{} users", flat.classes[class].name);
                let Population::Closed { count, .. } = &mut flat.classes[class].population else { return None };
                let from = number("From").or(count.literal().map(|(count, _)| count))?;
                // Every point must be a whole number.
                let steps = (1..steps).rev().find(|gaps| (to - from) % f64::from(*gaps) == 0.0)? + 1;
                *count = assembly.parameter(&name.to_lowercase(), count.clone());
                sweep(count, [from, to], steps, assembly);
                return Some(());
            }
            (_, []) => return None,
            (Some(class), [place]) => {
                let mean = flat.visits[place].law()?.mean();
                let (base, what) = if is_arrival { (1.0 / mean, "rate") } else { (mean, "time") };
                (format!("{} {what}", flat.classes[class].name), base, [number("From").unwrap_or(base), to])
            }
            _ => (
                (if is_arrival { "load factor" } else { "time factor" }).into(),
                1.0,
                [number("From").unwrap_or(100.0) / 100.0, to / 100.0],
            ),
        };
        let parameter = assembly.parameter(&words.to_lowercase(), tidy(base));
        for time in places.iter().filter_map(|place| flat.visits.get_index_of(place)).collect::<Vec<_>>() {
            match &mut flat.visits[time].time {
                Some(Distribution::Exp(mean)) if class.is_some() => {
                    *mean = if is_arrival { format!("1/{parameter}").into() } else { parameter.clone() }
                }
                Some(time) => stretch(
                    time,
                    &if is_arrival {
                        format!("{} / {parameter}", tidy(base))
                    } else {
                        format!("{parameter} / {}", tidy(base))
                    },
                ),
                None => {}
            }
        }
        sweep(&parameter, ends, steps, assembly);
        Some(())
    };
    let remark = match vary() {
        Some(()) => format!("The what-if on {kind} became a saved sweep. Its stored results were not read."),
        None => format!("The what-if on {kind} was left out."),
    };
    assembly.remark(remark);
}
