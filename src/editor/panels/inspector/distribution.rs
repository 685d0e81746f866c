//! A random time: its mean, and its spread with whatever that needs.

use super::form::{Choice, Form};
use crate::editor::widgets::optional_reading;
use crate::quantity::{Distribution, Expect, Quantity, print};

#[derive(Clone, Copy, PartialEq)]
enum Spread {
    Exp,
    Fixed,
    Erlang,
    Fit,
    Uniform,
    LogNormal,
    Normal,
    Stages,
    Mix,
    Coxian,
    Bursts,
}

/// The label of the only time that can come in bursts.
pub const GAP: &str = "Gap";

const SPREADS: &[Choice<Spread>] = &[
    (
        Spread::Exp,
        "Exponential",
        "Mostly short, sometimes long. The usual choice when little is known (M in Kendall's notation).",
    ),
    (Spread::Fixed, "Fixed", "Always the same (D)."),
    (Spread::Erlang, "Erlang", "The sum of equal random stages: the more stages, the steadier."),
    (Spread::Fit, "By variability", "Any mean and variability: 0 is fixed, 1 is exponential, more is bursty."),
    (Spread::Uniform, "Uniform", "Anywhere between two times."),
    (Spread::LogNormal, "Log-normal", "With a long tail, as measured latencies often have."),
    (Spread::Normal, "Normal", "A bell around the mean. A negative draw is drawn again."),
    (Spread::Stages, "Stages in a row", "Several times, one after another."),
    (Spread::Mix, "Mix of cases", "One of several times, by chance."),
    (Spread::Coxian, "Coxian", "Random stages, after each of which the job may be done."),
    (
        Spread::Bursts,
        "In bursts",
        "Calm spells and bursts take turns, each with a rate of its own (a Markov-modulated Poisson process).",
    ),
];

fn spread_of(time: &Distribution) -> Spread {
    match time {
        Distribution::Exp(_) => Spread::Exp,
        Distribution::Fixed(_) => Spread::Fixed,
        Distribution::Erlang { .. } => Spread::Erlang,
        Distribution::Fit { .. } => Spread::Fit,
        Distribution::Uniform { .. } => Spread::Uniform,
        Distribution::LogNormal { .. } => Spread::LogNormal,
        Distribution::Normal { .. } => Spread::Normal,
        Distribution::Stages(_) => Spread::Stages,
        Distribution::Mix(_) => Spread::Mix,
        Distribution::Coxian { .. } => Spread::Coxian,
        Distribution::Bursts { .. } => Spread::Bursts,
    }
}

/// A distribution of another spread with the same mean.
fn with_spread(spread: Spread, mean: Quantity) -> Distribution {
    let scaled = |factor: &str| Quantity::from(format!("{factor} * ({mean})"));
    match spread {
        Spread::Exp => Distribution::Exp(mean),
        Spread::Fixed => Distribution::Fixed(mean),
        Spread::Erlang => Distribution::Erlang { mean, stages: "2".into() },
        Spread::Fit => Distribution::Fit { mean, cv2: "2".into() },
        Spread::Uniform => Distribution::Uniform { min: scaled("0.5"), max: scaled("1.5") },
        Spread::LogNormal => Distribution::LogNormal { mean, cv2: "1".into() },
        Spread::Normal => Distribution::Normal { sd: scaled("0.1"), mean },
        Spread::Bursts => Distribution::Bursts {
            rate: format!("0.5/({mean})").into(),
            lasting: scaled("90"),
            burst_rate: format!("5.5/({mean})").into(),
            burst_lasting: scaled("10"),
        },
        Spread::Stages => Distribution::Stages(vec![Distribution::Exp(mean)]),
        Spread::Mix => Distribution::Mix(vec![("1".into(), Distribution::Exp(mean))]),
        Spread::Coxian => Distribution::Coxian { rates: vec![format!("1/({mean})").into()], onward: Vec::new() },
    }
}

/// The mean as an expression, so that a change of spread keeps the tie to a parameter. Undoes `with_spread`.
pub fn mean_expression(time: &Distribution) -> Quantity {
    let inside = |quantity: &Quantity, prefix: &str| {
        let inner = quantity.text().strip_prefix(prefix)?.strip_suffix(')')?;
        let is_balanced = inner
            .chars()
            .try_fold(0_u32, |depth, letter| (depth + u32::from(letter == '(')).checked_sub(u32::from(letter == ')')));
        is_balanced.map(|_| Quantity::from(inner))
    };
    let sum = |terms: Vec<String>| terms.join(" + ");
    match time {
        Distribution::Uniform { min, max } => inside(min, "0.5 * (")
            .filter(|mean| Some(mean) == inside(max, "1.5 * (").as_ref())
            .unwrap_or_else(|| format!("({min} + {max}) / 2").into()),
        Distribution::Stages(parts) => sum(parts.iter().map(|part| mean_expression(part).to_string()).collect()).into(),
        Distribution::Mix(parts) if parts.len() == 1 => mean_expression(&parts[0].1),
        Distribution::Mix(parts) => {
            let terms = parts.iter().map(|(weight, part)| format!("({weight}) * ({})", mean_expression(part)));
            format!(
                "({}) / ({})",
                sum(terms.collect()),
                sum(parts.iter().map(|(weight, _)| weight.to_string()).collect())
            )
            .into()
        }
        Distribution::Coxian { rates, onward } => {
            rates.iter().enumerate().rfold(Quantity::default(), |later, (stage, rate)| {
                let own = inside(rate, "1/(").unwrap_or_else(|| format!("1/({rate})").into());
                onward.get(stage).map_or(own.clone(), |chance| format!("{own} + ({chance}) * ({later})").into())
            })
        }
        Distribution::Bursts { rate, lasting, burst_rate, burst_lasting } => {
            format!("({lasting} + {burst_lasting}) / (({rate}) * ({lasting}) + ({burst_rate}) * ({burst_lasting}))")
                .into()
        }
        _ => time.stated_mean().cloned().unwrap_or_default(),
    }
}

