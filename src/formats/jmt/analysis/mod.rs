//! JMVA files. They have times and visits, and no routing.

mod reader;
mod what_if;
mod writer;

pub use reader::read;
pub use writer::write;
