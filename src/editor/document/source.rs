//! The text that a document was read from or typed as, for as long as it says the same as the drawing.

use super::{Document, Reach, Revision};
use crate::check::Severity;
use crate::formats::aemilia::Specification;
use crate::formats::{Format, Opened, ReadError};
use crate::model::{Choice, History, Model};
use std::path::PathBuf;
use std::sync::Arc;

/// Work that is being typed as Æmilia.
pub struct Typed {
    pub text: Arc<str>,
    /// Whether the drawing is only a sketch of the text.
    pub is_sketch: bool,
}

#[derive(Clone)]
pub struct Source {
    pub format: Format,
    pub text: Arc<str>,
    pub reading: Result<Arc<Opened>, ReadError>,
    /// The last reading that the drawing took over.
    accepted: Option<Model>,
    /// The project and the choice that the text stands for.
    basis: (Model, Choice),
}

impl Source {
    pub fn new(format: Format, text: &str, document: &Document) -> Self {
        let reading = format.read(text).map(Arc::new);
        let accepted = reading.as_ref().ok().map(|opened| opened.model.clone());
        Self { format, text: text.into(), reading, accepted, basis: (document.project.clone(), document.choice) }
    }

    /// Only RON has places and notes.
    pub(super) fn stands_for(&self, project: &Model, choice: Choice) -> bool {
        let (basis, chosen) = &self.basis;
        if self.format == Format::Ron {
            basis == project
        } else {
            *chosen == choice && Reach::of(&basis.edit_into(project), basis) == Reach::Looks
        }
    }
}

impl Document {
    pub fn opened(opened: Opened, path: Option<PathBuf>) -> Self {
        let mut document =
            Self { is_sketch: opened.is_sketch(), file_format: opened.format, ..Self::new(opened.model.clone(), path) };
        if opened.format != Format::Ron {
            let (format, text, accepted) = (opened.format, opened.text.clone(), Some(opened.model.clone()));
            document.saved_text = Some(text.clone());
            let basis = (document.project.clone(), document.choice);
            document.source = Some(Source { format, text, accepted, reading: Ok(Arc::new(opened)), basis });
            document.gather_problems();
        }
        document
    }

    pub fn typed(&self) -> Option<Typed> {
        let source = self.source().filter(|source| source.format == Format::Aemilia)?;
        Some(Typed { text: source.text.clone(), is_sketch: self.is_sketch })
    }

    pub(super) fn resume(&mut self, Typed { text, is_sketch }: &Typed) {
        (self.source, self.is_sketch) = (Some(Source::new(Format::Aemilia, text, self)), *is_sketch);
        self.gather_problems();
    }

    /// Whether it only shows the instances of a specification that is no queueing network. Then only the text is edited.
    pub fn is_sketch(&self) -> bool {
        self.is_sketch
    }

    pub fn source(&self) -> Option<&Source> {
        self.source.as_ref().filter(|_| self.is_source_current)
    }

    pub fn specification(&self) -> Option<&Specification> {
        self.source()?.reading.as_ref().ok()?.specification.as_ref()
    }

    /// `before` has been edited into `text`. The drawing follows if that can be read, as one undo step.
    pub fn retype(&mut self, before: &Source, text: &str) {
        let mut source = Source::new(before.format, text, self);
        let (was_sketch, opened) = (self.is_sketch, source.reading.clone().ok());
        match opened.filter(|opened| was_sketch || !opened.is_sketch()) {
            None => source.accepted.clone_from(&before.accepted),
            Some(opened) if opened.format == Format::Ron => {
                self.apply_to_project(self.project.edit_into(&opened.model))
            }
            Some(opened) if was_sketch => {
                // A sketch is no step to go back to, and a drawing is laid out afresh.
                let (edit, is_sketch) = (self.model.merging(&opened.model, None), opened.is_sketch());
                let mut fresh = opened.model.clone();
                fresh.complete_layout();
                self.is_sketch = false;
                self.apply(if is_sketch { edit } else { self.model.edit_into(&fresh) });
                (self.is_sketch, self.history) = (is_sketch, History::default());
            }
            Some(opened) => self.apply(self.model.merging(&opened.model, before.accepted.as_ref())),
        }
        source.basis = (self.project.clone(), self.choice);
        (self.source, self.is_source_current) = (Some(source), true);
        (self.revision, self.changed) = (Revision::next(), true);
        self.gather_problems();
        self.note_changes();
    }

    /// What is wrong with a sketch, with its subjects among the sketch's own elements.
    pub(super) fn faults(&self) -> Vec<crate::check::Problem> {
        let opened = self.source().and_then(|source| source.reading.as_ref().ok());
        let mut faults = opened.map(|opened| opened.faults.clone()).unwrap_or_default();
        faults.iter_mut().for_each(|fault| {
            fault.subjects = fault.elements.iter().filter_map(|name| self.model.find(name)).collect()
        });
        faults.retain(|fault| self.is_sketch || fault.severity == Severity::Warning);
        faults
    }
}
