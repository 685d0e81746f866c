//! Parameters whose values are only stand-ins, because an imported file did not give them.

use super::{Element, Id, Model, NodeKind};
use crate::quantity::{Distribution, Expect, Quantity};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

/// A field that a parameter stands in.
#[derive(Clone, Debug, PartialEq)]
pub struct Use {
    pub element: Id,
    /// `Time of Web for “show cart”`.
    pub place: String,
    pub expect: Expect,
}

impl Element {
    /// Whether any of its values mentions a parameter for which `is_one` holds.
    pub fn uses_any(&self, is_one: impl Fn(&str) -> bool) -> bool {
        let mut found = false;
        self.clone().visit_quantities(&mut |_, _, quantity| found |= quantity.names().into_iter().any(&is_one));
        found
    }

    fn place_of(&self, label: &str, parameter: &str) -> String {
        let mentions = |time: &Distribution| time.any(|quantity| quantity.names().contains(&parameter));
        let class = match self {
            Self::Node(node) if !matches!(node.kind, NodeKind::Users(_)) => {
                node.times().and_then(|times| times.classes.iter().find(|entry| entry.time.iter().any(mentions)))
            }
            _ => None,
        };
        let class = class.map(|entry| format!(" for “{}”", entry.class)).unwrap_or_default();
        format!("{}{} of {}{class}", label[..1].to_uppercase(), &label[1..], self.label())
    }
}

impl Model {
    /// The parameters that the design uses although their values are only stand-ins. Such a value ends in `?`.
    /// [`set_parameter`](Self::set_parameter) fills one in.
    pub fn placeholders(&self) -> Vec<&str> {
        let marked = self.marked_parameters();
        let used = if marked.is_empty() { IndexMap::new() } else { self.uses() };
        marked.into_iter().filter(|name| used.contains_key(*name)).collect()
    }

    /// The first field that each parameter stands in.
    pub(crate) fn uses(&self) -> IndexMap<String, Use> {
        let mut uses = IndexMap::new();
        let drawn = self.elements().filter(|(_, element)| element.is_drawn());
        for (id, element) in drawn.chain(self.elements().filter(|(id, _)| self.parameter(*id).is_some())) {
            element.clone().visit_quantities(&mut |label, expect, quantity: &mut Quantity| {
                let expect = if quantity.names() == [quantity.text().trim()] { expect } else { Expect::Anything };
                for name in quantity.names() {
                    let new = || Use { element: id, place: element.place_of(label, name), expect };
                    let known = uses.entry(name.to_owned()).or_insert_with(new);
                    if known.expect == Expect::Anything && expect != Expect::Anything {
                        *known = new();
                    }
                }
            });
        }
        uses
    }

    /// The placeholders, and the parameters that are worked out from them.
    pub(crate) fn unsure_parameters(&self) -> FxHashSet<&str> {
        let mut users = FxHashMap::<&str, Vec<&str>>::default();
        for (_, own) in self.parameters() {
            own.value.names().into_iter().for_each(|used| users.entry(used).or_default().push(&own.name));
        }
        let (mut unsure, mut pending) = (FxHashSet::default(), self.marked_parameters());
        while let Some(name) = pending.pop() {
            if unsure.insert(name) {
                pending.extend(users.get(name).into_iter().flatten());
            }
        }
        unsure
    }

    fn marked_parameters(&self) -> Vec<&str> {
        self.parameters().filter(|(_, own)| own.value.is_placeholder()).map(|(_, own)| own.name.as_str()).collect()
    }
}
