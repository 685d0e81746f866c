//! A Join that no Fork feeds, or that a copy can miss.

use super::*;
use crate::check::flow::{End, Scope};
use rustc_hash::FxHashSet;

/// Bounds the search where a loop passes through Joins.
const DEEPEST_NESTING: u32 = 32;

/// Walks backwards, pairing Joins with Forks like brackets.
pub fn check_join(view: &View, id: Id) -> Found {
    if view.arrivals(id).is_empty() {
        return None;
    }
    let mut seen = FxHashSet::default();
    let mut pending = vec![(id, 0)];
    while let Some((node, depth)) = pending.pop() {
        for sender in view.incoming(node).iter().filter_map(|(_, way)| view.find(&way.from)) {
            let depth = match view.node(sender).map(|sender| sender.tag()) {
                Some(Kind::Fork) if depth == 0 => return None,
                Some(Kind::Fork) => depth - 1,
                Some(Kind::Join) => depth + 1,
                _ => depth,
            };
            if depth < DEEPEST_NESTING && seen.insert((sender, depth)) {
                pending.push((sender, depth));
            }
        }
    }
    let message = format!("No Fork feeds {}, so it has nothing to wait for.", view.label(id));
    let hint = "Put a Fork where the work splits. Separate streams can simply be attached to the same node.";
    Some(vec![Problem::new(view, Rule::UnmatchedJoin, &[id], message, hint)])
}

pub fn check_copies(view: &View, workload: Id) -> Found {
    let trace = view.trace(workload)?;
    let mut problems = Vec::new();
    for (index, state) in
        trace.states.iter().enumerate().filter(|(_, state)| state.end.is_some_and(|end| end != End::Unknown))
    {
        for scope in trace.ended_with(state.place.scope) {
            let Scope::Copy { fork, .. } = scope else { continue };
            let Some(&join) = trace.copies[&scope].joins.first().filter(|join| **join != state.place.node) else {
                continue;
            };
            let [fork_name, join_name, last] = [fork, join, state.place.node].map(|id| view.label(id));
            let message =
                format!("A copy from {fork_name} can end at {last} and miss {join_name}, which would wait for ever.");
            let hint = format!("Lead every branch to {join_name}, or mark the branch as background work.");
            let problem = Problem::new(view, Rule::UnmatchedJoin, &[join, state.place.node, fork], message, hint);
            problems.push(match (state.kind, trace.way_into(index)) {
                (Kind::Sink, Some((sender, way))) if sender.kind != Kind::Fork => problem.fixed_by(
                    format!("Attach to {join_name}"),
                    Repair::Redirect { element: way, old: last, new: join_name },
                ),
                (Kind::Component | Kind::Delay, _) if view.outgoing(state.place.node).is_empty() => problem.fixed_by(
                    format!("Attach to {join_name}"),
                    Repair::Attach { from: last, to: join_name, class: None },
                ),
                _ => problem,
            });
        }
    }
    Some(problems)
}
