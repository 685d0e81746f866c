//! Places in pools. A job's places are a linked list of records; copies forked inside share one place.

use super::plan::Action;
use super::state::{END, Job, JobId, Stage, Status, reserved_server};
use super::table::{Index, NONE};
use super::{Driver, Machine, Tally, Task};
use crate::network::WhenFull;

impl<D: Driver> Machine<'_, D> {
    fn holds(&self, job: JobId, pool: Index) -> bool {
        self.state.places(job).any(|place| self.status(place).target == pool)
    }

    /// Whether the job has a place, or works for a caller or forked job that has.
    fn is_inside(&self, job: JobId, pool: Index) -> bool {
        self.state.lineage(job).any(|job| self.holds(job, pool))
    }

    fn is_pool_full(&self, pool: Index) -> bool {
        self.state.admitted[pool] >= self.plan.network.pools[pool as usize].limit
    }

    /// Takes the places that the job's target needs. Returns false if the job waits, is dropped or is refused instead.
    pub(super) fn pass_pools(&mut self, job: JobId) -> bool {
        let status = *self.status(job);
        let target = &self.plan.stops[status.target];
        let reserved = reserved_server(self.plan, &status);
        for pool in target.pools.iter().copied() {
            if self.is_inside(job, pool) {
                continue;
            }
            if !self.is_pool_full(pool) && self.state.outside[pool].is_empty() {
                if target.action == Action::Queue
                    && reserved.is_none()
                    && self.cannot_wait(job)
                    && self.is_full_for(&status)
                {
                    self.refuse(job);
                    return false;
                }
                self.admit(job, pool);
            } else if self.plan.network.pools[pool as usize].when_full == WhenFull::Drop
                || (status.sync && status.impatient)
            {
                if let Some(server) = reserved {
                    self.change_slots(server, |slots| {
                        (slots.reserved, slots.held) = (slots.reserved - 1, slots.held + 1)
                    });
                    self.agenda.push_back(Task::Release(server));
                }
                self.drop_job(job, self.plan.stops[self.plan.outside(pool)].site);
                return false;
            } else {
                if !status.sync {
                    self.accept(job, self.plan.outside(pool));
                }
                let status = self.status_mut(job);
                (status.stage, status.count) = (Stage::AwaitingPool, pool);
                self.state.outside[pool].push_back(job);
                return false;
            }
        }
        true
    }

    fn admit(&mut self, job: JobId, pool: Index) {
        self.driver.admitted_changes(pool, self.state.admitted[pool]);
        self.driver.tally(Tally::Admission { pool });
        self.state.admitted[pool] += 1;
        self.add_place(job, pool, NONE);
    }

    fn add_place(&mut self, job: JobId, pool: Index, shared: JobId) {
        let place = self.create(Status { stage: Stage::Place, target: pool, ..Job::BLANK.status });
        self.state.jobs[place].group = shared;
        self.link_place(job, place);
    }

    fn link_place(&mut self, job: JobId, place: JobId) {
        self.state.jobs[place].parent = std::mem::replace(&mut self.state.jobs[job].place, place);
    }

    pub(super) fn admit_waiting(&mut self, pool: Index) {
        while !self.is_pool_full(pool) {
            let Some(job) = self.state.outside[pool].pop_front() else { return };
            let status = self.status_mut(job);
            (status.stage, status.count) = (Stage::Moving, 0);
            self.admit(job, pool);
            match reserved_server(self.plan, self.status(job)) {
                Some(_) if self.pass_pools(job) => self.use_reservation(job),
                Some(_) => {}
                None => self.hand_over(job),
            }
        }
    }

    /// Takes the places that do not pass `keeps` out of the job's list, and hands each to `removed`.
    fn sift_places(
        &mut self,
        job: JobId,
        keeps: impl Fn(&Self, Index) -> bool,
        mut removed: impl FnMut(&mut Self, JobId),
    ) {
        let (mut previous, mut next) = (NONE, self.state.jobs[job].place);
        while next != NONE {
            let place = next;
            next = self.state.jobs[place].parent;
            if keeps(self, self.status(place).target) {
                previous = place;
                continue;
            }
            *(if previous == NONE { &mut self.state.jobs[job].place } else { &mut self.state.jobs[previous].parent }) =
                next;
            removed(self, place);
        }
    }

    fn give_up(&mut self, place: JobId) {
        let Job { status: Status { target: pool, .. }, group: shared, .. } = self.state.jobs[place];
        self.discard(place);
        if shared != NONE {
            self.status_mut(shared).count -= 1;
            if self.status(shared).count > 0 {
                return;
            }
            self.discard(shared);
        }
        self.driver.admitted_changes(pool, self.state.admitted[pool]);
        self.state.admitted[pool] -= 1;
        self.agenda.push_back(Task::Admit(pool));
    }

    /// Gives up the places in the pools that `stop` is not a member of.
    pub(super) fn keep_places_for(&mut self, job: JobId, stop: Index) {
        self.sift_places(
            job,
            |machine, pool| stop != END && machine.plan.stops[stop].pools.contains(&pool),
            Self::give_up,
        );
    }

    /// Gives up the places that the job does not need where it is going, or where it now is.
    pub(super) fn leave_other_pools(&mut self, job: JobId) {
        let status = self.status(job);
        self.keep_places_for(job, if status.target == NONE { status.stop } else { status.target });
    }

    /// A job that leaves a pool by way of a Fork has not left until its copies are accepted.
    pub(super) fn pass_on_other_places(&mut self, job: JobId, delivery: JobId) {
        let fork = self.stop_of(job);
        self.sift_places(
            job,
            |_, pool| fork.pools.contains(&pool),
            |machine, place| machine.link_place(delivery, place),
        );
    }

    pub(super) fn share_places(&mut self, job: JobId, copy: JobId) {
        let mut place = self.state.jobs[job].place;
        while place != NONE {
            let pool = self.status(place).target;
            if self.state.jobs[place].group == NONE {
                self.state.jobs[place].group =
                    self.create(Status { stage: Stage::SharedPlace, target: pool, count: 1, ..Job::BLANK.status });
            }
            let shared = self.state.jobs[place].group;
            self.status_mut(shared).count += 1;
            self.add_place(copy, pool, shared);
            place = self.state.jobs[place].parent;
        }
    }

    /// A joined job goes on with one of its copies' places, in each pool that the Join is in.
    pub(super) fn inherit_places(&mut self, forked: JobId, copy: JobId) {
        let join = self.stop_of(forked);
        let stays = |machine: &Self, pool: Index| !join.pools.contains(&pool) || machine.is_inside(forked, pool);
        self.sift_places(copy, stays, |machine, place| machine.link_place(forked, place));
    }
}
