//! Results in words and tables, for the terminal and the editor alike.

pub mod table;
pub mod text;
pub mod verdict;
