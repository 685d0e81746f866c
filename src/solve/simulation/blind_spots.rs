//! What a run has seen too little of. Its intervals come from what it saw, so they cannot show that.

use crate::network::{Chain, Network, Part, Scheduling, Traffic, Visit};
use crate::quantity::Law;
use crate::solve::figures::value;
use crate::solve::{Remark, Solution};

/// A run that has seen fewer bursts than this cannot tell how long their queues get.
const FEWEST_BURSTS: f64 = 200.0;
/// What a run meets fewer times than this, it has hardly met.
const FEWEST_MEETINGS: f64 = 10.0;
/// In a run with fewer visits anywhere, many things are rare, and the wide intervals say so.
const LONG_RUN: f64 = 1e5;
/// Leaving out less than this share of a figure does no harm.
const TRIFLE: f64 = 0.02;
/// A queue of this many jobs, known no better than to this share, may only have begun to grow to its length.
const LONG_QUEUE: f64 = 100.0;
const VAGUE: f64 = 0.15;

pub struct Sample<'a> {
    pub network: &'a Network,
    pub traffic: &'a Traffic,
    pub solution: &'a Solution,
    /// The simulated seconds.
    pub time: f64,
}

fn because(part: Part, cause: &str) -> Remark {
    Remark::about(part, format!("{cause}, so it has no averages to give."))
}

impl Sample<'_> {
    /// Something so rare that the run hardly met it, and yet weighty enough to spoil its averages.
    pub fn rarity(&self) -> Option<Remark> {
        if self.has_finished_nothing() {
            return Some(Remark::general("No request finished within the run, so it has no averages to give."));
        }
        let times =
            self.rare_times().map(|visit| (visit, "has very long times so rarely that the run hardly met them"));
        let (visit, cause) = times
            .or_else(|| Some((self.rare_visit()?, "takes very long for jobs so rare that the run hardly met them")))?;
        Some(because(Part::Node(self.network.visits[visit].node), cause))
    }

    /// A queue so near its limit that the run saw too few of its swings.
    pub fn slow_queue(&self) -> Option<Remark> {
        let nodes = self.solution.nodes.iter().enumerate().map(|(node, figures)| (Part::Node(node), figures));
        let pools = self.solution.pools.iter().enumerate().map(|(pool, figures)| (Part::Pool(pool), figures));
        let mut queues = nodes.chain(pools).filter_map(|(part, figures)| Some((part, figures.jobs?)));
        let (part, _) =
            queues.find(|(_, jobs)| jobs.value > LONG_QUEUE && jobs.error.unwrap_or(0.0) > VAGUE * jobs.value)?;
        Some(because(part, "has a queue that swings too slowly for the run to find its mean length"))
    }

    fn meetings(&self, visit: usize) -> f64 {
        value(self.solution.visits[visit].throughput) * self.time
    }

    fn is_long(&self) -> bool {
        (0..self.network.visits.len()).any(|visit| self.meetings(visit) > LONG_RUN)
    }

    fn has_finished_nothing(&self) -> bool {
        let mut ends = self.solution.workloads.iter().flat_map(|figures| [figures.throughput, figures.loss_rate]);
        self.network.initial.is_empty() && self.is_long() && ends.all(|rate| value(rate) == 0.0)
    }

    /// A visit whose rare, long times the run has hardly met, although they cause much of its waiting.
    fn rare_times(&self) -> Option<usize> {
        let is_blind = |(index, visit): &(usize, &Visit)| match (&visit.time, self.meetings(*index)) {
            (Some(Law::Bursts { spells, .. }), _) => self.time < FEWEST_BURSTS * (spells[0] + spells[1]),
            (Some(law), draws @ 1000.0..) if self.network.nodes[visit.node].component().is_some() => {
                law.rare_square(FEWEST_MEETINGS / draws) > 0.25 * law.mean_square()
            }
            _ => false,
        };
        self.network.visits.iter().enumerate().find(is_blind).map(|(index, _)| index)
    }

    /// Its requests or rounds a second.
    fn rate(&self, chain: &Chain) -> f64 {
        match (chain.population.rate(), chain.workload) {
            (Some(rate), _) => rate,
            (None, Some(workload)) => value(self.solution.workloads[workload].throughput),
            (None, None) => value(self.solution.visits[chain.start].throughput),
        }
    }

    /// A visit that the run has hardly met, although it takes long enough to matter.
    fn rare_visit(&self) -> Option<usize> {
        let Self { network, traffic, .. } = self;
        self.is_long().then_some(())?;
        let flow =
            |visit: usize| traffic.chains.iter().map(|chain| self.rate(chain) * chain.visits[visit]).sum::<f64>();
        let matters = |index: usize, flow: f64| {
            let (visit, node) = (&network.visits[index], network.node_of(index));
            let lengthens = |chain: &Chain| {
                let response = chain.workload.and_then(|workload| self.solution.workloads[workload].response_time);
                let is_common = self.rate(chain) * self.time > FEWEST_MEETINGS;
                is_common && response.is_some_and(|time| chain.visits[index] * visit.mean_time() > TRIFLE * time.value)
            };
            // Jobs that come during one long service wait for the rest of it (Pollaczek, 1930).
            let wait = flow * visit.time.as_ref().map_or(0.0, Law::mean_square) / 2.0;
            let is_delayed = |other: &usize| {
                let stay = self.solution.visits[*other].response_time;
                self.meetings(*other) > 1000.0 && wait > TRIFLE * value(stay)
            };
            let holds_up =
                node.component().is_some_and(|own| own.scheduling != Scheduling::Sharing && own.host.is_none());
            flow * visit.mean_time() > TRIFLE
                || traffic.chains.iter().any(lengthens)
                || (holds_up && node.visits.iter().any(is_delayed))
        };
        let is_service =
            |visit: &usize| traffic.chains.iter().all(|chain| chain.start != *visit || chain.workload.is_none());
        let rare = (0..network.visits.len()).filter(|visit| self.meetings(*visit) < FEWEST_MEETINGS).filter(is_service);
        // A visit that jobs are kept from, or choose not to make, is not rare but absent.
        rare.map(|visit| (visit, flow(visit)))
            .find(|(visit, flow)| flow * self.time < 3.0 * FEWEST_MEETINGS && matters(*visit, *flow))
            .map(|(visit, _)| visit)
    }
}
