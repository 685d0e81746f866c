//! Takes a part out of a design, and puts it into another or the same one.

use super::{Edit, Element, Host, Id, Model, first_free};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// What putting a fragment into a design comes to.
#[derive(Default)]
pub struct Insertion {
    pub edit: Edit,
    /// The parameters that the design has already, with another value. The design's value holds.
    pub overruled: Vec<String>,
}

/// `Cache 2` gives `Cache`, so that its copy is `Cache 3`.
fn stem(name: &str) -> &str {
    name.rsplit_once(' ')
        .filter(|(_, number)| number.parse::<u16>().is_ok_and(|own| own < 100))
        .map_or(name, |(stem, _)| stem)
}

impl Model {
    /// The elements, the nodes inside those that are boxes, and the attachments among all these.
    pub(crate) fn with_contents(&self, ids: &BTreeSet<Id>) -> BTreeSet<Id> {
        let mut all: BTreeSet<Id> = ids.iter().flat_map(|id| self.members(*id).into_iter().chain([*id])).collect();
        all.retain(|id| self.get(*id).is_some_and(Element::is_drawn) && self.attachment(*id).is_none());
        let is_inside = |name: &str| self.find(name).is_some_and(|id| all.contains(&id));
        let leaving = all.iter().flat_map(|id| self.outgoing(self.name_of(*id))).copied();
        let inner: Vec<Id> =
            leaving.filter(|way| self.attachment(*way).is_some_and(|own| is_inside(&own.to))).collect();
        all.extend(inner);
        all
    }

    /// The elements as a design of their own. A host that is only referred to comes along without a box.
    pub(crate) fn fragment(&self, ids: &BTreeSet<Id>) -> Self {
        let ids = self.with_contents(ids);
        let mut elements: Vec<Element> = ids.iter().filter_map(|id| self.get(*id).cloned()).collect();
        let hosts: BTreeSet<Id> = ids.iter().filter_map(|id| self.find(self.node(*id)?.host()?)).collect();
        let referred = hosts.difference(&ids).filter_map(|id| self.host(*id));
        elements.extend(referred.map(|host| Host { frame: None, ..host.clone() }.into()));

        let (mut fragment, mut used, mut next) = (Self::new(self.name()), FxHashSet::default(), 0);
        while next < elements.len() {
            let mut names = Vec::new();
            elements[next]
                .visit_quantities(&mut |_, _, quantity| names.extend(quantity.names().into_iter().map(str::to_owned)));
            let parameters = names.iter().filter_map(|name| self.parameter_named(name));
            elements.extend(parameters.filter(|(id, _)| used.insert(*id)).map(|(_, own)| own.clone().into()));
            next += 1;
        }
        elements.into_iter().for_each(|element| _ = fragment.push(element));
        fragment
    }

    /// Adds a fragment under free names.
    pub(crate) fn inserting(&self, fragment: &Self) -> Insertion {
        let is_present = |element: &Element| match element {
            Element::Host(Host { name, frame: None, .. }) => self.find(name).is_some_and(|id| self.host(id).is_some()),
            Element::Parameter(own) => self.parameter_named(&own.name).is_some(),
            other => !other.is_drawn(),
        };
        let new = || fragment.elements().map(|(_, element)| element).filter(|element| !is_present(element));
        let is_known = |name: &str| self.is_mentioned(name);
        let names = renames(new().filter_map(Element::shared_name).collect(), is_known);
        let own_groups = self.groups();
        let groups = renames(fragment.groups().into_keys().collect(), |name| own_groups.contains_key(name));

        let mut insertion = Insertion::default();
        for mut element in new().cloned() {
            if let Some(name) = element.shared_name().and_then(|name| names.get(name)) {
                element.set_name(name);
            }
            for reference in element.references_mut() {
                names.get(reference.as_str()).into_iter().for_each(|name| reference.clone_from(name));
            }
            if let Element::Node(node) = &mut element {
                node.group = node.group.take().map(|group| groups.get(group.as_str()).cloned().unwrap_or(group));
            }
            insertion.edit.add(self, element);
        }
        let differs = |(_, given): &(Id, &super::Parameter)| {
            self.parameter_named(&given.name).is_some_and(|(_, own)| own != *given)
        };
        insertion.overruled = fragment.parameters().filter(differs).map(|(_, own)| own.name.clone()).collect();
        insertion
    }
}

/// A free name for each of `names` that is taken.
fn renames(names: Vec<&str>, is_taken: impl Fn(&str) -> bool) -> FxHashMap<&str, String> {
    let mut given: FxHashSet<String> = names.iter().map(|name| (*name).to_owned()).collect();
    let rename = |name| {
        let stem = stem(name);
        let free = first_free(stem, |other| other == stem || is_taken(other) || given.contains(other));
        given.insert(free.clone());
        (name, free)
    };
    names.into_iter().filter(|name| is_taken(name)).map(rename).collect()
}
