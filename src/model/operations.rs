//! Edits that touch several elements and keep their references whole.

use super::{Attachment, Edit, Element, Id, Model, Node, NodeKind};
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
                None => self.parameters().any(|(other, parameter)| other != id && parameter.name == name),
            },
            _ => self.bearers(name).iter().any(|other| *other != id),
        };
        taken.then(|| format!("“{name}” is already taken"))
    }

    /// Renames an element and everything that refers to it.
    pub(crate) fn renaming(&self, id: Id, new: &str) -> Edit {
        let old = self.name_of(id);
        let mut edit = self.altering(id, |element| element.set_name(new));
        let first_parameter = self.parameters().find(|(_, parameter)| parameter.name == old);
        if first_parameter.is_some_and(|(first, _)| first == id) {
            for (other, _) in self.elements() {
                edit.alter(self, other, |element| {
                    element.visit_quantities(&mut |_, _, quantity| quantity.rename_parameter(old, new));
                });
            }
        } else if self.find(old) == Some(id) {
            for other in [self.outgoing(old), self.incoming(old), self.mentioning(old)].concat() {
                edit.alter(self, other, |element| element.redirect(old, new));
            }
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
        self.put(attachment, Attachment { to: node.to_owned(), ..whole.clone() });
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
