//! The properties of the message-passing style, under the names that they have in real files.

use super::syntax::{Element, Value};
use crate::formats::{ReadError, ron};
use crate::quantity::{Distribution, Expect, Quantity};
use indexmap::IndexMap;

pub const SERVICE_TIME: [&str; 3] = ["servicetime", "basicservicetime", "latency"];
pub const SERVICE_RATE: [&str; 2] = ["servicerate", "reqservicerate"];
pub const RATE: [&str; 5] = ["generationrate", "arrivalrate", "reqrate", "rateinhertz", "rate"];
pub const REPLICATION: [&str; 2] = ["replication", "replicas"];
pub const DELAY: [&str; 3] = ["delay", "delaytime", "latency"];

/// The fields of an element or of a record in one of its properties.
#[derive(Clone, Copy)]
pub struct Fields<'a> {
    pub values: &'a IndexMap<String, Value>,
    pub owner: &'a Element,
    pub text: &'a str,
    /// What a bare time is in.
    pub unit: &'a str,
}

impl<'a> Fields<'a> {
    pub fn error(&self, message: String) -> ReadError {
        ReadError::new(message).at(self.text, self.owner.span.clone())
    }

    pub fn word(&self, name: &str) -> Option<&'a str> {
        if let Value::Word(word) = self.values.get(name)? { Some(word) } else { None }
    }

    pub fn records(self, name: &str) -> Vec<Self> {
        let items = match self.values.get(name) {
            Some(Value::List(items)) => &items[..],
            other => other.map_or(&[][..], std::slice::from_ref),
        };
        items
            .iter()
            .filter_map(|item| if let Value::Record(values) = item { Some(Self { values, ..self }) } else { None })
            .collect()
    }

    /// The records of a property, which may have only these fields.
    pub fn records_of(self, name: &str, fields: &[&[&str]]) -> Result<Vec<Self>, ReadError> {
        let (records, known) = (self.records(name), fields.concat());
        match records.iter().flat_map(|record| record.values.keys()).find(|field| !known.contains(&field.as_str())) {
            Some(field) => Err(self
                .error(format!("The {name} of {} have no field “{field}”.", self.owner.name))
                .hinting(format!("Use {}.", known.join(", ")))),
            None => Ok(records),
        }
    }

    /// The first of the properties that has a value. Monitoring tools leave a zero where they have measured nothing.
    pub fn quantity(&self, names: &[&str], expect: Expect) -> Result<Option<Quantity>, ReadError> {
        let is_given = |(_, word): &(&&str, &str)| expect == Expect::Probability || word.parse() != Ok(0.0);
        let Some((name, word)) = names.iter().filter_map(|name| Some((name, self.word(name)?))).find(is_given) else {
            return Ok(None);
        };
        let quantity = Quantity::from(match (word.parse::<f64>(), expect) {
            (Ok(number), Expect::Time) => format!("{} {}", Quantity::from(number), self.unit),
            (Ok(number), Expect::Rate) => format!("{}/s", Quantity::from(number)),
            (Ok(number), _) => Quantity::from(number).to_string(),
            (_, Expect::Time) if Quantity::from(word).constant().is_ok_and(|value| value.time_power == 0.0) => {
                format!("({word}) {}", self.unit)
            }
            _ => word.into(),
        });
        let checked = quantity.constant().and_then(|value| value.accept(expect));
        checked
            .map(|_| Some(quantity))
            .map_err(|cause| self.error(format!("The {name} of {} is “{word}”: {cause}.", self.owner.name)))
    }

    /// A time, or without `names` a rate, that stands beside the distribution must agree with it.
    fn spread(self, text: &str, names: &[&str]) -> Result<Distribution, ReadError> {
        let owner = &self.owner.name;
        let spread = ron::read_distribution(text)
            .ok_or_else(|| self.error(format!("“{text}” in {owner} is no distribution.")))?;
        let number = |quantity: Option<Quantity>| Some(quantity?.constant().ok()?.number);
        let rate = number(self.quantity(if names.is_empty() { &RATE } else { &SERVICE_RATE }, Expect::Rate)?);
        let stated = number(self.quantity(names, Expect::Time)?).or(rate.map(f64::recip));
        let mean = spread.resolve(&|quantity, expect| quantity.constant()?.accept(expect)).ok().map(|law| law.mean());
        match stated.zip(mean).filter(|(stated, mean)| (stated - mean).abs() > 1e-4 * mean) {
            Some((stated, mean)) => {
                let [stated, mean] = [stated, mean].map(crate::quantity::print::time);
                let message = format!("{owner} states a mean of {stated}, but its distribution has a mean of {mean}.");
                Err(self.error(message).hinting("Make them agree, or remove one."))
            }
            None => Ok(spread),
        }
    }

    pub fn time(self, names: &[&str]) -> Result<Option<Distribution>, ReadError> {
        if let Some(spread) = self.word("distribution") {
            return self.spread(spread, names).map(Some);
        }
        for normal in names
            .iter()
            .flat_map(|name| self.records(name))
            .flat_map(|record| [vec![record], record.records("normalperformance")].concat())
        {
            let normal = Self { unit: normal.word("unit").or(normal.word("units")).unwrap_or(self.unit), ..normal };
            if let Some(mean) = normal.quantity(&["mean"], Expect::Time)? {
                return Ok(Some(Distribution::Normal {
                    mean,
                    sd: normal.quantity(&["stddev"], Expect::Time)?.unwrap_or("0".into()),
                }));
            }
        }
        let by_rate = || Ok(self.quantity(&SERVICE_RATE, Expect::Rate)?.map(|rate| format!("1/({rate})").into()));
        Ok(self.quantity(names, Expect::Time)?.map_or_else(by_rate, |time| Ok(Some(time)))?.map(Distribution::Exp))
    }
}

/// Whether the element has the property, under this name or another.
fn is_stated(element: &Element, name: &str) -> bool {
    let time = [&SERVICE_TIME[..], &SERVICE_RATE, &DELAY, &["distribution"]].concat();
    let is_given = |other: &&str| {
        element.properties.get(*other).is_some_and(|own| !matches!(own, Value::Word(word) if word.parse() == Ok(0.0)))
    };
    let synonyms = [&time[..], &RATE, &REPLICATION].into_iter().find(|names| names.contains(&name));
    element.properties.contains_key(name) || synonyms.is_some_and(|names| names.iter().any(is_given))
}

/// Gives an element what its types have and it lacks.
pub fn inherit(element: &mut Element, types: &IndexMap<&str, &Element>) {
    let (mut names, mut next): (indexmap::IndexSet<String>, _) = (element.types.iter().cloned().collect(), 0);
    while let Some(name) = names.get_index(next) {
        if let Some(parent) = types.get(name.as_str()) {
            let new: Vec<_> = parent.properties.iter().filter(|(name, _)| !is_stated(element, name)).collect();
            element.properties.extend(new.into_iter().map(|(name, value)| (name.clone(), value.clone())));
            let missing: Vec<Element> = parent
                .parts
                .iter()
                .filter(|part| !part.kind.ends_with("type") && element.parts.iter().all(|own| own.name != part.name))
                .cloned()
                .collect();
            element.parts.extend(missing);
            names.extend(parent.types.iter().cloned());
        }
        next += 1;
    }
}
