//! Writes down the equations of each queue, and of the whole design.

use super::Formula;
use crate::model::Measure;
use crate::network::lifted::Lifted;
use crate::network::{Centre, NodeKind, Part};
use crate::quantity::symbolic::{Graph, Notation, ONE, Operator, Term};
use crate::study::Case;

/// Some 300 symbols. Nobody reads a longer one.
const LONGEST: usize = 600;

#[derive(Clone, Copy, PartialEq)]
enum Index {
    Throughput,
    Utilization,
    Active,
    Jobs,
    Time,
}

pub struct Writer<'a> {
    graph: &'a Graph,
    case: &'a Case,
    lifted: &'a Lifted,
    /// For each visit.
    flows: Vec<Term>,
    /// Each with its symbol.
    pub written: Vec<(Formula, Term)>,
    pub is_too_long: bool,
}

impl<'a> Writer<'a> {
    pub fn new(graph: &'a Graph, case: &'a Case, lifted: &'a Lifted, flows: Vec<Term>) -> Self {
        Self { graph, case, lifted, flows, written: Vec::new(), is_too_long: false }
    }

    /// Writes a formula down, and returns its symbol.
    fn define(&mut self, element: Option<&str>, index: Index, term: Term) -> Term {
        let (letter, index, title, measure) = match index {
            Index::Throughput => ('X', "throughput", "Throughput", Measure::Throughput),
            Index::Utilization => ('ρ', "utilization", "Utilization", Measure::Utilization),
            Index::Active => ('U', "active", "Time not idle", Measure::Utilization),
            Index::Jobs => ('N', "jobs", "Jobs", Measure::Jobs),
            Index::Time => (
                'R',
                "response_time",
                if element.is_some() { "Time per visit" } else { "Response time" },
                Measure::ResponseTime,
            ),
        };
        let symbol = self.graph.named(Some(letter), element.unwrap_or_default(), term);
        self.is_too_long |= element.is_some() && self.graph.length(term) > LONGEST;
        if !self.is_too_long {
            let [text, latex] = [Notation::Text, Notation::Latex].map(|notation| {
                format!("{} = {}", self.graph.print(symbol, notation), self.graph.print(term, notation))
            });
            self.written.push((
                Formula { element: element.map(str::to_owned), index, text, latex, value: None, measure, title },
                symbol,
            ));
        }
        symbol
    }

    /// How often the visits are made, the work that they bring, and their mean time if all have the same.
    fn load(&self, visits: &[usize]) -> (Term, Term, Option<Term>) {
        let (graph, times) = (self.graph, &self.lifted.times);
        let flow = graph.simplified(graph.sum(visits.iter().map(|visit| self.flows[*visit])));
        let time = Some(times[visits[0]]).filter(|time| visits.iter().all(|visit| times[*visit] == *time));
        let by_class = || {
            graph.simplified(graph.sum(visits.iter().map(|visit| graph.multiply(self.flows[*visit], times[*visit]))))
        };
        (flow, time.map_or_else(by_class, |time| graph.multiply(flow, time)), time)
    }

    /// Returns the utilization of each centre.
    pub fn write(&mut self, centres: &[Centre]) -> Vec<Term> {
        let (graph, network) = (self.graph, &self.case.network);
        let mut order: Vec<(&Centre, Term)> = centres.iter().zip(self.lifted.servers.iter().copied()).collect();
        order.sort_by_key(|(centre, _)| self.case.origins.of(centre.part));
        let (mut loads, mut idle, mut jobs) = (Vec::new(), ONE, Vec::new());
        for (centre, servers) in order {
            let [load, active, there] = self.centre(centre, servers);
            loads.push(load);
            jobs.push(there);
            idle = graph.multiply(idle, graph.subtract(ONE, active));
        }
        for (index, node) in network.nodes.iter().enumerate().filter(|(_, node)| matches!(node.kind, NodeKind::Delay)) {
            // Both ways of a call, and parallel wires, have one label.
            let label = self.case.label(Part::Node(index));
            let mut names = std::iter::once(label.clone()).chain((2..).map(|number| format!("{label} ({number})")));
            let name = names
                .find(|name| self.written.iter().all(|(formula, _)| formula.element.as_ref() != Some(name)))
                .unwrap_or_default();
            jobs.push(self.define(Some(&name), Index::Jobs, self.load(&node.visits).1));
        }
        let throughput =
            self.define(None, Index::Throughput, graph.simplified(graph.sum(self.lifted.populations.iter().copied())));
        self.define(
            None,
            Index::Active,
            if loads.len() == 1 { graph.simplified(graph.subtract(ONE, idle)) } else { graph.subtract(ONE, idle) },
        );
        let jobs = self.define(None, Index::Jobs, graph.sum(jobs));
        self.define(None, Index::Time, graph.divide(jobs, throughput));
        loads
    }

    /// An M/M/m queue. Returns its utilization, the time that it is not idle, and its jobs.
    fn centre(&mut self, centre: &Centre, servers: Term) -> [Term; 3] {
        let (graph, case) = (self.graph, self.case);
        let members = centre.components.iter().map(|node| case.label(Part::Node(*node)));
        let name = if matches!(centre.part, Part::Host(_)) {
            case.label(centre.part)
        } else {
            members.collect::<Vec<_>>().join(" + ")
        };
        let (flow, work, time) = self.load(&centre.visits);
        let throughput = self.define(Some(&name), Index::Throughput, flow);
        let load = self.define(Some(&name), Index::Utilization, graph.divide(work, servers));
        let (busy, spare) = (graph.multiply(servers, load), graph.subtract(ONE, load));
        // A visit takes its work over `pace`, or its work times `stretch`.
        let (active, pace, stretch) = match servers {
            Term::Number(1.0) => (None, spare, ONE),
            Term::Number(2.0) => (
                Some(graph.divide(busy, graph.add(ONE, load))),
                graph.subtract(ONE, graph.apply(Operator::Power, load, servers)),
                ONE,
            ),
            _ => {
                let waiting =
                    graph.divide(graph.apply(Operator::WaitChance, servers, load), graph.multiply(servers, spare));
                (
                    Some(graph.subtract(ONE, graph.apply(Operator::EmptyChance, servers, load))),
                    ONE,
                    graph.add(ONE, waiting),
                )
            }
        };
        let stretched = |work: Term| graph.divide(graph.multiply(work, stretch), pace);
        let active = active.map_or(load, |active| self.define(Some(&name), Index::Active, active));
        let jobs = self.define(Some(&name), Index::Jobs, stretched(busy));
        self.define(Some(&name), Index::Time, time.map_or_else(|| graph.divide(jobs, throughput), stretched));

        for node in centre.components.iter().filter(|_| matches!(centre.part, Part::Host(_))) {
            let (name, (flow, work, _)) = (case.label(Part::Node(*node)), self.load(&case.network.nodes[*node].visits));
            let throughput = self.define(Some(&name), Index::Throughput, flow);
            let share = self.define(Some(&name), Index::Utilization, graph.divide(work, servers));
            let own = self.define(Some(&name), Index::Jobs, graph.divide(graph.multiply(jobs, share), load));
            self.define(Some(&name), Index::Time, graph.divide(own, throughput));
        }
        [load, active, jobs]
    }
}
