//! The open model, with its history, its problems and its file.

use crate::check::{Checker, Problem};
use crate::diagram::layout;
use crate::model::{Edit, Element, History, Model};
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

pub struct Document {
    model: Model,
    history: History,
    checker: Checker,
    problems: Vec<Problem>,
    path: Option<PathBuf>,
    /// The model as it is in its file.
    saved: Option<Model>,
    modified: bool,
    changed: bool,
    revision: Revision,
    meaning: Revision,
}

impl Document {
    pub fn empty() -> Self {
        Self::new(Model::new("Untitled"), None)
    }

    pub fn new(mut model: Model, path: Option<PathBuf>) -> Self {
        model.complete_layout();
        let checker = Checker::new(&model);
        Self {
            problems: checker.problems(),
            saved: Some(model.clone()),
            history: History::default(),
            modified: false,
            changed: true,
            revision: Revision::next(),
            meaning: Revision::next(),
            model,
            checker,
            path,
        }
    }

    /// Work that is in no file yet.
    pub fn recovered(model: Model, path: Option<PathBuf>) -> Self {
        Self { saved: None, modified: true, ..Self::new(model, path) }
    }

    pub fn model(&self) -> &Model {
        &self.model
    }

    pub fn checker(&self) -> &Checker {
        &self.checker
    }

    pub fn problems(&self) -> &[Problem] {
        &self.problems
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

    pub fn save(&mut self, path: &Path) -> std::io::Result<()> {
        self.model.save(path)?;
        (self.path, self.saved, self.modified) = (Some(path.to_owned()), Some(self.model.clone()), false);
        Ok(())
    }

    /// Makes an edit as one undo step.
    pub fn apply(&mut self, edit: Edit) {
        self.preview(edit);
        self.commit();
    }

    /// Makes an edit as part of a gesture, which `commit` or `cancel` ends.
    pub fn preview(&mut self, edit: Edit) {
        let inverse = self.model.apply(edit);
        self.history.record(&inverse);
        self.catch_up(&inverse);
    }

    pub fn commit(&mut self) {
        // A fix may have added a node without a place.
        if self.model.nodes().any(|(_, node)| node.at.is_none()) {
            self.preview(layout::complete(&self.model));
        }
        self.history.commit(&self.model);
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
        let inverse = step(&mut self.history, &mut self.model);
        self.catch_up(&inverse);
    }

    fn catch_up(&mut self, inverse: &Edit) {
        if inverse.is_empty() {
            return;
        }
        (self.revision, self.changed) = (Revision::next(), true);
        self.modified = self.saved.as_ref() != Some(&self.model);
        let meaning = |element: Option<&Element>| element.and_then(Element::meaning);
        if inverse.changes.iter().any(|change| meaning(change.element.as_deref()) != meaning(self.model.get(change.id)))
        {
            self.meaning = self.revision;
            self.checker.update(&self.model, inverse);
            self.problems = self.checker.problems();
        }
    }
}
