//! The smallest capacity that keeps a buffer's losses, or its chance of being full, within a limit.

use super::Suggestion;
use super::adviser::{Advised, Adviser, Proposal, edited};
use super::goal::print_figure;
use super::knob::{self, Knob, Unit};
use crate::check::unknown;
use crate::model::{Measure, Model, Setting, WhenBlocked, WhenFull};
use crate::network::{Network, NodeKind, Part};
use crate::quantity::print;
use crate::solve::Method;
use crate::solve::figures::{Figure, LONGEST_LISTED, Quality, UNLISTED_CHANCE};
use crate::study::{Results, SolveError, declined};
use std::ops::RangeInclusive;

/// The most places that are tried for a buffer that loses jobs.
const MOST_PLACES: u32 = 1 << 14;
const FIRST_GUESS: u32 = 4;
const UNLIMITED: u32 = u32::MAX;

/// A buffer to find a size for.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BufferTarget {
    /// The buffer's name.
    pub buffer: String,
    /// The share of its jobs that it may drop or, if it blocks, the share of the time that it may be full.
    pub at_most: f64,
}

impl BufferTarget {
    /// `at_most` lies between 0 and 1.
    pub fn new(buffer: &str, at_most: f64) -> Self {
        Self { buffer: buffer.to_owned(), at_most }
    }
}

/// The size that a buffer needs.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct BufferSize {
    /// The buffer's name.
    pub buffer: String,
    /// The outcome in one sentence.
    pub verdict: String,
    /// Absent if no capacity will do.
    pub capacity: Option<u32>,
    /// The share dropped, or of the time full, at that capacity.
    #[serde(serialize_with = "super::plain")]
    pub chance: Option<Figure>,
    /// The capacity as a change, unless the buffer has it already.
    pub suggestion: Option<Suggestion>,
}

/// What comes of a full buffer, and so what the limit is on.
#[derive(Clone, Copy, PartialEq)]
enum Harm {
    /// It drops jobs itself, or a Source does.
    Loses,
    Blocks,
}

/// The share dropped, or of the time full, at one capacity.
#[derive(Clone, Copy)]
struct Probe {
    capacity: u32,
    chance: Figure,
    quality: Quality,
}

#[derive(Clone, Copy)]
enum Found {
    /// The smallest capacity that will do.
    Enough(Probe),
    /// Many more places made no difference, so yet more will not either.
    LevelsOff(Probe),
    /// The largest capacity that is tried will not do.
    TooSmall(Probe),
    NoFigure,
}

struct Sizer<'a> {
    adviser: &'a Adviser<'a>,
    knob: Knob,
    harm: Harm,
    at_most: f64,
}

/// Starts from a guess, but solves each capacity in earnest, since an estimate is poor at small chances.
pub fn size(adviser: &Adviser, target: &BufferTarget) -> Advised<BufferSize> {
    let (sizer, method) = (Sizer::new(adviser, target)?, adviser.options.method);
    let start = sizer.guess()?.unwrap_or(FIRST_GUESS);
    let mut found = sizer.search(start, |capacity| adviser.averages(sizer.design(capacity), method))?;
    let mut suggestion = sizer.confirm(found)?;
    // The averages alone can miss a slight overload.
    if found.enough().is_some() && !suggestion.as_ref().map_or(adviser.results, |own| &own.results).stable {
        found = sizer.search(start, |capacity| adviser.figures(sizer.design(capacity), method))?;
        suggestion = sizer.confirm(found)?;
    }
    Ok(BufferSize {
        buffer: target.buffer.clone(),
        verdict: sizer.verdict(found),
        capacity: found.enough().map(|probe| probe.capacity),
        chance: found.enough().map(|probe| probe.chance),
        suggestion,
    })
}

