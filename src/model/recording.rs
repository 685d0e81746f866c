//! Turns edits of what an alternative shows into its deltas, and keeps deltas in step with the base.

use super::{Alternative, Choice, Delta, Edit, Element, Id, Model, Setting, Target};
use std::collections::BTreeMap;
use std::sync::Arc;

impl Model {
    /// The edit of the project that has the effect of `edit` on `self.derive(choice)`.
    pub(crate) fn recording(&self, choice: Choice, edit: Edit) -> Edit {
        if choice == Choice::default() {
            return self.with_deltas_following(edit);
        }
        let wanted: BTreeMap<Id, Option<Arc<Element>>> =
            edit.changes.into_iter().map(|change| (change.id, change.element)).collect();
        let mut project = self.clone();
        // Renames and removals come first. What merely follows from them then needs no delta of its own.
        for causes_only in [true, false].into_iter().skip(usize::from(choice.alternative.is_none())) {
            let shown = project.derive(choice);
            let own = choice.alternative.and_then(|id| project.alternative(id));
            let mut recorder = Recorder { project: &project, choice, alternative: own.cloned(), edit: Edit::default() };
            for (id, after) in &wanted {
                let (before, after) = (shown.get(*id), after.as_deref());
                let is_cause = !id.is_added()
                    && before.is_some_and(|before| {
                        !before.is_of_the_project()
                            && before.name().is_some()
                            && before.name() != after.and_then(Element::name)
                    });
                if before != after && (is_cause || !causes_only) {
                    recorder.record(*id, before, after);
                }
            }
            let Recorder { alternative, mut edit, .. } = recorder;
            if let Some((id, alternative)) = choice.alternative.zip(alternative).filter(|(_, new)| Some(new) != own) {
                edit.put(id, alternative);
            }
            project.apply(project.with_deltas_following(edit));
        }
        self.edit_into(&project)
    }

    /// Adds what the alternatives need in order to go on meaning the same elements after `edit`.
    fn with_deltas_following(&self, mut edit: Edit) -> Edit {
        if self.alternatives().next().is_none() {
            return edit;
        }
        let mut after = self.clone();
        let changed: Vec<Id> = after.apply(edit.clone()).changes.iter().map(|change| change.id).collect();
        if changed.iter().all(|id| self.target(*id) == after.target(*id)) {
            return edit;
        }
        for (id, old) in after.alternatives() {
            let mut alternative = old.clone();
            changed.iter().for_each(|id| alternative.follow_name(self, &after, *id));
            for delta in &mut alternative.deltas {
                if let Delta::Remove(target) | Delta::Set(target, _) = delta {
                    follow_target(target, self, &after, &changed);
                }
            }
            if alternative != *old {
                edit.put(id, alternative);
            }
        }
        edit
    }
}

fn follow_target(target: &mut Target, before: &Model, after: &Model, changed: &[Id]) {
    let Some(id) = before.locate(target) else { return };
    // Two calls change places by changing contents.
    let has_swapped =
        after.locate(target).is_some_and(|other| changed.contains(&other) && after.attachment(other).is_some());
    match after.target(id) {
        Some(new) if !has_swapped => *target = new,
        // It must not slide on to a twin that is left.
        None if after.locate(target).is_some() => {
            if let Target::Attachment { after: place, from, .. } = target {
                *place = after.outgoing(from).len();
            }
        }
        _ => {}
    }
}

struct Recorder<'a> {
    project: &'a Model,
    choice: Choice,
    alternative: Option<Alternative>,
    edit: Edit,
}

impl Recorder<'_> {
    fn record(&mut self, id: Id, before: Option<&Element>, after: Option<&Element>) {
        let project = self.project;
        if let (Some(Element::Parameter(old)), Some(Element::Parameter(new))) = (before, after) {
            let scenario = self
                .choice
                .scenario
                .filter(|id| project.scenario(*id).is_some_and(|own| own.value_of(&old.name).is_some()));
            if old.name != new.name && !id.is_added() {
                // Scenarios and sweeps know a parameter by one name in all alternatives.
                return self.edit.changes.extend(project.renaming(id, &new.name).changes);
            }
            if let Some(scenario) = scenario.filter(|_| old.name == new.name) {
                return self.edit.alter(project, scenario, |element| {
                    if let Element::Scenario(scenario) = element {
                        scenario
                            .values
                            .iter_mut()
                            .filter(|value| value.name == new.name)
                            .for_each(|value| value.clone_from(new));
                    }
                });
            }
        }
        let is_shared = before.or(after).is_some_and(Element::is_of_the_project);
        match (&mut self.alternative, after) {
            (Some(alternative), _) if !is_shared => alternative.record(project, id, before, after),
            (_, None) => self.edit.remove(id),
            (alternative, Some(after)) => {
                let mut element = after.clone();
                alternative.iter().flat_map(Alternative::renames).for_each(|(old, new)| element.redirect(new, old));
                if id.is_added() { _ = self.edit.add(project, element) } else { self.edit.put(id, element) }
            }
        }
    }
}

