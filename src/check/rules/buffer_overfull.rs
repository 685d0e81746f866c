//! A buffer that starts with more jobs than it has places.

use super::*;
use crate::quantity::{Expect, Quantity};

pub fn check(view: &View, id: Id) -> Found {
    let node = view.node(id)?;
    let buffer = node.buffer()?;
    let count = |quantity: &Quantity| view.number(id, quantity, Expect::Count).ok().map(|count| count as u64);
    let overall = buffer.capacity.iter().map(|places| (None, places));
    let by_class = buffer.class_capacity.iter().map(|entry| (Some(&entry.class), &entry.count));
    let report = |(class, places): (Option<&String>, &Quantity)| {
        let counted = buffer.initial.iter().filter(|entry| class.is_none_or(|class| *class == entry.class));
        let jobs: u64 = counted.filter_map(|entry| count(&entry.count)).sum();
        let places = count(places).filter(|places| *places < jobs)?;
        let kind = class.map(|class| format!("“{class}” ")).unwrap_or_default();
        let message = format!("{} starts with {jobs} {kind}jobs, but has room for {places}.", node.name);
        let problem = Problem::new(
            view,
            Rule::BufferOverfull,
            &[id],
            message,
            "Raise its capacity, or start some of the jobs elsewhere.",
        );
        Some(problem.fixed_by(
            format!("Make room for {jobs}"),
            Repair::SetCapacity { buffer: id, class: class.cloned(), places: jobs },
        ))
    };
    Some(overall.chain(by_class).filter_map(report).collect())
}
