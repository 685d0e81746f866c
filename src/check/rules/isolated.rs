//! An element that no job ever reaches.

use super::*;

pub fn check(view: &View, id: Id) -> Found {
    let element = view.element(id)?;
    let (nodes, advice) = match element {
        Element::Node(_) => (vec![id], "Attach it to something that jobs pass through, or delete it."),
        Element::Host(_) => (view.mentioning(id).to_vec(), "Drag components into it, or delete it."),
        Element::Pool(pool) => {
            (pool.members.iter().filter_map(|name| view.find(name)).collect(), "Drag nodes into it, or delete it.")
        }
        _ => return None,
    };
    // Behind an attachment that is in error, nothing can be said of what is reached.
    if nodes.iter().any(|node| !view.arrivals(*node).is_empty())
        || view.is_duplicate(id)
        || view.traces().any(|trace| trace.is_cut_short)
    {
        return None;
    }
    let problem =
        |hint| Problem::new(view, Rule::Isolated, &[id], format!("No job ever reaches {}.", element.label()), hint);
    Some(vec![match element {
        Element::Node(_) if !view.incoming(id).is_empty() => {
            problem("Nothing that leads to it is reached, or its share is 0, or it is for another class.")
        }
        Element::Host(_) | Element::Pool(_) if !nodes.is_empty() => problem("None of the nodes in it is reached."),
        _ => problem(advice).fixed_by("Delete it", Repair::Remove(id)),
    }])
}
