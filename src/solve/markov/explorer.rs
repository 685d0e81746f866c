//! Finds the states of the chain and the rates between them, by running the machine from each.

use super::chain::Chain;
use super::chooser::{Chooser, Outcome};
use super::codec::Codec;
use super::journal::Journal;
use super::phases::{DONE, PhaseType};
use super::{Budget, Stop};
use crate::network::Population;
use crate::solve::machine::ledger::Ledger;
use crate::solve::machine::plan::{Action, Plan};
use crate::solve::machine::state::{JobId, Role, Stage, State};
use crate::solve::machine::table::{Index, NONE, Table};
use crate::solve::machine::{Driver, Fault, Machine};
use crate::solve::{Remark, growth};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// One event may go this many ways.
const MOST_WAYS: usize = 100_000;
/// Looking for a deadlock or for deep calls is slow, and neither goes away, so only some states are looked at.
const BETWEEN_CHECKS: usize = 64;
/// Each way of an event, and each step of an instant, handles all jobs. The budget is asked after so many of them.
const BETWEEN_BUDGET_CHECKS: usize = 256;
/// The codec recurses from a call to its caller, so deeper calls would overflow the stack.
const DEEPEST_CALL: usize = 2000;

/// How the open jobs are kept to a finite number.
#[derive(Clone, Copy, PartialEq)]
pub enum Bound {
    /// The sources' clocks stand still while there are so many.
    AtMost(u32),
    /// There are no clocks: a new request comes whenever there are fewer.
    Exactly(u32),
}

pub struct Explorer<'a> {
    pub machine: Machine<'a, Chooser<'a>>,
    pub codec: Codec,
    pub states: IndexSet<Box<[u8]>, FxBuildHasher>,
    /// The state last loaded.
    pub base: State,
    empty: State,
    pub bound: Bound,
    has_instants: bool,
    /// Fewer where the answer must be instant.
    most_ways: usize,
    /// The ways tried from the last state expanded, with those that led nowhere.
    ways: usize,
    sources: Vec<Index>,
    source_shares: Vec<f64>,
}

/// The requests of the sources, and the work that nobody waits for: all that no population bounds.
pub fn open_jobs(plan: &Plan, state: &State) -> u32 {
    let counts = |job: &JobId| match state.jobs[*job].status {
        status if status.role == Role::Detached => {
            !matches!(status.stage, Stage::Free | Stage::Delivery | Stage::Place | Stage::SharedPlace)
        }
        status => plan.is_open(status.workload) && state.is_in_progress(plan, *job),
    };
    state.jobs.indices().filter(counts).count() as u32
}

fn is_running(plan: &Plan, state: &State, job: JobId) -> Option<f64> {
    let status = &state.jobs[job].status;
    match status.stage {
        Stage::Timed => Some(1.0),
        Stage::Working if plan.servers[plan.stops[status.stop].processor].is_paced => {
            Some(state.pace(plan, plan.stops[status.stop].processor)).filter(|pace| *pace > 0.0)
        }
        Stage::Working => Some(1.0),
        _ => None,
    }
}

fn has_deep_calls(state: &State) -> bool {
    let is_deep = |job: JobId| state.lineage(job).nth(DEEPEST_CALL).is_some();
    state.jobs.len() > DEEPEST_CALL && state.jobs.indices().any(is_deep)
}

impl<'a> Explorer<'a> {
    pub fn new(plan: &'a Plan<'a>, times: &'a Table<PhaseType>, bound: Bound) -> Self {
        let rates = (0..).zip(&plan.network.workloads).filter_map(|(index, workload)| match workload.population {
            Population::Open { rate } if rate > 0.0 => Some((index, rate)),
            _ => None,
        });
        let (sources, rates): (Vec<Index>, Vec<f64>) = rates.unzip();
        let total: f64 = rates.iter().sum();
        Self {
            machine: Machine::new(plan, Chooser::new(times, Ledger::new(plan))),
            codec: Codec::default(),
            states: IndexSet::default(),
            base: State::new(plan),
            empty: State::new(plan),
            bound,
            most_ways: MOST_WAYS,
            ways: 0,
            has_instants: plan
                .network
                .visits
                .iter()
                .zip(times.iter())
                .any(|(visit, time)| visit.time.is_some() && time.start.phases.contains(&DONE)),
            sources,
            source_shares: rates.iter().map(|rate| rate / total).collect(),
        }
    }

    pub fn build(&mut self, budget: &Budget) -> Result<(Chain, Journal), Stop> {
        let plan = self.machine.plan;
        self.most_ways = budget.effort.pick([MOST_WAYS / 100, MOST_WAYS, MOST_WAYS]);
        self.machine.begin(matches!(self.bound, Bound::AtMost(_)));
        self.run_out_instant(budget)?;
        self.machine.fault.map_or(Ok(()), |fault| Err(Stop::from(fault.explain())))?;
        self.intern();
        let may_deadlock = growth::may_deadlock(plan.network);
        let (mut chain, mut journal) = (Chain::default(), Journal::default());
        while chain.len() < self.states.len() {
            let index = chain.len();
            self.load(index);
            self.expand(budget, |explorer, rate| {
                chain.add(explorer.intern(), rate);
                journal.add(explorer.outcome(), rate);
            })?;
            journal.close_state();
            let work = chain.close_row();
            if may_deadlock && (index % BETWEEN_CHECKS == 0 || work == 0) {
                self.check_deadlock(index)?;
            }
            if index % BETWEEN_CHECKS == 0 && has_deep_calls(&self.base) {
                return Err(Remark::general("Calls can nest too deeply for a Markov chain.").into());
            }
            // Many ways to a few states are work too.
            budget.spend_on_states(self.states.len(), (work + 1).max(self.ways / 2) * self.weight())?;
        }
        Ok((chain, journal))
    }

