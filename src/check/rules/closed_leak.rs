//! Jobs of a fixed population that can leave, so that in the end none is left.

use super::*;
use crate::check::flow::{End, Scope, Start, Trace};
use crate::model::{Node, NodeKind, WhenFull};
use crate::quantity::{Expect, Quantity};

pub fn check(view: &View, workload: Id) -> Found {
    let trace = view.trace(workload)?;
    let users = match &trace.start {
        Start::Users(_) => Some(view.label(workload)),
        Start::Initial(classes) if !is_opening_backlog(view, trace, classes) => None,
        _ => return None,
    };
    let leaks = trace.states.iter().enumerate().filter(|(_, state)| {
        state.end == Some(End::Leaves) && trace.ended_with(state.place.scope).contains(&Scope::Request)
    });
    let report = |(index, state): (usize, &crate::check::flow::State)| {
        let (exit, name) = (state.place.node, view.label(state.place.node));
        let way = trace.way_into(index).filter(|_| state.kind == Kind::Sink);
        let subjects = way.map_or(vec![exit], |(sender, way)| vec![sender.place.node, way]);
        let Some(users) = users.clone() else {
            let message =
                format!("The initial jobs of {} can leave at {name}, and nothing replaces them.", view.label(workload));
            return Problem::new(
                view,
                Rule::ClosedLeak,
                &subjects,
                message,
                "Lead them round in a loop, or add a Source of their class.",
            );
        };
        if exit == workload {
            let message = format!("{users} is not attached to anything.");
            return Problem::new(
                view,
                Rule::ClosedLeak,
                &subjects,
                message,
                "Attach it to a component, and the last component back to it.",
            );
        }
        let message = format!("Jobs of {users} can leave at {name}, so their users would wait for ever.");
        let problem = Problem::new(
            view,
            Rule::ClosedLeak,
            &subjects,
            message,
            format!("Every job must come back to {users} by an attachment."),
        );
        // Other workloads may rightly leave here.
        let arrivals = view.arrivals(subjects[0]);
        let class = (arrivals.len() > 1).then(|| trace.class(state).to_owned());
        let mut others = view.traces().filter(|other| other.origin != workload);
        let is_shared = others.any(|other| other.arrivals().contains(&(subjects[0], trace.class(state))));
        match way {
            _ if is_shared => problem,
            _ if !state.kind.chooses() && way.is_none() => problem,
            Some(_) if class.is_some() => problem,
            Some((_, way)) => problem.fixed_by(
                format!("Send them back to {users}"),
                Repair::Redirect { element: way, old: name, new: users },
            ),
            None => {
                problem.fixed_by(format!("Send them back to {users}"), Repair::Attach { from: name, to: users, class })
            }
        }
    };
    Some(leaks.map(report).chain(users.is_none().then(|| dropped(view, trace)).flatten()).collect())
}

/// Users get their dropped jobs back, but nothing brings back an initial job.
fn dropped(view: &View, trace: &Trace) -> Option<Problem> {
    let count = |owner: Id, quantity: &Quantity| view.number(owner, quantity, Expect::Count).unwrap_or(0.0);
    let most_jobs = |node: Id| -> f64 {
        let passing = view.traces().filter(|other| other.states.iter().any(|state| state.place.node == node));
        let jobs = |other: &Trace| match view.node(other.origin).map(|origin| &origin.kind) {
            Some(NodeKind::Buffer(buffer)) => {
                buffer.initial.iter().map(|entry| count(other.origin, &entry.count)).sum()
            }
            Some(NodeKind::Users(users)) => count(other.origin, &users.count),
            _ => f64::INFINITY,
        };
        passing.map(jobs).sum()
    };
    let mut awaited = trace.states.iter().filter(|state| state.place.scope != Scope::Background);
    let culprit = awaited.find_map(|state| {
        let node = state.place.node;
        let drops = |id: &Id| match view.element(*id) {
            Some(Element::Pool(pool)) => pool.when_full == WhenFull::Drop && count(*id, &pool.limit) < most_jobs(node),
            Some(Element::Node(Node { kind: NodeKind::Buffer(buffer), .. })) if buffer.when_full == WhenFull::Drop => {
                let own = buffer
                    .class_capacity
                    .iter()
                    .filter(|entry| entry.class == trace.class(state))
                    .map(|entry| &entry.count);
                let takers = view.outgoing(node).into_iter().filter_map(|(_, way)| view.find(&way.to));
                let replicas = |taker: Id| {
                    view.node(taker)
                        .and_then(|taker| taker.component()?.replicas.as_ref())
                        .map_or(1.0, |replicas| count(taker, replicas))
                };
                let in_service: f64 = takers.map(replicas).sum();
                own.chain(&buffer.capacity).any(|places| count(node, places) + in_service < most_jobs(node))
            }
            _ => false,
        };
        view.mentioning(node).iter().copied().chain([node]).find(drops)
    })?;
    let message = format!(
        "The initial jobs of {} can be dropped at {}, and nothing replaces them.",
        view.label(trace.origin),
        view.label(culprit)
    );
    Some(Problem::new(
        view,
        Rule::ClosedLeak,
        &[culprit],
        message,
        "Make jobs wait there when it is full, or give it room for all of them.",
    ))
}

/// Initial jobs among a Source's own are only how the system starts, and leave like the rest.
fn is_opening_backlog(view: &View, trace: &Trace, classes: &[String]) -> bool {
    let open = || view.traces().filter(|other| matches!(other.start, Start::Open(_)));
    let supplied = |class: &String| {
        open().any(|other| {
            other.states.iter().any(|state| state.place.node == trace.origin && other.class(state) == class)
        })
    };
    let can_leave = |start: usize| {
        let mut seen = rustc_hash::FxHashSet::from_iter([start]);
        let mut pending = vec![start];
        while let Some(state) = pending.pop().map(|index| &trace.states[index]) {
            if state.end == Some(End::Leaves) && trace.ended_with(state.place.scope).contains(&Scope::Request) {
                return true;
            }
            pending.extend(state.successors().filter(|to| seen.insert(*to)));
        }
        false
    };
    let distinct: indexmap::IndexSet<&String> = classes.iter().collect();
    distinct.iter().any(|class| supplied(class))
        && distinct.iter().enumerate().all(|(start, class)| supplied(class) || !can_leave(start))
}
