//! The machine's driver for the Markov chain: it replays an event once for every way that chance can go.

use super::phases::{Next, PhaseType};
use crate::solve::machine::ledger::{Entry, Ledger};
use crate::solve::machine::state::{JobId, Status};
use crate::solve::machine::table::Table;
use crate::solve::machine::{Driver, Tally};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// A loop that takes no time has ways without end. They are followed this far,
const LONG_SCRIPT: usize = 64;
/// and until they are this unlikely.
const NEGLIGIBLE: f64 = 1e-18;

#[derive(Clone, Copy)]
struct Decision {
    taken: usize,
    options: usize,
}

pub struct Chooser<'a> {
    pub times: &'a Table<PhaseType>,
    ledger: Ledger,
    script: Vec<Decision>,
    next: usize,
    /// Decides at random instead, where any one outcome will do.
    dice: Option<Xoshiro256PlusPlus>,
    pub outcome: Outcome,
    begun: Vec<JobId>,
}

/// What happened along one way.
#[derive(Default)]
pub struct Outcome {
    pub chance: f64,
    /// Places in the ledger.
    pub counts: Vec<usize>,
    /// A request was lost that had already spent time.
    pub late_loss: bool,
    /// Whether the tagged request was finished, if it has ended.
    pub tagged_finished: Option<bool>,
}

impl<'a> Chooser<'a> {
    pub fn new(times: &'a Table<PhaseType>, ledger: Ledger) -> Self {
        let dice = Some(Xoshiro256PlusPlus::seed_from_u64(0));
        Self {
            times,
            ledger,
            script: Vec::new(),
            next: 0,
            dice,
            outcome: Outcome { chance: 1.0, ..Outcome::default() },
            begun: Vec::new(),
        }
    }

    pub fn rewind(&mut self) {
        (self.next, self.dice) = (0, None);
        (self.outcome.chance, self.outcome.late_loss, self.outcome.tagged_finished) = (1.0, false, None);
        self.outcome.counts.clear();
        self.begun.clear();
    }

    /// Moves on to the next way, like an odometer. After the last, it is ready for another event.
    pub fn try_another(&mut self) -> bool {
        while self.script.pop_if(|last| last.taken + 1 == last.options).is_some() {}
        self.script.last_mut().map(|last| last.taken += 1).is_some()
    }

    fn decide(&mut self, options: usize, chance: impl Fn(usize) -> f64) -> usize {
        if options == 1 {
            return 0;
        }
        if let Some(dice) = &mut self.dice {
            return dice.random_range(0..options);
        }
        if self.next == self.script.len() {
            self.script.push(Decision { taken: 0, options });
        }
        let taken = self.script[self.next].taken;
        self.next += 1;
        self.outcome.chance *= chance(taken);
        taken
    }

    pub fn follow(&mut self, next: &Next) -> u32 {
        next.phases[self.choose(&next.chances)]
    }
}

impl Driver for Chooser<'_> {
    fn choose(&mut self, chances: &[f64]) -> usize {
        self.decide(chances.len(), |option| chances[option])
    }

    fn any(&mut self, count: usize) -> usize {
        self.decide(count, |_| 1.0 / count as f64)
    }

    fn draw(&mut self, _: JobId, status: &mut Status) {
        status.phase = self.follow(&self.times[status.stop].start);
    }

    fn tally(&mut self, tally: Tally) {
        self.outcome.counts.push(self.ledger.at(Entry::Count(tally)));
    }

    fn request_begins(&mut self, job: JobId) {
        self.begun.push(job);
    }

    fn request_ends(&mut self, job: JobId, status: &Status, finished: bool) {
        let workload = status.workload;
        self.outcome.counts.push(self.ledger.at(if finished {
            Entry::Finished { workload }
        } else {
            Entry::Lost { workload }
        }));
        self.outcome.late_loss |= !finished && !self.begun.contains(&job);
        if status.tagged {
            self.outcome.tagged_finished = Some(finished);
        }
    }

    fn is_exhausted(&self) -> bool {
        self.next > LONG_SCRIPT && self.outcome.chance < NEGLIGIBLE
    }
}
