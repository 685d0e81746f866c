//! Confidence intervals from independent streams and from batches within them.

use super::histogram::Histogram;
use super::stream::{STREAMS, Stream};
use crate::solve::figures::Figure;
use crate::solve::machine::ledger::{Entry, Estimator, Sum, evaluate};
use crate::solve::machine::table::Index;

pub const BATCHES: usize = 4;
/// Student's t at 97.5%, for `STREAMS - 1` and `STREAMS * BATCHES - 1` degrees of freedom.
const T_STREAMS: f64 = 2.365;
const T_BATCHES: f64 = 2.040;
const _: () = assert!(STREAMS == 8 && BATCHES == 4);

pub fn total(rows: &[Vec<f64>]) -> Vec<f64> {
    let mut total = rows[0].clone();
    rows[1..].iter().for_each(|row| total.iter_mut().zip(row).for_each(|(sum, value)| *sum += value));
    total
}

/// The standard error of the mean of values whose mean is zero.
pub fn standard_error(deviations: impl Iterator<Item = f64>) -> f64 {
    let (count, squares) =
        deviations.fold((0.0, 0.0), |(count, squares), deviation| (count + 1.0, squares + deviation * deviation));
    (squares / (count * (count - 1.0))).sqrt()
}

/// The streams' rows after the warm-up.
pub struct Batches<'a> {
    streams: &'a [Stream<'a>],
    /// Stream by stream.
    rows: Vec<Vec<f64>>,
}

impl<'a> Batches<'a> {
    /// At least `BATCHES` rows must come after `warm_up`.
    pub fn new(streams: &'a [Stream<'a>], warm_up: usize) -> Self {
        let split = |stream: &'a Stream| {
            let rows = &stream.rows[warm_up..];
            (0..BATCHES)
                .map(move |batch| total(&rows[batch * rows.len() / BATCHES..(batch + 1) * rows.len() / BATCHES]))
        };
        Self { streams, rows: streams.iter().flat_map(split).collect() }
    }

    /// The simulated seconds of all streams together.
    pub fn time(&self) -> f64 {
        let place = self.streams[0].machine.driver.ledger.at(Entry::Time);
        self.rows.iter().map(|row| row[place]).sum()
    }

    /// How the ratio differs between the second half of each stream and the first, relative to its size, with the standard error.
    pub fn drift(&self, top: &Sum, bottom: &Sum) -> Option<Figure> {
        let half = |rows: &[Vec<f64>]| {
            rows.iter().map(|row| evaluate(top, row)).sum::<f64>()
                / rows.iter().map(|row| evaluate(bottom, row)).sum::<f64>()
        };
        let level = half(&self.rows);
        let changes: Vec<f64> = self
            .rows
            .chunks(BATCHES)
            .map(|rows| (half(&rows[BATCHES / 2..]) - half(&rows[..BATCHES / 2])) / level)
            .collect();
        let mean = changes.iter().sum::<f64>() / STREAMS as f64;
        mean.is_finite()
            .then(|| Figure { value: mean, error: Some(standard_error(changes.iter().map(|change| change - mean))) })
    }

    pub fn percentiles<const COUNT: usize>(&self, workload: Index, fractions: [f64; COUNT]) -> [Option<Figure>; COUNT] {
        let own = |stream: &Stream| {
            Histogram::merged([
                &stream.earlier.responses[workload],
                &stream.machine.driver.distributions.responses[workload],
            ])
        };
        let parts: Vec<Histogram> = self.streams.iter().map(own).collect();
        let (all, tick) = (Histogram::merged(&parts), self.streams[0].machine.driver.tick);
        fractions.map(|fraction| {
            let value = all.percentile(fraction)?;
            let deviations =
                parts.iter().map(|part| Some(part.percentile(fraction)? - value)).collect::<Option<Vec<f64>>>()?;
            Some(Figure { value: value * tick, error: Some(T_STREAMS * standard_error(deviations.into_iter()) * tick) })
        })
    }
}

impl Estimator for Batches<'_> {
    /// Streams are independent but few; batches are many but may be correlated. The wider interval counts.
    fn ratio(&self, top: &Sum, bottom: &Sum) -> Option<Figure> {
        let pairs: Vec<[f64; 2]> = self.rows.iter().map(|row| [evaluate(top, row), evaluate(bottom, row)]).collect();
        let [tops, bottoms] = [0, 1].map(|side| pairs.iter().map(|pair| pair[side]).sum::<f64>());
        if pairs.iter().filter(|[_, bottom]| *bottom > 0.0).count() < STREAMS {
            return None;
        }
        let value = tops / bottoms;
        let error = |size: usize| {
            let deviations =
                pairs.chunks(size).map(|group| group.iter().map(|[top, bottom]| top - value * bottom).sum::<f64>());
            standard_error(deviations) * (pairs.len() / size) as f64 / bottoms
        };
        Some(Figure {
            value: value.max(0.0) + 0.0,
            error: Some((T_BATCHES * error(1)).max(T_STREAMS * error(BATCHES))),
        })
    }

    fn lengths(&self, site: Index) -> Vec<f64> {
        let mut times = Vec::new();
        for part in self
            .streams
            .iter()
            .flat_map(|stream| [&stream.earlier.lengths[site], &stream.machine.driver.distributions.lengths[site]])
        {
            times.resize(times.len().max(part.len()), 0.0);
            times.iter_mut().zip(part).for_each(|(sum, time)| *sum += time);
        }
        let total: f64 = times.iter().sum();
        times.into_iter().filter(|_| total > 0.0).map(|time| time / total).collect()
    }
}
