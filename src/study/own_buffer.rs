//! A buffer that feeds one component and nothing else is that component's queue, and counts with it.

use super::Results;
use crate::model::Model;
use crate::solve::figures::{Figure, NodeResult};

impl Results {
    /// The element's own buffer, if it has one with figures.
    pub(crate) fn own_buffer<'a>(&self, model: &'a Model, name: &str) -> Option<&'a str> {
        model.own_buffer(name).filter(|buffer| self.nodes.contains_key(*buffer))
    }

    /// A figure of the element together with that of its own buffer. It must be one that adds up, as a time does.
    pub(crate) fn with_buffer(
        &self,
        model: &Model,
        name: &str,
        figure: fn(&NodeResult) -> Option<Figure>,
    ) -> Option<Figure> {
        let of = |name: &str| figure(self.nodes.get(name)?);
        let Some(buffer) = self.own_buffer(model, name) else { return of(name) };
        Some(Figure::blend([(1.0, of(name)?), (1.0, of(buffer)?)]))
    }
}
