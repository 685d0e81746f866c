//! The exact figures of a family with one closed workload: the program gives what varies, and a table holds the rest.

use super::Range;
use crate::network::{Network, Population};
use crate::quantity::symbolic::{Graph, Program, Term, ZERO};
use crate::solve::{self, Concern, Demand, Remainder};

/// A response time is the round less the thinking. Below this share of the round, that loses too many digits.
const LEAST_SHARE: f64 = 1e-4;

pub struct Closed {
    remainder: Remainder,
}

/// The terms of one round of the workload.
pub struct Round {
    pub jobs: Term,
    pub think: Term,
    /// All time without queueing, thinking included.
    pub delay: Term,
    /// The work and the servers of each centre.
    pub centres: Vec<[Term; 2]>,
}

/// Whether the network has one closed workload and nothing else, and has product form however many users there are.
pub fn suits(network: &Network) -> bool {
    let mut crowded = network.clone();
    let [workload] = &mut crowded.workloads[..] else { return false };
    let Population::Closed { jobs: jobs @ 1.. } = &mut workload.population else { return false };
    *jobs = u32::MAX;
    network.initial.is_empty()
        && solve::traffic(&crowded)
            .is_ok_and(|traffic| solve::obstacle(&crowded, &traffic, Concern::Everything).is_none())
}

impl Closed {
    /// Also gives the terms whose values `figures` takes.
    pub fn new(graph: &Graph, ranges: &[Range], round: Round) -> Option<(Self, Vec<Term>)> {
        let population = Program::new(graph, ranges.len(), &[round.jobs]);
        let at_end = |end: usize| population.run(&ranges.iter().map(|range| range.ends()[end]).collect::<Vec<_>>())[0];
        let fixed = |[work, servers]: &[Term; 2]| Some(Demand { work: work.number()?, servers: servers.number()? });
        let remainder = Remainder::new(
            at_end(0).max(at_end(1)) as usize,
            round.delay.number().unwrap_or(0.0),
            round.centres.iter().filter_map(fixed),
        )?;
        let mut terms = vec![round.jobs, round.think, if round.delay.number().is_some() { ZERO } else { round.delay }];
        terms.extend(round.centres.iter().filter(|centre| fixed(centre).is_none()).flatten());
        Some((Self { remainder }, terms))
    }

    /// The throughput and the response time.
    pub fn figures(&self, values: &[f64]) -> Option<[f64; 2]> {
        let (&[jobs, think, delay], centres) = values.split_first_chunk()?;
        let queues = centres.chunks(2).map(|centre| Demand { work: centre[0], servers: centre[1] });
        let throughput = self.remainder.throughput(jobs as usize, delay, queues)?;
        let time = jobs / throughput - think;
        (time > LEAST_SHARE * think).then_some([throughput, time])
    }
}
