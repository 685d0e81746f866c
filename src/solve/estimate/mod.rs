//! An approximate answer for any model, in milliseconds: every station is solved alone, given the others, until they agree.

mod aggregation;
mod choices;
mod figures;
mod flows;
mod forks;
mod gates;
mod layout;
mod line;
mod nesting;
mod rooms;
mod rounds;
mod times;
mod waits;

pub use flows::paths as awaited_traffic;

use super::figures::{Figure, value};
use super::growth::{self, Limit};
use super::{Answer, Engine, Question, Remark, Solution, Wanted, bottleneck, capacity, features, heaviest};
use crate::network::{Network, Node, NodeKind, Part, Population, Route};
use layout::Room;
use rounds::{Load, Solver, State};
use waits::BRIM;

/// Closed chains times claims. Beyond this, Linearizer takes too long, and the many jobs leave it little to correct.
const MOST_FOR_LINEARIZER: usize = 4000;
/// No queue growing at this many times the load counts as none ever growing.
const HIGHEST_FACTOR: f64 = 1000.0;
/// What is left unconverged in the time of one copy is multiplied by their number.
const MOST_COPIES: f64 = 1000.0;
const AGGREGATION: &str = "what lies inside a pool or a caller settles quickly whenever the number of its jobs changes";
pub(super) const ARRIVAL: &str = "a user finds the design as it is on average without that user";

pub(super) fn solve(Question { network, traffic, limit, wanted, watch, .. }: Question) -> Answer {
    let is_prolific = |visit: &&crate::network::Visit| {
        visit.split.is_some() && visit.routes.iter().any(|route| !route.background && route.weight > MOST_COPIES)
    };
    if let Some(visit) = network.visits.iter().find(is_prolific) {
        return Err(Remark::about(
            Part::Node(visit.node),
            format!("makes over {MOST_COPIES} copies, which is too many to estimate."),
        )
        .into());
    }
    let solver = &Solver::new(network, traffic)
        .ok_or_else(|| Remark::general("The traffic of this design cannot be estimated."))?;
    let population = |chain: &crate::network::Chain| {
        if let Population::Closed { jobs } = chain.population { f64::from(jobs) } else { f64::INFINITY }
    };
    let mut load =
        Load { populations: traffic.chains.iter().map(population).collect(), factor: 1.0, corrections: Vec::new() };
    let aggregate = aggregation::solve(solver, traffic, watch);
    let mut state = match &aggregate {
        Some(aggregate) => aggregate.state(solver, &load),
        None => solver.solve(solver.start(), &load),
    };
    watch.proceed()?;
    let fullest = aggregate.as_ref().map_or_else(|| fullest(solver, &state), |aggregate| aggregate.fullest);
    let factor = match limit {
        Limit::None => None,
        Limit::Load { load, .. } => Some(1.0 / load),
        Limit::Unknown if aggregate.is_some() => fullest.map(|(_, load)| 1.0 / load),
        Limit::Unknown if wanted == Wanted::Averages => None,
        Limit::Unknown => largest_factor(solver, &state, &load),
    };
    let mut solution = match fullest.filter(|(_, load)| *load >= BRIM && limit == Limit::Unknown) {
        Some((part, _)) => {
            // Threads fill up behind whatever is asked for more work than it can do, and are not to blame then.
            let cause = heaviest(capacity::unavoidable_loads(network, traffic)).filter(|(_, load)| *load >= BRIM);
            let part = cause.map_or(part, |(cause, _)| cause);
            capacity::overloaded(network, traffic, Engine::Estimate, Some(part), factor.and_then(Figure::exact))
        }
        None => {
            if aggregate.is_none() {
                state = linearize(solver, state, &mut load);
            }
            let mut solution = figures::solution(solver, &state);
            ensure_possible(network, &solution)?;
            solution.max_load_factor = factor.and_then(Figure::exact);
            solution.bottleneck = bottleneck::find(network, traffic, &solution);
            solution
        }
    };
    solution.notes = match aggregate {
        Some(_) => vec![note(&[AGGREGATION], true)],
        None => notes(network, solver, &state),
    };
    solution.notes.extend(growth::may_deadlock(network).then(|| Remark::general("An estimate cannot see a deadlock.")));
    Ok(solution)
}

/// Offered millions of times what it can take, a station can leave the rounds far from any answer.
fn ensure_possible(network: &Network, solution: &Solution) -> Result<(), Remark> {
    let done = capacity::loads(network, |visit| value(solution.visits[visit].throughput));
    match heaviest(done).filter(|(_, load)| *load > 1.5 && !features::has_speeds(network)) {
        Some((part, _)) => {
            Err(Remark::about(part, "is offered so much more than it can take that the estimate fails."))
        }
        None => Ok(()),
    }
}

/// The station that is filled most by jobs which no population bounds and which it cannot turn away.
fn fullest(solver: &Solver, state: &State) -> Option<(Part, f64)> {
    let stations = solver.layout.stations.iter().zip(&state.stations);
    heaviest(stations.map(|(station, own)| (station.part, own.open_busy / station.servers)))
}

