//! A model's names, numbers and times in the words that Æmilia has.

use crate::formats::aemilia::functions::{DRAWS, FUNCTIONS};
use crate::formats::aemilia::phases::{Phase, Time};
use crate::formats::aemilia::tokens::is_keyword;
use crate::model::Model;
use crate::quantity::symbolic::{Graph, Notation, ONE, Term};
use crate::quantity::{Distribution, Law, Parameters, Quantity};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;
use std::collections::BTreeSet;

/// Each stage is written out.
const MOST_STAGES: f64 = 500.0;

/// Gives out legal names, each once.
#[derive(Clone, Default)]
pub struct Namer(FxHashSet<String>);

impl Namer {
    pub fn name(&mut self, wanted: &str) -> String {
        let words: Vec<&str> =
            wanted.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
        let lead = if words.first().is_some_and(|word| word.starts_with(|letter: char| letter.is_ascii_alphabetic())) {
            ""
        } else {
            "n"
        };
        let plain = format!("{lead}{}", words.join("_"));
        let is_reserved =
            |name: &str| is_keyword(name) || DRAWS.contains(&name) || FUNCTIONS.iter().any(|(own, _)| *own == name);
        let mut names = std::iter::once(plain.clone()).chain((2..).map(|number| format!("{plain}_{number}")));
        names.find(|name| !is_reserved(name) && self.0.insert(name.clone())).unwrap_or_default()
    }
}

struct Constant {
    name: String,
    term: Term,
    definition: Term,
    kind: &'static str,
}

pub struct Words {
    pub graph: Graph,
    /// The names of the constants are taken in it.
    pub namer: Namer,
    constants: IndexMap<String, Constant>,
    values: Vec<Term>,
    used: RefCell<BTreeSet<usize>>,
    counts: RefCell<BTreeSet<usize>>,
    /// The constants that are not declared.
    pub idle: RefCell<BTreeSet<String>>,
}

impl Words {
    pub fn new(model: &Model, parameters: &Parameters) -> Self {
        let mut words = Self {
            graph: Graph::default(),
            namer: Namer::default(),
            constants: IndexMap::new(),
            values: Vec::new(),
            used: RefCell::default(),
            counts: RefCell::default(),
            idle: RefCell::default(),
        };
        let mut pending: Vec<&str> = model.parameters().map(|(_, parameter)| parameter.name.as_str()).collect();
        let definitions: IndexMap<&str, &Quantity> =
            model.parameters().map(|(_, own)| (own.name.as_str(), &own.value)).collect();
        pending.reverse();
        // In the model's order, but each after those that it uses.
        while let Some(own) = pending.last().copied() {
            let (Ok(value), false) = (parameters.lookup(own), words.constants.contains_key(own)) else {
                pending.pop();
                continue;
            };
            if let Some(used) = definitions[own].names().into_iter().find(|used| !words.constants.contains_key(*used)) {
                pending.push(used);
                continue;
            }
            let (name, definition) = (words.namer.name(own), words.term(definitions[own]));
            let term = words.graph.named(None, &name, words.graph.input(words.values.len()));
            let kind = if value.time_power == -1.0 && value.number > 0.0 { "rate" } else { "real" };
            words.constants.insert(own.to_owned(), Constant { name, term, definition, kind });
            words.values.push(Term::Number(value.number));
        }
        words
    }

    /// The quantity has been checked.
    pub fn term(&self, quantity: &Quantity) -> Term {
        quantity.term(&self.graph, &|name| Some(self.constants.get(name)?.term)).unwrap_or(ONE)
    }

    pub fn value(&self, term: Term) -> f64 {
        self.graph.value(term, &self.values)
    }

    pub fn number(&self, term: Term) -> String {
        self.used.borrow_mut().extend(self.graph.inputs_of(term));
        let text = self.graph.print(term, Notation::Aemilia);
        let inverse = term
            .number()
            .filter(|number| *number > 0.0)
            .map(|number| self.graph.print(Term::Number(1.0 / number), Notation::Aemilia));
        inverse.filter(|inverse| inverse.len() + 6 < text.len()).map_or(text, |inverse| format!("1 / {inverse}"))
    }

    /// The same where a whole number is due.
    pub fn count(&self, term: Term) -> String {
        let text = self.number(term);
        let inputs = self.graph.inputs_of(term);
        if inputs.iter().any(|place| self.value(self.values[*place]).fract() != 0.0) || text.contains('/') {
            return format!("floor({text} + 0.5)");
        }
        self.counts.borrow_mut().extend(inputs);
        text
    }

