//! The one way in which a model changes.

use super::{Element, Id, Mentions, Model};
use smallvec::SmallVec;
use std::sync::Arc;

/// Puts an element under an id, or removes what is there.
#[derive(Clone, Debug, PartialEq)]
pub struct Change {
    pub id: Id,
    pub element: Option<Arc<Element>>,
}

/// Changes that are made in order and undone together.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Edit {
    pub changes: Vec<Change>,
    added: u32,
}

impl Edit {
    pub fn put(&mut self, id: Id, element: impl Into<Element>) {
        self.changes.push(Change { id, element: Some(Arc::new(element.into())) });
    }

    pub fn remove(&mut self, id: Id) {
        self.changes.push(Change { id, element: None });
    }

    /// Adds an element after all others, under an id that `model` has never used.
    pub fn add(&mut self, model: &Model, element: impl Into<Element>) -> Id {
        let id = Id(model.next_id + self.added);
        self.added += 1;
        self.put(id, element);
        id
    }

    /// Alters the element as this edit has left it so far.
    pub fn alter(&mut self, model: &Model, id: Id, alter: impl FnOnce(&mut Element)) {
        let pending = self.changes.iter().rfind(|change| change.id == id);
        let Some(before) = pending.map_or_else(|| model.get(id), |change| change.element.as_deref()) else {
            return;
        };
        let mut after = before.clone();
        alter(&mut after);
        if after != *before {
            self.put(id, after);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.changes.is_empty()
    }
}

type MentionList = fn(&mut Mentions) -> &mut SmallVec<[Id; 4]>;

/// Each name that the element bears or refers to, with the list that records it.
fn mentions(element: &Element) -> Vec<(&str, MentionList)> {
    let mut names: Vec<(&str, MentionList)> = Vec::new();
    if let Some(name) = element.shared_name() {
        names.push((name, |mentions| &mut mentions.bearers));
    }
    if let Element::Parameter(parameter) = element {
        names.push((&parameter.name, |mentions| &mut mentions.parameters));
    } else if let Element::Attachment(attachment) = element {
        names.push((&attachment.from, |mentions| &mut mentions.outgoing));
        names.push((&attachment.to, |mentions| &mut mentions.incoming));
    } else {
        for name in element.references() {
            names.push((name, |mentions| &mut mentions.others));
        }
    }
    names
}

impl Model {
    /// Makes the edit and returns the one that undoes it. Changes that change nothing are left out.
    pub(crate) fn apply(&mut self, edit: Edit) -> Edit {
        let mut changes: Vec<Change> = edit.changes.into_iter().filter_map(|change| self.replace(change)).collect();
        changes.reverse();
        Edit { changes, added: 0 }
    }

    pub(crate) fn push(&mut self, element: impl Into<Element>) -> Id {
        let id = Id(self.next_id);
        self.replace(Change { id, element: Some(Arc::new(element.into())) });
        id
    }

    /// Gives a parameter another value, if there is one of that name.
    pub(crate) fn put_parameter(&mut self, parameter: super::Parameter) {
        if let Some((id, _)) = self.parameter_named(&parameter.name) {
            self.replace(Change { id, element: Some(Arc::new(parameter.into())) });
        }
    }

    /// The edit that makes this model equal to `other`.
    pub(crate) fn edit_into(&self, other: &Self) -> Edit {
        let (mut own, mut changes) = (self.elements.iter().peekable(), Vec::new());
        let mut gone = Vec::new();
        for (id, element) in &other.elements {
            gone.extend(std::iter::from_fn(|| own.next_if(|(earlier, _)| *earlier < id)));
            let before = own.next_if(|(same, _)| *same == id);
            if before.is_none_or(|(_, before)| !Arc::ptr_eq(before, element) && before != element) {
                changes.push(Change { id: *id, element: Some(element.clone()) });
            }
        }
        let gone = gone.into_iter().chain(own).map(|(id, _)| Change { id: *id, element: None });
        Edit { changes: gone.chain(changes).collect(), added: 0 }
    }

    fn replace(&mut self, Change { id, element }: Change) -> Option<Change> {
        let before = match &element {
            Some(element) => self.elements.insert(id, element.clone()),
            None => self.elements.remove(&id),
        };
        self.next_id = self.next_id.max(id.0 + 1);
        if before == element {
            return None;
        }
        let same_names =
            before.as_ref().zip(element.as_ref()).is_some_and(|(before, after)| before.has_names_of(after));
        if !same_names {
            self.reindex(id, before.as_deref(), element.as_deref());
        }
        Some(Change { id, element: before })
    }

    fn reindex(&mut self, id: Id, before: Option<&Element>, after: Option<&Element>) {
        let index = Arc::make_mut(&mut self.mentions);
        for (name, list) in before.map(mentions).unwrap_or_default() {
            let Some(entry) = index.get_mut(name) else { continue };
            list(entry).retain(|other| *other != id);
            if !entry.is_of_the_drawing() && entry.parameters.is_empty() {
                index.remove(name);
            }
        }
        for (name, list) in after.map(mentions).unwrap_or_default() {
            let ids = list(index.entry(name.to_owned()).or_default());
            if let Err(place) = ids.binary_search(&id) {
                ids.insert(place, id);
            }
        }
    }
}
