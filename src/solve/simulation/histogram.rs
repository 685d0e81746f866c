//! Response times in buckets less than 1% wide, so that memory does not grow with the run.

use super::sampler::Ticks;

/// The leading bits of the mantissa that tell buckets apart.
const BITS: u32 = 7;

#[derive(Clone, Default)]
pub struct Histogram {
    first: usize,
    buckets: Vec<Bucket>,
}

/// The extremes make a percentile exact where many times are equal.
#[derive(Clone, Copy)]
struct Bucket {
    count: u64,
    least: Ticks,
    most: Ticks,
}

const EMPTY: Bucket = Bucket { count: 0, least: Ticks::MAX, most: 0 };

impl Histogram {
    #[inline]
    pub fn add(&mut self, time: Ticks) {
        let index = ((time as f64 + 1.0).to_bits() >> (52 - BITS)) as usize;
        self.absorb(index, Bucket { count: 1, least: time, most: time });
    }

    #[inline]
    fn absorb(&mut self, index: usize, other: Bucket) {
        if index.wrapping_sub(self.first) >= self.buckets.len() {
            self.widen(index);
        }
        let bucket = &mut self.buckets[index - self.first];
        *bucket = Bucket {
            count: bucket.count + other.count,
            least: bucket.least.min(other.least),
            most: bucket.most.max(other.most),
        };
    }

    #[cold]
    fn widen(&mut self, index: usize) {
        if self.buckets.is_empty() {
            self.first = index;
        }
        self.buckets.splice(..0, std::iter::repeat_n(EMPTY, self.first.saturating_sub(index)));
        self.first = self.first.min(index);
        self.buckets.resize(self.buckets.len().max(index + 1 - self.first), EMPTY);
    }

    pub fn merged<'a>(parts: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut all = Self::default();
        for part in parts {
            (part.first..).zip(&part.buckets).for_each(|(index, bucket)| all.absorb(index, *bucket));
        }
        all
    }

    /// In ticks. Absent unless a few times lie beyond it.
    pub fn percentile(&self, fraction: f64) -> Option<f64> {
        let total = self.buckets.iter().map(|bucket| bucket.count).sum::<u64>() as f64;
        let mut left = Some(fraction * total).filter(|rank| total - rank >= 3.0)?;
        self.buckets.iter().find_map(|bucket| {
            let part = left / bucket.count as f64;
            left -= bucket.count as f64;
            (left <= 0.0).then(|| bucket.least as f64 + part * (bucket.most - bucket.least) as f64)
        })
    }
}
