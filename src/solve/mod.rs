//! The engines, each from a `Network` to a `Solution`, and the choice among them.

mod bottleneck;
mod capacity;
pub mod figures;
mod means;
mod product_form;
mod solution;
mod wide;

pub use solution::{Engine, Outcome, Refusal, Remark, Solution};

use crate::network::{Network, Part, Traffic, TrafficError};

/// Which engines may answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Method {
    /// The best method that applies
    #[default]
    Auto,
    /// An exact method, or a refusal that names what is in the way
    Exact,
}

/// How to solve. Start from `Options::default()`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// Which engines may answer.
    pub method: Method,
}

/// How an engine hears that its answer is no longer wanted, and tells how far it has come.
pub trait Watch: Sync {
    fn is_cancelled(&self) -> bool;

    fn progress(&self, fraction: f64);

    fn proceed(&self) -> Result<(), Refusal> {
        if self.is_cancelled() { Err(Refusal::Cancelled) } else { Ok(()) }
    }
}

pub fn solve(network: &Network, _options: &Options, watch: &dyn Watch) -> Result<Solution, Refusal> {
    if network.visits.is_empty() {
        return Err(Remark::general("Nothing sends any jobs. Add a Source or Users.").into());
    }
    let traffic = Traffic::of(network).map_err(explain)?;
    product_form::solve(network, &traffic, product_form::MOST_WORK, watch)
}

fn explain(error: TrafficError) -> Remark {
    match error {
        TrafficError::Multiplies(node) => Remark::about(
            Part::Node(node),
            "lies in a loop of calls or copies that breed at least as fast as they finish.",
        ),
        TrafficError::Strays(node) => Remark::about(
            Part::Node(node),
            "has initial jobs that end up in one of several loops by chance, so there is no one answer.",
        ),
        TrafficError::TooLarge => Remark::general("The attachments form too dense a tangle to work out the traffic."),
    }
}
