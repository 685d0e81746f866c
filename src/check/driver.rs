//! Runs the tasks that an edit made stale, in stages, and stops wherever a result comes out the same.

use super::flow::{Outline, Trace};
use super::rules::{self, RULES};
use super::spelling::Speller;
use super::view::{Facts, Key, View, digest};
use super::{Problem, limits};
use crate::model::{Edit, Element, Id, Model};
use crate::quantity::Quantity;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};

/// Sorted in the order of running: a task reads only what earlier variants produce.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Task {
    Outline(Id),
    Trace(Id),
    Rule { subject: Id, rule: u8 },
    Deadlocks,
}

/// The problems of one model, kept up to date through its edits.
#[derive(Default)]
pub struct Checker {
    facts: Facts,
    found: BTreeMap<Task, Vec<Problem>>,
    stale: BTreeSet<Task>,
    /// Absent in a check that no edit will follow.
    dependencies: Option<Dependencies>,
    /// The states of all traces.
    stops: usize,
    /// While it is there, nothing else is checked.
    excess: Option<Problem>,
}

#[derive(Default)]
struct Dependencies {
    reads: FxHashMap<Task, Vec<Key>>,
    readers: FxHashMap<Key, FxHashSet<Task>>,
}

impl Dependencies {
    fn replace(&mut self, task: Task, mut reads: Vec<Key>) {
        reads.sort_unstable();
        reads.dedup();
        if self.reads.get(&task) == Some(&reads) {
            return;
        }
        for key in self.reads.remove(&task).unwrap_or_default() {
            self.readers.entry(key).or_default().remove(&task);
        }
        for key in &reads {
            self.readers.entry(*key).or_default().insert(task);
        }
        self.reads.insert(task, reads);
    }
}

fn without_numbers(mut element: Element) -> Element {
    element.visit_quantities(&mut |_, _, quantity| *quantity = Quantity::default());
    element
}

impl Checker {
    pub fn new(model: &Model) -> Self {
        Self { dependencies: Some(Dependencies::default()), ..Self::default() }.start(model)
    }

    /// A check that cannot be updated, and is quicker for it.
    pub fn once(model: &Model) -> Self {
        Self::default().start(model)
    }

    fn start(mut self, model: &Model) -> Self {
        self.facts.parameters = model.parameter_values();
        self.excess = limits::excess(model);
        if self.excess.is_some() {
            return self;
        }
        model.elements().for_each(|(id, element)| self.schedule(id, element));
        self.stale.insert(Task::Deadlocks);
        self.run(model);
        self
    }

    /// Catches up with an edit, given its inverse. Returns how many tasks had to run.
    pub fn update(&mut self, model: &Model, inverse: &Edit) -> usize {
        let has_grown = inverse.changes.iter().any(|change| change.element.is_none());
        if self.excess.is_some() || (has_grown && limits::excess(model).is_some()) {
            *self = Self::new(model);
            return model.elements().count();
        }
        let mut parameters_changed = false;
        for change in &inverse.changes {
            let before = change.element.as_deref().and_then(Element::meaning);
            let after = model.get(change.id).and_then(Element::meaning);
            if before != after {
                parameters_changed |= [&before, &after].iter().any(|side| matches!(side, Some(Element::Parameter(_))));
                self.note_change(change.id, before.map(without_numbers), after.map(without_numbers));
            }
        }
        if parameters_changed {
            let parameters = model.parameter_values();
            let changed: Vec<_> = parameters.differences(&self.facts.parameters).map(digest).collect();
            changed.into_iter().for_each(|name| self.touch(Key::Parameter(name)));
            self.facts.parameters = parameters;
        }
        self.run(model)
    }

    fn note_change(&mut self, id: Id, before: Option<Element>, after: Option<Element>) {
        self.touch(Key::Numbers(id));
        if before == after {
            return;
        }
        self.touch(Key::Structure(id));
        let [was, is] =
            [&before, &after].map(|side| side.as_ref().map(|side| (side.name(), std::mem::discriminant(side))));
        let renamed = was != is;
        for element in before.iter().chain(&after) {
            self.schedule(id, element);
            element.references().into_iter().for_each(|name| self.touch(Key::References(digest(name))));
            if let Some(name) = element.name().filter(|_| renamed) {
                self.touch(Key::Bearers(digest(name)));
                self.touch(Key::Names);
            }
        }
    }

    fn schedule(&mut self, subject: Id, element: &Element) {
        if matches!(element, Element::Node(_)) {
            self.stale.extend([Task::Outline(subject), Task::Trace(subject)]);
        }
        let rules = (0..).zip(RULES).filter(|(_, rule)| rule.scope.covers(element));
        self.stale.extend(rules.map(|(rule, _)| Task::Rule { subject, rule }));
    }

    fn touch(&mut self, key: Key) {
        self.stale.extend(self.dependencies.iter().filter_map(|dependencies| dependencies.readers.get(&key)).flatten());
    }

