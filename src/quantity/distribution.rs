//! A random time as the user wrote it.

use super::{Expect, Law, Quantity, ValueError};

#[derive(Clone, Debug, PartialEq, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Distribution {
    Exp(Quantity),
    Fixed(Quantity),
    Erlang {
        mean: Quantity,
        stages: Quantity,
    },
    Stages(Vec<Distribution>),
    Mix(Vec<(Quantity, Distribution)>),
    Coxian {
        rates: Vec<Quantity>,
        onward: Vec<Quantity>,
    },
    Fit {
        mean: Quantity,
        cv2: Quantity,
    },
    Uniform {
        min: Quantity,
        max: Quantity,
    },
    LogNormal {
        mean: Quantity,
        cv2: Quantity,
    },
    Normal {
        mean: Quantity,
        sd: Quantity,
    },
    /// Gaps between arrivals whose rate flips between two values, each after a random time.
    Bursts {
        rate: Quantity,
        lasting: Quantity,
        burst_rate: Quantity,
        burst_lasting: Quantity,
    },
}

impl Distribution {
    pub fn exponential(mean: &str) -> Self {
        Self::Exp(mean.into())
    }

    pub fn has_bursts(&self) -> bool {
        matches!(self, Self::Bursts { .. })
    }

    /// The mean, where the user gave it directly.
    pub fn stated_mean(&self) -> Option<&Quantity> {
        match self {
            Self::Exp(mean)
            | Self::Fixed(mean)
            | Self::Erlang { mean, .. }
            | Self::Fit { mean, .. }
            | Self::LogNormal { mean, .. }
            | Self::Normal { mean, .. } => Some(mean),
            _ => None,
        }
    }

    pub fn stated_mean_mut(&mut self) -> Option<&mut Quantity> {
        match self {
            Self::Exp(mean)
            | Self::Fixed(mean)
            | Self::Erlang { mean, .. }
            | Self::Fit { mean, .. }
            | Self::LogNormal { mean, .. }
            | Self::Normal { mean, .. } => Some(mean),
            _ => None,
        }
    }

