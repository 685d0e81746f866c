//! Jobs, calls or copies that can get into a loop that they never leave.

use super::*;
use crate::check::flow::{LinkRole, Scope, Start, State, Trace};
use crate::quantity::print;
use petgraph::{algo::kosaraju_scc, graphmap::DiGraphMap};

pub fn check(view: &View, workload: Id) -> Found {
    let trace = view.trace(workload)?;
    let finishes = can_finish(trace);
    // Initial jobs are meant to circle for ever.
    let circling = |state: &State| matches!(trace.start, Start::Initial(_)) && state.place.scope == Scope::Request;
    let stuck = |index: usize| !finishes[index] && !circling(&trace.states[index]);
    let traps = closed_loops(trace, stuck);
    Some(traps.iter().map(|trap| report(view, trace, trap)).collect())
}

/// The sets of `among` states that lead to each other and to no other such state, each in the order reached.
pub fn closed_loops(trace: &Trace, among: impl Fn(usize) -> bool) -> Vec<Vec<usize>> {
    let mut graph = DiGraphMap::<usize, ()>::new();
    for from in (0..trace.states.len()).filter(|index| among(*index)) {
        graph.extend(trace.states[from].successors().filter(|to| among(*to)).map(|to| (from, to)));
    }
    let mut loops = kosaraju_scc(&graph);
    loops.iter_mut().for_each(|group| group.sort_unstable());
    loops.retain(|group| {
        let mut targets = group.iter().flat_map(|from| graph.neighbors(*from)).peekable();
        targets.peek().is_some() && targets.all(|to| group.binary_search(&to).is_ok())
    });
    loops
}

/// For each state, whether a job in it has any chance of coming to the end of its scope.
fn can_finish(trace: &Trace) -> Vec<bool> {
    let mut before = vec![Vec::new(); trace.states.len()];
    for (from, state) in trace.states.iter().enumerate() {
        state.successors().for_each(|to| before[to].push(from));
    }
    let mut finishes = vec![false; trace.states.len()];
    let mut pending: Vec<usize> = (0..trace.states.len()).collect();
    while let Some(index) = pending.pop() {
        if finishes[index] {
            continue;
        }
        let state = &trace.states[index];
        let mut onward = state.onward().map(|step| finishes[step.to]);
        let goes_on = match state.kind {
            _ if state.end.is_some() => true,
            Kind::Fork => {
                onward.all(|copy| copy) && (state.resumes.is_empty() || state.resumes.iter().any(|to| finishes[*to]))
            }
            _ => onward.any(|way| way),
        };
        let calls_return = state.calls().all(|call| call.role == LinkRole::PossibleCall || finishes[call.to]);
        if goes_on && calls_return {
            finishes[index] = true;
            pending.extend(&before[index]);
        }
    }
    finishes
}

/// The distinct nodes of some states.
pub fn nodes_of(trace: &Trace, states: &[usize]) -> Vec<Id> {
    let nodes: indexmap::IndexSet<Id> = states.iter().map(|index| trace.states[*index].place.node).collect();
    nodes.into_iter().collect()
}

fn report(view: &View, trace: &Trace, trap: &[usize]) -> Problem {
    let nodes = nodes_of(trace, trap);
    let names = print::list(&nodes.iter().map(|id| view.label(*id)).collect::<Vec<_>>());
    let states = || trap.iter().map(|index| &trace.states[*index]);
    let problem = |message, hint| Problem::new(view, Rule::NoExit, &nodes, message, hint);
    if states().flat_map(State::calls).any(|call| trap.binary_search(&call.to).is_ok()) {
        return problem(
            format!("The calls among {names} never end."),
            "Remove one of the calls, or make it less than once on average.",
        );
    }
    let last = states().rfind(|state| state.kind.chooses());
    if matches!(trace.start, Start::Users(_)) && last.is_some_and(|state| state.place.scope == Scope::Request) {
        let message =
            format!("Jobs that reach {names} go round for ever and never return to {}.", view.label(trace.origin));
        return problem(message, "Attach one node of the loop back to the users.");
    }
    let problem = problem(
        format!("Jobs that reach {names} go round for ever and can never leave."),
        "Give one node of the loop a way out.",
    );
    match last {
        Some(state) => {
            let repair = Repair::AddExit { node: state.place.node, class: trace.class(state).to_owned() };
            problem.fixed_by(format!("Add a Sink after {}", view.label(state.place.node)), repair)
        }
        None => problem,
    }
}
