//! Where every job is. Counts and lists can all be rebuilt from the jobs in their order: see `install`.

use super::plan::{Action, Plan};
use super::table::{Index, NONE, Table};
use crate::network::Blocking;
use std::collections::VecDeque;

pub type JobId = Index;
/// The target of a job that has nowhere further to go.
pub const END: Index = NONE - 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stage {
    Free,
    /// Between two stages, within one instant.
    Moving,
    /// At a delay, thinking, or a source's next job that is not yet due.
    Timed,
    Queued,
    /// It has a thread and waits for a core.
    AwaitingCore,
    Working,
    /// Its work has stopped because its destination is full.
    Stalled,
    Blocked,
    AwaitingPool,
    Calling,
    Forked,
    /// A copy that waits for the others.
    Joining,
    /// The same, held outside the Join's full buffer.
    JoiningOutside,
    /// Not a job: keeps a Fork's sender held until `count` more copies are accepted. Where they go one by one,
    /// `parent` is the forked job while some are unsent, and `repeats` counts those sent.
    Delivery,
    /// Not a job: a link in a job's list of places in pools. `target` is the pool.
    Place,
    /// Not a job: one place that `count` links share.
    SharedPlace,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Request,
    Call,
    Copy,
    /// Nobody waits for it: background work, or what is left of a dropped request.
    Detached,
}

/// All that a job's future depends on, apart from its links. Fields that mean nothing at its stage are blank.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Status {
    pub stop: Index,
    /// The next stop, once it has been chosen.
    pub target: Index,
    /// The stop at which it counts as being.
    pub counted: Index,
    /// The server whose slot it holds without working.
    pub holder: Index,
    /// The buffer that it goes back to if it is interrupted.
    pub buffer: Index,
    pub workload: Index,
    /// Calls begun, or copies awaited.
    pub count: u32,
    /// How often the current call is still to be made.
    pub repeats: u32,
    /// The driver's own.
    pub phase: u32,
    pub stage: Stage,
    pub role: Role,
    pub sync: bool,
    /// It comes from a source that drops what it cannot hand over.
    pub impatient: bool,
    /// Its source is paused until it is accepted.
    pub pauses: bool,
    /// It has been interrupted, and has work left.
    pub started: bool,
    /// The driver's own.
    pub tagged: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Job {
    pub status: Status,
    /// The caller or the forked job; for a place, the next link.
    pub parent: JobId,
    /// The delivery that it is part of; for a place, the shared place.
    pub group: JobId,
    /// The first of its places in pools.
    pub place: JobId,
    /// The copies that have come to the Join, as a list from the forked job on.
    pub joined: JobId,
}

impl Job {
    pub const BLANK: Self = Self {
        status: Status {
            stop: NONE,
            target: NONE,
            counted: NONE,
            holder: NONE,
            buffer: NONE,
            workload: NONE,
            count: 0,
            repeats: 0,
            phase: 0,
            stage: Stage::Moving,
            role: Role::Detached,
            sync: false,
            impatient: false,
            pauses: false,
            started: false,
            tagged: false,
        },
        parent: NONE,
        group: NONE,
        place: NONE,
        joined: NONE,
    };

    pub fn links(&self) -> [JobId; 3] {
        [self.parent, self.group, self.place]
    }
}

/// What a server's slots are taken by.
#[derive(Clone, Copy, Debug, Default)]
pub struct Slots {
    /// Working; on a host, also waiting for a core.
    pub running: u32,
    /// Blocked, stalled or calling.
    pub held: u32,
    /// Promised to a job that waits for a pool.
    pub reserved: u32,
    /// The part of `held` whose jobs count at their callees.
    pub calling: u32,
}

impl Slots {
    #[inline]
    pub fn taken(self) -> u32 {
        self.running + self.held + self.reserved
    }
}

#[derive(Clone, Debug, Default)]
pub struct State {
    pub jobs: Table<Job>,
    pub free: Vec<JobId>,
    pub at_stop: Table<u32>,
    pub at_site: Table<u32>,
    pub slots: Table<Slots>,
    /// For each queue.
    pub waiting: Table<VecDeque<JobId>>,
    pub blocked: Table<VecDeque<JobId>>,
    /// For each server that preempts, its working jobs, oldest first.
    pub running: Table<VecDeque<JobId>>,
    /// For each pool.
    pub outside: Table<VecDeque<JobId>>,
    pub admitted: Table<u32>,
    pub turns: Table<u32>,
    /// The jobs whose work stalls while their destination is full.
    pub watched: Vec<JobId>,
    /// The forked jobs whose copies have all come, while their Join still holds another job.
    pub complete: Vec<JobId>,
}

impl State {
    pub fn new(plan: &Plan) -> Self {
        let lists = |count| Table::filled(VecDeque::new(), count);
        Self {
            at_stop: Table::filled(0, plan.stops.len()),
            at_site: Table::filled(0, plan.sites()),
            slots: Table::filled(Slots::default(), plan.servers.len()),
            waiting: lists(plan.queues.len()),
            blocked: lists(plan.queues.len()),
            running: lists(plan.servers.len()),
            outside: lists(plan.network.pools.len()),
            admitted: Table::filled(0, plan.network.pools.len()),
            turns: Table::filled(0, plan.turns),
            ..Self::default()
        }
    }

