//! Results in words and tables, for the terminal and the editor alike.

pub mod changes;
pub mod chart;
pub mod comparison;
pub mod grid;
pub mod table;
pub mod text;
pub mod verdict;
