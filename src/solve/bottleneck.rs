//! Names the part that limits throughput, as opposed to one that is only held up by it.

use super::capacity::{heaviest, top_rate};
use super::figures::value;
use super::{Solution, reach};
use crate::network::{Network, NodeKind, Part, Traffic};
use rustc_hash::FxHashSet;

/// A part that spends less than this share of its busy time waiting is its own limit.
const MOSTLY_WORKING: f64 = 0.2;
/// What a part waits for is the real limit if it is at least this nearly as full.
const NEARLY_AS_FULL: f64 = 0.8;

struct Judge<'a> {
    network: &'a Network,
    traffic: &'a Traffic,
    solution: &'a Solution,
    has_forks: bool,
}

/// Starts at the fullest part, and moves on to what that waits for while that is nearly as full.
pub fn find(network: &Network, traffic: &Traffic, solution: &Solution) -> Option<Part> {
    find_from(network, traffic, solution, None)
}

/// The same, but starts at the part that jobs are known to pile up at.
pub fn find_from(network: &Network, traffic: &Traffic, solution: &Solution, start: Option<Part>) -> Option<Part> {
    let judge = Judge { network, traffic, solution, has_forks: network.has_forks() };
    let hosts = (0..network.hosts.len()).map(Part::Host);
    let parts = hosts
        .chain(network.components().map(|(node, _)| Part::Node(node)))
        .chain((0..network.pools.len()).map(Part::Pool));
    let with_fullness = |part| (part, judge.fullness(part));
    let (mut part, mut fullness) = heaviest(start.map(with_fullness)).or_else(|| heaviest(parts.map(with_fullness)))?;
    let mut seen = FxHashSet::from_iter([part]);
    while judge.useful_work(part) < (1.0 - MOSTLY_WORKING) * fullness {
        let causes = judge.waits_for(part).into_iter().filter(|cause| !seen.contains(cause));
        match heaviest(causes.map(|cause| (cause, judge.fullness(cause)))) {
            Some(cause) if cause.1 >= NEARLY_AS_FULL * fullness => (part, fullness) = cause,
            _ => break,
        }
        seen.insert(part);
    }
    Some(part)
}

impl Judge<'_> {
    /// The share of its capacity that goes into the jobs' own work, without waits and repeats.
    fn useful_work(&self, part: Part) -> f64 {
        let node = match part {
            Part::Node(node) => &self.network.nodes[node],
            Part::Host(host) => return value(self.solution.hosts[host].utilization),
            Part::Pool(_) => return 0.0,
        };
        let Some(component) = node.component() else { return 0.0 };
        let work = node
            .visits
            .iter()
            .map(|visit| value(self.solution.visits[*visit].throughput) * self.network.visits[*visit].mean_time());
        let work: f64 = work.sum();
        let Some(top) = top_rate(component) else { return 0.0 };
        // What counts is its speed with all the jobs there that can come; but users only slow down what they keep busy.
        match self.traffic.most_requests(&node.visits).filter(|_| !component.speeds.is_empty()) {
            Some(jobs) => {
                let speed = component.speeds.get((jobs as usize).saturating_sub(1)).unwrap_or(&top);
                (work / speed).min(value(self.solution.part(part).utilization))
            }
            None => work / top,
        }
    }

    /// The share of its capacity that is taken, for whatever reason, as far as that can keep a job out.
    fn fullness(&self, part: Part) -> f64 {
        let figures = self.solution.part(part);
        let taken = value(figures.utilization) + value(figures.blocked);
        let can_run_out = |visits: &[usize], places: u32| {
            self.has_forks || self.traffic.most_requests(visits).is_none_or(|jobs| jobs > u64::from(places))
        };
        match part {
            Part::Host(_) => taken,
            Part::Pool(pool) => {
                let visits = self.network.visits_in(pool);
                if can_run_out(&visits, self.network.pools[pool].limit) { taken } else { 0.0 }
            }
            Part::Node(node) => {
                let node = &self.network.nodes[node];
                let Some(component) = node.component() else { return 0.0 };
                match component.replicas {
                    _ if !component.speeds.is_empty() => self.useful_work(part) + value(figures.blocked),
                    Some(replicas) if can_run_out(&node.visits, replicas) => taken,
                    _ => self.useful_work(part),
                }
            }
        }
    }

    /// The parts that can keep a job of `part` from moving on.
    fn waits_for(&self, part: Part) -> Vec<Part> {
        let network = self.network;
        let inside = |(index, node): &(usize, &crate::network::Node)| match part {
            Part::Node(own) => *index == own,
            Part::Pool(pool) => node.pools.contains(&pool),
            Part::Host(_) => false,
        };
        let own: Vec<usize> =
            network.nodes.iter().enumerate().filter(inside).flat_map(|(_, node)| node.visits.clone()).collect();
        let mut reached: FxHashSet<usize> = own.iter().copied().collect();

        let callees = |visit: usize| network.visits[visit].calls.iter().map(|call| call.to);
        let in_calls = reach::from(own.iter().copied().flat_map(callees), |visit| {
            let awaited = network.visits[visit].routes.iter().filter(|route| !route.background);
            awaited.map(|route| route.to).chain(callees(visit))
        });

        let mut pending = own;
        while let Some(visit) = pending.pop() {
            for landing in network.landings(visit) {
                let node = network.visits[landing.visit].node;
                let refuses =
                    landing.sync || network.is_bounded_buffer(node) || network.node_of(visit).buffer().is_some();
                let passes_on = matches!(network.nodes[node].kind, NodeKind::Fork | NodeKind::Buffer(_));
                if (refuses || matches!(network.nodes[node].kind, NodeKind::Fork))
                    && reached.insert(landing.visit)
                    && passes_on
                {
                    pending.push(landing.visit);
                }
            }
        }

        let mut parts = Vec::new();
        for node in reached.union(&in_calls).map(|visit| network.visits[*visit].node) {
            parts.extend(network.nodes[node].component().and_then(|component| component.host).map(Part::Host));
            parts.push(Part::Node(node));
        }
        parts.extend(in_calls.iter().flat_map(|visit| &network.node_of(*visit).pools).map(|pool| Part::Pool(*pool)));
        parts.sort_unstable_by_key(|part| (!matches!(part, Part::Host(_)), *part));
        parts.dedup();
        parts
    }
}
