//! Hunts for a deadlock that an ordinary run is too short to meet.
//!
//! Each try stretches or shrinks the times at every stop at random. Only times that can be of any length are
//! touched, so whatever happens in a try can happen in the real design.

use super::stream::{Halt, Length, Purpose, Setup, Stream};
use crate::solve::growth;
use crate::solve::machine::deadlock::Deadlock;
use crate::solve::machine::plan::UNLIMITED;
use crate::solve::machine::table::Index;
use rand::Rng;
use rayon::prelude::*;

const TRIES: usize = 64;
const EVENTS: f64 = 1e4;
const MOST_EVENTS: f64 = 2e6;
/// Times are multiplied or divided by up to ten to this power.
const DECADES: f64 = 2.5;

pub fn find(setup: Setup) -> Result<Option<Deadlock>, Halt> {
    let network = setup.plan.network;
    // A try must be long enough to fill every buffer.
    let places = setup
        .plan
        .queues
        .iter()
        .filter(|queue| queue.can_refuse)
        .map(|queue| if queue.capacity == UNLIMITED { 1000.0 } else { f64::from(queue.capacity) });
    let events = (EVENTS + 20.0 * (places.sum::<f64>() + growth::bounded_jobs(network))).min(MOST_EVENTS) as u64;
    let attempt = |index: usize| {
        let mut stream = Stream::new(&setup, setup.random(Purpose::Provoking, index), |clock| {
            let free = (0..)
                .zip(&network.visits)
                .filter(|(_, visit)| visit.time.as_ref().is_some_and(|law| law.takes_any_length()));
            for (stop, visit) in free {
                let is_long = visit.mean_time() / clock.tick > 1e12;
                let scale = 10_f64.powf(clock.random.random_range(-DECADES..if is_long { 0.0 } else { DECADES }));
                clock.stretch(stop as Index, scale);
            }
        });
        match stream.run(Length::Events(events), None, setup.watch) {
            Err(Halt::Deadlock(deadlock)) => Some(Ok(deadlock)),
            Err(Halt::Cancelled) => Some(Err(Halt::Cancelled)),
            Ok(()) | Err(Halt::Fault(_)) => None,
        }
    };
    (0..TRIES).into_par_iter().find_map_first(attempt).transpose()
}
