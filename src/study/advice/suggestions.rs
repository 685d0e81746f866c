//! Screens the proposals with estimates, solves the best of them in earnest, and ranks those.

use super::adviser::{Advised, Adviser, Proposal, Suggestion};
use super::judge::{Aim, Judge};
use super::knob::{self, Knob};
use super::proposals::{self, COMFORTABLE, Family};
use super::{search, splits};
use crate::model::Edit;

const MOST_SUGGESTED: usize = 4;
const MOST_CONFIRMED: usize = 7;
/// Less is not worth anybody's trouble.
const LEAST_GAIN: f64 = 0.02;
/// Of a family, the mildest change is taken that gives this share of what the boldest does.
const MOST_OF_IT: f64 = 0.85;

pub fn ranked(adviser: &Adviser) -> Advised<Vec<Suggestion>> {
    let (before, goal) = (adviser.results, &adviser.goal);
    let mut leading = Vec::new();
    let proposals = if !before.deadlock.is_empty() {
        proposals::ways_out_of_deadlock(adviser)
    } else {
        let mut families =
            [proposals::faster(adviser), proposals::buffered_handovers(adviser), splits::families(adviser)?].concat();
        if before.stable {
            families.splice(..0, proposals::more(adviser));
        } else {
            leading.extend(enough(adviser, 1.0)?);
            leading.extend(enough(adviser, 1.0 / COMFORTABLE)?);
            leading.dedup_by(|next, first| next.title == first.title);
        }
        screened(adviser, families)?
    };
    let mut confirmed: Vec<Suggestion> = Vec::new();
    for (place, proposal) in proposals.into_iter().take(MOST_CONFIRMED).enumerate() {
        if leading.len() + confirmed.len() == MOST_SUGGESTED {
            break;
        }
        adviser.progress(0.2 + 0.6 * place as f64 / MOST_SUGGESTED as f64);
        // Overload is no cure for a deadlock, but it is a step: the next advice mends that.
        let helps = |own: &Suggestion| match before.deadlock.is_empty() {
            true => goal.is_surely_better(before, &own.results) && goal.gain(before, &own.results) >= LEAST_GAIN,
            false => own.results.deadlock.is_empty(),
        };
        confirmed.extend(adviser.confirm(proposal)?.filter(helps));
    }
    confirmed.sort_by(|one, other| goal.badness(&one.results).total_cmp(&goal.badness(&other.results)));
    Ok(leading.into_iter().chain(confirmed).collect())
}

/// The smallest growth after which the design could take `headroom` times its load.
fn enough(adviser: &Adviser, headroom: f64) -> Advised<Option<Suggestion>> {
    let mut knobs = Knob::all(&adviser.case);
    knobs.iter_mut().for_each(|knob| knob.least = knob.least.max(knob.now));
    let mut judge = Judge::new(adviser, vec![adviser.choice.scenario], Aim::Headroom(headroom));
    let Some(found) = search::cheapest(&mut judge, &knobs)? else { return Ok(None) };
    let changed = knobs.iter().zip(found.sizes).filter(|(knob, size)| knob.now != *size);
    Ok(adviser
        .confirm(knob::proposal(adviser.design(), changed))?
        .filter(|own| own.results.stable && !own.elements.is_empty()))
}

struct Tried {
    proposal: Proposal,
    gain: f64,
    badness: f64,
}

/// One of each family, the most promising first. Estimates are held against an estimate, so that their bias cancels.
fn screened(adviser: &Adviser, families: Vec<Family>) -> Advised<Vec<Proposal>> {
    let estimate = adviser.estimate(Edit::default())?.filter(|estimate| estimate.stable == adviser.results.stable);
    let (before, goal) = (estimate.as_ref().unwrap_or(adviser.results), &adviser.goal);
    let mut picked = Vec::new();
    for family in families {
        let mut tried = Vec::new();
        for proposal in family {
            let results = adviser.estimate(proposal.edit.clone())?.filter(|results| results.stable);
            tried.extend(results.map(|results| Tried {
                gain: goal.gain(before, &results),
                badness: goal.badness(&results),
                proposal,
            }));
        }
        let best = tried.iter().map(|tried| tried.gain).fold(LEAST_GAIN / 2.0, f64::max);
        picked.extend(tried.into_iter().find(|tried| tried.gain >= MOST_OF_IT * best));
    }
    picked.sort_by(|one, other| one.badness.total_cmp(&other.badness));
    let mut titles = rustc_hash::FxHashSet::default();
    Ok(picked
        .into_iter()
        .map(|tried| tried.proposal)
        .filter(|proposal| titles.insert(proposal.title.clone()))
        .collect())
}
