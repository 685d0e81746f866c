//! The meaning of a model, once: what happens from the moment that a time runs out until all is at rest again.
//!
//! A `Driver` supplies chance and time. The simulator's draws them; the Markov chain's tries every outcome.

mod calls;
pub mod deadlock;
mod forks;
mod hops;
pub mod ledger;
mod moving;
pub mod plan;
mod pools;
mod queues;
pub mod state;
pub mod table;
mod working;

use crate::network::Population;
use plan::{Action, Plan};
use state::{Job, JobId, Role, Slots, Stage, State, Status};
use std::collections::VecDeque;
use table::{Index, NONE};

/// Something that is counted.
#[derive(Clone, Copy, Debug)]
pub enum Tally {
    Visit {
        stop: Index,
    },
    /// Work begins, for the first time or as a repeat.
    Work {
        stop: Index,
    },
    TurnedAway {
        site: Index,
    },
    Admission {
        pool: Index,
    },
}

pub trait Driver {
    /// An index, with these chances.
    fn choose(&mut self, chances: &[f64]) -> usize;
    /// An index below `count`, all equally likely.
    fn any(&mut self, count: usize) -> usize;
    /// Gives the job a fresh time from its stop's distribution.
    fn draw(&mut self, job: JobId, status: &mut Status);
    fn tally(&mut self, tally: Tally);
    fn request_begins(&mut self, job: JobId);
    fn request_ends(&mut self, job: JobId, status: &Status, finished: bool);

    /// The job's time starts to run, on `processor` or on nothing.
    fn run(&mut self, _job: JobId, _stop: Index, _processor: Index) {}
    /// Draws a time and lets it run on nothing.
    fn draw_and_run(&mut self, job: JobId, status: &mut Status) {
        self.draw(job, status);
        self.run(job, status.stop, NONE);
    }
    /// It stops before it has run out.
    fn pause(&mut self, _job: JobId, _processor: Index) {}
    fn set_pace(&mut self, _processor: Index, _pace: f64) {}
    /// These three are told the old value, just before it changes.
    fn count_changes(&mut self, _stop: Index, _site: Index, _old: u32, _grows: bool) {}
    fn slots_change(&mut self, _server: Index, _old: Slots) {}
    fn admitted_changes(&mut self, _pool: Index, _old: u32) {}

    /// Whether to give up on an instant that does not end.
    fn is_exhausted(&self) -> bool {
        false
    }
}

/// What is left to do in this instant. A list, so that a long chain of releases needs no deep stack.
#[derive(Clone, Copy, Debug)]
enum Task {
    Depart(JobId),
    Release(Index),
    Refill(Index),
    Delivered(JobId),
    Return(JobId),
    Admit(Index),
}

/// Far more steps than any instant of a sound model takes.
const MOST_STEPS: usize = 50_000_000;
/// Keeps eight simulations within a few gigabytes.
pub const MOST_JOBS: usize = 4_000_000;

/// Why the machine cannot go on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    EndlessInstant,
    TooManyJobs,
}

impl Fault {
    pub fn explain(self) -> super::Remark {
        super::Remark::general(match self {
            Self::EndlessInstant => "Jobs go round without end while no time passes. Give the users some think time, or the step that repeats some work.".into(),
            Self::TooManyJobs => format!("More than {} million jobs would be in the system at once, which is too many to follow one by one.", MOST_JOBS / 1_000_000),
        })
    }
}

pub struct Machine<'a, D> {
    pub plan: &'a Plan<'a>,
    pub state: State,
    pub driver: D,
    pub fault: Option<Fault>,
    agenda: VecDeque<Task>,
}

impl<'a, D: Driver> Machine<'a, D> {
    pub fn new(plan: &'a Plan<'a>, driver: D) -> Self {
        Self { plan, state: State::new(plan), driver, fault: None, agenda: VecDeque::new() }
    }

    /// Puts the users to thinking and the initial jobs into their buffers, and starts the sources if asked.
    pub fn begin(&mut self, with_sources: bool) {
        let network = self.plan.network;
        if network.closed_jobs() > MOST_JOBS as u64 {
            self.fault = Some(Fault::TooManyJobs);
            return;
        }
        for (index, workload) in (0..).zip(&network.workloads) {
            let count = match workload.population {
                Population::Open { rate } => u32::from(with_sources && rate > 0.0),
                Population::Closed { jobs } => jobs,
            };
            (0..count).for_each(|_| self.prepare_request(index));
        }
        for initial in &network.initial {
            for _ in 0..initial.jobs {
                let job =
                    self.create(Status { stop: initial.visit as Index, role: Role::Request, ..Job::BLANK.status });
                self.aim(job, initial.visit as Index, false);
                self.agenda.push_back(Task::Depart(job));
            }
        }
        self.settle();
    }