impl Alternative {
    fn record(&mut self, base: &Model, id: Id, before: Option<&Element>, after: Option<&Element>) {
        if id.is_added() {
            let place = self.deltas.iter().position(|delta| matches!(delta, Delta::Add(other, _) if *other == id));
            let place = place.map_or(self.deltas.len()..self.deltas.len(), |place| place..place + 1);
            self.deltas.splice(place, after.map(|element| Delta::Add(id, Arc::new(element.clone()))));
            return;
        }
        let (Some(target), Some(before), Some(inherited)) = (base.target(id), before, base.get(id)) else { return };
        let Some(after) = after else {
            self.deltas.retain(|delta| delta.target() != Some(&target));
            return self.deltas.push(Delta::Remove(target));
        };
        let mut inherited = inherited.clone();
        self.renames().for_each(|(old, new)| inherited.redirect(old, new));
        let (old, inherited) = (Setting::all_of(before), Setting::all_of(&inherited));
        for setting in Setting::all_of(after).into_iter().filter(|setting| !old.contains(setting)) {
            let is_it = |delta: &Delta| matches!(delta, Delta::Set(own, other) if *own == target && other.is_same_field(&setting));
            let place = self.deltas.iter().position(is_it).unwrap_or(self.deltas.len());
            self.deltas.retain(|delta| !is_it(delta));
            if !inherited.contains(&setting) {
                self.deltas.insert(place, Delta::Set(target.clone(), setting));
            }
        }
    }

    /// Alters the names and expressions inside the deltas' values.
    pub(crate) fn rewrite(&mut self, base: &Model, alter: impl Fn(&mut Element)) {
        for delta in &mut self.deltas {
            match delta {
                Delta::Add(_, element) => alter(Arc::make_mut(element)),
                Delta::Set(target, setting) if let Some(element) = base.locate(target).and_then(|id| base.get(id)) => {
                    let mut element = element.clone();
                    setting.put(&mut element);
                    alter(&mut element);
                    setting.as_in(&element).into_iter().for_each(|altered| *setting = altered);
                }
                _ => {}
            }
        }
    }

    fn follow_name(&mut self, before: &Model, after: &Model, id: Id) {
        match (before.target(id), after.target(id)) {
            (Some(Target::Parameter(old)), Some(Target::Parameter(new))) if old != new => {
                self.rewrite(before, |element| element.rename_parameter(&old, &new));
            }
            (Some(Target::Element(old)), Some(Target::Element(new))) if old != new && !self.separate => {
                let is_gone = self.deltas.contains(&Delta::Remove(Target::Element(old.clone())));
                if !is_gone && self.renames().all(|(renamed, _)| renamed != old) {
                    self.rewrite(before, |element| element.redirect(&old, &new));
                }
            }
            _ => {}
        }
    }

    /// Takes a delta back, with those that cannot stand without it.
    pub fn revert(&mut self, base: &Model, delta: &Delta) {
        self.deltas.retain(|other| other != delta);
        match delta {
            Delta::Set(Target::Element(old), Setting::Name(new)) => {
                self.rewrite(base, |element| element.redirect(new, old))
            }
            Delta::Add(_, element) if let Some(name) = element.shared_name() => {
                self.deltas.retain(|other| match other {
                    Delta::Add(_, way) => {
                        !(matches!(**way, Element::Attachment(_)) && way.references().contains(&name))
                    }
                    Delta::Set(_, Setting::From(end) | Setting::To(end) | Setting::Host(Some(end))) => end != name,
                    _ => true,
                });
                self.rewrite(base, |element| element.forget(name));
            }
            _ => {}
        }
    }
}

impl Model {
    /// The edit that takes one delta of an alternative back.
    pub(crate) fn reverting(&self, alternative: Id, delta: &Delta) -> Edit {
        self.altering(alternative, |element| {
            if let Element::Alternative(alternative) = element {
                alternative.revert(self, delta);
            }
        })
    }
}
