//! A network's means, shares and counts as terms in the parameters, in the structure that it has at their present values.

use super::overlay::{Edge, System};
use super::traffic::unknown;
use super::{Centre, Equations, Network, Origins, Part, Population, Scheduling};
use crate::check::taken_by;
use crate::model::{self, Attachment, Model};
use crate::quantity::symbolic::{Graph, ONE, Term, ZERO};
use crate::quantity::{Distribution, Expect, Parameters, Quantity};
use rustc_hash::FxHashMap;

/// The structure holds as long as this term is a right value for its field, and is zero if and only if it is zero now.
pub struct Condition {
    pub term: Term,
    /// Absent if it must be zero.
    pub expect: Option<Expect>,
}

pub struct Lifted {
    /// For each visit, its mean time.
    pub times: Vec<Term>,
    /// For each visit, whether its time is as exponential at any values as it is now.
    keeps_shape: Vec<bool>,
    /// For each chain, its rate or its number of jobs.
    pub populations: Vec<Term>,
    /// For each of the network's centres.
    pub servers: Vec<Term>,
    pub system: System,
    pub conditions: Vec<Condition>,
}

impl Lifted {
    /// Whether a centre that has product form now has it at any values.
    pub fn keeps_product_form(&self, network: &Network, centre: &Centre) -> bool {
        let is_alike = |visit: &usize| self.keeps_shape[*visit] && self.times[*visit] == self.times[centre.visits[0]];
        network.scheduling(centre) == Scheduling::Sharing || centre.visits.iter().all(is_alike)
    }
}

pub struct Lifter<'a> {
    pub graph: &'a Graph,
    pub model: &'a Model,
    pub network: &'a Network,
    pub origins: &'a Origins,
    /// The term for each parameter.
    pub terms: FxHashMap<&'a str, Term>,
}

/// `symbols` has the parameters that stay symbols. The others follow from their definitions.
pub fn parameter_terms<'a>(
    graph: &Graph,
    model: &Model,
    parameters: &'a Parameters,
    symbols: &dyn Fn(&str) -> Option<Term>,
) -> FxHashMap<&'a str, Term> {
    let mut terms = FxHashMap::default();
    for name in parameters.names() {
        let defined = || model.parameter_named(name)?.1.value.term(graph, &|name| terms.get(name).copied());
        let term = symbols(name).or_else(defined);
        terms.extend(term.map(|term| (name, term)));
    }
    terms
}

