//! Tables of normalising constants, one for every way to have up to so many jobs of each chain.
//!
//! A queue's generating function is `1 + z/r₁ (1 + z/r₂ (… 1/(1 - z/r)))`, with `z` its open load plus its
//! demand for each chain times that chain's shift. Applying it bracket by bracket only ever adds and
//! multiplies positive numbers, so no digit is lost however many servers and users there are.

use super::queue::{Load, Rates};
use crate::solve::wide::Wide;

pub struct Lattice {
    jobs: Vec<usize>,
    strides: Vec<usize>,
    size: usize,
}

/// How the jobs at one queue are spread.
pub struct Spread {
    /// Indexed by the number of closed jobs there.
    pub by_total: Vec<f64>,
    /// Weighted by the number of each chain's jobs there.
    pub by_chain: Vec<f64>,
}

impl Lattice {
    /// Without any chain, it has the one entry that open jobs need.
    pub fn new(jobs: &[usize]) -> Self {
        let jobs = if jobs.is_empty() { vec![0] } else { jobs.to_vec() };
        let mut size = 1;
        let strides = jobs
            .iter()
            .map(|jobs| {
                size *= jobs + 1;
                size / (jobs + 1)
            })
            .collect();
        Self { jobs, strides, size }
    }

    pub fn total_jobs(&self) -> usize {
        self.jobs.iter().sum()
    }

    /// The entry for the full population less one job of `chain`.
    pub fn one_fewer(&self, chain: usize) -> usize {
        self.size - 1 - self.strides[chain]
    }

    /// The start of each run of entries that differ only in the first chain.
    fn rows(&self) -> impl DoubleEndedIterator<Item = usize> + use<> {
        (0..self.size).step_by(self.jobs[0] + 1)
    }

    fn count(&self, entry: usize, chain: usize) -> usize {
        entry / self.strides[chain] % (self.jobs[chain] + 1)
    }

    /// For each chain, demand to the power of n over n factorial.
    fn powers(&self, demands: &[f64]) -> Vec<Vec<Wide>> {
        let series = |(chain, jobs): (usize, &usize)| {
            let demand = demands.get(chain).copied().unwrap_or(0.0);
            let terms = (1..=*jobs).scan(Wide::ONE, move |term, count| {
                *term = *term * (demand / count as f64).into();
                Some(*term)
            });
            std::iter::once(Wide::ONE).chain(terms).collect()
        };
        self.jobs.iter().enumerate().map(series).collect()
    }

    fn row_power(&self, powers: &[Vec<Wide>], row: usize) -> Wide {
        (1..self.jobs.len()).fold(Wide::ONE, |product, chain| product * powers[chain][self.count(row, chain)])
    }

    /// The table of a network with nothing but delays.
    pub fn delays(&self, demands: &[f64]) -> Vec<Wide> {
        let powers = self.powers(demands);
        self.rows()
            .map(|row| self.row_power(&powers, row))
            .flat_map(|outer| powers[0].iter().map(move |inner| outer * *inner))
            .collect()
    }

    /// Takes a queue into the table. The table is of no use if `cancelled` ever held.
    pub fn add_queue(&self, table: &mut [Wide], rates: &Rates, load: &Load, cancelled: &dyn Fn() -> bool) {
        let width = self.jobs[0] + 1;
        let demand = |chain: usize| load.closed.get(chain).copied().unwrap_or(0.0);
        let add_other_chains = |table: &mut [Wide], row: usize, rate: f64| {
            let (earlier, rest) = table.split_at_mut(row);
            for chain in (1..self.jobs.len()).filter(|chain| demand(*chain) > 0.0 && self.count(row, *chain) > 0) {
                let factor = Wide::from(demand(chain) / rate);
                let fewer = &earlier[row - self.strides[chain]..][..width];
                rest.iter_mut().zip(fewer).for_each(|(entry, fewer)| *entry = *entry + factor * *fewer);
            }
        };
        let before = if rates.knee() > 1 { table.to_vec() } else { Vec::new() };

        let top = rates.with(rates.knee());
        let (spare, gain) = (top - load.open, Wide::from(top / (top - load.open)));
        let first = Wide::from(demand(0) / spare);
        for row in self.rows() {
            if load.open > 0.0 {
                table[row..row + width].iter_mut().for_each(|entry| *entry = *entry * gain);
            }
            add_other_chains(table, row, spare);
            (row + 1..row + width).for_each(|entry| table[entry] = table[entry] + first * table[entry - 1]);
        }

        for present in (1..rates.knee()).rev().take_while(|_| !cancelled()) {
            let rate = rates.with(present);
            let (open, first) = (Wide::from(load.open / rate), Wide::from(demand(0) / rate));
            // Backwards, so that every entry is made of entries from the pass before.
            for row in self.rows().rev() {
                for entry in (row..row + width).rev() {
                    let own = if load.open > 0.0 { before[entry] + open * table[entry] } else { before[entry] };
                    table[entry] = if entry > row { own + first * table[entry - 1] } else { own };
                }
                add_other_chains(table, row, rate);
            }
        }
    }

    /// Sums, over every population n at a queue, `weights[|n|] × ∏ demandⁿ/n! × rest[all − n]`.
    pub fn spread(&self, rest: &[Wide], demands: &[f64], weights: &[Wide]) -> Spread {
        let powers = self.powers(demands);
        let mut spread = Spread { by_total: vec![0.0; self.total_jobs() + 1], by_chain: vec![0.0; self.jobs.len()] };
        for row in self.rows() {
            let outer = self.row_power(&powers, row);
            let others: usize = (1..self.jobs.len()).map(|chain| self.count(row, chain)).sum();
            let mut row_sum = 0.0;
            for (count, inner) in powers[0].iter().enumerate() {
                let term = (outer * *inner * weights[others + count] * rest[self.size - 1 - row - count]).narrow();
                spread.by_total[others + count] += term;
                spread.by_chain[0] += count as f64 * term;
                row_sum += term;
            }
            (1..self.jobs.len()).for_each(|chain| spread.by_chain[chain] += self.count(row, chain) as f64 * row_sum);
        }
        spread
    }
}
