//! The main run: segments until the figures are settled and precise enough, or the cap is reached.

use super::batches::Batches;
use super::blind_spots::Sample;
use super::settling::{self, LONGEST_WARM_UP};
use super::stream::{Halt, Length, Purpose, STREAMS, Setup, Stream};
use crate::network::{Network, NodeKind, Part, Population, Traffic};
use crate::quantity::print;
use crate::solve::figures::{Figure, NodeResult, value};
use crate::solve::machine::table::Index;
use crate::solve::machine::{Fault, MOST_JOBS, ledger};
use crate::solve::{Engine, Options, Remark, Solution, growth};

/// Enough points of a distribution to draw it.
const SHARES: [f64; 20] =
    [0.01, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.75, 0.8, 0.85, 0.9, 0.93, 0.95, 0.97, 0.98, 0.99, 0.995];

const FEWEST_COMPLETIONS: u64 = 1_000_000;
const MOST_EVENTS: u64 = 400_000_000;
/// Up to here the run also goes on for the nodes' figures, which are noisier than the workloads'.
const MOST_EVENTS_FOR_NODES: u64 = 32_000_000;
/// Between these counts rows are added; at the larger they are merged in pairs.
const ROWS: [usize; 2] = [2 * LONGEST_WARM_UP, 4 * LONGEST_WARM_UP];
const ROWS_A_ROUND: usize = 4;
const FIRST_ROW: u64 = 8192;
/// A drift that is still this large when the run must end leaves no averages to report.
const HOPELESS_DRIFT: f64 = 0.1;

/// Every closed job must have had this many services in each stream, or the start still shows.
const FEWEST_ROUNDS: u64 = 50;

pub enum Measured {
    Steady(Box<Solution>),
    /// Its figures are those of the start, not of the long run.
    Unsettled(Box<Solution>),
    /// It missed something that the figures depend on. Its notes say what.
    Blind(Box<Solution>),
    Growing(Option<Part>),
}

pub struct Run<'a> {
    pub setup: Setup<'a>,
    pub traffic: &'a Traffic,
    pub options: &'a Options,
    /// No queue can grow for ever at this load, however long it may take to settle.
    pub known_stable: bool,
    /// The streams stay apart however long they run, so a long run is no use.
    pub keeps_rhythm: bool,
    /// Adds what does not come from this run.
    pub complete: &'a (dyn Fn(Solution) -> Solution + Sync),
}