    /// The job's time has run out.
    #[inline(always)]
    pub fn finish(&mut self, job: JobId) {
        let status = &mut self.state.jobs[job].status;
        status.phase = 0;
        if status.stage == Stage::Working {
            if !self.hop(job) {
                self.finish_work(job);
            }
        } else {
            status.stage = Stage::Moving;
            let (action, workload) = (self.plan.stops[status.stop].action, status.workload);
            if let Action::Source { pauses } = action {
                (status.pauses, status.impatient) = (pauses, !pauses);
                if !pauses {
                    self.prepare_request(workload);
                }
            }
            if action != Action::Delay {
                self.make_request(job);
            }
            if !self.hop_in(job) {
                self.depart(job);
            }
        }
        if !self.agenda.is_empty() || !self.state.watched.is_empty() {
            self.settle();
        }
    }

    /// A request of an open workload arrives now, whatever its source's clock says.
    pub fn inject(&mut self, workload: Index) {
        let job = self.create_request(workload);
        self.make_request(job);
        self.depart(job);
        self.settle();
    }

    #[inline(always)]
    fn create_request(&mut self, workload: Index) -> JobId {
        self.create(Status { stop: self.plan.start_of(workload), workload, role: Role::Request, ..Job::BLANK.status })
    }

    #[inline]
    fn make_request(&mut self, job: JobId) {
        self.driver.request_begins(job);
        self.driver.tally(Tally::Visit { stop: self.status(job).stop });
    }

    /// Starts a user's thinking, or a source's gap.
    #[inline]
    fn prepare_request(&mut self, workload: Index) {
        let job = self.create_request(workload);
        self.start_timer(job);
    }

    #[inline]
    fn start_timer(&mut self, job: JobId) {
        let status = &mut self.state.jobs[job].status;
        status.stage = Stage::Timed;
        self.driver.draw_and_run(job, status);
    }

    #[inline]
    fn settle(&mut self) {
        let mut steps = 0;
        loop {
            while let Some(task) = self.agenda.pop_front() {
                match task {
                    Task::Release(server) => self.release(server),
                    Task::Refill(server) => self.refill(server),
                    Task::Depart(job) => self.depart(job),
                    Task::Delivered(delivery) => self.complete_delivery(delivery),
                    Task::Return(caller) => self.resume_caller(caller),
                    Task::Admit(pool) => self.admit_waiting(pool),
                }
                steps += 1;
                if steps > MOST_STEPS || self.fault.is_some() || self.driver.is_exhausted() {
                    self.fault.get_or_insert(Fault::EndlessInstant);
                    return self.agenda.clear();
                }
            }
            if self.state.watched.is_empty() || !self.review_stalls() {
                return;
            }
        }
    }

    #[inline]
    fn status(&self, job: JobId) -> &Status {
        &self.state.jobs[job].status
    }

    #[inline]
    fn status_mut(&mut self, job: JobId) -> &mut Status {
        &mut self.state.jobs[job].status
    }

    #[inline]
    fn stop_of(&self, job: JobId) -> &'a plan::Stop {
        &self.plan.stops[self.status(job).stop]
    }

    #[inline]
    fn create(&mut self, status: Status) -> JobId {
        let job = Job { status, ..Job::BLANK };
        if let Some(id) = self.state.free.pop() {
            self.state.jobs[id] = job;
            return id;
        }
        if self.state.jobs.len() > MOST_JOBS {
            self.fault = Some(Fault::TooManyJobs);
        }
        self.state.jobs.add(job)
    }

    #[inline]
    fn discard(&mut self, job: JobId) {
        self.status_mut(job).stage = Stage::Free;
        self.state.free.push(job);
    }

    /// Makes the job count at `stop`, or nowhere.
    #[inline(always)]
    fn count_at(&mut self, job: JobId, stop: Index) {
        let old = std::mem::replace(&mut self.status_mut(job).counted, stop);
        if old == stop {
            return;
        }
        if old != NONE {
            let site = self.plan.stops[old].site;
            self.driver.count_changes(old, site, self.state.at_site[site], false);
            self.state.at_stop[old] -= 1;
            self.state.at_site[site] -= 1;
        }
        if stop != NONE {
            let site = self.plan.stops[stop].site;
            self.driver.count_changes(stop, site, self.state.at_site[site], true);
            self.state.at_stop[stop] += 1;
            self.state.at_site[site] += 1;
        }
    }

    #[inline]
    fn change_slots(&mut self, server: Index, change: impl FnOnce(&mut Slots)) {
        self.driver.slots_change(server, self.state.slots[server]);
        change(&mut self.state.slots[server]);
        if self.plan.servers[server].is_paced {
            self.driver.set_pace(server, self.state.pace(self.plan, server));
        }
    }
}
