//! Activity diagrams, after Balsamo and Marzolla (2005): each action is a component on its host.

use super::Translator;
use super::graph::{Edge, Graph, is_action, is_fork, is_join, nodes};
use super::workloads::Workload;
use super::xmi::{self, Part};
use crate::formats::assembly::stand_in;
use crate::formats::chart::course::{Branch, repeated};
use crate::formats::chart::figures::complete_shares;
use crate::formats::itinerary::{Leg, Stop, StopId};
use crate::formats::{ReadError, load, xml};
use crate::model::{Kind, Node, NodeKind};
use crate::quantity::{Distribution, Quantity};
use rustc_hash::FxHashMap;

const DEEPEST_CALL: usize = 12;
const MOST_STOPS: usize = 50_000;

/// One activity as one workload runs it.
struct Run<'a, 'b> {
    workload: &'b str,
    graph: &'b Graph<'a>,
    stops: FxHashMap<Part<'a>, StopId>,
    /// The Joins that are added for forks that share theirs, by the fork.
    inner_joins: FxHashMap<Part<'a>, StopId>,
    /// The nodes that have a stop but no legs yet.
    pending: Vec<(Part<'a>, StopId)>,
    /// Where the job goes after the final node.
    end: Option<StopId>,
    depth: usize,
}

impl<'a, 'b> Run<'a, 'b> {
    fn new(workload: &'b str, graph: &'b Graph<'a>, end: Option<StopId>, depth: usize) -> Self {
        let (stops, inner_joins, pending) = Default::default();
        Self { workload, graph, stops, inner_joins, pending, end, depth }
    }
}

/// Where a job enters what stands for a node, and where it leaves.
#[derive(Clone, Copy)]
struct Ends {
    first: StopId,
    last: StopId,
}

impl From<StopId> for Ends {
    fn from(only: StopId) -> Self {
        Self { first: only, last: only }
    }
}

impl<'a> Translator<'a> {
    /// The node for a part, which all workloads share. Returns its name.
    fn node_for(&mut self, part: Part<'a>, kind: Kind, wanted: &str) -> String {
        if let Some(known) = self.nodes.get(&(part, kind)) {
            return known.clone();
        }
        let mut node = Node::new(kind, self.assembly.name(wanted));
        if let NodeKind::Component(component) = &mut node.kind {
            component.host = self.host_of(part);
            if component.host.is_none() {
                self.assembly.remark("An action that is on no host runs by itself, one job at a time.");
            }
        }
        let name = node.name.clone();
        self.join_pools(part, &name);
        self.nodes.insert((part, kind), name.clone());
        self.itinerary.declare(node);
        name
    }

    fn stop_at(&mut self, part: Part<'a>, kind: Kind, wanted: &str, time: Option<Distribution>, run: &Run) -> StopId {
        let node = self.node_for(part, kind, wanted);
        self.itinerary.add(Stop { node, label: run.workload.to_owned(), time, legs: Vec::new() })
    }

    fn end(&mut self, node: Part<'a>, run: &Run) -> StopId {
        let name = if xmi::kind(node).ends_with("FinalNode") { xmi::name_or(node, "Done") } else { "Done".into() };
        run.end.unwrap_or_else(|| self.stop_at(node, Kind::Sink, &name, None, run))
    }

    fn action(&mut self, action: Part<'a>, run: &Run<'a, '_>) -> Result<Ends, ReadError> {
        let name = xmi::name_or(action, "Action");
        let (demand, delay, repeats) =
            (self.demand(action), self.time(action, &["PAdelay", "blockT"]), self.repeats(action));
        let mut called = self.xmi.one(action, "behavior").filter(|called| !nodes(*called).is_empty());
        if called.take_if(|_| demand.is_some()).is_some() {
            self.assembly.remark(format!(
                "{} has a demand of its own, which stands for the activity that it calls.",
                self.xmi.label(action)
            ));
        }
        let scaled = |time| repeats.iter().fold(time, repeated);
        let mut ends = match called {
            Some(called) => {
                if repeats.is_some() {
                    return Err(xml::error(action, format!("{} repeats a whole activity.", self.xmi.label(action)))
                        .hinting("Draw the repetition as a loop with a decision node."));
                }
                let back = self.stop_at(action, Kind::Router, &format!("{name} done"), None, run);
                Ends { first: self.activity(called, run.workload, Some(back), run.depth + 1)?, last: back }
            }
            None if demand.is_none()
                && let Some(delay) = delay.clone() =>
            {
                return Ok(self.stop_at(action, Kind::Delay, &name, Some(scaled(delay)), run).into());
            }
            None => {
                let node = self.node_for(action, Kind::Component, &name);
                let time = demand.unwrap_or_else(|| {
                    Distribution::Exp(self.assembly.placeholder(&format!("{node} time"), stand_in::TIME))
                });
                self.stop_at(action, Kind::Component, &name, Some(scaled(time)), run).into()
            }
        };
        if let Some(delay) = delay {
            let pause = self.stop_at(action, Kind::Delay, &format!("{name} delay"), Some(scaled(delay)), run);
            self.itinerary.extend(ends.last, Leg::to(pause));
            ends.last = pause;
        }
        Ok(ends)
    }

