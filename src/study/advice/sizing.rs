//! The cheapest replicas, cores, threads and places that meet all requirements in all scenarios, or why there are none.

use super::adviser::{Advised, Adviser, Proposal, Suggestion, unless_cancelled};
use super::counts::{ample_sizes, has_free_counts, setting};
use super::goal::print_figure;
use super::judge::{Aim, Judge, MOST_SHED, Shortfall, Standing};
use super::knob::{self, Knob};
use super::search::{self, Found};
use crate::model::Id;
use crate::quantity::{Expect, print};
use crate::solve::figures::Quality;
use crate::study::{Case, Judgement};

/// How large to build.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Sizing {
    /// The outcome in one sentence.
    pub verdict: String,
    /// Everything that can be sized. Empty if no sizes meet the requirements.
    pub sizes: Vec<Size>,
    /// The sizes as a change. Absent if there are none, or if the design has them already.
    pub suggestion: Option<Suggestion>,
    /// The requirement that no sizes meet, if it is one.
    pub unmet: Option<String>,
    /// Whether every cheaper combination was solved exactly, and fails.
    pub is_exhaustive: bool,
    /// What else the reader should know.
    pub notes: Vec<String>,
    /// For each scenario, the requirements at these sizes.
    #[serde(skip)]
    pub(crate) judgements: Vec<(Option<String>, Vec<Judgement>)>,
}

/// One count, as it is and as it should be.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Size {
    /// The component, host, pool or buffer.
    pub element: String,
    /// `replicas`, `threads`, `cores` or `places`.
    pub unit: &'static str,
    /// In the design as it is.
    pub now: u32,
    /// In the cheapest design.
    pub needed: u32,
}

pub fn cheapest(adviser: &Adviser) -> Advised<Sizing> {
    let design = adviser.design();
    let mut scenarios: Vec<Option<Id>> = design.scenarios().map(|(id, _)| Some(id)).collect();
    scenarios.extend(scenarios.is_empty().then_some(None));
    let knobs = knobs(adviser, &scenarios)?;
    let mut judge = Judge::new(adviser, scenarios.clone(), Aim::Requirements);
    let blank = |verdict| Sizing {
        verdict,
        sizes: Vec::new(),
        suggestion: None,
        unmet: None,
        is_exhaustive: false,
        notes: Vec::new(),
        judgements: Vec::new(),
    };
    let Some(Found { sizes, standing, is_exhaustive }) = search::cheapest(&mut judge, &knobs)? else {
        let Obstacle { unmet, verdict } = obstacle(&mut judge, &knobs)?;
        return Ok(Sizing { unmet, ..blank(verdict) });
    };
    let proposal = knob::proposal(design, knobs.iter().zip(sizes.iter().copied()));
    let suggestion = if proposal.edit.is_empty() {
        None
    } else {
        let is_nameable = (1..=3).contains(&proposal.elements.len());
        adviser.confirm(if is_nameable { proposal } else { Proposal { title: "Cheapest sizes".into(), ..proposal } })?
    };
    let everywhere = if scenarios.len() > 1 { " in every scenario" } else { "" };
    let what = if knobs.iter().any(|knob| knob.cost.is_some()) { "cheapest" } else { "smallest" };
    let found = if is_exhaustive { "" } else { " found" };
    let cost = suggestion.as_ref().and_then(|own| own.results.cost.zip(adviser.results.cost));
    let cost = cost.map(|(new, old)| format!(" They cost {}, against {} now.", print::number(new), print::number(old)));
    let verdict = match suggestion {
        Some(_) => format!(
            "These are the {what} sizes{found} that meet the requirements{everywhere}.{}",
            cost.unwrap_or_default()
        ),
        None => format!("The design has the {what} sizes{found} that meet the requirements{everywhere}."),
    };
    let size = |(knob, needed): (&Knob, u32)| Size {
        element: knob.name.clone(),
        unit: knob.unit.plural(),
        now: knob.now,
        needed,
    };
    let names = scenarios.iter().map(|scenario| scenario.map(|id| design.name_of(id).to_owned()));
    Ok(Sizing {
        sizes: knobs.iter().zip(sizes).map(size).collect(),
        notes: notes(&judge, &knobs, &standing, is_exhaustive),
        judgements: names.zip(standing.runs.into_iter().map(|run| run.requirements)).collect(),
        suggestion,
        is_exhaustive,
        ..blank(verdict)
    })
}