impl Harm {
    fn of(network: &Network, buffer: usize) -> Self {
        let sources = network.nodes.iter().filter(|source| matches!(source.kind, NodeKind::Source(WhenBlocked::Drop)));
        let mut landings = sources.flat_map(|source| network.landings(source.visits[0]));
        let drops = network.nodes[buffer].buffer().is_some_and(|buffer| buffer.when_full == WhenFull::Drop);
        let is_lost_by_source = landings.any(|landing| network.visits[landing.visit].node == buffer);
        if drops || is_lost_by_source { Self::Loses } else { Self::Blocks }
    }

    fn capacities(self) -> RangeInclusive<u32> {
        match self {
            Self::Loses => 0..=MOST_PLACES,
            Self::Blocks => 1..=LONGEST_LISTED as u32,
        }
    }
}

impl Found {
    fn enough(self) -> Option<Probe> {
        if let Self::Enough(probe) = self { Some(probe) } else { None }
    }
}

impl<'a> Sizer<'a> {
    fn new(adviser: &'a Adviser<'a>, &BufferTarget { buffer: ref name, at_most }: &BufferTarget) -> Advised<Self> {
        let (case, network) = (&adviser.case, &adviser.case.network);
        let buffers = adviser.design().nodes().filter(|(_, node)| node.buffer().is_some());
        if let Some(hint) = unknown(name, &buffers.map(|(_, node)| node.name.as_str()).collect::<Vec<_>>()) {
            return Err(declined(format!("The design has no buffer “{name}”. {hint}")));
        }
        let refusal = |reason: String| SolveError::Declined { element: Some(name.clone()), reason };
        let node = (0..network.nodes.len()).find(|node| case.label(Part::Node(*node)) == *name);
        let node = node.ok_or_else(|| refusal(format!("No job reaches {name}, so it needs no places.")))?;
        let harm = Harm::of(network, node);
        let smallest = if harm == Harm::Loses { 0.0 } else { 10.0 * UNLISTED_CHANCE };
        if !(at_most > smallest && at_most < 1.0) {
            let smallest = (smallest * 1e5).round() / 1e3;
            return Err(refusal(format!("The limit for {name} must lie above {smallest}% and below 100%.")));
        }
        let overall = network.nodes[node].buffer().and_then(|buffer| buffer.capacity);
        let each = knob::common_class_capacity(network, node).filter(|_| overall.is_none());
        if each.is_none() && network.nodes[node].visits.iter().any(|visit| network.visits[*visit].places.is_some()) {
            return Err(refusal(format!(
                "{name} has several capacities, so there is no one number to size. Sweep them instead."
            )));
        }
        let knob = Knob {
            id: case.origins.nodes[node],
            name: name.clone(),
            unit: Unit::BufferPlace,
            now: overall.or(each).unwrap_or(UNLIMITED),
            cost: None,
            least: *harm.capacities().start(),
            crowd: 0,
        };
        Ok(Self { adviser, knob, harm, at_most })
    }

    fn proposal(&self, capacity: u32) -> Proposal {
        knob::proposal(self.adviser.design(), [(&self.knob, capacity)])
    }

    fn design(&self, capacity: u32) -> Model {
        edited(self.adviser.design(), self.proposal(capacity).edit)
    }

    fn chance(&self, results: &Results, capacity: u32) -> Option<Figure> {
        let figures = results.nodes.get(&self.knob.name).filter(|_| results.stable)?;
        if self.harm == Harm::Loses {
            return results.measure(Measure::Loss, Some(&self.knob.name));
        }
        let full = figures.chance_of_more_than(capacity as usize - 1);
        Figure::exact(full.or((!figures.queue_lengths.is_empty()).then_some(UNLISTED_CHANCE))?)
    }