    /// An action with a probability that no decision leads to is skipped otherwise.
    fn perhaps(&mut self, action: Part<'a>, ends @ Ends { first, last }: Ends, run: &Run<'a, '_>) -> Ends {
        let incoming = run.graph.incoming(action);
        if incoming.iter().any(|edge| edge.from != incoming[0].from) && run.graph.is_after_fork(action) {
            self.assembly.remark(format!("Several edges lead into {}, which runs once for each. If it should wait for them all, draw a join node.", self.xmi.label(action)));
        }
        let is_chosen = incoming.iter().any(|edge| run.graph.outgoing(edge.from).len() > 1 && !is_fork(edge.from));
        let Some(chance) = self.chance(action).filter(|chance| !is_chosen && chance.text() != "1") else {
            return ends;
        };
        let name = xmi::name(action);
        let [before, after] = [format!("{name}?"), format!("After {name}")].map(|name| {
            let router = self.assembly.name(&name);
            self.itinerary.declare(Node::new(Kind::Router, router.clone()));
            self.itinerary.pass(&router, run.workload, Vec::new())
        });
        [(before, Leg::to(first).with_share(Some(chance))), (before, Leg::to(after)), (last, Leg::to(after))]
            .into_iter()
            .for_each(|(from, leg)| self.itinerary.extend(from, leg));
        Ends { first: before, last: after }
    }

    /// The stop at which a job enters a node.
    fn entrance(&mut self, node: Part<'a>, run: &mut Run<'a, '_>) -> Result<StopId, ReadError> {
        if let Some(known) = run.stops.get(&node) {
            return Ok(*known);
        }
        let is_final = !is_action(node) && !is_join(node) && run.graph.outgoing(node).is_empty();
        let Ends { first, last } = match () {
            () if is_final => self.end(node, run).into(),
            () if is_action(node) => {
                let ends = self.action(node, run)?;
                self.perhaps(node, ends, run)
            }
            () if is_join(node) => self.stop_at(node, Kind::Join, &xmi::name_or(node, "Join"), None, run).into(),
            () if is_fork(node) => self.stop_at(node, Kind::Fork, &xmi::name_or(node, "Fork"), None, run).into(),
            () => self.stop_at(node, Kind::Router, &xmi::name_or(node, "Choice"), None, run).into(),
        };
        run.stops.insert(node, first);
        run.pending.extend((!is_final).then_some((node, last)));
        Ok(first)
    }

    /// The stop that an edge leads to. A node that only passes jobs on has none of its own.
    fn destination(&mut self, edge: Edge<'a>, run: &mut Run<'a, '_>) -> Result<StopId, ReadError> {
        let (graph, edge) = (run.graph, run.graph.arrival(edge));
        let mut stop = self.entrance(edge.to, run)?;
        for fork in graph.inner_forks(edge).iter().rev() {
            if !run.inner_joins.contains_key(fork) {
                let join =
                    self.stop_at(*fork, Kind::Join, &format!("{} joins", xmi::name_or(*fork, "Fork")), None, run);
                self.itinerary.extend(join, Leg::to(stop));
                run.inner_joins.insert(*fork, join);
            }
            stop = run.inner_joins[fork];
        }
        Ok(stop)
    }

    fn fork(&mut self, node: Part<'a>, stop: StopId, run: &mut Run<'a, '_>) -> Result<(), ReadError> {
        let (graph, awaited) = (run.graph, run.graph.awaited(node));
        for edge in graph.outgoing(node) {
            if awaited.is_some_and(|awaited| !awaited.contains(&edge.to)) {
                // Background work ends by itself, and not where the request does.
                let first = self.follow(edge.to, &mut Run::new(run.workload, graph, None, run.depth + 1))?;
                self.itinerary.extend(stop, Leg::to(first).in_background());
            } else {
                let to = self.destination(*edge, run)?;
                (self.itinerary.kind(to) != Kind::Join).then(|| self.itinerary.extend(stop, Leg::to(to)));
            }
        }
        Ok(())
    }

