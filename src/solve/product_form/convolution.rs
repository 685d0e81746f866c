//! Buzen's (1973) convolution, for many chains (Reiser and Kobayashi, 1975) with open jobs among them.

use super::lattice::Lattice;
use super::queue::{Load, Queue};
use crate::solve::figures::{LONGEST_LISTED, UNLISTED_CHANCE};
use crate::solve::wide::Wide;
use crate::solve::{Refusal, Remark, Watch};
use petgraph::unionfind::UnionFind;
use std::cell::Cell;
use std::collections::BTreeMap;

/// Entries of all the tables that are held at once: 2 GB.
const MOST_ENTRIES: f64 = 128e6;

/// With more servers than this, the distribution of the jobs is left out.
const MOST_LENGTHS: usize = 20_000;

pub struct Closed {
    pub jobs: usize,
    /// The time per round in which it does not queue.
    pub delay: f64,
}

pub struct Answer {
    pub throughputs: Vec<f64>,
    pub queues: Vec<Occupancy>,
}

#[derive(Clone, Default)]
pub struct Occupancy {
    /// A visit's mean length over its work, for open jobs and for each closed chain.
    pub open_stretch: f64,
    pub closed_stretch: Vec<f64>,
    pub jobs: f64,
    pub empty: f64,
    pub lengths: Vec<f64>,
    /// The chance that none of the jobs is of each tenant.
    pub tenant_absent: Vec<f64>,
}

/// Chains that meet at a queue, with their queues. Groups are independent, so their tables need not multiply.
#[derive(Default)]
struct Group {
    chains: Vec<usize>,
    members: Vec<usize>,
    queues: Vec<Queue>,
}

fn groups(chains: &[Closed], queues: &[Queue]) -> Vec<Group> {
    let mut sets = UnionFind::<usize>::new(chains.len() + queues.len());
    for (index, queue) in queues.iter().enumerate() {
        (0..chains.len())
            .filter(|chain| queue.load.closed[*chain] > 0.0)
            .for_each(|chain| _ = sets.union(chain, chains.len() + index));
    }
    let mut groups = BTreeMap::<usize, Group>::new();
    (0..chains.len()).for_each(|chain| groups.entry(sets.find(chain)).or_default().chains.push(chain));
    for (index, queue) in queues.iter().enumerate() {
        let group = groups.entry(sets.find(chains.len() + index)).or_default();
        group.members.push(index);
        group.queues.push(queue.among(&group.chains, group.chains.iter().map(|chain| chains[*chain].jobs).sum()));
    }
    groups.into_values().collect()
}

impl Group {
    fn entries(&self, chains: &[Closed]) -> f64 {
        self.chains.iter().map(|chain| chains[*chain].jobs as f64 + 1.0).product()
    }

    /// How often the queues that are not simple are halved.
    fn depth(&self) -> f64 {
        (self.queues.iter().filter(|queue| !queue.is_simple()).count().max(1) as f64).log2().ceil()
    }

    /// Passes over the table.
    fn passes(&self) -> f64 {
        let depth = self.depth();
        let passes = |queue: &Queue| {
            if queue.is_simple() {
                2.0
            } else {
                queue.rates.knee() as f64 * (depth + 1.0) + 1.0 + queue.tenants.len() as f64
            }
        };
        self.queues.iter().map(passes).sum()
    }

    fn work(&self, chains: &[Closed]) -> f64 {
        self.entries(chains) * self.passes() * (self.chains.len() + 1) as f64
    }
}

