//! A model together with what had to be assumed to get it.

use super::chart::Charts;
use super::{Format, Opened, ReadError, read_with};
use crate::model::Model;
use std::path::Path;

/// A model from a file in any [`Format`], with what was assumed or skipped on the way.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Import {
    /// Figures that the file does not give are its [`placeholders`](Model::placeholders).
    pub model: Model,
    /// In sentences.
    pub remarks: Vec<String>,
    /// The results that another tool has left in the file.
    pub stored: Vec<super::Stored>,
}

/// What becomes of the participants of sequence charts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Centres {
    /// Each is a component.
    #[default]
    Separate,
    /// Those that are never active at once become one component.
    Merged,
}

impl Import {
    fn of(opened: Opened) -> Result<Self, ReadError> {
        Ok(Self { remarks: opened.remarks.clone(), stored: opened.stored.clone(), model: opened.into_model()? })
    }

    /// Reads a text.
    pub fn read(format: Format, text: &str) -> Result<Self, ReadError> {
        Self::of(format.read(text)?)
    }

    /// Reads one file of any format, or several sequence charts that share their components.
    pub fn open(paths: &[impl AsRef<Path>], centres: Centres) -> Result<Self, ReadError> {
        Self::of(open_all(paths, centres)?)
    }
}

pub(crate) fn open_all(paths: &[impl AsRef<Path>], centres: Centres) -> Result<Opened, ReadError> {
    if let ([path], Centres::Separate) = (paths, centres) {
        return super::open(path.as_ref());
    }
    let mut charts = Charts::default();
    for path in paths.iter().map(AsRef::as_ref) {
        read_with(path, |text| match Format::of_file(path, text) {
            Format::Chart => charts.add(text, path.file_name().and_then(|name| name.to_str())),
            _ => Err(ReadError::new("This is no sequence chart, and only those can be opened together or merged.")),
        })?;
    }
    let first = paths.first().ok_or_else(|| ReadError::new("There is no file to open."))?;
    Ok(charts.opened("", centres)?.named_after(first.as_ref()))
}
