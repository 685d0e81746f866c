//! Files: bytes to text, text to a `Model`, and back.

mod decode;
mod draft;
pub mod examples;
pub mod ron;

pub(crate) use draft::Draft;

use crate::diagram::layout;
use crate::model::{Choice, Model};
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::{fmt, fs, io};

/// Far above any drawing, and far below what would exhaust memory.
const LARGEST_FILE: u64 = 64 << 20;

/// Why a file or a text could not be read, and where in it.
#[derive(Clone, Debug, PartialEq)]
pub struct ReadError {
    message: String,
    hint: Option<String>,
    path: Option<PathBuf>,
    place: Option<Box<Place>>,
}

/// Some bytes of a text.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Place {
    pub text: String,
    pub span: Range<usize>,
}

impl ReadError {
    fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), hint: None, path: None, place: None }
    }

    fn at(self, text: &str, span: Range<usize>) -> Self {
        Self { place: Some(Box::new(Place { text: text.to_owned(), span })), ..self }
    }

    fn hinting(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// What to do about it.
    pub fn hint(&self) -> Option<&str> {
        self.hint.as_deref()
    }

    /// The line of the fault, from 1, if it has a place in the text.
    pub fn line(&self) -> Option<usize> {
        self.place.as_ref().map(|place| line_of(&place.text, place.span.start))
    }

    /// The column of the fault, in characters from 1.
    pub fn column(&self) -> Option<usize> {
        self.place.as_ref().map(|place| column_of(&place.text, place.span.start))
    }

    pub(crate) fn place(&self) -> Option<&Place> {
        self.place.as_deref()
    }
}

pub(crate) fn line_of(text: &str, offset: usize) -> usize {
    text[..offset].matches('\n').count() + 1
}

pub(crate) fn column_of(text: &str, offset: usize) -> usize {
    text[..offset].chars().rev().take_while(|letter| *letter != '\n').count() + 1
}

impl fmt::Display for ReadError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        if let Some(path) = &self.path {
            write!(formatter, "{}: ", path.display())?;
        }
        if let (Some(line), Some(column)) = (self.line(), self.column()) {
            write!(formatter, "line {line}, column {column}: ")?;
        }
        formatter.write_str(&self.message)?;
        self.hint.iter().try_for_each(|hint| write!(formatter, " {hint}"))
    }
}

impl std::error::Error for ReadError {}

/// A model with the text that it was read from.
pub(crate) struct Opened {
    pub model: Model,
    pub text: String,
}

pub(crate) fn open(path: &Path) -> Result<Opened, ReadError> {
    let read = || {
        let mut bytes = Vec::new();
        fs::File::open(path)
            .and_then(|file| file.take(LARGEST_FILE + 1).read_to_end(&mut bytes))
            .map_err(|error| ReadError::new(format!("The file cannot be read: {error}.")))?;
        if bytes.len() as u64 > LARGEST_FILE {
            return Err(ReadError::new(format!("The file is larger than {} MB.", LARGEST_FILE >> 20)));
        }
        let text = decode::text(&bytes)?;
        Ok(Opened { model: ron::read(&text)?, text })
    };
    read().map_err(|error| ReadError { path: Some(path.to_owned()), ..error })
}

impl Model {
    /// Reads a model file. Mistakes in the drawing are no error here: see [`check`](crate::check()).
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ReadError> {
        open(path.as_ref()).map(|opened| opened.model)
    }

    /// Reads the text of a model file.
    pub fn from_ron(text: &str) -> Result<Self, ReadError> {
        ron::read(text)
    }

    /// The text of the model's file. The same model always gives the same text.
    pub fn to_ron(&self) -> String {
        ron::write(self)
    }

    /// Writes the model's file. If that fails, an existing file is left as it was.
    pub fn save(&self, path: impl AsRef<Path>) -> io::Result<()> {
        Draft::new(path.as_ref(), &mut |file| file.write_all(self.to_ron().as_bytes()))?.commit()
    }

    /// Gives a place to every element that has none. Nothing that has one moves.
    pub fn complete_layout(&mut self) {
        for alternative in self.designs().collect::<Vec<_>>() {
            let choice = Choice { alternative, scenario: None };
            self.apply(self.recording(choice, layout::complete(&self.derive(choice))));
        }
    }
}
