//! A count for each knob, and what the combination costs.

use super::judge::Standing;
use super::knob::{self, Knob, Unit};
use crate::model::{Edit, Model};
use std::cmp::Reverse;

pub type Counts = Vec<u32>;

/// Any amount of a later tier weighs less than one of an earlier.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tier {
    Money,
    /// Replicas and cores that have no cost.
    Servers,
    /// Threads and places.
    Room,
}

/// For each tier. Money is in millionths.
pub type Price = [u128; 3];

pub fn tier(knob: &Knob) -> Tier {
    match knob.cost {
        Some(_) => Tier::Money,
        None if knob.unit.is_server() => Tier::Servers,
        None => Tier::Room,
    }
}

/// Whether some counts weigh nothing beside others.
pub fn has_free_counts(knobs: &[Knob]) -> bool {
    knobs.iter().any(|knob| tier(knob) != tier(&knobs[0]))
}

pub fn unit_price(knob: &Knob) -> u128 {
    knob.cost.map_or(1, |cost| ((cost * 1e6).round() as u128).clamp(1, 1 << 80))
}

pub fn price(knobs: &[Knob], sizes: &[u32]) -> Price {
    let mut price = [0; 3];
    knobs.iter().zip(sizes).for_each(|(knob, size)| price[tier(knob) as usize] += unit_price(knob) * u128::from(*size));
    price
}

/// More than could make any difference.
pub fn ample(knob: &Knob) -> u32 {
    knob.least
        .max(knob.now)
        .saturating_mul(4)
        .saturating_add(if knob.unit.is_server() { 60 } else { 500 })
        .max(knob.crowd)
        .min(knob::LARGEST)
}

/// Everything ample, with the buffers as they are, ample, or gone.
pub fn ample_sizes(knobs: &[Knob]) -> [Counts; 3] {
    let buffers: [fn(&Knob) -> u32; 3] = [|knob| knob.now, ample, |knob| knob.least];
    buffers.map(|buffer| {
        knobs.iter().map(|knob| if knob.unit == Unit::BufferPlace { buffer(knob) } else { ample(knob) }).collect()
    })
}

pub fn setting<'a>(knobs: &'a [Knob], sizes: &'a [u32]) -> impl Fn(&Model) -> Edit + 'a {
    |design| knob::proposal(design, knobs.iter().zip(sizes.iter().copied())).edit
}

pub fn with(sizes: &[u32], place: usize, size: u32) -> Counts {
    let mut sizes = sizes.to_vec();
    sizes[place] = size;
    sizes
}

/// The places of the knobs.
pub fn dearest_first(knobs: &[Knob]) -> Vec<usize> {
    let mut places: Vec<usize> = (0..knobs.len()).collect();
    places.sort_by_key(|place| (tier(&knobs[*place]), Reverse(unit_price(&knobs[*place]))));
    places
}

/// The places of the knobs, the likeliest to help first.
pub fn by_pressure(knobs: &[Knob], standing: &Standing) -> Vec<usize> {
    let pressures: Vec<f64> =
        knobs.iter().map(|knob| standing.runs.iter().map(|run| knob.pressure(run)).fold(0.0, f64::max)).collect();
    let mut places: Vec<usize> = (0..knobs.len()).collect();
    places.sort_by(|one, other| pressures[*other].total_cmp(&pressures[*one]));
    places
}
