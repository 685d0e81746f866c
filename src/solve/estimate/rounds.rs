//! The fixed point: waits make holding times, holding times make throughputs, and throughputs make waits.

use super::forks::{self, Branch};
use super::layout::{Layout, Room};
use super::waits::{ClaimState, StationState, Sums, Waits};
use super::{choices, flows};
use crate::network::{Blocking, Network, NodeKind, Part, Population, Traffic};
use crate::quantity::Law;
use std::rc::Rc;

const TOLERANCE: f64 = 1e-5;
/// Rounds times stays.
const MOST_WORK: usize = 2_000_000;
const MOST_ROUNDS: usize = 600;

/// How one chain spends one visit.
#[derive(Clone, Copy, Default)]
pub struct Times {
    /// In service: with the wait for a core, and with repeats.
    pub working: f64,
    pub calling: f64,
    pub blocked: f64,
    /// What the visit adds to a request's time, without its calls. Negative at a Fork, whose branches overlap.
    pub latency: f64,
    variance: f64,
    wait: f64,
}

#[derive(Clone)]
pub struct State {
    pub throughputs: Vec<f64>,
    pub claims: Vec<ClaimState>,
    pub stations: Vec<StationState>,
    /// For each chain and each of its stays.
    pub times: Vec<Vec<Times>>,
    /// Where they differ from the design's own.
    shifted: Option<Rc<[Traffic; 2]>>,
    /// With the shares of the ways that follow the queues.
    balanced: Option<Network>,
    reliefs: Vec<f64>,
    gaps: Vec<f64>,
    pub converged: bool,
}

pub struct Solver<'a> {
    pub network: &'a Network,
    pub layout: Layout,
    traffic: &'a Traffic,
    paths: Traffic,
    /// For each visit, the mean and the squared coefficient of variation of its time.
    moments: Vec<[f64; 2]>,
    is_nested: bool,
    can_shift: bool,
    /// Whether waits feed back into holding times, in which case a round moves only part of the way.
    is_coupled: bool,
}

/// What is asked of one solve.
#[derive(Clone)]
pub struct Load {
    /// For each chain, its jobs; infinite if it is open.
    pub populations: Vec<f64>,
    /// On the Sources' rates.
    pub factor: f64,
    pub corrections: Vec<Vec<Sums>>,
}

fn change(old: f64, new: f64, scale: f64) -> f64 {
    (new - old).abs() / (old.max(new) + scale).max(1e-300)
}

impl<'a> Solver<'a> {
    pub fn new(network: &'a Network, traffic: &'a Traffic) -> Option<Self> {
        let paths = flows::paths(network).filter(|paths| paths.chains.len() == traffic.chains.len())?;
        let layout = Layout::new(network, traffic, &paths);
        let moments = |law: &Law| {
            [law.mean(), if law.mean() > 0.0 { (law.mean_square() / law.mean().powi(2) - 1.0).max(0.0) } else { 0.0 }]
        };
        let is_nested = network.has_forks() || crate::solve::features::has_calls(network);
        let is_simple = layout.stations.iter().all(|station| station.servers == 1.0 && station.levels.len() <= 1)
            && crate::solve::is_plain(network);
        Some(Self {
            moments: network.visits.iter().map(|visit| visit.time.as_ref().map_or([0.0; 2], moments)).collect(),
            can_shift: flows::can_shift(network, &layout),
            is_coupled: is_nested || !is_simple,
            is_nested,
            network,
            layout,
            traffic,
            paths,
        })
    }

