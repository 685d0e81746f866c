//! Discrete-event simulation of any model: first the largest load, then the figures, then a hunt for deadlock.

mod batches;
mod blind_spots;
mod calendar;
mod clock;
mod histogram;
mod measuring;
mod provocation;
mod rare_paths;
mod sampler;
mod saturation;
mod settling;
mod stream;

use super::figures::Figure;
use super::growth::{self, Limit};
use super::machine::plan::Plan;
use super::{
    Answer, Engine, Options, Outcome, Question, Refusal, Remark, Solution, Wanted, bottleneck, capacity, features,
};
use crate::network::Part;
use measuring::{Measured, Run};
use saturation::Saturation;
use stream::{Halt, Setup};

const NOT_FOUND: &str = "The largest load that the design can take was not found.";
const NONE_FOUND: &str = "No load was found that the design can take.";

pub fn solve(question: Question, options: &Options) -> Answer {
    let network = question.network;
    let plan = Plan::new(network);
    let setup = Setup { plan: &plan, tick: sampler::tick(network)?, seed: options.seed, watch: question.watch };
    match simulate(question, setup, options) {
        Ok(answer) => answer,
        Err(Halt::Cancelled) => Err(Refusal::Cancelled),
        Err(Halt::Deadlock(deadlock)) => Ok(Solution::deadlocked(network, Engine::Simulation, deadlock)),
        Err(Halt::Fault(fault)) => Err(fault.explain().into()),
    }
}

/// What is known of the largest load before the main run.
#[derive(Default)]
struct Capacity {
    factor: Option<Figure>,
    bottleneck: Option<Part>,
    known_stable: bool,
    notes: Vec<Remark>,
}

enum Searched {
    Found(Capacity),
    /// This part's queue grows, and no load was found at which it does not.
    Hopeless(Option<Part>),
}

fn simulate(question: Question, setup: Setup, options: &Options) -> Result<Answer, Halt> {
    let Question { network, traffic, .. } = question;
    // A deadlock comes before overload: everything behind it grows too.
    let deadlock = if growth::may_deadlock(network) { provocation::find(setup)? } else { None };
    if let Some(deadlock) = deadlock {
        return confirm(setup, deadlock).map(Ok);
    }
    let overloaded = |bottleneck, factor, notes| Solution {
        notes,
        ..capacity::overloaded(network, traffic, Engine::Simulation, bottleneck, factor)
    };
    let capacity = match question.limit {
        Limit::None => Capacity { known_stable: true, ..Capacity::default() },
        Limit::Load { part, load } => Capacity {
            factor: Figure::exact(1.0 / load),
            bottleneck: Some(part),
            known_stable: load < capacity::FULL,
            notes: Vec::new(),
        },
        Limit::Unknown => match search(question, setup, options)? {
            Searched::Found(capacity) => capacity,
            Searched::Hopeless(part) => return Ok(Ok(overloaded(part, None, vec![Remark::general(NONE_FOUND)]))),
        },
    };
    if capacity.factor.is_some_and(|factor| factor.error.is_some() && factor.value < 1.0) {
        return Ok(Ok(overloaded(capacity.bottleneck, capacity.factor, capacity.notes)));
    }

    let complete = |mut solution: Solution| {
        let saturates_first =
            capacity.bottleneck.filter(|_| network.closed_jobs() == 0 && growth::carries_all_load(network));
        solution.bottleneck = saturates_first.or_else(|| bottleneck::find(network, traffic, &solution));
        solution.max_load_factor = capacity.factor;
        solution.notes.extend(capacity.notes.iter().cloned());
        if growth::may_deadlock(network) {
            solution.notes.push(Remark::general("No deadlock was found, but a simulation cannot rule one out."));
        }
        solution
    };
    let keeps_rhythm = super::memory::rhythm(network, traffic).is_some();
    let run = Run { setup, traffic, options, known_stable: capacity.known_stable, keeps_rhythm, complete: &complete };
    // Without averages, it counts as stable only on other grounds than this run.
    let is_stable = capacity.known_stable || capacity.factor.is_some_and(|factor| factor.value > 1.0);
    Ok(match run.measure()? {
        Measured::Steady(solution) => Ok(*solution),
        // The search for the largest load has missed as much.
        Measured::Blind(solution) if !is_stable || question.limit == Limit::Unknown => {
            Err(Refusal::Declined(solution.notes))
        }
        Measured::Blind(solution) | Measured::Unsettled(solution) => {
            let Solution { notes, bottleneck, max_load_factor, .. } = *solution;
            let outcome = if is_stable { Outcome::Stable } else { Outcome::Overloaded };
            let mut bare = Solution { outcome, max_load_factor, ..overloaded(bottleneck, None, notes) };
            // An offered load counts only the Sources, so a server that users keep busy would look idle.
            if is_stable && network.closed_jobs() > 0 {
                bare.nodes.iter_mut().chain(&mut bare.hosts).for_each(|figures| figures.offered_load = None);
            }
            Ok(bare)
        }
        Measured::Growing(part) => Ok(overloaded(part, None, vec![Remark::general(NOT_FOUND)])),
    })
}