    /// Visits every number in it. `label` names the whole; a part that is no time has its own.
    pub fn visit(&mut self, label: &'static str, visit: &mut dyn FnMut(&'static str, Expect, &mut Quantity)) {
        match self {
            Self::Exp(time) | Self::Fixed(time) => visit(label, Expect::Time, time),
            Self::Erlang { mean, stages } => {
                visit(label, Expect::Time, mean);
                visit("number of stages", Expect::PositiveCount, stages);
            }
            Self::Stages(parts) => parts.iter_mut().for_each(|part| part.visit(label, visit)),
            Self::Mix(parts) => {
                for (weight, part) in parts {
                    visit("weight", Expect::Amount, weight);
                    part.visit(label, visit);
                }
            }
            Self::Coxian { rates, onward } => {
                rates.iter_mut().for_each(|rate| visit("stage rate", Expect::PositiveRate, rate));
                onward.iter_mut().for_each(|chance| visit("onward chance", Expect::Probability, chance));
            }
            Self::Fit { mean, cv2 } | Self::LogNormal { mean, cv2 } => {
                visit(label, Expect::Time, mean);
                visit("variability", Expect::Amount, cv2);
            }
            Self::Bursts { rate, lasting, burst_rate, burst_lasting } => {
                [rate, burst_rate].into_iter().for_each(|rate| visit("rate", Expect::Rate, rate));
                [lasting, burst_lasting]
                    .into_iter()
                    .for_each(|time| visit("length of a spell", Expect::PositiveTime, time));
            }
            Self::Uniform { min: one, max: other } | Self::Normal { mean: one, sd: other } => {
                visit(label, Expect::Time, one);
                visit(label, Expect::Time, other);
            }
        }
    }

    /// Whether `test` holds for any number in it.
    pub fn any(&self, test: impl Fn(&Quantity) -> bool) -> bool {
        let mut found = false;
        self.clone().visit("", &mut |_, _, quantity| found |= test(quantity));
        found
    }

    /// Makes every draw `factor` times as long.
    pub fn scale(&mut self, factor: f64) {
        self.visit("", &mut |_, expect, quantity| match expect {
            Expect::Time | Expect::PositiveTime => *quantity = quantity.times(factor),
            Expect::Rate | Expect::PositiveRate => *quantity = quantity.times(1.0 / factor),
            _ => {}
        });
    }

    /// The distribution with every expression evaluated by `number`.
    pub fn resolve(&self, number: &dyn Fn(&Quantity, Expect) -> Result<f64, ValueError>) -> Result<Law, ValueError> {
        let time = |quantity| number(quantity, Expect::Time);
        let all =
            |list: &[Quantity], expect| list.iter().map(|item| number(item, expect)).collect::<Result<Vec<_>, _>>();
        let law = match self {
            Self::Exp(mean) => Law::erlang(time(mean)?, 1),
            Self::Fixed(value) => Law::Fixed(time(value)?),
            Self::Erlang { mean, stages } => Law::erlang(time(mean)?, number(stages, Expect::PositiveCount)? as u32),
            Self::Stages(parts) if parts.iter().any(Self::has_bursts) => {
                return Err(ValueError::bad("bursts cannot be a stage"));
            }
            Self::Mix(parts) if parts.iter().any(|(_, part)| part.has_bursts()) => {
                return Err(ValueError::bad("bursts cannot be one case of a mix"));
            }
            Self::Bursts { rate, lasting, burst_rate, burst_lasting } => {
                match [number(rate, Expect::Rate)?, number(burst_rate, Expect::Rate)?] {
                    [0.0, 0.0] => return Err(ValueError::bad("both its rates are zero")),
                    [one, other] if one == other => Law::Exp(1.0 / one),
                    rates => Law::Bursts {
                        rates,
                        spells: [number(lasting, Expect::PositiveTime)?, number(burst_lasting, Expect::PositiveTime)?],
                    },
                }
            }
            Self::Stages(parts) if parts.is_empty() => return Err(ValueError::bad("it has no stages")),
            Self::Stages(parts) => {
                Law::stages(parts.iter().map(|part| part.resolve(number)).collect::<Result<_, _>>()?)
            }
            Self::Mix(parts) => {
                let resolve =
                    |(weight, part): &(Quantity, Self)| Ok((number(weight, Expect::Amount)?, part.resolve(number)?));
                let parts: Vec<_> = parts.iter().map(resolve).collect::<Result<_, ValueError>>()?;
                if parts.iter().all(|(weight, _)| *weight == 0.0) {
                    return Err(ValueError::bad("no case of the mix has any weight"));
                }
                Law::mix(parts)
            }
            Self::Coxian { rates, onward } if onward.len() + 1 != rates.len() => {
                return Err(ValueError::bad("a Coxian needs one onward chance fewer than it has rates"));
            }
            Self::Coxian { rates, onward } => {
                Law::coxian(all(rates, Expect::PositiveRate)?, all(onward, Expect::Probability)?)
            }
            Self::Fit { mean, cv2 } => Law::fit(time(mean)?, number(cv2, Expect::Amount)?),
            Self::Uniform { min, max } => match (time(min)?, time(max)?) {
                (min, max) if min > max => return Err(ValueError::bad("its minimum is above its maximum")),
                (min, max) if min == max => Law::Fixed(min),
                (min, max) => Law::Uniform { min, max },
            },
            Self::LogNormal { mean, cv2 } => match (time(mean)?, number(cv2, Expect::Amount)?) {
                (mean @ 0.0, _) | (mean, 0.0) => Law::Fixed(mean),
                (mean, cv2) => Law::LogNormal { mean, cv2 },
            },
            Self::Normal { mean, sd } => match (time(mean)?, time(sd)?) {
                (mean, 0.0) => Law::Fixed(mean),
                (centre, spread) => Law::Normal { centre, spread },
            },
        };
        Ok(law)
    }
}
