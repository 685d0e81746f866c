//! The wait at one station, from what an arriving job finds there.
//!
//! A job of a closed chain finds the design as it is without that job (Bard, 1979; Schweitzer, 1979). One that holds a
//! caller's replica or a place in a pool finds correspondingly fewer of its like (Rolia and Sevcik, 1995).

use super::layout::{Claim, Layout, Room};
use super::line::{Line, all_busy, all_busy_among};
use crate::network::Scheduling;

/// A station this full counts as overloaded, and the formulas stop short of dividing by zero.
pub const BRIM: f64 = 1.0 - 1e-6;

#[derive(Clone, Copy, Default)]
pub struct ClaimState {
    /// Of the jobs that get in.
    pub flow: f64,
    pub hold: f64,
    /// The squared coefficients of variation of `hold`, and of the gaps between its jobs.
    pub hold_cv2: f64,
    pub gap_cv2: f64,
    pub wait: f64,
}

#[derive(Clone, Copy, Default)]
pub struct StationState {
    pub busy: f64,
    /// By the jobs that no population bounds, and that are never turned away.
    pub open_busy: f64,
    pub all_busy: f64,
    /// What a job that holds one of its servers sees of the others that do, as a share of their mean.
    pub company: f64,
    /// The share of the waiting that is done at the senders.
    pub overflow: f64,
    /// The chance that a job is turned away, to be lost or to try again.
    pub full: f64,
    /// By how many percent its waiting grows with one percent more jobs a second.
    pub elasticity: f64,
    /// What the jobs that hold its servers wait elsewhere, each times that elasticity less one.
    pub give: f64,
}

#[derive(Clone, Copy, Default)]
pub struct Sums {
    pub busy: f64,
    open_busy: f64,
    /// Busy servers times the work that is left on them.
    residual: f64,
    /// Of closed jobs: how many wait, and the work that they stand for.
    pub waiting: f64,
    pub backlog: f64,
}

impl Sums {
    pub fn of(claim: &Claim, state: &ClaimState) -> Self {
        let (busy, waiting) = (state.flow * state.hold, if claim.is_open { 0.0 } else { state.flow * state.wait });
        let residual = busy * state.hold * (1.0 + state.hold_cv2) / 2.0;
        Self {
            busy,
            open_busy: if claim.is_open { busy } else { 0.0 },
            residual,
            waiting,
            backlog: waiting * state.hold,
        }
    }

    pub fn plus(self, factor: f64, other: Self) -> Self {
        Self {
            busy: self.busy + factor * other.busy,
            open_busy: self.open_busy + factor * other.open_busy,
            residual: self.residual + factor * other.residual,
            waiting: self.waiting + factor * other.waiting,
            backlog: self.backlog + factor * other.backlog,
        }
    }
}

/// How gaps that are not random scale the wait (Krämer and Langenbach-Belz, 1976).
fn factor_of_gaps(load: f64, gap_cv2: f64, hold_cv2: f64) -> f64 {
    let both = (gap_cv2 + hold_cv2).max(1e-9);
    let damping = match gap_cv2 {
        ..1.0 => 2.0 * (1.0 - load) * (1.0 - gap_cv2).powi(2) / (3.0 * load * both),
        _ => (1.0 - load) * (gap_cv2 - 1.0) / (gap_cv2 + 4.0 * hold_cv2),
    };
    both / (1.0 + hold_cv2) * (-damping).exp()
}

pub struct Waits<'a> {
    pub layout: &'a Layout,
    /// For each chain, its jobs; infinite if it is open.
    pub populations: &'a [f64],
    /// For each chain and station, how far what it finds differs from Schweitzer's guess. May be empty.
    pub corrections: &'a [Vec<Sums>],
    pub claims: &'a [ClaimState],
    pub stations: &'a [StationState],
    /// For each station, the factor on the chance of having to wait that comes of jobs choosing their way.
    pub reliefs: &'a [f64],
}

