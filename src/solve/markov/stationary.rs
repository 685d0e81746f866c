//! The long-run chance of each state: by elimination where that is cheap, and otherwise by Gauss-Seidel sweeps.

use super::chain::Chain;
use super::{Budget, Stop};
use crate::network::sparse::{Factors, Row};
use crate::solve::Remark;
use rand::{Rng, SeedableRng};

/// The flow that may be out of balance, as a share of all flow.
const RESIDUAL: f64 = 1e-10;
/// How far two sweeps from opposite starts may be apart in the end. A slow chain cannot hide from that.
const DISAGREEMENT: f64 = 1e-10;
/// A pure sweep can circle for ever; keeping a little of the old value prevents it.
const DAMPING: f64 = 0.02;
const BETWEEN_CHECKS: usize = 16;

/// A state that the chain keeps coming back to.
pub struct Home {
    pub state: usize,
    /// It does so from everywhere.
    pub is_only_fate: bool,
}

pub fn home(chain: &Chain, reversed: &Chain) -> Home {
    // Searching backwards from one unmarked state after another, the last start leads to nothing new.
    let (mut marked, mut home) = (vec![false; chain.len()], 0);
    for state in 0..chain.len() {
        if !marked[state] {
            reversed.flood(state, &mut marked);
            home = state;
        }
    }
    marked.fill(false);
    reversed.flood(home, &mut marked);
    Home { state: home, is_only_fate: marked.iter().all(|marked| *marked) }
}

/// Where a long walk ends: likely enough that no other state's chance is beyond floats relative to it.
fn likely_state(chain: &Chain, mut state: usize) -> usize {
    let mut dice = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(0);
    for _ in 0..(20 * chain.len()).min(500_000) {
        let mut left = dice.random::<f64>() * chain.outflow(state);
        let reached = |(_, rate): &(usize, f64)| {
            left -= rate;
            left <= 0.0
        };
        state = chain.row(state).find(reached).map_or(state, |(next, _)| next);
    }
    state
}

pub fn solve(chain: &Chain, reversed: &Chain, home: usize, budget: &Budget) -> Result<Vec<f64>, Stop> {
    let outflows: Vec<f64> = (0..chain.len()).map(|state| chain.outflow(state)).collect();
    if outflows[home] == 0.0 {
        return Ok((0..chain.len()).map(|state| f64::from(state == home)).collect());
    }
    let home = likely_state(chain, home);
    let balanced = |chances: &Vec<f64>| {
        let imbalance = |state: usize| {
            (reversed.row(state).map(|(from, rate)| chances[from] * rate).sum::<f64>()
                - chances[state] * outflows[state])
                .abs()
        };
        (0..chain.len()).map(imbalance).sum::<f64>()
            <= RESIDUAL * chances.iter().zip(&outflows).map(|(chance, rate)| chance * rate).sum::<f64>()
    };
    // Neither method knows beforehand what it will cost, so they take turns with growing budgets.
    let (size, is_small) = ((chain.entries() + chain.len()) as u64, chain.len() <= 200_000);
    let by_elimination =
        |work| is_small.then(|| eliminate(chain, &outflows, home, work, budget)).flatten().filter(balanced);
    let by_sweeps = |work| sweep(chain, reversed, &outflows, home, work, budget).filter(balanced);
    let chances = by_elimination(100_000 + 6 * size)
        .or_else(|| is_small.then(|| by_sweeps(budget.for_sweeps().min(400 * size))).flatten())
        .or_else(|| by_elimination(1_000_000 + 10 * size))
        .or_else(|| by_sweeps(budget.for_sweeps()))
        .or_else(|| by_elimination(budget.for_elimination()));
    budget.watch.proceed()?;
    chances.ok_or_else(|| {
        Remark::general(format!("The Markov chain of {} states settles too slowly to be solved exactly.", chain.len()))
            .into()
    })
}

fn normalised(mut chances: Vec<f64>) -> Vec<f64> {
    let total: f64 = chances.iter().sum();
    chances.iter_mut().for_each(|chance| *chance /= total);
    chances
}

/// The time in each state between two visits home.
fn eliminate(chain: &Chain, outflows: &[f64], home: usize, work: u64, budget: &Budget) -> Option<Vec<f64>> {
    let rows: Vec<Row> = (0..chain.len()).map(|state| chain.jumps(state, Some(home), 0.0)).collect();
    let factors = Factors::new(rows, &|done| done > work || budget.watch.is_cancelled()).ok()?;
    let visits = factors.visits_from(home);
    Some(normalised(visits.iter().zip(outflows).map(|(visits, rate)| visits / rate).collect()))
}

/// Absent if it would take too long.
fn sweep(
    chain: &Chain,
    reversed: &Chain,
    outflows: &[f64],
    home: usize,
    work: u64,
    budget: &Budget,
) -> Option<Vec<f64>> {
    let mut lasting = vec![false; chain.len()];
    chain.flood(home, &mut lasting);
    let mut pairs: Vec<[f64; 2]> =
        (0..chain.len()).map(|state| [f64::from(lasting[state]), f64::from(state == home)]).collect();
    let gains: Vec<f64> = outflows.iter().map(|outflow| (1.0 - DAMPING) / outflow).collect();
    let most = work / (chain.entries() + chain.len()) as u64;
    let mut earlier = 2.0_f64;
    for done in (BETWEEN_CHECKS as u64..most).step_by(BETWEEN_CHECKS) {
        (0..BETWEEN_CHECKS).for_each(|_| sweep_once(reversed, &gains, &mut pairs));
        let totals = [0, 1].map(|side| pairs.iter().map(|pair| pair[side]).sum::<f64>());
        pairs.iter_mut().for_each(|pair| *pair = [pair[0] / totals[0], pair[1] / totals[1]]);
        let apart: f64 = pairs.iter().map(|[one, other]| (one - other).abs()).sum();
        budget.watch.proceed().ok()?;
        budget.watch.progress(0.5 + 0.45 * (apart.ln() / DISAGREEMENT.ln()).clamp(0.0, 1.0));
        if apart < DISAGREEMENT / 10.0 {
            return Some(normalised(
                pairs.iter().zip(lasting).map(|(pair, lasting)| if lasting { pair[1] } else { 0.0 }).collect(),
            ));
        }
        let still_needed = BETWEEN_CHECKS as f64 * (DISAGREEMENT / apart).ln() / (apart / earlier).ln().min(-1e-300);
        if done > most / 4 && still_needed > 2.0 * (most - done) as f64 {
            break;
        }
        earlier = apart;
    }
    None
}

fn sweep_once(reversed: &Chain, gains: &[f64], pairs: &mut [[f64; 2]]) {
    for (state, (senders, rates)) in reversed.rows().enumerate() {
        let add = |sum: [f64; 2], (from, rate): (&u32, &f64)| {
            let pair = pairs[*from as usize];
            [sum[0] + pair[0] * rate, sum[1] + pair[1] * rate]
        };
        let inflow = senders.iter().zip(rates).fold([0.0; 2], add);
        // The tiny addend keeps far-off states from turning subnormal, which is slow.
        pairs[state] = [0, 1].map(|side| DAMPING * pairs[state][side] + gains[state] * inflow[side] + 1e-250);
    }
}
