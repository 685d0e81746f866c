//! The nodes and edges of one activity, and what follows from their shape alone.

use super::xmi::{self, Part, Xmi};
use crate::formats::{ReadError, xml};
use crate::network::search::reachable;
use indexmap::IndexSet;
use petgraph::algo::dominators::{self, Dominators};
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxHashMap;

fn is_node(part: &Part) -> bool {
    matches!(part.tag_name().name(), "node" | "ownedNode" | "structuredNode")
}

pub fn nodes<'a>(activity: Part<'a>) -> Vec<Part<'a>> {
    activity.descendants().filter(|part| is_node(part) && part.attribute("href").is_none()).collect()
}

pub fn is_action(node: Part) -> bool {
    xmi::kind(node).ends_with("Action")
}

pub fn is_fork(node: Part) -> bool {
    xmi::kind(node) == "ForkNode"
}

pub fn is_join(node: Part) -> bool {
    xmi::kind(node) == "JoinNode"
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Edge<'a> {
    pub part: Part<'a>,
    pub from: Part<'a>,
    pub to: Part<'a>,
}

pub struct Graph<'a> {
    pub start: Part<'a>,
    outgoing: FxHashMap<Part<'a>, Vec<Edge<'a>>>,
    incoming: FxHashMap<Part<'a>, Vec<Edge<'a>>>,
    before_join: IndexSet<Part<'a>>,
    before_end: IndexSet<Part<'a>>,
    after_fork: IndexSet<Part<'a>>,
    /// For an edge into a join that nested forks share, the inner ones that it comes from, the innermost first.
    inner_forks: FxHashMap<Edge<'a>, Vec<Part<'a>>>,
}

fn edges<'a>(xmi: &Xmi<'a>, activity: Part<'a>) -> Result<Vec<Edge<'a>>, ReadError> {
    let (mut edges, mut joined) = (Vec::new(), IndexSet::new());
    for part in activity.descendants().filter(|part| part.has_tag_name("edge")) {
        // An edge may end at an action's pin.
        let end = |role| xmi.one(part, role)?.ancestors().find(is_node);
        let (from, to) = end("source")
            .zip(end("target"))
            .ok_or_else(|| xml::error(part, "This edge lacks its source or its target."))?;
        if joined.insert([from, to]) || xmi::kind(part) != "ObjectFlow" {
            edges.push(Edge { part, from, to });
        }
    }
    Ok(edges)
}

impl<'a> Graph<'a> {
    pub fn new(xmi: &Xmi<'a>, activity: Part<'a>) -> Result<Self, ReadError> {
        let (edges, all) = (edges(xmi, activity)?, nodes(activity));
        let (mut outgoing, mut incoming) = (FxHashMap::<_, Vec<_>>::default(), FxHashMap::<_, Vec<_>>::default());
        for edge in &edges {
            outgoing.entry(edge.from).or_default().push(*edge);
            incoming.entry(edge.to).or_default().push(*edge);
        }
        let start = *all
            .iter()
            .find(|node| xmi::kind(**node) == "InitialNode")
            .or_else(|| all.iter().find(|node| !incoming.contains_key(*node)))
            .ok_or_else(|| xml::error(activity, format!("{} has no initial node.", xmi.label(activity))))?;
        let before = |kind| {
            let goals = edges.iter().map(|edge| edge.to).filter(|node| xmi::kind(*node) == kind);
            reachable(goals, |node| incoming.get(&node).into_iter().flatten().map(|edge| edge.from))
        };
        let (before_join, before_end) = (before("JoinNode"), before("ActivityFinalNode"));
        let forks = edges.iter().map(|edge| edge.from).filter(|node| is_fork(*node));
        let after_fork = reachable(forks, |node| outgoing.get(&node).into_iter().flatten().map(|edge| edge.to));
        let graph =
            Self { start, outgoing, incoming, before_join, before_end, after_fork, inner_forks: FxHashMap::default() };
        Ok(Self { inner_forks: graph.find_inner_forks(&edges), ..graph })
    }

    pub fn outgoing(&self, node: Part<'a>) -> &[Edge<'a>] {
        self.outgoing.get(&node).map_or(&[], Vec::as_slice)
    }

