//! From the chances of the states to the ledger's sums for one second.

use super::chain::Chain;
use super::explorer::{Explorer, open_jobs};
use super::journal::Journal;
use super::{Budget, Stop};
use crate::network::sparse::Factors;
use crate::solve::Remark;
use crate::solve::figures::Figure;
use crate::solve::machine::ledger::{Entry, Estimator, LEVELS, Ledger, Sum, evaluate, levels};
use crate::solve::machine::table::{Index, Table};

pub struct Rewards {
    pub row: Vec<f64>,
    lengths: Table<Vec<f64>>,
    /// The distribution of the number of open jobs.
    pub open_jobs: Vec<f64>,
    /// Some requests are dropped after they have spent time, so that not all time in progress is response time.
    pub has_late_losses: bool,
}

fn add(chances: &mut Vec<f64>, count: u32, chance: f64) {
    if chances.len() <= count as usize {
        chances.resize(count as usize + 1, 0.0);
    }
    chances[count as usize] += chance;
}

impl Rewards {
    pub fn gather(explorer: &mut Explorer, journal: &Journal, chances: &[f64], budget: &Budget) -> Result<Self, Stop> {
        let plan = explorer.machine.plan;
        let ledger = Ledger::new(plan);
        let mut rewards = Self {
            row: vec![0.0; ledger.length],
            lengths: Table::filled(Vec::new(), plan.sites()),
            open_jobs: Vec::new(),
            has_late_losses: false,
        };
        for (index, chance) in chances.iter().copied().enumerate().filter(|(_, chance)| *chance > 0.0) {
            explorer.load(index);
            let state = &explorer.base;
            let mut level = |entry: Entry, level: u32| rewards.row[ledger.at(entry)] += chance * f64::from(level);
            level(Entry::Time, 1);
            state.at_stop.indices().for_each(|stop| level(Entry::Jobs { stop }, state.at_stop[stop]));
            state.admitted.indices().for_each(|pool| level(Entry::Admitted { pool }, state.admitted[pool]));
            for server in state.slots.indices() {
                LEVELS
                    .into_iter()
                    .zip(levels(state.slots[server], plan.servers[server].slots))
                    .for_each(|(kind, count)| level(Entry::Level { server, level: kind }, count));
            }
            // By Little's law, the requests in progress are the response time that accrues each second.
            for job in state.jobs.indices().filter(|job| state.is_in_progress(plan, *job)) {
                level(Entry::Response { workload: state.jobs[job].status.workload }, 1);
            }
            state.at_site.indices().for_each(|site| add(&mut rewards.lengths[site], state.at_site[site], chance));
            add(&mut rewards.open_jobs, open_jobs(plan, state), chance);
            budget.watch.proceed()?;
        }
        rewards.has_late_losses = journal.count(chances, &mut rewards.row);
        Ok(rewards)
    }

    /// Counts each request in progress only with its chance of being finished, found by following it in a chain of its own.
    pub fn discount_lost_requests(
        &mut self,
        explorer: &mut Explorer,
        chances: &[f64],
        budget: &Budget,
    ) -> Result<(), Stop> {
        let plan = explorer.machine.plan;
        let ledger = Ledger::new(plan);
        let first = explorer.states.len();
        let mut seeds = Vec::new();
        for (index, chance) in chances.iter().enumerate().filter(|(_, chance)| **chance > 0.0) {
            explorer.load(index);
            let requests: Vec<_> =
                explorer.base.jobs.indices().filter(|job| explorer.base.is_in_progress(plan, *job)).collect();
            for job in &requests {
                explorer.machine.state.restore(&explorer.base);
                explorer.machine.state.jobs[*job].status.tagged = true;
                seeds.push((explorer.intern() as usize - first, explorer.base.jobs[*job].status.workload, *chance));
            }
            budget.spend_on_states((explorer.states.len() - first) / 4, requests.len() * explorer.weight())?;
        }

        let (mut chain, mut ends) = (Chain::default(), Vec::new());
        while first + chain.len() < explorer.states.len() {
            let mut end = Ending::default();
            explorer.load(first + chain.len());
            explorer.expand(budget, |explorer, rate| match explorer.outcome().tagged_finished {
                Some(finished) => *(if finished { &mut end.finished } else { &mut end.lost }) += rate,
                None => chain.add(explorer.intern() - first as u32, rate),
            })?;
            ends.push(end);
            budget.spend_on_states((explorer.states.len() - first) / 4, (chain.close_row() + 1) * explorer.weight())?;
        }
        let finishing = chances_of_finishing(&chain, &ends, budget)?;
        (0..plan.network.workloads.len() as Index)
            .for_each(|workload| self.row[ledger.at(Entry::Response { workload })] = 0.0);
        for (state, workload, chance) in seeds {
            self.row[ledger.at(Entry::Response { workload })] += chance * finishing[state];
        }
        Ok(())
    }
}

/// The rates at which the followed request ends, in one state.
#[derive(Default)]
struct Ending {
    finished: f64,
    lost: f64,
}

/// Sweeps up from "never" and down from "always", until the two meet; or eliminates, if they are slow to.
fn chances_of_finishing(chain: &Chain, ends: &[Ending], budget: &Budget) -> Result<Vec<f64>, Stop> {
    let totals: Vec<f64> =
        ends.iter().enumerate().map(|(state, end)| chain.outflow(state) + end.finished + end.lost).collect();
    let mut bounds = vec![[0.0, 1.0]; chain.len()];
    for _ in 0..(budget.for_sweeps() / (chain.entries() + chain.len() + 1) as u64).min(100_000) {
        for state in 0..chain.len() {
            bounds[state] = [0, 1].map(|side| {
                (ends[state].finished + chain.row(state).map(|(to, rate)| rate * bounds[to][side]).sum::<f64>())
                    / totals[state]
            });
        }
        budget.watch.proceed()?;
        if bounds.iter().all(|[low, high]| high - low <= 1e-10 * high + 1e-30) {
            return Ok(bounds.into_iter().map(|[low, _]| low).collect());
        }
    }
    let rows = ends.iter().enumerate().map(|(state, end)| chain.jumps(state, None, end.finished + end.lost)).collect();
    let factors = Factors::new(rows, &|done| done > budget.for_elimination() || budget.watch.is_cancelled());
    budget.watch.proceed()?;
    let factors = factors
        .map_err(|_| Remark::general("Telling finished requests from dropped ones takes too large a Markov chain."))?;
    Ok(factors.totals(ends.iter().zip(totals).map(|(end, total)| end.finished / total).collect()))
}

impl Estimator for Rewards {
    fn ratio(&self, top: &Sum, bottom: &Sum) -> Option<Figure> {
        Figure::exact(evaluate(top, &self.row) / evaluate(bottom, &self.row))
    }

    fn lengths(&self, site: Index) -> Vec<f64> {
        self.lengths[site].clone()
    }
}
