//! Single queues with several servers: unlimited, limited, or fed by a fixed number of jobs.

use crate::quantity::symbolic::Operator;
use std::f64::consts::{FRAC_1_SQRT_2, TAU};

/// Beyond this, the recurrences give way to their limits.
const MANY: f64 = 200.0;

/// The chance that all servers are busy: Erlang's C, or its limit for many servers (Halfin and Whitt, 1981).
pub fn all_busy(servers: f64, utilization: f64) -> f64 {
    match utilization {
        1.0.. => 1.0,
        ..=0.0 => 0.0,
        _ if servers <= MANY => Operator::WaitChance.apply(servers, utilization),
        _ => {
            let spare = (1.0 - utilization) * (servers / utilization).sqrt();
            1.0 / (1.0 + spare * libm::erfc(-spare * FRAC_1_SQRT_2) / 2.0 * TAU.sqrt() * (spare * spare / 2.0).exp())
        }
    }
}

/// The same where only `jobs` can come, of which `busy` are in service and `waiting` wait on average (Engset's model).
pub fn all_busy_among(servers: f64, jobs: f64, busy: f64, waiting: f64) -> f64 {
    if servers == 1.0 || jobs > MANY {
        return all_busy(servers, busy / servers);
    }
    let urge = busy / (jobs - busy - waiting).max(1e-3);
    let (mut weight, mut below, mut above) = (1.0, 0.0, 0.0);
    for present in (0..=jobs as u32).map(f64::from) {
        *(if present < servers { &mut below } else { &mut above }) += weight;
        weight *= (jobs - present) * urge / (present + 1.0).min(servers);
        let total = below + above;
        (weight, below, above) = (weight / total, below / total, above / total);
    }
    above
}

/// A queue with a limited number of places. Variable times and gaps flatten its tail, as in the diffusion limit.
#[derive(Clone, Copy)]
pub struct Line {
    pub servers: f64,
    pub places: f64,
    /// Half the sum of the squared coefficients of variation of gaps and times.
    pub variability: f64,
}

#[derive(Clone, Copy, Default)]
pub struct Occupancy {
    pub busy: f64,
    pub waiting: f64,
    /// Those waiting beyond the count that was asked about.
    pub beyond: f64,
}

/// The sums of `r^k` and of `k r^k` for k from 1 to `count`, both divided by `exp(scale)`. `slope` is the log of r.
fn tail(slope: f64, count: f64, scale: f64) -> [f64; 2] {
    if (slope * count).abs() < 1e-4 {
        return [count, count * (count + 1.0) / 2.0].map(|sum| sum * (-scale).exp());
    }
    let (first, past, gap) = ((slope - scale).exp(), (slope * (count + 1.0) - scale).exp(), -slope.exp_m1());
    let sum = (first - past) / gap;
    [sum, (sum - count * past) / gap]
}

impl Line {
    /// `offered` is the work that comes per second while there is room.
    pub fn under(self, offered: f64, count: f64) -> Occupancy {
        let Self { servers, places, variability } = self;
        if offered <= 0.0 {
            return Occupancy::default();
        }
        let erlang = match servers {
            ..=2000.0 => {
                (1..=servers as u32).fold(1.0, |loss, count| offered * loss / (f64::from(count) + offered * loss))
            }
            _ => (1.0 - servers / offered).max(1e-12),
        };
        let ratio = offered / servers;
        let slope = (ratio.ln() / variability.max(0.05)).clamp(-40.0, 40.0);
        let scale = (slope * places).max(0.0);
        // The first place is scaled so that an endless line would have the right number of busy servers.
        let lead = if (ratio - 1.0).abs() < 1e-9 {
            1.0 / variability.max(0.05)
        } else {
            (-slope).exp_m1() / (1.0 / ratio - 1.0)
        };
        let [queued, waiting] = tail(slope, places, scale).map(|sum| erlang * lead * sum);
        let beyond = erlang * lead * tail(slope, (places - count).max(0.0), scale - slope * count.min(places))[1];
        let head = (-scale).exp();
        let total = head + queued;
        Occupancy {
            busy: ((head * offered * (1.0 - erlang) + queued * servers) / total).min(offered),
            waiting: waiting / total,
            beyond: if count < places { beyond / total } else { 0.0 },
        }
    }

    /// The offered work under which it does the work `busy` (Perros and Altiok, 1986).
    pub fn offered_for(self, busy: f64) -> f64 {
        let (mut low, mut high) = (busy, busy * 1e3);
        for _ in 0..26 {
            let middle = (low * high).sqrt();
            *(if self.under(middle, 0.0).busy < busy { &mut low } else { &mut high }) = middle;
        }
        high
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With two servers, three places and a load of 3, the states weigh 1, 3, 4.5, 6.75, 10.125 and 15.1875.
    #[test]
    fn with_exponential_times_a_line_is_m_m_m_k() {
        let (line, total) = (Line { servers: 2.0, places: 3.0, variability: 1.0 }, 40.5625);
        let Occupancy { busy, waiting, beyond } = line.under(3.0, 2.0);
        assert!((busy - 3.0 * (1.0 - 15.1875 / total)).abs() < 1e-12);
        assert!(
            (waiting - (6.75 + 2.0 * 10.125 + 3.0 * 15.1875) / total).abs() < 1e-12
                && (beyond - 15.1875 / total).abs() < 1e-12
        );
        assert!((line.offered_for(busy) - 3.0).abs() < 1e-5);
    }
}
