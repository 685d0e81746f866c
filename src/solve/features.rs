//! Small questions about a network that several engines ask.

use crate::network::{Network, NodeKind, Population, Routing, Scheduling, Visit};

/// Whether any open jobs come.
pub fn has_sources(network: &Network) -> bool {
    network.workloads.iter().any(|workload| matches!(workload.population, Population::Open { rate } if rate > 0.0))
}

pub fn has_calls(network: &Network) -> bool {
    network.visits.iter().any(|visit| !visit.calls.is_empty())
}

pub fn has_speeds(network: &Network) -> bool {
    network.components().any(|(_, component)| !component.speeds.is_empty())
}

/// For each visit, the mean time that a job spends there if it never waits. A Source's time is only a gap.
pub fn own_times(network: &Network) -> Vec<f64> {
    let is_gap = |visit: &Visit| matches!(network.nodes[visit.node].kind, NodeKind::Source(_));
    network.visits.iter().map(|visit| if is_gap(visit) { 0.0 } else { visit.mean_time() }).collect()
}

pub fn chooses_by_chance(network: &Network, visit: &Visit) -> bool {
    visit.routes.len() > 1 && visit.split.is_none() && network.nodes[visit.node].routing == Routing::Random
}

/// Whether its jobs go to whoever is free: from a shared buffer, or to the shortest queue.
pub fn chooses_by_state(network: &Network, visit: &Visit) -> bool {
    let node = &network.nodes[visit.node];
    visit.routes.len() > 1 && (node.buffer().is_some() || node.routing == Routing::Shortest)
}

/// Whether company stretches every job's time by one factor, as opposed to making each wait equally long.
pub fn stretches(scheduling: Scheduling) -> bool {
    matches!(scheduling, Scheduling::Sharing | Scheduling::LcfsPreemptive | Scheduling::TimeSliced(_))
}