impl Lifter<'_> {
    /// Absent if the network has a Fork, or if a symbol stands where no term can.
    pub fn lift(&self, equations: &Equations) -> Option<Lifted> {
        let network = self.network;
        let mut conditions = Vec::new();
        let (mut edges, mut times, mut keeps_shape) = (Vec::new(), Vec::new(), Vec::new());
        for (_, element) in self.model.elements().filter(|(_, element)| element.is_drawn()) {
            element.clone().visit_quantities(&mut |_, expect, quantity| {
                conditions.extend(self.varying(quantity).map(|term| Condition { term, expect: Some(expect) }));
            });
        }
        let mut initial = self.model.nodes().filter_map(|(_, node)| node.buffer()).flat_map(|buffer| &buffer.initial);
        let has_varying_rank = conditions.iter().any(|condition| condition.expect == Some(Expect::Rank));
        if network.has_forks() || has_varying_rank || initial.any(|entry| self.varying(&entry.count).is_some()) {
            return None;
        }
        for (index, visit) in network.visits.iter().enumerate() {
            let time = self.time(index);
            let is_fixed = time.is_none_or(|time| !self.varies(time));
            let speed = network.nodes[visit.node]
                .component()
                .and_then(|component| self.model.host(self.origins.hosts[component.host?]));
            let speed = self.or_one(speed.and_then(|host| host.speed.as_ref()))?;
            times.push(match time {
                Some(time) if !is_fixed || speed.number().is_none() => {
                    self.graph.divide(self.mean(time, &mut conditions)?, speed)
                }
                _ => Term::Number(visit.mean_time()),
            });
            keeps_shape.push(is_fixed || matches!(time, Some(Distribution::Exp(_))));
            let first = edges.len();
            self.add_edges(index, equations, &mut edges, &mut conditions)?;
            // Components that share a buffer are one queue only while they send their jobs the same way.
            let has_twins = network.nodes[visit.node]
                .component()
                .and_then(|own| own.buffer)
                .is_some_and(|buffer| network.takers(buffer).len() > 1);
            keeps_shape[index] &= !has_twins || edges[first..].iter().all(|edge| edge.weight.number().is_some());
        }
        let population = |chain: &super::Chain| match (
            self.node(network.visits[chain.start].node).map(|node| &node.kind),
            chain.population,
        ) {
            (Some(model::NodeKind::Source(source)), _) => match &source.rate {
                Some(rate) => self.term(rate),
                None => keeps_shape[chain.start].then(|| self.graph.divide(ONE, times[chain.start])),
            },
            (Some(model::NodeKind::Users(users)), _) => self.term(&users.count),
            (_, Population::Closed { jobs }) => Some(Term::Number(jobs.into())),
            (_, Population::Open { .. }) => None,
        };
        Some(Lifted {
            populations: equations.chains.iter().map(population).collect::<Option<_>>()?,
            servers: network.centres().iter().map(|centre| self.servers(centre)).collect::<Option<_>>()?,
            system: System::new(self.model, network, self.origins, equations, edges),
            times,
            keeps_shape,
            conditions,
        })
    }

    fn node(&self, index: usize) -> Option<&model::Node> {
        self.model.node(self.origins.nodes[index])
    }

    fn term(&self, quantity: &Quantity) -> Option<Term> {
        quantity.term(self.graph, &|name| self.terms.get(name).copied())
    }

    fn or_one(&self, quantity: Option<&Quantity>) -> Option<Term> {
        quantity.map_or(Some(ONE), |quantity| self.term(quantity))
    }

    fn varying(&self, quantity: &Quantity) -> Option<Term> {
        self.term(quantity).filter(|term| term.number().is_none())
    }

    fn varies(&self, time: &Distribution) -> bool {
        time.any(|quantity| self.varying(quantity).is_some())
    }

    fn servers(&self, centre: &Centre) -> Option<Term> {
        if let Part::Host(host) = centre.part {
            return self.or_one(self.model.host(self.origins.hosts[host])?.cores.as_ref());
        }
        let replicas =
            centre.components.iter().map(|node| self.or_one(self.node(*node)?.component()?.replicas.as_ref()));
        Some(self.graph.sum(replicas.collect::<Option<Vec<_>>>()?))
    }

    fn time(&self, visit: usize) -> Option<&Distribution> {
        let visit = &self.network.visits[visit];
        match self.node(visit.node) {
            None => self.model.attachment(self.origins.nodes[visit.node])?.delay.as_ref(),
            Some(model::Node { kind: model::NodeKind::Source(source), .. }) => source.every.as_ref(),
            Some(model::Node { kind: model::NodeKind::Users(users), .. }) => Some(&users.think),
            Some(node) => node.times()?.time_for(&self.origins.classes[visit.class]),
        }
    }

    fn mean(&self, time: &Distribution, conditions: &mut Vec<Condition>) -> Option<Term> {
        let graph = self.graph;
        Some(match time {
            // Cutting it off at zero moves its mean.
            Distribution::Normal { .. } => {
                let number = |quantity: &Quantity, _| {
                    self.term(quantity).and_then(Term::number).ok_or(crate::quantity::ValueError::Bad(String::new()))
                };
                Term::Number(time.resolve(&number).ok()?.mean())
            }
            Distribution::Uniform { min, max } => {
                let (min, max) = (self.term(min)?, self.term(max)?);
                conditions.push(Condition { term: graph.subtract(max, min), expect: Some(Expect::Time) });
                graph.divide(graph.add(min, max), Term::Number(2.0))
            }
            Distribution::Stages(parts) => {
                graph.sum(parts.iter().map(|part| self.mean(part, conditions)).collect::<Option<Vec<_>>>()?)
            }
            Distribution::Mix(parts) => {
                let (mut weights, mut total) = (ZERO, ZERO);
                for (weight, part) in parts {
                    let weight = self.term(weight)?;
                    (weights, total) = (
                        graph.add(weights, weight),
                        graph.add(total, graph.multiply(weight, self.mean(part, conditions)?)),
                    );
                }
                graph.divide(total, graph.simplified(weights))
            }
            Distribution::Coxian { rates, onward } => {
                rates.iter().enumerate().try_rfold(ZERO, |rest, (stage, rate)| {
                    Some(graph.add(
                        graph.divide(ONE, self.term(rate)?),
                        graph.multiply(self.or_one(onward.get(stage))?, rest),
                    ))
                })?
            }
            stated => self.term(stated.stated_mean()?)?,
        })
    }

    fn add_edges(
        &self,
        index: usize,
        equations: &Equations,
        edges: &mut Vec<Edge>,
        conditions: &mut Vec<Condition>,
    ) -> Option<()> {
        let (graph, visit) = (self.graph, &self.network.visits[index]);
        let attachment = |place: usize| self.model.attachment(self.origins.attachments[place]);
        let sender =
            self.node(visit.node).filter(|node| node.tag().chooses() && node.routing == model::Routing::Random);
        let ways =
            sender.iter().flat_map(|node| self.model.outgoing(&node.name)).filter_map(|id| self.model.attachment(*id));
        let ways: Vec<&Attachment> = ways.filter(|way| !way.call).collect();
        let ways = taken_by(&self.origins.classes[visit.class], ways.iter().copied(), |way| way.class.as_deref());
        let given: Vec<Term> = ways.iter().filter_map(|way| self.term(way.share.as_ref()?)).collect();
        let (open, varies) = (ways.len() - given.len(), given.iter().any(|share| share.number().is_none()));
        let left = graph.subtract(ONE, graph.sum(given));
        conditions
            .extend(varies.then_some(Condition { term: left, expect: (open > 0).then_some(Expect::Probability) }));

        let mut add = |to: usize, weight: Term| {
            if equations.chains.iter().all(|chain| chain.start != to) {
                edges.push(Edge { from: unknown(index, false), to: unknown(to, false), weight });
            }
        };
        for route in &visit.routes {
            add(
                route.to,
                match &attachment(route.attachment)?.share {
                    _ if !varies => Term::Number(route.weight),
                    Some(share) => self.term(share)?,
                    None => graph.divide(left, Term::Number(open as f64)),
                },
            );
        }
        for call in &visit.calls {
            let times = self.or_one(attachment(call.attachment)?.times.as_ref())?;
            std::iter::once(call.to).chain(call.reply).for_each(|to| add(to, times));
        }
        Some(())
    }
}

/// How often one request of each chain makes each visit, from the solution of a lifted system.
pub fn visits(solution: &super::overlay::Solution) -> Vec<Vec<Term>> {
    solution.chains.iter().map(|unknowns| unknowns.iter().copied().step_by(2).collect()).collect()
}