    /// Gives a node's stop its legs.
    fn leave(&mut self, node: Part<'a>, mut stop: StopId, run: &mut Run<'a, '_>) -> Result<(), ReadError> {
        let edges = run.graph.outgoing(node);
        let mut branch = |Edge { part: edge, to, .. }: &Edge<'a>| Branch {
            label: [super::guard(*edge), xmi::name(*edge), xmi::name(*to), xmi::name(node)]
                .into_iter()
                .find(|words| !words.is_empty())
                .unwrap_or("branch".into()),
            share: (edges.len() > 1).then(|| self.chance(*edge).or_else(|| self.chance(*to))).flatten(),
            steps: Vec::new(),
        };
        let mut branches: Vec<Branch> = edges.iter().map(&mut branch).collect();
        let is_choice = xmi::kind(node) == "DecisionNode"
            || branches.iter().any(|own| own.share.is_some())
            || edges.iter().any(|edge| !super::guard(edge.part).is_empty());
        if edges.len() > 1 && !is_choice && !is_fork(node) {
            self.assembly.remark(format!(
                "The edges from {} have neither probabilities nor guards, so all are taken, as UML has it.",
                self.xmi.label(node)
            ));
            let fork = self.stop_at(node, Kind::Fork, "Fork", None, run);
            self.itinerary.extend(std::mem::replace(&mut stop, fork), Leg::to(fork));
        }
        if self.itinerary.kind(stop) == Kind::Fork {
            return self.fork(node, stop, run);
        }
        if edges.is_empty() {
            if run.end.is_some() || self.itinerary.kind(stop) == Kind::Router {
                let end = self.end(node, run);
                self.itinerary.extend(stop, Leg::to(end));
            }
            return Ok(());
        }
        complete_shares(&mut branches, xmi::id(node), &mut self.assembly);
        for (place, branch) in branches.into_iter().enumerate() {
            let to = match edges.get(place) {
                Some(edge) => self.destination(*edge, run)?,
                None => self.end(node, run),
            };
            self.itinerary.extend(stop, Leg::to(to).with_share(branch.share));
        }
        Ok(())
    }

    fn follow(&mut self, start: Part<'a>, run: &mut Run<'a, '_>) -> Result<StopId, ReadError> {
        if run.depth > DEEPEST_CALL || self.itinerary.len() > MOST_STOPS {
            return Err(xml::error(
                start,
                "Activities call each other without end, or have too many steps between them.",
            ));
        }
        let first = match run.graph.passage(start) {
            Some(edge) => self.destination(edge, run)?,
            None => self.entrance(start, run)?,
        };
        while let Some((node, stop)) = run.pending.pop() {
            self.leave(node, stop, run)?;
        }
        Ok(first)
    }

    fn activity(
        &mut self,
        activity: Part<'a>,
        workload: &str,
        end: Option<StopId>,
        depth: usize,
    ) -> Result<StopId, ReadError> {
        let graph = &Graph::new(self.xmi, activity)?;
        let mut run = Run::new(workload, graph, end, depth);
        let first = self.follow(graph.start, &mut run)?;
        for node in nodes(activity).iter().filter(|node| is_action(**node) && !run.stops.contains_key(node)) {
            if [Kind::Component, Kind::Delay, Kind::Router].iter().all(|kind| !self.nodes.contains_key(&(*node, *kind)))
            {
                self.assembly.remark(format!(
                    "{} was left out, because no edge leads there from the start.",
                    self.xmi.label(*node)
                ));
            }
        }
        Ok(first)
    }

    /// The chance that a request of the workload runs this behaviour.
    pub fn share_of(&mut self, behaviour: Part<'a>, bearer: Part<'a>) -> Option<Quantity> {
        let case = self.use_case(behaviour);
        let association = case
            .and_then(|case| self.actors(case).into_iter().find(|[actor, _]| *actor == bearer))
            .map(|[_, association]| association);
        association.into_iter().chain(case).chain([behaviour]).find_map(|part| self.chance(part))
    }

    pub fn draw_activities(&mut self, workload: &Workload<'a>) -> Result<(), ReadError> {
        let Workload { name, bearer, load, behaviours } = workload;
        let node = load::workload(name, load.clone(), &mut self.assembly);
        let is_closed = node.tag() == Kind::Users;
        self.itinerary.declare(node);
        let start = self.itinerary.pass(name, name, Vec::new());
        let mut branch = |own: &Part<'a>| Branch {
            label: xmi::name(*own),
            share: (behaviours.len() > 1).then(|| self.share_of(*own, *bearer)).flatten(),
            steps: Vec::new(),
        };
        let mut branches: Vec<Branch> = behaviours.iter().map(&mut branch).collect();
        complete_shares(&mut branches, name, &mut self.assembly);
        for (activity, branch) in behaviours.iter().zip(branches) {
            let first = self.activity(*activity, name, is_closed.then_some(start), 0)?;
            self.itinerary.extend(start, Leg::to(first).with_share(branch.share));
        }
        Ok(())
    }
}