pub fn solve(chains: &[Closed], queues: &[Queue], budget: f64, watch: &dyn Watch) -> Result<Answer, Refusal> {
    let mut groups = groups(chains, queues);
    let mut answer = Answer { throughputs: vec![0.0; chains.len()], queues: vec![Occupancy::default(); queues.len()] };
    groups.retain(|group| {
        group
            .chains
            .iter()
            .for_each(|chain| answer.throughputs[*chain] = chains[*chain].jobs as f64 / chains[*chain].delay);
        !group.queues.is_empty()
    });
    let work: f64 = groups.iter().map(|group| group.work(chains)).sum();
    if work > budget || groups.iter().any(|group| group.entries(chains) * (group.depth() + 8.0) > MOST_ENTRIES) {
        return Err(Remark::general("There are too many combinations of users and replicas to count exactly.").into());
    }
    let done = Cell::new(0.0);
    for group in &groups {
        let lattice = Lattice::new(&group.chains.iter().map(|chain| chains[*chain].jobs).collect::<Vec<_>>());
        let pass = group.work(chains) / group.passes() / work;
        let advance = |passes: usize| {
            done.set(done.get() + passes as f64 * pass);
            watch.progress(done.get().min(1.0));
        };
        let delays: Vec<f64> = group.chains.iter().map(|chain| chains[*chain].delay).collect();
        let (throughputs, occupancies) =
            Solver { lattice, queues: &group.queues, watch, advance: &advance }.solve(&delays)?;
        group.chains.iter().zip(&throughputs).for_each(|(chain, throughput)| answer.throughputs[*chain] = *throughput);
        for (member, mut occupancy) in group.members.iter().zip(occupancies) {
            let own = std::mem::replace(&mut occupancy.closed_stretch, vec![1.0; chains.len()]);
            group.chains.iter().zip(own).for_each(|(chain, stretch)| occupancy.closed_stretch[*chain] = stretch);
            answer.queues[*member] = occupancy;
        }
    }
    Ok(answer)
}

struct Solver<'a> {
    lattice: Lattice,
    queues: &'a [Queue],
    watch: &'a dyn Watch,
    advance: &'a dyn Fn(usize),
}

/// What the whole group comes to.
struct Whole {
    throughputs: Vec<f64>,
    /// n factorial over the normalising constant.
    scale: Vec<Wide>,
}

impl Solver<'_> {
    fn with(&self, mut table: Vec<Wide>, queues: &[usize]) -> Result<Vec<Wide>, Refusal> {
        for queue in queues.iter().map(|queue| &self.queues[*queue]) {
            self.lattice.add_queue(&mut table, &queue.rates, &queue.load, &|| self.watch.is_cancelled());
            (self.advance)(queue.rates.knee());
            self.watch.proceed()?;
        }
        Ok(table)
    }

    fn solve(&self, delays: &[f64]) -> Result<(Vec<f64>, Vec<Occupancy>), Refusal> {
        let (simple, others): (Vec<usize>, Vec<usize>) =
            (0..self.queues.len()).partition(|queue| self.queues[*queue].is_simple());
        let base = self.with(self.lattice.delays(delays), &simple)?;
        let table = self.with(base.clone(), &others)?;
        let constant = table[table.len() - 1];
        let scale = (0..=self.lattice.total_jobs()).scan(Wide::ONE / constant, |scale, count| {
            *scale = *scale * (count.max(1) as f64).into();
            Some(*scale)
        });
        let throughputs =
            (0..delays.len()).map(|chain| (table[self.lattice.one_fewer(chain)] / constant).narrow()).collect();
        let whole = Whole { throughputs, scale: scale.collect() };

        let mut occupancies = vec![Occupancy::default(); self.queues.len()];
        for queue in simple {
            occupancies[queue] = self.simple(&self.queues[queue], &table, &whole);
            self.watch.proceed()?;
        }
        drop(table);
        self.leave_each_out(base, &others, &whole, &mut occupancies)?;
        Ok((whole.throughputs, occupancies))
    }

    /// Builds the table without each queue by halves. Dividing a queue out of the whole table would subtract.
    fn leave_each_out(
        &self,
        rest: Vec<Wide>,
        queues: &[usize],
        whole: &Whole,
        occupancies: &mut [Occupancy],
    ) -> Result<(), Refusal> {
        match queues {
            [] => {}
            [only] => occupancies[*only] = self.general(&self.queues[*only], &rest, whole),
            _ => {
                let (left, right) = queues.split_at(queues.len() / 2);
                self.leave_each_out(self.with(rest.clone(), right)?, left, whole, occupancies)?;
                self.leave_each_out(self.with(rest, left)?, right, whole, occupancies)?;
            }
        }
        self.watch.proceed()
    }

    fn open_weights(&self, queue: &Queue, load: &Load, whole: &Whole) -> Vec<Wide> {
        queue.open_weights(load.open, whole.scale.len(), &|| self.watch.is_cancelled())
    }

    /// At a queue of one rate, the whole table gives the chance of at least n jobs.
    fn simple(&self, queue: &Queue, table: &[Wide], whole: &Whole) -> Occupancy {
        let spare = queue.rates.with(1) - queue.load.open;
        let demands: Vec<f64> = queue.load.closed.iter().map(|demand| demand / spare).collect();
        let weights: Vec<Wide> =
            whole.scale.iter().enumerate().map(|(jobs, scale)| *scale / (jobs.max(1) as f64).into()).collect();
        let spread = self.lattice.spread(table, &demands, &weights);
        let at_least = |jobs: usize| spread.by_total.get(jobs).map_or(0.0, |sum| sum * jobs.max(1) as f64);
        let chances: Vec<f64> =
            (0..spread.by_total.len()).map(|jobs| (at_least(jobs) - at_least(jobs + 1)).max(0.0)).collect();
        (self.advance)(1);
        occupancy(queue, whole, &chances, &spread.by_chain, &self.open_weights(queue, &queue.load, whole))
    }

    fn general(&self, queue: &Queue, rest: &[Wide], whole: &Whole) -> Occupancy {
        let spread = |load: &Load| {
            let open_weights = self.open_weights(queue, load, whole);
            let weights: Vec<Wide> =
                whole.scale.iter().zip(&open_weights).map(|(scale, weight)| *scale * *weight).collect();
            (self.advance)(1);
            (self.lattice.spread(rest, &load.closed, &weights), open_weights)
        };
        let absent = |tenant: &Load| {
            let closed = queue.load.closed.iter().zip(&tenant.closed).map(|(all, own)| (all - own).max(0.0)).collect();
            spread(&Load { open: (queue.load.open - tenant.open).max(0.0), closed }).0.by_total.iter().sum()
        };
        let (own, open_weights) = spread(&queue.load);
        Occupancy {
            tenant_absent: queue.tenants.iter().map(absent).collect(),
            ..occupancy(queue, whole, &own.by_total, &own.by_chain, &open_weights)
        }
    }
}

