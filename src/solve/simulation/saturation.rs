//! Finds the largest load by simulation. A throttle slows the sources as the longest queue grows and hurries
//! them as it shrinks, so that the queue stays long: the mean factor on their rates is then the limit.

use super::batches::{BATCHES, Batches};
use super::stream::{Backlog, Halt, Length, Purpose, STREAMS, Setup, Stream, Throttle};
use crate::network::Part;
use crate::solve::figures::{Figure, value};
use crate::solve::machine::ledger::{self, Entry, Estimator, Ledger};
use crate::solve::machine::plan::Plan;
use crate::solve::machine::table::Index;
use crate::solve::{Engine, Question, Solution, bottleneck, growth, heaviest};

const MOST_EVENTS: u64 = 100_000_000;
const FIRST_ROUND: u64 = 1 << 15;
/// How far above its first guess the search goes before it concludes that nothing grows.
const HIGHEST: f64 = 250.0;
const LOWEST: f64 = 1e-9;
const MOST_DELAYED: f64 = 20.0;
/// A part with at least this rough load must get so many jobs in a round before it is believed to keep up.
const MATTERS: f64 = 0.1;
const FEWEST_JOBS: f64 = 100.0;

pub enum Saturation {
    At {
        factor: Figure,
        bottleneck: Option<Part>,
    },
    /// No queue grew under this factor, the highest that was tried.
    Never(f64),
    /// A queue grows with next to no load from the sources.
    Always(Option<Part>),
    Undecided,
}

#[derive(Clone, Copy)]
struct Governor {
    centre: f64,
    /// The change in the backlog that halves or doubles the factor.
    width: f64,
    /// A backlog that could be there without any queue growing.
    floor: f64,
}

impl Governor {
    fn target(self) -> f64 {
        self.floor + 4.0 * self.width
    }

    /// Of its factor at the end of each batch, relative to the `mean`.
    fn variance(self, streams: &[Stream], ledger: Ledger, mean: f64) -> f64 {
        let backlog = |row: &Vec<f64>| row[ledger.at(Entry::Backlog)] / row[ledger.at(Entry::Time)];
        let swings = streams.iter().flat_map(|stream| &stream.rows).map(|row| self.factor(backlog(row)) / mean - 1.0);
        swings.map(|swing| swing.powi(2)).sum::<f64>() / (STREAMS * BATCHES) as f64
    }
}

impl Throttle for Governor {
    fn factor(&self, backlog: f64) -> f64 {
        self.centre * ((self.target() - backlog) / self.width).clamp(-4.0, 2.0).exp2()
    }
}

/// What one round of the search saw.
struct Round {
    solution: Solution,
    /// Of all streams together.
    time: f64,
    /// How much each queue but the longest grew, in all streams together.
    growth: Vec<(Part, f64)>,
}

impl Round {
    /// `before` are the backlogs at its start.
    fn new(plan: &Plan, streams: &[Stream], batches: &Batches, before: Vec<Backlog>) -> Self {
        let piles: Vec<Option<Part>> = streams.iter().map(|stream| stream.backlog().part).collect();
        let changes = backlogs(streams).into_iter().zip(before).filter(|(now, _)| !piles.contains(&now.part));
        Self {
            solution: ledger::solution(plan, batches, Engine::Simulation),
            time: batches.time(),
            growth: changes.filter_map(|(now, then)| Some((now.part?, now.jobs as f64 - then.jobs as f64))).collect(),
        }
    }

    fn arrivals(&self, part: Part) -> f64 {
        value(self.solution.part(part).throughput) * self.time
    }

    /// The part that falls furthest behind.
    fn laggard(&self, tolerance: f64) -> Option<Laggard> {
        let behind =
            |&(part, growth): &(Part, f64)| Laggard { part, served: (self.arrivals(part) - growth).max(0.0), growth };
        let laggards = self.growth.iter().map(behind).filter(|own| own.growth > tolerance * own.served);
        laggards.min_by(|one, other| (one.served / one.growth).total_cmp(&(other.served / other.growth)))
    }
}

/// A part that gets few jobs can be overloaded long before its queue is the longest.
struct Laggard {
    part: Part,
    served: f64,
    /// The jobs that it did not serve.
    growth: f64,
}

impl Laggard {
    /// What it says of the limit, after a round under `factor`. Absent if it lags too little to matter.
    fn saturation(self, factor: f64, precision: f64) -> Option<Saturation> {
        let Self { part, served, growth } = self;
        if growth > 4.0 * (served + growth).sqrt() && served > 0.0 {
            let value = factor * served / (served + growth);
            let factor = Figure { value, error: Some(2.0 * value * (2.0 / served).sqrt()) };
            return Some(Saturation::At { factor, bottleneck: Some(part) });
        }
        // It may just as well be the equal of the longest queue, whose length then wanders.
        (growth > 2.0 * precision * served).then_some(Saturation::Undecided)
    }
}

/// Of all streams together.
fn backlogs(streams: &[Stream]) -> Vec<Backlog> {
    let mut totals: Vec<Backlog> = streams[0].backlogs().collect();
    for stream in &streams[1..] {
        totals.iter_mut().zip(stream.backlogs()).for_each(|(total, own)| total.jobs += own.jobs);
    }
    totals
}

