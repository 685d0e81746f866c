//! The open model, with its history, its problems and its file.

mod saving;
mod source;

pub use source::{Source, Typed};

use crate::check::{Checker, Problem, Severity, project};
use crate::diagram::layout;
use crate::formats::Format;
use crate::model::{Change, Choice, Edit, Element, History, Id, Model};
use rustc_hash::FxHashSet;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

/// Marks one state of one document. No two states share one, even across documents.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Revision(u64);

impl Revision {
    fn next() -> Self {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        Self(COUNT.fetch_add(1, Ordering::Relaxed))
    }
}

/// The files or the pasted text that a document was imported from.
#[derive(Clone, Debug)]
pub struct Origin {
    pub format: Format,
    pub text: std::sync::Arc<str>,
    pub paths: Vec<PathBuf>,
    pub centres: crate::formats::Centres,
    pub stored: Vec<crate::formats::Stored>,
}

pub struct Document {
    /// All that is saved. History is kept of this.
    project: Model,
    choice: Choice,
    /// What is shown and edited: the project in the chosen alternative and scenario.
    model: Model,
    history: History,
    checker: Checker,
    problems: Vec<Problem>,
    /// The parameters that are placeholders, or rest on some.
    unsure: FxHashSet<String>,
    path: Option<PathBuf>,
    /// The model as it is in its file.
    saved: Option<Model>,
    /// The text that is in its file, if that is in another format than RON.
    saved_text: Option<std::sync::Arc<str>>,
    file_format: Format,
    /// What it was imported from, if anything.
    pub origin: Option<Origin>,
    source: Option<Source>,
    is_source_current: bool,
    is_sketch: bool,
    modified: bool,
    changed: bool,
    revision: Revision,
    meaning: Revision,
    project_meaning: Revision,
}

impl Document {
    pub fn empty() -> Self {
        Self::new(Model::new("Untitled"), None)
    }

    pub fn new(mut model: Model, path: Option<PathBuf>) -> Self {
        model.complete_layout();
        let checker = Checker::new(&model);
        let mut document = Self {
            problems: Vec::new(),
            unsure: unsure_parameters(&model),
            project: model.clone(),
            choice: Choice::default(),
            project_meaning: Revision::next(),
            saved: Some(model.clone()),
            history: History::default(),
            saved_text: None,
            file_format: Format::Ron,
            origin: None,
            source: None,
            is_source_current: true,
            is_sketch: false,
            modified: false,
            changed: true,
            revision: Revision::next(),
            meaning: Revision::next(),
            model,
            checker,
            path,
        };
        document.gather_problems();
        document
    }

    pub fn model(&self) -> &Model {
        &self.model
    }

    pub fn project(&self) -> &Model {
        &self.project
    }

    pub fn choice(&self) -> Choice {
        self.choice
    }

    pub fn choose(&mut self, choice: Choice) {
        self.commit();
        if std::mem::replace(&mut self.choice, choice) != choice {
            self.show_project(Reach::Results);
        }
    }

    /// Whether nothing has been drawn anywhere.
    pub fn is_blank(&self) -> bool {
        self.choice.alternative.is_none() && !self.project.elements_anywhere().any(Element::is_drawn)
    }

    /// The errors that stop solving what is shown.
    pub fn mistakes(&self) -> impl Iterator<Item = &Problem> {
        self.problems.iter().filter(|problem| project::stops(&self.project, problem, self.choice))
    }

    pub fn has_mistakes(&self) -> bool {
        self.is_sketch || self.mistakes().next().is_some()
    }

    /// Like `meaning`, but for all alternatives and scenarios, and the same whichever is shown.
    pub fn project_meaning(&self) -> Revision {
        self.project_meaning
    }

    /// Adds an alternative, a scenario, a requirement or a sweep, as one undo step.
    pub fn add_to_project(&mut self, element: impl Into<Element>) -> Id {
        let mut edit = Edit::default();
        let id = edit.add(&self.project, element);
        self.apply_to_project(edit);
        id
    }

    /// Makes an edit that was worked out on the project, not on what is shown.
    pub fn apply_to_project(&mut self, edit: Edit) {
        self.change(self.project.recording(Choice::default(), edit));
        self.commit();
    }

    pub fn fix(&mut self, fix: &crate::check::Fix) {
        if fix.is_for_project() {
            self.apply_to_project(fix.edit(&self.project))
        } else {
            self.apply(fix.edit(&self.model))
        }
    }

    pub fn checker(&self) -> &Checker {
        &self.checker
    }

    pub fn problems(&self) -> &[Problem] {
        &self.problems
    }

    pub fn rests_on_placeholder(&self, element: &Element) -> bool {
        !self.unsure.is_empty() && element.uses_any(|name| self.unsure.contains(name))
    }

