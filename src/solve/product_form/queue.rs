//! One queue as product form sees it: a rate for each number of jobs, and the work that comes to it.

use super::lattice::Lattice;
use crate::solve::wide::Wide;

#[derive(Clone, Debug)]
pub enum Rates {
    Servers(u64),
    Speeds(Vec<f64>),
}

/// The work that comes to a queue: per second from the Sources, and per round from each closed chain.
#[derive(Clone, Debug)]
pub struct Load {
    pub open: f64,
    pub closed: Vec<f64>,
}

#[derive(Clone, Debug)]
pub struct Queue {
    pub rates: Rates,
    pub load: Load,
    /// The loads of the components on a shared host.
    pub tenants: Vec<Load>,
}

impl Load {
    pub fn sum<'a>(loads: impl IntoIterator<Item = &'a Load>, chains: usize) -> Self {
        let mut sum = Self { open: 0.0, closed: vec![0.0; chains] };
        for load in loads {
            sum.open += load.open;
            sum.closed.iter_mut().zip(&load.closed).for_each(|(sum, demand)| *sum += demand);
        }
        sum
    }

    fn among(&self, chains: &[usize]) -> Self {
        Self { open: self.open, closed: chains.iter().map(|chain| self.closed[*chain]).collect() }
    }
}

impl Rates {
    pub fn with(&self, jobs: usize) -> f64 {
        match self {
            Self::Servers(servers) => (jobs as u64).min(*servers) as f64,
            Self::Speeds(speeds) => speeds[jobs.clamp(1, speeds.len()) - 1],
        }
    }

    /// The number of jobs from which the rate no longer changes.
    pub fn knee(&self) -> usize {
        match self {
            Self::Servers(servers) => *servers as usize,
            Self::Speeds(speeds) => speeds.len(),
        }
    }
}

/// Servers beyond forty standard deviations of the open jobs are never all busy, to any digit.
pub fn ever_present(open: f64, closed_jobs: usize) -> f64 {
    closed_jobs as f64 + 1.0 + if open > 0.0 { open + 40.0 * open.sqrt() + 200.0 } else { 0.0 }
}

impl Queue {
    /// The queue as seen by some of the chains, which have `jobs` in all.
    pub fn among(&self, chains: &[usize], jobs: usize) -> Self {
        let rates = match self.rates {
            Rates::Servers(servers) => Rates::Servers(servers.min(ever_present(self.load.open, jobs) as u64)),
            ref speeds => speeds.clone(),
        };
        Self {
            rates,
            load: self.load.among(chains),
            tenants: self.tenants.iter().map(|load| load.among(chains)).collect(),
        }
    }

    /// Whether its figures follow from the whole network's constants, without those of the rest alone.
    pub fn is_simple(&self) -> bool {
        self.rates.knee() == 1 && self.tenants.is_empty()
    }

    /// For 0 to `jobs` closed jobs present, the weight of all the ways that open jobs can be among them.
    /// They are of no use if `cancelled` ever held.
    pub fn open_weights(&self, open: f64, jobs: usize, cancelled: &dyn Fn() -> bool) -> Vec<Wide> {
        if open == 0.0 {
            let weights = (1..=jobs).scan(Wide::ONE, |weight, present| {
                *weight = *weight / self.rates.with(present).into();
                Some(*weight)
            });
            return std::iter::once(Wide::ONE).chain(weights).collect();
        }
        let line = Lattice::new(&[jobs]);
        let mut weights = line.delays(&[0.0]);
        line.add_queue(&mut weights, &self.rates, &Load { open, closed: vec![1.0] }, cancelled);
        weights
    }
}