/// Those that jobs reach in any scenario, each at least as large as the heaviest needs.
fn knobs(adviser: &Adviser, scenarios: &[Option<Id>]) -> Advised<Vec<Knob>> {
    let here = Knob::all(&adviser.case);
    let mut all = std::collections::BTreeMap::<Id, Knob>::new();
    for scenario in scenarios {
        for knob in unless_cancelled(Case::compile(adviser.design_in(*scenario)))?.iter().flat_map(Knob::all) {
            let now = here.iter().find(|own| own.id == knob.id).map_or(knob.now, |own| own.now);
            let known = all.entry(knob.id).or_insert(Knob { now, ..knob.clone() });
            (known.least, known.crowd) = (known.least.max(knob.least), known.crowd.max(knob.crowd));
        }
    }
    Ok(all.into_values().collect())
}

fn notes(judge: &Judge, knobs: &[Knob], standing: &Standing, is_exhaustive: bool) -> Vec<String> {
    let free: Vec<&str> = knobs
        .iter()
        .filter(|knob| knob.unit.is_server() && knob.cost.is_none())
        .map(|knob| knob.name.as_str())
        .collect();
    let sheds = standing.runs.iter().any(|run| judge.guards_shedding(run) && super::goal::shed(run) > 1e-9);
    let is_rough = standing.runs.iter().any(|run| run.quality == Quality::Approximate);
    let reach = if !is_exhaustive {
        "The search could not solve every combination exactly, so a cheaper one may exist."
    } else if has_free_counts(knobs) {
        "Every cheaper combination was solved exactly, and fails. What costs nothing was tried up to twice its size at least."
    } else {
        "Every cheaper combination was solved exactly, and fails."
    };
    let notes = [
        Some(reach.to_owned()),
        is_rough.then(|| "Whether the design is stable was judged by an approximate method.".to_owned()),
        (!free.is_empty() && knobs.iter().any(|knob| knob.cost.is_some()))
            .then(|| format!("Without a cost, {} counted as free.", print::list(&free))),
        sheds.then(|| {
            format!("No requirement limits drops, so up to {} of the requests were allowed.", print::percent(MOST_SHED))
        }),
    ];
    notes.into_iter().flatten().collect()
}

struct Obstacle {
    /// The requirement, if it is one.
    unmet: Option<String>,
    verdict: String,
}

/// What still fails with more than enough of everything.
fn obstacle(judge: &mut Judge, knobs: &[Knob]) -> Advised<Obstacle> {
    let [as_drawn, ample, _] = ample_sizes(knobs);
    let rough = [judge.screen(&setting(knobs, &as_drawn))?, judge.screen(&setting(knobs, &ample))?];
    let sizes = if rough[0].distance() <= rough[1].distance() { as_drawn } else { ample };
    let standing = judge.confirm(&setting(knobs, &sizes))?;
    let Some(Shortfall { scenario, judgement, words, .. }) = standing.worst() else {
        let verdict =
            "Large enough sizes meet the requirements, but the search found no small ones that it could confirm.";
        return Ok(Obstacle { unmet: None, verdict: verdict.into() });
    };
    let when =
        scenario.as_ref().map(|name| format!(" in {name}")).filter(|when| !words.ends_with(when)).unwrap_or_default();
    let Some(judgement) = judgement else {
        let verdict = format!("No sizes will do: {words}{when} even with ample replicas, cores and places.");
        return Ok(Obstacle { unmet: None, verdict });
    };
    let figure = judgement.figure.map(|figure| {
        let quality = if figure.error.is_some() { Quality::Simulated } else { Quality::Exact };
        print_figure(judgement.measure, figure.value, quality)
    });
    let why = match figure {
        Some(figure) if judgement.measure.expect() == Expect::Time => {
            format!("Even with nothing to wait for it is {figure}, so a step has to become faster or be left out.")
        }
        Some(figure) => format!("With ample replicas, cores and places it is {figure}."),
        None => judgement.remark.clone().unwrap_or_default(),
    };
    Ok(Obstacle { unmet: Some(words.clone()), verdict: format!("No sizes meet “{words}”{when}. {why}") })
}
