//! The four indices of an open design as formulas in its parameters (Balsamo, Bernardo and Simeoni, 2003, tables 8 to 10).

use super::{Case, SolveError, Variant, declined};
use crate::model::{Measure, Model};
use crate::network::lifted::{self, Lifted, Lifter};
use crate::network::{Centre, Equations, NodeKind, Part, overlay};
use crate::quantity::Expect;
use crate::quantity::symbolic::{Graph, MOST_SERVERS, Notation, ONE, Operator, Program, Term};
use crate::solve::figures::Quality;
use crate::solve::{self, Concern, FULL, Refusal, Remark, exponential};

/// Some 300 symbols. Nobody reads a longer one.
const LONGEST: usize = 600;

/// The formulas of a design. Times are in seconds, and rates per second.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Formulas {
    /// Approximate if the design had to be simplified first.
    pub quality: Quality,
    /// What was simplified, and when the formulas hold.
    pub notes: Vec<String>,
    /// Each uses only parameters and the symbols defined before it.
    pub formulas: Vec<Formula>,
}

/// One index of one element, or of the whole design.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Formula {
    /// Absent for the whole design.
    pub element: Option<String>,
    /// `throughput`, `utilization`, `active`, `jobs` or `response_time`, as in the results. A buffer counts with its component.
    pub index: &'static str,
    /// The equation as plain text.
    pub text: String,
    /// The equation as LaTeX.
    pub latex: String,
    /// At the parameters' present values. Absent if the design is overloaded there.
    pub value: Option<f64>,
    #[serde(skip)]
    pub(crate) measure: Measure,
    /// What it is called on screen.
    #[serde(skip)]
    pub(crate) title: &'static str,
}

#[derive(Clone, Copy, PartialEq)]
enum Index {
    Throughput,
    Utilization,
    Active,
    Jobs,
    Time,
}

struct Writer<'a> {
    graph: &'a Graph,
    case: &'a Case,
    lifted: &'a Lifted,
    /// For each visit.
    flows: Vec<Term>,
    written: Vec<(Formula, Term)>,
    is_too_long: bool,
}

/// Formulas for an open design. One without product form is first simplified as by [`Method::Exponential`](crate::Method).
pub fn formulas(model: &Model, variant: &Variant) -> Result<Formulas, SolveError> {
    let case = &Case::new(model, variant.choice(model)?)?;
    let (network, traffic, graph) = (&case.network, case.traffic()?, &Graph::default());
    let refusal = |remark| {
        case.explain(&Refusal::Declined(vec![Remark::general("There are no formulas for this design."), remark]))
    };
    if network.closed_jobs() > 0
        || traffic.chains.iter().any(|chain| matches!(chain.population, crate::network::Population::Closed { .. }))
    {
        return Err(refusal(Remark::general(
            "They need all jobs to come from Sources, not from Users or a buffer's initial jobs.",
        )));
    }
    let mut remarks = Vec::new();
    if solve::obstacle(network, traffic, Concern::Everything).is_some() {
        let simpler;
        (simpler, remarks) = exponential::simplify(
            network,
            &(0..network.visits.len()).map(|visit| traffic.open_flow(visit)).collect::<Vec<_>>(),
        );
        solve::obstacle(&simpler, traffic, Concern::Everything).map(refusal).map_or(Ok(()), Err)?;
    }
    solve::fluid::obstacle(&exponential::simplify(network, &[]).0, traffic).map(refusal).map_or(Ok(()), Err)?;

    let symbols: Vec<(&str, f64)> = case
        .model
        .parameters()
        .filter(|(_, parameter)| parameter.value.names().is_empty())
        .filter_map(|(_, parameter)| {
            Some((parameter.name.as_str(), case.parameters.lookup(&parameter.name).ok()?.number))
        })
        .collect();
    let symbol = |name: &str| {
        symbols.iter().position(|(own, _)| *own == name).map(|place| graph.named(None, name, graph.input(place)))
    };
    let terms = lifted::parameter_terms(graph, &case.model, &case.parameters, &symbol);
    let lifter = Lifter { graph, model: &case.model, network, origins: &case.origins, terms };
    let lifted = Equations::of(network).ok().and_then(|equations| lifter.lift(&equations));
    let lifted = &lifted.ok_or_else(|| {
        refusal(Remark::general(
            "A parameter stands in a priority, a number of initial jobs, a Normal time or a Source's spread.",
        ))
    })?;
    let too_long = || declined("The formulas for this design are too long to write out.");
    let visits = lifted::visits(&overlay::solve(graph, &[&lifted.system]).ok_or_else(too_long)?[0]);
    let flow = |visit: usize| {
        graph.sum(lifted.populations.iter().zip(&visits).map(|(rate, visits)| graph.multiply(*rate, visits[visit])))
    };

    let centres = network.centres();
    for centre in centres.iter().filter(|centre| !lifted.keeps_product_form(network, centre)) {
        let is_listed = remarks.iter().any(|remark| remark.about == Some(centre.part));
        remarks.extend((!is_listed).then(|| {
            Remark::about(centre.part, "is taken to be one queue with one exponential time, whatever the parameters.")
        }));
    }
    let mut writer = Writer {
        graph,
        case,
        lifted,
        flows: (0..network.visits.len()).map(flow).collect(),
        written: Vec::new(),
        is_too_long: false,
    };
    let loads = writer.write(&centres);
    if writer.is_too_long {
        return Err(too_long());
    }
    let outputs: Vec<Term> = loads.iter().copied().chain(writer.written.iter().map(|(_, term)| *term)).collect();
    let now = |terms: &[Term]| {
        Program::new(graph, symbols.len(), terms).run(&symbols.iter().map(|(_, value)| *value).collect::<Vec<_>>())
    };
    let values = now(&outputs);
    let can_vanish = lifted
        .conditions
        .iter()
        .filter(|condition| matches!(condition.expect, Some(Expect::Probability | Expect::Amount | Expect::Rate)));
    if now(&can_vanish.map(|condition| condition.term).collect::<Vec<_>>()).iter().any(|value| value.abs() < 1e-14) {
        remarks.push(Remark::general(
            "A share, a rate or a number of calls is zero now. The formulas hold only while it stays zero.",
        ));
    }
    let has_values = values[..loads.len()].iter().all(|load| *load < FULL)
        && centres.iter().all(|centre| network.servers(centre) <= MOST_SERVERS);

    let mut notes: Vec<String> = remarks.iter().map(|remark| case.sentence(remark)).collect();
    notes.push("They hold while every ρ is below 1.".into());
    notes.extend(super::caution(case.placeholders().len()));
    if writer.written.iter().any(|(formula, _)| formula.text.contains("P₀(")) {
        notes.push(
            "With m replicas, C(m, ρ) is the chance that a job waits (Erlang's C), and P₀(m, ρ) that none is there."
                .into(),
        );
    }
    let valued = |((formula, _), value): ((Formula, Term), &f64)| Formula {
        value: (has_values && value.is_finite()).then_some(*value),
        ..formula
    };
    Ok(Formulas {
        quality: if remarks.is_empty() { Quality::Exact } else { Quality::Approximate },
        notes,
        formulas: writer.written.into_iter().zip(&values[loads.len()..]).map(valued).collect(),
    })
}

impl Writer<'_> {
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
    fn write(&mut self, centres: &[Centre]) -> Vec<Term> {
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