    pub fn incoming(&self, node: Part<'a>) -> &[Edge<'a>] {
        self.incoming.get(&node).map_or(&[], Vec::as_slice)
    }

    pub fn inner_forks(&self, edge: Edge<'a>) -> &[Part<'a>] {
        self.inner_forks.get(&edge).map_or(&[], Vec::as_slice)
    }

    pub fn is_after_fork(&self, node: Part<'a>) -> bool {
        self.after_fork.contains(&node)
    }

    /// Where the branches of a fork lead that the request waits for: to a join or, failing that, to the activity's
    /// end. Absent if no branch leads to either.
    pub fn awaited(&self, fork: Part<'a>) -> Option<&IndexSet<Part<'a>>> {
        let branches = |goal: &IndexSet<Part<'a>>| {
            self.outgoing(fork).iter().map(|edge| edge.to).filter(|to| goal.contains(to)).collect::<Vec<_>>()
        };
        let has_end = !branches(&self.before_end).is_empty();
        match branches(&self.before_join)[..] {
            [] => has_end.then_some(&self.before_end),
            // Background work may fork and join by itself.
            [only] if has_end && !self.before_end.contains(&only) && self.forks_before_it_joins(only) => {
                Some(&self.before_end)
            }
            _ => Some(&self.before_join),
        }
    }

    fn forks_before_it_joins(&self, start: Part<'a>) -> bool {
        let onward = |node| self.outgoing(node).iter().filter(|edge| !is_fork(edge.from)).map(|edge| edge.to);
        !reachable([start], onward).into_iter().any(is_join)
    }

    /// The one edge out of a node that only passes jobs on.
    pub fn passage(&self, node: Part<'a>) -> Option<Edge<'a>> {
        match self.outgoing(node) {
            [only] if !is_action(node) && !is_join(node) => Some(*only),
            _ => None,
        }
    }

    /// The last edge that a job takes before it comes to a node that does more than pass it on.
    pub fn arrival(&self, edge: Edge<'a>) -> Edge<'a> {
        std::iter::successors(Some(edge), |edge| self.passage(edge.to))
            .take(self.outgoing.len() + 1)
            .last()
            .unwrap_or(edge)
    }

    /// The forks that every way from `outer` to the node passes, and that no join on those ways closes.
    fn open_forks(&self, node: Part<'a>, outer: Part<'a>, dominators: &Dominators<Part<'a>>) -> Vec<Part<'a>> {
        let earlier = |node: &Part<'a>| match dominators.immediate_dominator(*node)? {
            closed if is_join(*node) && closed != outer => dominators.immediate_dominator(closed),
            other => Some(other),
        };
        let splits = |node: &Part<'a>| {
            is_fork(*node) && self.outgoing(*node).iter().filter(|edge| self.before_join.contains(&edge.to)).count() > 1
        };
        std::iter::successors(Some(node), earlier).take_while(|node| *node != outer).filter(splits).collect()
    }

    /// A model pairs each Fork with a Join, and UML lets one join close several forks.
    fn find_inner_forks(&self, edges: &[Edge<'a>]) -> FxHashMap<Edge<'a>, Vec<Part<'a>>> {
        let mut graph: DiGraphMap<Part, ()> = edges.iter().map(|edge| (edge.from, edge.to)).collect();
        let start = graph.add_node(self.start);
        let dominators = dominators::simple_fast(&graph, start);
        let (mut found, mut joins) = (FxHashMap::default(), FxHashMap::<Part, Vec<Part>>::default());
        for edge in edges.iter().filter(|edge| is_join(edge.to)) {
            if let Some(outer) = dominators.immediate_dominator(edge.to).filter(|outer| is_fork(*outer)) {
                let forks = self.open_forks(edge.from, outer, &dominators);
                forks.iter().for_each(|fork| joins.entry(*fork).or_default().push(edge.to));
                found.insert(*edge, forks);
            }
        }
        // A fork whose branches end at different joins is not nested, and is left for the checker to report.
        joins.retain(|_, joins| joins.len() > 1 && joins.iter().all(|join| *join == joins[0]));
        found.values_mut().for_each(|forks| forks.retain(|fork| joins.contains_key(fork)));
        found
    }
}
