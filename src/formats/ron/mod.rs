//! Plimsoll's own file format.

mod disk;
mod disk_variants;
mod errors;
mod fields;
mod places;
mod writer;
mod writer_variants;

pub use fields::distribution;
pub use places::{Places, has_comments};
pub use writer::{settings, write};
pub use writer_variants::setting_value;

use super::ReadError;
use crate::model::Model;
use ron::extensions::Extensions;

/// The version that this program writes, and the newest that it reads.
const FORMAT: u32 = 1;

fn options() -> ron::Options {
    ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME)
}

fn stated_format(text: &str) -> u32 {
    options().from_str::<disk::Version>(text).map_or(FORMAT, |version| version.format)
}

pub fn is_newer(text: &str) -> bool {
    stated_format(text) > FORMAT
}

pub fn read(text: &str) -> Result<Model, ReadError> {
    if text.trim().is_empty() {
        return Err(ReadError::new("The file is empty."));
    }
    let parsed = options().from_str::<disk::Project>(text);
    // A newer file may well have unknown fields, and its version is the better explanation.
    let format = match &parsed {
        Ok(project) => project.format,
        Err(_) => stated_format(text),
    };
    if format != FORMAT {
        let start = text.find("format").unwrap_or(0);
        let hint = if format > FORMAT { "Open it with a newer Plimsoll." } else { "Write `format: 1`." };
        return Err(ReadError::new(format!("The file has format {format}, and this Plimsoll reads format {FORMAT}."))
            .hinting(hint)
            .at(text, start..start));
    }
    parsed.map(disk::Project::into_model).map_err(|error| errors::explain(text, &error))
}

pub fn read_distribution(text: &str) -> Option<crate::quantity::Distribution> {
    options().from_str(text).ok()
}