    pub fn history(&self) -> &History {
        &self.history
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub fn is_modified(&self) -> bool {
        self.modified
    }

    /// Changes with every edit.
    pub fn revision(&self) -> Revision {
        self.revision
    }

    /// Changes only with edits that can change the results: not with moves or notes.
    pub fn meaning(&self) -> Revision {
        self.meaning
    }

    pub fn take_changed(&mut self) -> bool {
        std::mem::take(&mut self.changed)
    }

    pub fn name(&self) -> String {
        match self.path().and_then(Path::file_name) {
            Some(file) => file.to_string_lossy().into_owned(),
            None if self.model.name().is_empty() => "Untitled".into(),
            None => self.model.name().to_owned(),
        }
    }

    pub fn title(&self) -> String {
        self.name() + if self.modified { " •" } else { "" }
    }

    /// Makes an edit as one undo step.
    pub fn apply(&mut self, edit: Edit) {
        self.preview(edit);
        self.commit();
    }

    /// Makes an edit as part of a gesture, which `commit` or `cancel` ends.
    pub fn preview(&mut self, edit: Edit) {
        self.change(self.project.recording(self.choice, edit));
    }

    fn change(&mut self, edit: Edit) {
        if self.is_sketch && Reach::of(&edit, &self.project) == Reach::Results {
            return;
        }
        let inverse = self.project.apply(edit);
        self.history.record(&inverse);
        self.catch_up(&inverse, self.choice);
    }

    pub fn commit(&mut self) {
        // A fix may have added a node without a place.
        if self.model.nodes().any(|(_, node)| node.at.is_none()) {
            self.preview(layout::complete(&self.model));
        }
        self.history.commit(&self.project);
    }

    pub fn cancel(&mut self) {
        self.travel(History::cancel);
    }

    pub fn undo(&mut self) {
        self.travel(History::undo);
    }

    pub fn redo(&mut self) {
        self.travel(History::redo);
    }

    fn travel(&mut self, step: fn(&mut History, &mut Model) -> Edit) {
        let inverse = step(&mut self.history, &mut self.project);
        // A step in another alternative would otherwise be undone unseen.
        let alternative = match &inverse.changes[..] {
            [only] if self.project.alternative(only.id).is_some() => Some(only.id),
            _ => self.choice.alternative,
        };
        self.catch_up(&inverse, Choice { alternative, ..self.choice });
    }

    /// Shows `choice` of a project that has just been edited.
    fn catch_up(&mut self, inverse: &Edit, mut choice: Choice) {
        if inverse.is_empty() {
            return;
        }
        choice.alternative.take_if(|id| self.project.get(*id).is_none());
        choice.scenario.take_if(|id| self.project.get(*id).is_none());
        let reach = Reach::of(inverse, &self.project);
        // Another design has other results, even if it was only a move that led there.
        let is_another = std::mem::replace(&mut self.choice, choice) != choice;
        self.show_project(if is_another { Reach::Results } else { reach });
        self.note_changes();
        if reach == Reach::Results {
            self.project_meaning = self.revision;
        }
    }

    fn show_project(&mut self, reach: Reach) {
        let before = std::mem::replace(&mut self.model, self.project.derive(self.choice));
        (self.revision, self.changed) = (Revision::next(), true);
        self.checker.update(&self.model, &self.model.edit_into(&before));
        self.is_source_current =
            self.source.as_ref().is_none_or(|source| source.stands_for(&self.project, self.choice));
        self.gather_problems();
        if reach == Reach::Results {
            (self.meaning, self.unsure) = (self.revision, unsure_parameters(&self.model));
        }
    }

    fn gather_problems(&mut self) {
        self.problems = self.faults();
        if !self.is_sketch {
            self.problems.extend(self.checker.problems());
            self.problems.extend(project::problems(&self.project));
        }
        self.problems.sort_by_key(|problem| problem.severity != Severity::Error);
    }
}

fn unsure_parameters(model: &Model) -> FxHashSet<String> {
    model.unsure_parameters().into_iter().map(str::to_owned).collect()
}

/// What a change can have an effect on.
#[derive(Clone, Copy, PartialEq)]
enum Reach {
    Looks,
    Results,
}

impl Reach {
    fn of(edit: &Edit, project: &Model) -> Self {
        let matters = |change: &Change| bearing(change.element.as_deref()) != bearing(project.get(change.id));
        if edit.changes.iter().any(matters) { Self::Results } else { Self::Looks }
    }
}

/// What of an element can bear on any result, in any alternative.
fn bearing(element: Option<&Element>) -> Option<Element> {
    Some(match element? {
        Element::Alternative(alternative) => alternative.without_looks().into(),
        Element::Title(title) => crate::model::Title { notes: String::new(), ..title.clone() }.into(),
        asked @ (Element::Scenario(_) | Element::Requirement(_) | Element::Range(_)) => asked.clone(),
        other => other.meaning()?,
    })
}
