//! The cheapest sizes that a judge accepts: grow until they do, shrink and trade, and then try all that is cheaper.

use super::adviser::Advised;
use super::judge::{Judge, Standing};
use super::knob::{self, Knob, Unit};
use crate::model::Model;
use crate::solve::Engine;
use crate::solve::figures::Quality;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

/// In solves of a small design in product form. Work is counted, so that the answer is the same everywhere.
const EXACT_BUDGET: f64 = 20_000.0;
/// Trying everything proves nothing on estimates, so they get less.
const ROUGH_BUDGET: f64 = 2_000.0;
const MOST_GROWTH_STEPS: usize = 200;
const MOST_GROWN_AT_ONCE: usize = 8;
const MOST_ROUNDS: usize = 5;
/// Earnest solves of the neighbours of the answer.
const MOST_POLISHED: usize = 6;

pub type Sizes = Vec<u32>;

pub struct Found {
    pub sizes: Sizes,
    pub standing: Standing,
    /// Every cheaper combination was solved exactly, and fails.
    pub is_exhaustive: bool,
}

/// Money in millionths; then replicas and cores that have no cost; then threads and places.
type Price = [u128; 3];

fn tier(knob: &Knob) -> usize {
    if knob.cost.is_some() { 0 } else { 2 - usize::from(knob.unit.is_server()) }
}

/// Whether some counts weigh nothing beside others.
pub fn has_free_counts(knobs: &[Knob]) -> bool {
    knobs.iter().any(|knob| tier(knob) != tier(&knobs[0]))
}

fn unit_price(knob: &Knob) -> u128 {
    knob.cost.map_or(1, |cost| ((cost * 1e6).round() as u128).clamp(1, 1 << 80))
}

fn price(knobs: &[Knob], sizes: &[u32]) -> Price {
    let mut price = [0; 3];
    knobs.iter().zip(sizes).for_each(|(knob, size)| price[tier(knob)] += unit_price(knob) * u128::from(*size));
    price
}

/// More than could make any difference.
fn ample(knob: &Knob) -> u32 {
    knob.least
        .max(knob.now)
        .saturating_mul(4)
        .saturating_add(if knob.unit.is_server() { 60 } else { 500 })
        .min(knob::LARGEST)
}

/// Everything ample, with the buffers as they are, ample, or gone.
pub fn ample_sizes(knobs: &[Knob]) -> [Sizes; 3] {
    let buffers: [fn(&Knob) -> u32; 3] = [|knob| knob.now, ample, |knob| knob.least];
    buffers.map(|buffer| {
        knobs.iter().map(|knob| if knob.unit == Unit::BufferPlace { buffer(knob) } else { ample(knob) }).collect()
    })
}

pub fn setting<'a>(knobs: &'a [Knob], sizes: &'a [u32]) -> impl Fn(&Model) -> crate::model::Edit + 'a {
    |design| knob::proposal(design, knobs.iter().zip(sizes.iter().copied())).edit
}

fn with(sizes: &[u32], place: usize, size: u32) -> Sizes {
    let mut sizes = sizes.to_vec();
    sizes[place] = size;
    sizes
}

