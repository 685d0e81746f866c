//! A closed population whose whole round takes no time, so that its throughput would be infinite.

use super::no_exit::{closed_loops, nodes_of};
use super::*;
use crate::check::flow::{End, LinkRole, Scope, Start, State, Trace};
use rustc_hash::FxHashSet;

pub fn check(view: &View, workload: Id) -> Found {
    let trace = view.trace(workload)?;
    let rounds = match trace.start {
        Start::Open(_) => return None,
        Start::Users(_) if trace.states.iter().any(|state| state.end == Some(End::Returns)) => vec![vec![0]],
        Start::Users(_) => return None,
        Start::Initial(_) => closed_loops(trace, |index| trace.states[index].place.scope == Scope::Request),
    };
    let report = |round: &Vec<usize>| {
        let message = format!("The jobs of {} go all the way round in no time.", view.label(workload));
        Problem::new(
            view,
            Rule::TimelessLoop,
            &nodes_of(trace, round),
            message,
            "Give one step of the round a time above zero.",
        )
    };
    Some(rounds.iter().filter(|round| !takes_time(view, trace, round[0])).map(report).collect())
}

fn takes_time(view: &View, trace: &Trace, start: usize) -> bool {
    let lingers = |state: &State| {
        let (Some(node), Some(outline)) = (view.node(state.place.node), view.outline(state.place.node)) else {
            return true;
        };
        let own =
            node.times().and_then(|times| times.of_class(trace.class(state))).filter(|entry| entry.time.is_some());
        matches!(state.kind, Kind::Users | Kind::Component | Kind::Delay)
            && !outline.instant.contains(&own.map(|entry| entry.class.clone()))
    };
    let mut seen = FxHashSet::from_iter([start]);
    let mut pending = vec![start];
    while let Some(state) = pending.pop().map(|index| &trace.states[index]) {
        let awaited = state.steps.iter().filter(|step| step.role != LinkRole::Background);
        if lingers(state) || state.end == Some(End::Unknown) || awaited.clone().any(|step| step.takes_time) {
            return true;
        }
        pending.extend(awaited.map(|step| step.to).chain(state.resumes.iter().copied()).filter(|to| seen.insert(*to)));
    }
    false
}
