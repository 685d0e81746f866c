//! The elements of an XMI file, their references to each other, and the stereotypes on them.

use crate::formats::xml;
use roxmltree::Document;
use rustc_hash::FxHashMap;

pub use xml::Part;

pub struct Xmi<'a> {
    /// In the order of the file.
    pub parts: Vec<Part<'a>>,
    ids: FxHashMap<&'a str, Part<'a>>,
    kinds: FxHashMap<&'a str, Vec<Part<'a>>>,
    stereotypes: FxHashMap<Part<'a>, Vec<Part<'a>>>,
    line_ends: Vec<usize>,
}

fn prefixed<'a>(part: Part<'a>, name: &str) -> Option<&'a str> {
    part.attributes().find(|own| own.namespace().is_some() && own.name() == name).map(|own| own.value())
}

pub fn id<'a>(part: Part<'a>) -> &'a str {
    prefixed(part, "id").unwrap_or_default()
}

/// Its metaclass, such as `Activity`. Where XMI leaves that out, its role, such as `lifeline`.
pub fn kind<'a>(part: Part<'a>) -> &'a str {
    prefixed(part, "type").and_then(|own| own.rsplit(':').next()).unwrap_or(part.tag_name().name())
}

pub fn name(part: Part) -> String {
    part.attribute("name").unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ")
}

pub fn name_or(part: Part, otherwise: &str) -> String {
    Some(name(part)).filter(|name| !name.is_empty()).unwrap_or_else(|| otherwise.to_owned())
}

/// The values of a tag on a stereotype. XMI has them as an attribute or as elements.
pub fn values<'a>(stereotype: Part<'a>, tag: &str) -> Vec<&'a str> {
    let all = xml::attribute(stereotype, tag)
        .into_iter()
        .chain(xml::children(stereotype, tag).filter_map(|child| child.text()));
    all.map(str::trim).filter(|value| !["", "null", "()"].contains(value)).collect()
}

impl<'a> Xmi<'a> {
    pub fn new(document: &'a Document<'a>) -> Self {
        let parts: Vec<Part> = document.descendants().filter(Part::is_element).collect();
        let ids = parts.iter().filter_map(|part| Some((prefixed(*part, "id")?, *part))).collect();
        let mut kinds = FxHashMap::<_, Vec<Part>>::default();
        for part in parts.iter().filter(|part| part.attribute("href").is_none()) {
            kinds.entry(kind(*part)).or_default().push(*part);
        }
        let line_ends = document.input_text().match_indices('\n').map(|(offset, _)| offset).collect();
        let mut xmi = Self { parts, ids, kinds, stereotypes: FxHashMap::default(), line_ends };
        for stereotype in document.root_element().children().filter(Part::is_element) {
            let roles = stereotype
                .attributes()
                .map(|own| own.name())
                .chain(stereotype.children().map(|child| child.tag_name().name()));
            if let Some(base) =
                roles.filter(|role| role.starts_with("base_")).find_map(|role| xmi.one(stereotype, role))
            {
                xmi.stereotypes.entry(base).or_default().push(stereotype);
            }
        }
        xmi
    }

    /// The parts in this file that `part` refers to in a role.
    pub fn all(&self, part: Part<'a>, role: &str) -> Vec<Part<'a>> {
        let listed = xml::attribute(part, role).into_iter().flat_map(str::split_whitespace);
        let nested = xml::children(part, role).filter_map(|child| prefixed(child, "idref").or(child.attribute("href")));
        listed.chain(nested).filter_map(|id| self.ids.get(id.rsplit('#').next()?).copied()).collect()
    }

    pub fn one(&self, part: Part<'a>, role: &str) -> Option<Part<'a>> {
        self.all(part, role).first().copied()
    }

    /// In the order of the file.
    pub fn of_kind(&self, kinds: &[&str]) -> impl Iterator<Item = Part<'a>> + use<'a> {
        let mut found: Vec<Part> = kinds.iter().filter_map(|kind| self.kinds.get(*kind)).flatten().copied().collect();
        found.sort();
        found.into_iter()
    }

    /// How a message calls a part.
    pub fn label(&self, part: Part) -> String {
        match name(part) {
            name if name.is_empty() => {
                let line = 1 + self.line_ends.partition_point(|end| *end < part.range().start);
                format!("the {} in line {line}", kind(part))
            }
            name => format!("“{name}”"),
        }
    }

    pub fn stereotypes(&self, part: Part<'a>) -> &[Part<'a>] {
        self.stereotypes.get(&part).map_or(&[], Vec::as_slice)
    }

    /// The first stereotype on `part` that has one of the names, in either case.
    pub fn stereotype(&self, part: Part<'a>, names: &[&str]) -> Option<Part<'a>> {
        self.stereotypes(part)
            .iter()
            .copied()
            .find(|own| names.iter().any(|name| own.tag_name().name().eq_ignore_ascii_case(name)))
    }

    /// The values of the tags, in their order, on whatever stereotype has them. Profiles that extend MARTE keep its tags.
    pub fn tagged(&self, part: Part<'a>, tags: &[&str]) -> Vec<&'a str> {
        tags.iter().flat_map(|tag| self.stereotypes(part).iter().flat_map(|own| values(*own, tag))).collect()
    }
}