/// Says so if a provoked deadlock does not also turn up by itself.
fn confirm(setup: Setup, deadlock: super::machine::deadlock::Deadlock) -> Result<Solution, Halt> {
    let mut streams = setup.streams(stream::Purpose::Measuring);
    match setup.advance(&mut streams, |_, stream| stream.run(stream::Length::Events(125_000), None, setup.watch)) {
        Ok(()) | Err(Halt::Fault(_)) => {}
        Err(halt) => return Err(halt),
    }
    let note = Remark::general(
        "It is rare: it did not happen in a million events, but it does after an unlucky run of long or short times.",
    );
    Ok(Solution { notes: vec![note], ..Solution::deadlocked(setup.plan.network, Engine::Simulation, deadlock) })
}

fn search(question: Question, setup: Setup, options: &Options) -> Result<Searched, Halt> {
    let Question { network, traffic, .. } = question;
    if !features::has_sources(network) {
        return Ok(Searched::Found(Capacity::default()));
    }
    let noting = |text: &str| Capacity { notes: vec![Remark::general(text)], ..Capacity::default() };
    // Work that must be done bounds the load for certain, whatever a simulation makes of it.
    let heaviest = capacity::heaviest(capacity::unavoidable_loads(network, traffic));
    let bound = heaviest.map_or(f64::INFINITY, |(_, load)| capacity::FULL / load);
    let saturation = match question.wanted {
        Wanted::Everything => saturation::find(question, setup, options.precision.min(0.02), bound <= 1.0),
        Wanted::Averages => Ok(Saturation::Undecided),
    };
    Ok(Searched::Found(match saturation {
        Ok(Saturation::At { factor, bottleneck }) => {
            let error = factor.error.unwrap_or(0.0);
            let factor = Figure { value: factor.value.min(bound), ..factor };
            let unsure = (factor.value - 1.0).abs() <= error && bound > 1.0;
            let base = if unsure {
                noting("The load is too close to the largest that the design can take to tell on which side it lies.")
            } else {
                Capacity::default()
            };
            Capacity { factor: Some(factor), bottleneck, known_stable: factor.value - 2.0 * error > 1.0, ..base }
        }
        Ok(Saturation::Always(part)) => return Ok(Searched::Hopeless(part)),
        Err(halt @ Halt::Cancelled) => return Err(halt),
        _ if bound <= 1.0 => return Ok(Searched::Hopeless(heaviest.map(|(part, _)| part))),
        Ok(Saturation::Never(f64::INFINITY)) => Capacity::default(),
        Ok(Saturation::Never(tried)) if bound.is_infinite() => noting(&format!(
            "No queue grew in a short run at {} times this load, so no largest load is given.",
            crate::quantity::print::number(tried)
        )),
        Err(Halt::Deadlock(deadlock))
            if network.visits.iter().filter_map(|visit| visit.time.as_ref()).all(|law| law.takes_any_length()) =>
        {
            return Err(Halt::Deadlock(deadlock));
        }
        Err(Halt::Deadlock(_)) => noting("Under a higher load this design deadlocks."),
        Ok(Saturation::Undecided | Saturation::Never(_)) | Err(Halt::Fault(_)) => noting(NOT_FOUND),
    }))
}
