//! Finds elements in the text, so that the checker's problems can point at a line and column.

use super::disk::Entries;
use crate::check::Problem;
use crate::model::{Id, Model};
use ron::value::RawValue;
use std::collections::BTreeMap;
use std::ops::Range;

/// An element with thousands of entries may have as many problems, and each would search all of it.
const LONGEST_SEARCH: usize = 20_000;

#[derive(Default, serde::Deserialize)]
#[serde(rename = "Project", default)]
struct Outline<'a> {
    #[serde(borrow)]
    params: Entries<&'a RawValue>,
    nodes: Vec<&'a RawValue>,
    attachments: Vec<&'a RawValue>,
    hosts: Vec<&'a RawValue>,
    pools: Vec<&'a RawValue>,
    canvas_notes: Vec<&'a RawValue>,
    alternatives: Vec<&'a RawValue>,
    scenarios: Vec<&'a RawValue>,
    requirements: Vec<&'a RawValue>,
    sweeps: Vec<&'a RawValue>,
    ranges: Vec<&'a RawValue>,
}

pub struct Places<'a> {
    text: &'a str,
    spans: BTreeMap<Id, Range<usize>>,
}

impl<'a> Places<'a> {
    /// `model` must have been read from `text`.
    pub fn new(text: &'a str, model: &Model) -> Self {
        let outline: Outline = super::options().from_str(text).unwrap_or_default();
        let parameters = outline.params.0.into_iter().map(|(_, value)| value);
        let values = parameters.chain(
            [
                outline.nodes,
                outline.attachments,
                outline.hosts,
                outline.pools,
                outline.canvas_notes,
                outline.alternatives,
                outline.scenarios,
                outline.requirements,
                outline.sweeps,
                outline.ranges,
            ]
            .concat(),
        );
        let span = |value: &RawValue| {
            let part = value.trim().get_ron();
            let start = part.as_ptr().addr() - text.as_ptr().addr();
            start..start + part.len()
        };
        // The reader gives out ids in this order, after the title's.
        let ids = model.elements().map(|(id, _)| id).skip(1);
        Self { text, spans: ids.zip(values.map(span)).collect() }
    }

    /// For another format, whose reader has kept the places.
    pub fn known(text: &'a str, spans: BTreeMap<Id, Range<usize>>) -> Self {
        Self { text, spans }
    }

    pub fn of_problem(&self, problem: &Problem) -> Option<Range<usize>> {
        problem.span.clone().or_else(|| self.of(*problem.subjects.first()?, problem.excerpt.as_deref()))
    }

    /// The element's text, narrowed to `excerpt` where that is found in it.
    pub fn of(&self, id: Id, excerpt: Option<&str>) -> Option<Range<usize>> {
        let span = self.spans.get(&id)?.clone();
        let element = &self.text[span.clone()];
        let narrowed = excerpt.filter(|_| element.len() <= LONGEST_SEARCH).and_then(|excerpt| {
            let candidates = [format!("\"{excerpt}\""), excerpt.to_owned()];
            let (start, found) = candidates.iter().find_map(|text| Some((element.rfind(text)?, text)))?;
            Some(span.start + start..span.start + start + found.len())
        });
        Some(narrowed.unwrap_or(span))
    }
}

/// Whether the text has comments, which a model does not hold and so cannot save.
pub fn has_comments(text: &str) -> bool {
    let mut letters = text.chars();
    let mut quoted = false;
    while let Some(letter) = letters.next() {
        match letter {
            '\\' if quoted => drop(letters.next()),
            '"' => quoted = !quoted,
            '/' if !quoted => return true,
            _ => {}
        }
    }
    false
}