impl Waits<'_> {
    pub fn sum(&self, claims: &[usize], counts: impl Fn(&Claim) -> bool) -> Sums {
        let wanted = claims.iter().filter(|claim| counts(&self.layout.claims[**claim]));
        wanted.fold(Sums::default(), |sum, claim| {
            sum.plus(1.0, Sums::of(&self.layout.claims[*claim], &self.claims[*claim]))
        })
    }

    /// What a job of `claim` finds of the claims that count, which come to `total`. `own` are those of its chain.
    fn found(&self, claim: &Claim, own: &[usize], total: Sums, counts: impl Fn(&Claim) -> bool + Copy) -> Sums {
        let station = &self.layout.stations[claim.station];
        let share = if claim.is_open { 0.0 } else { 1.0 / self.populations[claim.chain].max(1.0) };
        let own = if share > 0.0 { self.sum(own, |other| counts(other) && !other.is_open) } else { Sums::default() };
        // Of its gates, the one counts that keeps most of the others away.
        let kin = claim.gates.iter().map(|gate| {
            let kin = self.sum(&station.claims, |other| counts(other) && other.gates.contains(gate));
            (self.stations[*gate], 1.0 - self.stations[*gate].company, kin)
        });
        let kin = kin.max_by(|one, other| (one.1 * one.2.busy).total_cmp(&(other.1 * other.2.busy)));
        match (kin.filter(|(_, unseen, kin)| unseen * kin.busy > share * own.busy), self.corrections.get(claim.chain)) {
            (Some((gate, unseen, kin)), _) => {
                // The jobs that are missing would mostly have stood in the longest queues.
                let slower = unseen * gate.busy / (gate.busy + gate.give).max(1e-300);
                let shorter = (slower * self.stations[claim.station].elasticity).clamp(slower, 1.0);
                let waiting = Sums { waiting: kin.waiting, backlog: kin.backlog, ..Sums::default() };
                total.plus(-slower, kin).plus(slower - shorter, waiting)
            }
            (None, Some(corrections)) if share > 0.0 && station.levels.len() == 1 => {
                total.plus(-share, own).plus(1.0, corrections[claim.station])
            }
            (None, _) => total.plus(-share, own),
        }
    }

    /// Writes the wait of each of the station's claims.
    pub fn at(&self, index: usize, waits: &mut [f64]) -> StationState {
        let (station, claims) = (&self.layout.stations[index], &self.layout.claims);
        let (servers, all) = (station.servers, self.sum(&station.claims, |_| true));
        let chains = || station.claims.chunk_by(|one, other| claims[*one].chain == claims[*other].chain);
        let jobs: f64 = chains()
            .map(|own| {
                if own.iter().any(|claim| claims[*claim].is_open) {
                    f64::INFINITY
                } else {
                    self.populations[claims[own[0]].chain]
                }
            })
            .sum();
        let total = |each: &dyn Fn(&ClaimState) -> f64| {
            station.claims.iter().map(|claim| self.claims[*claim].flow * each(&self.claims[*claim])).sum::<f64>()
        };
        let flow = total(&|_| 1.0);
        if all.busy <= 0.0 {
            station.claims.iter().for_each(|claim| waits[*claim] = 0.0);
            return StationState { company: 1.0, ..StationState::default() };
        }
        let is_shared = station.is_shared();
        let hold_cv2 = if is_shared { 1.0 } else { 2.0 * all.residual * flow / (all.busy * all.busy) - 1.0 };
        let gap_cv2 = if all.open_busy > 0.0 { total(&|state| state.gap_cv2) / flow } else { 1.0 };
        let load = (all.busy / servers).min(BRIM);
        let by_gaps = factor_of_gaps(load, gap_cv2, hold_cv2);

        let loses = matches!(station.room, Room::Losing { .. });
        let open_busy =
            if loses { self.sum(&station.claims, |claim| !claim.can_be_lost).open_busy } else { all.open_busy };
        let mut state = StationState { busy: all.busy, open_busy, ..StationState::default() };
        for level in station.levels.iter().copied() {
            let has_ranks = station.levels.len() > 1;
            let (ahead, above) = (|claim: &Claim| claim.priority >= level, |claim: &Claim| claim.priority > level);
            let [ahead_sums, above_sums] = if has_ranks {
                [self.sum(&station.claims, ahead), self.sum(&station.claims, above)]
            } else {
                [all, Sums::default()]
            };
            for (own, place) in chains()
                .flat_map(|own| own.iter().map(move |place| (own, *place)))
                .filter(|(_, place)| claims[*place].priority == level)
            {
                let (claim, hold) = (&claims[place], self.claims[place].hold);
                let found = self.found(claim, own, ahead_sums, ahead);
                let interrupts = has_ranks && station.scheduling == Scheduling::Preemptive;
                let serving = if has_ranks && !interrupts { self.found(claim, own, all, |_| true) } else { found };
                let overtaking = if has_ranks {
                    (self.found(claim, own, above_sums, above).busy / servers).clamp(0.0, BRIM)
                } else {
                    0.0
                };
                let others = jobs.min(self.layout.most_jobs[index]) - 1.0;
                let busy = all_busy_among(servers, others, serving.busy.max(0.0), found.waiting.max(0.0));
                // Whenever not all are busy, at least one is idle.
                let busy = busy.max((1.0 - servers + serving.busy).min(1.0));
                let busy = busy * self.reliefs[index];
                let spare = 1.0 - (found.open_busy / servers).clamp(0.0, BRIM);
                // What is left of a job in service. With several servers, the first to finish counts.
                let left = if serving.busy > 1e-12 * all.busy { serving.residual.max(0.0) / serving.busy } else { 0.0 };
                // A caller's replicas come free at the pace of their callees, however alike their holding times are.
                let is_paced = !claim.is_open && self.stations[index].give > 0.0;
                let left = if is_paced { left + (all.busy / flow - left).max(0.0) * busy } else { left };
                let ahead = if is_shared {
                    hold * (found.waiting.max(0.0) + busy * by_gaps)
                } else {
                    found.backlog.max(0.0) + busy * left * by_gaps
                };
                let pushed_back = if interrupts { hold * all_busy(servers, overtaking) / servers } else { 0.0 };
                // Users cannot overfill a station: they wait longer until it keeps up.
                let excess = if is_paced { (all.busy / servers).clamp(1.0, 1.1).powi(4) } else { 1.0 };
                let wait =
                    ((ahead + claim.siblings * hold) / servers / spare + pushed_back) / (1.0 - overtaking) * excess;
                waits[place] = if self.layout.most_jobs[index] <= servers { 0.0 } else { wait };
                state.all_busy += busy * self.claims[place].flow / flow;
            }
        }
        let line = |places| Line { servers, places, variability: (gap_cv2 + hold_cv2).max(1e-9) / 2.0 };
        self.limit(index, &mut state, waits, flow, line);
        let outer = station
            .claims
            .iter()
            .map(|claim| claims[*claim].gate().map_or(1.0, |gate| self.stations[gate].company))
            .fold(0.0, f64::max);
        let waiting = total(&|state| state.wait);
        state.elasticity =
            1.0 + (servers - all.busy).max(0.0) + waiting * (2.0 / state.all_busy.clamp(1e-6, 1.0) - 1.0);
        state.company = (1.0 - all_busy(servers, load) / (load * servers)).clamp(0.0, outer);
        // No more jobs can be inside than it has servers, whatever this round's throughput says.
        state.company *= (servers / all.busy).min(1.0);
        state
    }

    /// Cuts the waits down to what a line of limited length allows.
    fn limit(&self, index: usize, state: &mut StationState, waits: &mut [f64], flow: f64, line: impl Fn(f64) -> Line) {
        let station = &self.layout.stations[index];
        if station.room == Room::ENDLESS {
            return;
        }
        let unlimited = station.claims.iter().map(|claim| self.claims[*claim].flow * waits[*claim]).sum::<f64>();
        let share_beyond = |places: f64| (unlimited / (unlimited + state.all_busy).max(1e-300)).powf(places);
        // A fixed number of jobs fills a line less often than a Source would.
        let jobs = station.claims.iter().map(|claim| &self.layout.claims[*claim]).map(|claim| {
            let gate = claim.gate().map_or(f64::INFINITY, |gate| self.layout.stations[gate].servers);
            (claim.chain, if claim.is_open { gate } else { self.populations[claim.chain].min(gate) })
        });
        let jobs: f64 = jobs.collect::<std::collections::BTreeMap<_, _>>().values().sum();
        let thinning =
            |places: f64| (1.0 - (station.servers + places) / jobs).max(0.0).powf((station.servers + places) / 2.0);
        let excess = (state.busy / station.servers).max(1.0).powi(4);
        let (waiting, beyond) = match station.room {
            Room::Unlimited { places } => return state.overflow = share_beyond(places),
            Room::Losing { places, .. } => {
                let kept = self.sum(&station.claims, |claim| !claim.can_be_lost).busy;
                let losable = ((state.busy - kept) / (1.0 - self.stations[index].full)).max(1e-300);
                let (offered, relief) = (kept + losable, self.reliefs[index].min(1.0));
                let occupancy = line(places).under(offered, places);
                let lost =
                    ((offered - occupancy.busy) * thinning(places) * relief.sqrt()).max(offered - station.servers);
                state.full = (lost / losable).clamp(0.0, BRIM);
                // Those that are never turned away line up beyond its places.
                let share = (kept / station.servers).min(BRIM);
                let beyond = if kept > 0.0 { (state.full * share / (1.0 - share)).min(unlimited) } else { 0.0 };
                (occupancy.waiting * state.busy / occupancy.busy * relief + beyond, beyond)
            }
            Room::Blocking { places, senders } => {
                let line = line(places + senders);
                let occupancy = line.under(line.offered_for(state.busy), places);
                (occupancy.waiting * excess, occupancy.beyond * excess)
            }
            Room::Stalling { places } => {
                let offered = line(places).offered_for(state.busy);
                state.full = ((1.0 - state.busy / offered)
                    * thinning(places).max(state.busy / station.servers).min(1.0))
                .clamp(0.0, BRIM);
                (line(places).under(offered, places).waiting * excess, 0.0)
            }
        };
        state.overflow = if waiting > 0.0 { beyond / waiting } else { 0.0 };
        let is_open = jobs.is_infinite();
        for claim in &station.claims {
            waits[*claim] = if is_open && station.levels.len() == 1 {
                waiting / flow
            } else {
                waits[*claim] * (waiting / unlimited.max(1e-300)).min(1.0)
            };
        }
    }
}
