//! What the caller can ask for.

use super::Remark;

/// Which engines may answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Method {
    /// An exact method if one applies with little work, and otherwise simulation
    #[default]
    Auto,
    /// Product form, a formula or the Markov chain; or a refusal that names what is in the way
    Exact,
    /// Only the Markov chain
    Markov,
    /// Only simulation
    Simulation,
    /// The best answer that takes milliseconds: exact for a small design, and otherwise approximate
    Estimate,
    /// An approximation: unlimited buffers, first come first served, exponential times and merged classes
    Exponential,
    /// An approximation: the limit for many users and replicas, in which nothing waits by chance
    Fluid,
}

/// How to solve. Start from `Options::default()`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// Which engines may answer.
    pub method: Method,
    /// The same seed gives the same simulation, on any number of cores.
    pub seed: u64,
    /// The relative half-width of the 95% intervals at which a simulation stops, between 0 and 1.
    pub precision: f64,
    /// Stops a simulation after this many service completions in all, whatever its precision.
    pub events: Option<u64>,
}

impl Default for Options {
    fn default() -> Self {
        Self { method: Method::Auto, seed: 1, precision: 0.01, events: None }
    }
}

/// Fewer cannot fill the batches that the intervals are made of.
const FEWEST_EVENTS: u64 = 1000;

impl Options {
    pub(crate) fn validate(&self) -> Result<(), Remark> {
        if !(self.precision > 0.0 && self.precision < 1.0) {
            return Err(Remark::general(format!(
                "The precision must lie between 0 and 1, such as 0.01, but it is {}.",
                self.precision
            )));
        }
        match self.events {
            Some(events @ ..FEWEST_EVENTS) => {
                Err(Remark::general(format!("A simulation needs at least {FEWEST_EVENTS} events, not {events}.")))
            }
            _ => Ok(()),
        }
    }
}
