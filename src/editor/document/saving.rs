//! A document and its file: what can be saved where, and whether it has been.

use super::{Document, Typed};
use crate::formats::{self, Format};
use crate::model::{Element, Model};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

impl Document {
    /// Work that is in no file yet. `path` is the file that it began in.
    pub fn recovered(model: Model, path: Option<PathBuf>, typed: Option<&Typed>) -> Self {
        // The content decides, as on opening: a chart in a .txt file must not be saved over as RON.
        let format = path
            .as_ref()
            .and_then(|path| formats::open(path).map(|opened| opened.format).ok().or(Format::of_path(path)));
        let mut document = Self { file_format: format.unwrap_or_default(), ..Self::new(model, format.and(path)) };
        typed.into_iter().for_each(|typed| document.resume(typed));
        document.lose_file();
        document
    }

    /// The text that a file in this format would hold, if that loses no more than places.
    fn text_in(&self, format: Format) -> Option<Arc<str>> {
        let is_held = |element: &Element| match element {
            Element::Node(node) => node.component().is_none_or(|own| own.cost.is_none()),
            other => matches!(other, Element::Title(_) | Element::Parameter(_) | Element::Attachment(_)),
        };
        let source = self.source().filter(|source| source.format == format && format == Format::Aemilia)?;
        self.project.elements().all(|(_, element)| is_held(element)).then(|| source.text.clone())
    }

    /// The format that its own file can be saved in as it is now, if it can.
    pub fn format_in_place(&self) -> Option<Format> {
        Some(self.file_format).filter(|format| *format == Format::Ron || self.text_in(*format).is_some())
    }

    pub fn save(&mut self, path: &Path, format: Format) -> io::Result<()> {
        let text = match self.text_in(format) {
            Some(text) => Some(text),
            None if self.is_sketch => {
                return Err(io::Error::other("a specification that is no drawing can only be a .aem file"));
            }
            None if format == Format::Ron => None,
            None => {
                return Err(io::Error::other(
                    "only a .ron file holds all of this design, and File > Convert writes the others",
                ));
            }
        };
        text.as_ref().map_or_else(|| self.project.save(path), |text| formats::save_text(path, text))?;
        (self.path, self.file_format) = (Some(path.to_owned()), format);
        (self.saved, self.saved_text, self.modified) = (Some(self.project.clone()), text, false);
        Ok(())
    }

    /// Its file no longer holds what was saved.
    pub fn lose_file(&mut self) {
        (self.saved, self.modified) = (None, true);
    }

    pub(super) fn note_changes(&mut self) {
        let is_retyped =
            self.saved_text.as_ref().zip(self.source()).is_some_and(|(saved, source)| *saved != source.text);
        self.modified = is_retyped || self.saved.as_ref() != Some(&self.project);
    }
}
