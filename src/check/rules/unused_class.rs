//! A class that is named where no job of it comes: most often a misspelling, which would pass unseen.

use super::*;
use crate::model::ClassCount;
use crate::quantity::print;

/// Each list in which the element names classes.
pub fn class_lists<'a>(element: &'a Element) -> Vec<Vec<&'a str>> {
    let Element::Node(node) = element else { return Vec::new() };
    let counted = |counts: &'a [ClassCount]| counts.iter().map(|entry| entry.class.as_str()).collect();
    let timed = node.times().map(|times| times.classes.iter().map(|entry| entry.class.as_str()).collect());
    let buffered =
        node.buffer().into_iter().flat_map(|buffer| [counted(&buffer.class_capacity), counted(&buffer.initial)]);
    timed.into_iter().chain(buffered).collect()
}

pub fn check(view: &View, id: Id) -> Found {
    let arrivals = Some(view.arrivals(id)).filter(|classes| !classes.is_empty())?;
    let element = view.element(id)?;
    let own = class_lists(element).into_iter().next().unwrap_or_default().into_iter().map(|class| (id, class));
    let routed = view.outgoing(id).into_iter().filter_map(|(id, way)| Some((id, way.class.as_deref()?)));
    let report = |(subject, class): (Id, &str)| {
        let message = format!(
            "{} names the class “{class}”, but no job of that class comes to {}.",
            view.label(subject),
            element.label()
        );
        let hint = match view.speller.nearest(class, arrivals.iter().copied()) {
            Some(near) => format!("Did you mean “{near}”?"),
            None => format!("The classes that come there: {}.", print::list(&arrivals)),
        };
        Problem::new(view, Rule::UnusedClass, &[subject], message, hint).quoting(class)
    };
    Some(own.chain(routed).filter(|(_, class)| arrivals.binary_search(class).is_err()).map(report).collect())
}
