//! Where jobs can go: an outline of each node, and a trace of each workload through the outlines.

mod outline;
mod trace;

pub use outline::{Link, LinkRole, Outline, Start};
pub use trace::{End, Scope, State, Step, Trace};

/// How far shares may miss 1, so that six decimals are enough for a third.
pub const SHARE_TOLERANCE: f64 = 2e-6;

/// The attachments that a job of `class` follows: those that name it, or else those that name no class.
pub fn taken_by<T>(
    class: &str,
    ways: impl Iterator<Item = T> + Clone,
    class_of: impl Fn(&T) -> Option<&str>,
) -> Vec<T> {
    let wanted = ways.clone().any(|way| class_of(&way) == Some(class)).then_some(class);
    ways.filter(|way| class_of(way) == wanted).collect()
}

/// Gives those without a share equal parts of what is left.
pub fn split_shares(given: &[Option<f64>]) -> Vec<f64> {
    let left = 1.0 - given.iter().flatten().sum::<f64>();
    let left = if left < 1e-14 { 0.0 } else { left };
    let open = given.iter().filter(|share| share.is_none()).count() as f64;
    given.iter().map(|share| share.unwrap_or(left / open)).collect()
}
