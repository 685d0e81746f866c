//! Finds the name that was probably meant.

use crate::model::Model;
use std::cell::Cell;

/// Comparing two names takes the product of their lengths.
const LONGEST_NAME: usize = 200;
/// How many elements one check may read in search of the names that were meant.
const MOST_READINGS: usize = 2_000_000;

/// The candidate that `wrong` is most likely a misspelling of.
pub fn nearest_name<'a>(wrong: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let wrong = wrong.to_lowercase();
    let length = Some(wrong.chars().count()).filter(|length| *length <= LONGEST_NAME)?;
    let slack = length.div_ceil(3);
    let alike = candidates.filter(|name| name.chars().count().abs_diff(length) <= slack);
    let distances = alike.map(|name| (strsim::osa_distance(&wrong, &name.to_lowercase()), name));
    let (distance, name) = distances.min_by_key(|(distance, _)| *distance)?;
    (distance <= slack && distance < name.chars().count()).then_some(name)
}

/// A suggestion reads the whole design, so of thousands of wrong names in a large one only the first get any.
pub struct Speller {
    suggestions_left: Cell<usize>,
}

impl Speller {
    pub fn new(model: &Model) -> Self {
        Self { suggestions_left: Cell::new(MOST_READINGS / model.element_count()) }
    }

    pub fn nearest<'a>(&self, wrong: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
        self.suggestions_left.set(self.suggestions_left.get().checked_sub(1)?);
        nearest_name(wrong, candidates)
    }
}

/// A hint, if `name` is not among the `known`.
pub fn unknown(name: &str, known: &[&str]) -> Option<String> {
    (!known.contains(&name)).then(|| hint(nearest_name(name, known.iter().copied()), known))
}

pub(super) fn hint(near: Option<&str>, known: &[&str]) -> String {
    match near {
        Some(near) => format!("Did you mean “{near}”?"),
        None if known.is_empty() => "There are none.".into(),
        None => format!("The choices are {}.", crate::quantity::print::list(known)),
    }
}
