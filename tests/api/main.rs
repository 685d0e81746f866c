//! The library and the program, as their users see them. One binary, because each costs a link.

mod command_line;
mod files;
mod layers;
mod product_form;
mod support;
