//! Edits that touch several elements and keep their references whole.

use super::{Attachment, Edit, Element, Id, Model, Node, NodeKind, Requirement, Sweep};
use crate::quantity::parameter_name_fault;
use std::collections::BTreeSet;

impl Model {
    /// The edit that alters one element.
    pub(crate) fn altering(&self, id: Id, alter: impl FnOnce(&mut Element)) -> Edit {
        let mut edit = Edit::default();
        edit.alter(self, id, alter);
        edit
    }

    /// Why the element cannot be called `name`, if it cannot.
    pub(crate) fn name_fault(&self, id: Id, name: &str) -> Option<String> {
        let taken = match self.get(id)? {
            Element::Title(_) => return None,
            _ if name.is_empty() => return Some("it needs a name".into()),
            Element::Parameter(_) => match parameter_name_fault(name) {
                Some(fault) => return Some(fault.into()),
                None => self.parameter_bearers(name).iter().any(|other| *other != id),
            },
            Element::Alternative(_) => self.designs().any(|other| other != Some(id) && self.design_name(other) == name),
            Element::Scenario(_) => self.scenarios().any(|(other, scenario)| other != id && scenario.name == name),
            _ => self.bearers(name).iter().any(|other| *other != id),
        };
        taken.then(|| format!("“{name}” is already taken"))
    }

    /// Renames an element and everything that refers to it.
    pub(crate) fn renaming(&self, id: Id, new: &str) -> Edit {
        let old = self.name_of(id);
        let mut edit = self.altering(id, |element| element.set_name(new));
        if self.parameter_named(old).is_some_and(|(first, _)| first == id) {
            self.elements()
                .for_each(|(other, _)| edit.alter(self, other, |element| element.rename_parameter(old, new)));
        } else if self.find(old) == Some(id) {
            self.referrers(old)
                .into_iter()
                .for_each(|other| edit.alter(self, other, |element| element.redirect(old, new)));
        } else if self.get(id).is_some_and(Element::is_of_the_project) && id != Id::TITLE {
            self.rename_choice(&mut edit, self.scenario(id).is_some(), old, new);
        }
        edit
    }

    /// Renames the base design among its alternatives.
    pub(crate) fn renaming_base(&self, new: &str) -> Edit {
        let mut edit = self.altering(Id::TITLE, |element| {
            if let Element::Title(title) = element {
                new.clone_into(&mut title.base);
            }
        });
        self.rename_choice(&mut edit, false, self.design_name(None), new);
        edit
    }

    fn rename_choice(&self, edit: &mut Edit, is_scenario: bool, old: &str, new: &str) {
        for id in self.requirements().map(|(id, _)| id).chain(self.saved_sweeps().map(|(id, _)| id)) {
            edit.alter(self, id, |element| {
                let name = match element {
                    Element::Requirement(Requirement { scenario, .. }) | Element::Sweep(Sweep { scenario, .. })
                        if is_scenario =>
                    {
                        scenario
                    }
                    Element::Sweep(sweep) => &mut sweep.alternative,
                    _ => return,
                };
                name.iter_mut().filter(|name| *name == old).for_each(|name| new.clone_into(name));
            });
        }
    }

    /// Multiplies every Source's rate and every number of users, the latter rounded down.
    pub(crate) fn scaling_load(&self, factor: f64) -> Edit {
        let (mut edit, parameters) = (Edit::default(), self.parameter_values());
        for (id, node) in self.nodes() {
            let mut node = match node.kind {
                NodeKind::Source(_) | NodeKind::Users(_) => node.clone(),
                _ => continue,
            };
            if let NodeKind::Source(source) = &mut node.kind {
                source.rate = source.rate.as_ref().map(|rate| rate.times(factor));
                source.every.iter_mut().for_each(|gap| gap.scale(1.0 / factor));
            } else if let NodeKind::Users(users) = &mut node.kind
                && let Ok(count) = parameters.value(&users.count)
            {
                users.count = (count.number * factor + 1e-9).floor().into();
            }
            edit.put(id, node);
        }
        edit
    }

    /// Removes elements, with their attachments and their places in hosts and pools.
    pub(crate) fn removing(&self, ids: &BTreeSet<Id>) -> Edit {
        let mut edit = Edit::default();
        let mut doomed = ids.clone();
        doomed.remove(&Id::TITLE);
        for name in ids.iter().filter_map(|id| self.get(*id)?.shared_name()) {
            if self.bearers(name).iter().all(|bearer| ids.contains(bearer)) {
                doomed.extend(self.outgoing(name).iter().chain(self.incoming(name)));
                for other in self.mentioning(name) {
                    edit.alter(self, *other, |element| element.forget(name));
                }
            }
        }
        doomed.into_iter().for_each(|id| edit.remove(id));
        edit
    }
}

impl Edit {
    /// Reroutes an attachment through `node`. Its options stay on the first leg, the sender's.
    pub fn insert_node(&mut self, model: &Model, attachment: Id, node: &str) {
        let Some(whole) = model.attachment(attachment) else { return };
        self.put(attachment, Attachment { to: node.to_owned(), via: None, ..whole.clone() });
        self.add(model, Attachment::new(node, &whole.to));
    }

    /// Puts the node `member` into a host or a pool, or takes it out. Only a component runs on a host.
    pub fn set_membership(&mut self, model: &Model, container: Id, member: Id, name: &str, inside: bool) {
        match model.get(container) {
            Some(Element::Host(host)) => self.alter(model, member, |element| match element {
                Element::Node(Node { kind: NodeKind::Component(component), .. }) if inside => {
                    component.host = Some(host.name.clone());
                }
                _ => element.forget(&host.name),
            }),
            _ => self.alter(model, container, |element| match element {
                Element::Pool(pool) if inside => {
                    if !pool.members.iter().any(|other| other == name) {
                        pool.members.push(name.to_owned());
                    }
                }
                _ => element.forget(name),
            }),
        }
    }
}

impl Model {
    /// One alternative in one scenario, as a project that has no others.
    pub(crate) fn alone(&self, choice: super::Choice) -> Self {
        let (design, mut alone) = (self.derive(choice), Self::new(""));
        let scenario = choice.scenario.map(|id| self.name_of(id));
        for (id, element) in design.elements() {
            match element {
                Element::Title(_) => _ = alone.apply(alone.altering(id, |title| title.clone_from(element))),
                Element::Alternative(_) | Element::Scenario(_) | Element::Sweep(_) => {}
                Element::Requirement(own) if own.scenario.is_some() && own.scenario.as_deref() != scenario => {}
                Element::Requirement(own) => _ = alone.push(Requirement { scenario: None, ..own.clone() }),
                _ => _ = alone.push(element.clone()),
            }
        }
        alone
    }
}