    /// The constants that have been written since it was last asked.
    pub fn take_used(&self) -> BTreeSet<usize> {
        self.used.take()
    }

    pub fn name(&self, constant: usize) -> &str {
        &self.constants[constant].name
    }

    /// Ask only once all counts have been written.
    pub fn formal(&self, constant: usize) -> String {
        let Constant { name, kind, .. } = &self.constants[constant];
        format!("const {} {name}", if self.counts.borrow().contains(&constant) { "integer" } else { kind })
    }

    /// Leaves out the constants that `text` only declares, since changing one would change nothing. Returns whether there are any.
    pub fn retire_idle(&self, text: &str) -> bool {
        let code = text.lines().filter_map(|line| line.split('%').next());
        let mut mentions = FxHashMap::<&str, usize>::default();
        for word in code.flat_map(|line| line.split(|letter: char| !letter.is_alphanumeric() && letter != '_')) {
            *mentions.entry(word).or_default() += 1;
        }
        let idle = self.constants.values().filter(|own| mentions.get(own.name.as_str()) == Some(&1));
        let names: Vec<String> = idle.map(|own| own.name.clone()).collect();
        let has_any = !names.is_empty();
        self.idle.borrow_mut().extend(names);
        has_any
    }

    pub fn declarations(&self) -> Vec<String> {
        let write = |(place, constant): (usize, &Constant)| {
            if self.counts.borrow().contains(&place) {
                self.count(constant.definition)
            } else {
                self.number(constant.definition)
            }
        };
        let values: Vec<String> = self.constants.values().enumerate().rev().map(write).collect();
        values
            .into_iter()
            .rev()
            .enumerate()
            .filter(|(place, _)| !self.idle.borrow().contains(self.name(*place)))
            .map(|(place, value)| format!("{} := {value}", self.formal(place)))
            .collect()
    }

    /// Absent if it is not made of exponential stages, or of too many.
    pub fn time(&self, distribution: &Distribution) -> Option<Time> {
        let number = |quantity: &Quantity| self.value(self.term(quantity));
        let stages = |mean: Term, count: f64| match self.value(mean) {
            0.0 => Some(Vec::new()),
            _ => (count <= MOST_STAGES).then(|| vec![Phase::Stage(self.graph.quotient(count, mean)); count as usize]),
        };
        match distribution {
            Distribution::Exp(mean) => stages(self.term(mean), 1.0),
            Distribution::Erlang { mean, stages: count } => stages(self.term(mean), number(count).round()),
            Distribution::Stages(parts) => {
                Some(parts.iter().map(|part| self.time(part)).collect::<Option<Vec<_>>>()?.concat())
            }
            Distribution::Mix(cases) => {
                let cases = cases.iter().filter(|(weight, _)| number(weight) > 0.0);
                Some(self.mix(
                    cases.map(|(weight, case)| Some((self.term(weight), self.time(case)?))).collect::<Option<_>>()?,
                ))
            }
            Distribution::Coxian { rates, onward } => (rates.len() <= 50).then(|| {
                rates.iter().enumerate().rfold(Vec::new(), |rest, (place, rate)| {
                    let chance = onward.get(place).map_or(ONE, |chance| self.term(chance));
                    let cases = vec![(chance, rest), (self.graph.subtract(ONE, chance), Vec::new())];
                    [vec![Phase::Stage(self.term(rate))], self.mix(cases)].concat()
                })
            }),
            other => match other.resolve(&|quantity, _| Ok(number(quantity))).ok()? {
                Law::Fixed(0.0) => Some(Vec::new()),
                fitted => self.time(&Self::spelt_out(&fitted)?),
            },
        }
    }

    fn mix(&self, mut cases: Vec<(Term, Time)>) -> Time {
        cases.retain(|(weight, _)| self.value(*weight) > 0.0);
        if cases.len() == 1 { cases.remove(0).1 } else { vec![Phase::Mix(cases)] }
    }

    fn spelt_out(law: &Law) -> Option<Distribution> {
        match law {
            Law::Exp(mean) => Some(Distribution::Exp((*mean).into())),
            Law::Erlang { mean, stages } => {
                Some(Distribution::Erlang { mean: (*mean).into(), stages: f64::from(*stages).into() })
            }
            Law::Mix(cases) => cases
                .iter()
                .map(|(weight, case)| Some(((*weight).into(), Self::spelt_out(case)?)))
                .collect::<Option<_>>()
                .map(Distribution::Mix),
            _ => None,
        }
    }
}
