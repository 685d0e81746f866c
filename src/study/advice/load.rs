//! The largest load that still meets the requirements.

use super::adviser::{Advised, Adviser, edited};
use super::judge::{Aim, Judge, Shortfall, Standing};
use crate::model::Model;
use crate::network::{Population, Workload};
use crate::quantity::print;
use crate::solve::figures::Quality;
use crate::study::{Case, Results};
use indexmap::IndexMap;

/// The factors on the load that are looked at.
const RANGE: [f64; 2] = [1.0 / 1024.0, 1024.0];
const MOST_ROUNDS: usize = 4;
/// What is taken off, again and again, where the estimates stay too hopeful.
const RETREAT: f64 = 0.95;

/// How far the load can rise, with all workloads in their present mix.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct LargestLoad {
    /// The outcome in one sentence.
    pub verdict: String,
    /// On every Source's rate and every number of users. Absent if no load meets the requirements, or any does.
    pub factor: Option<f64>,
    /// At that factor: each Source's rate, or the number of users.
    pub workloads: IndexMap<String, f64>,
    /// What gives way beyond it.
    pub limited_by: Option<String>,
    /// Exact if the border itself is. Otherwise this load was confirmed, and a slightly larger one may pass too.
    pub quality: Quality,
}

fn scaling(factor: f64) -> impl Fn(&Model) -> crate::model::Edit {
    move |design| design.scaling_load(factor)
}

/// Where rough answers begin to fail. Either side is absent if it lies outside the range.
struct Border {
    passes: Option<f64>,
    beyond: Option<Standing>,
}

/// What the earnest answers have shown.
#[derive(Default)]
struct Tried {
    confirmed: Option<f64>,
    refused: Option<f64>,
    /// Rough answers fail at every load in the range.
    is_hopeless: bool,
    limited_by: Option<Shortfall>,
    is_exact: bool,
}

fn border(judge: &Judge) -> Advised<Border> {
    // Too few users to make one are no load.
    let is_idle = |run: &Results| run.stable && run.total_throughput().is_none_or(|rate| rate.value == 0.0);
    let (mut passes, mut fails, mut beyond, mut factor) = (None::<f64>, None::<f64>, None, 1.0);
    while (RANGE[0]..=RANGE[1]).contains(&factor) {
        match judge.screen(&scaling(factor))? {
            standing if standing.runs.iter().any(is_idle) => break,
            standing if standing.is_fine() => passes = Some(factor),
            standing => (fails, beyond) = (Some(factor), Some(standing)),
        }
        factor = match (passes, fails) {
            (Some(low), Some(high)) if high < low * (1.0 + 1e-7) => break,
            (Some(low), Some(high)) => low.midpoint(high),
            (Some(low), None) => 2.0 * low,
            _ => factor / 2.0,
        };
    }
    Ok(Border { passes, beyond })
}

fn search(adviser: &Adviser) -> Advised<Tried> {
    let mut judge = Judge::new(adviser, vec![adviser.choice.scenario], Aim::UpperLimits);
    let mut tried = Tried::default();
    for round in 0..3 * MOST_ROUNDS {
        adviser.progress(0.7 + 0.3 * round as f64 / MOST_ROUNDS as f64);
        let Border { passes, beyond } = border(&judge)?;
        tried.limited_by = beyond.as_ref().and_then(Standing::worst).cloned().or(tried.limited_by);
        tried.is_hopeless = passes.is_none();
        let Some(passes) = passes else { break };
        let retreat = if round < MOST_ROUNDS { 0.995 } else { RETREAT };
        let factor = tried.refused.map_or(passes, |refused| passes.min(refused * retreat));
        if tried.confirmed.is_some_and(|confirmed| factor < 1.01 * confirmed || round >= MOST_ROUNDS) {
            break;
        }
        tried.is_exact = beyond.is_some_and(|beyond| beyond.is_exact) && tried.refused.is_none();
        match judge.confirm(&scaling(factor))? {
            standing if standing.is_fine() => tried.confirmed = Some(factor),
            standing => (tried.refused, tried.limited_by) = (Some(factor), standing.worst().cloned()),
        }
        if tried.limited_by.is_none() || (tried.is_exact && tried.confirmed.is_some()) {
            break;
        }
    }
    Ok(tried)
}

pub fn largest(adviser: &Adviser) -> Advised<Option<LargestLoad>> {
    if adviser.results.workloads.is_empty() || adviser.results.requirements.iter().all(|own| own.at_most.is_none()) {
        return Ok(None);
    }
    let Tried { confirmed, is_hopeless, limited_by, is_exact, .. } = search(adviser)?;
    let why = limited_by.as_ref().map(|Shortfall { judgement, words, .. }| match judgement {
        Some(_) => format!("it misses “{words}”"),
        None => words.clone(),
    });
    let factor = confirmed.filter(|_| why.is_some());
    let has_floors = adviser.results.requirements.iter().any(|own| own.at_least.is_some());
    let limits = if has_floors { "the upper limits among the requirements" } else { "the requirements" };
    let mut workloads = IndexMap::new();
    let verdict = match (factor, why) {
        (Some(factor), Some(why)) => {
            let case = Case::compile(edited(adviser.design(), adviser.design().scaling_load(factor)))?;
            workloads.extend(case.network.workloads.iter().map(|own| (case.workload_name(own), amount(own))));
            let about = if is_exact { "" } else { "about " };
            format!("It meets {limits} up to {about}{}. Beyond that, {why}.", in_words(&case))
        }
        (None, Some(why)) if is_hopeless => format!("No load down to a thousandth of this one meets {limits}: {why}."),
        (None, Some(why)) => format!("No load that was tried meets {limits}: {why}."),
        (_, None) => format!("It meets {limits} even at a thousand times this load."),
    };
    let quality = if is_exact { Quality::Exact } else { Quality::Approximate };
    Ok(Some(LargestLoad { verdict, factor, workloads, limited_by: limited_by.map(|worst| worst.words), quality }))
}

fn amount(workload: &Workload) -> f64 {
    match workload.population {
        Population::Open { rate } => rate,
        Population::Closed { jobs } => jobs.into(),
    }
}

/// `40/s of Shoppers and 10 users of Clerks`.
fn in_words(case: &Case) -> String {
    let part = |workload: &Workload| {
        let amount = match workload.population {
            Population::Open { rate } => print::rate(rounded_down(rate)),
            Population::Closed { jobs } => format!("{jobs} user{}", if jobs == 1 { "" } else { "s" }),
        };
        if case.network.workloads.len() > 1 { format!("{amount} of {}", case.workload_name(workload)) } else { amount }
    };
    print::list(&case.network.workloads.iter().map(part).collect::<Vec<_>>())
}

/// To three digits, so that the load which is printed passes too.
fn rounded_down(rate: f64) -> f64 {
    let scale = 10_f64.powf(2.0 - rate.log10().floor());
    if rate > 0.0 { (rate * scale * (1.0 + 1e-6)).floor() / scale } else { 0.0 }
}