impl Run<'_> {
    pub fn measure(&self) -> Result<Measured, Halt> {
        let mut streams = self.setup.streams(Purpose::Measuring);
        let outcome = match self.options.events {
            Some(events) => self.for_events(&mut streams, events),
            None => self.to_precision(&mut streams),
        };
        match outcome {
            Err(Halt::Fault(Fault::TooManyJobs)) if !self.known_stable && streams[0].backlog().jobs > MOST_JOBS / 8 => {
                Ok(Measured::Growing(streams[0].backlog().part))
            }
            outcome => outcome,
        }
    }

    fn growing(&self, streams: &[Stream]) -> Option<Measured> {
        let grows = !self.known_stable
            && settling::is_growing(self.setup.plan, streams, growth::bounded_jobs(self.setup.plan.network));
        grows.then(|| Measured::Growing(streams[0].backlog().part))
    }

    fn for_events(&self, streams: &mut [Stream], events: u64) -> Result<Measured, Halt> {
        let rows = 3 * LONGEST_WARM_UP as u64;
        for row in 1..=rows {
            self.setup.advance(streams, |index, stream| {
                let own = u128::from(events / STREAMS as u64 + u64::from((index as u64) < events % STREAMS as u64));
                let upto = |row: u64| (own * u128::from(row) / u128::from(rows)) as u64;
                stream.run(Length::Completions(upto(row) - upto(row - 1)), None, self.setup.watch)?;
                if row == LONGEST_WARM_UP as u64 {
                    stream.forget_warm_up();
                }
                Ok(())
            })?;
            self.setup.watch.progress(row as f64 / rows as f64);
        }
        Ok(self.growing(streams).unwrap_or_else(|| self.conclude(streams)))
    }

    fn to_precision(&self, streams: &mut [Stream]) -> Result<Measured, Halt> {
        let (plan, precision) = (self.setup.plan, self.options.precision);
        let (mut length, mut progress) = (FIRST_ROW, 0.0_f64);
        let cap = if self.keeps_rhythm { MOST_EVENTS_FOR_NODES } else { MOST_EVENTS };
        loop {
            if streams[0].rows.len() == ROWS[1] {
                streams.iter_mut().for_each(Stream::merge_rows);
                length *= 2;
            }
            self.setup.advance(streams, |_, stream| {
                (0..ROWS_A_ROUND).try_for_each(|_| stream.run(Length::Completions(length), None, self.setup.watch))?;
                if stream.rows.len() == LONGEST_WARM_UP {
                    stream.forget_warm_up();
                }
                Ok(())
            })?;
            if streams[0].rows.len() < ROWS[0] {
                continue;
            }
            if let Some(growing) = self.growing(streams) {
                return Ok(growing);
            }
            let events: u64 = streams.iter().map(|stream| stream.events).sum();
            let completions: u64 = streams.iter().map(|stream| stream.completions).sum();
            let batches = Batches::new(streams, settling::warm_up(plan, streams));
            let solution = self.figures(&batches);

            let drifting = settling::is_drifting(plan, &batches, precision / 2.0)
                || self.blind_spot(&solution, &batches).is_some();
            let for_workloads = (self.reached(&solution) / precision).powi(2) * events as f64;
            let for_nodes =
                (node_excess(&solution, precision).powi(2) * events as f64).min(MOST_EVENTS_FOR_NODES as f64);
            let needed =
                for_workloads.max(for_nodes).max(if drifting { 2.0 * events as f64 } else { 0.0 }).min(cap as f64);
            let fewest = FEWEST_COMPLETIONS.max(FEWEST_ROUNDS * STREAMS as u64 * plan.network.closed_jobs());
            let long_enough = completions >= fewest || completions == 0 || events >= cap;
            if events as f64 >= needed && long_enough {
                return Ok(self.conclude(streams));
            }
            progress = progress.max((events as f64 / needed).min(0.99));
            self.setup.watch.progress(progress);
            if !drifting {
                self.setup.watch.interim((self.complete)(solution));
            }
        }
    }

    fn figures(&self, batches: &Batches) -> Solution {
        let (plan, network) = (self.setup.plan, self.setup.plan.network);
        let mut solution = ledger::solution(plan, batches, Engine::Simulation);
        for (workload, figures) in (0..).zip(&mut solution.workloads) {
            let times = SHARES.into_iter().zip(batches.percentiles(workload as Index, SHARES));
            figures.percentiles = times.filter_map(|(share, time)| Some((share, time?))).collect();
            let within = |wanted| figures.percentiles.iter().find(|(share, _)| *share == wanted).map(|(_, time)| *time);
            [figures.p50, figures.p95, figures.p99] = [0.5, 0.95, 0.99].map(within);
        }
        if growth::can_drop(network) {
            allow_for_unseen_drops(network, &mut solution, batches.time());
        }
        // The same goes for a workload so rare that the run saw no request of it finish.
        for (figures, _) in
            solution.workloads.iter_mut().zip(&network.workloads).filter(|(_, own)| !is_idle(own.population))
        {
            let unseen = figures.throughput.iter_mut().filter(|rate| rate.value == 0.0);
            unseen.for_each(|rate| rate.error = Some(3.0 / batches.time()));
        }
        solution
    }

    fn blind_spot(&self, solution: &Solution, batches: &Batches) -> Option<Remark> {
        let sample = Sample { network: self.setup.plan.network, traffic: self.traffic, solution, time: batches.time() };
        // Streams that keep their rhythms differ for good, which is no sign of a slow queue.
        sample.omission().or_else(|| sample.slow_queue().filter(|_| !self.keeps_rhythm))
    }

    /// The widest relative half-width among the figures that the precision is about.
    fn reached(&self, solution: &Solution) -> f64 {
        let network = self.setup.plan.network;
        let relative = |figure: Option<Figure>| {
            figure.map_or(f64::INFINITY, |figure| {
                figure.error.filter(|error| *error > 0.0).map_or(0.0, |error| error / figure.value)
            })
        };
        let workloads =
            solution.workloads.iter().zip(&network.workloads).filter(|(_, workload)| !is_idle(workload.population));
        let nodes = solution.nodes.iter().zip(&network.nodes).filter(|(_, node)| {
            network.workloads.is_empty() && !matches!(node.kind, NodeKind::Router | NodeKind::Fork)
        });
        let figures = workloads
            .flat_map(|(figures, _)| [figures.throughput, figures.response_time])
            .chain(nodes.flat_map(|(figures, _)| [figures.throughput, figures.jobs]));
        figures.map(relative).fold(0.0, f64::max)
    }

    fn conclude(&self, streams: &[Stream]) -> Measured {
        let plan = self.setup.plan;
        let batches = Batches::new(streams, settling::warm_up(plan, streams));
        let mut solution = self.figures(&batches);
        let reached = self.reached(&solution);
        let events = print::number(streams.iter().map(|stream| stream.events).sum::<u64>() as f64 / 1e6);
        let mut notes = vec![format!("Simulated {events} million events with seed {}.", self.options.seed)];
        let blind_spot = self.blind_spot(&solution, &batches);
        let is_hopeless = settling::is_drifting(plan, &batches, HOPELESS_DRIFT);
        match () {
            () if is_hopeless => {
                notes.push("The queues were still changing when the run ended, so it has no averages to give.".into())
            }
            () if blind_spot.is_some() => {}
            () if settling::is_drifting(plan, &batches, self.options.precision / 2.0) => {
                notes.push("The queues had not quite settled, so the errors may be larger than stated.".into());
            }
            () if self.options.events.is_some() || reached <= self.options.precision => {}
            () if reached.is_finite() => {
                notes.push(format!("The run stopped at its cap with a precision of {}.", print::percent(reached)))
            }
            () => notes.push(
                "The run stopped at its cap, with too few requests of some workload finished to measure them.".into(),
            ),
        }
        let outcome = match blind_spot {
            _ if is_hopeless => Measured::Unsettled,
            Some(_) => Measured::Blind,
            None => Measured::Steady,
        };
        solution.notes.extend(notes.into_iter().map(Remark::general).chain(blind_spot));
        outcome(Box::new((self.complete)(solution)))
    }
}

