//! A model in the making: free names, placeholders for what a file does not give, and the list of assumptions.

use super::{Format, Opened};
use crate::model::{Element, Model, Parameter};
use crate::quantity::{Distribution, Quantity, parameter_name_fault};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

const LONGEST_IDENTIFIER: usize = 44;
const MOST_REMARKS: usize = 30;

/// What a placeholder holds until it is filled in. Times and rates are small, so that they overload nothing.
pub mod stand_in {
    pub const TIME: &str = "1 ms";
    pub const RATE: &str = "1/s";
    pub const USERS: &str = "10";
    pub const THINKING: &str = "10 s";
    pub const REPEATS: &str = "2";
    pub const COUNT: &str = "1";
}

pub fn no_time() -> Distribution {
    Distribution::Fixed("0".into())
}

/// Hands out names that differ from each other.
#[derive(Default)]
pub struct Names(FxHashMap<String, usize>);

impl Names {
    /// `wanted`, or else that with `gap` and a number.
    pub fn claim(&mut self, wanted: &str, gap: char) -> String {
        let mut name = wanted.to_owned();
        while self.0.contains_key(&name) {
            let count = self.0.entry(wanted.to_owned()).or_default();
            *count += 1;
            name = format!("{wanted}{gap}{count}");
        }
        self.0.insert(name.clone(), 1);
        name
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }
}

/// A legal name for a parameter, as near to `words` as can be. Two long texts that differ keep differing.
pub fn identifier(words: &str) -> String {
    let parts: Vec<&str> =
        words.split(|letter: char| !letter.is_alphanumeric()).filter(|part| !part.is_empty()).collect();
    let mut name = parts.join("_");
    if name.chars().count() > LONGEST_IDENTIFIER {
        let digest = name.bytes().fold(0_u16, |digest, byte| digest.wrapping_mul(31).wrapping_add(byte.into()));
        name = format!(
            "{}_{digest:04x}",
            name.chars().take(LONGEST_IDENTIFIER - 5).collect::<String>().trim_end_matches('_')
        );
    }
    if parameter_name_fault(&name).is_some() { format!("value_{name}") } else { name }
}

#[derive(Default)]
pub struct Assembly {
    pub title: String,
    pub names: Names,
    parameter_names: Names,
    placeholders: FxHashMap<String, Quantity>,
    elements: Vec<Element>,
    remarks: IndexSet<String>,
}

impl Assembly {
    /// A free name for a node, host or pool.
    pub fn name(&mut self, wanted: &str) -> String {
        self.names.claim(if wanted.trim().is_empty() { "Unnamed" } else { wanted }, ' ')
    }

    pub fn add(&mut self, element: impl Into<Element>) {
        self.elements.push(element.into());
    }

    pub fn remark(&mut self, sentence: impl Into<String>) {
        self.remarks.insert(sentence.into());
    }

    /// Adds a parameter, and returns its name.
    pub fn parameter(&mut self, words: &str, value: Quantity) -> Quantity {
        let name = self.parameter_names.claim(&identifier(words), '_');
        self.add(Parameter { name: name.clone(), value });
        name.into()
    }

    /// The same words give the same placeholder, here and in the next import.
    pub fn placeholder(&mut self, words: &str, stand_in: &str) -> Quantity {
        self.placeholder_for(words, words, stand_in)
    }

    /// The same, where it takes more than the words of its name to tell it from others.
    pub fn placeholder_for(&mut self, subject: &str, words: &str, stand_in: &str) -> Quantity {
        if let Some(known) = self.placeholders.get(subject) {
            return known.clone();
        }
        let name = self.parameter(&words.to_lowercase(), format!("{stand_in}?").into());
        self.placeholders.insert(subject.to_owned(), name.clone());
        name
    }

    /// A number in a file. A name in its place, such as `$N` or `VAL2`, becomes a placeholder. Absent for anything else.
    pub fn number(&mut self, text: &str, stand_in: &str) -> Option<Quantity> {
        let name = text.trim().trim_start_matches('$');
        match text.trim().parse::<f64>() {
            Ok(number) => number.is_finite().then(|| number.into()),
            Err(_) => parameter_name_fault(name).is_none().then(|| self.placeholder(name, stand_in)),
        }
    }

    /// The remarks become the model's notes too, so that they reach every report.
    pub fn finish(mut self, text: &str, format: Format) -> Opened {
        let surplus = self.remarks.len().saturating_sub(MOST_REMARKS);
        let more = (surplus > 0).then(|| format!("{surplus} more remarks of these kinds are left out."));
        let remarks: Vec<String> = self.remarks.into_iter().take(MOST_REMARKS).chain(more).collect();
        // The order of a saved file, so that saving and opening changes nothing.
        self.elements.sort_by_key(|element| match element {
            Element::Parameter(_) => 0,
            Element::Node(_) => 1,
            Element::Attachment(_) => 2,
            Element::Host(_) => 3,
            Element::Pool(_) => 4,
            Element::Note(_) => 5,
            _ => 6,
        });
        let mut draft = Model::new("");
        self.elements.iter().for_each(|element| _ = draft.push(element.clone()));
        let (used, mut model) = (draft.uses(), Model::noted(&self.title, remarks.join("\n")));
        let is_idle = |element: &Element| matches!(element, Element::Parameter(own) if own.value.is_placeholder() && !used.contains_key(&own.name));
        self.elements.into_iter().filter(|element| !is_idle(element)).for_each(|element| _ = model.push(element));
        Opened { remarks, ..Opened::new(model, text, format) }
    }
}
