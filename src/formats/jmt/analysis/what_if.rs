//! A what-if of JMVA becomes a parameter in the figures that it varies, and a saved sweep.

use crate::formats::assembly::Assembly;
use crate::formats::jmt::what_if::sweep;
use crate::formats::stations::tidy;
use crate::formats::xml::{self, Part};
use crate::quantity::Quantity;

/// A figure of the file that a what-if can vary.
#[derive(Clone, Copy)]
pub enum Knob<'a> {
    Users { class: &'a str },
    Rate { class: &'a str },
    Servers { station: &'a str },
    Time { class: &'a str, station: &'a str, visits: f64, is_delay: bool },
}

impl<'a> Knob<'a> {
    fn class(self) -> Option<&'a str> {
        match self {
            Self::Users { class } | Self::Rate { class } | Self::Time { class, .. } => Some(class),
            Self::Servers { .. } => None,
        }
    }

    fn station(self) -> Option<&'a str> {
        match self {
            Self::Servers { station } | Self::Time { station, .. } => Some(station),
            Self::Users { .. } | Self::Rate { .. } => None,
        }
    }

    fn word(self) -> &'static str {
        match self {
            Self::Users { .. } => "users",
            Self::Rate { .. } => "rate",
            Self::Servers { .. } => "servers",
            Self::Time { .. } => "demand",
        }
    }

    fn is_count(self) -> bool {
        matches!(self, Self::Users { .. } | Self::Servers { .. })
    }
}

pub struct WhatIf<'a> {
    /// In lower case.
    kind: String,
    class: Option<&'a str>,
    station: Option<&'a str>,
    /// It names none of several classes, so its values are factors on them all.
    is_for_all: bool,
    /// Empty if they cannot be read.
    values: Vec<f64>,
    parameter: Option<Quantity>,
}

impl<'a> WhatIf<'a> {
    pub fn all(root: Part<'a>, classes: usize) -> Vec<Self> {
        let read = |part: Part<'a>| {
            let values = part.attribute("values").unwrap_or_default().split(';');
            Some(Self {
                kind: part.attribute("type")?.to_lowercase(),
                class: part.attribute("className"),
                station: part.attribute("stationName"),
                is_for_all: classes > 1 && !part.has_attribute("className"),
                values: values.map(|value| value.trim().parse()).collect::<Result<_, _>>().unwrap_or_default(),
                parameter: None,
            })
        };
        xml::children(root, "whatIf").filter_map(read).collect()
    }

    pub fn varies(&self, knob: Knob) -> bool {
        let is_of_its_kind = match (self.kind.as_str(), knob) {
            ("number of customers" | "customer numbers", Knob::Users { .. }) => !self.is_for_all,
            ("arrival rates", Knob::Rate { .. })
            | ("number of servers", Knob::Servers { .. })
            | ("service demands" | "service time", Knob::Time { .. }) => true,
            ("think time", Knob::Time { is_delay, .. }) => is_delay,
            _ => false,
        };
        is_of_its_kind
            && !self.values.is_empty()
            && self.class.is_none_or(|class| Some(class) == knob.class())
            && self.station.is_none_or(|station| Some(station) == knob.station())
    }

    /// The figure in terms of the parameter. `text` is what the file has for it: a number, or a variable.
    pub fn figure(&mut self, knob: Knob, text: &str, assembly: &mut Assembly) -> Quantity {
        let is_factor = self.is_for_all && !knob.is_count();
        let visits = match knob {
            Knob::Time { visits, .. } if self.kind == "service demands" => visits,
            _ => 1.0,
        };
        let parameter = self.parameter.get_or_insert_with(|| {
            let base = text.trim().parse::<f64>().ok();
            let words = match base {
                None => text.replace('$', ""),
                Some(_) if is_factor => format!("{} factor", knob.word()),
                Some(_) => {
                    format!("{} {}", knob.station().or(knob.class()).unwrap_or_default(), knob.word()).to_lowercase()
                }
            };
            let value = if is_factor { 1.0 } else { base.map_or(self.values[0], |base| base * visits) };
            let parameter = assembly.parameter(&words, tidy(value));
            save_sweep(&parameter, &self.values, knob, assembly);
            parameter
        });
        match () {
            () if is_factor => format!("{} * {parameter}", text.trim()).into(),
            () if visits != 1.0 => format!("{parameter} / {visits}").into(),
            () => parameter.clone(),
        }
    }

    /// What to say if it has varied nothing.
    pub fn omission(&self) -> Option<String> {
        self.parameter.is_none().then(|| format!("The what-if on {} was left out.", self.kind))
    }
}

fn save_sweep(parameter: &Quantity, values: &[f64], knob: Knob, assembly: &mut Assembly) {
    let [first, .., last] = *values else { return };
    let gaps = values.len() as f64 - 1.0;
    let is_even = values
        .iter()
        .enumerate()
        .all(|(place, value)| (first + (last - first) * place as f64 / gaps - value).abs() <= 1e-9 * value.abs());
    // Every point of a count must be a whole number.
    let gaps = if is_even || !knob.is_count() { gaps } else { (last - first).abs() };
    sweep(parameter, [first, last], (gaps + 1.0) as u32, assembly);
    assembly.remark(format!("The what-if became a saved sweep over {parameter}, in even steps."));
}