    /// All traffic after drops, and the traffic that a finished request waits for.
    pub fn traffics<'b>(&'b self, state: &'b State) -> [&'b Traffic; 2] {
        state.shifted.as_ref().map_or([self.traffic, &self.paths], |shifted| [&shifted[0], &shifted[1]])
    }

    pub fn start(&self) -> State {
        State {
            throughputs: vec![0.0; self.traffic.chains.len()],
            claims: vec![ClaimState::default(); self.layout.claims.len()],
            stations: vec![StationState { company: 1.0, ..StationState::default() }; self.layout.stations.len()],
            times: self.layout.stays.iter().map(|stays| vec![Times::default(); stays.len()]).collect(),
            shifted: None,
            balanced: None,
            reliefs: vec![1.0; self.layout.stations.len()],
            gaps: vec![1.0; self.network.visits.len()],
            converged: false,
        }
    }

    pub fn waits<'b>(&'b self, state: &'b State, load: &'b Load) -> Waits<'b> {
        Waits {
            layout: &self.layout,
            populations: &load.populations,
            corrections: &load.corrections,
            claims: &state.claims,
            stations: &state.stations,
            reliefs: &state.reliefs,
        }
    }

    pub fn solve(&self, mut state: State, load: &Load) -> State {
        let size: usize = self.layout.stays.iter().map(Vec::len).sum();
        let (mut waits, mut pace) = (vec![0.0; state.claims.len()], if self.is_coupled { 0.5 } else { 1.0 });
        for round in 0..(MOST_WORK / size.max(1)).clamp(30, MOST_ROUNDS) {
            let mut largest =
                (0..state.times.len()).map(|chain| self.follow(&mut state, load, chain, pace)).fold(0.0, f64::max);
            self.spread_gaps(&mut state);
            let stations: Vec<StationState> =
                (0..state.stations.len()).map(|station| self.waits(&state, load).at(station, &mut waits)).collect();
            for (claim, wait) in state.claims.iter_mut().zip(&waits) {
                largest = largest.max(change(claim.wait, *wait, claim.hold));
                // A wait can be off by orders of magnitude at first, so it moves by ratios.
                let (old, new) = (claim.wait + claim.hold, wait + claim.hold);
                claim.wait = if self.is_coupled && old > 0.0 {
                    (old * (new / old).clamp(0.1, 10.0).powf(pace) - claim.hold).max(0.0)
                } else {
                    *wait
                };
            }
            for (old, new) in state.stations.iter_mut().zip(stations) {
                largest = largest.max((new.full - old.full).abs());
                *old = StationState {
                    full: 1.0 - (1.0 - old.full) * ((1.0 - new.full) / (1.0 - old.full)).max(0.2).powf(pace),

                    ..new
                };
            }
            for (claim, own) in self.layout.claims.iter().zip(&state.claims).filter(|(claim, _)| !claim.is_open) {
                let give = own.flow * own.wait * (state.stations[claim.station].elasticity - 1.0).max(0.0);
                claim.gate().into_iter().for_each(|gate| state.stations[gate].give += give);
            }
            if self.can_shift {
                state.shifted = self.shift(&mut state, pace).or(state.shifted.take());
            }
            state.converged = largest < TOLERANCE && round > 2;
            if state.converged {
                break;
            }
            // What has not settled by now is probably swinging.
            pace *= if self.is_coupled && round % 80 == 79 { 0.6 } else { 1.0 };
        }
        state
    }

    /// The state that follows from waits that are known already.
    pub fn with_waits(&self, waits: &[f64], load: &Load) -> State {
        let mut state = self.start();
        state.claims.iter_mut().zip(waits).for_each(|(claim, wait)| claim.wait = *wait);
        // A caller's time is known one pass after its callees'.
        for _ in 0..3 {
            (0..state.times.len()).for_each(|chain| _ = self.follow(&mut state, load, chain, 1.0));
        }
        let mut unused = vec![0.0; state.claims.len()];
        state.stations =
            (0..state.stations.len()).map(|station| self.waits(&state, load).at(station, &mut unused)).collect();
        State { converged: true, ..state }
    }

    /// For each visit, the share of its jobs that it turns away for good. Those that a Source never sends count only if asked for.
    pub fn losses(&self, state: &State, with_unsent: bool) -> Vec<f64> {
        let mut losses = vec![0.0; self.network.visits.len()];
        for claim in self.layout.claims.iter().filter(|claim| claim.can_be_lost) {
            if matches!(self.layout.stations[claim.station].room, Room::Losing { pauses, .. } if with_unsent || !pauses)
            {
                claim.entrances().for_each(|(visit, share)| {
                    losses[visit] = (share * state.stations[claim.station].full).max(losses[visit])
                });
            }
        }
        losses
    }

    fn shift(&self, state: &mut State, pace: f64) -> Option<Rc<[Traffic; 2]>> {
        let mut balanced = state.balanced.take().unwrap_or_else(|| self.network.clone());
        state.reliefs = choices::rebalance(&mut balanced, &self.layout, state, &self.flows(state), pace);
        state.balanced = Some(balanced.clone());
        let paths = flows::paths(&balanced)?;
        // Jobs that go round for ever cannot be lost, or there would be no long run.
        let thinned = flows::thinned(balanced, &self.losses(state, true))
            .filter(|traffic| traffic.chains.len() == paths.chains.len())?;
        Some(Rc::new([thinned, paths]))
    }

    /// For each visit, how often it is made a second.
    fn flows(&self, state: &State) -> Vec<f64> {
        let mut flows = vec![0.0; self.network.visits.len()];
        for ((stays, chain), throughput) in
            self.layout.stays.iter().zip(&self.traffics(state)[0].chains).zip(&state.throughputs)
        {
            stays.iter().for_each(|stay| flows[stay.visit] += throughput * chain.visits[stay.visit]);
        }
        flows
    }

    fn spread_gaps(&self, state: &mut State) {
        if self.traffic.chains.iter().all(|chain| matches!(chain.population, Population::Closed { .. })) {
            return;
        }
        let (flows, mut served) = (self.flows(state), vec![None; state.gaps.len()]);
        self.layout.stays.iter().flatten().for_each(|stay| served[stay.visit] = stay.replica.or(stay.core));
        let passing = |visit: usize, cv2: f64| match (&self.network.node_of(visit).kind, served[visit]) {
            (NodeKind::Source(_), _) => self.moments[visit][1],
            (NodeKind::Users, _) => 1.0,
            (NodeKind::Delay, _) => {
                let mixing = (flows[visit] * self.moments[visit][0] * self.moments[visit][1].sqrt()).min(1.0);
                cv2 + mixing * (1.0 - cv2)
            }
            (_, Some(claim)) => {
                let station = self.layout.claims[claim].station;
                let (servers, own) = (self.layout.stations[station].servers, state.claims[claim]);
                let (load, share) = (
                    (state.stations[station].busy / servers).min(1.0),
                    own.flow * own.hold / state.stations[station].busy.max(1e-300),
                );
                1.0 + (1.0 - load * load) * (cv2 - 1.0)
                    + load * load * share.min(1.0) * (own.hold_cv2 - 1.0) / servers.sqrt()
            }
            _ => cv2,
        };
        state.gaps = flows::gaps(self.network, &flows, &state.gaps, passing);
    }

    /// Works out one chain's times and throughput from the waits. Returns how much they changed.
    fn follow(&self, state: &mut State, load: &Load, chain: usize, pace: f64) -> f64 {
        let shifted = state.shifted.clone();
        let [all, paths] = shifted.as_ref().map_or([self.traffic, &self.paths], |shifted| [&shifted[0], &shifted[1]]);
        let (stays, counts, awaited) =
            (&self.layout.stays[chain], &all.chains[chain].visits, &paths.chains[chain].visits);
        let dense = |each: fn(&Times) -> f64| {
            let mut values = vec![0.0; self.network.visits.len()];
            stays.iter().zip(&state.times[chain]).for_each(|(stay, times)| values[stay.visit] = each(times));
            paths.totals_of_jobs_and_copies(&values)
        };
        let onward = self
            .is_nested
            .then(|| [dense(|times| times.latency), dense(|times| times.variance), dense(|times| times.wait)]);
        let mut largest = 0.0_f64;
        for (place, stay) in stays.iter().enumerate() {
            let times = self.times(state, chain, stay, onward.as_ref());
            largest = largest.max(if self.is_nested {
                change(state.times[chain][place].latency.abs(), times.latency.abs(), 0.0)
            } else {
                0.0
            });
            state.times[chain][place] = times;
        }
        self.enter_pools(state, chain, counts, awaited);

        let throughput = match all.chains[chain].population {
            Population::Open { rate } => rate * load.factor,
            Population::Closed { .. } => {
                let parts = stays
                    .iter()
                    .zip(&state.times[chain])
                    .map(|(stay, times)| counts[stay.visit].min(awaited[stay.visit]) * times.latency);
                let (old, new) = (state.throughputs[chain], load.populations[chain] / parts.sum::<f64>().max(1e-300));
                if old > 0.0 && self.is_coupled { old * (new / old).powf(pace) } else { new }
            }
        };
        largest = largest.max(change(std::mem::replace(&mut state.throughputs[chain], throughput), throughput, 0.0));
        for (stay, claim) in
            stays.iter().flat_map(|stay| stay.replica.into_iter().chain(stay.core).map(move |claim| (stay, claim)))
        {
            (state.claims[claim].flow, state.claims[claim].gap_cv2) =
                (throughput * counts[stay.visit], state.gaps[stay.visit]);
        }
        largest
    }

    /// `onward` has the totals of latency, variance and wait from each visit, for jobs and for copies.
    fn times(
        &self,
        state: &mut State,
        chain: usize,
        stay: &super::layout::Stay,
        onward: Option<&[Vec<[f64; 2]>; 3]>,
    ) -> Times {
        let (visit, [mut mean, cv2]) = (&self.network.visits[stay.visit], self.moments[stay.visit]);
        let node = &self.network.nodes[visit.node];
        if matches!(node.kind, NodeKind::Source(_)) {
            return Times::default();
        }
        if let Some([latency, variance, wait]) =
            onward.filter(|_| visit.split.is_some_and(|split| split != crate::network::Split::Sheds))
        {
            let awaited = visit.routes.iter().filter(|route| !route.background);
            let branches: Vec<Branch> = awaited
                .map(|route| Branch {
                    copies: route.weight,
                    mean: latency[route.to][1],
                    variance: variance[route.to][1].max(0.0),
                    wait: wait[route.to][1],
                })
                .collect();
            // Of copies that queue behind each other, the last is later than their mean by a known amount.
            let lateness = |(claim, more): &(usize, f64)| {
                more * state.claims[*claim].hold / self.layout.stations[self.layout.claims[*claim].station].servers
            };
            let lateness = self
                .layout
                .stragglers
                .get(&(chain, stay.visit))
                .and_then(|all| all.iter().map(lateness).reduce(f64::max));
            let slowest = match lateness {
                Some(lateness) => branches.iter().map(|branch| branch.mean).fold(0.0, f64::max) + lateness,
                None => forks::slowest(&branches),
            };
            return Times {
                latency: slowest - branches.iter().map(|branch| branch.copies * branch.mean).sum::<f64>(),
                ..Times::default()
            };
        }
        if let Some(claim) =
            stay.replica.filter(|_| node.component().is_some_and(|component| !component.speeds.is_empty()))
        {
            let (station, own) = (self.layout.claims[claim].station, state.claims[claim]);
            let (speeds, others) =
                (&self.layout.stations[station].speeds, if own.hold > 0.0 { own.wait / own.hold } else { 0.0 });
            let speed = |place: f64| speeds[(place as usize).min(speeds.len() - 1)];
            mean /= speed(others) + others.fract() * (speed(others + 1.0) - speed(others));
        }
        let mut times = Times { working: mean, variance: mean * mean * cv2, ..Times::default() };
        let sit_through = |times: &mut Times, wait: f64, hold: f64| {
            (times.wait, times.variance) = (times.wait + wait, times.variance + wait * (wait + 2.0 * hold));
            wait
        };
        if let Some(claim) = stay.core {
            (state.claims[claim].hold, state.claims[claim].hold_cv2) = (mean, cv2);
            times.working += sit_through(&mut times, state.claims[claim].wait, mean);
        }
        let (mut spread, mut stalled) = (0.0, 0.0);
        for handover in &stay.handovers {
            let (ahead, receiver) =
                (state.claims[handover.to], state.stations[self.layout.claims[handover.to].station]);
            let blocked = handover.chance * ahead.wait * if handover.sync { 1.0 } else { receiver.overflow };
            (times.blocked, spread) =
                (times.blocked + blocked, spread + blocked * (ahead.hold * (1.0 + ahead.hold_cv2) - blocked).max(0.0));
            if matches!(self.layout.stations[self.layout.claims[handover.to].station].room, Room::Stalling { .. }) {
                stalled += handover.chance * times.working * receiver.full / (1.0 - receiver.full);
            }
        }
        for ([latency, variance, _], call) in
            onward.into_iter().flat_map(|onward| visit.calls.iter().map(move |call| (onward, call)))
        {
            let reply = latency[call.to][0] + call.reply.map_or(0.0, |wire| self.moments[wire][0]);
            times.calling += call.times * reply;
            spread += call.times * variance[call.to][0].max(0.0)
                + call.times.fract() * (1.0 - call.times.fract()) * reply * reply;
        }
        // Time that is blocked after service is the receiver's wait, and counts there.
        times.latency = times.working + sit_through(&mut times, stalled, mean);
        *(if node.component().is_some_and(|component| component.blocking == Blocking::BeforeService) {
            &mut times.blocked
        } else {
            &mut times.working
        }) += stalled;
        if let Some(claim) = stay.replica.map(|claim| &mut state.claims[claim]) {
            claim.hold = times.working + times.calling + times.blocked;
            claim.hold_cv2 = if claim.hold > 0.0 { (times.variance + spread) / (claim.hold * claim.hold) } else { 0.0 };
            times.latency += sit_through(&mut times, claim.wait, claim.hold);
        }
        times
    }

    /// A pool holds a job for as long as it is inside, and the wait to enter comes before its first visit.
    fn enter_pools(&self, state: &mut State, chain: usize, counts: &[f64], awaited: &[f64]) {
        let stays = &self.layout.stays[chain];
        let place = |visit: usize| stays.binary_search_by_key(&visit, |stay| stay.visit).ok();
        let mut pools: Vec<usize> = (0..self.network.pools.len()).collect();
        // From the inside out. Of pools with the same members, the first is entered first.
        pools.sort_by_key(|pool| (self.layout.insides[*pool].len(), std::cmp::Reverse(*pool)));
        for station in pools.into_iter().map(|pool| &self.layout.stations[self.network.hosts.len() + pool]) {
            let (Part::Pool(pool), Some(index)) =
                (station.part, station.claims.iter().find(|claim| self.layout.claims[**claim].chain == chain))
            else {
                continue;
            };
            let entries = &self.layout.claims[*index].entries;
            let entering: f64 = entries.iter().map(|(visit, share)| counts[*visit] * share).sum();
            let inside = |each: fn(&Times) -> f64| {
                let count =
                    |visit: usize| if awaited[visit] > 0.0 { counts[visit].min(awaited[visit]) } else { counts[visit] };
                self.layout.insides[pool]
                    .iter()
                    .filter_map(|visit| Some(count(*visit) * each(&state.times[chain][place(*visit)?])))
                    .sum::<f64>()
                    / entering.max(1e-300)
            };
            let (hold, variance) = (
                inside(|times| times.latency + times.calling).max(0.0),
                inside(|times| times.variance + times.calling * times.calling / 2.0),
            );
            let hold_cv2 = if hold > 0.0 { variance / (hold * hold) } else { 0.0 };
            let wait = state.claims[*index].wait;
            state.claims[*index] = ClaimState {
                flow: state.throughputs[chain] * entering,
                hold,
                hold_cv2,
                gap_cv2: state.gaps[entries[0].0],
                wait,
            };
            entries
                .iter()
                .filter_map(|(visit, share)| Some((place(*visit)?, share)))
                .for_each(|(place, share)| state.times[chain][place].latency += share * wait);
        }
    }
}
