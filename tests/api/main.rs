//! The library and the program, as their users see them. One binary, because each costs a link.

mod agreement;
mod command_line;
mod contention;
mod failures;
mod files;
mod layers;
mod product_form;
mod simulation;
mod support;
