//! Finds the largest load by simulation. A throttle slows the sources as the longest queue grows and hurries
//! them as it shrinks, so that the queue stays long: the mean factor on their rates is then the limit.

use super::batches::{BATCHES, Batches};
use super::stream::{Halt, Length, Purpose, STREAMS, Setup, Stream, Throttle};
use crate::network::Part;
use crate::solve::figures::Figure;
use crate::solve::machine::ledger::{self, Entry, Estimator, Ledger};
use crate::solve::{Engine, Question, bottleneck, growth};

const MOST_EVENTS: u64 = 100_000_000;
const FIRST_ROUND: u64 = 1 << 15;
/// How far above its first guess the search goes before it concludes that nothing grows.
const HIGHEST: f64 = 250.0;
const LOWEST: f64 = 1e-9;

pub enum Saturation {
    At {
        factor: Figure,
        bottleneck: Option<Part>,
    },
    /// No load that was tried made a queue grow.
    Never,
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
}

impl Throttle for Governor {
    fn factor(&self, backlog: f64) -> f64 {
        self.centre * ((self.target() - backlog) / self.width).clamp(-4.0, 2.0).exp2()
    }
}

pub fn find(question: Question, setup: Setup, precision: f64) -> Result<Saturation, Halt> {
    let Question { network, traffic, .. } = question;
    let Some(guess) = growth::rough_load(network, traffic).map(|load| 1.0 / load) else { return Ok(Saturation::Never) };
    let (floor, in_flight) = (growth::bounded_jobs(network), growth::jobs_in_flight(network, traffic));
    // Jobs already under way answer the throttle late; a gentler throttle keeps that from swinging.
    let governor = |centre: f64| Governor { centre, width: 100.0 + 2.0 * in_flight * centre.min(guess), floor };
    let ledger = Ledger::new(setup.plan);
    let sum = |entry| vec![(ledger.at(entry), 1.0)];

    let (mut governor_now, mut streams) = (governor(guess), setup.streams(Purpose::Saturating));
    let (mut length, mut spent, mut was_steady, mut best) = (FIRST_ROUND, 0, false, Saturation::Undecided);
    while spent < MOST_EVENTS {
        let before = streams.iter().map(|stream| stream.backlog().0).sum::<usize>() as f64 / STREAMS as f64;
        setup.advance(&mut streams, |_, stream| {
            (stream.rows, stream.least_backlog) = (Vec::new(), usize::MAX);
            (0..BATCHES)
                .try_for_each(|_| stream.run(Length::Events(length / BATCHES as u64), Some(&governor_now), setup.watch))
        })?;
        spent += length * STREAMS as u64;
        let Governor { centre, width, .. } = governor_now;
        let after = streams.iter().map(|stream| stream.backlog().0).sum::<usize>() as f64 / STREAMS as f64;
        let batches = Batches::new(&streams, 0);
        let Some(factor) = batches.ratio(&sum(Entry::LoadFactor), &sum(Entry::Time)) else { break };
        let is_near = (after - governor_now.target()).abs() < 1.5 * width;
        let never_idle = streams.iter().all(|stream: &Stream| stream.least_backlog as f64 > floor);

        if was_steady && is_near && never_idle {
            let start = streams[0].backlog().1;
            let bottleneck = bottleneck::find_from(
                network,
                traffic,
                &ledger::solution(setup.plan, &batches, Engine::Simulation),
                start,
            );
            let error = factor.error.unwrap_or(0.0);
            best = Saturation::At { factor, bottleneck };
            if error <= precision / 2.0 * factor.value && (factor.value - 1.0).abs() > 2.0 * error {
                break;
            }
            length *= 2;
        } else if is_near {
            // It ran dry on the way here, or swings too widely for this throttle.
            governor_now.width *= if was_steady { 2.0 } else { 1.0 };
            length *= 2;
        } else if after > governor_now.target() + 6.0 * width {
            if centre < LOWEST * guess {
                return Ok(Saturation::Always(streams[0].backlog().1));
            }
            (governor_now, streams) =
                (Governor { centre: centre / 8.0, ..governor_now }, setup.streams(Purpose::Saturating));
        } else if after > floor + width {
            governor_now.centre = factor.value;
            length *= 2;
        } else if centre < HIGHEST * guess {
            governor_now.centre *= if after > before + 0.2 * width { 2.0 } else { 4.0 };
            length = (2 * length).min(8 * FIRST_ROUND).max(length);
        } else if after <= before + 10.0 {
            return Ok(Saturation::Never);
        }
        was_steady = is_near;
    }
    Ok(best)
}
