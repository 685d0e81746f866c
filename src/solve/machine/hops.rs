//! The commonest event in one step: a job goes from one simple component to another.
//!
//! It does what `finish_work` and the tasks that follow would do, with the same draws in the same order.

use super::plan::{Stop, Taker};
use super::state::{END, JobId, Stage};
use super::table::{Index, NONE};
use super::{Driver, Machine, Tally};

impl<D: Driver> Machine<'_, D> {
    /// Returns false if the job must go the general way. It may have chosen its target by then.
    #[inline(always)]
    pub(super) fn hop(&mut self, job: JobId) -> bool {
        let (from, record) = (self.stop_of(job), &self.state.jobs[job]);
        if !from.is_simple || record.place != NONE || record.group != NONE {
            return false;
        }
        let target = if from.next_simple == NONE {
            self.choose_target(job);
            let status = self.status(job);
            let is_simple = |to: &Stop| to.is_simple && to.server != from.server;
            if status.target == END || status.sync || !is_simple(&self.plan.stops[status.target]) {
                return false;
            }
            status.target
        } else {
            from.next_simple
        };

        let (to, status) = (&self.plan.stops[target], self.status_mut(job));
        (status.stop, status.target, status.stage) = (target, NONE, Stage::Queued);
        self.driver.tally(Tally::Visit { stop: target });
        self.count_at(job, target);
        if self.is_idle(to.server) {
            self.begin_simply(job, target);
            self.change_slots(to.server, |slots| slots.running += 1);
        } else {
            self.state.waiting[to.queue].push_back(job);
        }

        let next = self.state.waiting[from.queue].pop_front();
        match next.map(|next| (next, self.status(next).stop, self.status(next).sync)) {
            Some((next, stop, false)) => self.begin_simply(next, stop),
            held => {
                self.change_slots(from.server, |slots| slots.running -= 1);
                held.into_iter().for_each(|(next, stop, _)| self.take(next, Taker { server: from.server, stop }));
            }
        }
        true
    }

    #[inline(always)]
    fn begin_simply(&mut self, job: JobId, stop: Index) {
        let status = &mut self.state.jobs[job].status;
        status.stage = Stage::Working;
        self.driver.draw(job, status);
        self.driver.tally(Tally::Work { stop });
        self.driver.run(job, stop, NONE);
    }
}
