//! A class reaches a component or delay that has no time for it, or a source has no rate.

use super::*;
use crate::model::NodeKind;
use crate::quantity::print;

pub fn check(view: &View, id: Id) -> Found {
    let node = view.node(id)?;
    let problem = |message, hint| Problem::new(view, Rule::MissingTime, &[id], message, hint);
    if let NodeKind::Source(source) = &node.kind {
        let message = (source.rate.is_none() && source.every.is_none())
            .then(|| format!("{} does not say how often jobs arrive.", node.name))?;
        return Some(vec![
            problem(message, "Give it a rate, or a gap between jobs.").fixed_by("Give it 10/s", Repair::GiveTime(id)),
        ]);
    }
    let times = node.times()?;
    let missing = view.arrivals(id).into_iter().filter(|class| times.time_for(class).is_none());
    let missing: Vec<_> = missing.map(|class| format!("“{class}”")).collect();
    let message =
        (!missing.is_empty()).then(|| format!("{} has no time for {} jobs.", node.name, print::list(&missing)))?;
    Some(vec![
        problem(message, "Give it a time, for all jobs or for that class.")
            .fixed_by("Give it 20 ms", Repair::GiveTime(id)),
    ])
}
