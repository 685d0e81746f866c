//! Jobs leave at a node whose only purpose is to pass them on.

use super::*;
use crate::check::flow::taken_by;

pub fn check(view: &View, id: Id) -> Found {
    let (node, ways) = (view.node(id)?, view.outgoing(id));
    let stranded = |class: &&str| taken_by(class, ways.iter(), |(_, way)| way.class.as_deref()).is_empty();
    let class = view.arrivals(id).into_iter().find(stranded)?;
    let message = match ways.len() {
        0 => format!("{} is not attached to anything, so its jobs leave at once.", node.name),
        _ => format!("{} has no attachment for “{class}” jobs, so they leave there.", node.name),
    };
    Some(vec![Problem::new(view, Rule::DeadEnd, &[id], message, "Attach it to whatever handles them next.")])
}