    /// Roughly what it costs to handle the loaded state once.
    pub fn weight(&self) -> usize {
        30 + self.base.jobs.len() + self.machine.plan.queues.len()
    }

    pub fn check_deadlock(&mut self, index: usize) -> Result<(), Stop> {
        self.load(index);
        self.machine.state.restore(&self.base);
        self.machine.find_deadlock().map_or(Ok(()), |deadlock| Err(Stop::Deadlock(deadlock)))
    }

    /// The index of the state that the machine is in.
    pub fn intern(&mut self) -> u32 {
        self.codec.encode(self.machine.plan, &self.machine.state);
        let known = self.states.get_index_of(&self.codec.bytes[..]);
        known.unwrap_or_else(|| self.states.insert_full(self.codec.bytes[..].into()).0) as u32
    }

    pub fn load(&mut self, index: usize) {
        self.base.restore(&self.empty);
        self.codec.decode(self.machine.plan, &self.states[index], &mut self.base);
    }

    pub fn outcome(&self) -> &Outcome {
        &self.machine.driver.outcome
    }

    /// Calls `reached` with the machine in each state that follows the loaded one, and the rate of getting there.
    pub fn expand(&mut self, budget: &Budget, mut reached: impl FnMut(&mut Self, f64)) -> Result<(), Stop> {
        let (plan, times) = (self.machine.plan, self.machine.driver.times);
        let is_full = matches!(self.bound, Bound::AtMost(most) if !self.sources.is_empty() && open_jobs(plan, &self.base) >= most);
        self.ways = 0;
        for place in 0..self.codec.runs.len() {
            let run = self.codec.runs[place];
            let status = self.base.jobs[run.first].status;
            let Some(pace) = is_running(plan, &self.base, run.first) else { continue };
            if is_full && matches!(plan.stops[status.stop].action, Action::Source { .. }) {
                continue;
            }
            let phase = &times[status.stop].phases[status.phase];
            for way in 0.. {
                self.ways += 1;
                if self.ways.is_multiple_of(BETWEEN_BUDGET_CHECKS) {
                    budget.allow(self.ways / 2 * self.weight())?;
                }
                self.machine.state.restore(&self.base);
                self.machine.driver.rewind();
                match self.machine.driver.follow(&phase.next) {
                    DONE => {
                        self.machine.finish(run.first);
                        self.run_out_instant(budget)?;
                    }
                    next => self.machine.state.jobs[run.first].status.phase = next,
                }
                match self.machine.fault.take() {
                    _ if way > self.most_ways => {
                        return Err(Remark::general("One event can go too many ways for a Markov chain.").into());
                    }
                    _ if self.machine.driver.is_exhausted() => {}
                    Some(fault) => return Err(fault.explain().into()),
                    None => {
                        reached(self, f64::from(run.length) * phase.rate * pace * self.machine.driver.outcome.chance)
                    }
                }
                if !self.machine.driver.try_another() {
                    break;
                }
            }
        }
        Ok(())
    }

    /// Finishes the times that are zero, in the simulator's order, and tops up a saturated system.
    fn run_out_instant(&mut self, budget: &Budget) -> Result<(), Stop> {
        let (plan, machine) = (self.machine.plan, &mut self.machine);
        let least = if let Bound::Exactly(jobs) = self.bound { jobs } else { 0 };
        if !self.has_instants && least == 0 {
            return Ok(());
        }
        for step in 1..=10_000 + 10 * (machine.state.jobs.len() + least as usize) {
            if machine.fault.is_some() || machine.driver.is_exhausted() {
                return Ok(());
            }
            if step.is_multiple_of(BETWEEN_BUDGET_CHECKS) {
                // Looking at a job takes about a quarter of the time of handling it.
                budget.spend(BETWEEN_BUDGET_CHECKS * machine.state.jobs.len() / 4)?;
            }
            let state = &machine.state;
            let due = state
                .jobs
                .indices()
                .filter(|job| state.jobs[*job].status.phase == DONE && is_running(plan, state, *job).is_some());
            match due.min_by_key(|job| plan.ranks[plan.stops[state.jobs[*job].status.stop].site]).unwrap_or(NONE) {
                NONE if least > 0 && open_jobs(plan, state) < least => {
                    let source = self.sources[machine.driver.choose(&self.source_shares)];
                    machine.inject(source);
                }
                NONE => return Ok(()),
                job => machine.finish(job),
            }
        }
        machine.fault = Some(Fault::EndlessInstant);
        Ok(())
    }
}