/// `chances` are of the number of closed jobs there, and `means` of each chain's.
fn occupancy(queue: &Queue, whole: &Whole, chances: &[f64], means: &[f64], open_weights: &[Wide]) -> Occupancy {
    let open_among = |(jobs, chance): (usize, &f64)| {
        chance * (jobs + 1) as f64 * (open_weights[jobs + 1] / open_weights[jobs]).narrow()
    };
    let open_stretch: f64 = chances.iter().enumerate().map(open_among).sum();
    let stretch = |(chain, demand): (usize, &f64)| {
        if *demand > 0.0 { means[chain] / (whole.throughputs[chain] * demand) } else { 1.0 }
    };
    Occupancy {
        open_stretch,
        closed_stretch: queue.load.closed.iter().enumerate().map(stretch).collect(),
        jobs: open_stretch * queue.load.open + means.iter().sum::<f64>(),
        empty: chances[0] * (Wide::ONE / open_weights[0]).narrow(),
        lengths: lengths(queue, chances, open_weights),
        tenant_absent: Vec::new(),
    }
}

/// The distribution of all jobs: given j closed ones, n in all has weight `C(n, j) openⁿ⁻ʲ / (r₁ … rₙ)`.
fn lengths(queue: &Queue, chances: &[f64], open_weights: &[Wide]) -> Vec<f64> {
    let most = LONGEST_LISTED + queue.rates.knee();
    if most > MOST_LENGTHS {
        return Vec::new();
    }
    if queue.load.open == 0.0 {
        return chances.iter().copied().take(most).collect();
    }
    let (mut lengths, mut terms, mut left) = (Vec::new(), Vec::<Wide>::new(), 1.0);
    let mut over_rates = Wide::ONE;
    while left > UNLISTED_CHANCE && lengths.len() < most {
        let jobs = lengths.len();
        let rate = queue.rates.with(jobs.max(1));
        for (closed, term) in terms.iter_mut().enumerate() {
            *term = *term * (queue.load.open / rate * jobs as f64 / (jobs - closed) as f64).into();
        }
        over_rates = if jobs == 0 { over_rates } else { over_rates / rate.into() };
        terms.extend(chances.get(jobs).map(|chance| over_rates * (*chance).into() / open_weights[jobs]));
        lengths.push(terms.iter().map(|term| term.narrow()).sum::<f64>());
        left -= lengths[jobs];
    }
    lengths
}
