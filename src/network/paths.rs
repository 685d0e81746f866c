//! Where jobs go from a place in the network.

use super::{Network, NodeKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Landing {
    pub visit: usize,
    pub sync: bool,
}

impl Network {
    /// The nodes that take jobs from a buffer, each once.
    pub fn takers(&self, buffer: usize) -> Vec<usize> {
        let routes = self.nodes[buffer].visits.iter().flat_map(|visit| &self.visits[*visit].routes);
        let mut takers: Vec<usize> = routes.map(|route| self.visits[route.to].node).collect();
        takers.sort_unstable();
        takers.dedup();
        takers
    }

    /// The first visits after `visit` that are not at a Router, each with whether the hand-over is synchronous.
    pub fn landings(&self, visit: usize) -> Vec<Landing> {
        let mut found = Vec::new();
        let mut seen = rustc_hash::FxHashSet::default();
        let mut pending = vec![Landing { visit, sync: false }];
        while let Some(from) = pending.pop() {
            let next = self.visits[from.visit]
                .routes
                .iter()
                .map(|route| Landing { visit: route.to, sync: from.sync || route.sync });
            for landing in next.filter(|landing| seen.insert(*landing)) {
                let list = if matches!(self.node_of(landing.visit).kind, NodeKind::Router) {
                    &mut pending
                } else {
                    &mut found
                };
                list.push(landing);
            }
        }
        found
    }

    /// Whether a job can come to a dead end right after the visit, or at a Router that follows it.
    pub fn can_end_after(&self, visit: usize) -> bool {
        let (mut seen, mut pending) = (rustc_hash::FxHashSet::default(), vec![visit]);
        while let Some(visit) = pending.pop().map(|visit| &self.visits[visit]) {
            if visit.routes.is_empty() {
                return true;
            }
            let routers = visit
                .routes
                .iter()
                .map(|route| route.to)
                .filter(|to| matches!(self.node_of(*to).kind, NodeKind::Router));
            pending.extend(routers.filter(|router| seen.insert(*router)));
        }
        false
    }

    /// The nodes, joined wherever a job or a call passes from one to another. A return to Users is left out.
    pub fn graph(&self) -> petgraph::graph::DiGraph<(), ()> {
        let mut graph = petgraph::graph::DiGraph::new();
        self.nodes.iter().for_each(|_| _ = graph.add_node(()));
        for visit in &self.visits {
            let calls = visit.calls.iter().flat_map(|call| std::iter::once(call.to).chain(call.reply));
            let targets = visit
                .routes
                .iter()
                .map(|route| route.to)
                .chain(calls)
                .filter(|to| !matches!(self.node_of(*to).kind, NodeKind::Users));
            graph.extend_with_edges(targets.map(|to| (visit.node as u32, self.visits[to].node as u32)));
        }
        graph
    }
}