impl Form<'_> {
    fn mean_of(&self, time: &Distribution) -> Option<String> {
        let law = self.parameters.law(time);
        law.ok().map(|law| print::time(law.mean()))
    }

    /// A time that may be left out, by emptying its field.
    pub fn optional_time(&mut self, label: &str, time: &mut Option<Distribution>, placeholder: &str) {
        match time {
            Some(given) => {
                let before = given.clone();
                self.time(label, given);
                if *given != before && given.stated_mean().is_some_and(|mean| mean.text().is_empty()) {
                    *time = None;
                }
            }
            None => {
                let parameters = self.parameters;
                let read = |text: &str| optional_reading(parameters, text, Expect::Time);
                *time = self
                    .text(label, "", placeholder, &read)
                    .filter(|text| !text.is_empty())
                    .map(|text| Distribution::exponential(&text));
            }
        }
    }

    pub fn time(&mut self, label: &str, time: &mut Distribution) {
        match time.stated_mean_mut() {
            Some(mean) => self.quantity(label, mean, Expect::Time),
            None => {
                let mean = self.mean_of(time).map_or_else(|| "Not known".into(), |mean| format!("{mean} on average"));
                self.row(label, |ui| ui.horizontal(|ui| ui.label(mean)));
            }
        }
        let mut form = self.part(label);
        let offered = &SPREADS[..SPREADS.len() - usize::from(label != GAP && !time.has_bursts())];
        if let Some(spread) = form.pick("Spread", &spread_of(time), offered) {
            let mean = mean_expression(time);
            let is_long_winded = time.stated_mean().is_none() && mean.names().is_empty();
            *time = with_spread(spread, form.mean_of(time).filter(|_| is_long_winded).map_or(mean, Quantity::from));
        }
        let fresh = || Distribution::exponential("10 ms");
        match time {
            Distribution::Exp(_) | Distribution::Fixed(_) => {}
            Distribution::Erlang { stages, .. } => form.quantity("Stages", stages, Expect::PositiveCount),
            Distribution::Fit { cv2, .. } | Distribution::LogNormal { cv2, .. } => {
                form.quantity("Variability", cv2, Expect::Amount)
            }
            Distribution::Normal { sd, .. } => form.quantity("Deviation", sd, Expect::Time),
            Distribution::Uniform { min, max } => {
                form.quantity("Shortest", min, Expect::Time);
                form.quantity("Longest", max, Expect::Time);
            }
            Distribution::Bursts { rate, lasting, burst_rate, burst_lasting } => {
                form.quantity("Calm rate", rate, Expect::Rate);
                form.quantity("Calm lasts", lasting, Expect::PositiveTime);
                form.quantity("Burst rate", burst_rate, Expect::Rate);
                form.quantity("Burst lasts", burst_lasting, Expect::PositiveTime);
            }
            Distribution::Stages(parts) => form.list("stage", parts, 1, fresh, |form, _, part| form.time("Time", part)),
            Distribution::Mix(parts) => form.list(
                "case",
                parts,
                1,
                || ("1".into(), fresh()),
                |form, _, (weight, part)| {
                    form.quantity("Weight", weight, Expect::Amount);
                    form.time("Time", part);
                },
            ),
            Distribution::Coxian { rates, onward } => {
                let count = rates.len();
                let chances = onward.iter().cloned().chain(std::iter::repeat_with(|| "50%".into()));
                let mut stages: Vec<(Quantity, Quantity)> = rates.iter().cloned().zip(chances).collect();
                let before = stages.clone();
                form.list(
                    "stage",
                    &mut stages,
                    1,
                    || ("100/s".into(), "50%".into()),
                    |form, place, (rate, chance)| {
                        form.quantity("Rate", rate, Expect::PositiveRate);
                        if place + 1 < count {
                            form.quantity("Goes on", chance, Expect::Probability);
                        }
                    },
                );
                if stages != before {
                    (*rates, *onward) = stages.into_iter().unzip();
                    onward.pop();
                }
            }
        }
    }
}
