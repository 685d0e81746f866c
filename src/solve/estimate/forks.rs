//! How long it takes until the last of several branches is done.

pub struct Branch {
    pub copies: f64,
    pub mean: f64,
    pub variance: f64,
    /// The part of the mean that is spent waiting.
    pub wait: f64,
}

const STEPS: usize = 96;

/// Each branch is taken for a Weibull time of its mean and variance. Queues that get the same arrivals rise and fall
/// together, which takes a quarter of their share of waiting off the excess (Nelson and Tantawi, 1988).
pub fn slowest(branches: &[Branch]) -> f64 {
    let longest = branches.iter().map(|branch| branch.mean).fold(0.0, f64::max);
    let timed = || branches.iter().filter(|branch| branch.mean > 0.0);
    let weibull = |branch: &Branch| {
        let shape = (branch.variance / (branch.mean * branch.mean)).powf(-0.543).clamp(0.3, 200.0);
        (branch.copies, shape, branch.mean / libm::tgamma(1.0 + 1.0 / shape))
    };
    let laws: Vec<_> = timed().map(weibull).collect();
    // Time is `longest · x / (1 − x)`, so that even steps in x reach to infinity.
    let slice = |step: usize| {
        let x = (step as f64 + 0.5) / STEPS as f64;
        let done = |(copies, shape, scale): &(f64, f64, f64)| {
            (-(-(longest * x / (1.0 - x) / scale).powf(*shape)).exp_m1()).powf(*copies)
        };
        (1.0 - laws.iter().map(done).product::<f64>()) * longest / (1.0 - x).powi(2) / STEPS as f64
    };
    let excess = ((0..STEPS).map(slice).sum::<f64>() - longest).max(0.0);
    let waiting = timed().map(|branch| branch.wait / branch.mean).fold(1.0, f64::min);
    longest + excess * (1.0 - waiting.clamp(0.0, 1.0) / 4.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The largest of n exponential times has the harmonic number for its mean.
    #[test]
    fn exponential_branches_take_the_harmonic_sum() {
        let mean = slowest(&[Branch { copies: 4.0, mean: 3.0, variance: 9.0, wait: 0.0 }]);
        assert!((mean / (3.0 * 25.0 / 12.0) - 1.0).abs() < 1e-3, "{mean}");
    }
}
