//! Something comes to a Users node that is not a job of those users.

use super::*;
use crate::check::flow::{End, Scope};

pub fn check(view: &View, workload: Id) -> Found {
    let trace = view.trace(workload)?;
    let mut problems = Vec::new();
    for (index, state) in trace.states.iter().enumerate().filter(|(_, state)| state.end == Some(End::Returns)) {
        let scopes = trace.ended_with(state.place.scope);
        let (who, hint) = if scopes.contains(&Scope::Call) {
            ("A call".into(), "A call returns by itself at a dead end. Attach the caller to the users instead.")
        } else if scopes.contains(&Scope::Background) {
            ("Background work".into(), "Background work ends at a Sink or a dead end.")
        } else if state.place.node != workload {
            (
                format!("A job of {}", view.label(workload)),
                "Give each workload its own class, and name that class on the attachment back.",
            )
        } else {
            continue;
        };
        let subjects: Vec<Id> =
            trace.way_into(index).map(|(_, way)| way).into_iter().chain([state.place.node]).collect();
        let message =
            format!("{who} can come to {}, which takes back only its own requests.", view.label(state.place.node));
        problems.push(Problem::new(view, Rule::WrongReturn, &subjects, message, hint));
    }
    Some(problems)
}