/// By false position on the logarithms, in which the load is nearly a straight line.
fn largest_factor(solver: &Solver, now: &State, load: &Load) -> Option<f64> {
    let level = |state: &State| fullest(solver, state).map(|(_, load)| load.ln().min(1.0));
    load.populations.iter().any(|jobs| jobs.is_infinite()).then_some(())?;
    let (mut below, mut above, mut point) = (None::<(f64, f64)>, None::<(f64, f64)>, (0.0, level(now)?));
    for step in 0..14 {
        *(if point.1 < 0.0 { &mut below } else { &mut above }) = Some(point);
        let next = match (below, above) {
            (Some(low), Some(high)) if high.0 - low.0 < 0.004 => return Some(((low.0 + high.0) / 2.0).exp()),
            _ if point.1.abs() < 0.002 => break,
            (Some(low), Some(high)) => low.0 + (high.0 - low.0) * (low.1 / (low.1 - high.1)).clamp(0.2, 0.8),
            _ => point.0 - point.1.signum() * point.1.abs().max(0.05 * f64::from(step * step)),
        };
        (next.abs() < HIGHEST_FACTOR.ln() || below.zip(above).is_some()).then_some(())?;
        point = (next, level(&solver.solve(solver.start(), &Load { factor: next.exp(), ..load.clone() }))?);
    }
    Some(point.0.exp())
}

/// Chandy and Neuse (1982): solves with one job fewer in each chain, to learn how far off the guess at that was.
fn linearize(solver: &Solver, mut state: State, load: &mut Load) -> State {
    let (layout, populations) = (&solver.layout, load.populations.clone());
    let closed = || populations.iter().enumerate().filter(|(_, jobs)| jobs.is_finite() && **jobs > 0.0);
    for _ in (0..2).filter(|_| (1..=MOST_FOR_LINEARIZER).contains(&(closed().count() * layout.claims.len()))) {
        let mut corrections = vec![vec![waits::Sums::default(); layout.stations.len()]; populations.len()];
        for (chain, jobs) in closed() {
            let mut fewer = load.clone();
            fewer.populations[chain] -= 1.0;
            let without = solver.solve(state.clone(), &fewer);
            let (whole, less) = (solver.waits(&state, load), solver.waits(&without, &fewer));
            for (correction, station) in
                corrections[chain].iter_mut().zip(&layout.stations).filter(|_| without.converged)
            {
                let own = whole.sum(&station.claims, |claim| claim.chain == chain && !claim.is_open);
                *correction = less
                    .sum(&station.claims, |_| true)
                    .plus(-1.0, whole.sum(&station.claims, |_| true))
                    .plus(1.0 / jobs, own);
            }
        }
        load.corrections = corrections;
        state = Some(solver.solve(state.clone(), load)).filter(|corrected| corrected.converged).unwrap_or(state);
    }
    state
}

fn notes(network: &Network, solver: &Solver, state: &State) -> Vec<Remark> {
    let stations = || solver.layout.stations.iter();
    let assumptions = [
        (true, "each queue can be solved alone from the mean and spread of its times"),
        (network.closed_jobs() > 0, ARRIVAL),
        (
            solver.layout.claims.iter().any(|claim| !claim.gates.is_empty()),
            "a thread or a place in a pool is held for the mean time of all that it waits for",
        ),
        (stations().any(|station| station.room != Room::ENDLESS), "buffers fill up independently"),
        (!growth::has_fixed_routes(network), "faster takers get more of the jobs as the load rises"),
        (network.has_forks(), "parallel branches are nearly independent"),
    ];
    let assumed: Vec<&str> = assumptions.into_iter().filter(|(applies, _)| *applies).map(|(_, text)| text).collect();
    std::iter::once(note(&assumed, state.converged)).chain(weak_spots(network, solver)).collect()
}

/// The first element of each kind that the fixed point is known to be poor at.
fn weak_spots(network: &Network, solver: &Solver) -> impl Iterator<Item = Remark> {
    let find = |test: &dyn Fn(&Node) -> bool| network.nodes.iter().position(test).map(Part::Node);
    let visits = |node: &Node| node.visits.iter().map(|visit| &network.visits[*visit]).collect::<Vec<_>>();
    let is_join = |route: &Route| matches!(network.node_of(route.to).kind, NodeKind::Join);
    let is_mixed = |station: &&layout::Station| {
        matches!(station.room, Room::Losing { .. })
            && station.claims.iter().any(|claim| !solver.layout.claims[*claim].can_be_lost)
    };
    let is_mixed_load = network.closed_jobs() > 0 && features::has_sources(network);
    let spots = [
        (
            find(&|node| node.component().is_some_and(|component| !component.speeds.is_empty())),
            "has a speed that depends on its jobs",
        ),
        (
            find(&|node| node.visits.len() > 1 && visits(node).iter().any(|visit| visit.places.is_some())),
            "has places for each class",
        ),
        (
            find(&|node| visits(node).iter().flat_map(|visit| &visit.routes).any(|route| route.sync && is_join(route))),
            "is held until a Join fires",
        ),
        (
            find(&|node| is_mixed_load && visits(node).windows(2).any(|pair| pair[0].priority != pair[1].priority)),
            "serves users and open jobs by priority",
        ),
        (
            solver.layout.stations.iter().find(is_mixed).map(|station| station.part),
            "turns some jobs away and lets others wait",
        ),
    ];
    let remark = |(part, what): (Option<Part>, &str)| {
        Some(Remark::about(
            part?,
            format!("{what}, which an estimate follows poorly. Its figures and its verdict may be far off."),
        ))
    };
    spots.into_iter().filter_map(remark)
}

pub(super) fn note(assumed: &[&str], converged: bool) -> Remark {
    let ending = if converged { "It converged." } else { "It did not converge, so it may be far off." };
    Remark::general(format!("This estimate assumes that {}. {ending}", assumed.join("; that ")))
}