    fn guess(&self) -> Advised<Option<u32>> {
        let (adviser, design) = (self.adviser, self.adviser.design());
        if self.harm == Harm::Loses {
            let found =
                self.search(FIRST_GUESS, |capacity| adviser.averages(self.design(capacity), Method::Estimate))?;
            return Ok(found.enough().map(|probe| probe.capacity));
        }
        // A buffer that blocks is full about as often as one without a limit holds that many.
        let rarely_held = |results: &Results| {
            let is_rare = |capacity: &u32| self.chance(results, *capacity).is_some_and(|own| own.value <= self.at_most);
            self.harm.capacities().find(is_rare)
        };
        if self.knob.now == UNLIMITED {
            return Ok(rarely_held(adviser.results));
        }
        let unlimited = edited(design, design.altering(self.knob.id, |element| Setting::Capacity(None).put(element)));
        Ok(adviser.averages(unlimited, Method::Estimate)?.as_ref().and_then(rarely_held))
    }

    /// Strides away from `start` with doubling steps, and then halves the gap. A good start saves most of the probes.
    fn search(&self, start: u32, solve: impl Fn(u32) -> Advised<Option<Results>>) -> Advised<Found> {
        let (least, most) = self.harm.capacities().into_inner();
        let (mut enough, mut too_small) = (None::<Probe>, None::<Probe>);
        let (mut fewest, mut capacity, mut stride) = (least, start.clamp(least, most), 1);
        loop {
            let read = |results: Results| {
                Some(Probe { capacity, chance: self.chance(&results, capacity)?, quality: results.quality })
            };
            let is_far = enough.is_none() && capacity > 64 && stride >= capacity / 2;
            match (solve(capacity)?.and_then(read), too_small) {
                (Some(probe), _) if probe.chance.value + probe.chance.error.unwrap_or(0.0) <= self.at_most => {
                    enough = Some(probe)
                }
                (Some(probe), Some(last)) if is_far && probe.chance.value > 0.98 * last.chance.value => {
                    return Ok(Found::LevelsOff(last));
                }
                (probe, _) => (fewest, too_small) = (capacity + 1, probe),
            }
            capacity = match enough {
                None if fewest > most => return Ok(too_small.map_or(Found::NoFigure, Found::TooSmall)),
                None => (capacity + stride).min(most),
                Some(enough) if enough.capacity <= fewest => return Ok(Found::Enough(enough)),
                Some(enough) if fewest == least => enough.capacity.saturating_sub(stride).max(least),
                Some(enough) => fewest.midpoint(enough.capacity),
            };
            stride = (2 * stride).min(most);
        }
    }

    /// Absent if there is nothing to change.
    fn confirm(&self, found: Found) -> Advised<Option<Suggestion>> {
        let change = found.enough().filter(|probe| probe.capacity != self.knob.now);
        change.map_or(Ok(None), |probe| self.adviser.confirm(self.proposal(probe.capacity)))
    }

    fn verdict(&self, found: Found) -> String {
        let (name, limit) = (&self.knob.name, print::number(100.0 * self.at_most));
        let (aim, verb) = match self.harm {
            Harm::Loses => (format!("drop at most {limit}% of its jobs"), "drops"),
            Harm::Blocks => (format!("be full at most {limit}% of the time"), "is full"),
        };
        let places = |probe: Probe| Unit::BufferPlace.count(probe.capacity);
        let share = |Probe { chance, quality, .. }| {
            format!("{}{}%", if quality == Quality::Exact { "" } else { "≈" }, print::number(100.0 * chance.value))
        };
        match found {
            Found::Enough(probe) => {
                format!("{name} needs {} to {aim}. It then {verb} {}.", places(probe), share(probe))
            }
            Found::LevelsOff(probe) | Found::TooSmall(probe) if probe.chance.value == 0.0 => {
                format!("A simulation cannot tell when {name} would {aim}: that is too rare.")
            }
            Found::LevelsOff(probe) => format!(
                "No capacity lets {name} {aim}. It {verb} {} however large it is, because what lies behind it cannot keep up.",
                print_figure(Measure::Loss, probe.chance.value, probe.quality)
            ),
            Found::TooSmall(probe) => format!(
                "No capacity up to {} lets {name} {aim}. With that many it {verb} {}.",
                places(probe),
                share(probe)
            ),
            Found::NoFigure => format!(
                "No capacity was found that lets {name} {aim}: the design fails, or this method has no such figure."
            ),
        }
    }
}
