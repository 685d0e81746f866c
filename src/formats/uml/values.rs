//! From tagged values to quantities. A `$variable` becomes a parameter, or a placeholder if the file gives it no value.

use super::Translator;
use super::tuple::{Figure, Tuple};
use super::xmi::{self, Part};
use crate::formats::assembly::stand_in;
use crate::quantity::{Distribution, Expect, Quantity, Value};

/// A variable that has become a parameter, which carries the unit that it was first used with.
pub struct Variable {
    parameter: Quantity,
    unit: String,
}

/// Words that say where a value comes from, and nothing about what it is.
const PROVENANCE: [&str; 12] =
    ["assm", "est", "msr", "meas", "pred", "calc", "mean", "dist", "distrib", "unbounded", "aperiodic", "open"];

impl<'a> Translator<'a> {
    /// The value that the analysis context gives a variable.
    fn declared(&mut self, name: &str) -> Option<String> {
        let value = self.context.iter().find_map(|line| {
            let (variable, value) = line.split_once('=')?;
            (variable.split_once('$')?.1.split(':').next()?.trim() == name).then_some(value.trim())
        })?;
        let list = Tuple::of(value).filter(|list| value.starts_with(['{', '[']) && list.parts.len() > 1);
        if let Some(list) = &list {
            self.assembly.remark(format!(
                "${name} has {} values. The first was taken; sweep it to see the others.",
                list.parts.len()
            ));
        }
        Some(list.map_or(value, |list| list.parts[0].1).to_owned())
    }

    fn variable(&mut self, name: &str, unit: &str, expect: Expect, depth: usize) -> &Variable {
        if !self.variables.contains_key(name) {
            let given = self.declared(name).filter(|_| depth < 20).map(|text| Figure::of(&text));
            let own_unit = given.as_ref().and_then(|given| given.unit.clone());
            let value = given.and_then(|given| {
                self.expression(
                    given.numbers.first()?,
                    own_unit.as_deref().unwrap_or(unit),
                    Expect::Anything,
                    depth + 1,
                )
            });
            let stand_in = match expect {
                Expect::Time | Expect::PositiveTime => stand_in::TIME,
                Expect::Rate => stand_in::RATE,
                Expect::Probability => "50%",
                Expect::Anything => "0.5",
                _ => stand_in::COUNT,
            };
            let parameter = self.assembly.parameter(name, value.unwrap_or_else(|| format!("{stand_in}?").into()));
            self.variables
                .entry(name.to_owned())
                .or_insert(Variable { parameter, unit: own_unit.unwrap_or(unit.to_owned()) });
        }
        &self.variables[name]
    }

    /// Absent if it cannot be read.
    fn expression(&mut self, text: &str, unit: &str, expect: Expect, depth: usize) -> Option<Quantity> {
        let mut pieces = text.split('$');
        let mut written = pieces.next()?.to_owned();
        for piece in pieces {
            let (name, rest) = piece
                .split_at(piece.find(|letter: char| !letter.is_alphanumeric() && letter != '_').unwrap_or(piece.len()));
            let is_alone = text.len() == name.len() + 1;
            let Variable { parameter, unit: own } = if is_alone {
                self.variable(name, unit, expect, depth)
            } else {
                self.variable(name, "", Expect::Anything, depth)
            };
            if is_alone && (own == unit || unit.is_empty()) {
                return Some(parameter.clone());
            }
            written +=
                &if own.is_empty() { format!("{parameter}{rest}") } else { format!("({parameter} / (1{own})){rest}") };
        }
        let is_plain = unit.is_empty() || Quantity::from(written.as_str()).literal().is_some();
        let quantity = Quantity::from(if is_plain { format!("{written}{unit}") } else { format!("({written}){unit}") });
        let is_sound = match text.contains('$') {
            true => quantity.evaluate(&|_| Ok(Value::plain(0.37))).is_ok(),
            false => quantity.constant().and_then(|value| value.accept(expect)).is_ok(),
        };
        is_sound.then_some(quantity)
    }

    fn doubt(&mut self, value: &str, owner: Part) {
        let value: String = value.split_whitespace().collect::<Vec<_>>().join(" ").chars().take(60).collect();
        self.assembly.remark(format!("“{value}” on {} was not understood, and was left out.", self.xmi.label(owner)));
    }

