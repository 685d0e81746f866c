//! Acme, the architecture description language, in the distributed message-passing style.

mod connectors;
mod properties;
mod reader;
mod syntax;
mod writer;

pub use reader::read;
pub use syntax::is_acme;
pub use writer::write;