pub fn cheapest(judge: &mut Judge, knobs: &[Knob]) -> Advised<Option<Found>> {
    let (mut knobs, mut best, mut tried) = (knobs.to_vec(), None::<Found>, Vec::<Sizes>::new());
    let mut is_exact = false;
    for round in 0..MOST_ROUNDS {
        judge.adviser.progress(0.6 * round as f64 / MOST_ROUNDS as f64);
        let mut search =
            Search { judge, knobs: &knobs, known: FxHashMap::default(), spent: 0.0, is_exact: true, refused: &tried };
        let Some((sizes, is_exhaustive)) = search.run()? else { break };
        is_exact = search.is_exact;
        if best.as_ref().is_some_and(|best| price(&knobs, &best.sizes) <= price(&knobs, &sizes)) {
            break;
        }
        let standing = judge.confirm(&setting(&knobs, &sizes))?;
        if standing.is_fine() {
            best = Some(Found { sizes, standing, is_exhaustive: is_exhaustive && is_exact });
            if is_exact {
                break;
            }
            continue;
        }
        // Estimates cannot see a deadlock, so they must not take away what kept it off.
        if standing.runs.iter().any(|results| !results.deadlock.is_empty()) {
            knobs.iter_mut().for_each(|knob| knob.least = knob.least.max(knob.now));
        }
        tried.push(sizes);
    }
    if best.is_none() {
        best = step_up(judge, &knobs, tried.last())?;
    }
    match best {
        Some(found) if !is_exact => polish(judge, &knobs, found, &tried).map(Some),
        best => Ok(best),
    }
}

/// Where the estimates stay too hopeful: widens the bottleneck until the earnest answer agrees.
fn step_up(judge: &mut Judge, knobs: &[Knob], start: Option<&Sizes>) -> Advised<Option<Found>> {
    let Some(mut sizes) = start.cloned() else { return Ok(None) };
    let mut standing = judge.screen(&setting(knobs, &sizes))?;
    for _ in 0..MOST_POLISHED {
        let Some(place) = by_pressure(knobs, &standing).first().copied() else { break };
        sizes[place] += (sizes[place] / 4).max(1);
        standing = judge.confirm(&setting(knobs, &sizes))?;
        if standing.is_fine() {
            return Ok(Some(Found { sizes, standing, is_exhaustive: false }));
        }
    }
    Ok(None)
}

/// Where the estimates are too gloomy: takes one away wherever they only just forbid it, if the earnest answer allows.
fn polish(judge: &mut Judge, knobs: &[Knob], mut found: Found, refused: &[Sizes]) -> Advised<Found> {
    let mut places: Vec<usize> = (0..knobs.len()).collect();
    places.sort_by_key(|place| (tier(&knobs[*place]), Reverse(unit_price(&knobs[*place]))));
    let mut left = MOST_POLISHED;
    for place in places {
        while left > 0 && found.sizes[place] > knobs[place].least {
            let sizes = with(&found.sizes, place, found.sizes[place] - 1);
            let rough = judge.screen(&setting(knobs, &sizes))?;
            let is_near = rough.distance() < 0.25
                || rough.runs.iter().any(|run| {
                    run.is_estimate() && !run.stable && run.max_load_factor.is_some_and(|factor| factor.value > 0.9)
                });
            if !is_near || refused.contains(&sizes) {
                break;
            }
            left -= 1;
            let standing = judge.confirm(&setting(knobs, &sizes))?;
            if !standing.is_fine() {
                break;
            }
            found = Found { sizes, standing, is_exhaustive: false };
        }
    }
    Ok(found)
}

/// The places of the knobs, the likeliest to help first.
fn by_pressure(knobs: &[Knob], standing: &Standing) -> Vec<usize> {
    let pressures: Vec<f64> =
        knobs.iter().map(|knob| standing.runs.iter().map(|run| knob.pressure(run)).fold(0.0, f64::max)).collect();
    let mut places: Vec<usize> = (0..knobs.len()).collect();
    places.sort_by(|one, other| pressures[*other].total_cmp(&pressures[*one]));
    places
}

/// What a search keeps of a standing.
struct Seen {
    distance: f64,
    pressing: Vec<usize>,
}

/// One search on rough answers.
struct Search<'a> {
    judge: &'a Judge<'a>,
    knobs: &'a [Knob],
    known: FxHashMap<Sizes, Rc<Seen>>,
    spent: f64,
    is_exact: bool,
    /// Sizes that failed in earnest.
    refused: &'a [Sizes],
}