    fn nth(&mut self, figure: &Figure, place: usize, expect: Expect) -> Option<Quantity> {
        let unit = match (&figure.unit, expect) {
            (Some(unit), Expect::Time | Expect::Rate | Expect::Probability) => unit.as_str(),
            (None, Expect::Time) => " s",
            (None, Expect::Rate) => "/s",
            _ => "",
        };
        if figure.unit.is_none() && !unit.is_empty() {
            self.assembly.remark("Times and rates without a unit were taken to be in seconds.");
        }
        self.expression(figure.numbers.get(place)?, unit, expect, 0)
    }

    pub fn number_in(&mut self, value: &str, expect: Expect, owner: Part) -> Option<Quantity> {
        let figure = Figure::of(value);
        let number = (figure.numbers.len() == 1).then(|| self.nth(&figure, 0, expect)).flatten();
        number.is_none().then(|| self.doubt(value, owner));
        number
    }

    pub fn time_in(&mut self, value: &str, owner: Part) -> Option<Distribution> {
        let figure = &Figure::of(value);
        let shapes: Vec<&str> =
            figure.words.iter().map(String::as_str).filter(|word| !PROVENANCE.contains(word)).collect();
        let mut time = |place| self.nth(figure, place, Expect::Time);
        let time = match (&shapes[..], figure.numbers.len()) {
            ([] | ["exp" | "exponential"], 1) => time(0).map(Distribution::Exp),
            (["constant" | "const" | "det" | "determ" | "deterministic" | "periodic"], 1) => {
                time(0).map(Distribution::Fixed)
            }
            (["uniform"], 2) => time(0).zip(time(1)).map(|(min, max)| Distribution::Uniform { min, max }),
            (["normal"], 2) => time(0).zip(time(1)).map(|(mean, sd)| Distribution::Normal { mean, sd }),
            (["erlang" | "gamma"], 2) => time(1)
                .zip(self.nth(figure, 0, Expect::PositiveCount))
                .map(|(mean, stages)| Distribution::Erlang { mean, stages }),
            _ => None,
        };
        time.is_none().then(|| self.doubt(value, owner));
        time
    }

    /// The values of the tags that say how things are, and not how they must be.
    fn givens(&self, part: Part<'a>, tags: &[&str]) -> Vec<&'a str> {
        self.xmi.tagged(part, tags).into_iter().filter(|value| !Figure::of(value).says(&["req"])).collect()
    }

    pub fn number(&mut self, part: Part<'a>, tags: &[&str], expect: Expect) -> Option<Quantity> {
        self.givens(part, tags).into_iter().find_map(|value| self.number_in(value, expect, part))
    }

    pub fn time(&mut self, part: Part<'a>, tags: &[&str]) -> Option<Distribution> {
        self.givens(part, tags).into_iter().find_map(|value| self.time_in(value, part))
    }

    pub fn demand(&mut self, step: Part<'a>) -> Option<Distribution> {
        for tag in ["PAextOp", "servDemand", "behavDemand", "msgSize", "resUnits", "extOpDemand"] {
            if !self.xmi.tagged(step, &[tag]).is_empty() {
                self.assembly.remark(format!("The tag {tag} is not used. Add its effect to the times."));
            }
        }
        self.time(step, &["PAdemand", "hostDemand", "execTime"])
    }

    pub fn chance(&mut self, part: Part<'a>) -> Option<Quantity> {
        self.number(part, &["PAprob", "prob"], Expect::Probability)
    }

    pub fn repeats(&mut self, step: Part<'a>) -> Option<Quantity> {
        self.number(step, &["PArep", "rep"], Expect::Amount).filter(|count| count.constant() != Ok(Value::plain(1.0)))
    }

    pub fn read_context(xmi: &xmi::Xmi<'a>) -> Vec<&'a str> {
        let stereotypes = xmi.parts.iter().flat_map(|part| xmi.stereotypes(*part));
        stereotypes
            .flat_map(|own| ["context", "contextParams"].into_iter().flat_map(|tag| xmi::values(*own, tag)))
            .collect()
    }
}