    /// Like `clone_from`, reusing every allocation.
    pub fn restore(&mut self, other: &Self) {
        self.jobs.clone_from(&other.jobs);
        self.free.clone_from(&other.free);
        self.at_stop.clone_from(&other.at_stop);
        self.at_site.clone_from(&other.at_site);
        self.slots.clone_from(&other.slots);
        self.admitted.clone_from(&other.admitted);
        self.turns.clone_from(&other.turns);
        self.watched.clone_from(&other.watched);
        self.complete.clone_from(&other.complete);
        for (own, others) in
            [&mut self.waiting, &mut self.blocked, &mut self.running, &mut self.outside].into_iter().zip(other.lists())
        {
            own.iter_mut()
                .zip(others.iter())
                .filter(|(own, other)| !own.is_empty() || !other.is_empty())
                .for_each(|(own, other)| own.clone_from(other));
        }
    }

    /// Every list whose order matters. A job is in at most one.
    pub fn lists(&self) -> [&Table<VecDeque<JobId>>; 4] {
        [&self.waiting, &self.blocked, &self.running, &self.outside]
    }

    pub fn population(&self) -> usize {
        self.jobs.len() - self.free.len()
    }

    /// Enters a job of `jobs` in the counts, and at the end of its list.
    pub fn install(&mut self, plan: &Plan, id: JobId) {
        let Job { status, parent, group, .. } = self.jobs[id];
        if status.counted != NONE {
            self.at_stop[status.counted] += 1;
            self.at_site[plan.stops[status.counted].site] += 1;
        }
        if status.holder != NONE {
            self.slots[status.holder].held += 1;
            self.slots[status.holder].calling += u32::from(status.stage == Stage::Calling);
        }
        let stop = || &plan.stops[status.stop];
        match status.stage {
            Stage::Queued => self.waiting[stop().queue].push_back(id),
            Stage::AwaitingCore => {
                self.slots[stop().server].running += 1;
                self.waiting[plan.servers[stop().processor].queue].push_back(id);
            }
            Stage::Working => {
                let (server, processor) = (stop().server, stop().processor);
                self.slots[server].running += 1;
                self.slots[processor].running += u32::from(processor != server);
                if plan.servers[processor].preempts {
                    self.running[processor].push_back(id);
                }
            }
            Stage::Blocked => self.blocked[plan.stops[status.target].queue].push_back(id),
            Stage::AwaitingPool => {
                self.outside[status.count].push_back(id);
                if let Some(server) = reserved_server(plan, &status) {
                    self.slots[server].reserved += 1;
                }
            }
            Stage::Joining | Stage::JoiningOutside => {
                self.jobs[id].joined = std::mem::replace(&mut self.jobs[parent].joined, id);
                if status.stage == Stage::JoiningOutside {
                    self.blocked[stop().queue].push_back(id);
                }
            }
            Stage::Forked if status.count == 0 => self.complete.push(id),
            Stage::Place => self.admitted[status.target] += u32::from(group == NONE),
            Stage::SharedPlace => self.admitted[status.target] += 1,
            _ => {}
        }
        let in_service =
            matches!(status.stage, Stage::Working | Stage::AwaitingCore | Stage::Stalled) || status.started;
        if in_service && stop().blocking == Blocking::BeforeService {
            self.watched.push(id);
        }
    }

    /// The speed at which each of a server's working jobs progresses.
    pub fn pace(&self, plan: &Plan, server: Index) -> f64 {
        let (slots, server) = (self.slots[server], &plan.servers[server]);
        let free = server.slots.saturating_sub(slots.held);
        let share = if slots.running > free { f64::from(free) / f64::from(slots.running) } else { 1.0 };
        let present = (slots.running + slots.held) as usize + self.waiting[server.queue].len();
        share * server.speeds.get(present.clamp(1, server.speeds.len().max(1)) - 1).unwrap_or(&1.0)
    }

    /// Whether the job is a request that has been made and is not finished.
    pub fn is_in_progress(&self, plan: &Plan, id: JobId) -> bool {
        let status = &self.jobs[id].status;
        let not_begun = || status.stage == Stage::Timed && plan.stops[status.stop].action != Action::Delay;
        status.stage != Stage::Free && status.role == Role::Request && status.workload != NONE && !not_begun()
    }

    /// The job, the caller or forked job that it works for, and so on up.
    pub fn lineage(&self, job: JobId) -> impl Iterator<Item = JobId> {
        let present = |job: JobId| (job != NONE).then_some(job);
        std::iter::successors(present(job), move |job| present(self.jobs[*job].parent))
    }

    /// The records of the job's places in pools.
    pub fn places(&self, job: JobId) -> impl Iterator<Item = JobId> {
        self.lineage(self.jobs[job].place)
    }
}

/// The server that has taken a job from a buffer, and cannot start on it until a pool admits it.
pub fn reserved_server(plan: &Plan, status: &Status) -> Option<Index> {
    let target = &plan.stops[status.target];
    (target.server != NONE && plan.queues[target.queue].is_buffer).then_some(target.server)
}
