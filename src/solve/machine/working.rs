//! A job in service: starting, getting a core, being interrupted, stalling, finishing and repeating.

use super::plan::{Action, Taker};
use super::state::{END, JobId, Stage, Status};
use super::table::{Index, NONE};
use super::{Driver, Machine, Tally};
use crate::network::Blocking;

impl<D: Driver> Machine<'_, D> {
    /// The job has a replica or a thread, and begins or resumes its work.
    #[inline]
    pub(super) fn start_work(&mut self, job: JobId) {
        let (stop, status) = (self.stop_of(job), &mut self.state.jobs[job].status);
        let resumes = std::mem::take(&mut status.started);
        if !resumes {
            self.driver.draw(job, status);
            self.driver.tally(Tally::Work { stop: status.stop });
            if stop.blocking == Blocking::BeforeService {
                self.choose_target(job);
                self.state.watched.push(job);
            }
        }
        self.get_going(job, resumes);
    }

    #[inline]
    fn get_going(&mut self, job: JobId, resumes: bool) {
        let stop = self.stop_of(job);
        if stop.processor == stop.server {
            return self.run_on(job, stop.server, resumes);
        }
        self.change_slots(stop.server, |slots| slots.running += 1);
        if self.make_room(Taker { server: stop.processor, stop: self.status(job).stop }) {
            self.run_on(job, stop.processor, false);
        } else {
            self.status_mut(job).stage = Stage::AwaitingCore;
            self.wait(job, self.plan.servers[stop.processor].queue, false);
        }
    }

    /// A job that resumes came before all that are running.
    #[inline]
    fn run_on(&mut self, job: JobId, processor: Index, resumes: bool) {
        let status = self.status_mut(job);
        status.stage = Stage::Working;
        let stop = status.stop;
        let server = &self.plan.servers[processor];
        if server.preempts {
            let running = &mut self.state.running[processor];
            if resumes { running.push_front(job) } else { running.push_back(job) }
        }
        self.driver.run(job, stop, processor);
        self.change_slots(processor, |slots| slots.running += 1);
    }

    /// Takes the job off its processor. Its time has been stopped, or has run out.
    #[inline]
    fn halt(&mut self, job: JobId, processor: Index) {
        if self.plan.servers[processor].preempts {
            self.state.running[processor].retain(|other| *other != job);
        }
        self.change_slots(processor, |slots| slots.running -= 1);
    }

    fn refill_cores(&mut self, host: Index) {
        while self.is_idle(host) {
            let Some(job) = self.next_in_line(host) else { return };
            self.run_on(job, host, self.plan.servers[host].scheduling == crate::network::Scheduling::LcfsPreemptive);
        }
    }

    /// Sends a working job back to its queue with the work that it has left.
    pub(super) fn interrupt(&mut self, job: JobId, preempted: bool) {
        let stop = self.stop_of(job);
        self.driver.pause(job, stop.processor);
        self.halt(job, stop.processor);
        let status = self.status_mut(job);
        if stop.processor == stop.server {
            (status.stage, status.started) = (Stage::Queued, true);
            let buffer = status.buffer;
            if buffer != NONE {
                self.count_at(job, buffer);
            }
        } else {
            status.stage = Stage::AwaitingCore;
        }
        self.wait(job, self.plan.servers[stop.processor].queue, preempted);
    }

    /// The job's time slice is over, but not its work.
    pub fn end_slice(&mut self, job: JobId) {
        let stop = self.stop_of(job);
        self.interrupt(job, false);
        if stop.processor == stop.server {
            self.refill(stop.server)
        } else {
            self.refill_cores(stop.processor)
        }
        self.settle();
    }

    /// The job stops working and gives up its core, but keeps its replica.
    #[inline]
    fn hold(&mut self, job: JobId, stage: Stage) {
        let stop = self.stop_of(job);
        let status = self.status_mut(job);
        let was_working = std::mem::replace(&mut status.stage, stage) == Stage::Working;
        status.holder = stop.server;
        if stop.processor == stop.server {
            self.halt(job, stop.server);
            return self.change_slots(stop.server, |slots| slots.held += 1);
        }
        self.change_slots(stop.server, |slots| (slots.running, slots.held) = (slots.running - 1, slots.held + 1));
        if was_working {
            self.halt(job, stop.processor);
            self.refill_cores(stop.processor);
        } else {
            self.state.waiting[self.plan.servers[stop.processor].queue].retain(|other| *other != job);
        }
    }

    fn stop_holding(&mut self, job: JobId) {
        let server = std::mem::replace(&mut self.status_mut(job).holder, NONE);
        self.change_slots(server, |slots| slots.held -= 1);
    }

    #[inline]
    pub(super) fn finish_work(&mut self, job: JobId) {
        let stop = self.stop_of(job);
        self.hold(job, Stage::Moving);
        if stop.blocking == Blocking::BeforeService {
            self.state.watched.retain(|other| *other != job);
        }
        if stop.has_calls { self.next_call(job) } else { self.depart(job) }
    }

    pub(super) fn repeat_work(&mut self, job: JobId) {
        let redraws = self.stop_of(job).blocking == Blocking::RepeatRandom;
        let status = self.status_mut(job);
        // Places taken for the hand-over are given back, as if the job had never left.
        let target = std::mem::replace(&mut status.target, NONE);
        self.leave_other_pools(job);
        let status = self.status_mut(job);
        (status.target, status.sync) = if redraws { (NONE, false) } else { (target, status.sync) };
        self.stop_holding(job);
        self.start_work(job);
    }

    /// Whether a job that has picked its destination could not be handed over now, and would not be dropped either.
    pub(super) fn would_hold_sender(&self, status: &Status) -> bool {
        let target = (status.target < END)
            .then(|| &self.plan.stops[status.target])
            .filter(|target| target.action == Action::Queue);
        target.is_some_and(|target| {
            (self.waits_its_turn(status) || !self.plan.queues[target.queue].drops) && self.is_full_for(status)
        })
    }

    /// Stalls the work whose destination has filled, and resumes the rest. Returns whether anything changed.
    pub(super) fn review_stalls(&mut self) -> bool {
        let mut changed = false;
        for place in 0..self.state.watched.len() {
            let job = self.state.watched[place];
            match (self.status(job).stage, self.would_hold_sender(self.status(job))) {
                (stage @ (Stage::Working | Stage::AwaitingCore), true) => {
                    if stage == Stage::Working {
                        self.driver.pause(job, self.stop_of(job).processor);
                    }
                    self.hold(job, Stage::Stalled);
                }
                (Stage::Stalled, false) => {
                    self.stop_holding(job);
                    self.get_going(job, false);
                }
                _ => continue,
            }
            changed = true;
        }
        // Stalling frees no place, so only what it has set in motion can call for another look.
        changed && !self.agenda.is_empty()
    }
}