fn is_idle(population: Population) -> bool {
    matches!(population, Population::Open { rate: 0.0 } | Population::Closed { jobs: 0 })
}

/// Never having seen a drop in some time only bounds its rate: the rule of three.
fn allow_for_unseen_drops(network: &Network, solution: &mut Solution, time: f64) {
    let buffers = solution.nodes.iter_mut().enumerate().filter(|(node, _)| network.is_bounded_buffer(*node));
    let places = buffers.map(|(_, figures)| figures).chain(&mut solution.pools).map(|figures| &mut figures.loss_rate);
    for loss in places.chain(solution.workloads.iter_mut().map(|figures| &mut figures.loss_rate)).flatten() {
        loss.error = loss.error.map(|error| error.max(3.0 / time));
    }
}

/// By what factor the worst figure of a node or a loss is less precise than twice the precision, leaving out trifles.
fn node_excess(solution: &Solution, precision: f64) -> f64 {
    let excess = |figure: Option<Figure>, trifle: f64| {
        figure.map_or(0.0, |figure| {
            figure.error.unwrap_or(0.0) / (precision * (1.5 * figure.value + trifle)).max(f64::MIN_POSITIVE)
        })
    };
    let node = |node: &NodeResult| {
        let time = if value(node.jobs) > 0.01 { excess(node.response_time, 0.0) } else { 0.0 };
        [node.jobs, node.utilization, node.blocked].map(|figure| excess(figure, 0.2)).into_iter().fold(time, f64::max)
    };
    let losses =
        solution.workloads.iter().map(|workload| excess(workload.loss_rate, 0.01 * value(workload.throughput)));
    solution.nodes.iter().chain(&solution.hosts).chain(&solution.pools).map(node).chain(losses).fold(0.0, f64::max)
}
