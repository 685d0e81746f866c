//! How many jobs can wait at each station, and what becomes of the rest.

use super::layout::{Handover, Layout, Room};
use crate::network::{Blocking, Network, NodeKind, Part, WhenBlocked, WhenFull};
use crate::solve::reach;

impl Layout {
    pub(super) fn set_rooms(&mut self, network: &Network, ahead: &[Vec<Handover>]) {
        let mut senders = vec![Vec::new(); self.stations.len()];
        for (visit, landings) in network.visits.iter().zip(ahead) {
            if !matches!(network.nodes[visit.node].kind, NodeKind::Router | NodeKind::Fork | NodeKind::Buffer(_)) {
                landings
                    .iter()
                    .filter_map(|landing| Some((self.replicas[landing.to]?, landing.sync)))
                    .for_each(|(station, sync)| senders[station].push((visit.node, sync)));
            }
        }
        let called = reach::called_from(network, 0..network.visits.len());
        for (station, mut senders) in self.stations.iter_mut().zip(senders) {
            let Part::Node(node) = station.part else { continue };
            senders.sort_unstable();
            senders.dedup();
            let buffer = network.nodes[node]
                .component()
                .and_then(|component| component.buffer)
                .map(|buffer| &network.nodes[buffer]);
            let capacity = buffer.and_then(|node| {
                let places = node.visits.iter().map(|visit| network.visits[*visit].places.map(f64::from));
                // A class without a limit is never dropped, so it need not keep the others from being.
                let by_class = match node.buffer()?.when_full {
                    WhenFull::Drop => places.flatten().reduce(|sum, places| sum + places),
                    WhenFull::Block => places.sum::<Option<f64>>(),
                };
                node.buffer()?.capacity.map(f64::from).into_iter().chain(by_class).reduce(f64::min)
            });
            let all_sync = !senders.is_empty() && senders.iter().all(|(_, sync)| *sync);
            let Some(places) = all_sync.then_some(0.0).or(capacity) else { continue };
            let kinds = || senders.iter().map(|(node, _)| &network.nodes[*node].kind);
            let holders = senders
                .iter()
                .map(|(node, _)| network.nodes[*node].component().filter(|component| component.replicas.is_some()));
            let is_called = network.nodes[node].visits.iter().any(|visit| called.contains(visit)) && senders.is_empty();
            station.room = match holders.collect::<Option<Vec<_>>>().filter(|holders| !holders.is_empty()) {
                _ if capacity.is_some()
                    && buffer
                        .and_then(|node| node.buffer())
                        .is_some_and(|buffer| buffer.when_full == WhenFull::Drop) =>
                {
                    Room::Losing { places, pauses: false }
                }
                Some(holders) if holders.iter().all(|holder| holder.blocking != Blocking::AfterService) => {
                    Room::Stalling { places }
                }
                Some(holders) => Room::Blocking {
                    places,
                    senders: holders.iter().filter_map(|holder| holder.replicas).map(f64::from).sum(),
                },
                None if !is_called && kinds().any(|kind| matches!(kind, NodeKind::Source(WhenBlocked::Drop))) => {
                    Room::Losing { places, pauses: false }
                }
                None if kinds().any(|kind| matches!(kind, NodeKind::Source(WhenBlocked::Pause))) => {
                    Room::Losing { places: places + 1.0, pauses: true }
                }
                None => Room::Unlimited { places },
            };
        }
    }
}

/// For each visit to a component, whether a full room in front of it turns the job away, as opposed to holding it up.
pub fn can_be_lost(network: &Network, ahead: &[Vec<Handover>]) -> Vec<bool> {
    let mut lost = vec![false; network.visits.len()];
    for (index, visit) in network.visits.iter().enumerate() {
        match &network.nodes[visit.node].kind {
            NodeKind::Source(_) => ahead[index].iter().for_each(|landing| lost[landing.to] = true),
            NodeKind::Buffer(buffer) if buffer.when_full == WhenFull::Drop => {
                visit.routes.iter().for_each(|route| lost[route.to] = true)
            }
            _ => {}
        }
    }
    let is_unlimited = |visit: &&crate::network::Visit| {
        let node = &network.nodes[visit.node];
        node.buffer().is_some_and(|buffer| buffer.capacity.is_none())
            && network.is_bounded_buffer(visit.node)
            && visit.places.is_none()
    };
    network.visits.iter().filter(is_unlimited).flat_map(|visit| &visit.routes).for_each(|route| lost[route.to] = false);
    lost
}
