//! One search on rough answers: grow until the judge accepts, shrink and trade, and then try all that is cheaper.

use super::adviser::Advised;
use super::counts::{
    Counts, Tier, ample, ample_sizes, by_pressure, dearest_first, price, setting, tier, unit_price, with,
};
use super::judge::Judge;
use super::knob::{self, Knob};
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

pub struct Screened {
    pub sizes: Counts,
    /// Nothing cheaper was left untried.
    pub is_exhaustive: bool,
    /// No estimate went into it.
    pub is_exact: bool,
}

/// `refused` have failed in earnest.
pub fn cheapest(judge: &Judge, knobs: &[Knob], refused: &[Counts]) -> Advised<Option<Screened>> {
    Search { judge, knobs, known: FxHashMap::default(), spent: 0.0, is_exact: true, refused }.run()
}

/// What a search keeps of a standing.
struct Seen {
    distance: f64,
    pressing: Vec<usize>,
}

struct Search<'a> {
    judge: &'a Judge<'a>,
    knobs: &'a [Knob],
    known: FxHashMap<Counts, Rc<Seen>>,
    spent: f64,
    is_exact: bool,
    refused: &'a [Counts],
}

impl Search<'_> {
    fn run(&mut self) -> Advised<Option<Screened>> {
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
            let is_slow = run.quality != Quality::Exact || run.engine == Engine::Markov;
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
    fn grow(&mut self) -> Advised<Option<Counts>> {
        let knobs = self.knobs;
        let dearest = knobs.iter().filter_map(|knob| knob.cost).reduce(f64::max);
        let weight = |knob: &Knob| match (knob.cost.zip(dearest), tier(knob)) {
            (Some((cost, dearest)), _) => cost / dearest,
            (None, Tier::Servers) if dearest.is_none() => 1.0,
            (None, tier) => 0.03_f64.powi(tier as i32),
        };
        let mut sizes: Counts = knobs
            .iter()
            .map(|knob| if knob.unit.is_server() { knob.least } else { knob.now.max(knob.least) })
            .collect();
        for _ in 0..MOST_GROWTH_STEPS {
            let here = self.look(&sizes)?;
            if here.distance == 0.0 {
                return Ok(Some(sizes));
            }
            let mut best: Option<(f64, Counts)> = None;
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
    fn shrink(&mut self, sizes: &mut Counts) -> Advised<()> {
        for place in dearest_first(self.knobs) {
            let mut fewest = self.knobs[place].least;
            while fewest < sizes[place] {
                let size = fewest.midpoint(sizes[place]);
                if self.is_fine(&with(sizes, place, size))? { sizes[place] = size } else { fewest = size + 1 }
            }
        }
        Ok(())
    }

    /// Gives up one of something for as many of another as cost no more.
    fn trade(&mut self, sizes: &mut Counts) -> Advised<()> {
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
    fn try_all_below(&mut self, best: Option<Counts>) -> Advised<Option<Screened>> {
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
        let least: Counts = knobs.iter().map(|knob| knob.least).collect();
        let mut pending = BinaryHeap::from([Reverse((price(knobs, &least), least, 0))]);
        let bar = best.as_ref().map(|best| price(knobs, best));
        while let Some(Reverse((_, sizes, first))) = pending.pop() {
            if !self.has_budget() || pending.len() * knobs.len() > 4_000_000 {
                return Ok(best.map(|sizes| Screened { sizes, is_exhaustive: false, is_exact: self.is_exact }));
            }
            if self.is_fine(&sizes)? {
                return Ok(Some(Screened { sizes, is_exhaustive: true, is_exact: self.is_exact }));
            }
            // Raising the knobs in their order reaches each combination once.
            let raised = (first..knobs.len())
                .filter(|place| sizes[*place] < most(*place))
                .map(|place| (with(&sizes, place, sizes[place] + 1), place));
            let priced = raised.map(|(sizes, place)| (price(knobs, &sizes), sizes, place));
            pending.extend(priced.filter(|(price, ..)| bar.is_none_or(|bar| *price < bar)).map(Reverse));
        }
        Ok(best.map(|sizes| Screened { sizes, is_exhaustive: true, is_exact: self.is_exact }))
    }
}
