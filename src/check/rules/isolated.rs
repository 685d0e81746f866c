//! An element that no job ever reaches.

use super::*;

pub fn check(view: &View, id: Id) -> Found {
    let reached = |node: Id| !view.arrivals(node).is_empty();
    let element = view.element(id)?;
    let (used, hint) = match element {
        Element::Node(_) => (reached(id), "Attach it to something that jobs pass through, or delete it."),
        Element::Host(_) => {
            (view.mentioning(id).iter().any(|node| reached(*node)), "Drag components into it, or delete it.")
        }
        Element::Pool(pool) => {
            (pool.members.iter().filter_map(|name| view.find(name)).any(reached), "Drag nodes into it, or delete it.")
        }
        _ => return None,
    };
    if used || view.is_duplicate(id) {
        return None;
    }
    let problem = Problem::new(view, Rule::Isolated, &[id], format!("No job ever reaches {}.", element.label()), hint);
    Some(vec![problem.fixed_by("Delete it", Repair::Remove(id))])
}
