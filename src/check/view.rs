//! What a rule sees of the model. Every look is noted, so the driver knows what to run again.

use super::flow::{Outline, Trace};
use super::spelling::Speller;
use crate::model::{Attachment, Element, Id, Kind, Model, Node};
use crate::quantity::{Expect, Parameters, Quantity, Value, ValueError};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::hash::BuildHasher;

/// Something that a task can depend on. Names are hashed: a collision only costs a needless run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Key {
    /// An element apart from its numbers.
    Structure(Id),
    Numbers(Id),
    /// Which elements bear a name.
    Bearers(u64),
    /// Which elements refer to a name.
    References(u64),
    Parameter(u64),
    /// Which names exist at all.
    Names,
    Outline(Id),
    Trace(Id),
    AnyTrace,
    /// Which classes come to a node.
    Arrivals(Id),
}

pub fn digest(name: &str) -> u64 {
    FxBuildHasher.hash_one(name)
}

/// What earlier stages of the check have worked out.
#[derive(Default)]
pub struct Facts {
    pub parameters: Parameters,
    pub outlines: FxHashMap<Id, Outline>,
    pub traces: BTreeMap<Id, Trace>,
    /// For each node, the classes that come to it and from how many workloads.
    pub arrivals: FxHashMap<Id, BTreeMap<String, usize>>,
}

pub struct View<'a> {
    model: &'a Model,
    facts: &'a Facts,
    pub speller: &'a Speller,
    reads: RefCell<Vec<Key>>,
}

impl<'a> View<'a> {
    pub fn new(model: &'a Model, facts: &'a Facts, speller: &'a Speller) -> Self {
        Self { model, facts, speller, reads: RefCell::default() }
    }

    pub fn into_reads(self) -> Vec<Key> {
        self.reads.into_inner()
    }

    fn note(&self, key: Key) {
        self.reads.borrow_mut().push(key);
    }

    /// Whoever goes on to read the element's numbers must do so through `number` or `numbers`.
    pub fn element(&self, id: Id) -> Option<&'a Element> {
        self.note(Key::Structure(id));
        self.model.get(id)
    }

    /// A copy of the element, for visiting all its numbers.
    pub fn numbers(&self, id: Id) -> Option<Element> {
        self.note(Key::Numbers(id));
        self.element(id).cloned()
    }

    pub fn label(&self, id: Id) -> String {
        self.element(id).map(Element::label).unwrap_or_default()
    }

    pub fn node(&self, id: Id) -> Option<&'a Node> {
        self.element(id).and(self.model.node(id))
    }

    pub fn attachment(&self, id: Id) -> Option<&'a Attachment> {
        self.element(id).and(self.model.attachment(id))
    }

    pub fn bearers(&self, name: &str) -> &'a [Id] {
        self.note(Key::Bearers(digest(name)));
        self.model.bearers(name)
    }

    pub fn find(&self, name: &str) -> Option<Id> {
        self.bearers(name).first().copied()
    }

    pub fn find_parameter(&self, name: &str) -> Option<Id> {
        self.note(Key::Bearers(digest(name)));
        self.model.parameter_bearers(name).first().copied()
    }

    pub fn node_named(&self, name: &str) -> Option<&'a Node> {
        self.node(self.find(name)?)
    }

    pub fn kind_named(&self, name: &str) -> Option<Kind> {
        self.node_named(name).map(Node::tag)
    }

    /// The element's name, unless an earlier element has it too and so takes every reference to it.
    fn own_name(&self, id: Id) -> Option<&'a str> {
        let name = self.element(id)?.shared_name().filter(|name| self.find(name) == Some(id))?;
        self.note(Key::References(digest(name)));
        Some(name)
    }

    pub fn is_duplicate(&self, id: Id) -> bool {
        self.own_name(id).is_none()
    }

    fn attachments(&self, ids: &[Id]) -> Vec<(Id, &'a Attachment)> {
        ids.iter().filter_map(|id| Some((*id, self.attachment(*id)?))).collect()
    }

    pub fn outgoing(&self, node: Id) -> Vec<(Id, &'a Attachment)> {
        self.attachments(self.own_name(node).map_or(&[], |name| self.model.outgoing(name)))
    }

    pub fn incoming(&self, node: Id) -> Vec<(Id, &'a Attachment)> {
        self.attachments(self.own_name(node).map_or(&[], |name| self.model.incoming(name)))
    }

    /// The components on a host, or the pools that list a node.
    pub fn mentioning(&self, id: Id) -> &'a [Id] {
        self.own_name(id).map_or(&[], |name| self.model.mentioning(name))
    }

    /// Every element, for rules that need their names and kinds and nothing else.
    pub fn roster(&self) -> impl Iterator<Item = (Id, &'a Element)> + use<'a> {
        self.note(Key::Names);
        self.model.elements()
    }

    pub fn parameter(&self, name: &str) -> Option<&'a Result<Value, ValueError>> {
        self.note(Key::Parameter(digest(name)));
        self.facts.parameters.definition(name)
    }

    /// Evaluates a quantity of the element `owner`.
    pub fn number(&self, owner: Id, quantity: &Quantity, expect: Expect) -> Result<f64, ValueError> {
        self.note(Key::Numbers(owner));
        let lookup = |name: &str| {
            self.note(Key::Parameter(digest(name)));
            self.facts.parameters.lookup(name)
        };
        quantity.evaluate(&lookup)?.accept(expect)
    }

    /// A quantity that may be left out. One that is wrong reads as left out: `values` reports it.
    pub fn optional(&self, owner: Id, quantity: &Option<Quantity>, expect: Expect) -> Option<f64> {
        self.number(owner, quantity.as_ref()?, expect).ok()
    }

    pub fn outline(&self, node: Id) -> Option<&'a Outline> {
        self.note(Key::Outline(node));
        self.facts.outlines.get(&node)
    }

    pub fn trace(&self, workload: Id) -> Option<&'a Trace> {
        self.note(Key::Trace(workload));
        self.facts.traces.get(&workload)
    }

    pub fn traces(&self) -> impl Iterator<Item = &'a Trace> + use<'a> {
        self.note(Key::AnyTrace);
        self.facts.traces.values()
    }

    /// The classes in which jobs come to the node, sorted. Empty if none does.
    pub fn arrivals(&self, node: Id) -> Vec<&'a str> {
        self.note(Key::Arrivals(node));
        self.facts.arrivals.get(&node).into_iter().flat_map(BTreeMap::keys).map(String::as_str).collect()
    }
}