fn mean_backlog(streams: &[Stream]) -> f64 {
    streams.iter().map(|stream| stream.backlog().jobs).sum::<usize>() as f64 / STREAMS as f64
}

/// Unless the design is known to be overloaded, the search also goes on until it can tell whether it is.
pub fn find(question: Question, setup: Setup, precision: f64, is_overloaded: bool) -> Result<Saturation, Halt> {
    let Question { network, traffic, .. } = question;
    let loads = growth::rough_loads(network, traffic);
    let Some(guess) = heaviest(loads.iter().copied()).map(|(_, load)| 1.0 / load) else {
        return Ok(Saturation::Never(f64::INFINITY));
    };
    // Jobs under way answer the throttle late. Delays that do not matter are cut short, and the rest get a gentler throttle.
    let under_way = |visit: usize| traffic.open_flow(visit) * network.visits[visit].mean_time();
    let free = growth::free_delays(network, traffic);
    let delayed: f64 = free.iter().copied().map(under_way).sum();
    let shortening = (MOST_DELAYED / (delayed * guess)).min(1.0);
    let in_flight = (growth::jobs_in_flight(network, traffic) - (1.0 - shortening) * delayed).max(0.0);
    let start = || {
        setup.prepared_streams(Purpose::Saturating, &|clock| {
            free.iter().for_each(|visit| clock.stretch(*visit as Index, shortening))
        })
    };
    let rate: f64 = network.workloads.iter().map(|workload| traffic.open_flow(workload.start)).sum();
    let (floor, ledger) = (growth::bounded_jobs(network), Ledger::new(setup.plan));

    let (mut governor, mut streams) =
        (Governor { centre: guess, width: 100.0 + 2.0 * in_flight * guess, floor }, start());
    let (mut length, mut spent, mut was_steady, mut best) = (FIRST_ROUND, 0, false, Saturation::Undecided);
    while spent < MOST_EVENTS {
        let (before, queues) = (mean_backlog(&streams), backlogs(&streams));
        setup.advance(&mut streams, |_, stream| {
            (stream.rows, stream.least_backlog) = (Vec::new(), usize::MAX);
            (0..BATCHES)
                .try_for_each(|_| stream.run(Length::Events(length / BATCHES as u64), Some(&governor), setup.watch))
        })?;
        spent += length * STREAMS as u64;
        setup.watch.progress((spent as f64 / MOST_EVENTS as f64).sqrt().min(1.0) / 2.0);
        let (Governor { centre, width, .. }, after, pile) =
            (governor, mean_backlog(&streams), streams[0].backlog().part);
        let batches = Batches::new(&streams, 0);
        let Some(factor) = batches.ratio(&ledger.sum([Entry::LoadFactor]), &ledger.sum([Entry::Time])) else { break };
        let round = Round::new(setup.plan, &streams, &batches, queues);
        let is_near = (after - governor.target()).abs() < 1.5 * width;
        let never_idle = streams.iter().all(|stream: &Stream| stream.least_backlog as f64 > floor);
        if was_steady && is_near && never_idle {
            length *= 2;
            if let Some(found) = round.laggard(precision / 2.0).and_then(|own| own.saturation(factor.value, precision))
            {
                best = found;
                continue;
            }
            if loads.iter().any(|(part, load)| load * factor.value > MATTERS && round.arrivals(*part) < FEWEST_JOBS) {
                best = Saturation::Undecided;
                continue;
            }
            // Where jobs are turned away, a throttle that swings lets fewer through than its mean would: about its variance.
            let swings = governor.variance(&streams, ledger, factor.value);
            let bias = if growth::carries_all_load(network) { 0.0 } else { 1.5 * swings * factor.value };
            let noise = factor.error.unwrap_or(0.0);
            let bottleneck = bottleneck::find_from(network, traffic, &round.solution, pile);
            best = Saturation::At { factor: Figure { error: Some(noise + bias), ..factor }, bottleneck };
            if noise <= bias.max(precision / 2.0 * factor.value)
                && (is_overloaded || (factor.value - 1.0).abs() > 2.0 * noise + bias)
            {
                break;
            }
            if bias > noise {
                (governor, was_steady) = (Governor { centre: factor.value, width: 1.5 * width, floor }, false);
                continue;
            }
        } else if is_near {
            // It ran dry on the way here, or swings too widely for this throttle.
            governor.width *= if was_steady { 2.0 } else { 1.0 };
            length *= 2;
        } else if after > governor.target() + 6.0 * width {
            if centre < LOWEST * guess {
                return Ok(Saturation::Always(pile));
            }
            (governor, streams) = (Governor { centre: centre / 8.0, ..governor }, start());
        } else if after > floor + width {
            governor.centre = factor.value;
            length *= 2;
        } else if round.time / (STREAMS as f64) < 2.0 * in_flight / rate {
            // The jobs that were sent have yet to arrive.
            length *= 2;
        } else if centre < HIGHEST * guess {
            governor.centre *= if after > before + 0.2 * width { 2.0 } else { 4.0 };
            length = (2 * length).min(8 * FIRST_ROUND).max(length);
        } else if after <= before + 10.0 {
            return Ok(if after < floor + width / 2.0 {
                Saturation::Never(factor.value)
            } else {
                Saturation::Undecided
            });
        }
        was_steady = is_near;
    }
    Ok(best)
}