impl Search<'_> {
    /// The sizes, and whether nothing cheaper was left untried.
    fn run(&mut self) -> Advised<Option<(Sizes, bool)>> {
        let mut best = self.grow()?;
        for sizes in ample_sizes(self.knobs) {
            if best.is_none() && self.is_fine(&sizes)? {
                best = Some(sizes);
            }
        }
        if let Some(sizes) = &mut best {
            self.shrink(sizes)?;
            self.trade(sizes)?;
            // What lay on the way there, such as the ample sizes, has no bearing on the proof.
            self.known.clear();
            self.is_exact = true;
            self.look(sizes)?;
        }
        self.try_all_below(best)
    }

    fn look(&mut self, sizes: &[u32]) -> Advised<Rc<Seen>> {
        if let Some(seen) = self.known.get(sizes) {
            return Ok(seen.clone());
        }
        let standing = self.judge.screen(&setting(self.knobs, sizes))?;
        let weight = |run: &crate::study::Results| {
            let is_slow = run.quality != Quality::Exact || run.method == Engine::Markov.name();
            (1.0 + run.nodes.len() as f64 / 10.0) * if is_slow { 8.0 } else { 1.0 }
        };
        self.spent += standing.runs.iter().map(weight).sum::<f64>().max(1.0);
        self.is_exact &= standing.is_exact;
        let distance =
            standing.distance().max(if self.refused.iter().any(|refused| refused == sizes) { 1e-9 } else { 0.0 });
        let mut pressing = by_pressure(self.knobs, &standing);
        pressing.truncate(MOST_GROWN_AT_ONCE);
        let seen = Rc::new(Seen { distance, pressing });
        self.known.insert(sizes.to_vec(), seen.clone());
        Ok(seen)
    }

    fn is_fine(&mut self, sizes: &[u32]) -> Advised<bool> {
        Ok(self.look(sizes)?.distance == 0.0)
    }

    fn has_budget(&self) -> bool {
        self.spent < if self.is_exact { EXACT_BUDGET } else { ROUGH_BUDGET }
    }

    /// Takes the step that brings most for its price, again and again.
    fn grow(&mut self) -> Advised<Option<Sizes>> {
        let knobs = self.knobs;
        let dearest = knobs.iter().filter_map(|knob| knob.cost).reduce(f64::max);
        let weight = |knob: &Knob| match (knob.cost.zip(dearest), tier(knob)) {
            (Some((cost, dearest)), _) => cost / dearest,
            (None, 1) if dearest.is_none() => 1.0,
            (None, tier) => 0.03_f64.powi(tier as i32),
        };
        let mut sizes: Sizes = knobs
            .iter()
            .map(|knob| if knob.unit.is_server() { knob.least } else { knob.now.max(knob.least) })
            .collect();
        for _ in 0..MOST_GROWTH_STEPS {
            let here = self.look(&sizes)?;
            if here.distance == 0.0 {
                return Ok(Some(sizes));
            }
            let mut best: Option<(f64, Sizes)> = None;
            for (place, knob) in here.pressing.iter().map(|place| (*place, &knobs[*place])) {
                let size = sizes[place];
                // A shorter line or a tighter pool can make those that get in quicker.
                let fewer = (!knob.unit.is_server()).then_some(size - size.div_ceil(4));
                let moves = [size + (size / 8).max(1), size.saturating_mul(2).max(size + 2)].into_iter().chain(fewer);
                for next in moves.filter(|next| (knob.least..=ample(knob)).contains(next) && *next != size) {
                    let moved = with(&sizes, place, next);
                    let gain = here.distance - self.look(&moved)?.distance;
                    let worth = gain / (weight(knob) * f64::from(next.abs_diff(size)));
                    if gain > 1e-3 * here.distance.min(1.0) && best.as_ref().is_none_or(|(most, _)| worth > *most) {
                        best = Some((worth, moved));
                    }
                }
            }
            let Some((_, moved)) = best else { break };
            sizes = moved;
        }
        Ok(None)
    }

    /// Makes each as small as it can be, the dearest first.
    fn shrink(&mut self, sizes: &mut Sizes) -> Advised<()> {
        let mut places: Vec<usize> = (0..sizes.len()).collect();
        places.sort_by_key(|place| (tier(&self.knobs[*place]), Reverse(unit_price(&self.knobs[*place]))));
        for place in places {
            let mut fewest = self.knobs[place].least;
            while fewest < sizes[place] {
                let size = fewest.midpoint(sizes[place]);
                if self.is_fine(&with(sizes, place, size))? { sizes[place] = size } else { fewest = size + 1 }
            }
        }
        Ok(())
    }

    /// Gives up one of something for as many of another as cost no more.
    fn trade(&mut self, sizes: &mut Sizes) -> Advised<()> {
        let knobs = self.knobs;
        let mut pending: Vec<usize> = (0..knobs.len()).collect();
        while let Some(given) = pending.pop().filter(|_| self.spent < EXACT_BUDGET / 2.0) {
            if sizes[given] == knobs[given].least {
                continue;
            }
            let fewer = with(sizes, given, sizes[given] - 1);
            for taken in self.look(&fewer)?.pressing.iter().copied().filter(|taken| *taken != given) {
                let more = match tier(&knobs[taken]).cmp(&tier(&knobs[given])) {
                    std::cmp::Ordering::Less => continue,
                    std::cmp::Ordering::Equal => unit_price(&knobs[given]) / unit_price(&knobs[taken]),
                    std::cmp::Ordering::Greater => u128::from(sizes[taken]) + 8,
                };
                let mut traded =
                    with(&fewer, taken, (u128::from(sizes[taken]) + more).min(ample(&knobs[taken]).into()) as u32);
                if self.is_fine(&traded)? {
                    self.shrink(&mut traded)?;
                    if price(knobs, &traded) < price(knobs, sizes) {
                        (*sizes, pending) = (traded, (0..knobs.len()).collect());
                        break;
                    }
                }
            }
        }
        Ok(())
    }

    /// Goes through all combinations from the cheapest up, as far as the budget reaches.
    fn try_all_below(&mut self, best: Option<Sizes>) -> Advised<Option<(Sizes, bool)>> {
        let knobs = self.knobs;
        let first_tier = knobs.iter().map(tier).min();
        let free = knobs.iter().filter(|knob| Some(tier(knob)) != first_tier).count().max(1);
        let reach = if free == 1 { 64 } else { 8 };
        // What is as good as free has no price to bound it, and a much larger buffer can stand in for a replica.
        let most = |place: usize| match (&knobs[place], best.as_ref().map(|best| best[place])) {
            (knob, Some(_)) if Some(tier(knob)) == first_tier => ample(knob),
            (knob, size) => {
                let size = size.unwrap_or(knob.least).max(knob.now);
                (size + size.max(reach)).min(knob::LARGEST)
            }
        };
        let least: Sizes = knobs.iter().map(|knob| knob.least).collect();
        let mut pending = BinaryHeap::from([Reverse((price(knobs, &least), least, 0))]);
        let bar = best.as_ref().map(|best| price(knobs, best));
        while let Some(Reverse((_, sizes, first))) = pending.pop() {
            if !self.has_budget() || pending.len() * knobs.len() > 4_000_000 {
                return Ok(best.map(|best| (best, false)));
            }
            if self.is_fine(&sizes)? {
                return Ok(Some((sizes, true)));
            }
            // Raising the knobs in their order reaches each combination once.
            let raised = (first..knobs.len())
                .filter(|place| sizes[*place] < most(*place))
                .map(|place| (with(&sizes, place, sizes[place] + 1), place));
            let priced = raised.map(|(sizes, place)| (price(knobs, &sizes), sizes, place));
            pending.extend(priced.filter(|(price, ..)| bar.is_none_or(|bar| *price < bar)).map(Reverse));
        }
        Ok(best.map(|best| (best, true)))
    }
}