    fn run(&mut self, model: &Model) -> usize {
        let (mut count, speller) = (0, Speller::new(model));
        while let Some(task) = self.stale.pop_first() {
            count += 1;
            let view = View::new(model, &self.facts, &speller);
            let outcome = match task {
                Task::Outline(node) => Outcome::Outline(node, Outline::of(&view, node)),
                Task::Trace(node) => Outcome::Trace(node, Trace::from(&view, node)),
                Task::Rule { subject, rule } => Outcome::Problems(RULES[usize::from(rule)].apply(&view, subject)),
                Task::Deadlocks => Outcome::Problems(Some(rules::deadlock_risks(&view))),
            };
            let reads = view.into_reads();
            if let Some(dependencies) = &mut self.dependencies {
                dependencies.replace(task, reads);
            }
            match outcome {
                Outcome::Outline(node, outline) => self.store_outline(node, outline),
                Outcome::Trace(_, Some(trace)) if self.stops_with(&trace) > limits::MOST_STOPS => {
                    self.excess = Some(limits::too_many_stops(model));
                    self.stale.clear();
                }
                Outcome::Trace(node, trace) => self.store_trace(node, trace),
                Outcome::Problems(Some(problems)) if !problems.is_empty() => drop(self.found.insert(task, problems)),
                Outcome::Problems(_) => drop(self.found.remove(&task)),
            }
        }
        count
    }

    fn store_outline(&mut self, node: Id, outline: Option<Outline>) {
        if self.facts.outlines.get(&node) != outline.as_ref() {
            self.facts.outlines.remove(&node);
            self.facts.outlines.extend(outline.map(|outline| (node, outline)));
            self.touch(Key::Outline(node));
        }
    }

    /// If `trace` took the place of its workload's.
    fn stops_with(&self, trace: &Trace) -> usize {
        self.stops + trace.states.len() - self.facts.traces.get(&trace.origin).map_or(0, |old| old.states.len())
    }

    fn store_trace(&mut self, workload: Id, trace: Option<Trace>) {
        if self.facts.traces.get(&workload) == trace.as_ref() {
            return;
        }
        let old = self.facts.traces.remove(&workload);
        let [was, is] = [&old, &trace].map(|trace| trace.as_ref().map_or(0, |trace| trace.states.len()));
        self.stops = self.stops + is - was;
        let [before, after] = [&old, &trace].map(|trace| trace.as_ref().map(Trace::arrivals).unwrap_or_default());
        for &(node, class) in before.symmetric_difference(&after) {
            let classes = self.facts.arrivals.entry(node).or_default();
            let workloads = classes.entry(class.to_owned()).or_default();
            *workloads = if after.contains(&(node, class)) { *workloads + 1 } else { *workloads - 1 };
            if *workloads == 0 {
                classes.remove(class);
            }
            self.touch(Key::Arrivals(node));
        }
        self.facts.traces.extend(trace.map(|trace| (workload, trace)));
        self.touch(Key::Trace(workload));
        self.touch(Key::AnyTrace);
    }

    /// Errors first, then in document order. Workloads that meet the same mistake report it once.
    pub fn problems(&self) -> Vec<Problem> {
        if let Some(excess) = &self.excess {
            return vec![excess.clone()];
        }
        let mut seen = FxHashSet::default();
        let distinct =
            self.found.values().flatten().filter(|problem| seen.insert((&problem.subjects, &problem.message)));
        let mut problems: Vec<Problem> = distinct.cloned().collect();
        problems.sort_by_key(|problem| problem.severity);
        problems
    }

    pub fn parameters(&self) -> &crate::quantity::Parameters {
        &self.facts.parameters
    }

    /// Whether any job comes to the node.
    pub fn is_reached(&self, node: Id) -> bool {
        self.facts.arrivals.get(&node).is_some_and(|classes| !classes.is_empty())
    }

    /// The nodes and attachments that the jobs of a Source or Users can take.
    pub fn path_of(&self, workload: Id) -> BTreeSet<Id> {
        let states = self.facts.traces.get(&workload).into_iter().flat_map(|trace| &trace.states);
        states.flat_map(|state| state.steps.iter().map(|step| step.attachment).chain([state.place.node])).collect()
    }

    pub fn findings(&self) -> Findings {
        // Of several workloads that come to one Fork, the first counts.
        let joins = self.facts.traces.values().rev().flat_map(Trace::joins);
        Findings {
            problems: self.problems(),
            parameters: self.facts.parameters.clone(),
            joins: joins.map(|(fork, class, join)| ((fork, class.to_owned()), join)).collect(),
        }
    }
}

/// All that compiling needs of a check. It is small, so the editor can hand it to a solver and go on checking.
#[derive(Clone)]
pub struct Findings {
    pub problems: Vec<Problem>,
    pub parameters: crate::quantity::Parameters,
    joins: FxHashMap<(Id, String), Id>,
}

impl Findings {
    /// Where the copies of a `class` job meet after `fork`, in a model without errors.
    pub fn join_of(&self, fork: Id, class: &str) -> Option<Id> {
        self.joins.get(&(fork, class.to_owned())).copied()
    }
}

enum Outcome {
    Outline(Id, Option<Outline>),
    Trace(Id, Option<Trace>),
    Problems(Option<Vec<Problem>>),
}
